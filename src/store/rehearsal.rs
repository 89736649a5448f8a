//! A copy of what was read from a store, on which operations run as the standard has it.

use super::search::Search;
use crate::control::Control;
use crate::document::{self, Change, Document, Operation, Quad, Table};
use crate::error::Result;
use crate::model::{Ontology, Terms};
use crate::sparql::{Edit, Text, Update};

#[derive(Clone)]
pub(super) struct Rehearsal<'a> {
    document: &'a Document,
    terms: Terms,
    table: Table,
    control: &'a Control,
}

impl<'a> Rehearsal<'a> {
    pub fn new(document: &'a Document, ontology: &Ontology, control: &'a Control) -> Self {
        Self { document, terms: ontology.symbols.terms.clone(), table: document.table().clone(), control }
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn quads(&self) -> impl Iterator<Item = Quad> + '_ {
        self.table.quads()
    }

    pub fn rdf(&self, quad: Quad) -> oxrdf::Quad {
        document::rdf_quad(&self.terms, quad)
    }

    fn parse(&self, operation: &str) -> Result<Update> {
        Update::parse(Text { name: "the update for the store", text: operation, base: None }, self.document)
    }

    /// What one operation would change.
    pub fn effect(&mut self, operation: &Operation) -> Result<Change> {
        let (mut change, local) = (Change::default(), Search::of(operation).map(Search::local_operation));
        for operation in self.parse(local.as_ref().unwrap_or(&operation.text))?.operations() {
            let Edit { deleted, inserted, .. } =
                operation.edit_verbatim(&mut self.terms, &self.table, self.control)?;
            deleted.into_iter().for_each(|quad| change.delete(&self.table, quad));
            inserted.into_iter().for_each(|quad| change.insert(&self.table, quad));
        }
        Ok(change)
    }

    pub fn apply(&mut self, change: &Change) {
        change.edit(&mut self.table);
    }

    /// How often a pattern matches in what was read, and how often now.
    pub fn count(&mut self, search: Search<'_>) -> Result<[usize; 2]> {
        let pattern = search.local_pattern();
        // Each match makes a node of its own.
        let update =
            self.parse(&format!("INSERT {{ [] a <urn:unassert:internal#Match> }} WHERE {{ {pattern} }}"))?;
        let mut counts = [0; 2];
        for operation in update.operations() {
            for (count, table) in counts.iter_mut().zip([self.document.table(), &self.table]) {
                *count += operation.edit_verbatim(&mut self.terms, table, self.control)?.inserted.len();
            }
        }
        Ok(counts)
    }
}
