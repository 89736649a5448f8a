//! Writing the OWL syntaxes, axiom by axiom.

mod edit;
mod elements;
mod horned;
mod placing;

use std::collections::BTreeSet;

use quick_xml::escape::escape;
use rustc_hash::FxHashMap;

pub(super) use self::edit::edit;
use self::elements::ElementWriter;
use super::axioms::Axioms;
use super::fresh::usable_prefixes;
use super::{Job, manchester};
use crate::document::OWL;
use crate::document::fault::FileResult;
use crate::document::functional::brief;
use crate::document::read::Parsed;
use crate::document::read::owl::{self, Layout};
use crate::document::syntax::Syntax;
use crate::document::table::{Quad, Quads, Table, Triple};
use crate::model::{Symbols, vocab};

/// What a change does to a document's imports, annotations and axioms.
pub(super) struct Revision {
    /// For each in turn: None if it stays as it is, and else what takes its place.
    pub replacements: Vec<Option<Vec<String>>>,
    /// New imports, annotations and axioms, each with the triple that starts it.
    pub additions: [Vec<(Triple, String)>; 3],
}

impl Job<'_> {
    fn axioms(self, quads: Quads, prefixes: &[(String, String)]) -> Axioms {
        let (table, mut symbols) = (Table::new(quads), self.ontology.symbols.clone());
        // Added triples can bring properties that no file has declared or used.
        let mut kinds = self.document.provenance.kinds.clone();
        kinds.infer(&[&table], &symbols.terms);
        Axioms::new(&table, &kinds, &mut symbols, prefixes)
    }

    fn show(self, triple: Triple) -> String {
        triple.map(|term| brief(self.terms(), term)).join(" ")
    }

    fn leave_out(self, triples: &[Triple]) -> FileResult<()> {
        let Some(&first) = triples.first() else { return Ok(()) };
        let (syntax, count) = (self.syntax.name(), triples.len());
        let loss = format!("{syntax} cannot state {count} of the triples, such as {}", self.show(first));
        self.lose(&loss, "they were left out")
    }

    /// Reads the text again, to see where the change falls.
    pub(super) fn outline(self, text: &str) -> FileResult<(Parsed, Layout)> {
        owl::read(text, self.syntax, &self.source().base, Some(self.change.removed()), self.control())
    }

    /// An axiom that loses only some of its triples is written anew from the rest.
    pub(super) fn revision(
        self,
        parsed: &Parsed,
        layout: &Layout,
        prefixes: &[(String, String)],
    ) -> FileResult<Revision> {
        let mut revision =
            Revision { replacements: vec![None; layout.items.len()], additions: Default::default() };
        let (mut rest, mut places) = (Quads::default(), FxHashMap::default());
        // A list that is cut down to two members becomes a pair, which takes the list's place.
        let mut members = FxHashMap::default();
        for (place, item) in layout.items.iter().enumerate() {
            let quads = item.quads.clone().map(|position| parsed.quads.get(position));
            if quads.clone().any(|quad| self.change.removed().contains(&quad)) {
                revision.replacements[place] = Some(Vec::new());
                members.extend(
                    quads
                        .clone()
                        .filter(|quad| quad.triple[1] == vocab::RDF_FIRST)
                        .map(|quad| (quad.triple[2], place)),
                );
                for quad in quads.filter(|quad| !self.change.removed().contains(quad)) {
                    rest.push(quad);
                    places.insert(quad.triple, place);
                }
            }
        }
        self.change.added().iter().for_each(|&quad| rest.push(quad));
        if rest.len() == 0 {
            return Ok(revision);
        }
        // The header always comes first, and tells the ontology's own annotations from others.
        rest.push(Quad {
            triple: [parsed.quads.get(0).triple[0], vocab::RDF_TYPE, vocab::OWL_ONTOLOGY],
            graph: None,
        });
        let axioms = self.axioms(rest, prefixes);
        self.leave_out(&axioms.left_out)?;
        for (section, items) in axioms.sections.into_iter().enumerate() {
            for (triple, text) in items {
                match places
                    .get(&triple)
                    .or(members.get(&triple[0]).filter(|_| triple[1] == vocab::OWL_DIFFERENT_FROM))
                {
                    Some(&place) => revision.replacements[place].get_or_insert_default().push(text),
                    None => revision.additions[section].push((triple, text)),
                }
            }
        }
        Ok(revision)
    }
}

