//! `unassert replace`.

use clap::Args;
use unassert::workspace::{Action, Request, Succession};

use crate::cli::arguments::applying::Applying;
use crate::cli::arguments::planning::Planning;
use crate::cli::arguments::source::Extent;
use crate::cli::{Console, Result, Source, Status, Task};

const EXAMPLES: &str = "\
Examples:
  unassert replace plant.ttl seal1 seal2
  unassert replace plant.ttl seal1 seal2 --deprecate --in-place
  unassert replace model/ pmup1 pump1 --rename --in-place";

/// Give an individual's links to its successor, and forget it
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Replace {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    extent: Extent,
    #[command(flatten)]
    replacement: Replacement,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    applying: Applying,
}

#[derive(Debug, Args)]
pub(in crate::cli) struct Replacement {
    /// The individual that goes
    old: String,
    /// The individual that takes its place, or a full IRI that is new
    new: String,
    /// Keep the labels and notes of OLD, and mark it as deprecated and replaced by NEW
    #[arg(long)]
    deprecate: bool,
    /// Only change the IRI of OLD, to a NEW that is not in use
    #[arg(long, conflicts_with = "deprecate")]
    rename: bool,
}

impl Replacement {
    pub fn action(&self) -> Action {
        let succession = match (self.rename, self.deprecate) {
            (true, _) => Succession::Rename,
            (false, true) => Succession::Deprecate,
            (false, false) => Succession::Forget,
        };
        Request::replace(&self.old, &self.new, succession).action
    }
}

impl Task for Replace {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        self.planning.check()?;
        self.applying.check(&self.source, self.extent)?;
        let workspace = &mut *self.source.load_in_context(console, Some(self.extent))?;
        self.applying.run(console, workspace, &self.planning, self.replacement.action())?;
        Ok(Status::Done)
    }
}
