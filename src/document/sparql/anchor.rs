//! Finding a pattern whose every match does only what a change intends.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::blank_nodes;
use super::state::State;
use crate::document::table::Quad;
use crate::document::terms::is_blank;
use crate::document::{Change, limits};
use crate::model::{Term, Terms};

/// Ground triples that describe each node even where fewer would do, since a store may hold more.
const DESCRIPTION: usize = 4;
/// Quads that the search for one anchor may look at.
const STEPS: usize = 20_000_000;

/// A pattern. Its blank nodes stand for variables, so it matches at least itself.
#[derive(Default)]
pub(super) struct Anchor {
    pub nodes: IndexSet<Term, FxBuildHasher>,
    pub quads: IndexSet<Quad, FxBuildHasher>,
    pub conditions: Vec<Condition>,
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
type Binding = FxHashMap<Term, Term>;

fn bound(quad: Quad, binding: &Binding) -> Quad {
    Quad { triple: quad.triple.map(|term| *binding.get(&term).unwrap_or(&term)), ..quad }
}

impl Condition {
    fn holds(self, state: &State<'_>, binding: &Binding) -> bool {
        match self {
            Self::Distinct(a, b) => binding.get(&a).unwrap_or(&a) != binding.get(&b).unwrap_or(&b),
            Self::Lacks { quad, open } => {
                let mut pattern = bound(quad, binding).triple.map(Some);
                open.into_iter().for_each(|position| pattern[position] = None);
                !state.matching(pattern).any(|found| found.graph == quad.graph)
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
    ) -> Option<Self> {
        let mut anchor = Self::default();
        removed.iter().for_each(|&quad| anchor.include(quad, terms));
        let mut creates = false;
        for node in added.iter().flat_map(|&quad| blank_nodes(quad, terms)) {
            match state.around(node).next() {
                Some(quad) if !anchor.nodes.contains(&node) => anchor.include(quad, terms),
                found => creates |= found.is_none(),
            }
        }
        for node in anchor.nodes.clone() {
            let ground =
                state.around(node).filter(|&quad| blank_nodes(quad, terms).all(|other| other == node));
            anchor.quads.extend(ground.take(DESCRIPTION));
        }
        // Every match makes new nodes of its own, so then there must be only one.
        let intended = |binding: &Binding| match creates {
            true => binding.iter().all(|(node, image)| node == image),
            false => {
                removed.iter().all(|&quad| change.removed().contains(&bound(quad, binding)))
                    && added.iter().all(|&quad| change.added().contains(&bound(quad, binding)))
            }
        };
        let mut steps = STEPS;
        while anchor.quads.len() + anchor.conditions.len() <= limits::PATTERN_TRIPLES {
            let order = anchor.search_order(state);
            let mut search = Search {
                state,
                terms,
                anchor: &anchor,
                intended: &intended,
                steps: &mut steps,
                found: Vec::new(),
            };
            match search.extend(&order, &mut Binding::default()) {
                Ok(()) => {
                    for binding in search.found {
                        removed.iter().for_each(|&quad| state.remove(bound(quad, &binding)));
                        added.iter().for_each(|&quad| state.insert(bound(quad, &binding)));
                    }
                    // Engines that join from left to right then start with a selective triple.
                    anchor.quads = order.into_iter().collect();
                    return Some(anchor);
                }
                Err(stray) => anchor.exclude(&stray?, state, terms)?,
            }
        }
        None
    }

    fn include(&mut self, quad: Quad, terms: &Terms) {
        self.nodes.extend(blank_nodes(quad, terms));
        self.quads.insert(quad);
    }

    /// Narrows the pattern against a stray match: by a triple that the stray lacks, else by looking
    /// further out, else by something that only the stray has.
    fn exclude(&mut self, stray: &Binding, state: &State<'_>, terms: &Terms) -> Option<()> {
        let moved: Vec<Term> = self.nodes.iter().copied().filter(|node| stray[node] != *node).collect();
        let unused =
            moved.iter().flat_map(|&node| state.around(node)).filter(|quad| !self.quads.contains(quad));
        let mut further = Vec::new();
        for quad in unused.take(limits::PATTERN_TRIPLES).collect::<Vec<_>>() {
            let pattern = quad
                .triple
                .map(|term| if is_blank(terms, term) { stray.get(&term).copied() } else { Some(term) });
            if !state.matching(pattern).any(|found| found.graph == quad.graph) {
                self.include(quad, terms);
                return Some(());
            }
            further.extend(pattern.contains(&None).then_some(quad));
        }
        match self.only_true_of(stray, &moved, state, terms) {
            Some(condition) if further.is_empty() => self.conditions.push(condition),
            _ if further.is_empty() => return None,
            _ => further.into_iter().for_each(|quad| self.include(quad, terms)),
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
            state.around(stray[&node]).map(move |mut quad| {
                let (own, other) = if quad.triple[0] == stray[&node] { (0, 2) } else { (2, 0) };
                quad.triple[own] = node;
                Condition::Lacks { quad, open: is_blank(terms, quad.triple[other]).then_some(other) }
            })
        });
        surplus
            .chain(merged)
            .find(|condition| !condition.holds(state, stray) && condition.holds(state, &Binding::default()))
    }

    /// The quads, each joined to those before it where possible, and the most selective first.
    fn search_order(&self, state: &State<'_>) -> Vec<Quad> {
        let is_node = |term: &Term| self.nodes.contains(term);
        let mut rest: Vec<Quad> = self.quads.iter().copied().collect();
        rest.sort_by_cached_key(|quad| {
            state.estimate(quad.triple.map(|term| Some(term).filter(|t| !is_node(t))))
        });
        let (mut order, mut reached) = (Vec::new(), IndexSet::<Term, FxBuildHasher>::default());
        while !rest.is_empty() {
            let closed =
                |quad: &Quad| quad.triple.iter().all(|term| !is_node(term) || reached.contains(term));
            let joined = |quad: &Quad| quad.triple.iter().any(|term| reached.contains(term));
            let next = rest
                .remove(rest.iter().position(closed).or_else(|| rest.iter().position(joined)).unwrap_or(0));
            reached.extend(next.triple.into_iter().filter(is_node));
            order.push(next);
        }
        order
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
            if self.anchor.conditions.iter().all(|condition| condition.holds(self.state, binding)) {
                if !(self.intended)(binding) {
                    return Err(Some(binding.clone()));
                }
                *self.steps = self.steps.checked_sub(binding.len()).ok_or(None)?;
                self.found.push(binding.clone());
            }
            return Ok(());
        };
        let pattern = quad.triple.map(|term| {
            if self.anchor.nodes.contains(&term) { binding.get(&term).copied() } else { Some(term) }
        });
        let open = || (0..3).filter(move |&position| pattern[position].is_none());
        for candidate in self.state.matching(pattern) {
            *self.steps = self.steps.checked_sub(1).ok_or(None)?;
            open()
                .for_each(|position| drop(binding.insert(quad.triple[position], candidate.triple[position])));
            if bound(quad, binding) == candidate
                && open().all(|position| is_blank(self.terms, candidate.triple[position]))
            {
                self.extend(rest, binding)?;
            }
        }
        open().for_each(|position| drop(binding.remove(&quad.triple[position])));
        Ok(())
    }
}
