//! What can be typed in the shell.

use std::path::PathBuf;

use clap::{Args, Parser};
use unassert::report::Style;

use crate::cli::Console;
use crate::cli::arguments::acceptance::Acceptance;
use crate::cli::arguments::output::TextOrJson;
use crate::cli::arguments::planning::Planning;
use crate::cli::commands::explain::ExplanationFormat;
use crate::cli::commands::query;
use crate::cli::commands::replace::Replacement;
use crate::cli::planned::PlanFormat;

const ADVICE: &str = "\
`help COMMAND` lists its options. Write Pump(p1) or fits(s1, p1) as it is, and a Turtle triple in quotes.";

#[derive(Debug, Parser)]
#[command(multicall = true, about = None, help_template = "{all-args}{after-help}", after_help = ADVICE)]
pub(super) enum Command {
    /// Show what would go
    Plan(Deletion),
    /// Show what goes, and remove it from the loaded knowledge base
    Delete(Deletion),
    /// Show what a SPARQL update does, and apply it to the loaded knowledge base
    Update {
        /// The update itself, or a file that holds it
        update: String,
        /// Only show the plan
        #[arg(long)]
        plan: bool,
        /// Let WHERE match only the stated triples
        #[arg(long)]
        told: bool,
        /// Apply all operations as plain SPARQL, and reason once about their net change; this is the default
        #[arg(long)]
        deferred: bool,
        /// Reason after each operation, so that the next one sees its cascade
        #[arg(long, conflicts_with = "deferred")]
        stepwise: bool,
        #[command(flatten)]
        options: PlanOptions,
    },
    /// Give an individual's links to its successor, in the loaded knowledge base
    Replace {
        #[command(flatten)]
        replacement: Replacement,
        /// Only show the plan
        #[arg(long)]
        plan: bool,
        #[command(flatten)]
        options: PlanOptions,
    },
    /// Show why assertions hold or, without any, why the knowledge base is inconsistent
    Explain {
        /// What to explain
        #[arg(value_name = "ASSERTION")]
        targets: Vec<String>,
        /// How to print the answer
        #[arg(long)]
        format: Option<ExplanationFormat>,
        #[command(flatten)]
        detail: Detail,
    },
    /// Answer a SPARQL query
    Query {
        /// The query itself, or a file that holds it
        query: String,
        /// Match only the stated triples, without reasoning
        #[arg(long)]
        told: bool,
        /// How to print the answer
        #[arg(long)]
        format: Option<query::Format>,
        #[command(flatten)]
        cells: query::Cells,
        #[command(flatten)]
        detail: Detail,
    },
    /// Find contradictions and violated dependencies
    Check {
        /// How to print the answer
        #[arg(long)]
        format: Option<TextOrJson>,
        #[command(flatten)]
        detail: Detail,
    },
    /// Switch to a context, or list the contexts
    Context {
        /// The context to switch to
        name: Option<String>,
        /// Use only the metaproperties that name no context
        #[arg(long, conflicts_with = "name")]
        none: bool,
    },
    /// Take back the last change
    Undo,
    /// Write the knowledge base back to its file, or to another
    Save {
        /// Where to write; without it, the loaded file is replaced
        file: Option<PathBuf>,
        /// Overwrite FILE if it exists
        #[arg(long)]
        force: bool,
        /// Write even if that loses named graphs, triples, ignored input or, in place, comments
        #[arg(long)]
        lossy: bool,
    },
    /// Leave the shell
    #[command(alias = "exit")]
    Quit {
        /// Discard unsaved changes without a warning
        #[arg(long)]
        force: bool,
    },
}

#[derive(Debug, Args)]
pub(super) struct Deletion {
    /// What to delete
    #[arg(value_name = "ASSERTION", required_unless_present_any = ["individual", "repair"])]
    pub targets: Vec<String>,
    #[command(flatten)]
    pub options: PlanOptions,
}

#[derive(Debug, Args)]
pub(super) struct PlanOptions {
    /// How to print the answer
    #[arg(long)]
    pub format: Option<PlanFormat>,
    #[command(flatten)]
    pub detail: Detail,
    #[command(flatten)]
    pub planning: Planning,
    #[command(flatten)]
    pub acceptance: Acceptance,
}

#[derive(Debug, Args)]
pub(super) struct Detail {
    /// Show all of a long answer, and each gap, instead of a summary
    #[arg(long)]
    full: bool,
}

impl Detail {
    pub fn style(&self, console: &Console) -> Style {
        let mut style = console.style();
        style.full |= self.full;
        style
    }
}
