//! How much of what an operation inserts comes from matches that are only inferred. Such an update states
//! what was left to the reasoner, which is seldom what someone who moves data means.

use oxrdf::Quad;
use rustc_hash::FxHashSet;
use spareval::DeleteInsertQuad;
use spargebra::algebra::GraphPattern;
use spargebra::term::{GraphNamePattern, QuadPattern, TermPattern};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Inferred {
    /// The inferred triples in the solutions. Those within paths and subqueries are not counted.
    pub matched: usize,
    /// The triples that would not be inserted from the stated triples alone.
    pub inserted: usize,
}

/// The triple patterns that the solutions of a pattern can match, as a template that gives those triples.
pub(super) fn as_template(pattern: &GraphPattern) -> Vec<QuadPattern> {
    let (mut template, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = pending.pop() {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                template.extend(patterns.iter().cloned().map(|own| QuadPattern {
                    subject: own.subject,
                    predicate: own.predicate,
                    object: own.object,
                    graph_name: GraphNamePattern::DefaultGraph,
                }))
            }
            GraphPattern::Join { left, right }
            | GraphPattern::LeftJoin { left, right, .. }
            | GraphPattern::Union { left, right } => pending.extend([&**left, right]),
            GraphPattern::Filter { inner, .. }
            | GraphPattern::Extend { inner, .. }
            | GraphPattern::Minus { left: inner, .. } => pending.push(inner),
            _ => {}
        }
    }
    let is_blank = |term: &TermPattern| matches!(term, TermPattern::BlankNode(_));
    template.retain(|own| !is_blank(&own.subject) && !is_blank(&own.object));
    template
}

pub(super) fn insertions(quads: &[DeleteInsertQuad]) -> impl Iterator<Item = &Quad> {
    quads.iter().filter_map(|own| if let DeleteInsertQuad::Insert(quad) = own { Some(quad) } else { None })
}

/// How many insertions the first result has that the second lacks. New blank nodes get other labels in each
/// evaluation, so the quads with blank nodes are only counted.
pub(super) fn further_insertions(all: &[DeleteInsertQuad], told: &[DeleteInsertQuad]) -> usize {
    let has_blank = |quad: &&Quad| quad.subject.is_blank_node() || quad.object.is_blank_node();
    let [(blank, ground), (told_blank, told_ground)]: [(FxHashSet<_>, FxHashSet<_>); 2] =
        [all, told].map(|quads| insertions(quads).partition(has_blank));
    ground.difference(&told_ground).count() + blank.len().saturating_sub(told_blank.len())
}
