//! Turtle and TriG 1.2, one statement at a time.
//!
//! The parser is our own because an edit needs to know where each triple is written, and because
//! oxigraph's reads RDF 1.2 only with a feature with which horned-owl does not compile.

pub(in crate::document) mod lexer;
pub(in crate::document) mod tree;

use oxiri::Iri;

use self::lexer::{Lexer, Read};
use self::tree::{Annotation, Group, Item, Object, Part, Reified, Reifier, Shape, Statement};
use super::irregular::Irregularities;
use super::sorted;
use super::{Anonymous, Parsed, with_deep_stack};
use crate::control::Control;
use crate::document::fault::{Fault, FileResult};
use crate::document::table::{Quad, Triple};
use crate::document::{limits, spelt_with};
use crate::model::{Term, Terms, vocab};

pub(super) fn read(text: &str, base: &str, control: &Control) -> FileResult<Parsed> {
    with_deep_stack(|| {
        let (mut parsed, mut irregular) = (Parsed::default(), Irregularities::default());
        let mut parser = Parser::new(text, base, &mut parsed.terms, &mut irregular);
        while let Some(part) = parser.part()? {
            control.check()?;
            if let Part::Statement(statement) = part {
                parsed.base.get_or_insert_with(|| parser.base().into());
                statement.triples(&mut |triple| parsed.quads.push(Quad { triple, graph: parser.graph }));
            }
        }
        parsed.base.get_or_insert_with(|| parser.base().into());
        parsed.prefixes = parser.prefixes();
        parsed.warnings = irregular.warnings_in(text);
        Ok(parsed)
    })
}

/// The N-Triples spelling of the object of each statement, in a text that may use these prefixes and
/// this base. An error comes with the number of statements before it.
pub(in crate::document) fn spell_objects(
    text: &str,
    prefixes: &[(String, String)],
    base: Option<&str>,
) -> Result<Vec<String>, (usize, String)> {
    const NO_BASE: &str = "unassert-relative:/";
    let (mut terms, mut irregular, mut objects) = (Terms::default(), Irregularities::default(), Vec::new());
    let mut parser = Parser::new(text, base.unwrap_or(NO_BASE), &mut terms, &mut irregular);
    parser.lexer.prefixes.extend(prefixes.iter().map(|(name, iri)| (name.as_str(), iri.clone())));
    while let Some(part) = parser.next_part().map_err(|(_, cause)| (objects.len(), cause))? {
        let Part::Statement(statement) = part else { continue };
        let (object, terms) =
            (statement.groups.first().map(|group| group.objects[0].item.term), &*parser.lexer.terms);
        let spelling = object.map(|object| spelt_with(terms, object, &|node| terms.text(node).into()));
        match spelling.filter(|spelling| !spelling.contains(&format!("<{NO_BASE}"))) {
            Some(spelling) => objects.push(spelling),
            None => return Err((objects.len(), "an IRI is relative without a BASE".into())),
        }
    }
    Ok(objects)
}

