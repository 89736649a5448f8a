//! Plans as data, their revisions, and what a failed or cancelled call leaves.

use std::fs;

use unassert::report::{Format, Report, Style};
use unassert::workspace::{Destination, Plan, Request, SaveOptions};
use unassert::{AcceptGaps, Control, Error, LoadOptions, Workspace};

use crate::support::{PREFIXES, engine, free, open, plan, strings};

#[test]
fn a_plan_outlives_its_workspace_and_another_can_commit_it() {
    let made = plan(&mut engine(), "Petrol(superplus)");
    let read: Plan = serde_json::from_str(&serde_json::to_string(&made).unwrap()).unwrap();
    assert_eq!((&read, read.to_string()), (&made, made.to_string()));
    let mut other = engine();
    other.commit(&read, &free()).unwrap();
    assert!(plan(&mut other, "Manifold(mf)").is_empty());
}

/// Users keep such files, so this one is never written anew.
#[test]
fn a_plan_that_was_stored_in_format_1_is_committed() {
    let mut workspace = open(
        ":Pump ua:rigid true ; rdfs:subClassOf :Asset . :has ua:owns true .
         :p a :Pump ; :has :m ; rdfs:label 'P'@en-GB . :m :mass 04 ; :note [ :by :ann ] . :q a :Pump .",
    );
    let stored: Plan = serde_json::from_str(include_str!("plan-format-1.json")).unwrap();
    assert!(stored.to_string().contains("m is forgotten"), "{stored}");
    workspace.commit(&stored, &free()).unwrap();
    let facts = workspace.infer(&free()).unwrap().assertions;
    assert_eq!(Vec::from_iter(facts.iter().map(|fact| fact.name())), ["Pump(q)", "Asset(q)", "has(q, n)"]);
}

#[test]
fn a_stored_plan_keeps_its_gaps_and_their_acceptance() {
    let mut workspace = open("<urn:t> owl:imports <urn:one>, <urn:two> . :p a :Pump .");
    let stored = |plan: &Plan| serde_json::from_str::<Plan>(&serde_json::to_string(plan).unwrap()).unwrap();
    let (mut request, revision) = (Request::delete(["Pump(p)"]), workspace.revision());
    request.options.accept_gaps = AcceptGaps::Naming(vec!["urn:one".into(), String::new()]);
    let mut made = stored(&workspace.plan(&request, &free()).unwrap());
    assert_eq!(workspace.commit(&made, &free()), Err(Error::Gaps(made.gaps()[1..].into())));
    assert_eq!(workspace.revision(), revision);
    made.accept_gaps(&AcceptGaps::Naming(vec!["urn:two".into()]));
    workspace.commit(&stored(&made), &free()).unwrap();
    assert!(workspace.undo());
}

#[test]
fn a_plan_whose_parts_do_not_fit_is_not_read() {
    let json = serde_json::to_value(plan(&mut engine(), "Petrol(superplus)")).unwrap();
    for (place, value) in [
        ("/format", 2.into()),
        ("/alternatives/0/steps/1/parent", 7.into()),
        ("/alternatives", serde_json::json!([])),
    ] {
        let mut damaged = json.clone();
        *damaged.pointer_mut(place).unwrap() = value;
        assert!(serde_json::from_value::<Plan>(damaged).is_err(), "{place}");
    }
}

#[test]
fn a_plan_is_stale_until_its_revision_is_back() {
    let mut engine = engine();
    let [first, second] = ["Petrol(v-power)", "Manifold(mf)"].map(|target| plan(&mut engine, target));
    engine.commit(&first, &free()).unwrap();
    assert_eq!(engine.commit(&second, &free()), Err(Error::Stale));
    assert_eq!(engine.to_sparql(&second, &free()), Err(Error::Stale));
    assert!(engine.undo() && !engine.undo());
    engine.set_context(None).unwrap();
    assert_eq!(engine.commit(&second, &free()), Err(Error::Stale));
    engine.set_context(Some("pd")).unwrap();
    engine.commit(&second, &free()).unwrap();
}

