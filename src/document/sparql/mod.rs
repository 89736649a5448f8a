//! A change as a standard SPARQL update that has the same effect in any store.
//!
//! Blank nodes have no names there, so they are found by patterns. Each pattern is tried on the
//! graph as the operations before it leave it, and narrowed until it matches only what is meant.

mod anchor;
mod builder;
mod state;
mod text;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::GraphUpdateOperation;
use spargebra::term::{self, GraphName};

use self::anchor::Anchor;
use self::builder::Builder;
use self::state::State;
use super::fault::input;
use super::lexical::{is_iri_byte, is_language_tag, split_direction};
use super::table::{Quad, Table};
use super::{Change, Destination, Document, QuadSet, functional, terms};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::{Ontology, Term, TermRef, Terms};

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

/// Changed quads that blank nodes tie together.
#[derive(Default)]
struct Cluster {
    removed: Vec<Quad>,
    added: Vec<Quad>,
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
        operations(self.table(), terms, change, dialect, &self.context.control)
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
    let operations = operations(table, terms, change, Dialect::STANDARD, control)?;
    if operations.is_empty() {
        return Ok("# Nothing changes.\n".into());
    }
    Ok(operations.into_iter().map(|operation| operation.text).collect::<Vec<_>>().join(" ;\n") + "\n")
}

fn operations(
    table: &Table,
    terms: &Terms,
    change: &Change,
    dialect: Dialect<'_>,
    control: &Control,
) -> Result<Vec<Operation>> {
    change.removed().iter().chain(change.added()).try_for_each(|&quad| check_writable(quad, terms))?;
    let ground = |quads: &QuadSet| -> Vec<Quad> {
        quads.iter().copied().filter(|&quad| blank_nodes(quad, terms).next().is_none()).collect()
    };
    let mut operations = Vec::new();
    let mut push =
        |operation, triples| operations.push(Operation { text: text::operation(&operation), triples });
    for batch in ground(change.removed()).chunks(dialect.data) {
        let spellings = |&quad: &Quad| {
            dialect
                .held(quad, terms)
                .into_iter()
                .map(move |object| term::Quad { object, ..data_quad(quad, terms) })
        };
        let data = batch.iter().flat_map(spellings).filter_map(|quad| quad.try_into().ok()).collect();
        push(GraphUpdateOperation::DeleteData { data }, batch.len());
    }
    let (mut state, mut with_new_nodes) = (State::before(table, change, terms), Vec::<Vec<Quad>>::new());
    let mut alone = Vec::new();
    for cluster in clusters(change, terms) {
        let mut nodes = cluster.added.iter().flat_map(|&quad| blank_nodes(quad, terms));
        if cluster.removed.is_empty() && !nodes.any(|node| state.has_node(node)) {
            // An engine binds each node of a template with one in a triple term, so that is kept small.
            // So is one that names a graph by a new node, since each of those deepens the pattern.
            let stands_alone = |quad: &Quad| {
                terms.is_triple(quad.triple[2]) && terms.has_blank(quad.triple[2])
                    || quad.graph.is_some_and(|graph| terms.is_blank(graph))
            };
            match with_new_nodes.last_mut().filter(|batch| batch.len() + cluster.added.len() <= dialect.data)
            {
                _ if cluster.added.iter().any(stands_alone) => alone.push(cluster.added),
                Some(batch) => batch.extend(cluster.added),
                None => with_new_nodes.push(cluster.added),
            }
            continue;
        }
        let mut added = cluster.added;
        let mut batches: VecDeque<_> = cluster.removed.chunks(dialect.pattern).collect();
        if batches.len() != 1 {
            batches.push_front(&[]);
        }
        for batch in batches {
            control.check()?;
            // An earlier operation may have done some of the work, by matching twins.
            let removed: Vec<Quad> = batch.iter().copied().filter(|&quad| state.holds(quad)).collect();
            let added: Vec<Quad> = added.drain(..).filter(|&quad| !state.holds(quad)).collect();
            let Some(&first) = removed.first().or(added.first()) else { continue };
            let anchor = Anchor::find(&mut state, terms, change, &removed, &added)
                .ok_or_else(|| unanchored(first, terms))?;
            anchor.spelt().try_for_each(|quad| check_writable(quad, terms))?;
            push(
                Builder::new(terms, &anchor, dialect, &added).operation(&removed, &added),
                removed.len() + added.len(),
            );
        }
    }
    // Virtuoso allows no blank node in INSERT DATA. One empty match makes the same new nodes.
    for batch in with_new_nodes.into_iter().chain(alone) {
        push(Builder::new(terms, &Anchor::default(), dialect, &batch).operation(&[], &batch), batch.len());
    }
    for batch in ground(change.added()).chunks(dialect.data) {
        let data = batch.iter().map(|&quad| data_quad(quad, terms)).collect();
        push(GraphUpdateOperation::InsertData { data }, batch.len());
    }
    Ok(operations)
}

