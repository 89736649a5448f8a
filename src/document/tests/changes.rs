//! What goes with an assertion, and the SPARQL for it.

use super::*;
use crate::document::Dialect;

#[track_caller]
fn assert_leaves(before: &str, assertions: &[&str], forgotten: &[&str], after: &str) -> Change {
    let (document, mut ontology) = load_text("a.trig", &turtle(before)).unwrap();
    let change = change(&document, &mut ontology, assertions, forgotten);
    assert_eq!(
        contents(&store_of(change.applied_to(document.table()), &ontology)),
        contents_of_trig(&turtle(after))
    );
    assert_sparql_replays(&document, &ontology, &change);
    change
}

const REIFIED: &str = "a owl:Axiom ; owl:annotatedSource :a ; owl:annotatedProperty :r ; owl:annotatedTarget";

#[test]
fn reifications_go_with_their_assertion_even_without_its_triple() {
    let kept = format!(":a :r :c . [] {REIFIED} :c .");
    let nested = "[] a owl:Annotation ; owl:annotatedSource _:x ; owl:annotatedProperty :by ; owl:annotatedTarget :me ; :on 1 .";
    let reified = format!("{kept} _:x {REIFIED} :b ; :by :me . [] {REIFIED} :b . [] {REIFIED} :b . {nested}");
    assert_leaves(&reified, &["r(a, b)"], &[], &kept);
    assert_leaves(&format!("{reified} :a :r :b ."), &["r(a, b)"], &[], &kept);
}

#[test]
fn blank_structure_goes_only_with_its_last_use() {
    let class = "_:c owl:unionOf (:A [ owl:complementOf :B ]) .";
    let target = |name| format!("ClassAssertion(ObjectUnionOf(A ObjectComplementOf(B)) {name})");
    let both = format!("{class} :a a _:c . :b a _:c .");
    assert_leaves(&both, &[&target("a")], &[], &format!("{class} :b a _:c ."));
    assert_leaves(&both, &[&target("a"), &target("b")], &[], "");
    let axiom = format!("{class} _:c rdfs:subClassOf :C .");
    assert_leaves(&format!("{axiom} :a a _:c ."), &[&target("a")], &[], &axiom);
}

#[test]
fn a_blank_individual_keeps_its_own_assertions() {
    assert_leaves(":a :r [ :n 'x' ] . :b :r [ :n 'x' ] .", &[], &["a"], "[ :n 'x' ] . :b :r [ :n 'x' ] .");
    assert_leaves(":a :steps ('x' 'y') .", &[], &["a"], "");
}

#[test]
fn assertions_with_nodes_of_their_own() {
    let before = "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :r ;
        owl:targetIndividual :b ; rdfs:comment 'x' . [] a owl:AllDifferent ; owl:members (:a :b) . :b owl:differentFrom :a .";
    assert_leaves(before, &["NegativeObjectPropertyAssertion(r a b)", "a owl:differentFrom b"], &[], "");
}

#[test]
fn forgetting_leaves_no_mention() {
    let before = ":a a owl:NamedIndividual, :A ; rdfs:label '\" } ; DROP ALL #' . :b a :A ; rdfs:seeAlso :a .
        [] a owl:Axiom ; owl:annotatedSource :a ; owl:annotatedProperty rdfs:comment ; owl:annotatedTarget 'x' .";
    assert_leaves(before, &[], &["a"], ":b a :A .");
}

#[test]
fn forgetting_shortens_lists_and_drops_those_left_with_one_member() {
    let list = |members| format!("[] a owl:AllDifferent ; owl:distinctMembers ({members}) .");
    let before = [list(":a :b :c :d :e"), list(":a :b :c :d :e"), list(":a :c :d")].concat();
    assert_leaves(&before, &[], &["c"], &[list(":a :b :d :e"), list(":a :b :d :e"), list(":a :d")].concat());
    assert_leaves(&before, &[], &["a", "c", "e"], &list(":b :d").repeat(2));
}

