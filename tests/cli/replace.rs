//! `unassert replace`.

use crate::mock_store::{MockStore, answer};
use crate::support::*;

const SCHEMA: &str = "
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
    @prefix dct: <http://purl.org/dc/terms/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
    :fits a owl:ObjectProperty . :holds a owl:ObjectProperty . :hasPart a owl:ObjectProperty ; ua:owns true .
    :madeBy a owl:ObjectProperty, owl:FunctionalProperty . :mass a owl:DatatypeProperty .";

/// Also takes the change back. The text is TriG.
#[track_caller]
fn leads_to(before: &str, arguments: &str, after: &str) -> Answer {
    let kb = Folder::new("");
    kb.write("kb.trig", &format!("{SCHEMA} {before}"));
    kb.write("expected.trig", &format!("{SCHEMA} {after}"));
    let original = kb.graph("kb.trig");
    let answer = kb.run(&format!("replace kb.trig {arguments} --in-place --undo undo.ru"));
    assert_eq!(kb.graph("kb.trig"), kb.graph("expected.trig"), "{before}\n{}", answer.out);
    kb.run("update kb.trig undo.ru --verbatim --in-place");
    assert_eq!(kb.graph("kb.trig"), original);
    answer
}

/// `§` stands for the old individual before, and for the new one afterwards. `going` goes.
#[track_caller]
fn moves(staying: &str, going: &str) -> Answer {
    let staying = format!(":new a :Seal . {staying}");
    let before = format!(":old a :Seal . {} {going}", staying.replace('§', ":old"));
    leads_to(&before, "old new", &staying.replace('§', ":new"))
}

fn statement([subject, predicate, object]: [&str; 3], details: &str) -> String {
    format!(
        "[] a rdf:Statement ; rdf:subject {subject} ; rdf:predicate {predicate} ; rdf:object {object} ; {details} ."
    )
}

fn denial(subject: &str, object: &str) -> String {
    format!(
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual {subject} ; owl:assertionProperty :fits ;
         owl:targetIndividual {object} ."
    )
}

#[test]
fn links_move_both_ways_but_classes_values_and_parts_do_not() {
    leads_to(
        ":old a :Felt ; :mass 4 ; :fits :p1 ; :hasPart :ring . :ring a :Ring . :kit :holds :old . :new a :Rubber .",
        "old new",
        ":new a :Rubber ; :fits :p1 . :kit :holds :new .",
    )
    .prints("you asked to replace old by new");
}

#[test]
fn the_successors_own_fact_wins_a_conflict() {
    leads_to(":old :madeBy :alder . :new :madeBy :birch .", "old new", ":new :madeBy :birch .")
        .prints("madeBy");
    let disjoint = ":fits rdfs:domain :Seal . :Seal owl:disjointWith :Valve . :new a :Valve .";
    leads_to(
        &format!("{disjoint} :old :fits :p1 ; :holds :x ."),
        "old new",
        &format!("{disjoint} :new :holds :x ."),
    );
}

#[test]
fn a_place_in_a_list_and_a_links_annotation_move_too() {
    let annotated = |seal: &str| {
        format!(":new a :Seal . :kit rdfs:seeAlso ( :a {seal} :b ) . ")
            + &axiom(seal, ":fits", ":p1", "rdfs:comment 'tested'")
    };
    leads_to(&annotated(":old"), "old new", &annotated(":new"));
}

#[test]
fn deprecating_leaves_the_labels_and_points_to_the_successor() {
    leads_to(
        ":old a :Seal ; rdfs:label 'S-1' ; rdfs:comment 'worn' ; :fits :p1 . :new a :Seal .",
        "old new --deprecate",
        ":old rdfs:label 'S-1' ; rdfs:comment 'worn' ; owl:deprecated true ; <http://purl.org/dc/terms/isReplacedBy> :new .
         :new a :Seal ; :fits :p1 .",
    );
}

