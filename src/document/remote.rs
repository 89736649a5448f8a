//! What a document remembers when it was read from a store, and comparing it with that store.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::read::{self, Parsed};
use super::write::same_graph;
use super::{Change, Document, Table, sparql, terms};
use crate::control::Control;
use crate::error::Result;
use crate::model::Ontology;

#[derive(Debug, Clone)]
pub(crate) struct Remote {
    /// The query endpoint.
    pub url: String,
    /// The graphs that are read, with None for the default graph. An empty list stands for all.
    pub graphs: Vec<Option<String>>,
    /// How long the store may stay silent.
    pub patience: Duration,
    pub traffic: Arc<Traffic>,
    /// For the files that are read with it.
    pub defaults: super::Defaults,
}

/// What has gone between a workspace and its store.
#[derive(Debug, Default)]
pub(crate) struct Traffic {
    requests: AtomicUsize,
    triples: AtomicUsize,
    bytes: AtomicUsize,
}

impl Traffic {
    pub fn add_request(&self) {
        self.requests.fetch_add(1, Ordering::Relaxed);
    }

    pub fn add_triples(&self, count: usize) {
        self.triples.fetch_add(count, Ordering::Relaxed);
    }

    /// Counts the bytes of an answer as they are read.
    pub fn counting(&self, body: impl Read) -> impl Read {
        struct Counting<'a, R>(&'a AtomicUsize, R);

        impl<R: Read> Read for Counting<'_, R> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                self.1.read(buffer).inspect(|&count| _ = self.0.fetch_add(count, Ordering::Relaxed))
            }
        }
        Counting(&self.bytes, body)
    }

    /// Requests, triples and bytes.
    pub fn totals(&self) -> [usize; 3] {
        [&self.requests, &self.triples, &self.bytes].map(|count| count.load(Ordering::Relaxed))
    }
}

impl Document {
    pub fn remote(&self) -> Option<&Remote> {
        self.context.remote.as_ref()
    }

    /// The main file's quads after a change.
    pub fn rdf_quads<'a>(
        &'a self,
        ontology: &'a Ontology,
        change: &'a Change,
    ) -> impl Iterator<Item = oxrdf::Quad> + 'a {
        change.applied_to(self.table()).map(|quad| terms::quad(&ontology.symbols.terms, quad))
    }
}

/// Whether two texts in N-Quads are equal but for their order and the labels of blank nodes.
pub(crate) fn is_same_graph(one: &[u8], other: &[u8]) -> Result<bool> {
    if one == other {
        return Ok(true);
    }
    let (one, other) = (parse(one)?, parse(other)?);
    Ok(same_graph(&one.quads, &one.terms, &other))
}

/// The update that takes the `surplus` out of a `graph` and puts the `missing` in, all given in N-Quads.
/// A label names the same blank node in all three.
pub(crate) fn update_between(graph: &[u8], surplus: &[u8], missing: &[u8]) -> Result<String> {
    let Parsed { mut terms, quads, .. } = parse(graph)?;
    let (table, mut change) = (Table::new(quads), Change::default());
    for (text, adds) in [(surplus, false), (missing, true)] {
        let part = parse(text)?;
        let ids = part.intern_in(&mut terms, false);
        for quad in part.quads.iter().map(|quad| quad.renumbered(&ids)) {
            if adds { change.insert(&table, quad) } else { change.delete(&table, quad) }
        }
    }
    sparql::update(&table, &terms, &change, &Control::default())
}

fn parse(mut text: &[u8]) -> Result<Parsed> {
    read::lines::read(&mut text, &Control::default()).map_err(|fault| fault.in_file("the store's content"))
}
