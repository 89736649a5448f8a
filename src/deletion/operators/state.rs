//! The ABox in the course of a cascade, and the steps that change it.

use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::component::{Assumptions, Components};
use super::dead_end::{Attempt, DeadEnd};
use super::forgetting::Forgetting;
use super::policy::Policy;
use super::round::{Reason, Round, Then};
use super::trace::{Decision, Removal, Trace};
use crate::deletion::constraints::{Breach, Instance, Monitor, Suspect};
use crate::deletion::plan::Cause;
use crate::deletion::request::OnConflict;
use crate::document::TermSet;
use crate::error::Result;
use crate::justify::Set;
use crate::model::{AssertionId, Term};
use crate::reasoner::{Checkpoint, Goal, Reasoner};

/// The set S of Def. 10: the assertions that are present in the reasoner.
pub(crate) struct State<'a> {
    pub reasoner: &'a mut Reasoner,
    pub monitor: &'a mut Monitor,
    pub policy: &'a Policy<'a>,
    pub budget: Budget,
    pub(super) assumptions: &'a Assumptions,
    forgotten: TermSet,
}

impl<'a> State<'a> {
    pub fn new(
        reasoner: &'a mut Reasoner,
        monitor: &'a mut Monitor,
        policy: &'a Policy<'a>,
        assumptions: &'a Assumptions,
    ) -> Self {
        Self {
            reasoner,
            monitor,
            policy,
            assumptions,
            budget: Budget::new(policy.request.all),
            forgotten: TermSet::default(),
        }
    }

    pub fn checkpoint(&self) -> (Checkpoint, usize) {
        (self.reasoner.checkpoint(), self.forgotten.len())
    }

    pub fn roll_back(&mut self, (checkpoint, forgotten): (Checkpoint, usize)) {
        self.reasoner.roll_back(checkpoint);
        self.forgotten.truncate(forgotten);
    }

    pub fn is_spent(&self) -> bool {
        self.budget.is_spent(self.reasoner)
    }

