//! Quads as Turtle and TriG, for a fresh file and for what an edit adds.

use super::pending::{Nest, Nests};
use super::turtle::Style;
use crate::document::functional::prefixed;
use crate::document::lexical::is_label;
use crate::document::relative::Place;
use crate::document::table::{Quad, Triple};
use crate::document::terms;
use crate::model::{Term, TermRef, Terms, vocab};

/// Names need no backslash and line breaks are written as they are, since the OWL API misreads such escapes.
pub(super) struct TurtleWriter<'a> {
    pub terms: &'a Terms,
    pub prefixes: &'a [(String, String)],
    pub place: Place<'a>,
    pub style: &'a Style,
    pub nests: &'a Nests,
    pub newline: &'a str,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
}

impl TurtleWriter<'_> {
    /// Whole lines. The quads of a graph, and those of a subject within it, must stand together.
    pub fn statements(&self, quads: &[Quad]) -> String {
        let newline = self.newline;
        let graph = |quads: &[Quad]| match quads[0].graph {
            Some(name) => {
                format!("{} {{{newline}{}}}{newline}", self.term(name), self.in_graph(quads, "    "))
            }
            None => self.in_graph(quads, ""),
        };
        Vec::from_iter(quads.chunk_by(|a, b| a.graph == b.graph).map(graph)).join(self.paragraph())
    }

    /// The same without the graph's braces.
    pub fn in_graph(&self, quads: &[Quad], indent: &str) -> String {
        let statement = |quads: &[Quad]| {
            let (node, triples) = (quads[0].triple[0], Vec::from_iter(quads.iter().map(|quad| quad.triple)));
            let subject = if self.nests.is_root(node) { "[]".into() } else { self.term(node) };
            let gap = match &self.style.predicates {
                Some(gap) if gap.breaks_line() => {
                    let gap = gap.at(Some(indent.len() + subject.chars().count() + 1));
                    // The sample may have stood outside any braces.
                    let is_shallow = gap.len() - gap.trim_end_matches([' ', '\t']).len() <= indent.len();
                    gap + if is_shallow { indent } else { "" }
                }
                Some(gap) => gap.at(None),
                None if self.nests.is_root(node) => " ; ".into(),
                None => format!(" .{}{indent}{subject} ", self.newline),
            };
            format!("{indent}{subject} {} .{}", self.pairs(&triples, &gap), self.newline)
        };
        Vec::from_iter(quads.chunk_by(|a, b| a.triple[0] == b.triple[0]).map(statement))
            .join(self.paragraph())
    }

    /// What parts two statements, after the end of the first one's line.
    pub fn paragraph(&self) -> &str {
        if self.style.has_blank_lines { self.newline } else { "" }
    }

    /// The predicates and objects of one subject's triples, with `gap` between two predicates.
    pub fn pairs(&self, triples: &[Triple], gap: &str) -> String {
        let comma = self.style.objects.as_ref().map(|gap| gap.at(None).trim_end().to_owned() + " ");
        let group = |triples: &[Triple]| {
            let further = triples[1..]
                .iter()
                .map(|triple| [comma.as_deref().unwrap_or_default(), &self.term(triple[2])].concat());
            further.fold(self.pair(triples[0][1], triples[0][2]), |text, object| text + &object)
        };
        Vec::from_iter(triples.chunk_by(|a, b| a[1] == b[1] && comma.is_some()).map(group)).join(gap)
    }

    pub fn pair(&self, predicate: Term, object: Term) -> String {
        let is_short = predicate == vocab::RDF_TYPE && !self.style.spells_type;
        format!("{} {}", if is_short { "a".into() } else { self.term(predicate) }, self.term(object))
    }

    fn nest(&self, nest: &Nest) -> String {
        match nest {
            Nest::Description(quads) if quads.is_empty() => "[]".into(),
            Nest::Description(quads) => {
                format!("[ {} ]", self.pairs(&Vec::from_iter(quads.iter().map(|quad| quad.triple)), " ; "))
            }
            Nest::List(members) => {
                format!("( {} )", Vec::from_iter(members.iter().map(|&member| self.term(member))).join(" "))
            }
        }
    }

    pub fn term(&self, term: Term) -> String {
        let encodable = |text: String| if self.unicode { text } else { ascii(&text) };
        match self.terms.get(term) {
            TermRef::Iri(iri) => (prefixed(iri, self.prefixes)
                .filter(|name| self.unicode || name.is_ascii()))
            .unwrap_or_else(|| encodable(terms::bracketed(&self.place.spell(iri)))),
            TermRef::Blank(_) if let Some(nest) = self.nests.get(term) => self.nest(nest),
            TermRef::Blank(label) if is_label(label) => format!("_:{label}"),
            TermRef::Blank(_) => format!("_:{}", terms::label(self.terms, term)),
            TermRef::Typed(text, vocab::XSD_STRING) => encodable(string(text)),
            TermRef::Typed(text, datatype) if is_bare(text, datatype) => text.into(),
            TermRef::Typed(text, datatype) => format!("{}^^{}", encodable(string(text)), self.term(datatype)),
            TermRef::Tagged(text, tag) => format!("{}@{tag}", encodable(string(text))),
            TermRef::Triple([s, p, o]) => format!("<<( {} )>>", self.quoted([s, p, o])),
        }
    }

    /// A triple for double angle brackets, where oxigraph takes no long string.
    pub fn quoted(&self, [subject, predicate, object]: Triple) -> String {
        let mut pair = self.pair(predicate, object);
        if self.terms.is_literal(object) && pair.contains(['\n', '\r']) {
            let spelt = terms::spelt(self.terms, object);
            pair = format!("{} {}", self.term(predicate), if self.unicode { spelt } else { ascii(&spelt) });
        }
        format!("{} {pair}", self.term(subject))
    }
}

/// Whether a literal needs no quotes. Some parsers respell a bare number that has a `+` or leading zeros.
fn is_bare(text: &str, datatype: Term) -> bool {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_whole = |text: &str| {
        let digits = text.strip_prefix('-').unwrap_or(text);
        text == "0" || are_digits(digits) && !digits.starts_with('0')
    };
    match datatype {
        vocab::XSD_BOOLEAN => matches!(text, "true" | "false"),
        vocab::XSD_INTEGER => is_whole(text),
        vocab::XSD_DECIMAL => text
            .split_once('.')
            .is_some_and(|(whole, rest)| is_whole(whole) && are_digits(rest) && !rest.starts_with("000000")),
        _ => false,
    }
}

/// A string or an IRI with escapes for all that is not ASCII.
pub(super) fn ascii(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match u32::from(c) {
            ..0x80 => escaped.push(c),
            code @ ..0x10000 => escaped += &format!("\\u{code:04X}"),
            code => escaped += &format!("\\U{code:08X}"),
        }
    }
    escaped
}

fn string(text: &str) -> String {
    let mut inner = String::new();
    for c in text.chars() {
        match c {
            '"' | '\\' => inner.extend(['\\', c]),
            _ if c.is_control() && !matches!(c, '\t' | '\n' | '\r') => {
                inner += &format!("\\u{:04X}", u32::from(c))
            }
            _ => inner.push(c),
        }
    }
    let quotes = if text.contains(['\n', '\r']) { "\"\"\"" } else { "\"" };
    [quotes, &inner, quotes].concat()
}
