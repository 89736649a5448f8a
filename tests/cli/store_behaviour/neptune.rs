//! A store that puts the triples that name no graph into a graph of its choice.

use oxigraph::store::Store;

use super::{Scene, T, union};
use crate::mock_store::{Reply, Request};

const FALLBACK: &str = "<http://aws.amazon.com/neptune/vocab/v01/DefaultNamedGraph>";

fn neptune(store: &Store, request: &Request) -> Reply {
    let reply = union(store, request);
    store.update(&format!("ADD DEFAULT TO {FALLBACK} ; CLEAR DEFAULT")).unwrap();
    reply
}

#[test]
fn an_insertion_outside_graph_is_confirmed_and_can_be_undone() {
    for data in [String::new(), ":g { :a a :A }".into(), format!("{FALLBACK} {{ :a a :A }} :g {{ :c a :A }}")]
    {
        for options in ["", "--nearby", "--graph default"] {
            let scene = Scene::new(&data, neptune);
            let update = format!("PREFIX : <{T}> INSERT DATA {{ :b a :A ; :has [ :n 1 ] }}");
            scene.kb.script(0, &scene.line("update", &format!("- {options} --undo undo.ru")), &update);
            scene.holds(&format!("{data} {FALLBACK} {{ :b a :A ; :has [ :n 1 ] }}"));
            scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
            scene.holds(&data);
        }
    }
}

#[test]
fn the_undo_of_an_insertion_leaves_a_triple_that_was_there() {
    let data = format!("{FALLBACK} {{ :a a :A }}");
    let scene = Scene::new(&data, neptune);
    let update = format!("PREFIX : <{T}> INSERT DATA {{ :a a :A . :b a :A }}");
    scene.kb.script(0, &scene.line("update", "- --verbatim --undo undo.ru"), &update);
    scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
    scene.holds(&data);
}

#[test]
fn graph_default_means_the_fallback_graph_only_where_the_default_graph_has_nothing() {
    let scene = Scene::new(&format!("{FALLBACK} {{ :a a :A }} :g {{ :a a :A }}"), neptune);
    scene.kb.run(&scene.line("delete", "A(a) --graph default"));
    scene.holds(":g { :a a :A }");
    let scene = Scene::new(&format!(":b a :A . {FALLBACK} {{ :a a :A }}"), union);
    scene.kb.script(0, &scene.line("update", "- --graph default"), "DELETE WHERE { ?s ?p ?o }");
    scene.holds(&format!("{FALLBACK} {{ :a a :A }}"));
}
