//! `--catalog`, on the commands that read a file.

use crate::support::*;

#[test]
fn a_named_catalog_finds_an_import_for_every_command() {
    let folder = Folder::new("<urn:main> a owl:Ontology ; owl:imports <urn:schema> . :p1 a :Pump .");
    folder.write("other.ttl", ":Pump rdfs:subClassOf :Device .");
    let files = [
        ("mine.xml", "<catalog><uri name='urn:schema' uri='other.ttl'/></catalog>"),
        ("ask.rq", "ASK {}"),
        ("none.ru", "DELETE DATA {}"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
    for command in [
        "check kb.ttl",
        "infer kb.ttl",
        "classify kb.ttl",
        "suggest kb.ttl",
        "query kb.ttl ask.rq",
        "update kb.ttl none.ru",
        "explain kb.ttl Device(p1)",
        "delete kb.ttl Device(p1)",
    ] {
        folder.exits(2, &format!("{command} --strict")).says("urn:schema");
        folder.run(&format!("{command} --strict --catalog mine.xml"));
    }
    folder.exits(2, "check kb.ttl --catalog none.xml").says("none.xml");
}

#[test]
fn a_catalog_xml_counts_after_the_usual_catalog_and_only_if_it_is_one() {
    let folder = Folder::new("");
    std::fs::create_dir(folder.path("data")).unwrap();
    folder.write("data/kb.ttl", "<urn:main> a owl:Ontology ; owl:imports <urn:schema> . :p1 a :Pump .");
    let dcat = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'/>";
    std::fs::write(folder.path("data/catalog.xml"), dcat).unwrap();
    for (catalog, class) in [("catalog.xml", "Device"), ("catalog-v001.xml", "Machine")] {
        folder.write(&format!("{class}.ttl"), &format!(":Pump rdfs:subClassOf :{class} ."));
        let entry = format!("<catalog><uri name='urn:schema' uri='{class}.ttl'/></catalog>");
        std::fs::write(folder.path(catalog), entry).unwrap();
        assert_eq!(folder.run("infer data/kb.ttl --strict").prints(class).err, "");
    }
}
