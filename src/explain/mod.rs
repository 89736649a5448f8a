//! Why something is entailed: justifications of assertions, conflicts, and step-by-step proofs.

mod axioms;
mod conflicts;
mod explanation;
pub(crate) mod justifications;
mod minimal;
mod proof;
mod subsets;

pub(crate) use conflicts::{minimal_conflict, minimal_conflicts};
pub(crate) use explanation::{Explanation, Justification, explain};
pub(crate) use proof::{Inference, prove};
pub(crate) use subsets::Subsets;
