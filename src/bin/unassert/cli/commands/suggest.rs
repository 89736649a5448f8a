//! `unassert suggest`.

use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};

use unassert::report::Format;

use crate::cli::{Console, Result, Source, Status, Task};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SuggestionFormat {
    Text,
    Json,
    #[value(alias = "ttl")]
    Turtle,
}

/// Suggest dependencies and ownership that may have been forgotten, with their evidence
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert suggest plant.ttl --format turtle > candidates.ttl")]
pub(in crate::cli) struct Suggest {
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
        let workspace = &mut *self.source.load_in_context(console, None)?;
        let found = workspace.suggest(self.min_instances.get(), &console.control())?;
        let format = match self.format {
            SuggestionFormat::Text => Format::Text,
            SuggestionFormat::Json => Format::Json,
            SuggestionFormat::Turtle => Format::Turtle,
        };
        console.print(&found, format, console.style())?;
        console.conclude(workspace, &found.gaps, console.style());
        Ok(Status::Done)
    }
}
