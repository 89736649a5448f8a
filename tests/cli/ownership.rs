//! Ownership from annotations and from options.

use crate::support::{Folder, axiom, each};

const CAR: &str =
    ":car :hasPart :engine, :jack . :van :hasPart :jack . :piston :partOf :engine ; :mass 1 .\n";
const OWNED: &str = "hasPart(car,engine) hasPart(car,jack) mass(piston,integer) partOf(piston,engine)";

#[test]
fn a_cascade_needs_no_annotation() {
    let kb = Folder::new(CAR);
    let request = "--individual car --owns hasPart --owned-by partOf";
    assert_eq!(kb.removals(request), [OWNED]);
    assert_eq!(kb.removals(&format!("{request} --operator dependency")), [OWNED]);
    assert_eq!(
        kb.removals(&format!("{request} --operator rigid")),
        ["hasPart(car,engine) hasPart(car,jack)"]
    );
    let reason = "piston is forgotten: it loses its last owner with partOf(piston, engine)";
    kb.run(&format!("delete kb.ttl {request}")).prints(reason);
    kb.run(&format!("delete kb.ttl {request} --format dot")).prints("last owner");
    let plan = kb.plan(request);
    let steps =
        each(&plan["alternatives"][0]["steps"]).map(|step| (step["cause"].as_str(), step["parent"].as_u64()));
    assert_eq!(
        Vec::from_iter(steps),
        [(Some("forget"), None), (Some("ownership"), Some(0)), (Some("ownership"), Some(1))]
    );
    kb.exits(3, &format!("delete kb.ttl {request} --keep mass(piston,1)")).says("protected");
}

#[test]
fn check_lists_ownership_by_context() {
    let kb = Folder::new(&format!(
        "{CAR} :hasPart ua:owns true . {}",
        axiom(":partOf", "ua:ownedBy", "true", "ua:context 'scrap'")
    ));
    assert_eq!(kb.removals("--individual car --context scrap"), [OWNED]);
    assert_eq!(
        kb.removals("--individual car"),
        ["hasPart(car,engine) hasPart(car,jack) partOf(piston,engine)"]
    );
    let answer = kb.run("check kb.ttl --owned-by partOf");
    let answer = answer.prints("hasPart(a, b) says that a owns b  (ua:owns, 2 owned individuals)");
    answer.prints("partOf(a, b) says that b owns a  (option, 1 owned individual)");
}

#[test]
fn the_option_makes_an_undeclared_dublin_core_property_logical() {
    let kb = Folder::new(
        "@prefix dct: <http://purl.org/dc/terms/> . :book dct:hasPart :preface . :preface :pages 2 .",
    );
    kb.run("delete kb.ttl --individual book --owns dct:hasPart").prints("- pages(preface, 2)");
    kb.exits(2, "delete kb.ttl --individual preface --owns pages").says("pages");
    kb.exits(2, "check kb.ttl --owned-by nothing").says("nothing");
}

#[test]
fn a_part_that_an_operation_moves_stays() {
    let kb = Folder::new(CAR);
    let forgotten = |update: &str| {
        let plan =
            kb.script(0, "update kb.ttl - --owns hasPart --owned-by partOf --format json", update).json();
        each(&plan["alternatives"][0]["forgotten"]).count()
    };
    assert_eq!(forgotten("DELETE { :car :hasPart :engine } INSERT { :van :hasPart :engine } WHERE {}"), 0);
    assert_eq!(forgotten("DELETE DATA { :car :hasPart :engine }"), 2);
    assert_eq!(forgotten("INSERT DATA { :van :hasPart :seat } ; DELETE DATA { :van :hasPart :seat }"), 0);
    assert_eq!(forgotten("DELETE DATA { :car :hasPart :engine } ; INSERT DATA { :van :hasPart :engine }"), 0);
}

#[test]
fn what_a_renamed_individual_hands_on_is_not_swept_away() {
    let held = "a :Firm ; :address [ :street 'x' ] ; :steps (1 2) ; rdfs:seeAlso [ rdfs:label 'y' ] .";
    let kb = Folder::new(&format!(":Firm ua:rigid true . :old {held}"));
    kb.script(
        0,
        "update kb.ttl - --in-place",
        "DELETE { :old ?p ?o } INSERT { :new ?p ?o } WHERE { :old ?p ?o }",
    );
    kb.write("expected.ttl", &format!(":Firm ua:rigid true . :new {held}"));
    assert_eq!(kb.graph("kb.ttl"), kb.graph("expected.ttl"));
}

/// Runs a command with `:has` as ownership, and compares the file with what is expected.
#[track_caller]
fn leaves(before: &str, line: &str, update: &str, after: &str) {
    let prefix = "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . :has ua:owns true .";
    let kb = Folder::new(&format!("{prefix} {before}"));
    kb.write("expected.ttl", &format!("{prefix} {after}"));
    let out = kb.script(0, &format!("{line} --in-place"), update).out;
    assert_eq!(kb.graph("kb.ttl"), kb.graph("expected.ttl"), "{out}");
}

