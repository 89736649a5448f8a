//! Kept inferences are safe, maximal and free of redundancy, as fresh reasoners judge them.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::definitions::{RECIPE, metaproperties};
use crate::control::Control;
use crate::deletion::{Engine, KeepInferred, Metaproperties, Operator, Request};
use crate::error::Error;
use crate::model::{Assertion, AssertionId, Ontology};
use crate::reasoner::Settings;
use crate::testing::{Author, all_assertions, load, seeded};

fn entry(ontology: &mut Ontology, assertion: Assertion) -> AssertionId {
    ontology.told.iter().position(|&own| own == assertion).unwrap_or_else(|| {
        ontology.told.push(assertion);
        ontology.set_stated(ontology.told.len() as AssertionId - 1, false);
        ontology.told.len() - 1
    }) as AssertionId
}

/// What holds of some questions, and what is violated. None if the assertions are inconsistent.
fn judge(
    base: &Ontology,
    metaproperties: &Metaproperties,
    told: &[Assertion],
    questions: &[Assertion],
) -> Option<(BTreeSet<Assertion>, BTreeSet<String>)> {
    let ontology = Ontology { told: told.to_vec(), ..base.clone() };
    let mut engine = Engine::new(Settings::default(), Control::default());
    super::is_consistent(&mut engine, &ontology).then_some(())?;
    let holding = engine.holding_without(&ontology, &[], questions).unwrap();
    let violations = engine.check(&ontology, metaproperties).unwrap().violations;
    let violations = violations.iter().map(|own| format!("{:?} {:?}", own.dependency, own.individual));
    Some((holding.into_iter().collect(), violations.collect()))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn kept_inferences_are_safe_and_maximal(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = author.knowledge_base();
        let (document, mut ontology) = load(&text);
        let metaproperties = &metaproperties(&mut author, &mut ontology);
        let base = &ontology.clone();
        let questions = &[&all_assertions(base)[..], &base.told].concat();
        let judge = |told: &[Assertion]| judge(base, metaproperties, told, questions);
        let Some((before, _)) = judge(&base.told) else { return Ok(()) };
        let simple = Vec::from_iter(all_assertions(base).into_iter().filter(|own| before.contains(own)));
        let inferred = Vec::from_iter(simple.iter().copied().filter(|own| !base.told.contains(own)));
        if inferred.is_empty() {
            return Ok(());
        }
        let request = Request {
            targets: vec![base.told[author.below(base.told.len())], simple[author.below(simple.len())]],
            operator: [Operator::Minimal, Operator::Cascade][author.below(2)],
            keep_inferred: [KeepInferred::Classes, KeepInferred::All][author.below(2)],
            restate: Vec::from_iter((author.below(4) == 0).then(|| inferred[author.below(inferred.len())])),
            ..Request::default()
        };
        let mut engine = Engine::new(Settings::default(), Control::default());
        let Ok(mut plan) = engine.plan(&document, &ontology, metaproperties, &request) else { return Ok(()) };
        let stated = engine.restate(&mut ontology, metaproperties, &request, &mut plan, entry);
        let context = format!("{text}\n{metaproperties:?}\n{request:?}\n{plan:?}\n{stated:?}");

        let removed = Vec::from_iter(plan.alternatives[0].removed().map(|id| base.told[id as usize]));
        let left = Vec::from_iter(base.told.iter().copied().filter(|own| !removed.contains(own)));
        let (plain, violated) = judge(&left).unwrap();
        let is_about_the_forgotten = |assertion: Assertion| {
            let mut found = false;
            assertion.individuals(&base.symbols, &mut |own| found |= plan.alternatives[0].forgotten().any(|gone| gone == own));
            found
        };
        let is_safe = |added: &[Assertion]| {
            !added.iter().any(|&own| is_about_the_forgotten(own))
                && judge(&[&left[..], added].concat()).is_some_and(|(holding, violations)| {
                    let is_back = |own: &Assertion| holding.contains(own) && !plain.contains(own);
                    !request.targets.iter().chain(&removed).any(is_back) && violations.is_subset(&violated)
                })
        };
        let stated = match stated {
            Err(Error::Impossible(_)) => {
                prop_assert!(!is_safe(&request.restate), "{}", context);
                return Ok(());
            }
            stated => stated.unwrap(),
        };
        prop_assert!(is_safe(&stated) && stated.iter().all(|own| matches!(own, Assertion::Data(..)) || before.contains(own)), "{}", context);
        let (after, _) = judge(&[&left[..], &stated].concat()).unwrap();
        prop_assert!(request.restate.iter().all(|own| after.contains(own)), "{}", context);
        prop_assert!(!plan.lost.iter().any(|own| after.contains(own)), "{}", context);
        for &lost in simple.iter().filter(|own| !after.contains(own)) {
            let is_wanted = request.keep_inferred == KeepInferred::All || matches!(lost, Assertion::Class(..));
            prop_assert!(!is_wanted || !is_safe(&[&stated[..], &[lost]].concat()), "{:?}\n{}", lost, context);
        }
        for own in &stated {
            let others = Vec::from_iter(left.iter().chain(&stated).copied().filter(|other| other != own));
            prop_assert!(!judge(&others).unwrap().0.contains(own), "{:?}\n{}", own, context);
        }
    }
}
