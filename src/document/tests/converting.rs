//! What another syntax makes of a file.

use super::*;

fn converted(text: &str, name: &str) -> String {
    let (folder, (document, ontology)) = (Folder::new(), load_text("a", text).unwrap());
    assert_eq!(document.write(&ontology, &Change::default(), folder.output(name)), Ok(Vec::new()));
    folder.get(name)
}

#[test]
fn annotations_on_keys_and_on_the_ontologys_annotations_survive() {
    let axioms = "Annotation(Annotation(rdfs:label \"why\") rdfs:comment \"c\")\n\
                  HasKey(Annotation(rdfs:label \"key\") :A (:r) ())\n";
    for name in ["b.ttl", "b.owx", "b.omn"] {
        let back = converted(&converted(&ofn(axioms), name), "c.ofn");
        assert!(back.contains("Annotation(Annotation(rdfs:label \"why\") "), "{name}: {back}");
        assert!(back.contains("HasKey(Annotation(rdfs:label \"key\") "), "{name}: {back}");
    }
}

#[test]
fn an_axiom_that_is_reified_with_a_copy_of_its_blank_nodes_is_one_axiom() {
    let text = ":A rdfs:subClassOf [ owl:complementOf :B ] . [] a owl:Axiom ; owl:annotatedSource :A ;
        owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget [ owl:complementOf :B ] ; rdfs:label 'x' .";
    let written = converted(&turtle(text), "b.ofn");
    let axioms: Vec<_> = written.lines().filter(|line| line.starts_with("SubClassOf")).collect();
    assert_eq!(axioms, ["SubClassOf(Annotation(rdfs:label \"x\") :A ObjectComplementOf(:B))"]);
}

#[test]
fn turtle_has_no_escapes_that_the_owl_api_misreads() {
    let text = rdf_xml("<rdf:Description rdf:about='#a+b'><n>one\n\t\"two\"</n></rdf:Description>");
    let written = converted(&text, "b.ttl");
    assert!(written.ends_with("<http://e.org/#a+b> :n \"\"\"one\n\t\\\"two\\\"\"\"\" .\n"), "{written}");
}
