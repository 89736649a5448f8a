//! `--undo`, applied with `update --verbatim`.

use crate::support::{ENGINE, Folder, axiom};

#[test]
fn an_undo_file_restores_the_graph_in_every_edited_syntax() {
    let extras = ":superplus rdfs:label 'Super \"plus\"'@en ; :octane '098'^^xsd:int ; a [ owl:complementOf :SeatBelt ] .
        [] a owl:AllDifferent ; owl:distinctMembers (:superplus :v-power :diesel) ; rdfs:comment 'fuels' .
        [] a owl:AllDifferent ; owl:distinctMembers (:pte :belt :seat) .
        [] a owl:AllDifferent ; owl:distinctMembers (:belt :cc :seat :wheel) .";
    let kb = Folder::new(&format!(
        "{ENGINE} {extras} {}",
        axiom(":mf", ":isConnectedTo", ":pte", "rdfs:comment 'bolted'")
    ));
    let graph = |file: &str| {
        kb.run(&format!("update {file} - --verbatim --output graph.nt --force"));
        kb.graph("graph.nt")
    };
    for file in ["a.ttl", "a.nt", "a.rdf", "a.ofn", "a.omn"] {
        kb.run(&format!("update kb.ttl - --verbatim --output {file}"));
        let before = graph(file);
        let answer = kb
            .run(&format!("delete {file} Petrol(superplus) --context pd --in-place --undo undo.ru --force"));
        assert!(
            !answer.err.contains("afresh") && !kb.read(file).contains("superplus"),
            "{file}: {}",
            answer.err
        );
        kb.exits(3, &format!("update {file} undo.ru")).says("schema");
        kb.run(&format!("update {file} undo.ru --verbatim --in-place"));
        assert_eq!(graph(file), before, "{file}");
    }
}

#[test]
fn an_undo_file_names_no_graph_that_was_merged_away() {
    let kb = Folder::new(":a a :A .");
    let before = kb.graph("kb.ttl");
    let update = "PREFIX : <http://example.org/t#> INSERT DATA { GRAPH :g { :a a :A . :b :r [] } }";
    kb.script(0, "update kb.ttl - --in-place --undo undo.ru --lossy", update).says("merged");
    assert_ne!(kb.graph("kb.ttl"), before);
    assert!(!kb.read("undo.ru").contains("GRAPH"));
    kb.run("update kb.ttl undo.ru --verbatim --in-place");
    assert_eq!(kb.graph("kb.ttl"), before);
}

#[test]
fn an_undo_file_fits_an_output_without_graphs() {
    let kb = Folder::new("_:x a :A, :B ; :r :b .");
    kb.write("kb.trig", ":g { _:x a :A, :B ; :r :b }");
    kb.run("delete kb.trig --individual b --output out.ttl --undo undo.ru --lossy");
    assert_ne!(kb.graph("out.ttl"), kb.graph("kb.ttl"));
    kb.run("update out.ttl undo.ru --verbatim --in-place");
    assert_eq!(kb.graph("out.ttl"), kb.graph("kb.ttl"));
}

#[test]
fn a_verbatim_update_takes_no_operator() {
    Folder::new("").exits(2, "update kb.ttl - --verbatim --operator rigid").says("cannot be used with");
}
