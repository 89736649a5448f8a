//! Stores that infer, round, have a union default graph or no named graphs, or hold odd terms.

mod matches;
mod neptune;
mod partial;

use oxigraph::model::{Literal, NamedNode, Quad};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use serde_json::{Value, json};

use crate::mock_store::{MockStore, Reply, Request, answer, rows};
use crate::support::Folder;

const T: &str = "http://example.org/t#";

struct Scene {
    kb: Folder,
    store: MockStore,
}

impl Scene {
    fn new(trig: &str, behave: impl FnMut(&Store, &Request) -> Reply + Send + 'static) -> Self {
        let kb = Folder::new("");
        kb.write("kb.trig", trig);
        Self { store: MockStore::start(kb.quads("kb.trig"), behave), kb }
    }

    fn line(&self, command: &str, rest: &str) -> String {
        format!("{command} {0} {rest} --in-place --update-endpoint {0}", self.store.url)
    }

    #[track_caller]
    fn holds(&self, trig: &str) {
        self.kb.write("expected.trig", trig);
        assert_eq!(self.store.graph(), self.kb.graph("expected.trig"));
    }
}

/// As RDF4J: the default graph shows each graph's triples, and `DELETE DATA` outside `GRAPH` reaches them all.
fn union(store: &Store, request: &Request) -> Reply {
    if request.is_update {
        let block = request.text.strip_prefix("DELETE DATA {").and_then(|rest| rest.split(['G', '}']).next());
        for triple in block.into_iter().flat_map(str::lines).filter(|line| !line.trim().is_empty()) {
            store.update(&format!("DELETE WHERE {{ GRAPH ?g {{ {triple} }} }}")).unwrap();
        }
        return answer(store, request);
    }
    let mut query = SparqlEvaluator::new().parse_query(&request.text).unwrap();
    query.dataset_mut().set_default_graph_as_union();
    let Ok(QueryResults::Solutions(solutions)) = query.on_store(store).execute() else { panic!("no rows") };
    rows(solutions)
}

/// Answers as usual, but changes each term.
fn editing(edit: fn(&mut Value)) -> impl FnMut(&Store, &Request) -> Reply {
    move |store, request| {
        let mut reply = answer(store, request);
        if let Reply::Rows(whole) = &mut reply {
            let rows = whole["results"]["bindings"].as_array_mut().unwrap();
            rows.iter_mut().flat_map(|row| row.as_object_mut().unwrap().values_mut()).for_each(edit);
        }
        reply
    }
}

#[test]
fn a_union_default_graph_never_reaches_a_graph_that_was_not_read() {
    let data = ":a a :A . :b a :A . :g { :a a :A ; rdfs:label 'old' }";
    let scene = Scene::new(data, union);
    scene
        .kb
        .exits(2, &scene.line("delete", "--graph default A(a)"))
        .says("could delete from <http://example.org/t#g>");
    assert_eq!(scene.store.updates(), 0);
    scene.kb.run(&scene.line("delete", "--graph default A(b)"));
    scene.kb.run(&scene.line("delete", "--individual a --undo undo.ru"));
    scene.holds("");
    scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
    scene.holds(":a a :A . :g { :a a :A ; rdfs:label 'old' }");
}

#[test]
fn a_union_gets_no_copies_even_if_it_was_empty() {
    let scene = Scene::new("", union);
    scene.kb.script(
        0,
        &scene.line("update", "-"),
        &format!("INSERT DATA {{ GRAPH <{T}g> {{ <{T}a> a <{T}A> }} }}"),
    );
    scene.kb.run(&scene.line("delete", "A(a) --undo undo.ru"));
    scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
    scene.holds(":g { :a a :A }");
}

#[test]
fn a_store_without_named_graphs_is_read_and_gets_none() {
    let scene = Scene::new(":a a :A . :b a :A .", |store, request| match request.text.contains("GRAPH") {
        true => Reply::Raw("400 Bad Request".into(), "triples mode".into()),
        false => answer(store, request),
    });
    scene.kb.run(&scene.line("delete", "A(a)"));
    scene
        .kb
        .script(2, &scene.line("update", "-"), "INSERT DATA { GRAPH <urn:g> { <urn:a> a <urn:A> } }")
        .says("no named graphs");
    scene.holds(":b a :A .");
}

#[test]
fn inferred_triples_are_not_asked_for_and_else_stop_the_write() {
    let inferring = |obeys: bool| {
        Scene::new(":a a :A .", move |store, request| {
            let copy = Store::new().unwrap();
            copy.extend(store.iter().map(Result::unwrap)).unwrap();
            copy.update("PREFIX r: <http://www.w3.org/2000/01/rdf-schema#> INSERT DATA { r:Resource r:subClassOf r:Resource }").unwrap();
            answer(
                if request.is_update || obeys && request.headers.contains("infer=false") {
                    store
                } else {
                    &copy
                },
                request,
            )
        })
    };
    let scene = inferring(true);
    scene.kb.run(&scene.line("delete", "A(a) --strict"));
    scene.holds("");
    let scene = inferring(false);
    scene
        .kb
        .exits(2, &scene.line("delete", "A(a) --accept-gaps"))
        .says("inferred triples")
        .says("nothing was sent");
    scene.kb.run(&scene.line("delete", "A(a) --strict").replacen("/sparql", "/sparql?infer=false", 1));
    let strict = Scene::new(":a a :A .", |store, request| match request.headers.contains("infer") {
        true => Reply::Raw("400 Bad Request".into(), "unknown parameter".into()),
        false => answer(store, request),
    });
    strict.kb.run(&strict.line("delete", "A(a)"));
}

