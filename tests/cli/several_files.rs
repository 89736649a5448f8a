//! A knowledge base in several editable files: `--edit`, and a folder as FILE.

use std::fs;

use serde_json::json;

use crate::support::*;

const FILES: [&str; 3] = ["model/parts.ttl", "model/schema.ttl", "model/site/pumps.ttl"];

/// Both data files use the label `_:note`, and both state that `p1` is a pump.
fn model() -> Folder {
    let kb = Folder::new("");
    fs::create_dir_all(kb.path("model/site")).unwrap();
    kb.write(
        FILES[0],
        "# parts\n:s1 a :Seal ; :fits :p1 ; rdfs:seeAlso _:note . _:note rdfs:label 'seal' .\n:p1 a :Pump .",
    );
    let rigid = ":Pump ua:rigid true . :Seal ua:rigid true . :fits a owl:ObjectProperty .";
    kb.write(FILES[1], &(rigid.to_owned() + &depends(":Seal", ":Pump", "ua:via :fits")));
    kb.write(
        FILES[2],
        "# pumps\n:p1 a :Pump .\n:p2 a :Pump ; rdfs:seeAlso _:note . _:note rdfs:label 'pump' .",
    );
    kb
}

fn contents(kb: &Folder) -> [String; 3] {
    FILES.map(|name| kb.read(name))
}

#[test]
fn a_cascade_crosses_files_and_one_undo_restores_each() {
    let kb = model();
    let (graphs, schema) = (FILES.map(|name| kb.graph(name)), kb.read(FILES[1]));
    let plan = kb.run("delete model Pump(p1) --in-place --undo undo.ru --format json").json();
    let removed = &plan["alternatives"][0]["removed"];
    assert_eq!(short(removed), "Pump(p1) Seal(s1) fits(s1,p1)");
    assert_eq!(removed[0]["files"], json!([FILES[0], FILES[2]]));
    let [parts, schema_after, pumps] = contents(&kb);
    assert!(parts.contains("# parts") && !parts.contains("_:note") && !parts.contains(":p1"), "{parts}");
    assert!(pumps.contains("_:note rdfs:label 'pump'") && !pumps.contains(":p1"), "{pumps}");
    assert_eq!(schema_after, schema);

    kb.run("update model undo.ru --verbatim --in-place");
    assert_eq!(FILES.map(|name| kb.graph(name)), graphs);
    assert_eq!(fs::read_dir(kb.path("model")).unwrap().count(), 3, "no journal stays");
}

#[test]
fn an_insertion_goes_to_the_file_that_describes_its_subject() {
    let kb = model();
    kb.script(
        0,
        "update model - --in-place",
        "INSERT DATA { :p2 rdfs:label 'spare' . :s2 a :Seal ; :fits :p2 }",
    );
    let [parts, _, pumps] = contents(&kb);
    assert!(pumps.contains("spare") && !parts.contains("spare"), "{pumps}");
    assert!(parts.contains(":s2") && !pumps.contains(":s2"), "{parts}");
}

#[test]
fn the_output_is_a_folder_with_every_file_in_its_place() {
    let kb = model();
    let before = contents(&kb);
    kb.run("delete model Pump(p1) --output new");
    assert_eq!(contents(&kb), before);
    assert_eq!(kb.read("new/schema.ttl"), before[1]);
    assert!(!kb.read("new/site/pumps.ttl").contains(":p1"));
    kb.exits(2, "delete model Pump(p2) --output new").says("--force");
    assert!(kb.read("new/site/pumps.ttl").contains(":p2"));
}

#[test]
fn a_fact_of_a_schema_file_is_refused_with_the_way_to_edit_it() {
    let kb = model();
    let [parts, schema, pumps] = FILES;
    let request = format!("delete {parts} Pump(p2) --with {schema} --in-place");
    kb.exits(3, &format!("{request} --with {pumps}")).says(&format!("--edit {pumps}"));
    kb.run(&format!("{request} --edit {pumps}")).prints(pumps);
    assert!(!kb.read(pumps).contains(":p2"));
}

