//! What the fuzz targets run. Each function panics on a finding, and accepts any bytes.

use super::syntax::Syntax;
use super::{Destination, Document, functional, load_text, parse_assertion};
use crate::control::Control;
use crate::model::Ontology;

fn load(bytes: &[u8]) -> Option<(Document, Ontology)> {
    load_text("input", bytes).ok()
}

/// Whatever is read can be printed.
pub fn read(bytes: &[u8]) {
    let Some((_, ontology)) = load(bytes) else { return };
    for axiom in &ontology.schema {
        assert!(functional::axiom(&ontology.symbols, axiom).ends_with(')'));
    }
}

/// The length of the input picks a change. Its SPARQL parses, and the written file has what is left.
pub fn edit(bytes: &[u8]) {
    let Some((document, ontology)) = load(bytes) else { return };
    let individuals = &ontology.signature.individuals;
    let forgotten = Vec::from_iter(individuals.get(bytes.len() % (2 * individuals.len() + 1)).copied());
    let goes = |&id: &u32| {
        let mut goes = (id as usize + bytes.len()).is_multiple_of(3);
        ontology.told[id as usize]
            .individuals(&ontology.symbols, &mut |term| goes |= forgotten.contains(&term));
        goes
    };
    let removed: Vec<u32> = (0..ontology.told.len() as u32).filter(goes).collect();
    let change = document.change(&ontology, &removed, &forgotten);
    for update in
        [&change, &change.inverse()].into_iter().flat_map(|change| document.sparql(&ontology, change))
    {
        let parsed = spargebra::SparqlParser::new().parse_update(&update);
        assert!(parsed.is_ok(), "{parsed:?} for {update}");
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("output");
    if document.write(&ontology, &change, Destination::Output { path: path.clone(), force: false }).is_err() {
        return assert!(!path.exists());
    }
    let written = load(&std::fs::read(path).expect("the written file"));
    let changed = document.changed(&ontology, &change, &Control::default()).ok();
    if !matches!(document.main.syntax, Syntax::Functional | Syntax::OwlXml | Syntax::Manchester) {
        let size = |loaded: Option<(Document, Ontology)>| {
            loaded.map(|(document, _)| document.table().triples().len())
        };
        assert_eq!(size(written), size(changed));
    }
}

/// Whatever is accepted as an assertion prints as text that means the same.
pub fn assertion(bytes: &[u8]) {
    let text = "@prefix : <http://e.org/#> . :a a :A ; :r :b, [] ; :n 1 ; <http://www.w3.org/2000/01/rdf-schema#label> 'ä b' .";
    let (document, mut ontology) = load_text("input", text).expect("valid Turtle");
    if let Ok(assertion) = parse_assertion(&document, &mut ontology, &String::from_utf8_lossy(bytes)) {
        let printed = functional::assertion(&ontology.symbols, assertion);
        assert_eq!(parse_assertion(&document, &mut ontology, &printed), Ok(assertion), "{printed}");
    }
}
