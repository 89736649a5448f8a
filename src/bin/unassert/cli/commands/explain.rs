//! `unassert explain`.

use clap::{Args, ValueEnum};

use unassert::report::{Format, Style};
use unassert::{Error, Workspace};

use crate::cli::arguments::output::TextOrJson;
use crate::cli::arguments::source::Extent;
use crate::cli::{Console, Result, Source, Status, Task};

/// A summary works out the proofs of this many justifications.
const PROOFS: usize = 30;

const EXAMPLES: &str = "\
Examples:
  unassert explain plant.ttl 'Pump(p1)'
  unassert explain plant.ttl 'fits(s1, p1)' --labels=de --format html > why.html
  unassert explain plant.ttl                  why is it inconsistent?";

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum ExplanationFormat {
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

impl From<ExplanationFormat> for Format {
    fn from(format: ExplanationFormat) -> Self {
        match format {
            ExplanationFormat::Text => Self::Text,
            ExplanationFormat::Json => Self::Json,
            ExplanationFormat::Html => Self::Html,
            ExplanationFormat::Markdown => Self::Markdown,
            ExplanationFormat::Dot => Self::Dot,
        }
    }
}

/// Show step by step why assertions hold, or why the knowledge base is inconsistent
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Explain {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    extent: Extent,
    /// What to explain: Pump(p1), fits(s1, p1), a Turtle triple or functional syntax
    #[arg(value_name = "ASSERTION")]
    targets: Vec<String>,
    /// How to print the explanation
    #[arg(long, default_value = "text")]
    format: ExplanationFormat,
}

impl Task for Explain {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load_part(console, Some(self.extent))?;
        answer(console, workspace, &self.targets, self.format, console.style())?;
        Ok(Status::Done)
    }
}

pub(in crate::cli) fn answer(
    console: &Console,
    workspace: &mut Workspace,
    targets: &[String],
    format: ExplanationFormat,
    style: Style,
) -> Result<()> {
    let proofs = if style.full { usize::MAX } else { PROOFS };
    let found =
        console.until_stopped(|control| workspace.explain_until_cancelled(targets, proofs, control))?;
    if targets.is_empty() && found.justifications.is_empty() {
        return Err(Error::Input("no contradiction was found, so name an ASSERTION to explain".into()));
    }
    console.print(&found, format, style)?;
    console.note(&Vec::from_iter(workspace.extent()));
    console.conclude(workspace, &found.gaps, style);
    Ok(())
}
