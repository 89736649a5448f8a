//! Exact, cascading deletion of facts from OWL knowledge bases.
//!
//! Open a [`Workspace`], ask it to [`plan`](Workspace::plan) a deletion or an update, and commit the plan.
//!
//! ```
//! use unassert::workspace::Request;
//! use unassert::{Control, LoadOptions, Workspace};
//!
//! let (mut options, control) = (LoadOptions::default(), &Control::default());
//! options.context = Some("pd".into());
//! let mut engine = Workspace::open("ontologies/engine.ttl", &options, control)?;
//!
//! let plan = engine.plan(&Request::delete(["Petrol(superplus)"]), control)?;
//! assert!(plan.gaps().is_empty());
//! assert_eq!(plan.chosen().removed().count(), 9);
//! println!("{}", engine.to_sparql(&plan, control)?);
//!
//! engine.commit(&plan, control)?;
//! assert_eq!(engine.query("ASK { ?x a :PetrolEngine }", control)?.boolean(), Some(false));
//! assert!(engine.undo());
//! # Ok::<(), unassert::Error>(())
//! ```
//!
//! [`KnowledgeBase`] is a simpler face of the same, for one deletion from one file. Without the default
//! feature `cli`, the crate has none of the command line's dependencies.

#![warn(missing_docs)]
#![cfg_attr(
    not(any(test, fuzzing)),
    warn(
        clippy::print_stdout,
        clippy::print_stderr,
        clippy::dbg_macro,
        clippy::exit,
        clippy::panic,
        clippy::todo,
        clippy::unimplemented,
        clippy::unwrap_used
    )
)]

// `run_command_line` is the binary's own source, which names this crate as any other program does.
#[cfg(all(feature = "cli", not(test)))]
extern crate self as unassert;

#[cfg(all(feature = "cli", not(test)))]
#[allow(unreachable_patterns, clippy::field_reassign_with_default, reason = "it is written for outside")]
#[path = "bin/unassert/cli/mod.rs"]
mod cli;
mod control;
mod deletion;
mod document;
mod error;
mod explain;
mod justify;
mod knowledge_base;
#[cfg(feature = "measure")]
#[doc(hidden)]
pub mod measure;
mod model;
mod naming;
mod reasoner;
pub mod report;
mod shapes;
mod sparql;
mod store;
pub mod study;
#[cfg(test)]
mod testing;
pub mod workspace;

#[cfg(all(feature = "cli", not(test)))]
#[doc(hidden)]
pub use cli::{run_command, run_command_line};
pub use control::Control;
pub use deletion::{KeepInferred, OnConflict, Operator};
#[cfg(fuzzing)]
pub use document::fuzz;
pub use error::Error;
pub use knowledge_base::{Explanation, Justification, KnowledgeBase, Plan};
pub use workspace::{AcceptGaps, DeleteOptions, LoadOptions, Workspace};
