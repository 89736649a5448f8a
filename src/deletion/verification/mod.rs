//! Checks what the search found, without relying on it, and arranges it as the steps of a plan.

mod afresh;
mod steps;
mod verifier;

pub(super) use steps::arrange;
pub(crate) use verifier::fault;
pub(super) use verifier::{Chosen, Verified, Verifier};
