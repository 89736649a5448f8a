//! Random updates: the emitted SPARQL, run in Oxigraph, must give the written graph, and the undo file the old one.

use oxigraph::store::Store;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{Folder, canonical, depends};

const SCHEMA: &str = ":A rdfs:subClassOf :B . :B owl:disjointWith :C . :C ua:rigid true .
    :r rdfs:subPropertyOf :s ; a owl:ObjectProperty . [] a owl:AllDifferent ; owl:members (:a :b :c :d) .";

fn triple(nodes: &'static [&'static str]) -> impl Strategy<Value = String> {
    let rest = &[
        "a :A",
        "a :B",
        "a :C",
        "a :D",
        ":r @",
        ":s @",
        "rdfs:seeAlso @",
        r#":note "} ; DROP ALL # \" \\ \\u0022 \u0001beef \n""#,
    ];
    (select(nodes), select(&rest[..]), select(nodes))
        .prop_map(|(s, rest, o)| format!("{s} {} .", rest.replace('@', o)))
}

fn operation() -> impl Strategy<Value = String> {
    let (ground, open) = (|| triple(&[":a", ":b", ":c"]), || triple(&["?x", "?x", "?y", ":a"]));
    prop_oneof![
        ground().prop_map(|data| format!("DELETE DATA {{ {data} }}")),
        triple(&[":a", ":b", "[]"]).prop_map(|data| format!("INSERT DATA {{ {data} }}")),
        open().prop_map(|pattern| format!("DELETE WHERE {{ {pattern} }}")),
        (open(), triple(&["?x", ":b", "[]"]))
            .prop_map(|(old, new)| format!("DELETE {{ {old} }} INSERT {{ {new} }} WHERE {{ {old} }}")),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(100) })]

    #[test]
    fn emitted_sparql_gives_the_written_graph_and_undo_the_old_one(
        facts in prop::collection::vec((triple(&[":a", ":b", ":c", "_:x", "_:y"]), select(&["", "", ":g"][..])), 3..12),
        operations in prop::collection::vec(operation(), 1..4),
    ) {
        let kb = Folder::new("");
        let facts: String = facts.iter().map(|(fact, graph)| format!("{graph} {{ {fact} }}\n")).collect();
        kb.write("kb.trig", &format!("{SCHEMA} {} {facts}", depends(":D", ":B", "ua:via :s")));
        let update = operations.join(" ; ");
        let emitted = kb.script(0, "update kb.trig - --stepwise --on-conflict replace --format sparql --output after.trig --undo undo.ru", &update).out;

        let store = Store::new().unwrap();
        store.extend(kb.quads("kb.trig")).unwrap();
        store.update(&emitted).unwrap();
        prop_assert_eq!(canonical(store.iter().map(Result::unwrap)), kb.graph("after.trig"));

        kb.run("update after.trig undo.ru --verbatim --in-place");
        prop_assert_eq!(kb.graph("after.trig"), kb.graph("kb.trig"));
    }
}
