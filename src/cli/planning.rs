//! What the commands that make a plan share: steering it, showing it and applying it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::console::Console;
use super::options::Detail;
use crate::deletion::{Operator, Request};
use crate::document::{Change, Destination, write_text};
use crate::error::{Error, Result};
use crate::report::plan::{self, PlanReport, operator_name};
use crate::report::{Names, counted};
use crate::workspace::{DeleteOptions, Workspace};

const STEERING: &str = "Choosing the plan";
const APPLYING: &str = "Applying the plan";

/// A wrapper keeps clap's trait off the library's type.
#[derive(Debug, Clone, Copy)]
struct OperatorName(Operator);

impl ValueEnum for OperatorName {
    fn value_variants<'a>() -> &'a [Self] {
        use Operator::*;
        &[Self(Cascade), Self(Dependency), Self(Rigid), Self(Minimal), Self(Meet)]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(operator_name(self.0)).help(match self.0 {
            Operator::Cascade => "Follow both rigidity and dependencies",
            Operator::Dependency => "Also remove whatever then violates a dependency",
            Operator::Rigid => "Spare rigid facts, and forget an individual that loses one",
            Operator::Minimal => "Remove the least that makes the assertions cease to follow",
            Operator::Meet => "Remove all that any minimal deletion would",
        }))
    }
}

#[derive(Debug, Args)]
pub(super) struct Steering {
    /// Which definition of deletion to follow
    #[arg(long, value_name = "NAME", default_value = "cascade", help_heading = STEERING)]
    operator: OperatorName,
    /// Forget this individual outright (repeatable)
    #[arg(long, value_name = "NAME", help_heading = STEERING)]
    individual: Vec<String>,
    /// Protect an assertion: it must still hold afterwards (repeatable)
    #[arg(long, value_name = "ASSERTION", help_heading = STEERING)]
    keep: Vec<String>,
    /// Take another option of a choice that the plan shows, such as 1=2 (repeatable)
    #[arg(long, value_name = "CHOICE=OPTION", value_parser = choice, value_delimiter = ',', help_heading = STEERING)]
    choose: Vec<(usize, usize)>,
    /// List every alternative, best first
    #[arg(long, help_heading = STEERING)]
    all: bool,
    /// Refuse a plan that removes more assertions, with exit code 3
    #[arg(long, value_name = "N", help_heading = STEERING)]
    max_removed: Option<usize>,
    /// Leave the violations that were there before
    #[arg(long, help_heading = STEERING)]
    keep_existing_violations: bool,
    /// Forget the individual of a rigid target even if that was only inferred
    #[arg(long, help_heading = STEERING)]
    forget_targets: bool,
}

/// Users count from 1, and the engine from 0.
fn choice(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let index = |number: &str| number.trim().parse::<usize>().ok()?.checked_sub(1);
    let pair = text.split_once('=').and_then(|(choice, option)| index(choice).zip(index(option)));
    pair.ok_or("give two numbers counted from 1, such as 1=2")
}

