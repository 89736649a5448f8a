//! `unassert query`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use sparesults::QueryResultsFormat;

use super::options::{Detail, TextOrJson};
use super::script::Script;
use super::{Console, Source, Status, Task};
use crate::error::{Error, Result};
use crate::report::{Length, answer};
use crate::sparql::{Answer, Scope};
use crate::workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  unassert query plant.ttl pumps.rq --format csv
  echo 'SELECT ?x { ?x a :Pump }' | unassert query plant.ttl -";

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    Xml,
    Csv,
    Tsv,
    /// For CONSTRUCT and DESCRIBE; it is Turtle too
    #[value(aliases = ["nt", "turtle", "ttl"])]
    Ntriples,
}

impl From<TextOrJson> for Format {
    fn from(format: TextOrJson) -> Self {
        if format == TextOrJson::Json { Self::Json } else { Self::Text }
    }
}

/// Answer a SPARQL query from the stated triples and all that follows from them
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Query {
    #[command(flatten)]
    source: Source,
    /// A file with the query, or - for standard input
    query: PathBuf,
    /// Match only the stated triples, without reasoning
    #[arg(long)]
    told: bool,
    /// How to print the answer
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    detail: Detail,
}

impl Task for Query {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let script = Script::read(&self.query, console)?;
        let workspace = &mut *self.source.load(console)?;
        let found = workspace.query(script.text(), if self.told { Scope::Told } else { Scope::Entailed })?;
        print(&self.source, console, workspace, &found, self.format, self.detail.length())?;
        Ok(Status::Done)
    }
}

pub(super) fn print(
    source: &Source,
    console: &Console,
    workspace: &Workspace,
    found: &Answer,
    format: Format,
    length: Length,
) -> Result<()> {
    let gaps = workspace.gaps(true)?;
    let standard = match (format, found) {
        (Format::Text, _) | (Format::Ntriples, Answer::Graph(_)) => None,
        (Format::Ntriples, _) => {
            return Err(Error::Input("only CONSTRUCT and DESCRIBE give triples".into()));
        }
        (Format::Json, _) => Some(QueryResultsFormat::Json),
        (Format::Xml, _) => Some(QueryResultsFormat::Xml),
        (Format::Csv, _) => Some(QueryResultsFormat::Csv),
        (Format::Tsv, _) => Some(QueryResultsFormat::Tsv),
    };
    console.answer(|out| match standard {
        Some(format) => answer::standard(out, format, found, &gaps, io::stdout().is_terminal()),
        None => answer::text(out, &workspace.names(), found, length),
    })?;
    source.conclude(console, workspace, &gaps);
    Ok(())
}
