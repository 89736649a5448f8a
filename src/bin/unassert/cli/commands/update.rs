//! `unassert update`.

use std::path::PathBuf;

use clap::Args;

use unassert::workspace::Action;

use crate::cli::arguments::applying::Applying;
use crate::cli::arguments::planning::Planning;
use crate::cli::arguments::script;
use crate::cli::arguments::source::Extent;
use crate::cli::{Console, Result, Source, Status, Task};

const EXAMPLES: &str = "\
Examples:
  unassert update plant.ttl retire.ru --with metaproperties.ttl --in-place --undo undo.ru
  unassert update plant.ttl undo.ru --verbatim --in-place
  echo 'DELETE WHERE { ?x a :Pump }' | unassert update plant.ttl -";

/// Plan a SPARQL update, whose deletions hold for what follows too, and apply the plan if asked
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Update {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    extent: Extent,
    /// A file with the update, or - for standard input
    update: PathBuf,
    /// Let WHERE match only the stated triples
    #[arg(long)]
    told: bool,
    /// Apply all operations as plain SPARQL, and reason once about their net change; this is the default
    #[arg(long, conflicts_with = "verbatim")]
    deferred: bool,
    /// Reason after each operation, so that the next one sees its cascade
    #[arg(long, conflicts_with_all = ["deferred", "verbatim"])]
    stepwise: bool,
    /// Apply the update as written, with no reasoning and no check; this is how to apply an --undo file
    #[arg(long, conflicts_with = "Planning")]
    verbatim: bool,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    applying: Applying,
}

impl Task for Update {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        self.planning.check()?;
        self.applying.check(&self.source, self.extent)?;
        let update = script::read(&self.update, self.told, console)?;
        let (mut workspace, action) = match (self.verbatim, self.stepwise) {
            (true, _) => (self.source.load_part(console, Some(self.extent))?, Action::Verbatim(update)),
            (false, true) => {
                (self.source.load_in_context(console, Some(self.extent))?, Action::Stepwise(update))
            }
            (false, false) => {
                (self.source.load_in_context(console, Some(self.extent))?, Action::Update(update))
            }
        };
        self.applying.run(console, &mut workspace, &self.planning, action)?;
        Ok(Status::Done)
    }
}
