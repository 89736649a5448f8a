//! Rows in the standard result formats. Oxigraph's writers lack triple terms and base directions, leave
//! a comma in an IRI unquoted, and pass on characters that XML does not have.

use std::fmt::{self, Display};
use std::io::{self, Write};

use oxrdf::vocab::xsd;
use oxrdf::{Literal, TermRef, Variable};
use serde::{Serialize, Serializer};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::escape::Xml;
use crate::document::split_direction;
use crate::sparql::parts_in_answer;
use crate::study::escape_formulas;

pub(super) const PLACES: [&str; 3] = ["subject", "predicate", "object"];

/// The variables that have a value. It is serialised as a JSON binding.
pub(super) struct Row<'a>(pub Vec<(&'a Variable, TermRef<'a>)>);

/// The rows with each term as `shown` gives it.
pub(super) fn separated<'a>(
    out: impl Write,
    format: QueryResultsFormat,
    variables: &[Variable],
    rows: impl Iterator<Item = Row<'a>>,
    shown: impl Fn(TermRef<'_>) -> oxrdf::Term,
) -> io::Result<()> {
    let mut writer =
        QueryResultsSerializer::from_format(format).serialize_solutions_to_writer(out, variables.to_vec())?;
    for Row(cells) in rows {
        let terms = Vec::from_iter(cells.iter().map(|&(_, term)| shown(term)));
        writer.serialize(cells.iter().map(|cell| cell.0).zip(&terms))?;
    }
    writer.finish().map(drop)
}

/// A term as the text of its cell in CSV.
pub(super) fn cell(term: TermRef<'_>, is_raw: bool) -> oxrdf::Term {
    let text = match term {
        TermRef::Literal(literal) => literal.value().to_owned(),
        TermRef::NamedNode(iri) if parts_in_answer(term).is_none() => iri.as_str().to_owned(),
        _ => term.to_string(),
    };
    let is_number =
        || text.ends_with(|c: char| c.is_ascii_digit() || c == '.') && text.parse::<f64>().is_ok();
    Literal::from(if is_raw || is_number() { text } else { escape_formulas(&text) }).into()
}

/// The kind of a term that is no triple term, its text, and its attributes. JSON and XML name them alike.
fn described(term: TermRef<'_>) -> (&str, &str, Vec<(&str, &str)>) {
    match term {
        TermRef::NamedNode(iri) => ("uri", iri.as_str(), Vec::new()),
        TermRef::BlankNode(node) => ("bnode", node.as_str(), Vec::new()),
        TermRef::Literal(literal) => {
            let attributes = match literal.language().map(split_direction) {
                Some((language, Some(direction))) => vec![("xml:lang", language), ("its:dir", direction)],
                Some((language, None)) => vec![("xml:lang", language)],
                None if literal.datatype() == xsd::STRING => Vec::new(),
                None => vec![("datatype", literal.datatype().as_str())],
            };
            ("literal", literal.value(), attributes)
        }
    }
}

/// A term that is serialised as JSON, and displayed as XML.
struct Value<'a>(TermRef<'a>);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|&(name, term)| (name.as_str(), Value(term))))
    }
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(tag = "type", content = "value", rename_all = "lowercase")]
        enum Compound<'a> {
            Triple { subject: Value<'a>, predicate: Value<'a>, object: Value<'a> },
        }
        if let Some(parts) = parts_in_answer(self.0) {
            let [subject, predicate, object] = parts.each_ref().map(|part| Value(part.as_ref()));
            return Compound::Triple { subject, predicate, object }.serialize(serializer);
        }
        let (kind, text, attributes) = described(self.0);
        serializer.collect_map([("type", kind), ("value", text)].into_iter().chain(attributes))
    }
}

/// The content of the root element.
pub(super) fn xml<'a>(
    out: &mut impl Write,
    variables: &[Variable],
    rows: impl Iterator<Item = Row<'a>>,
) -> io::Result<()> {
    write!(out, "<head>")?;
    variables.iter().try_for_each(|name| write!(out, "<variable name=\"{}\"/>", Xml(name.as_str())))?;
    write!(out, "</head><results>")?;
    for Row(cells) in rows {
        write!(out, "<result>")?;
        for (name, term) in cells {
            write!(out, "<binding name=\"{}\">{}</binding>", Xml(name.as_str()), Value(term))?;
        }
        write!(out, "</result>")?;
    }
    write!(out, "</results>")
}

impl Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(parts) = parts_in_answer(self.0) {
            out.write_str("<triple>")?;
            for (place, part) in PLACES.iter().zip(&parts) {
                write!(out, "<{place}>{}</{place}>", Value(part.as_ref()))?;
            }
            return out.write_str("</triple>");
        }
        let (kind, text, attributes) = described(self.0);
        write!(out, "<{kind}")?;
        for (name, value) in attributes {
            if name == "its:dir" {
                out.write_str(" xmlns:its=\"http://www.w3.org/2005/11/its\" its:version=\"2.0\"")?;
            }
            write!(out, " {name}=\"{}\"", Xml(value))?;
        }
        write!(out, ">{}</{kind}>", Xml(text))
    }
}

/// The first character of a term that XML does not have.
pub(super) fn beyond_xml(term: TermRef<'_>) -> Option<char> {
    if let Some(parts) = parts_in_answer(term) {
        return parts.iter().find_map(|part| beyond_xml(part.as_ref()));
    }
    let (_, text, attributes) = described(term);
    attributes.iter().map(|attribute| attribute.1).chain([text]).flat_map(str::chars).find(|&c| Xml::lacks(c))
}
