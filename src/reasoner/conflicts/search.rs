//! The search for a consistent reason among the assertions that are aside.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::justify::{self, Budget};
use crate::model::AssertionId;
use crate::reasoner::cache::Cache;
use crate::reasoner::consistency::Verdict;
use crate::reasoner::normalise::{Concept, Fact, Node, Role};
use crate::reasoner::{AssertionSet, Goal, Reasoner};

/// What listing the derivations of one goal may cost: at first, and once its repairs have proved too many.
const SHORT_LISTING: Budget = Budget::new(20_000);
const LONG_LISTING: Budget = Budget::new(2_000_000);
/// How many repairs are tried for one goal, and how many individuals their models may have in all.
const MOST_REPAIRS: usize = 256;
const MOST_IN_MODELS: usize = 25_000_000;
/// What the search for repairs may cost in all where it only serves to describe a plan.
const BRIEF_WORK: u64 = 2_000_000;

/// A way to end the conflicts that some assertions aside bring. Every consistent set lies within one.
#[derive(Debug, Clone)]
struct Repair {
    dropped: Vec<AssertionId>,
    verdict: Verdict,
}

#[derive(Debug, Clone)]
struct Repairs {
    aside: Vec<AssertionId>,
    have_models: bool,
    /// The assertions beside which they were found. They serve for any subset of those.
    present: FixedBitSet,
    all: Arc<[Repair]>,
}

/// What the searches so far have shown.
#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    reasons: FxHashMap<Goal, AssertionSet>,
    /// Only the latest are kept, since each has a model.
    repairs: Option<Repairs>,
    /// The assertions aside that have too many repairs.
    hopeless: FxHashSet<Vec<AssertionId>>,
    /// A reasoner with no assertions, which tests whether a set is consistent.
    probe: Option<Box<Reasoner>>,
    /// The count of work after which no further repairs are looked for.
    deadline: Option<u64>,
}

impl Reasoner {
    /// A consistent set that entails a goal which the cache and the tableau do not find.
    pub(in crate::reasoner) fn reason_with_aside(&mut self, goal: Goal) -> Result<Option<AssertionSet>> {
        if !self.may_need_aside(goal) {
            return Ok(None);
        } else if goal == Goal::Contradiction {
            return self.contradiction_with_aside();
        }
        let known = self.aside.as_ref().and_then(|aside| aside.findings.reasons.get(&goal));
        if let Some(known) = known.filter(|known| known.iter().all(|&id| self.is_present(id))) {
            return Ok(Some(known.clone()));
        }
        let aside = self.still_present(&self.with_bearing(|bearing| bearing.on_goal(goal))?);
        let needs_tableau = self.needs_tableau(goal);
        let is_answer = |found: &Option<AssertionSet>| found.is_some() || !needs_tableau;
        let reason = match self.consistent_derivation(goal, &aside, SHORT_LISTING)? {
            Some(found) if is_answer(&found) => found,
            // Many goals share their repairs, whereas each has derivations of its own.
            listed => match self.in_repairs(&aside, needs_tableau, |reasoner| reasoner.reason(goal)) {
                Err(error @ Error::Undecided(_)) if listed.is_none() => {
                    self.consistent_derivation(goal, &aside, LONG_LISTING)?.filter(is_answer).ok_or(error)?
                }
                answer => answer?,
            },
        };
        if let Some((aside, reason)) = self.aside.as_mut().zip(reason.clone()) {
            aside.findings.reasons.insert(goal, reason);
        }
        Ok(reason)
    }

    /// The assertions of a derivation that the cache has with some that are aside, if any are consistent.
    /// None if there are too many derivations to tell.
    fn consistent_derivation(
        &mut self,
        goal: Goal,
        aside: &[AssertionId],
        mut budget: Budget,
    ) -> Result<Option<Option<AssertionSet>>> {
        let stored = self.with_aside(aside, |reasoner| {
            Ok(reasoner.cached(goal).flatten().map(|fact| (fact, reasoner.supporting_assertions(fact))))
        })?;
        let Some((fact, stored)) = stored else { return Ok(Some(None)) };
        if self.is_consistent_set(&stored)? {
            return Ok(Some(Some(stored)));
        }
        let family = self.with_aside(aside, |reasoner| {
            justify::justifications(reasoner, &[fact], &mut budget, &reasoner.control)
        })?;
        for set in family.sets {
            if self.is_consistent_set(&set)? {
                return Ok(Some(Some(set)));
            }
        }
        Ok(family.exhaustive.then_some(None))
    }