/// Writes triples in an OWL syntax.
pub(super) fn convert(job: Job<'_>, quads: &Quads) -> FileResult<String> {
    let prefixes = usable_prefixes(job);
    let axioms = job.axioms(quads.clone(), if job.syntax == Syntax::Functional { &prefixes } else { &[] });
    job.leave_out(&axioms.left_out)?;
    match job.syntax {
        Syntax::Manchester => manchester::write(job, &axioms, &prefixes),
        Syntax::Functional => Ok(functional(&axioms, &prefixes)),
        _ => owl_xml(job, &axioms, &prefixes),
    }
}

fn functional(axioms: &Axioms, prefixes: &[(String, String)]) -> String {
    let mut text: String = prefixes.iter().map(|(name, iri)| format!("Prefix({name}:=<{iri}>)\n")).collect();
    text += &format!("\nOntology({}\n", axioms.names.join(" "));
    text.extend(axioms.texts().flat_map(|axiom| [axiom, "\n"]).chain([")\n"]));
    text
}

fn owl_xml(job: Job<'_>, axioms: &Axioms, prefixes: &[(String, String)]) -> FileResult<String> {
    let declare = |(name, iri): &(String, String)| {
        format!("\n    <Prefix name=\"{}\" IRI=\"{}\"/>", escape(name), escape(iri))
    };
    let declarations: String = prefixes.iter().map(declare).collect();
    let is_absolute = !job.references().depend_on_location()?;
    if is_absolute && let Some(mut text) = horned::owl_xml(&functional(axioms, &[])) {
        // The root's start tag follows the XML declaration.
        if let Some((root_end, _)) = text.match_indices('>').nth(1) {
            text.insert_str(root_end + 1, &declarations);
        }
        return Ok(text);
    }
    // horned-owl refuses relative or invalid IRIs and invalid language tags, which the editor's writer passes on.
    let names = Vec::from_iter(axioms.names.iter().map(|name| name.trim_matches(['<', '>'])));
    // Without `xml:base`, an absolute ontology IRI is the base.
    let base = names.first().filter(|name| job.place().spell(name) == **name);
    let elements = ElementWriter {
        space: "",
        base: None,
        place: job.place().with_base(base.unwrap_or(&job.place().base)),
        prefixes: &[],
        marked_labels: Default::default(),
        indent: Some("    "),
        newline: "\n",
    };
    let mut text = format!("<?xml version=\"1.0\"?>\n<Ontology xmlns=\"{OWL}\"");
    for (attribute, name) in ["ontologyIRI", "versionIRI"].into_iter().zip(&names) {
        text += &format!(" {attribute}=\"{}\"", escape(elements.spelt(name)));
    }
    text.extend([">", &declarations]);
    for axiom in axioms.texts() {
        text.extend(["\n    ", &elements.axiom(axiom)?]);
    }
    Ok(text + "\n</Ontology>\n")
}

/// An axiom that only one of the intended graph and the written file has. The file may have more
/// declarations, since Manchester syntax declares whatever it describes.
pub(super) fn differing_axiom(job: Job<'_>, intended: &Quads, written: Parsed) -> Option<String> {
    let Parsed { terms, quads, mut kinds, .. } = written;
    let (table, mut symbols) = (Table::new(quads), Symbols::default());
    kinds.infer(&[&table], &terms);
    symbols.terms = terms;
    let (wanted, found) = (job.axioms(intended.clone(), &[]), Axioms::new(&table, &kinds, &mut symbols, &[]));
    if wanted.names != found.names {
        return Some("the ontology's IRI".into());
    }
    let is_lost = wanted.left_out.len() > found.left_out.len() && !job.losses.are_allowed;
    if job.syntax == job.document.main.syntax && (is_lost || wanted.left_out.len() < found.left_out.len()) {
        return Some("the axioms that could not be used".into());
    }
    let (wanted, found): (BTreeSet<_>, BTreeSet<_>) = (wanted.texts().collect(), found.texts().collect());
    let surplus = found.difference(&wanted).filter(|axiom| !axiom.starts_with("Declaration("));
    wanted.difference(&found).chain(surplus).next().map(|&axiom| axiom.into())
}
