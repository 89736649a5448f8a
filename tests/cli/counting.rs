//! The total and `--max-removed` count what a user would count.

use std::fs;

use crate::support::{Folder, axiom};

/// The total of a request, and that the limit lies exactly there.
#[track_caller]
fn counts(kb: &Folder, request: &str, [facts, removed, added]: [u64; 3]) {
    let total = &kb.run(&format!("{request} --max-removed {facts} --format json")).json()["total"];
    let found =
        ["removed_facts", "removed_triples", "added_triples"].map(|field| total[field].as_u64().unwrap());
    assert_eq!(found, [facts, removed, added]);
    if facts > 0 {
        kb.exits(3, &format!("{request} --max-removed {}", facts - 1));
    }
}

#[track_caller]
fn counts_update(trig: &str, update: &str, expected: [u64; 3]) {
    let kb = Folder::new("");
    kb.write("kb.trig", trig);
    fs::write(kb.path("u.ru"), update).unwrap();
    counts(&kb, "update kb.trig u.ru", expected);
}

#[test]
fn annotations_count_and_what_holds_a_fact_together_does_not() {
    let reified = axiom(":p", ":feeds", ":q", "rdfs:comment 'checked'");
    for (turtle, expected) in [
        (":p a owl:NamedIndividual, :Pump ; rdfs:label 'P' . :q rdfs:seeAlso :p .", [3, 4, 0]),
        (&reified, [2, 6, 0]),
        (":p a [ a owl:Class ; owl:unionOf (:A :B) ] .", [1, 7, 0]),
        (":p a owl:NamedIndividual .", [1, 1, 0]),
    ] {
        counts(&Folder::new(turtle), "delete kb.ttl --individual p", expected);
    }
}

#[test]
fn what_closes_up_only_moves() {
    let members = "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . :p a :Pump .";
    for (holder, expected) in [
        (":line rdfs:seeAlso (:p :q :r) .", [2, 4, 1]),
        (":line rdfs:seeAlso (:q :p :r) .", [2, 4, 1]),
        (":line a rdf:Seq ; rdf:_1 :p ; rdf:_2 :q ; rdf:_3 :r .", [2, 4, 2]),
    ] {
        counts(&Folder::new(&format!("{members} {holder}")), "delete kb.ttl --individual p", expected);
    }
}

#[test]
fn a_successor_takes_over_without_a_loss() {
    let kb =
        Folder::new(":p a :Pump ; rdfs:label 'P' ; :feeds :a, :b, :c . :doc rdfs:seeAlso :p . :q a :Pump .");
    counts(&kb, "replace kb.ttl p q", [2, 6, 4]);
    counts(&kb, "replace kb.ttl p p2 --rename", [0, 6, 6]);
}

#[test]
fn an_update_counts_each_triple_that_is_lost_once() {
    let labels = ":p rdfs:label 'P', 'Q' .";
    counts_update(labels, "DELETE WHERE { ?s rdfs:label ?o }", [2, 2, 0]);
    counts_update(labels, "DELETE DATA { :p rdfs:label 'P' } ; INSERT DATA { :p rdfs:label 'R' }", [1, 1, 1]);
    counts_update(labels, "INSERT DATA { :p a :Pump }", [0, 0, 1]);
    counts_update(":p a owl:NamedIndividual .", "DELETE DATA { :p a owl:NamedIndividual }", [1, 1, 0]);
    let graphs = ":g { :p a :Pump ; rdfs:label 'P' } :h { :p rdfs:label 'P' }";
    counts_update(graphs, "DROP GRAPH :g ; DROP GRAPH :h", [2, 3, 0]);
    counts_update(graphs, "MOVE :g TO :new", [0, 2, 2]);
}

#[test]
fn every_format_has_the_total() {
    let kb = Folder::new(":p a :Pump ; rdfs:label 'P' ; :feeds :a . :q a :Pump .");
    for format in ["text", "markdown", "html", "dot"] {
        let answer = kb.run(&format!("replace kb.ttl p q --format {format}"));
        answer.prints("2 facts removed").prints("3 triples go and 1 triple comes");
    }
    kb.run("delete kb.ttl label(p,\"P\")").prints("Total: 1 fact removed").prints("; 1 triple goes.");
}

#[test]
fn a_repair_needs_no_target() {
    let kb = Folder::new(":A owl:disjointWith :B . :x a :A, :B .");
    kb.run("delete kb.ttl --repair --format markdown").prints("# Repair old faults").prints("1 fact removed");
    kb.script(0, "shell kb.ttl", "delete --repair\ncheck\nundo").says("undone: Repair old faults");
}
