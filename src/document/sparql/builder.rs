//! Quads and the anchor for their blank nodes, as one operation of SPARQL's algebra.

use oxiri::Iri;
use oxrdf::{BlankNode, Literal, NamedNode, Variable};
use spargebra::GraphUpdateOperation;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{
    GraphNamePattern, GroundQuadPattern, NamedNodePattern, QuadPattern, TermPattern, TriplePattern,
};

use super::Dialect;
use super::anchor::{Anchor, Condition, Mark};
use crate::document::table::Quad;
use crate::document::{TermSet, is_odd_tag, terms};
use crate::model::{Term, TermRef, Terms};

/// Whether parsers refuse an IRI or a literal as it is spelt, so that an expression has to give it.
pub(super) fn is_odd(term: Term, terms: &Terms) -> bool {
    match terms.get(term) {
        TermRef::Iri(iri) => Iri::parse(iri).is_err(),
        TermRef::Typed(_, datatype) => is_odd(datatype, terms),
        TermRef::Tagged(_, tag) => is_odd_tag(tag),
        TermRef::Blank(_) | TermRef::Triple(_) => false,
    }
}

/// The predicates of marks.
pub(super) struct MarkNames {
    number: NamedNode,
    set: NamedNode,
}

impl MarkNames {
    /// A store may still have the marks of an update that was stopped.
    pub fn unused(is_used: impl Fn(&str) -> bool) -> Self {
        let [number, set] = ["number", "set"].map(|kind| {
            let mut iri = format!("urn:unassert:mark#{kind}");
            while is_used(&iri) {
                iri.push('_');
            }
            NamedNode::new_unchecked(iri)
        });
        Self { number, set }
    }

    pub fn all(&self) -> [&NamedNode; 2] {
        [&self.number, &self.set]
    }
}

pub(super) struct Builder<'a> {
    terms: &'a Terms,
    anchor: &'a Anchor,
    dialect: Dialect<'a>,
    /// The new blank nodes that name graphs. A template cannot have one there, so the pattern makes them.
    graphs: TermSet,
    names: &'a MarkNames,
    /// The odd terms, which the pattern binds.
    computed: TermSet,
}

impl<'a> Builder<'a> {
    pub fn new(
        terms: &'a Terms,
        anchor: &'a Anchor,
        dialect: Dialect<'a>,
        names: &'a MarkNames,
        computed: TermSet,
        added: &[Quad],
    ) -> Self {
        let graphs = added.iter().filter_map(|quad| quad.graph);
        let graphs = graphs.filter(|&name| terms.is_blank(name) && !anchor.nodes.contains(&name)).collect();
        Self { terms, anchor, dialect, graphs, names, computed }
    }

    fn variable(&self, node: Term) -> Option<Variable> {
        let kinds = [('b', &self.anchor.nodes), ('g', &self.graphs), ('t', &self.computed)];
        let name = |(letter, all): (char, &TermSet)| Some(format!("{letter}{}", all.get_index_of(&node)?));
        kinds.into_iter().find_map(name).map(Variable::new_unchecked)
    }

    fn term(&self, term: Term) -> TermPattern {
        match self.variable(term) {
            Some(variable) => variable.into(),
            None if self.terms.is_blank(term) => BlankNode::new_unchecked(format!("n{}", term.0)).into(),
            None if let TermRef::Triple(parts) = self.terms.get(term) => terms::printing_as(&format!(
                "<<( {} )>>",
                parts.map(|part| self.term(part).to_string()).join(" ")
            ))
            .into(),
            None => terms::term(self.terms, term).into(),
        }
    }

    fn name(&self, name: Term) -> NamedNodePattern {
        self.variable(name).map_or_else(|| terms::iri(self.terms, name).into(), Into::into)
    }

    fn graph(&self, graph: Option<Term>) -> Option<NamedNodePattern> {
        graph.map(|name| self.name(name))
    }

    fn expression(&self, odd: Term) -> Expression {
        let text = |text: &str| Expression::from(Literal::from(text));
        let (function, arguments) = match self.terms.get(odd) {
            TermRef::Typed(value, datatype) => {
                (Function::StrDt, vec![text(value), self.expression(datatype)])
            }
            TermRef::Tagged(value, tag) => (Function::StrLang, vec![text(value), text(tag)]),
            _ => (Function::Iri, vec![text(self.terms.text(odd))]),
        };
        Expression::FunctionCall(function, arguments)
    }

    fn mark(&self, node: Term, mark: Mark) -> TriplePattern {
        let (name, number) = match mark {
            Mark::Number(number) => (&self.names.number, number),
            Mark::Set(number) => (&self.names.set, number),
        };
        let object = Literal::from(number.to_string()).into();
        TriplePattern { subject: self.term(node), predicate: name.clone().into(), object }
    }

    fn triple(&self, [s, p, o]: [Term; 3]) -> TriplePattern {
        TriplePattern { subject: self.term(s), predicate: self.name(p), object: self.term(o) }
    }

    /// The pattern for a quad that is there, with a literal as the store holds it.
    fn held(&self, quad: Quad) -> TriplePattern {
        match self.triple(quad.triple) {
            pattern @ TriplePattern { object: TermPattern::Literal(_), .. } => {
                TriplePattern { object: self.dialect.held(quad, self.terms).swap_remove(0).into(), ..pattern }
            }
            pattern => pattern,
        }
    }

