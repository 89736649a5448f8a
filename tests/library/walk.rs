//! Random plans, commits, updates and undos, against a workspace that is opened afresh at every step.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;
use unassert::workspace::{Action, Destination, Request, SaveOptions};
use unassert::{Error, LoadOptions, OnConflict, Operator, Workspace};

use crate::support::{PREFIXES, free, strings};

/// Each walk takes some of these.
const AXIOMS: [&str; 16] = [
    ":A rdfs:subClassOf :B .",
    ":B ua:rigid true .",
    ":C owl:disjointWith :A .",
    ":r rdfs:range :B .",
    ":r a owl:TransitiveProperty .",
    ":s owl:inverseOf :r .",
    ":mass a owl:FunctionalProperty .",
    "[ owl:onProperty :s ; owl:someValuesFrom :A ] rdfs:subClassOf :D .",
    "[ owl:intersectionOf (:B :C) ] rdfs:subClassOf :D .",
    ":D rdfs:subClassOf [ owl:unionOf (:B :C) ] .",
    ":C rdfs:comment 'dependOn B w.r.t. r' .",
    ":D ua:rigid true ; owl:hasKey (:mass) .",
    "[] a owl:AllDifferent ; owl:members (:a :b :c :d) .",
    // These two names are not declared, so they come and go with the facts that use them.
    ":New ua:rigid true .",
    ":New rdfs:comment 'dependOn B w.r.t. r' .",
    ":new ua:owns true .",
];
const DECLARATIONS: &str = ":A a owl:Class . :B a owl:Class . :C a owl:Class . :D a owl:Class .
    :r a owl:ObjectProperty . :s a owl:ObjectProperty . :mass a owl:DatatypeProperty .";

fn triple(random: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| random.choice(["a", "b", "c", "d", "e"]).unwrap());
    match random.u8(..12) {
        0..4 => format!(":{a} a :{}", random.choice(["A", "B", "C", "D", "New"]).unwrap()),
        4..8 => format!(":{a} :{} :{b}", random.choice(["r", "r", "s", "new"]).unwrap()),
        8 | 9 => format!(":{a} :mass {}", random.u8(..3)),
        10 => format!(":{a} rdfs:label '{b}'"),
        _ => format!(":{a} owl:sameAs :{b}"),
    }
}

fn request(random: &mut Rng) -> Request {
    let count = random.usize(1..3);
    let mut operation = || {
        let [one, other] = [(); 2].map(|()| match (triple(random), random.u8(..5)) {
            (triple, 0) => format!("GRAPH :g {{ {triple} }}"),
            (triple, _) => triple,
        });
        match random.u8(..8) {
            0..3 => format!("INSERT DATA {{ {one} }}"),
            3 => format!("DELETE DATA {{ {one} }}"),
            4 => format!("DELETE {{ {one} }} INSERT {{ {other} }} WHERE {{}}"),
            5 => "DELETE { :a ?p ?o } INSERT { :e ?p ?o } WHERE { :a ?p ?o }".into(),
            6 => "DELETE WHERE { ?x a :B }".into(),
            _ => "DROP SILENT GRAPH :g".into(),
        }
    };
    let update = Vec::from_iter((0..count).map(|_| operation())).join(" ; ");
    let mut request = match random.u8(..8) {
        0 | 1 => Request::delete([triple(random)]),
        2 => Request::new(Action::Stepwise(update.into())),
        _ => Request::update(update),
    };
    request.options.operator =
        random.choice([Operator::Cascade, Operator::Cascade, Operator::Minimal]).unwrap();
    request.options.on_conflict = random.choice([OnConflict::Refuse, OnConflict::Replace]).unwrap();
    request.options.repair = random.u8(..4) == 0;
    request
}

