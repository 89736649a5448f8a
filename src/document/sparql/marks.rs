//! Any change to blank nodes, where no pattern of modest size picks them out.
//!
//! The update marks nodes with triples of its own, changes the graph by those marks, and deletes them.
//!
//! 1. A node that a few triples tell from all others, given the nodes that are marked already, gets a number.
//!    That walks down a list of any length, whatever its members are.
//! 2. The other nodes may be twins, and proving that is as hard as comparing graphs. But a blank node has no
//!    identity. So all that look alike lose their triples, a set at a time, and new nodes take their places.
//!
//! Each operation is small, and each triple is handled a bounded number of times.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::anchor::{Anchor, Binding, Condition, Mark, bound, places};
use super::script::Script;
use super::state::State;
use crate::document::table::Quad;
use crate::document::{QuadSet, TermSet};
use crate::error::Result;
use crate::model::{Term, Terms};

/// The most nodes among which one is told apart, and the most quads that are tried for it.
const RIVALS: usize = 256;
const CLUES: usize = 32;
/// The nodes that one operation numbers, or the quads that it changes.
const BATCH: usize = 20;

/// The quads that tell each node apart. Their other blank nodes come before it, and its position is its number.
type Numbered = IndexMap<Term, Vec<Quad>, FxBuildHasher>;

/// Deletes and inserts quads that the state has and lacks.
pub(super) fn change(script: &mut Script<'_>, removed: QuadSet, added: QuadSet) -> Result<()> {
    let (terms, mentioned) = (script.terms, removed.iter().chain(&added));
    let mut touched = TermSet::from_iter(mentioned.flat_map(|&quad| quad.blank_nodes(terms)));
    touched.retain(|&node| script.state.has_node(node));
    let mut numbered = number(script, reached(&script.state, terms, touched.clone(), |_| true))?;
    if !touched.iter().all(|node| numbered.contains_key(node)) {
        // Whatever looks like a twin is made anew, unless it has a number.
        numbered = number(script, terms.ids().filter(|&term| terms.is_blank(term)).collect())?;
    }

    let mut taking =
        Taking { terms, numbered: &numbered, steps: Vec::new(), taken: Vec::new(), met: touched };
    taking.take_unnumbered(script)?;
    let Taking { steps, taken, met, .. } = taking;
    give_numbers(script, &numbered, met)?;
    for (anchor, quad) in steps {
        script.push(&anchor, &[quad], &[]);
    }

    let mut numbers: FxHashMap<Term, usize> = numbered.keys().copied().zip(0..).collect();
    let left = Vec::from_iter(removed.iter().copied().filter(|&quad| script.state.holds(quad)));
    for batch in left.chunks(BATCH) {
        script.push(&by_numbers(batch, terms, |node| numbers.get(&node).copied()), batch, &[]);
    }
    let coming = Vec::from_iter(taken.into_iter().filter(|quad| !removed.contains(quad)).chain(added));
    let nodes =
        |batch: &'_ [Quad]| TermSet::from_iter(batch.iter().flat_map(|&quad| quad.blank_nodes(terms)));
    let uses = coming
        .chunks(BATCH)
        .enumerate()
        .flat_map(|(at, batch)| nodes(batch).into_iter().map(move |n| (n, at)));
    let last_use: FxHashMap<Term, usize> = uses.collect();
    for (at, batch) in coming.chunks(BATCH).enumerate() {
        script.control.check()?;
        let mut anchor = by_numbers(batch, terms, |node| numbers.get(&node).copied());
        for node in
            nodes(batch).into_iter().filter(|node| !anchor.nodes.contains(node) && last_use[node] > at)
        {
            anchor.marking.push((node, Mark::Number(numbers.len())));
            numbers.insert(node, numbers.len());
        }
        script.push(&anchor, &[], batch);
    }
    script.delete_marks();
    Ok(())
}

/// The nodes, and all to which quads lead from them by way of those that `passes` accepts.
fn reached(state: &State<'_>, terms: &Terms, mut nodes: TermSet, passes: impl Fn(Term) -> bool) -> TermSet {
    nodes.retain(|&node| passes(node));
    let mut next = 0;
    while let Some(&node) = nodes.get_index(next) {
        nodes.extend(
            state.around(node).flat_map(|quad| quad.blank_nodes(terms)).filter(|&other| passes(other)),
        );
        next += 1;
    }
    nodes
}