    fn is_consistent_set(&mut self, ids: &[AssertionId]) -> Result<bool> {
        let facts = Vec::from_iter(ids.iter().flat_map(|&id| self.cache.told_facts(id)));
        let mut probe = match self.aside.as_mut().and_then(|aside| aside.findings.probe.take()) {
            Some(probe) => probe,
            None => Box::new(self.with_cache(self.cache.emptied()?)?),
        };
        let work = probe.stats();
        let is_consistent = probe.tentatively(|probe| {
            let gained = probe.cache.assume(&facts)?;
            probe.doubt_consistency(&gained);
            probe.is_consistent()
        });
        self.cache.stats.tableau_calls += 1 + probe.stats().tableau_calls - work.tableau_calls;
        self.cache.stats.tableau_steps += probe.stats().tableau_steps - work.tableau_steps;
        self.aside.iter_mut().zip([probe]).for_each(|(aside, probe)| aside.findings.probe = Some(probe));
        is_consistent
    }

    /// A reasoner for the same schema, with a consistent cache and its model.
    fn with_cache(&self, cache: Cache) -> Result<Self> {
        let mut other = Self {
            saturation: Arc::clone(&self.saturation),
            ignores_schema_clashes: self.ignores_schema_clashes,
            ..Self::of_cache(cache, Arc::clone(&self.exactness), Arc::clone(&self.compiler), &self.control)
        };
        other.is_consistent()?;
        Ok(other)
    }

    /// A set with present pending assertions that is inconsistent, and consistent without them.
    fn contradiction_with_aside(&mut self) -> Result<Option<AssertionSet>> {
        let new = self.aside.as_ref().map(|aside| self.still_present(&aside.pending)).unwrap_or_default();
        let sites = if new.is_empty() { Arc::default() } else { self.with_bearing(|own| own.on_pending())? };
        self.tentatively(|reasoner| {
            reasoner.retract(&new)?;
            for site in sites.iter() {
                let conflict = reasoner.in_repairs(&reasoner.still_present(site), false, |reasoner| {
                    reasoner.insert(&new)?;
                    reasoner.conflict()
                })?;
                if conflict.is_some() {
                    return Ok(conflict);
                }
            }
            Ok(None)
        })
    }

    /// The first answer that a question has in a repair of the assertions and some that are aside.
    fn in_repairs<T>(
        &mut self,
        aside: &[AssertionId],
        needs_model: bool,
        mut ask: impl FnMut(&mut Self) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        if aside.is_empty() {
            return Ok(None);
        }
        let repairs = self.repairs(aside, needs_model)?;
        self.with_aside(aside, |reasoner| {
            for Repair { dropped, verdict } in repairs.iter() {
                let answer = reasoner.tentatively(|reasoner| {
                    reasoner.retract(dropped)?;
                    reasoner.adopt_verdict(verdict);
                    ask(reasoner)
                })?;
                if answer.is_some() {
                    return Ok(answer);
                }
            }
            Ok(None)
        })
    }

