//! Finding a pattern whose every match does only what a change intends.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::state::State;
use crate::document::table::Quad;
use crate::document::{Change, limits};
use crate::model::{Term, Terms};

/// Ground triples that describe each node even where fewer would do, since a store may hold more.
const DESCRIPTION: usize = 4;

/// What the search for one pattern may take.
pub(super) struct Effort {
    /// The quads that it may still look at.
    pub steps: usize,
    /// The quads and conditions that may be added to narrow the pattern.
    pub growth: usize,
}

/// What a triple of the update's own says about a blank node.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// No other node has it.
    Number(usize),
    Set(usize),
}

/// A pattern. Its blank nodes stand for variables, so it matches at least itself.
#[derive(Default)]
pub(super) struct Anchor {
    pub nodes: IndexSet<Term, FxBuildHasher>,
    pub quads: IndexSet<Quad, FxBuildHasher>,
    pub conditions: Vec<Condition>,
    /// The matches are twins that nothing tells apart, and any one of them is to be used.
    pub single: bool,
    /// The marks that nodes must have, and the nodes that must have no number.
    pub marks: IndexMap<Term, Mark, FxBuildHasher>,
    pub unnumbered: Vec<Term>,
    /// The marks that the operation gives.
    pub marking: Vec<(Term, Mark)>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Condition {
    Distinct(Term, Term),
    /// No such quad exists. With `open`, any term may stand at that position.
    Lacks {
        quad: Quad,
        open: Option<usize>,
    },
}

/// What a match puts in the place of each node.
pub(super) type Binding = FxHashMap<Term, Term>;

pub(super) fn bound(quad: Quad, binding: &Binding, state: &State<'_>) -> Quad {
    let triple = state.pattern(quad, |node| Some(*binding.get(&node).unwrap_or(&node)));
    Quad { triple: triple.map(|term| term.unwrap_or(Term::UNKNOWN)), graph: bound_graph(quad, binding) }
}

/// The terms of a quad that can be blank nodes.
pub(super) fn places(
    Quad { triple: [subject, _, object], graph }: Quad,
    terms: &Terms,
) -> impl Iterator<Item = Term> + '_ {
    [graph.unwrap_or(Term::UNKNOWN), subject].into_iter().chain(terms.leaves(object))
}

fn bound_graph(quad: Quad, binding: &Binding) -> Option<Term> {
    quad.graph.map(|name| *binding.get(&name).unwrap_or(&name))
}

impl Condition {
    fn holds(self, state: &State<'_>, binding: &Binding) -> bool {
        match self {
            Self::Distinct(a, b) => binding.get(&a).unwrap_or(&a) != binding.get(&b).unwrap_or(&b),
            Self::Lacks { quad, open } => {
                let mut pattern = bound(quad, binding, state).triple.map(Some);
                open.into_iter().for_each(|position| pattern[position] = None);
                !state.matching(pattern).any(|found| found.graph == bound_graph(quad, binding))
            }
        }
    }
}

