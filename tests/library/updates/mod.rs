//! Random updates: against a naive model where no axiom bears on them, and against their own plans where some do.

mod generate;
mod model;
mod splitting;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::dataset::CanonicalizationAlgorithm;
use oxigraph::store::Store;
use unassert::workspace::{Action, Destination, Plan, Request, SaveOptions};
use unassert::{Error, OnConflict, Workspace};

use self::generate::Generator;
use self::model::{Dataset, Operation, block};
use crate::support::{free, open};

fn cases(usual: u64) -> std::ops::Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = number("PROPTEST_RNG_SEED").unwrap_or(0);
    first..first + number("PROPTEST_CASES").unwrap_or(usual)
}

/// Lines that are equal for equal datasets. The case of a language tag counts, which the parser would lower.
fn canonical(text: &str, format: RdfFormat) -> Vec<String> {
    let text = text.replace("\"@en-GB", "\"^^<urn:en-GB>");
    let mut all = oxigraph::model::Dataset::from_iter(
        RdfParser::from_format(format).for_slice(&text).map(Result::unwrap),
    );
    all.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines = Vec::from_iter(all.iter().map(|quad| quad.to_string()));
    lines.sort();
    lines
}

#[track_caller]
fn assert_same(found: &[String], expected: &[String], case: &str) {
    let only = |a: &[String], b: &[String]| {
        Vec::from_iter(a.iter().filter(|line| !b.contains(line)).cloned()).join("\n")
    };
    assert!(
        found == expected,
        "{case}\nsurplus:\n{}\nmissing:\n{}",
        only(found, expected),
        only(expected, found)
    );
}

/// What a save writes, as N-Quads.
fn saved(workspace: &mut Workspace) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kb.nq");
    workspace.save(&Destination::File(path.clone()), &SaveOptions::default(), &free()).unwrap();
    std::fs::read_to_string(path).unwrap()
}

/// Up to three operations, and what the model makes of the data with them.
fn update(generator: &mut Generator, data: &Dataset) -> (String, Dataset) {
    let (mut after, mut fresh, mut operations) = (data.clone(), 0, Vec::new());
    // Larger graphs of blank nodes take long to compare.
    while operations.is_empty() || operations.len() < 3 && after.len() < 40 && generator.random.bool() {
        let operation = generator.operation(&after);
        operation.apply(&mut after, &mut fresh);
        operations.push(operation);
    }
    (Vec::from_iter(operations.iter().map(Operation::text)).join(" ;\n"), after)
}

/// Many blank nodes that are alike make the comparison exponential.
fn is_small(data: &Dataset) -> bool {
    data.iter().filter(|quad| quad[1].ends_with("#was>")).count() <= 6
}

#[test]
fn the_model_does_what_oxigraph_does_with_one_graph_and_canonical_literals() {
    for seed in cases(200) {
        let mut generator = Generator::new(seed);
        generator.is_plain = true;
        let data = generator.data();
        let (text, after) = update(&mut generator, &data);
        if is_small(&after) {
            let store = Store::new().unwrap();
            store.load_from_slice(RdfFormat::TriG, &block(&data)).unwrap();
            store.update(&text).unwrap();
            let held = String::from_iter(store.iter().map(|quad| format!("{} .\n", quad.unwrap())));
            let case = format!("seed {seed}\n{}\n{text}", block(&data));
            assert_same(
                &canonical(&block(&after), RdfFormat::TriG),
                &canonical(&held, RdfFormat::NQuads),
                &case,
            );
        }
    }
}

#[test]
fn graph_operations_do_what_they_do_in_oxigraph() {
    for seed in cases(100) {
        let mut generator = Generator::new(seed);
        // Oxigraph respells numbers.
        let data = Dataset::from_iter(generator.data().into_iter().filter(|quad| !quad[2].starts_with('"')));
        let (store, mut operations) = (Store::new().unwrap(), Vec::new());
        store.load_from_slice(RdfFormat::TriG, &block(&data)).unwrap();
        for _ in 0..3 {
            let operation = generator.graph_operation();
            // An empty named source may be misspelt, so here it leaves the destination as it is.
            let is_held =
                |graph: &str| store.iter().any(|quad| quad.unwrap().graph_name.to_string() == graph);
            if !matches!(&operation, Operation::Transfer(_, from, _) if !from.is_empty() && !is_held(from)) {
                operations.push(operation.text());
                store.update(&operation.text()).unwrap();
            }
        }
        let (text, held) =
            (operations.join(" ; "), store.iter().map(|quad| format!("{} .\n", quad.unwrap())));
        let expected = canonical(&String::from_iter(held), RdfFormat::NQuads);
        for action in [Action::Update, Action::Stepwise, Action::Verbatim] {
            let (mut workspace, request) = (open(&block(&data)), Request::new(action(text.as_str().into())));
            let plan = workspace.plan(&request, &free()).unwrap();
            workspace.commit(&plan, &free()).unwrap();
            let case = format!("seed {seed}\n{}\n{:?}", block(&data), request.action);
            assert_same(&canonical(&saved(&mut workspace), RdfFormat::NQuads), &expected, &case);
        }
    }
}

