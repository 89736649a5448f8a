//! Checks constraint instances, and tells which of them a change can have broken.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{Breach, Constraint, Instance, Support};
use super::dependency::DependencyConstraint;
use super::neighbours::Filler;
use super::ownership::OwnershipConstraint;
use super::triggers::{Followed, Triggers};
use crate::deletion::metaproperties::Metaproperties;
use crate::error::Result;
use crate::model::{AssertionId, Symbols, Terms};
use crate::reasoner::{FactId, Loss, Node, Reasoner};

/// A constraint instance to check again, and the removed assertion that put it in doubt, if any did.
pub(crate) type Suspect = (Instance, Option<AssertionId>);

/// Every method that takes `&mut Reasoner` needs a consistent knowledge base.
#[derive(Debug, Clone)]
pub(crate) struct Monitor {
    enforced: Metaproperties,
    constraints: Vec<Arc<dyn Constraint>>,
    /// It is among the constraints too.
    ownership: Option<Arc<OwnershipConstraint>>,
    on_loss: Triggers,
    on_gain: Triggers,
    /// The instances whose witnesses only the tableau found, by the assertions under them.
    /// Entries are never taken back, since a needless one only costs a check.
    watchers: FxHashMap<AssertionId, FxHashSet<Instance>>,
    /// The instances of relative constraints that held before the request.
    met: FxHashSet<Instance>,
    /// The instances whose state before the request a conflict leaves undecided. They are not in force.
    undecided: FxHashSet<Instance>,
}

impl Monitor {
    pub(super) fn new(reasoner: &Reasoner, symbols: &Symbols, enforced: &Metaproperties) -> Result<Self> {
        let mut constraints: Vec<Arc<dyn Constraint>> = Vec::new();
        for &dependency in &enforced.dependencies {
            if let Some(constraint) = DependencyConstraint::new(reasoner, symbols, dependency)? {
                constraints.push(Arc::new(constraint));
            }
        }
        let ownership = OwnershipConstraint::new(reasoner, &enforced.ownership).map(Arc::new);
        constraints.extend(ownership.clone().map(|own| own as Arc<dyn Constraint>));
        Ok(Self {
            enforced: enforced.clone(),
            on_loss: Triggers::new(constraints.iter().map(|constraint| constraint.on_loss())),
            on_gain: Triggers::new(constraints.iter().map(|constraint| constraint.on_gain())),
            constraints,
            ownership,
            watchers: FxHashMap::default(),
            met: FxHashSet::default(),
            undecided: FxHashSet::default(),
        })
    }

    pub fn enforced(&self) -> &Metaproperties {
        &self.enforced
    }

