//! `unassert classify`.

use clap::Args;

use crate::cli::arguments::output::TripleFormat;
use crate::cli::{Console, Result, Source, Status, Task};

/// Print the hierarchy of the named classes
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert classify plant.ttl --labels=en")]
pub(in crate::cli) struct Classify {
    #[command(flatten)]
    source: Source,
    /// How to print the hierarchy
    #[arg(long, default_value = "text")]
    format: TripleFormat,
}

impl Task for Classify {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load(console)?;
        let found = std::mem::ManuallyDrop::new(workspace.classify(&console.control())?);
        console.print(&*found, self.format, console.style())?;
        if !found.is_consistent {
            console.warn(&["the knowledge base is inconsistent; `unassert check` shows why".into()]);
        }
        console.conclude(workspace, &found.gaps, console.style());
        Ok(Status::Done)
    }
}