#[test]
fn renaming_changes_only_the_iri_and_needs_an_unused_one() {
    let about = |name: &str| {
        format!("{name} a :Seal ; :mass 4 ; :hasPart :ring . :Odd owl:oneOf ( {name} ) . :s2 a :Seal .")
    };
    leads_to(&about(":old"), "old :fresh --rename", &about(":fresh"));
    Folder::new(&about(":old")).exits(2, "replace kb.ttl old s2 --rename").says("in use");
}

#[test]
fn a_successor_must_be_another_individual_that_survives() {
    let kb = Folder::new(&format!("{SCHEMA} :old :hasPart :ring ."));
    kb.exits(2, "replace kb.ttl old old").says("itself");
    kb.exits(2, "replace kb.ttl old rign").says("ring");
    kb.exits(2, "replace kb.ttl old :other").says("no individual");
    kb.exits(2, "replace kb.ttl old <http://example.org/t#fits>").says("object property");
    kb.exits(2, "replace kb.ttl old <http://www.w3.org/2002/07/owl#Thing>").says("no individual");
    kb.exits(3, "replace kb.ttl old ring --individual ring").says("cannot succeed");
}

#[test]
fn the_shell_replaces_and_undoes() {
    let kb = Folder::new(&format!("{SCHEMA} :old :fits :p1 . :new a :Seal ."));
    let script = "replace old new\nexplain fits(new,p1)\nundo\nexplain fits(new,p1)\n";
    kb.script(0, "shell kb.ttl", script).prints("fits(new, p1) holds").prints("does not follow");
}

#[test]
fn a_second_value_is_dropped_along_subproperties_and_inverses_too() {
    let schema = ":builtBy rdfs:subPropertyOf :madeBy . :makes owl:inverseOf :madeBy .";
    for (old, new) in
        [(":old :builtBy :a .", ":new :madeBy :b ."), (":a :makes :old .", ":new :builtBy :b .")]
    {
        leads_to(&format!("{schema} {old} {new}"), "old new", &format!("{schema} {new}"))
            .prints("is not added");
    }
}

#[test]
fn whatever_points_to_the_old_individual_moves() {
    for pointing in [
        axiom(":x", ":fits", ":y", "dct:creator §"),
        axiom(":Seal", "rdfs:subClassOf", ":Part", "dct:creator §"),
        axiom("§", "rdfs:seeAlso", "§", "dct:creator §"),
        "[] a owl:Axiom ; owl:annotatedSource :x ; owl:annotatedProperty :fits ; owl:annotatedTarget § ."
            .into(),
        statement([":x", ":fits", "§"], ":since 1 ; :by §") + ":x :fits § .",
        statement(["§", ":fits", ":y"], ":since 1"),
        denial(":x", "§") + &denial("§", ":y") + &denial("§", "§"),
        ":x a [ a owl:Restriction ; owl:onProperty :fits ; owl:hasValue § ] .".into(),
        ":x a [ a owl:Class ; owl:unionOf ( [ a owl:Class ; owl:oneOf ( :y § ) ]
            [ a owl:Restriction ; owl:onProperty :fits ; owl:hasValue § ] ) ] ."
            .into(),
        ":x owl:differentFrom § . [] a owl:AllDifferent ; owl:members ( § :y ) .".into(),
        ":kit :holds ( :a § :b § ) . :bag a rdf:Seq ; rdf:_1 :a ; rdf:_2 § ; rdf:_3 :b .".into(),
        "[ :about § ; :mass 2 ] . § :fits § .".into(),
        ":g { :x :fits § . :y :holds § } :h { :x :fits § . § skos:related :z } :y :holds § .".into(),
        ":g { :x :fits :new } :x :fits § .".into(),
    ] {
        moves(&pointing, "");
    }
}