#[test]
fn nobody_owns_itself() {
    let car = ":car :has :wheel . :wheel :has :nut . :nut :mass 1 .";
    for schema in [
        ":has a owl:ReflexiveProperty .",
        ":has a owl:ReflexiveProperty, owl:TransitiveProperty .",
        ":has a owl:SymmetricProperty .",
    ] {
        leaves(&format!("{schema} {car}"), "delete kb.ttl --individual car", "", schema);
    }
    leaves(":a :has :a ; :mass 1 .", "delete kb.ttl has(a,a)", "", ":a :mass 1 .");
    leaves(
        ":car :has :a . :a owl:sameAs :b . :b :has :a ; :mass 1 .",
        "delete kb.ttl --individual car",
        "",
        "",
    );
    leaves(":a :has (:a) ; :mass 1 .", "update kb.ttl -", "DELETE WHERE { :a :has ?list }", ":a :mass 1 .");
}

#[test]
fn whoever_owns_a_list_or_a_container_owns_its_members() {
    let (parts, forget) =
        (":a :mass 1 ; :has :nut . :nut :mass 0 . :b rdfs:label 'b' .", "delete kb.ttl --individual car");
    for holder in
        ["(:a :b)", "((:a) (:b))", "[ a rdf:Seq ; rdf:_1 :a ; rdf:_7 :b ]", ":bag . :bag rdfs:member :a, :b"]
    {
        leaves(&format!("{parts} :car :has {holder} ."), forget, "", "");
        let van = ":van :has (:b) . :b rdfs:label 'b' .";
        leaves(&format!("{parts} :car :has {holder} . {van}"), forget, "", van);
    }
    // A list that nobody owns owns nothing, and keeps nothing.
    leaves(&format!("{parts} :car :likes (:a :b) ."), forget, "", parts);
    leaves(":car :has :a . :a :mass 1 . :van :likes (:a :z) .", forget, "", ":van :likes (:z) .");
    leaves(":car :has :a . :a :mass 1 . :van :has (:a) .", forget, "", ":a :mass 1 . :van :has (:a) .");
    leaves(":car :has () . :van :likes (:a), () .", forget, "", ":van :likes (:a), () .");
}

#[test]
fn a_member_goes_with_its_place_unless_it_gets_another() {
    let (before, leaving) =
        (":car :has :bag . :bag rdf:_1 :a . :a :mass 1 .", "DELETE DATA { :bag rdf:_1 :a }");
    leaves(before, "update kb.ttl -", leaving, ":car :has :bag .");
    for place in [":bag rdf:_2 :a", ":van :has :a", ":van :has (:a)"] {
        let after = format!(":car :has :bag . :a :mass 1 . {place} .");
        leaves(before, "update kb.ttl -", &format!("{leaving} ; INSERT DATA {{ {place} }}"), &after);
    }
    let update = "DELETE DATA { :car :has :a } ; INSERT DATA { :car :has (:a) }";
    leaves(":car :has :a . :a :mass 1 .", "update kb.ttl -", update, ":car :has (:a) . :a :mass 1 .");
}

#[test]
fn ownership_makes_an_annotation_property_logical() {
    let schema = ":has a owl:AnnotationProperty . :holds a owl:AnnotationProperty ; rdfs:subPropertyOf :has .
        :van :has 'spare parts' .";
    let before = format!("{schema} :car :has :a ; :holds :b . :a :mass 1 . :b :mass 2 .");
    leaves(&before, "delete kb.ttl --individual car", "", schema);
    assert_eq!(Folder::new(&before).removals("--individual car --owns has")[0].matches("mass").count(), 2);
}

#[test]
fn an_annotation_property_that_owns_is_written_as_it_is_declared() {
    let kb = Folder::new(":has a owl:AnnotationProperty ; rdfs:range :Part . :car :has :w . :van :has :v .");
    kb.run("delete kb.ttl --individual car --owns has --output out.ofn").prints("w is forgotten");
    let text = kb.read("out.ofn");
    assert!(text.contains("AnnotationAssertion(:has :van :v)") && !text.contains("ObjectProperty"), "{text}");
}

#[test]
fn a_cycle_that_never_had_an_owner_stays_when_a_member_gains_a_name() {
    for (old, new) in [(":a", ":z"), (":z", ":a")] {
        let kb = Folder::new(&format!(
            ":has ua:owns true . :holds rdfs:subPropertyOf :has . :a :mass 1 . :z :mass 2 .
             {old} :has :b ; :holds :b . :b :has {old} ."
        ));
        let update = format!(
            "DELETE DATA {{ {old} :holds :b }} ; INSERT DATA {{ {old} owl:sameAs {new} }} ;
             DELETE DATA {{ {old} :has :b }} ; INSERT DATA {{ {new} :has :b }}"
        );
        kb.script(0, "update kb.ttl -", &update).prints("0 individuals forgotten");
    }
}
