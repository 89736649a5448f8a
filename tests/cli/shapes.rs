//! `--shapes` and `--keep-valid`, and what `suggest` draws from shapes, gUFO and BFO.

use serde_json::Value;

use crate::support::{Folder, each, sorted};

const SH: &str =
    "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix dash: <http://datashapes.org/dash#> .\n";
const SEALS: &str = ":p1 a :Pump . :p2 a :Pump . :s1 a :Seal ; :fits :p1 . :loose a :Seal .";
const FITS: &str =
    ":S sh:targetClass :Seal ; sh:property [ sh:path :fits ; sh:minCount 1 ; sh:class :Pump ] .";
const FORGET: &str = "delete kb.ttl --individual p1 --shapes shapes.ttl";

fn folder(data: &str, shapes: &str) -> Folder {
    let kb = Folder::new(data);
    kb.write("shapes.ttl", &format!("{SH}{shapes}"));
    kb
}

/// `s1 MinCount`, for each result.
fn results(answer: &Value) -> Vec<String> {
    let local =
        |iri: &Value| iri.as_str().unwrap().rsplit('#').next().unwrap().replace("ConstraintComponent", "");
    sorted(
        each(&answer["shape_violations"])
            .map(|own| format!("{} {}", local(&own["focus"]), local(&own["constraint"]))),
    )
}

#[test]
fn a_plan_lists_only_the_new_results_in_every_format() {
    let kb = folder(SEALS, FITS);
    let plan = kb.plan("--individual p1 --shapes shapes.ttl");
    assert_eq!(results(&plan), ["s1 MinCount"]);
    assert_eq!(plan["shape_violations"][0]["severity"], "http://www.w3.org/ns/shacl#Violation");
    assert_eq!(plan["alternatives"], kb.plan("--individual p1")["alternatives"]);
    assert_eq!(results(&kb.plan("Pump(p1) --shapes shapes.ttl")), ["s1 Class"]);
    assert_eq!(results(&kb.plan("--individual p2 --shapes shapes.ttl")), [""; 0]);
    for format in ["text", "json", "html", "markdown", "dot", "sparql"] {
        let answer = kb.run(&format!("{FORGET} --format {format}")).prints("s1 has no fits value");
        assert!(!answer.out.contains("loose"), "{format}");
    }
}

#[test]
fn keep_valid_refuses_a_violation_but_no_warning() {
    let kb = folder(SEALS, FITS);
    let before = kb.read("kb.ttl");
    kb.exits(3, &format!("{FORGET} --keep-valid --in-place")).says("s1 has no fits value");
    kb.exits(2, "delete kb.ttl --individual p1 --keep-valid --in-place").says("no file of shapes");
    assert_eq!(kb.read("kb.ttl"), before);
    kb.run(&format!("{FORGET} --individual s1 --keep-valid")).prints("No new shape violation");

    let mild = "sh:severity sh:Warning ; sh:message 'lose'@de, 'it is loose'@en ; sh:minCount";
    let kb = folder(SEALS, &FITS.replace("sh:minCount", mild));
    kb.run(&format!("{FORGET} --keep-valid --in-place")).prints("Warning of :S: it is loose");
    kb.run("check kb.ttl --shapes shapes.ttl --labels=de").prints("2 shape violations").prints(": lose");
}

#[test]
fn an_update_is_judged_by_its_end_and_the_shell_by_its_present_state() {
    let kb = folder(SEALS, FITS);
    let (update, cut) = ("update kb.ttl - --shapes shapes.ttl", "DELETE DATA { :s1 :fits :p1 }");
    kb.script(0, &format!("{update} --keep-valid"), &format!("{cut} ; INSERT DATA {{ :s1 :fits :p2 }}"));
    kb.script(3, &format!("{update} --keep-valid"), "INSERT DATA { :s2 a :Seal }").says("s2 has no fits");
    for mode in ["", "--deferred", "--verbatim"] {
        assert_eq!(
            results(&kb.script(0, &format!("{update} {mode} --format json"), cut).json()),
            ["s1 MinCount"]
        );
    }
    let lines = "delete Pump(p1)\nplan --individual p2 --keep-valid\nundo\nplan Pump(p1) --keep-valid\n";
    kb.script(3, "shell kb.ttl --shapes shapes.ttl", lines)
        .prints("No new shape violation")
        .says("which is no Pump");
}

