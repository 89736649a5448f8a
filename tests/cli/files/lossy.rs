//! A write that would lose something needs `--lossy`.

use std::fs;

use crate::support::Folder;

/// Without the option nothing is written, and with it a note says what was lost.
#[track_caller]
fn needs_lossy(kb: &Folder, line: &str, update: &str, loss: &str) {
    let contents = || Vec::from_iter(kb.files().into_iter().map(|name| (kb.read(&name), name)));
    let (before, line) = (contents(), format!("{line} --undo undo.ru --force"));
    kb.script(2, &line, update).says("--lossy").says(loss);
    assert_eq!(contents(), before);
    kb.script(0, &format!("{line} --lossy"), update).says(loss);
}

fn with_file(name: &str, text: &str) -> Folder {
    let kb = Folder::new("");
    fs::write(kb.path(name), text).unwrap();
    kb
}

#[test]
fn named_graphs_that_are_there_or_are_inserted() {
    let kb = Folder::new(":a a :P .");
    kb.write("kb.trig", ":g { :a a :P , :Q }");
    needs_lossy(&kb, "delete kb.trig Q(a) --output out.ttl", "", "no named graphs");
    kb.run("delete kb.trig Q(a) --output out.nq");
    let insert = |subject| format!("INSERT DATA {{ GRAPH <urn:g> {{ {subject} a :R }} }}");
    needs_lossy(&kb, "update kb.ttl - --in-place", &insert(":a"), "no named graphs");
    kb.write("more.ttl", ":b a :P .");
    needs_lossy(&kb, "update kb.ttl - --edit more.ttl --in-place", &insert(":b"), "no named graphs");
    kb.script(0, "update kb.trig - --edit more.ttl --in-place", &insert(":a"));
}

#[test]
fn triples_that_an_owl_syntax_cannot_state() {
    let kb = Folder::new(":a a :P , :Q ; rdfs:seeAlso (1) .");
    for name in ["out.ofn", "out.owx"] {
        needs_lossy(&kb, &format!("delete kb.ttl Q(a) --output {name}"), "", "cannot state");
    }
    let update = "INSERT DATA { :a a :R ; rdfs:seeAlso (2) }";
    needs_lossy(&kb, "update out.ofn - --verbatim --in-place", update, "cannot state");
    assert!(kb.read("out.ofn").contains("ClassAssertion(:R :a)"));
}

#[test]
fn what_the_reader_ignored_is_kept_by_an_edit_and_lost_by_a_conversion() {
    let rdf = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='urn:t:'>\
        <P rdf:about='urn:t:a' rdf:bagID='x'/><P rdf:about='urn:t:b' rdf:bagID='y'/><P rdf:about='urn:t:c'/></rdf:RDF>";
    let json =
        r#"[{"@id": "urn:t:a", "@type": "urn:t:P", "remark": 1}, {"@id": "urn:t:c", "@type": "urn:t:P"}]"#;
    let owx = "<Ontology xmlns='http://www.w3.org/2002/07/owl#'>stray<ClassAssertion><Class IRI='urn:t:P'/>\
        <NamedIndividual IRI='urn:t:c'/></ClassAssertion></Ontology>";
    for (name, text, loss) in [("a.rdf", rdf, "bagID"), ("a.jsonld", json, "remark"), ("a.owx", owx, "text")]
    {
        let kb = with_file(name, text);
        needs_lossy(&kb, &format!("delete {name} P(c) --output out.nt"), "", loss);
        kb.run(&format!("delete {name} P(c) --in-place"));
    }
}

#[test]
fn comments_of_a_file_that_is_written_afresh_in_place() {
    let (kb, update) = (with_file("a.ofn", "# Mine\n"), "INSERT DATA { <urn:a> a <urn:A> }");
    kb.script(0, "update a.ofn - --output b.ofn", update);
    needs_lossy(&kb, "update a.ofn - --in-place", update, "comments");
}

#[test]
fn triples_that_need_rdf_12() {
    let kb = Folder::new(":a a :P , :Q ; :claims <<( :a :r :b )>> .");
    for name in ["out.jsonld", "out.ofn"] {
        needs_lossy(&kb, &format!("delete kb.ttl Q(a) --output {name}"), "", "triple terms");
        kb.run(&format!("infer {name}")).prints("#P>");
    }
}

#[test]
fn the_shell_saves_a_loss_only_on_request() {
    let kb = with_file("kb.trig", "<urn:g> { <urn:a> a <urn:P> }");
    kb.script(2, "shell kb.trig", "save out.ttl").says("--lossy");
    kb.script(0, "shell kb.trig", "save out.ttl --lossy").says("merged");
}
