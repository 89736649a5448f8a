//! Rewrites SPARQL 1.2 as SPARQL 1.1. It follows only the brackets and the triples; the parser checks the rest.
//!
//! | A triple term | Becomes |
//! |---|---|
//! | That is constant | The IRI that encodes it |
//! | In a pattern | A blank node with the predicates of `PARTS` |
//! | In a template | A variable, which is bound after the pattern |
//! | In an expression | A call of `TRIPLE` |

use std::sync::LazyLock;

use regex::{Match, Regex};

use super::{DEPTH, PARTS, encoded, functions, private_tag};
use crate::document::Document;
use crate::model::Term;
use crate::model::vocab::{self, RDF_FIRST, RDF_NIL, RDF_REIFIES, RDF_REST, RDF_TYPE};

/// A refusal is an offset in the text and a cause.
type Lowered<T> = Result<T, (usize, String)>;

/// Marks the place of a constant in the output until all are read. No token has it outside a string.
const MARK: char = '\u{1}';

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let name = r"(?:[A-Za-z0-9_:%[^\x00-\x7f]-]|\\.)";
    let tokens = [
        r"#[^\r\n]*",
        r#""""(?s:\\.|[^\\])*?""""#,
        r"'''(?s:\\.|[^\\])*?'''",
        r#""(?:\\.|[^\\"\r\n])*""#,
        r"'(?:\\.|[^\\'\r\n])*'",
        r"<<\(|\)>>|\{\||\|\}|\^\^",
        // With two `<` it is a comparison and an IRI.
        r#"<?<[^<>"{}|^`?\x00-\x20][^<>"{}|^`\x00-\x20]*>|<>"#,
        r"<<|>>",
        r"[?$][A-Za-z0-9_[^\x00-\x7f]]+",
        r"@[A-Za-z0-9-]+",
        r"[+-]?(?:[0-9]+\.?[0-9]*[eE][+-]?[0-9]+|[0-9]*\.[0-9]+(?:[eE][+-]?[0-9]+)?|[0-9]+)",
        &format!(r"[A-Za-z_:[^\x00-\x7f]](?:\.*{name})*"),
        r"\S",
    ];
    Regex::new(&tokens.join("|")).expect("a valid pattern")
});

/// The tokens other than comments, with names and numbers whole.
pub(in crate::sparql) fn exact_tokens(text: &str) -> impl Iterator<Item = Match<'_>> {
    TOKEN.find_iter(text).filter(|token| !token.as_str().starts_with('#'))
}

/// None if the text has nothing of SPARQL 1.2.
pub(in crate::sparql) fn lower(text: &str, document: &Document) -> Lowered<Option<String>> {
    let tokens = || exact_tokens(text);
    let is_new = |word: &str| {
        matches!(word, "<<(" | "<<" | "{|" | "~")
            || word.starts_with('@') && word.contains("--")
            || word.eq_ignore_ascii_case("VERSION")
            || functions::named(word).is_some()
    };
    if !tokens().any(|token| is_new(token.as_str())) {
        return Ok(None);
    }
    let mut lowering = Lowering { text, tokens: tokens().collect(), ..Lowering::default() };
    lowering.clauses()?;
    if lowering.at < lowering.tokens.len() {
        return Err(lowering.unexpected());
    }
    let spellings = document
        .spell_objects(&lowering.turtle)
        .map_err(|(count, cause)| (lowering.constants.get(count).copied().unwrap_or(0), cause))?;
    let mut pieces = lowering.out.split(MARK);
    let mut whole = pieces.next().unwrap_or_default().to_owned();
    while let Some((number, rest)) = pieces.next().zip(pieces.next()) {
        let spelling = number.parse().ok().and_then(|number: usize| spellings.get(number));
        whole.extend([&encoded(spelling.map_or("", |spelling| spelling)).to_string(), rest]);
    }
    Ok(Some(whole))
}

#[derive(Clone)]
enum Node {
    /// An IRI, a literal or a path, as it is written.
    Constant(String),
    Variable(String),
    Blank(String),
    /// With where it starts.
    Triple(Box<[Node; 3]>, usize),
}

impl Node {
    fn of(term: Term) -> Self {
        Self::Constant(format!("<{}>", vocab::iri(term)))
    }

