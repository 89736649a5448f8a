//! A plan with a gap is shown, and applied only if that is accepted.

use std::fs;

use crate::mock_store::{MockStore, answer};
use crate::support::{Folder, each};

const IMPORT: &str = "<urn:o> owl:imports <http://example.org/pumps> . :p a :Pump . :q a :Pump .";
const NOT_SIMPLE: &str = ":in a owl:TransitiveProperty, owl:FunctionalProperty . :p a :Pump ; :in :q .";

#[test]
fn no_way_of_applying_passes_a_gap() {
    let kb = Folder::new(&format!("{IMPORT} :r a :Valve ."));
    fs::write(kb.path("u.ru"), "DELETE DATA { :p a :Pump }").unwrap();
    let (before, files) = (kb.read("kb.ttl"), kb.files());
    for request in ["delete kb.ttl Pump(p)", "update kb.ttl u.ru", "replace kb.ttl p q"] {
        kb.run(request).prints("Total: 1 fact").says("only --accept-gaps");
        for way in ["--in-place", "--output out.ttl", "--undo undo.ru", "--in-place --undo undo.ru"] {
            let answer = kb.exits(2, &format!("{request} {way}")).prints("Total: 1 fact");
            let error = answer.err.lines().last().unwrap();
            assert!(error.contains("example.org/pumps") && error.contains("--accept-gaps"), "{error}");
        }
        assert_eq!(kb.exits(2, &format!("{request} --in-place --format json")).json()["complete"], false);
        kb.run(&format!("{request} --format sparql")).prints("# this plan may be incomplete");
    }
    // The missing import may entail this target.
    kb.exits(2, "delete kb.ttl Pump(r) --in-place");
    assert_eq!((kb.read("kb.ttl"), kb.files()), (before, files));
}

#[test]
fn a_store_is_sent_nothing_until_the_gap_is_accepted() {
    let kb = Folder::new(IMPORT);
    let store = MockStore::start(kb.quads("kb.ttl"), answer);
    for (extent, target, updates) in [("", "Pump(p)", 0), ("--nearby", "Pump(q)", 1)] {
        let line = format!("delete {0} {target} {extent} --in-place --update-endpoint {0}", store.url);
        kb.exits(2, &line).prints("Total: 1 fact").says("--accept-gaps");
        assert_eq!(store.updates(), updates);
        kb.run(&format!("{line} --accept-gaps"));
    }
    assert_eq!(store.graph().len(), 1);
}

#[test]
fn the_shell_takes_the_option_for_one_command_or_for_all() {
    let kb = Folder::new(IMPORT);
    let before = kb.read("kb.ttl");
    kb.script(2, "shell kb.ttl", "plan Pump(p)\ndelete Pump(p)\nsave").says("line 2").says("--accept-gaps");
    assert_eq!(kb.read("kb.ttl"), before);
    kb.script(0, "shell kb.ttl", "delete Pump(p) --accept-gaps\nsave");
    kb.script(0, "shell kb.ttl --accept-gaps=example.org/pumps", "update DELETE DATA { :q a :Pump }\nsave");
    assert!(!kb.read("kb.ttl").contains(":Pump"));
}

#[test]
fn a_text_accepts_only_the_gaps_that_name_it_whole() {
    let kb = Folder::new(&format!("{IMPORT} <urn:o> owl:imports <http://example.org/pumps/v2> ."));
    let line = "delete kb.ttl Pump(p) --in-place --accept-gaps=http://example.org/pumps";
    assert!(kb.exits(2, line).err.lines().last().unwrap().contains("pumps/v2"));
    kb.exits(2, &format!("{line} --accept-gaps=http://example.org/pumps/v"));
    kb.exits(2, &format!("{line} --accept-gaps=")).says("leave out the =");
    kb.run(&format!("{line} --accept-gaps=<http://example.org/pumps/v2>"));
    kb.run("delete kb.ttl --accept-gaps Pump(q) --in-place");
    assert!(!kb.read("kb.ttl").contains(":Pump"));
}

#[test]
fn warnings_come_before_the_write() {
    let kb = Folder::new(NOT_SIMPLE);
    let shape = "@prefix sh: <http://www.w3.org/ns/shacl#> . :S sh:targetNode :p ; sh:class :Pump .";
    kb.write("shapes.ttl", shape);
    let answer = kb.exits(2, "delete kb.ttl Pump(p) --shapes shapes.ttl --accept-gaps -o absent/out.ttl");
    answer.says("Functional: in").says("after the plan").says("absent/out.ttl");
}

