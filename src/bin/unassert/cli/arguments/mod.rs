//! The arguments that several commands share.

pub(super) mod acceptance;
pub(super) mod applying;
pub(super) mod output;
pub(super) mod planning;
pub(super) mod script;
pub(super) mod source;
pub(super) mod sparql_updater;
