//! Reasoning in a knowledge base that has conflicts, where only a consistent set of assertions entails anything.
//!
//! With `Pump(x)`, `Valve(x)` and disjoint classes, x is a Device because every Pump is one. But x is not a
//! Person, which classical logic would conclude along with everything else.
//!
//! One assertion of each conflict is *set aside*: the knowledge base keeps it, but the cache and the tableau
//! do not see it. What they see is consistent, so all that they find holds. A goal that they do not find is
//! tried again with the assertions aside that `bearing` shows could take part in a reason for it. For most
//! goals there is none, and a conflict elsewhere costs nothing.

mod aside;
mod bearing;
mod flow;
mod regions;
mod search;

pub(super) use aside::Aside;
pub(crate) use aside::Conflicts;