    pub(super) fn components(&self) -> Components<'_> {
        Components { policy: self.policy, reasoner: self.reasoner, assumptions: self.assumptions }
    }

    /// Removes the withdrawn assertions. Returns the first round, still without its deletions.
    pub(super) fn start(&mut self, trace: &mut Trace) -> Attempt<Round> {
        let policy = self.policy;
        let then = match policy.existing {
            _ if !policy.request.insert.is_empty() => Then::Insert,
            None => Then::CheckAll,
            Some(_) => Then::Nothing,
        };
        let (old, released) =
            (policy.existing.filter(|_| !policy.request.leaves_violations()), policy.regrouping.released());
        let mut suspects: Vec<Suspect> = old.into_iter().flatten().map(|(&old, _)| (old, None)).collect();
        suspects.sort_unstable();
        let mut removed = Set::from_slice(&policy.request.withdrawn);
        removed.retain(|id| self.reasoner.is_present(*id) && !policy.is_inserted(*id));
        removed.sort_unstable();
        removed.dedup();
        if removed.is_empty() {
            return Ok(Round { released, suspects, then, ..Round::default() });
        } else if let Some(&id) = removed.iter().find(|&&id| policy.is_protected(id)) {
            return Err(DeadEnd::WithdrawsProtected(id).into());
        }
        suspects.extend(self.retract(&Round::default(), &removed)?);
        if then == Then::Nothing {
            // A split hands each suspect to one part and hides it from later rounds, which is right
            // only for those that are violated already.
            let owned = Vec::from_iter(suspects.extract_if(.., |own| self.monitor.is_relative(own.0)));
            suspects =
                self.breaches(suspects)?.into_iter().map(|(suspect, _)| suspect).chain(owned).collect();
        }
        let withdrawn_rigid = removed.iter().copied().filter(|&id| policy.forgets(id).is_some()).collect();
        trace.cost = policy.cost(&removed);
        let reason = Reason { cause: Cause::Withdrawn, blame: None };
        trace.removals.push(Removal { round: 0, wave: 0, reason, removed, anchor: None });
        Ok(Round { withdrawn_rigid, released, suspects, then, ..Round::default() })
    }

    /// `Del ∪ RigidDel` of Def. 7, for the deletion that takes the given option of each component.
    /// It records each assertion in the trace, under the first reason that needs it.
    pub(super) fn widen(
        &mut self,
        round: &Round,
        deletion: &[usize],
        trace: &mut Trace,
    ) -> Attempt<Vec<AssertionId>> {
        let mut removed: Vec<AssertionId> = Vec::new();
        let mut recorded = FxHashSet::default();
        for (component, &taken) in round.components.iter().zip(deletion) {
            let (option, first) = (&component.options[taken], trace.removals.len());
            for &(ref set, reason) in &component.justifications {
                let hits = set.iter().copied().filter(|id| option.binary_search(id).is_ok());
                let fresh: Set = hits.clone().filter(|&id| recorded.insert(id)).collect();
                match trace.removals[first..].last_mut() {
                    Some(last) if last.reason.cause == reason.cause => last.removed.extend(fresh),
                    _ => trace.removals.push(Removal {
                        round: round.number,
                        wave: 0,
                        reason,
                        removed: fresh,
                        anchor: hits.min(),
                    }),
                }
            }
            removed.extend_from_slice(option);
            if component.options.len() > 1 || component.truncated {
                let (options, truncated) = (component.options.to_vec(), component.truncated);
                trace.decisions.push(Decision { round: round.number, options, taken, truncated });
            }
        }
        trace.cost = trace.cost + self.policy.cost(&removed);
        let rigid = removed.iter().filter_map(|&id| self.rigid_forgetting(id));
        let forget: Vec<Reason> = round.forget.iter().copied().chain(rigid).collect();
        removed.extend(self.forgetting(round, 1, recorded).run(forget, trace)?);
        Ok(removed)
    }

    /// The forgetting that the loss of a told assertion brings about, if it is rigid.
    fn rigid_forgetting(&self, id: AssertionId) -> Option<Reason> {
        let cause = Cause::Forget { individual: self.policy.forgets(id)?, rigid: Some(self.policy.told(id)) };
        Some(Reason { cause, blame: Some(id) })
    }

    pub(super) fn forgetting(
        &mut self,
        round: &Round,
        wave: u32,
        recorded: FxHashSet<AssertionId>,
    ) -> Forgetting<'_> {
        let Self { policy, reasoner, forgotten, .. } = self;
        Forgetting { policy, reasoner, forgotten, recorded, round: round.number, wave }
    }

    /// Returns the next round, with the constraint instances to check as its suspects.
    pub(super) fn remove(&mut self, round: &Round, removed: &[AssertionId]) -> Result<Round> {
        self.budget.charge(10 + removed.len() + round.components.len());
        let doubted = self.retract(round, removed)?;
        Ok(Round {
            number: round.number + 1,
            suspects: [&round.suspects[..], &doubted].concat(),
            shared_out: round.shared_out.clone(),
            ..Round::default()
        })
    }

    /// Returns the constraint instances that it puts in doubt.
    pub(super) fn retract(&mut self, round: &Round, removed: &[AssertionId]) -> Result<Vec<Suspect>> {
        let losses = self.reasoner.retract(removed)?;
        let mut doubted = self.monitor.after_retraction(self.reasoner, removed, &losses);
        doubted.retain(|suspect| !round.shared_out.iter().any(|split| split.contains(&suspect.0)));
        Ok(doubted)
    }

    /// Adds the request's new assertions. All checks wait until the next round has repaired their conflicts.
    pub(super) fn insert(&mut self, round: &Round, next: &mut Round) -> Attempt<()> {
        let gains = self.reasoner.insert(&self.policy.request.insert)?;
        if self.policy.checks_insertions
            && let Some(conflict) = self.reasoner.reason(Goal::Contradiction)?
        {
            return Err(DeadEnd::Contradicts(conflict).into());
        }
        next.then = match self.policy.existing {
            Some(_) => Then::CheckInserted(self.monitor.after_insertion(self.reasoner, &gains)),
            None => Then::CheckAll,
        };
        next.withdrawn_rigid.clone_from(&round.withdrawn_rigid);
        next.released.clone_from(&round.released);
        Ok(())
    }

    /// The goal of ending the contradictions that the cache's own conflicts do not show, if they may be ended.
    pub(super) fn hidden_contradictions(&self) -> Option<(Goal, Reason)> {
        let may_be =
            self.policy.request.on_conflict == OnConflict::Replace && self.reasoner.aside_version().is_some();
        may_be.then_some((Goal::Contradiction, Reason { cause: Cause::Conflict, blame: None }))
    }

    /// `ViolatedDep` of Def. 6, as goals. It uses up the suspects of `next`, and first forgets whoever has
    /// lost a withdrawn rigid class or the last owner.
    pub(super) fn violations(
        &mut self,
        round: &Round,
        next: &mut Round,
        trace: &mut Trace,
    ) -> Attempt<Vec<(Goal, Reason)>> {
        let mut suspects = std::mem::take(&mut next.suspects);
        suspects.extend(self.forget_withdrawn(round, trace)?);
        let unblamed: Vec<Instance> = match &round.then {
            Then::CheckAll => self.monitor.all_instances(self.reasoner)?,
            Then::CheckInserted(touched) => {
                [&touched[..], &self.monitor.inexact_instances(self.reasoner)?].concat()
            }
            Then::Nothing | Then::Insert => Vec::new(),
        };
        self.budget.charge(unblamed.len());
        let mut unblamed = Vec::from_iter(unblamed.into_iter().map(|instance| (instance, None)));
        self.forget_orphans(round, &mut suspects, &mut unblamed, trace)?;
        if let Some(assertion) = self.policy.lost_protected(self.reasoner)? {
            return Err(DeadEnd::LosesProtected(assertion).into());
        }
        suspects.append(&mut unblamed);
        let mut goals = Vec::new();
        for ((instance, blame), breach) in self.breaches(suspects)? {
            if let Breach::Violation(violation, goal) = breach {
                next.violated.push(instance);
                goals.push((goal, Reason { cause: Cause::Violation(violation), blame }));
            }
        }
        Ok(goals)
    }

    /// Whether it is still there, and would be forgotten without an owner.
    pub(super) fn may_orphan(&self, individual: Term) -> bool {
        self.policy.may_orphan(individual) && !self.forgotten.contains(&individual)
    }

    /// Forgets the individuals whose withdrawn rigid assertions are no longer entailed.
    fn forget_withdrawn(&mut self, round: &Round, trace: &mut Trace) -> Attempt<Vec<Suspect>> {
        let mut reasons = Vec::new();
        for &id in &round.withdrawn_rigid {
            let goal = self.reasoner.goal(&self.policy.ontology.symbols.terms, self.policy.told(id));
            if !goal.map_or(Ok(false), |goal| self.reasoner.entails(goal))? {
                reasons.extend(self.rigid_forgetting(id));
            }
        }
        if reasons.is_empty() {
            return Ok(Vec::new());
        }
        let removed = self.forgetting(round, 2, FxHashSet::default()).run(reasons, trace)?;
        Ok(self.retract(round, &removed)?)
    }

    /// The suspects that are violated and that the request does not leave. Of those with the same
    /// instance, the first counts.
    pub fn breaches(&mut self, mut suspects: Vec<Suspect>) -> Result<Vec<(Suspect, Breach)>> {
        suspects.sort_by_key(|suspect| suspect.0);
        suspects.dedup_by_key(|suspect| suspect.0);
        let mut found = Vec::new();
        for suspect @ (instance, blame) in suspects {
            if self.monitor.is_relative(instance) || !self.policy.leaves(instance, blame.is_some()) {
                let breach =
                    self.monitor.check(self.reasoner, &self.policy.ontology.symbols.terms, instance)?;
                found.extend(breach.map(|breach| (suspect, breach)));
            }
        }
        Ok(found)
    }
}
