//! Making a change to a document in memory, and keeping its ontology in step.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use xxhash_rust::xxh3::Xxh3;

use super::Change;
use crate::control::Control;
use crate::document::map::{self, Difference, Role, is_reserved};
use crate::document::names::{Kind, resolve, terms_named};
use crate::document::{Document, File};
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Axiom, Ontology, Term};

/// How much of the document was mapped to axioms again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Only the changed statements. The schema, the metaproperties and the gaps are as they were.
    Local,
    Whole,
}

/// Finds the entry of an assertion in `Ontology::told`. It takes in new entries at each use.
#[derive(Debug, Clone, Default)]
pub(in crate::document) struct ToldIndex(HashTable<AssertionId>);

impl ToldIndex {
    fn find(&mut self, told: &[Assertion], assertion: Assertion) -> Option<AssertionId> {
        let hash = |&id: &AssertionId| FxBuildHasher.hash_one(told[id as usize]);
        self.0.reserve(told.len() - self.0.len(), hash);
        for id in self.0.len() as AssertionId..told.len() as AssertionId {
            self.0.insert_unique(hash(&id), id, hash);
        }
        self.0.find(FxBuildHasher.hash_one(assertion), |&id| told[id as usize] == assertion).copied()
    }

    /// An assertion that comes back gets its old id.
    pub fn set_stated(&mut self, ontology: &mut Ontology, assertion: Assertion, is_stated: bool) {
        match self.find(&ontology.told, assertion) {
            Some(id) => ontology.set_stated(id, is_stated),
            None => ontology.told.extend(is_stated.then_some(assertion)),
        }
    }
}

/// Equal for equal schemas, so that a change which is taken back costs no new reasoner.
pub(in crate::document) fn schema_version(schema: &[Axiom]) -> u64 {
    let mut hasher = Xxh3::new();
    schema.hash(&mut hasher);
    hasher.finish()
}

impl Document {
    /// The id of an assertion that the main file states.
    pub fn stated_id(&mut self, ontology: &Ontology, assertion: Assertion) -> Option<AssertionId> {
        self.told.find(&ontology.told, assertion).filter(|&id| ontology.is_stated(id))
    }

    /// The id of an assertion, which is added to the ontology without being stated if it has none.
    pub fn entry(&mut self, ontology: &mut Ontology, assertion: Assertion) -> AssertionId {
        self.told.find(&ontology.told, assertion).unwrap_or_else(|| {
            let id = ontology.told.len() as AssertionId;
            ontology.told.push(assertion);
            ontology.set_stated(id, false);
            id
        })
    }

    /// Finds the object property for a metaproperty that no file states. Like one in a file, it makes an
    /// annotation property logical.
    pub fn constrained_property(
        &mut self,
        ontology: &mut Ontology,
        name: &str,
        control: &Control,
    ) -> Result<Term> {
        let unknown = match resolve(self, ontology, name, Kind::ObjectProperty) {
            Ok(property) => return Ok(property),
            Err(unknown) => unknown,
        };
        let kinds = &self.provenance.kinds;
        let is_open =
            |term| kinds.has(term, Role::Annotation) && !is_reserved(ontology.symbols.terms.text(term));
        let (candidates, context) =
            (terms_named(self, ontology, name, is_open), Arc::get_mut(&mut self.context));
        let Some(context) = context.filter(|_| !candidates.is_empty()) else { return Err(unknown) };
        for property in candidates {
            context.kinds.add(property, Role::Ruling);
        }
        self.map_again(ontology, control)?;
        resolve(self, ontology, name, Kind::ObjectProperty)
    }

    /// Makes the change, and maps no more than it can have affected unless `least` is the whole.
    /// Terms, classes and assertions keep their ids. After an error both are as they were, but
    /// for what was added to the ontology's gaps since it was last mapped.
    ///
    /// Only the document that was loaded can be written: join the changes with `Change::then`.
    pub fn apply(
        &mut self,
        ontology: &mut Ontology,
        change: &Change,
        least: Extent,
        control: &Control,
    ) -> Result<Extent> {
        let difference = Difference::new(self.table(), change);
        let before = (least == Extent::Local).then(|| self.statements_before(ontology, &difference));
        change.edit(&mut self.main.table);
        if before.flatten().and_then(|before| self.map_locally(ontology, &difference, before)).is_some() {
            return Ok(Extent::Local);
        }
        if let Err(error) = self.map_again(ontology, control) {
            change.inverse().edit(&mut self.main.table);
            self.map_again(ontology, &Control::default())?;
            return Err(error);
        }
        Ok(Extent::Whole)
    }

    /// Runs a question on the triples that a change would give. Their meaning is not worked out.
    pub fn with_triples<T>(&mut self, change: &Change, ask: impl FnOnce(&Self) -> T) -> T {
        change.edit(&mut self.main.table);
        let answer = ask(self);
        change.inverse().edit(&mut self.main.table);
        answer
    }

    fn map_again(&mut self, ontology: &mut Ontology, control: &Control) -> Result<()> {
        let (symbols, gaps) = (std::mem::take(&mut ontology.symbols), self.context.missing_imports.clone());
        let mut fresh = Ontology { symbols, gaps, ..Ontology::default() };
        let files: Vec<&File> = [&self.main].into_iter().chain(&self.context.others).collect();
        let provenance = map::map(&files, &self.context.kinds, &mut fresh, control);
        ontology.symbols = fresh.symbols;
        self.provenance = provenance?;
        (self.names, self.schema_individuals) = Default::default();
        (ontology.schema, ontology.schema_version) = (fresh.schema, fresh.schema_version);
        (ontology.signature, ontology.annotations, ontology.gaps) =
            (fresh.signature, fresh.annotations, fresh.gaps);
        (0..ontology.told.len() as AssertionId).for_each(|id| ontology.set_stated(id, false));
        fresh.told.into_iter().for_each(|assertion| self.told.set_stated(ontology, assertion, true));
        Ok(())
    }
}
