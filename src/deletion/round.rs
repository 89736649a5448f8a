//! One round of Def. 10: from what must go to its knots, and from a deletion to what it violates.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Cause;
use super::knot::{Demand, Knot, Reason};
use super::monitor::{Obligation, Suspect};
use super::outcome::{Decision, Outcome, Removal};
use super::planner::{Planner, failing_guard};
use super::reasons;
use crate::error::{Error, Result};
use crate::justify::{Family, Set};
use crate::model::AssertionId;
use crate::reasoner::Goal;

/// What a round starts from.
#[derive(Debug, Clone, Default)]
pub(super) struct Round {
    pub number: u32,
    pub knots: Vec<Knot>,
    /// Individuals that the request forgets, whichever options are taken.
    pub forget: Vec<Demand>,
    /// Obligations to look at afterwards, beside those that the round itself puts in doubt.
    pub suspects: Vec<Suspect>,
    pub then: Then,
    /// The violated obligations that the knots end.
    pub violated: Vec<Obligation>,
    /// For each split that has led here, the violations that were shared out among its parts. A part
    /// still sees those of the others, and must not end them a second time.
    pub shared_out: Vec<Arc<FxHashSet<Obligation>>>,
}

/// What follows a round, beside the cascade.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Then {
    #[default]
    Nothing,
    /// The request's new assertions enter, and conflicts with them are repaired.
    Insert,
    /// The knowledge base has just become consistent or larger, so every obligation is looked at.
    Survey,
}

impl Round {
    pub fn is_empty(&self) -> bool {
        self.knots.is_empty()
            && self.forget.is_empty()
            && self.suspects.is_empty()
            && self.then == Then::Nothing
    }
}

