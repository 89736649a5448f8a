mod distinct;
mod literals;
mod oracle;
mod ranges;

use rustc_hash::FxHashMap;

use super::datatype::{OWL, RDF, XSD};
use super::{Value, ValueSet};
use crate::model::{DataRange, RangeId, Symbols, Term, TermRef, Terms};
use crate::testing::seeded;

fn name(terms: &mut Terms, local: &str) -> Term {
    let namespace = match local {
        "real" | "rational" => OWL,
        "PlainLiteral" | "langString" | "XMLLiteral" | "langRange" => RDF,
        _ => XSD,
    };
    terms.iri(&[namespace, local].concat())
}

/// Reads `text^datatype`, `text@tag` or a plain `text`.
fn literal(terms: &mut Terms, source: &str) -> Term {
    let (text, datatype) = match (source.rsplit_once('^'), source.rsplit_once('@')) {
        (Some((text, datatype)), _) if datatype.chars().all(char::is_alphanumeric) => (text, datatype),
        (_, Some((text, tag))) => return terms.intern(TermRef::Tagged(text, tag)),
        _ => (source, "string"),
    };
    let datatype = name(terms, datatype);
    terms.intern(TermRef::Typed(text, datatype))
}

pub(super) fn value(source: &str) -> Value {
    let mut terms = Terms::default();
    let term = literal(&mut terms, source);
    Value::of(&terms, term)
}

fn restriction(symbols: &mut Symbols, datatype: &str, facets: &[(&str, &str)]) -> RangeId {
    let terms = &mut symbols.terms;
    let datatype = name(terms, datatype);
    let facets: Vec<_> =
        facets.iter().map(|(facet, limit)| (name(terms, facet), literal(terms, limit))).collect();
    let range = if facets.is_empty() {
        DataRange::Datatype(datatype)
    } else {
        DataRange::Restriction(datatype, facets)
    };
    symbols.intern_range(range)
}

fn try_set(datatype: &str, facets: &[(&str, &str)]) -> Result<ValueSet, String> {
    let mut symbols = Symbols::default();
    let range = restriction(&mut symbols, datatype, facets);
    ValueSet::of(&symbols, range, &FxHashMap::default())
}

fn set(datatype: &str, facets: &[(&str, &str)]) -> ValueSet {
    try_set(datatype, facets).unwrap()
}

/// Both ends are included.
fn between(datatype: &str, low: &str, high: &str) -> ValueSet {
    set(
        datatype,
        &[("minInclusive", &format!("{low}^{datatype}")), ("maxInclusive", &format!("{high}^{datatype}"))],
    )
}
