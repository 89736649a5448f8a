//! Tests of the layer as a whole, and what they share.

mod applying;
mod changes;
mod converting;
mod editing;
mod files;
mod fuzzed;
mod imports;
mod irregular;
mod json_ld;
mod json_ld_random;
mod limits;
mod manchester;
mod mapping;
mod names;
mod owl_syntaxes;
mod random;
mod reading;
mod shorthand;
mod triple_kinds;
mod vocabularies;

use std::path::{Path, PathBuf};

use oxigraph::io::RdfFormat;
use oxigraph::sparql::SparqlEvaluator;
use oxigraph::store::Store;
use oxrdf::Dataset;
use oxrdf::dataset::CanonicalizationAlgorithm;
use tempfile::TempDir;

use super::table::Quad;
use super::{
    Change, Destination, Document, Kind, functional, fuzz, load_text, parse_assertion, resolve, terms,
};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::Ontology;

const PREFIXES: &str = "@prefix : <http://e.org/#> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix ua: <urn:unassert:vocab#> . \
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";
const XML_START: &str = "<rdf:RDF xmlns='http://e.org/#' xmlns:e='http://e.org/#' xml:base='http://e.org/' \
    xmlns:owl='http://www.w3.org/2002/07/owl#' xmlns:rdfs='http://www.w3.org/2000/01/rdf-schema#' \
    xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n";

fn load(main: &Path, with: &[PathBuf], control: &Control) -> Result<(Document, Ontology)> {
    super::load(main, super::Companions { with, ..Default::default() }, &Default::default(), control)
}

/// Writes the main file, even if it then lacks something.
fn write_lossy(
    document: &Document,
    ontology: &Ontology,
    change: &Change,
    to: Destination,
) -> Result<Vec<String>> {
    document.write_file(ontology, change, &to, super::Writing { lossy: true, ..Default::default() })
}

fn turtle(body: &str) -> String {
    format!("{PREFIXES}{body}")
}

fn rdf_xml(body: &str) -> String {
    format!("{XML_START}{body}</rdf:RDF>\n")
}

fn ofn(body: &str) -> String {
    format!("Prefix(:=<http://e.org/#>)\nOntology(<http://e.org/>\n{body})\n")
}

fn short(text: &str) -> String {
    let spaces = [
        "<http://e.org/#",
        "<http://www.w3.org/2003/11/swrlb#",
        "<http://www.w3.org/2001/XMLSchema#",
        "<http://www.w3.org/2002/07/owl#",
    ];
    spaces.iter().fold(text.to_owned(), |text, space| text.replace(space, "")).replace('>', "")
}

fn told(ontology: &Ontology) -> Vec<String> {
    ontology
        .told
        .iter()
        .map(|&assertion| short(&functional::assertion(&ontology.symbols, assertion)))
        .collect()
}

fn schema(ontology: &Ontology) -> Vec<String> {
    ontology.schema.iter().map(|axiom| short(&functional::axiom(&ontology.symbols, axiom))).collect()
}

fn all_axioms(ontology: &Ontology) -> Vec<String> {
    let mut all = [told(ontology), schema(ontology)].concat();
    all.sort();
    all
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, expected: &str) {
    match result {
        Err(Error::Input(message) | Error::Lossy(message)) => {
            assert!(message.contains(expected), "{message:?} lacks {expected:?}")
        }
        Err(other) => panic!("{other:?} is no input error"),
        Ok(_) => panic!("accepted, instead of {expected:?}"),
    }
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn get(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn load_in(&self, encoding: &str, name: &str, content: impl AsRef<[u8]>) -> Result<(Document, Ontology)> {
        let defaults = super::Defaults::new(None, Some(encoding))?;
        super::load(&self.put(name, content), Default::default(), &defaults, &Control::default())
    }

    fn load(&self, name: &str, content: impl AsRef<[u8]>) -> Result<(Document, Ontology)> {
        load(&self.put(name, content), &[], &Control::default())
    }

    fn output(&self, name: &str) -> Destination {
        Destination::Output { path: self.path(name), force: false }
    }

    fn entries(&self) -> usize {
        std::fs::read_dir(self.0.path()).unwrap().count()
    }
}

/// Removes the assertions, and forgets the individuals with all their assertions.
fn change(document: &Document, ontology: &mut Ontology, assertions: &[&str], forgotten: &[&str]) -> Change {
    let targets: Vec<_> =
        assertions.iter().map(|text| parse_assertion(document, ontology, text).unwrap()).collect();
    assert!(
        targets.iter().all(|target| ontology.told.contains(target)),
        "not all of {assertions:?} are told"
    );
    let forgotten: Vec<_> =
        forgotten.iter().map(|name| resolve(document, ontology, name, Kind::Individual).unwrap()).collect();
    let removed = fuzz::removed(ontology, &forgotten, |id| targets.contains(&ontology.told[id]));
    document.change(ontology, &removed, &forgotten)
}

fn canonical(quads: impl Iterator<Item = oxrdf::Quad>) -> Vec<String> {
    let mut dataset: Dataset = quads.collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<_> = dataset.iter().map(|quad| quad.to_string()).collect();
    lines.sort();
    lines
}

fn store_of(quads: impl Iterator<Item = Quad>, ontology: &Ontology) -> Store {
    let store = Store::new().unwrap();
    store.extend(quads.map(|quad| terms::quad(&ontology.symbols.terms, quad))).unwrap();
    store
}

fn contents(store: &Store) -> Vec<String> {
    canonical(store.iter().map(|quad| quad.unwrap()))
}

fn contents_of_trig(text: &str) -> Vec<String> {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::TriG, text).unwrap();
    contents(&store)
}

/// Runs the emitted text in another engine: the change, and then its inverse.
#[track_caller]
fn assert_sparql_replays(document: &Document, ontology: &Ontology, change: &Change) {
    let store = store_of(document.table().quads(), ontology);
    let before = contents(&store);
    let after = contents(&store_of(change.applied_to(document.table()), ontology));
    for (change, expected) in [(change, after), (&change.inverse(), before)] {
        let text = document.sparql(ontology, change).unwrap();
        SparqlEvaluator::new().parse_update(&text).unwrap().on_store(&store).execute().unwrap();
        assert_eq!(contents(&store), expected, "after\n{text}");
    }
}
