//! `unassert explain`.

use clap::Args;

use super::options::{Detail, TextOrJson};
use super::{Console, Source, Status, Task};
use crate::error::Result;
use crate::report::explanation;

/// Show the stated facts and the axioms from which assertions follow
#[derive(Debug, Args)]
pub(super) struct Explain {
    #[command(flatten)]
    source: Source,
    /// What to explain: Pump(p1), fits(s1, p1), a Turtle triple or functional syntax
    #[arg(value_name = "ASSERTION", required = true)]
    targets: Vec<String>,
    /// How to print the explanation
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    detail: Detail,
}

impl Task for Explain {
    fn source(&self) -> &Source {
        &self.source
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let mut workspace = self.source.load(console)?;
        let targets = workspace.assertions(&self.targets)?;
        let (found, gaps) = workspace.explain(&targets)?;
        console.answer(|out| match self.format {
            TextOrJson::Text => {
                explanation::text(out, &workspace.names(), &targets, &found, self.detail.length())
            }
            TextOrJson::Json => explanation::json(out, &workspace.ontology, &found, &gaps),
        })?;
        self.source.conclude(console, &workspace, &gaps);
        Ok(Status::Done)
    }
}
