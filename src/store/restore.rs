//! The update that takes back what a store has applied of a change, and nothing that others have written.
//!
//! The inverse of the whole change would put in again the blank nodes that were never removed. So the operations
//! that were sent are rehearsed, and what the store holds now only decides which of them have taken effect.

use std::hash::Hash;

use indexmap::IndexMap;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{BlankNode, Dataset, GraphName, NamedOrBlankNode, Quad, Term};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fallback;
use super::nquads::{by_value, nquads};
use super::rehearsal::Rehearsal;
use super::results::has_blank;
use super::snapshot::Snapshot;
use crate::document::{self, Change, Operation, QuadSet, update_between};
use crate::error::Result;

/// How many groups with a triple of one shape are compared with a lost group. A shape that more have says little.
const LIKE_GROUPS: usize = 64;

/// What has become of the operations that were sent and not accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Final,
    /// The store may still apply them.
    Pending,
}

pub(super) struct Restoring<'a> {
    pub start: Rehearsal<'a>,
    pub sent: &'a [Operation],
    /// How many of them the store has accepted.
    pub accepted: usize,
    pub now: &'a Snapshot,
}

/// A guess at what the operations have done.
struct Replay<'a> {
    end: Rehearsal<'a>,
    change: Change,
    /// The blank nodes that they were to change.
    touched: FxHashSet<BlankNode>,
}

impl<'a> Restoring<'a> {
    pub fn update(&self, outcome: Outcome) -> Result<String> {
        let mut replay = self.replay(outcome, &FxHashSet::default())?;
        let mut deviation = self.deviation(&replay);
        if !deviation.lost.is_empty() && outcome == Outcome::Final {
            // Others have written to these nodes or to their likes, so the store's word is the better guide there.
            replay =
                self.replay(outcome, &deviation.lost.iter().flatten().flat_map(blank_nodes).collect())?;
            deviation = self.deviation(&replay);
        }
        let (Replay { end, change, .. }, in_fallback) = (&replay, fallback::is_used(self.now));
        let spellings: FxHashMap<Quad, Term> = {
            let added: FxHashSet<Quad> = change.added().iter().map(|&quad| shape(end.rdf(quad))).collect();
            let values = self.now.quads().filter(|quad| quad.object.is_literal()).map(Quad::from);
            values
                .map(|quad| (shape(quad.clone()), quad.object))
                .filter(|(shape, _)| added.contains(shape))
                .collect()
        };
        // The store may have respelt or moved what it was given.
        let held = |quad: document::Quad| {
            let given = end.rdf(quad);
            let spelling = change.added().contains(&quad).then(|| spellings.get(&shape(given.clone())));
            let object = spelling.flatten().cloned().unwrap_or(given.object);
            fallback::placed(Quad { object, ..given }, in_fallback)
        };
        // Where an insertion has met its triple in the fallback graph, that was there before.
        let old: FxHashSet<Quad> = self
            .start
            .quads()
            .filter(|quad| in_fallback && !change.removed().contains(quad))
            .map(held)
            .collect();
        let surplus = change.added().iter().map(|&quad| held(quad)).filter(|quad| !old.contains(quad));
        let graph = end.quads().map(held).chain(deviation.foreign());
        update_between(
            &nquads(graph),
            &nquads(surplus),
            &nquads(change.removed().iter().map(|&quad| held(quad))),
        )
    }

