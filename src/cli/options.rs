//! Output options that several commands share.

use clap::{Args, ColorChoice, ValueEnum};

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

#[derive(Debug, Clone, Copy, Args)]
#[command(next_help_heading = "Messages")]
pub(super) struct Manner {
    /// Print no notes and no progress; warnings and errors remain
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// When to use colour; auto means at a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", alias = "colour")]
    color: ColorChoice,
}

impl Manner {
    pub fn colours(self, stream: &impl anstream::stream::RawStream) -> bool {
        match self.color {
            ColorChoice::Auto => anstream::AutoStream::choice(stream) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        }
    }
}

#[derive(Debug, Args)]
pub(super) struct Detail {
    /// Show all of a long answer instead of a summary
    #[arg(long)]
    full: bool,
}

impl Detail {
    pub fn length(&self) -> Length {
        if self.full { Length::Full } else { Length::Summary }
    }
}