    fn repairs(&mut self, aside: &[AssertionId], have_models: bool) -> Result<Arc<[Repair]>> {
        let Some(own) = &self.aside else { return Ok(Arc::default()) };
        let fits = |known: &&Repairs| {
            known.aside == aside
                && known.have_models >= have_models
                && self.cache.present().is_subset(&known.present)
        };
        if let Some(known) = own.findings.repairs.as_ref().filter(fits) {
            return Ok(Arc::clone(&known.all));
        }
        let (example, is_hopeless) =
            (own.conflicts[&aside[0]].clone(), own.findings.hopeless.contains(aside));
        let most =
            MOST_REPAIRS.min(MOST_IN_MODELS / if have_models { self.cache.nodes.len() } else { 1 }).max(2);
        let deadline = own.findings.deadline.unwrap_or(u64::MAX);
        let mut search = RepairSearch { aside, have_models, most, deadline, ..RepairSearch::default() };
        let is_whole = !is_hopeless && self.with_aside(aside, |reasoner| search.branch(reasoner))?;
        let is_late = self.stats().work() > deadline;
        let (all, present) = (Arc::from(search.found), self.cache.present().clone());
        let Some(own) = &mut self.aside else { return Ok(all) };
        if !is_whole {
            own.findings.hopeless.extend((!is_late).then(|| aside.into()));
            return Err(self.undecided(example));
        }
        own.findings.repairs =
            Some(Repairs { aside: aside.into(), have_models, present, all: Arc::clone(&all) });
        Ok(all)
    }

    /// Runs work that only describes a plan. It decides no removal, so it leaves a goal undecided sooner.
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let deadline = self.stats().work() + BRIEF_WORK;
        self.aside.iter_mut().for_each(|aside| aside.findings.deadline = Some(deadline));
        let result = work(self);
        self.aside.iter_mut().for_each(|aside| aside.findings.deadline = None);
        result
    }

    /// The individuals that may be members of a class only by some assertion aside.
    pub(in crate::reasoner) fn members_with_aside(&self, concept: Concept) -> Result<Vec<Node>> {
        let needs_tableau = !self.cache_decides(concept);
        if !needs_tableau && !self.touches_atom(concept.atom) {
            return Ok(Vec::new());
        }
        self.with_bearing(|bearing| {
            let mut found =
                Vec::from_iter(bearing.upper.cache.facts.instances(concept.atom).map(|own| own.0));
            for node in self.cache.individuals().filter(|_| needs_tableau) {
                found.extend(bearing.is_affected(Goal::Member(concept, node))?.then_some(node));
            }
            Ok(found)
        })
    }

    /// The same for the neighbours of an individual.
    pub(in crate::reasoner) fn neighbours_with_aside(&mut self, role: Role, node: Node) -> Result<Vec<Node>> {
        let mut found = Vec::new();
        if self.touches_role(role) {
            found = self.with_bearing(|bearing| Ok(bearing.upper.cached_neighbours(role, node).collect()))?;
        }
        if !self.exactness.decides_role(role) {
            let aside = self.still_present(&self.with_bearing(|bearing| bearing.on_region(node))?);
            self.in_repairs(&aside, true, |reasoner| {
                found.extend(reasoner.possible_neighbours(role, node)?);
                Ok(None::<()>)
            })?;
        }
        Ok(found)
    }

    /// The facts that hold by some assertion aside, among those that the cache would lose if it had all
    /// assertions and some were retracted: the given ones, or else all that are aside.
    /// The second list has those that could not be decided.
    pub(in crate::reasoner) fn facts_with_aside(
        &mut self,
        retracted: Option<&[AssertionId]>,
    ) -> Result<[Vec<Fact>; 2]> {
        let candidates = self.with_all_aside(|reasoner, aside| {
            if aside.is_empty() {
                return Ok(Vec::new());
            }
            let before = reasoner.checkpoint();
            reasoner.retract(retracted.unwrap_or(aside))?;
            reasoner.lost_facts(before)
        })?;
        let goals = Vec::from_iter(candidates.into_iter().filter_map(|fact| self.goal_of_fact(fact)));
        self.holding(goals)
    }

    /// The facts that hold only by some assertion aside and by reasoning by cases, and the individuals for
    /// which that could not be decided.
    pub(in crate::reasoner) fn tested_facts_with_aside(&mut self) -> Result<(Vec<Fact>, Vec<Node>)> {
        let (concepts, roles) = self.open_predicates();
        let (mut found, mut undecided) = (Vec::new(), Vec::new());
        let is_needed = self.aside.is_some() && !(concepts.is_empty() && roles.is_empty());
        for node in if is_needed { self.named_individuals() } else { Vec::new() } {
            let aside = self.still_present(&self.with_bearing(|bearing| bearing.on_region(node))?);
            let mut goals = Vec::new();
            let listed = self.in_repairs(&aside, true, |reasoner| {
                let model = reasoner.model()?;
                let possible = concepts.iter().filter(|concept| model.has(node, concept.candidate));
                goals.extend(possible.map(|&concept| Goal::Member(concept, node)));
                for &role in &roles {
                    let others = reasoner.possible_neighbours(role, node)?;
                    goals.extend(others.into_iter().map(|other| Goal::Edge(role, node, other)));
                }
                Ok(None::<()>)
            });
            let [holding, open] = self.holding(FxHashSet::from_iter(goals).into_iter().collect())?;
            found.extend(holding);
            undecided.extend((Self::if_decided(listed)?.is_none() || !open.is_empty()).then_some(node));
        }
        Ok((found, undecided))
    }

    /// The facts of those goals that hold though the cache lacks them, and of those that cannot be decided.
    fn holding(&mut self, goals: Vec<Goal>) -> Result<[Vec<Fact>; 2]> {
        let [mut holding, mut undecided] = [Vec::new(), Vec::new()];
        for goal in goals {
            if self.cached(goal).is_none() {
                match Self::if_decided(self.entails(goal))? {
                    Some(true) => holding.extend(goal.fact()),
                    Some(false) => {}
                    None => undecided.extend(goal.fact()),
                }
            }
        }
        Ok([holding, undecided])
    }

    /// None for a question that conflicts have left undecided.
    pub fn if_decided<T>(answer: Result<T>) -> Result<Option<T>> {
        if let Err(Error::Undecided(_)) = answer { Ok(None) } else { answer.map(Some) }
    }
}

