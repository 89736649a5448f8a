//! The text of a query or an update: what is refused in it, and where its faults lie.

use std::fmt::Display;
use std::sync::LazyLock;

use oxrdf::Variable;
use regex::Regex;
use spargebra::{Query, SparqlParser, SparqlSyntaxError, Update};

use crate::document::Document;
use crate::error::{Error, Result};

/// Levels of brackets. The parser and the evaluator recurse on them.
const DEPTH: usize = 100;
/// Tokens of one operation outside its templates and blocks of data. They also recurse on long chains.
const TOKENS: usize = 50_000;

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let tokens = [
        r"#[^\r\n]*",
        r#""""(?s:\\.|[^\\])*?""""#,
        r"'''(?s:\\.|[^\\])*?'''",
        r#""(?:\\.|[^\\"\r\n])*""#,
        r"'(?:\\.|[^\\'\r\n])*'",
        r#"<[^<>"{}|^`\x00-\x20]*>"#,
        r"[?$@]?(?:[A-Za-z0-9_:%[^\x00-\x7f]]|\\.)+(?:[-.]+(?:[A-Za-z_:%[^\x00-\x7f]]|\\.)(?:[A-Za-z0-9_:%[^\x00-\x7f]]|\\.)*)*",
        r"[!-~]",
    ];
    Regex::new(&tokens.join("|")).expect("a valid pattern")
});

/// SPARQL, with the name that messages give it. It may use the knowledge base's prefixes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Text<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Text<'_> {
    pub(super) fn query(self, document: &Document) -> Result<Query> {
        self.screen()?;
        parser(document).parse_query(self.text).map_err(|error| {
            match parser(document).parse_update(self.text) {
                Ok(update) if !update.operations.is_empty() => {
                    self.fault("is an update; `update` runs those")
                }
                _ => self.syntax_error(&error),
            }
        })
    }

    pub(super) fn update(self, document: &Document) -> Result<Update> {
        self.screen()?;
        parser(document).parse_update(self.text).map_err(|error| {
            match parser(document).parse_query(self.text) {
                Ok(_) => self.fault("is a query; `query` runs those"),
                Err(_) => self.syntax_error(&error),
            }
        })
    }

    /// The parser sorts the variables of `SELECT *` by name. People expect them as they wrote them.
    pub(super) fn arrange(self, variables: &mut [Variable]) {
        let tokens = || TOKEN.find_iter(self.text).map(|token| token.as_str());
        let head = tokens().skip_while(|word| !word.eq_ignore_ascii_case("SELECT"));
        if head.take_while(|word| !word.starts_with(['?', '$', '('])).take(3).any(|word| word == "*") {
            variables.sort_by_cached_key(|variable| {
                tokens().position(|word| word.strip_prefix(['?', '$']) == Some(variable.as_str()))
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
    fn syntax_error(self, error: &SparqlSyntaxError) -> Error {
        let message = error.to_string();
        let located = || {
            let mut parts = message.strip_prefix("error at ")?.splitn(3, ':');
            let (line, column) = (parts.next()?.parse::<usize>().ok()?, parts.next()?.parse::<usize>().ok()?);
            let start: usize = self.text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
            let before = self.text[start..].chars().take(column.checked_sub(1)?);
            Some((start + before.map(char::len_utf8).sum::<usize>(), parts.next()?.trim()))
        };
        let Some((offset, expected)) = located() else { return self.fault(&message) };
        if expected.contains("Prefix not found") {
            return self.fault_at(offset, "the name that ends here has a prefix that is not declared");
        }
        if expected.contains("IRI parsing failed") {
            return self
                .fault_at(offset, "the IRI that ends here is not valid, or is relative without a BASE");
        }
        // A failed keyword leaves the position some way into the text after the fault.
        let token =
            TOKEN.find_iter(self.text).find(|token| token.end() > offset && !token.as_str().starts_with('#'));
        let place = token.map_or("at the end".into(), |token| format!("near `{:.30}`", token.as_str()));
        let is_helpful = expected.len() < 160 && !expected.contains('[');
        let hint = if is_helpful { format!(": {expected}") } else { String::new() };
        self.fault_at(offset, format!("syntax error {place}{hint}"))
    }

    /// Looks at the tokens, because the parser rewrites `ADD` and keeps no positions.
    fn screen(self) -> Result<()> {
        let (mut depth, mut parentheses, mut tokens) = (0_usize, 0_usize, 0);
        // The depth at which a block of data is about to open, or has opened.
        let (mut data, mut follows_verb) = (None, false);
        for token in TOKEN.find_iter(self.text).filter(|token| !token.as_str().starts_with('#')) {
            let word = token.as_str();
            let is = |keywords: &[&str]| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word));
            if std::mem::replace(&mut follows_verb, is(&["DELETE", "INSERT"])) && word == "{" {
                data = data.or(Some(depth));
            }
            // In an expression, what looks like an IRI may be two comparisons.
            let brackets =
                if word.len() == 1 || word.starts_with('<') && parentheses > 0 { word } else { "" };
            for bracket in brackets.bytes() {
                match bracket {
                    b'(' => parentheses += 1,
                    b')' => parentheses = parentheses.saturating_sub(1),
                    b'{' | b'[' => depth += 1,
                    b'}' | b']' => {
                        depth = depth.saturating_sub(1);
                        data.take_if(|opened| *opened >= depth);
                    }
                    b';' if depth == 0 => tokens = 0,
                    _ => {}
                }
                if depth + parentheses > DEPTH {
                    return Err(self
                        .fault_at(token.start(), format!("brackets nest deeper than the limit of {DEPTH}")));
                }
            }
            tokens += usize::from(data.is_none());
            let cause = if is(&["LOAD", "SERVICE"]) {
                format!(
                    "{word} is refused, since a query or update fetches nothing; add a local file with --with"
                )
            } else if is(&["ADD", "CLEAR", "COPY", "CREATE", "DROP", "MOVE"]) {
                format!(
                    "{word} is refused, since whole graphs are not managed; state the triples with DELETE or INSERT"
                )
            } else if tokens > TOKENS {
                format!(
                    "a pattern is longer than the limit of {TOKENS} tokens; list data with VALUES or DATA"
                )
            } else {
                data = data.or(is(&["DATA", "VALUES"]).then_some(depth));
                continue;
            };
            return Err(self.fault_at(token.start(), cause));
        }
        Ok(())
    }
}

fn parser(document: &Document) -> SparqlParser {
    let own = document.prefixes().iter().map(|(name, iri)| (name.as_str(), iri.as_str()));
    let prefixes = crate::document::STANDARD_PREFIXES.into_iter().chain(own);
    prefixes.fold(SparqlParser::new(), |parser, (name, iri)| {
        parser.clone().with_prefix(name, iri).unwrap_or(parser)
    })
}