#[test]
fn a_reifier_and_a_triple_term_follow_their_link() {
    let text = |name: &str| {
        format!(
            ":new a :Seal . :x :fits {name} ~ :r {{| :since 1 |}} . :y :says <<( :z :doubts <<( {name} :fits :x )>> )>> ."
        )
    };
    let kb = Folder::new(&(text(":old") + ":old :mass 4 {| :by :old |} ."));
    kb.write("expected.ttl", &text(":new"));
    kb.run("replace kb.ttl old new --output after.nt");
    kb.run("update expected.ttl - --verbatim --output expected.nt");
    let lines = |file| sorted(kb.read(file).lines().map(String::from));
    assert_eq!(lines("after.nt"), lines("expected.nt"));
}

#[test]
fn what_describes_the_old_individual_goes_even_if_it_points_back() {
    for own in [
        ":old :size [ :value 4 ; :of :old ; rdfs:seeAlso :old ] ; :steps ( :a :old ) ; :none () .".into(),
        ":old a [ a owl:Restriction ; owl:onProperty :fits ; owl:hasValue :old ] .".into(),
        axiom(":old", ":mass", "4", "dct:creator :old"),
        statement([":old", ":mass", "4"], ":by :old"),
        statement([":old", "rdf:type", ":Seal"], "dct:creator :old"),
        ":old :hasPart :ring . :ring :fits :old ; :spec [ :for :old ] .".to_owned()
            + &axiom(":ring", ":mass", "1", "dct:creator :old"),
        ":old :proof _:g . _:g { :x :about :old }".into(),
        ":old :fits :new . :new :holds :old .".to_owned() + &denial(":new", ":old"),
    ] {
        moves("", &own);
    }
    moves(":label xl:literalForm 'old' .", ":old xl:prefLabel :label .");
    moves(":kit :hasPart :ring . :ring :fits § .", ":old :hasPart :ring .");
}

#[test]
fn shapes_and_the_schema_go_on_naming_the_old_individual() {
    let fixed =
        ":S sh:targetNode :old ; sh:property [ sh:path :fits ; sh:in ( :old :z ) ; sh:hasValue :old ] .
        :Odd owl:equivalentClass _:one . _:one a owl:Class ; owl:oneOf ( :old :z ) .";
    moves(&format!("{fixed} :x :fits § ."), "");
}

#[test]
fn a_part_can_succeed_its_whole_and_keeps_all_that_it_has() {
    let new = ":new a :Part ; rdfs:label 'n' ; :mass 1 ; :hasPart :bolt . :bolt :mass 2 .";
    for owning in [":old :hasPart :new .", ":old :hasPart :mid . :mid :hasPart :new ; :mass 3 ."] {
        leads_to(&format!("{new} {owning} :x :fits :old ."), "old new", &format!("{new} :x :fits :new ."));
    }
    let needs = format!(
        ":Part ua:rigid true . :Seal a owl:Class . {} {new}",
        depends(":Part", ":Seal", "ua:via :fits")
    );
    leads_to(&format!("{needs} :new :fits :old . :old a :Seal ."), "old new", &needs);
    for guard in ["--max-removed 2", "--keep mass(bolt,2)"] {
        leads_to(&format!("{new} :old :hasPart :new ."), &format!("old new {guard}"), new);
    }
    // The owner that goes is no second owner.
    let single = ":hasPart a owl:InverseFunctionalProperty .";
    leads_to(
        &format!("{single} :car :hasPart :old . :old :hasPart :mid . :mid :hasPart :new ."),
        "old new",
        &format!("{single} :car :hasPart :new ."),
    );
}

#[test]
fn a_successor_may_be_a_full_iri_that_is_new() {
    for new in ["<urn:x:7>", "urn:x:7"] {
        leads_to(
            ":old a :Seal ; :madeBy :a . :x :fits :old .",
            &format!("old {new}"),
            "<urn:x:7> :madeBy :a . :x :fits <urn:x:7> .",
        );
    }
}

