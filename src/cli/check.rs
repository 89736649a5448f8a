//! `unassert check`.

use clap::Args;

use super::options::{Detail, TextOrJson};
use super::{Console, Source, Status, Task};
use crate::error::Result;
use crate::report::Length;
use crate::report::diagnosis::DiagnosisReport;
use crate::workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  unassert check plant.ttl --with metaproperties.ttl --context pd
  unassert check plant.ttl --strict --quiet --format json";

/// Find contradictions and violated dependencies, and list the metaproperties in force
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    #[command(flatten)]
    source: Source,
    /// How to print the findings
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    detail: Detail,
}

impl Task for Check {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load_in_context(console)?;
        answer(&self.source, console, workspace, self.format, self.detail.length())
    }
}

pub(super) fn answer(
    source: &Source,
    console: &Console,
    workspace: &mut Workspace,
    format: TextOrJson,
    length: Length,
) -> Result<Status> {
    let diagnosis = workspace.engine.check(&workspace.ontology, &workspace.metaproperties)?;
    let gaps = workspace.gaps(diagnosis.exhaustive)?;
    let in_force = workspace.catalogue.in_force(workspace.options.context.as_deref()).collect();
    let report = DiagnosisReport::new(workspace.names(), &diagnosis, in_force);
    console.answer(|out| match format {
        TextOrJson::Text => report.text(out, length),
        TextOrJson::Json => report.json(out, &gaps),
    })?;
    console.warn(&report.suspects());
    source.conclude(console, workspace, &gaps);
    let is_sound = diagnosis.conflicts.is_empty() && diagnosis.violations.is_empty();
    Ok(if is_sound { Status::Done } else { Status::Faulty })
}
