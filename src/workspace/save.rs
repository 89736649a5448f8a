//! Writing the knowledge base to a file or a store, with an update that takes the change back.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::Workspace;
use super::data::Plan;
use super::history::{Earlier, History};
use super::state::State;
use crate::control::Control;
use crate::document::{self, Change, Document, Text, UndoFile, Writing, is_unsettled, location};
use crate::error::{Error, Result};
use crate::store::{Neighbourhood, Transaction};

/// Where to save.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// The editable files, all or none. Their comments and layout stay.
    InPlace,
    /// Another file. It has the syntax of the opened one, unless its extension names another.
    /// For several editable files it is a folder, in which they keep their places.
    File(PathBuf),
    /// The update endpoint of the store that was opened.
    Store(String),
}

/// How to save. Start from the default, and set what differs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// Where to write a SPARQL update that leads from the result back to what the source held.
    pub undo: Option<PathBuf>,
    /// Lets another file than the opened one be replaced.
    pub overwrite: bool,
    /// Lets a file be written that lacks named graphs, triples that its syntax cannot state, what its reader
    /// ignored or, in place, its comments.
    pub lossy: bool,
    /// Lets a store get the change in several requests of about this many triples, so not all at once.
    pub part_size: Option<NonZeroUsize>,
}

/// What a save did.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The name of the file, the folder or the store, or of each file that was changed in place.
    pub name: String,
    /// Whether that is the source of the workspace.
    pub is_in_place: bool,
    /// The number of triples that the source held and the result lacks.
    pub removed: usize,
    /// The number of triples that only the result has.
    pub added: usize,
    /// Remarks on how it was written.
    pub remarks: Vec<String>,
}

impl SaveOptions {
    /// Refuses early what a save would refuse after the work: a file that may not be overwritten.
    ///
    /// # Errors
    /// [`Error::Exists`] for such a file.
    pub fn check(&self, destination: Option<&Destination>) -> Result<()> {
        let output = if let Some(Destination::File(path)) = destination { Some(path) } else { None };
        // The save may take it away, with the rest of a write that broke off.
        let stays = |path: &&PathBuf| !self.overwrite && path.is_file() && !is_unsettled(path);
        match output.into_iter().chain(&self.undo).find(stays) {
            Some(path) => Err(Error::Exists(format!("{}: already exists", path.display()))),
            None => Ok(()),
        }
    }
}

impl Workspace {
    /// Writes all that has been committed, whole or not at all. The workspace can go on afterwards.
    /// While another program has locked one of the files, it waits.
    ///
    /// # Errors
    /// [`Error::Exists`] for a file that may not be overwritten, [`Error::Lossy`] for one that cannot hold all
    /// of the result, [`Error::Input`] if it is read-only or cannot be written or if, in place, any file
    /// has changed since it was read, and [`Error::Unconfirmed`] if a store was sent the update and does not
    /// show the result.
    pub fn save(
        &mut self,
        destination: &Destination,
        options: &SaveOptions,
        control: &Control,
    ) -> Result<Saved> {
        let Self { state, history, runner, part } = self;
        runner.run(control, || {
            let saved = Saving::new(state, history).save(destination, options, part.as_ref())?;
            if saved.is_in_place && history.loaded.is_some() {
                history.saved = Some(Earlier::new(&state.document));
            }
            Ok(saved)
        })
    }

    /// Writes only the update that [`undo`](SaveOptions::undo) names, for a change that is applied otherwise.
    ///
    /// # Errors
    /// As [`save`](Self::save).
    pub fn save_undo(&mut self, options: &SaveOptions, control: &Control) -> Result<()> {
        let Self { state, history, runner, .. } = self;
        runner.run(control, || {
            options.check(None)?;
            let Some(text) = Saving::new(state, history).undo(options, None)? else { return Ok(()) };
            state.control.begin_writing()?;
            state.document.write_undo(state.writing(options, Some(&text))).map(drop)
        })
    }

    /// Whether a path leads to the file that was opened.
    pub fn is_source(&self, path: &Path) -> bool {
        location(path) == location(Path::new(self.name()))
    }

    /// Writes the result of a plan without committing it, once at most in place.
    pub(crate) fn write_uncommitted(
        &mut self,
        plan: &Plan,
        destination: document::Destination,
    ) -> Result<Vec<String>> {
        self.call(&Control::default(), |state| {
            if destination == document::Destination::InPlace && state.document.is_replaced() {
                let name = state.document.file_name(0);
                return Err(Error::Input(format!(
                    "{name}: changed since it was read, so nothing was written"
                )));
            }
            let change = state.change_to_apply(plan)?;
            let options = SaveOptions::default();
            if !state.document.has_several_files() {
                return state.document.write_file(
                    &state.ontology,
                    &change,
                    &destination,
                    state.writing(&options, None),
                );
            }
            let placement = state.placement_of(plan, &change)?;
            state.document.adopt(placement);
            let shapes = state.shapes.as_ref().map(|files| &files.inputs);
            state.document.with_triples(&change, |document| {
                document.write_files(&state.ontology, &destination, Writing { shapes, ..Writing::default() })
            })
        })
    }
}