#[test]
fn check_validates_the_stated_triples_of_all_files() {
    let kb = folder(":s1 a :Gasket ; :fits :p1 .", &format!("{FITS} :Gasket rdfs:subClassOf :Seal ."));
    kb.run("check kb.ttl --shapes shapes.ttl").prints("No shape violation").says("add it with --with");
    let check = "check kb.ttl --shapes shapes.ttl --with shapes.ttl --format json";
    assert_eq!(results(&kb.exits(1, check).json()), ["s1 Class"]);
    kb.write("more.ttl", ":p1 a :Pump .");
    assert_eq!(results(&kb.run(&format!("{check} --with more.ttl")).json()), [""; 0]);
}

#[test]
fn each_constraint_tells_a_good_value_from_a_bad_one() {
    let cases = [
        ("Datatype", "sh:datatype xsd:byte", "'127'^^xsd:byte", "'128'^^xsd:byte"),
        ("NodeKind", "sh:nodeKind sh:BlankNodeOrIRI", "[]", "1"),
        ("MaxCount", "sh:maxCount 1", "1", "1, 2"),
        ("MinExclusive", "sh:minExclusive 99999999999999999999", "100000000000000000000", "'z'"),
        ("MinInclusive", "sh:minInclusive 2", "2e0", "1.9"),
        (
            "MaxExclusive",
            "sh:maxExclusive '2020-01-02'^^xsd:date",
            "'2020-01-01'^^xsd:date",
            "'2020-01-02'^^xsd:date",
        ),
        ("MaxInclusive", "sh:maxInclusive 'b'", "'b'", "'c'"),
        ("MinLength", "sh:minLength 2", "'ab'", "'é'"),
        ("MaxLength", "sh:maxLength 9", "'ab'", "[]"),
        ("Pattern", "sh:pattern '^a.' ; sh:flags 'i'", "'Ab'", "'ba'"),
        ("LanguageIn", "sh:languageIn ('en')", "'a'@en-GB", "'a'@enm"),
        ("UniqueLang", "sh:uniqueLang true", "'a'@en, 'b'@de, 'c', 'd'", "'a'@en, 'b'@en"),
        ("Equals", "sh:equals :q", "1 ; :q 1", "1 ; :q 1, 2"),
        ("Disjoint", "sh:disjoint :q", "1 ; :q 2", "1 ; :q 1"),
        ("LessThan", "sh:lessThan :q", "1 ; :q 2", "1 ; :q 1, 2"),
        ("LessThanOrEquals", "sh:lessThanOrEquals :q", "1 ; :q 1", "2 ; :q 1"),
        ("Not", "sh:not [ sh:hasValue 1 ]", "2", "1"),
        ("And", "sh:and ([ sh:in (1 2) ] [ sh:in (2 3) ])", "2", "1"),
        ("Or", "sh:or ([ sh:in (1 2) ] [ sh:in (2 3) ])", "2", "4"),
        ("Xone", "sh:xone ([ sh:in (1 2) ] [ sh:in (2 3) ])", "1", "2"),
        (
            "QualifiedMaxCount",
            "sh:qualifiedMaxCount 1 ; sh:qualifiedValueShape [ sh:in (1 2) ]",
            "1, 3",
            "1, 2",
        ),
        ("Closed", "sh:closed true ; sh:ignoredProperties (:q)", "[ :q 1 ]", "[ :r 1 ]"),
    ];
    let (mut data, mut shapes) = (String::new(), String::new());
    for (name, constraint, good, bad) in cases {
        data += &format!(":good{name} :p {good} . :bad{name} :p {bad} .\n");
        shapes += &format!("[] sh:targetNode :good{name}, :bad{name} ; sh:path :p ; {constraint} .\n");
    }
    let answer = folder(&data, &shapes).exits(1, "check kb.ttl --shapes shapes.ttl --format json").json();
    assert_eq!(results(&answer), sorted(cases.iter().map(|case| format!("bad{0} {0}", case.0))));
}

