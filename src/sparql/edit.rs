//! The quads that one operation names, before anything is made of their meaning.

use oxrdf::{GraphName, GraphNameRef, TermRef};
use rustc_hash::FxHashSet;
use spareval::DeleteInsertQuad;
use spargebra::GraphUpdateOperation;
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{GroundQuadPattern, QuadPattern};

use super::dataset::{Dataset, failure};
use super::evaluate::{evaluate, evaluate_verbatim};
use super::inferred::{Inferred, as_template, further_insertions, insertions};
use super::parse::Parsed;
use super::patterns::Patterns;
use super::terms::{Interner, Lookup};
use super::{Base, Scope, Text, joins, order};
use crate::control::Control;
use crate::document::{Document, Quad, QuadSet, Table, Triple};
use crate::error::{Error, Result};
use crate::model::{Term, Terms};

const EMPTY_DEFAULT: &str = "no triple stands outside the named graphs";

#[derive(Debug, Default)]
pub(crate) struct Edit {
    /// One without a graph stands for its triple in every graph.
    pub deleted: QuadSet,
    /// One without a graph may stay in the graphs that have its triple.
    pub inserted: QuadSet,
    /// Those of them that go to the default graph, wherever else they stand.
    pub for_default: FxHashSet<Triple>,
    /// The quads of the graphs that are dropped or cleared. One without a graph is the default graph's alone.
    pub dropped: QuadSet,
    /// Their names, with None for any graph that is not given by name.
    pub dropped_graphs: Vec<Option<Term>>,
    /// Says so if the operation found nothing to work on.
    pub remark: Option<String>,
    pub inferred: Inferred,
}

impl Edit {
    pub fn is_empty(&self) -> bool {
        self.deleted.is_empty() && self.inserted.is_empty() && self.dropped.is_empty()
    }

    fn drop_graph(
        &mut self,
        graph: &GraphTarget,
        is_silent: bool,
        terms: &mut Terms,
        table: &Table,
        lookup: Lookup,
    ) {
        let name = if let GraphTarget::NamedNode(name) = graph { Some(name) } else { None };
        let wanted =
            name.map(|name| lookup.find(terms, name.into()).unwrap_or_else(|| terms.iri(name.as_str())));
        self.dropped_graphs.push(wanted);
        self.dropped.extend(table.quads().filter(|quad| match graph {
            GraphTarget::NamedNode(_) | GraphTarget::DefaultGraph => quad.graph == wanted,
            GraphTarget::NamedGraphs => quad.graph.is_some(),
            GraphTarget::AllGraphs => true,
        }));
        if self.dropped.is_empty() && !is_silent {
            self.remark = match graph {
                GraphTarget::NamedNode(name) => Some(format!("the graph {name} has no triples")),
                GraphTarget::DefaultGraph => Some(EMPTY_DEFAULT.into()),
                GraphTarget::NamedGraphs | GraphTarget::AllGraphs => None,
            };
        }
    }
}

pub(crate) struct Update(Vec<Parsed>);

impl Update {
    pub fn parse(text: Text<'_>, document: &Document) -> Result<Self> {
        text.update(document).map(Self)
    }

    pub fn operations(&self) -> impl ExactSizeIterator<Item = Operation<'_>> {
        self.0.iter().enumerate().map(|(index, parsed)| Operation {
            parsed,
            index,
            is_only: self.0.len() == 1,
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Operation<'a> {
    parsed: &'a Parsed,
    pub index: usize,
    is_only: bool,
}

/// The templates, filled in with each match of the pattern.
pub(crate) struct Matches {
    quads: Vec<DeleteInsertQuad>,
    inferred: Inferred,
}

impl Matches {
    /// New blank nodes get other labels in each evaluation, so quads with blank nodes are only counted.
    pub fn is_like(&self, other: &Self) -> bool {
        fn ground(matches: &Matches) -> FxHashSet<&oxrdf::Quad> {
            let quads = matches
                .quads
                .iter()
                .map(|(DeleteInsertQuad::Delete(quad) | DeleteInsertQuad::Insert(quad))| quad);
            quads.filter(|quad| !quad.subject.is_blank_node() && !quad.object.is_blank_node()).collect()
        }
        self.quads.len() == other.quads.len() && ground(self) == ground(other)
    }
}

impl<'a> Operation<'a> {
    fn algebra(self) -> &'a [GraphUpdateOperation] {
        &self.parsed.algebra.operations
    }

    fn modification(self) -> Option<&'a GraphUpdateOperation> {
        self.algebra().iter().find(|part| matches!(part, GraphUpdateOperation::DeleteInsert { .. }))
    }

