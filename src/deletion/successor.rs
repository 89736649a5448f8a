//! The engine's questions about an individual that takes over the assertions of another.
//!
//! A conflict entails everything, so they are asked of what is left once the old conflicts are set aside.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::engine::Engine;
use crate::document::TermSet;
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Ontology, Term, Terms};
use crate::reasoner::{Conflicts, Fact, FactId, Goal, Node, Reasoner, Role};

/// Setting an assertion aside can hide a conflict that needs it. So up to this many ways are tried.
const REPAIRS: usize = 4;

pub(crate) struct Transfer<'a> {
    pub successor: Term,
    /// The assertions that mention these go.
    pub gone: &'a TermSet,
    /// Each of those that is to move, with the entry of `Ontology::told` that it becomes.
    pub moved: &'a IndexMap<AssertionId, AssertionId, FxBuildHasher>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clash {
    Conflict,
    /// Two individuals would be the same that were not.
    Merge,
}

#[derive(Debug, Default)]
pub(crate) struct Verdict {
    /// The assertions that cannot move beside all that stays and the earlier ones that do.
    pub clashes: IndexMap<AssertionId, Clash, FxBuildHasher>,
    /// Whether one that is to move has an old conflict, which will still be there afterwards.
    pub carries_conflict: bool,
}

impl Engine {
    pub fn are_same(&mut self, ontology: &Ontology, a: Term, b: Term) -> Result<bool> {
        let reasoner = &mut self.warm_up(ontology, &[], Conflicts::Count)?.0.reasoner;
        let Some(goal @ Goal::Edge(..)) = reasoner.goal(&ontology.symbols.terms, Assertion::same(a, b))
        else {
            return Ok(false);
        };
        let mut are_same = reasoner.cached(goal).is_some();
        if !are_same && !reasoner.is_exact(goal) {
            in_each_repair(reasoner, <[_]>::to_vec, |reasoner| {
                are_same |= reasoner.entails(goal)?;
                Ok(())
            })?;
        }
        Ok(are_same)
    }

    /// Finds the assertions that cannot move. It changes nothing.
    pub fn screen(&mut self, ontology: &mut Ontology, transfer: &Transfer<'_>) -> Result<Verdict> {
        let Transfer { successor, gone, moved } = *transfer;
        let mut leaving = Vec::new();
        for (id, told) in ontology.stated() {
            let mut goes = false;
            told.individuals(&ontology.symbols, &mut |individual| goes |= gone.contains(&individual));
            leaving.extend(goes.then_some(id));
        }
        // Nothing is known of a name that is no individual yet, so nothing is in its way.
        let is_known = ontology.signature.individuals.binary_search(&successor).is_ok();
        let is_new = |&(_, becomes): &(_, AssertionId)| is_known && !ontology.is_stated(becomes);
        let mut candidates = Vec::from_iter(moved.iter().map(|(&id, &becomes)| (id, becomes)).filter(is_new));
        let entries = Vec::from_iter(candidates.iter().map(|own| own.1));
        let reasoner = &mut self.warm_up_to_insert(ontology, &[], &entries, Conflicts::Count)?.0.reasoner;

        let (mut clashes, mut carries_conflict) = (IndexMap::default(), false);
        let ends = |id: &AssertionId| leaving.binary_search(id).is_ok() && !moved.contains_key(id);
        // An old conflict is set aside by an assertion that goes anyway, and by one that moves only at need.
        let choices = |conflict: &[AssertionId]| {
            if let Some(ending) = conflict.iter().copied().find(ends) {
                return vec![ending];
            }
            let (moving, staying): (Vec<_>, Vec<_>) = conflict.iter().partition(|&id| moved.contains_key(id));
            carries_conflict |= !moving.is_empty();
            if staying.is_empty() { moving } else { staying }
        };
        in_each_repair(reasoner, choices, |reasoner| {
            candidates.retain(|(id, _)| !clashes.contains_key(id));
            let present = Vec::from_iter(candidates.iter().copied().filter(|own| reasoner.is_present(own.0)));
            if !present.is_empty() {
                clashes.extend(sift(reasoner, &mut ontology.symbols.terms, &leaving, &present)?);
            }
            Ok(())
        })?;
        Ok(Verdict { clashes, carries_conflict })
    }
}

/// Runs work on consistent parts of the knowledge base, which is once if all of it is consistent.
/// `choices` gives the assertions of a conflict that may be set aside.
fn in_each_repair(
    reasoner: &mut Reasoner,
    mut choices: impl FnMut(&[AssertionId]) -> Vec<AssertionId>,
    mut work: impl FnMut(&mut Reasoner) -> Result<()>,
) -> Result<()> {
    let (mut turn, mut most) = (0, 1);
    while turn < most.min(REPAIRS) {
        reasoner.tentatively(|reasoner| {
            while let Some(conflict) = reasoner.reason(Goal::Conflict)? {
                let choices = choices(&conflict);
                // Nothing mends a schema that contradicts itself.
                let Some(at) = turn.checked_rem(choices.len()) else { return Ok(()) };
                most = most.max(choices.len());
                reasoner.retract(&[choices[at]])?;
            }
            work(reasoner)
        })?;
        turn += 1;
    }
    Ok(())
}

