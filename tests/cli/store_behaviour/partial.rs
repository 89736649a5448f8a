//! Plans that go in parts, and the undo of those that are applied in part.

use super::{Scene, T};
use crate::mock_store::{Reply, Request, answer};

/// Twins, a list and a shared node, which an undo could double or miss.
const PARTS: &str =
    ":a a :A ; :has [ :n 1 ], [ :n 1 ], [ :n 2 ; :has [ :n 3 ] ], _:shared ; :steps (:x :y :z) .
    :b :has _:shared, [ :n 1 ] . _:shared :n 4 . :g { :a :in :b }";

#[test]
fn a_plan_that_is_too_large_goes_in_parts_only_if_that_is_allowed() {
    let scene = Scene::new(PARTS, |store, request| {
        match request.is_update && request.text.matches(" .\n").count() > 4 {
            true => Reply::Raw("413 Content Too Large".into(), String::new()),
            false => answer(store, request),
        }
    });
    scene.kb.exits(2, &scene.line("delete", "--individual a")).says("--part-size");
    assert_eq!(scene.store.updates(), 1);
    scene.kb.run(&scene.line("delete", "--individual a --part-size 4"));
    scene.holds(":b :has [ :n 4 ], [ :n 1 ] .");
}

#[test]
fn the_undo_of_a_partial_write_restores_exactly_the_old_graph() {
    for failing in 2..=6 {
        let mut updates = 0;
        let scene = Scene::new(PARTS, move |store, request| {
            updates += usize::from(request.is_update);
            match request.is_update && updates == failing {
                true => Reply::Raw("500 Internal Server Error".into(), "disk full".into()),
                false => answer(store, request),
            }
        });
        let line = scene.line("delete", "--individual a --part-size 3 --undo undo.ru");
        scene.kb.exits(5, &line).says(&format!("part {failing} of")).says("takes back just what has changed");
        scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
        scene.holds(PARTS);
    }
}

/// A store at which one update fails after so many of its operations, while a colleague writes.
fn failing(
    data: &str,
    (number, operations): (usize, usize),
    status: &'static str,
    colleague: &'static str,
) -> Scene {
    let mut updates = 0;
    Scene::new(data, move |store, request| {
        updates += usize::from(request.is_update);
        if !request.is_update || updates != number {
            return answer(store, request);
        }
        let text = Vec::from_iter(request.text.split(" ;\n").take(operations)).join(" ; ");
        answer(store, &Request { text, ..request.clone() });
        store.update(&format!("PREFIX : <{T}> {colleague}")).unwrap();
        Reply::Raw(status.into(), String::new())
    })
}

#[test]
fn the_undo_leaves_what_a_colleague_has_written() {
    let colleague = "DELETE DATA { :c :n 5 } ; INSERT DATA { :d :n 6 ; :has [ :n 1 ] ; :steps (:x :y) } ;
        INSERT { ?shared :by :bob } WHERE { :b :has ?shared . ?shared :n 4 }";
    let in_parts = (1..=6).map(|number| ((number, 0), "--part-size 3", "409 Conflict"));
    let within_one = (1..=4)
        .flat_map(|operations| ["500 Error", "204 No Content"].map(|status| ((1, operations), "", status)));
    for (failure, options, status) in in_parts.chain(within_one) {
        let scene = failing(&format!(":c :n 5 . {PARTS}"), failure, status, colleague);
        scene.kb.exits(5, &scene.line("delete", &format!("--individual a --undo undo.ru {options}")));
        scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
        scene.holds(&format!(":d :n 6 ; :has [ :n 1 ] ; :steps (:x :y) . _:shared :by :bob . {PARTS}"));
    }
}

#[test]
fn the_undo_leaves_a_colleague_s_likenesses_of_our_insertions() {
    let colleague = "INSERT DATA { :a :has [ :n 1 ; :by :bob ] . :a :m 3 }";
    let scene = failing(":a a :A .", (3, 0), "409 Conflict", colleague);
    let update = format!("PREFIX : <{T}> INSERT DATA {{ :a :has [ :n 1 ] ; :m 01, 2, 3 }}");
    scene.kb.script(5, &scene.line("update", "- --part-size 1 --undo undo.ru"), &update);
    scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
    scene.holds(":a a :A ; :has [ :n 1 ; :by :bob ] ; :m 3 .");
}

#[test]
fn after_a_gateway_s_failure_the_undo_covers_what_was_sent_and_no_more() {
    for (number, status) in
        (1..=6).flat_map(|number| [(number, "504 Gateway Timeout"), (number, "500 Error")])
    {
        let (mut updates, mut running) = (0, None);
        let scene = Scene::new(PARTS, move |store, request| {
            updates += usize::from(request.is_update);
            if request.is_update && updates == number {
                running = Some(request.text.clone());
                return Reply::Raw(status.into(), String::new());
            } else if request.headers.contains("/later") {
                running.take().into_iter().for_each(|text| store.update(&text).unwrap());
            }
            answer(store, request)
        });
        scene.kb.exits(5, &scene.line("delete", "--individual a --part-size 3 --undo undo.ru"));
        let undo = std::fs::read_to_string(scene.kb.path("undo.ru")).unwrap();
        if let Some((_, longer)) = undo.split_once("use this instead:") {
            std::fs::write(scene.kb.path("undo.ru"), longer.replace("\n# ", "\n")).unwrap();
        }
        scene.kb.run(&scene.line("update", "undo.ru --verbatim").replace("/sparql", "/later"));
        scene.holds(PARTS);
    }
}

#[test]
fn any_plan_on_tangled_blank_nodes_is_applied_exactly_or_undone_exactly() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pick = |all: &[&'static str]| all[random.usize(..all.len())];
        let nodes = [":a", ":b", "_:u", "_:v", "_:w", "_:x", "_:y", "1", "'a . b'"];
        let statement = |_| {
            let (graph, subject) = (pick(&["", "", ":g"]), pick(&nodes[..7]));
            format!("{graph} {{ {subject} {} {} }}\n", pick(&[":p", ":q"]), pick(&nodes))
        };
        let data = format!(":a :p [ :q 1 ], [ :q 1 ] . {}", String::from_iter((0..10).map(statement)));
        let update = "DELETE { ?s :p ?o } INSERT { ?s :r [ :was ?o ] } WHERE { ?s :p ?o }";
        let scene = failing(&data, (1 + seed as usize % 8, 0), "409 Conflict", "");
        std::fs::write(scene.kb.path("u.ru"), format!("PREFIX : <{T}> {update}")).unwrap();
        scene.kb.run("update kb.trig u.ru --verbatim --output after.trig");
        let line = scene.line("update", "u.ru --verbatim --part-size 2 --undo undo.ru");
        match scene.kb.command(&line).output().unwrap().status.code() {
            Some(0) => assert_eq!(scene.store.graph(), scene.kb.graph("after.trig"), "{data}"),
            Some(5) => {
                scene.kb.run(&scene.line("update", "undo.ru --verbatim"));
                scene.holds(&data);
            }
            code => {
                assert_eq!((code, seed % 8, scene.store.graph()), (Some(2), 0, scene.kb.graph("kb.trig")))
            }
        }
    }
}
