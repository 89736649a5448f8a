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
        let reasoner = &mut self.warm_up(ontology, &[], Conflicts::SetAside)?.0.reasoner;
        match reasoner.goal(&ontology.symbols.terms, Assertion::same(a, b)) {
            Some(goal @ Goal::Edge(..)) => reasoner.entails(goal),
            _ => Ok(false),
        }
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
        let candidates = Vec::from_iter(moved.iter().map(|(&id, &becomes)| (id, becomes)).filter(is_new));
        let entries = Vec::from_iter(candidates.iter().map(|own| own.1));

        let mut repair =
            Repair { leaving: &leaving, moved, turn: 0, most_choices: 1, carries_conflict: false };
        let (mut clashes, mut conflicts) = (IndexMap::default(), Conflicts::Count);
        while repair.turn < repair.most_choices.min(REPAIRS) {
            let reasoner = &mut self.warm_up_to_insert(ontology, &[], &entries, conflicts)?.0.reasoner;
            let is_consistent = reasoner.tentatively(|reasoner| {
                if !repair.make(reasoner)? {
                    return Ok(false);
                }
                let is_open = |&(id, _): &Candidate| reasoner.is_present(id) && !clashes.contains_key(&id);
                let open = Vec::from_iter(candidates.iter().copied().filter(is_open));
                if !open.is_empty() {
                    clashes.extend(sift(reasoner, &mut ontology.symbols.terms, &leaving, &open)?);
                }
                Ok(true)
            })?;
            // No retraction mends a conflict in a file that is only read, but the reasoner can look past it.
            if is_consistent || std::mem::replace(&mut conflicts, Conflicts::SetAside) != Conflicts::Count {
                repair.turn += 1;
            }
        }
        Ok(Verdict { clashes, carries_conflict: repair.carries_conflict })
    }
}

/// Sets one assertion of each old conflict aside, and another in each turn.
struct Repair<'a> {
    /// Sorted.
    leaving: &'a [AssertionId],
    moved: &'a IndexMap<AssertionId, AssertionId, FxBuildHasher>,
    turn: usize,
    /// The most assertions that any conflict so far had to choose from.
    most_choices: usize,
    carries_conflict: bool,
}

impl Repair<'_> {
    /// Says whether that has made the reasoner consistent.
    fn make(&mut self, reasoner: &mut Reasoner) -> Result<bool> {
        // Those that the reasoner has set aside itself may have an assertion that moves, too.
        reasoner.aside().filter_map(|id| reasoner.conflict_of(id)).for_each(|own| _ = self.choose(own));
        let mut cached = 0_usize;
        while let Some(first) = reasoner.reason(Goal::Conflict)? {
            cached = cached.checked_sub(1).unwrap_or_else(|| reasoner.clashes().len());
            // One pass of the tableau finds a conflict in each region that has any.
            let is_open = cached == 0 && reasoner.clashes().is_empty();
            let regions = if is_open { reasoner.inconsistent_regions(usize::MAX)? } else { Vec::new() };
            for conflict in [first].into_iter().chain(regions) {
                if conflict.iter().all(|&id| reasoner.is_present(id)) {
                    let Some(id) = self.choose(&conflict) else { return Ok(false) };
                    reasoner.retract(&[id])?;
                }
            }
        }
        Ok(true)
    }

    /// It prefers an assertion that goes anyway, and takes one that moves only at need.
    fn choose(&mut self, conflict: &[AssertionId]) -> Option<AssertionId> {
        let (moving, others): (Vec<_>, Vec<_>) = conflict.iter().partition(|&id| self.moved.contains_key(id));
        if let Some(&ending) = others.iter().find(|id| self.leaving.binary_search(id).is_ok()) {
            return Some(ending);
        }
        self.carries_conflict |= !moving.is_empty();
        let choices = if others.is_empty() { moving } else { others };
        self.most_choices = self.most_choices.max(choices.len());
        Some(choices[self.turn.checked_rem(choices.len())?])
    }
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