    /// An operation without a pattern has none.
    pub fn matches(self, mut base: Base<'_>, scope: Scope) -> Result<Matches> {
        let scope = if self.parsed.transfer.is_some() { Scope::Told } else { scope };
        let (quads, has_inferred) =
            evaluate(base.again(), scope, |dataset| Ok((self.fill(dataset)?, dataset.has_inferred())))?;
        let mut inferred = Inferred::default();
        if has_inferred && insertions(&quads).next().is_some() {
            let told = evaluate(base.again(), Scope::Told, |dataset| self.fill(dataset))?;
            inferred.inserted = further_insertions(&quads, &told);
        }
        if inferred.inserted > 0 {
            inferred.matched =
                evaluate(base, scope, |dataset| dataset.count_inferred(|| self.matched(dataset)))?;
        }
        Ok(Matches { quads, inferred })
    }

    /// The quads of these matches, or those that the operation lists.
    pub fn edit(
        self,
        Matches { quads, inferred }: Matches,
        terms: &mut Terms,
        table: &Table,
    ) -> Result<Edit> {
        Ok(Edit { inferred, ..self.intern(quads, terms, table, Lookup::AnyAccents)? })
    }

    /// The quads as a store without a union default graph would find them in the table.
    pub fn edit_verbatim(self, terms: &mut Terms, table: &Table, control: &Control) -> Result<Edit> {
        let matches = evaluate_verbatim(terms, table, control, |dataset| self.fill(dataset))?;
        self.intern(matches, terms, table, Lookup::Exact)
    }

    /// Says which operation failed.
    pub fn locate(self, error: Error, name: &str) -> Error {
        match self.is_only {
            true => error.at(name),
            false => error.at(&format!("{name}, operation {}", self.index + 1)),
        }
    }

    fn remark_on(self, matches: &[DeleteInsertQuad]) -> Option<String> {
        let clause = if self.is_only { "the WHERE clause" } else { "one of the WHERE clauses" };
        (self.has_pattern() && matches.is_empty())
            .then(|| format!("{clause} matches nothing that fills the template"))
    }

    pub fn has_pattern(self) -> bool {
        self.modification().is_some()
    }

    /// Whether it is a transfer from `DEFAULT`.
    fn takes_default(self) -> bool {
        self.parsed.transfer.is_some()
            && matches!(self.modification(), Some(GraphUpdateOperation::DeleteInsert { pattern, .. })
                if matches!(**pattern, GraphPattern::Bgp { .. }))
    }

    fn fill(self, dataset: &Dataset<'_>) -> Result<Vec<DeleteInsertQuad>> {
        self.fill_with(dataset, |delete, insert, _| (delete.into(), insert.into()))
    }

    /// The triples that the solutions of the pattern consist of.
    fn matched(self, dataset: &Dataset<'_>) -> Result<Vec<oxrdf::Triple>> {
        let quads = self.fill_with(dataset, |_, _, pattern| (Vec::new(), as_template(pattern)))?;
        Ok(insertions(&quads).map(|quad| quad.clone().into()).collect())
    }

