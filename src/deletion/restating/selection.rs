//! Adds lost inferences to the result of a plan one at a time, each if it is safe beside those before it.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::deletion::constraints::{Baseline, Breach, Followed, Instance, Monitor, Trigger, Triggers};
use crate::deletion::metaproperties::{Metaproperties, Violation};
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId, ClassId, Ontology};
use crate::reasoner::{FactId, Goal, Node, Reasoner};

/// Why an assertion cannot be stated.
#[derive(Debug, Clone, Copy)]
pub(super) enum Obstacle {
    Conflict,
    /// A target or a removed assertion would follow.
    Entails(Assertion),
    Violates(Violation),
}

/// The entailments that must not come back, found by the facts that an insertion gains.
struct Barred {
    goals: Vec<(Goal, Assertion)>,
    triggers: Triggers,
    /// Positions in `goals`, by their trigger and their first individual.
    exact: FxHashMap<(u32, Node), Vec<usize>>,
    /// Those that the cache does not decide.
    inexact: Vec<usize>,
}

impl Barred {
    fn new(reasoner: &Reasoner, goals: Vec<(Goal, Assertion)>) -> Self {
        let mut triggers: IndexSet<Trigger, FxBuildHasher> = IndexSet::default();
        let (mut exact, mut inexact) = (FxHashMap::<_, Vec<usize>>::default(), Vec::new());
        for (position, &(goal, _)) in goals.iter().enumerate() {
            let (trigger, node) = match goal {
                Goal::Member(concept, node) if reasoner.is_exact(goal) => {
                    (Trigger::Member(concept.atom), node)
                }
                Goal::Edge(role, node, _) if reasoner.is_exact(goal) => (Trigger::Edge(role), node),
                _ => {
                    inexact.push(position);
                    continue;
                }
            };
            exact.entry((triggers.insert_full(trigger).0 as u32, node)).or_default().push(position);
        }
        Self { goals, triggers: Triggers::new(triggers.into_iter().map(|own| vec![own])), exact, inexact }
    }

    /// Those that may hold after an insertion.
    fn touched(&self, reasoner: &Reasoner, gains: &[FactId]) -> Vec<(Goal, Assertion)> {
        let (mut keys, mut followed) = (FxHashSet::default(), Followed::default());
        for &fact in gains {
            self.triggers
                .fire(reasoner, fact, &mut followed, |trigger, node| _ = keys.insert((trigger, node)));
        }
        let mut positions = Vec::from_iter(keys.iter().filter_map(|key| self.exact.get(key)).flatten());
        positions.sort_unstable();
        positions.into_iter().chain(&self.inexact).map(|&position| self.goals[position]).collect()
    }
}

pub(super) struct Selection<'a> {
    reasoner: &'a mut Reasoner,
    ontology: &'a Ontology,
    barred: Barred,
    monitor: Monitor,
    /// The instances that the plan's result violates anyway.
    violated: FxHashSet<Instance>,
    stated: Vec<AssertionId>,
}

impl<'a> Selection<'a> {
    /// The reasoner holds the result of the plan. `deleted` has the targets and the removed assertions. Those
    /// of them that still hold, as a withdrawn one can, bar nothing.
    pub fn new(
        reasoner: &'a mut Reasoner,
        ontology: &'a Ontology,
        metaproperties: &Metaproperties,
        deleted: Vec<(Goal, Assertion)>,
    ) -> Result<Self> {
        let mut barred = Vec::new();
        for entry in deleted {
            barred.extend((!reasoner.entails(entry.0)?).then_some(entry));
        }
        // An insertion takes nobody's owner.
        let dependencies = Metaproperties { ownership: Vec::new(), ..metaproperties.clone() };
        let mut baseline = Baseline::new(reasoner, ontology, &dependencies)?;
        baseline.refresh(reasoner, &ontology.symbols.terms)?;
        let violated = baseline.violations.into_iter().flatten().map(|(instance, _)| instance).collect();
        let barred = Barred::new(reasoner, barred);
        Ok(Self { reasoner, ontology, barred, monitor: baseline.monitor, violated, stated: Vec::new() })
    }

