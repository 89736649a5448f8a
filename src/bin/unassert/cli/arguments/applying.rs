//! Applying a plan to a file or a store, with its undo file, and then printing it.

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::source::Extent;
use unassert::report::{Format, Report};
use unassert::workspace::{Action, Destination, SaveOptions};
use unassert::{Error, Workspace};

use super::acceptance::Acceptance;
use super::planning::Planning;
use crate::cli::planned::{PlanFormat, Planned};
use crate::cli::terminal::prompts;
use crate::cli::{Console, Result, Source};

const APPLYING: &str = "Applying the plan";

#[derive(Debug, Args)]
pub(in crate::cli) struct Applying {
    /// How to print the plan
    #[arg(long, default_value = "text")]
    format: PlanFormat,
    /// Write the result to this file, in the syntax of its extension, or several files to this folder
    #[arg(long, short, value_name = "FILE", help_heading = APPLYING)]
    output: Option<PathBuf>,
    /// Replace the knowledge base with the result
    #[arg(long, conflicts_with = "output", help_heading = APPLYING)]
    in_place: bool,
    /// Where --in-place sends the plan if the knowledge base is a store
    #[arg(long, value_name = "URL", requires = "in_place", help_heading = APPLYING)]
    update_endpoint: Option<String>,
    /// Send the plan in several requests of about this many triples; a failure then leaves a part applied
    #[arg(long, value_name = "TRIPLES", requires = "update_endpoint", help_heading = APPLYING)]
    part_size: Option<NonZeroUsize>,
    /// Write a SPARQL update that reverses the plan to this file
    #[arg(long, value_name = "FILE", help_heading = APPLYING)]
    undo: Option<PathBuf>,
    /// Let --output and --undo overwrite a file
    #[arg(long, help_heading = APPLYING)]
    force: bool,
    /// Write a file even if it loses named graphs, triples, ignored input or, in place, its comments
    #[arg(long, help_heading = APPLYING)]
    lossy: bool,
    #[command(flatten)]
    acceptance: Acceptance,
}

impl Applying {
    /// Refuses before the work what would only be refused after it.
    pub fn check(&self, source: &Source, extent: Extent) -> Result<()> {
        if extent.nearby && self.output.is_some() {
            return Err(Error::Input(
                "--nearby reads a part of the store, so --output would lack the rest".into(),
            ));
        }
        if self.in_place && source.store().is_some() != self.update_endpoint.is_some() {
            return Err(Error::Input(
                "--in-place needs --update-endpoint for a store, and takes none for a file".into(),
            ));
        }
        self.options().check(self.destination().as_ref())
    }

    fn destination(&self) -> Option<Destination> {
        let in_place = self.update_endpoint.clone().map_or(Destination::InPlace, Destination::Store);
        self.output.clone().map(Destination::File).or(self.in_place.then_some(in_place))
    }

    fn options(&self) -> SaveOptions {
        let mut options = SaveOptions::default();
        (options.undo, options.overwrite) = (self.undo.clone(), self.force);
        (options.part_size, options.lossy) = (self.part_size, self.lossy);
        options
    }

    /// Plans, and writes the files before it prints, so that a closed pipe loses no change.
    pub fn run(
        &self,
        console: &Console,
        workspace: &mut Workspace,
        planning: &Planning,
        action: Action,
    ) -> Result<()> {
        let (style, destination) = (console.style(), self.destination());
        let planned = Planned::new(
            console,
            workspace,
            planning.request(action, &self.acceptance),
            self.format,
            planning.interactive,
            style,
        )?;
        // Taking a large plan apart takes longer than ending the process.
        let planned = ManuallyDrop::new(planned);
        let (plan, is_asked) = (planned.plan(), planning.interactive && destination.is_some());
        let commits = destination.is_some() || self.undo.is_some();
        planned.warn(console, workspace, style, commits && !is_asked);
        if commits && let Err(refusal) = plan.check_gaps() {
            return planned.print(console, style).and(Err(refusal));
        }
        if is_asked {
            console.show(|out| writeln!(out).and_then(|()| plan.write(out, Format::Text, style)));
            let name =
                self.output.as_ref().map_or(workspace.name().into(), |path| path.display().to_string());
            prompts::confirm(console, &format!("Write this to {name}?"))?;
        }
        if commits {
            workspace.commit(plan, &console.control())?;
        }
        let saved = match &destination {
            Some(destination) => Some(workspace.save(destination, &self.options(), &console.control())?),
            None => workspace.save_undo(&self.options(), &console.control()).map(|()| None)?,
        };
        if !(is_asked && planned.is_text() && io::stdout().is_terminal()) {
            planned.print(console, style)?;
        }
        match saved {
            Some(saved) => console.note(&[&saved.remarks[..], &[saved.to_string()]].concat()),
            None if planned.is_text() && !plan.is_empty() => {
                console.note(&["this is only the plan; --output FILE or --in-place applies it".into()]);
            }
            None => {}
        }
        console.show_statistics(|| workspace.statistics());
        Ok(())
    }
}
