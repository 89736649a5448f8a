//! Applying a plan: the output file, the file itself, SPARQL and the undo file.

#[cfg(unix)]
mod locks;
mod lossy;
#[cfg(unix)]
mod rights;

use oxigraph::io::RdfFormat;
use oxigraph::model::Graph;
use oxigraph::model::graph::CanonicalizationAlgorithm;
use oxigraph::store::Store;

use crate::support::{ENGINE, Folder};

const EXAMPLE_3: &str = "delete kb.ttl Petrol(superplus) --context pd";

/// The graph of some Turtle after an update, as another engine has it.
fn updated(turtle: &str, update: &str) -> Graph {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::Turtle, turtle).unwrap();
    store.update(update).unwrap();
    let mut graph: Graph = store.iter().map(|quad| oxigraph::model::Triple::from(quad.unwrap())).collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph
}

#[test]
fn a_plan_alone_writes_nothing() {
    let kb = Folder::new(ENGINE);
    let before = kb.read("kb.ttl");
    kb.run(EXAMPLE_3).says("only the plan");
    assert_eq!((kb.files(), kb.read("kb.ttl")), (vec!["kb.ttl".into()], before));
}

#[test]
fn output_overwrites_only_with_force() {
    let kb = Folder::new(ENGINE);
    kb.write("out.ttl", ":precious a :File .");
    kb.exits(2, &format!("{EXAMPLE_3} --output out.ttl")).says("--force");
    assert!(kb.read("out.ttl").contains("precious"));
    kb.run(&format!("{EXAMPLE_3} --output out.ttl --force")).says("wrote out.ttl, with 14 triples removed");
    assert!(kb.read("out.ttl").contains(":v-power") && !kb.read("out.ttl").contains(":superplus"));
}

#[test]
fn sparql_has_the_effect_of_the_plan_and_undo_reverses_it() {
    let spare = ":pte a [ a owl:Restriction ; owl:onProperty :isSecuredBy ; owl:someValuesFrom :SeatBelt ] .";
    let kb = Folder::new(&format!("{ENGINE}{spare}"));
    let before = kb.read("kb.ttl");
    let sparql = kb.run(&format!("{EXAMPLE_3} --format sparql --in-place --undo undo.ru")).out;
    let after = kb.read("kb.ttl");
    assert_ne!(updated(&before, ""), updated(&after, ""));
    assert_eq!(updated(&before, &sparql), updated(&after, ""));
    assert_eq!(updated(&after, &kb.read("undo.ru")), updated(&before, ""));
}

#[test]
fn an_empty_file_is_filled_in_the_syntax_of_its_extension() {
    let kb = Folder::new("");
    for (file, before, mark) in [
        ("a.rdf", "", "<rdf:RDF"),
        ("a.ofn", "# Mine\n", "ClassAssertion("),
        ("a.owx", "\n", "<ClassAssertion>"),
        ("a.omn", "", "Types: "),
        ("a.jsonld", "", "\"@id\""),
        ("a.ttl", "# Mine\n", "# Mine\n<urn:a> a <urn:A> ."),
    ] {
        std::fs::write(kb.path(file), before).unwrap();
        let lossy = if file == "a.ofn" { "--lossy" } else { "" };
        kb.script(0, &format!("update {file} - --in-place {lossy}"), "INSERT DATA { <urn:a> a <urn:A> }");
        assert!(kb.read(file).contains(mark), "{file}: {}", kb.read(file));
        kb.run(&format!("infer {file}")).prints("<urn:A>");
    }
}

#[test]
fn undo_never_replaces_a_knowledge_base() {
    let kb = Folder::new(ENGINE);
    let before = kb.read("kb.ttl");
    kb.exits(2, &format!("{EXAMPLE_3} --undo ./kb.ttl --force")).says("a file of its own");
    kb.exits(2, &format!("{EXAMPLE_3} --undo out.ttl --output ./out.ttl")).says("a file of its own");
    assert_eq!((kb.files(), kb.read("kb.ttl")), (vec!["kb.ttl".into()], before));
}

