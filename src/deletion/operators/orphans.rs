//! Forgetting whoever has lost the last owner. This leaves no choice, and comes before the violations of a
//! round so that no deletion is spent on an individual that goes anyway.

use rustc_hash::FxHashSet;

use super::dead_end::Attempt;
use super::round::{Reason, Round};
use super::state::State;
use super::trace::Trace;
use crate::deletion::constraints::{Doubted, Suspect};
use crate::deletion::plan::Cause;
use crate::error::Result;

/// The waves before this one are those of the round's own forgetting.
const FIRST_WAVE: u32 = 3;

impl State<'_> {
    /// Forgets the individuals that have lost their last owner, then those that they owned, and so on. It takes
    /// the instances of ownership out of both lists, and adds to `suspects` what it puts in doubt.
    pub(super) fn forget_orphans(
        &mut self,
        round: &Round,
        suspects: &mut Vec<Suspect>,
        unblamed: &mut Vec<Suspect>,
        trace: &mut Trace,
    ) -> Attempt<()> {
        let mut owned = [self.take_owned(suspects), self.take_owned(unblamed)].concat();
        let mut unsure = Vec::from_iter(round.released.iter().map(|&member| (member, None)));
        for wave in FIRST_WAVE.. {
            let mut orphans = self.plain_orphans(owned, &mut unsure)?;
            // This looks at all owners of owners, so it waits until the plain orphans have run out.
            if orphans.is_empty() {
                orphans = self.stranded(std::mem::take(&mut unsure))?;
            }
            if orphans.is_empty() {
                break;
            }
            let reason = |(individual, blame): Doubted| {
                let link = blame.map(|id| self.policy.told(id));
                Reason { cause: Cause::Orphan { individual, link }, blame }
            };
            let reasons = orphans.into_iter().map(reason).collect();
            let removed = self.forgetting(round, wave, FxHashSet::default()).run(reasons, trace)?;
            self.budget.charge(removed.len());
            let mut doubted = self.retract(round, &removed)?;
            owned = self.take_owned(&mut doubted);
            suspects.append(&mut doubted);
        }
        Ok(())
    }

    fn take_owned(&self, suspects: &mut Vec<Suspect>) -> Vec<Suspect> {
        suspects.extract_if(.., |own| self.monitor.is_relative(own.0)).collect()
    }

    /// The suspects that have no owner and are in no list. It adds the others, and the members of all, to `unsure`.
    fn plain_orphans(
        &mut self,
        mut suspects: Vec<Suspect>,
        unsure: &mut Vec<Doubted>,
    ) -> Result<Vec<Doubted>> {
        let (policy, mut orphans) = (self.policy, Vec::new());
        suspects.retain(|suspect| self.monitor.is_in_force(suspect.0));
        suspects.sort_by_key(|suspect| suspect.0);
        for same in suspects.chunk_by(|a, b| a.0 == b.0) {
            let (instance, blame) = same[0];
            let Some(individual) = self.reasoner.term(instance.individual) else { continue };
            let members = policy.regrouping.before.members(individual);
            unsure.extend(members.iter().map(|&member| (member, blame)));
            if !self.may_orphan(individual) {
                continue;
            }
            let breach = self.monitor.check(self.reasoner, &policy.ontology.symbols.terms, instance)?;
            match breach.is_some() && policy.regrouping.after.holders(individual).is_empty() {
                true => orphans.push((individual, blame)),
                false => unsure.extend(same.iter().map(|suspect| (individual, suspect.1))),
            }
        }
        Ok(orphans)
    }

    fn stranded(&mut self, mut unsure: Vec<Doubted>) -> Result<Vec<Doubted>> {
        unsure.retain(|own| self.may_orphan(own.0));
        let Some(owners) = self.policy.owners(self.reasoner, self.monitor) else {
            return Ok(Vec::new());
        };
        let (mut stranded, work) = owners.stranded(self.reasoner, &unsure)?;
        self.budget.charge(work);
        stranded.retain(|own| self.may_orphan(own.0));
        Ok(stranded)
    }
}
