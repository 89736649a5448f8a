//! The members of the lists and containers that are individuals, since whoever owns one owns its members.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::document::{RDF, RDFS, Table};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST};
use crate::model::{Ontology, Term};

/// A *holder* is a list, by its first cell, or an `rdf:Bag`, `rdf:Seq` or `rdf:Alt`. It holds the members of
/// those that it holds too.
#[derive(Debug, Default)]
pub(crate) struct Holdings {
    members: FxHashMap<Term, Vec<Term>>,
    holders: FxHashMap<Term, SmallVec<[Term; 2]>>,
}

/// Whether a predicate is `rdf:_1`, `rdf:_2` and so on, or `rdfs:member`.
fn is_membership(iri: &str) -> bool {
    let number = iri.strip_prefix(RDF).and_then(|name| name.strip_prefix('_'));
    number.is_some_and(|digits| digits.parse::<u64>().is_ok()) || iri.strip_prefix(RDFS) == Some("member")
}

impl Holdings {
    /// Whether a triple with this predicate bears on them.
    pub fn reads(ontology: &Ontology, predicate: Term) -> bool {
        matches!(predicate, RDF_FIRST | RDF_REST) || is_membership(ontology.symbols.terms.text(predicate))
    }

    pub fn new(table: &Table, ontology: &Ontology) -> Self {
        Self::with_further(table, ontology, &FxHashSet::default())
    }

    /// `further` may be individuals too, though the ontology does not have them yet.
    pub fn with_further(table: &Table, ontology: &Ontology, further: &FxHashSet<Term>) -> Self {
        let terms = &ontology.symbols.terms;
        let (mut is_read, mut parts) = (vec![None; terms.len()], FxHashMap::<Term, Vec<_>>::default());
        let (mut later_cells, mut subjects) = (FxHashSet::default(), IndexSet::<_, FxBuildHasher>::default());
        for &[subject, predicate, object] in table.triples() {
            if *is_read[predicate.index()].get_or_insert_with(|| Self::reads(ontology, predicate))
                && object != RDF_NIL
                && (terms.is_iri(object) || terms.is_blank(object))
            {
                subjects.insert(subject);
                parts.entry(subject).or_default().push((predicate, object));
                later_cells.extend((predicate == RDF_REST).then_some(object));
            }
        }
        let mut holdings = Self::default();
        for holder in subjects {
            let is_pointed_to = || table.incoming(holder).any(|[_, predicate, _]| predicate != RDF_REST);
            if ontology.signature.individuals.binary_search(&holder).is_err() && !further.contains(&holder)
                || later_cells.contains(&holder) && !is_pointed_to()
            {
                continue;
            }
            let (mut seen, mut pending) = (FxHashSet::from_iter([holder]), vec![holder]);
            let mut members = IndexSet::<_, FxBuildHasher>::default();
            while let Some(node) = pending.pop() {
                for &(predicate, object) in parts.get(&node).into_iter().flatten() {
                    members.extend((predicate != RDF_REST && object != holder).then_some(object));
                    pending.extend(seen.insert(object).then_some(object));
                }
            }
            members.iter().for_each(|&member| holdings.holders.entry(member).or_default().push(holder));
            holdings.members.insert(holder, members.into_iter().collect());
        }
        holdings
    }

    pub fn members(&self, holder: Term) -> &[Term] {
        self.members.get(&holder).map_or(&[], Vec::as_slice)
    }

    pub fn holders(&self, member: Term) -> &[Term] {
        self.holders.get(&member).map_or(&[], SmallVec::as_slice)
    }
}

/// The holdings before a request, and once it has edited lists and containers as plain SPARQL would.
#[derive(Debug, Clone, Default)]
pub(crate) struct Regrouping {
    pub before: Arc<Holdings>,
    pub after: Arc<Holdings>,
}

impl Regrouping {
    pub fn unchanged(holdings: Holdings) -> Self {
        let before = Arc::new(holdings);
        Self { after: Arc::clone(&before), before }
    }

    /// The members that have left a holder, sorted.
    pub(super) fn released(&self) -> Vec<Term> {
        let all = self.before.holders.iter().filter(|_| !Arc::ptr_eq(&self.before, &self.after));
        let has_left = |(member, holders): &(&Term, &SmallVec<[Term; 2]>)| {
            holders.iter().any(|holder| !self.after.holders(**member).contains(holder))
        };
        let mut released = Vec::from_iter(all.filter(has_left).map(|(&member, _)| member));
        released.sort_unstable();
        released
    }

    /// Whether an individual holds any other or is held, before or after.
    pub(super) fn concerns(&self, individual: Term) -> bool {
        [&self.before, &self.after]
            .iter()
            .any(|own| own.members.contains_key(&individual) || own.holders.contains_key(&individual))
    }
}
