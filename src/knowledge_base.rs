//! A simpler face of the workspace, for one file: load, explain, plan, apply.

use std::fmt;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::control::Control;
use crate::document::Destination;
use crate::error::{Error, Result};
use crate::workspace::{self, DeleteOptions, LoadOptions, Request, Term, Workspace};

/// The callers of this module tell only four kinds of failure apart.
fn coarse(error: Error) -> Error {
    match error {
        Error::Incomplete(gap) => Error::Input(format!("no incomplete answer is allowed: {gap}")),
        Error::Gaps(_) => Error::Input(format!("{error}; the option accept_gaps applies it all the same")),
        Error::Lossy(loss) => Error::Input(format!("{loss}; a Workspace writes it with SaveOptions::lossy")),
        Error::Exists(message) | Error::Inconsistent(message) => Error::Input(message),
        Error::ReadOnly { message, .. } | Error::Undecided(message) => Error::Impossible(message),
        other => other,
    }
}

/// A plan applies itself through a shared reference.
fn locked(workspace: &Mutex<Workspace>) -> MutexGuard<'_, Workspace> {
    workspace.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An OWL file with its imports, ready for questions. The reasoner stays warm between them.
/// For updates, or to plan on the result of a plan, use a [`Workspace`].
///
/// Assertions are given as `Petrol(superplus)`, `fits(s1, p1)`, a Turtle triple or functional
/// syntax. A name is a local name, a prefixed name, `<an IRI>` or `'a label'`. Assertions come back in
/// functional syntax with full IRIs, which can be passed in again.
pub struct KnowledgeBase(Mutex<Workspace>);

impl KnowledgeBase {
    /// Reads a file in any supported syntax. Imports are sought on the local disk only.
    ///
    /// # Errors
    /// [`Error::Input`] for an unreadable file, a malformed metaproperty or
    /// an unknown context. With [`strict`](LoadOptions::strict), a missing import is one too.
    pub fn load(file: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        Workspace::open(file.as_ref(), options, &Control::default()).map(Mutex::new).map(Self).map_err(coarse)
    }

    /// Remarks on the files that leave answers complete, such as a guessed encoding.
    pub fn warnings(&self) -> Vec<String> {
        locked(&self.0).warnings()
    }

    /// Finds the minimal sets of stated assertions from which any of the targets follows. With no
    /// targets, it finds the conflicts of an inconsistent knowledge base.
    ///
    /// # Errors
    /// [`Error::Input`] for a target that cannot be read or, with
    /// [`strict`](LoadOptions::strict), an answer that would be incomplete, and
    /// [`Error::Limit`] if the reasoner gives up.
    pub fn explain(&mut self, targets: &[impl AsRef<str>]) -> Result<Explanation> {
        fn spelt(items: &[impl ToString]) -> Vec<String> {
            items.iter().map(ToString::to_string).collect()
        }
        let found = locked(&self.0).explain(targets, 0, &Control::default()).map_err(coarse)?;
        let justifications = found
            .justifications
            .iter()
            .map(|own| Justification { assertions: spelt(&own.assertions), axioms: spelt(&own.axioms) });
        Ok(Explanation { justifications: justifications.collect(), gaps: found.gaps })
    }

    /// Finds and verifies the best way to make the targets cease to follow. It changes nothing.
    ///
    /// A target that does not hold is no error, and removes nothing. To forget an individual, name it
    /// in the options. There need be no target then:
    ///
    /// ```
    /// # use unassert::{DeleteOptions, KnowledgeBase, LoadOptions};
    /// # let mut engine = KnowledgeBase::load("ontologies/engine.ttl", &LoadOptions::default())?;
    /// let mut options = DeleteOptions::default();
    /// options.individuals.push("v-power".into());
    /// let plan = engine.plan(&[] as &[&str], &options)?;
    /// assert!(plan.forgotten().eq(["http://example.org/engine#v-power"]));
    /// # Ok::<(), unassert::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`explain`](Self::explain), and [`Error::Impossible`] if the
    /// schema or the options rule the deletion out.
    pub fn plan(&mut self, targets: &[impl AsRef<str>], options: &DeleteOptions) -> Result<Plan<'_>> {
        let request =
            Request { options: options.clone(), ..Request::delete(targets.iter().map(AsRef::as_ref)) };
        let plan = locked(&self.0).plan(&request, &Control::default()).map_err(coarse)?;
        Ok(Plan { plan, workspace: &self.0 })
    }
}

