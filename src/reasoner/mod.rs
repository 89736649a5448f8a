//! The reasoner: one facade over the cache, the tableau and the taxonomy.

mod datatypes;
mod taxonomy;
