//! Removals in brief: counted, compared, or on one line.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::PlanReport;
use crate::deletion::Alternative;
use crate::model::{Assertion, AssertionId, ClassId, Term};
use crate::report::Length;
use crate::report::review::Fact;
use crate::report::sentences::{counted, grouped};

/// What a summary counts removals by.
#[derive(PartialEq, Eq, Hash)]
enum Predicate {
    Class(ClassId),
    Property(Term),
    Other(&'static str),
}

impl PlanReport<'_> {
    pub(super) fn totals(&self, alternative: &Alternative) -> String {
        let rigid = match alternative.removed().filter(|&id| self.is_rigid(id)).count() {
            0 => String::new(),
            rigid => format!(" ({} rigid)", grouped(rigid)),
        };
        let removed = counted(alternative.removed().count(), "fact");
        format!(
            "{removed} removed{rigid}, {} forgotten",
            counted(alternative.forgotten().count(), "individual")
        )
    }

    /// The classes and properties of some facts, the most frequent first.
    pub(super) fn tally(&self, ids: impl Iterator<Item = AssertionId>) -> Vec<(Fact, usize)> {
        let mut counts: IndexMap<Predicate, usize, FxBuildHasher> = IndexMap::default();
        for id in ids {
            let predicate = match self.names.ontology.told[id as usize] {
                Assertion::Class(class, _) => Predicate::Class(class),
                Assertion::Object(property, ..) | Assertion::Data(property, ..) => {
                    Predicate::Property(property)
                }
                Assertion::NotObject(..) | Assertion::NotData(..) => Predicate::Other("negative facts"),
                Assertion::Same(..) => Predicate::Other("sameAs"),
                Assertion::Different(..) => Predicate::Other("differentFrom"),
            };
            *counts.entry(predicate).or_default() += 1;
        }
        counts.sort_by_key(|_, &count| Reverse(count));
        let name = |predicate| match predicate {
            Predicate::Class(class) => {
                Fact { text: self.names.operand(class).into(), rigid: self.rigid.contains(&class) }
            }
            Predicate::Property(property) => Fact::plain(self.names.term(property).into()),
            Predicate::Other(name) => Fact::plain(name.into()),
        };
        counts.into_iter().map(|(predicate, count)| (name(predicate), count)).collect()
    }

    /// Several facts on one line, with the rigid ones marked.
    pub(super) fn inline(&self, ids: &[AssertionId], length: Length) -> String {
        length.inline(ids, |&id| self.names.told(id) + if self.is_rigid(id) { " [rigid]" } else { "" })
    }
}

/// What one alternative removes and another does not.
pub(super) fn only_in(one: &Alternative, other: &Alternative) -> Vec<AssertionId> {
    let others: FxHashSet<_> = other.removed().collect();
    one.removed().filter(|id| !others.contains(id)).collect()
}