/// Each node is tried by itself, and again whenever a neighbour has got a number.
fn number(Script { state, terms, control, .. }: &Script<'_>, nodes: TermSet) -> Result<Numbered> {
    let mut numbered = Numbered::default();
    let mut pending = VecDeque::from_iter(nodes.into_iter().map(|node| (node, None)));
    while let Some((node, link)) = pending.pop_front() {
        control.check()?;
        if !numbered.contains_key(&node)
            && let Some(clues) = tell_apart(state, terms, &numbered, node, link)
        {
            numbered.insert(node, clues);
            for quad in state.around(node) {
                let open = quad.blank_nodes(terms).filter(|other| !numbered.contains_key(other));
                pending.extend(open.map(|other| (other, Some(quad))));
            }
        }
    }
    Ok(numbered)
}

/// Quads that only this node has, the most selective first.
fn tell_apart(
    state: &State<'_>,
    terms: &Terms,
    numbered: &Numbered,
    node: Term,
    link: Option<Quad>,
) -> Option<Vec<Quad>> {
    let is_clue =
        |&quad: &Quad| quad.blank_nodes(terms).all(|other| other == node || numbered.contains_key(&other));
    let mut clues = Vec::from_iter(link.into_iter().chain(state.around(node).take(CLUES)).filter(is_clue));
    let fitting = |quad| state.candidates(quad, |other| (other != node).then_some(other));
    clues.sort_by_cached_key(|&quad| fitting(quad).0);
    let (&first, others) = clues.split_first()?;
    let (_, candidates) = Some(fitting(first)).filter(|found| found.0 <= RIVALS)?;
    let shares = |quad, rival| state.holds(bound(quad, &Binding::from_iter([(node, rival)]), state));
    let place = places(first, terms).position(|term| term == node)?;
    let mut rivals = Vec::from_iter(candidates.filter_map(|quad| places(quad, terms).nth(place)));
    rivals.retain(|&rival| {
        ![node, Term::UNKNOWN].contains(&rival) && terms.is_blank(rival) && shares(first, rival)
    });
    let mut used = vec![first];
    for &quad in others {
        let before = rivals.len();
        rivals.retain(|&rival| shares(quad, rival));
        used.extend((rivals.len() < before).then_some(quad));
    }
    rivals.is_empty().then_some(used)
}

/// Marks the wanted nodes that have a number, and those that their clues need.
fn give_numbers(script: &mut Script<'_>, numbered: &Numbered, mut wanted: TermSet) -> Result<()> {
    let (terms, mut needed) = (script.terms, Vec::new());
    for (number, (node, clues)) in numbered.iter().enumerate().rev() {
        if wanted.contains(node) {
            wanted.extend(clues.iter().flat_map(|&quad| quad.blank_nodes(terms)));
            needed.push((number, *node, clues));
        }
    }
    needed.reverse();
    for batch in needed.chunks(BATCH) {
        script.control.check()?;
        let clues = Vec::from_iter(batch.iter().flat_map(|entry| entry.2).copied());
        let earlier = |node| numbered.get_index_of(&node).filter(|&number| number < batch[0].0);
        let mut anchor = by_numbers(&clues, terms, earlier);
        clues.into_iter().for_each(|quad| anchor.include(quad, terms));
        anchor.marking.extend(batch.iter().map(|&(number, node, _)| (node, Mark::Number(number))));
        script.push(&anchor, &[], &[]);
    }
    Ok(())
}

/// Finds those nodes of the quads that have a number.
fn by_numbers(quads: &[Quad], terms: &Terms, number: impl Fn(Term) -> Option<usize>) -> Anchor {
    let mut anchor = Anchor::default();
    for node in quads.iter().flat_map(|&quad| quad.blank_nodes(terms)) {
        if let Some(number) = number(node).filter(|_| anchor.nodes.insert(node)) {
            anchor.marks.insert(node, Mark::Number(number));
        }
    }
    anchor
}

/// A place in a quad. Quads with equal slots match the same patterns, if those keep their variables apart.
#[derive(PartialEq, Eq, Hash)]
enum Slot {
    Fixed(Term),
    /// A blank node without a number, by its position among those of the quad.
    Open(usize),
}