/// The ranking breaks ties by the order of the file, which a save need not keep, so all alternatives are compared.
fn alternatives(workspace: &mut Workspace, request: &Request) -> Option<BTreeSet<BTreeSet<String>>> {
    let mut request = request.clone();
    request.all = true;
    match workspace.plan(&request, &free()) {
        Ok(plan) => {
            Some(plan.alternatives().iter().map(|own| strings(own.removed().map(|r| &r.assertion))).collect())
        }
        Err(Error::Impossible(_) | Error::Contradiction(_)) => Some(BTreeSet::new()),
        Err(Error::Input(_) | Error::Inconsistent(_)) => None,
        Err(other) => panic!("{other}"),
    }
}

fn answers(workspace: &mut Workspace) -> impl PartialEq + std::fmt::Debug + use<> {
    let diagnosis = workspace.check(&free()).unwrap();
    let conflicts = BTreeSet::from_iter(diagnosis.conflicts.iter().map(strings));
    let violations = strings(diagnosis.violations.iter().map(|violation| violation.assertion()));
    let inferred = workspace.infer(&free()).map(|found| strings(found.assertions));
    let query =
        "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } FILTER(!isBlank(?s) && !isBlank(?o)) }";
    let rows = workspace
        .query(query, &free())
        .map(|found| strings(found.rows().unwrap().map(|row| format!("{row:?}"))));
    let names = BTreeSet::from_iter(workspace.names());
    (conflicts, violations, inferred, rows, names, diagnosis.gaps.len())
}

fn reopened(workspace: &mut Workspace, file: &Path) -> Workspace {
    let mut options = SaveOptions::default();
    options.overwrite = true;
    workspace.save(&Destination::File(file.into()), &options, &free()).unwrap();
    Workspace::open(file, &LoadOptions::default(), &free()).unwrap()
}

#[test]
fn a_walk_equals_a_fresh_workspace_at_every_step() {
    let walks = std::env::var("PROPTEST_CASES").map_or(40, |cases| cases.parse().unwrap());
    let (folder, mut commits, mut undos) = (tempfile::tempdir().unwrap(), 0, 0);
    let [file, copy] = ["kb.trig", "copy.trig"].map(|name| folder.path().join(name));
    for seed in 0..walks {
        let random = &mut Rng::with_seed(seed);
        let axioms = Vec::from_iter(AXIOMS.into_iter().filter(|_| random.bool())).join("\n");
        let facts: String = (0..6).map(|_| triple(random) + " .\n").collect();
        std::fs::write(&file, format!("{PREFIXES}{DECLARATIONS}\n{axioms}\n{facts}")).unwrap();
        let mut workspace = Workspace::open(&file, &LoadOptions::default(), &free()).unwrap();
        let mut earlier = Vec::new();
        for step in 0..12 {
            let (mut fresh, request) = (reopened(&mut workspace, &copy), request(random));
            let place =
                format!("seed {seed}, step {step}: {request:?}\n{}", std::fs::read_to_string(&copy).unwrap());
            let before = (workspace.revision(), answers(&mut workspace));
            assert_eq!(before.1, answers(&mut fresh), "{place}");
            // A fresh workspace does not know a name that has left.
            if let Some(expected) = alternatives(&mut fresh, &request) {
                assert_eq!(alternatives(&mut workspace, &request), Some(expected), "{place}");
            }
            let plan = workspace.plan(&request, &free());
            assert_eq!((workspace.revision(), answers(&mut workspace)), before, "{place}");
            match plan {
                Ok(plan) if !plan.is_empty() && random.u8(..5) > 0 => {
                    workspace.commit(&plan, &free()).unwrap();
                    earlier.push(before);
                    commits += 1;
                }
                _ if random.bool() => {
                    assert_eq!(workspace.undo(), !earlier.is_empty());
                    undos += usize::from(!earlier.is_empty());
                    let expected = earlier.pop().unwrap_or(before);
                    assert_eq!((workspace.revision(), answers(&mut workspace)), expected, "{place}");
                }
                _ => {}
            }
        }
    }
    assert!(commits > 3 * walks && undos > walks as usize, "{commits} commits and {undos} undos");
}
