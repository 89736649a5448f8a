//! Forgetting leaves no remains in the written file, and takes nothing else.

use std::collections::BTreeSet;

use oxrdf::dataset::CanonicalizationAlgorithm;
use proptest::prelude::*;

use crate::control::Control;
use crate::deletion::{Catalogue, Engine, Notice, Plan, Request};
use crate::document::{self, Destination, Document, Kind, Table, Triple, parse_assertion, resolve, spelt};
use crate::error::{Error, Result};
use crate::model::vocab::{OWL_ANNOTATED_SOURCE, RDF_FIRST, RDF_REIFIES, RDF_REST};
use crate::model::{Ontology, Term, TermRef};
use crate::reasoner::Settings;
use crate::testing::seeded;

const PREFIXES: &str = "@prefix : <urn:t:#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix ua: <urn:unassert:vocab#> .\n";

struct Applied {
    document: Document,
    ontology: Ontology,
    plan: Plan,
    /// The triples afterwards, in the ids of `ontology`.
    after: Table,
    written: String,
}

/// A word of `asked` is an assertion to delete, `aliases`, or an individual to forget.
fn apply(text: &str, asked: &[&str]) -> Result<Applied> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kb.ttl");
    std::fs::write(&path, format!("{PREFIXES}{text}")).unwrap();
    let (document, mut ontology) =
        document::load(&path, Default::default(), &Default::default(), &Control::default())?;
    let metaproperties = Catalogue::read(&document, &mut ontology)?.select(None)?;
    let mut request = Request::default();
    for &word in asked {
        match word {
            "aliases" => request.aliases = true,
            _ if word.contains('(') => request.targets.push(parse_assertion(&document, &mut ontology, word)?),
            _ => request.individuals.push(resolve(&document, &ontology, word, Kind::Individual)?),
        }
    }
    let mut engine = Engine::new(Settings::default(), Control::default());
    let plan = engine.plan(&document, &ontology, &metaproperties, &request)?;
    let chosen = &plan.alternatives[0];
    let change =
        document.change(&ontology, &Vec::from_iter(chosen.removed()), &Vec::from_iter(chosen.forgotten()));
    assert_eq!(document.write(&ontology, &change, Destination::InPlace)?, Vec::<String>::new(), "{text}");
    let (after, written) = (change.table_after(document.table()), std::fs::read_to_string(path).unwrap());
    Ok(Applied { document, ontology, plan, after, written })
}

/// The graph of a text, with blank nodes named canonically. A triple term is spelt out as a reification.
fn graph(text: &str) -> BTreeSet<String> {
    let (document, ontology) = document::load_text("kb.ttl", text).unwrap();
    let (terms, mut dataset) = (&ontology.symbols.terms, oxrdf::Dataset::new());
    let node = |term: Term| match terms.is_blank(term) || terms.is_triple(term) {
        true => oxrdf::NamedOrBlankNode::from(oxrdf::BlankNode::new_unchecked(format!("b{}", term.0))),
        false => oxrdf::NamedNode::new_unchecked(spelt(terms, term)).into(),
    };
    let mut add = |subject: Term, predicate: String, object: Term| {
        let predicate = oxrdf::NamedNode::new_unchecked(predicate);
        dataset.insert(&oxrdf::Quad::new(
            node(subject),
            predicate,
            node(object),
            oxrdf::GraphName::DefaultGraph,
        ));
    };
    document.table().triples().iter().for_each(|&[s, p, o]| add(s, spelt(terms, p), o));
    for &(term, parts) in terms.triple_terms() {
        (0..3).for_each(|place| add(term, place.to_string(), parts[place]));
    }
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset.iter().map(|quad| quad.to_string()).collect()
}

#[track_caller]
fn assert_leaves(before: &str, asked: &[&str], after: &str) -> Plan {
    let applied = apply(before, asked).unwrap();
    assert_eq!(graph(&applied.written), graph(&format!("{PREFIXES}{after}")), "{}", applied.written);
    applied.plan
}