#[test]
fn a_cancellation_ends_its_own_call_and_no_other() {
    let (mut engine, control) = (engine(), Control::default());
    let (request, revision) = (
        Request::update("DELETE DATA { :pte a :PetrolEngine } ; INSERT DATA { :x a :Petrol }"),
        engine.revision(),
    );
    let expected = engine.plan(&request, &free()).unwrap();
    control.cancel();
    assert_eq!(engine.plan(&request, &control), Err(Error::Cancelled));
    // Each phase in turn is the one that is cancelled, as far as the threads allow.
    for phases in 1..12 {
        let control = Control::default();
        let result = std::thread::scope(|scope| {
            let work = scope.spawn(|| engine.plan(&request, &control));
            while control.phases().len() < phases && !work.is_finished() {
                std::thread::yield_now();
            }
            control.cancel();
            work.join().unwrap()
        });
        assert!(result == Err(Error::Cancelled) || result.as_ref() == Ok(&expected), "{result:?}");
        assert_eq!((engine.revision(), &engine.plan(&request, &free()).unwrap()), (revision, &expected));
    }
}

#[test]
fn failures_differ_in_type_and_name_no_flag() {
    let mut clash = open(":A owl:disjointWith :B . owl:Thing rdfs:subClassOf :C . :x a :A, :B . :y a :A .");
    let existing = Destination::File(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml").into());
    let errors = [
        clash.infer(&free()).unwrap_err(),
        clash.plan(&Request::update("INSERT DATA { :y a :B }"), &free()).unwrap_err(),
        clash.plan(&Request::update("LOAD <urn:x>"), &free()).unwrap_err(),
        clash.plan(&Request::delete(["C(x)"]), &free()).unwrap_err(),
        clash.save(&existing, &SaveOptions::default(), &free()).unwrap_err(),
    ];
    use Error::*;
    assert!(
        matches!(errors, [Inconsistent(_), Contradiction(_), Input(_), Impossible(_), Exists(_)]),
        "{errors:?}"
    );
    assert!(errors.iter().all(|error| !error.to_string().contains("--")), "{errors:?}");
}

#[test]
fn deep_input_does_not_need_the_callers_stack() {
    let depth = 190;
    let work = move || {
        let class = "[ owl:onProperty :r ; owl:someValuesFrom ".repeat(depth) + ":A" + &" ]".repeat(depth);
        let mut deep = open(&format!(":r a owl:ObjectProperty . :A a owl:Class . :x a {class} ."));
        let target = "ObjectSomeValuesFrom(:r ".repeat(depth) + "owl:Thing" + &")".repeat(depth);
        let found = plan(&mut deep, &format!("ClassAssertion({target} :x)"));
        let chain = format!("ASK {{ FILTER(1{} > 0) }}", " + 1".repeat(5_000));
        let mut text = Vec::new();
        found.write(&mut text, Format::Json, Style::default()).unwrap();
        (found.chosen().removed().count(), deep.query(chain, &free()).unwrap().boolean())
    };
    assert_eq!(
        std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap(),
        (1, Some(true))
    );
}

#[test]
fn work_goes_on_after_a_save_in_place_whatever_the_size_of_the_file() {
    for padding in [0, 5 << 20] {
        let folder = tempfile::tempdir().unwrap();
        let (file, undo) = (folder.path().join("kb.ttl"), folder.path().join("undo.ru"));
        let text = format!("{PREFIXES}# {}\n:a a :Pump .\n:b a :Pump .\n:c a :Pump .\n", "x".repeat(padding));
        fs::write(&file, &text).unwrap();
        let mut pumps = Workspace::open(&file, &LoadOptions::default(), &free()).unwrap();
        let mut options = SaveOptions::default();
        (options.undo, options.overwrite) = (Some(undo.clone()), true);
        for name in ["a", "b"] {
            let made = plan(&mut pumps, &format!("Pump({name})"));
            pumps.commit(&made, &free()).unwrap();
            assert_eq!(pumps.save(&Destination::InPlace, &options, &free()).unwrap().removed, 1);
        }
        assert!(fs::read_to_string(&file).unwrap().ends_with("\n:c a :Pump .\n"));
        let undo = fs::read_to_string(&undo).unwrap();
        assert!(undo.contains("#b>") && !undo.contains("#a>"), "{undo}");
        assert!(pumps.undo() && pumps.undo());
        assert_eq!(pumps.save(&Destination::InPlace, &options, &free()).unwrap().added, 2);
        assert!(fs::read_to_string(&file).unwrap() == text);

        fs::write(&file, "# someone else's\n").unwrap();
        let made = plan(&mut pumps, "Pump(c)");
        pumps.commit(&made, &free()).unwrap();
        assert!(matches!(pumps.save(&Destination::InPlace, &options, &free()), Err(Error::Input(_))));
        assert_eq!(fs::read_to_string(&file).unwrap(), "# someone else's\n");
    }
}

#[test]
fn the_operations_of_an_update_share_one_reasoner() {
    let mut engine = engine();
    let update = "INSERT DATA { :e85 a :Petrol ; :octane 105 } ; DELETE { ?f :octane ?o } INSERT { ?f :octane 106 } WHERE { ?f :octane ?o } ;
        DELETE WHERE { ?e :canBeFueledBy ?f }";
    let control = Control::default();
    let made = engine.plan(&Request::update(update), &control).unwrap();
    engine.commit(&made, &control).unwrap();
    let unseen =
        engine.explain(&["ClassAssertion(ObjectUnionOf(:Petrol :Manifold) :e85)"], 0, &control).unwrap();
    assert!(strings(&unseen.justifications[0].assertions).first().unwrap().contains("e85"));
    assert_eq!(control.phases().iter().filter(|phase| phase.0 == "reason").count(), 1);
}

#[test]
fn an_explanation_that_is_stopped_keeps_its_justifications() {
    let (mut engine, control, targets) = (engine(), Control::default(), ["PetrolEngine(pte)"]);
    let whole = engine.explain(&targets, usize::MAX, &free()).unwrap();
    let stopped = std::thread::scope(|scope| {
        let work = scope.spawn(|| engine.explain_until_cancelled(&targets, usize::MAX, &control));
        while control.phase() != Some("prove") && !work.is_finished() {
            std::thread::yield_now();
        }
        control.cancel();
        work.join().unwrap().unwrap()
    });
    assert_eq!(stopped.justifications.len(), whole.justifications.len());
    assert_eq!(stopped.gaps.is_empty(), stopped.justifications.iter().all(|own| own.proof.is_some()));
    assert_eq!(engine.explain_until_cancelled(&targets, 0, &control).err(), Some(Error::Cancelled));
}

#[test]
fn a_metaproperty_holds_whenever_a_fact_uses_its_undeclared_class() {
    let forgets = |workspace: &mut Workspace| plan(workspace, "Desk(d)").chosen().forgotten().count();
    let mut used = open(":Desk ua:rigid true . :d a :Desk . :lab :has :d .");
    let there_and_back = Request::update("DELETE DATA { :d a :Desk } ; INSERT DATA { :d a :Desk }");
    let _ = used.plan(&there_and_back, &free()).unwrap();
    assert_eq!(forgets(&mut used), 1);
    let last = plan(&mut used, "Desk(d)");
    used.commit(&last, &free()).unwrap();
    assert!(used.undo());
    assert_eq!(forgets(&mut used), 1);

    let mut unused = open(":Desk ua:rigid true . :lab :has :d .");
    let first = unused.plan(&Request::update("INSERT DATA { :d a :Desk }"), &free()).unwrap();
    unused.commit(&first, &free()).unwrap();
    assert_eq!((forgets(&mut unused), unused.warnings()), (1, Vec::new()));
}
