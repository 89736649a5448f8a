//! Tests of the built binary, as a user runs it.

mod commands;
mod cycles;
mod delete;
mod files;
mod library;
mod metaproperties;
mod paper;
mod process;
mod replay;
mod review;
mod shell;
mod suggest;
mod support;
#[cfg(unix)]
mod terminal;
