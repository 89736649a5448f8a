//! `unassert suggest`.

use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};

use super::{Console, Source, Status, Task};
use crate::error::Result;
use crate::report::study::suggestions::SuggestionReport;
use crate::study::suggest::suggest;
use crate::workspace::Workspace;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SuggestionFormat {
    Text,
    Json,
    #[value(alias = "ttl")]
    Turtle,
}

/// Suggest dependencies that may have been forgotten, with their evidence
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert suggest plant.ttl --format turtle > candidates.ttl")]
pub(super) struct Suggest {
    #[command(flatten)]
    source: Source,
    /// How to print the suggestions; turtle gives a file for --with
    #[arg(long, default_value = "text")]
    format: SuggestionFormat,
    /// Look for patterns only in classes with this many instances
    #[arg(long, value_name = "N", default_value = "2")]
    min_instances: NonZeroUsize,
}

impl Task for Suggest {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load_in_context(console)?;
        let Workspace { engine, ontology, metaproperties, .. } = workspace;
        let suggestions =
            suggest(engine, ontology, metaproperties, self.min_instances.get(), &console.control)?;
        let gaps = workspace.gaps(true)?;
        let report = SuggestionReport { names: workspace.names(), suggestions: &suggestions, gaps: &gaps };
        console.answer(|out| match self.format {
            SuggestionFormat::Text => report.text(out),
            SuggestionFormat::Json => report.json(out),
            SuggestionFormat::Turtle => report.turtle(out, workspace.options.context.as_deref()),
        })?;
        self.source.conclude(console, workspace, &gaps);
        Ok(Status::Done)
    }
}
