//! Removals in brief: counted, or on one line.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::report::Length;
use crate::report::page::Fact;
use crate::report::sentences::{self, counted, grouped};
use crate::workspace::{Assertion, Plan, Removal};

impl Plan {
    /// Of the alternative at a position. Only for the chosen one is it known which annotations go.
    pub(super) fn totals(&self, position: usize) -> String {
        let alternative = &self.alternatives[position];
        let rigid = match alternative.removed().filter(|removal| removal.is_rigid).count() {
            0 => String::new(),
            rigid => format!(" ({} rigid)", grouped(rigid)),
        };
        let removed = match position {
            0 => counted(self.removed_facts(), "fact"),
            _ => counted(alternative.removed().count(), "assertion"),
        };
        format!(
            "{removed} removed{rigid}, {} forgotten",
            counted(alternative.forgotten().count(), "individual")
        )
    }

    /// `14 triples go and 1 triple comes`.
    pub(super) fn triples_total(&self) -> String {
        let part = |count, one, many| {
            format!("{} {}", counted(count, "triple"), if count == 1 { one } else { many })
        };
        let going = part(self.removed_quads().count(), "goes", "go");
        match self.added_quads().count() {
            0 => going,
            added => format!("{going} and {}", part(added, "comes", "come")),
        }
    }
}

/// The classes and properties of some facts, the most frequent first.
pub(super) fn tally<'a>(removals: impl Iterator<Item = &'a Removal>) -> Vec<(Fact, usize)> {
    let mut counts: IndexMap<(&str, bool), usize, FxBuildHasher> = IndexMap::default();
    for removal in removals {
        let name = match &removal.assertion {
            Assertion::Class(class, _) => class.name(),
            Assertion::Object(property, ..) | Assertion::Data(property, ..) => property.name(),
            Assertion::NotObject(..) | Assertion::NotData(..) => "negative facts",
            Assertion::Same(..) => "sameAs",
            Assertion::Different(..) => "differentFrom",
        };
        *counts.entry((name, removal.is_rigid)).or_default() += 1;
    }
    counts.sort_by_key(|_, &count| Reverse(count));
    counts
        .into_iter()
        .map(|((name, rigid), count)| (Fact { rigid, ..Fact::plain(name.into()) }, count))
        .collect()
}

/// Several facts on one line, with the rigid ones marked.
pub(super) fn inline(removals: &[Removal], length: Length) -> String {
    length
        .inline(removals, |removal| removal.assertion.name() + if removal.is_rigid { " [rigid]" } else { "" })
}

pub(super) fn places(removal: &Removal) -> String {
    sentences::places(removal.graphs.as_deref().unwrap_or_default(), removal.files.iter())
}