impl Anchor {
    /// The pattern for one operation, whose effect is then applied to the state.
    pub fn find(
        state: &mut State<'_>,
        terms: &Terms,
        change: &Change,
        removed: &[Quad],
        added: &[Quad],
        Effort { steps, growth }: &mut Effort,
    ) -> Option<Self> {
        let mut anchor = Self::default();
        removed.iter().for_each(|&quad| anchor.include(quad, terms));
        let mut creates = false;
        for node in added.iter().flat_map(|&quad| quad.blank_nodes(terms)) {
            match (!anchor.nodes.contains(&node)).then(|| state.around(node).next()) {
                Some(Some(quad)) => anchor.include(quad, terms),
                Some(None) => creates = true,
                None => {}
            }
        }
        for node in anchor.nodes.clone() {
            let ground = state
                .around(node)
                .take(limits::PATTERN_TRIPLES)
                .filter(|&quad| quad.blank_nodes(terms).all(|other| other == node));
            anchor.quads.extend(ground.take(DESCRIPTION));
        }
        // Every match makes new nodes of its own, so then there must be only one.
        let intended = |binding: &Binding, state: &State<'_>| match creates {
            true => binding.iter().all(|(node, image)| node == image),
            false => {
                removed.iter().all(|&quad| change.removed().contains(&bound(quad, binding, state)))
                    && added.iter().all(|&quad| change.added().contains(&bound(quad, binding, state)))
            }
        };
        let most = limits::PATTERN_TRIPLES.min(anchor.quads.len() + *growth);
        while anchor.quads.len() + anchor.conditions.len() <= most {
            *steps = steps.checked_sub(4 * anchor.quads.len())?;
            let order = anchor.search_order(state, terms);
            let acceptable = |binding: &Binding| match anchor.single {
                true => anchor.is_symmetry(binding, state),
                false => intended(binding, state),
            };
            let mut search =
                Search { state, terms, anchor: &anchor, intended: &acceptable, steps, found: Vec::new() };
            match search.extend(&order, &mut Binding::default()) {
                Ok(()) => {
                    for binding in if anchor.single { vec![Binding::default()] } else { search.found } {
                        removed.iter().for_each(|&quad| state.remove(bound(quad, &binding, state)));
                        added.iter().for_each(|&quad| state.insert(bound(quad, &binding, state)));
                    }
                    // Engines that join from left to right then start with a selective triple.
                    anchor.quads = order.into_iter().collect();
                    return Some(anchor);
                }
                Err(stray) => {
                    if anchor.exclude(&stray?, most, state, terms).is_none() {
                        anchor.settle_for_any_twin(most, state, terms)?;
                    }
                }
            }
        }
        None
    }

    /// The quads that the text of the pattern and its conditions spells out.
    pub fn spelt(&self) -> impl Iterator<Item = Quad> + '_ {
        let lacking = self.conditions.iter().filter_map(|condition| match *condition {
            Condition::Lacks { quad, .. } => Some(quad),
            Condition::Distinct(..) => None,
        });
        self.quads.iter().copied().chain(lacking)
    }

    /// Extends the pattern to all that its nodes are connected to, as `is_symmetry` needs.
    fn settle_for_any_twin(&mut self, most: usize, state: &State<'_>, terms: &Terms) -> Option<()> {
        self.spread(0, most, state, terms);
        (!std::mem::replace(&mut self.single, true)).then_some(())
    }

    /// Includes all quads of one node after another, from the `next` on, until past a size.
    fn spread(&mut self, mut next: usize, size: usize, state: &State<'_>, terms: &Terms) {
        while let Some(&node) = self.nodes.get_index(next).filter(|_| self.quads.len() <= size) {
            state.around(node).take(2 * size + 1).for_each(|quad| self.include(quad, terms));
            next += 1;
        }
    }

    /// Whether swapping the nodes for those of a match leaves the graph as it is.
    fn is_symmetry(&self, binding: &Binding, state: &State<'_>) -> bool {
        binding.values().collect::<FxHashSet<_>>().len() == binding.len()
            && binding.iter().all(|(&node, &image)| {
                node == image || state.around(node).count() == state.around(image).count()
            })
    }

    pub fn include(&mut self, quad: Quad, terms: &Terms) {
        self.nodes.extend(quad.blank_nodes(terms));
        self.quads.insert(quad);
    }

    /// Narrows the pattern against a stray match: by a triple that the stray lacks, else by looking
    /// further out, else by something that only the stray has.
    fn exclude(&mut self, stray: &Binding, most: usize, state: &State<'_>, terms: &Terms) -> Option<()> {
        let moved: Vec<Term> = self.nodes.iter().copied().filter(|node| stray[node] != *node).collect();
        let unused =
            moved.iter().flat_map(|&node| state.around(node)).filter(|quad| !self.quads.contains(quad));
        let mut further = Vec::new();
        for quad in unused.take(most).collect::<Vec<_>>() {
            let pattern = state.pattern(quad, |node| stray.get(&node).copied());
            let is_open = quad.graph.is_some_and(|name| terms.is_blank(name) && !stray.contains_key(&name));
            let fits = |found: Quad| match is_open {
                true => found.graph.is_some_and(|name| terms.is_blank(name)),
                false => found.graph == bound_graph(quad, stray),
            };
            if !state.matching(pattern).any(fits) {
                self.include(quad, terms);
                return Some(());
            }
            further.extend((is_open || pattern.contains(&None)).then_some(quad));
        }
        match self.only_true_of(stray, &moved, state, terms) {
            Some(condition) if further.is_empty() => self.conditions.push(condition),
            _ if further.is_empty() => return None,
            _ => {
                // Growing by half each time keeps the number of searches small.
                let (reached, size) = (self.nodes.len(), self.quads.len() * 3 / 2);
                further.into_iter().for_each(|quad| self.include(quad, terms));
                self.spread(reached, size, state, terms);
            }
        }
        Some(())
    }

    fn only_true_of(
        &self,
        stray: &Binding,
        moved: &[Term],
        state: &State<'_>,
        terms: &Terms,
    ) -> Option<Condition> {
        let merged = moved.iter().flat_map(|&a| self.nodes.iter().map(move |&b| Condition::Distinct(a, b)));
        let surplus = moved.iter().flat_map(|&node| {
            state.around(stray[&node]).filter_map(move |mut quad| {
                if let Some(graph) = quad.graph.filter(|&graph| terms.is_blank(graph)) {
                    quad.graph = Some(self.nodes.iter().copied().find(|own| stray[own] == graph)?);
                }
                if quad.graph == Some(node) {
                    let mut blank = [0, 2].into_iter().filter(|&place| terms.has_blank(quad.triple[place]));
                    let open = blank.next();
                    return blank.next().is_none().then_some(Condition::Lacks { quad, open });
                }
                let (own, other) = if quad.triple[0] == stray[&node] { (0, 2) } else { (2, 0) };
                quad.triple[own] = node;
                Some(Condition::Lacks { quad, open: terms.has_blank(quad.triple[other]).then_some(other) })
            })
        });
        // To lack any value of a property rules out all strays that have one.
        let widened = |condition| match condition {
            Condition::Lacks { quad, open: None } if !terms.has_blank(quad.triple[2]) => {
                Some(Condition::Lacks { quad, open: Some(2) })
            }
            _ => None,
        };
        surplus
            .flat_map(|condition| widened(condition).into_iter().chain([condition]))
            .chain(merged)
            .find(|condition| !condition.holds(state, stray) && condition.holds(state, &Binding::default()))
    }

    /// The quads from the most selective outwards, so that each joins those before it.
    fn search_order(&self, state: &State<'_>, terms: &Terms) -> Vec<Quad> {
        let nodes = |quad: Quad| quad.blank_nodes(terms);
        let mut quads: Vec<Quad> = self.quads.iter().copied().collect();
        quads.sort_by_cached_key(|&quad| state.estimate(state.pattern(quad, |_| None)));
        let mut touching: FxHashMap<Term, Vec<Quad>> = FxHashMap::default();
        quads
            .iter()
            .for_each(|&quad| nodes(quad).for_each(|node| touching.entry(node).or_default().push(quad)));
        let mut order = IndexSet::<Quad, FxBuildHasher>::default();
        for start in quads {
            let mut pending = VecDeque::from([start]);
            while let Some(quad) = pending.pop_front() {
                order.insert(quad);
                for next in nodes(quad).filter_map(|node| touching.remove(&node)).flatten() {
                    // A quad without a further node only tests, so it is best done at once.
                    if nodes(next).count() == 1 { pending.push_front(next) } else { pending.push_back(next) }
                }
            }
        }
        order.into_iter().collect()
    }
}

