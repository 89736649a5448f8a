//! `unassert delete`.

use std::mem::ManuallyDrop;

use clap::Args;

use super::planning::{Delivery, Steering};
use super::{Console, Source, Status, Task};
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  unassert delete plant.ttl 'Pump(p1)' --with metaproperties.ttl
  unassert delete plant.ttl 'fits(s1, p1)' --operator minimal --all
  unassert delete plant.ttl --individual p1 --in-place --undo undo.ru";

/// Plan what must go so that assertions no longer hold, and apply the plan if asked
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Delete {
    #[command(flatten)]
    source: Source,
    /// What to delete: Pump(p1), fits(s1, p1), a Turtle triple or functional syntax
    #[arg(value_name = "ASSERTION", required_unless_present = "individual")]
    targets: Vec<String>,
    #[command(flatten)]
    steering: Steering,
    #[command(flatten)]
    delivery: Delivery,
}

impl Task for Delete {
    fn source(&self) -> &Source {
        &self.source
    }

    fn run(&self, console: &Console) -> Result<Status> {
        self.delivery.check()?;
        let mut workspace = self.source.load_in_context(console)?;
        let request = self.steering.request(&mut workspace, &self.targets)?;
        let report = ManuallyDrop::new(workspace.plan(&request)?);
        self.delivery.deliver(console, &report)?;
        let gaps = report.gaps.clone();
        self.source.conclude(console, &workspace, &gaps);
        Ok(Status::Done)
    }
}