#[test]
fn a_literal_is_a_gap_only_where_it_may_hide_a_new_conflict() {
    let kb = Folder::new(
        ":mass rdfs:range xsd:int . :age a owl:FunctionalProperty .
         :p a :Pump ; :age 'x'^^xsd:int ; :mass '4'^^:Kilo .",
    );
    let check = kb.run("check kb.ttl --format json").says("no value").says("opaque").json();
    assert_eq!(check["complete"], false);
    let answer = kb.run("delete kb.ttl Pump(p) --in-place --strict --format json");
    assert_eq!((answer.json()["complete"].as_bool(), answer.err.contains("warning")), (Some(true), false));
    let insert =
        |code, value| kb.script(code, "update kb.ttl - --in-place", &format!("INSERT DATA {{ :q {value} }}"));
    assert!(!insert(0, ":mass 7").err.contains("warning"));
    insert(0, ":mass '5'^^:Kilo").says("opaque");
    insert(2, ":age 'y'^^xsd:int").says("age(q, ").says("--accept-gaps");
}

#[test]
fn what_does_not_reason_needs_no_axiom() {
    let malformed = ":A rdfs:subClassOf [ owl:onProperty :in ] .";
    let kb = Folder::new(&format!("{NOT_SIMPLE} {malformed}"));
    kb.exits(2, "delete kb.ttl Pump(p) --in-place");
    kb.run("replace kb.ttl p p2 --rename --in-place");
    let kb = Folder::new(IMPORT);
    // The import may use the new name.
    kb.exits(2, "replace kb.ttl p p2 --rename --in-place").says("--accept-gaps");
    for option in ["", "--accept-gaps"] {
        let line = format!("update kb.ttl - --verbatim --in-place --format json {option}");
        assert_eq!(kb.script(0, &line, "DELETE DATA { :p a :Pump }").json()["complete"], true);
    }
}

#[test]
fn a_constraint_that_is_not_evaluated_stops_a_plan_that_is_to_keep_it() {
    let kb = Folder::new(":p a :Pump . :s a :Seal .");
    kb.write(
        "shapes.ttl",
        "@prefix sh: <http://www.w3.org/ns/shacl#> . :S sh:targetClass :Seal ; sh:js [] .",
    );
    let line = "delete kb.ttl Pump(p) --shapes shapes.ttl --output out.ttl --force --format json";
    kb.exits(2, &format!("{line} --keep-valid")).says("--accept-gaps");
    kb.run(&format!("{line} --keep-valid --accept-gaps=sh:js"));
    assert_eq!(kb.run(line).says("sh:js").json()["complete"], false);
}

#[test]
fn many_gaps_are_summed_up_by_kind() {
    let each_kind = |n| {
        format!(
            "<urn:o> owl:imports <urn:absent:{n}> . :A{n} rdfs:subClassOf [ owl:onProperty :in{n} ] .
             :in{n} a owl:TransitiveProperty, owl:FunctionalProperty .
             :mass{n} rdfs:range xsd:int . :p :mass{n} 'x'^^xsd:int, '4'^^:Kilo .
             :B{n} rdfs:subClassOf [ owl:onProperty owl:topDataProperty ; owl:someValuesFrom xsd:int ] .
             :C{n} a owl:Class ; rdfs:comment 'dependOn Unknown w.r.t. unknown' .\n"
        )
    };
    let kb = Folder::new(&(0..25).map(each_kind).collect::<String>());
    kb.write(
        "shapes.ttl",
        "@prefix sh: <http://www.w3.org/ns/shacl#> . :S sh:targetNode :p ; sh:js [] ; sh:mincount 1 .",
    );
    let line = "check kb.ttl --shapes shapes.ttl --format json";
    let mut summary = kb.exits(1, line).says("--full lists each");
    for kind in [
        "25 imports are in no local file: <urn:absent:0>, ",
        "25 gaps are malformed axioms",
        "25 gaps are metaproperties",
        "25 gaps are axioms or rules that are not used",
        "25 gaps are axioms or rules that are used only in part",
        "50 gaps are literals",
        "2 gaps are SHACL constraints",
    ] {
        summary = summary.says(kind);
    }
    assert_eq!(summary.err.matches("warning").count(), 8, "{}", summary.err);
    let (full, json) = (kb.exits(1, &format!("{line} --full")).err, summary.json());
    assert_eq!(each(&json["gaps"]).filter(|gap| full.contains(gap.as_str().unwrap())).count(), 177);
}

#[test]
fn sparql_updaters_arguments_keep_its_behaviour() {
    let kb = Folder::new(&format!(
        "{IMPORT} :A owl:disjointWith :B . :old a :A, :B . :new a :A .
         :Desk ua:rigid true . :d a :Desk ; rdfs:label 'desk' ."
    ));
    let update = "DELETE DATA { :d a :Desk } ; INSERT DATA { :d a :Desk . :new a :B }";
    fs::write(kb.path("u.sparql"), update).unwrap();
    kb.run("-i kb.ttl -q u.sparql -s rigdep -o out.ttl");
    let left = kb.graph("out.ttl");
    let about = |name| Vec::from_iter(left.iter().filter(|quad| quad.contains(&format!("#{name}> "))));
    assert_eq!(["old", "new", "d"].map(|name| about(name).len()), [1, 1, 1], "{left:#?}");
    assert!(about("new")[0].contains("#B>"));
}