struct Search<'a> {
    state: &'a State<'a>,
    terms: &'a Terms,
    anchor: &'a Anchor,
    intended: &'a dyn Fn(&Binding) -> bool,
    steps: &'a mut usize,
    found: Vec<Binding>,
}

impl Search<'_> {
    /// Collects the matches. It fails with the first unintended one, or with None when out of steps.
    fn extend(&mut self, quads: &[Quad], binding: &mut Binding) -> Result<(), Option<Binding>> {
        let Some((&quad, rest)) = quads.split_first() else {
            *self.steps = self.steps.checked_sub(self.anchor.conditions.len()).ok_or(None)?;
            if self.anchor.conditions.iter().all(|condition| condition.holds(self.state, binding)) {
                if !(self.intended)(binding) {
                    return Err(Some(binding.clone()));
                }
                *self.steps = self.steps.checked_sub(binding.len()).ok_or(None)?;
                self.found.push(binding.clone());
            }
            return Ok(());
        };
        let (terms, (_, candidates)) =
            (self.terms, self.state.candidates(quad, |node| binding.get(&node).copied()));
        let open: SmallVec<[Term; 2]> =
            quad.blank_nodes(terms).filter(|node| !binding.contains_key(node)).collect();
        for candidate in candidates {
            *self.steps = self.steps.checked_sub(1).ok_or(None)?;
            binding.extend(
                places(quad, terms).zip(places(candidate, terms)).filter(|(node, _)| open.contains(node)),
            );
            if bound(quad, binding, self.state) == candidate
                && open.iter().all(|node| terms.is_blank(binding[node]))
            {
                self.extend(rest, binding)?;
            }
        }
        open.iter().for_each(|node| _ = binding.remove(node));
        Ok(())
    }
}