/// Takes away all quads of nodes without a number.
struct Taking<'a> {
    terms: &'a Terms,
    numbered: &'a Numbered,
    /// Each deletes all that match one quad, and marks the set of their further nodes by its own position.
    steps: Vec<(Anchor, Quad)>,
    taken: Vec<Quad>,
    /// The nodes that need their numbers, if they have any.
    met: TermSet,
}

impl Taking<'_> {
    fn open_nodes(&self, quad: Quad) -> IndexSet<Term, FxBuildHasher> {
        quad.blank_nodes(self.terms).filter(|node| !self.numbered.contains_key(node)).collect()
    }

    fn slots(&self, quad: Quad) -> SmallVec<[Slot; 4]> {
        let open = self.open_nodes(quad);
        let all = places(quad, self.terms).chain([quad.triple[1]]);
        all.map(|term| open.get_index_of(&term).map_or(Slot::Fixed(term), Slot::Open)).collect()
    }

    /// From the nodes that have been met, as far as such nodes reach.
    fn take_unnumbered(&mut self, Script { state, control, .. }: &mut Script<'_>) -> Result<()> {
        let (terms, numbered) = (self.terms, self.numbered);
        let image = |node| numbered.contains_key(&node).then_some(node);
        let nodes = reached(state, terms, self.met.clone(), |node| image(node).is_none());
        let mut starts = Vec::from_iter(nodes.iter().flat_map(|&node| state.around(node)));
        starts.sort_by_cached_key(|&quad| state.candidates(quad, image).0);
        let mut emptied = FxHashSet::default();
        for start in starts {
            if !state.holds(start) {
                continue;
            }
            let slots = self.slots(start);
            let (alike, others): (Vec<_>, Vec<_>) =
                state.candidates(start, image).1.partition(|&quad| self.slots(quad) == slots);
            // Only its mark keeps a node with a number from matching.
            self.met.extend(others.into_iter().flat_map(|quad| quad.blank_nodes(terms)));
            let mut sets = VecDeque::from([self.take(state, alike, None)]);
            while let Some((set, members)) = sets.pop_front() {
                control.check()?;
                let mut kinds: IndexMap<_, Vec<Quad>> = IndexMap::new();
                for member in members.into_iter().filter(|&member| emptied.insert(member)) {
                    for quad in state.around(member) {
                        let position = self.open_nodes(quad).get_index_of(&member);
                        kinds.entry((self.slots(quad), position)).or_default().push(quad);
                    }
                }
                for ((_, position), mut quads) in kinds {
                    quads.retain(|&quad| state.holds(quad));
                    if !quads.is_empty() {
                        sets.push_back(self.take(state, quads, position.map(|position| (position, set))));
                    }
                }
            }
        }
        Ok(())
    }

    /// One step, for all quads of some slots, or those whose node at a position is in a set. It gives the new set.
    fn take(
        &mut self,
        state: &mut State<'_>,
        quads: Vec<Quad>,
        from: Option<(usize, Mark)>,
    ) -> (Mark, TermSet) {
        let (model, set) = (quads[0], Mark::Set(self.steps.len()));
        let is_further = |position: &usize| from.is_none_or(|from| from.0 != *position);
        let (open, mut members) = (self.open_nodes(model), TermSet::default());
        let mut anchor = by_numbers(&[model], self.terms, |node| self.numbered.get_index_of(&node));
        self.met.extend(&anchor.nodes);
        anchor.include(model, self.terms);
        anchor.marks.extend(from.map(|(position, mark)| (open[position], mark)));
        for (position, &node) in open.iter().enumerate() {
            anchor
                .conditions
                .extend(open.iter().take(position).map(|&other| Condition::Distinct(other, node)));
            if is_further(&position) {
                anchor.unnumbered.push(node);
                anchor.marking.push((node, set));
            }
        }
        for quad in quads {
            let nodes = self.open_nodes(quad).into_iter().enumerate();
            members.extend(nodes.filter(|(position, _)| is_further(position)).map(|(_, node)| node));
            self.taken.extend(state.holds(quad).then_some(quad));
            state.remove(quad);
        }
        self.steps.push((anchor, model));
        (set, members)
    }
}