#[test]
fn blank_parts_go_with_their_cycles_unless_something_else_reaches_them() {
    let cycle = "_:x :r _:y ; :n 1 . _:y :r _:x ; rdfs:seeAlso [ :n 2 ] .";
    assert_leaves(&format!(":a :r _:x . {cycle}"), &["a"], "");
    for other in [":b :r _:y .", ":b rdfs:seeAlso _:y .", "[] :r _:y .", ":b :steps (_:y) ."] {
        assert_leaves(&format!(":a :r _:x . {cycle} {other}"), &["a"], &format!("{cycle} {other}"));
    }
    assert_leaves(&format!(":a :r _:x . :b :r _:y . {cycle}"), &["a", "b"], "");
    let axiom = "_:c owl:complementOf :A ; rdfs:subClassOf :B .";
    assert_leaves(&format!(":a a _:c . {axiom}"), &["a"], axiom);
}

#[test]
fn a_reification_keeps_no_blank_part_but_one_that_it_asserts_of_another() {
    let axiom = |of| {
        format!(
            "[] a owl:Axiom ; owl:annotatedSource {of} ; owl:annotatedProperty :r ; owl:annotatedTarget _:x ."
        )
    };
    assert_leaves(&format!("_:x :n 1 . {}", axiom(":a")), &["a"], "");
    let kept = format!("_:x :n 1 . {}", axiom(":b"));
    assert_leaves(&format!(":a :r _:x . {kept}"), &["a"], &kept);
    assert_leaves(
        ":a :r _:x . _:x :n 1 . [] rdf:subject _:x ; rdf:predicate :n ; rdf:object 1 ; :by [ :n 2 ] .",
        &["a"],
        "",
    );
}

#[test]
fn the_cascade_goes_on_from_blank_parts_and_shares_them_across_rounds() {
    let schema = r#":B ua:rigid true ; rdfs:comment "dependOn A w.r.t. s" . :A a owl:Class . :s a owl:ObjectProperty ."#;
    assert_leaves(
        &format!("{schema} :a a :A ; :r _:x . :b a :B ; :s :a ; :r _:x . _:x :n 1 ."),
        &["a"],
        schema,
    );
    let schema = format!("{schema} :gives rdfs:range :A .");
    assert_leaves(&format!("{schema} :a :r [ :gives :c ] . :b a :B ; :s :c ."), &["a"], &schema);
}

#[test]
fn lists_and_containers_close_up() {
    let lists =
        |members| format!(":k :steps ({members}) ; :nested (1 ({members})) ; rdfs:seeAlso ({members}) .");
    let before = format!(":a a :A . :b a :A . {}", lists(":a :b :c :a :d :b"));
    assert_leaves(&before, &["a", "b"], &lists(":c :d"));
    assert_leaves(&format!(":a a :A . {}", lists(":a :a")), &["a"], &lists(""));
    let tail = |first, rest| format!(":k :steps [ rdf:first {first} ; rdf:rest {rest} ] .");
    let before = format!(
        ":a a :A . {} {} _:t rdf:first :c ; rdf:rest (:a :d) .",
        tail(":a", "_:t"),
        tail(":b", "_:t")
    );
    let after = format!(":k :steps _:t . {} _:t rdf:first :c ; rdf:rest (:d) .", tail(":b", "_:t"));
    assert_leaves(&before, &["a"], &after);
    let named =
        |first, rest| format!(":k :steps _:l . _:l rdfs:label 'l' ; rdf:first {first} ; rdf:rest {rest} .");
    let before = format!(
        ":a a :A . {} _:m rdf:first :c ; rdf:rest _:n . _:n rdf:first :d ; rdf:rest () .",
        named(":a", "_:m")
    );
    assert_leaves(&before, &["a"], &named(":c", "(:d)"));
    assert_leaves(":a a :A . :k :steps _:l . _:l rdf:first :a ; rdf:rest _:l .", &["a"], ":k :steps () .");
    let before = ":a a :A . :k a rdf:Seq ; rdf:_1 :a ; rdf:_2 [ rdfs:label 'x' ] ; rdf:_3 :a ; rdf:_10 :c .";
    assert_leaves(before, &["a"], ":k a rdf:Seq ; rdf:_1 [ rdfs:label 'x' ] ; rdf:_2 :c .");
}

#[test]
fn a_statement_about_the_forgotten_goes_whole() {
    let other = "_:y :n 1 . :t a rdf:Statement ; rdf:subject :b ; rdf:predicate :r ; rdf:object :c .";
    let about =
        ":s a rdf:Statement ; rdf:subject :b ; rdf:predicate :r ; rdf:object :a ; :n 1 . :c :cites :s .
        [] rdf:subject :s ; rdf:predicate :n ; rdf:object 1 . [] rdf:subject _:y ; rdf:object :a .";
    assert_leaves(&format!(":a a :A . {about} {other}"), &["a"], other);
}

