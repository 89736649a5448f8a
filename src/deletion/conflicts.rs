//! Minimal conflicts from a list of inconsistent sets that was cut short.

use crate::control::Control;
use crate::error::Result;
use crate::justify::{self, Set};
use crate::model::{Assertion, Ontology, Signature};
use crate::reasoner::{Input, Reasoner, Settings};

/// In units of `Stats::work`. The first conflict is made minimal whatever it costs.
const BUDGET: u64 = 500_000;

/// Shrinks as many of the sets as the budget allows, in a reasoner that holds nothing else.
pub(super) fn minimal_conflicts(
    ontology: &Ontology,
    settings: Settings,
    control: &Control,
    sets: Vec<Set>,
) -> Result<Vec<Set>> {
    let mut ids: Vec<u32> = sets.iter().flatten().copied().collect();
    ids.sort_unstable();
    ids.dedup();
    let told: Vec<Assertion> = ids.iter().map(|&id| ontology.told[id as usize]).collect();
    let signature = &Signature::of_individuals(&ontology.symbols, &told);
    let mut reasoner =
        Reasoner::new(&Input { told: &told, signature, ..Input::new(ontology, settings) }, control)?;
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
