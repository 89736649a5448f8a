//! All justifications of a goal: from the proof graph where the cache is exact, and by duality
//! with the tableau elsewhere.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::justify::{self, Budget, Family, Oracle, Set};
use crate::reasoner::{Goal, ProofFact, Reasoner};

/// How many inconsistent regions one pass over the ABox collects.
const MAX_REGIONS: usize = 10_000;
/// How many assertions the stored derivations of clashes may have in all. Each name of an individual
/// repeats its clash.
const STORED: Budget = Budget::new(100_000);

/// From this many goals on, their proof graphs are first walked in parallel, each on a tiny budget.
const PARALLEL: usize = 256;
const TINY: Budget = Budget::new(1_000);

/// What listing the justifications of one goal may cost.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// For the proof graph.
    proofs: Budget,
    /// For the tests, in units of `Stats::work`.
    tests: Budget,
}

impl Effort {
    /// Where nothing can take the place of the list.
    pub const THOROUGH: Self = Self { proofs: Budget::new(10_000_000), tests: Budget::new(20_000_000) };
    /// Where a partial list serves nearly as well, or a solver can take over.
    pub const QUICK: Self = Self { proofs: Budget::new(1_000_000), tests: Budget::new(500_000) };

    /// Where the work has already cost too much.
    pub const SLIGHT: Self = Self { proofs: Budget::new(50_000), tests: Budget::new(20_000) };

    /// What some goals may cost together.
    fn for_many(self, goals: usize) -> Self {
        let scaled = |budget: Budget| Budget::new(4 * budget.left() + TINY.left() * goals);
        Self { proofs: scaled(self.proofs), tests: scaled(self.tests) }
    }
}

struct Trials<'a> {
    reasoner: &'a mut Reasoner,
    goal: Goal,
}

impl Oracle for Trials<'_> {
    fn reason_without(&mut self, removed: &[u32], budget: &mut Budget) -> Result<Option<Set>> {
        let before = self.reasoner.stats().work();
        let reason = self.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            reasoner.reason(self.goal)
        });
        budget.spend((self.reasoner.stats().work() - before) as usize);
        reason
    }
}

/// The minimal inconsistent sets of told assertions. A list that is cut short is not empty.
pub(crate) fn conflicts(reasoner: &mut Reasoner, mut effort: Effort) -> Result<Family> {
    if reasoner.is_consistent()? {
        return Ok(Family::NONE);
    }
    let clashes = reasoner.clashes();
    let family = match clashes[..] {
        [] => Family { sets: reasoner.inconsistent_regions(MAX_REGIONS)?, exhaustive: true },
        _ => justify::justifications(reasoner, &clashes, &mut effort.proofs, reasoner.control())?,
    };
    let family = with_stored(reasoner, family, &clashes);
    complete(reasoner, Goal::Conflict, family, &Family::NONE, &mut effort.tests)
}

/// The justifications of a goal that are not among the given `conflicts`.
pub(crate) fn of_goal(
    reasoner: &mut Reasoner,
    goal: Goal,
    conflicts: &Family,
    mut effort: Effort,
) -> Result<Family> {
    let family = in_cache(reasoner, goal, &mut effort.proofs)?;
    let family = with_stored(reasoner, family, reasoner.cached(goal).flatten().as_slice());
    complete(reasoner, goal, family, conflicts, &mut effort.tests)
}

/// The same for each of many goals, or None where the list would not be whole. They share a budget.
pub(crate) fn of_goals(
    reasoner: &mut Reasoner,
    goals: &[Goal],
    conflicts: &Family,
    effort: Effort,
) -> Result<Vec<Option<Vec<Set>>>> {
    let first_tries: Vec<Family> = match goals.len() < PARALLEL {
        true => vec![Family::default(); goals.len()],
        false => {
            goals.par_iter().map(|&goal| in_cache(reasoner, goal, &mut { TINY })).collect::<Result<_>>()?
        }
    };
    let (mut shared, mut lists) = (effort.for_many(goals.len()), Vec::new());
    for (&goal, mut family) in goals.iter().zip(first_tries) {
        if !family.exhaustive {
            family = shared.proofs.at_most(effort.proofs, |budget| in_cache(reasoner, goal, budget))?;
        }
        if !reasoner.is_exact(goal) {
            // The tests would only run into the conflicts that are not known.
            family.exhaustive &= conflicts.exhaustive && !shared.tests.is_spent();
            family = shared
                .tests
                .at_most(effort.tests, |budget| complete(reasoner, goal, family, conflicts, budget))?;
        }
        lists.push(family.exhaustive.then_some(family.sets));
    }
    Ok(lists)
}

/// Those of many goals whose justifications the cache lists at once, with the lists. None of few goals.
pub(crate) fn of_easy_goals(reasoner: &Reasoner, goals: &[Goal]) -> Result<Vec<(Goal, Vec<Set>)>> {
    let list = |&goal: &Goal| {
        let family = in_cache(reasoner, goal, &mut { TINY });
        family.map(|family| family.exhaustive.then_some((goal, family.sets))).transpose()
    };
    if goals.len() < PARALLEL {
        return Ok(Vec::new());
    }
    goals.par_iter().filter(|&&goal| reasoner.is_exact(goal)).filter_map(list).collect()
}

fn in_cache(reasoner: &Reasoner, goal: Goal, budget: &mut Budget) -> Result<Family> {
    match reasoner.cached(goal) {
        None => Ok(Family::NONE),
        Some(None) => Ok(Family { sets: vec![Set::new()], exhaustive: true }),
        Some(Some(fact)) => justify::justifications(reasoner, &[fact], budget, reasoner.control()),
    }
}

/// Gives a list that is cut short one set for each fact, from its stored derivation.
fn with_stored(reasoner: &Reasoner, mut family: Family, facts: &[ProofFact]) -> Family {
    if !family.exhaustive {
        let mut budget = STORED;
        for &fact in facts.iter().take(MAX_REGIONS) {
            let set = reasoner.supporting_assertions(fact);
            let goes_on = budget.spend(set.len());
            family.sets.push(set);
            if !goes_on {
                break;
            }
        }
        justify::minimise(&mut family.sets, |set| set);
    }
    family
}

/// Adds what the cache's own proofs miss.
fn complete(
    reasoner: &mut Reasoner,
    goal: Goal,
    mut family: Family,
    conflicts: &Family,
    budget: &mut Budget,
) -> Result<Family> {
    if !family.exhaustive || reasoner.is_exact(goal) || family.sets.first().is_some_and(Set::is_empty) {
        return Ok(family);
    }
    reasoner.prepare(goal)?;
    family.sets.extend_from_slice(&conflicts.sets);
    let control = reasoner.control().clone();
    let mut family = justify::complete(family.sets, &mut Trials { reasoner, goal }, budget, &control)?;
    let known: FxHashSet<&Set> = conflicts.sets.iter().collect();
    family.sets.retain(|set| !known.contains(set));
    Ok(family)
}
