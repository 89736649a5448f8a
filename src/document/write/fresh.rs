//! Serialising quads afresh in an RDF syntax, with a file's own prefixes and in a stable order.

use std::io::Write;

use oxjsonld::JsonLdSerializer;
use oxrdf::{GraphName, NamedNode, NamedOrBlankNode, Term};
use rustc_hash::FxHashMap;

use super::Job;
use super::descriptions::XmlWriter;
use super::pending::Nests;
use super::statements::TurtleWriter;
use super::turtle::Style;
use crate::document::fault::{Fault, FileResult};
use crate::document::lexical::is_prefix;
use crate::document::relative::Place;
use crate::document::syntax::Syntax;
use crate::document::table::{Quad, Quads};
use crate::document::{STANDARD_PREFIXES, terms};

/// The file's prefixes that the syntax accepts, and the standard ones. Only Turtle's may be relative.
pub(super) fn usable_prefixes(job: Job<'_>) -> Vec<(String, String)> {
    let is_statable = |iri: &str| {
        let is_turtle = matches!(job.syntax, Syntax::Turtle | Syntax::TriG);
        oxiri::Iri::parse(iri).is_ok() && (is_turtle || job.place().spell(iri) == iri)
    };
    let plain = |name: &str| is_prefix(name) && !name.starts_with("xml");
    let standard = |name: &str| STANDARD_PREFIXES.iter().any(|&(other, _)| other == name);
    let usable = job
        .document
        .main
        .prefixes
        .iter()
        .filter(|(name, iri)| plain(name) && !standard(name) && is_statable(iri));
    usable.cloned().chain(STANDARD_PREFIXES.map(|(name, iri)| (name.into(), iri.into()))).collect()
}

pub(super) fn write(job: Job<'_>, quads: &Quads, out: &mut dyn Write) -> FileResult<()> {
    let (syntax, terms, place) = (job.syntax, job.terms(), job.place());
    let mut first_seen = FxHashMap::default();
    let mut quads: Vec<Quad> = quads.iter().collect();
    quads
        .iter()
        .enumerate()
        .for_each(|(position, quad)| _ = first_seen.entry(quad.triple[0]).or_insert(position));
    quads.sort_by_cached_key(|quad| (quad.graph, first_seen[&quad.triple[0]]));
    let prefixes = usable_prefixes(job);
    match syntax {
        Syntax::Turtle | Syntax::TriG => {
            prefixes
                .iter()
                .try_for_each(|(name, iri)| writeln!(out, "@prefix {name}: <{}> .", place.spell(iri)))?;
            let (style, nests) = (&Style::plain("\n"), &Nests::default());
            let writer = TurtleWriter {
                terms,
                prefixes: &prefixes,
                place,
                style,
                nests,
                newline: "\n",
                unicode: true,
            };
            for group in quads.chunk_by(|a, b| a.triple[0] == b.triple[0]) {
                out.write_all(writer.statements(group).as_bytes())?;
            }
        }
        Syntax::JsonLd => {
            let mut named = prefixes.iter().filter(|(name, _)| !name.is_empty());
            let serializer =
                named.try_fold(JsonLdSerializer::new(), |s, (name, iri)| s.with_prefix(name, iri));
            let mut writer = serializer.map_err(Fault::new)?.for_writer(out);
            quads.iter().try_for_each(|&quad| {
                writer.serialize_quad(&with_references(terms::quad(terms, quad), place))
            })?;
            writer.finish()?.write_all(b"\n")?;
        }
        Syntax::RdfXml => {
            let nests = Nests::default();
            let writer = XmlWriter { prefixes: &prefixes, ..XmlWriter::plain(terms, place, &nests) };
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
        _ => {
            for quad in &quads {
                quad.places().try_for_each(|term| write!(out, "{} ", terms::spelt(terms, term)))?;
                writeln!(out, ".")?;
            }
        }
    }
    Ok(())
}

/// The serialiser writes the text of a node as it is, so it can be a relative reference.
fn with_references(mut quad: oxrdf::Quad, place: Place<'_>) -> oxrdf::Quad {
    let respell = |node: &mut NamedNode| *node = NamedNode::new_unchecked(place.spell(node.as_str()));
    if let NamedOrBlankNode::NamedNode(node) = &mut quad.subject {
        respell(node);
    }
    if let Term::NamedNode(node) = &mut quad.object {
        respell(node);
    }
    if let GraphName::NamedNode(node) = &mut quad.graph_name {
        respell(node);
    }
    quad
}