#[test]
fn without_axioms_an_update_does_what_plain_sparql_does() {
    let (mut changes, total) = (0, cases(300).count());
    for seed in cases(300) {
        let mut generator = Generator::new(seed);
        generator.is_plain = seed % 4 == 0;
        let data = generator.data();
        let (text, after) = update(&mut generator, &data);
        if !is_small(&after) {
            continue;
        }
        changes += usize::from(after != data);
        let (case, expected) =
            (format!("seed {seed}\n{}\n{text}", block(&data)), canonical(&block(&after), RdfFormat::TriG));
        for request in [Request::update(text.as_str()), Request::new(Action::Stepwise(text.as_str().into()))]
        {
            let mut workspace = open(&block(&data));
            let plan = workspace.plan(&request, &free()).unwrap_or_else(|error| panic!("{case}\n{error}"));
            workspace.commit(&plan, &free()).unwrap();
            let case = format!("{case}\nstepwise: {}", matches!(request.action, Action::Stepwise(_)));
            assert_same(&canonical(&saved(&mut workspace), RdfFormat::NQuads), &expected, &case);
        }
    }
    assert!(changes >= total / 2, "only {changes} updates changed anything");
}

const AXIOMS: [&str; 10] = [
    ":A rdfs:subClassOf :B .",
    ":B a owl:Class ; ua:rigid true .",
    ":A owl:disjointWith :C . :steps rdfs:domain :C .",
    ":r rdfs:range :B .",
    ":r a owl:TransitiveProperty .",
    ":r a owl:ObjectProperty ; ua:owns true .",
    ":n a owl:FunctionalProperty .",
    "<http://www.w3.org/2004/02/skos/core#related> rdfs:subPropertyOf :r .",
    ":A a owl:Class ; rdfs:comment 'dependOn B w.r.t. r' . :B a owl:Class . :r a owl:ObjectProperty .",
    "_:all a owl:AllDifferent ; owl:members _:l1 . _:l1 rdf:first :a ; rdf:rest _:l2 . _:l2 rdf:first :b ; rdf:rest _:l3 .
     _:l3 rdf:first :c ; rdf:rest rdf:nil .",
];

/// The lines of the first state, changed as the plan says that they are.
fn as_planned(before: &str, plan: &Plan, case: &str) -> String {
    let line = |quad: &unassert::workspace::Quad| quad.to_string().trim_end_matches([' ', '.']).to_owned();
    let mut lines = std::collections::BTreeSet::from_iter(
        before.lines().map(|line| line.trim_end_matches([' ', '.']).to_owned()),
    );
    for quad in plan.removed_quads() {
        assert!(lines.remove(&line(quad)), "{case}\nthe plan removes {quad} twice, or it was not there");
    }
    for quad in plan.added_quads() {
        assert!(lines.insert(line(quad)), "{case}\nthe plan adds {quad}, which was there");
    }
    lines.into_iter().map(|line| line + " .\n").collect()
}

#[test]
fn with_axioms_every_triple_that_leaves_or_comes_is_in_the_plan() {
    let (mut cascades, total) = (0, cases(150).count());
    for seed in cases(150) {
        let mut generator = Generator::new(seed);
        generator.has_axiom_nodes = true;
        let axioms = Vec::from_iter(AXIOMS.into_iter().filter(|_| generator.random.u8(..3) == 0)).join("\n");
        let data = generator.data();
        let (text, after) = update(&mut generator, &data);
        let mut request = match seed % 4 {
            0 => Request::new(Action::Stepwise(text.as_str().into())),
            _ => Request::update(text.as_str()),
        };
        request.options.on_conflict = [OnConflict::Refuse, OnConflict::Replace][seed as usize % 2];
        request.options.repair = seed % 7 == 0;
        request.options.individuals.extend((seed % 5 == 0).then(|| generator.individual()));
        let case =
            format!("seed {seed}\n{axioms}\n{}\n{text}\n{:?}", block(&data), request.options.individuals);
        let mut workspace = open(&format!("{axioms}\n{}", block(&data)));
        let before = saved(&mut workspace);
        let plan = match workspace.plan(&request, &free()) {
            Ok(plan) if is_small(&after) && plan.added_quads().count() < 25 => plan,
            Ok(_) | Err(Error::Impossible(_) | Error::Input(_) | Error::Contradiction(_)) => {
                assert_eq!(saved(&mut workspace), before, "{case}");
                continue;
            }
            Err(other) => panic!("{case}\n{other}"),
        };
        cascades += usize::from(plan.chosen().steps.iter().any(|step| step.parent.is_some()));
        workspace.commit(&plan, &free()).unwrap();
        let [found, expected] = [saved(&mut workspace), as_planned(&before, &plan, &case)];
        assert_same(&canonical(&found, RdfFormat::NQuads), &canonical(&expected, RdfFormat::NQuads), &case);
    }
    assert!(cascades >= total / 50, "only {cascades} plans went beyond their requests");
}
