//! All justifications of a goal: from the proof graph where the cache is exact, and by duality
//! with the tableau elsewhere.

use rayon::prelude::*;

use super::normalise::Atom;
use super::{FactId, Goal, Reasoner};
use crate::error::Result;
use crate::justify::{self, Family, Oracle, Set};

/// What the tests for one goal may cost, in units of `Stats::work`.
const BUDGET: u64 = 50_000_000;
/// The same where a partial list serves nearly as well.
const SMALL_BUDGET: u64 = 1_000_000;

/// How many inconsistent regions one pass over the ABox collects.
const MAX_REGIONS: usize = 10_000;

const PARALLEL: usize = 256;

struct Trials<'a> {
    reasoner: &'a mut Reasoner,
    goal: Goal,
    limit: u64,
}

impl Oracle for Trials<'_> {
    fn reason_without(&mut self, removed: &[u32]) -> Result<Option<Set>> {
        self.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            reasoner.reason(self.goal)
        })
    }

    fn is_spent(&self) -> bool {
        self.reasoner.stats().work() > self.limit
    }
}

impl Reasoner {
    /// The minimal inconsistent sets of told assertions.
    pub fn conflicts(&mut self) -> Result<Family> {
        self.conflicts_within(BUDGET)
    }

    /// As many of them as can be found quickly.
    pub fn some_conflicts(&mut self) -> Result<Family> {
        self.conflicts_within(SMALL_BUDGET)
    }

    fn conflicts_within(&mut self, budget: u64) -> Result<Family> {
        if self.is_consistent()? {
            return Ok(Family { sets: Vec::new(), exhaustive: true });
        }
        let clashes: Vec<FactId> = self.cache.facts.instances(Atom::BOTTOM).map(|(_, id)| id).collect();
        let mut family = justify::justifications(&self.cache, &clashes, &self.control)?;
        if !family.exhaustive {
            family.sets.extend(clashes.iter().map(|&clash| self.cache.grounds([clash])));
        } else if clashes.is_empty() {
            family.sets = self.build_model(MAX_REGIONS)?;
        }
        self.finish(Goal::Conflict, family, &Family { sets: Vec::new(), exhaustive: true }, budget)
    }

    /// The justifications of a goal that are not among the given `conflicts`.
    pub fn justifications(&mut self, goal: Goal, conflicts: &Family) -> Result<Family> {
        let family = self.cached_justifications(goal)?;
        self.finish(goal, family, conflicts, BUDGET)
    }

    /// The same for many goals, whose proof graphs are walked in parallel.
    pub fn justifications_of_all(&mut self, goals: &[Goal], conflicts: &Family) -> Result<Vec<Family>> {
        if goals.len() < PARALLEL {
            return goals.iter().map(|&goal| self.justifications(goal, conflicts)).collect();
        }
        let cached: Vec<Family> =
            goals.par_iter().map(|&goal| self.cached_justifications(goal)).collect::<Result<_>>()?;
        goals.iter().zip(cached).map(|(&goal, family)| self.finish(goal, family, conflicts, BUDGET)).collect()
    }

    fn cached_justifications(&self, goal: Goal) -> Result<Family> {
        let Some(Some(fact)) = self.cached(goal) else {
            return Ok(Family {
                sets: Vec::from_iter(self.cached(goal).map(|_| Set::new())),
                exhaustive: true,
            });
        };
        let mut family = justify::justifications(&self.cache, &[fact], &self.control)?;
        if !family.exhaustive {
            family.sets.push(self.cache.grounds([fact]));
        }
        Ok(family)
    }

    /// Adds what the cache's own proofs miss.
    fn finish(&mut self, goal: Goal, mut family: Family, conflicts: &Family, budget: u64) -> Result<Family> {
        if !family.exhaustive {
            justify::minimise(&mut family.sets, |set| set);
            return Ok(family);
        } else if self.is_exact(goal) || family.sets.first().is_some_and(Set::is_empty) {
            return Ok(family);
        }
        self.prepare(goal)?;
        family.sets.extend_from_slice(&conflicts.sets);
        let (limit, control) = (self.stats().work() + budget, self.control.clone());
        let mut family =
            justify::complete(family.sets, &mut Trials { reasoner: self, goal, limit }, &control)?;
        let known: rustc_hash::FxHashSet<&Set> = conflicts.sets.iter().collect();
        family.sets.retain(|set| !known.contains(set));
        Ok(family)
    }
}
