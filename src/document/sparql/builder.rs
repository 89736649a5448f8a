//! Quads and the anchor for their blank nodes, as one operation of SPARQL's algebra.

use oxrdf::{BlankNode, Variable};
use spargebra::GraphUpdateOperation;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{
    GraphNamePattern, GroundQuadPattern, NamedNodePattern, QuadPattern, TermPattern, TriplePattern,
};

use super::Dialect;
use super::anchor::{Anchor, Condition};
use crate::document::table::Quad;
use crate::document::{TermSet, terms};
use crate::model::{Term, TermRef, Terms};

pub(super) struct Builder<'a> {
    terms: &'a Terms,
    anchor: &'a Anchor,
    dialect: Dialect<'a>,
    /// The new blank nodes that name graphs. A template cannot have one there, so the pattern makes them.
    graphs: TermSet,
}

impl<'a> Builder<'a> {
    pub fn new(terms: &'a Terms, anchor: &'a Anchor, dialect: Dialect<'a>, added: &[Quad]) -> Self {
        let names = added.iter().filter_map(|quad| quad.graph);
        let graphs = names.filter(|&name| terms.is_blank(name) && !anchor.nodes.contains(&name)).collect();
        Self { terms, anchor, dialect, graphs }
    }

    fn variable(&self, node: Term) -> Option<Variable> {
        let found = self.anchor.nodes.get_index_of(&node).map(|number| format!("b{number}"));
        found.or_else(|| Some(format!("g{}", self.graphs.get_index_of(&node)?))).map(Variable::new_unchecked)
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

    fn graph(&self, graph: Option<Term>) -> Option<NamedNodePattern> {
        graph.map(|name| self.variable(name).map_or_else(|| terms::iri(self.terms, name).into(), Into::into))
    }

    fn triple(&self, [s, p, o]: [Term; 3]) -> TriplePattern {
        TriplePattern {
            subject: self.term(s),
            predicate: terms::iri(self.terms, p).into(),
            object: self.term(o),
        }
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

    pub fn operation(&self, removed: &[Quad], added: &[Quad]) -> GraphUpdateOperation {
        let quads: Vec<Quad> = self.anchor.quads.iter().copied().collect();
        let groups = quads.chunk_by(|a, b| a.graph == b.graph);
        let groups = groups
            .map(|group| self.in_graph(group[0].graph, group.iter().map(|&quad| self.held(quad)).collect()));
        let inner =
            groups.reduce(|left, right| GraphPattern::Join { left: Box::new(left), right: Box::new(right) });
        let variables = self.anchor.nodes.iter().filter_map(|&node| self.variable(node));
        let mut tests: Vec<_> =
            variables.map(|v| Expression::FunctionCall(Function::IsBlank, vec![v.into()])).collect();
        tests.extend(self.anchor.conditions.iter().map(|&condition| self.condition(condition)));
        let filtered = |inner| GraphPattern::Filter { expr: all_of(&tests), inner: Box::new(inner) };
        let mut pattern = inner.map(filtered).unwrap_or_default();
        if self.anchor.single {
            pattern = GraphPattern::Slice { inner: Box::new(pattern), start: 0, length: Some(1) };
        }
        for variable in self.graphs.iter().filter_map(|&name| self.variable(name)) {
            let expression = Expression::FunctionCall(Function::BNode, Vec::new());
            pattern = GraphPattern::Extend { inner: Box::new(pattern), variable, expression };
        }
        GraphUpdateOperation::DeleteInsert {
            delete: removed
                .iter()
                .map(|quad| QuadPattern { object: self.held(*quad).object, ..self.template(quad) })
                .filter_map(|pattern| GroundQuadPattern::try_from(pattern).ok())
                .collect(),
            insert: added.iter().map(|quad| self.template(quad)).collect(),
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
