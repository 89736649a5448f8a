//! A change while an editor of an RDF syntax works it into a text.
//!
//! Shorthand leaves nodes without labels. An editor keeps it where it can, and otherwise labels
//! those nodes and writes their triples out. So every change can be made.

mod lists;
mod nests;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::lists::Slot;
pub(super) use self::nests::{Nest, Nests};
use super::Job;
use super::edit::newline;
use super::headings::heading_above;
use super::homes::Homes;
use crate::document::syntax::Syntax;
use crate::document::table::{Quad, Table, Triple};
use crate::document::{Change, QuadSet, container_position};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE};
use crate::model::{Term, Terms};

pub(super) struct Pending<'a> {
    change: &'a Change,
    table: &'a Table,
    pub terms: &'a Terms,
    pub newline: &'static str,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
    /// The added quads in which each blank node occurs.
    mentions: FxHashMap<Term, Vec<Quad>>,
    pub nests: Arc<Nests>,
    homes: Homes,
    /// For each graph, the added quads about subjects that the text does not describe.
    undescribed: FxHashMap<Option<Term>, Vec<Quad>>,
    /// The added quads that the text states by now.
    stated: FxHashSet<Quad>,
    /// Quads that stay, but have lost their place in the text.
    displaced: QuadSet,
}

impl<'a> Pending<'a> {
    pub fn new(job: Job<'a>, text: &str, unicode: bool) -> Self {
        let (change, terms, table, is_xml) =
            (job.change, job.terms(), job.document.table(), job.syntax == Syntax::RdfXml);
        let mut mentions: FxHashMap<Term, Vec<Quad>> = FxHashMap::default();
        for &quad in change.added() {
            quad.blank_nodes(terms).for_each(|node| mentions.entry(node).or_default().push(quad));
        }
        let nests = Nests::new(change, table, terms, &mentions, !is_xml);
        // These are left to the shorthand for lists and containers.
        let is_cell = |node| terms.is_blank(node) && table.object(node, RDF_REST).is_some();
        let loses_list: FxHashSet<_> = (change.removed().iter().take_while(|_| !change.added().is_empty()))
            .filter(|quad| is_cell(quad.triple[2]))
            .map(|quad| [quad.triple[0], quad.triple[1], RDF_NIL])
            .collect();
        let is_shorthand = |quad @ Quad { triple: [subject, predicate, object], .. }| {
            is_cell(subject) && matches!(predicate, RDF_FIRST | RDF_REST)
                || is_cell(object) && change.added().contains(&quad)
                || loses_list.contains(&quad.triple)
                || is_xml && container_position(terms, predicate).is_some()
        };
        let homes = Homes::new(change, table, |quad| !nests.has(quad) && !is_shorthand(quad));
        let mut undescribed: FxHashMap<_, Vec<Quad>> = FxHashMap::default();
        for &quad in change.added().iter().filter(|quad| table.outgoing(quad.triple[0]).next().is_none()) {
            undescribed.entry(quad.graph).or_default().push(quad);
        }
        let (newline, nests, (stated, displaced)) =
            (newline(text.as_bytes()), Arc::new(nests), Default::default());
        Self {
            change,
            table,
            terms,
            newline,
            unicode,
            mentions,
            nests,
            homes,
            undescribed,
            stated,
            displaced,
        }
    }

    /// Whether the text says nothing about this subject.
    pub fn is_undescribed(&self, subject: Term) -> bool {
        self.table.outgoing(subject).next().is_none()
    }

    pub fn adds_anything(&self) -> bool {
        !self.change.added().is_empty()
    }

    /// Whether added quads still wait for a place beside this one.
    fn is_awaited(&self, quad: Quad) -> bool {
        let is_waiting = |quads: &&[Quad]| quads.first().is_some_and(|first| !self.stated.contains(first));
        !self.homes.is_empty() && self.homes.around(quad).iter().any(is_waiting)
    }

    /// Whether an added quad has the blank node.
    pub fn mentions(&self, node: Term) -> bool {
        self.mentions.contains_key(&node)
    }

    /// Whether the text may have to change where it states this quad.
    pub fn touches(&self, quad: Quad) -> bool {
        self.change.removed().contains(&quad)
            || self.is_awaited(quad)
            || !self.mentions.is_empty()
                && Quad { graph: None, ..quad }.blank_nodes(self.terms).any(|node| self.mentions(node))
    }

    /// The OWL API's comment above a description that starts at an offset, if none of its subject's triples
    /// there stays. It would keep the name of a forgotten individual in the file.
    pub fn stale_heading(
        &self,
        text: &str,
        start: usize,
        subject: Term,
        quads: impl FnOnce(&mut dyn FnMut(Quad)),
    ) -> Option<Range<usize>> {
        let iri = self.terms.is_iri(subject).then(|| self.terms.text(subject))?;
        let (heading, mut stays) = (heading_above(text, start, iri)?, false);
        quads(&mut |quad| {
            stays |= quad.triple[0] == subject
                && (!self.change.removed().contains(&quad) || self.is_awaited(quad));
        });
        (!stays).then_some(heading)
    }

