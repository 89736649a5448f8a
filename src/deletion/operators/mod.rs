//! The deletion operators (Defs. 4 and 7 to 10), as one cascade whose steps a request switches on or off.

mod budget;
mod cascade;
mod component;
mod dead_end;
mod deletions;
mod derivations;
mod forgetting;
mod orphans;
mod policy;
mod removable;
mod round;
mod solver;
mod state;
mod trace;

pub(super) use cascade::{cascade, first_round};
pub(super) use component::Assumptions;
pub(super) use dead_end::{Attempt, DeadEnd, Stop};
pub(super) use policy::Policy;
pub(super) use removable::is_unremovable;
pub(super) use round::{Component, Reason, Round, Then};
pub(super) use state::State;
pub(super) use trace::{Decision, Removal, Trace};
