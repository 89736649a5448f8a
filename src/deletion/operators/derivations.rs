//! The goals of a round as one proof graph, which gains the tableau's refutations as tests find them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::policy::Policy;
use super::round::Reason;
use crate::deletion::plan::Cause;
use crate::error::{Error, Result};
use crate::justify::{Budget, Cardinality, Circuit, ProofGraph, Set, Tester, Weight};
use crate::model::AssertionId;
use crate::reasoner::{Excess, Exclusion, Goal, LargeConflicts, Premises, ProofFact, Reasoner};

/// What the tests may cost once the search for the cheapest deletion is given up, in units of
/// `Stats::work`, and in multiples of what the first test cost.
const LAST_RESORT: u64 = 50_000_000;
const LAST_RESORT_TESTS: u64 = 100;

/// Large conflicts are unfolded if that takes no more steps than this, or than the second once their
/// exclusions have proved too little. The tests must reach all three ways.
const UNFOLDED_AT_ONCE: usize = if cfg!(test) { 0 } else { 50_000 };
const UNFOLDED_AT_NEED: usize = if cfg!(test) { 16 } else { 500_000 };

/// What a round has to end. A tag is a position in `goals` and in `reasons`.
#[derive(Debug, Default)]
pub(super) struct Problem {
    pub goals: Vec<Goal>,
    pub reasons: Vec<Reason>,
    /// The removable part of each justification that is listed, with its goal's tag.
    pub listed: Vec<(Set, usize)>,
    /// The tags of the other goals, in order.
    pub unlisted: Vec<usize>,
}

/// The assertions that may be removed for a target.
type Confinement = Arc<FxHashSet<AssertionId>>;

impl Problem {
    fn confinement<'a>(&self, tag: usize, policy: &'a Policy<'_>) -> Option<&'a Confinement> {
        let Cause::Request(target) = self.reasons[tag].cause else { return None };
        policy.request.confined.get(&target)
    }

    /// The proof graph does not tell which goal an assertion is removed for, so it keeps to what the
    /// confinements of all unlisted goals allow. This says whether that can rule out a deletion.
    pub fn is_narrowed(&self, policy: &Policy<'_>) -> bool {
        let Some(one) = self.unlisted.iter().find_map(|&tag| self.confinement(tag, policy)) else {
            return false;
        };
        !(0..self.goals.len()).all(|tag| {
            self.confinement(tag, policy).is_some_and(|other| Arc::ptr_eq(one, other) || one == other)
        })
    }
}

/// An assertion is as good as protected if it would forget an individual that has a protected one.
pub(super) fn weights(
    policy: &Policy<'_>,
    reasoner: &Reasoner,
    confinements: &[&Confinement],
) -> impl Fn(AssertionId) -> Weight {
    move |id| {
        let takes_protected =
            || policy.widened(reasoner, &Set::from_slice(&[id])).iter().any(|&id| policy.is_protected(id));
        let is_outside = confinements.iter().any(|allowed| !allowed.contains(&id));
        if is_outside || policy.is_fixed(id) || policy.has_protected() && takes_protected() {
            Weight::PROTECTED
        } else if policy.is_rigid(id) {
            Weight::RIGID
        } else {
            Weight::PLAIN
        }
    }
}

pub(super) struct Derivations<'a> {
    reasoner: &'a mut Reasoner,
    policy: &'a Policy<'a>,
    problem: &'a Problem,
    graph: ProofGraph<ProofFact>,
    /// Those of which the graph has only some derivations.
    large: LargeConflicts,
    /// An assertion may be removed only if it is in all of these.
    confinements: Vec<&'a Confinement>,
    /// For the search for the cheapest deletion, in units of `Stats::work`.
    budget: &'a mut Budget,
    /// The work since that was spent, and the most that one test took.
    overdraft: u64,
    dearest_test: u64,
}

impl<'a> Derivations<'a> {
    pub fn new(
        reasoner: &'a mut Reasoner,
        policy: &'a Policy<'a>,
        problem: &'a Problem,
        budget: &'a mut Budget,
    ) -> Result<Self> {
        let mut confinements =
            Vec::from_iter(problem.unlisted.iter().filter_map(|&tag| problem.confinement(tag, policy)));
        confinements.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let (mut graph, mut facts) = (ProofGraph::default(), Vec::new());
        let mut large = LargeConflicts::default();
        for &tag in &problem.unlisted {
            let goal = problem.goals[tag];
            reasoner.prepare(goal)?;
            match reasoner.cached(goal) {
                _ if goal == Goal::Conflict => {
                    large = Some(reasoner.large_conflicts())
                        .filter(|large| large.steps > UNFOLDED_AT_ONCE)
                        .unwrap_or_default();
                    let weigh = &weights(policy, reasoner, &confinements);
                    reasoner
                        .local_exclusions(&large)
                        .iter()
                        .for_each(|own| graph.forbid_two(own, tag, weigh));
                    let others =
                        reasoner.clashes().into_iter().filter(|clash| !large.clashes.contains(clash));
                    facts.extend(others.map(|clash| (clash, tag)))
                }
                Some(None) => graph.forbid_together(&[], &[], tag),
                fact => facts.extend(fact.flatten().map(|fact| (fact, tag))),
            }
        }
        // An assertion that has to go for one goal may go whatever the others are confined to.
        for (set, tag) in problem.listed.iter().filter(|entry| entry.0.len() == 1) {
            graph.forbid_assertions(set, *tag, &weights(policy, reasoner, &[]));
        }
        for (set, tag) in problem.listed.iter().filter(|entry| entry.0.len() != 1) {
            graph.forbid_assertions(set, *tag, &weights(policy, reasoner, &confinements));
        }
        graph.forbid_each(reasoner, &facts, &policy.control)?;
        graph.unfold(reasoner, &weights(policy, reasoner, &confinements), &policy.control)?;
        Ok(Self {
            reasoner,
            policy,
            problem,
            graph,
            large,
            confinements,
            budget,
            overdraft: 0,
            dearest_test: 0,
        })
    }

