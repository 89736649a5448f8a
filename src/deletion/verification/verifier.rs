//! Applies a cascade's removals in one go and checks the result, with the search's own reasoner. That also
//! gives what the plan has to say of its result, and what `afresh` is to check.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::deletion::claims::Claims;
use crate::deletion::constraints::{Breach, Instance, Monitor, Suspect};
use crate::deletion::metaproperties::Violation;
use crate::deletion::operators::{Policy, Reason, Trace, is_unremovable};
use crate::deletion::plan::{Cause, Notice};
use crate::deletion::show::show;
use crate::error::{Error, Result};
use crate::explain::justifications::{self, Effort};
use crate::justify::Family;
use crate::model::{Assertion, AssertionId, Term};
use crate::reasoner::{Goal, Reasoner};

/// Up to this many assertions, summed over the alternatives, every constraint instance is checked and
/// not only those that the change puts in doubt.
const CHECK_ALL_UP_TO: usize = 50_000;
/// The part for a fresh reasoner has at most this many assertions of an individual beside those that matter.
const MOST_OWN: usize = 100;

pub(crate) struct Verifier<'a> {
    pub reasoner: &'a mut Reasoner,
    pub monitor: &'a mut Monitor,
    pub policy: &'a Policy<'a>,
    /// Whether or not they held.
    pub asked: &'a [(Goal, Assertion)],
    /// How many alternatives are to be verified.
    pub alternatives: usize,
}

/// What a verified removal leaves.
#[derive(Default)]
pub(crate) struct Verified {
    /// The inferred assertions that no longer hold, if they were asked for.
    pub lost: Vec<Assertion>,
    /// The violations that rightly remain, and that the request has met.
    pub notices: Vec<Notice>,
    /// The old violations that it has not met.
    pub elsewhere: Vec<Violation>,
    pub claims: Claims,
}

/// What the verification of the chosen alternative needs to know of it beside its removals.
pub(crate) struct Chosen {
    forgotten: FxHashSet<Term>,
    /// The violations that it ends, of the individuals that stay.
    ended: Vec<Assertion>,
    wants_lost: bool,
}

impl Chosen {
    pub fn new(trace: &Trace, wants_lost: bool) -> Self {
        let causes = || trace.removals.iter().map(|own| own.reason).map(|Reason { cause, .. }| cause);
        let forgotten: FxHashSet<Term> = causes().filter_map(Cause::forgotten).collect();
        let ended = causes().filter_map(|cause| match cause {
            Cause::Violation(own) if !forgotten.contains(&own.individual) => Some(own.assertion()),
            _ => None,
        });
        Self { ended: ended.collect(), forgotten, wants_lost }
    }
}

pub(crate) fn fault<T>(what: &str) -> Result<T> {
    Err(Error::Limit(format!("the plan failed its verification: {what}")))
}