#[test]
fn a_reifier_about_the_forgotten_goes_whole() {
    let other = "_:y :n 1 . :b :r :c {| :n 2 |} .";
    let about = ":a :r :b ~ :s {| :by [ :n 3 ] |} . :c :claims << :a :r _:z >>, << _:y :r :a >> . _:z :n 4 .
        :c :says <<( :b :r <<( :c :r :a )>> )>> . :a :r [ :n 5 {| :n 6 {| :n 7 |} |} ] .";
    assert_leaves(&format!("{about} {other}"), &["a"], other);
    let kept = ":b :claims << _:x :n 1 >> . _:x :n 2 .";
    assert_leaves(&format!(":a :r _:x . {kept}"), &["a"], kept);
    let kept = ":b :r :c ~ _:s {| :n 1 |} .";
    assert_leaves(&format!(":a :claims _:s . {kept}"), &["a"], kept);
}

#[test]
fn an_assertion_takes_the_blank_reifiers_that_nothing_points_to() {
    let reifier = |name, more| format!("{name} rdf:reifies <<( :a :r :b )>> ; :n 1 {more} .");
    let kept = [reifier(":named", ""), reifier("_:cited", ". :c :cites _:cited")].concat();
    assert_leaves(&format!(":a :r :b {{| :n 2 {{| :n 3 |}} |}} . {kept}"), &["r(a, b)"], &kept);
    let cited = format!(":a :r :b . {}", reifier("_:cited", ". :c :cites _:cited"));
    assert_leaves(&cited, &["r(a, b)", "cites(c, _:cited)"], "");
    assert_leaves(&cited, &["cites(c, _:cited)"], ":a :r :b {| :n 1 |} .");
    let both = format!(":a :r :b, :c . {}", reifier("[]", "; rdf:reifies <<( :a :r :c )>>"));
    assert_leaves(&both, &["r(a, b)"], ":a :r :c {| :n 1 |} .");
    assert_leaves(&both, &["r(a, b)", "r(a, c)"], "");
    let quoted = "_:x rdfs:label 'x' . :s rdf:reifies <<( :a :r _:x )>> .";
    assert_leaves(&format!(":a :r _:x . {quoted}"), &["r(a, _:x)"], quoted);
    assert_leaves(":a :r [ rdfs:label 'x' ] {| :n 1 |} .", &["a"], "");
    assert_leaves(":a :r _:x {| :n 1 |} . _:x rdfs:label 'x' .", &["r(a, _:x)"], "");
}

#[test]
fn aliases_are_named_or_forgotten() {
    let schema = ":id a owl:InverseFunctionalProperty .";
    let before = format!("{schema} :a owl:sameAs :b . :b :id :k . :c :id :k ; :r [ :n 1 ] .");
    let plan = assert_leaves(&before, &["a"], &format!("{schema} :b :id :k . :c :id :k ; :r [ :n 1 ] ."));
    assert!(matches!(&plan.notices[..], [Notice::Aliases { aliases, .. }] if aliases.len() == 2));
    assert_eq!(assert_leaves(&before, &["a", "aliases"], schema).notices, []);
    let by_cases = ":A owl:oneOf (:b :c) . :b a owl:Thing .";
    assert_leaves(
        &format!("{by_cases} :a a :A ; owl:differentFrom :b . :c :n 1 ."),
        &["a", "aliases"],
        by_cases,
    );
}

#[test]
fn the_plan_says_where_a_name_stays_for_another_use() {
    let class = ":a rdfs:label 'x' . :b a :a .";
    let plan = assert_leaves(&format!("{class} :a :n 1 ."), &["a"], class);
    assert!(matches!(plan.notices[..], [Notice::Punned(_)]));
    let plan = apply(":a :n 1 . :a { :b :n 2 }", &["a"]).unwrap().plan;
    assert!(matches!(plan.notices[..], [Notice::NamesGraph(_)]));
}

