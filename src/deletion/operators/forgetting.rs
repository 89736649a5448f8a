//! Forgetting: an individual loses every assertion that mentions it (Def. 7), and so do its aliases, the
//! blank individuals that only it reached and the statements about it.

use rustc_hash::FxHashSet;

use super::dead_end::{Attempt, DeadEnd};
use super::policy::Policy;
use super::round::Reason;
use super::trace::{Removal, Trace};
use crate::deletion::plan::Cause;
use crate::document::{Remnant, TermSet};
use crate::justify::Set;
use crate::model::{AssertionId, Term};
use crate::reasoner::Reasoner;

/// The forgetting of some individuals at once.
pub(super) struct Forgetting<'a> {
    pub policy: &'a Policy<'a>,
    pub reasoner: &'a Reasoner,
    /// All that the cascade has forgotten so far.
    pub forgotten: &'a mut TermSet,
    /// The assertions that the trace has already, though they are still present.
    pub recorded: FxHashSet<AssertionId>,
    pub round: u32,
    /// Counts from 1 within the round.
    pub wave: u32,
}

impl Forgetting<'_> {
    /// Records and returns the assertions that go with the individuals of some reasons.
    pub fn run(mut self, mut reasons: Vec<Reason>, trace: &mut Trace) -> Attempt<Vec<AssertionId>> {
        let (policy, start, first) = (self.policy, self.forgotten.len(), trace.removals.len());
        reasons.retain(|reason| reason.cause.forgotten().is_some_and(|own| self.forgotten.insert(own)));
        let mut causes = self.aliases(start);
        let individuals = Vec::from_iter(self.forgotten[start..].iter().copied());
        let remnants =
            policy.remains.follow(&individuals, self.forgotten, |node| policy.is_inserted_blank(node));
        causes.extend(remnants.into_iter().map(
            |Remnant { node: individual, of, is_reifier }| match is_reifier {
                true => Cause::Reifier { individual, of },
                false => Cause::Part { individual, of },
            },
        ));

        // What goes along comes in a later wave, so that the plan lists it after its individual.
        let direct = reasons.into_iter().map(|reason| (reason, 2 * self.wave - 1));
        let along = causes.into_iter().map(|cause| (Reason { cause, blame: None }, 2 * self.wave));
        for (reason, wave) in direct.chain(along) {
            let Some(individual) = reason.cause.forgotten() else { continue };
            let mentioning = policy.mentioning(self.reasoner, individual);
            let in_graph = policy.remains.stated_in(policy.ontology, individual, self.forgotten).into_iter();
            let removed: Set = mentioning
                .chain(in_graph.filter(|&id| self.reasoner.is_present(id) && !policy.is_fixed(id)))
                .filter(|&id| self.recorded.insert(id))
                .collect();
            // A list cell, for one, is no individual and needs no step.
            if !removed.is_empty() || !matches!(reason.cause, Cause::Part { .. } | Cause::Reifier { .. }) {
                trace.removals.push(Removal { round: self.round, wave, reason, removed, anchor: None });
            }
        }
        let all = Vec::from_iter(trace.removals[first..].iter().flat_map(|own| own.removed.iter().copied()));
        trace.cost = trace.cost + policy.cost(&all);
        match all.iter().find(|&&id| policy.is_protected(id)) {
            Some(&id) => Err(DeadEnd::ForgetsProtected(id).into()),
            None => Ok(all),
        }
    }

    /// Adds the other names of those that were forgotten from a position on.
    fn aliases(&mut self, start: usize) -> Vec<Cause> {
        let (mut causes, mut seen) = (Vec::new(), FxHashSet::<Term>::default());
        for position in start..self.forgotten.len() {
            let of = self.forgotten[position];
            let names = self.policy.aliases.names(of);
            if names.first().is_some_and(|&least| seen.insert(least)) {
                let others = names
                    .iter()
                    .filter(|&&name| !self.policy.remains.is_shape(name) && self.forgotten.insert(name));
                causes.extend(others.map(|&individual| Cause::Alias { individual, of }));
            }
        }
        causes
    }
}
