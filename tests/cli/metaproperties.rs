//! Every way to state a metaproperty, and the ways to get one wrong.

use crate::support::{ENGINE, Folder, axiom, depends, each, short};

const DATA: &str = ":p a :Pump ; :mass 4 . :s1 a :Seal ; :fits :p . :s2 a :Seal ; :fits :p .\n";

fn with_data(annotations: &str) -> Folder {
    Folder::new(&format!("{DATA}{annotations}"))
}

#[test]
fn comments_state_rigidity_and_several_dependencies() {
    let kb = with_data(
        r#":Seal rdfs:comment "rigid" . :Pump rdfs:comment "A pump. dependOn integer w.r.t. mass" ."#,
    );
    assert_eq!(kb.removals("Seal(s1)"), ["Seal(s1) fits(s1,p)"]);
    assert_eq!(kb.removals("mass(p,4)"), ["Pump(p) mass(p,integer)"]);
    let kb =
        with_data(r#":Seal rdfs:comment "rigid, dependOn Pump w.r.t. fits\ndependOn Seal w.r.t. fits." ."#);
    let answer = kb.exits(1, "check kb.ttl").prints("Seal is rigid  (rdfs:comment)");
    answer.prints("Seal depends on Pump via fits").prints("Seal depends on Seal via fits");
}

#[test]
fn prose_and_false_state_nothing() {
    let kb = with_data(
        r#":Seal rdfs:comment "rigid ring that keeps the oil in", "See the dependOn notes." ; ua:rigid false .
           :s1 rdfs:comment "rigid" . :Pump a gufo:Role ."#,
    );
    kb.run("check kb.ttl").prints("No metaproperties are in force.");
}

#[test]
fn gufo_types_are_rigid() {
    for kind in ["Kind", "SubKind", "Category", "RigidType"] {
        let kb = with_data(&format!(":Seal a gufo:{kind} ."));
        kb.run("check kb.ttl").prints(&format!("Seal is rigid  (gufo:{kind})"));
        assert_eq!(kb.removals("Seal(s1)"), ["Seal(s1) fits(s1,p)"]);
    }
}

#[test]
fn at_least_counts_witnesses_along_an_inverse() {
    let kb = with_data(&depends(":Pump", ":Seal", "ua:viaInverse :fits ; ua:atLeast 2"));
    assert_eq!(kb.removals("Seal(s1)"), ["Pump(p) Seal(s1)"]);
    kb.run("delete kb.ttl Seal(s1)").prints("p is a Pump and now only 1 Seal fits it (it needs 2)");
}

#[test]
fn mutual_adds_the_way_back() {
    let kb = with_data(&depends(":Seal", ":Pump", "ua:via :fits ; ua:mutual true"));
    kb.run("check kb.ttl").prints("Pump depends on Seal via inverse fits  (ua:mutual");
    assert_eq!(kb.removals("Seal(s1)"), ["Seal(s1)"]);
    assert_eq!(kb.removals("Seal(s1) Seal(s2)"), ["Pump(p) Seal(s1) Seal(s2)"]);
}

#[test]
fn a_dependency_can_ask_for_a_value() {
    let kb = with_data(&depends(":Pump", "rdfs:Literal", "ua:via :mass"));
    kb.run("delete kb.ttl mass(p,4)").prints("p is a Pump and no longer has any mass value");
    let kb = with_data(&depends(":Pump", "xsd:string", "ua:via :mass"));
    assert_eq!(short(&kb.exits(1, "check kb.ttl --format json").json()["violations"]), "Pump(p)");
}

#[test]
fn contexts_are_listed_when_none_or_a_wrong_one_is_given() {
    let kb = Folder::new(ENGINE);
    kb.run("delete kb.ttl Petrol(superplus)").says("the contexts are crs, pd").prints("1 fact removed");
    kb.exits(2, "infer kb.ttl --context pdd").says("no context pdd").says("crs, pd");
    let answer = kb.run("check kb.ttl --context crs --format json").json();
    let entries: Vec<_> = each(&answer["metaproperties"]).collect();
    assert_eq!(entries.len(), 1);
    assert_eq!(entries[0]["via"], "http://example.org/engine#isWeldedTo");
    assert_eq!(entries[0]["file"], "kb.ttl");
}

#[test]
fn malformed_ones_are_errors_that_name_the_file_and_the_class() {
    let seal = |details| depends(":Seal", ":Pump", details);
    let cases = [
        (":Seal ua:dependsOn :Pump .".into(), "needs either ua:via or ua:viaInverse"),
        (seal("ua:via :fits ; ua:viaInverse :fits"), "needs either"),
        (seal("ua:via :fits, :mass"), "stands twice"),
        (seal("ua:via \"fits\""), "must be an IRI"),
        (seal("ua:via :fist"), "did you mean fits"),
        (seal("ua:via owl:topObjectProperty"), "nothing can depend along"),
        (seal("ua:via :fits ; ua:atLeast 0"), "whole number"),
        (seal("ua:via :fits ; ua:atLeast 99999999999"), "whole number"),
        (seal("ua:via :fits ; ua:mutual \"perhaps\""), "true or false"),
        (seal("ua:via :fits ; ua:atleast 2"), "ua:atleast"),
        (seal("ua:via :fits ; ua:context \"\""), "must be a name"),
        (seal("ua:via :mass"), "no datatype"),
        (depends(":Seal", ":Pmup", "ua:via :fits"), "did you mean Pump"),
        (depends(":Seal", "xsd:integer", "ua:viaInverse :mass"), "no inverse"),
        (depends(":Seal", "xsd:integer", "ua:via :mass ; ua:mutual true"), "cannot be mutual"),
        (axiom(":Seal", "ua:rigid", "true", "ua:via :fits"), "cannot be annotated with ua:via"),
        (":Seal ua:rigid \"very\" .".into(), "true or false"),
        (":Seal ua:rigd true .".into(), "no ua:rigd"),
        (":Seal ua:via :fits .".into(), "must annotate the axiom"),
        (":Seal rdfs:comment \"dependOn Pump\" .".into(), "must read"),
        (":Seal rdfs:comment \"dependOn Pmup w.r.t. fits\" .".into(), "did you mean Pump"),
    ];
    for (annotations, cause) in cases {
        with_data(&annotations).exits(2, "check kb.ttl").says("kb.ttl: a metaproperty of Seal").says(cause);
    }
}

#[test]
fn one_that_nothing_can_use_is_a_warning() {
    let answer =
        with_data(":Valve ua:rigid true .").run("check kb.ttl --format json").says("it has no effect");
    assert_eq!(answer.json()["complete"], true);
    let kb = with_data(&(depends(":Valve", ":Pipe", "ua:via :fits") + ":Valve a owl:Class ."));
    assert_eq!(kb.run("check kb.ttl --format json").says("it is not used").json()["complete"], false);
}

#[test]
fn a_dependency_that_most_instances_violate_is_suspect() {
    let kb = with_data(&depends(":Seal", ":Pump", "ua:viaInverse :fits"));
    kb.exits(1, "check kb.ttl").says("is suspect: 2 of its 2 instances");
    let kb = with_data(&(depends(":Seal", ":Pump", "ua:via :fits") + ":s3 a :Seal ."));
    assert_eq!(kb.exits(1, "check kb.ttl").prints("s3 is a Seal but fits no Pump").err, "");
}

#[test]
fn the_shipped_vocabulary_states_no_metaproperty() {
    let kb = Folder::new(include_str!("../../ontologies/vocabulary.ttl"));
    assert_eq!(kb.run("check kb.ttl --strict").prints("No metaproperties are in force.").err, "");
}

#[test]
fn counting_mutual_and_value_dependencies_guide_just_the_operators_that_follow_dependencies() {
    let both = depends(":Pump", ":Seal", "ua:viaInverse :fits ; ua:atLeast 2 ; ua:mutual true");
    let kb = with_data(&(both + &depends(":Pump", "xsd:integer", "ua:via :mass")));
    for operator in ["dependency", "cascade"] {
        let removals = |target| kb.removals(&format!("{target} --operator {operator}"));
        assert_eq!(removals("Seal(s1)"), ["Pump(p) Seal(s1) Seal(s2)"]);
        assert_eq!(removals("mass(p,4)"), ["Pump(p) Seal(s1) Seal(s2) mass(p,integer)"]);
    }
    for operator in ["minimal", "rigid"] {
        assert_eq!(kb.removals(&format!("Seal(s1) --operator {operator}")), ["Seal(s1)"]);
    }
}

#[test]
fn witnesses_that_are_the_same_count_once() {
    let kb = with_data(
        &(depends(":Pump", ":Seal", "ua:viaInverse :fits ; ua:atLeast 2") + ":s1 owl:sameAs :s2 ."),
    );
    let violation = &kb.exits(1, "check kb.ttl --format json").json()["violations"][0];
    assert_eq!([&violation["witnesses"], &violation["at_least"]], [1, 2]);
}

#[test]
fn check_names_the_file_of_each_metaproperty() {
    let kb = with_data(":Seal a gufo:Kind .");
    kb.write("more.ttl", ":Pump ua:rigid true .");
    let answer = kb.run("check kb.ttl --with more.ttl").prints("from kb.ttl:\n  Seal is rigid  (gufo:Kind)");
    answer.prints("from more.ttl:\n  Pump is rigid  (ua:rigid)");
}
