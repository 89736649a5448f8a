//! Metaproperties, the deletion operators and their plans.

mod assemble;
mod cascade;
mod check;
mod engine;
mod excerpts;
mod explain;
mod independence;
mod knot;
mod mentions;
mod metaproperties;
mod monitor;
mod outcome;
mod plan;
mod planner;
mod policy;
mod proof;
mod reasons;
pub(crate) mod refusal;
mod round;
mod show;

pub(crate) use engine::Engine;
pub(crate) use metaproperties::{Catalogue, Declaration, Form, Metaproperty};
pub use plan::Operator;
pub(crate) use plan::*;
pub(crate) use proof::Inference;

#[cfg(test)]
mod tests;
