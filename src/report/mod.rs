//! Answers in words and in machine formats. Nothing here decides anything.

pub(crate) mod answer;
pub(crate) mod diagnosis;
mod escape;
pub(crate) mod explanation;
pub(crate) mod facts;
mod grounds;
mod json;
mod manchester;
mod names;
pub(crate) mod plan;
pub(crate) mod review;
mod sentences;
pub(crate) mod statistics;
pub(crate) mod study;
mod style;
pub(crate) mod taxonomy;

pub(crate) use names::Names;
pub(crate) use sentences::counted;
pub(crate) use style::{Style, Tone};

/// How much of a long answer a text report shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Summary,
    Full,
}

impl Length {
    /// How many of `total` items to show. Leaving out only a few would save nothing.
    pub fn shown(self, total: usize, summary: usize) -> usize {
        if self == Self::Full || total <= 2 * summary { total } else { summary }
    }

    /// The leading items on one line, and the number of the others.
    fn inline<T>(self, items: &[T], word: impl Fn(&T) -> String) -> String {
        let shown = self.shown(items.len(), 4);
        let rest =
            (shown < items.len()).then(|| format!("and {} more", sentences::grouped(items.len() - shown)));
        items[..shown].iter().map(word).chain(rest).collect::<Vec<_>>().join(", ")
    }

    /// Writes the leading items, one a line, and the number of the others.
    fn list<T, S: std::fmt::Display>(
        self,
        out: &mut impl std::io::Write,
        indent: &str,
        items: &[T],
        line: impl Fn(&T) -> S,
    ) -> std::io::Result<()> {
        let shown = self.shown(items.len(), 12);
        items[..shown].iter().try_for_each(|item| writeln!(out, "{indent}{}", line(item)))?;
        left_out(out, indent, items.len() - shown)
    }
}

fn left_out(out: &mut impl std::io::Write, indent: &str, count: usize) -> std::io::Result<()> {
    match count {
        0 => Ok(()),
        _ => writeln!(out, "{indent}... and {} more (--full shows all)", sentences::grouped(count)),
    }
}
