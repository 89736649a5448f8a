//! `unassert check`.

use clap::Args;

use unassert::Workspace;
use unassert::report::Style;
use unassert::workspace::ShapeViolation;

use crate::cli::arguments::output::TextOrJson;
use crate::cli::{Console, Result, Source, Status, Task};

const EXAMPLES: &str = "\
Examples:
  unassert check plant.ttl --with metaproperties.ttl --context pd
  unassert check plant.ttl --strict --quiet --format json";

/// Find contradictions, violated dependencies and broken shapes, and list the metaproperties in force
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Check {
    #[command(flatten)]
    source: Source,
    /// How to print the findings
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Task for Check {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load_in_context(console, None)?;
        answer(console, workspace, self.format, console.style())
    }
}

pub(in crate::cli) fn answer(
    console: &Console,
    workspace: &mut Workspace,
    format: TextOrJson,
    style: Style,
) -> Result<Status> {
    let diagnosis = workspace.check(&console.control())?;
    console.print(&diagnosis, format, style)?;
    console.warn(&diagnosis.warnings());
    console.conclude(workspace, &diagnosis.gaps, style);
    let is_sound = diagnosis.conflicts.is_empty()
        && diagnosis.violations.is_empty()
        && !diagnosis.shape_violations.iter().flatten().any(ShapeViolation::is_severe);
    Ok(if is_sound { Status::Done } else { Status::Faulty })
}
