//! Quads as RDF/XML, for a fresh file and for the end of an edited one.

use crate::document::fault::{Fault, FileResult};
use crate::document::lexical::{is_name, is_name_part, is_name_start, split_direction};
use crate::document::read::rdf_xml::is_syntax_name;
use crate::document::relative::Place;
use crate::document::table::Quad;
use crate::document::{ITS, RDF, terms};
use crate::model::{Term, TermRef, Terms, vocab};

/// Writes `rdf:Description` elements. Oxigraph's writer is not used, because it makes tags of
/// class IRIs that are no XML names, and loses carriage returns.
pub(super) struct XmlWriter<'a> {
    pub terms: &'a Terms,
    /// The namespaces in scope.
    pub prefixes: &'a [(String, String)],
    pub place: Place<'a>,
    /// The prefix of RDF's namespace.
    pub rdf: &'a str,
    /// The attribute that declares that prefix, if it is not in scope.
    pub declaration: &'a str,
    pub indent: &'a str,
    pub newline: &'a str,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
    /// Whether the root has `xml:lang`, and `its:dir`.
    pub has_language: bool,
    pub has_direction: bool,
    /// The terms of an edited file. Its labels are kept even where they are no XML names.
    pub labels: Option<&'a Terms>,
}

impl XmlWriter<'_> {
    pub fn descriptions(&self, quads: &[Quad]) -> FileResult<String> {
        let Self { rdf, declaration, indent, newline, .. } = *self;
        let mut text = String::new();
        for group in quads.chunk_by(|a, b| a.triple[0] == b.triple[0]) {
            text += &format!(
                "{indent}<{rdf}:Description{declaration} {}>{newline}",
                self.reference("about", group[0].triple[0])?
            );
            for &Quad { triple: [_, predicate, object], .. } in group {
                text += &format!("{indent}{indent}{}{newline}", self.property(predicate, object, false)?);
            }
            text += &format!("{indent}</{rdf}:Description>{newline}");
        }
        Ok(text)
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

    fn property(&self, predicate: Term, object: Term, is_nested: bool) -> FileResult<String> {
        let iri = self.terms.text(predicate);
        let no_tag = || Fault::Unfit(format!("RDF/XML has no tag for the property <{iri}>"));
        if iri.strip_prefix(RDF).is_some_and(is_syntax_name) {
            return Err(no_tag());
        }
        let known = self
            .prefixes
            .iter()
            // An enclosing element of ours may have changed the default namespace.
            .filter(|(name, _)| !name.is_empty() || !is_nested)
            .find_map(|(name, space)| Some((name, iri.strip_prefix(space).filter(|local| is_name(local))?)));
        let (tag, declaration) = match known {
            Some((name, local)) => {
                (if name.is_empty() { local.into() } else { format!("{name}:{local}") }, String::new())
            }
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
        let (attribute, text) = match self.terms.get(object) {
            TermRef::Typed(text, vocab::XSD_STRING) if self.has_language => (" xml:lang=\"\"".into(), text),
            TermRef::Typed(text, vocab::XSD_STRING) => (String::new(), text),
            TermRef::Typed(text, datatype) => (format!(" {}", self.reference("datatype", datatype)?), text),
            TermRef::Tagged(text, language) => (self.language(language)?, text),
            TermRef::Triple([s, p, o]) => {
                let (rdf, subject, inner) =
                    (self.rdf, self.reference("about", s)?, self.property(p, o, true)?);
                return Ok(format!(
                    "<{tag}{declaration} {rdf}:version=\"1.2\" {rdf}:parseType=\"Triple\">\
                     <{rdf}:Description {subject}>{inner}</{rdf}:Description></{tag}>"
                ));
            }
            _ => return Ok(format!("<{tag}{declaration} {}/>", self.reference("resource", object)?)),
        };
        Ok(format!("<{tag}{declaration}{attribute}>{}</{tag}>", self.escaped(text)?))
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
