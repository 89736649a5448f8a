//! The library facade gives what the command line does.

use unassert::{AcceptGaps, DeleteOptions, Error, KnowledgeBase, LoadOptions, Operator};

use crate::support::{ENGINE, Folder};

fn load(folder: &Folder) -> KnowledgeBase {
    let mut options = LoadOptions::default();
    options.context = Some("pd".into());
    KnowledgeBase::load(folder.path("kb.ttl"), &options).unwrap()
}

#[test]
fn a_plan_reads_and_applies_as_on_the_command_line() {
    let folder = Folder::new(ENGINE);
    let printed = folder.run("delete kb.ttl Petrol(superplus) --context pd --output expected.ttl").out;
    let mut engine = load(&folder);
    let plan = engine.plan(&["Petrol(superplus)"], &DeleteOptions::default()).unwrap();
    assert_eq!(plan.to_string(), printed);
    assert_eq!((plan.forgotten().count(), plan.is_optimal()), (5, true));
    plan.apply_to(folder.path("copy.ttl")).unwrap();
    assert!(matches!(plan.apply_to(folder.path("copy.ttl")), Err(Error::Input(_))));
    plan.apply_in_place().unwrap();
    assert_eq!(folder.read("copy.ttl"), folder.read("expected.ttl"));
    assert_eq!(folder.read("kb.ttl"), folder.read("expected.ttl"));
}

#[test]
fn planning_leaves_the_knowledge_base_as_it_was() {
    let mut engine = load(&Folder::new(ENGINE));
    let before = engine.explain(&["PetrolEngine(pte)"]).unwrap();
    assert_eq!((before.justifications.len(), before.gaps.len()), (2, 0));
    let mut options = DeleteOptions::default();
    options.operator = Operator::Minimal;
    assert_eq!(engine.plan(&["PetrolEngine(pte)"], &options).unwrap().removed().count(), 2);
    options.max_removed = Some(1);
    assert!(matches!(engine.plan(&["PetrolEngine(pte)"], &options), Err(Error::Impossible(_))));
    assert_eq!(engine.explain(&["PetrolEngine(pte)"]).unwrap(), before);
}

#[test]
fn an_incomplete_plan_does_not_display_as_a_whole_one() {
    let folder = Folder::new("<urn:t> a owl:Ontology ; owl:imports <urn:absent> . :p a :Pump .");
    let mut pumps = KnowledgeBase::load(folder.path("kb.ttl"), &LoadOptions::default()).unwrap();
    let shown = pumps.plan(&["Pump(p)"], &DeleteOptions::default()).unwrap().to_string();
    assert!(shown.contains("may be incomplete") && shown.contains("urn:absent"), "{shown}");
}

#[test]
fn an_answer_can_be_asked_about_on_another_thread() {
    let mut engine = load(&Folder::new(ENGINE));
    let stated = engine.explain(&["Petrol(superplus)"]).unwrap();
    let targets = stated.justifications[0].assertions.clone();
    assert_eq!(std::thread::spawn(move || engine.explain(&targets)).join().unwrap().unwrap(), stated);
}

#[test]
fn a_second_plan_cannot_overwrite_the_first() {
    let folder = Folder::new(ENGINE);
    let mut engine = load(&folder);
    let mut apply = |target| engine.plan(&[target], &DeleteOptions::default()).unwrap().apply_in_place();
    apply("Petrol(v-power)").unwrap();
    let after_first = folder.read("kb.ttl");
    assert!(matches!(apply("Manifold(mf)"), Err(Error::Input(_))));
    assert_eq!(folder.read("kb.ttl"), after_first);
}

#[test]
fn a_plan_with_a_gap_is_applied_only_if_that_is_accepted() {
    let folder = Folder::new("<urn:t> owl:imports <urn:absent> . :p a :Pump .");
    let mut pumps = KnowledgeBase::load(folder.path("kb.ttl"), &LoadOptions::default()).unwrap();
    let (mut options, before) = (DeleteOptions::default(), folder.read("kb.ttl"));
    let plan = pumps.plan(&["Pump(p)"], &options).unwrap();
    for refused in [plan.apply_to(folder.path("copy.ttl")), plan.apply_in_place()] {
        assert!(matches!(&refused, Err(Error::Input(cause)) if cause.contains("urn:absent")), "{refused:?}");
    }
    assert_eq!((folder.read("kb.ttl"), folder.files().len()), (before, 1));
    options.accept_gaps = AcceptGaps::All;
    pumps.plan(&["Pump(p)"], &options).unwrap().apply_in_place().unwrap();
    assert!(!folder.read("kb.ttl").contains(":Pump"));
}
