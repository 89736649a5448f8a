//! Verifies each outcome as a whole, and arranges it as a forest of steps.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::knot::Demand;
use super::outcome::{Decision, Outcome, Removal};
use super::planner::{Planner, failing_guard};
use super::reasons;
use super::{Alternative, Cause, Choice, ChoiceOption, Dependency, Notice, Plan, Step};
use crate::error::{Error, Result};
use crate::justify::Family;
use crate::model::{Assertion, AssertionId, Term};
use crate::reasoner::{Goal, Loss};

/// Up to this many assertions, summed over the alternatives, verification looks at every obligation
/// and not only at those that the change feed names.
const FULL_SURVEY: usize = 50_000;

impl Planner<'_> {
    pub(super) fn assemble(
        &mut self,
        outcomes: Vec<Outcome>,
        goals: &[(Goal, Demand)],
        optimal: bool,
        notices: Vec<Notice>,
    ) -> Result<Plan> {
        let mut plan = Plan { alternatives: Vec::new(), optimal, lost: Vec::new(), notices };
        let alternatives = outcomes.len();
        let old =
            self.existing.into_iter().flatten().map(|(_, old)| (old.dependency, old.individual)).collect();
        for outcome in outcomes {
            let (start, removed) = (self.reasoner.checkpoint(), outcome.removed());
            let (losses, remaining) = self.verify(&removed, goals, alternatives)?;
            let alternative = arrange(outcome, |removal| self.is_old_fault(removal, &old));
            if plan.alternatives.is_empty() {
                let told: FxHashSet<Assertion> =
                    removed.iter().map(|&id| self.ontology.told[id as usize]).collect();
                plan.lost = self.reasoner.lost(&losses)?;
                plan.lost.retain(|assertion| !told.contains(assertion));
                plan.notices.extend(self.kept_despite_rigidity(&alternative));
                plan.notices.extend(remaining);
            }
            self.reasoner.roll_back(start);
            plan.alternatives.push(alternative);
        }
        Ok(plan)
    }

    /// Applies a removal in one go, apart from the search that found it, and checks the result.
    /// Returns what the cache loses, and the violations that rightly remain.
    fn verify(
        &mut self,
        removed: &[AssertionId],
        goals: &[(Goal, Demand)],
        alternatives: usize,
    ) -> Result<(Vec<Loss>, Vec<Notice>)> {
        let fault = |what: String| Err(Error::Limit(format!("the plan failed its verification: {what}")));
        let losses = self.reasoner.retract(removed)?;
        let mut suspects: Vec<_> = self.existing.into_iter().flatten().map(|(&old, _)| (old, None)).collect();
        self.monitor.suspect(self.reasoner, removed, &losses, &mut suspects);
        // New assertions may bring a target back, so the targets are checked before they enter.
        for &(goal, demand) in goals {
            if let (true, Cause::Request(target)) = (self.reasoner.entails(goal)?, demand.cause) {
                return fault(format!("{} still holds", self.show(target)));
            }
        }
        if !self.inserted.is_empty() {
            self.reasoner.insert(&self.request.insert)?;
        }
        if !self.reasoner.is_consistent()? {
            return fault("the result is inconsistent".into());
        }
        if let Some(assertion) = failing_guard(self.reasoner, &self.guards)? {
            return fault(format!("the protected {} no longer holds", self.show(assertion)));
        }
        let is_small = self.ontology.told.len() * alternatives <= FULL_SURVEY;
        if is_small || self.existing.is_none() || !self.inserted.is_empty() {
            suspects.extend(
                self.monitor.obligations(self.reasoner)?.into_iter().map(|obligation| (obligation, None)),
            );
        }
        suspects.sort_by_key(|suspect| suspect.0);
        suspects.dedup_by_key(|suspect| suspect.0);
        let mut remaining = Vec::new();
        for (obligation, blame) in suspects {
            let Some(violation) =
                self.monitor.violation(self.reasoner, &self.ontology.symbols.terms, obligation)?
            else {
                continue;
            };
            if self.is_left_alone(obligation, blame) {
                remaining.push(Notice::Existing(violation));
                continue;
            }
            let goal = self.monitor.need(obligation).1.membership(obligation.individual);
            let family = reasons::justifications(self.reasoner, goal, &Family::NONE)?;
            if !self.stays(goal, &family)? {
                return fault(format!("{} still violates a dependency", self.show(violation.assertion())));
            }
            let is_new = !self.inserted.is_empty() && family.sets.iter().all(|set| !set.is_empty());
            remaining.push(if is_new {
                Notice::NeedsWitness(violation)
            } else {
                Notice::Unremovable(violation)
            });
        }
        Ok((losses, remaining))
    }

    /// For a removal that no other causes. New assertions enter after the first round.
    fn is_old_fault(&self, removal: &Removal, old: &FxHashSet<(Dependency, Term)>) -> bool {
        match removal.demand.cause {
            Cause::Conflict => removal.round == 0,
            // Where conflicts hid the violations, those that no removal causes count as old.
            Cause::Violation(violation) => {
                self.existing.is_none() || old.contains(&(violation.dependency, violation.individual))
            }
            Cause::Request(_) | Cause::Forget { .. } => false,
        }
    }

    /// Def. 7 forgets nobody for a rigid class that was only inferred.
    fn kept_despite_rigidity(&self, alternative: &Alternative) -> Vec<Notice> {
        if !self.request.operator.forgets() {
            return Vec::new();
        }
        let forgotten: FxHashSet<_> = alternative.forgotten().collect();
        let kept = self.rigid_targets.iter().filter(|(_, individual)| !forgotten.contains(individual));
        kept.map(|&(target, _)| Notice::RigidClassLost(target)).collect()
    }
}

fn arrange(mut outcome: Outcome, is_old_fault: impl Fn(&Removal) -> bool) -> Alternative {
    let is_forgetting = |cause: Cause| matches!(cause, Cause::Forget { .. });
    outcome.removals.sort_by_key(|r| (r.round, is_forgetting(r.demand.cause), r.anchor.or(r.demand.blame)));
    let mut steps: IndexMap<(Cause, bool), Step, FxBuildHasher> = IndexMap::default();
    let mut step_of: FxHashMap<AssertionId, usize> = FxHashMap::default();
    for removal in &outcome.removals {
        let Demand { cause, blame } = removal.demand;
        let parent = match (blame, cause) {
            (Some(blame), _) => step_of.get(&blame).copied(),
            (None, Cause::Forget { rigid: Some(target), .. }) => {
                steps.get_index_of(&(Cause::Request(target), false))
            }
            (None, _) => None,
        };
        let predates = parent.map_or_else(|| is_old_fault(removal), |parent| steps[parent].predates);
        // Old conflicts and those that an insertion brings are two steps.
        let entry = steps.entry((cause, predates && cause == Cause::Conflict));
        step_of.extend(removal.removed.iter().map(|&id| (id, entry.index())));
        entry
            .or_insert(Step { cause, parent, predates, removed: Vec::new() })
            .removed
            .extend_from_slice(&removal.removed);
    }
    let choice = |decision: &Decision| Choice {
        step: decision.options[decision.taken].first().and_then(|id| step_of.get(id)).copied().unwrap_or(0),
        options: decision.options.iter().map(|option| ChoiceOption { removed: option.to_vec() }).collect(),
        taken: decision.taken,
        truncated: decision.truncated,
    };
    let choices = outcome.decisions_in_order().into_iter().map(choice).collect();
    let mut steps: Vec<Step> = steps.into_values().collect();
    steps.iter_mut().for_each(|step| step.removed.sort_unstable());
    Alternative { steps, choices }
}
