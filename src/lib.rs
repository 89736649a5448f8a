//! Exact, cascading deletion of facts from OWL knowledge bases.

mod control;
mod deletion;
mod document;
mod error;
mod justify;
mod model;
mod reasoner;
#[cfg(test)]
mod testing;

pub use deletion::Operator;
#[cfg(fuzzing)]
pub use document::fuzz;
pub use error::Error;
