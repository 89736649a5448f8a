//! What the editors of the different syntaxes share.
//!
//! An editor may be optimistic: its result is read back and compared before it is used.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::document::Change;
use crate::document::table::Quad;
use crate::model::{Term, Terms, vocab};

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

    /// A stretch of the text with the replacements made. Removals may overlap in white space.
    pub fn apply(mut self, span: Range<usize>) -> String {
        self.edits.sort_by_key(|(span, _)| (span.start, span.end));
        let (mut result, mut copied) = (String::with_capacity(span.len()), span.start);
        for (replaced, with) in &self.edits {
            result.extend([&self.text[copied..replaced.start.max(copied)], with]);
            copied = copied.max(replaced.end);
        }
        result + &self.text[copied.min(span.end)..span.end]
    }
}

/// A change while an editor works it into a text.
pub(super) struct Pending<'a> {
    change: &'a Change,
    pub terms: &'a Terms,
    pub newline: &'static str,
    /// The added quads that the text does not state yet.
    added: IndexSet<Quad, FxBuildHasher>,
    /// How often each blank node occurs in those quads.
    mentioned: FxHashMap<Term, usize>,
}

impl<'a> Pending<'a> {
    pub fn new(change: &'a Change, terms: &'a Terms, text: &str) -> Self {
        let mut mentioned = FxHashMap::default();
        for node in change.added().iter().flat_map(|quad| quad.triple).filter(|&term| terms.is_blank(term)) {
            *mentioned.entry(node).or_default() += 1;
        }
        Self { change, terms, newline: newline(text.as_bytes()), added: change.added().clone(), mentioned }
    }

    pub fn removes(&self, quad: Quad) -> bool {
        self.change.removed().contains(&quad)
    }

    /// Whether an added quad refers to the node, which then needs a label.
    pub fn mentions(&self, node: Term) -> bool {
        self.mentioned.get(&node).is_some_and(|&count| count > 0)
    }

    /// Whether the text must change where it states this quad.
    pub fn touches(&self, quad: Quad) -> bool {
        self.removes(quad) || quad.triple.iter().any(|&term| self.mentions(term))
    }

    /// Notes that a list in shorthand now has only these cells, which states its new links.
    /// Says whether the quad that leads to the list is to stay.
    pub fn relink(&mut self, link: Quad, cells: &[Term]) -> bool {
        let to =
            |[subject, predicate]: [Term; 2], object| Quad { triple: [subject, predicate, object], ..link };
        let mut next = cells.iter().copied().chain([vocab::RDF_NIL]);
        let head = to([link.triple[0], link.triple[1]], next.next().unwrap_or(vocab::RDF_NIL));
        for (&cell, next) in cells.iter().zip(next) {
            self.settle(to([cell, vocab::RDF_REST], next));
        }
        self.settle(head) || !self.removes(link)
    }

    /// Notes that the text now states a quad, and says whether that was pending.
    fn settle(&mut self, quad: Quad) -> bool {
        let pending = self.added.swap_remove(&quad);
        for term in quad.triple.into_iter().filter(|_| pending) {
            self.mentioned.entry(term).and_modify(|count| *count -= 1);
        }
        pending
    }

    /// The quads still to be written, in the order of the change.
    pub fn remaining(&self) -> Vec<Quad> {
        self.change.added().iter().copied().filter(|quad| self.added.contains(quad)).collect()
    }
}
