//! Output options that several commands share.

use clap::{Args, ColorChoice, ValueEnum};
use unassert::report::Format;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum TextOrJson {
    Text,
    Json,
}

/// The formats of an answer that is a set of triples.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum TripleFormat {
    Text,
    Json,
    #[value(alias = "nt")]
    Ntriples,
}

impl From<TextOrJson> for Format {
    fn from(format: TextOrJson) -> Self {
        if format == TextOrJson::Json { Self::Json } else { Self::Text }
    }
}

impl From<TripleFormat> for Format {
    fn from(format: TripleFormat) -> Self {
        match format {
            TripleFormat::Text => Self::Text,
            TripleFormat::Json => Self::Json,
            TripleFormat::Ntriples => Self::NTriples,
        }
    }
}

#[derive(Debug, Clone, Copy, Args)]
#[command(next_help_heading = "Messages")]
pub(in crate::cli) struct Manner {
    /// Print no notes and no progress; warnings and errors remain
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// Show all of a long answer, and each gap, instead of a summary
    #[arg(long, global = true)]
    pub full: bool,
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