#[test]
fn shapes_go_only_when_they_are_named() {
    let schema = r#"sh:hasValue a owl:ObjectProperty . sh:targetNode a owl:ObjectProperty ; rdfs:range :B .
        :B rdfs:comment "dependOn A w.r.t. r" ."#;
    let shape =
        ":S sh:targetNode :b ; :owner :a ; sh:property [ sh:path :r ; sh:hasValue :a ; sh:in (:a :c) ] .";
    let before = format!("{schema} {shape} :a a :A ; :rule :S . :b :r :a . [] sh:focusNode :a .");
    let plan = assert_leaves(&before, &["a"], &format!("{schema} {shape}"));
    assert!(matches!(plan.notices[..], [Notice::NamedByShape(_), Notice::Unremovable(_)]));
    assert!(matches!(apply(&before, &["B(b)"]), Err(Error::Impossible(_))));
    assert_leaves(
        &before,
        &["a", "targetNode(S, b)"],
        &format!("{schema} {}", shape.replace("sh:targetNode :b ;", "")),
    );
    assert_leaves(&before, &["a", "S"], schema);
}

#[test]
fn a_part_goes_with_its_last_owner() {
    let schema =
        ":has ua:owns true ; a owl:ObjectProperty . :of ua:ownedBy true . :fits rdfs:subPropertyOf :of .";
    let car = ":car :has :engine, :jack . :piston :fits :engine ; rdfs:label 'p' ; :has [ :n 1 ] .";
    let others = ":jack :of :van . :spare :n 1 .";
    assert_leaves(&format!("{schema} {car} {others}"), &["car"], &format!("{schema} {others}"));
    assert_leaves(
        &format!("{schema} {car} {others}"),
        &["has(car, engine)", "of(jack, van)"],
        &format!("{schema} :car :has :jack . :spare :n 1 ."),
    );
    // Parts that own each other go with their last owner outside the cycle.
    let cycle = format!("{schema} :a :has :b . :b :has :a .");
    assert_leaves(&format!("{cycle} :car :has :a ."), &["car"], schema);
    let van = format!("{cycle} :van :has :b .");
    assert_leaves(&format!("{van} :car :has :a ."), &["car"], &van);
    assert_leaves(&cycle, &["has(a, b)"], schema);
}

#[test]
fn ownership_needs_an_object_property() {
    for text in
        [":n ua:owns true . :a :n 1 .", ":A ua:ownedBy true . :a a :A .", ":r ua:owns 'yes' . :a :r :b ."]
    {
        assert!(matches!(apply(text, &["a"]), Err(Error::Input(_))), "{text}");
    }
    assert_leaves(":r ua:owns false . :a :r :b . :b :n 1 .", &["a"], ":r ua:owns false . :b :n 1 .");
}

fn random_file(random: &mut fastrand::Rng) -> String {
    let mut text = ":a a :A . :b a :A .\n".to_owned();
    for _ in 0..random.usize(3..12) {
        let [s, o, p, q] =
            [(); 4].map(|()| [":a", ":a", ":b", ":c", "_:v", "_:w", "_:x", "_:y"][random.usize(..8)]);
        text += &match random.usize(..16) {
            0..4 => format!("{s} :r {o} ."),
            4 => format!("{s} rdfs:seeAlso {o} ."),
            5 => format!("{s} a :A ; :n 1 ; rdfs:label 'x' ."),
            6 => format!("{s} :r [ :r {o} ; rdfs:seeAlso [ :n 2 ] ] ."),
            7 | 8 => format!("{s} :steps ({o} {p} {q}) ."),
            9 => format!("{s} :items [ a rdf:Seq ; rdf:_1 {o} ; rdf:_2 {p} ; rdf:_3 {q} ] ."),
            10 => {
                format!("[] a rdf:Statement ; rdf:subject {s} ; rdf:predicate :r ; rdf:object {o} ; :n 3 .")
            }
            11 => format!(
                "{s} :r {o} . [] a owl:Axiom ; owl:annotatedSource {s} ; owl:annotatedProperty :r ; owl:annotatedTarget {o} ; rdfs:label 'y' ."
            ),
            12 => format!("{s} owl:sameAs {o} ."),
            13 => format!("{s} :r {o} {{| :n 4 |}} ."),
            14 => format!("<< {s} :r {o} >> :n 5 ."),
            _ => format!(":S sh:property [ sh:path :r ; sh:in ({}) ] .", [":a", ":b :c"][random.usize(..2)]),
        };
        text += "\n";
    }
    text
}

