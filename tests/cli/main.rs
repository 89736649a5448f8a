//! Tests of the built binary, as a user runs it.

mod commands;
mod delete;
mod files;
mod library;
mod metaproperties;
mod paper;
mod process;
mod review;
mod shell;
mod support;
#[cfg(unix)]
mod terminal;