const AT_MOST_ONE: &str = "[ a owl:Restriction ; owl:onProperty :fits ; owl:maxCardinality 1 ]";
/// An old conflict that has nothing to do with the request.
const CONFLICT: &str = ":Valve owl:disjointWith :Pump . :odd a :Valve, :Pump .";

#[test]
fn two_names_of_one_individual_are_for_merge() {
    let by_cases = format!(
        ":A rdfs:subClassOf {AT_MOST_ONE} . :B rdfs:subClassOf {AT_MOST_ONE} .
         :x a [ a owl:Class ; owl:unionOf ( :A :B ) ] ; :fits :old, :new ."
    );
    for same in [":new owl:sameAs :old .", ":x :madeBy :old, :new .", &by_cases] {
        for fault in ["", CONFLICT] {
            Folder::new(&format!("{SCHEMA} {same} {fault}"))
                .exits(3, "replace kb.ttl old new")
                .says("`merge`");
        }
    }
}

#[test]
fn a_link_that_would_make_two_individuals_the_same_is_dropped() {
    let by_cases = format!(
        ":A rdfs:subClassOf {AT_MOST_ONE} . :B rdfs:subClassOf {AT_MOST_ONE} .
         :Seal rdfs:subClassOf [ a owl:Class ; owl:unionOf ( :A :B ) ] . :new :fits :b ."
    );
    for (staying, dropped) in [
        (format!(":Seal rdfs:subClassOf {AT_MOST_ONE} . :new :fits :b ."), ":old :fits :a ."),
        (by_cases, ":old :fits :a ."),
        (":Pump owl:hasKey ( :fits ) . :a a :Pump . :b a :Pump ; :fits :new .".into(), ":a :fits :old ."),
        (":fits a owl:InverseFunctionalProperty . :b :fits :new .".into(), ":a :fits :old ."),
        (":a :mass 1 .".into(), ":old owl:sameAs :a ."),
    ] {
        moves(&format!("{staying} :kit :holds § ."), dropped).prints("would make two individuals the same");
    }
    // These two were the same before.
    moves("§ :madeBy :a, :b .", "");
    moves(":a owl:sameAs :b . :new :madeBy :a . § :madeBy :b .", "");
}

#[test]
fn a_dropped_link_takes_along_what_is_said_about_it() {
    let said = axiom(":old", ":madeBy", ":a", "dct:creator :old")
        + &statement([":old", ":madeBy", ":a"], ":by :old");
    moves(":new :madeBy :b .", &said).prints("new madeBy a is not added");
    moves(":x :fits :new .", &denial(":x", ":old")).prints("conflicts");
    moves(":new rdf:_1 :a . § rdf:_2 :c .", ":old rdf:_1 :b .").prints("conflicts");
}

#[test]
fn no_link_closes_a_cycle() {
    for (staying, dropped) in [
        ("", ":old skos:broader :old ."),
        (":b skos:broader :new .", ":old skos:broader :b ."),
        (":new skos:broader :a . :b skos:narrower :a .", ":old skos:narrower :b ."),
        (":under rdfs:subPropertyOf skos:broader . :new :under :b .", ":b skos:broader :old ."),
        (":new :hasPart :a . :a :hasPart :b .", ":b :hasPart :old ."),
        (":partOf owl:inverseOf :hasPart . :b :partOf :new .", ":old :partOf :b ."),
    ] {
        moves(&format!("{staying} § skos:broader :top . :leaf skos:broader § ."), dropped)
            .prints("close a cycle");
    }
    // Two ways up to one concept are no cycle.
    moves(":new skos:broader :a . :b skos:broader :new . :c skos:broader :a . § skos:broader :c .", "");
}

