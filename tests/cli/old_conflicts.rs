//! Work in a knowledge base that has conflicts, which stay.

use crate::support::{Folder, depends, each, short};

const PUMPS: &str =
    ":Pump owl:disjointWith :Valve ; rdfs:subClassOf :Device . :Valve rdfs:subClassOf :Fitting .";

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn each_side_of_a_conflict_is_a_cause_and_both_together_are_none() {
    let both = "[ owl:intersectionOf (:Pump :Valve) ] rdfs:subClassOf :Odd .";
    let kb = Folder::new(&format!("{PUMPS} {both} :x a :Pump, :Valve, :Red . :y a :Red ."));
    assert_eq!(kb.removals("Device(x)"), ["Pump(x)"]);
    assert_eq!(kb.removals("Fitting(x)"), ["Valve(x)"]);
    assert_eq!(short(&kb.plan("Valve(x)")["lost"]), "Fitting(x)");
    kb.run("delete kb.ttl Odd(x)").says("does not hold");
    kb.run("delete kb.ttl Red(x)").prints("a conflict from before is left").prints("Pump(x), Valve(x)");
    assert!(!kb.run("delete kb.ttl Red(y)").out.contains("conflict"));
}

#[test]
fn a_fact_that_contradicts_the_schema_can_be_deleted_and_shows_nothing() {
    let kb = Folder::new(
        ":mass rdfs:domain :Part ; rdfs:range xsd:double . :a :mass 1.5 ; a :Red . :b :mass 2.5 .",
    );
    assert_eq!(kb.removals("mass(a,1.5)"), ["mass(a,decimal)"]);
    assert_eq!(kb.removals("--individual a"), ["Red(a) mass(a,decimal)"]);
    kb.run("delete kb.ttl Part(a)").says("does not hold");
}

#[test]
fn witnesses_and_owners_count_on_either_side_of_a_conflict() {
    let needs = depends(":Seal", ":Pump", "ua:via :fits") + &depends(":Stem", ":Valve", "ua:via :fits");
    let kb = Folder::new(&format!(
        "{PUMPS} {needs} :x a :Pump, :Valve . :s a :Seal ; :fits :x . :t a :Stem ; :fits :x ."
    ));
    assert_eq!(kb.removals("Pump(x)"), ["Pump(x) Seal(s)"]);
    assert_eq!(kb.removals("Valve(x)"), ["Stem(t) Valve(x)"]);
    let kb = Folder::new(
        ":in ua:ownedBy true ; a owl:FunctionalProperty . :a owl:differentFrom :b . :p :in :a, :b ; :mass 1 .",
    );
    assert_eq!(kb.removals("in(p,a)"), ["in(p,a)"]);
    assert_eq!(kb.removals("in(p,b)"), ["in(p,b)"]);
    assert_eq!(kb.removals("in(p,a) in(p,b)"), ["in(p,a) in(p,b) mass(p,integer)"]);
}

#[test]
fn check_lists_violations_beside_conflicts() {
    let kb = Folder::new(&format!(
        "{PUMPS} {} :x a :Pump, :Valve . :s a :Seal ; :fits :y .",
        depends(":Seal", ":Pump", "ua:via :fits")
    ));
    let answer = kb.exits(1, "check kb.ttl --format json").json();
    assert_eq!((each(&answer["conflicts"]).count(), short(&answer["violations"])), (1, "Seal(s)".into()));
    kb.exits(1, "check kb.ttl").prints("Pump(x)").prints("s is a Seal but fits no Pump");
}

/// Being `:Driven` follows by cases, and passes along `:feeds`.
fn plant(links: &str) -> Folder {
    let cases = ":Device rdfs:subClassOf [ owl:unionOf (:Wet :Dry) ] .
        :Wet rdfs:subClassOf :Driven, [ owl:onProperty :feeds ; owl:allValuesFrom :Driven ] .
        :Dry rdfs:subClassOf [ owl:unionOf (:Driven :Valve) ], [ owl:onProperty :feeds ; owl:allValuesFrom :Fed ] .";
    let conflicts = repeat(40, |i| format!(":x{i} a :Pump, :Valve ; {links} :x{} .\n", i + 1));
    Folder::new(&format!("{PUMPS} {cases} {conflicts} :p a :Pump ; rdfs:label 'p' . :x0 rdfs:label 'x' ."))
}

#[test]
fn many_conflicts_stop_only_what_reasoning_by_cases_carries_them_to() {
    let kb = plant(":near");
    assert_eq!(kb.removals("Driven(p)"), ["Pump(p)"]);
    assert_eq!(kb.removals("Driven(x7)"), ["Pump(x7)"]);
    let kb = plant(":feeds");
    assert_eq!(kb.removals("Driven(p)"), ["Pump(p)"]);
    assert_eq!(kb.removals("Device(x7)"), ["Pump(x7)"]);
    assert_eq!(kb.removals("--individual x7"), ["Pump(x7) Valve(x7) feeds(x6,x7) feeds(x7,x8)"]);
    kb.exits(3, "delete kb.ttl Driven(x7) --in-place").says("rules out Pump(x0), Valve(x0)").says("--repair");
    kb.script(0, "query kb.ttl -", "ASK { :p a :Driven }").prints("Yes");
    kb.script(3, "query kb.ttl -", "ASK { :x7 a :Fed }").says("conflict");
}

#[test]
fn a_conflict_in_a_file_that_is_not_editable_stops_only_reasoning_by_cases() {
    let kb = Folder::new(":p a :Pump ; rdfs:label 'p' .");
    kb.write("more.ttl", &format!("{PUMPS} :x a :Pump, :Valve ."));
    assert_eq!(kb.removals("Device(p) --with more.ttl"), ["Pump(p)"]);
    kb.write(
        "more.ttl",
        &format!("{PUMPS} :x a :Pump, :Valve . :Pump rdfs:subClassOf [ owl:unionOf (:Wet :Dry) ] ."),
    );
    kb.exits(3, "delete kb.ttl Wet(p) --with more.ttl").says("the schema contradicts itself");
}
