//! The order of joins in the patterns that undo files have.
//!
//! The evaluator's optimiser takes cubic time in the length of a pattern, and knows no counts: it would scan
//! all parts of a product in each of the operations that restore one part.

use oxrdf::Variable;
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::spelling::Helper;

type QuadPattern<'a> = (&'a TriplePattern, Option<&'a NamedNodePattern>);

/// The pattern as nested loops, if no optimiser could do more for it. `count` says how many triples have the
/// constants of a pattern.
pub(super) fn as_loops(
    pattern: &GraphPattern,
    count: &impl Fn(&TriplePattern) -> usize,
) -> Option<GraphPattern> {
    let mut whole = pattern.clone();
    let mut core = &mut whole;
    loop {
        core = match core {
            GraphPattern::Filter { expr, .. } if !is_about_nodes(expr) => return None,
            GraphPattern::Filter { inner, .. }
            | GraphPattern::Extend { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::Slice { inner, .. } => inner,
            joins => {
                *joins = loops(joins, count)?;
                return Some(whole);
            }
        };
    }
}

/// Such tests say which nodes are blank, differ or lack a triple. Other filters may be worth applying early.
fn is_about_nodes(test: &Expression) -> bool {
    let mut pending = vec![test];
    while let Some(test) = pending.pop() {
        match test {
            Expression::And(a, b) => pending.extend([&**a, &**b]),
            Expression::FunctionCall(Function::IsBlank, _) => {}
            Expression::Not(denied) => match &**denied {
                Expression::FunctionCall(function, _) if *function == Helper::SameTerm.function() => {}
                Expression::Exists(pattern) if quads(pattern).is_some_and(|quads| quads.len() == 1) => {}
                _ => return false,
            },
            _ => return false,
        }
    }
    true
}

fn quads(pattern: &GraphPattern) -> Option<Vec<QuadPattern<'_>>> {
    match pattern {
        GraphPattern::Bgp { patterns } => Some(patterns.iter().map(|triple| (triple, None)).collect()),
        GraphPattern::Graph { name, inner } if let GraphPattern::Bgp { patterns } = &**inner => {
            (!patterns.is_empty()).then(|| patterns.iter().map(|triple| (triple, Some(name))).collect())
        }
        _ => None,
    }
}

/// The variables of `BIND` clauses that follow nothing.
fn constants(mut pattern: &GraphPattern) -> Option<Vec<&Variable>> {
    let mut variables = Vec::new();
    while let GraphPattern::Extend { inner, variable, .. } = pattern {
        variables.push(variable);
        pattern = inner;
    }
    (*pattern == GraphPattern::default()).then_some(variables)
}

fn loops(mut joins: &GraphPattern, count: &impl Fn(&TriplePattern) -> usize) -> Option<GraphPattern> {
    let mut groups = Vec::new();
    while let GraphPattern::Join { left, right } = joins {
        groups.push(quads(right)?);
        joins = left;
    }
    let (mut chain, given) = match quads(joins) {
        Some(first) => {
            groups.push(first);
            (GraphPattern::default(), Vec::new())
        }
        None => (joins.clone(), constants(joins)?),
    };
    let mut ids = FxHashMap::from_iter(given.iter().map(ToString::to_string).zip(0..));
    let mut open = Vec::from_iter(groups.into_iter().rev().flatten().map(|quad| {
        let variables = variables(quad).map(|name| {
            let next = ids.len();
            Some(*ids.entry(name?).or_insert(next))
        });
        (quad, variables, count(quad.0))
    }));
    let mut is_bound = Vec::from_iter((0..ids.len()).map(|id| id < given.len()));
    let cost = |is_bound: &[bool], [subject, _, object, graph]: [Option<usize>; 4], count: usize| {
        let (is_known, is_joined) = (
            |id: Option<usize>| id.is_none_or(|id| is_bound[id]),
            |id: Option<usize>| id.is_some_and(|id| is_bound[id]),
        );
        let merits = [
            is_known(subject) && is_known(object),
            count <= 1,
            is_joined(subject),
            is_joined(object),
            is_joined(graph),
        ];
        merits.iter().position(|&holds| holds).unwrap_or(count.saturating_add(merits.len()))
    };
    while let Some(next) = (0..open.len()).min_by_key(|&at| cost(&is_bound, open[at].1, open[at].2)) {
        let ((triple, graph), variables, _) = open.remove(next);
        variables.into_iter().flatten().for_each(|id| is_bound[id] = true);
        let mut step = GraphPattern::Bgp { patterns: vec![triple.clone()] };
        if let Some(name) = graph {
            step = GraphPattern::Graph { name: name.clone(), inner: Box::new(step) };
        }
        chain = GraphPattern::Lateral { left: Box::new(chain), right: Box::new(step) };
    }
    Some(chain)
}

/// A blank node in a pattern is a variable too.
fn variables((TriplePattern { subject, predicate, object }, graph): QuadPattern<'_>) -> [Option<String>; 4] {
    let term = |term: &TermPattern| {
        matches!(term, TermPattern::Variable(_) | TermPattern::BlankNode(_)).then(|| term.to_string())
    };
    let name =
        |name: &NamedNodePattern| matches!(name, NamedNodePattern::Variable(_)).then(|| name.to_string());
    [term(subject), name(predicate), term(object), graph.and_then(name)]
}
