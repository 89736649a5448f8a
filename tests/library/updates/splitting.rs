//! One net change gives one plan, however it is spread over operations.

use std::collections::BTreeSet;

use fastrand::Rng;
use unassert::workspace::{Request, Term};
use unassert::{OnConflict, Workspace};

use super::{AXIOMS, cases};
use crate::support::{free, open, strings};

fn triple(random: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| random.choice([":a", ":b", ":c", ":d", ":e"]).unwrap());
    match random.u8(..10) {
        0..4 => format!("{a} a {}", random.choice([":A", ":B", ":C"]).unwrap()),
        4..8 => format!("{a} :r {b}"),
        8 => format!("{a} :n {}", random.u8(..3)),
        _ => format!("{a} rdfs:label 'x'"),
    }
}

/// The steps in a random order, in operations of a random size and form, with detours that change nothing.
fn split(random: &mut Rng, deleted: &BTreeSet<String>, inserted: &BTreeSet<String>) -> String {
    let mut steps =
        Vec::from_iter(deleted.iter().map(|own| (own, true)).chain(inserted.iter().map(|own| (own, false))));
    random.shuffle(&mut steps);
    let mut operations = Vec::new();
    while !steps.is_empty() {
        let some = steps.split_off(random.usize(..steps.len()));
        let [old, new] = [true, false].map(|deletes| {
            String::from_iter(
                some.iter().filter(|step| step.1 == deletes).map(|step| format!("{} . ", step.0)),
            )
        });
        operations.extend(match random.u8(..4) {
            0 => vec![format!("DELETE {{ {old} }} INSERT {{ {new} }} WHERE {{}}")],
            1 => vec![format!("INSERT DATA {{ {new} }}"), format!("DELETE DATA {{ {old} }}")],
            2 => vec![format!("DELETE DATA {{ {old} }}"), format!("INSERT DATA {{ {new} }}")],
            _ => vec![
                format!("INSERT DATA {{ {new} :z a :A, :C ; :r :a }}"),
                format!("DELETE DATA {{ {old} }}"),
                "DELETE DATA { :z a :A, :C ; :r :a }".into(),
            ],
        });
    }
    operations.join(" ;\n")
}

/// All that a plan does, or the kind of its refusal.
fn outcome(workspace: &mut Workspace, request: &Request) -> Result<[BTreeSet<String>; 5], String> {
    let plan =
        workspace.plan(request, &free()).map_err(|error| format!("{:?}", std::mem::discriminant(&error)))?;
    Ok([
        strings(plan.removed_quads()),
        strings(plan.added_quads()),
        strings(plan.chosen().removed().map(|removal| &removal.assertion)),
        strings(plan.chosen().forgotten().map(Term::name)),
        strings(plan.lost().unwrap()),
    ])
}

#[test]
fn one_net_change_gives_one_plan() {
    let (mut cascades, total) = (0, cases(150).count());
    for seed in cases(150) {
        let mut random = Rng::with_seed(seed);
        let axioms = Vec::from_iter(AXIOMS.into_iter().filter(|_| random.bool())).join("\n");
        let facts = Vec::from_iter((0..10).map(|_| triple(&mut random)));
        let mut deleted =
            BTreeSet::from_iter((0..random.usize(1..4)).map(|_| random.choice(&facts).unwrap().clone()));
        deleted.extend(random.bool().then(|| triple(&mut random)));
        let mut inserted = BTreeSet::from_iter((0..random.usize(..4)).map(|_| triple(&mut random)));
        inserted.retain(|own| !deleted.contains(own));
        let text = format!("{axioms}\n{} .", facts.join(" .\n"));
        let on_conflict = if random.bool() { OnConflict::Refuse } else { OnConflict::Replace };
        let outcomes = [(); 4].map(|()| {
            let mut request = Request::update(split(&mut random, &deleted, &inserted));
            request.options.on_conflict = on_conflict;
            (outcome(&mut open(&text), &request), request.action)
        });
        for (other, update) in &outcomes[1..] {
            assert_eq!(*other, outcomes[0].0, "seed {seed}\n{text}\n{update:?}\n{:?}", outcomes[0].1);
        }
        cascades += usize::from(outcomes[0].0.as_ref().is_ok_and(|own| own[0].len() > deleted.len()));
    }
    assert!(cascades >= total / 10, "only {cascades} plans went beyond their requests");
}