#[test]
fn nothing_is_written_if_one_file_is_broken_or_the_folder_has_none() {
    let kb = model();
    let before = contents(&kb);
    kb.write("model/zeta.ttl", ":a :b");
    kb.exits(2, "delete model Pump(p1) --in-place").says("zeta.ttl");
    assert_eq!(contents(&kb), before);
    fs::create_dir(kb.path("empty")).unwrap();
    kb.exits(2, "check empty").says("empty");
}

#[test]
fn the_shell_saves_all_files_more_than_once() {
    let kb = model();
    let graphs = FILES.map(|name| kb.graph(name));
    kb.script(0, "shell model", "delete Pump(p1)\nsave\nundo\ndelete Pump(p2)\nsave\nundo\nsave\n");
    assert_eq!(FILES.map(|name| kb.graph(name)), graphs);
}

#[test]
fn a_shortened_list_of_different_individuals_stays_in_its_file() {
    let kb = Folder::new(":a a :P . :b a :P . :c a :P .");
    let axioms =
        |names: &str| format!("Prefix(:=<http://example.org/t#>) Ontology(DifferentIndividuals({names}))");
    fs::write(kb.path("more.ofn"), axioms(":a :b :c")).unwrap();
    kb.run("delete kb.ttl --edit more.ofn --individual a --in-place");
    assert_eq!(kb.read("more.ofn"), axioms(":b :c"));
    assert!(!kb.read("kb.ttl").contains("different"));
}

#[test]
fn what_a_file_that_is_not_editable_states_is_named_with_the_way_to_edit_it() {
    let kb = Folder::new(":a a :P . :c a :P .");
    kb.write("more.ttl", ":b a :P ; rdfs:seeAlso :a . :Q owl:oneOf ( :c ) .");
    kb.exits(3, "delete kb.ttl seeAlso(b,a) --with more.ttl").says("--edit more.ttl");
    for name in ["a", "b"] {
        kb.run(&format!("delete kb.ttl --individual {name} --with more.ttl")).prints("--edit more.ttl");
    }
    assert!(!kb.run("delete kb.ttl --individual c --with more.ttl").out.contains("--edit"));
}

#[test]
fn a_folder_can_hold_the_schema_or_the_shapes() {
    let kb = model();
    kb.exits(3, "delete model Pump(p2) --with model/site").says("pumps.ttl");
    kb.run("delete model/site Pump(p2) --with model").prints("p2 is forgotten");
    fs::create_dir(kb.path("shapes")).unwrap();
    let shape = ":S sh:targetNode :s1 ; sh:class :Pump .";
    kb.write("shapes/s.ttl", &format!("@prefix sh: <http://www.w3.org/ns/shacl#> . {shape}"));
    kb.exits(1, "check model --shapes shapes").prints("s1");
}

#[cfg(unix)]
#[test]
fn more_files_change_than_may_be_open_at_once() {
    let kb = Folder::new("");
    fs::create_dir(kb.path("many")).unwrap();
    (0..100).for_each(|at| kb.write(&format!("many/{at}.ttl"), &format!(":x{at} a :C ; :r :hub .")));
    let status = std::process::Command::new("sh")
        .args(["-c", "ulimit -n 50; exec \"$0\" delete many --individual hub --in-place -q >/dev/null"])
        .arg(env!("CARGO_BIN_EXE_unassert"))
        .current_dir(kb.path(""))
        .status();
    assert!(status.unwrap().success());
    assert!((0..100).all(|at| !kb.read(&format!("many/{at}.ttl")).contains("hub")));
}

#[test]
fn a_moved_link_stays_in_its_file() {
    let kb = model();
    let links = |name: &str| format!(":x :near {name} ; rdfs:seeAlso {name} . {name} :feeds :tank .");
    for file in ["model/a.ttl", "model/b.ttl"] {
        kb.write(file, &links(":p1"));
    }
    kb.write("expected.ttl", &links(":p2"));
    kb.run("replace model p1 p2 --in-place");
    assert_eq!(
        ["model/a.ttl", "model/b.ttl"].map(|file| kb.graph(file)),
        [(); 2].map(|()| kb.graph("expected.ttl"))
    );
    assert!(kb.read(FILES[0]).contains(":fits :p2") && !kb.read(FILES[2]).contains("fits"));
}

