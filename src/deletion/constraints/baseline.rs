//! The state of all constraint instances before a request. They are all checked once, and after a change
//! to the knowledge base only those that it touches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{Breach, Instance};
use super::monitor::Monitor;
use crate::deletion::metaproperties::{Metaproperties, Violation};
use crate::error::Result;
use crate::model::{AssertionId, Ontology, Terms};
use crate::reasoner::{FactId, Loss, Node, Reasoner};

pub(crate) type Violations = FxHashMap<Instance, Violation>;

#[derive(Debug, Clone)]
pub(crate) struct Baseline {
    /// The `Reasoner::aside_version` for which it was made.
    aside: Option<u64>,
    pub monitor: Monitor,
    /// As of the last `refresh`. None if there was none, or the knowledge base was inconsistent.
    pub violations: Option<Violations>,
    /// The instances that the changes since then have touched.
    stale: FxHashSet<Instance>,
    /// Whether those changes may have added an entailment.
    has_grown: bool,
}

impl Baseline {
    pub fn new(reasoner: &Reasoner, ontology: &Ontology, metaproperties: &Metaproperties) -> Result<Self> {
        Ok(Self {
            aside: reasoner.aside_version(),
            monitor: Monitor::new(reasoner, &ontology.symbols, metaproperties)?,
            violations: None,
            stale: FxHashSet::default(),
            has_grown: false,
        })
    }

    /// No trigger covers the assertions that are aside, so it serves only while they stay the same.
    pub fn is_for(
        &self,
        reasoner: &Reasoner,
        Metaproperties { dependencies, ownership, .. }: &Metaproperties,
    ) -> bool {
        let own = self.monitor.enforced();
        self.aside == reasoner.aside_version()
            && own.dependencies == *dependencies
            && own.ownership == *ownership
    }

    /// Records what a change that the reasoner has just made may have touched. `named` has the
    /// individuals that have entered the knowledge base.
    pub fn note_change(
        &mut self,
        reasoner: &Reasoner,
        retracted: &[AssertionId],
        losses: &[Loss],
        gains: &[FactId],
        named: &[Node],
    ) {
        let Self { monitor, stale, .. } = self;
        stale.extend(
            monitor.after_retraction(reasoner, retracted, losses).into_iter().map(|suspect| suspect.0),
        );
        stale.extend(monitor.after_insertion(reasoner, gains));
        stale.extend(named.iter().flat_map(|&individual| monitor.instances_at(individual)));
        self.has_grown |= !gains.is_empty() || !named.is_empty();
    }

    /// Brings `violations` up to date. After an error they are None.
    pub fn refresh(&mut self, reasoner: &mut Reasoner, terms: &Terms) -> Result<()> {
        let (known, stale) = (self.violations.take(), std::mem::take(&mut self.stale));
        let has_grown = std::mem::take(&mut self.has_grown);
        if !reasoner.is_consistent()? {
            return self.monitor.observe_despite_conflicts(reasoner, terms);
        }
        let instances = match known {
            None => self.monitor.all_instances(reasoner)?,
            // No trigger fires when a violation ends, so the known ones are all checked again.
            Some(known) => {
                let mut instances =
                    if has_grown { self.monitor.inexact_instances(reasoner)? } else { Vec::new() };
                instances.extend(stale.into_iter().chain(known.into_keys()).chain(self.monitor.undecided()));
                instances.sort_unstable();
                instances.dedup();
                instances
            }
        };
        let mut violations = Violations::default();
        for instance in instances {
            let breach = self.monitor.observe(reasoner, terms, instance)?;
            violations.extend(breach.and_then(Breach::violation).map(|violation| (instance, violation)));
        }
        self.violations = Some(violations);
        Ok(())
    }
}