#[test]
fn the_tombstone_keeps_what_identifies_the_old_individual() {
    let kept = format!(
        ":old a owl:NamedIndividual, skos:Concept ; skos:inScheme :s ; skos:notation '12' ; skos:definition 'd' ;
            xl:prefLabel :label ; xl:altLabel [ a xl:Label ; xl:literalForm 'alt' ] ; dct:replaces :older .
         :older dct:isReplacedBy :old . :new dct:replaces :old . :label xl:literalForm 'old' .
         skos:notation a owl:DatatypeProperty . xl:prefLabel ua:owns true . {} {}",
        axiom(":old", "rdfs:label", "'o'", "dct:source [ rdfs:label 'book' ]"),
        statement([":old", "skos:definition", "'d'"], ":since 1"),
    );
    leads_to(
        &format!(
            "{kept} :old a :Seal ; :mass 4 ; owl:deprecated false ; skos:broader :top ; :hasPart :ring .
             :ring dct:replaces :old ."
        ),
        "old new --deprecate",
        &format!("{kept} :new skos:broader :top . :old owl:deprecated true ; dct:isReplacedBy :new ."),
    );
    leads_to(
        ":g { :old a :Seal ; rdfs:label 'o' . :new a :Seal }",
        "old new --deprecate",
        ":g { :old rdfs:label 'o' ; owl:deprecated true ; dct:isReplacedBy :new . :new a :Seal }",
    );
}

#[test]
fn a_part_of_a_store_shows_every_obstacle() {
    let padding = String::from_iter(
        (0..40).map(|n| format!(":s{n} skos:broader :t{n} ; :madeBy :m{n} ; :fits :f{n} .")),
    );
    for facts in [
        ":old skos:broader :c . :c skos:broader :b . :a skos:narrower :b . :a skos:broader :new .",
        ":c :hasPart :old . :b :hasPart :c . :new :hasPart :b .",
        ":builtBy rdfs:subPropertyOf :madeBy . :old :madeBy :a . :new :builtBy :b .",
        ":Pump owl:hasKey ( :fits ) . :a a :Pump ; :fits :old . :b a :Pump ; :fits :new .",
        ":old :hasPart :new . :new :mass 1 .",
        &statement([":x", ":fits", ":old"], ":since 1"),
        &denial(":x", ":old"),
    ] {
        let kb = Folder::new(&format!(
            "{SCHEMA} {padding} :old a :Seal . :new a :Seal . :kit :holds :old . {facts}"
        ));
        let store = MockStore::start(kb.quads("kb.ttl"), answer);
        kb.run("replace kb.ttl old new --output after.ttl");
        let answer =
            kb.run(&format!("replace {0} old new --nearby --in-place --update-endpoint {0}", store.url));
        assert_eq!(store.graph(), kb.graph("after.ttl"), "{facts}");
        answer.prints(if facts.contains("Negative") { "whole store" } else { "only the part" });
    }
}

