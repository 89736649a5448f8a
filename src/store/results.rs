//! Query results in JSON, as stores really write them.
//!
//! A strict parser would refuse Virtuoso's blank nodes, which have labels like `nodeID://b1`.

use std::collections::HashMap;
use std::fmt;
use std::io::BufReader;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use serde::Deserialize;
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, Visitor};
use ureq::Body;
use ureq::http::Response;

use super::http::{Endpoint, Failure, Progress};
use super::json::Elements;
use super::nquads::{TRIPLE_TERM, spelt};
use crate::control::Control;
use crate::document::{is_language_tag, printing_as};
use crate::error::Result;

/// The most patterns that one query counts, and the most bytes that they have together.
const COUNTED: (usize, usize) = (100, 16 << 10);

#[derive(Debug, Deserialize)]
pub(super) struct Value {
    #[serde(rename = "type")]
    kind: Kind,
    value: Content,
    #[serde(rename = "xml:lang")]
    language: Option<String>,
    #[serde(rename = "its:dir")]
    direction: Option<String>,
    pub datatype: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Uri,
    Bnode,
    #[serde(alias = "typed-literal")]
    Literal,
    #[serde(other)]
    Other,
}

#[derive(Debug)]
enum Content {
    Text(String),
    Triple(Box<Triple>),
}

#[derive(Debug, Deserialize)]
struct Triple {
    subject: Value,
    predicate: Value,
    object: Value,
}

/// By hand, since serde's untagged enums copy each text twice.
impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
        struct Either;

        impl<'de> Visitor<'de> for Either {
            type Value = Content;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string or a triple")
            }

            fn visit_str<E>(self, text: &str) -> std::result::Result<Content, E> {
                Ok(Content::Text(text.into()))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> std::result::Result<Content, A::Error> {
                Box::deserialize(serde::de::value::MapAccessDeserializer::new(map)).map(Content::Triple)
            }
        }
        input.deserialize_any(Either)
    }
}

/// A row of any query, by variable.
pub(super) type Bindings = HashMap<String, Value>;

#[derive(Debug, Deserialize)]
struct Columns {
    s: Value,
    p: Value,
    o: Value,
    g: Option<Value>,
    /// All digits of a floating-point object, from a store that rounds it.
    digits: Option<Value>,
}

/// A row of a query for `?s ?p ?o ?g`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Deserialize)]
#[serde(from = "Columns")]
pub(super) enum Row {
    Quad(Quad),
    /// Its object came as a string with a datatype, which some stores tell from one without.
    TypedString(Quad),
    /// What RDF does not allow, such as a literal as subject. The text only identifies it.
    Invalid(String),
}

impl Value {
    pub fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn iri(&self) -> Option<NamedNode> {
        self.text()
            .filter(|text| self.kind == Kind::Uri && !text.starts_with(TRIPLE_TERM))
            .map(NamedNode::new_unchecked)
    }

    fn node(&self) -> Option<NamedOrBlankNode> {
        if self.kind != Kind::Bnode {
            return self.iri().map(Into::into);
        }
        let spelt = |byte: u8| match byte.is_ascii_alphanumeric() {
            true => char::from(byte).to_string(),
            false => format!("_{byte:02x}"),
        };
        Some(
            BlankNode::new_unchecked(format!("b{}", self.text()?.bytes().map(spelt).collect::<String>()))
                .into(),
        )
    }

    fn term(&self) -> Option<Term> {
        let text = match &self.value {
            Content::Triple(triple) => {
                let Triple { subject, predicate, object } = &**triple;
                let parts = [subject.node()?.into(), predicate.iri()?.into(), object.term()?];
                let text = format!("<<( {} )>>", parts.map(|part: Term| spelt(part.as_ref())).join(" "));
                return Some(printing_as(&text).into());
            }
            Content::Text(text) if self.kind == Kind::Literal => text,
            Content::Text(_) => return self.node().map(Term::from),
        };
        Some(Term::from(match (self.language.as_ref().filter(|tag| !tag.is_empty()), &self.datatype) {
            (Some(tag), _) => {
                let direction = self.direction.as_deref().filter(|way| matches!(*way, "ltr" | "rtl"));
                let whole = direction.map_or_else(|| tag.clone(), |direction| format!("{tag}--{direction}"));
                is_language_tag(tag).then(|| Literal::new_language_tagged_literal_unchecked(text, whole))?
            }
            (None, Some(datatype)) => Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)),
            (None, None) => Literal::new_simple_literal(text),
        }))
    }
}

impl Columns {
    fn quad(&self) -> Option<Quad> {
        let graph =
            self.g.as_ref().map_or(Some(GraphName::DefaultGraph), |name| name.node().map(Into::into))?;
        Some(Quad::new(self.s.node()?, self.p.iri()?, self.unrounded().or_else(|| self.o.term())?, graph))
    }

    /// The shortest numeral with the value of `digits`.
    fn unrounded(&self) -> Option<Term> {
        let number = self.digits.as_ref()?.text()?.parse::<f64>().ok().filter(|number| number.is_finite())?;
        Some(Term::from(match self.o.datatype.as_ref()? {
            datatype if datatype == xsd::DOUBLE.as_str() => {
                Literal::new_typed_literal(format!("{number:?}"), xsd::DOUBLE)
            }
            datatype if datatype == xsd::FLOAT.as_str() => {
                Literal::new_typed_literal(format!("{:?}", number as f32), xsd::FLOAT)
            }
            _ => return None,
        }))
    }
}

