//! Taking entries out of JSON arrays and objects and putting others in, with their commas and indentation.

use std::ops::Range;

use crate::document::read::json_ld::json::{Kind, Value};
use crate::document::write::edit::{Splices, indentation, newline};

/// How a file lays out its JSON.
#[derive(Clone, Copy)]
pub(super) struct Style<'a> {
    pub text: &'a str,
    pub newline: &'static str,
    /// One level of indentation. None in a file of one line.
    pub indent: Option<&'a str>,
    /// What stands between a key and its value.
    pub colon: &'a str,
    /// What follows a comma within a line.
    pub space: &'static str,
}

fn spans(container: &Value<'_>) -> Vec<Range<usize>> {
    match &container.kind {
        Kind::Object(members) => members.iter().map(|member| member.start..member.value.span.end).collect(),
        _ => container.items().iter().map(|item| item.span.clone()).collect(),
    }
}

pub(super) fn has_break(text: &str) -> bool {
    text.contains(['\n', '\r'])
}

impl<'a> Style<'a> {
    pub fn of(text: &'a str, root: &Value<'_>) -> Self {
        let first = root.items().first().and_then(|object| object.members().first());
        let colon = first.and_then(|member| text[..member.value.span.start].rsplit('"').next());
        let starts = spans(root).into_iter().map(|span| span.start).chain(first.map(|member| member.start));
        let indent = starts.filter_map(|start| indentation(text, start)).find(|indent| !indent.is_empty());
        let is_one_line = !has_break(&text[root.span.clone()]) && first.is_some();
        let (colon, indent) =
            (colon.filter(|colon| !has_break(colon)).unwrap_or(": "), indent.unwrap_or("  "));
        let (newline, space) = (newline(text.as_bytes()), if colon.ends_with(' ') { " " } else { "" });
        Self { text, newline, indent: (!is_one_line).then_some(indent), colon, space }
    }

    /// The white space after the opening bracket of an array or an object.
    pub fn opening(self, container: &Value<'_>) -> &'a str {
        let inside = &self.text[container.span.start + 1..];
        &inside[..inside.len() - inside.trim_start().len()]
    }

    /// Entries, one after the other in a line.
    pub fn joined(self, entries: &[String]) -> String {
        entries.join(&[",", self.space].concat())
    }

    /// The white space to put before a further entry.
    pub fn gap(self, container: &Value<'_>) -> String {
        let before = |start: usize| &self.text[self.text[..start].trim_end().len()..start];
        match &spans(container)[..] {
            [.., _, last] => before(last.start).into(),
            [only] if has_break(before(only.start)) => before(only.start).into(),
            _ => self.space.into(),
        }
    }

    /// A text with its later lines indented as those of an entry after this gap.
    pub fn indented(self, entry: &str, gap: &str) -> String {
        let margin = gap.rsplit(['\n', '\r']).next().filter(|_| has_break(gap)).unwrap_or_default();
        entry.replace(self.newline, &[self.newline, margin].concat())
    }

    /// The indentation of the line in which a value starts.
    fn margin(self, start: usize) -> &'a str {
        let line = &self.text[self.text[..start].rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// A text with its later lines indented for the line that has this offset.
    fn placed(self, entry: &str, start: usize) -> String {
        match has_break(entry) {
            true => entry.replace(self.newline, &[self.newline, self.margin(start)].concat()),
            false => entry.into(),
        }
    }

    pub fn replace(self, splices: &mut Splices<'_>, span: Range<usize>, with: &str) {
        splices.replace(span.clone(), self.placed(with, span.start));
    }

    /// The edited text of a value without the indentation that it had.
    pub fn unindented(self, value: &Value<'_>, edited: &str) -> String {
        let margin = indentation(self.text, value.span.end - 1).unwrap_or_default();
        edited.replace(&[self.newline, margin].concat(), self.newline)
    }

    /// An array or an object with an entry on each line.
    pub fn block(self, [open, close]: [&str; 2], entries: &[String]) -> String {
        let Some(indent) = self.indent else { return [open, &self.joined(entries), close].concat() };
        let gap = [self.newline, indent].concat();
        let entries: Vec<String> = entries.iter().map(|entry| self.indented(entry, &gap)).collect();
        [open, &gap, &entries.join(&format!(",{gap}")), self.newline, close].concat()
    }

    /// Removes the entries at the positions that go. New ones take those places, and then come at the end.
    pub fn rewrite(
        self,
        splices: &mut Splices<'_>,
        container: &Value<'_>,
        goes: impl Fn(usize) -> bool,
        new: &[String],
    ) {
        let (spans, inside) = (spans(container), container.span.start + 1..container.span.end - 1);
        let (mut staying, mut new) = (Vec::new(), new.iter());
        for (at, span) in spans.iter().enumerate() {
            if goes(at) {
                let Some(entry) = new.next() else { continue };
                self.replace(splices, span.clone(), entry);
            }
            staying.push(at);
        }
        let new = new.as_slice();
        let (Some(&first), Some(&last)) = (staying.first(), staying.last()) else {
            if new.iter().any(|entry| has_break(entry)) {
                self.replace(splices, inside, &self.block(["", ""], new));
            } else if !(spans.is_empty() && new.is_empty()) {
                splices.replace(inside, self.joined(new));
            }
            return;
        };
        let mut cuts = vec![spans[0].start..spans[first].start, spans[last].end..spans[spans.len() - 1].end];
        // Of the gaps before and after a run of entries, the one that breaks the line stays.
        for pair in staying.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
            let (before, after) =
                (spans[pair[0]].end..spans[pair[0] + 1].start, spans[pair[1] - 1].end..spans[pair[1]].start);
            let keeps_before = has_break(&self.text[before.clone()]) && !has_break(&self.text[after.clone()]);
            cuts.push(if keeps_before { before.end..after.end } else { before.start..after.start });
        }
        cuts.into_iter().filter(|cut| !cut.is_empty()).for_each(|cut| splices.replace(cut, ""));
        self.append(splices, container, new);
    }

    /// Adds entries to an array or an object that keeps one of its own.
    fn append(self, splices: &mut Splices<'_>, container: &Value<'_>, new: &[String]) {
        if !new.is_empty() {
            let end = self.text[..container.span.end - 1].trim_end().len();
            splices.replace(end..end, self.appended(container, new));
        }
    }

    /// Makes an array of a value that stays and new ones.
    pub fn extend(self, splices: &mut Splices<'_>, value: &Value<'_>, new: &[String]) {
        if !new.is_empty() {
            let rest = self.placed(&format!(",{}{}]", self.space, self.joined(new)), value.span.start);
            splices.replace(value.span.start..value.span.start, "[");
            splices.replace(value.span.end..value.span.end, rest);
        }
    }

    fn appended(self, container: &Value<'_>, new: &[String]) -> String {
        let gap = self.gap(container);
        // In `[{ … }, { … }]`, the closing brace tells the indentation.
        let last = self.text[..container.span.end - 1].trim_end().len() - 1;
        let margin = indentation(self.text, last)
            .filter(|_| !has_break(&gap))
            .map(|margin| [self.newline, margin].concat());
        new.iter()
            .map(|entry| [",", &gap, &self.indented(entry, margin.as_ref().unwrap_or(&gap))].concat())
            .collect()
    }
}