/// Drops one assertion of each conflict in every way, as Reiter's hitting set tree does.
#[derive(Default)]
struct RepairSearch<'a> {
    aside: &'a [AssertionId],
    have_models: bool,
    most: usize,
    deadline: u64,
    dropped: Vec<AssertionId>,
    /// An earlier branch has tried to drop these.
    kept: FxHashSet<AssertionId>,
    branches: usize,
    found: Vec<Repair>,
}

impl RepairSearch<'_> {
    /// Returns false if there are too many. The caller rolls the reasoner back.
    fn branch(&mut self, reasoner: &mut Reasoner) -> Result<bool> {
        let (dropped, mut kept) = (self.dropped.len(), Vec::new());
        let is_whole = 'search: loop {
            if reasoner.stats().work() > self.deadline {
                break false;
            }
            let Some(mut options) = reasoner.conflict()? else { break self.keep(reasoner)? };
            options.retain(|id| !self.kept.contains(id));
            // The last option needs no branch of its own, so a long run of forced ones needs no stack.
            let Some(last) = options.pop() else { break true };
            for option in options {
                self.branches += 1;
                self.dropped.push(option);
                let goes_on = self.branches <= 4 * self.most
                    && reasoner.tentatively(|own| own.retract(&[option]).and_then(|_| self.branch(own)))?;
                self.dropped.pop();
                if !goes_on {
                    break 'search false;
                }
                self.kept.insert(option);
                kept.push(option);
            }
            reasoner.retract(&[last])?;
            self.dropped.push(last);
        };
        self.dropped.truncate(dropped);
        kept.iter().for_each(|id| _ = self.kept.remove(id));
        Ok(is_whole)
    }

    /// Records the present state, which is consistent, unless it has nothing that is aside.
    fn keep(&mut self, reasoner: &mut Reasoner) -> Result<bool> {
        if self.aside.iter().any(|&id| reasoner.cache.is_present(id)) {
            if self.have_models {
                reasoner.model()?;
            }
            self.found
                .push(Repair { dropped: self.dropped.clone(), verdict: reasoner.verdicts.current.clone() });
        }
        Ok(self.found.len() <= self.most)
    }
}
