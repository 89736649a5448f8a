//! The triple tables and the reasoner's view, as one dataset for oxigraph's evaluator.

use std::cell::{Cell, OnceCell, RefCell};
use std::convert::Infallible;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use spareval::{ExpressionTerm, InternalQuad, QueryEvaluationError, QueryableDataset};
use spargebra::term::{TermPattern, TriplePattern};

use super::asked::{Asked, Given};
use super::by_value::Spellings;
use super::cancellation::CancelCheck;
use super::rdf_12;
use super::spelling::{quoted, unquoted};
use super::terms::{self, Interner, Lookup};
use crate::document::{Quad, Table, Triple};
use crate::error::{Error, Result};
use crate::model::vocab::{OWL_SAME_AS, RDF_TYPE};
use crate::model::{Signature, Term, Terms};
use crate::reasoner::View;

/// Rows, triples or changes that one evaluation may give.
const RESULTS: usize = 10_000_000;

type Pattern = [Option<Term>; 3];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value<'a> {
    Known(Term, CancelCheck<'a>),
    /// A term of the query that the dictionary lacks.
    Foreign(Rc<oxrdf::Term>, CancelCheck<'a>),
}

/// What a pattern outside `GRAPH` sees.
#[derive(Clone, Copy)]
pub(super) enum Sight<'a> {
    /// The default graph alone, and each term only in its own spelling.
    Verbatim,
    /// The union of all graphs.
    Told,
    /// The union. A pattern that an assertion in this signature could match voids the evaluation.
    Unreasoned(&'a Signature),
    /// The union and the view. A pattern that the view does not decide voids the evaluation.
    Entailed(&'a View<'a>),
}

pub(super) struct Dataset<'a> {
    terms: &'a Terms,
    tables: &'a [&'a Table],
    sight: Sight<'a>,
    /// What a pattern within a triple term is matched against.
    parts: OnceCell<Table>,
    spellings: Spellings<'a>,
    void: Cell<bool>,
    /// The inferred triples that it has given out, once they are asked for.
    inferred: OnceCell<RefCell<FxHashSet<Triple>>>,
    has_inferred: Cell<bool>,
    asked: Option<&'a Asked>,
    cancel: CancelCheck<'a>,
}

pub(super) fn failure(error: QueryEvaluationError) -> Error {
    Error::Input(format!("the pattern cannot be evaluated: {error}"))
}

/// Whether triples with this predicate can be entailed.
fn is_logical(signature: &Signature, predicate: Term) -> bool {
    matches!(predicate, RDF_TYPE | OWL_SAME_AS)
        || [&signature.object_properties, &signature.data_properties]
            .iter()
            .any(|properties| properties.binary_search(&predicate).is_ok())
}

