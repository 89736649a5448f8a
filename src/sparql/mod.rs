//! SPARQL queries and updates over the entailed view. It plans nothing.

mod aggregate;
mod asked;
mod by_value;
mod cancellation;
mod compare;
mod dataset;
mod dots;
mod edit;
mod evaluate;
mod inferred;
mod joins;
mod odd;
mod order;
mod parse;
mod patterns;
mod query;
mod rdf_12;
mod rewrite;
mod screen;
mod sequences;
mod spelling;
mod terms;

pub(crate) use self::asked::{Asked, Given};
pub(crate) use self::compare::compare_values;
pub(crate) use self::edit::{Edit, Operation, Update};
pub(crate) use self::inferred::Inferred;
pub(crate) use self::parse::Text;
pub(crate) use self::query::{Answer, query};
pub(crate) use self::rdf_12::parts_in_answer;
pub(crate) use self::terms::blank_node;
use crate::deletion::Engine;
use crate::document::Document;
use crate::model::Ontology;

/// What a `WHERE` clause sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The told triples and the entailed assertions about named individuals.
    Entailed,
    Told,
}

/// A knowledge base to ask. The ontology may gain symbols, and the engine stays warm.
///
/// The document supplies the told triples and the engine the entailed ones.
pub(crate) struct Base<'a> {
    pub document: &'a Document,
    pub ontology: &'a mut Ontology,
    pub engine: &'a mut Engine,
    /// Where to list the patterns that are looked up.
    pub asked: Option<&'a Asked>,
}

impl Base<'_> {
    /// The same, for one of several evaluations.
    fn again(&mut self) -> Base<'_> {
        Base { document: self.document, ontology: self.ontology, engine: self.engine, asked: self.asked }
    }
}
