//! Requests with insertions, withdrawals, confined targets and picks against their definitions, on one
//! engine that follows the changes between them.

use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::prelude::*;

use super::definitions::{Definitions, Mask, RECIPE, mask, metaproperties};
use crate::control::Control;
use crate::deletion::{Cause, Engine, OnConflict, Operator, Request};
use crate::error::Error;
use crate::model::{Assertion, AssertionId};
use crate::reasoner::Settings;
use crate::testing::{Author, all_assertions, all_values, load, seeded};

pub(super) const OPERATORS: [Operator; 5] =
    [Operator::Minimal, Operator::Rigid, Operator::Dependency, Operator::Cascade, Operator::Meet];

/// Each member with a chance of one in `odds`.
pub(super) fn some_of(author: &mut Author, members: Mask, odds: usize) -> Vec<AssertionId> {
    (0..Mask::BITS).filter(|id| members >> id & 1 == 1 && author.below(odds) == 0).collect()
}

pub(super) fn request(
    author: &mut Author,
    told: &[Assertion],
    stated: Mask,
    entailed: &[Assertion],
) -> Request {
    let all = mask(0..told.len() as u32);
    let mut request =
        Request { all: true, repair: true, on_conflict: OnConflict::Replace, ..Request::default() };
    for _ in 0..author.below(3).min(entailed.len()) {
        let target = entailed[author.below(entailed.len())];
        request.targets.push(target);
        if author.below(3) == 0 {
            let outside = mask(some_of(author, all, 4));
            request
                .confined
                .insert(target, Arc::new(some_of(author, all & !outside, 1).into_iter().collect()));
        }
    }
    request.insert = some_of(author, all & !stated, 2);
    request.withdrawn = some_of(author, stated, 8);
    request.reinserted = some_of(author, stated & !mask(request.withdrawn.iter().copied()), 12);
    request.keep = some_of(author, stated, 30).into_iter().map(|id| told[id as usize]).collect();
    request
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn updates_and_picks_follow_their_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = author.knowledge_base();
        let (document, mut ontology) = load(&text);
        let values = &all_values(&mut ontology);
        let metaproperties = &metaproperties(&mut author, &mut ontology);
        let whole = ontology.clone();
        let mut definitions = Definitions::new(&whole, metaproperties, values);
        let all = definitions.select(|_| true);
        let mut engine = Engine::new(Settings::default(), Control::default());
        // One operator for the whole walk, so that the engine keeps its baseline.
        let operator = OPERATORS[[0, 1, 2, 2, 3, 3, 3, 4][author.below(8)]];
        for _ in 0..5 {
            let stated = all & !mask(some_of(&mut author, all, 5));
            (0..whole.told.len() as u32).for_each(|id| ontology.set_stated(id, stated >> id & 1 == 1));
            let mut entailed = all_assertions(&whole);
            entailed.retain(|&assertion| definitions.entails(stated, assertion) && !definitions.entails(0, assertion));
            let request = Request { operator, ..request(&mut author, &whole.told, stated, &entailed) };
            let context = format!("{text}\n{metaproperties:?}\n{:?}\nstated {stated:b}\n{request:?}", whole.told);

            if operator != Operator::Meet {
                super::solver::check(&mut engine, (&document, &ontology, metaproperties), &mut definitions, (stated, &request), &context)?;
            }
            let expected = definitions.alternatives(stated, &request);
            let plan = match engine.plan(&document, &ontology, metaproperties, &request) {
                Err(Error::Impossible(_)) if expected.is_empty() => continue,
                plan => plan.unwrap_or_else(|error| panic!("{error}\n{context}")),
            };
            let found = Vec::from_iter(plan.alternatives.iter().map(|own| mask(own.removed())));
            prop_assert_eq!(found.len(), expected.len(), "{}", context);
            prop_assert_eq!(BTreeSet::from_iter(found.iter().copied()), expected, "{}", context);
            let request = Request { all: false, ..request };
            let best = engine.plan(&document, &ontology, metaproperties, &request).unwrap().alternatives.remove(0);
            prop_assert_eq!(mask(best.removed()), found[0], "{}", context);
            prop_assert_eq!(best.removed().count() as u32, found[0].count_ones(), "{}", context);

            let runs = definitions.runs(stated, &request);
            for (number, choice) in best.choices.iter().enumerate() {
                let options = Vec::from_iter(choice.options.iter().map(|own| mask(own.removed.iter().copied())));
                let (pick, within) = (author.below(options.len()), options.iter().fold(0, |all, own| all | own));
                let takes = |deletion: &Mask| deletion & within == options[pick];
                let is_first_round = matches!(best.steps[choice.step].cause, Cause::Request(_));
                let rounds = if is_first_round { 1 } else { usize::MAX };
                let fitting = runs.iter().filter(|run| run.deletions.iter().take(rounds).any(takes));
                let fitting = Vec::from_iter(fitting.map(|run| run.removed));
                let picked = Request { choose: vec![(number, pick)], ..request.clone() };
                let removed = match engine.plan(&document, &ontology, metaproperties, &picked) {
                    Err(Error::Impossible(_)) if fitting.is_empty() || !is_first_round => continue,
                    plan => mask(plan.unwrap().alternatives[0].removed()),
                };
                prop_assert!(fitting.contains(&removed), "{}\n{:?}", context, picked.choose);
                let is_cheapest = fitting.iter().all(|&other| definitions.cost(removed) <= definitions.cost(other));
                prop_assert!(is_cheapest || !is_first_round, "{}\n{:?}", context, picked.choose);
            }
        }
    }
}
