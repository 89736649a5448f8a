//! A change as a standard SPARQL update that has the same effect in any store.
//!
//! Blank nodes have no names there, so they are found by patterns. Each pattern is tried on the
//! graph as the operations before it leave it, and narrowed until it matches only what is meant.
//! Where that fails, `marks` takes over.

mod anchor;
mod builder;
mod marks;
mod script;
mod state;
#[cfg(test)]
mod tests;
mod text;

use self::script::{Receiver, Script};
use super::fault::input;
use super::table::{Quad, Table};
use super::{Change, Destination, Document, terms};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Ontology, Terms};

/// How a store holds a string. RDF 1.0, which Virtuoso follows, tells `"x"` from `"x"^^xsd:string`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StringForm {
    Plain,
    Typed,
    Both,
}

/// What the receiver of an update can take.
#[derive(Clone, Copy)]
pub(crate) struct Dialect<'a> {
    /// The most triples in one block of data. New blank nodes that are tied together stay in one.
    pub data: usize,
    /// The most triples that one operation with a pattern removes. Stores plan long patterns badly.
    pub pattern: usize,
    pub string_form: &'a dyn Fn(&oxrdf::Quad) -> StringForm,
}

impl Dialect<'_> {
    pub const STANDARD: Self = Self { data: usize::MAX, pattern: 100, string_form: &|_| StringForm::Plain };

    /// The ways to spell the object of a quad that the receiver holds.
    fn held(self, quad: Quad, terms: &Terms) -> Vec<oxrdf::Term> {
        let quad = terms::quad(terms, quad);
        let oxrdf::Term::Literal(literal) = &quad.object else { return vec![quad.object] };
        match (self.string_form)(&quad) {
            StringForm::Plain => vec![quad.object],
            StringForm::Typed => vec![text::typed_string(literal.value())],
            StringForm::Both => vec![text::typed_string(literal.value()), quad.object],
        }
    }
}

/// One operation of an update.
pub(crate) struct Operation {
    pub text: String,
    /// How many it removes and adds.
    pub triples: usize,
}

impl Document {
    /// Reads the constants of a query, given as the objects of Turtle statements with this document's prefixes.
    pub fn spell_objects(&self, turtle: &str) -> std::result::Result<Vec<String>, (usize, String)> {
        let spell = |prefixes: &_| super::read::turtle::spell_objects(turtle, prefixes, self.request_base());
        self.check_prefixes(|marked| Some(spell(marked).ok()?.concat()))
            .map_err(|error| (0, error.to_string()))?;
        spell(self.prefixes())
    }

    /// The text has no character that could drive a terminal.
    pub fn sparql(&self, ontology: &Ontology, change: &Change) -> Result<String> {
        // A store needs full IRIs, which leak nothing if the user has given the base.
        let base = self.request_base().filter(|_| !self.context.references.has_given_base());
        self.sparql_on(self.table(), ontology, change, base)
    }

    /// The update that takes a change back, once it has been written to the destination.
    pub fn undo(
        &self,
        ontology: &Ontology,
        change: &Change,
        destination: Option<&Destination>,
    ) -> Result<String> {
        let base = self.request_base().filter(|_| self.remote().is_none());
        let has_graphs =
            self.table().has_named_graphs() || change.added().iter().any(|quad| quad.graph.is_some());
        if has_graphs && destination.is_some_and(|destination| self.merges_graphs(destination)) {
            let (table, change) = change.merged(self.table());
            return self.sparql_on(&table, ontology, &change.inverse(), base);
        }
        self.sparql_on(self.table(), ontology, &change.inverse(), base)
    }

    /// The update of `sparql`, as operations that a certain store can take.
    pub fn operations(
        &self,
        ontology: &Ontology,
        change: &Change,
        dialect: Dialect<'_>,
    ) -> Result<Vec<Operation>> {
        let terms = &ontology.symbols.terms;
        let mut graphs = change.removed().iter().chain(change.added()).filter_map(|quad| quad.graph);
        // The standard lets a store skip such triples without a word.
        if graphs.any(|graph| terms.is_blank(graph)) {
            return Err(input(
                "the plan changes a graph whose name is a blank node, which a store need not support; \
                 plan on a dump of the store instead",
            ));
        }
        Script::new(self.table(), terms, change, dialect, Receiver::Store, &self.context.control).write()
    }

    /// With a `base`, the IRIs that depend on the files' bases are relative to it.
    pub(super) fn sparql_on(
        &self,
        table: &Table,
        ontology: &Ontology,
        change: &Change,
        base: Option<&str>,
    ) -> Result<String> {
        let text = update(table, &ontology.symbols.terms, change, &self.context.control)?;
        let Some(base) = base else { return Ok(text) };
        self.context.references.in_update(text, base).map_err(|fault| fault.in_file("the update"))
    }
}

pub(super) fn update(table: &Table, terms: &Terms, change: &Change, control: &Control) -> Result<String> {
    let operations =
        Script::new(table, terms, change, Dialect::STANDARD, Receiver::Reader, control).write()?;
    if operations.is_empty() {
        return Ok("# Nothing changes.\n".into());
    }
    Ok(operations.into_iter().map(|operation| operation.text).collect::<Vec<_>>().join(" ;\n") + "\n")
}
