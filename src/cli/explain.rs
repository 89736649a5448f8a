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
    let has_subject = |is_empty: bool| match is_empty && targets.is_empty() {
        true => Err(Error::Input("no contradiction was found, so name an ASSERTION to explain".into())),
        false => Ok(()),
    };
    let layout = match format {
        ExplanationFormat::Json => {
            let (found, gaps) = workspace.explain(&targets)?;
            has_subject(found.justifications.is_empty())?;
            console.answer(|out| explanation::json(out, &workspace.ontology, &found, &gaps))?;
            source.conclude(console, workspace, &gaps);
            return Ok(());
        }
        ExplanationFormat::Text => None,
        ExplanationFormat::Html => Some(Layout::Html),
        ExplanationFormat::Markdown => Some(Layout::Markdown),
        ExplanationFormat::Dot => Some(Layout::Dot),
    };
    let (grounds, gaps) = workspace.grounds(&targets, length)?;
    has_subject(grounds.is_empty())?;
    let names = workspace.names();
    console.answer(|out| match layout {
        None => explanation::text(out, &names, &grounds, length),
        Some(layout) => explanation::review(&names, &targets, grounds, &gaps).write(out, layout, length),
    })?;
    source.conclude(console, workspace, &gaps);
    Ok(())
}
