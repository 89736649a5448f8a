//! Serialising quads afresh in an RDF syntax, with a file's own prefixes and in a stable order.

use std::io::Write;

use oxjsonld::JsonLdSerializer;
use oxttl::TriGSerializer;
use rustc_hash::FxHashMap;

use crate::document::fault::{Fault, Outcome};
use crate::document::read::xml::{is_name, is_name_part, is_name_start};
use crate::document::syntax::Syntax;
use crate::document::table::{Quad, Quads};
use crate::document::{RDF, STANDARD_PREFIXES, terms};
use crate::model::{Term, TermRef, Terms, vocab};

/// A file's prefixes that every syntax accepts, and the standard ones.
pub(super) fn usable_prefixes(own: &[(String, String)]) -> Vec<(String, String)> {
    let plain = |name: &str| {
        name.is_empty()
            || is_name(name) && !name.ends_with('.') && !name.starts_with('_') && !name.starts_with("xml")
    };
    let standard = |name: &str| STANDARD_PREFIXES.iter().any(|&(other, _)| other == name);
    let usable = own
        .iter()
        .filter(|(name, iri)| plain(name) && !standard(name) && oxiri::Iri::parse(iri.as_str()).is_ok());
    usable.cloned().chain(STANDARD_PREFIXES.map(|(name, iri)| (name.into(), iri.into()))).collect()
}

pub(super) fn write(
    syntax: Syntax,
    quads: &Quads,
    terms: &Terms,
    own: &[(String, String)],
    out: &mut dyn Write,
) -> Outcome<()> {
    let mut first_seen = FxHashMap::default();
    let mut quads: Vec<Quad> = quads.iter().collect();
    quads
        .iter()
        .enumerate()
        .for_each(|(position, quad)| _ = first_seen.entry(quad.triple[0]).or_insert(position));
    quads.sort_by_cached_key(|quad| (quad.graph, first_seen[&quad.triple[0]]));
    let mut converted = quads.iter().map(|&quad| terms::quad(terms, quad));
    let prefixes = usable_prefixes(own);
    match syntax {
        Syntax::Turtle | Syntax::TriG => {
            let serializer =
                prefixes.iter().try_fold(TriGSerializer::new(), |s, (name, iri)| s.with_prefix(name, iri));
            let mut writer = serializer.map_err(Fault::new)?.for_writer(out);
            converted.try_for_each(|quad| writer.serialize_quad(&quad))?;
            writer.finish()?;
        }
        Syntax::JsonLd => {
            let mut named = prefixes.iter().filter(|(name, _)| !name.is_empty());
            let serializer =
                named.try_fold(JsonLdSerializer::new(), |s, (name, iri)| s.with_prefix(name, iri));
            let mut writer = serializer.map_err(Fault::new)?.for_writer(out);
            converted.try_for_each(|quad| writer.serialize_quad(&quad))?;
            writer.finish()?.write_all(b"\n")?;
        }
        Syntax::RdfXml => {
            let writer = XmlWriter {
                terms,
                prefixes: &prefixes,
                rdf: "rdf",
                indent: "    ",
                newline: "\n",
                unicode: true,
            };
            write!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF")?;
            for (name, iri) in &prefixes {
                write!(
                    out,
                    "\n    xmlns{}{name}=\"{}\"",
                    if name.is_empty() { "" } else { ":" },
                    writer.escaped(iri)?
                )?;
            }
            writeln!(out, ">")?;
            for group in quads.chunk_by(|a, b| a.triple[0] == b.triple[0]) {
                out.write_all(writer.descriptions(group)?.as_bytes())?;
            }
            writeln!(out, "</rdf:RDF>")?;
        }
        _ => converted.try_for_each(|quad| writeln!(out, "{quad} ."))?,
    }
    Ok(())
}

/// Writes `rdf:Description` elements. Oxigraph's writer is not used, because it makes tags of
/// class IRIs that are no XML names, and loses carriage returns.
pub(super) struct XmlWriter<'a> {
    pub terms: &'a Terms,
    /// The namespaces in scope.
    pub prefixes: &'a [(String, String)],
    /// The prefix of RDF's namespace.
    pub rdf: &'a str,
    pub indent: &'a str,
    pub newline: &'a str,
    /// Whether the file's encoding has every character.
    pub unicode: bool,
}

impl XmlWriter<'_> {
    pub fn descriptions(&self, quads: &[Quad]) -> Outcome<String> {
        let Self { rdf, indent, newline, .. } = *self;
        let mut text = String::new();
        for group in quads.chunk_by(|a, b| a.triple[0] == b.triple[0]) {
            text += &format!(
                "{indent}<{rdf}:Description {}>{newline}",
                self.reference("about", group[0].triple[0])?
            );
            for &Quad { triple: [_, predicate, object], .. } in group {
                text += &format!("{indent}{indent}{}{newline}", self.property(predicate, object)?);
            }
            text += &format!("{indent}</{rdf}:Description>{newline}");
        }
        Ok(text)
    }

    fn reference(&self, attribute: &str, node: Term) -> Outcome<String> {
        Ok(match self.terms.get(node) {
            TermRef::Blank(label) if is_name(label) => format!("{}:nodeID=\"{label}\"", self.rdf),
            TermRef::Blank(_) => format!("{}:nodeID=\"{}\"", self.rdf, terms::label(self.terms, node)),
            _ => format!("{}:{attribute}=\"{}\"", self.rdf, self.escaped(self.terms.text(node))?),
        })
    }

    fn property(&self, predicate: Term, object: Term) -> Outcome<String> {
        let iri = self.terms.text(predicate);
        let known = self
            .prefixes
            .iter()
            .find_map(|(name, space)| Some((name, iri.strip_prefix(space).filter(|local| is_name(local))?)));
        let (tag, declaration) = match known {
            Some((name, local)) => {
                (if name.is_empty() { local.into() } else { format!("{name}:{local}") }, String::new())
            }
            None => {
                let local =
                    iri[iri.trim_end_matches(is_name_part).len()..].trim_start_matches(|c| !is_name_start(c));
                if local.is_empty() || iri == format!("{RDF}li") {
                    return Err(Fault::Unfit(format!("RDF/XML has no tag for the property <{iri}>")));
                }
                (local.to_owned(), format!(" xmlns=\"{}\"", self.escaped(&iri[..iri.len() - local.len()])?))
            }
        };
        let (attribute, text) = match self.terms.get(object) {
            TermRef::Typed(text, vocab::XSD_STRING) => (String::new(), text),
            TermRef::Typed(text, datatype) => (format!(" {}", self.reference("datatype", datatype)?), text),
            TermRef::Tagged(text, language) => (format!(" xml:lang=\"{language}\""), text),
            _ => return Ok(format!("<{tag}{declaration} {}/>", self.reference("resource", object)?)),
        };
        Ok(format!("<{tag}{declaration}{attribute}>{}</{tag}>", self.escaped(text)?))
    }

    fn escaped(&self, text: &str) -> Outcome<String> {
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
