//! What is refused before parsing. The checks look at tokens, because the parser keeps no positions.

use std::sync::LazyLock;

use regex::{Match, Regex};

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
        r"[?$][A-Za-z0-9_[^\x00-\x7f]]+",
        r"@?(?:[A-Za-z0-9_:%[^\x00-\x7f]]|\\.)+(?:[-.]+(?:[A-Za-z_:%[^\x00-\x7f]]|\\.)(?:[A-Za-z0-9_:%[^\x00-\x7f]]|\\.)*)*",
        r"[!-~]",
    ];
    Regex::new(&tokens.join("|")).expect("a valid pattern")
});

/// The tokens other than comments.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = Match<'_>> {
    TOKEN.find_iter(text).filter(|token| !token.as_str().starts_with('#'))
}

/// A refusal is an offset in the text and a cause.
pub(super) fn screen(text: &str) -> Result<(), (usize, String)> {
    let mut scan = Scan::default();
    tokens(text).try_for_each(|token| scan.take(token.as_str()).map_err(|cause| (token.start(), cause)))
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
    fn take(&mut self, word: &'a str) -> Result<(), String> {
        if is_any(word, &["LOAD", "SERVICE"]) {
            return Err(format!(
                "{word} is refused, since a query or update fetches nothing; load a local file beside the knowledge base"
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

    fn punctuate(&mut self, byte: u8) -> Result<(), String> {
        match byte {
            b'(' | b'[' | b'{' => {
                let is_reread = self.previous.contains(&"!") && self.previous[0] != "="
                    || is_any(self.previous[0], &["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"]);
                self.open.push((byte, is_reread));
                if self.open.len() > DEPTH {
                    return Err(format!("brackets nest deeper than the limit of {DEPTH}"));
                } else if is_reread && self.open.iter().filter(|bracket| bracket.1).count() > REREAD_DEPTH {
                    return Err(format!(
                        "!, REGEX, REPLACE, SUBSTR and GROUP_CONCAT nest deeper than the limit of {REREAD_DEPTH}; split the expression with BIND"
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
