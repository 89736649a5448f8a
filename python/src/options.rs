//! The records of `unassert._options` as the library's options and requests.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use unassert::workspace::{self, Action, Destination, SaveOptions, Sparql, Store, Succession};
use unassert::{AcceptGaps, Error, KeepInferred, LoadOptions, OnConflict, Operator};

#[derive(FromPyObject)]
pub enum Source {
    Content { name: String, content: PyBackedBytes },
    Store { url: String, graphs: Vec<Option<String>>, timeout: Duration, nearby: bool },
    File(PathBuf),
}

impl From<Source> for workspace::Source {
    fn from(source: Source) -> Self {
        match source {
            Source::Content { name, content } => Self::Bytes { name, bytes: content.to_vec() },
            Source::Store { url, graphs, timeout, nearby } => {
                let mut store = Store::new(url);
                (store.graphs, store.timeout, store.nearby) = (graphs, timeout, nearby);
                Self::Store(store)
            }
            Source::File(path) => Self::File(path),
        }
    }
}

#[derive(FromPyObject)]
pub struct Loading {
    edit: Vec<PathBuf>,
    schema: Vec<PathBuf>,
    catalogs: Vec<PathBuf>,
    shapes: Vec<PathBuf>,
    base: Option<String>,
    encoding: Option<String>,
    context: Option<String>,
    owns: Vec<String>,
    owned_by: Vec<String>,
    unique_names: bool,
    rules: bool,
    strict: bool,
    labels: Option<String>,
}

impl From<Loading> for LoadOptions {
    fn from(given: Loading) -> Self {
        let mut options = Self::default();
        (options.edit, options.with) = (given.edit, given.schema);
        (options.catalogs, options.shapes) = (given.catalogs, given.shapes);
        (options.base, options.encoding) = (given.base, given.encoding);
        (options.context, options.labels) = (given.context, given.labels);
        (options.owns, options.owned_by) = (given.owns, given.owned_by);
        (options.unique_names, options.no_rules) = (given.unique_names, !given.rules);
        options.strict = given.strict;
        options
    }
}

#[derive(FromPyObject)]
pub struct Request {
    action: String,
    /// The targets, the update, or the old and the new name.
    arguments: Vec<String>,
    told: bool,
    operator: String,
    individuals: Vec<String>,
    keep: Vec<String>,
    keep_inferred: Option<String>,
    restate: Vec<String>,
    choose: Vec<(usize, usize)>,
    all: bool,
    max_removed: Option<usize>,
    keep_valid: bool,
    accept_gaps: Acceptance,
    on_conflict: String,
    repair: bool,
    keep_existing_violations: bool,
    forget_targets: bool,
    aliases: bool,
    lost: bool,
}

/// All gaps or none, or those that name one of the texts.
#[derive(FromPyObject)]
pub enum Acceptance {
    All(bool),
    Naming(Vec<String>),
}

impl From<Acceptance> for AcceptGaps {
    fn from(given: Acceptance) -> Self {
        match given {
            Acceptance::All(true) => Self::All,
            Acceptance::All(false) => Self::None,
            Acceptance::Naming(texts) => Self::Naming(texts),
        }
    }
}

pub fn sparql(text: &str, told: bool) -> Sparql {
    let mut sparql = Sparql::from(text);
    sparql.told = told;
    sparql
}

fn operator(name: &str) -> Result<Operator, Error> {
    let all = [Operator::Cascade, Operator::Dependency, Operator::Rigid, Operator::Minimal, Operator::Meet];
    all.into_iter().find(|operator| operator.name() == name).ok_or_else(|| {
        Error::Input(format!(
            "there is no operator {name:?}; there are {}",
            all.map(Operator::name).join(", ")
        ))
    })
}

impl TryFrom<Request> for workspace::Request {
    type Error = Error;

    fn try_from(given: Request) -> Result<Self, Error> {
        let mut request = match (given.action.as_str(), &given.arguments[..]) {
            ("delete", targets) => Self::delete(targets),
            ("update", [text]) => Self::update(sparql(text, given.told)),
            ("stepwise", [text]) => Self::new(Action::Stepwise(sparql(text, given.told))),
            ("verbatim", [text]) => Self::new(Action::Verbatim(sparql(text, given.told))),
            ("replace", [old, new]) => Self::replace(old, new, Succession::Forget),
            ("deprecate", [old, new]) => Self::replace(old, new, Succession::Deprecate),
            ("rename", [old, new]) => Self::replace(old, new, Succession::Rename),
            (other, _) => return Err(Error::Input(format!("there is no such request as {other:?}"))),
        };
        (request.all, request.picks) = (given.all, given.choose);
        let options = &mut request.options;
        options.operator = operator(&given.operator)?;
        options.keep_inferred = match given.keep_inferred.as_deref() {
            None => KeepInferred::Nothing,
            Some("classes") => KeepInferred::Classes,
            Some("all") => KeepInferred::All,
            Some(other) => {
                return Err(Error::Input(format!("keep_inferred is \"classes\" or \"all\", not {other:?}")));
            }
        };
        (options.individuals, options.keep, options.restate) = (given.individuals, given.keep, given.restate);
        (options.max_removed, options.keep_valid) = (given.max_removed, given.keep_valid);
        options.on_conflict = match given.on_conflict.as_str() {
            "refuse" => OnConflict::Refuse,
            "replace" => OnConflict::Replace,
            other => {
                return Err(Error::Input(format!("on_conflict is \"refuse\" or \"replace\", not {other:?}")));
            }
        };
        options.accept_gaps = given.accept_gaps.into();
        (options.repair, options.keep_existing_violations) = (given.repair, given.keep_existing_violations);
        (options.forget_targets, options.aliases) = (given.forget_targets, given.aliases);
        options.no_lost = !given.lost;
        Ok(request)
    }
}

#[derive(FromPyObject)]
pub struct Saving {
    path: Option<PathBuf>,
    update_endpoint: Option<String>,
    undo: Option<PathBuf>,
    overwrite: bool,
    part_size: Option<NonZeroUsize>,
    lossy: bool,
}

impl From<Saving> for (Destination, SaveOptions) {
    fn from(given: Saving) -> Self {
        let mut options = SaveOptions::default();
        (options.undo, options.overwrite, options.part_size) = (given.undo, given.overwrite, given.part_size);
        options.lossy = given.lossy;
        let in_place = given.update_endpoint.map_or(Destination::InPlace, Destination::Store);
        (given.path.map_or(in_place, Destination::File), options)
    }
}