    fn template(&self, quad: &Quad) -> QuadPattern {
        let TriplePattern { subject, predicate, object } = self.triple(quad.triple);
        let graph_name = self.graph(quad.graph).map_or(GraphNamePattern::DefaultGraph, Into::into);
        QuadPattern { subject, predicate, object, graph_name }
    }

    fn in_graph(&self, graph: Option<Term>, patterns: Vec<TriplePattern>) -> GraphPattern {
        let inner = GraphPattern::Bgp { patterns };
        match self.graph(graph) {
            Some(name) => GraphPattern::Graph { name, inner: Box::new(inner) },
            None => inner,
        }
    }

    fn condition(&self, condition: Condition) -> Expression {
        let variable = |node| {
            Box::new(self.variable(node).map_or(Expression::Literal(false.into()), Expression::Variable))
        };
        Expression::Not(Box::new(match condition {
            Condition::Distinct(a, b) => Expression::SameTerm(variable(a), variable(b)),
            Condition::Lacks { quad, open } => {
                let mut pattern = self.triple(quad.triple);
                let any = Variable::new_unchecked("other").into();
                match open {
                    Some(0) => pattern.subject = any,
                    Some(_) => pattern.object = any,
                    None => {}
                }
                Expression::Exists(Box::new(self.in_graph(quad.graph, vec![pattern])))
            }
        }))
    }

    fn lacks_number(&self, node: Term) -> Expression {
        let any = TriplePattern {
            object: Variable::new_unchecked("other").into(),
            ..self.mark(node, Mark::Number(0))
        };
        Expression::Not(Box::new(Expression::Exists(Box::new(self.in_graph(None, vec![any])))))
    }

    pub fn operation(&self, removed: &[Quad], added: &[Quad]) -> GraphUpdateOperation {
        let quads: Vec<Quad> = self.anchor.quads.iter().copied().collect();
        let groups = quads.chunk_by(|a, b| a.graph == b.graph);
        let groups = groups
            .map(|group| self.in_graph(group[0].graph, group.iter().map(|&quad| self.held(quad)).collect()));
        let bind = |inner, variable, expression| GraphPattern::Extend {
            inner: Box::new(inner),
            variable,
            expression,
        };
        let odd =
            self.computed.iter().filter_map(|&term| Some((self.variable(term)?, self.expression(term))));
        let bindings = odd.fold(None, |inner: Option<GraphPattern>, (variable, expression)| {
            Some(bind(inner.unwrap_or_default(), variable, expression))
        });
        let marks = Vec::from_iter(self.anchor.marks.iter().map(|(&node, &mark)| self.mark(node, mark)));
        let parts =
            bindings.into_iter().chain((!marks.is_empty()).then(|| self.in_graph(None, marks))).chain(groups);
        let join = |left, right| GraphPattern::Join { left: Box::new(left), right: Box::new(right) };
        let mut pattern = parts.reduce(join).unwrap_or_default();
        let unmarked = self.anchor.nodes.iter().filter(|&node| !self.anchor.marks.contains_key(node));
        let variables = unmarked.filter_map(|&node| self.variable(node));
        let mut tests: Vec<_> =
            variables.map(|v| Expression::FunctionCall(Function::IsBlank, vec![v.into()])).collect();
        tests.extend(self.anchor.conditions.iter().map(|&condition| self.condition(condition)));
        tests.extend(self.anchor.unnumbered.iter().map(|&node| self.lacks_number(node)));
        if !tests.is_empty() {
            pattern = GraphPattern::Filter { expr: all_of(&tests), inner: Box::new(pattern) };
        }
        if self.anchor.single {
            pattern = GraphPattern::Slice { inner: Box::new(pattern), start: 0, length: Some(1) };
        }
        for variable in self.graphs.iter().filter_map(|&name| self.variable(name)) {
            pattern = bind(pattern, variable, Expression::FunctionCall(Function::BNode, Vec::new()));
        }
        let marking = self.anchor.marking.iter().map(|&(node, mark)| {
            let TriplePattern { subject, predicate, object } = self.mark(node, mark);
            QuadPattern { subject, predicate, object, graph_name: GraphNamePattern::DefaultGraph }
        });
        GraphUpdateOperation::DeleteInsert {
            delete: removed
                .iter()
                .map(|quad| QuadPattern { object: self.held(*quad).object, ..self.template(quad) })
                .filter_map(|pattern| GroundQuadPattern::try_from(pattern).ok())
                .collect(),
            insert: added.iter().map(|quad| self.template(quad)).chain(marking).collect(),
            using: None,
            pattern: Box::new(pattern),
        }
    }
}

/// A balanced conjunction, because other parsers recurse on the parentheses.
fn all_of(tests: &[Expression]) -> Expression {
    match tests {
        [] => Expression::Literal(true.into()),
        [only] => only.clone(),
        _ => {
            let (left, right) = tests.split_at(tests.len() / 2);
            Expression::And(Box::new(all_of(left)), Box::new(all_of(right)))
        }
    }
}