/// Random statements about four names, none of which any rule bears on. `§` is the old individual.
fn random_statements(random: &mut fastrand::Rng) -> Vec<(String, [&'static str; 2])> {
    let mut statement = |_| {
        let [a, b] = [(); 2].map(|()| ["§", "§", ":new", ":x", ":y"][random.usize(..5)]);
        let text = match random.usize(..8) {
            0 | 1 => format!("{a} :holds {b} ."),
            2 => format!("{a} skos:related {b} ."),
            3 => axiom(a, ":holds", b, "rdfs:comment 'c'"),
            4 => statement([a, ":holds", b], ":since 1"),
            5 => denial(a, b),
            6 => return (format!(":kit :steps ( {a} :z {b} ) . [ :about {a} ] ."), [":x", ":x"]),
            _ => return (format!("{a} a :Felt ; :mass 4 ; :size [ :of {a} ] ."), [a, ":new"]),
        };
        (text, [a, b])
    };
    let graph = |(at, (text, ends)): (usize, (String, _))| {
        (format!("{} {{ {text} }}", ["", ":g", ":h"][at % 3]), ends)
    };
    (0..8).map(&mut statement).enumerate().map(graph).collect()
}

#[test]
fn replacing_substitutes_in_all_but_what_ties_the_two_together_or_describes_the_old_one() {
    for seed in 0..40 {
        let statements = random_statements(&mut fastrand::Rng::with_seed(seed));
        let moves = |ends: &[&str; 2]| !(ends.contains(&"§") && ends.contains(&":new"));
        let before = String::from_iter(statements.iter().map(|own| own.0.replace('§', ":old")));
        let after = String::from_iter(
            statements.iter().filter(|own| moves(&own.1)).map(|own| own.0.replace('§', ":new")),
        );
        leads_to(
            &format!(":old a :Seal . :new a :Seal . {before}"),
            "old new",
            &format!(":new a :Seal . {after}"),
        );
    }
}

#[test]
fn renaming_is_textual_substitution() {
    for seed in 0..20 {
        let statements = random_statements(&mut fastrand::Rng::with_seed(seed));
        let text =
            format!("§ {{ § a :Seal }} {}", String::from_iter(statements.into_iter().map(|own| own.0)));
        leads_to(&text.replace('§', ":old"), "old fresh --rename", &text.replace('§', ":fresh"));
    }
}

#[test]
fn a_name_that_is_a_class_too_stays_where_it_means_the_class() {
    let class = ":old a owl:Class ; rdfs:isDefinedBy :book . :x a :old, [ a owl:Class ; owl:unionOf ( :old :Felt ) ] .";
    moves(&format!("{class} :kit :holds § ."), "");
}

#[test]
fn only_the_links_that_really_move_have_to_meet_the_shapes() {
    let kb = Folder::new(&format!("{SCHEMA} :old :hasPart :ring . :ring :fits :old . :new a :Seal ."));
    kb.write(
        "shapes.ttl",
        &format!("{SCHEMA} :S sh:targetSubjectsOf :fits ; sh:property [ sh:path :fits ; sh:in ( :old ) ] ."),
    );
    kb.run("replace kb.ttl old new --shapes shapes.ttl --keep-valid");
}

#[test]
fn an_old_conflict_drops_no_link_and_hides_no_new_one() {
    let schema = format!("{CONFLICT} :fits rdfs:domain :Pump . :a owl:differentFrom :b .");
    for conflicting in [":kit :holds § .", ":x a :Valve ; :fits § .", ":odd :fits § .", "§ :madeBy :a, :b ."]
    {
        let answer = moves(&format!("{schema} {conflicting}"), "");
        assert!(!answer.out.contains("is not added"), "{}", answer.out);
    }
    moves(&format!("{schema} § :fits :y ."), ":old a :Valve .");
    for new in [":new a :Valve .", ":new a :Valve, :Gauge . :Gauge owl:disjointWith :Valve ."] {
        moves(&format!("{schema} {new} :kit :holds § ."), ":old :fits :y .").prints("conflicts");
    }
}

#[test]
fn the_members_of_an_owned_list_count_as_parts() {
    let new = ":new a :Seal ; :mass 1 .";
    leads_to(&format!("{new} :old :hasPart ( :a :new :b ) . :a :mass 2 . :b :mass 3 ."), "old new", new);
    leads_to(
        &format!("{new} :new :hasPart ( :a :old :b ) ."),
        "old new",
        &format!("{new} :new :hasPart ( :a :b ) ."),
    )
    .prints("close a cycle");
    moves(":kit :hasPart ( :a § ) . :bag rdf:_1 § . :kit :hasPart :bag .", "");
}

#[test]
fn a_conflict_in_a_file_that_is_only_read_hides_no_merge() {
    let kb = Folder::new(&format!("{SCHEMA} :old :madeBy :a ; :holds :x . :new :madeBy :b ."));
    kb.write("fixed.ttl", CONFLICT);
    kb.write("expected.ttl", &format!("{SCHEMA} :new :madeBy :b ; :holds :x ."));
    kb.run("replace kb.ttl old new --with fixed.ttl --in-place")
        .prints("would make two individuals the same");
    assert_eq!(kb.graph("kb.ttl"), kb.graph("expected.ttl"));
}