impl Planner<'_> {
    /// The knots of the root justifications of some goals (Defs. 2 and 3), or None if protected
    /// assertions leave no deletion.
    pub(super) fn entangle(&mut self, goals: &[(Goal, Demand)]) -> Result<Option<Vec<Knot>>> {
        let conflicts = reasons::conflicts(self.reasoner)?;
        let repair = (!conflicts.sets.is_empty())
            .then_some((Goal::Conflict, Demand { cause: Cause::Conflict, blame: None }));
        let (mut demands, mut reasons, mut unsure) = (Vec::new(), Vec::<Reason>::new(), Vec::new());
        let asked: Vec<Goal> = goals.iter().map(|(goal, _)| *goal).collect();
        let families = reasons::justifications_of_all(self.reasoner, &asked, &conflicts)?;
        let repair = repair.map(|repair| (repair, conflicts));
        for ((goal, demand), mut family) in repair.into_iter().chain(goals.iter().copied().zip(families)) {
            if matches!(demand.cause, Cause::Violation(_)) && self.stays(goal, &family)? {
                continue;
            }
            for set in &mut family.sets {
                if !self.keep_removable(set, demand.cause)? {
                    return Ok(None);
                }
            }
            reasons.extend(family.sets.into_iter().map(|set| (set, demands.len())));
            unsure.extend((!family.exhaustive).then_some((goal, demands.len())));
            demands.push(demand);
        }
        let knots = if unsure.is_empty() {
            self.knots(reasons, &demands)
        } else {
            self.tested_knots(reasons, &demands, &unsure)
        }?;
        let Some(knots) = knots else {
            self.obstacle.get_or_insert_with(|| {
                "every way to do it forgets an individual that has a protected assertion".into()
            });
            return Ok(None);
        };
        if knots.iter().any(|knot| knot.truncated) {
            self.give_up()?;
        }
        Ok(Some(knots))
    }

    /// Whether a violation follows from the schema and the new assertions alone.
    pub(super) fn stays(&mut self, goal: Goal, family: &Family) -> Result<bool> {
        let is_fixed = |set: &Set| set.iter().all(|id| self.inserted.contains(id));
        if family.exhaustive || family.sets.iter().any(is_fixed) {
            return Ok(family.sets.iter().any(is_fixed));
        }
        let old: Vec<AssertionId> =
            (0..self.ontology.told.len() as u32).filter(|id| !self.inserted.contains(id)).collect();
        self.reasoner.tentatively(|reasoner| {
            reasoner.retract(&old)?;
            reasoner.entails(goal)
        })
    }

    /// Strikes from a justification what may not be removed. False if that is all of it.
    pub(super) fn keep_removable(&mut self, set: &mut Set, cause: Cause) -> Result<bool> {
        let subject = |this: &Self| match cause {
            Cause::Request(target) => this.show(target),
            Cause::Violation(violation) => {
                format!("{}, which would violate a dependency,", this.show(violation.assertion()))
            }
            _ => "an inconsistency".into(),
        };
        let Some(&first) = set.first() else {
            return Err(Error::Impossible(format!(
                "{} follows from the schema alone, which no deletion changes",
                subject(self)
            )));
        };
        set.retain(|id| !self.protected.contains(id) && !self.inserted.contains(id));
        if set.is_empty() && self.obstacle.is_none() {
            let kind = if self.inserted.contains(&first) { "inserted" } else { "protected" };
            let example = self.show(self.ontology.told[first as usize]);
            self.obstacle =
                Some(format!("{} follows from {kind} assertions alone, such as {example}", subject(self)));
        }
        Ok(!set.is_empty())
    }

    /// Removes one option of each knot, widened by forgetting, and returns the next round. None
    /// means that this way takes something protected.
    pub(super) fn play(
        &mut self,
        round: &Round,
        picks: &[usize],
        outcome: &mut Outcome,
    ) -> Result<Option<Round>> {
        let Some(removed) = self.record(round, picks, outcome) else { return Ok(None) };
        let losses = self.reasoner.retract(&removed)?;
        self.effort += 10 + removed.len() as u64 + round.knots.len() as u64;
        let mut doubted = Vec::new();
        self.monitor.suspect(self.reasoner, &removed, &losses, &mut doubted);
        doubted.retain(|suspect| !round.shared_out.iter().any(|split| split.contains(&suspect.0)));
        let mut suspects = [&round.suspects[..], &doubted].concat();
        let mut next =
            Round { number: round.number + 1, shared_out: round.shared_out.clone(), ..Round::default() };
        if round.then == Then::Insert {
            self.reasoner.insert(&self.request.insert)?;
            (next.then, next.suspects) = (Then::Survey, suspects);
            return Ok(self.entangle(&[])?.map(|knots| Round { knots, ..next }));
        }
        if let Some(assertion) = failing_guard(self.reasoner, &self.guards)? {
            let shown = self.show(assertion);
            self.obstacle.get_or_insert(format!("the protected assertion {shown} would no longer hold"));
            return Ok(None);
        }
        if round.then == Then::Survey {
            let all = self.monitor.obligations(self.reasoner)?;
            self.effort += all.len() as u64;
            // Stable sorting lets a suspect with a blame stand for its obligation.
            suspects.extend(all.into_iter().map(|obligation| (obligation, None)));
        }
        suspects.sort_by_key(|suspect| suspect.0);
        suspects.dedup_by_key(|suspect| suspect.0);
        let mut goals = Vec::new();
        for (obligation, blame) in suspects {
            if self.is_left_alone(obligation, blame) {
                continue;
            }
            if let Some(violation) =
                self.monitor.violation(self.reasoner, &self.ontology.symbols.terms, obligation)?
            {
                let goal = self.monitor.need(obligation).1.membership(obligation.individual);
                next.violated.push(obligation);
                goals.push((goal, Demand { cause: Cause::Violation(violation), blame }));
            }
        }
        if goals.is_empty() {
            return Ok(Some(next));
        }
        Ok(self.entangle(&goals)?.map(|knots| Round { knots, ..next }))
    }

    /// Adds a round's removals to the outcome, each assertion under the first demand that needs it.
    fn record(&mut self, round: &Round, picks: &[usize], outcome: &mut Outcome) -> Option<Vec<AssertionId>> {
        let (policy, number) = (self.policy(), round.number);
        let mut removed: Vec<AssertionId> = Vec::new();
        let mut taken = FxHashSet::default();
        let mut forget = round.forget.clone();
        for (knot, &pick) in round.knots.iter().zip(picks) {
            let option = &knot.options[pick];
            let first = outcome.removals.len();
            for (set, demand) in &knot.reasons {
                let hits = set.iter().copied().filter(|id| option.binary_search(id).is_ok());
                let fresh: Set = hits.clone().filter(|&id| taken.insert(id)).collect();
                match outcome.removals[first..].last_mut() {
                    Some(last) if last.demand.cause == demand.cause => last.removed.extend(fresh),
                    _ => outcome.removals.push(Removal {
                        round: number,
                        demand: *demand,
                        removed: fresh,
                        anchor: hits.min(),
                    }),
                }
            }
            for &id in option {
                removed.push(id);
                if let Some(individual) = policy.forgets(id) {
                    let rigid = self.ontology.told[id as usize];
                    forget.push(Demand {
                        cause: Cause::Forget { individual, rigid: Some(rigid) },
                        blame: Some(id),
                    });
                }
            }
            if knot.options.len() > 1 || knot.truncated {
                let options = knot.options.to_vec();
                outcome.decisions.push(Decision {
                    round: number,
                    options,
                    taken: pick,
                    truncated: knot.truncated,
                });
            }
        }
        let mut forgotten = FxHashSet::default();
        for demand in forget {
            let Cause::Forget { individual, .. } = demand.cause else { continue };
            if forgotten.insert(individual) {
                let rest: Set = policy.mentioning(individual).filter(|&id| taken.insert(id)).collect();
                removed.extend_from_slice(&rest);
                outcome.removals.push(Removal { round: number, demand, removed: rest, anchor: None });
            }
        }
        outcome.cost = outcome.cost + policy.cost(&removed);
        if let Some(&id) = removed.iter().find(|&&id| policy.is_protected(id)) {
            let shown = self.show(self.ontology.told[id as usize]);
            self.obstacle.get_or_insert(format!("forgetting would remove the protected assertion {shown}"));
            return None;
        }
        Some(removed)
    }
}
