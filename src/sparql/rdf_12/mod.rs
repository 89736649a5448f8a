//! SPARQL 1.2's triple terms and base directions, on a parser and an evaluator that know only 1.1.
//!
//! Theirs come with a feature with which horned-owl does not compile. So `lower` rewrites the text.
//! While a query runs, a triple term is an IRI that encodes it, and a direction is a private subtag.

mod functions;
mod lower;
#[cfg(test)]
mod tests;

use data_encoding::HEXLOWER;
use oxrdf::{BlankNode, Literal, NamedNode, Term, TermRef as Rdf};

pub(super) use self::functions::{adapt, is_function, register_all};
pub(super) use self::lower::{exact_tokens, lower};
use crate::document::{Quad, Table, bracketed, printing_as, split_direction};
use crate::model::vocab::{PART_OBJECT, PART_PREDICATE, PART_SUBJECT};
use crate::model::{self, TermRef, Terms};

/// Levels of brackets of any kind, and of triple terms.
const DEPTH: usize = 100;
/// The IRI of a triple term is this, followed by its N-Triples spelling in hexadecimal.
const TRIPLE: &str = "urn:unassert:internal:triple:";
/// What stands for the `--` before a direction.
const DIRECTION: &str = "-x-basedir-";

/// The predicates that lead from a triple term to its parts.
pub(super) const PARTS: [model::Term; 3] = [PART_SUBJECT, PART_PREDICATE, PART_OBJECT];

/// The IRI for a triple term that is spelt `<<( … )>>`.
pub(super) fn encoded(spelling: &str) -> NamedNode {
    NamedNode::new_unchecked([TRIPLE, &HEXLOWER.encode(spelling.as_bytes())].concat())
}

fn spelling(term: Rdf<'_>) -> Option<String> {
    let Rdf::NamedNode(iri) = term else { return None };
    String::from_utf8(HEXLOWER.decode(iri.as_str().strip_prefix(TRIPLE)?.as_bytes()).ok()?).ok()
}

pub(super) fn is_triple(term: Rdf<'_>) -> bool {
    matches!(term, Rdf::NamedNode(iri) if iri.as_str().starts_with(TRIPLE))
}

/// Whether no triple term stands where RDF allows none. A template skips such a triple.
pub(super) fn is_legal(quad: oxrdf::QuadRef<'_>) -> bool {
    let in_graph = matches!(quad.graph_name, oxrdf::GraphNameRef::NamedNode(name) if is_triple(name.into()));
    !is_triple(quad.subject.into()) && !is_triple(quad.predicate.into()) && !in_graph
}

/// The parts of a triple term, as the evaluator has them.
pub(super) fn parts(term: Rdf<'_>) -> Option<[Term; 3]> {
    split(&spelling(term)?)
}

/// The parts of a triple term in an answer.
pub(crate) fn parts_in_answer(term: Rdf<'_>) -> Option<[Term; 3]> {
    let Rdf::NamedNode(iri) = term else { return None };
    Some(iri.as_str().starts_with("<(").then(|| split(&iri.to_string()))??.map(in_answer))
}

/// Only the object can have a space.
fn split(spelling: &str) -> Option<[Term; 3]> {
    let (subject, rest) = spelling.strip_prefix("<<( ")?.strip_suffix(" )>>")?.split_once(' ')?;
    let (predicate, object) = rest.split_once(' ')?;
    Some([parsed(subject)?, parsed(predicate)?, parsed(object)?])
}

/// Reads what `spelt` gives, whose escapes are also JSON's. Oxigraph's parser refuses odd IRIs.
fn parsed(spelling: &str) -> Option<Term> {
    let text = |quoted: &str| serde_json::from_str::<String>(quoted).ok();
    let iri = |spelling: &str| text(&format!("\"{}\"", spelling.get(1..spelling.len().checked_sub(1)?)?));
    Some(match spelling.as_bytes() {
        [b'<', b'<', b'(', ..] => encoded(spelling).into(),
        [b'<', ..] => NamedNode::new_unchecked(iri(spelling)?).into(),
        [b'_', b':', ..] => BlankNode::new_unchecked(&spelling[2..]).into(),
        _ => {
            let (quoted, suffix) = spelling.split_at(spelling.rfind('"')? + 1);
            match (suffix.strip_prefix('@'), suffix.strip_prefix("^^")) {
                (Some(tag), _) => tagged(&text(quoted)?, tag),
                (_, Some(datatype)) => {
                    Literal::new_typed_literal(text(quoted)?, NamedNode::new_unchecked(iri(datatype)?)).into()
                }
                _ => Literal::new_simple_literal(text(quoted)?).into(),
            }
        }
    })
}

/// As `document::spelt` spells it.
fn spelt(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => spelling(term.as_ref()).unwrap_or_else(|| bracketed(iri.as_str())),
        _ => in_answer(term.clone()).to_string(),
    }
}

/// A text with a tag that may end in a direction, as the evaluator has it.
pub(super) fn tagged(text: &str, tag: &str) -> Term {
    Literal::new_language_tagged_literal_unchecked(text, private_tag(tag)).into()
}

fn private_tag(tag: &str) -> String {
    match split_direction(tag) {
        (language, Some(direction)) => [language, DIRECTION, direction].concat(),
        _ => tag.into(),
    }
}

/// A tag of the evaluator, as the dictionary has it.
pub(super) fn written_tag(tag: &str) -> std::borrow::Cow<'_, str> {
    tag.rsplit_once(DIRECTION)
        .map_or(tag.into(), |(language, direction)| format!("{language}--{direction}").into())
}

/// A term of the evaluator in a form that prints as N-Triples 1.2.
pub(super) fn in_answer(term: Term) -> Term {
    match &term {
        Term::Literal(literal)
            if let Some(tag) = literal.language().filter(|tag| tag.contains(DIRECTION)) =>
        {
            Literal::new_language_tagged_literal_unchecked(literal.value(), written_tag(tag)).into()
        }
        _ => spelling(term.as_ref()).map_or(term, |spelling| printing_as(&spelling).into()),
    }
}

/// The triples that link each triple term to its parts, in the graphs that have it.
pub(super) fn table_of_parts(tables: &[&Table], terms: &Terms) -> Table {
    let mut quads = Vec::new();
    for table in tables {
        let uses = terms.triple_terms().iter().flat_map(|&(term, _)| table.incoming(term));
        for Quad { triple: [.., mut term], graph } in uses.flat_map(|triple| table.quads_of(triple)) {
            while let TermRef::Triple(parts) = terms.get(term) {
                quads.extend(
                    PARTS.iter().zip(parts).map(|(&link, part)| Quad { triple: [term, link, part], graph }),
                );
                term = parts[2];
            }
        }
    }
    quads.into_iter().collect()
}