impl fmt::Debug for KnowledgeBase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("KnowledgeBase").field(&locked(&self.0).name()).finish()
    }
}

/// Why some assertions hold.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Empty if no target holds. In an inconsistent knowledge base the conflicts are among them.
    pub justifications: Vec<Justification>,
    /// What could not be taken into account. The explanation is complete only if this is empty.
    pub gaps: Vec<String>,
}

/// One reason for which a target holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Justification {
    /// Stated assertions, of which none can be left out.
    pub assertions: Vec<String>,
    /// The schema axioms that they need.
    pub axioms: Vec<String>,
}

/// A verified deletion. It displays as the command line's text plan, followed by its [gaps](Self::gaps).
///
/// Applying it writes a file and leaves the loaded knowledge base as it was. To delete more from the
/// result, load that file.
#[must_use = "a plan changes nothing until it is applied"]
pub struct Plan<'a> {
    plan: workspace::Plan,
    workspace: &'a Mutex<Workspace>,
}

impl Plan<'_> {
    /// The stated assertions that go, causes before their effects.
    pub fn removed(&self) -> impl Iterator<Item = String> {
        self.plan.chosen().removed().map(|removal| removal.assertion.to_string())
    }

    /// The IRIs of the individuals that go altogether, with `_:label` for a blank node.
    pub fn forgotten(&self) -> impl Iterator<Item = String> {
        self.plan.chosen().forgotten().map(Term::identifier)
    }

    /// False if a budget ended the search, so that a smaller plan may exist.
    pub fn is_optimal(&self) -> bool {
        self.plan.is_optimal()
    }

    /// What could not be taken into account. Unless this is empty, a target may still follow.
    #[must_use]
    pub fn gaps(&self) -> &[String] {
        self.plan.gaps()
    }

    /// A SPARQL 1.1 update with the same effect.
    ///
    /// # Errors
    /// [`Error::Input`] if no pattern picks out a blank node that goes.
    pub fn to_sparql(&self) -> Result<String> {
        locked(self.workspace).to_sparql(&self.plan, &Control::default())
    }

    /// Writes the result to a new file, whole or not at all, and returns remarks on how it was written.
    /// It keeps the syntax of the loaded file, unless the extension names another.
    ///
    /// # Errors
    /// [`Error::Input`] if the file exists, cannot be written or cannot hold all of the result, or if the
    /// plan has a gap that is not [accepted](DeleteOptions::accept_gaps).
    pub fn apply_to(&self, file: impl AsRef<Path>) -> Result<Vec<String>> {
        self.apply(Destination::Output { path: file.as_ref().into(), force: false })
    }

    /// Replaces the loaded file, whole or not at all, and returns remarks on how it was written.
    ///
    /// # Errors
    /// [`Error::Input`] if a file that was loaded has changed since, as by an earlier plan, if this
    /// one is read-only, and as with [`apply_to`](Self::apply_to).
    pub fn apply_in_place(&self) -> Result<Vec<String>> {
        self.apply(Destination::InPlace)
    }

    fn apply(&self, destination: Destination) -> Result<Vec<String>> {
        locked(self.workspace).write_uncommitted(&self.plan, destination).map_err(coarse)
    }
}

impl fmt::Display for Plan<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.plan, formatter)
    }
}

impl fmt::Debug for Plan<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.removed()).finish()
    }
}