#[test]
fn if_either_file_cannot_be_written_neither_is() {
    let kb = Folder::new(ENGINE);
    let before = kb.read("kb.ttl");
    kb.exits(2, &format!("{EXAMPLE_3} --in-place --undo absent/undo.ru")).says("cannot be written");
    kb.exits(2, &format!("{EXAMPLE_3} --output absent/out.ttl --undo undo.ru")).says("cannot be written");
    assert_eq!((kb.files(), kb.read("kb.ttl")), (vec!["kb.ttl".into()], before));
    kb.write("old.ru", "# an earlier undo");
    kb.exits(2, &format!("{EXAMPLE_3} --output absent/out.ttl --undo old.ru --force"));
    assert!(kb.read("old.ru").contains("an earlier undo"));
}

#[test]
fn control_characters_reach_no_stream_and_survive_the_machine_formats() {
    let value = r"\u001b[2J\u009b\u202e\u007f\t";
    let kb = Folder::new(&format!(r#":p a :Pump ; :note "{value}" ; rdfs:label "{value}p" ."#));
    let forget = "delete kb.ttl --individual p";
    let (json, sparql) = (format!("{forget} --format json"), format!("{forget} --format sparql"));
    for (code, line) in
        [(0, forget), (0, &json), (0, &sparql), (0, "infer kb.ttl"), (2, "explain kb.ttl Pump('[2J')")]
    {
        let answer = kb.exits(code, line);
        let shown = answer.out + &answer.err;
        assert!(
            shown.contains("[2J") && !shown.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\u{7f}']),
            "{shown:?}"
        );
    }
    assert!(kb.run(&json).json().to_string().contains('\u{202e}'));
    assert!(updated(&kb.read("kb.ttl"), &kb.run(&sparql).out).is_empty());
    assert!(updated(&kb.run("infer kb.ttl").out, &kb.run(&sparql).out).is_empty());
}

#[test]
fn the_owl_apis_heading_goes_with_the_description() {
    let turtle = "###  urn:t:ann\n<urn:t:ann> a <urn:t:P> .\n###  urn:t:bob\n<urn:t:bob> a <urn:t:P> ; <urn:t:r> <urn:t:ann> .\n";
    let xml = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='urn:t:'>\n\
        <!-- urn:t:ann -->\n\n<P rdf:about='urn:t:ann'/>\n\
        <!-- urn:t:bob -->\n\n<P rdf:about='urn:t:bob'><r rdf:resource='urn:t:ann'/></P>\n</rdf:RDF>";
    for (file, text) in [("kb.ttl", turtle), ("kb.rdf", xml)] {
        let kb = Folder::new("");
        std::fs::write(kb.path(file), text).unwrap();
        kb.run(&format!("delete {file} --individual ann --in-place"));
        let after = kb.read(file);
        assert!(!after.contains("ann") && after.matches("urn:t:bob").count() == 2, "{after}");
    }
}

#[test]
fn owl_xml_spells_an_anonymous_individual_in_one_way() {
    for label in ["_:genid1", "genid1", "a{b %"] {
        let kb = Folder::new("");
        let axiom = format!(
            "<ClassAssertion><Class IRI='urn:t:P'/><AnonymousIndividual nodeID='{label}'/></ClassAssertion>"
        );
        let text = format!("<Ontology xmlns='http://www.w3.org/2002/07/owl#'>{axiom}</Ontology>");
        std::fs::write(kb.path("kb.owx"), text).unwrap();
        kb.script(0, "update kb.owx - --in-place", "INSERT { ?x a <urn:t:Q> } WHERE { ?x a <urn:t:P> }");
        assert!(kb.read("kb.owx").contains(&format!("nodeID=\"{label}\"")));
    }
}

#[test]
fn turtle_gets_plain_numbers_without_quotes() {
    let kb = Folder::new(":a a :P .");
    kb.script(0, "update kb.ttl - --in-place", "INSERT DATA { :a :n -3, 1.50, true, 04 }");
    let after = kb.read("kb.ttl");
    assert!(
        [":n -3", ":n 1.50", ":n true", ":n \"04\"^^xsd:integer"].iter().all(|own| after.contains(own)),
        "{after}"
    );
}

#[test]
fn a_preferred_label_names_an_individual() {
    let kb = Folder::new(":c1 a :Concept ; <http://www.w3.org/2004/02/skos/core#prefLabel> 'Saw'@en .");
    assert_eq!(kb.removals("Concept('Saw')"), ["Concept(c1)"]);
}
