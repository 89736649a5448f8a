//! `unassert infer`.

use clap::Args;

use super::options::TripleFormat;
use super::{Console, Source, Status, Task};
use crate::error::Result;
use crate::report::facts;

/// Print every fact that follows about named individuals
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert infer plant.ttl > entailed.nt")]
pub(super) struct Infer {
    #[command(flatten)]
    source: Source,
    /// How to print the facts; text is N-Triples too
    #[arg(long, default_value = "ntriples")]
    format: TripleFormat,
}

impl Task for Infer {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load(console)?;
        let entailed = workspace.engine.infer(&mut workspace.ontology)?;
        let (symbols, gaps) = (&workspace.ontology.symbols, workspace.gaps(true)?);
        console.answer(|out| match self.format {
            TripleFormat::Text | TripleFormat::Ntriples => facts::ntriples(out, symbols, &entailed),
            TripleFormat::Json => facts::json(out, symbols, &entailed, &gaps),
        })?;
        self.source.conclude(console, workspace, &gaps);
        Ok(Status::Done)
    }
}
