//! Why a cascade cannot go on. Another choice may still lead to a plan.

use crate::deletion::plan::Cause;
use crate::deletion::show::show;
use crate::error::Error;
use crate::justify::Set;
use crate::model::{Assertion, AssertionId, Ontology};

#[derive(Debug, Clone)]
pub(crate) enum DeadEnd {
    /// These assertions are inconsistent, and would not be without the inserted ones.
    Contradicts(Set),
    /// No assertion of some justification may be removed. `example` is one of them.
    Unremovable {
        cause: Cause,
        restriction: Restriction,
        example: AssertionId,
    },
    /// Every option of some component forgets an individual that has a protected assertion.
    NoOption,
    ForgetsProtected(AssertionId),
    WithdrawsProtected(AssertionId),
    /// A protected assertion that is only inferred would be lost.
    LosesProtected(Assertion),
}

/// Why an assertion may not be removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Restriction {
    Protected,
    Inserted,
    /// It is a triple of a SHACL shape, and the request does not name it.
    Shape,
    /// It lies outside what `Request::confined` allows for the target.
    Confined,
}

/// A dead end ends one branch of the search, and an error ends the request.
#[derive(Debug)]
pub(crate) enum Stop {
    DeadEnd(DeadEnd),
    Error(Error),
}

pub(crate) type Attempt<T> = Result<T, Stop>;

impl From<DeadEnd> for Stop {
    fn from(dead_end: DeadEnd) -> Self {
        Self::DeadEnd(dead_end)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl DeadEnd {
    pub fn describe(self, ontology: &Ontology) -> String {
        let told = |id: AssertionId| show(ontology, ontology.told[id as usize]);
        match self {
            Self::Unremovable { cause, restriction, example } => {
                let kind = match restriction {
                    Restriction::Protected => "protected assertions",
                    Restriction::Inserted => "inserted assertions",
                    Restriction::Shape => "triples of SHACL shapes",
                    Restriction::Confined => "assertions of other graphs",
                };
                format!("{} follows from {kind} alone, such as {}", subject(ontology, cause), told(example))
            }
            Self::Contradicts(_) => "an insertion contradicts what stays".into(),
            Self::NoOption => {
                "every way to do it forgets an individual that has a protected assertion".into()
            }
            Self::ForgetsProtected(id) => {
                format!("forgetting would remove the protected assertion {}", told(id))
            }
            Self::WithdrawsProtected(id) => format!("the protected assertion {} would be removed", told(id)),
            Self::LosesProtected(assertion) => {
                format!("the protected assertion {} would no longer hold", show(ontology, assertion))
            }
        }
    }
}

/// What has to stop being entailed, as the subject of a sentence.
pub(super) fn subject(ontology: &Ontology, cause: Cause) -> String {
    match cause {
        Cause::Request(target) => show(ontology, target),
        Cause::Violation(violation) => {
            format!("{}, which would violate a dependency,", show(ontology, violation.assertion()))
        }
        _ => "an inconsistency".into(),
    }
}
