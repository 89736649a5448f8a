//! The one owner of change: open, plan, commit, undo and save.
//!
//! Every request goes one way: source, [`Workspace`], [`Request`], [`Plan`], commit, save. Answers are
//! plain data that borrow nothing, and [`report`](crate::report) prints them.

mod compare;
mod counting;
mod data;
mod delete;
mod draft;
mod export;
mod gaps;
mod history;
mod links;
mod nearby;
mod options;
mod questions;
mod request;
mod review;
mod revision;
mod runner;
mod save;
mod state;
mod update;
mod validation;

use std::fmt;

pub use self::data::*;
pub(crate) use self::export::Exporter;
use self::history::History;
pub(crate) use self::links::{Filler, Link, Mark};
use self::nearby::{Growth, Work};
pub use self::options::{LoadOptions, Source, Store};
pub use self::request::{Action, DeleteOptions, Replacement, Request, Sparql, Succession};
use self::runner::Runner;
pub use self::save::{Destination, SaveOptions, Saved};
pub(crate) use self::state::State;
pub(crate) use self::validation::stated;
use crate::control::Control;
use crate::document::{self, Companions, Remote};
use crate::error::{Error, Result};
use crate::store::{self, Neighbourhood};

/// A knowledge base in memory, with a reasoner that stays warm as it changes.
///
/// Only [`commit`](Self::commit) and [`undo`](Self::undo) change it, and only [`save`](Self::save) writes.
/// A call that fails or is cancelled leaves it as it was. The work runs on threads of the workspace's
/// own, so no input can overflow the caller's stack.
///
/// Assertions are given as `Petrol(superplus)`, `fits(s1, p1)`, a Turtle triple or functional
/// syntax. A name is a local name, a prefixed name, `<an IRI>` or `'a label'`.
pub struct Workspace {
    state: State,
    history: History,
    runner: Runner,
    /// What has been read of a store, unless that is all of it.
    part: Option<Neighbourhood>,
}

impl Workspace {
    /// Reads a knowledge base with its imports. Reasoning waits for the first question.
    ///
    /// # Errors
    /// [`Error::Input`] for an unreadable file or store, a malformed metaproperty or shape,
    /// or an unknown context. With [`strict`](LoadOptions::strict), a missing import is
    /// [`Error::Incomplete`].
    pub fn open(source: impl Into<Source>, options: &LoadOptions, control: &Control) -> Result<Self> {
        let (source, runner) = (source.into(), Runner::new()?);
        let LoadOptions { edit, with, catalogs, .. } = options;
        let (companions, defaults) = (Companions { edit, with, catalogs }, options.defaults()?);
        if !edit.is_empty() && !matches!(source, Source::File(_)) {
            return Err(Error::Input(
                "further files can be edited only with a file, since all must be saved together".into(),
            ));
        }
        let own = runner.control();
        let (state, part) = runner.run(control, || {
            own.begin(if matches!(source, Source::Store(_)) { "fetch" } else { "load" });
            let (document, ontology) = match source {
                Source::File(path) => document::load(&path, companions, &defaults, own),
                Source::Bytes { name, bytes } => {
                    document::load_bytes(&name, bytes, companions, &defaults, own)
                }
                Source::Store(Store { url, graphs, timeout, nearby }) => {
                    let remote =
                        Remote { url, graphs, patience: timeout, traffic: Default::default(), defaults };
                    if nearby {
                        return nearby::open(remote, options, own);
                    }
                    store::load(remote, with, catalogs, &|_| Ok(()), own)
                }
            }?;
            Ok((State::new(document, ontology, options.clone(), own)?, None))
        })?;
        Ok(Self { state, history: History::default(), runner, part })
    }

    /// Finds and verifies the best way to meet a request. It changes nothing.
    ///
    /// A target that does not hold is no error, and removes nothing.
    ///
    /// # Errors
    /// [`Error::Input`] for a request that cannot be read,
    /// [`Error::Impossible`] if the schema or the options rule it out,
    /// [`Error::Contradiction`] for an insertion that contradicts what stays,
    /// [`Error::Undecided`] if an old conflict is in the way, and
    /// [`Error::Limit`] if the reasoner gives up.
    pub fn plan(&mut self, request: &Request, control: &Control) -> Result<Plan> {
        self.call_for(Some(Work::Plan(request)), control, |state| Ok(state.plan(request)?.plan))
    }

    /// The name of the main file, or of the store without its credentials.
    pub fn name(&self) -> &str {
        self.state.document.file_name(0)
    }

    /// Remarks on the files that leave answers complete, such as an invalid IRI that was read as it stands.
    pub fn warnings(&self) -> Vec<String> {
        let of_shapes = self.state.shapes.as_ref().map_or(&[][..], |files| &files.warnings);
        [self.state.document.warnings(), &self.state.catalogue.warnings, of_shapes].concat()
    }

    /// Advice on the files, such as that a well-known vocabulary is used without its schema.
    pub fn notes(&self) -> Vec<String> {
        self.state.document.notes(&self.state.ontology)
    }

    /// Where a store was to be read [`nearby`](Store::nearby), a sentence on how much of it has been. Plans have it too.
    pub fn extent(&self) -> Option<String> {
        self.state.reading.remark()
    }

    /// What the files lack, or have that cannot be used. The gaps of an answer that reasons begin with these.
    pub fn gaps(&self) -> &[String] {
        &self.state.ontology.gaps
    }

    /// The contexts that metaproperties name, sorted.
    pub fn contexts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.state.catalogue.contexts.iter().map(String::as_str)
    }

    /// The context whose metaproperties hold, beside those that name none.
    pub fn context(&self) -> Option<&str> {
        self.state.options.context.as_deref()
    }

    /// Switches the context, which makes earlier plans stale.
    ///
    /// # Errors
    /// [`Error::Input`] if no metaproperty names it.
    pub fn set_context(&mut self, context: Option<&str>) -> Result<()> {
        self.state.metaproperties = self.state.catalogue.select(context)?;
        self.state.options.context = context.map(String::from);
        Ok(())
    }

    /// Runs work on the whole knowledge base under a caller's control.
    pub(crate) fn call<T: Send>(
        &mut self,
        control: &Control,
        work: impl FnOnce(&mut State) -> Result<T> + Send,
    ) -> Result<T> {
        self.call_for(None, control, work)
    }

    /// The same on as much of a store as it needs.
    fn call_for<T: Send>(
        &mut self,
        needs: Option<Work<'_>>,
        control: &Control,
        work: impl FnOnce(&mut State) -> Result<T> + Send,
    ) -> Result<T> {
        let Self { state, history, runner, part } = self;
        runner.run(control, || {
            let read = Growth { state, history, part }.read_for(needs);
            read.and_then(|()| work(state)).map_err(|error| state.name_conflict(error))
        })
    }

    /// The same on as much as has been read.
    fn call_as_read<T: Send>(
        &mut self,
        control: &Control,
        work: impl FnOnce(&mut State) -> Result<T> + Send,
    ) -> Result<T> {
        self.runner.run(control, || work(&mut self.state).map_err(|error| self.state.name_conflict(error)))
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Workspace").field(&self.name()).finish()
    }
}
