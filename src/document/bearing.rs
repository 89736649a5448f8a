//! What adding or removing a single triple would touch.

use rustc_hash::FxHashSet;

use super::Document;
use super::map::{Flaw, Mapper, Meaning, Role, is_axiomatic, is_structural, reified};
use super::table::Triple;
use crate::model::vocab::*;
use crate::model::{Assertion, Symbols, Term};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Bearing {
    /// It states these assertions or is a part of them. An annotation or a declaration has none.
    Assertions(Vec<Assertion>),
    /// It states an axiom or an import, or is a part of an axiom.
    Schema,
    /// It is no axiom, and fails to be an assertion for this reason.
    Unusable(String),
}

/// Judges triples against a document. What several triples are parts of is reported only once.
pub(crate) struct Bearings<'a> {
    document: &'a Document,
    mapper: Mapper<'a>,
    seen: FxHashSet<Term>,
}

impl Document {
    pub fn bearings<'a>(&'a self, symbols: &'a mut Symbols) -> Bearings<'a> {
        let mapper = Mapper::new(self.table(), &self.provenance.kinds, symbols);
        Bearings { document: self, mapper, seen: FxHashSet::default() }
    }
}

impl Bearings<'_> {
    pub fn of(&mut self, triple @ [subject, predicate, object]: Triple) -> Bearing {
        let is_part = predicate != RDF_TYPE
            || self.mapper.symbols.terms.is_blank(subject)
            || self.document.provenance.kinds.has(subject, Role::Axiom);
        match self.mapper.meaning(triple) {
            _ if predicate == OWL_IMPORTS || [predicate, object] == [RDF_TYPE, SWRL_VARIABLE] => {
                Bearing::Schema
            }
            Ok(Meaning::Assertion(assertion)) => Bearing::Assertions(vec![assertion]),
            Ok(Meaning::Axioms(axioms)) if !axioms.is_empty() => Bearing::Schema,
            Ok(Meaning::Structure) if is_part => {
                self.wholes(subject).map_or(Bearing::Schema, Bearing::Assertions)
            }
            Ok(_) => Bearing::Assertions(Vec::new()),
            Err(_) if is_axiomatic(predicate) => Bearing::Schema,
            Err(Flaw::Unusable(cause) | Flaw::Refused(cause)) => Bearing::Unusable(cause),
        }
    }

    /// The assertions that a node is a part of, or None if it is part of an axiom.
    fn wholes(&mut self, node: Term) -> Option<Vec<Assertion>> {
        let (table, mut pending, mut found) = (self.document.table(), vec![node], Vec::new());
        while let Some(node) = pending.pop() {
            if !self.seen.insert(node) {
                continue;
            }
            let is_expression = self.mapper.symbols.terms.is_blank(node);
            let only_reified = reified(table, node).filter(|&triple| !table.contains(triple));
            let users = table.incoming(node).filter(|&[_, p, _]| is_expression || is_structural(p));
            for triple @ [s, p, o] in table.outgoing(node).chain(users).chain(only_reified) {
                let is_whole = match (p, o) {
                    (RDF_TYPE, OWL_NEGATIVE_PROPERTY_ASSERTION | OWL_ALL_DIFFERENT) => true,
                    _ => p == RDF_TYPE && o == node || Some(triple) == only_reified,
                };
                match self.mapper.meaning(triple) {
                    Ok(Meaning::Axioms(axioms)) if !axioms.is_empty() => return None,
                    Ok(Meaning::Assertion(assertion)) if is_whole => found.push(assertion),
                    Ok(Meaning::Structure) if o == node => pending.push(s),
                    Err(_) if is_axiomatic(p) => return None,
                    _ => {}
                }
            }
        }
        Some(found)
    }
}