    pub fn reasoner(&self) -> &Reasoner {
        self.reasoner
    }

    /// The tags of the goals that may have derivations which the graph lacks.
    fn open(&self) -> impl Iterator<Item = usize> {
        let is_known = |tag: usize| {
            let goal = self.problem.goals[tag];
            let is_unfolded = goal != Goal::Conflict || self.large.clashes.is_empty();
            self.graph.is_whole() && is_unfolded && self.reasoner.is_exact(goal)
        };
        self.problem.unlisted.iter().copied().filter(move |&tag| !is_known(tag))
    }

    pub fn needs_tests(&self) -> bool {
        self.open().next().is_some()
    }

    /// Adds the derivations that outlast some removed assertions.
    fn learn(
        &mut self,
        found: Vec<(Premises, usize)>,
        exclusions: &[Exclusion],
        removed: &[u32],
    ) -> Result<()> {
        let (reasoner, graph) = (&*self.reasoner, &mut self.graph);
        let weigh = &weights(self.policy, reasoner, &self.confinements);
        if let Some(&(_, tag)) = found.first().filter(|first| self.problem.goals[first.1] == Goal::Conflict) {
            exclusions.iter().for_each(|own| graph.forbid_two(own, tag, weigh));
            if self.large.steps <= UNFOLDED_AT_NEED {
                let mut clashes = Vec::from_iter(std::mem::take(&mut self.large).clashes);
                clashes.sort_unstable();
                clashes.chunks(1).for_each(|clash| graph.forbid_together(clash, &[], tag));
            }
        }
        for (premises, tag) in &found {
            if premises.is_aside || premises.facts.iter().any(|fact| self.large.clashes.contains(fact)) {
                graph.forbid_assertions(&premises.assertions, *tag, weigh);
                continue;
            }
            let count =
                |excess| Cardinality { needed: Excess::needed(excess), members: reasoner.counted(excess) };
            graph.forbid_together(&premises.facts, &Vec::from_iter(premises.counts.iter().map(count)), *tag);
        }
        graph.unfold(reasoner, weigh, &self.policy.control)?;
        // The facts may not have been unfolded, and a count may have other members than the test saw.
        if graph.circuit().is_ended_by(removed) {
            found
                .iter()
                .for_each(|(premises, tag)| graph.forbid_assertions(&premises.assertions, *tag, weigh));
        }
        Ok(())
    }

    fn charge(&mut self, work: u64) -> Result<()> {
        self.dearest_test = self.dearest_test.max(work);
        if !self.budget.spend(work as usize) {
            self.overdraft += work;
        }
        if self.overdraft > LAST_RESORT.max(LAST_RESORT_TESTS * self.dearest_test) {
            return Err(Error::Limit("no deletion was found within the budget: each one that was tried left a target entailed, or the knowledge base inconsistent".into()));
        }
        Ok(())
    }
}

impl Tester for Derivations<'_> {
    fn known(&self) -> &Circuit {
        self.graph.circuit()
    }

    fn suffices(&mut self, removed: &[u32]) -> Result<bool> {
        let (open, goals) = (Vec::from_iter(self.open()), &self.problem.goals);
        let (before, mut found, mut exclusions) = (self.reasoner.stats().work(), Vec::new(), Vec::new());
        self.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            for tag in open {
                found.extend(reasoner.premises(goals[tag])?.into_iter().map(|premises| (premises, tag)));
                // The conflict has the first tag, and while it holds so does every other goal.
                if goals[tag] == Goal::Conflict && !found.is_empty() {
                    if self.large.steps > UNFOLDED_AT_NEED {
                        exclusions = reasoner.whole_exclusions(&reasoner.large_conflicts());
                    }
                    break;
                }
            }
            Ok(())
        })?;
        // Each test also takes a few passes over the graph.
        self.charge(self.reasoner.stats().work() - before + self.known().size() as u64 / 2)?;
        let suffices = found.is_empty();
        self.learn(found, &exclusions, removed)?;
        Ok(suffices)
    }

    fn is_spent(&self) -> bool {
        self.budget.is_spent()
    }
}