impl<'a> Dataset<'a> {
    pub fn new(
        terms: &'a Terms,
        tables: &'a [&'a Table],
        sight: Sight<'a>,
        data_properties: &'a [Term],
        cancel: CancelCheck<'a>,
    ) -> Self {
        Self {
            terms,
            tables,
            sight,
            parts: OnceCell::new(),
            spellings: Spellings::new(data_properties),
            void: Cell::new(false),
            inferred: OnceCell::new(),
            has_inferred: Cell::new(false),
            asked: None,
            cancel,
        }
    }

    pub fn listing_in(self, asked: Option<&'a Asked>) -> Self {
        Self { asked, ..self }
    }

    pub fn is_verbatim(&self) -> bool {
        matches!(self.sight, Sight::Verbatim)
    }

    /// About how many told triples have the constants of a pattern, if they are few. Removed ones count, since a
    /// lookup passes them too.
    pub fn count(&self, TriplePattern { subject, predicate, object }: &TriplePattern) -> usize {
        const FEW: usize = 32;
        let id = |term: &TermPattern| {
            let constant = match term {
                TermPattern::NamedNode(iri) => iri.into(),
                TermPattern::Literal(literal) => literal.into(),
                TermPattern::Variable(_) | TermPattern::BlankNode(_) => return None,
            };
            Some(self.lookup().find(self.terms, constant).unwrap_or(Term::UNKNOWN))
        };
        match [subject, &predicate.clone().into(), object].map(id) {
            [None, _, None] => usize::MAX,
            [_, Some(link), _] if rdf_12::PARTS.contains(&link) => FEW,
            pattern => self.tables.iter().map(|table| table.matching(pattern).estimate_up_to(FEW)).sum(),
        }
    }

    /// Whether a pattern has needed more reasoning than the sight has, so that the results are wrong.
    pub fn is_void(&self) -> bool {
        self.void.get()
    }

    /// Whether it has given out a triple that no file states.
    pub fn has_inferred(&self) -> bool {
        self.has_inferred.get()
    }

    /// How many of the triples that an evaluation gives are ones that it matched and that no file states.
    pub fn count_inferred(&self, evaluate: impl FnOnce() -> Result<Vec<oxrdf::Triple>>) -> Result<usize> {
        let inferred = self.inferred.get_or_init(RefCell::default);
        let id = |term: oxrdf::Term| self.lookup().find(self.terms, term.as_ref());
        let ids =
            |own: oxrdf::Triple| Some([id(own.subject.into())?, id(own.predicate.into())?, id(own.object)?]);
        Ok(evaluate()?
            .into_iter()
            .filter_map(ids)
            .filter(|triple| inferred.borrow_mut().remove(triple))
            .count())
    }

    /// All results or an error.
    pub fn gather<T>(
        &self,
        results: impl Iterator<Item = std::result::Result<T, QueryEvaluationError>>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for result in results.take_while(|_| !self.is_void()) {
            self.cancel.stop_if_cancelled();
            if all.len() == RESULTS {
                return Err(Error::Limit(format!(
                    "the pattern has more results than the limit of {RESULTS}"
                )));
            }
            all.push(result.map_err(failure)?);
        }
        Ok(all)
    }

    fn view(&self) -> Option<&'a View<'a>> {
        if let Sight::Entailed(view) = self.sight { Some(view) } else { None }
    }

    fn lookup(&self) -> Lookup {
        if self.is_verbatim() { Lookup::Exact } else { Lookup::AnyAccents }
    }

    fn known(&self, term: Term) -> Value<'a> {
        Value::Known(term, self.cancel.clone())
    }

    fn id(&self, value: &Value<'_>) -> Option<Term> {
        match value {
            Value::Known(term, _) => Some(*term),
            Value::Foreign(term, _) => self.lookup().find_alike(self.terms, term.as_ref().into()),
        }
    }

    /// The view's spelling of a literal that no file spells so.
    fn same_value(&self, value: &Value<'_>) -> Option<Term> {
        let (Value::Foreign(term, _), Some(view)) = (value, self.view()) else { return None };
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

    /// The quads with this object in any spelling of its value. None if only its own spelling can match.
    fn by_value(
        &'a self,
        [subject, predicate]: [Option<Term>; 2],
        object: Option<&Value<'_>>,
    ) -> Option<impl Iterator<Item = Quad> + use<'a>> {
        if self.is_verbatim() || predicate.is_some_and(|name| !self.spellings.is_data_property(name)) {
            return None;
        }
        let (own, all) = match object? {
            &Value::Known(term, _) => (Some(term), self.spellings.of_known(self.terms, term)),
            Value::Foreign(term, _) => (None, self.spellings.of_foreign(self.terms, term)),
        };
        let counts = move |&Quad { triple: [_, p, o], .. }: &Quad| {
            Some(o) == own || self.spellings.is_data_property(p)
        };
        let quads = all.iter().flat_map(move |&literal| self.quads([subject, predicate, Some(literal)]));
        all.iter().any(|&other| Some(other) != own).then(|| quads.filter(counts))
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
        self.void.set(self.is_void() || self.view().is_some_and(|view| !view.decides(pattern)));
    }

    fn entailed(&'a self, pattern: Pattern) -> impl Iterator<Item = Triple> + 'a {
        self.require(pattern);
        self.view().filter(|_| !self.is_void()).into_iter().flat_map(move |view| view.matching(pattern))
    }

    /// `graph` is None for every named graph, and holds None for the default graph.
    fn matching(
        &'a self,
        values: [Option<&Value<'_>>; 3],
        graph: Option<Option<&Value<'_>>>,
    ) -> Option<Box<dyn Iterator<Item = Quad> + 'a>> {
        if let Some(asked) = self.asked {
            let given = |value: &Value<'_>| match value {
                Value::Known(term, _) => Given::Known(*term),
                Value::Foreign(term, _) => Given::Foreign((**term).clone()),
            };
            let is_entailed =
                matches!((self.sight, graph), (Sight::Unreasoned(_) | Sight::Entailed(_), Some(None)));
            asked.add((
                [values[0], values[1], values[2], graph.flatten()].map(|own| own.map(given)),
                is_entailed,
            ));
        }
        if let (Sight::Unreasoned(signature), Some(None)) = (self.sight, graph)
            && values[1].is_none_or(|value| self.id(value).is_some_and(|name| is_logical(signature, name)))
        {
            self.void.set(true);
            return None;
        }
        let id = |value: Option<&Value<'_>>| value.map_or(Some(None), |value| self.id(value).map(Some));
        let (subject, predicate) = (id(values[0])?, id(values[1])?);
        let in_default = |triple| Quad { triple, graph: None };
        let parts = (predicate.filter(|predicate| rdf_12::PARTS.contains(predicate)))
            .map(|_| self.parts.get_or_init(|| rdf_12::table_of_parts(self.tables, self.terms)));
        if self.is_verbatim() || !matches!(graph, Some(None)) {
            let wanted = graph.map_or(Some(None), |graph| id(graph).map(Some))?;
            let fits = move |quad: &Quad| wanted.map_or(quad.graph.is_some(), |wanted| wanted == quad.graph);
            if let Some(parts) = parts {
                let triples = parts.matching([subject, predicate, id(values[2])?]);
                return Some(Box::new(triples.flat_map(|triple| parts.quads_of(triple)).filter(fits)));
            }
            if let Some(quads) = self.by_value([subject, predicate], values[2]) {
                let mut seen = FxHashSet::default();
                return Some(Box::new(
                    quads
                        .filter(fits)
                        .filter(move |quad| seen.insert((quad.triple[0], quad.triple[1], quad.graph))),
                ));
            }
            return Some(Box::new(self.quads([subject, predicate, id(values[2])?]).filter(fits)));
        }
        if let Some(parts) = parts {
            return Some(Box::new(parts.matching([subject, predicate, id(values[2])?]).map(in_default)));
        }
        if let Sight::Told = self.sight
            && let Some(quads) = self.by_value([subject, predicate], values[2])
        {
            let mut seen = FxHashSet::default();
            return Some(Box::new(
                quads.map(|quad| quad.triple).filter(move |&[s, p, _]| seen.insert([s, p])).map(in_default),
            ));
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
            self.view().is_some_and(|view| !self.is_told(triple, view, object.is_none()))
        };
        let inferred = self.entailed(pattern).filter(is_new).inspect(|&triple| {
            self.has_inferred.set(true);
            self.inferred.get().into_iter().for_each(|all| _ = all.borrow_mut().insert(triple));
        });
        Some(Box::new(self.told(pattern).chain(inferred).map(in_default)))
    }
}

