//! The operators against their definitions, computed over all subsets of the told assertions.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::definitions::{Definitions, Mask, RECIPE, mask, metaproperties};
use crate::control::Control;
use crate::deletion::{Engine, Operator, Request};
use crate::error::Error;
use crate::model::{Assertion, Ontology};
use crate::reasoner::tests::reasoner;
use crate::reasoner::{Goal, Settings};
use crate::testing::{Author, all_assertions, all_values, load, seeded};

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn justifications_and_operators_follow_their_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = author.knowledge_base();
        let (document, mut ontology) = load(&text);
        let values = &all_values(&mut ontology);
        let metaproperties = &metaproperties(&mut author, &mut ontology);
        let mut definitions = Definitions::new(&ontology, metaproperties, values);
        let told = definitions.select(|_| true);
        let mut entailed = all_assertions(&ontology);
        entailed.retain(|&assertion| definitions.entails(told, assertion) && !definitions.entails(0, assertion));
        let inferred: Vec<Assertion> = entailed.iter().copied().filter(|a| !ontology.told.contains(a)).collect();
        let pools = [&inferred, &entailed, &inferred];
        let pools = pools[..=author.below(3)].iter().filter(|pool| !pool.is_empty());
        let targets: Vec<Assertion> = pools.map(|pool| pool[author.below(pool.len())]).collect();
        if targets.is_empty() {
            return Ok(());
        }
        let context = format!("{text}\n{metaproperties:?}\n{targets:?}");

        let mut engine = Engine::new(Settings::default(), Control::default());
        let explanation = engine.explain(&ontology, &targets, false).unwrap();
        let found = explanation.justifications.iter().map(|justification| mask(justification.assertions.iter().copied()));
        prop_assert_eq!(found.collect::<BTreeSet<_>>(), definitions.justifications(told, &targets), "{}", context);
        for justification in &explanation.justifications {
            let told: Vec<Assertion> = justification.assertions.iter().map(|&id| ontology.told[id as usize]).collect();
            for left_out in justification.axioms.iter().map(Some).chain([None]) {
                let kept = justification.axioms.iter().filter(|&axiom| Some(axiom) != left_out);
                let part = Ontology { schema: kept.map(|&axiom| ontology.schema[axiom].clone()).collect(), ..ontology.clone() };
                let mut alone = reasoner(&part, &told);
                let goal = justification.target.map_or(Goal::Conflict, |target| alone.goal_of(&part, target));
                prop_assert_eq!(alone.plainly_entails(goal), left_out.is_none(), "{}\n{:?}", context, justification);
            }
        }

        let keep = (author.below(4) == 0).then(|| author.below(ontology.told.len()));
        for operator in [Operator::Minimal, Operator::Rigid, Operator::Dependency, Operator::Cascade, Operator::Meet] {
            let keep = keep.iter().map(|&id| ontology.told[id]).collect();
            let request = Request { targets: targets.clone(), operator, keep, all: true, repair: true, ..Request::default() };
            let expected = definitions.alternatives(told, &request);
            let all = match engine.plan(&document, &ontology, metaproperties, &request) {
                Err(Error::Impossible(_)) if expected.is_empty() => continue,
                plan => plan.unwrap_or_else(|error| panic!("{error}\n{context}\n{request:?}")),
            };
            let found: Vec<Mask> = all.alternatives.iter().map(|alternative| mask(alternative.removed())).collect();
            prop_assert_eq!(found.len(), expected.len(), "{}\n{:?}\n{:?} {:?}", context, request, found, expected);
            prop_assert_eq!(&found.iter().copied().collect::<BTreeSet<_>>(), &expected, "{}\n{:?}", context, request);
            prop_assert!(found.is_sorted_by_key(|&mask| definitions.cost(mask)));
            let best = engine.plan(&document, &ontology, metaproperties, &Request { all: false, ..request }).unwrap();
            prop_assert!(best.optimal);
            prop_assert_eq!(mask(best.alternatives[0].removed()), found[0], "{}\n{:?}", context, operator);
            for lost in best.lost {
                prop_assert!(!definitions.entails(told & !found[0], lost), "{}\n{:?}", context, lost);
            }
        }
    }
}
