//! RDF/XML 1.2, one top-level node at a time. The parser is our own for the reasons that Turtle's is.

mod literal;
mod markup;
mod tags;
mod tokens;
pub(in crate::document) mod tree;

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;
use std::thread;

use oxiri::Iri;

use self::markup::Markup;
pub(in crate::document) use self::markup::declared_prefix;
pub(in crate::document) use self::tags::is_syntax_name;
use self::tags::{Scope, Tag, Tags};
pub(in crate::document) use self::tokens::with_elements_expanded;
use self::tokens::{Read, Start, Token};
use self::tree::{Content, Element, Node, Property, Stating};
use super::irregular::Irregularities;
use super::{Anonymous, Parsed, triple_term, with_deep_stack};
use crate::control::Control;
use crate::document::RDF;
use crate::document::fault::{Fault, FileResult};
use crate::document::table::{Quad, Triple};
use crate::model::{Term, TermRef, Terms, vocab};

pub(super) fn read(text: &str, base: &str, control: &Control) -> FileResult<Parsed> {
    with_deep_stack(|| {
        let text = with_elements_expanded(text)?;
        let (mut parsed, mut irregular) = (Parsed::default(), Irregularities::default());
        parsed.prefixes = thread::scope(|threads| -> FileResult<_> {
            let mut parser = Parser::new(&text, base, &mut parsed.terms, &mut irregular, threads)?;
            parsed.base = Some(parser.base().into());
            while let Some(node) = parser.next()? {
                control.check()?;
                node.triples(&mut |triple| parsed.quads.push(Quad { triple, graph: None }));
            }
            Ok(parser.tags.markup.prefixes)
        })?;
        parsed.warnings = irregular.warnings_in(&text);
        Ok(parsed)
    })
}

