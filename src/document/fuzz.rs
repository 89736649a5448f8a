//! What the fuzz targets run. Each function panics on a finding, and accepts any bytes.

use super::catalog::Catalogs;
use super::syntax::Syntax;
use super::{Destination, Document, Quad, functional, load_text, parse_assertion};
use crate::control::Control;
use crate::model::{AssertionId, Ontology, Term, TermRef};

fn load(bytes: &[u8]) -> Option<(Document, Ontology)> {
    load_text("input", bytes).ok()
}

/// The told assertions that are picked by their position, or that mention a forgotten individual.
pub(super) fn removed(
    ontology: &Ontology,
    forgotten: &[Term],
    is_picked: impl Fn(usize) -> bool,
) -> Vec<AssertionId> {
    let goes = |&id: &usize| {
        let mut goes = is_picked(id);
        ontology.told[id].individuals(&ontology.symbols, &mut |term| goes |= forgotten.contains(&term));
        goes
    };
    (0..ontology.told.len()).filter(goes).map(|id| id as AssertionId).collect()
}

/// Whatever is read can be printed.
pub fn read(bytes: &[u8]) {
    let Some((_, ontology)) = load(bytes) else { return };
    for axiom in &ontology.schema {
        assert!(functional::axiom(&ontology.symbols, axiom).ends_with(')'));
    }
}

/// The length of the input picks a change. Its SPARQL parses, it is written as an edit or not at all, and
/// the written file has what is left.
pub fn edit(bytes: &[u8]) {
    let Some((document, mut ontology)) = load(bytes) else { return };
    let fresh = [TermRef::Iri("urn:fuzz:new"), TermRef::Tagged("<ä\n", "en")];
    let [property, value] = fresh.map(|term| ontology.symbols.terms.intern(term));
    let individuals = &ontology.signature.individuals;
    let forgotten = Vec::from_iter(individuals.get(bytes.len() % (2 * individuals.len() + 1)).copied());
    let removed = removed(&ontology, &forgotten, |id| (id + bytes.len()).is_multiple_of(3));
    let mut change = document.change(&ontology, &removed, &forgotten);
    if let Some(&subject) = individuals.last().filter(|_| bytes.len().is_multiple_of(2)) {
        change.insert(document.table(), Quad { triple: [subject, property, value], graph: None });
    }
    let terms = &ontology.symbols.terms;
    for update in
        [&change, &change.inverse()].into_iter().flat_map(|change| document.sparql(&ontology, change))
    {
        let parser = spargebra::SparqlParser::new().with_base_iri("http://example.org/").expect("an IRI");
        let parsed = parser.parse_update(&update);
        // SPARQL's grammar and most stores take an IRI with two `#`, say, but this parser does not.
        let is_invalid = |term| terms.is_iri(term) && oxiri::Iri::parse(terms.text(term)).is_err();
        // Nor does it know SPARQL 1.2.
        let is_newer = ["<<(", "--ltr", "--rtl"].iter().any(|form| update.contains(form));
        assert!(parsed.is_ok() || is_newer || terms.ids().any(is_invalid), "{parsed:?} for {update}");
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("output");
    let destination = Destination::Output { path: path.clone(), force: false };
    let Ok(notices) = document.write(&ontology, &change, destination) else { return assert!(!path.exists()) };
    // An encoding that was only guessed may not be guessed again after the edit, and then UTF-8 is right.
    let is_fault = |notice: &String| {
        notice.contains("written afresh")
            && !notice.contains("not UTF-8")
            && !notice.contains("unknown encoding")
    };
    assert!(!notices.iter().any(is_fault), "{notices:?}");
    let written = load(&std::fs::read(path).expect("the written file"));
    let changed = document.changed(&ontology, &change, &Control::default()).ok();
    if !document.main.syntax.is_owl() {
        let size = |loaded: Option<(Document, Ontology)>| {
            loaded.map(|(document, _)| document.table().triples().len())
        };
        assert_eq!(size(written), size(changed));
    }
}

/// Runs `read` and `edit` on input in the syntax of this extension, and says whether it was in that.
/// `ttl` stands for the whole family of Turtle.
pub fn syntax(extension: &str, bytes: &[u8]) -> bool {
    let is_meant = Syntax::of_extension(extension) == Some(Syntax::of_text(&String::from_utf8_lossy(bytes)));
    if is_meant {
        read(bytes);
        edit(bytes);
    }
    is_meant
}

/// A catalog leads to a file that exists, or to none.
pub fn catalog(bytes: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("catalog.xml");
    std::fs::write(&path, bytes).expect("a writable folder");
    let found = Catalogs::default().resolve("http://e.org/ä/catalog.xml", &[path]);
    assert!(found.is_none_or(|file| file.is_file()));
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
