//! Metaproperties, the deletion operators and their plans.

mod assemble;
mod cascade;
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
mod round;

pub(crate) use engine::Engine;
pub(crate) use metaproperties::{Catalogue, Declaration, Form, Metaproperty};
pub use plan::Operator;
pub(crate) use plan::*;

#[cfg(test)]
mod tests;
