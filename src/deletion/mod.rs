//! Metaproperties, the deletion operators and their plans.
//!
//! Start reading at `operators::cascade`, which is Def. 10 of Schon et al., *Metaproperty-guided
//! Deletion from the Instance-Level of a Knowledge Base*. All definition numbers refer to that paper.

mod aliases;
mod claims;
mod constraints;
mod engine;
mod footprint;
mod holdings;
mod mentions;
mod metaproperties;
mod old_conflicts;
mod operators;
mod plan;
mod planner;
mod questions;
pub(crate) mod refusal;
mod request;
mod restating;
mod search;
mod show;
mod successor;
mod verification;

pub(crate) use claims::Claims;
pub(crate) use engine::Engine;
pub(crate) use footprint::{Missing, Seeds};
pub(crate) use holdings::{Holdings, Regrouping};
pub(crate) use metaproperties::{
    Catalogue, Declaration, Dependency, Form, Metaproperties, Metaproperty, Violation, Witness,
    names_in_metaproperties,
};
pub(crate) use plan::{Alternative, Cause, Notice, Plan};
pub(crate) use request::Request;
pub use request::{KeepInferred, OnConflict, Operator};
pub(crate) use successor::{Clash, Transfer};
pub(crate) use verification::fault;

#[cfg(test)]
mod tests;
