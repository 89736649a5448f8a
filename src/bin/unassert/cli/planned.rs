//! A plan in the format that was asked for.

use std::io::Write;

use clap::ValueEnum;
use unassert::Workspace;
use unassert::report::{Format, Report, Style, printable, summarise_gaps};
use unassert::workspace::{Plan, Request, Review};

use super::arguments::output::TextOrJson;
use super::terminal::prompts;
use super::{Console, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum PlanFormat {
    Text,
    Json,
    Sparql,
    Html,
    #[value(alias = "md")]
    Markdown,
    Dot,
}

impl From<TextOrJson> for PlanFormat {
    fn from(format: TextOrJson) -> Self {
        if format == TextOrJson::Json { Self::Json } else { Self::Text }
    }
}

/// A plan with all that its format needs, so that only printing can still fail.
pub(super) enum Planned {
    Plan(Plan, Format),
    Sparql(Plan, String),
    Review(Review, Format),
}

impl Planned {
    /// If `is_interactive`, the user picks the options first.
    pub fn new(
        console: &Console,
        workspace: &mut Workspace,
        mut request: Request,
        format: PlanFormat,
        is_interactive: bool,
        style: Style,
    ) -> Result<Self> {
        let picked =
            is_interactive.then(|| prompts::choose(console, workspace, &mut request, style)).transpose()?;
        let format = match format {
            PlanFormat::Text => Some(Format::Text),
            PlanFormat::Json => Some(Format::Json),
            PlanFormat::Dot => Some(Format::Dot),
            PlanFormat::Sparql => None,
            PlanFormat::Html => {
                return Ok(Self::Review(workspace.review(&request, &console.control())?, Format::Html));
            }
            PlanFormat::Markdown => {
                return Ok(Self::Review(workspace.review(&request, &console.control())?, Format::Markdown));
            }
        };
        let plan = picked.map_or_else(|| workspace.plan(&request, &console.control()), Ok)?;
        match format {
            Some(format) => Ok(Self::Plan(plan, format)),
            None => workspace.to_sparql(&plan, &console.control()).map(|update| Self::Sparql(plan, update)),
        }
    }

    pub fn plan(&self) -> &Plan {
        match self {
            Self::Plan(plan, _) | Self::Sparql(plan, _) => plan,
            Self::Review(review, _) => review.plan(),
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Plan(_, Format::Text))
    }

    /// What to know before anything is applied. A text has the new shape violations itself, but if
    /// `is_written_first` that comes too late.
    pub fn warn(&self, console: &Console, workspace: &Workspace, style: Style, is_written_first: bool) {
        let plan = self.plan();
        console.warn_of_further_gaps(workspace, plan.gaps(), style);
        console.warn(plan.doubts());
        if is_written_first || !self.is_text() {
            console.warn(&plan.warnings());
        }
        if !plan.gaps().is_empty() {
            let advice =
                if plan.check_gaps().is_ok() { "" } else { ", so only --accept-gaps lets it be applied" };
            console.warn(&[format!("this plan may be incomplete{advice}")]);
        }
    }

    pub fn print(&self, console: &Console, style: Style) -> Result<()> {
        console.note(&self.plan().remarks());
        console.answer(|out| match self {
            Self::Plan(plan, format) => plan.write(out, *format, style),
            Self::Sparql(plan, update) => {
                // SPARQL reads an escaped line break even within a comment.
                let comment = |line: &String| line.replace("\\u", "\\ u").replace("\\U", "\\ U");
                let gaps = summarise_gaps(plan.gaps(), style).into_iter();
                let gaps = gaps.map(|gap| format!("this plan may be incomplete: {}", printable(&gap)));
                gaps.chain(plan.warnings()).try_for_each(|line| writeln!(out, "# {}", comment(&line)))?;
                out.write_all(update.as_bytes())
            }
            Self::Review(review, format) => review.write(out, *format, style),
        })?;
        if !self.is_text() {
            console.note(&self.plan().notes());
        }
        Ok(())
    }
}