    /// Rehearses the operations whose effect shows in the store. Blank nodes have other labels there, so
    /// their triples are counted by shape. A triple without any is judged by itself.
    fn replay(&self, outcome: Outcome, doubted: &FxHashSet<&BlankNode>) -> Result<Replay<'a>> {
        let mut replay =
            Replay { end: self.start.clone(), change: Change::default(), touched: FxHashSet::default() };
        // How many more triples of each shape the store has than the rehearsal.
        let mut excess: FxHashMap<Quad, isize> = FxHashMap::default();
        let counted = self.now.quads().map(|quad| (quad.into(), 1));
        for (quad, count) in counted.chain(self.start.quads().map(|quad| (self.start.rdf(quad), -1))) {
            *excess.entry(shape(quad)).or_default() += count;
        }
        for (number, operation) in self.sent.iter().enumerate() {
            let (mut effect, end) = (replay.end.effect(operation)?, &replay.end);
            let is_accepted = number < self.accepted;
            let is_pending = !is_accepted && outcome == Outcome::Pending;
            let excess_of = |shape: &Quad| excess.get(shape).copied().unwrap_or(0);
            let changed =
                Vec::from_iter(effect.removed().iter().chain(effect.added()).map(|&quad| end.rdf(quad)));
            replay.touched.extend(changed.iter().flat_map(blank_nodes).cloned());
            if changed.iter().any(has_blank) {
                let steps = steps(&effect, end);
                let gains = steps
                    .iter()
                    .map(|(shape, step)| excess_of(shape).abs() - (excess_of(shape) - step).abs());
                let gains = Vec::from_iter(gains);
                let is_applied = match changed.iter().flat_map(blank_nodes).any(|node| doubted.contains(node))
                {
                    _ if outcome == Outcome::Pending => true,
                    _ if gains.is_empty() => is_accepted,
                    true => is_accepted || gains.iter().any(|&gain| gain > 0),
                    false => gains.iter().sum::<isize>() > 0,
                };
                if !is_applied {
                    continue;
                }
            } else if !is_pending {
                let showing = |quads: &QuadSet, sign: isize| {
                    quads
                        .iter()
                        .copied()
                        .filter(|&quad| excess_of(&shape(end.rdf(quad))) * sign > 0)
                        .collect()
                };
                effect = Change::of(showing(effect.removed(), -1), showing(effect.added(), 1));
            }
            steps(&effect, end)
                .into_iter()
                .for_each(|(shape, step)| *excess.entry(shape).or_default() -= step);
            replay.change.then(self.start.table(), &effect);
            replay.end.apply(&effect);
        }
        Ok(replay)
    }

    fn deviation(&self, Replay { end, touched, .. }: &Replay<'_>) -> Deviation {
        let in_fallback = fallback::is_used(self.now);
        let expected = end.quads().map(|quad| fallback::placed(end.rdf(quad), in_fallback));
        let sides = [
            Vec::from_iter(self.now.quads().map(Quad::from).filter(has_blank)),
            expected.filter(has_blank).collect(),
        ];
        let text = |part: &[Quad]| nquads(part.iter().cloned().map(by_value));
        let canonical = |part: &[Quad]| {
            let mut dataset = Dataset::from_iter(part.iter().cloned().map(by_value));
            dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
            nquads(dataset.iter().map(Quad::from))
        };
        // Most parts are told apart by their text alone, which is far cheaper.
        let [unexpected, mut lost] = difference(difference(sides.map(components), text), canonical);
        lost.retain(|part| part.iter().flat_map(blank_nodes).any(|node| touched.contains(node)));
        Deviation { unexpected, lost }
    }
}

/// How a store differs from a replay, in groups of triples that blank nodes tie together.
struct Deviation {
    unexpected: Vec<Vec<Quad>>,
    /// Those of the change's that the store does not hold as the replay leaves them.
    lost: Vec<Vec<Quad>>,
}