    fn has(&self, test: fn(&Self) -> bool) -> bool {
        test(self) || matches!(self, Self::Triple(parts, _) if parts.iter().any(|part| part.has(test)))
    }

    fn in_turtle(&self) -> String {
        match self {
            Self::Constant(text) | Self::Variable(text) | Self::Blank(text) => text.clone(),
            Self::Triple(parts, _) => format!("<<( {} )>>", parts.each_ref().map(Self::in_turtle).join(" ")),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Pattern,
    Expression,
    Template { deletes: bool },
    Data { deletes: bool },
}

#[derive(Default)]
struct Lowering<'t> {
    text: &'t str,
    tokens: Vec<Match<'t>>,
    /// The position of the next token.
    at: usize,
    depth: usize,
    out: String,
    /// The declarations, and a statement for each constant triple term.
    turtle: String,
    /// Where each of those terms starts.
    constants: Vec<usize>,
    /// The triples of the statement at hand.
    triples: Vec<[Node; 3]>,
    /// The `BIND` clauses that the latest templates need.
    binds: Vec<String>,
    /// Whether a triple term of the template has a blank node, so that all must be variables.
    binds_blanks: bool,
    names: usize,
}

impl<'t> Lowering<'t> {
    fn peek(&self) -> &'t str {
        self.tokens.get(self.at).map_or("", Match::as_str)
    }

    fn offset(&self) -> usize {
        self.tokens.get(self.at).map_or(self.text.trim_end().len(), Match::start)
    }

    fn is(&self, position: usize, keywords: &[&str]) -> bool {
        let word = self.tokens.get(position).map_or("", Match::as_str);
        keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
    }

    fn unexpected(&self) -> (usize, String) {
        match self.peek() {
            "" => (self.offset(), "syntax error at the end".into()),
            word => (self.offset(), format!("syntax error at `{word:.30}`")),
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, token: &str) -> Lowered<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    /// The text from the end of the token before `from` to the end of the last one taken.
    fn since(&self, from: usize) -> &'t str {
        let end = |position: usize| position.checked_sub(1).map_or(0, |last| self.tokens[last].end());
        &self.text[end(from)..end(self.at)]
    }

    /// Passes the next token on, with the space before it.
    fn copy(&mut self) -> Lowered<()> {
        let word = Some(self.peek()).filter(|word| !word.is_empty()).ok_or_else(|| self.unexpected())?;
        self.at += 1;
        let with_space = self.since(self.at - 1);
        self.out.push_str(&with_space[..with_space.len() - word.len()].replace(MARK, " "));
        match functions::named(word) {
            Some(function) => self.out.push_str(&format!(" {function}")),
            None => self.out.push_str(&in_sparql_11(word)),
        }
        Ok(())
    }

