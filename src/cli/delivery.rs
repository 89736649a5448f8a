//! Applying a plan to a file or a store, with its undo file, and then printing it.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::answer::{Answer, PlanFormat};
use super::options::Detail;
use super::steering::Steering;
use super::{Console, Source};
use crate::document::{Change, Destination, Document, write_text};
use crate::error::{Error, Result};
use crate::report::{Names, counted};
use crate::sparql::store::Transaction;

const APPLYING: &str = "Applying the plan";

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
            Ok((path, document.undo(ontology, change, self.destination().as_ref())?))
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
