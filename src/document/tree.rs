//! Text in the style of functional syntax, as a tree that knows where its parts stand.

use std::borrow::Cow;
use std::ops::Range;

use super::limits;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Atom<'a> {
    /// A keyword, a prefixed or local name, or a number. Empty before a bare parenthesis.
    Word(&'a str),
    Iri(&'a str),
    /// Text in single quotes.
    Label(Cow<'a, str>),
    /// Text in double quotes, with its language tag or its datatype.
    Literal(Cow<'a, str>, Option<&'a str>, Option<Box<Atom<'a>>>),
}

#[derive(Debug, Clone)]
pub(super) struct Node<'a> {
    pub atom: Atom<'a>,
    /// What stands in the parentheses after the atom, if there are any.
    pub arguments: Option<Vec<Node<'a>>>,
    pub span: Range<usize>,
}

impl<'a> Node<'a> {
    /// The keyword and the arguments of `Keyword(…)`.
    pub fn call(&self) -> Option<(&'a str, &[Node<'a>])> {
        match (&self.atom, &self.arguments) {
            (Atom::Word(keyword), Some(arguments)) => Some((keyword, arguments)),
            _ => None,
        }
    }

    pub fn is_call(&self, keyword: &str) -> bool {
        self.call().is_some_and(|(found, _)| found == keyword)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Has comments.
    File,
    /// Has commas, labels, Turtle's escapes, and any name before a parenthesis.
    Typed,
}

/// A failure is a byte offset and a cause.
pub(super) fn parse(text: &str, dialect: Dialect) -> Result<Vec<Node<'_>>, (usize, String)> {
    let mut parser = Parser { text, at: 0, dialect };
    let nodes = parser.nodes(0).map_err(|cause| (parser.at, cause))?;
    if parser.at < text.len() {
        return Err((parser.at, "a closing parenthesis has no opening one".into()));
    }
    Ok(nodes)
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    dialect: Dialect,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn skip_space(&mut self) {
        let typed = self.dialect == Dialect::Typed;
        self.take_while(|c| c.is_whitespace() || typed && c == ',');
        while !typed && self.eat("#") {
            self.take_while(|c| c != '\n' && c != '\r');
            self.take_while(char::is_whitespace);
        }
    }

    fn nodes(&mut self, depth: usize) -> Result<Vec<Node<'a>>, String> {
        if depth > limits::BRACKET_DEPTH {
            return Err(format!("parentheses nest deeper than the limit of {}", limits::BRACKET_DEPTH));
        }
        let mut nodes = Vec::new();
        loop {
            self.skip_space();
            if self.rest().is_empty() || self.rest().starts_with(')') {
                nodes.shrink_to_fit();
                return Ok(nodes);
            }
            let start = self.at;
            let atom = self.atom()?;
            let mut node = Node { atom, arguments: None, span: start..self.at };
            let keyword =
                matches!(node.atom, Atom::Word(word) if word.bytes().all(|b| b.is_ascii_alphabetic()));
            self.skip_space();
            if (keyword || self.dialect == Dialect::Typed) && self.eat("(") {
                node.arguments = Some(self.nodes(depth + 1)?);
                if !self.eat(")") {
                    return Err("the text ends with a parenthesis unclosed".into());
                }
                node.span.end = self.at;
            }
            nodes.push(node);
        }
    }

    fn atom(&mut self) -> Result<Atom<'a>, String> {
        let typed = self.dialect == Dialect::Typed;
        let quotes: &[(char, char)] =
            if typed { &[('"', '"'), ('“', '”'), ('\'', '\''), ('‘', '’')] } else { &[('"', '"')] };
        let Some(&(open, close)) = quotes.iter().find(|(open, _)| self.rest().starts_with(*open)) else {
            return self.name();
        };
        self.at += open.len_utf8();
        let text = self.quoted(close)?;
        let end = self.at;
        self.skip_space();
        if self.eat("^^") {
            self.skip_space();
            return Ok(Atom::Literal(text, None, Some(Box::new(self.name()?))));
        }
        if self.eat("@") {
            return Ok(Atom::Literal(
                text,
                Some(self.take_while(|c| c.is_ascii_alphanumeric() || c == '-')),
                None,
            ));
        }
        self.at = end;
        Ok(if matches!(open, '"' | '“') { Atom::Literal(text, None, None) } else { Atom::Label(text) })
    }

    fn name(&mut self) -> Result<Atom<'a>, String> {
        if self.eat("<") {
            let iri = self.take_while(|c| c != '>' && c != '\n');
            return if self.eat(">") { Ok(Atom::Iri(iri)) } else { Err("an IRI lacks its closing >".into()) };
        }
        let ends = if self.dialect == Dialect::Typed { "()<\"," } else { "()<\"#" };
        let start = self.at;
        while self.take_while(|c| !c.is_whitespace() && !ends.contains(c)).ends_with('\\') {
            self.at += self.rest().chars().next().map_or(0, char::len_utf8);
        }
        Ok(Atom::Word(&self.text[start..self.at]))
    }

    fn quoted(&mut self, close: char) -> Result<Cow<'a, str>, String> {
        let start = self.at;
        let mut text = Cow::Borrowed(self.take_while(|c| c != close && c != '\\'));
        while self.eat("\\") {
            let escaped = self.escape();
            text.to_mut().push(escaped);
            text.to_mut().push_str(self.take_while(|c| c != close && c != '\\'));
        }
        if self.eat(close.encode_utf8(&mut [0; 4])) {
            return Ok(text);
        }
        self.at = start;
        Err("the text ends with a quotation unclosed".into())
    }

    /// After a backslash. One that starts no escape stands for itself.
    fn escape(&mut self) -> char {
        let rest = self.rest();
        let code = |digits: usize| {
            let value = u32::from_str_radix(rest.get(1..=digits)?, 16).ok()?;
            Some((char::from_u32(value)?, digits + 1))
        };
        let found = match (rest.chars().next(), self.dialect) {
            (Some(c @ ('"' | '\\')), _) | (Some(c @ '\''), Dialect::Typed) => Some((c, 1)),
            (Some('n'), Dialect::Typed) => Some(('\n', 1)),
            (Some('r'), Dialect::Typed) => Some(('\r', 1)),
            (Some('t'), Dialect::Typed) => Some(('\t', 1)),
            (Some('u'), Dialect::Typed) => code(4),
            (Some('U'), Dialect::Typed) => code(8),
            _ => None,
        };
        let (character, length) = found.unwrap_or(('\\', 0));
        self.at += length;
        character
    }
}
