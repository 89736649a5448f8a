//! The module `unassert._native`. The package around it gives these calls their Python form.

mod answer;
mod calls;
mod data;
mod errors;
mod options;
mod workspace;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs the `unassert` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| {
        let code = unassert::run_command(words);
        // Only a Rust program does this by itself when it ends.
        let _ = std::io::stdout().flush();
        code
    })
}

/// Escapes the characters with which a text could drive a terminal.
#[pyfunction]
fn printable(text: &str) -> String {
    unassert::report::printable(text).into()
}

/// Gaps as lines for people. Unless all are wanted in `full`, several of one kind share a line.
#[pyfunction]
fn summarise_gaps(gaps: Vec<String>, full: bool) -> Vec<String> {
    let mut style = unassert::report::Style::default();
    style.full = full;
    unassert::report::summarise_gaps(&gaps, style)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<workspace::Workspace>()?;
    module.add_function(wrap_pyfunction!(printable, module)?)?;
    module.add_function(wrap_pyfunction!(summarise_gaps, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