impl Verifier<'_> {
    /// The result must entail no target, entail what is protected, and have no new conflict and no new
    /// violation that a deletion could remove. On success the reasoner is left as it was.
    pub fn verify(&mut self, removed: &[AssertionId], chosen: Option<&Chosen>) -> Result<Verified> {
        let (policy, start) = (self.policy, self.reasoner.checkpoint());
        let part = chosen.map(|chosen| self.part_to_end(chosen)).transpose()?;
        let wants_lost = chosen.is_some_and(|chosen| chosen.wants_lost);
        let at_stake = if wants_lost { self.reasoner.at_stake(removed)? } else { Vec::new() };
        let losses = self.reasoner.retract(removed)?;
        let mut suspects = self.monitor.after_retraction(self.reasoner, removed, &losses);
        // New assertions may bring a target back, so the targets are checked before they enter.
        for &(goal, target) in self.asked {
            if self.reasoner.entails(goal)? {
                return fault(&format!("{} still holds", show(policy.ontology, target)));
            }
        }
        let (inserts, mut gained) = (!policy.request.insert.is_empty(), Vec::new());
        if inserts {
            let gains = self.reasoner.insert(&policy.request.insert)?;
            gained = self.monitor.after_insertion(self.reasoner, &gains);
        }
        if !self.reasoner.is_consistent()? {
            return fault("the result has a conflict");
        } else if let Some(assertion) = policy.lost_protected(self.reasoner)? {
            return fault(&format!("the protected {} no longer holds", show(policy.ontology, assertion)));
        }
        let touched = Vec::from_iter(suspects.iter().map(|own| own.0).chain(gained.iter().copied()));
        let is_small = policy.ontology.told.len() * self.alternatives <= CHECK_ALL_UP_TO;
        let others = match (is_small || policy.existing.is_none(), inserts) {
            (true, _) => self.monitor.all_instances(self.reasoner)?,
            (false, true) => self.monitor.inexact_instances(self.reasoner)?,
            (false, false) => Vec::new(),
        };
        let old = policy.existing.into_iter().flatten().map(|(&old, _)| old);
        suspects.extend(gained.into_iter().chain(others).chain(old).map(|instance| (instance, None)));
        let mut verified = self.remaining_violations(suspects)?;
        if let Some((chosen, part)) = chosen.zip(part) {
            verified.claims = self.claims(removed, chosen, &touched, part, &verified)?;
        }
        if wants_lost {
            let told: FxHashSet<Assertion> = removed.iter().map(|&id| policy.told(id)).collect();
            verified.lost = self.reasoner.lost_since(start, at_stake)?;
            verified.lost.retain(|assertion| !told.contains(assertion));
        }
        self.reasoner.roll_back(start);
        Ok(verified)
    }

    fn remaining_violations(&mut self, mut suspects: Vec<Suspect>) -> Result<Verified> {
        let (policy, mut verified) = (self.policy, Verified::default());
        let named = self.individuals_of(self.asked.iter().map(|own| own.1));
        suspects.sort_by_key(|suspect| suspect.0);
        suspects.dedup_by_key(|suspect| suspect.0);
        for (instance, blame) in suspects {
            let breach = self.monitor.check(self.reasoner, &policy.ontology.symbols.terms, instance)?;
            let (violation, goal) = match breach {
                Some(Breach::Violation(violation, goal)) => (violation, goal),
                Some(Breach::Orphan(individual))
                    if policy.may_orphan(individual)
                        && policy.regrouping.after.holders(individual).is_empty() =>
                {
                    let Some(id) = policy.mentioning(self.reasoner, individual).next() else { continue };
                    return fault(&format!(
                        "{} is about an individual without an owner",
                        show(policy.ontology, policy.told(id))
                    ));
                }
                _ => continue,
            };
            if policy.leaves(instance, blame.is_some()) {
                match blame.is_some() || named.contains(&violation.individual) {
                    true => verified.notices.push(Notice::Existing(violation)),
                    false => verified.elsewhere.push(violation),
                }
                continue;
            }
            let family = justifications::of_goal(self.reasoner, goal, &Family::NONE, Effort::QUICK)?;
            if !is_unremovable(self.reasoner, policy, goal, &family)? {
                let shown = show(policy.ontology, violation.assertion());
                return fault(&format!("{shown} still violates a dependency"));
            }
            let is_new = policy.has_inserted() && family.sets.iter().all(|set| !set.is_empty());
            verified.notices.push(if is_new {
                Notice::NeedsWitness(violation)
            } else {
                Notice::Unremovable(violation)
            });
        }
        Ok(verified)
    }

    fn individuals_of(&self, assertions: impl Iterator<Item = Assertion>) -> IndexSet<Term, FxBuildHasher> {
        let (symbols, mut all) = (&self.policy.ontology.symbols, IndexSet::default());
        assertions.for_each(|assertion| assertion.individuals(symbols, &mut |own| _ = all.insert(own)));
        all
    }

    /// The assertions from which the targets and the ended violations could follow, and the other assertions
    /// of their individuals and of the inserted ones. The reasoner is as it was before the request.
    fn part_to_end(&mut self, chosen: &Chosen) -> Result<Vec<AssertionId>> {
        let (policy, terms) = (self.policy, &self.policy.ontology.symbols.terms);
        let mut goals = Vec::from_iter(self.asked.iter().map(|own| own.0));
        goals.extend(chosen.ended.iter().filter_map(|&own| self.reasoner.goal(terms, own)));
        let mut part = self.reasoner.module(&goals)?;
        let inserted = policy.request.insert.iter().map(|&id| policy.told(id));
        let named = self.asked.iter().map(|own| own.1).chain(chosen.ended.iter().copied()).chain(inserted);
        for individual in self.individuals_of(named).into_iter().filter(|own| !chosen.forgotten.contains(own))
        {
            part.extend(policy.mentioning(self.reasoner, individual).take(MOST_OWN));
        }
        Ok(part)
    }

    /// The reasoner holds the result. `instances` are those that the change has put in doubt.
    fn claims(
        &mut self,
        removed: &[AssertionId],
        chosen: &Chosen,
        instances: &[Instance],
        mut part: Vec<AssertionId>,
        verified: &Verified,
    ) -> Result<Claims> {
        let Policy { ontology, request, regrouping, .. } = self.policy;
        let told = removed.iter().map(|&id| self.policy.told(id)).filter(|_| !self.monitor.is_empty());
        let mut touched = self.individuals_of(told);
        touched.extend(instances.iter().filter_map(|instance| self.reasoner.term(instance.individual)));
        let mut touched = Vec::from_iter(touched.into_iter().filter(|own| !chosen.forgotten.contains(own)));
        touched.sort_unstable();
        let mut owned = Vec::new();
        for &individual in &touched {
            let Some(node) = self.reasoner.node(individual) else { continue };
            for instance in self.monitor.instances_at(node) {
                let reason = self.monitor.reason(self.reasoner, &ontology.symbols.terms, instance)?;
                let is_owned = self.monitor.is_relative(instance) && self.monitor.is_in_force(instance);
                // A blank part that has no assertion left is forgotten without a step.
                let is_checked = self.policy.may_orphan(individual)
                    && !regrouping.concerns(individual)
                    && self.policy.mentioning(self.reasoner, individual).next().is_some();
                owned.extend((is_owned && is_checked).then_some(individual));
                part.extend(reason);
            }
        }
        // Under a repair, the neighbours of what goes must be consistent by now.
        if request.repair {
            for individual in self.individuals_of(removed.iter().map(|&id| self.policy.told(id))) {
                part.extend(self.policy.mentioning(self.reasoner, individual).take(MOST_OWN));
            }
        }
        part.sort_unstable();
        part.dedup();
        let left =
            verified.notices.iter().filter_map(Notice::violation).chain(verified.elsewhere.iter().copied());
        Ok(Claims {
            removed: removed.into(),
            targets: self.asked.iter().map(|own| own.1).collect(),
            inserted: request.insert.clone(),
            restated: Vec::new(),
            repairs: request.repair,
            enforced: self.monitor.enforced().clone(),
            regrouping: regrouping.clone(),
            touched,
            excused: left.map(|own| (own.dependency, own.individual)).collect(),
            owned,
            part,
        })
    }
}
