//! A plan: its base revision, steps, choices, changed triples and gaps.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::assertion::{Assertion, Expression, Violation};
use super::gap::AcceptGaps;
use super::notice::Notice;
use super::shapes::ShapeViolation;
use super::term::{Files, Quad, Term};
use crate::deletion::Operator;
use crate::error::Error;

/// A state of a knowledge base: a digest of its triples and of the options that bear on a plan.
///
/// An undo brings the earlier revision back, and two workspaces on the same files have the same one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Revision(pub(crate) u64);

impl fmt::Display for Revision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:016x}", self.0)
    }
}

impl From<Revision> for String {
    fn from(revision: Revision) -> Self {
        revision.to_string()
    }
}

impl TryFrom<String> for Revision {
    type Error = std::num::ParseIntError;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&digits, 16).map(Self)
    }
}

/// A verified change to one revision of a knowledge base. It displays as the command line's text plan.
///
/// It borrows nothing, and can be stored with serde and committed by another process.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self")]
#[must_use = "a plan changes nothing until it is committed"]
pub struct Plan {
    pub(crate) format: u32,
    pub(crate) revision: Revision,
    /// The name of the main file.
    pub(crate) file: String,
    pub(crate) subject: Subject,
    pub(crate) operator: Operator,
    pub(crate) context: Option<String>,
    /// In rank order, and never empty.
    pub(crate) alternatives: Vec<Alternative>,
    pub(crate) is_optimal: bool,
    /// None if they were not worked out.
    pub(crate) lost: Option<Vec<Assertion>>,
    pub(crate) triples: Triples,
    pub(crate) notices: Vec<Notice>,
    pub(crate) additions: Vec<Addition>,
    /// None without shapes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shape_violations: Option<Vec<ShapeViolation>>,
    pub(crate) gaps: Vec<String>,
    /// Those of the gaps that do not stop it from being applied.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) accepted_gaps: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) doubts: Vec<String>,
    /// None in a stored plan that lacks the count.
    #[serde(default)]
    pub(crate) removed_facts: Option<usize>,
}

impl Plan {
    /// The version of the serialised form.
    pub(crate) const FORMAT: u32 = 1;

    /// The state that it was made for.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// The chosen alternative, or all of them in rank order if that was asked for. It is never empty.
    pub fn alternatives(&self) -> &[Alternative] {
        &self.alternatives
    }

    /// The alternative that a commit applies.
    pub fn chosen(&self) -> &Alternative {
        &self.alternatives[0]
    }

    /// False if a budget ended the search, so that a smaller plan may exist.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }

    /// How many facts it removes: assertions, annotations, and whatever else the request deletes by name.
    /// The declarations and the blank structure that go with them do not count, nor does what only moves.
    pub fn removed_facts(&self) -> usize {
        self.removed_facts.unwrap_or_else(|| self.chosen().removed().count())
    }

    /// The inferred assertions that will no longer follow. None if they were not worked out.
    pub fn lost(&self) -> Option<&[Assertion]> {
        self.lost.as_deref()
    }

    /// The inferred assertions that it states, so that they are not lost.
    pub fn restated(&self) -> &[Assertion] {
        &self.triples.restated_assertions
    }

    /// Every quad that goes, annotations and blank structure included.
    pub fn removed_quads(&self) -> impl Iterator<Item = &Quad> {
        let Triples { of_assertions, deleted, also_removed, .. } = &self.triples;
        of_assertions.iter().chain(deleted).chain(also_removed)
    }

    /// Every quad that comes: what an update inserts, the kept inferences, and the links that close up a list.
    pub fn added_quads(&self) -> impl Iterator<Item = &Quad> {
        self.triples.inserted.iter().chain(&self.triples.restated).chain(&self.triples.also_added)
    }

    /// Whether a commit would change no triple.
    pub fn is_empty(&self) -> bool {
        self.removed_quads().chain(self.added_quads()).next().is_none()
    }

    /// The SHACL results that the chosen alternative brings about. None if the workspace has no shapes.
    pub fn shape_violations(&self) -> Option<&[ShapeViolation]> {
        self.shape_violations.as_deref()
    }

    /// What could not be taken into account. Unless this is empty, a target may still follow.
    pub fn gaps(&self) -> &[String] {
        &self.gaps
    }

    /// Lets it be applied in spite of these gaps too, once you have looked at them.
    pub fn accept_gaps(&mut self, accepted: &AcceptGaps) {
        let further = Vec::from_iter(self.open_gaps().filter(|gap| accepted.accepts(gap)).cloned());
        self.accepted_gaps.extend(further);
    }

    /// Whether its gaps allow it to be applied. Every way to apply a plan asks this first.
    ///
    /// # Errors
    /// [`Error::Gaps`], with those that are not accepted.
    pub fn check_gaps(&self) -> Result<(), Error> {
        let open = Vec::from_iter(self.open_gaps().cloned());
        if open.is_empty() { Ok(()) } else { Err(Error::Gaps(open)) }
    }

    fn open_gaps(&self) -> impl Iterator<Item = &String> {
        let accepted: FxHashSet<&String> = self.accepted_gaps.iter().collect();
        self.gaps.iter().filter(move |gap| !accepted.contains(gap))
    }

