//! The answer to a request, as data. Wording it is the job of `report`.

use super::claims::Claims;
use super::metaproperties::Violation;
use crate::model::{Assertion, AssertionId, Term};

/// A verified answer to a request.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    /// In rank order, and never empty. The first is the chosen one.
    pub alternatives: Vec<Alternative>,
    /// False if a budget ended the search for a better alternative.
    pub optimal: bool,
    /// Inferred assertions that the cache loses with the chosen alternative.
    pub lost: Vec<Assertion>,
    pub notices: Vec<Notice>,
    /// The old violations that stay, and that the request does not meet.
    pub elsewhere: Vec<Violation>,
    /// Of the chosen alternative.
    pub claims: Claims,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Alternative {
    /// A forest in which parents come first. It can be as deep as it is long.
    pub steps: Vec<Step>,
    /// The independent choices that were made on the way.
    pub choices: Vec<Choice>,
}

impl Alternative {
    /// Each removed assertion, once.
    pub fn removed(&self) -> impl Iterator<Item = AssertionId> + '_ {
        self.steps.iter().flat_map(|step| step.removed.iter().copied())
    }

    pub fn forgotten(&self) -> impl Iterator<Item = Term> + '_ {
        self.steps.iter().filter_map(|step| step.cause.forgotten())
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub cause: Cause,
    /// The step that led to this one.
    pub parent: Option<usize>,
    /// It goes back to a conflict or a violation that was there before the request.
    pub predates: bool,
    /// Empty where other steps already remove all that this one needs.
    pub removed: Vec<AssertionId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// The request names this target.
    Request(Assertion),
    /// The request withdraws the assertions, whether or not they stay entailed.
    Withdrawn,
    /// The assertions took part in an inconsistency.
    Conflict,
    Violation(Violation),
    /// `rigid` is the rigid assertion that it lost; without one, the request names it.
    Forget {
        individual: Term,
        rigid: Option<Assertion>,
    },
    /// It has lost its last owner, through the removal of `link`.
    Orphan {
        individual: Term,
        link: Option<Assertion>,
    },
    /// A blank individual that only the forgotten `of` reached.
    Part {
        individual: Term,
        of: Term,
    },
    /// An `rdf:Statement` or an RDF 1.2 reifier about the forgotten `of`, or about a part of it.
    Reifier {
        individual: Term,
        of: Term,
    },
    /// Another name of the forgotten `of`.
    Alias {
        individual: Term,
        of: Term,
    },
}

impl Cause {
    /// The individual that a step with this cause forgets.
    pub fn forgotten(self) -> Option<Term> {
        match self {
            Self::Forget { individual, .. }
            | Self::Orphan { individual, .. }
            | Self::Part { individual, .. }
            | Self::Reifier { individual, .. }
            | Self::Alias { individual, .. } => Some(individual),
            Self::Request(_) | Self::Withdrawn | Self::Conflict | Self::Violation(_) => None,
        }
    }
}

/// Several ways to end the same entailments.
#[derive(Debug, Clone)]
pub(crate) struct Choice {
    /// A step that the taken option serves.
    pub step: usize,
    /// Their order does not depend on which is taken.
    pub options: Vec<ChoiceOption>,
    pub taken: usize,
    /// There are more options than are listed.
    pub truncated: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct ChoiceOption {
    /// What it removes itself, before any forgetting or cascade.
    pub removed: Vec<AssertionId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Notice {
    /// A target that did not hold.
    NotEntailed(Assertion),
    /// A rigid target was only inferred, so its individual is kept.
    RigidClassLost(Assertion),
    /// A forgotten individual has other names, which are kept.
    Aliases { individual: Term, aliases: Vec<Term> },
    /// A SHACL shape goes on naming a forgotten individual.
    NamedByShape(Term),
    /// A forgotten name is also that of a class, a property or the ontology, and so keeps its annotations.
    Punned(Term),
    /// A forgotten name is also that of a graph, which stays.
    NamesGraph(Term),
    /// The schema alone entails the violating assertion.
    Unremovable(Violation),
    /// It predates the request, and so stays.
    Existing(Violation),
    /// So do these conflicts, and so many more that the request meets.
    OldConflicts { conflicts: Vec<Vec<AssertionId>>, more: usize },
    /// It follows from the inserted assertions, so it stays until a witness is added.
    NeedsWitness(Violation),
}

impl Notice {
    /// The violation that it says is left.
    pub fn violation(&self) -> Option<Violation> {
        match *self {
            Self::Unremovable(own) | Self::Existing(own) | Self::NeedsWitness(own) => Some(own),
            _ => None,
        }
    }
}
