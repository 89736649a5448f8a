//! `unassert infer`.

use clap::Args;

use crate::cli::arguments::output::TripleFormat;
use crate::cli::{Console, Result, Source, Status, Task};

/// Print every fact that follows about named individuals
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert infer plant.ttl > entailed.nt")]
pub(in crate::cli) struct Infer {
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
        let found = std::mem::ManuallyDrop::new(workspace.infer(&console.control())?);
        console.print(&*found, self.format, console.style())?;
        console.conclude(workspace, &found.gaps, console.style());
        Ok(Status::Done)
    }
}
