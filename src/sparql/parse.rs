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
/// Levels of the constructs whose content the parser reads twice. Each doubles its time.
const REREAD_DEPTH: usize = 12;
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
        let text = self.screened()?;
        parser(document).parse_query(&text).map_err(|error| match parser(document).parse_update(&text) {
            Ok(update) if !update.operations.is_empty() => self.fault("is an update; `update` runs those"),
            _ => self.syntax_error(&text, &error),
        })
    }

    pub(super) fn update(self, document: &Document) -> Result<Update> {
        let text = self.screened()?;
        parser(document).parse_update(&text).map_err(|error| match parser(document).parse_query(&text) {
            Ok(_) => self.fault("is a query; `query` runs those"),
            Err(_) => self.syntax_error(&text, &error),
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
    fn syntax_error(self, parsed: &str, error: &SparqlSyntaxError) -> Error {
        let message = error.to_string();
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
        let offset = offset.min(self.text.trim_end().len());
        let token =
            TOKEN.find_iter(self.text).find(|token| token.end() > offset && !token.as_str().starts_with('#'));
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

    /// The text to parse, with room at its end for the parser to read ahead. The checks look at
    /// tokens, because the parser rewrites `ADD` and keeps no positions.
    fn screened(self) -> Result<String> {
        let mut scan = Scan::default();
        for token in TOKEN.find_iter(self.text).filter(|token| !token.as_str().starts_with('#')) {
            scan.take(token.as_str()).map_err(|cause| self.fault_at(token.start(), cause))?;
        }
        Ok(format!("{}\n{:32}", self.text, ""))
    }
}

/// Among what the parser expects are its reasons for refusing something well formed.
/// It names double negation after every single one.
fn is_sentence(text: &str) -> bool {
    text.starts_with(char::is_uppercase) && text.contains(' ') && !text.starts_with("Double negation")
}

#[derive(Default)]
struct Scan<'a> {
    /// The open brackets, each with whether the parser reads its content twice.
    open: Vec<(u8, bool)>,
    /// The two tokens before this one, the nearer first.
    previous: [&'a str; 2],
    /// The depth at which a template or a block of data is about to open, or has opened.
    data: Option<usize>,
    tokens: usize,
}

fn is_any(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

impl<'a> Scan<'a> {
    fn take(&mut self, word: &'a str) -> std::result::Result<(), String> {
        if is_any(word, &["LOAD", "SERVICE"]) {
            return Err(format!(
                "{word} is refused, since a query or update fetches nothing; add a local file with --with"
            ));
        } else if is_any(word, &["ADD", "CLEAR", "COPY", "CREATE", "DROP", "MOVE"]) {
            return Err(format!(
                "{word} is refused, since whole graphs are not managed; state the triples with DELETE or INSERT"
            ));
        } else if is_any(word, &["DATA", "VALUES"])
            || word == "{" && is_any(self.previous[0], &["DELETE", "INSERT"])
        {
            self.data.get_or_insert(self.open.len());
        }
        // In an expression, what looks like an IRI may be two comparisons.
        if word.len() == 1
            || word.starts_with('<') && self.data.is_none() && matches!(self.open.last(), Some((b'(', _)))
        {
            word.bytes().try_for_each(|byte| self.punctuate(byte))?;
        }
        self.previous = [word, self.previous[0]];
        self.tokens += usize::from(self.data.is_none());
        if self.tokens > TOKENS {
            return Err(format!(
                "a pattern is longer than the limit of {TOKENS} tokens; list data with VALUES or DATA"
            ));
        }
        Ok(())
    }

    fn punctuate(&mut self, byte: u8) -> std::result::Result<(), String> {
        match byte {
            b'(' | b'[' | b'{' => {
                let is_reread = self.previous.contains(&"!") && self.previous[0] != "="
                    || is_any(self.previous[0], &["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"]);
                self.open.push((byte, is_reread));
                if self.open.len() > DEPTH {
                    return Err(format!("brackets nest deeper than the limit of {DEPTH}"));
                } else if is_reread && self.open.iter().filter(|bracket| bracket.1).count() > REREAD_DEPTH {
                    return Err(format!(
                        "!, REGEX, REPLACE and SUBSTR nest deeper than the limit of {REREAD_DEPTH}; split the expression with BIND"
                    ));
                }
            }
            b')' | b']' | b'}' => {
                self.open.pop();
                self.data.take_if(|opened| byte == b'}' && *opened >= self.open.len());
            }
            b';' if self.open.is_empty() => self.tokens = 0,
            _ => {}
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
