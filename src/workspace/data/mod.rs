//! What a workspace answers, as plain data that outlives it.

mod answers;
mod assertion;
mod gap;
mod notice;
mod plan;
mod review;
mod shapes;
mod term;

pub use self::answers::{
    Answer, Diagnosis, Explanation, Inference, Inferences, Justification, Statistics, Taxon, Taxonomy,
    Traffic,
};
pub(crate) use self::answers::{Declaration, Metaproperty, Suspect};
pub use self::assertion::{Assertion, Dependency, Expression, Violation};
pub use self::gap::AcceptGaps;
pub(crate) use self::gap::GapKind;
pub(crate) use self::notice::Notice;
pub(crate) use self::plan::{Addition, Difference, Subject, Triples};
pub use self::plan::{Alternative, Cause, Choice, Forgetting, Plan, Removal, Revision, Step};
pub(crate) use self::review::{Consequences, Omission, Variant};
pub use self::review::{Question, Review};
pub use self::shapes::{Evidence, ShapeViolation};
pub use self::term::{Files, Quad, Term, TermValue};
