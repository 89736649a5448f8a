//! `unassert explain`.

use clap::{Args, ValueEnum};

use super::options::{Detail, TextOrJson};
use super::{Console, Source, Status, Task};
use crate::error::{Error, Result};
use crate::report::review::Layout;
use crate::report::{Length, explanation};
use crate::workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  unassert explain plant.ttl 'Pump(p1)'
  unassert explain plant.ttl 'fits(s1, p1)' --labels=de --format html > why.html
  unassert explain plant.ttl                  why is it inconsistent?";

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ExplanationFormat {
    Text,
    Json,
    Html,
    #[value(alias = "md")]
    Markdown,
    Dot,
}

impl From<TextOrJson> for ExplanationFormat {
    fn from(format: TextOrJson) -> Self {
        if format == TextOrJson::Json { Self::Json } else { Self::Text }
    }
}

/// Show step by step why assertions hold, or why the knowledge base is inconsistent
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explain {
    #[command(flatten)]
    source: Source,
    /// What to explain: Pump(p1), fits(s1, p1), a Turtle triple or functional syntax
    #[arg(value_name = "ASSERTION")]
    targets: Vec<String>,
    /// How to print the explanation
    #[arg(long, default_value = "text")]
    format: ExplanationFormat,
    #[command(flatten)]
    detail: Detail,
}

impl Task for Explain {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load(console)?;
        answer(&self.source, console, workspace, &self.targets, self.format, self.detail.length())?;
        Ok(Status::Done)
    }
}

pub(super) fn answer(
    source: &Source,
    console: &Console,
    workspace: &mut Workspace,
    targets: &[String],
    format: ExplanationFormat,
    length: Length,
) -> Result<()> {
    let targets = workspace.assertions(targets)?;
    let (found, gaps) = workspace.explain(&targets)?;
    if targets.is_empty() && found.justifications.is_empty() {
        return Err(Error::Input("no contradiction was found, so name an ASSERTION to explain".into()));
    }
    let (proofs, names) = (workspace.proofs(&found, length)?, workspace.names());
    let grounds = || names.grounds(&targets, &found, &proofs);
    let review = || explanation::review(&names, &targets, grounds(), &gaps);
    console.answer(|out| match format {
        ExplanationFormat::Text => explanation::text(out, &names, &grounds(), length),
        ExplanationFormat::Json => explanation::json(out, &workspace.ontology, &found, &proofs, &gaps),
        ExplanationFormat::Html => review().write(out, Layout::Html, length),
        ExplanationFormat::Markdown => review().write(out, Layout::Markdown, length),
        ExplanationFormat::Dot => review().write(out, Layout::Dot, length),
    })?;
    source.conclude(console, workspace, &gaps);
    Ok(())
}
