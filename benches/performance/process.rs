//! Running one process for its time, its peak memory and its output.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Outcome;

pub const UNASSERT: &str = env!("CARGO_BIN_EXE_unassert");

pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

/// The output goes to a file, so that no reader competes for a core.
pub fn run(command: &[&str]) -> Outcome<Run> {
    let mut file = tempfile::tempfile()?;
    let start = Instant::now();
    let child =
        Command::new(command[0]).args(&command[1..]).stdout(file.try_clone()?).stderr(Stdio::null()).spawn();
    let usage = child.map_err(|error| format!("{}: {error}", command[0]))?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    if !usage.status.success() {
        return Err(format!("{command:?} ended with {}", usage.status).into());
    }
    let mut output = String::new();
    file.rewind()?;
    file.read_to_string(&mut output)?;
    Ok(Run { seconds, megabytes: usage.rusage.maxrss as f64 / 1e6, output })
}

/// The run with the median time.
pub fn median(runs: usize, command: &[&str]) -> Outcome<Run> {
    let mut all = (0..runs).map(|_| run(command)).collect::<Outcome<Vec<Run>>>()?;
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(all.swap_remove(runs / 2))
}

pub fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}