fn unanchored(quad: Quad, terms: &Terms) -> Error {
    let [s, p, o] = quad.triple.map(|term| functional::brief(terms, term));
    input(format!(
        "no SPARQL pattern was found that picks out just the blank node in {s} {p} {o}; \
         write the file itself, or give that node an IRI"
    ))
}

fn check_writable(quad: Quad, terms: &Terms) -> Result<()> {
    let unspellable = |term| match terms.get(term) {
        TermRef::Iri(iri) => invalid_iri(iri),
        TermRef::Typed(_, datatype) => invalid_iri(terms.text(datatype)),
        TermRef::Tagged(_, tag) if !is_language_tag(split_direction(tag).0) => {
            Some(format!("@{tag}, which is no valid language tag"))
        }
        TermRef::Tagged(..) | TermRef::Blank(_) | TermRef::Triple(_) => None,
    };
    match quad.triple.into_iter().chain(quad.graph).flat_map(|term| terms.leaves(term)).find_map(unspellable)
    {
        Some(what) => Err(input(format!("SPARQL cannot spell {what}"))),
        None => Ok(()),
    }
}

fn invalid_iri(iri: &str) -> Option<String> {
    (!iri.bytes().all(is_iri_byte)).then(|| format!("<{iri}>, which is no valid IRI"))
}

fn blank_nodes(quad: Quad, terms: &Terms) -> impl Iterator<Item = Term> + '_ {
    [quad.triple[0]]
        .into_iter()
        .chain(terms.leaves(quad.triple[2]))
        .chain(quad.graph)
        .filter(|&term| terms.is_blank(term))
}

fn data_quad(quad: Quad, terms: &Terms) -> term::Quad {
    let oxrdf::Quad { subject, predicate, object, .. } = terms::quad(terms, quad);
    let graph_name = quad.graph.map_or(GraphName::DefaultGraph, |graph| terms::iri(terms, graph).into());
    term::Quad { subject, predicate, object, graph_name }
}

/// Each cluster lists neighbours close together, so that a stretch of it is connected too.
fn clusters(change: &Change, terms: &Terms) -> Vec<Cluster> {
    let changed = || change.removed().iter().chain(change.added()).copied();
    let mut touching: FxHashMap<Term, Vec<Quad>> = FxHashMap::default();
    for quad in changed() {
        blank_nodes(quad, terms).for_each(|node| touching.entry(node).or_default().push(quad));
    }
    let (mut clusters, mut placed) = (Vec::new(), FxHashSet::default());
    for start in changed().flat_map(|quad| blank_nodes(quad, terms)) {
        let (mut cluster, mut pending) = (Cluster::default(), vec![start]);
        while let Some(node) = pending.pop() {
            for quad in touching.remove(&node).into_iter().flatten().filter(|&quad| placed.insert(quad)) {
                pending.extend(blank_nodes(quad, terms));
                if change.removed().contains(&quad) { &mut cluster.removed } else { &mut cluster.added }
                    .push(quad);
            }
        }
        if !cluster.removed.is_empty() || !cluster.added.is_empty() {
            clusters.push(cluster);
        }
    }
    clusters
}
