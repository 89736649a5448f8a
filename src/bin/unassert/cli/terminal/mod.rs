//! The standard streams, progress, prompts, and stopping on a timeout or Ctrl-C.

pub(super) mod console;
mod progress;
pub(super) mod prompts;
#[cfg(unix)]
mod signals;
pub(super) mod watchdog;