/// `one.ttl` and `two.ttl` each have their own `:`, and both have an `:x`.
fn two_namespaces() -> Folder {
    let kb = Folder::new("");
    for (name, own) in [("one", ":y a :A"), ("two", ":z a :B")] {
        let prefixes = format!("@prefix : <urn:{name}#> . @prefix e: <urn:e#> .");
        kb.write(
            &format!("{name}.ttl"),
            &format!("{prefixes} :x e:n 1 ; rdfs:label 'x' . e:{name} e:n 2 . {own} ."),
        );
    }
    kb
}

#[test]
fn a_prefix_that_editable_files_bind_differently_is_ambiguous_where_it_is_used() {
    let kb = two_namespaces();
    for (request, input) in [
        ("delete one.ttl --individual :y", ""),
        ("delete one.ttl e:n(:y,1)", ""),
        ("delete one.ttl rdfs:label(:y,'x')", ""),
        ("replace one.ttl e:one :y", ""),
        ("replace one.ttl e:one :y --rename", ""),
        ("replace one.ttl :y e:three --rename", ""),
        ("query one.ttl -", "ASK { :y ?p ?o }"),
        ("query one.ttl -", "ASK { ?s ?p <<( :y e:n 1 )>> }"),
        ("update one.ttl -", "INSERT DATA { e:one e:n 3 } ; INSERT DATA { e:one e:n 4.:y e:n 3 }"),
    ] {
        kb.script(2, &format!("{request} --edit two.ttl"), input).says("<urn:one#y>, <urn:two#y>");
    }
    kb.run("delete one.ttl --edit two.ttl --individual y --individual e:two");
    kb.script(
        0,
        "query one.ttl - --edit two.ttl",
        "PREFIX : <urn:two#> ASK { :z a :B FILTER(':x' != '') } # :y",
    )
    .prints("Yes");
}

#[test]
fn the_prefix_of_a_file_that_is_only_read_matters_where_it_names_something() {
    let kb = two_namespaces();
    kb.run("delete one.ttl :A(:y) --with two.ttl").prints("A(y)");
    kb.script(0, "update one.ttl - --with two.ttl --format sparql", "INSERT DATA { :w a :A }")
        .prints("<urn:one#w>");
    kb.exits(2, "delete one.ttl --individual :x --with two.ttl").says("<urn:one#x>, <urn:two#x>");
    kb.script(2, "update one.ttl - --with two.ttl", "INSERT DATA { :y a :B }")
        .says("<urn:one#B>, <urn:two#B>");
    // A plan shows a name as it can be typed back in.
    kb.run("delete one.ttl --individual <urn:one#x> --with two.ttl").prints("n(<urn:one#x>, 1)");
}

#[test]
fn a_write_that_broke_off_is_read_as_not_begun_and_taken_back_by_the_next() {
    let kb = model();
    let before = contents(&kb);
    fs::rename(kb.path(FILES[0]), kb.path("model/.parts.ttl.unassert-old")).unwrap();
    kb.write(FILES[0], "");
    let mut crc = flate2::Crc::new();
    crc.update(kb.read(FILES[0]).as_bytes());
    let entry = |path, staged| json!({"path": path, "staged": staged, "written": [crc.sum(), crc.amount()], "existed": true});
    for (name, journal) in [
        (
            ".parts.ttl.unassert-journal",
            json!([entry("parts.ttl", ".unassert-a.tmp"), entry("site/pumps.ttl", ".unassert-b.tmp")]),
        ),
        ("site/.pumps.ttl.unassert-journal", json!([entry("../parts.ttl", ".unassert-a.tmp")])),
        ("site/.unassert-b.tmp", json!("")),
    ] {
        fs::write(kb.path("model").join(name), journal.to_string()).unwrap();
    }
    let half = contents(&kb);
    kb.run("infer model").prints("#Seal>").says("broke off");
    kb.run("delete model Pump(p2) --output copy");
    assert_eq!((contents(&kb), kb.read("copy/parts.ttl")), (half, before[0].clone()));

    kb.run("delete model fits(s1,p1) --operator minimal --in-place").says("taken back");
    assert_eq!(kb.read(FILES[0]), before[0].replace(" :fits :p1 ;", ""));
    assert_eq!(["model", "model/site"].map(|name| fs::read_dir(kb.path(name)).unwrap().count()), [3, 1]);
}