    /// None unless some property of the knowledge base leads to owners.
    pub fn ownership(&self) -> Option<&OwnershipConstraint> {
        self.ownership.as_deref()
    }

    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty()
    }

    /// Whether the cache decides every constraint, and from the present state alone.
    pub fn is_exact(&self, reasoner: &Reasoner) -> bool {
        self.constraints.iter().all(|constraint| constraint.is_exact(reasoner) && !constraint.is_relative())
    }

    /// Every instance that may be in force.
    pub fn all_instances(&self, reasoner: &mut Reasoner) -> Result<Vec<Instance>> {
        self.instances(reasoner, |_, _| true)
    }

    /// Every instance that an insertion may break without a trigger firing.
    pub fn inexact_instances(&self, reasoner: &mut Reasoner) -> Result<Vec<Instance>> {
        self.instances(reasoner, |constraint, reasoner| !constraint.is_exact(reasoner))
    }

    fn instances(
        &self,
        reasoner: &mut Reasoner,
        is_wanted: impl Fn(&dyn Constraint, &Reasoner) -> bool,
    ) -> Result<Vec<Instance>> {
        let mut all = Vec::new();
        for (constraint, own) in (0..).zip(&self.constraints) {
            if is_wanted(&**own, reasoner) {
                all.extend(
                    own.candidates(reasoner)?
                        .into_iter()
                        .map(|individual| Instance { individual, constraint }),
                );
            }
        }
        Ok(all)
    }

    pub fn is_relative(&self, instance: Instance) -> bool {
        self.constraints[instance.constraint as usize].is_relative()
    }

    pub fn is_in_force(&self, instance: Instance) -> bool {
        if self.is_relative(instance) {
            self.met.contains(&instance)
        } else {
            !self.undecided.contains(&instance)
        }
    }

    pub fn check(
        &mut self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        instance: Instance,
    ) -> Result<Option<Breach>> {
        if self.is_in_force(instance) { self.evaluate(reasoner, terms, instance) } else { Ok(None) }
    }

    /// Checks an instance before a request, which settles whether a relative one is in force.
    pub(super) fn observe(
        &mut self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        instance: Instance,
    ) -> Result<Option<Breach>> {
        self.undecided.remove(&instance);
        let Some(breach) = Reasoner::if_decided(self.evaluate(reasoner, terms, instance))? else {
            self.undecided.insert(instance);
            self.met.remove(&instance);
            return Ok(None);
        };
        if !self.is_relative(instance) {
            return Ok(breach);
        } else if breach.is_none() && reasoner.term(instance.individual).is_some() {
            self.met.insert(instance);
        } else {
            self.met.remove(&instance);
        }
        Ok(None)
    }

    /// Settles which relative instances are in force from the consistent sets of an inconsistent knowledge base.
    pub(super) fn observe_despite_conflicts(&mut self, reasoner: &Reasoner, terms: &Terms) -> Result<()> {
        self.met.clear();
        if self.ownership.is_some() {
            let reasoner = &mut reasoner.with_conflicts_aside()?;
            for instance in self.instances(reasoner, |constraint, _| constraint.is_relative())? {
                self.observe(reasoner, terms, instance)?;
            }
        }
        Ok(())
    }

    pub(super) fn undecided(&self) -> impl Iterator<Item = Instance> + '_ {
        self.undecided.iter().copied()
    }

    /// The assertions whose removal might change the verdict on an instance that is undecided.
    pub fn bearing_on_undecided(&self, reasoner: &mut Reasoner) -> Result<FxHashSet<AssertionId>> {
        let goals =
            |own: &Instance| self.constraints[own.constraint as usize].goals(reasoner, own.individual);
        let goals = Vec::from_iter(self.undecided.iter().flat_map(goals));
        Ok(if goals.is_empty() { Vec::new() } else { reasoner.module(&goals)? }.into_iter().collect())
    }

    fn evaluate(
        &mut self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        instance: Instance,
    ) -> Result<Option<Breach>> {
        let verdict =
            self.constraints[instance.constraint as usize].check(reasoner, terms, instance.individual)?;
        for assertion in verdict.watched {
            self.watchers.entry(assertion).or_default().insert(instance);
        }
        Ok(verdict.breach)
    }

    pub fn support(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        instance: Instance,
    ) -> Result<Option<Support>> {
        if !self.is_in_force(instance) {
            return Ok(None);
        }
        self.constraints[instance.constraint as usize].support(
            reasoner,
            terms,
            instance.individual,
            usize::MAX,
        )
    }

    /// Some assertions from which the witnesses that an instance needs follow, as far as it has them.
    pub fn reason(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        instance: Instance,
    ) -> Result<Vec<AssertionId>> {
        let (constraint, mut reason) = (&self.constraints[instance.constraint as usize], Vec::new());
        if self.is_in_force(instance)
            && let Some(support) = constraint.support(reasoner, terms, instance.individual, 0)?
        {
            for goal in support.witnesses.into_iter().flatten() {
                reason.extend(reasoner.reason(goal)?.into_iter().flatten());
            }
        }
        Ok(reason)
    }

    /// Adds the instances that may have had a witness through a fact.
    pub fn suspect_fact(
        &self,
        reasoner: &Reasoner,
        fact: FactId,
        blame: AssertionId,
        followed: &mut Followed,
        suspects: &mut Vec<Suspect>,
    ) {
        self.on_loss.fire(reasoner, fact, followed, |constraint, individual| {
            suspects.push((Instance { individual, constraint }, Some(blame)));
        });
    }

    /// Adds the instances that the tableau found a witness for with an assertion's help.
    pub fn suspect_assertion(&self, assertion: AssertionId, suspects: &mut Vec<Suspect>) {
        suspects.extend(
            self.watchers.get(&assertion).into_iter().flatten().map(|&watcher| (watcher, Some(assertion))),
        );
    }

    /// The instances that the retraction just made may have broken.
    pub fn after_retraction(
        &self,
        reasoner: &Reasoner,
        removed: &[AssertionId],
        losses: &[Loss],
    ) -> Vec<Suspect> {
        let mut suspects = Vec::new();
        if !self.is_empty() {
            // Along a transitive property, one witness serves all that lie behind it. Without this, each round
            // of a cascade down a long chain would check the whole rest of it.
            let is_witness =
                |constraint: u32, role, node| match self.constraints[constraint as usize].met_by_one() {
                    Some(Filler::Other) => reasoner.is_neighbour_of_all_upstream(role, node, None),
                    Some(Filler::Member(concept)) => {
                        reasoner.is_neighbour_of_all_upstream(role, node, Some(concept.atom))
                    }
                    Some(Filler::Value(_)) | None => false,
                };
            let mut followed = Followed::default();
            for loss in losses {
                self.on_loss.fire_until(
                    reasoner,
                    loss.fact,
                    &mut followed,
                    is_witness,
                    |constraint, individual| {
                        suspects.push((Instance { individual, constraint }, Some(loss.blame)));
                    },
                );
            }
            removed.iter().for_each(|&assertion| self.suspect_assertion(assertion, &mut suspects));
        }
        suspects
    }

    /// The instances that the insertion just made may have broken, beside `inexact_instances`.
    pub fn after_insertion(&self, reasoner: &Reasoner, gains: &[FactId]) -> Vec<Instance> {
        let (mut found, mut followed) = (Vec::new(), Followed::default());
        for &fact in gains {
            self.on_gain.fire(reasoner, fact, &mut followed, |constraint, individual| {
                found.push(Instance { individual, constraint })
            });
        }
        found
    }

    /// Each constraint, applied to one individual.
    pub fn instances_at(&self, individual: Node) -> impl Iterator<Item = Instance> + use<> {
        (0..self.constraints.len() as u32).map(move |constraint| Instance { individual, constraint })
    }
}