/// An assertion that is to move, and what it becomes.
type Candidate = (AssertionId, AssertionId);

/// The candidates that clash, in a reasoner that is consistent and has the state before the request.
///
/// The equalities that take the tableau are listed once for all candidates together. Only if some are new
/// does the search start again, to find who is to blame for those.
fn sift(
    reasoner: &mut Reasoner,
    terms: &mut Terms,
    leaving: &[AssertionId],
    candidates: &[Candidate],
) -> Result<Vec<(AssertionId, Clash)>> {
    let named = reasoner.named_individuals().into_iter();
    let before = named.map(|node| (node, reasoner.representative(node))).collect();
    let mut sieve = Sieve { before, forbidden: Vec::new() };
    loop {
        let (clashes, equalities) = reasoner.tentatively(|reasoner| {
            reasoner
                .retract(&Vec::from_iter(leaving.iter().copied().filter(|&id| reasoner.is_present(id))))?;
            let clashes = sieve.insert_all(reasoner, candidates)?;
            let is_open = !reasoner.decides_role(Role::SAME);
            Ok((clashes, if is_open { reasoner.entailed_beyond_cache(terms)? } else { Vec::new() }))
        })?;
        let count = sieve.forbidden.len();
        for equality in equalities.into_iter().filter(|own| matches!(own, Assertion::Same(..))) {
            if let Some(goal) = reasoner.goal(terms, equality)
                && !sieve.forbidden[..count].contains(&goal)
                && !reasoner.entails(goal)?
            {
                sieve.forbidden.push(goal);
            }
        }
        if sieve.forbidden.len() == count {
            return Ok(clashes);
        }
    }
}

struct Sieve {
    /// The representative that each named individual had before the request.
    before: FxHashMap<Node, Node>,
    /// Equalities that only the tableau finds, and that did not hold then.
    forbidden: Vec<Goal>,
}

impl Sieve {
    /// Inserts the candidates that do not clash, and returns the others. They are tried in halves.
    fn insert_all(
        &self,
        reasoner: &mut Reasoner,
        candidates: &[Candidate],
    ) -> Result<Vec<(AssertionId, Clash)>> {
        let (mut clashes, mut pending) = (Vec::new(), vec![(candidates, self.forbidden.clone())]);
        while let Some((some, mut suspects)) = pending.pop() {
            let start = reasoner.checkpoint();
            let entries = some.iter().map(|own| own.1).filter(|&id| !reasoner.is_present(id));
            let gained = reasoner.insert(&Vec::from_iter(entries))?;
            let Some(clash) = self.clash(reasoner, &gained, &mut suspects)? else { continue };
            reasoner.roll_back(start);
            match some {
                &[(id, _)] => clashes.push((id, clash)),
                [] => {}
                _ => {
                    let (first, second) = some.split_at(some.len() / 2);
                    pending.extend([(second, suspects.clone()), (first, suspects)]);
                }
            }
        }
        Ok(clashes)
    }

    /// Keeps those of the suspects that hold, since no others can hold with fewer candidates.
    fn clash(
        &self,
        reasoner: &mut Reasoner,
        gained: &[FactId],
        suspects: &mut Vec<Goal>,
    ) -> Result<Option<Clash>> {
        // This comes first, since after a merge the tableau would build its model anew.
        if self.merges(reasoner, gained) {
            return Ok(Some(Clash::Merge));
        } else if !reasoner.is_consistent()? {
            return Ok(Some(Clash::Conflict));
        }
        for goal in std::mem::take(suspects) {
            suspects.extend(reasoner.entails(goal)?.then_some(goal));
        }
        Ok((!suspects.is_empty()).then_some(Clash::Merge))
    }

    /// Whether the cache has joined names that it kept apart before the request.
    fn merges(&self, reasoner: &Reasoner, gained: &[FactId]) -> bool {
        let mut seen = FxHashSet::default();
        gained.iter().any(|&id| {
            let Fact::Edge(Role::LINK | Role::SAME, node, _) = reasoner.fact(id) else { return false };
            seen.insert(reasoner.representative(node)) && {
                let names = reasoner.cached_neighbours(Role::SAME, node).chain([node]);
                let mut earlier = names.filter_map(|name| self.before.get(&name));
                earlier.next().is_some_and(|first| earlier.any(|other| other != first))
            }
        })
    }
}
