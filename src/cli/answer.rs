//! A plan in the format that was asked for.

use std::io::Write;

use clap::ValueEnum;

use super::options::TextOrJson;
use super::{Console, review};
use crate::deletion::{Plan, Request};
use crate::error::Result;
use crate::report::Length;
use crate::report::plan::PlanReport;
use crate::report::review::{Layout, Review};
use crate::workspace::Workspace;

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

impl PlanFormat {
    pub fn layout(self) -> Option<Layout> {
        match self {
            Self::Html => Some(Layout::Html),
            Self::Markdown => Some(Layout::Markdown),
            Self::Dot => Some(Layout::Dot),
            Self::Text | Self::Json | Self::Sparql => None,
        }
    }
}

impl From<TextOrJson> for PlanFormat {
    fn from(format: TextOrJson) -> Self {
        if format == TextOrJson::Json { Self::Json } else { Self::Text }
    }
}

/// A plan with all that its format needs, so that only printing can still fail.
pub(super) struct Answer<'a> {
    pub report: PlanReport<'a>,
    body: Body,
}

enum Body {
    Text,
    Json,
    Sparql(String),
    Review(Review, Layout),
}

impl<'a> Answer<'a> {
    pub fn new(
        console: &Console,
        workspace: &'a mut Workspace,
        request: &Request,
        plan: Plan,
        format: PlanFormat,
    ) -> Result<Self> {
        let review = format.layout().map(|layout| review::gather(console, workspace, request, &plan, layout));
        let review = review.transpose()?;
        console.control.begin("report");
        Self::of_report(workspace.report(plan, request)?, format, review)
    }

    /// A format with a layout needs the review.
    pub fn of_report(report: PlanReport<'a>, format: PlanFormat, review: Option<Review>) -> Result<Self> {
        let body = match (review.zip(format.layout()), format) {
            (Some((review, layout)), _) => Body::Review(review, layout),
            (None, PlanFormat::Sparql) => Body::Sparql(report.sparql(0)?),
            (None, PlanFormat::Json) => Body::Json,
            (None, _) => Body::Text,
        };
        Ok(Self { report, body })
    }

    pub fn print(&self, console: &Console, length: Length) -> Result<()> {
        console.note(&self.report.idle_targets());
        console.answer(|out| match &self.body {
            Body::Text => self.report.text(out, length),
            Body::Json => self.report.json(out),
            Body::Sparql(update) => out.write_all(update.as_bytes()),
            Body::Review(review, layout) => review.write(out, *layout, length),
        })?;
        if !matches!(self.body, Body::Text) {
            console.note(&self.report.notes());
        }
        Ok(())
    }
}