impl Steering {
    pub fn request(&self, workspace: &mut Workspace, targets: &[String]) -> Result<Request> {
        let options = DeleteOptions {
            operator: self.operator.0,
            individuals: self.individual.clone(),
            keep: self.keep.clone(),
            max_removed: self.max_removed,
            keep_existing_violations: self.keep_existing_violations,
            forget_targets: self.forget_targets,
        };
        Ok(Request { all: self.all, choose: self.choose.clone(), ..workspace.request(targets, &options)? })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum PlanFormat {
    Text,
    Json,
    Sparql,
}

#[derive(Debug, Args)]
pub(super) struct Delivery {
    /// How to print the plan
    #[arg(long, default_value = "text")]
    format: PlanFormat,
    #[command(flatten)]
    detail: Detail,
    /// Write the result to this file; its extension may name another syntax
    #[arg(long, short, value_name = "FILE", help_heading = APPLYING)]
    output: Option<PathBuf>,
    /// Replace the knowledge base with the result
    #[arg(long, conflicts_with = "output", help_heading = APPLYING)]
    in_place: bool,
    /// Write a SPARQL update that reverses the plan to this file
    #[arg(long, value_name = "FILE", help_heading = APPLYING)]
    undo: Option<PathBuf>,
    /// Let --output and --undo overwrite a file
    #[arg(long, help_heading = APPLYING)]
    force: bool,
}

impl Delivery {
    /// Refuses before the work what would only be refused after it.
    pub fn check(&self) -> Result<()> {
        match self.output.iter().chain(&self.undo).find(|path| !self.force && path.is_file()) {
            Some(path) => Err(refusal(path, "already exists; add --force to overwrite it")),
            None => Ok(()),
        }
    }

    fn destination(&self) -> Option<Destination> {
        let output = self.output.clone().map(|path| Destination::Output { path, force: self.force });
        output.or(self.in_place.then_some(Destination::InPlace))
    }

    /// Writes the files before it prints, so that a plan on standard output has been applied.
    pub fn deliver(&self, console: &Console, report: &PlanReport<'_>) -> Result<()> {
        console.control.begin("report");
        let Names { document, ontology, .. } = report.names;
        let needs_triples =
            self.format == PlanFormat::Sparql || self.destination().is_some() || self.undo.is_some();
        let change = if needs_triples { report.change() } else { Change::default() };
        let sparql = (self.format == PlanFormat::Sparql)
            .then(|| plan::sparql(document, ontology, &change))
            .transpose()?;
        let remarks = self.apply(console, &report.names, &change)?;
        console.note(&report.idle_targets());
        console.answer(|out| match (sparql, self.format) {
            (Some(sparql), _) => out.write_all(sparql.as_bytes()),
            (None, PlanFormat::Json) => report.json(out),
            (None, _) => report.text(out, self.detail.length()),
        })?;
        if self.format != PlanFormat::Text {
            console.note(&report.notes());
        } else if self.destination().is_none() && !report.chosen().steps.is_empty() {
            console.note(&["this is only the plan; --output FILE or --in-place applies it".into()]);
        }
        console.note(&remarks);
        Ok(())
    }

    /// The undo file comes first, so that no kill leaves a change without it.
    fn apply(&self, console: &Console, names: &Names<'_>, change: &Change) -> Result<Vec<String>> {
        let Names { document, ontology, .. } = *names;
        let undo = self.undo.as_deref().map(|path| {
            let read =
                (0..=document.other_tables().count() as u32).map(|file| Path::new(document.file_name(file)));
            if read.chain(self.output.as_deref()).any(|other| location(other) == location(path)) {
                return Err(refusal(path, "--undo needs a file of its own"));
            }
            Ok((path, plan::sparql(document, ontology, &change.inverse())?))
        });
        let undo = undo.transpose()?;
        if undo.is_some() || self.destination().is_some() {
            console.begin_writing()?;
        }
        let written = undo.map(|(path, text)| UndoFile::write(path, &text, self.force)).transpose()?;
        let Some(destination) = self.destination() else { return Ok(Vec::new()) };
        let mut remarks = document.write(ontology, change, destination).inspect_err(|_| {
            written.into_iter().for_each(UndoFile::withdraw);
        })?;
        let name = self.output.as_ref().map_or(document.file_name(0).into(), |path| path.to_string_lossy());
        remarks.push(match (change.removed().len(), change.added().len()) {
            (0, 0) if self.in_place => format!("{name} is unchanged"),
            (removed, 0) => format!("wrote {name}, with {} removed", counted(removed, "triple")),
            (removed, added) => {
                format!("wrote {name}, with {} removed and {added} added", counted(removed, "triple"))
            }
        });
        Ok(remarks)
    }
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::Input(format!("{}: {cause}", path.display()))
}

/// Where a path leads, whether or not the file exists yet.
fn location(path: &Path) -> PathBuf {
    let future = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
    };
    path.canonicalize().ok().or_else(future).unwrap_or_else(|| path.into())
}

/// An undo file, which is taken back if the change itself cannot be written.
struct UndoFile<'a> {
    path: &'a Path,
    replaced: Option<Vec<u8>>,
}

impl<'a> UndoFile<'a> {
    fn write(path: &'a Path, text: &str, force: bool) -> Result<Self> {
        let replaced = path.is_file().then(|| fs::read(path).ok()).flatten();
        write_text(path, text, force)?;
        Ok(Self { path, replaced })
    }

    /// A failure here would only hide the one that led to it.
    fn withdraw(self) {
        let _ = match self.replaced {
            Some(bytes) => fs::write(self.path, bytes),
            None if self.path.is_file() => fs::remove_file(location(self.path)),
            None => Ok(()),
        };
    }
}
