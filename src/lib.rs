//! Exact, cascading deletion of facts from OWL knowledge bases.

mod control;
mod deletion;
mod document;
mod error;
mod model;
mod reasoner;

pub use deletion::Operator;
pub use error::Error;
