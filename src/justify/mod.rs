//! Justifications and hitting sets over plain ids. Nothing here knows OWL.

mod duality;
mod hitting;
mod proof;
mod sets;
mod shrink;

pub(crate) use duality::{Oracle, complete};
pub(crate) use hitting::{Cost, Hypergraph};
pub(crate) use proof::{Proof, justifications};
pub(crate) use sets::{Family, Partition, Set, components, minimise};
pub(crate) use shrink::shrink;

#[cfg(test)]
mod tests;
