//! Answers as text, JSON, HTML and other formats. Nothing here decides anything.
//!
//! Every answer of a [`Workspace`](crate::Workspace) is a [`Report`].

mod answer;
mod diagnosis;
mod escape;
mod explanation;
mod facts;
mod gaps;
mod json;
mod justifications;
mod page;
mod plan;
mod rows;
mod sentences;
mod statistics;
mod study;
mod style;
mod taxonomy;

use std::borrow::Cow;
use std::io::{self, Write};

pub use self::gaps::summarise_gaps;
pub(crate) use self::page::INCOMPLETE;
pub use self::statistics::write_phases;
pub use self::style::Style;
use self::style::{Length, Tone, left_out};

/// The formats of all reports. Each report has some of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people. Every report but a review has it.
    Text,
    /// One line of JSON. Every report but a review, a question and the statistics has it.
    Json,
    /// A page that needs no network, for a review or an explanation.
    Html,
    /// The same in Markdown.
    Markdown,
    /// Graphviz, for a plan, a review or an explanation.
    Dot,
    /// For inferences, a taxonomy, or the triples that a query gives.
    NTriples,
    /// For suggestions, as a file of annotations.
    Turtle,
    /// For the answer to a query.
    Xml,
    /// For the answer to a query.
    Csv,
    /// For the answer to a query.
    Tsv,
    /// The drawing alone, for a plan, a review or an explanation.
    Svg,
}

/// An answer that can be printed.
pub trait Report: sealed::Sealed {
    /// Writes it in one format. Text from the knowledge base is escaped, so it cannot drive a terminal.
    ///
    /// # Errors
    /// Those of `out`, and [`io::ErrorKind::Unsupported`] for a format that this report lacks.
    fn write(&self, out: &mut impl Write, format: Format, style: Style) -> io::Result<()>;
}

mod sealed {
    use crate::study::{Replay, Suggestions};
    use crate::workspace::*;

    /// Keeps `Report` open to further methods.
    pub trait Sealed {}

    impl Sealed for Answer {}
    impl Sealed for Diagnosis {}
    impl Sealed for Explanation {}
    impl Sealed for Inferences {}
    impl Sealed for Plan {}
    impl Sealed for Question {}
    impl Sealed for Replay {}
    impl Sealed for Review {}
    impl Sealed for Statistics {}
    impl Sealed for Suggestions {}
    impl Sealed for Taxonomy {}
}

fn unsupported(format: Format) -> io::Result<()> {
    Err(io::Error::new(io::ErrorKind::Unsupported, format!("this report has no format {format:?}")))
}

/// Escapes the characters with which text from a file could drive a terminal or reorder its lines.
pub fn printable(text: &str) -> Cow<'_, str> {
    crate::document::printable(text)
}
