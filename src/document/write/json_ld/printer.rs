//! New JSON, laid out as the file's own is.

use indexmap::IndexMap;

use super::entries::{Style, has_break};
use super::habits::{Habit, Habits};
use crate::document::read::json_ld::json;

/// The new values of one key.
#[derive(Default)]
pub(super) struct Values {
    pub plain: Vec<String>,
    /// For a key that takes a map, or nests other keys.
    pub by_key: IndexMap<String, Values>,
    pub count: Count,
}

impl Values {
    pub fn is_empty(&self) -> bool {
        self.plain.is_empty() && self.by_key.is_empty()
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Count {
    /// One value stands alone, and several in an array.
    #[default]
    Any,
    /// Even one value stands in an array.
    Array,
    /// The key's whole value is one list or one JSON literal.
    Whole,
}

#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    pub style: Style<'a>,
    pub habits: &'a Habits<'a>,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
    /// Whether the text goes into an object of one line.
    pub is_inline: bool,
}

impl Printer<'_> {
    /// JSON with only such characters as the file can hold.
    pub fn encodable(self, json: String) -> String {
        if self.unicode {
            return json;
        }
        let escaped =
            |unit: u16| if unit < 0x80 { char::from(unit as u8).into() } else { format!("\\u{unit:04x}") };
        json.encode_utf16().map(escaped).collect()
    }

    pub fn quoted(self, text: &str) -> String {
        self.encodable(json::quoted(text))
    }

    pub fn member(self, key: &str, value: &str) -> String {
        [&self.quoted(key), self.style.colon, value].concat()
    }

    /// For the inside of a new node under a key.
    pub fn in_node(self, key: &str) -> Self {
        Self {
            is_inline: self.is_inline || self.habits.mostly(Habit::BrokenNode, key) == Some(false),
            ..self
        }
    }

    fn braces(self, key: &str, members: &[String], is_broken: bool) -> String {
        if members.is_empty() {
            return "{}".into();
        } else if is_broken && self.style.indent.is_some() {
            return self.style.block(["{", "}"], members);
        }
        let pad =
            self.habits.mostly(Habit::Padded, key).map_or(self.style.space, |is| if is { " " } else { "" });
        ["{", pad, &self.style.joined(members), pad, "}"].concat()
    }

    /// The object whose inside this printer is for.
    pub fn node(self, key: &str, members: &[String]) -> String {
        self.braces(key, members, !self.is_inline)
    }

    fn breaks(self, habit: Habit, key: &str, entries: &[String]) -> bool {
        let has_lines = entries.iter().any(|entry| has_break(entry));
        !self.is_inline
            && self
                .habits
                .of_key(habit, key)
                .unwrap_or(has_lines || self.habits.mostly(habit, key) == Some(true))
    }

    /// An object under a key that describes no node.
    pub fn object(self, key: &str, members: &[String]) -> String {
        self.braces(key, members, self.breaks(Habit::BrokenValue, key, members))
    }

    pub fn array(self, key: &str, entries: &[String]) -> String {
        match !entries.is_empty() && self.breaks(Habit::BrokenArray, key, entries) {
            true => self.style.block(["[", "]"], entries),
            false => format!("[{}]", self.style.joined(entries)),
        }
    }

    /// The value that has all of these.
    pub fn whole(self, key: &str, values: &Values) -> String {
        match &values.plain[..] {
            [] => self.object(key, &self.members(&values.by_key)),
            [only] if values.count != Count::Array => only.clone(),
            all => self.array(key, all),
        }
    }

    pub fn members(self, all: &IndexMap<String, Values>) -> Vec<String> {
        all.iter()
            .filter(|(_, values)| !values.is_empty())
            .map(|(key, values)| self.member(key, &self.whole(key, values)))
            .collect()
    }
}
