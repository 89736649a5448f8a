//! `--accept-gaps`.

use clap::Args;
use unassert::AcceptGaps;

/// Stands for the option without a value. No argument of a process can hold this character.
const ALL: &str = "\0";

#[derive(Debug, Clone, Args)]
pub(in crate::cli) struct Acceptance {
    /// Apply a plan that may be incomplete; =TEXT accepts only the gaps that name this IRI or text (repeatable)
    #[arg(long, value_name = "TEXT", num_args = 0..=1, require_equals = true, default_missing_value = ALL, value_parser = text, help_heading = "Applying the plan")]
    accept_gaps: Vec<String>,
}

/// An unset variable in a script must not accept every gap.
fn text(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("name an IRI or a text, or leave out the =") } else { Ok(text.into()) }
}

impl Acceptance {
    /// What either of the two accepts.
    pub fn and(&self, other: &Self) -> Self {
        Self { accept_gaps: [&self.accept_gaps[..], &other.accept_gaps].concat() }
    }

    pub fn gaps(&self) -> AcceptGaps {
        match self.accept_gaps.iter().any(|text| text == ALL) {
            true => AcceptGaps::All,
            false => AcceptGaps::Naming(self.accept_gaps.clone()),
        }
    }
}
