//! `unassert delete`.

use std::mem::ManuallyDrop;

use clap::Args;

use super::answer::Answer;
use super::delivery::Delivery;
use super::steering::Steering;
use super::{Console, Source, Status, Task};
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  unassert delete plant.ttl 'Pump(p1)' --with metaproperties.ttl
  unassert delete plant.ttl 'fits(s1, p1)' --operator minimal --all
  unassert delete plant.ttl 'Pump(p1)' --format html > review.html
  unassert delete plant.ttl 'Pump(p1)' --interactive --output new.ttl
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
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        self.steering.check()?;
        self.delivery.check(&self.source)?;
        let mut workspace = self.source.load_in_context(console)?;
        let mut request = self.steering.request(&mut workspace, &self.targets)?;
        let plan =
            self.steering.solve(console, &mut *workspace, &mut request, self.delivery.detail.length())?;
        let answer =
            ManuallyDrop::new(Answer::new(console, &mut workspace, &request, plan, self.delivery.format)?);
        self.delivery.deliver(console, &answer, &self.steering)?;
        let gaps = answer.report.gaps.clone();
        self.source.conclude(console, &workspace, &gaps);
        Ok(Status::Done)
    }
}
