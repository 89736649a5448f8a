//! `unassert delete`.

use clap::Args;

use unassert::workspace::Action;

use crate::cli::arguments::applying::Applying;
use crate::cli::arguments::planning::Planning;
use crate::cli::arguments::source::Extent;
use crate::cli::{Console, Result, Source, Status, Task};

const EXAMPLES: &str = "\
Examples:
  unassert delete plant.ttl 'Pump(p1)' --with metaproperties.ttl
  unassert delete plant.ttl 'fits(s1, p1)' --operator minimal --all
  unassert delete plant.ttl 'Pump(p1)' --format html > review.html
  unassert delete plant.ttl 'Pump(p1)' --interactive --output new.ttl
  unassert delete plant.ttl --individual p1 --in-place --undo undo.ru
  unassert delete plant.ttl --repair";

/// Plan what must go so that assertions no longer hold, and apply the plan if asked
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Delete {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    extent: Extent,
    /// What to delete: Pump(p1), fits(s1, p1), a Turtle triple or functional syntax
    #[arg(value_name = "ASSERTION", required_unless_present_any = ["individual", "repair"])]
    targets: Vec<String>,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    applying: Applying,
}

impl Task for Delete {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        self.planning.check()?;
        self.applying.check(&self.source, self.extent)?;
        let workspace = &mut *self.source.load_in_context(console, Some(self.extent))?;
        self.applying.run(console, workspace, &self.planning, Action::Delete(self.targets.clone()))?;
        Ok(Status::Done)
    }
}
