//! Answers in words and in machine formats. Nothing here decides anything.

pub(crate) mod diagnosis;
mod escape;
pub(crate) mod explanation;
pub(crate) mod facts;
mod json;
mod manchester;
mod names;
pub(crate) mod plan;
mod sentences;
pub(crate) mod statistics;
pub(crate) mod taxonomy;

pub(crate) use names::Names;
pub(crate) use sentences::counted;

/// How much of a long answer a text report shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Summary,
    Full,
}

impl Length {
    /// How many of `total` items to show. Leaving out only a few would save nothing.
    fn shown(self, total: usize, summary: usize) -> usize {
        if self == Self::Full || total <= 2 * summary { total } else { summary }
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
