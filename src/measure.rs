//! What the benchmark measures inside the library. It is no part of the stable interface.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::error::Result;
use crate::justify::Partition;
use crate::model::Assertion;
use crate::reasoner::{Input, Reasoner, Settings};

/// The cost of single retractions.
#[derive(Debug)]
pub struct Retractions {
    /// Building the cache from a loaded ontology.
    pub build: Duration,
    /// One retraction.
    pub median: Duration,
    /// The mean number of objects to recompute if all are.
    pub all: f64,
    /// The same if those are that edges connect to the changed one.
    pub naive: f64,
    /// The same along labelled links, as counted.
    pub labelled: f64,
}

/// Retracts told assertions that are scattered over the file, each from the full cache.
pub fn retractions(main: &Path, with: &[PathBuf], samples: usize) -> Result<Retractions> {
    let control = Control::default();
    let (_, ontology) = crate::document::load(
        main,
        crate::document::Companions { with, ..Default::default() },
        &Default::default(),
        &control,
    )?;
    let start = Instant::now();
    let mut reasoner = Reasoner::new(&Input::new(&ontology, Settings::default()), &control)?;
    let build = start.elapsed();

    let mut related = Partition::default();
    for told in &ontology.told {
        if let Assertion::Object(_, a, b) = *told {
            related.unite(a.0, b.0);
        }
    }
    let mut sizes: FxHashMap<u32, usize> = FxHashMap::default();
    ontology
        .signature
        .individuals
        .iter()
        .for_each(|term| *sizes.entry(related.find(term.0)).or_default() += 1);

    let (mut times, mut naive) = (Vec::new(), 0);
    for sample in 0..samples as u64 {
        let id = (sample.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20).checked_rem(ontology.told.len() as u64);
        let Some(id) = id else { break };
        let mut subject = None;
        ontology.told[id as usize]
            .individuals(&ontology.symbols, &mut |term| _ = subject.get_or_insert(term));
        naive += subject.map_or(0, |term| sizes[&related.find(term.0)]);
        times.push(reasoner.tentatively(|reasoner| {
            let start = Instant::now();
            reasoner.retract(&[id as u32])?;
            Ok(start.elapsed())
        })?);
    }
    times.sort_unstable();
    Ok(Retractions {
        build,
        median: times.get(times.len() / 2).copied().unwrap_or_default(),
        all: ontology.signature.individuals.len() as f64,
        naive: naive as f64 / samples as f64,
        labelled: reasoner.stats().objects_recomputed as f64 / samples as f64,
    })
}
