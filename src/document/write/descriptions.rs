//! Quads as RDF/XML, for a fresh file and for what an edit adds.

use super::pending::{Nest, Nests};
use crate::document::fault::{Fault, FileResult};
use crate::document::lexical::{is_name, is_name_part, is_name_start, split_direction};
use crate::document::read::rdf_xml::is_syntax_name;
use crate::document::relative::Place;
use crate::document::table::{Quad, Triple};
use crate::document::{ITS, RDF, terms};
use crate::model::{Term, TermRef, Terms, vocab};

/// Writes node elements and property elements. Oxigraph's writer is not used, because it makes tags of
/// class IRIs that are no XML names, and loses carriage returns.
#[derive(Clone, Copy)]
pub(super) struct XmlWriter<'a> {
    pub terms: &'a Terms,
    /// The namespaces in scope.
    pub prefixes: &'a [(String, String)],
    pub place: Place<'a>,
    /// The prefix of RDF's namespace.
    pub rdf: &'a str,
    /// The attribute that declares that prefix, if it is not in scope.
    pub declaration: &'a str,
    /// That of a node at the top level, and what each level adds.
    pub indent: &'a str,
    pub step: &'a str,
    pub nests: &'a Nests,
    /// Whether a class becomes the name of the element where it can.
    pub has_typed_nodes: bool,
    /// The nodes that get an `rdf:ID` where they can.
    pub takes_id: &'a dyn Fn(Term) -> bool,
    pub has_blank_lines: bool,
    pub newline: &'a str,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
    /// The `xml:lang` that is in force, and whether an `its:dir` is.
    pub language: &'a str,
    pub has_direction: bool,
    /// The terms of an edited file. Its labels are kept even where they are no XML names.
    pub labels: Option<&'a Terms>,
}

impl<'a> XmlWriter<'a> {
    /// For a file that is written afresh.
    pub fn plain(terms: &'a Terms, place: Place<'a>, nests: &'a Nests) -> Self {
        Self {
            terms,
            prefixes: &[],
            place,
            rdf: "rdf",
            declaration: "",
            indent: "    ",
            step: "    ",
            nests,
            has_typed_nodes: false,
            takes_id: &|_| false,
            has_blank_lines: false,
            newline: "\n",
            unicode: true,
            language: "",
            has_direction: false,
            labels: None,
        }
    }

    /// Whole lines for the top level. The quads of a subject must stand together.
    pub fn descriptions(&self, quads: &[Quad]) -> FileResult<String> {
        let (mut text, paragraph) = (String::new(), if self.has_blank_lines { self.newline } else { "" });
        for group in quads.chunk_by(|a, b| a.triple[0] == b.triple[0]) {
            let node = self.node(group[0].triple[0], group, Some(self.indent))?;
            text.extend([paragraph, self.indent, &node, self.newline]);
        }
        Ok(text)
    }

    /// `indent` is that of its line. Without one, all stands in one line.
    fn node(&self, subject: Term, quads: &[Quad], indent: Option<&str>) -> FileResult<String> {
        let Self { rdf, declaration, .. } = *self;
        let as_tag = |(at, quad): (usize, &Quad)| {
            (self.has_typed_nodes && quad.triple[1] == vocab::RDF_TYPE)
                .then(|| Some((at, self.class_tag(quad.triple[2])?)))?
        };
        let (typing, tag) = quads.iter().enumerate().find_map(as_tag).unzip();
        let short = (typing.is_some() && (self.takes_id)(subject))
            .then(|| self.place.spell(self.terms.text(subject)));
        let name = match short.as_deref().and_then(|short| short.strip_prefix('#')).filter(|id| is_name(id)) {
            Some(id) => format!(" {rdf}:ID=\"{}\"", self.escaped(id)?),
            None if self.nests.is_root(subject) || self.nests.get(subject).is_some() => String::new(),
            None => format!(" {}", self.reference("about", subject)?),
        };
        let (inner, stated) = (
            Self { declaration: "", ..*self },
            quads.iter().enumerate().filter(|&(at, _)| Some(at) != typing),
        );
        let tag = tag.unwrap_or_else(|| format!("{rdf}:Description"));
        self.parent(&tag, &[declaration, &name].concat(), stated, indent, |(_, quad), indent| {
            inner.property(quad.triple, indent)
        })
    }

    /// An element with a child for each item.
    fn parent<T>(
        &self,
        tag: &str,
        attributes: &str,
        items: impl IntoIterator<Item = T>,
        indent: Option<&str>,
        child: impl Fn(T, Option<&str>) -> FileResult<String>,
    ) -> FileResult<String> {
        let deeper = indent.map(|indent| [indent, self.step].concat());
        let [inner, outer] = [deeper.as_deref(), indent]
            .map(|indent| indent.map(|indent| [self.newline, indent].concat()).unwrap_or_default());
        let children: Vec<_> =
            items.into_iter().map(|item| child(item, deeper.as_deref())).collect::<FileResult<_>>()?;
        Ok(match children.is_empty() {
            true => format!("<{tag}{attributes}/>"),
            false => format!("<{tag}{attributes}>{inner}{}{outer}</{tag}>", children.join(&inner)),
        })
    }

    /// The name of an IRI by a namespace in scope.
    fn qualified(&self, iri: &str) -> Option<String> {
        let fits = |local: &&str| is_name(local) && (self.unicode || local.is_ascii());
        let (name, local) = self
            .prefixes
            .iter()
            .find_map(|(name, space)| Some((name, iri.strip_prefix(space).filter(fits)?)))?;
        Some(if name.is_empty() { local.into() } else { format!("{name}:{local}") })
    }

