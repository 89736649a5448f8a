//! What is wrong with a knowledge base as it stands: its conflicts, or else its violations.

use rustc_hash::FxHashMap;

use super::engine::{Engine, Warm};
use super::excerpts::Excerpts;
use super::monitor::Monitor;
use super::{Dependency, Diagnosis, Justification, Metaproperties, reasons};
use crate::error::Result;
use crate::justify::{self, Family, Set};
use crate::model::Ontology;

/// For shrinking conflicts, in units of `Stats::work`. The first is made minimal whatever it costs.
const BUDGET: u64 = 500_000;

impl Engine {
    pub fn check(&mut self, ontology: &Ontology, metaproperties: &Metaproperties) -> Result<Diagnosis> {
        let family = reasons::some_conflicts(&mut self.warm_up(ontology, &[])?.0.reasoner)?;
        // Finding the axioms of a conflict can take far longer than finding the conflict.
        let bare = |set: Set| Justification { target: None, assertions: set.into_vec(), axioms: Vec::new() };
        let Family { mut sets, exhaustive } = family;
        if !exhaustive {
            sets = minimal_conflicts(self.excerpts(ontology), sets)?;
        }
        let conflicts = sets.into_iter().map(bare).collect();
        let mut diagnosis =
            Diagnosis { conflicts, violations: Vec::new(), dependants: Vec::new(), exhaustive };
        if !diagnosis.conflicts.is_empty() {
            return Ok(diagnosis);
        }
        self.control().begin("check");
        let (Warm { reasoner, .. }, _) = self.warm_up(ontology, &[])?;
        let mut monitor = Monitor::new(reasoner, &ontology.symbols, &metaproperties.dependencies)?;
        let mut counts: FxHashMap<Dependency, usize> = FxHashMap::default();
        for obligation in monitor.obligations(reasoner)? {
            let (dependency, need) = monitor.need(obligation);
            *counts.entry(dependency).or_default() +=
                usize::from(reasoner.entails(need.membership(obligation.individual))?);
            diagnosis.violations.extend(monitor.violation(reasoner, &ontology.symbols.terms, obligation)?);
        }
        let count = |dependency: &Dependency| (*dependency, counts.get(dependency).copied().unwrap_or(0));
        diagnosis.dependants = metaproperties.dependencies.iter().map(count).collect();
        Ok(diagnosis)
    }
}

/// Shrinks as many inconsistent sets as the budget allows, in a reasoner that holds nothing else.
fn minimal_conflicts(excerpts: Excerpts<'_>, sets: Vec<Set>) -> Result<Vec<Set>> {
    let mut ids: Vec<u32> = sets.iter().flatten().copied().collect();
    ids.sort_unstable();
    ids.dedup();
    let mut reasoner = excerpts.reasoner(&excerpts.whole_schema(), &excerpts.told(&ids), &[])?;
    reasoner.retract(&Vec::from_iter(0..ids.len() as u32))?;
    let (limit, mut minimal) = (reasoner.stats().work() + BUDGET, Vec::new());
    for set in sets {
        let own: Vec<u32> = set.iter().map(|id| ids.partition_point(|other| other < id) as u32).collect();
        let needed = justify::shrink(&own, |part| {
            reasoner.tentatively(|reasoner| {
                reasoner.insert(part)?;
                Ok(!reasoner.is_consistent()?)
            })
        })?;
        let mut needed: Set =
            needed.map_or(set, |needed| needed.into_iter().map(|own| ids[own as usize]).collect());
        needed.sort_unstable();
        minimal.push(needed);
        if reasoner.stats().work() > limit {
            break;
        }
    }
    justify::minimise(&mut minimal, |set| set);
    Ok(minimal)
}
