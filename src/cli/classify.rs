//! `unassert classify`.

use clap::Args;

use super::options::TripleFormat;
use super::{Console, Source, Status, Task};
use crate::error::Result;
use crate::report::taxonomy;

/// Print the hierarchy of the named classes
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert classify plant.ttl --labels=en")]
pub(super) struct Classify {
    #[command(flatten)]
    source: Source,
    /// How to print the hierarchy
    #[arg(long, default_value = "text")]
    format: TripleFormat,
}

impl Task for Classify {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let workspace = &mut *self.source.load(console)?;
        let found = workspace.engine.classify(&workspace.ontology)?;
        let (terms, gaps) = (&workspace.ontology.symbols.terms, workspace.gaps(true)?);
        console.answer(|out| match self.format {
            TripleFormat::Text => taxonomy::text(out, &workspace.names(), &found),
            TripleFormat::Json => taxonomy::json(out, terms, &found, &gaps),
            TripleFormat::Ntriples => taxonomy::ntriples(out, terms, &found),
        })?;
        if !found.consistent {
            console.warn(&["the knowledge base is inconsistent; `unassert check` shows why".into()]);
        }
        self.source.conclude(console, workspace, &gaps);
        Ok(Status::Done)
    }
}
