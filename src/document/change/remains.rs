//! The nodes that go with a forgotten individual: the blank nodes and graphs that only it reaches, and the
//! `rdf:Statement`s and RDF 1.2 reifiers about it.

use std::sync::{Mutex, OnceLock, PoisonError};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::shapes::shape_nodes;
use crate::document::map::{Role, is_axiomatic};
use crate::document::table::{Quad, Table, Triple};
use crate::document::{Document, RDF};
use crate::model::vocab::*;
use crate::model::{AssertionId, Term, TermRef, Terms};

const MANY_HOLDERS: usize = 32;

pub(crate) type TermSet = IndexSet<Term, FxBuildHasher>;

/// A node that goes with the forgotten individual `of`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Remnant {
    pub node: Term,
    pub of: Term,
    /// It is a statement about something that goes. Otherwise it is a blank node that nothing else reaches.
    pub is_reifier: bool,
}

/// A view of the document as it is before a request. It builds its indexes on first use.
pub(crate) struct Remains<'a> {
    pub(super) document: &'a Document,
    pub(super) table: &'a Table,
    pub(super) terms: &'a Terms,
    /// `rdf:subject`, `rdf:predicate` and `rdf:object`, where the files have them.
    pub(super) statement: [Option<Term>; 3],
    shapes: OnceLock<FxHashSet<Term>>,
    /// The IRIs that point to each much-shared blank node, with the position of one that was last seen to stay.
    holders: Mutex<FxHashMap<Term, (Vec<Term>, usize)>>,
    /// The table's triple terms, under each IRI and blank node within them.
    quoted: OnceLock<FxHashMap<Term, SmallVec<[Term; 2]>>>,
    /// The quads of each graph with a blank name, and the told assertions that it states.
    pub(super) graphs: OnceLock<FxHashMap<Term, Vec<Quad>>>,
    pub(super) assertions: OnceLock<FxHashMap<Term, Vec<AssertionId>>>,
}

impl Document {
    pub fn remains<'a>(&'a self, terms: &'a Terms) -> Remains<'a> {
        let statement =
            ["subject", "predicate", "object"].map(|name| terms.find(TermRef::Iri(&format!("{RDF}{name}"))));
        let (shapes, holders, quoted, graphs, assertions) = Default::default();
        Remains {
            document: self,
            table: self.table(),
            terms,
            statement,
            shapes,
            holders,
            quoted,
            graphs,
            assertions,
        }
    }
}

