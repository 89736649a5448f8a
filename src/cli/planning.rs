//! What the commands that make a plan share: steering it, showing it and applying it.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::console::Console;
use super::options::{Detail, TextOrJson};
use super::source::Source;
use super::{prompts, review};
use crate::deletion::{Operator, Plan, Request};
use crate::document::{Change, Destination, Document, write_text};
use crate::error::{Error, Result};
use crate::report::plan::{PlanReport, operator_name};
use crate::report::review::{Layout, Review};
use crate::report::{Length, Names, counted};
use crate::sparql::store::Transaction;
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
    /// Ask about each choice, and before anything is written
    #[arg(long, short, conflicts_with_all = ["all", "choose"], help_heading = STEERING)]
    interactive: bool,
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

/// What turns a request into a plan: a workspace, or an update on one.
pub(super) trait Solver {
    fn solve(&mut self, request: &Request) -> Result<Plan>;

    fn report(&self, plan: Plan, request: &Request) -> Result<PlanReport<'_>>;
}

impl Solver for Workspace {
    fn solve(&mut self, request: &Request) -> Result<Plan> {
        Workspace::solve(self, request)
    }

    fn report(&self, plan: Plan, request: &Request) -> Result<PlanReport<'_>> {
        Workspace::report(self, plan, request)
    }
}

impl Steering {
    /// Refuses before the work what would only be refused after it.
    pub fn check(&self) -> Result<()> {
        if self.interactive { prompts::require_terminal() } else { Ok(()) }
    }

    /// The user's answers, if any are asked for, become part of the request.
    pub fn solve(
        &self,
        console: &Console,
        solver: &mut impl Solver,
        request: &mut Request,
        length: Length,
    ) -> Result<Plan> {
        self.check()?;
        if self.interactive {
            prompts::choose(console, solver, request, length)
        } else {
            solver.solve(request)
        }
    }

    pub fn confirm(&self, console: &Console, question: &str) -> Result<()> {
        if self.interactive { prompts::confirm(console, question) } else { Ok(()) }
    }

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
        let review =
            format.layout().map(|layout| review::of_deletion(console, workspace, request, &plan, layout));
        let review = review.transpose()?;
        console.control.begin("report");
        Self::of_report(workspace.report(plan, request)?, format, review)
    }

    /// A format with a layout needs the review.
    pub fn of_report(report: PlanReport<'a>, format: PlanFormat, review: Option<Review>) -> Result<Self> {
        let Names { document, ontology, .. } = report.names;
        let body = match (review.zip(format.layout()), format) {
            (Some((review, layout)), _) => Body::Review(review, layout),
            (None, PlanFormat::Sparql) => Body::Sparql(document.sparql(ontology, &report.change())?),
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

#[derive(Debug, Args)]
pub(super) struct Delivery {
    /// How to print the plan
    #[arg(long, default_value = "text")]
    pub format: PlanFormat,
    #[command(flatten)]
    pub detail: Detail,
    /// Write the result to this file; its extension may name another syntax
    #[arg(long, short, value_name = "FILE", help_heading = APPLYING)]
    output: Option<PathBuf>,
    /// Replace the knowledge base with the result
    #[arg(long, conflicts_with = "output", help_heading = APPLYING)]
    in_place: bool,
    /// Where --in-place sends the plan if the knowledge base is a store
    #[arg(long, value_name = "URL", requires = "in_place", help_heading = APPLYING)]
    update_endpoint: Option<String>,
    /// Write a SPARQL update that reverses the plan to this file
    #[arg(long, value_name = "FILE", help_heading = APPLYING)]
    undo: Option<PathBuf>,
    /// Let --output and --undo overwrite a file
    #[arg(long, help_heading = APPLYING)]
    force: bool,
}

impl Delivery {
    /// Refuses before the work what would only be refused after it.
    pub fn check(&self, source: &Source) -> Result<()> {
        if self.in_place && source.remote().is_some() != self.update_endpoint.is_some() {
            return Err(Error::Input(
                "--in-place needs --update-endpoint for a store, and takes none for a file".into(),
            ));
        }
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
    pub fn deliver(&self, console: &Console, answer: &Answer<'_>, steering: &Steering) -> Result<()> {
        let (report, length) = (&answer.report, self.detail.length());
        let (destination, has_steps) = (self.destination(), report.changes_anything());
        let asked = destination.as_ref().filter(|_| steering.interactive);
        if let Some(destination) = asked {
            console.show(|out| writeln!(out).and_then(|()| report.text(out, length)));
            if !report.gaps.is_empty() {
                console.warn(&["this plan may be incomplete".into()]);
            }
            steering.confirm(
                console,
                &format!("Write this to {}?", file_name(report.names.document, destination)),
            )?;
        }
        let change =
            if destination.is_some() || self.undo.is_some() { report.change() } else { Change::default() };
        let remarks = self.apply(console, &report.names, &change)?;
        let is_text = self.format == PlanFormat::Text;
        if !(asked.is_some() && is_text && io::stdout().is_terminal()) {
            answer.print(console, length)?;
        }
        if is_text && destination.is_none() && has_steps {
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
            Ok((path, document.sparql(ontology, &change.inverse())?))
        });
        let undo = undo.transpose()?;
        let prepare = |url| Transaction::prepare(document, ontology, change, url, &console.control);
        let transaction = self.update_endpoint.as_deref().map(prepare).transpose()?;
        if undo.is_some() || self.destination().is_some() {
            console.begin_writing()?;
        }
        let undo = undo.map(|(path, text)| UndoFile::write(path, &text, self.force)).transpose()?;
        let Some(destination) = self.destination() else { return Ok(Vec::new()) };
        let write = || document.write(ontology, change, destination.clone());
        let mut remarks = transaction.map_or_else(write, Transaction::commit).inspect_err(|error| {
            undo.into_iter().filter(|_| !matches!(error, Error::Unconfirmed(_))).for_each(UndoFile::withdraw);
        })?;
        remarks.push(written(document, &destination, change));
        Ok(remarks)
    }
}

fn file_name(document: &Document, destination: &Destination) -> String {
    match destination {
        Destination::Output { path, .. } => path.display().to_string(),
        Destination::InPlace => document.file_name(0).into(),
    }
}

/// The note that follows writing a change.
pub(super) fn written(document: &Document, destination: &Destination, change: &Change) -> String {
    let name = file_name(document, destination);
    match (change.removed().len(), change.added().len()) {
        (0, 0) if *destination == Destination::InPlace => format!("{name} is unchanged"),
        (removed, 0) => format!("wrote {name}, with {} removed", counted(removed, "triple")),
        (removed, added) => {
            format!("wrote {name}, with {} removed and {added} added", counted(removed, "triple"))
        }
    }
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::Input(format!("{}: {cause}", path.display()))
}

/// Where a path leads, whether or not the file exists yet.
pub(super) fn location(path: &Path) -> PathBuf {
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