impl Row {
    pub fn quad(&self) -> Option<&Quad> {
        if let Self::Quad(quad) | Self::TypedString(quad) = self { Some(quad) } else { None }
    }

    /// A triple term counts, since it can hold a blank node.
    pub fn has_blank(&self) -> bool {
        self.quad().is_some_and(has_blank)
    }
}

pub(super) fn has_blank(quad: &Quad) -> bool {
    let is_triple = matches!(&quad.object, Term::NamedNode(name) if name.as_str().starts_with(TRIPLE_TERM));
    quad.subject.is_blank_node()
        || quad.object.is_blank_node()
        || quad.graph_name.is_blank_node()
        || is_triple
}

impl From<Columns> for Row {
    fn from(columns: Columns) -> Self {
        match columns.quad() {
            Some(quad) if columns.o.datatype.as_deref() == Some(xsd::STRING.as_str()) => {
                Self::TypedString(quad)
            }
            Some(quad) => Self::Quad(quad),
            None => Self::Invalid(format!("{columns:?}")),
        }
    }
}

/// A balanced tree, since servers recurse on the depth of a query.
pub(super) fn union(groups: &[String]) -> String {
    match groups.len() {
        0..=8 => groups.join(" UNION "),
        count => format!("{{ {} }} UNION {{ {} }}", union(&groups[..count / 2]), union(&groups[count / 2..])),
    }
}

/// Asks an endpoint.
#[derive(Clone, Copy)]
pub(super) struct Client<'a> {
    pub endpoint: &'a Endpoint,
    pub control: &'a Control,
}

impl Client<'_> {
    pub fn select<R: DeserializeOwned>(self, query: &str) -> Result<Vec<R>> {
        self.rows(self.endpoint.query(query, self.control)?)
    }

    /// None if the store cannot run the query.
    pub fn try_select<R: DeserializeOwned>(self, query: &str) -> Result<Option<Vec<R>>> {
        match self.endpoint.query(query, self.control) {
            Err(Failure { progress: Progress::Refused(400 | 422 | 500 | 501), .. }) => Ok(None),
            answer => self.rows(answer?).map(Some),
        }
    }

    pub fn rows<R: DeserializeOwned>(self, response: Response<Body>) -> Result<Vec<R>> {
        let mut rows = Vec::new();
        self.for_each_row(response, |row| rows.push(row)).map(|()| rows)
    }

    pub fn for_each_row<R: DeserializeOwned>(
        self,
        response: Response<Body>,
        mut visit: impl FnMut(R),
    ) -> Result<()> {
        let body = self.endpoint.traffic.counting(response.into_body().into_reader());
        let mut input = serde_json::Deserializer::from_reader(BufReader::with_capacity(1 << 16, body));
        let mut visit = |row| {
            visit(row);
            !self.control.is_cancelled()
        };
        let read = Elements::bindings(&mut visit).deserialize(&mut input).and_then(|()| input.end());
        self.control.check()?;
        match read {
            Ok(()) => Ok(()),
            Err(error) if error.is_io() => Err(self.endpoint.read_error(error.into())),
            Err(error) if error.is_eof() => Err(self.endpoint.error("the answer broke off")),
            Err(error) => {
                Err(self.endpoint.error(format!("the answer is no usable SPARQL result in JSON: {error}")))
            }
        }
    }

    /// The number of matches of each pattern. One alternative each, since some stores match `VALUES` by other rules.
    pub fn count_each(self, patterns: &[String]) -> Result<Vec<usize>> {
        let (mut counts, mut most) = (Vec::new(), COUNTED.0);
        while counts.len() < patterns.len() {
            self.control.check()?;
            let (rest, mut bytes) = (&patterns[counts.len()..], 0);
            let fitting = rest.iter().take(most).take_while(|pattern| {
                bytes += pattern.len();
                bytes <= COUNTED.1
            });
            let size = fitting.count().max(1);
            let counting = |(number, pattern): (usize, &String)| {
                format!("{{ {{ SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }} }} BIND({number} AS ?number) }}")
            };
            let alternatives = Vec::from_iter(rest[..size].iter().enumerate().map(counting));
            let query = format!("SELECT ?number ?n WHERE {{ {} }}", union(&alternatives));
            let rows: Vec<Bindings> =
                if size == 1 { self.select(&query)? } else { self.try_select(&query)?.unwrap_or_default() };
            let value = |row: &Bindings, name: &str| row.get(name)?.text()?.parse::<usize>().ok();
            let found: HashMap<_, _> =
                rows.iter().filter_map(|row| value(row, "number").zip(value(row, "n"))).collect();
            match (0..size).map(|number| found.get(&number).copied()).collect::<Option<Vec<_>>>() {
                Some(all) => counts.extend(all),
                // Some engines give no row for a count of nothing.
                None if size == 1 => counts.push(0),
                // The query was too long for the store, or its answer was cut short.
                None => most = size / 2,
            }
        }
        Ok(counts)
    }

    /// The number of rows that a query has.
    pub fn count(self, query: &str) -> Result<usize> {
        let rows = self.select::<Bindings>(&format!("SELECT (COUNT(*) AS ?n) WHERE {{ {{ {query} }} }}"))?;
        let count = rows.first().and_then(|row| row.get("n")?.text()?.parse().ok());
        count.ok_or_else(|| {
            self.endpoint.error("the store does not count its triples, so its answers cannot be checked")
        })
    }
}