    /// The name of a node element that states this class.
    pub fn class_tag(&self, class: Term) -> Option<String> {
        let iri = self.terms.is_iri(class).then(|| self.terms.text(class))?;
        self.qualified(iri).filter(|_| {
            !iri.strip_prefix(RDF).is_some_and(|name| is_syntax_name(name) || name == "Description")
        })
    }

    fn reference(&self, attribute: &str, node: Term) -> FileResult<String> {
        Ok(match self.terms.get(node) {
            blank @ TermRef::Blank(label)
                if is_name(label) || self.labels.is_some_and(|own| own.find(blank).is_some()) =>
            {
                format!("{}:nodeID=\"{}\"", self.rdf, self.escaped(label)?)
            }
            TermRef::Blank(_) => format!("{}:nodeID=\"{}\"", self.rdf, terms::label(self.terms, node)),
            _ => format!(
                "{}:{attribute}=\"{}\"",
                self.rdf,
                self.escaped(&self.place.spell(self.terms.text(node)))?
            ),
        })
    }

    /// `indent` is as for a node.
    pub fn property(&self, [_, predicate, object]: Triple, indent: Option<&str>) -> FileResult<String> {
        let iri = self.terms.text(predicate);
        let no_tag = || Fault::Unfit(format!("RDF/XML has no tag for the property <{iri}>"));
        if iri.strip_prefix(RDF).is_some_and(is_syntax_name) {
            return Err(no_tag());
        }
        let known = self.qualified(iri);
        // This element may change the default namespace for those within it.
        let prefixed = known
            .is_none()
            .then(|| Vec::from_iter(self.prefixes.iter().filter(|(name, _)| !name.is_empty()).cloned()));
        let inner =
            XmlWriter { prefixes: prefixed.as_deref().unwrap_or(self.prefixes), declaration: "", ..*self };
        let (tag, declaration) = match known {
            Some(tag) => (tag, String::new()),
            None => {
                let local =
                    iri[iri.trim_end_matches(is_name_part).len()..].trim_start_matches(|c| !is_name_start(c));
                if local.is_empty() {
                    return Err(no_tag());
                }
                let spelt = self.place.spell(iri);
                let space = spelt.strip_suffix(local).unwrap_or(&iri[..iri.len() - local.len()]);
                (local.to_owned(), format!(" xmlns=\"{}\"", self.escaped(space)?))
            }
        };
        let (rdf, declaration) = (self.rdf, declaration + self.declaration);
        let (attribute, text) = match self.terms.get(object) {
            TermRef::Typed(text, vocab::XSD_STRING) if !self.language.is_empty() => {
                (" xml:lang=\"\"".into(), text)
            }
            TermRef::Typed(text, vocab::XSD_STRING) => (String::new(), text),
            TermRef::Typed(text, datatype) => (format!(" {}", self.reference("datatype", datatype)?), text),
            TermRef::Tagged(text, tag) if tag == self.language && !self.has_direction => {
                (String::new(), text)
            }
            TermRef::Tagged(text, language) => (self.language(language)?, text),
            TermRef::Triple(triple) => {
                let (subject, inner) = (self.reference("about", triple[0])?, inner.property(triple, None)?);
                return Ok(format!(
                    "<{tag}{declaration} {rdf}:version=\"1.2\" {rdf}:parseType=\"Triple\">\
                     <{rdf}:Description {subject}>{inner}</{rdf}:Description></{tag}>"
                ));
            }
            TermRef::Blank(_) if let Some(nest) = self.nests.get(object) => {
                let (attributes, nodes) = match nest {
                    Nest::Description(_) => (declaration, &[object][..]),
                    Nest::List(members) => {
                        (format!("{declaration} {rdf}:parseType=\"Collection\""), &members[..])
                    }
                };
                return self
                    .parent(&tag, &attributes, nodes, indent, |&node, indent| inner.member(node, indent));
            }
            _ => return Ok(format!("<{tag}{declaration} {}/>", self.reference("resource", object)?)),
        };
        Ok(format!("<{tag}{declaration}{attribute}>{}</{tag}>", self.escaped(text)?))
    }

    /// A node element within a property element.
    fn member(&self, node: Term, indent: Option<&str>) -> FileResult<String> {
        match self.nests.get(node) {
            Some(Nest::Description(quads)) => self.node(node, quads, indent),
            _ => self.node(node, &[], indent),
        }
    }

    /// The attributes for a language tag and its base direction.
    fn language(&self, tag: &str) -> FileResult<String> {
        let (language, direction) = split_direction(tag);
        let mut attributes = format!(" xml:lang=\"{}\"", self.escaped(language)?);
        if direction.is_some() || self.has_direction {
            let (rdf, direction) = (self.rdf, direction.unwrap_or_default());
            attributes += &format!(" {rdf}:version=\"1.2\" xmlns:its=\"{ITS}\" its:dir=\"{direction}\"");
        }
        Ok(attributes)
    }

    pub fn escaped(&self, text: &str) -> FileResult<String> {
        let mut escaped = String::new();
        for c in text.chars() {
            match c {
                '&' => escaped += "&amp;",
                '<' => escaped += "&lt;",
                '>' => escaped += "&gt;",
                '"' => escaped += "&quot;",
                '\n' => escaped += self.newline,
                '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {
                    return Err(Fault::Unfit(format!("XML cannot hold the character {c:?} of a literal")));
                }
                _ if c == '\r' || !c.is_ascii() && !self.unicode => {
                    escaped += &format!("&#{};", u32::from(c))
                }
                _ => escaped.push(c),
            }
        }
        Ok(escaped)
    }
}
