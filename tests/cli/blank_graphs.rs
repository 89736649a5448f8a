//! Forgetting takes the graphs with blank names that only the forgotten reached.

use oxigraph::store::Store;

use crate::support::*;

/// Checks the written file, the emitted SPARQL, the plan's count and the undo file.
#[track_caller]
fn forgetting_leaves(before: &str, arguments: &str, after: Option<&str>) -> Folder {
    let kb = Folder::new("");
    kb.write("kb.trig", before);
    let emitted =
        kb.run(&format!("delete kb.trig {arguments} --format sparql --output after.trig --undo undo.ru")).out;
    let written = kb.graph("after.trig");
    if let Some(after) = after {
        kb.write("expected.trig", after);
        assert_eq!(written, kb.graph("expected.trig"), "{before}");
    }
    let store = Store::new().unwrap();
    store.extend(kb.quads("kb.trig")).unwrap();
    store.update(&emitted).unwrap();
    assert_eq!(canonical(store.iter().map(Result::unwrap)), written, "{before}\n{emitted}");
    kb.run("update after.trig undo.ru --verbatim --output back.trig");
    assert_eq!(kb.graph("back.trig"), kb.graph("kb.trig"), "{before}\n{}", kb.read("undo.ru"));
    kb
}

#[test]
fn a_graph_goes_with_its_individuals_and_assertions_and_the_plan_lists_them() {
    let staying = ":c2 :proof _:h . _:h { [] a :Sig ; :value 's2' } :key :bits 256 .";
    let going = ":c1 :proof _:g . _:g { [] a :Sig ; :value 's1' ; :by :key . :key :bits 256 ; :usedBy :c2 ; rdfs:label 'k' }";
    let kb = forgetting_leaves(&format!("{staying} {going}"), "--individual c1", Some(staying));
    let plan = kb.run("delete kb.trig --individual c1 --format json").json();
    assert_eq!(each(&plan["alternatives"][0]["removed"]).count(), 5);
    assert_eq!(each(&plan["alternatives"][0]["forgotten"]).count(), 3);
}

#[test]
fn graphs_within_graphs_and_twin_graphs_go_too() {
    let staying = ":k a :Key .";
    for going in [
        ":c1 :proof _:g . _:g { :k :proof _:h } _:h { [] :value ( 1 2 ) }",
        ":c1 :proof _:g, _:h . _:g { :k :signs 1 } _:h { :k :signs 1 }",
        ":c1 rdfs:seeAlso _:g . _:g { _:a :next _:b . _:b :next _:a . _:g :mass 1 }",
    ] {
        forgetting_leaves(&format!("{staying} {going}"), "--individual c1", Some(staying));
    }
}

#[test]
fn what_anything_else_reaches_stays() {
    for (staying, going) in [
        (":c2 :proof _:g . _:g { [] a :Sig }", ":c1 :proof _:g ."),
        ("_:g { [] a :Sig . :c2 a :Cred }", "_:g { :c1 :size [ :value 1 ] }"),
        ("_:s :note 1 .", ":c1 :proof _:g . _:g { _:s a :Sig }"),
        (":g { [] a :Sig }", ":c1 :proof :g ."),
        ("_:g { :Sig rdfs:subClassOf :Mark }", ":c1 :proof _:g . _:g { [] a :Sig }"),
    ] {
        forgetting_leaves(&format!("{staying} {going}"), "--individual c1", Some(staying));
    }
}

#[test]
fn the_emitted_sparql_and_the_undo_file_fit_on_random_graphs() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pick = |names: &[&'static str]| names[random.usize(..names.len())];
        let quads = (0..8).map(|_| {
            let [s, o] = [(); 2].map(|()| pick(&[":c1", ":c2", "_:g", "_:h", "_:x", "_:y"]));
            format!(
                "{} {{ {s} {} {o} }} ",
                pick(&["", "", "_:g", "_:h", "_:i"]),
                pick(&[":r", ":r", "rdfs:seeAlso"])
            )
        });
        let kb =
            forgetting_leaves(&format!(":c1 :r _:g . {}", String::from_iter(quads)), "--individual c1", None);
        assert!(!kb.read("after.trig").contains(":c1"));
    }
}