#[test]
fn a_long_list_goes_in_several_operations() {
    let names: Vec<String> = (0..120).map(|i| format!(":i{i}")).collect();
    let before = format!("[] a owl:AllDifferent ; owl:members (:a {} :b) .", names.join(" "));
    let (document, mut ontology) = load_text("a.ttl", &turtle(&before)).unwrap();
    let change = change(&document, &mut ontology, &[], &names.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(document.sparql(&ontology, &change).unwrap().split(" ;\n").count(), 4);
    assert_eq!((change.removed().len(), change.added().len()), (241, 1));
}

#[test]
fn an_individual_that_the_schema_names_keeps_its_declaration_and_lists() {
    let kept =
        ":a a owl:NamedIndividual . :A owl:oneOf (:a) . [] a owl:AllDifferent ; owl:members (:a :b :c) .";
    assert_leaves(&format!("{kept} :a a :B ; rdfs:label 'a' ."), &[], &["a"], kept);
}

#[test]
fn an_assertion_goes_from_every_graph() {
    let before = ":a a :A . :g { :a a :A . :b :r [ a :B ] } :h { :a a :A, :B }";
    assert_leaves(before, &["A(a)"], &["b"], ":g { [ a :B ] } :h { :a a :B }");
    let (document, ontology) = load_text("a", &turtle(before)).unwrap();
    assert_eq!(document.graphs_of(&ontology, ontology.told[0]).len(), 3);
}

#[test]
fn patterns_tell_blank_nodes_apart() {
    assert_leaves(
        "_:x :r :a . _:y :r :a ; :n 1 . :b :r :a .",
        &["r(_:x, a)"],
        &[],
        "_:y :r :a ; :n 1 . :b :r :a .",
    );
    assert_leaves("_:x :r :a . _:y :r :a .", &["r(_:x, a)"], &[], "_:y :r :a .");
    assert_leaves("_:x :r _:y . _:z :r _:z .", &["r(_:x, _:y)"], &[], "_:z :r _:z .");
}

#[test]
fn a_change_to_a_blank_named_graph_is_printed_but_not_sent_to_a_store() {
    let (document, mut ontology) = load_text("a", &turtle("_:g { :a a :A } <urn:g> { :b a :A }")).unwrap();
    let in_blank_graph = change(&document, &mut ontology, &["A(a)"], &[]);
    assert!(document.sparql(&ontology, &in_blank_graph).unwrap().contains("GRAPH ?b0"));
    assert_refused(document.operations(&ontology, &in_blank_graph, Dialect::STANDARD), "a dump of the store");
}

#[test]
fn no_wider_pattern_is_sent_to_a_store() {
    let chain = |name: &str, length| {
        (0..length).map(|i| format!("_:{name}{i} :r _:{name}{} .", i + 1)).collect::<String>()
    };
    let (document, mut ontology) = load_text("a", &turtle(&(chain("x", 3000) + &chain("y", 3001)))).unwrap();
    let far_from_any_anchor = change(&document, &mut ontology, &["r(_:x1500, _:x1501)"], &[]);
    assert_refused(
        document.operations(&ontology, &far_from_any_anchor, Dialect::STANDARD),
        "no SPARQL pattern",
    );
}

#[test]
fn no_update_is_sent_that_would_not_parse() {
    for (body, expected) in [
        ("<A rdf:about='#a'><r rdf:resource='#b c'/></A>", "<http://e.org/#b c>, which is no valid IRI"),
        ("<A rdf:about='#a'><n rdf:datatype='urn:x y'>1</n></A>", "<urn:x y>, which is no valid IRI"),
        ("<A rdf:about='#a'><n xml:lang='en_US'>x</n></A>", "@en_US, which is no valid language tag"),
        // Only a condition names the literal, to tell the second node from the first.
        ("<A><r rdf:resource='#a'/></A> <A><r rdf:resource='#a'/><n xml:lang='en_US'>x</n></A>", "@en_US"),
    ] {
        let (document, ontology) = load_text("a.rdf", &rdf_xml(body)).unwrap();
        let change = document.change(&ontology, &[1], &[]);
        assert_refused(document.operations(&ontology, &change, Dialect::STANDARD), expected);
        spargebra::SparqlParser::new().parse_update(&document.sparql(&ontology, &change).unwrap()).unwrap();
    }
}
