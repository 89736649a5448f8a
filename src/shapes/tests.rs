//! Validating what a change can touch against validating everything, and recursion against a fixed point.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{Graph, Shapes, beyond};
use crate::control::Control;
use crate::document::{Table, Triple, load_text};
use crate::model::vocab::{RDF_TYPE, RDFS_SUB_CLASS_OF};
use crate::model::{Term, Terms};

fn read(turtle: &str) -> (Shapes, Terms) {
    let text = format!("@prefix : <urn:t:> . @prefix sh: <http://www.w3.org/ns/shacl#> . {turtle}");
    let (document, ontology) = load_text("shapes.ttl", &text).unwrap();
    (Shapes::read(&Graph::new([document.table()]), &ontology.symbols.terms).unwrap(), ontology.symbols.terms)
}

fn path(random: &mut Rng, depth: u32) -> String {
    match random.u32(..if depth == 0 { 1 } else { 9 }) {
        0..3 => format!(":p{}", random.u32(..3)),
        3 => format!("({} {})", path(random, depth - 1), path(random, depth - 1)),
        4 => format!("[ sh:alternativePath ({} {}) ]", path(random, depth - 1), path(random, depth - 1)),
        kind => {
            let name = ["inverse", "zeroOrMore", "oneOrMore", "zeroOrOne"][kind as usize - 5];
            format!("[ sh:{name}Path {} ]", path(random, depth - 1))
        }
    }
}

/// The shapes `S0` to `S3` are node shapes, and `P0` to `P3` property shapes.
fn shapes(random: &mut Rng) -> String {
    let mut text = String::new();
    for (kind, number) in ["S", "P"].into_iter().flat_map(|kind| (0..4).map(move |number| (kind, number))) {
        let (own, [a, b, c]) = (format!(":{kind}{number}"), [4, 4, 3].map(|most| random.u32(..most)));
        let targets = ["targetClass :C", "targetNode :n", "targetSubjectsOf :p", "targetObjectsOf :p"];
        text += &targets
            .get(random.usize(..7))
            .map_or_else(String::new, |target| format!("{own} sh:{target}{c} .\n"));
        let mut constraints = vec![
            format!("class :C{c}"),
            format!("node :S{a}"),
            format!("property :P{a}"),
            format!("property :P{b}"),
            format!("not :S{b}"),
            format!("or (:S{a} :P{b})"),
            format!("xone (:S{a} :P{b})"),
            format!("equals :p{c}"),
            format!("disjoint :p{c}"),
            format!("hasValue :n{a}"),
            "closed true".into(),
            "sparql []".into(),
        ];
        if kind == "P" {
            text += &format!("{own} sh:path {} .\n", path(random, 2));
            constraints.extend([
                format!("minCount {c}"),
                format!("maxCount {c}"),
                format!("qualifiedMinCount 1 ; sh:qualifiedValueShape :S{a} ; sh:qualifiedValueShapesDisjoint true"),
                format!("qualifiedMaxCount 1 ; sh:qualifiedValueShape :S{a}"),
            ]);
        }
        (0..random.u32(1..3))
            .for_each(|_| text += &format!("{own} sh:{} .\n", random.choice(&constraints).unwrap()));
    }
    text
}

fn triple(random: &mut Rng, terms: &mut Terms) -> Triple {
    let kind = random.u32(..20);
    let mut any = |letter: char, most: u32| terms.iri(&format!("urn:t:{letter}{}", random.u32(..most)));
    match kind {
        0 => [any('C', 3), RDFS_SUB_CLASS_OF, any('C', 3)],
        1..7 => [any('n', 7), RDF_TYPE, any('C', 3)],
        _ => [any('n', 7), any('p', 3), any('n', 7)],
    }
}

#[test]
fn the_new_results_are_those_of_two_whole_validations() {
    let (control, mut with_news) = (&Control::default(), 0);
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let (shapes, mut terms) = read(&shapes(random));
        let mut triples = Vec::from_iter((0..14).map(|_| triple(random, &mut terms)));
        let fixed = Table::of_triples(triples[10..].to_vec());
        for _ in 0..6 {
            let before = Table::of_triples(triples.clone());
            let changed = [triples.swap_remove(random.usize(..14)), triple(random, &mut terms)];
            triples.push(changed[1]);
            let after = Table::of_triples(triples.clone());
            let [before, after] = [&before, &after].map(|table| Graph::new([table, &fixed]));
            let whole = |graph| shapes.all_results(graph, &terms, control).unwrap();
            let found = shapes.new_results([&before, &after], &changed, None, &terms, control).unwrap();
            assert_eq!(found, beyond(whole(&after), &whole(&before), None), "seed {seed}");
            with_news += usize::from(!found.is_empty());
        }
    }
    assert!(with_news > 300, "{with_news}");
}

#[test]
fn a_recursive_shape_has_its_greatest_fixed_point() {
    let (shapes, mut terms) = read(
        ":Root sh:targetSubjectsOf :p0 ; sh:node :S .
        :S sh:property [ sh:path :p0 ; sh:qualifiedValueShape :S ; sh:qualifiedMinCount 1 ], [ sh:path :p1 ; sh:node :S ] .",
    );
    let [some, all] = ["urn:t:p0", "urn:t:p1"].map(|iri| terms.iri(iri));
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let table = Table::of_triples((0..45).map(|_| triple(random, &mut terms)).collect());
        let targets: FxHashSet<Term> =
            table.matching([None, Some(some), None]).map(|triple| triple[0]).collect();
        let mut good = targets.clone();
        while let Some(&bad) = good.iter().find(|&&node| {
            !table.objects(node, some).any(|next| good.contains(&next))
                || table.objects(node, all).any(|next| !good.contains(&next))
        }) {
            good.remove(&bad);
        }
        let results = shapes.validate(&Graph::new([&table]), &terms, &Control::default()).unwrap();
        assert_eq!(
            FxHashSet::from_iter(results.iter().map(|result| result.focus)),
            &targets - &good,
            "seed {seed}"
        );
    }
}

#[test]
fn a_recursive_shape_follows_a_chain_that_is_deeper_than_the_stack() {
    let (shapes, mut terms) = read(
        ":Root sh:targetNode :n0 ; sh:node :S . :S sh:property [ sh:path :p ; sh:minCount 1 ; sh:node :S ] .",
    );
    let mut node = |number: u32| terms.iri(&format!("urn:t:n{number}"));
    let nodes = Vec::from_iter((0..10_000).chain([0]).map(&mut node));
    let ring = Vec::from_iter(nodes.windows(2).map(|pair| [pair[0], terms.iri("urn:t:p"), pair[1]]));
    let (cut, rest) = ring.split_last().unwrap();
    let [before, after] = [&ring[..], rest].map(|triples| Table::of_triples(triples.to_vec()));
    let graphs = [&Graph::new([&before]), &Graph::new([&after])];
    let results = shapes.new_results(graphs, &[*cut], None, &terms, &Control::default()).unwrap();
    assert_eq!(Vec::from_iter(results.iter().map(|result| result.focus)), [nodes[0]]);
}
