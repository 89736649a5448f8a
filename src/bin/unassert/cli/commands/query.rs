//! `unassert query`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use unassert::report::{self, Style};
use unassert::workspace::Sparql;
use unassert::{Error, Workspace};

use crate::cli::arguments::output::TextOrJson;
use crate::cli::arguments::script;
use crate::cli::{Console, Result, Source, Status, Task};

const EXAMPLES: &str = "\
Examples:
  unassert query plant.ttl pumps.rq --format csv
  echo 'SELECT ?x { ?x a :Pump }' | unassert query plant.ttl -";

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum Format {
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
pub(in crate::cli) struct Query {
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
    cells: Cells,
}

#[derive(Debug, Clone, Copy, Args)]
pub(in crate::cli) struct Cells {
    /// In CSV, put no apostrophe before text that a spreadsheet would take for a formula
    #[arg(long)]
    raw: bool,
}

impl Task for Query {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let query = script::read(&self.query, self.told, console)?;
        let workspace = &mut *self.source.load(console)?;
        answer(console, workspace, query, self.format, self.cells, console.style())?;
        Ok(Status::Done)
    }
}

pub(in crate::cli) fn answer(
    console: &Console,
    workspace: &mut Workspace,
    query: Sparql,
    format: Format,
    cells: Cells,
    mut style: Style,
) -> Result<()> {
    style.raw = cells.raw;
    let found = workspace.query(query, &console.control())?;
    let format = match format {
        Format::Text => report::Format::Text,
        Format::Json => report::Format::Json,
        Format::Xml => report::Format::Xml,
        Format::Csv => report::Format::Csv,
        Format::Tsv => report::Format::Tsv,
        Format::Ntriples if found.triples().is_some() => report::Format::NTriples,
        Format::Ntriples => return Err(Error::Input("only CONSTRUCT and DESCRIBE give triples".into())),
    };
    console.print(&found, format, style)?;
    if format == report::Format::Xml {
        console.warn(found.lost_in_xml().as_slice());
    }
    console.conclude(workspace, found.gaps(), style);
    Ok(())
}
