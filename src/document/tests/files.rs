//! The user's file is the old one or the new one, whole.

use std::io::Read;

use super::*;
use crate::document::{Audience, Text, write_texts};

const BEFORE: &str = ":a a :A .\n:b a :A .\n";

fn write_text(path: &Path, text: &str, force: bool) -> Result<()> {
    write_texts(&[Text { path, text, force }], Audience::Everyone, &Control::default())
}

fn planned(folder: &Folder, name: &str) -> (Document, Ontology, Change) {
    let (document, ontology) = load(&folder.path(name), &[], &Control::default()).unwrap();
    let change = document.change(&ontology, &[0], &[]);
    (document, ontology, change)
}

#[test]
fn an_empty_change_gives_the_same_bytes() {
    let folder = Folder::new();
    let bytes = reading::gzip(br#"{"@id": "urn:a",   "@type": "urn:A"}"#);
    let (document, ontology) = folder.load("a.jsonld.gz", &bytes).unwrap();
    assert_eq!(document.write(&ontology, &Change::default(), folder.output("b.jsonld.gz")), Ok(Vec::new()));
    assert_eq!(std::fs::read(folder.path("b.jsonld.gz")).unwrap(), bytes);
}

#[test]
fn output_overwrites_only_with_force_and_never_the_schema() {
    let folder = Folder::new();
    let (main, with) = (folder.put("a.ttl", turtle(BEFORE)), folder.put("c.ttl", turtle("")));
    let (document, ontology) = load(&main, std::slice::from_ref(&with), &Control::default()).unwrap();
    let (change, path) = (document.change(&ontology, &[0], &[]), folder.put("b.ttl", "mine"));
    assert!(matches!(document.write(&ontology, &change, folder.output("b.ttl")), Err(Error::Exists(_))));
    assert!(matches!(write_text(&path, "text", false), Err(Error::Exists(_))));
    assert_eq!(folder.get("b.ttl"), "mine");
    document.write(&ontology, &change, Destination::Output { path, force: true }).unwrap();
    assert_eq!(folder.get("b.ttl"), turtle(":b a :A .\n"));
    assert_refused(
        document.write(&ontology, &change, Destination::Output { path: with, force: true }),
        "schema",
    );
    assert_refused(document.write(&ontology, &change, folder.output("none/b.ttl")), "cannot be written");
}

#[test]
fn a_file_that_changed_since_it_was_read_is_left_alone() {
    let large = format!("<urn:a> <urn:r> <urn:b> .\n# a {}\n", "x".repeat(5 << 20));
    for text in [turtle(BEFORE), large] {
        let folder = Folder::new();
        folder.put("a", &text);
        let (document, ontology, change) = planned(&folder, "a");
        let edited = text.replace(" a ", "\ta ");
        folder.put("a", &edited);
        assert_refused(document.write(&ontology, &change, Destination::InPlace), "changed since it was read");
        assert!(folder.get("a") == edited && folder.entries() == 1);
    }
}

#[test]
fn a_packed_file_stays_packed() {
    let folder = Folder::new();
    let path = folder.put("a.ttl.gz", reading::gzip(turtle(BEFORE).as_bytes()));
    let (document, ontology, change) = planned(&folder, "a.ttl.gz");
    document.write(&ontology, &change, Destination::InPlace).unwrap();
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()).read_to_string(&mut text).unwrap();
    assert_eq!(text, turtle(":b a :A .\n"));
}

#[test]
fn what_a_syntax_cannot_hold_is_said() {
    let folder = Folder::new();
    let (document, ontology) =
        folder.load("a.trig", turtle(":g { :a <urn:p/1> :b ; rdfs:seeAlso (1) }")).unwrap();
    let write = |name| write_lossy(&document, &ontology, &Change::default(), folder.output(name));
    assert_refused(write("b.rdf"), "RDF/XML has no tag for the property <urn:p/1>");
    assert_eq!(folder.entries(), 1);
    assert!(write("b.ttl").unwrap()[0].contains("merged"));
    assert!(write("b.ofn").unwrap()[1].contains("cannot state 2 of the triples"));
}

#[test]
fn owl_xml_gets_full_iris_and_keeps_its_prefixes() {
    let folder = Folder::new();
    let (document, ontology) =
        folder.load("a.ttl", turtle(&format!("{BEFORE} :b rdfs:seeAlso :c ."))).unwrap();
    document.write(&ontology, &Change::default(), folder.output("b.owx")).unwrap();
    let converted = folder.get("b.owx");
    let (document, ontology, change) = planned(&folder, "b.owx");
    document.write(&ontology, &change, Destination::InPlace).unwrap();
    for text in [converted, folder.get("b.owx")] {
        let mut iris = text.split(" IRI=\"").skip(1).chain(text.split("<IRI>").skip(1));
        assert!(iris.all(|iri| iri.starts_with("http://") || iri.starts_with("urn:")), "{text}");
        assert!(text.contains(r#"<Prefix name="" IRI="http://e.org/#"/>"#), "{text}");
    }
}

#[test]
fn cancelling_writes_nothing() {
    let (folder, control) = (Folder::new(), Control::default());
    let (document, ontology) = load(&folder.put("a.ttl", turtle(BEFORE)), &[], &control).unwrap();
    control.set_cancelled(true);
    let result = document.write(&ontology, &document.change(&ontology, &[0], &[]), Destination::InPlace);
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_eq!((folder.get("a.ttl"), folder.entries()), (turtle(BEFORE), 1));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let real = folder.put("real/a.ttl", turtle(BEFORE));
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real/a.ttl", folder.path("link.ttl")).unwrap();
    let (document, ontology, change) = planned(&folder, "link.ttl");
    document.write(&ontology, &change, Destination::InPlace).unwrap();
    assert!(folder.path("link.ttl").is_symlink());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.get("real/a.ttl"), turtle(":b a :A .\n"));
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_to_and_a_closed_one_is_an_error() {
    let folder = Folder::new();
    let pipe = folder.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| std::fs::read_to_string(&pipe).unwrap());
        write_text(&pipe, "text", false).unwrap();
        assert_eq!(reader.join().unwrap(), "text");
        scope.spawn(|| drop(std::fs::File::open(&pipe)));
        assert_refused(write_text(&pipe, &"x".repeat(4 << 20), false), "cannot be written");
    });
}
