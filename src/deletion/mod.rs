//! Metaproperties, the deletion operators and their plans.

mod assemble;
mod cascade;
mod conflicts;
mod engine;
mod explain;
mod independence;
mod knot;
mod mentions;
mod metaproperties;
mod monitor;
mod outcome;
mod plan;
mod planner;
mod proof;
mod round;
mod trial;
mod view;

pub(crate) use engine::Engine;
pub(crate) use explain::Excerpts;
pub(crate) use metaproperties::{Catalogue, Declaration, Form, Metaproperty};
pub use plan::Operator;
pub(crate) use plan::*;
pub(crate) use proof::Inference;

#[cfg(test)]
mod tests;