#[test]
fn what_is_not_evaluated_is_a_gap_and_no_result() {
    let query = "sh:sparql [ sh:select 'SELECT $this {}' ]";
    for (constraint, gap) in [
        (query, "sh:sparql is not evaluated, in the shape :S"),
        (&format!("sh:not [ {query} ]"), "sh:sparql"),
        ("sh:not :S", "recursion through a negation"),
        ("sh:mincount 1", "sh:mincount"),
        ("dash:closedByTypes true", "dash:closedByTypes"),
        (":limit 1 . :C a sh:ConstraintComponent ; sh:parameter [ sh:path :limit ]", "the component"),
        ("sh:target [ a sh:SPARQLTarget ]", "sh:target"),
    ] {
        let kb = folder(SEALS, &format!(":S sh:targetClass :Seal ; {constraint} ."));
        let answer = kb.run("check kb.ttl --shapes shapes.ttl --format json").says(gap).json();
        assert_eq!((results(&answer), &answer["complete"]), (Vec::new(), &Value::Bool(false)));
        kb.exits(2, &format!("{FORGET} --keep-valid --strict")).says(gap);
    }
    folder(SEALS, &format!(":S sh:targetClass :Valve ; {query} .")).run(&format!("{FORGET} --strict"));
}

#[test]
fn an_ill_formed_shape_is_refused_by_name() {
    for (flaw, cause) in [
        ("sh:property [ sh:path :fits ; sh:minCount -1 ]", "sh:minCount needs a whole number"),
        ("sh:minCount 1", "needs a sh:path"),
        ("sh:path _:p . _:p sh:inversePath _:p", "contains itself"),
        ("sh:in :p1", "a well-formed list"),
    ] {
        let kb = folder(SEALS, &format!(":S sh:targetClass :Seal ; {flaw} ."));
        kb.exits(2, &format!("{FORGET} --in-place")).says("shapes.ttl: ").says("t#S>").says(cause);
    }
    Folder::new(SEALS).exits(2, FORGET).says("shapes.ttl");
}

#[test]
fn shapes_without_a_target_cannot_keep_anything_valid() {
    let kb = folder(SEALS, ":S a sh:NodeShape .");
    kb.exits(2, &format!("{FORGET} --keep-valid --in-place")).says("no shape has a target");
    kb.run(&format!("{FORGET} --in-place")).says("no shape has a target");
}

/// Adopts all that `suggest` offers, and tells what then goes.
fn adopted(kb: &Folder, options: &str, request: &str) -> Vec<String> {
    kb.write("more.ttl", &kb.run(&format!("suggest kb.ttl {options} --format turtle")).out);
    let answer = kb.run(&format!("delete kb.ttl {request} {options} --with more.ttl"));
    assert!(!answer.out.contains("suggest"), "{}", answer.out);
    kb.removals(&format!("{request} {options} --with more.ttl"))
}

#[test]
fn a_minimum_count_cascades_only_once_it_is_adopted() {
    let data = ":p1 a :Pump . :s1 a :Seal ; :fits :p1 .";
    for (kb, options) in
        [(folder(data, FITS), "--shapes shapes.ttl"), (folder(data, FITS), "--with shapes.ttl")]
    {
        kb.run(&format!("delete kb.ttl --individual p1 {options}"))
            .prints("s1 loses a link along fits")
            .prints("suggest");
        kb.run(&format!("suggest kb.ttl {options}")).prints("Seal depends on Pump via fits\n    the shape ");
        assert_eq!(adopted(&kb, options, "--individual p1"), ["Pump(p1) Seal(s1) fits(s1,p1)"]);
    }
    let either = ":S sh:targetClass :Seal ; sh:or ([ sh:path :fits ; sh:minCount 1 ] [ sh:class :Spare ]) .";
    folder(data, either).run("suggest kb.ttl --shapes shapes.ttl").prints("No dependency to suggest");
}

