//! One file to quads, in a dictionary of its own.

mod ahead;
pub(super) mod entities;
pub(super) mod irregular;
pub(super) mod json_ld;
mod line;
pub(super) mod lines;
pub(super) mod manchester;
mod obo;
pub(super) mod owl;
pub(super) mod rdf_xml;
pub(super) mod turtle;

use std::collections::BTreeMap;
use std::path::Path;

use super::fault::{Fault, FileResult};
use super::map::Kinds;
use super::source::Source;
use super::syntax::{Syntax, extension, root_tag};
use super::table::{Quads, Triple};
use super::{RDF, limits};
use crate::control::Control;
use crate::model::{Term, TermRef, Terms};

/// What a parser found. Reading the same text again gives the same ids.
#[derive(Debug, Default)]
pub(super) struct Parsed {
    pub terms: Terms,
    /// In the order of the file, with repeats.
    pub quads: Quads,
    pub prefixes: Vec<(String, String)>,
    /// The base that is in force at the first statement, where the syntax can declare one.
    pub base: Option<String>,
    /// The kinds that an OWL syntax gives to names by where it puts them.
    pub kinds: Kinds,
    pub warnings: Vec<String>,
    /// What the file says that no quad stands for, though something could follow from it.
    pub gaps: Vec<String>,
    /// Whether the file was read piece by piece.
    pub streamed: bool,
    /// Whether a line has RDF-star's `<< s p o >>`.
    pub quotes_triples: bool,
    /// The first key of a JSON-LD file that its context does not define. No quad stands for it.
    pub undefined_key: Option<String>,
}

pub(super) fn read(source: &Source, control: &Control) -> FileResult<(Syntax, Parsed)> {
    let named = Syntax::of_extension(&extension(Path::new(&source.name)).0);
    let by_lines = match source.stream(limits::STREAMED_BYTES, |reader| lines::read(reader, control)) {
        Ok(parsed)
            if are_lines(named, &parsed) || matches!(named, Some(Syntax::NTriples | Syntax::NQuads)) =>
        {
            return Ok((line_syntax(named, &parsed), Parsed { streamed: true, ..parsed }));
        }
        Ok(_) => None,
        Err(stopped @ Fault::Stopped(_)) => return Err(stopped),
        Err(fault) => Some(fault),
    };
    let whole = source.text(control).and_then(|decoded| parse(&decoded.text, named, source, control));
    // The reading that got further is the one that the author meant.
    whole.map_err(|fault| match by_lines {
        Some(other) if other.line() > fault.line().or(Some(2)) && !matches!(fault, Fault::Stopped(_)) => {
            other
        }
        _ => fault,
    })
}

fn parse(
    text: &str,
    named: Option<Syntax>,
    source: &Source,
    control: &Control,
) -> FileResult<(Syntax, Parsed)> {
    let (syntax, base) = (Syntax::of_text(text), &source.base);
    let parsed = match syntax {
        Syntax::RdfXml => check_root(text).and_then(|()| rdf_xml::read(text, base, control))?,
        Syntax::JsonLd => {
            json_ld::read(text, source, control).and_then(|parsed| check_context(text, parsed))?
        }
        Syntax::Obo | Syntax::Turtle if syntax == Syntax::Obo || named == Some(Syntax::Obo) => {
            return Ok((Syntax::Obo, obo::read(text, source, control)?));
        }
        _ if syntax.is_owl() => owl::read(text, syntax, base, None, control)?.0,
        _ => return turtle_family(text, named, base, control),
    };
    Ok((syntax, parsed))
}

/// Almost any XML is RDF/XML with a single node as its root, and would give triples that nobody meant.
fn check_root(text: &str) -> FileResult<()> {
    let (name, tag) = root_tag(text);
    let local = name.rsplit(':').next().unwrap_or(name);
    let is_node =
        (text.contains(RDF) || tag.contains(" about=")) && !matches!(local, "html" | "svg" | "xmpmeta");
    match matches!(local, "RDF" | "") || is_node {
        true => Ok(()),
        false => Err(Fault::new(format!("is XML with the root <{name}>, so neither RDF/XML nor OWL/XML"))),
    }
}

/// Any JSON is JSON-LD, whose keys mean nothing without a context.
fn check_context(text: &str, parsed: Parsed) -> FileResult<Parsed> {
    let is_ignored = parsed.undefined_key.is_some() || parsed.quads.len() == 0 && text.contains('"');
    match is_ignored && !text.contains("\"@") {
        true => Err(Fault::new("is JSON without a context, and only JSON-LD is read; add an \"@context\"")),
        false => Ok(parsed),
    }
}