impl<'a> QueryableDataset<'a> for &'a Dataset<'a> {
    type InternalTerm = Value<'a>;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Value<'a>>,
        predicate: Option<&Value<'a>>,
        object: Option<&Value<'a>>,
        graph_name: Option<Option<&Value<'a>>>,
    ) -> impl Iterator<Item = std::result::Result<InternalQuad<Value<'a>>, Infallible>> + use<'a> {
        let (dataset, asked) = (*self, object.cloned());
        let quads = dataset.matching([subject, predicate, object], graph_name).into_iter().flatten();
        quads.take_while(|_| !dataset.is_void()).map(move |Quad { triple: [s, p, o], graph }| {
            Ok(InternalQuad {
                subject: dataset.known(s),
                predicate: dataset.known(p),
                object: asked.clone().unwrap_or_else(|| dataset.known(o)),
                graph_name: graph.map(|name| dataset.known(name)),
            })
        })
    }

    fn internalize_term(&self, term: oxrdf::Term) -> std::result::Result<Value<'a>, Infallible> {
        let term = unquoted(term);
        Ok(match self.lookup().find(self.terms, term.as_ref()) {
            Some(known) => self.known(known),
            None => Value::Foreign(Rc::new(term), self.cancel.clone()),
        })
    }

    fn externalize_expression_term(
        &self,
        value: Value<'a>,
    ) -> std::result::Result<ExpressionTerm, Infallible> {
        Ok(quoted(self.externalize_term(value)?).into())
    }

    fn externalize_term(&self, value: Value<'a>) -> std::result::Result<oxrdf::Term, Infallible> {
        Ok(match value {
            Value::Known(term, _) => terms::external(self.terms, term),
            Value::Foreign(term, _) => Rc::unwrap_or_clone(term),
        })
    }
}