/// It recurses on the nesting of the text, so it must run within `with_deep_stack`.
pub(in crate::document) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// The graph of the latest statement.
    pub graph: Option<Term>,
    in_braces: bool,
    anonymous: Anonymous,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, base: &str, terms: &'a mut Terms, irregular: &'a mut Irregularities) -> Self {
        let mut lexer = Lexer::new(text, 0, terms, irregular);
        lexer.base = Some(Iri::parse_unchecked(base.to_owned()));
        Self { lexer, graph: None, in_braces: false, anonymous: Anonymous::for_text(text), depth: 0 }
    }

    /// The base that is in force.
    pub fn base(&self) -> &str {
        self.lexer.base.as_ref().map_or("", Iri::as_str)
    }

    /// The prefixes declared so far.
    pub fn prefixes(&self) -> Vec<(String, String)> {
        sorted(self.lexer.prefixes.iter().map(|(name, iri)| (*name, iri.as_str())))
    }

    pub fn part(&mut self) -> FileResult<Option<Part>> {
        self.lexer.open_string = None;
        self.next_part().map_err(|error| {
            let unclosed =
                self.lexer.open_string.map(|start| (start, "a string lacks its closing quote".into()));
            let ((offset, cause), text) = (unclosed.unwrap_or(error), self.lexer.text);
            let column = 1 + text[..offset].chars().rev().take_while(|&c| c != '\n' && c != '\r').count();
            Fault::at(text, offset, format!("{cause} (column {column})"))
        })
    }

    fn next_part(&mut self) -> Read<Option<Part>> {
        if self.in_braces {
            if self.lexer.eat("}") {
                (self.in_braces, self.graph) = (false, None);
                return Ok(Some(Part::Close));
            }
        } else if self.lexer.peek().is_none() {
            return Ok(None);
        } else if self.directive()? {
            return Ok(Some(Part::Directive));
        } else if self.lexer.peek() == Some(b'{') {
            return self.open(None);
        } else if self.lexer.keyword().eq_ignore_ascii_case("graph") {
            self.lexer.take("graph".len());
            let name = self.name("the name of a graph")?;
            return self.open(Some(name));
        }
        let subject = self.item(false)?;
        let is_simple = matches!(subject.shape, Shape::Simple);
        let is_name = is_simple || matches!(&subject.shape, Shape::Brackets(groups) if groups.is_empty());
        if is_name && !self.in_braces && self.lexer.peek() == Some(b'{') {
            return self.open(Some(subject));
        }
        let stands_alone = !is_simple && matches!(self.lexer.peek(), Some(b'.' | b'}'));
        let groups = if stands_alone { Vec::new() } else { self.groups(subject.term)? };
        let dotted = self.lexer.eat(".");
        if !dotted {
            self.excuse_missing_dot()?;
        }
        Ok(Some(Part::Statement(Statement { subject, groups, dotted })))
    }

    fn excuse_missing_dot(&mut self) -> Read<()> {
        let Lexer { text, end, .. } = self.lexer;
        match self.lexer.peek() {
            Some(b'}') if self.in_braces => {}
            // A file that was cut off seldom ends with a whole line after a whole object.
            None if !self.in_braces && text.ends_with(['\n', '\r']) && !text[..end].ends_with(';') => {
                self.lexer.irregular.note(
                    "the last statement lacks its dot; the file may be truncated",
                    end,
                    "",
                );
            }
            _ => return Err(self.lexer.expected("`.`, `;` or `,`")),
        }
        Ok(())
    }

    fn open(&mut self, name: Option<Item>) -> Read<Option<Part>> {
        self.lexer.expect("{")?;
        (self.in_braces, self.graph) = (true, name.as_ref().map(|name| name.term));
        Ok(Some(Part::Open(name)))
    }

    /// Says whether there was one.
    fn directive(&mut self) -> Read<bool> {
        let (start, lexer) = (self.lexer.at, &mut self.lexer);
        let marked = lexer.rest().strip_prefix('@');
        let keyword = lexer.keyword();
        let known = ["prefix", "base", "version"].into_iter().find(|word| match marked {
            Some(rest) => rest.starts_with(word),
            None => keyword.eq_ignore_ascii_case(word),
        });
        let Some(word) = known else { return Ok(false) };
        lexer.take(usize::from(marked.is_some()) + word.len());
        match word {
            "prefix" => {
                let (name, iri) = (lexer.prefix_name()?, lexer.bracketed()?);
                lexer.prefixes.insert(name, iri.into_owned());
            }
            "base" => lexer.base = Some(Iri::parse_unchecked(lexer.bracketed()?.into_owned())),
            _ => _ = lexer.string()?,
        }
        if lexer.eat(".") != marked.is_some() {
            if lexer.peek().is_none() && marked.is_some() {
                return Err(lexer.expected("`.`"));
            }
            lexer.irregular.note("a directive ends with a dot just if it starts with @", start, "");
        }
        Ok(true)
    }

    fn groups(&mut self, subject: Term) -> Read<Vec<Group>> {
        let mut groups = Vec::new();
        loop {
            let start = self.lexer.at;
            let predicate = self.predicate()?;
            let mut objects = vec![self.object(subject, predicate)?];
            while self.lexer.eat(",") {
                objects.push(self.object(subject, predicate)?);
            }
            groups.push(Group { start, predicate, objects });
            let continues = self.lexer.peek() == Some(b';');
            while self.lexer.eat(";") {}
            if !continues || matches!(self.lexer.peek(), None | Some(b'.' | b']' | b'}' | b'|')) {
                return Ok(groups);
            }
        }
    }

    fn predicate(&mut self) -> Read<Term> {
        if self.lexer.peek() == Some(b'a') && self.lexer.keyword() == "a" {
            self.lexer.take(1);
            return Ok(vocab::RDF_TYPE);
        }
        self.lexer.is_crowded = true;
        let predicate = self.lexer.iri("a predicate");
        self.lexer.is_crowded = false;
        predicate
    }

    fn object(&mut self, subject: Term, predicate: Term) -> Read<Object> {
        let (item, mut annotations) = (self.item(true)?, Vec::new());
        while self.lexer.peek() == Some(b'~') || self.lexer.rest().starts_with("{|") {
            let start = self.lexer.at;
            let reifier = self.reifier([subject, predicate, item.term], start)?;
            let mut groups = Vec::new();
            if self.lexer.eat("{|") {
                groups = self.nested(|parser| parser.groups(reifier.node))?;
                self.lexer.expect("|}")?;
            }
            annotations.push(Annotation { span: start..self.lexer.end, reifier, groups });
        }
        Ok(Object { item, annotations })
    }

    /// `place` is where a `~` would stand.
    fn reifier(&mut self, triple: Triple, place: usize) -> Read<Reifier> {
        let (start, of) = (self.lexer.at, triple_term(&mut self.lexer, triple)?);
        let is_marked = self.lexer.eat("~");
        let ends = |byte: u8| b"~{|}>,;.]".contains(&byte);
        let name = match is_marked && !self.lexer.peek().is_none_or(ends) {
            true => Some(self.name("a reifier")?),
            false => None,
        };
        let is_anonymous = name.as_ref().is_none_or(|name| !matches!(name.shape, Shape::Simple));
        let node = name.map_or_else(|| self.anonymous.next(self.lexer.terms), |name| name.term);
        let span = if is_marked { start..self.lexer.end } else { place..place };
        Ok(Reifier { node, of, span, is_anonymous })
    }

    /// An IRI, a labelled blank node or `[]`.
    fn name(&mut self, what: &str) -> Read<Item> {
        let start = self.lexer.at;
        let (term, shape) = if self.lexer.eat("[") {
            self.lexer.expect("]")?;
            (self.anonymous.next(self.lexer.terms), Shape::Brackets(Vec::new()))
        } else {
            (self.lexer.node(what)?, Shape::Simple)
        };
        Ok(Item { span: start..self.lexer.end, term, shape })
    }

    fn item(&mut self, is_object: bool) -> Read<Item> {
        let start = self.lexer.at;
        let (term, shape) = match self.lexer.rest().as_bytes() {
            [b'[', ..] => self.nested(Self::brackets)?,
            [b'(', ..] => self.nested(Self::list)?,
            [b'<', b'<', b'(', ..] if is_object => self.nested(Self::triple_term)?,
            [b'<', b'<', b'(', ..] => return Err((start, "a triple term can only be an object".into())),
            [b'<', b'<', ..] => self.nested(Self::reified)?,
            [b'"' | b'\'', ..] if is_object => (self.lexer.literal()?, Shape::Simple),
            _ if is_object && let Some(literal) = self.lexer.bare_literal() => (literal, Shape::Simple),
            _ => (self.lexer.node(if is_object { "an object" } else { "a subject" })?, Shape::Simple),
        };
        Ok(Item { span: start..self.lexer.end, term, shape })
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == limits::NODE_DEPTH {
            return Err((self.lexer.at, format!("nests deeper than the limit of {}", self.depth)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn brackets(&mut self) -> Read<(Term, Shape)> {
        self.lexer.take(1);
        let node = self.anonymous.next(self.lexer.terms);
        let groups = if self.lexer.peek() == Some(b']') { Vec::new() } else { self.groups(node)? };
        self.lexer.expect("]")?;
        Ok((node, Shape::Brackets(groups)))
    }

    fn list(&mut self) -> Read<(Term, Shape)> {
        self.lexer.take(1);
        let mut cells = Vec::new();
        while !self.lexer.eat(")") {
            self.lexer.is_crowded = true;
            cells.push((self.anonymous.next(self.lexer.terms), self.item(true)?));
        }
        self.lexer.is_crowded = false;
        Ok(match cells.first() {
            Some(&(head, _)) => (head, Shape::List(cells)),
            None => (vocab::RDF_NIL, Shape::Simple),
        })
    }

    fn triple_term(&mut self) -> Read<(Term, Shape)> {
        self.lexer.take("<<(".len());
        let (triple, ends) = self.quoted(false)?;
        self.lexer.expect(")>>")?;
        Ok((triple_term(&mut self.lexer, triple)?, Shape::TripleTerm(Box::new(ends))))
    }

    fn reified(&mut self) -> Read<(Term, Shape)> {
        self.lexer.take("<<".len());
        let (triple, ends) = self.quoted(true)?;
        let reifier = self.reifier(triple, self.lexer.end)?;
        self.lexer.expect(">>")?;
        Ok((reifier.node, Shape::Reified(Box::new(Reified { ends, reifier }))))
    }

    /// A triple in double angle brackets, with its subject and object.
    fn quoted(&mut self, may_reify: bool) -> Read<(Triple, [Item; 2])> {
        let (subject, predicate, object) = (self.item(false)?, self.predicate()?, self.item(true)?);
        for end in [&subject, &object] {
            let mut states = false;
            match end.shape {
                Shape::Reified(_) if may_reify => {}
                _ => end.triples(&mut |_| states = true),
            }
            if states {
                return Err((end.span.start, "a quoted triple can hold only single terms".into()));
            }
        }
        Ok(([subject.term, predicate, object.term], [subject, object]))
    }
}

pub(super) fn triple_term(lexer: &mut Lexer<'_>, triple: Triple) -> Read<Term> {
    super::triple_term(lexer.terms, triple).map_err(|cause| (lexer.end, cause))
}