/// Turtle, TriG, or lines in another encoding than UTF-8.
fn turtle_family(
    text: &str,
    named: Option<Syntax>,
    base: &str,
    control: &Control,
) -> FileResult<(Syntax, Parsed)> {
    match lines::read(&mut text.as_bytes(), control) {
        Ok(parsed) if are_lines(named, &parsed) => Ok((line_syntax(named, &parsed), parsed)),
        _ => {
            let parsed = turtle::read(text, base, control).map_err(|fault| match fault {
                Fault::Bad(Some(1), cause) => Fault::on_line(
                    1,
                    format!("{cause}; unless this is damaged Turtle, it is in no RDF or OWL syntax"),
                ),
                other => other,
            })?;
            // A file with nothing in it is whatever its extension says.
            if let Some(named) = named.filter(|_| Syntax::is_blank(text)) {
                return Ok((named, parsed));
            }
            let graphs = parsed.quads.has_named_graphs() || named == Some(Syntax::TriG);
            Ok((if graphs { Syntax::TriG } else { Syntax::Turtle }, parsed))
        }
    }
}

/// In Turtle each `<< s p o >>` is a node of its own, and in lines it is not.
fn are_lines(named: Option<Syntax>, parsed: &Parsed) -> bool {
    let is_turtle = matches!(named, Some(Syntax::Turtle | Syntax::TriG)) && !parsed.quads.has_named_graphs();
    parsed.quads.len() > 0 && !(parsed.quotes_triples && is_turtle)
}

/// Plain lines are also Turtle and TriG, and stay that if the extension says so.
fn line_syntax(named: Option<Syntax>, parsed: &Parsed) -> Syntax {
    match named {
        _ if parsed.quads.has_named_graphs() => Syntax::NQuads,
        Some(syntax @ (Syntax::NQuads | Syntax::Turtle | Syntax::TriG)) => syntax,
        _ => Syntax::NTriples,
    }
}

impl Parsed {
    /// Interns every term in another dictionary, and gives the new id of each.
    /// With `apart`, blank nodes stay distinct from those that it already has.
    pub fn intern_in(&self, target: &mut Terms, apart: bool) -> Vec<Term> {
        self.terms.renumbering(|content| match content {
            TermRef::Blank(label) if apart => fresh_blank(target, label),
            content => target.intern(content),
        })
    }
}

/// A blank node that the dictionary did not have, labelled like `label`.
pub(crate) fn fresh_blank(terms: &mut Terms, label: &str) -> Term {
    let mut label = label.to_owned();
    while terms.find(TermRef::Blank(&label)).is_some() {
        label = format!("{label}_{}", terms.len());
    }
    terms.intern(TermRef::Blank(&label))
}

/// Prefixes by name. Of two with one name, the later wins.
fn sorted<'a>(prefixes: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<(String, String)> {
    let prefixes: BTreeMap<_, _> = prefixes.collect();
    prefixes.into_iter().map(|(name, iri)| (name.into(), iri.into())).collect()
}

/// A start for the labels of anonymous nodes with which no label in `text` starts.
fn unused_stem(text: &str) -> String {
    let dashes = |at: usize| text[at + 4..].bytes().take_while(|&byte| byte == b'_').count() + 1;
    let longest = memchr::memmem::find_iter(text.as_bytes(), "anon").map(dashes).max();
    format!("anon{}", "_".repeat(longest.unwrap_or(0)))
}

/// Numbers the nodes that a text leaves without a label.
struct Anonymous {
    stem: String,
    count: usize,
}

impl Anonymous {
    fn for_text(text: &str) -> Self {
        Self { stem: unused_stem(text), count: 0 }
    }

    fn next(&mut self, terms: &mut Terms) -> Term {
        self.count += 1;
        terms.intern(TermRef::Blank(&format!("{}{}", self.stem, self.count)))
    }

    fn has(&self, term: Term, terms: &Terms) -> bool {
        terms.is_blank(term) && terms.text(term).starts_with(&self.stem)
    }
}

/// Interns a triple term within the limit on their depth.
pub(crate) fn triple_term(terms: &mut Terms, triple: Triple) -> Result<Term, String> {
    // Each level has two leaves besides its object.
    match terms.leaves(triple[2]).count() / 2 < limits::TRIPLE_TERM_DEPTH {
        true => Ok(terms.intern(TermRef::Triple(triple))),
        false => Err(format!("triple terms nest deeper than the limit of {}", limits::TRIPLE_TERM_DEPTH)),
    }
}

fn too_deep(text: &str, offset: usize) -> Fault {
    Fault::at(text, offset, format!("nests deeper than the limit of {}", limits::BRACKET_DEPTH))
}

/// Runs a parser that recurses on its input's nesting, with a stack deep enough for the limits.
pub(super) fn with_deep_stack<T: Send>(work: impl FnOnce() -> FileResult<T> + Send) -> FileResult<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|_| Err(Fault::new(ahead::BROKE_OFF)))
    })
}
