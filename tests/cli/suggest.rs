//! `suggest`: what it offers, what it leaves out, and its Turtle.

use crate::support::{ENGINE, Folder, depends, each, sorted};

const SEALS: &str = ":Pump rdfs:subClassOf :Machine . :Seal rdfs:subClassOf :Part .
    :fits rdfs:subPropertyOf :touches . :p a :Pump . :s1 a :Seal ; :fits :p . :s2 a :Seal ; :fits :p .\n";

fn offers(kb: &Folder, options: &str) -> Vec<String> {
    let answer = kb.run(&format!("suggest kb.ttl {options}"));
    sorted(answer.out.lines().filter(|line| line.contains(" depends on ")).map(String::from))
}

fn restricted(class: &str, property: &str, rest: &str) -> String {
    format!("{class} rdfs:subClassOf [ a owl:Restriction ; owl:onProperty {property} ; {rest} ] .\n")
}

#[test]
fn a_pattern_is_offered_once_in_its_strongest_form() {
    let kb = Folder::new(SEALS);
    assert_eq!(offers(&kb, ""), ["Part depends on Pump via fits"]);
    kb.run("suggest kb.ttl").prints("all 2 instances meet it").prints("only suggestions");
    assert_eq!(offers(&kb, "--min-instances 1")[0], "Machine depends on Seal via inverse fits");
    assert_eq!(
        offers(&Folder::new(&format!("{SEALS} :bolt a :Part .")), ""),
        ["Seal depends on Pump via fits"]
    );
    Folder::new(&format!("{SEALS} :s3 a :Seal .")).run("suggest kb.ttl").prints("No dependency to suggest.");
}

#[test]
fn what_is_in_force_is_not_offered_in_another_spelling() {
    let known = depends(":Part", ":Pump", "ua:viaInverse :takes");
    assert_eq!(offers(&Folder::new(&format!("{SEALS} :takes owl:inverseOf :fits . {known}")), ""), [""; 0]);
}

#[test]
fn the_seat_belt_axiom_is_offered_although_it_is_no_dependency() {
    let answer = Folder::new(ENGINE).run("suggest kb.ttl --context pd");
    assert!(!answer.out.contains("Manifold depends on"));
    answer.prints("PassengerSeat depends on SeatBelt via isSecuredBy\n    the schema says: PassengerSeat");
}

#[test]
fn turtle_adopts_all_but_the_violated_ones() {
    let schema = [
        restricted(":Pump", "[ owl:inverseOf :fits ]", "owl:minQualifiedCardinality 2 ; owl:onClass :Seal"),
        restricted(":Pump", ":mass", "owl:someValuesFrom xsd:decimal"),
        restricted(":Pump", ":feeds", "owl:someValuesFrom [ owl:unionOf (:Tank :Pipe) ]"),
        restricted(":Pump", ":drains", "owl:minCardinality 0"),
        depends(":Tank", ":Pipe", "ua:via :feeds ; ua:context \"pd\""),
    ];
    let kb = Folder::new(&format!("{SEALS} :p :mass 4 . :drains a owl:ObjectProperty . {}", schema.concat()));
    let answer = kb.run("suggest kb.ttl --context pd --format json").json();
    let figures = |entry: &serde_json::Value| {
        [&entry["at_least"], &entry["instances"], &entry["violations"]].map(|own| own.as_u64().unwrap())
    };
    let found: Vec<_> = each(&answer["suggestions"]).map(figures).collect();
    assert_eq!(found, [[2, 1, 0], [1, 1, 0], [1, 2, 0], [1, 1, 1]]);

    kb.write("more.ttl", &kb.run("suggest kb.ttl --context pd --format turtle").out);
    let adopted = kb.run("check kb.ttl --with more.ttl --context pd --strict");
    adopted.prints("Pump depends on at least 2 Seal via inverse fits  (ua:dependsOn, context pd");
    assert_eq!(offers(&kb, "--with more.ttl --context pd"), ["Pump depends on Thing via feeds"]);
    assert_eq!(
        kb.removals("mass(p,4) --with more.ttl --context pd"),
        ["Pump(p) Seal(s1) Seal(s2) mass(p,integer)"]
    );
}

#[test]
fn an_inconsistent_knowledge_base_is_refused() {
    Folder::new(":a a owl:Nothing .").exits(2, "suggest kb.ttl").says("inconsistent");
}