    /// A sentence on each kind of inserted literal that may not fit the schema. These are no gaps, since
    /// a datatype outside the OWL 2 map causes no conflict.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    /// What is wrong with a plan that was read from elsewhere, if anything is.
    fn flaw(&self) -> Option<&'static str> {
        let is_sound = |Alternative { steps, choices, .. }: &Alternative| {
            let follows = |at: usize, step: &Step| {
                step.parent.is_none_or(|parent| parent < at && steps[parent].predates == step.predates)
            };
            steps.iter().enumerate().all(|(at, step)| follows(at, step))
                && choices.iter().all(|choice| choice.taken < choice.options.len())
        };
        match self.format {
            Self::FORMAT if !self.alternatives.is_empty() && self.alternatives.iter().all(is_sound) => None,
            Self::FORMAT => Some("the plan's steps or choices do not fit together"),
            _ => Some("the plan has a format that this release does not read"),
        }
    }
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Plan {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let plan = Self::deserialize(deserializer)?;
        plan.flaw().map_or(Ok(plan), |flaw| Err(serde::de::Error::custom(flaw)))
    }
}

/// What was asked for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subject {
    Deletion { targets: Vec<Assertion>, triples: Vec<Quad>, individuals: Vec<Term> },
    Update { name: String, is_verbatim: bool },
    Replacement { old: Term, new: Term, is_renaming: bool },
}

/// The change of the chosen alternative. Each quad stands in one list.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Triples {
    /// The removed assertions themselves.
    pub of_assertions: Vec<Quad>,
    /// What the request names, and what goes as in plain SPARQL.
    pub deleted: Vec<Quad>,
    /// Declarations, annotations, reifications and blank structure.
    pub also_removed: Vec<Quad>,
    pub inserted: Vec<Quad>,
    pub also_added: Vec<Quad>,
    /// The inferences that are stated so as not to lose them, and the assertion of each.
    pub restated: Vec<Quad>,
    pub restated_assertions: Vec<Assertion>,
}

/// One way to meet the request.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alternative {
    /// A forest in which parents come first. It can be as deep as it is long.
    pub steps: Vec<Step>,
    /// The independent choices that were made on the way.
    pub choices: Vec<Choice>,
    pub(crate) difference: Difference,
}

impl Alternative {
    /// The stated assertions that go, causes before their effects.
    pub fn removed(&self) -> impl Iterator<Item = &Removal> + Clone {
        self.steps.iter().flat_map(|step| &step.removed)
    }

    /// The individuals that go altogether.
    pub fn forgotten(&self) -> impl Iterator<Item = &Term> + Clone {
        self.steps.iter().filter_map(|step| match &step.cause {
            Cause::Forget(individual, _) => Some(individual),
            _ => None,
        })
    }
}

/// What an alternative does otherwise than the chosen one.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Difference {
    pub keeps: Vec<Removal>,
    pub removes: Vec<Removal>,
}

/// Removals with one cause.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Why they go.
    pub cause: Cause,
    /// The position of the step that led to this one.
    pub parent: Option<usize>,
    /// It goes back to a conflict or a violation that was there before the request.
    pub predates: bool,
    /// Empty where other steps already remove all that this one needs.
    pub removed: Vec<Removal>,
}

/// Why a step is taken.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The request names this target.
    Request(Assertion),
    /// An update takes the statements away, while whatever else entails them stays.
    Withdrawn,
    /// The assertions take part in an inconsistency.
    Conflict,
    /// An individual lacks what it depends on.
    Violation(Violation),
    /// An individual goes altogether.
    Forget(Term, Forgetting),
}

/// Why an individual is forgotten.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Forgetting {
    /// The request names it.
    Requested,
    /// This individual replaces it.
    Replaced(Term),
    /// It has lost this rigid class.
    RigidClass(Expression),
    /// It has lost its last owner, with this link if one assertion stated that.
    Orphan(Option<Box<Assertion>>),
    /// It is a blank node that only this forgotten individual led to.
    Part(Term),
    /// It is an `rdf:Statement` or an RDF 1.2 reifier about this forgotten individual.
    Reifier(Term),
    /// It is another name of this forgotten individual.
    Alias(Term),
}

/// A stated assertion that goes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Removal {
    /// What goes.
    pub assertion: Assertion,
    /// It gives its individual a rigid class.
    pub is_rigid: bool,
    /// The graphs that state it, with None for the default graph. None where there are no named graphs.
    pub graphs: Option<Box<[Option<Term>]>>,
    /// The files that state it.
    #[serde(default, skip_serializing_if = "Files::is_empty")]
    pub files: Files,
}

/// Several ways to end the same entailments.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Choice {
    /// The position of a step that the taken option serves.
    pub step: usize,
    /// What each option removes itself, before any forgetting or cascade.
    pub options: Vec<Vec<Removal>>,
    /// The position of the option that the plan takes.
    pub taken: usize,
    /// There are more options than are listed.
    pub is_truncated: bool,
}

/// What to add so that an insertion no longer violates a dependency.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Addition {
    pub violation: Violation,
    /// Each would make a witness of an existing individual. A missing value has none.
    pub candidates: Vec<Assertion>,
    /// Whether there are further candidates.
    pub is_truncated: bool,
}