/// It recurses on the nesting of the text, so it must run within `with_deep_stack`.
pub(in crate::document) struct Parser<'a> {
    text: &'a str,
    tags: Tags<'a>,
    anonymous: Anonymous,
    /// The `rdf:RDF` element, which a file of a single node may lack. Its end is known after the last node.
    pub root: Option<Element<'a>>,
    /// That single node, until it is given.
    single: Option<Node<'a>>,
    scope: Rc<Scope>,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        base: &str,
        terms: &'a mut Terms,
        irregular: &'a mut Irregularities,
        threads: &'a thread::Scope<'a, '_>,
    ) -> FileResult<Self> {
        let tags = Tags { markup: Markup::new(text, threads)?, terms, irregular, buffer: String::new() };
        let base = Iri::parse_unchecked(base.to_owned());
        let scope = Rc::new(Scope { base, language: String::new(), direction: None, is_rdf_12: false });
        let mut parser =
            Self { text, tags, anonymous: Anonymous::for_text(text), root: None, single: None, scope };
        parser.open().map_err(|(offset, cause)| Fault::at(text, offset, cause))?;
        Ok(parser)
    }

    fn open(&mut self) -> Read<()> {
        let Token::Start(start) = self.tags.markup.next()? else {
            return Err((0, "expected the root element".into()));
        };
        let tag = self.tags.read(start, &self.scope, false)?;
        match tag.name {
            Err("RDF") => (self.root, self.scope) = (Some(tag.element), tag.scope),
            _ => self.single = Some(self.node(tag)?),
        }
        Ok(())
    }

    pub fn next(&mut self) -> FileResult<Option<Node<'a>>> {
        self.next_node().map_err(|(offset, cause)| Fault::at(self.text, offset, cause))
    }

    fn next_node(&mut self) -> Read<Option<Node<'a>>> {
        if self.root.is_some() {
            match self.child()? {
                Ok(start) => return self.child_node(start, &Rc::clone(&self.scope)).map(Some),
                Err(end_tag) => self.root.iter_mut().for_each(|root| root.end_tag = end_tag.clone()),
            }
        }
        match self.single.take() {
            None => self.tags.markup.next().map(|_| None),
            node => Ok(node),
        }
    }

    pub fn terms(&self) -> &Terms {
        self.tags.terms
    }

    /// The base that is in force at the top level.
    pub fn base(&self) -> &str {
        &self.scope.base
    }

    /// The next child of the open element, or else its end tag.
    fn child(&mut self) -> Read<Result<Start<'a>, Range<usize>>> {
        loop {
            match self.tags.markup.next()? {
                Token::Start(start) => return Ok(Ok(start)),
                Token::End(span) => return Ok(Err(span)),
                Token::Text(text, at) => self.ignore(&text, at),
                Token::Remark(_) | Token::Done => {}
            }
        }
    }

    fn ignore(&mut self, text: &str, at: usize) {
        if !text.trim_ascii_start().is_empty() {
            let start = self.text.len() - self.text[at..].trim_ascii_start().len();
            self.tags.irregular.note(
                "the text \"{}\" is no property's value, and is ignored",
                start,
                text.trim(),
            );
        }
    }

    fn child_node(&mut self, start: Start<'a>, scope: &Rc<Scope>) -> Read<Node<'a>> {
        let tag = self.tags.read(start, scope, false)?;
        self.node(tag)
    }

    fn node(&mut self, tag: Tag<'a>) -> Read<Node<'a>> {
        let (at, mut element, scope) = (tag.element.start_tag.start, tag.element, tag.scope);
        if tag.name.is_err_and(|name| name != "Description") {
            return Err((at, format!("<{}> cannot stand for a node", element.name)));
        }
        if tag.naming.is_some() && tag.id.is_some() {
            return Err((at, format!("<{}> names its node twice", element.name)));
        }
        if tag.parse_type.is_some() || tag.datatype.is_some() {
            self.tags.irregular.note(
                "<{}> is a node, so its rdf:parseType or rdf:datatype is ignored",
                at,
                element.name,
            );
        }
        let named = tag.naming.or(tag.id).map(|(_, subject)| subject);
        let subject = named.unwrap_or_else(|| self.anonymous.next(self.tags.terms));
        let properties = self.properties(subject, &scope, &mut element)?;
        let attributes = about(subject, tag.properties);
        Ok(Node {
            element,
            subject,
            is_anonymous: named.is_none(),
            class: tag.name.ok(),
            attributes,
            properties,
        })
    }

    fn properties(
        &mut self,
        subject: Term,
        scope: &Rc<Scope>,
        parent: &mut Element<'a>,
    ) -> Read<Vec<Property<'a>>> {
        let (mut properties, mut members) = (Vec::new(), 0);
        loop {
            let tag = match self.child()? {
                Ok(start) => self.tags.read(start, scope, true)?,
                Err(end_tag) => {
                    parent.end_tag = end_tag;
                    return Ok(properties);
                }
            };
            let predicate = match tag.name {
                Ok(predicate) => predicate,
                Err("li") => {
                    members += 1;
                    self.rdf(&format!("_{members}"))
                }
                Err(_) => {
                    return Err((
                        tag.element.start_tag.start,
                        format!("<{}> is no property", tag.element.name),
                    ));
                }
            };
            properties.push(self.property(tag, subject, predicate)?);
        }
    }

    fn rdf(&mut self, local: &str) -> Term {
        self.tags.terms.iri(&[RDF, local].concat())
    }

    fn property(&mut self, mut tag: Tag<'a>, subject: Term, predicate: Term) -> Read<Property<'a>> {
        let at = tag.element.start_tag.start;
        let (object, content) = match tag.parse_type.take() {
            Some((span, parse_type)) => self.parsed_as(&parse_type, span, &mut tag)?,
            None => self.content(&mut tag)?,
        };
        if tag.naming.is_some() || !tag.properties.is_empty() {
            self.tags.irregular.note(
                "<{}> has content, so the attributes on its object are ignored",
                at,
                tag.element.name,
            );
        }
        let (triple, mut reifying) = ([subject, predicate, object], Vec::new());
        if let Some((span, statement)) = tag.id {
            let [class, parts @ ..] =
                ["Statement", "subject", "predicate", "object"].map(|local| self.rdf(local));
            let pairs = [(vocab::RDF_TYPE, class)].into_iter().chain(parts.into_iter().zip(triple));
            reifying.extend(pairs.map(|(part, value)| (span.clone(), [statement, part, value])));
        }
        for (span, reifier) in tag.reifiers {
            let term = triple_term(self.tags.terms, triple).map_err(|cause| (at, cause))?;
            reifying.push((span, [reifier, vocab::RDF_REIFIES, term]));
        }
        Ok(Property { element: tag.element, triple, is_member: tag.name.is_err(), reifying, content })
    }

    /// It takes the attributes that it uses out of the tag.
    fn content(&mut self, tag: &mut Tag<'a>) -> Read<(Term, Content<'a>)> {
        let (at, mut text) = (tag.element.start_tag.end, Cow::Borrowed(""));
        tag.element.end_tag = loop {
            match self.tags.markup.next()? {
                Token::Text(more, _) if text.is_empty() => text = more,
                Token::Text(more, _) => text.to_mut().push_str(&more),
                Token::Remark(_) | Token::Done => {}
                Token::End(span) => break span,
                Token::Start(start) => {
                    self.ignore(&text, at);
                    let node = self.child_node(start, &tag.scope)?;
                    let second = |start: Start<'_>| {
                        (
                            start.span.start,
                            format!(
                                "<{}> has a second value; each needs an element of its own",
                                tag.element.name
                            ),
                        )
                    };
                    tag.element.end_tag = self.child()?.map(second).map_or_else(Ok, Err)?;
                    return Ok((node.subject, Content::Node(Box::new(node))));
                }
            }
        };
        if tag.naming.is_some()
            || !tag.properties.is_empty() && tag.datatype.is_none() && text.trim_ascii().is_empty()
        {
            self.ignore(&text, at);
            let (naming, named) = tag.naming.take().unzip();
            let object = named.unwrap_or_else(|| self.anonymous.next(self.tags.terms));
            let attributes = about(object, std::mem::take(&mut tag.properties));
            return Ok((object, Content::Empty { naming, attributes }));
        }
        let literal = match tag.datatype {
            Some(datatype) => self.tags.terms.intern(TermRef::Typed(&text, datatype)),
            None => self.tags.text(&text, &tag.scope),
        };
        Ok((literal, Content::Literal))
    }

    fn parsed_as(
        &mut self,
        name: &str,
        parse_type: Range<usize>,
        tag: &mut Tag<'a>,
    ) -> Read<(Term, Content<'a>)> {
        let at = tag.element.start_tag.start;
        match name {
            "Resource" => {
                let object = self.anonymous.next(self.tags.terms);
                let properties = self.properties(object, &tag.scope, &mut tag.element)?;
                Ok((object, Content::Resource { parse_type, properties }))
            }
            "Collection" => {
                let members = self.nodes(tag)?.into_iter();
                let cells: Vec<_> =
                    members.map(|member| (self.anonymous.next(self.tags.terms), member)).collect();
                Ok((cells.first().map_or(vocab::RDF_NIL, |first| first.0), Content::Collection(cells)))
            }
            "Triple" => {
                if !tag.scope.is_rdf_12 {
                    self.tags.irregular.note(
                        "a triple term is read, although rdf:version does not say 1.2",
                        at,
                        "",
                    );
                }
                let mut triples: Vec<Triple> = Vec::new();
                self.nodes(tag)?.iter().for_each(|node| node.triples(&mut |triple| triples.push(triple)));
                let [triple] = triples[..] else {
                    return Err((at, "rdf:parseType=\"Triple\" must hold exactly one triple".into()));
                };
                let term = triple_term(self.tags.terms, triple).map_err(|cause| (at, cause))?;
                let terms = &*self.tags.terms;
                Ok((
                    term,
                    Content::Triple(
                        terms.leaves(term).filter(|&leaf| self.anonymous.has(leaf, terms)).collect(),
                    ),
                ))
            }
            _ => {
                if name != "Literal" {
                    self.tags.irregular.note(
                        "rdf:parseType=\"{}\" is unknown, so its content is one XML literal",
                        at,
                        name,
                    );
                }
                let (text, end_tag) = literal::read(&mut self.tags.markup)?;
                let datatype = self.rdf("XMLLiteral");
                tag.element.end_tag = end_tag;
                Ok((self.tags.terms.intern(TermRef::Typed(&text, datatype)), Content::Literal))
            }
        }
    }

    fn nodes(&mut self, parent: &mut Tag<'a>) -> Read<Vec<Node<'a>>> {
        let mut nodes = Vec::new();
        parent.element.end_tag = loop {
            match self.child()? {
                Ok(start) => nodes.push(self.child_node(start, &parent.scope)?),
                Err(end_tag) => break end_tag,
            }
        };
        Ok(nodes)
    }
}

fn about(subject: Term, attributes: Vec<(Range<usize>, [Term; 2])>) -> Vec<Stating> {
    attributes.into_iter().map(|(span, [predicate, object])| (span, [subject, predicate, object])).collect()
}
