//! Conditions on individuals that a removal can break, and their incremental checking.

mod baseline;
mod constraint;
mod dependency;
mod monitor;
mod neighbours;
mod ownership;
mod stranded;
mod triggers;

pub(super) use baseline::{Baseline, Violations};
pub(super) use constraint::{Breach, Constraint, Instance, Remedy};
pub(super) use dependency::DependencyConstraint;
pub(super) use monitor::{Monitor, Suspect};
pub(super) use ownership::OwnershipConstraint;
pub(super) use stranded::{Doubted, Owners, owners_of};
pub(super) use triggers::{Followed, Trigger, Triggers};