impl Deviation {
    /// What others have written, which the undo's patterns must not match. The group that is most like
    /// a lost one is taken for that one, edited.
    fn foreign(mut self) -> impl Iterator<Item = Quad> {
        let shapes = |part: &[Quad]| FxHashSet::from_iter(part.iter().cloned().map(shape));
        let mut having: FxHashMap<Quad, Vec<usize>> = FxHashMap::default();
        for (number, part) in self.unexpected.iter().enumerate() {
            shapes(part).into_iter().for_each(|shape| having.entry(shape).or_default().push(number));
        }
        for wanted in self.lost.iter().map(|part| shapes(part)) {
            let mut shared: FxHashMap<usize, usize> = FxHashMap::default();
            for &number in wanted
                .iter()
                .filter_map(|shape| having.get(shape))
                .flat_map(|all| all.iter().take(LIKE_GROUPS))
            {
                *shared.entry(number).or_default() += usize::from(!self.unexpected[number].is_empty());
            }
            let close = shared.into_iter().filter(|&(_, count)| 2 * count >= wanted.len());
            if let Some((number, _)) = close.max_by_key(|&(number, count)| (count, number)) {
                self.unexpected[number].clear();
            }
        }
        let apart = |node: &BlankNode| BlankNode::new_unchecked(format!("foreign{}", node.as_str()));
        self.unexpected.into_iter().flatten().map(move |quad| relabelled(quad, apart))
    }
}

/// The shapes whose number a change raises or lowers, and by how much.
fn steps(change: &Change, rehearsal: &Rehearsal<'_>) -> FxHashMap<Quad, isize> {
    let mut steps: FxHashMap<Quad, isize> = FxHashMap::default();
    for (quads, step) in [(change.removed(), -1), (change.added(), 1)] {
        quads.iter().for_each(|&quad| *steps.entry(shape(rehearsal.rdf(quad))).or_default() += step);
    }
    steps.retain(|_, step| *step != 0);
    steps
}

/// What any store shows of a quad, whatever its labels, its spelling and its name for the default graph.
fn shape(quad: Quad) -> Quad {
    relabelled(by_value(fallback::placed(quad, true)), |_| BlankNode::new_unchecked("any"))
}

fn relabelled(mut quad: Quad, label: impl Fn(&BlankNode) -> BlankNode) -> Quad {
    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
        *node = label(node);
    }
    if let Term::BlankNode(node) = &mut quad.object {
        *node = label(node);
    }
    if let GraphName::BlankNode(node) = &mut quad.graph_name {
        *node = label(node);
    }
    quad
}

fn blank_nodes(quad: &Quad) -> impl Iterator<Item = &BlankNode> {
    let subject = if let NamedOrBlankNode::BlankNode(node) = &quad.subject { Some(node) } else { None };
    let object = if let Term::BlankNode(node) = &quad.object { Some(node) } else { None };
    let graph = if let GraphName::BlankNode(node) = &quad.graph_name { Some(node) } else { None };
    [subject, object, graph].into_iter().flatten()
}

/// The quads, grouped by the blank nodes that tie them together.
fn components(quads: Vec<Quad>) -> Vec<Vec<Quad>> {
    let (mut sets, mut first_use) = (UnionFind::new(quads.len()), IndexMap::<BlankNode, usize>::new());
    for (position, quad) in quads.iter().enumerate() {
        for node in blank_nodes(quad) {
            sets.union(position, *first_use.entry(node.clone()).or_insert(position));
        }
    }
    let mut groups: IndexMap<usize, Vec<Quad>> = IndexMap::new();
    quads
        .into_iter()
        .enumerate()
        .for_each(|(position, quad)| groups.entry(sets.find_mut(position)).or_default().push(quad));
    groups.into_values().collect()
}

/// What is left of each side once parts with equal keys have cancelled out, one for one.
fn difference<K: Hash + Eq>(
    [left, right]: [Vec<Vec<Quad>>; 2],
    key: impl Fn(&[Quad]) -> K,
) -> [Vec<Vec<Quad>>; 2] {
    let mut unmatched: IndexMap<K, Vec<Vec<Quad>>> = IndexMap::new();
    left.into_iter().for_each(|part| unmatched.entry(key(&part)).or_default().push(part));
    let right =
        right.into_iter().filter(|part| unmatched.get_mut(&key(part)).and_then(Vec::pop).is_none()).collect();
    [unmatched.into_values().flatten().collect(), right]
}
