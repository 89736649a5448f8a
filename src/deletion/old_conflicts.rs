//! What a plan says of the conflicts that were there before it, and of those that its insertions would bring.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::engine::Engine;
use super::plan::Notice;
use super::request::Request;
use super::show::show;
use crate::error::{Error, Result};
use crate::explain;
use crate::model::{Assertion, AssertionId, Ontology};
use crate::reasoner::{Conflicts, Goal, Reasoner};

/// A plan names this many of the conflicts that it meets, and a message this many assertions of one.
const LISTED: usize = 3;
const SHOWN: usize = 6;

fn listed(ontology: &Ontology, ids: &[AssertionId]) -> String {
    let first = Vec::from_iter(ids.iter().take(SHOWN).map(|&id| show(ontology, ontology.told[id as usize])));
    match ids.len().saturating_sub(SHOWN) {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// The conflicts that outlast a removal and share an individual with it or with a target.
pub(super) fn met(
    reasoner: &Reasoner,
    ontology: &Ontology,
    targets: &[Assertion],
    removed: impl Iterator<Item = AssertionId>,
) -> Vec<Vec<AssertionId>> {
    if reasoner.aside_version().is_none() {
        return Vec::new();
    }
    let (removed, mut named) = (FxHashSet::from_iter(removed), FxHashSet::default());
    let told = |id: &AssertionId| ontology.told[*id as usize];
    for assertion in targets.iter().copied().chain(removed.iter().map(told)) {
        assertion.individuals(&ontology.symbols, &mut |own| _ = named.insert(own));
    }
    let is_met = |conflict: &&[AssertionId]| {
        let mut is_met = false;
        for id in *conflict {
            told(id).individuals(&ontology.symbols, &mut |own| is_met |= named.contains(&own));
        }
        is_met && !conflict.iter().any(|id| removed.contains(id))
    };
    reasoner.aside().filter_map(|id| reasoner.conflict_of(id)).filter(is_met).map(Vec::from).collect()
}

impl Engine {
    /// A minimal part of an inconsistent set. One that is too long for that stays as it is.
    fn minimal(&self, ontology: &Ontology, conflict: &[AssertionId]) -> Result<Vec<AssertionId>> {
        match explain::minimal_conflict(self.subsets(ontology), conflict) {
            Err(Error::Limit(_)) => Ok(conflict.into()),
            // A clash within the schema makes every set inconsistent.
            found => found.map(|own| if own.is_empty() { conflict.into() } else { own }),
        }
    }

    pub(super) fn note_conflicts(
        &self,
        ontology: &Ontology,
        met: &[Vec<AssertionId>],
    ) -> Result<Option<Notice>> {
        let first = met.iter().take(LISTED).map(|conflict| self.minimal(ontology, conflict));
        // Two inconsistent sets can have the same minimal part.
        let conflicts = Vec::from_iter(first.collect::<Result<IndexSet<_>>>()?);
        Ok((!met.is_empty())
            .then_some(Notice::OldConflicts { conflicts, more: met.len().saturating_sub(LISTED) }))
    }

    /// An inconsistent set with inserted assertions that is left once a request has removed some others.
    pub(super) fn contradiction(
        &mut self,
        ontology: &Ontology,
        request: &Request,
        removed: &[AssertionId],
    ) -> Result<Option<Vec<AssertionId>>> {
        let (warm, _) = self.warm_up_to_insert(ontology, &[], &request.insert, Conflicts::SetAside)?;
        warm.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            reasoner.insert(&request.insert)?;
            Ok(reasoner.reason(Goal::Contradiction)?.map(|conflict| conflict.into_vec()))
        })
    }

    /// The refusal of a request whose insertions are in a conflict.
    pub(super) fn refuse_insertion(
        &self,
        ontology: &Ontology,
        request: &Request,
        conflict: &[AssertionId],
    ) -> Error {
        let (new, old): (Vec<_>, Vec<_>) = match self.minimal(ontology, conflict) {
            Ok(conflict) => conflict
                .into_iter()
                .partition(|id| request.insert.contains(id) || request.reinserted.contains(id)),
            Err(error) => return error,
        };
        let (new, stays) = (listed(ontology, &new), listed(ontology, &old));
        match old.len() {
            0 => Error::Impossible(format!("inserting {new} would contradict the schema")),
            _ => Error::Contradiction(format!("inserting {new} would contradict {stays}")),
        }
    }

    /// Adds the conflict to the error of a question that it has left undecided. Others stay as they are.
    pub fn name_conflict(&mut self, ontology: &Ontology, error: Error) -> Error {
        let (Some(conflict), Error::Undecided(cause)) = (self.take_undecided(), &error) else {
            return error;
        };
        if conflict.is_empty() {
            return Error::Impossible(format!(
                "{cause}: the schema contradicts itself, with the facts of the files that are not editable"
            ));
        }
        let named =
            |conflict: Vec<_>| format!("{cause}: the schema rules out {}", listed(ontology, &conflict));
        self.minimal(ontology, &conflict).map_or_else(|error| error, |own| Error::Undecided(named(own)))
    }
}
