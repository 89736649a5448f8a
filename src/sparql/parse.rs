//! The text of a query or an update: its algebra, or where its fault lies.

use std::fmt::Display;

use oxrdf::{NamedOrBlankNode, Term, Variable};
use rustc_hash::FxHashMap;
use spargebra::{GraphUpdateOperation, Query, SparqlParser, SparqlSyntaxError, Update};

use super::dots::Escaped;
use super::rdf_12;
use super::rewrite::Rewriter;
use super::screen::{screen, tokens};
use super::sequences::{Sequence, Transfer, sequences};
use crate::document::{Document, STANDARD_PREFIXES};
use crate::error::{Error, Result};

/// Prefixes, without the colon, and their IRIs.
type Prefixes = [(String, String)];

/// SPARQL, with the name that messages give it. It may use the knowledge base's prefixes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Text<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// What its relative IRIs resolve against, if not the base of any other request.
    pub base: Option<&'a str>,
}

/// One operation as it was written. The algebra of a transfer has up to three.
pub(super) struct Parsed {
    pub algebra: Update,
    pub transfer: Option<Transfer>,
}

impl Text<'_> {
    pub(super) fn query(self, document: &Document) -> Result<Query> {
        self.lowered(document, |text| text.query_11(document))
    }

    pub(super) fn update(self, document: &Document) -> Result<Vec<Parsed>> {
        self.lowered(document, |text| text.update_11(document))
    }

    /// Parses the text in its SPARQL 1.1 form.
    fn lowered<T>(self, document: &Document, parse: impl FnOnce(Text<'_>) -> Result<T>) -> Result<T> {
        document.note_request(self.text);
        let lowered =
            rdf_12::lower(self.text, document).map_err(|(offset, cause)| self.fault_at(offset, cause))?;
        parse(Text {
            text: lowered.as_deref().unwrap_or(self.text),
            name: self.name,
            base: self.base.or(document.request_base()),
        })
    }

    fn query_11(self, document: &Document) -> Result<Query> {
        self.screen()?;
        let text = padded("", self.text);
        let fault = |error| match self.operations(document.prefixes()) {
            Ok(operations) if !operations.is_empty() => self.fault("is an update; `update` runs those"),
            _ => self.syntax_error(&text, &error, |offset| offset),
        };
        let mut query = self.parser(document.prefixes()).parse_query(&text.text).map_err(fault)?;
        self.check_prefixes(document, |marked| {
            Some(self.parser(marked).parse_query(&text.text).ok()?.to_string())
        })?;
        Rewriter::new(self.text).query(&mut query);
        Ok(query)
    }

    fn update_11(self, document: &Document) -> Result<Vec<Parsed>> {
        self.screen()?;
        let fault = |error| match self.parser(document.prefixes()).parse_query(&padded("", self.text).text) {
            Ok(_) => self.fault("is a query; `query` runs those"),
            Err(_) => error,
        };
        let (mut operations, mut rewriter) =
            (self.operations(document.prefixes()).map_err(fault)?, Rewriter::new(self.text));
        self.check_prefixes(document, |marked| {
            Some(self.operations(marked).ok()?.iter().map(|own| own.algebra.to_string()).collect())
        })?;
        operations.iter_mut().for_each(|operation| rewriter.update(&mut operation.algebra));
        Ok(operations)
    }

    fn check_prefixes(
        self,
        document: &Document,
        spell: impl FnOnce(&Prefixes) -> Option<String>,
    ) -> Result<()> {
        document.check_prefixes(spell).map_err(|error| self.fault(format!("{error}, or declare the prefix")))
    }

    fn operations(self, prefixes: &Prefixes) -> Result<Vec<Parsed>> {
        let (parser, mut all) = (self.parser(prefixes), Vec::new());
        for Sequence { prologue, span, transfer } in sequences(self.text) {
            let text = padded(&prologue, &self.text[span.clone()]);
            let place = |offset: usize| span.start + offset.saturating_sub(prologue.len());
            let algebra = parser
                .clone()
                .parse_update(&text.text)
                .map_err(|error| self.syntax_error(&text, &error, place))?;
            match transfer {
                Some(_) => all.push(Parsed { algebra, transfer }),
                None => all.extend(algebra.operations.into_iter().map(|operation| Parsed {
                    algebra: Update { base_iri: algebra.base_iri.clone(), operations: vec![operation] },
                    transfer,
                })),
            }
        }
        self.check_labels(&all).map(|()| all)
    }

    /// Each operation makes its own blank nodes, so a label in two would silently name two nodes.
    fn check_labels(self, all: &[Parsed]) -> Result<()> {
        let mut users = FxHashMap::default();
        for (index, operation) in all.iter().flat_map(|parsed| &parsed.algebra.operations).enumerate() {
            let GraphUpdateOperation::InsertData { data } = operation else { continue };
            for quad in data {
                let subject =
                    if let NamedOrBlankNode::BlankNode(node) = &quad.subject { Some(node) } else { None };
                let object = if let Term::BlankNode(node) = &quad.object { Some(node) } else { None };
                for node in subject.into_iter().chain(object) {
                    if *users.entry(node).or_insert(index) != index {
                        return Err(self.fault(format!("the blank node {node} stands in two operations")));
                    }
                }
            }
        }
        Ok(())
    }

    /// The parser sorts the variables of `SELECT *` by name. People expect them as they wrote them.
    pub(super) fn arrange(self, variables: &mut [Variable]) {
        let words = || tokens(self.text).map(|token| token.as_str());
        let head = words().skip_while(|word| !word.eq_ignore_ascii_case("SELECT"));
        if head.take_while(|word| !word.starts_with(['?', '$', '('])).take(3).any(|word| word == "*") {
            variables.sort_by_cached_key(|variable| {
                words().position(|word| word.strip_prefix(['?', '$']) == Some(variable.as_str()))
            });
        }
    }

    fn fault(self, cause: impl Display) -> Error {
        Error::Input(format!("{}: {cause}", self.name))
    }

    fn fault_at(self, offset: usize, cause: impl Display) -> Error {
        let before = &self.text[..offset];
        let line = 1 + before.matches('\n').count().max(before.matches('\r').count());
        let column = 1 + before.chars().rev().take_while(|c| !"\r\n".contains(*c)).count();
        Error::Input(format!("{}, line {line}, column {column}: {cause}", self.name))
    }

    /// The parser gives its position only in words: `error at 2:7: expected ...`.
    /// `place` leads from an offset in what was parsed to the one in this text.
    fn syntax_error(
        self,
        escaped: &Escaped,
        error: &SparqlSyntaxError,
        place: impl Fn(usize) -> usize,
    ) -> Error {
        let (parsed, message) = (&escaped.text, error.to_string());
        let located = || {
            let mut parts = message.strip_prefix("error at ")?.splitn(3, ':');
            let (line, column) = (parts.next()?.parse::<usize>().ok()?, parts.next()?.parse::<usize>().ok()?);
            let start: usize = parsed.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
            let before = parsed[start..].chars().take(column.checked_sub(1)?);
            Some((start + before.map(char::len_utf8).sum::<usize>(), parts.next()?.trim()))
        };
        let Some((mut offset, expected)) = located() else { return self.fault(&message) };
        // It reads a keyword's length ahead before it compares, and reports the place that it reached.
        let wanted = expected.trim_start_matches("expected ").trim_start_matches("one of ");
        let is_keyword = |word: &str| word.starts_with(char::is_alphabetic) && !word.contains(' ');
        if wanted.split(", ").all(is_keyword) {
            let length = wanted.split(", ").next().map_or(0, str::len);
            offset -= parsed[..offset].chars().rev().take(length).map(char::len_utf8).sum::<usize>();
        }
        let offset =
            self.text.floor_char_boundary(place(escaped.place(offset)).min(self.text.trim_end().len()));
        let token = tokens(self.text).find(|token| token.end() > offset);
        self.fault_at(
            offset,
            match token {
                _ if expected.contains("Prefix not found") => {
                    "the name that ends here has a prefix that is not declared".into()
                }
                _ if expected.contains("IRI parsing failed") => {
                    "the IRI that ends here is not valid, or is relative without a BASE".into()
                }
                _ if let Some(rule) = wanted.split(", ").find(|part| is_sentence(part)) => rule.into(),
                Some(token) if token.start() <= offset => format!("syntax error at `{:.30}`", token.as_str()),
                _ => self.text[offset..]
                    .chars()
                    .next()
                    .map_or("syntax error at the end".into(), |c| format!("syntax error at {c:?}")),
            },
        )
    }

    fn parser(self, prefixes: &Prefixes) -> SparqlParser {
        let based = self.base.and_then(|base| SparqlParser::new().with_base_iri(base).ok());
        let declared = prefixes.iter().map(|(name, iri)| (name.as_str(), iri.as_str()));
        STANDARD_PREFIXES
            .into_iter()
            .chain(declared)
            .fold(based.unwrap_or_default(), |parser, (name, iri)| {
                parser.clone().with_prefix(name, iri).unwrap_or(parser)
            })
    }

    fn screen(self) -> Result<()> {
        screen(self.text).map_err(|(offset, cause)| self.fault_at(offset, cause))
    }
}

/// The text to parse, with room at its end for the parser to read ahead.
fn padded(prologue: &str, text: &str) -> Escaped {
    Escaped::new(&format!("{prologue}{text}\n{:32}", ""))
}

/// Among what the parser expects are its reasons for refusing something well formed.
/// It names double negation after every single one.
fn is_sentence(text: &str) -> bool {
    text.starts_with(char::is_uppercase) && text.contains(' ') && !text.starts_with("Double negation")
}
