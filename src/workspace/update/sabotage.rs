//! Spoils a right plan just before it is verified, and sees it refused.

use super::operation::{Position, Run};
use super::verification::Unverified;
use crate::control::Control;
use crate::document::{Change, Quad, Target, parse_target};
use crate::model::Assertion;
use crate::sparql::Edit;
use crate::workspace::data::Subject;
use crate::workspace::delete::single_triple;
use crate::workspace::{LoadOptions, Request, Source, State, Workspace};

const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix ua: <urn:unassert:vocab#> .";
const PUMPS: &str = ":Pump rdfs:subClassOf :Device . :drives rdfs:range :Device .
    :p a :Pump, :Red . :m :drives :p . :q a :Pump .";

#[derive(Clone, Copy)]
enum Fault<'a> {
    /// The search overlooks that an assertion has to go.
    Overlooked(&'a str),
    /// The search removes an assertion, and does not follow that up.
    Added(&'a str),
    /// The steps are right, but the triple of one of them stays.
    TripleStays(&'a str),
    /// The steps are right, but another triple goes too.
    TripleGoes(&'a str),
    /// The steps are right, but a triple comes in.
    TripleComes(&'a str),
}

fn assertion(state: &mut State, text: &str) -> Assertion {
    match state.parse(|document, ontology| parse_target(document, ontology, text)).unwrap() {
        Target::Assertion(assertion) => assertion,
        Target::Triple(_) => panic!("{text} is no assertion"),
    }
}

fn spoil(state: &mut State, operation: &mut Unverified, fault: Fault<'_>) {
    use Fault::*;
    let (Overlooked(text) | Added(text) | TripleStays(text) | TripleGoes(text) | TripleComes(text)) = fault;
    let assertion = assertion(state, text);
    let quad = Quad { triple: single_triple(assertion, &state.ontology.symbols).unwrap(), graph: None };
    let id = state.ontology.stated().find(|own| own.1 == assertion).map(|own| own.0);
    let (Unverified { change, claims, .. }, table) = (operation, state.document.table());
    let before = Change::clone(change);
    match fault {
        Overlooked(_) | TripleStays(_) | TripleComes(_) => change.insert(table, quad),
        Added(_) | TripleGoes(_) => change.delete(table, quad),
    }
    assert!(before.removed() != change.removed() || before.added() != change.added());
    match fault {
        Overlooked(_) => claims.removed.retain(|&own| Some(own) != id),
        Added(_) => claims.removed.extend(id),
        _ => {}
    }
    claims.removed.sort_unstable();
}

/// Why the spoilt plan is refused. The right one passes, before and afterwards.
fn refusal(turtle: &str, target: &str, fault: Fault<'_>) -> String {
    let source = Source::Bytes { name: "kb.ttl".into(), bytes: format!("{PREFIXES} {turtle}").into() };
    let (request, control) = (Request::delete([target]), Control::default());
    let mut workspace = Workspace::open(source, &LoadOptions::default(), &control).unwrap();
    let right = workspace.plan(&request, &control).unwrap();
    let target = assertion(&mut workspace.state, target);
    let spoilt = Run::plan(&mut workspace.state, &request, |run| {
        run.operate(&Edit::default(), vec![target], Position::ONLY)?;
        spoil(run.state, run.pending.as_mut().unwrap(), fault);
        Ok(Subject::Deletion { targets: Vec::new(), triples: Vec::new(), individuals: Vec::new() })
    });
    let message = spoilt.err().expect("the spoilt plan passed").to_string();
    workspace.commit(&right, &control).unwrap();
    message.strip_prefix("the plan failed its verification: ").unwrap().into()
}

#[test]
fn a_plan_that_overlooks_a_reason_is_refused() {
    for reason in ["Pump(p)", "drives(m, p)"] {
        assert_eq!(refusal(PUMPS, "Device(p)", Fault::Overlooked(reason)), "Device(p) still follows");
    }
    let cases = ":Pump rdfs:subClassOf [ owl:unionOf (:Wet :Dry) ] . :p a :Pump, :Device ; :near :q .
        :Wet rdfs:subClassOf [ owl:onProperty :near ; owl:allValuesFrom :Loud ] .
        :Dry rdfs:subClassOf [ owl:onProperty :near ; owl:allValuesFrom :Loud ] . :Pump ua:rigid true .";
    assert_eq!(refusal(cases, "Loud(q)", Fault::Overlooked("near(p, q)")), "Loud(q) still follows");
}

#[test]
fn a_reason_that_is_in_an_old_conflict_is_not_overlooked_either() {
    let kb = format!("{PUMPS} :Pump owl:disjointWith :Red, :Blue . :p a :Blue .");
    assert_eq!(refusal(&kb, "Device(p)", Fault::Overlooked("Pump(p)")), "Device(p) still follows");
}

#[test]
fn a_plan_that_stops_before_the_end_of_the_cascade_is_refused() {
    let kb = format!("{PUMPS} :Seal rdfs:comment 'dependOn Pump w.r.t. fits' . :s a :Seal ; :fits :p .");
    assert_eq!(refusal(&kb, "Pump(p)", Fault::Overlooked("Seal(s)")), "Seal(s) violates a dependency");
}

#[test]
fn a_plan_that_leaves_a_part_without_an_owner_is_refused() {
    let kb = ":has ua:owns true . :car :has :jack . :van :has :jack . :jack a :Tool .";
    assert_eq!(
        refusal(kb, "has(car, jack)", Fault::Added("has(van, jack)")),
        "jack is left without an owner"
    );
}

#[test]
fn a_wrong_choice_of_triples_is_refused() {
    let refused = |fault| refusal(PUMPS, "Device(p)", fault);
    assert_eq!(refused(Fault::TripleStays("Pump(p)")), "Pump(p) is still stated");
    assert!(refused(Fault::TripleGoes("Pump(q)")).ends_with("Pump> would go, though no step removes it"));
    assert!(
        refused(Fault::TripleComes("drives(q, p)")).ends_with("p> would come, though nothing inserts it")
    );
}
