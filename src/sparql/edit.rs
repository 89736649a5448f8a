//! The quads that one operation names, before anything is made of their meaning.

use oxrdf::{GraphName, GraphNameRef, TermRef};
use spareval::DeleteInsertQuad;
use spargebra::{GraphUpdateOperation, Update};

use super::dataset::{Dataset, failure};
use super::order;
use super::terms::{Interner, Lookup};
use crate::document::{Quad, QuadSet};
use crate::error::{Error, Result};
use crate::model::Terms;

#[derive(Debug, Default)]
pub(super) struct Edit {
    pub deleted: QuadSet,
    pub inserted: QuadSet,
}

#[derive(Clone, Copy)]
pub(super) struct Operation<'a> {
    update: &'a Update,
    index: usize,
}

pub(super) fn operations(update: &Update) -> impl Iterator<Item = Operation<'_>> {
    (0..update.operations.len()).map(move |index| Operation { update, index })
}

impl<'a> Operation<'a> {
    fn algebra(self) -> &'a GraphUpdateOperation {
        &self.update.operations[self.index]
    }

    pub fn is_first(self) -> bool {
        self.index == 0
    }

    pub fn is_last(self) -> bool {
        self.index + 1 == self.update.operations.len()
    }

    pub fn is_only(self) -> bool {
        self.update.operations.len() == 1
    }

    /// Says which operation failed.
    pub fn locate(self, error: Error, name: &str) -> Error {
        match self.is_only() {
            true => error.at(name),
            false => error.at(&format!("{name}, operation {}", self.index + 1)),
        }
    }

    pub fn remark_on(self, matches: &[DeleteInsertQuad]) -> Option<String> {
        let clause = if self.is_only() { "the WHERE clause" } else { "one of the WHERE clauses" };
        (self.has_pattern() && matches.is_empty())
            .then(|| format!("{clause} matches nothing that fills the template"))
    }

    pub fn has_pattern(self) -> bool {
        matches!(self.algebra(), GraphUpdateOperation::DeleteInsert { .. })
    }

    /// The templates, filled in with each match. An operation without a pattern has none.
    pub fn matches(self, dataset: &Dataset<'_>) -> Result<Vec<DeleteInsertQuad>> {
        let GraphUpdateOperation::DeleteInsert { delete, insert, using, pattern } = self.algebra() else {
            return Ok(Vec::new());
        };
        let (evaluator, base_iri) = (order::evaluator(), self.update.base_iri.clone());
        let prepared =
            evaluator.prepare_delete_insert(delete.clone(), insert.clone(), base_iri, using.clone(), pattern);
        dataset.gather(prepared.execute(dataset).map_err(failure)?)
    }

    pub fn edit(self, matches: Vec<DeleteInsertQuad>, terms: &mut Terms, lookup: Lookup) -> Result<Edit> {
        let graph = |name: &spargebra::term::GraphName| match name {
            spargebra::term::GraphName::NamedNode(name) => name.clone().into(),
            spargebra::term::GraphName::DefaultGraph => GraphName::DefaultGraph,
        };
        let quads = match self.algebra() {
            GraphUpdateOperation::DeleteInsert { .. } => matches,
            GraphUpdateOperation::InsertData { data } => (data.iter().cloned())
                .map(|quad| {
                    oxrdf::Quad::new(quad.subject, quad.predicate, quad.object, graph(&quad.graph_name))
                })
                .map(DeleteInsertQuad::Insert)
                .collect(),
            GraphUpdateOperation::DeleteData { data } => (data.iter().cloned())
                .map(|quad| {
                    oxrdf::Quad::new(quad.subject, quad.predicate, quad.object, graph(&quad.graph_name))
                })
                .map(DeleteInsertQuad::Delete)
                .collect(),
            _ => return Err(Error::Input("only DELETE and INSERT operations are run".into())),
        };
        let (mut edit, mut interner) = (Edit::default(), Interner::new(terms));
        for change in &quads {
            let (quad, deletes) = match change {
                DeleteInsertQuad::Delete(quad) => (quad.as_ref(), true),
                DeleteInsertQuad::Insert(quad) => (quad.as_ref(), false),
            };
            let mut id = |term: TermRef<'_>| {
                let known = match term {
                    // A label in a block of data is a new node, whatever it looks like.
                    TermRef::BlankNode(_) if !self.has_pattern() => None,
                    _ if deletes => lookup.find_alike(interner.terms, term),
                    _ => lookup.find(interner.terms, term),
                };
                interner.intern(term, known)
            };
            let triple = [id(quad.subject.into()), id(quad.predicate.into()), id(quad.object)];
            let graph = match quad.graph_name {
                GraphNameRef::NamedNode(name) => Some(id(name.into())),
                GraphNameRef::BlankNode(node) => Some(id(node.into())),
                GraphNameRef::DefaultGraph => None,
            };
            if deletes { &mut edit.deleted } else { &mut edit.inserted }.insert(Quad { triple, graph });
        }
        Ok(edit)
    }
}
