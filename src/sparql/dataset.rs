//! The triple tables and the reasoner's view, as one dataset for oxigraph's evaluator.

use std::cell::Cell;
use std::rc::Rc;

use spareval::{InternalQuad, QueryEvaluationError, QueryableDataset};

use super::terms::{self, Interner};
use super::{Base, Scope};
use crate::control::Control;
use crate::document::{Quad, Table, Triple};
use crate::error::{Error, Result};
use crate::model::vocab::RDF_TYPE;
use crate::model::{Term, Terms};
use crate::reasoner::View;

/// Rows, triples or changes that one evaluation may hold in memory.
const RESULTS: usize = 10_000_000;

type Pattern = [Option<Term>; 3];

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Known(Term),
    /// A term of the query that the dictionary lacks.
    Foreign(Rc<oxrdf::Term>),
}

pub(super) struct Dataset<'a> {
    terms: &'a Terms,
    tables: Vec<&'a Table>,
    /// Whether the default graph is the union of all graphs.
    union: bool,
    view: Option<&'a View<'a>>,
    /// Set by a pattern that needs the tableau. The evaluation is void from then on.
    undecided: Cell<bool>,
    control: &'a Control,
}

/// Runs an evaluation. The cache answers most patterns, so the tableau runs only once one needs it.
pub(super) fn evaluate<T>(
    base: Base<'_>,
    scope: Scope,
    run: impl Fn(&Dataset<'_>) -> Result<T>,
) -> Result<T> {
    let Base { document, ontology, engine } = base;
    let control = &engine.control().clone();
    let attempt = |terms: &Terms, view: Option<&View<'_>>| {
        control.begin("match");
        let tables = [document.table()].into_iter().chain(document.other_tables()).collect();
        let dataset = Dataset { terms, tables, union: true, view, undecided: Cell::new(false), control };
        let found = run(&dataset);
        (found, dataset.undecided.get())
    };
    if scope == Scope::Told {
        return attempt(&ontology.symbols.terms, None).0;
    }
    let reasoner = engine.consistent_reasoner(ontology)?;
    let symbols = &mut ontology.symbols;
    reasoner.spell_values(&mut symbols.terms);
    if let (found, false) = attempt(&symbols.terms, Some(&View::new(reasoner, symbols, None))) {
        return found;
    }
    control.begin("infer");
    let uncached = reasoner.uncached(symbols)?;
    attempt(&symbols.terms, Some(&View::new(reasoner, symbols, Some(&uncached)))).0
}

impl<'a> Dataset<'a> {
    /// One table as a store would hold it, with a default graph of its own.
    pub fn plain(terms: &'a Terms, table: &'a Table, control: &'a Control) -> Self {
        Self { terms, tables: vec![table], union: false, view: None, undecided: Cell::new(false), control }
    }

    /// All results or an error. `EXISTS` swallows a cancellation, so that is asked for at the end too.
    pub fn gather<T>(
        &self,
        results: impl Iterator<Item = std::result::Result<T, QueryEvaluationError>>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for result in results.take_while(|_| !self.undecided.get()) {
            self.control.check()?;
            if all.len() == RESULTS {
                return Err(Error::Limit(format!(
                    "the pattern has more results than the limit of {RESULTS}"
                )));
            }
            all.push(result.map_err(|error| self.failure(error))?);
        }
        self.control.check()?;
        Ok(all)
    }

    pub fn failure(&self, error: QueryEvaluationError) -> Error {
        self.control
            .check()
            .err()
            .unwrap_or_else(|| Error::Input(format!("the pattern cannot be evaluated: {error}")))
    }

    fn id(&self, value: &Value) -> Option<Term> {
        match value {
            Value::Known(term) => Some(*term),
            Value::Foreign(term) => terms::find_alike(self.terms, term.as_ref().into()),
        }
    }

    /// The view's spelling of a literal that no file spells so.
    fn same_value(&self, value: &Value) -> Option<Term> {
        let (Value::Foreign(term), Some(view)) = (value, self.view) else { return None };
        let mut own = term.is_literal().then(Terms::default)?;
        let literal = Interner::new(&mut own).intern(term.as_ref().into(), None);
        view.spelling(&own, literal)
    }