fn round(term: &mut Value) {
    if term["datatype"].as_str().is_some_and(|datatype| datatype.ends_with("#double")) {
        term["value"] = format!("{:.5}", term["value"].as_str().unwrap().parse::<f64>().unwrap()).into();
    }
}

#[test]
fn a_rounded_number_is_read_whole_or_never_written() {
    let data = ":a :mass 1.23456789e0, 1.23456788e0 . :b a :B .";
    let mut rounding = editing(round);
    let scene = Scene::new(data, move |store, request| match request.text.contains("bif:") {
        true => Reply::Raw("400 Bad Request".into(), "unknown prefix".into()),
        false => rounding(store, request),
    });
    scene.kb.run(&scene.line("delete", "mass(a,1.23456789e0) --strict"));
    scene.holds(":a :mass '1.23456788'^^xsd:double . :b a :B .");

    let as_decimal = |term: &mut Value| {
        if term["datatype"].as_str().is_some_and(|datatype| datatype.ends_with("#double")) {
            term["datatype"] = "http://www.w3.org/2001/XMLSchema#decimal".into();
        }
    };
    let scene = Scene::new(data, editing(as_decimal));
    scene
        .kb
        .exits(2, &scene.line("delete", "--individual a --accept-gaps"))
        .says("does not give this value as it holds it");
    scene.kb.run(&scene.line("delete", "B(b) --accept-gaps")).says("rounds its numbers");
}

#[test]
fn a_value_that_the_store_does_not_find_again_stops_the_write() {
    let without_zone =
        |term: &mut Value| term["value"] = term["value"].as_str().unwrap().replace("+01:00", "").into();
    let scene =
        Scene::new(":a a :A ; :at '2020-01-01T00:00:00+01:00'^^xsd:dateTime .", editing(without_zone));
    scene.kb.exits(2, &scene.line("delete", "--individual a")).says("nothing was sent");
    assert_eq!(scene.store.updates(), 0);
}

#[test]
fn a_string_is_sent_as_the_store_holds_it() {
    let typed = |term: &mut Value| {
        if term["value"] == "typed" {
            term["datatype"] = "http://www.w3.org/2001/XMLSchema#string".into();
        }
    };
    let scene = Scene::new(":a :name 'typed', 'plain' ; :has [ :name 'typed' ] .", editing(typed));
    scene.kb.run(&scene.line("delete", "--individual a"));
    let sent = scene.store.requests().into_iter().find(|request| request.is_update).unwrap().text;
    assert_eq!(
        (
            sent.matches("\"typed\"^^<http://www.w3.org/2001/XMLSchema#string>").count(),
            sent.matches("\"typed\"").count()
        ),
        (4, 4),
        "{sent}"
    );
    assert!(sent.contains("\"plain\" ."));
}

#[test]
fn odd_terms_stay_and_block_nothing() {
    let odd = |term: &mut Value| match term["value"].as_str().unwrap_or_default() {
        "urn:space" => term["value"] = "urn:a b".into(),
        "urn:literal" => *term = json!({"type": "literal", "value": "no subject"}),
        "urn:triple" => {
            let [iri, blank] = ["uri", "bnode"].map(|kind| json!({"type": kind, "value": "urn:x"}));
            *term = json!({"type": "triple", "value": {"subject": blank, "predicate": iri, "object": iri}});
        }
        _ => {}
    };
    let kb = Folder::new(":a a :A . :b :sees <urn:space>, <urn:triple> . <urn:literal> :sees :b .");
    let mut quads = kb.quads("kb.ttl");
    let name = NamedNode::new_unchecked("urn:b");
    quads.push(Quad::new(
        name.clone(),
        name,
        Literal::new_language_tagged_literal_unchecked("x", "en_GB"),
        quads[0].graph_name.clone(),
    ));
    let scene = Scene { store: MockStore::start(quads, editing(odd)), kb };
    scene
        .kb
        .run(&scene.line("delete", "A(a) --accept-gaps"))
        .says("2 of the store's triples are not valid RDF");
    assert_eq!(scene.store.graph().len(), 4);
}

#[test]
fn an_update_goes_directly_and_else_as_a_form() {
    let scene = Scene::new(":a a :A . :b a :A .", |store, request| {
        match request.text.contains("#b>") && request.headers.contains("application/sparql-update") {
            true => Reply::Raw("415 Unsupported Media Type".into(), String::new()),
            false => answer(store, request),
        }
    });
    scene.kb.run(&scene.line("delete", "A(a)"));
    scene.kb.run(&scene.line("delete", "A(b)"));
    let updates = scene.store.requests().into_iter().filter(|request| request.is_update);
    assert_eq!(Vec::from_iter(updates.map(|request| request.headers.contains("form"))), [false, false, true]);
    scene.holds("");
}

#[test]
fn a_graph_with_a_blank_name_is_read_and_stays() {
    for server in ["Other", "Oxigraph/0.5"] {
        for options in ["", "--nearby"] {
            let scene = Scene::new(":a a :A ; :n 1 . _:g { :b a :A ; :n 1 }", move |store, request| {
                match answer(store, request) {
                    Reply::Rows(rows) => Reply::Raw(format!("200 OK\r\nServer: {server}"), rows.to_string()),
                    other => other,
                }
            });
            scene.kb.exits(2, &scene.line("delete", &format!("--individual b {options}"))).says("blank node");
            scene.kb.run(&scene.line("delete", &format!("--individual a {options}")));
            scene.holds("_:g { :b a :A ; :n 1 }");
        }
    }
}
