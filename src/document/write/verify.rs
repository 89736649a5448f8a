//! Whether a file that was read back holds the intended graph.

use rayon::prelude::*;

use crate::document::read::Parsed;
use crate::document::table::{Quad, Quads};
use crate::model::{Term, TermRef, Terms};

/// Blank nodes are told apart by what lies within this many links of them.
const ROUNDS: usize = 32;

/// Ground quads are compared exactly, and blank nodes by colour refinement.
pub(in crate::document) fn same_graph(intended: &Quads, terms: &Terms, written: &Parsed) -> bool {
    let common = |term: TermRef<'_>| match term {
        TermRef::Blank(_) => Term::UNKNOWN,
        _ => terms.find(term).unwrap_or(Term::UNKNOWN),
    };
    let (one, other) = rayon::join(
        || Digest::new(intended, terms, &terms.ids().collect::<Vec<_>>()),
        || Digest::new(&written.quads, &written.terms, &written.terms.renumbering(common)),
    );
    one == other
}

/// A graph without its order, its repeats and the labels of its blank nodes.
#[derive(PartialEq, Eq)]
struct Digest {
    ground: Vec<Quad>,
    shapes: Vec<u64>,
}

impl Digest {
    /// `ids` gives each IRI and literal the id that it has on both sides.
    fn new(quads: &Quads, terms: &Terms, ids: &[Term]) -> Self {
        let (mut blank, mut ground): (Vec<Quad>, Vec<Quad>) =
            quads.iter().partition(|&quad| quad.places().any(|term| terms.has_blank(term)));
        // A triple term with a blank node counts as one more, which names the graph of that triple.
        let mut next = 0;
        while let Some(&Quad { triple: [.., object], .. }) = blank.get(next) {
            next += 1;
            if let TermRef::Triple(triple) = terms.get(object)
                && terms.has_blank(object)
            {
                blank.push(Quad { triple, graph: Some(object) });
            }
        }
        ground.iter_mut().for_each(|quad| *quad = quad.renumbered(ids));
        Self { ground: distinct(ground), shapes: shapes(&distinct(blank), terms, ids) }
    }
}

fn distinct<T: Ord + Send>(mut items: Vec<T>) -> Vec<T> {
    items.par_sort_unstable();
    items.dedup();
    items
}

/// Adds a value to a hash.
fn mix(hash: u64, value: u64) -> u64 {
    crate::model::split_mix(hash ^ value)
}

/// A sorted hash for each quad that does not depend on the labels of blank nodes.
fn shapes(quads: &[Quad], terms: &Terms, ids: &[Term]) -> Vec<u64> {
    let nodes = distinct(
        quads.iter().copied().flat_map(Quad::places).filter(|&term| terms.has_blank(term)).collect(),
    );
    if nodes.is_empty() {
        return Vec::new();
    }
    // Arrays by term, because neighbours in a file have neighbouring ids and a hash map would scatter them.
    let mut colours: Vec<u64> = ids.iter().map(|id| mix(0, id.0.into())).collect();
    let mut sums = vec![0_u64; colours.len()];
    nodes.iter().for_each(|&node| colours[node.index()] = terms.is_triple(node).into());
    let shape =
        |quad: Quad, colours: &[u64]| quad.places().fold(0, |hash, term| mix(hash, colours[term.index()]));
    let mut classes = 0;
    for _ in 0..ROUNDS {
        for &quad in quads {
            let shape = shape(quad, &colours);
            for (place, term) in (0..).zip(quad.places()) {
                sums[term.index()] = sums[term.index()].wrapping_add(mix(shape, place));
            }
        }
        for node in nodes.iter().map(|node| node.index()) {
            colours[node] = mix(colours[node], std::mem::take(&mut sums[node]));
        }
        // Once each node has a colour of its own, the colours are labels and the shapes are the quads.
        let count = distinct(nodes.iter().map(|node| colours[node.index()]).collect()).len();
        if count == nodes.len() || std::mem::replace(&mut classes, count) == count {
            break;
        }
    }
    let mut shapes: Vec<u64> = quads.iter().map(|&quad| shape(quad, &colours)).collect();
    shapes.par_sort_unstable();
    shapes
}

#[cfg(test)]
mod tests {
    use crate::document::is_same_graph;

    /// Statements are parted by commas. A capital stands for an IRI, and a small letter for a blank node.
    fn same(one: &str, other: &str) -> bool {
        let quads = |text: &str| -> String {
            let spell = |c: char| match c {
                ',' => ".\n".into(),
                'A'..='Z' => format!("<urn:{c}> "),
                'a'..='z' => format!("_:{c} "),
                _ => String::new(),
            };
            text.chars().chain([',']).map(spell).collect()
        };
        is_same_graph(quads(one).as_bytes(), quads(other).as_bytes()).unwrap()
    }

    #[test]
    fn order_repeats_and_labels_do_not_count() {
        assert!(same("APB, aPb, bPA, cPA, dPA, aQBg", "xPy, yPA, APB, APB, uPA, vPA, xQBh, xPy"));
    }

    #[test]
    fn every_other_difference_does() {
        for (one, other) in [
            ("APB", "APC"),
            ("APB", "APBG"),
            ("aPA", "aPB"),
            ("aPA", "APa"),
            ("aPA", "aPAG"),
            ("aPA", "aPA, bPA"),
            ("aPa", "aPb"),
            ("aPA, aQA", "aPA, bQA"),
            ("APBg, APCg", "APBg, APCh"),
            // Two members of a list swapped, and then the far ends of two chains.
            ("ARa, aFA, aRb, bFB, bRc, cFC, cRd, dFD, dRN", "ARa, aFA, aRb, bFC, bRc, cFB, cRd, dFD, dRN"),
            (
                "ARa, aRb, bRc, cRd, dRe, eRA, BRu, uRv, vRw, wRx, xRy, yRB",
                "ARa, aRb, bRc, cRd, dRe, eRB, BRu, uRv, vRw, wRx, xRy, yRA",
            ),
        ] {
            assert!(!same(one, other) && !same(other, one), "{one} against {other}");
        }
    }
}
