//! What to plan.

use super::data::AcceptGaps;
use crate::deletion::{KeepInferred, OnConflict, Operator};
use crate::document::decode_text;
use crate::error::Result;
use crate::sparql::{Scope, Text};

/// A change to plan. Start from [`delete`](Self::delete) or [`update`](Self::update), and set what differs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// What is to change.
    pub action: Action,
    /// How to delete.
    pub options: DeleteOptions,
    /// Lists every alternative, and not only the best.
    pub all: bool,
    /// Pairs of a choice and the option to take in it, both counted from 0. Each pair refers to the
    /// plan that the pairs before it give.
    pub picks: Vec<(usize, usize)>,
}

/// The kinds of request.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Action {
    /// Makes these assertions cease to follow. There need be none if the options name an individual
    /// or ask for a repair.
    Delete(Vec<String>),
    /// Runs the operations of an update in order as plain SPARQL, and plans their net change as one.
    Update(Sparql),
    /// Plans each operation by itself, on what the reasoning for those before it leaves.
    Stepwise(Sparql),
    /// Runs them as a store would, with no reasoning and no cascade. This applies an undo file.
    Verbatim(Sparql),
    /// Puts one individual in the place of another.
    Replace(Replacement),
}

/// An individual and its successor, by their names.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Replacement {
    /// The one that goes.
    pub old: String,
    /// The one that takes its place.
    pub new: String,
    /// What becomes of the old one.
    pub succession: Succession,
}

/// The ways to replace an individual.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Succession {
    /// Its links move to the successor, and it is forgotten with its classes, values and what it owns.
    #[default]
    Forget,
    /// The same, but its labels stay, with `owl:deprecated true` and `dcterms:isReplacedBy`.
    Deprecate,
    /// Its IRI changes wherever the editable files have it, to one that is not in use. Nothing else does.
    Rename,
}

impl Request {
    /// A request with the default options.
    pub fn new(action: Action) -> Self {
        Self { action, options: DeleteOptions::default(), all: false, picks: Vec::new() }
    }

    /// Assertions are written as for a [`Workspace`](crate::Workspace).
    pub fn delete(targets: impl IntoIterator<Item: ToString>) -> Self {
        Self::new(Action::Delete(targets.into_iter().map(|target| target.to_string()).collect()))
    }

    /// A SPARQL 1.1 update.
    pub fn update(update: impl Into<Sparql>) -> Self {
        Self::new(Action::Update(update.into()))
    }

    /// Names are written as for a [`Workspace`](crate::Workspace).
    pub fn replace(old: impl Into<String>, new: impl Into<String>, succession: Succession) -> Self {
        Self::new(Action::Replace(Replacement { old: old.into(), new: new.into(), succession }))
    }

    /// The most assertions that an alternative within the limit can remove. A replacement has no such
    /// bound, since the assertions that move to the successor do not count.
    pub(super) fn most_assertions(&self) -> Option<usize> {
        self.options.max_removed.filter(|_| !matches!(self.action, Action::Replace(_)))
    }

    /// The request for the one plan that has this option picked too.
    pub fn picking(&self, choice: usize, option: usize) -> Self {
        Self { picks: [&self.picks[..], &[(choice, option)]].concat(), all: false, ..self.clone() }
    }
}

/// How to delete. Start from the default, and set what differs.
///
/// Assertions and names are written as for a [`Workspace`](crate::Workspace).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DeleteOptions {
    /// Which definition of deletion to follow.
    pub operator: Operator,
    /// Individuals to forget outright.
    pub individuals: Vec<String>,
    /// Assertions that must still hold afterwards.
    pub keep: Vec<String>,
    /// Refuses a plan that removes more [facts](super::Plan::removed_facts).
    pub max_removed: Option<usize>,
    /// The gaps in spite of which the plan may be applied.
    pub accept_gaps: AcceptGaps,
    /// Refuses a plan with a new `sh:Violation` of the [`shapes`](crate::LoadOptions::shapes).
    pub keep_valid: bool,
    /// Also removes the conflicts that predate the request, and lets old violations cascade.
    pub repair: bool,
    /// Leaves the violations that predate the request even under [`repair`](Self::repair).
    pub keep_existing_violations: bool,
    /// What happens to an insertion that contradicts what stays.
    pub on_conflict: OnConflict,
    /// Forgets the individual of a rigid target even where the target is only inferred.
    pub forget_targets: bool,
    /// Also forgets the individuals that are the same as a forgotten one.
    pub aliases: bool,
    /// States the inferences that the plan would lose and need not.
    pub keep_inferred: KeepInferred,
    /// Inferred assertions to state if the plan would lose them. It is an error if one cannot be.
    pub restate: Vec<String>,
    /// Does not work out the inferences that the plan loses, which can be quadratically many.
    pub no_lost: bool,
}

/// A query or an update. It may use the prefixes of the knowledge base without declaring them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sparql {
    /// What messages call it.
    pub name: String,
    /// The query or the update itself.
    pub text: String,
    /// Lets patterns match only the stated triples, and not what they entail.
    pub told: bool,
}

impl Sparql {
    /// Reads a file's content. `encoding` is as [`LoadOptions::encoding`](crate::LoadOptions::encoding).
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if it is no text.
    pub fn decode(name: &str, bytes: Vec<u8>, encoding: Option<&str>) -> Result<Self> {
        Ok(Self { name: name.into(), text: decode_text(name, bytes, encoding)?, told: false })
    }

    pub(super) fn text(&self) -> Text<'_> {
        Text { name: &self.name, text: &self.text, base: None }
    }

    pub(super) fn scope(&self) -> Scope {
        if self.told { Scope::Told } else { Scope::Entailed }
    }
}

impl<T: Into<String>> From<T> for Sparql {
    fn from(text: T) -> Self {
        Self { name: "the SPARQL".into(), text: text.into(), told: false }
    }
}
