//! Output options that several commands share.

use clap::{Args, ValueEnum};

use crate::report::Length;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum TextOrJson {
    Text,
    Json,
}

/// The formats of an answer that is a set of triples.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum TripleFormat {
    Text,
    Json,
    #[value(alias = "nt")]
    Ntriples,
}

#[derive(Debug, Args)]
pub(super) struct Detail {
    /// Show all of a long text answer instead of a summary
    #[arg(long)]
    full: bool,
}

impl Detail {
    pub fn length(&self) -> Length {
        if self.full { Length::Full } else { Length::Summary }
    }
}
