//! The triples of one file, with lookup by pattern.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::Term;

/// Subject, predicate and object.
pub(crate) type Triple = [Term; 3];

/// A triple in one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Quad {
    pub triple: Triple,
    /// None for the default graph.
    pub graph: Option<Term>,
}

impl Quad {
    pub(super) fn renumbered(self, ids: &[Term]) -> Self {
        Self {
            triple: self.triple.map(|term| ids[term.index()]),
            graph: self.graph.map(|term| ids[term.index()]),
        }
    }
}

/// A list of quads that spends nothing on graphs until a named one turns up.
#[derive(Debug, Clone, Default)]
pub(super) struct Quads {
    triples: Vec<Triple>,
    /// May be shorter than `triples`; the rest are in the default graph.
    graphs: Vec<Option<Term>>,
}

impl Quads {
    pub fn len(&self) -> usize {
        self.triples.len()
    }

    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }

    pub fn has_named_graphs(&self) -> bool {
        !self.graphs.is_empty()
    }

    pub fn push(&mut self, quad: Quad) {
        if quad.graph.is_some() {
            self.graphs.resize(self.triples.len(), None);
            self.graphs.push(quad.graph);
        }
        self.triples.push(quad.triple);
    }

    pub fn get(&self, position: usize) -> Quad {
        Quad { triple: self.triples[position], graph: self.graphs.get(position).copied().flatten() }
    }

    pub fn iter(&self) -> impl Iterator<Item = Quad> + '_ {
        (0..self.len()).map(|position| self.get(position))
    }
}

impl FromIterator<Quad> for Quads {
    fn from_iter<I: IntoIterator<Item = Quad>>(items: I) -> Self {
        let mut quads = Self::default();
        items.into_iter().for_each(|quad| quads.push(quad));
        quads
    }
}

/// The union of a file's graphs. Each triple stands once, where it first occurs.
#[derive(Debug, Default)]
pub(crate) struct Table {
    triples: Vec<Triple>,
    /// Positions, sorted by the triple rotated to start at its subject, predicate or object.
    orders: [OnceLock<Vec<u32>>; 3],
    /// The graphs of each triple. Empty if the file has only the default graph.
    graphs: FxHashMap<Triple, SmallVec<[Option<Term>; 2]>>,
}

fn rotated(triple: Triple, start: usize) -> Triple {
    [triple[start], triple[(start + 1) % 3], triple[(start + 2) % 3]]
}

/// Each triple packed with its position into one number, in ascending order.
fn sorted_keys(triples: &[Triple], start: usize) -> Vec<u128> {
    let key = |(position, &triple): (usize, &Triple)| {
        let packed = rotated(triple, start).iter().fold(0, |key, term| key << 32 | u128::from(term.0));
        packed << 32 | position as u128
    };
    let mut keys: Vec<u128> = triples.iter().enumerate().map(key).collect();
    keys.par_sort_unstable();
    keys
}

impl Table {
    pub(super) fn new(quads: Quads) -> Self {
        let mut table = Self::default();
        if quads.has_named_graphs() {
            for Quad { triple, graph } in quads.iter() {
                table.graphs.entry(triple).or_default().push(graph);
            }
            for graphs in table.graphs.values_mut() {
                graphs.sort_unstable();
                graphs.dedup();
            }
        }
        table.triples = quads.triples;
        let mut keys = sorted_keys(&table.triples, 0);
        keys.dedup_by_key(|key| *key >> 32);
        let mut order: Vec<u32> = keys.iter().map(|&key| key as u32).collect();
        drop(keys);
        if order.len() < table.triples.len() {
            table.keep_only(&mut order);
        }
        table.triples.shrink_to_fit();
        table.orders[0] = order.into();
        table
    }

    pub fn of_triples(triples: Vec<Triple>) -> Self {
        Self::new(Quads { triples, graphs: Vec::new() })
    }

    /// Drops the triples at other positions than these, and renumbers the positions.
    fn keep_only(&mut self, positions: &mut [u32]) {
        let mut moved = vec![u32::MAX; self.triples.len()];
        positions.iter().for_each(|&position| moved[position as usize] = 0);
        let mut kept = 0;
        for (position, target) in moved.iter_mut().enumerate().filter(|(_, target)| **target == 0) {
            self.triples[kept] = self.triples[position];
            *target = kept as u32;
            kept += 1;
        }
        self.triples.truncate(kept);
        positions.iter_mut().for_each(|position| *position = moved[*position as usize]);
    }

    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }

    pub fn has_named_graphs(&self) -> bool {
        !self.graphs.is_empty()
    }

    /// The triples that have the given terms. The first lookup without a subject builds an index.
    pub fn matching(&self, pattern: [Option<Term>; 3]) -> impl ExactSizeIterator<Item = Triple> + use<'_> {
        let start = match pattern {
            [None, Some(_), _] => 1,
            [_, None, Some(_)] => 2,
            _ => 0,
        };
        let prefix: SmallVec<[Term; 3]> = (0..3).map_while(|i| pattern[(start + i) % 3]).collect();
        let order = self.orders[start]
            .get_or_init(|| sorted_keys(&self.triples, start).iter().map(|&key| key as u32).collect());
        let compare = |&at: &u32| rotated(self.triples[at as usize], start)[..prefix.len()].cmp(&prefix);
        let rest = &order[order.partition_point(|at| compare(at).is_lt())..];
        // Most runs are short, so the end is sought close by first.
        let near = rest.get(..16).filter(|near| compare(&near[15]).is_ne()).unwrap_or(rest);
        let run = &near[..near.partition_point(|at| compare(at).is_eq())];
        run.iter().map(|&at| self.triples[at as usize])
    }

    pub fn contains(&self, triple: Triple) -> bool {
        self.matching(triple.map(Some)).len() > 0
    }

    pub fn outgoing(&self, subject: Term) -> impl ExactSizeIterator<Item = Triple> + use<'_> {
        self.matching([Some(subject), None, None])
    }

    pub fn incoming(&self, object: Term) -> impl ExactSizeIterator<Item = Triple> + use<'_> {
        self.matching([None, None, Some(object)])
    }

    pub fn objects(&self, subject: Term, predicate: Term) -> impl ExactSizeIterator<Item = Term> + use<'_> {
        self.matching([Some(subject), Some(predicate), None]).map(|[_, _, object]| object)
    }

    pub fn object(&self, subject: Term, predicate: Term) -> Option<Term> {
        self.objects(subject, predicate).next()
    }

    /// A triple of this table, once for each graph that holds it.
    pub fn quads_of(&self, triple: Triple) -> impl Iterator<Item = Quad> + use<'_> {
        let graphs = self.graphs.get(&triple).map_or(&[None][..], |graphs| graphs);
        graphs.iter().map(move |&graph| Quad { triple, graph })
    }

    pub fn holds(&self, quad: Quad) -> bool {
        self.contains(quad.triple) && self.quads_of(quad.triple).any(|held| held == quad)
    }

    pub fn quads(&self) -> impl Iterator<Item = Quad> + '_ {
        self.triples.iter().flat_map(|&triple| self.quads_of(triple))
    }
}