impl Remains<'_> {
    /// Whether the node is a SHACL shape, or a blank part of one.
    pub fn is_shape(&self, node: Term) -> bool {
        self.shapes().contains(&node)
    }

    fn shapes(&self) -> &FxHashSet<Term> {
        self.shapes.get_or_init(|| shape_nodes(self.table, self.terms))
    }

    /// Whether an individual's name is also that of a class, a property or the ontology. Such a name keeps
    /// its annotations, which may be meant for that.
    pub fn is_punned(&self, name: Term) -> bool {
        let roles = [Role::Class, Role::Object, Role::Data, Role::Annotation, Role::Datatype, Role::Header];
        roles.into_iter().any(|role| self.document.provenance.kinds.has(name, role))
            && self.terms.is_iri(name)
    }

    /// Whether it is the IRI of a graph. Such a graph stays, unlike one with a blank name.
    pub fn names_a_graph(&self, name: Term) -> bool {
        self.terms.is_iri(name) && self.table.had_graph(name)
    }

    /// The shapes and parts of shapes that point to a node.
    pub fn shapes_naming(&self, node: Term) -> impl Iterator<Item = Term> {
        let incoming = (!self.shapes().is_empty()).then(|| self.table.incoming(node));
        incoming.into_iter().flatten().map(|[subject, ..]| subject).filter(|&subject| self.is_shape(subject))
    }

    /// Adds to `gone` what goes with some individuals that have just entered it, and returns that.
    /// A blank node for which `is_in_use` holds stays, with all that it reaches.
    pub fn follow(
        &self,
        forgotten: &[Term],
        gone: &mut TermSet,
        is_in_use: impl Fn(Term) -> bool,
    ) -> Vec<Remnant> {
        self.follow_but(forgotten, gone, is_in_use, |_| false)
    }

    /// Some individuals and all that goes with them, but for the reifiers that are to speak of another.
    pub fn with_all_but(&self, forgotten: &TermSet, moves: impl Fn(Term) -> bool) -> TermSet {
        let mut all = forgotten.clone();
        self.follow_but(&Vec::from_iter(forgotten.iter().copied()), &mut all, |_| false, moves);
        all
    }

    fn follow_but(
        &self,
        forgotten: &[Term],
        gone: &mut TermSet,
        is_in_use: impl Fn(Term) -> bool,
        moves: impl Fn(Term) -> bool,
    ) -> Vec<Remnant> {
        let mut found = Vec::new();
        let mut frontier: Vec<(Term, Term)> = forgotten.iter().map(|&node| (node, node)).collect();
        while !frontier.is_empty() {
            for (node, of) in self.unreachable(&frontier, gone, &is_in_use) {
                gone.insert(node);
                found.push(Remnant { node, of, is_reifier: false });
                frontier.push((node, of));
            }
            for (about, of) in std::mem::take(&mut frontier) {
                for node in self.reifiers_about(about).filter(|&node| !moves(node) && gone.insert(node)) {
                    found.push(Remnant { node, of, is_reifier: true });
                    frontier.push((node, of));
                }
            }
        }
        found
    }

    /// The nodes that may go directly with a node, depending on what else goes, or lose facts to its graph.
    pub fn at_risk_with(&self, node: Term) -> Vec<Term> {
        let described = self.content(node).iter().map(|quad| quad.triple[0]);
        self.successors(node).into_iter().chain(self.reifiers_about(node)).chain(described).collect()
    }

    /// The blank nodes that the frontier reaches and nothing that stays does, each with the individual
    /// that it was reached from. This is trial deletion, as in a cycle collector.
    fn unreachable(
        &self,
        frontier: &[(Term, Term)],
        gone: &TermSet,
        is_in_use: impl Fn(Term) -> bool,
    ) -> Vec<(Term, Term)> {
        let mut reached: IndexMap<Term, Term, FxBuildHasher> = IndexMap::default();
        let mut pending: Vec<(Term, Term)> = frontier.iter().rev().copied().collect();
        while let Some((node, of)) = pending.pop() {
            for next in self.successors(node) {
                if !gone.contains(&next) && !reached.contains_key(&next) && !self.is_held_by_name(next, gone)
                {
                    reached.insert(next, of);
                    pending.push((next, of));
                }
            }
        }
        let mut doomed: FxHashSet<Term> = reached.keys().copied().collect();
        let mut pending: Vec<Term> = reached.keys().copied().collect();
        while let Some(node) = pending.pop() {
            let stays = |other: Term| !gone.contains(&other) && !doomed.contains(&other);
            if doomed.contains(&node)
                && (is_in_use(node) || self.stands_alone(node) || self.is_reached(node, stays))
            {
                doomed.remove(&node);
                pending.extend(self.successors(node));
            }
        }
        reached.into_iter().filter(|(node, _)| doomed.contains(node)).collect()
    }

    /// Whether an IRI that stays points to the node. This ends most searches at a shared node at once.
    fn is_held_by_name(&self, node: Term, gone: &TermSet) -> bool {
        let is_plain = |&triple @ [from, predicate, _]: &Triple| {
            self.terms.is_iri(from)
                && self.subject_pointer(predicate).is_none()
                && self.has_home(triple, |_| false)
        };
        let named = || self.table.incoming(node).filter(is_plain).map(|[from, ..]| from);
        if self.table.incoming(node).nth(MANY_HOLDERS).is_none() {
            return named().any(|from| !gone.contains(&from));
        }
        // A long cascade can take the holders one by one, so the search goes on where it last ended.
        let mut known = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        let (holders, last) = known.entry(node).or_insert_with(|| (named().collect(), 0));
        let staying = (*last..holders.len()).chain(0..*last).find(|&at| !gone.contains(&holders[at]));
        staying.inspect(|&at| *last = at).is_some()
    }

    /// The predicates by which a reification points to the subject and the object of its triple.
    fn pointers(&self) -> impl Iterator<Item = (Term, Term)> + use<> {
        let owl =
            [(OWL_ANNOTATED_SOURCE, OWL_ANNOTATED_TARGET), (OWL_SOURCE_INDIVIDUAL, OWL_TARGET_INDIVIDUAL)];
        owl.into_iter().chain(self.statement[0].zip(self.statement[2]))
    }

    /// For a predicate of `pointers`, the one that points to the subject.
    pub(super) fn subject_pointer(&self, predicate: Term) -> Option<Term> {
        self.pointers().find(|pair| predicate == pair.0 || predicate == pair.1).map(|pair| pair.0)
    }

    /// The triples that point to a node, unless the file has no reification of any kind. This spares most
    /// requests the index by object.
    fn incoming_if_reified(&self, node: Term) -> impl Iterator<Item = Triple> {
        let provenance = &self.document.provenance;
        let any = self.statement != [None; 3]
            || !provenance.reifications.is_empty()
            || !provenance.sources.is_empty();
        any.then(|| self.table.incoming(node)).into_iter().flatten()
    }

    /// The triples whose object is a triple term with the node in it.
    pub(super) fn quoting(&self, node: Term) -> impl Iterator<Item = Triple> {
        let index = self.quoted.get_or_init(|| {
            let mut index: FxHashMap<Term, SmallVec<[Term; 2]>> = FxHashMap::default();
            for &(term, _) in self.terms.triple_terms() {
                if self.table.incoming(term).next().is_some() {
                    let leaves = self.terms.leaves(term).filter(|&leaf| !self.terms.is_literal(leaf));
                    leaves.for_each(|leaf| index.entry(leaf).or_default().push(term));
                }
            }
            index
        });
        index.get(&node).into_iter().flatten().flat_map(|&term| self.table.incoming(term))
    }

    /// The blank nodes that a node points to, also by a triple that is only reified.
    fn successors(&self, node: Term) -> Vec<Term> {
        let mut next = Vec::new();
        // A statement that goes does not take its subject along.
        let outgoing = self.table.may_point_to_blank(node, self.terms).then(|| self.table.outgoing(node));
        for [_, predicate, object] in
            outgoing.into_iter().flatten().filter(|own| Some(own[1]) != self.statement[0])
        {
            match predicate {
                RDF_REIFIES => next.extend(self.terms.leaves(object).last()),
                _ => next.extend(self.terms.leaves(object)),
            }
        }
        for [reification, predicate, _] in self.incoming_if_reified(node) {
            let pointer = self.pointers().find(|pair| pair.0 == predicate);
            next.extend(pointer.into_iter().flat_map(|pair| self.table.objects(reification, pair.1)));
        }
        for [.., term] in
            self.quoting(node).filter(|&[.., term]| self.terms.leaves(term).next() == Some(node))
        {
            next.extend(self.terms.leaves(term));
        }
        next.extend(self.held_by_graph(node));
        // A shape does not belong to the data that points to it.
        next.retain(|&other| self.terms.is_blank(other) && (!self.is_shape(other) || self.is_shape(node)));
        next
    }

    /// Whether a node that stays points to a blank node. A reification that nothing points to only
    /// repeats its triple, so it counts as a link from that triple's subject. A node that nothing points to
    /// hangs on the graphs that describe it.
    fn is_reached(&self, node: Term, stays: impl Fn(Term) -> bool) -> bool {
        let is_cited =
            |reification| self.table.incoming(reification).any(|[_, p, _]| self.subject_pointer(p).is_none());
        let repeats =
            |reification, subject: Option<Term>| is_cited(reification) || subject.is_none_or(&stays);
        let directly = self.table.incoming(node).any(|triple @ [from, predicate, _]| {
            let pointer = self.subject_pointer(predicate);
            stays(from)
                && self.has_home(triple, &stays)
                && pointer.is_none_or(|pointer| repeats(from, self.table.object(from, pointer)))
        });
        directly
            || self.is_root(node) && self.table.outgoing(node).any(|own| self.has_home(own, &stays))
            || self.quoting(node).any(|[from, predicate, term]| {
                stays(from) && (predicate != RDF_REIFIES || repeats(from, self.terms.leaves(term).next()))
            })
    }

    /// Whether a blank node has a place of its own: in the schema, in another file, or as the reifier of
    /// an asserted triple.
    fn stands_alone(&self, node: Term) -> bool {
        let kinds = &self.document.provenance.kinds;
        [Role::Axiom, Role::Header].into_iter().any(|role| kinds.has(node, role))
            || self.table.outgoing(node).any(|[_, predicate, _]| is_axiomatic(predicate))
            || self.reified_by(node).any(|triple| self.table.contains(triple))
            || self
                .document
                .other_tables()
                .any(|table| table.outgoing(node).chain(table.incoming(node)).next().is_some())
    }

    /// The triples of which the node is an RDF 1.2 reifier.
    pub(super) fn reified_by(&self, node: Term) -> impl Iterator<Item = Triple> {
        self.table.objects(node, RDF_REIFIES).filter_map(|term| match self.terms.get(term) {
            TermRef::Triple(triple) => Some(triple),
            _ => None,
        })
    }

    /// The `rdf:Statement`s and RDF 1.2 reifiers whose triples have the node as subject or object.
    fn reifiers_about(&self, node: Term) -> impl Iterator<Item = Term> {
        let ends = [self.statement[0], self.statement[2]].into_iter().flatten();
        let statements = ends.flat_map(move |end| self.table.matching([None, Some(end), Some(node)]));
        let reifiers =
            self.quoting(node).filter(move |&[_, p, term]| p == RDF_REIFIES && self.is_end_of(node, term));
        statements.chain(reifiers).map(|[reifier, ..]| reifier).filter(|&reifier| !self.is_shape(reifier))
    }

    /// Whether a triple term has the node other than as a predicate, which would be a use of a property.
    pub(super) fn is_end_of(&self, node: Term, mut term: Term) -> bool {
        while let TermRef::Triple([subject, _, object]) = self.terms.get(term) {
            if subject == node {
                return true;
            }
            term = object;
        }
        term == node
    }
}