#[test]
fn a_composite_is_offered_as_ownership_and_doubted_where_it_looks_backwards() {
    let data = ":car a :Car . :w1 a :Wheel ; :on :car . :w2 a :Wheel ; :on :car .";
    let kb = folder(data, ":S sh:property [ sh:path [ sh:inversePath :on ] ; dash:composite true ] .");
    kb.run("suggest kb.ttl --shapes shapes.ttl")
        .prints("on(a, b) says that b owns a")
        .prints("w1 would go with car");
    kb.run("delete kb.ttl --individual car --shapes shapes.ttl").prints("w1, w2 lose").prints("suggest");
    assert!(adopted(&kb, "--shapes shapes.ttl", "--individual car")[0].contains("Wheel(w1) Wheel(w2)"));

    let kb = folder(data, ":S sh:property [ sh:path :on ; dash:composite true ] .");
    let answer = kb.run("suggest kb.ttl --shapes shapes.ttl --format json").json();
    let flags = |own: &Value| format!("{} {} {}", own["kind"], own["reversed"], own["looks_backwards"]);
    assert_eq!(
        Vec::from_iter(each(&answer["ownership"]).map(flags)),
        ["\"owned_by\" true false", "\"owns\" false true"]
    );
    kb.run("suggest kb.ttl --shapes shapes.ttl --format turtle")
        .prints("# <http://example.org/t#on> ua:owns");
}

#[test]
fn gufo_and_bfo_give_suggestions_and_notes_but_no_cascade() {
    let kb = Folder::new(
        ":weds rdfs:subPropertyOf gufo:mediates . :m a :Marriage ; :weds :a, :b . :a a :Person . :b a :Person . :single a :Person .",
    );
    kb.run("delete kb.ttl --individual a")
        .prints("m loses a link along weds")
        .prints("gufo:mediates")
        .prints("suggest");
    assert!(!kb.run("delete kb.ttl --individual m").out.contains("suggest"));
    assert_eq!(adopted(&kb, "", "--individual a"), ["Marriage(m) Person(a) weds(m,a)"]);

    for link in [":red gufo:inheresIn :car", ":car <http://purl.obolibrary.org/obo/BFO_0000196> :red"] {
        let kb = Folder::new(&format!(":car a :Car . :red a :Colour . {link} ."));
        kb.run("delete kb.ttl --individual car").prints("red loses").prints("1 individual forgotten");
        kb.write("more.ttl", &kb.run("suggest kb.ttl --format turtle").prints("Colour depends on Car").out);
        kb.run("delete kb.ttl --individual car --with more.ttl").prints("2 individuals forgotten");
    }
}

#[test]
fn suggestions_leave_out_the_classes_of_rdfs_and_shacl() {
    let kb = Folder::new(&format!(
        "{SH} :Medium rdfs:subClassOf rdfs:Class . :Air a :Medium . :d1 a :Duct ; :carries :Air . :d2 a :Duct ; :carries :Air .
        :q1 a sh:SPARQLConstraint ; :says 'a' . :q2 a sh:SPARQLConstraint ; :says 'b' ."
    ));
    let offered = kb.run("suggest kb.ttl --format turtle").prints("Duct depends on Medium").out;
    assert!(!offered.contains("SPARQLConstraint"), "{offered}");
    kb.write("more.ttl", &offered);
    kb.run("check kb.ttl --with more.ttl");
}

#[test]
fn a_pattern_may_repeat_a_wide_class_many_times() {
    let data = format!(":good :v 'Füße 漢字' . :odd :v 'a!' . :long :v '{}' .", "ж".repeat(256));
    let shapes = r":S sh:targetSubjectsOf :v ; sh:property [ sh:path :v ; sh:pattern '^[\\w ]{1,255}$' ] .";
    let answer = folder(&data, shapes).exits(1, "check kb.ttl --shapes shapes.ttl --strict --format json");
    assert_eq!(results(&answer.json()), ["long Pattern", "odd Pattern"]);
}
