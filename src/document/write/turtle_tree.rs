//! Where the parts of Turtle and TriG statements stand, in text that is known to parse.

use std::ops::Range;

use crate::document::limits;

/// A subject or an object.
pub(super) struct Item {
    pub span: Range<usize>,
    pub shape: Shape,
}

pub(super) enum Shape {
    Simple,
    Brackets(Vec<Group>),
    List(Vec<Item>),
}

/// A predicate with its objects.
pub(super) struct Group {
    pub start: usize,
    /// Never empty.
    pub objects: Vec<Item>,
}

impl Group {
    pub fn span(&self) -> Range<usize> {
        self.start..self.objects.last().map_or(self.start, |last| last.span.end)
    }
}

pub(super) enum Part {
    /// A directive, or the opening or closing of a graph.
    Frame,
    /// The last statement of a graph may lack its dot.
    Statement { subject: Item, groups: Vec<Group>, dotted: bool },
}

/// Its methods give None for text that it cannot follow.
pub(super) struct Scanner<'a> {
    text: &'a str,
    /// The end of the last token taken.
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// Where the next token starts.
    pub fn next_start(&self) -> usize {
        let space = |c: char| c.is_ascii_whitespace() || c == '\u{feff}';
        let mut rest = self.text[self.at..].trim_start_matches(space);
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start_matches(space);
        }
        self.text.len() - rest.len()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.next_start()..]
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        if found {
            self.at = self.next_start() + token.len();
        }
        found
    }

    /// Takes an IRI, a name, a number or a whole literal.
    fn token(&mut self) -> Option<&'a str> {
        let (start, rest) = (self.next_start(), self.rest());
        let quote = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| rest.starts_with(quote));
        self.at = start
            + match quote {
                Some(quote) => quoted_length(rest, quote)?,
                None if rest.starts_with('<') => rest.find('>')? + 1,
                None => Some(word_length(rest)).filter(|&length| length > 0)?,
            };
        if quote.is_some() && self.eat("^^") {
            self.token()?;
        } else if quote.is_some() && self.eat("@") {
            self.at = self.text.len()
                - self.rest().trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-').len();
        }
        Some(&self.text[start..self.at])
    }

    pub fn part(&mut self) -> Option<Part> {
        if self.eat("{") || self.eat("}") {
            return Some(Part::Frame);
        }
        let subject = self.item(0)?;
        let word = &self.text[subject.span.clone()];
        if word.starts_with('@')
            || ["prefix", "base"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
        {
            while !self.token()?.starts_with('<') {}
            self.eat(".");
            return Some(Part::Frame);
        }
        if word.eq_ignore_ascii_case("graph") {
            self.item(0)?;
        }
        if self.eat("{") {
            return Some(Part::Frame);
        }
        let groups = self.groups(0)?;
        Some(Part::Statement { subject, groups, dotted: self.eat(".") })
    }

    fn item(&mut self, depth: usize) -> Option<Item> {
        let start = self.next_start();
        let shape = if depth > limits::XML_DEPTH {
            return None;
        } else if self.eat("[") {
            let groups = self.groups(depth + 1)?;
            self.eat("]").then_some(Shape::Brackets(groups))?
        } else if self.eat("(") {
            let mut members = Vec::new();
            while !self.eat(")") {
                members.push(self.item(depth + 1)?);
            }
            Shape::List(members)
        } else {
            self.token().map(|_| Shape::Simple)?
        };
        Some(Item { span: start..self.at, shape })
    }

    fn groups(&mut self, depth: usize) -> Option<Vec<Group>> {
        let mut groups = Vec::new();
        while !self.rest().starts_with(['.', ']', '}']) {
            let start = self.next_start();
            self.token()?;
            let mut objects = vec![self.item(depth)?];
            while self.eat(",") {
                objects.push(self.item(depth)?);
            }
            groups.push(Group { start, objects });
            while self.eat(";") {}
        }
        Some(groups)
    }
}

fn quoted_length(text: &str, quote: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), quote.len());
    while !bytes.get(at..)?.starts_with(quote.as_bytes()) {
        at += if *bytes.get(at)? == b'\\' { 2 } else { 1 };
    }
    Some(at + quote.len())
}

/// A dot belongs to a word only if more of the word follows it.
fn word_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_number = matches!(bytes.first(), Some(b'0'..=b'9' | b'+' | b'-' | b'.'));
    let (mut at, mut length) = (0, 0);
    while let Some(&byte) = bytes.get(at) {
        let ends = if is_number {
            !b"0123456789+-.eE".contains(&byte)
        } else {
            byte <= b' ' || b"<\"'#;,()[]{}".contains(&byte)
        };
        if ends || byte == b'@' && at > 0 {
            break;
        }
        at += if byte == b'\\' { 2 } else { 1 };
        if byte != b'.' {
            length = at;
        }
    }
    text.floor_char_boundary(length)
}
