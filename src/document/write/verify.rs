//! Whether a file that was read back holds the intended graph.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::read::Parsed;
use crate::document::table::{Quad, Quads};
use crate::model::{Term, Terms};

/// Blank nodes are told apart by what lies within this many links of them.
const ROUNDS: usize = 32;

/// Ground quads are compared exactly, and blank nodes by colour refinement.
pub(in crate::document) fn same_graph(intended: &Quads, terms: &Terms, written: &Parsed) -> bool {
    let ids = written.terms.renumbering(|term| terms.find(term).unwrap_or(Term::UNKNOWN));
    let (ground, blank) = split(intended, terms);
    let (written_ground, written_blank) = split(&written.quads, &written.terms);
    let distinct = |mut quads: Vec<Quad>| {
        quads.par_sort_unstable();
        quads.dedup();
        quads
    };
    distinct(ground) == distinct(written_ground.into_iter().map(|quad| quad.renumbered(&ids)).collect())
        && shapes(&distinct(blank), terms, |term| term)
            == shapes(&distinct(written_blank), &written.terms, |term| ids[term.index()])
}

fn split(quads: &Quads, terms: &Terms) -> (Vec<Quad>, Vec<Quad>) {
    quads.iter().partition(|quad| !quad.triple.into_iter().chain(quad.graph).any(|term| terms.is_blank(term)))
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A sorted hash for each quad that does not depend on the labels of blank nodes.
fn shapes(quads: &[Quad], terms: &Terms, common: impl Fn(Term) -> Term) -> Vec<u64> {
    let places = |quad: &Quad| quad.triple.into_iter().chain(quad.graph);
    let mut colours: FxHashMap<Term, u64> =
        quads.iter().flat_map(places).filter(|&term| terms.is_blank(term)).map(|node| (node, 0)).collect();
    let shape = |quad: &Quad, colours: &FxHashMap<Term, u64>| {
        let colour = |term: Term| colours.get(&term).copied().ok_or_else(|| common(term));
        digest((quad.triple.map(colour), quad.graph.map(colour)))
    };
    let mut classes = 0;
    for _ in 0..ROUNDS {
        let mut next = colours.clone();
        for quad in quads {
            let shape = shape(quad, &colours);
            for (place, term) in places(quad).enumerate() {
                next.entry(term).and_modify(|colour| *colour = colour.wrapping_add(digest((shape, place))));
            }
        }
        colours = next;
        let count = colours.values().collect::<FxHashSet<_>>().len();
        if std::mem::replace(&mut classes, count) == count {
            break;
        }
    }
    let mut shapes: Vec<u64> = quads.iter().map(|quad| shape(quad, &colours)).collect();
    shapes.sort_unstable();
    shapes
}