/// The forgotten individual and all that may go with it, worked out naively.
fn doomed(table: &Table, ontology: &Ontology, individual: Term) -> BTreeSet<Term> {
    let terms = &ontology.symbols.terms;
    let find =
        |name: &str| terms.find(TermRef::Iri(&format!("http://www.w3.org/1999/02/22-rdf-syntax-ns#{name}")));
    let ends = |node| match table.object(node, RDF_REIFIES).map(|term| terms.get(term)) {
        Some(TermRef::Triple([subject, _, object])) => Some((subject, object)),
        _ => Some((table.object(node, find("subject")?)?, table.object(node, find("object")?)?)),
    };
    let is_reification = |node| ends(node).is_some() || table.object(node, OWL_ANNOTATED_SOURCE).is_some();
    let subjects = BTreeSet::from_iter(table.triples().iter().map(|triple| triple[0]));
    let link = |&[s, _, o]: &Triple| if is_reification(s) { ends(s) } else { Some((s, o)) };
    let links = Vec::from_iter(table.triples().iter().filter_map(link).filter(|link| terms.is_blank(link.1)));
    let reach = |mut nodes: BTreeSet<Term>| {
        while let Some(link) = links.iter().find(|link| nodes.contains(&link.0) && !nodes.contains(&link.1)) {
            nodes.insert(link.1);
        }
        nodes
    };
    let its = reach([individual].into());
    let others = reach(links.iter().map(|link| link.0).filter(|node| !its.contains(node)).collect());
    let mut gone = &its - &others;
    let is_about = |&node: &Term| {
        let mentions =
            table.outgoing(node).any(|[.., object]| terms.leaves(object).any(|own| gone.contains(&own)));
        is_reification(node) && mentions
    };
    gone.extend(Vec::from_iter(subjects.into_iter().filter(is_about)));
    gone
}

/// The members of the list or the container at a node, in order.
fn members(table: &Table, ontology: &Ontology, node: Term) -> Vec<Term> {
    let cells = std::iter::successors(Some(node), |&cell| table.object(cell, RDF_REST));
    let place = |n| {
        ontology.symbols.terms.find(TermRef::Iri(&format!("http://www.w3.org/1999/02/22-rdf-syntax-ns#_{n}")))
    };
    let numbered = (1..).map_while(|n| table.object(node, place(n)?));
    cells.map_while(|cell| table.object(cell, RDF_FIRST)).chain(numbered).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_written_file_has_no_remains_and_lacks_nothing_else(seed: u64) {
        let text = random_file(&mut fastrand::Rng::with_seed(seed));
        let Applied { document, ontology, plan, after, written } = apply(&text, &["a"]).unwrap();
        let (before, terms) = (document.table(), &ontology.symbols.terms);
        let context = format!("{text}\n{written}");
        let individual = terms.find(TermRef::Iri("urn:t:#a")).unwrap();
        let in_shapes = text.matches("sh:in (:a)").count();
        prop_assert_eq!(plan.notices.contains(&Notice::NamedByShape(individual)), in_shapes > 0, "{}", context);
        prop_assert_eq!(written.split([' ', '(', ')', '\n']).filter(|&word| word == ":a").count(), in_shapes, "{}", context);

        let gone = doomed(before, &ontology, individual);
        let remains = after.triples().iter().filter(|triple| triple.iter().any(|term| gone.contains(term)));
        prop_assert_eq!(remains.count(), in_shapes, "{}", context);
        for &triple @ [subject, predicate, object] in before.triples() {
            let name = terms.text(predicate);
            if gone.contains(&subject) || gone.contains(&object) || name.contains("#_") || [RDF_FIRST, RDF_REST].contains(&predicate) {
                continue;
            }
            let mut expected = members(before, &ontology, object);
            expected.retain(|member| name.ends_with("#in") || !gone.contains(member));
            // A list may begin with another cell now.
            let mut objects = after.objects(subject, predicate).filter(|&own| own == object || name.ends_with("steps"));
            prop_assert!(objects.any(|own| members(&after, &ontology, own) == expected), "{:?}\n{}", triple, context);
        }
        // No cell is left behind, and the plan has every assertion that goes.
        let is_loose = |&&[cell, predicate, _]: &&Triple| predicate == RDF_REST && after.incoming(cell).next().is_none();
        prop_assert_eq!(after.triples().iter().filter(is_loose).count(), 0, "{}", context);
        let (_, reread) = document::load_text("kb.ttl", &written).unwrap();
        let merged = before.triples().iter().filter(|&&triple| terms.text(triple[1]).ends_with("steps") && !gone.contains(&triple[0])).count()
            - after.triples().iter().filter(|triple| terms.text(triple[1]).ends_with("steps")).count();
        prop_assert_eq!(reread.told.len() + plan.alternatives[0].removed().count() + merged, ontology.told.len(), "{}", context);
    }
}