    /// Fills in the templates that are made from the operation's own and from its pattern.
    fn fill_with(
        self,
        dataset: &Dataset<'_>,
        templates: impl FnOnce(
            &[GroundQuadPattern],
            &[QuadPattern],
            &GraphPattern,
        ) -> (Vec<GroundQuadPattern>, Vec<QuadPattern>),
    ) -> Result<Vec<DeleteInsertQuad>> {
        let Some(GraphUpdateOperation::DeleteInsert { delete, insert, using, pattern }) = self.modification()
        else {
            return Ok(Vec::new());
        };
        let (patterns, base_iri) = (Patterns::default(), self.parsed.algebra.base_iri.clone());
        let (mut evaluator, (delete, insert)) =
            (order::evaluator(&patterns), templates(delete, insert, pattern));
        let loops = dataset
            .is_verbatim()
            .then(|| joins::as_loops(pattern, &|triple| dataset.count(triple)))
            .flatten();
        if loops.is_some() {
            evaluator = evaluator.without_optimizations();
        }
        let pattern = loops.as_ref().unwrap_or(pattern);
        let prepared = evaluator.prepare_delete_insert(delete, insert, base_iri, using.clone(), pattern);
        let quads = dataset.gather(prepared.execute(dataset).map_err(failure)?)?;
        patterns.check().map(|()| quads)
    }

    fn intern(
        self,
        matches: Vec<DeleteInsertQuad>,
        terms: &mut Terms,
        table: &Table,
        lookup: Lookup,
    ) -> Result<Edit> {
        let lacks_source = matches.is_empty() && self.has_pattern() && !self.takes_default();
        if let Some(transfer) = self.parsed.transfer.filter(|_| lacks_source) {
            // A misspelt source must not empty the destination.
            let cause = "the graph to take triples from has none".to_owned();
            return match transfer.is_silent {
                true => Ok(Edit {
                    remark: Some(format!("{cause}, so the other stays as it is")),
                    ..Edit::default()
                }),
                false => Err(Error::Input(cause)),
            };
        }
        let (mut edit, mut quads) = (Edit { remark: self.remark_on(&matches), ..Edit::default() }, matches);
        let graph = |name: &spargebra::term::GraphName| match name {
            spargebra::term::GraphName::NamedNode(name) => name.clone().into(),
            spargebra::term::GraphName::DefaultGraph => GraphName::DefaultGraph,
        };
        for part in self.algebra() {
            match part {
                GraphUpdateOperation::InsertData { data } => quads.extend(data.iter().cloned().map(|quad| {
                    let graph = graph(&quad.graph_name);
                    DeleteInsertQuad::Insert(oxrdf::Quad::new(
                        quad.subject,
                        quad.predicate,
                        quad.object,
                        graph,
                    ))
                })),
                GraphUpdateOperation::DeleteData { data } => quads.extend(data.iter().cloned().map(|quad| {
                    let graph = graph(&quad.graph_name);
                    DeleteInsertQuad::Delete(oxrdf::Quad::new(
                        quad.subject,
                        quad.predicate,
                        quad.object,
                        graph,
                    ))
                })),
                GraphUpdateOperation::Clear { silent, graph }
                | GraphUpdateOperation::Drop { silent, graph } => {
                    edit.drop_graph(graph, *silent, terms, table, lookup)
                }
                // An empty graph leaves no trace in a file.
                GraphUpdateOperation::Create { .. } | GraphUpdateOperation::DeleteInsert { .. } => {}
                GraphUpdateOperation::Load { .. } => return Err(Error::Input("LOAD is not run".into())),
            }
        }
        let mut interner = Interner::new(terms);
        for change in &quads {
            let (quad, deletes) = match change {
                DeleteInsertQuad::Delete(quad) => (quad.as_ref(), true),
                DeleteInsertQuad::Insert(quad) => (quad.as_ref(), false),
            };
            if !super::rdf_12::is_legal(quad) {
                continue;
            }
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
        if self.takes_default() {
            // Its pattern has matched the union.
            edit.inserted.retain(|&quad| table.holds(Quad { graph: None, ..quad }));
            edit.remark = edit.inserted.is_empty().then(|| EMPTY_DEFAULT.into());
        } else if self.parsed.transfer.is_some() {
            edit.for_default
                .extend(edit.inserted.iter().filter(|quad| quad.graph.is_none()).map(|quad| quad.triple));
        }
        Ok(edit)
    }
}
