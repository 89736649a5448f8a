//! Stores in which a pattern for a blank node can match more than the stated triples give.

use oxigraph::model::Quad;
use oxigraph::store::Store;

use super::{Scene, T, union};
use crate::mock_store::{Reply, Request, answer};

/// Runs a request as a store does that derives more triples than it holds.
fn deriving(store: &Store, request: &Request, rule: &str) -> Reply {
    let quads = |store: &Store| Vec::<Quad>::from_iter(store.iter().map(Result::unwrap));
    let wider = Store::new().unwrap();
    wider.extend(quads(store)).unwrap();
    wider.update(&format!("PREFIX : <{T}> {rule}")).unwrap();
    let before = quads(&wider);
    let reply = answer(&wider, request);
    before.iter().filter(|&quad| !wider.contains(quad).unwrap()).for_each(|quad| store.remove(quad).unwrap());
    store.extend(quads(&wider).into_iter().filter(|quad| !before.contains(quad))).unwrap();
    reply
}

const PUMPS: &str = ":plant :has [ a :Pump ; :vendor 'A' ], [ a :Big ; :vendor 'A' ] .";
const BIG: &str = ":plant :has [ a :Big ; :vendor 'A' ] .";
const RETIRE: &str = "DELETE { :plant :has ?x . ?x ?p ?o } WHERE { :plant :has ?x . ?x a :Pump ; ?p ?o }";

/// A store in which each `Big` is a `Pump` for some requests.
fn inferring(data: &str, infers: fn(&Request) -> bool) -> Scene {
    Scene::new(data, move |store, request| match infers(request) {
        true => deriving(store, request, "INSERT { ?x a :Pump } WHERE { ?x a :Big }"),
        false => answer(store, request),
    })
}

impl Scene {
    #[track_caller]
    fn updates(&self, code: i32, update: &str) -> crate::support::Answer {
        self.kb.script(code, &self.line("update", "- --verbatim"), &format!("PREFIX : <{T}> {update}"))
    }
}

#[test]
fn an_update_asks_for_no_inference() {
    let scene = inferring(PUMPS, |request| !request.headers.contains("infer=false"));
    scene.updates(0, RETIRE);
    scene.holds(BIG);
}

#[test]
fn inference_that_an_update_cannot_switch_off_stops_only_a_pattern_that_it_widens() {
    let as_blazegraph =
        |request: &Request| request.is_update || !request.headers.contains("includeInferred=false");
    let scene = inferring(PUMPS, as_blazegraph);
    scene.updates(2, RETIRE).says("nothing was sent").says("counts 2");
    assert_eq!(scene.store.updates(), 0);
    let scene = inferring(&PUMPS.replacen("'A'", "'B'", 1), as_blazegraph);
    scene.updates(0, RETIRE);
    scene.holds(BIG);
}

#[test]
fn a_pattern_that_takes_one_twin_is_counted_whole() {
    let scene = inferring(":plant :has [ a :Pump ], [ a :Pump ], [ a :Big ] .", |request| {
        !request.headers.contains("includeInferred")
    });
    let one = "INSERT { ?x :spare true } WHERE { SELECT ?x { ?x a :Pump } LIMIT 1 }";
    scene.updates(2, one).says("counts 3");
    let scene = Scene::new(":plant :has [ a :Pump ], [ a :Pump ] .", answer);
    scene.updates(0, one);
    scene.holds(":plant :has [ a :Pump ; :spare true ], [ a :Pump ] .");
}

#[test]
fn an_operation_does_nothing_where_only_the_update_sees_more() {
    let scene = inferring(PUMPS, |request| request.is_update);
    scene.updates(5, RETIRE).says("matched more than planned");
    scene.holds(PUMPS);
}

#[test]
fn an_operation_does_not_take_a_node_that_a_colleague_has_just_written() {
    let scene = Scene::new(":plant :has [ a :Pump ] .", |store, request| {
        if request.is_update {
            store
                .update(&format!("PREFIX : <{T}> INSERT DATA {{ :plant :has [ a :Pump ; :by :bob ] }}"))
                .unwrap();
        }
        answer(store, request)
    });
    scene.updates(5, RETIRE);
    scene.holds(":plant :has [ a :Pump ], [ a :Pump ; :by :bob ] .");
}

#[test]
fn a_store_that_matches_by_value_loses_no_twin() {
    let by_value = |store: &Store, request: &Request| match request.text.contains("\"5\"^^") {
        true => deriving(store, request, "INSERT { ?x :n 5 } WHERE { ?x :n 5.0e0 }"),
        false => answer(store, request),
    };
    let scene = Scene::new(":plant :has [ :n 5 ], [ :n 5.0e0 ] .", by_value);
    scene.updates(2, "DELETE WHERE { :plant :has ?x . ?x :n 5 }").says("matches by value");
    assert_eq!(scene.store.updates(), 0);

    let scene = Scene::new(":a :n 5, 5.0e0 .", |store, request| {
        let five = "\"5\"^^<http://www.w3.org/2001/XMLSchema#integer> }";
        answer(
            store,
            &Request { text: request.text.replace(five, "?value FILTER(?value = 5) }"), ..request.clone() },
        )
    });
    scene.updates(2, "DELETE DATA { :a :n 5 }").says("matches by value");
    assert_eq!(scene.store.updates(), 0);
}

#[test]
fn a_union_gets_no_insertion_at_a_like_node_of_another_graph() {
    let scene = Scene::new(":a :has [ :n 1 ] . :g { :a :has [ :n 1 ] }", union);
    scene.updates(2, "INSERT { ?x :m 2 } WHERE { :a :has ?x }").says("counts 2");
    assert_eq!(scene.store.updates(), 0);
}

#[test]
fn counts_are_asked_for_in_smaller_queries_if_the_store_needs_that() {
    let parts = String::from_iter((0..9).map(|n| format!(":a :has [ :n {n} ] .")));
    let scene = Scene::new(&parts, |store, request| {
        match !request.is_update && request.text.matches("COUNT").count() > 2 {
            true => Reply::Raw("500 Internal Server Error".into(), "too complex".into()),
            false => answer(store, request),
        }
    });
    scene.kb.run(&scene.line("delete", "--individual a"));
    scene.holds("");
}

#[test]
fn an_update_endpoint_that_refuses_the_parameter_gets_none() {
    let scene =
        Scene::new(PUMPS, |store, request| match request.is_update && request.headers.contains("infer") {
            true => Reply::Raw("400 Bad Request".into(), "unknown parameter".into()),
            false => answer(store, request),
        });
    scene.kb.script(0, &(scene.line("update", "- --told") + "/update"), &format!("PREFIX : <{T}> {RETIRE}"));
    scene.holds(BIG);
}
