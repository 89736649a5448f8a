//! `--undo`, applied with `update --verbatim`.

use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fastrand::Rng;
use oxigraph::store::Store;

use crate::support::{ENGINE, Folder, axiom, sorted};

#[test]
fn an_undo_file_restores_the_graph_in_every_edited_syntax() {
    let extras = ":superplus rdfs:label 'Super \"plus\"'@en ; :octane '098'^^xsd:int ; a [ owl:complementOf :SeatBelt ] .
        [] a owl:AllDifferent ; owl:distinctMembers (:superplus :v-power :diesel) ; rdfs:comment 'fuels' .
        [] a owl:AllDifferent ; owl:distinctMembers (:pte :belt :seat) .
        [] a owl:AllDifferent ; owl:distinctMembers (:belt :cc :seat :wheel) .";
    let kb = Folder::new(&format!(
        "{ENGINE} {extras} {}",
        axiom(":mf", ":isConnectedTo", ":pte", "rdfs:comment 'bolted'")
    ));
    let graph = |file: &str| {
        kb.run(&format!("update {file} - --verbatim --output graph.nt --force"));
        kb.graph("graph.nt")
    };
    for file in ["a.ttl", "a.nt", "a.rdf", "a.ofn", "a.omn"] {
        kb.run(&format!("update kb.ttl - --verbatim --output {file}"));
        let before = graph(file);
        let answer = kb
            .run(&format!("delete {file} Petrol(superplus) --context pd --in-place --undo undo.ru --force"));
        assert!(
            !answer.err.contains("afresh") && !kb.read(file).contains("superplus"),
            "{file}: {}",
            answer.err
        );
        kb.exits(3, &format!("update {file} undo.ru")).says("schema");
        kb.run(&format!("update {file} undo.ru --verbatim --in-place"));
        assert_eq!(graph(file), before, "{file}");
    }
}

#[test]
fn an_undo_file_names_no_graph_that_was_merged_away() {
    let kb = Folder::new(":a a :A .");
    let before = kb.graph("kb.ttl");
    let update = "PREFIX : <http://example.org/t#> INSERT DATA { GRAPH :g { :a a :A . :b :r [] } }";
    kb.script(0, "update kb.ttl - --in-place --undo undo.ru --lossy", update).says("merged");
    assert_ne!(kb.graph("kb.ttl"), before);
    assert!(!kb.read("undo.ru").contains("GRAPH"));
    kb.run("update kb.ttl undo.ru --verbatim --in-place");
    assert_eq!(kb.graph("kb.ttl"), before);
}

#[test]
fn an_undo_file_fits_an_output_without_graphs() {
    let kb = Folder::new("_:x a :A, :B ; :r :b .");
    kb.write("kb.trig", ":g { _:x a :A, :B ; :r :b }");
    kb.run("delete kb.trig --individual b --output out.ttl --undo undo.ru --lossy");
    assert_ne!(kb.graph("out.ttl"), kb.graph("kb.ttl"));
    kb.run("update out.ttl undo.ru --verbatim --in-place");
    assert_eq!(kb.graph("out.ttl"), kb.graph("kb.ttl"));
}

#[test]
fn a_verbatim_update_takes_no_operator() {
    Folder::new("").exits(2, "update kb.ttl - --verbatim --operator rigid").says("cannot be used with");
}

/// Lines of N-Quads, each blank node replaced by its colour once refining them tells no more apart.
/// A canonical form would take exponential time on twins.
fn coloured(n_quads: &str) -> Vec<String> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let lines = Vec::from_iter(n_quads.lines().map(|line| Vec::from_iter(line.split(' '))));
    let (mut colours, mut count) = (HashMap::<&str, u64>::new(), 0);
    loop {
        let colour = |word: &&str| match word.starts_with("_:") {
            true => colours.get(word).map_or(0, |&colour| colour),
            false => hasher.hash_one(word),
        };
        let mut next = HashMap::<&str, u64>::new();
        for words in &lines {
            let line = hasher.hash_one(Vec::from_iter(words.iter().map(colour)));
            for (place, word) in words.iter().enumerate().filter(|(_, word)| word.starts_with("_:")) {
                let sum = next.entry(word).or_default();
                *sum = sum.wrapping_add(hasher.hash_one((line, place)));
            }
        }
        if std::mem::replace(&mut count, BTreeSet::from_iter(next.values()).len()) == count {
            let shown = |word: &&str| next.get(word).map_or(word.to_string(), u64::to_string);
            return sorted(lines.iter().map(|words| Vec::from_iter(words.iter().map(shown)).join(" ")));
        }
        colours = next;
    }
}

/// Checks that the printed update does what the command does, and that the undo file takes it back.
/// It gives the folder, with `before.nq`, `plan.ru` and `undo.ru`.
#[track_caller]
fn comes_back(kb: Folder, file: &str, command: &str, arguments: &str) -> Folder {
    let graph = |file: &str, copy: &str| {
        kb.run(&format!("update {file} - --verbatim --output {copy} --force --base http://base.example/"));
        coloured(&kb.read(copy))
    };
    let (before, copy) = (graph(file, "before.nq"), format!("copy-{file}"));
    std::fs::copy(kb.path(file), kb.path(&copy)).unwrap();
    let plan = kb.run(&format!("{command} {file} {arguments} --format sparql --in-place --undo undo.ru")).out;
    std::fs::write(kb.path("plan.ru"), &plan).unwrap();
    let (after, case) = (graph(file, "after.nq"), format!("{command} {arguments}\n{:.2000}", kb.read(&copy)));
    assert!(after != before, "nothing changes: {case}");
    kb.run(&format!("update {copy} plan.ru --verbatim --in-place"));
    assert!(graph(&copy, "planned.nq") == after, "{case}\n{plan:.4000}");
    kb.run(&format!("update {file} undo.ru --verbatim --in-place"));
    assert!(graph(file, "back.nq") == before, "{case}\n{:.4000}", kb.read("undo.ru"));
    kb
}