    fn told(&'a self, pattern: Pattern) -> impl Iterator<Item = Triple> + 'a {
        self.tables.iter().enumerate().flat_map(move |(at, table)| {
            let is_first =
                move |&triple: &Triple| !self.tables[..at].iter().any(|earlier| earlier.contains(triple));
            table.matching(pattern).filter(is_first)
        })
    }

    fn quads(&'a self, pattern: Pattern) -> impl Iterator<Item = Quad> + 'a {
        self.tables.iter().enumerate().flat_map(move |(at, table)| {
            let is_first = move |&quad: &Quad| !self.tables[..at].iter().any(|earlier| earlier.holds(quad));
            table.matching(pattern).flat_map(|triple| table.quads_of(triple)).filter(is_first)
        })
    }

    /// With `by_value`, another spelling of the object counts.
    fn is_told(
        &self,
        triple @ [subject, predicate, object]: Triple,
        view: &View<'_>,
        by_value: bool,
    ) -> bool {
        let same =
            |told: Term| self.terms.is_literal(told) && view.spelling(self.terms, told) == Some(object);
        self.tables.iter().any(|table| table.contains(triple))
            || by_value
                && self.terms.is_literal(object)
                && self.tables.iter().any(|table| table.objects(subject, predicate).any(same))
    }

    fn require(&self, pattern: Pattern) {
        self.undecided.set(self.undecided.get() || self.view.is_some_and(|view| !view.decides(pattern)));
    }

    fn entailed(&'a self, pattern: Pattern) -> impl Iterator<Item = Triple> + 'a {
        self.require(pattern);
        self.view.filter(|_| !self.undecided.get()).into_iter().flat_map(move |view| view.matching(pattern))
    }

    /// `graph` is None for every named graph, and holds None for the default graph.
    fn matching(
        &'a self,
        values: [Option<&Value>; 3],
        graph: Option<Option<&Value>>,
    ) -> Option<Box<dyn Iterator<Item = Quad> + 'a>> {
        let id = |value: Option<&Value>| value.map_or(Some(None), |value| self.id(value).map(Some));
        let (subject, predicate) = (id(values[0])?, id(values[1])?);
        let in_default = |triple| Quad { triple, graph: None };
        if !self.union || graph != Some(None) {
            let wanted = graph.map_or(Some(None), |graph| id(graph).map(Some))?;
            let fits = move |quad: &Quad| wanted.map_or(quad.graph.is_some(), |wanted| wanted == quad.graph);
            return Some(Box::new(self.quads([subject, predicate, id(values[2])?]).filter(fits)));
        }
        let Some(object) = id(values[2]) else {
            // The tableau may find a value that the cache has never met.
            if predicate != Some(RDF_TYPE) {
                self.require([subject, predicate, None]);
            }
            let object = self.same_value(values[2]?)?;
            return Some(Box::new(self.entailed([subject, predicate, Some(object)]).map(in_default)));
        };
        let pattern = [subject, predicate, object];
        let is_new = move |&triple: &Triple| {
            self.view.is_some_and(|view| !self.is_told(triple, view, object.is_none()))
        };
        let inferred = self.entailed(pattern).filter(is_new);
        Some(Box::new(
            self.told(pattern).chain(inferred).take_while(|_| !self.undecided.get()).map(in_default),
        ))
    }
}

impl<'a> QueryableDataset<'a> for &'a Dataset<'a> {
    type InternalTerm = Value;
    type Error = Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Value>,
        predicate: Option<&Value>,
        object: Option<&Value>,
        graph_name: Option<Option<&Value>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Value>>> + use<'a> {
        let (dataset, asked) = (*self, object.cloned());
        let quads = dataset.matching([subject, predicate, object], graph_name).into_iter().flatten();
        quads.map(move |Quad { triple: [s, p, o], graph }| {
            dataset.control.check()?;
            Ok(InternalQuad {
                subject: Value::Known(s),
                predicate: Value::Known(p),
                object: asked.clone().unwrap_or(Value::Known(o)),
                graph_name: graph.map(Value::Known),
            })
        })
    }

    fn internalize_term(&self, term: oxrdf::Term) -> Result<Value> {
        Ok(terms::find(self.terms, term.as_ref()).map_or_else(|| Value::Foreign(Rc::new(term)), Value::Known))
    }

    fn externalize_term(&self, value: Value) -> Result<oxrdf::Term> {
        Ok(match value {
            Value::Known(term) => terms::external(self.terms, term),
            Value::Foreign(term) => Rc::unwrap_or_clone(term),
        })
    }
}
