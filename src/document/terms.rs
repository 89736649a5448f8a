//! Interned terms as oxigraph's types.

use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode};

use super::lexical::is_plain_name;
use super::table::Quad;
use crate::model::{Term, TermRef, Terms};

pub(super) fn iri(terms: &Terms, name: Term) -> NamedNode {
    NamedNode::new_unchecked(terms.text(name))
}

/// A label that every syntax accepts.
pub(super) fn label(terms: &Terms, node: Term) -> String {
    let mut label = terms.text(node).to_owned();
    if !is_plain_name(&label) {
        label = format!("n{}", node.0);
        while terms.find(TermRef::Blank(&label)).is_some() {
            label.push('_');
        }
    }
    label
}

fn node(terms: &Terms, node: Term) -> NamedOrBlankNode {
    if terms.is_blank(node) {
        BlankNode::new_unchecked(label(terms, node)).into()
    } else {
        iri(terms, node).into()
    }
}

pub(crate) fn term(terms: &Terms, term: Term) -> oxrdf::Term {
    match terms.get(term) {
        TermRef::Iri(_) | TermRef::Blank(_) => node(terms, term).into(),
        TermRef::Typed(text, datatype) => Literal::new_typed_literal(text, iri(terms, datatype)).into(),
        TermRef::Tagged(text, tag) => Literal::new_language_tagged_literal_unchecked(text, tag).into(),
    }
}

pub(super) fn quad(terms: &Terms, Quad { triple: [s, p, o], graph }: Quad) -> oxrdf::Quad {
    let graph = graph.map_or(GraphName::DefaultGraph, |name| node(terms, name).into());
    oxrdf::Quad::new(node(terms, s), iri(terms, p), term(terms, o), graph)
}
