//! Quads as Turtle and TriG, for a fresh file and for what an edit adds.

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
    pub newline: &'a str,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
}

impl TurtleWriter<'_> {
    pub fn statements(&self, quads: &[Quad]) -> String {
        let (mut text, newline) = (String::new(), self.newline);
        for group in quads.chunk_by(|a, b| (a.triple[0], a.graph) == (b.triple[0], b.graph)) {
            let pairs: Vec<_> = group.iter().map(|quad| self.pair(quad.triple[1], quad.triple[2])).collect();
            let statement =
                format!("{} {} .", self.term(group[0].triple[0]), pairs.join(&format!(" ;{newline}    ")));
            text += &match group[0].graph {
                Some(graph) => format!("{} {{ {statement} }}{newline}", self.term(graph)),
                None => statement + newline,
            };
        }
        text
    }

    pub fn pair(&self, predicate: Term, object: Term) -> String {
        let verb = if predicate == vocab::RDF_TYPE { "a".into() } else { self.term(predicate) };
        format!("{verb} {}", self.term(object))
    }

    pub fn term(&self, term: Term) -> String {
        let encodable = |text: String| if self.unicode { text } else { ascii(&text) };
        match self.terms.get(term) {
            TermRef::Iri(iri) => (prefixed(iri, self.prefixes)
                .filter(|name| self.unicode || name.is_ascii()))
            .unwrap_or_else(|| encodable(terms::bracketed(&self.place.spell(iri)))),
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