    /// Keeps the numbers of the lines after tokens that are not copied.
    fn keep_lines(&mut self, from: usize) {
        self.out.extend(self.since(from).matches('\n').chain([" "]));
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth == DEPTH {
            return Err((self.offset(), format!("brackets nest deeper than the limit of {DEPTH}")));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// A whole text, or a subquery up to its closing brace.
    fn clauses(&mut self) -> Lowered<()> {
        while !matches!(self.peek(), "" | "}") {
            let (start, before) = (self.at, |by: usize| self.at.wrapping_sub(by));
            let deletes = self.is(before(1), &["DELETE"]) || self.is(before(2), &["DELETE"]);
            let has_template = self.is(before(1), &["DELETE", "INSERT", "CONSTRUCT"]);
            match self.peek() {
                "(" => self.expression()?,
                "{" if self.is(before(1), &["DATA"]) => self.group(Place::Data { deletes })?,
                "{" if has_template => self.template(deletes)?,
                "{" => self.pattern()?,
                _ if has_template && self.is(start, &["WHERE"]) => {
                    self.at += 1;
                    self.template(deletes)?;
                    self.at = start;
                    self.copy()?;
                }
                _ if self.is(start, &["VALUES"]) => self.values()?,
                _ if self.is(start, &["VERSION"])
                    && self
                        .tokens
                        .get(start + 1)
                        .is_some_and(|next| next.as_str().starts_with(['"', '\''])) =>
                {
                    self.at += 2;
                    self.keep_lines(start);
                }
                _ if self.is(start, &["PREFIX", "BASE"]) => {
                    (0..if self.is(start, &["BASE"]) { 2 } else { 3 }).try_for_each(|_| self.copy())?;
                    self.turtle.extend([self.since(start), "\n"]);
                }
                _ => self.copy()?,
            }
        }
        Ok(())
    }

    fn template(&mut self, deletes: bool) -> Lowered<()> {
        let (start, written, bound) = (self.at, self.out.len(), self.binds.len());
        self.group(Place::Template { deletes })?;
        if self.binds_blanks {
            self.at = start;
            self.out.truncate(written);
            self.binds.truncate(bound);
            self.group(Place::Template { deletes })?;
            self.binds_blanks = false;
        }
        Ok(())
    }

    /// The pattern of a query or an operation.
    fn pattern(&mut self) -> Lowered<()> {
        let binds = std::mem::take(&mut self.binds).join(" ");
        let (open, close) = if binds.is_empty() { ("", "") } else { (" {", " }") };
        self.out.push_str(open);
        self.group(Place::Pattern)?;
        self.out.extend([&binds, close]);
        Ok(())
    }

    fn group(&mut self, place: Place) -> Lowered<()> {
        if self.peek() != "{" {
            return Err(self.unexpected());
        }
        self.copy()?;
        self.nested(|this| {
            while this.peek() != "}" {
                this.member(place)?;
            }
            Ok(())
        })?;
        self.copy()
    }

    fn member(&mut self, place: Place) -> Lowered<()> {
        match self.peek() {
            "{" => self.group(place),
            "." => self.copy(),
            _ if self.is(self.at, &["OPTIONAL", "UNION", "MINUS", "LATERAL"]) => self.copy(),
            _ if self.is(self.at, &["SELECT"]) => self.clauses(),
            _ if self.is(self.at, &["VALUES"]) => self.values(),
            _ if self.is(self.at, &["FILTER", "BIND", "GRAPH", "SERVICE"]) => {
                while !matches!(self.peek(), "(" | "{") {
                    self.copy()?;
                }
                if self.peek() == "(" { self.expression() } else { self.group(place) }
            }
            _ => self.statement(place),
        }
    }

    fn values(&mut self) -> Lowered<()> {
        while self.peek() != "}" {
            self.copy_or_lower(Place::Data { deletes: true })?;
        }
        self.copy()
    }

    fn expression(&mut self) -> Lowered<()> {
        self.copy()?;
        self.nested(|this| {
            loop {
                match this.peek() {
                    ")" => return this.copy(),
                    "(" => this.expression()?,
                    "{" => this.group(Place::Pattern)?,
                    _ => this.copy_or_lower(Place::Expression)?,
                }
            }
        })
    }

    fn copy_or_lower(&mut self, place: Place) -> Lowered<()> {
        if self.peek() != "<<(" {
            return self.copy();
        }
        let (start, node) = (self.at, self.node()?);
        let text = self.spell(&node, place)?;
        if !self.triples.is_empty() {
            return Err((self.tokens[start].start(), "a triple term can hold only single terms".into()));
        }
        self.keep_lines(start);
        self.out.push_str(&text);
        Ok(())
    }

    /// Writes a subject with all that is said of it as single triples.
    fn statement(&mut self, place: Place) -> Lowered<()> {
        let (start, subject) = (self.at, self.node()?);
        if matches!(subject, Node::Triple(..)) && place != Place::Pattern {
            return Err((self.tokens[start].start(), "a triple term can only be an object".into()));
        }
        if self.triples.is_empty() || !self.ends_list() {
            self.properties(&subject)?;
        }
        let is_unnamed =
            |[reifier, _, term]: &[Node; 3]| matches!((reifier, term), (Node::Blank(_), Node::Triple(..)));
        if matches!(place, Place::Template { deletes: true } | Place::Data { deletes: true })
            && self.triples.iter().any(is_unnamed)
        {
            return Err((
                self.tokens[start].start(),
                "a reifier without a name is a blank node, which DELETE cannot have; \
                 match it with a variable, as in DELETE { ?r :since ?year } WHERE { << :s :p :o ~ ?r >> :since ?year }"
                    .into(),
            ));
        }
        self.keep_lines(start);
        for (position, triple) in std::mem::take(&mut self.triples).iter().enumerate() {
            let parts = triple.iter().map(|node| self.spell(node, place)).collect::<Lowered<Vec<_>>>()?;
            self.out.extend([if position > 0 { " . " } else { "" }, &parts.join(" ")]);
        }
        self.out.push(' ');
        if self.ends_list() { Ok(()) } else { Err(self.unexpected()) }
    }

    /// Whether no predicate can stand next.
    fn ends_list(&self) -> bool {
        let word = self.peek();
        matches!(word, "." | "}" | "]" | "|}" | "{")
            || word != "a" && !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphabetic())
    }

    fn properties(&mut self, subject: &Node) -> Lowered<()> {
        loop {
            let verb = self.verb()?;
            self.object(subject, &verb)?;
            while self.eat(",") {
                self.object(subject, &verb)?;
            }
            let continues = self.peek() == ";";
            while self.eat(";") {}
            if !continues || self.ends_list() {
                return Ok(());
            }
        }
    }

    /// A variable or a path.
    fn verb(&mut self) -> Lowered<Node> {
        if self.peek().len() > 1 && self.peek().starts_with(['?', '$']) {
            return self.node();
        }
        let (start, mut open) = (self.at, 0_usize);
        loop {
            let word = self.peek();
            let is_name = word == "a" || word.contains(':') || word.starts_with('<') && word.ends_with('>');
            open = match word {
                "(" => open + 1,
                ")" if open > 0 => open - 1,
                "/" | "|" | "^" | "!" | "?" | "*" | "+" => open,
                _ if is_name && !word.starts_with(['"', '\'']) => open,
                _ => return Err(self.unexpected()),
            };
            self.at += 1;
            let is_whole = open == 0 && (is_name || matches!(word, ")" | "?" | "*" | "+"));
            if is_whole && !matches!(self.peek(), "/" | "|" | "?" | "*" | "+") {
                break;
            }
        }
        Ok(match self.tokens[start..self.at].iter().map(Match::as_str).collect::<Vec<_>>()[..] {
            ["a"] => Node::of(RDF_TYPE),
            ref words => Node::Constant(words.join(" ")),
        })
    }

    fn object(&mut self, subject: &Node, verb: &Node) -> Lowered<()> {
        let triple = [subject.clone(), verb.clone(), self.node()?];
        self.triples.push(triple.clone());
        while matches!(self.peek(), "~" | "{|") {
            let reifier = self.reifier(triple.clone(), self.offset())?;
            if self.eat("{|") {
                self.nested(|this| this.properties(&reifier))?;
                self.expect("|}")?;
            }
        }
        Ok(())
    }

    /// Reads any `~` and the name after it.
    fn reifier(&mut self, triple: [Node; 3], offset: usize) -> Lowered<Node> {
        let is_named =
            self.eat("~") && !self.ends_list() && !matches!(self.peek(), "~" | "{|" | ">>" | "," | ";");
        let reifier = if is_named { self.node()? } else { self.fresh() };
        self.triples.push([reifier.clone(), Node::of(RDF_REIFIES), Node::Triple(Box::new(triple), offset)]);
        Ok(reifier)
    }

    fn fresh(&mut self) -> Node {
        self.names += 1;
        Node::Blank(format!("_:unassert_{}", self.names))
    }

    fn node(&mut self) -> Lowered<Node> {
        let (word, offset) = (self.peek(), self.offset());
        let is_term = word.len() > 1 && !matches!(word, ")>>" | ">>" | "{|" | "|}" | "^^")
            || word.starts_with(|c: char| c.is_ascii_digit() || ":[(".contains(c));
        if !is_term {
            return Err(self.unexpected());
        }
        self.at += 1;
        match word {
            "[" | "(" | "<<" | "<<(" => self.nested(|this| this.compound(word, offset)),
            _ if word.starts_with(['?', '$']) => Ok(Node::Variable(word.into())),
            _ if word.starts_with("_:") => Ok(Node::Blank(word.into())),
            _ => {
                let is_string = word.starts_with(['"', '\'']);
                let suffix = if self.peek() == "^^" { 2 } else { usize::from(self.peek().starts_with('@')) };
                let rest = self.tokens[self.at..].iter().take(if is_string { suffix } else { 0 });
                let words: Vec<_> = [word].into_iter().chain(rest.map(Match::as_str)).collect();
                self.at += words.len() - 1;
                Ok(Node::Constant(words.concat()))
            }
        }
    }

    /// What follows an opening bracket.
    fn compound(&mut self, opening: &str, offset: usize) -> Lowered<Node> {
        match opening {
            "[" => {
                let node = self.fresh();
                if self.peek() != "]" {
                    self.properties(&node)?;
                }
                self.expect("]").map(|()| node)
            }
            "(" => {
                let mut members = Vec::new();
                while !self.eat(")") {
                    members.push(self.node()?);
                }
                Ok(members.into_iter().rfold(Node::of(RDF_NIL), |rest, member| {
                    let cell = self.fresh();
                    self.triples.extend(
                        [(RDF_FIRST, member), (RDF_REST, rest)]
                            .map(|(link, to)| [cell.clone(), Node::of(link), to]),
                    );
                    cell
                }))
            }
            "<<" => {
                let triple = [self.node()?, self.verb()?, self.node()?];
                let reifier = self.reifier(triple, offset)?;
                self.expect(">>").map(|()| reifier)
            }
            _ => {
                let triple = [self.node()?, self.verb()?, self.node()?];
                self.expect(")>>").map(|()| Node::Triple(Box::new(triple), offset))
            }
        }
    }

    fn spell(&mut self, node: &Node, place: Place) -> Lowered<String> {
        let (parts, offset) = match node {
            Node::Blank(label) if self.binds_blanks => {
                let variable = format!("?unassert_{}", data_encoding::HEXLOWER.encode(label.as_bytes()));
                let bind = format!("BIND(BNODE() AS {variable})");
                self.binds.extend((!self.binds.contains(&bind)).then_some(bind));
                return Ok(variable);
            }
            Node::Constant(text) => return Ok(in_sparql_11(text)),
            Node::Variable(text) | Node::Blank(text) => return Ok(text.clone()),
            Node::Triple(parts, offset) => (parts, *offset),
        };
        let has_blank = node.has(|node| matches!(node, Node::Blank(_)));
        let has_variable = node.has(|node| matches!(node, Node::Variable(_)));
        match place {
            Place::Template { deletes: true } | Place::Data { deletes: true } | Place::Expression
                if has_blank =>
            {
                return Err((
                    offset,
                    "this triple term cannot have a blank node; match it with a variable".into(),
                ));
            }
            Place::Data { .. } if has_variable => return Err((offset, "data cannot have variables".into())),
            _ if matches!(place, Place::Data { .. }) || !has_blank && !has_variable => {
                self.turtle.push_str(&format!("[] a {} .\n", node.in_turtle()));
                self.constants.push(offset);
                return Ok(format!(" {MARK}{}{MARK} ", self.constants.len() - 1));
            }
            _ => self.binds_blanks |= has_blank && place != Place::Pattern,
        }
        let texts = parts.iter().map(|part| self.spell(part, place)).collect::<Lowered<Vec<_>>>()?;
        let call = format!("{}({})", functions::iri("TRIPLE"), texts.join(", "));
        Ok(match place {
            Place::Pattern => {
                let pairs =
                    PARTS.iter().zip(&texts).map(|(&link, part)| format!("<{}> {part}", vocab::iri(link)));
                format!("[ {} ]", pairs.collect::<Vec<_>>().join(" ; "))
            }
            Place::Expression => call,
            _ => {
                self.names += 1;
                self.binds.push(format!("BIND({call} AS ?unassert_term{})", self.names));
                format!("?unassert_term{}", self.names)
            }
        })
    }
}

/// A token or a literal, with the direction of its tag as a private subtag.
fn in_sparql_11(text: &str) -> String {
    match text.rsplit_once('@').filter(|(before, _)| before.is_empty() || before.ends_with(['"', '\''])) {
        Some((before, tag)) => format!("{before}@{}", private_tag(tag)),
        None => text.into(),
    }
    .replace(MARK, "\\u0001")
}