    /// Rewrites one statement. An attempt can find that a node which it has passed needs a label,
    /// so attempts are repeated until none does.
    pub fn rewrite<T>(&mut self, graph: Option<Term>, mut attempt: impl FnMut(&mut Draft<'_>) -> T) -> T {
        let mut labelled = FxHashSet::default();
        loop {
            let (known, (stated, nested, displaced)) = (labelled.len(), Default::default());
            let mut draft = Draft { pending: self, graph, labelled, stated, nested, displaced };
            let result = attempt(&mut draft);
            let Draft { stated, displaced, labelled: wanted, .. } = draft;
            if wanted.len() == known {
                self.stated.extend(stated);
                self.displaced.extend(displaced);
                return result;
            }
            labelled = wanted;
        }
    }

    /// Takes the quads about new subjects in a graph, to write them at the end of its braces.
    pub fn take_undescribed(&mut self, graph: Option<Term>) -> Vec<Quad> {
        let quads = self.undescribed.remove(&graph).unwrap_or_default();
        let quads = self.by_subject(quads.iter());
        self.stated.extend(&quads);
        quads
    }

    /// The quads still to be written.
    pub fn remaining(&self) -> Vec<Quad> {
        self.by_subject(self.displaced.iter().chain(self.change.added()))
    }

    /// Those that have no place yet. The quads of a subject stand together, with its classes first.
    fn by_subject<'q>(&self, quads: impl Iterator<Item = &'q Quad>) -> Vec<Quad> {
        let mut graphs: IndexMap<Option<Term>, IndexMap<Term, Vec<Quad>>> = IndexMap::new();
        for &quad in quads.filter(|&&quad| !self.stated.contains(&quad) && !self.nests.has(quad)) {
            graphs.entry(quad.graph).or_default().entry(quad.triple[0]).or_default().push(quad);
        }
        let mut subjects = Vec::from_iter(graphs.into_values().flat_map(IndexMap::into_values));
        subjects.iter_mut().for_each(|quads| quads.sort_by_key(|quad| quad.triple[1] != RDF_TYPE));
        subjects.concat()
    }
}

/// One attempt to rewrite a statement. Its triples are those of one graph.
pub(super) struct Draft<'a> {
    pub pending: &'a Pending<'a>,
    graph: Option<Term>,
    /// The nodes that it writes in a second place.
    labelled: FxHashSet<Term>,
    stated: FxHashSet<Quad>,
    /// The nodes of stated quads that need no label for them.
    nested: FxHashSet<(Term, Quad)>,
    displaced: Vec<Quad>,
}

impl Draft<'_> {
    fn quad(&self, triple: Triple) -> Quad {
        Quad { triple, graph: self.graph }
    }

    pub fn removes(&self, triple: Triple) -> bool {
        self.pending.change.removed().contains(&self.quad(triple))
    }

    pub fn adds(&self, triple: Triple) -> bool {
        self.pending.change.added().contains(&self.quad(triple))
    }

    /// Whether this statement or an earlier one has the added quad by now.
    fn is_stated(&self, quad: Quad) -> bool {
        self.stated.contains(&quad) || self.pending.stated.contains(&quad)
    }

    fn mentions(&self, node: Term) -> impl Iterator<Item = Quad> + '_ {
        self.pending.mentions.get(&node).into_iter().flatten().copied()
    }

    pub fn needs_label(&self, node: Term) -> bool {
        self.labelled.contains(&node) || self.mentions(node).any(|quad| !self.nested.contains(&(node, quad)))
    }

    /// Notes that the triple is written where its nodes can be told only by labels.
    pub fn label(&mut self, triple: Triple) {
        self.labelled.extend(Quad { triple, graph: None }.blank_nodes(self.pending.terms));
    }

    /// Notes that the text states a triple, and that these of its nodes need no label there.
    pub fn state(&mut self, triple: Triple, nested: &[Term]) {
        let quad = self.quad(triple);
        self.stated.insert(quad);
        self.nested.extend(nested.iter().map(|&node| (node, quad)));
    }

    /// Has a triple written with the added ones, unless it is removed.
    pub fn displace(&mut self, triple: Triple) {
        if !self.removes(triple) {
            self.label(triple);
            self.displaced.push(self.quad(triple));
        }
    }

    /// Notes that these are written where their subject is described, unless they have been already.
    fn take(&mut self, quads: &[Quad]) -> Vec<Triple> {
        if quads.first().is_none_or(|&first| self.is_stated(first)) {
            return Vec::new();
        }
        // Shorthand may have taken a link to a list.
        let quads = Vec::from_iter(quads.iter().copied().filter(|&quad| !self.is_stated(quad)));
        for &Quad { triple: triple @ [subject, _, object], .. } in &quads {
            let is_loop = self.pending.terms.leaves(object).any(|leaf| leaf == subject);
            self.state(triple, if is_loop { &[] } else { &triple[..1] });
        }
        quads.iter().map(|quad| quad.triple).collect()
    }

    /// Takes the added triples that stand in for a removed one.
    pub fn take_successors(&mut self, old: Triple) -> Vec<Triple> {
        self.take(self.pending.homes.successors(self.quad(old)))
    }

    /// Takes the added triples with this one's subject and predicate.
    pub fn take_values(&mut self, beside: Triple) -> Vec<Triple> {
        self.take(self.pending.homes.values(self.quad(beside)))
    }

    /// Takes the added triples whose predicate is new to a subject.
    pub fn take_others(&mut self, subject: Term) -> Vec<Triple> {
        self.take(self.pending.homes.others(subject, self.graph))
    }
}
