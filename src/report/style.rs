//! How a user wants answers to look: whole or in summary, in colour or plain.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use anstyle::AnsiColor;

use super::sentences::grouped;

/// How a report looks. The default is a plain summary.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// Shows all of a long answer in text and Markdown. The other formats always do.
    pub full: bool,
    /// Uses the colours of a terminal in text.
    pub colour: bool,
    /// Escapes control characters in CSV too, which cannot spell them.
    pub terminal: bool,
    /// Leaves a cell of CSV as it is, even if a spreadsheet would take it for a formula.
    pub raw: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Tone {
    Heading,
    Danger,
    Caution,
    Aside,
}

impl Style {
    pub(super) fn length(self) -> Length {
        if self.full { Length::Full } else { Length::Summary }
    }

    pub(super) fn paint(self, tone: Tone, text: &str) -> Cow<'_, str> {
        let style = match tone {
            _ if !self.colour => return text.into(),
            Tone::Heading => anstyle::Style::new().bold(),
            Tone::Danger => AnsiColor::Red.on_default(),
            Tone::Caution => AnsiColor::Yellow.on_default(),
            Tone::Aside => AnsiColor::Cyan.on_default(),
        };
        format!("{style}{text}{style:#}").into()
    }
}

/// How much of a long answer a text report shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Length {
    Summary,
    Full,
}

impl Length {
    /// How many of `total` items to show. Leaving out only a few would save nothing.
    pub fn shown(self, total: usize, summary: usize) -> usize {
        if self == Self::Full || total <= 2 * summary { total } else { summary }
    }

    /// The leading items on one line, and the number of the others.
    pub fn inline<T>(self, items: &[T], word: impl Fn(&T) -> String) -> String {
        let shown = self.shown(items.len(), 4);
        let rest = (shown < items.len()).then(|| format!("and {} more", grouped(items.len() - shown)));
        items[..shown].iter().map(word).chain(rest).collect::<Vec<_>>().join(", ")
    }

    /// Writes the leading items, one a line, and the number of the others.
    pub fn list<T, S: Display>(
        self,
        out: &mut impl Write,
        indent: &str,
        items: &[T],
        line: impl Fn(&T) -> S,
    ) -> io::Result<()> {
        let shown = self.shown(items.len(), 12);
        items[..shown].iter().try_for_each(|item| writeln!(out, "{indent}{}", line(item)))?;
        left_out(out, indent, items.len() - shown)
    }
}

pub(super) fn left_out(out: &mut impl Write, indent: &str, count: usize) -> io::Result<()> {
    match count {
        0 => Ok(()),
        _ => writeln!(out, "{indent}... and {} more (--full shows all)", grouped(count)),
    }
}