    /// Rigid classes first, then specific before general. An assertion gives more new facts than one that
    /// follows from it, so their number stands for how specific it is.
    pub fn in_order(&mut self, candidates: Vec<AssertionId>, rigid: &[ClassId]) -> Result<Vec<AssertionId>> {
        let mut keyed = Vec::new();
        for id in candidates {
            let is_rigid = matches!(self.ontology.told[id as usize], Assertion::Class(class, _) if rigid.contains(&class));
            let gains = self.reasoner.tentatively(|reasoner| Ok(reasoner.insert(&[id])?.len()))?;
            keyed.push(((!is_rigid, Reverse(gains)), id));
        }
        keyed.sort_by_key(|entry| entry.0);
        Ok(keyed.into_iter().map(|entry| entry.1).collect())
    }

    /// Returns those that cannot be stated. One that lacks a witness is tried again once others have come.
    pub fn add_all(&mut self, mut candidates: Vec<AssertionId>) -> Result<Vec<(AssertionId, Obstacle)>> {
        let mut rejected = Vec::new();
        loop {
            let (before, mut lacking) = (self.stated.len(), Vec::new());
            for id in candidates {
                match self.add(id)? {
                    None => {}
                    Some(obstacle @ Obstacle::Violates(_)) => lacking.push((id, obstacle)),
                    Some(obstacle) => rejected.push((id, obstacle)),
                }
            }
            if self.stated.len() == before {
                return Ok([rejected, lacking].concat());
            }
            candidates = lacking.into_iter().map(|entry| entry.0).collect();
        }
    }

    fn holds(&mut self, id: AssertionId) -> Result<bool> {
        let goal = self.reasoner.goal(&self.ontology.symbols.terms, self.ontology.told[id as usize]);
        goal.map_or(Ok(false), |goal| self.reasoner.entails(goal))
    }

    fn add(&mut self, id: AssertionId) -> Result<Option<Obstacle>> {
        self.reasoner.control().check()?;
        if self.holds(id)? {
            return Ok(None);
        }
        let checkpoint = self.reasoner.checkpoint();
        let gains = self.reasoner.insert(&[id])?;
        let goals = self.barred.touched(self.reasoner, &gains);
        let obstacle = self.obstacle(&goals, |monitor, reasoner| {
            Ok([monitor.after_insertion(reasoner, &gains), monitor.inexact_instances(reasoner)?].concat())
        })?;
        match obstacle {
            Some(_) => self.reasoner.roll_back(checkpoint),
            None => self.stated.push(id),
        }
        Ok(obstacle)
    }

    /// What is wrong with the present state, as far as some barred goals and constraint instances show.
    fn obstacle(
        &mut self,
        goals: &[(Goal, Assertion)],
        instances: impl FnOnce(&Monitor, &mut Reasoner) -> Result<Vec<Instance>>,
    ) -> Result<Option<Obstacle>> {
        if self.reasoner.entails(Goal::Contradiction)? {
            return Ok(Some(Obstacle::Conflict));
        }
        for &(goal, assertion) in goals {
            if self.reasoner.entails(goal)? {
                return Ok(Some(Obstacle::Entails(assertion)));
            }
        }
        for instance in instances(&self.monitor, self.reasoner)? {
            if !self.violated.contains(&instance)
                && let Some(Breach::Violation(violation, _)) =
                    self.monitor.check(self.reasoner, &self.ontology.symbols.terms, instance)?
            {
                return Ok(Some(Obstacle::Violates(violation)));
            }
        }
        Ok(None)
    }

    /// Drops the assertions that the others entail, and verifies the result as a whole.
    pub fn finish(mut self) -> Result<Vec<AssertionId>> {
        let mut needed = Vec::new();
        for id in std::mem::take(&mut self.stated) {
            let checkpoint = self.reasoner.checkpoint();
            self.reasoner.retract(&[id])?;
            if !self.holds(id)? {
                self.reasoner.roll_back(checkpoint);
                needed.push(id);
            }
        }
        let goals = std::mem::take(&mut self.barred.goals);
        match self.obstacle(&goals, Monitor::all_instances)? {
            None => Ok(needed),
            Some(_) => Err(Error::Limit("the kept inferences failed their verification".into())),
        }
    }
}
