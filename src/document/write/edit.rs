//! What the editors of the different syntaxes share.
//!
//! An editor may be optimistic: its result is read back and compared before it is used.

use std::ops::Range;

/// The line end that a text uses first.
pub(super) fn newline(text: &[u8]) -> &'static str {
    match memchr::memchr2(b'\r', b'\n', text).map(|at| &text[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// The spaces and tabs between the start of a line and `at`, if nothing else stands there.
pub(super) fn indentation(text: &str, at: usize) -> Option<&str> {
    let before = text[..at].trim_end_matches([' ', '\t']);
    (before.is_empty() || before.ends_with(['\n', '\r'])).then(|| &text[before.len()..at])
}

/// The characters before `at` in its line, unless that is too long to align anything with.
pub(super) fn column(text: &str, at: usize) -> Option<usize> {
    let before = text[..at].chars().rev().take(200).take_while(|c| !"\r\n".contains(*c));
    Some(before.count()).filter(|&count| count < 200)
}

/// Replacements of stretches of one text.
pub(super) struct Splices<'a> {
    text: &'a str,
    edits: Vec<(Range<usize>, String)>,
}

impl<'a> Splices<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, edits: Vec::new() }
    }

    pub fn replace(&mut self, span: Range<usize>, with: impl Into<String>) {
        self.edits.push((span, with.into()));
    }

    /// Inserts whole lines before what stands at an offset.
    pub fn insert_lines(&mut self, at: usize, lines: String) {
        match indentation(self.text, at) {
            Some(before) => self.replace(at - before.len()..at - before.len(), lines),
            None => self.replace(at..at, [newline(self.text.as_bytes()), &lines].concat()),
        }
    }

    pub fn absorb(&mut self, other: Splices<'_>) {
        self.edits.extend(other.edits);
    }

    /// Removes a stretch, and its lines if it has them to itself.
    pub fn remove(&mut self, span: Range<usize>) {
        let rest = self.text[span.end..].trim_start_matches([' ', '\t']);
        let end = self.text.len() - rest.len();
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|line_end| rest.starts_with(line_end));
        let span = match (indentation(self.text, span.start), line_end) {
            (Some(indent), Some(line_end)) => span.start - indent.len()..end + line_end.len(),
            (None, Some(_)) => self.text[..span.start].trim_end_matches([' ', '\t']).len()..span.end,
            (_, None) => span.start..end,
        };
        self.replace(span, "");
    }

    /// A stretch of the text with the replacements made.
    pub fn apply(mut self, span: Range<usize>) -> String {
        let mut result = String::with_capacity(span.len());
        result.extend(self.pieces(span));
        result
    }

    /// The same in pieces, which spares a copy of a large file. Removals may overlap in white space.
    pub fn pieces(&mut self, span: Range<usize>) -> impl Iterator<Item = &str> {
        self.edits.sort_by_key(|(span, _)| (span.start, span.end));
        let (text, mut copied) = (self.text, span.start);
        let edits = self.edits.iter().map(|(replaced, with)| (replaced.clone(), with.as_str()));
        edits.chain([(span.end..span.end, "")]).flat_map(move |(replaced, with)| {
            let kept = &text[copied..replaced.start.max(copied)];
            copied = copied.max(replaced.end);
            [kept, with]
        })
    }
}