impl State {
    /// `undo` is the text of the undo file.
    fn writing<'a>(&'a self, options: &'a SaveOptions, undo: Option<&'a str>) -> Writing<'a> {
        let undo = options.undo.as_deref().zip(undo);
        Writing {
            lossy: options.lossy,
            undo: undo.map(|(path, text)| Text { path, text, force: options.overwrite }),
            shapes: self.shapes.as_ref().map(|files| &files.inputs),
        }
    }
}

struct Saving<'a> {
    state: &'a State,
    /// The document as it was read, and as the source has it now, each with the change since.
    loaded: (&'a Document, Option<&'a Change>),
    held: (&'a Document, Option<&'a Change>),
}

impl<'a> Saving<'a> {
    fn new(state: &'a State, history: &'a History) -> Self {
        let parts = |earlier: &'a Earlier| (&earlier.document, Some(&earlier.since));
        let loaded = history.loaded.as_ref().map_or((&state.document, None), parts);
        Self { state, loaded, held: history.saved.as_ref().map_or(loaded, parts) }
    }

    /// The text of the undo file, if one is wanted.
    fn undo(&self, options: &SaveOptions, place: Option<&document::Destination>) -> Result<Option<String>> {
        if options.undo.is_none() {
            return Ok(None);
        }
        let (document, change) = self.held;
        let (State { document: now, ontology, .. }, none) = (self.state, Change::default());
        let text = match now.has_several_files() {
            true => now.undo_in_files(ontology, change.unwrap_or(&none)),
            false => document.undo(ontology, change.unwrap_or(&none), place),
        };
        text.map(Some)
    }

    fn save(
        &self,
        destination: &Destination,
        options: &SaveOptions,
        part: Option<&Neighbourhood>,
    ) -> Result<Saved> {
        options.check(Some(destination))?;
        if part.is_some() && !matches!(destination, Destination::Store(_)) {
            return Err(Error::Input(
                "only a part of the store was read, so the result cannot be written to a file".into(),
            ));
        }
        let (State { ontology, control, document, .. }, none) = (self.state, Change::default());
        let (unsaved, own_name) = (self.held.1.unwrap_or(&none), document.file_name(0));
        let (place, name) = match destination {
            Destination::File(path) => (
                document::Destination::Output { path: path.clone(), force: options.overwrite },
                path.display().to_string(),
            ),
            Destination::InPlace | Destination::Store(_) => (document::Destination::InPlace, own_name.into()),
        };
        let is_in_place = location(Path::new(&name)) == location(Path::new(own_name));
        let undo = self.undo(options, Some(&place))?;
        let transaction = match destination {
            Destination::Store(url) => Some(Transaction::prepare(
                self.held.0,
                ontology,
                part,
                unsaved,
                url,
                options.part_size,
                control,
            )?),
            _ => None,
        };
        control.begin_writing()?;
        let writing = self.state.writing(options, undo.as_deref());
        let remarks = match transaction {
            Some(transaction) => send(transaction, document, writing),
            None if document.has_several_files() => document.write_files(ontology, &place, writing),
            None => self.loaded.0.write_file(ontology, self.loaded.1.unwrap_or(&none), &place, writing),
        }?;
        let name = match is_in_place && document.has_several_files() && !unsaved.is_empty() {
            true => document.changed_files(unsaved).join(", "),
            false => name,
        };
        Ok(Saved {
            name,
            is_in_place,
            removed: unsaved.removed().len(),
            added: unsaved.added().len(),
            remarks,
        })
    }
}

/// The undo file comes first, so that no kill leaves a change without it.
fn send(transaction: Transaction<'_>, document: &Document, writing: Writing<'_>) -> Result<Vec<String>> {
    document.check_unchanged(writing)?;
    let undo = document.write_undo(writing)?;
    let replace_undo = |text: &str| undo.as_ref().map_or(Ok(false), |undo| undo.replace(text).map(|()| true));
    transaction.commit(replace_undo).inspect_err(|error| {
        undo.into_iter().filter(|_| !matches!(error, Error::Unconfirmed(_))).for_each(UndoFile::withdraw);
    })
}