fn with_request(trig: &str, update: &str) -> Folder {
    let kb = Folder::new("");
    kb.write("kb.trig", trig);
    std::fs::write(kb.path("request.ru"), update).unwrap();
    kb
}

#[test]
fn half_of_a_long_list_comes_back_by_an_update_in_step_with_it() {
    let size = |length: usize| {
        let members = String::from_iter((0..length).map(|n| format!(":m{n} ")));
        let facts = String::from_iter((0..length).step_by(2).map(|n| format!(":m{n} a :Old .\n")));
        let trig = format!(":Old ua:rigid true . :paper :authors ({members}) . {facts}");
        let kb =
            comes_back(with_request(&trig, "DELETE WHERE { ?x a :Old }"), "kb.trig", "update", "request.ru");
        kb.read("undo.ru").len()
    };
    assert!(size(2_400) < 13 * size(200));
}

#[test]
fn blank_nodes_that_no_small_pattern_finds_come_back() {
    let times =
        |count: usize, text: &str| String::from_iter((0..count).map(|n| text.replace('#', &n.to_string())));
    let ring = |name: &str, count: usize| {
        String::from_iter((0..count).map(|n| format!("_:{name}{n} :r _:{name}{} .", (n + 1) % count)))
    };
    let list = format!("({} :x {})", times(60, ":a "), times(60, ":a "));
    let some = |pattern: &str| format!("DELETE {{ {pattern} }} WHERE {{ SELECT * {{ {pattern} }} LIMIT 3 }}");
    for (trig, update) in [
        (format!(":s :list {list} ."), "DELETE DATA { :x a :Old }".to_owned()),
        (format!(":s :list {list}, {list} ."), "DELETE DATA { :x a :Old }".into()),
        (ring("a", 80) + &ring("b", 81), some("?a :r ?b")),
        (times(2, &format!("[] :n {}0 .", times(120, "1#,"))), some("?a :n 17")),
        (times(2, &format!("_:g# {{ {} }}", times(70, "[] :r [] ."))), some("GRAPH ?g { ?a :r ?b }")),
        (
            format!(":x :part [ {} ] .", times(150, ":proof _:g# ;")) + &times(150, "_:g# { [] :n # }"),
            "DELETE DATA { :x a :Old }".into(),
        ),
    ] {
        let kb = with_request(&format!(":Old ua:rigid true . :x a :Old . {trig}"), &update);
        let kb = comes_back(kb, "kb.trig", "update", "request.ru");
        let store = Store::new().unwrap();
        store.extend(kb.quads("before.nq")).unwrap();
        for (script, expected) in [("plan.ru", "after.nq"), ("undo.ru", "before.nq")] {
            // Oxigraph recurses on each triple of a pattern, with large frames in a debug build.
            std::thread::scope(|threads| {
                let run = || store.update(&kb.read(script)).unwrap();
                std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(threads, run).unwrap();
            });
            let held = String::from_iter(store.iter().map(|quad| format!("{} .\n", quad.unwrap())));
            assert!(coloured(&held) == coloured(&kb.read(expected)), "{script} in Oxigraph: {trig:.200}");
        }
    }
}

#[test]
fn a_random_change_comes_back_whatever_its_terms() {
    let names = [
        ":a",
        "<urn:a b>",
        "<urn:%zz[1]#a#b>",
        r"<urn:{a}|\u005Cu0041>",
        "<http://e.org/a/../b>",
        "<odd name>",
    ];
    let literals = [
        "'a'@en_US",
        "'a'@x",
        "'a'@en-GB",
        "'a'@overlongtag--rtl",
        "'1'^^<urn:x y>",
        "'01'^^xsd:int",
        r"'\\u0041\u0001'",
    ];
    let nodes = ["_:a", "_:b", "_:c", "_:d", "_:e"];
    let cases = std::env::var("PROPTEST_CASES").map_or(30, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let mut random = Rng::with_seed(seed);
        let mut pick = |kinds: &[&[&'static str]]| {
            let kind = random.choice(kinds).unwrap();
            *random.choice(*kind).unwrap()
        };
        let quads = String::from_iter((0..8).map(|_| {
            let (s, p, g) = (
                pick(&[&nodes, &nodes, &names]),
                pick(&[&[":r"], &names]),
                pick(&[&[""], &[""], &nodes, &names]),
            );
            let o = pick(&[&nodes, &nodes, &names, &literals]);
            match pick(&[&["plain"; 4], &["plain", "quoted"]]) {
                "plain" => format!("{g} {{ {s} {p} {o} }}\n"),
                _ => format!("{g} {{ {s} :r <<( {} {p} {o} )>> }}\n", pick(&[&nodes, &names])),
            }
        }));
        let twins = if seed % 2 == 0 { quads.replace("_:", "_:twin") } else { String::new() };
        let some = |pattern: &str| format!("{{ SELECT * {{ {pattern} }} OFFSET {} LIMIT 2 }}", seed % 3);
        let update = format!(
            "DELETE {{ GRAPH ?g {{ ?s ?p ?o }} }} INSERT {{ ?s :moved [ ?p ?o ] }} WHERE {} ;
             DELETE {{ ?s ?p ?o }} WHERE {} ; INSERT DATA {{ :new :n 1 }}",
            some("GRAPH ?g { ?s ?p ?o }"),
            some("?s ?p ?o")
        );
        let kb = with_request(&(quads + &twins), &update);
        let kb = comes_back(kb, "kb.trig", "update", "request.ru --verbatim");
        assert!(!kb.read("undo.ru").contains("file:"));
    }
}
