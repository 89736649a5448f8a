//! Metaproperties, the deletion operators and their plans.

mod plan;

pub use plan::Operator;
pub(crate) use plan::*;
