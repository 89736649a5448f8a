//! New blank nodes that need no label, since they can be described in the one place that points to them.

use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::Change;
use crate::document::table::{Quad, Table};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST};
use crate::model::{Term, Terms};

/// Deeper nodes keep their labels, so that writing cannot overflow the stack.
const DEPTH: usize = 16;

pub(in crate::document::write) enum Nest {
    Description(Vec<Quad>),
    List(Vec<Term>),
}

#[derive(Default)]
pub(in crate::document::write) struct Nests {
    nests: FxHashMap<Term, Nest>,
    /// The cells of those lists, but for the first of each.
    cells: FxHashSet<Term>,
    /// The new nodes to which nothing points.
    roots: FxHashSet<Term>,
    /// The member of each new node that is a cell and nothing else, and has one link to it.
    members: FxHashMap<Term, Term>,
}

impl Nests {
    /// `mentions` has the added quads of each blank node. Without `lists_take_values`, as in RDF/XML, shorthand has neither literals nor lists as members.
    pub(super) fn new(
        change: &Change,
        table: &Table,
        terms: &Terms,
        mentions: &FxHashMap<Term, Vec<Quad>>,
        lists_take_values: bool,
    ) -> Self {
        if mentions.is_empty() {
            return Self::default();
        }
        let quoted: FxHashSet<Term> = terms.triple_terms().iter().flat_map(|(_, parts)| *parts).collect();
        let is_new = |node: Term| {
            let is_stated = table.outgoing(node).chain(table.incoming(node)).next().is_some();
            !is_stated && !quoted.contains(&node) && !table.had_graph(node)
        };
        let (mut all, mut free) = (Self::default(), FxHashMap::default());
        for (&node, quads) in mentions.iter().filter(|&(&node, _)| is_new(node)) {
            if quads.iter().all(|quad| quad.graph == quads[0].graph && quad.graph != Some(node)) {
                let (links, about): (Vec<Quad>, _) = quads.iter().partition(|quad| quad.triple[2] == node);
                match links[..] {
                    [] => _ = all.roots.insert(node),
                    // Shorthand takes a new member of an old list only by its name.
                    [Quad { triple: [cell, RDF_FIRST, _], .. }] if !is_new(cell) => {}
                    [_] => _ = free.insert(node, about),
                    _ => {}
                }
            }
        }
        all.members = free
            .keys()
            .filter_map(|&node| cell(node, &free))
            .map(|(cell, member, _)| (cell, member))
            .collect();
        let outermost = change.added().iter().filter(|quad| !free.contains_key(&quad.triple[0]));
        let mut pending = Vec::from_iter(outermost.map(|quad| (quad.triple[2], 0, true)));
        while let Some((node, depth, may_be_list)) = pending.pop() {
            let Some(about) = free.get(&node).filter(|_| depth < DEPTH) else { continue };
            let cells = may_be_list.then(|| list(node, &free)).flatten().filter(|cells| {
                lists_take_values
                    || cells.iter().all(|&(_, member)| terms.is_iri(member) || terms.is_blank(member))
            });
            let inner = match &cells {
                Some(cells) => Vec::from_iter(cells.iter().map(|&(_, member)| member)),
                None => Vec::from_iter(about.iter().map(|quad| quad.triple[2])),
            };
            pending.extend(
                inner.iter().map(|&object| (object, depth + 1, lists_take_values || cells.is_none())),
            );
            all.cells.extend(cells.iter().flatten().skip(1).map(|&(cell, _)| cell));
            all.nests.insert(
                node,
                if cells.is_some() { Nest::List(inner) } else { Nest::Description(about.clone()) },
            );
        }
        all
    }

    /// What is written in the place of this node's label.
    pub fn get(&self, node: Term) -> Option<&Nest> {
        self.nests.get(&node)
    }

    /// Whether the quad is written as a part of its subject's nest.
    pub fn has(&self, quad: Quad) -> bool {
        self.nests.contains_key(&quad.triple[0]) || self.cells.contains(&quad.triple[0])
    }

    pub(super) fn member_of_new_cell(&self, node: Term) -> Option<Term> {
        self.members.get(&node).copied()
    }

    pub fn is_root(&self, node: Term) -> bool {
        self.roots.contains(&node)
    }
}

/// A free node with its member and the next cell, if it has nothing else.
fn cell(node: Term, free: &FxHashMap<Term, Vec<Quad>>) -> Option<(Term, Term, Term)> {
    let [one, other] = free.get(&node)?[..] else { return None };
    match [one.triple, other.triple] {
        [[_, RDF_FIRST, member], [_, RDF_REST, next]] | [[_, RDF_REST, next], [_, RDF_FIRST, member]] => {
            Some((node, member, next))
        }
        _ => None,
    }
}

/// Each cell with its member. Only one link leads to a free node, so the walk from a nested one ends.
fn list(head: Term, free: &FxHashMap<Term, Vec<Quad>>) -> Option<Vec<(Term, Term)>> {
    let cells = Vec::from_iter(successors(cell(head, free), |&(.., next)| cell(next, free)));
    (cells.last()?.2 == RDF_NIL).then(|| cells.into_iter().map(|(cell, member, _)| (cell, member)).collect())
}
