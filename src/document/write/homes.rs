//! Where in a text each added quad belongs: beside what the text says about its subject.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::document::Change;
use crate::document::table::{Quad, Table};
use crate::model::Term;

/// How many values of a property are searched for one in the right graph.
const SEARCHED: usize = 64;

/// A subject in one graph.
type Topic = (Term, Option<Term>);

/// Each added quad is in one of these, the first that fits. An editor writes it where it first meets the key.
#[derive(Default)]
pub(super) struct Homes {
    /// For a removed quad, those that take its place: they differ in the object, or else in the predicate.
    successors: FxHashMap<Quad, Vec<Quad>>,
    /// Further values of a property that the subject has.
    values: FxHashMap<(Topic, Term), Vec<Quad>>,
    /// Properties that are new to the subject.
    others: FxHashMap<Topic, Vec<Quad>>,
}

fn topic(quad: Quad) -> Topic {
    (quad.triple[0], quad.graph)
}

fn listed<K: Eq + Hash>(map: &FxHashMap<K, Vec<Quad>>, key: K) -> &[Quad] {
    map.get(&key).map_or(&[], Vec::as_slice)
}

impl Homes {
    /// `table` has the quads of the text. A quad that is not `placeable` neither gets a home nor is one.
    pub fn new(change: &Change, table: &Table, placeable: impl Fn(Quad) -> bool) -> Self {
        let (mut homes, mut unplaced) = (Self::default(), Vec::new());
        unplaced.extend(change.added().iter().copied().filter(|&quad| placeable(quad)));
        // Each quad that goes is paired with one that comes, and the last of a property takes all the rest.
        for (same, takes_rest) in [(1, true), (2, false)] {
            let key = |quad: Quad| (topic(quad), quad.triple[same]);
            let mut vacant: FxHashMap<_, Vec<Quad>> =
                unplaced.iter().map(|&quad| (key(quad), Vec::new())).collect();
            for &old in change.removed().iter().rev().take_while(|_| !unplaced.is_empty()) {
                let is_free = |_: &_| !homes.successors.contains_key(&old) && placeable(old);
                vacant.get_mut(&key(old)).into_iter().filter(is_free).for_each(|places| places.push(old));
            }
            unplaced.retain(|&new| {
                let places = vacant.entry(key(new)).or_default();
                let old = if takes_rest && places.len() == 1 { places.last().copied() } else { places.pop() };
                old.map(|old| homes.successors.entry(old).or_default().push(new)).is_none()
            });
        }
        for quad @ Quad { triple: [subject, predicate, _], graph } in unplaced {
            let mut siblings = table.matching([Some(subject), Some(predicate), None]).take(SEARCHED);
            match siblings.any(|triple| table.holds(Quad { triple, graph })) {
                true => homes.values.entry((topic(quad), predicate)).or_default().push(quad),
                false => homes.others.entry(topic(quad)).or_default().push(quad),
            }
        }
        homes
    }

    pub fn is_empty(&self) -> bool {
        self.successors.is_empty() && self.values.is_empty() && self.others.is_empty()
    }

    /// The quads that take the place of this one.
    pub fn successors(&self, old: Quad) -> &[Quad] {
        listed(&self.successors, old)
    }

    /// The further values of this quad's subject and predicate.
    pub fn values(&self, beside: Quad) -> &[Quad] {
        listed(&self.values, (topic(beside), beside.triple[1]))
    }

    /// The new properties of a subject.
    pub fn others(&self, subject: Term, graph: Option<Term>) -> &[Quad] {
        listed(&self.others, (subject, graph))
    }

    /// All that could be written beside a quad, the nearest first.
    pub fn around(&self, quad: Quad) -> [&[Quad]; 3] {
        [self.successors(quad), self.values(quad), self.others(quad.triple[0], quad.graph)]
    }
}
