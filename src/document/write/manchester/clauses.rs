//! Editing the clauses of one frame.

use std::collections::VecDeque;
use std::ops::Range;

use indexmap::IndexMap;

use crate::document::read::manchester::{Clause, Frame};
use crate::document::write::edit::{Splices, indentation, newline};

/// Removes the axioms that go and adds items, each given with its keyword. Says whether the head goes too.
pub(super) fn edit_frame(
    splices: &mut Splices<'_>,
    text: &str,
    frame: &Frame,
    items: Vec<(String, String)>,
    goes: impl Fn(usize) -> bool + Copy,
) -> bool {
    let mut new: IndexMap<String, Vec<String>> = IndexMap::new();
    items.into_iter().for_each(|(keyword, item)| new.entry(keyword).or_default().push(item));
    let keyword = |clause: &Clause| text[clause.start..].split(':').next().unwrap_or_default();
    // Of several clauses with one keyword, the one that loses an item takes the new ones.
    let loses = |clause: &&Clause| (clause.first..clause.first + clause.items.len()).any(goes);
    let mut taken = IndexMap::new();
    for clause in frame.clauses.iter().filter(loses).chain(frame.clauses.iter().rev()) {
        taken.extend(new.shift_remove(keyword(clause)).map(|items| (clause.start, items)));
    }
    let mut end = None;
    for clause in &frame.clauses {
        end = edit_clause(splices, text, clause, taken.swap_remove(&clause.start).unwrap_or_default(), goes)
            .or(end);
    }
    let is_gone = end.is_none() && frame.declaration.is_some_and(goes);
    if is_gone {
        splices.remove(frame.head.clone());
    }
    let (model, at) = (frame.clauses.last(), end.unwrap_or(frame.head.end));
    for (keyword, items) in new {
        let start = model.and_then(|model| line_start(text, model.start));
        let start = start.unwrap_or_else(|| [newline(text.as_bytes()), "    "].concat());
        let gap = model.and_then(|model| line_start(text, model.items.first()?.start)).unwrap_or(" ".into());
        splices.replace(at..at, format!("{start}{keyword}:{gap}{}", items.join(&format!(",{gap}"))));
    }
    is_gone
}

/// The line break and the indentation before an offset, if its line starts there.
fn line_start(text: &str, at: usize) -> Option<String> {
    let indent = indentation(text, at)?;
    let before = &text[..at - indent.len()];
    Some([["\r\n", "\r"].into_iter().find(|end| before.ends_with(end)).unwrap_or("\n"), indent].concat())
}

/// A new item takes the place of one that goes. Gives the end of the last item that is left, if any is.
fn edit_clause(
    splices: &mut Splices<'_>,
    text: &str,
    clause: &Clause,
    new: Vec<String>,
    goes: impl Fn(usize) -> bool,
) -> Option<usize> {
    let mut going = Vec::from_iter((0..clause.items.len()).map(|item| goes(clause.first + item)));
    // A fact prefers the place of one with its property, which is its first word.
    let mut by_word: IndexMap<Option<&str>, VecDeque<&String>> = IndexMap::new();
    new.iter().for_each(|item| by_word.entry(item.split_whitespace().next()).or_default().push_back(item));
    let mut replace = |next: &mut dyn FnMut(&Range<usize>) -> Option<String>| {
        for (span, goes) in clause.items.iter().zip(&mut going).filter(|(_, goes)| **goes) {
            *goes = next(span).map(|item| splices.replace(span.clone(), item)).is_none();
        }
    };
    replace(&mut |span| by_word.get_mut(&text[span.clone()].split_whitespace().next())?.pop_front().cloned());
    let mut rest = by_word.into_values().flatten();
    replace(&mut |_| rest.next().cloned());
    let Some(last) = going.iter().rposition(|goes| !goes) else {
        splices.remove(clause.start..clause.items.last().map_or(clause.start, |item| item.end));
        return None;
    };
    let Range { start, end } = clause.items[last];
    let gap = line_start(text, start).unwrap_or(" ".into());
    splices.replace(end..end, String::from_iter(rest.flat_map(|item| [",", &gap, item])));
    for (item, &Range { start, end }) in clause.items.iter().enumerate() {
        match (going[item], clause.commas.get(item)) {
            (true, Some(&comma)) => splices.remove(start..comma + 1),
            (true, None) => splices.remove(start..end),
            (false, Some(&comma)) if item == last => {
                let is_only_separator = clause.items[item + 1].start == comma + 1;
                splices.replace(comma..comma + 1, if is_only_separator { " " } else { "" });
            }
            (false, _) => {}
        }
    }
    Some(end)
}
