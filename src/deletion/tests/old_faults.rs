//! Plans in knowledge bases that have conflicts and violations, which stay unless a repair is asked for.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::definitions::{Definitions, Mask, RECIPE, mask, metaproperties};
use super::updates::{OPERATORS, request, some_of};
use crate::control::Control;
use crate::deletion::show::show;
use crate::deletion::{Catalogue, Engine, Metaproperties, OnConflict, Operator, Plan, Request};
use crate::document::{Document, parse_assertion};
use crate::error::{Error, Result};
use crate::model::vocab::RDF_TYPE;
use crate::model::{Assertion, Ontology};
use crate::reasoner::{Depth, Settings, View};
use crate::testing::{Author, Recipe, all_assertions, all_questions, all_values, load, seeded};

fn engine() -> Engine {
    Engine::new(Settings::default(), Control::default())
}

/// A random knowledge base with further axioms that its assertions are likely to break.
fn quarrelsome(author: &mut Author) -> String {
    let mut text = author.knowledge_base();
    for _ in 0..=author.below(2) {
        let (a, b) = (author.class(), author.class());
        text += &match author.below(5) {
            0 => format!(
                "\nSubClassOf(ObjectIntersectionOf({a} ObjectSomeValuesFrom({} {b})) owl:Nothing)",
                author.property()
            ),
            1 => format!("\nSubClassOf({a} ObjectComplementOf({}))", author.expression(1)),
            2 => "\nFunctionalDataProperty(:n) IrreflexiveObjectProperty(:s)".into(),
            _ if a == b => continue,
            _ => format!("\nDisjointClasses({a} {b})"),
        };
    }
    text
}

/// Also has a fresh reasoner verify the plan.
fn plan(
    engine: &mut Engine,
    (document, ontology, metaproperties): (&Document, &Ontology, &Metaproperties),
    request: &Request,
) -> Result<Plan> {
    let (plan, mut after) = (engine.plan(document, ontology, metaproperties, request)?, ontology.clone());
    plan.alternatives[0].removed().for_each(|id| after.set_stated(id, false));
    request.insert.iter().for_each(|&id| after.set_stated(id, true));
    engine.verify_afresh(&after, &plan.claims).map(|()| plan)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn only_consistent_sets_entail_anything(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = quarrelsome(&mut author);
        let (_, mut ontology) = load(&text);
        let (whole, none, mut engine) = (ontology.clone(), Metaproperties::default(), engine());
        let mut definitions = Definitions::new(&whole, &none, &[]);
        let (all, questions) = (definitions.select(|_| true), all_questions(&whole));
        if definitions.is_inconsistent(0) {
            return Ok(());
        }
        for odds in [99, 4] {
            let removed = some_of(&mut author, all, odds);
            let holding = engine.holding_without(&whole, &removed, &questions).unwrap();
            for &asked in &questions {
                let expected = definitions.holds(all & !mask(removed.iter().copied()), asked);
                prop_assert_eq!(holding.contains(&asked), expected, "{}\nwithout {:?}: {}", text, removed, show(&whole, asked));
            }
        }
        // A pattern matches the same.
        let reasoner = engine.reasoner(&whole).unwrap();
        for depth in [Depth::Cache, Depth::Aside, Depth::Tableau] {
            let uncached = reasoner.uncached(&mut ontology.symbols, depth).unwrap();
            let view = View::new(reasoner, &ontology.symbols, &uncached);
            for asked in all_assertions(&whole) {
                let pattern = match asked {
                    Assertion::Class(class, a) => [a, RDF_TYPE, whole.symbols.class_name(class).unwrap()],
                    Assertion::Object(p, a, b) => [a, p, b],
                    _ => continue,
                }.map(Some);
                prop_assert!(view.decides(pattern) || depth < Depth::Tableau);
                let (found, expected) = (view.matching(pattern).count(), usize::from(definitions.holds(all, asked)));
                prop_assert!(found == expected || found == 0 && !view.decides(pattern), "{}\n{:?} {}", text, depth, show(&whole, asked));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn plans_beside_conflicts_follow_their_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = quarrelsome(&mut author);
        let (document, mut ontology) = load(&text);
        let values = &all_values(&mut ontology);
        let metaproperties = &metaproperties(&mut author, &mut ontology);
        let (whole, mut engine) = (ontology.clone(), engine());
        let mut definitions = Definitions::new(&whole, metaproperties, values);
        if definitions.is_inconsistent(0) {
            return Ok(());
        }
        let (all, operator) = (definitions.select(|_| true), OPERATORS[[0, 1, 2, 2, 3, 3, 3, 4][author.below(8)]]);
        for odds in [99, 8, 5, 5] {
            let stated = all & !mask(some_of(&mut author, all, odds));
            (0..whole.told.len() as u32).for_each(|id| ontology.set_stated(id, stated >> id & 1 == 1));
            let mut entailed = all_assertions(&whole);
            entailed.retain(|&own| (definitions.holds(stated, own) || whole.told.contains(&own)) && !definitions.entails(0, own));
            let on_conflict = [OnConflict::Refuse, OnConflict::Replace][author.below(2)];
            let request = Request { operator, on_conflict, repair: false, keep: Vec::new(), ..request(&mut author, &whole.told, stated, &entailed) };
            let context = format!("{text}\n{metaproperties:?}\n{:?}\nstated {stated:b}\n{request:?}", whole.told);

            let (base, new) = ((&document, &ontology, metaproperties), mask(request.insert.iter().copied()));
            let (expected, found) = (definitions.alternatives(stated, &request), plan(&mut engine, base, &request));
            if expected.is_empty() {
                // The cascade may yet take what an insertion contradicts.
                let left = |plan: &Plan| (stated | new) & !mask(plan.alternatives[0].removed());
                let is_right = found.as_ref().map_or_else(|error| matches!(error, Error::Impossible(_) | Error::Contradiction(_)), |plan| {
                    on_conflict == OnConflict::Refuse && definitions.conflicts_with(left(plan), new).is_empty()
                });
                prop_assert!(is_right, "{}\n{:?}", context, found);
                continue;
            }
            let found = found.unwrap_or_else(|error| panic!("{error}\n{context}"));
            let removals: Vec<Mask> = found.alternatives.iter().map(|own| mask(own.removed())).collect();
            prop_assert_eq!(BTreeSet::from_iter(removals.iter().copied()), expected, "{}", context);
            let best = plan(&mut engine, base, &Request { all: false, ..request.clone() }).unwrap();
            prop_assert_eq!(mask(best.alternatives[0].removed()), removals[0], "{}", context);
            for &lost in &best.lost {
                let is_lost = definitions.holds(stated, lost) && !definitions.holds((stated | new) & !removals[0], lost);
                prop_assert!(is_lost, "{}\n{:?}", context, lost);
            }
            if operator != Operator::Meet {
                super::solver::check(&mut engine, base, &mut definitions, (stated, &request), &context)?;
            }
        }
    }
}

/// Faults in names of their own. Some are on the random individuals, but never where those can turn out equal.
fn unrelated_faults(author: &mut Author, may_share: bool) -> String {
    let mut text =
        r#"DisjointClasses(:Pump :Valve) DataPropertyRange(:mass xsd:double) FunctionalDataProperty(:price)
        SubClassOf(:Tap ObjectUnionOf(:Pump ObjectSomeValuesFrom(:feeds owl:Nothing))) SubClassOf(:Tap :Thing)
        AnnotationAssertion(rdfs:comment :Seal "dependOn Pump w.r.t. fits") Declaration(ObjectProperty(:fits))
        AnnotationAssertion(rdfs:comment :Seal "rigid")"#
            .to_owned();
    for number in 0..=author.below(if may_share { 30 } else { 4 }) {
        let x = if may_share && author.below(3) == 0 { author.individual() } else { format!(":x{number}") };
        text += &match author.below(5) {
            0 => format!("\nClassAssertion(:Pump {x}) ClassAssertion(:Valve {x})"),
            1 => format!("\nDataPropertyAssertion(:mass {x} \"1.5\"^^xsd:decimal)"),
            2 => format!("\nDataPropertyAssertion(:price {x} \"1\") DataPropertyAssertion(:price {x} \"2\")"),
            3 => format!("\nClassAssertion(:Tap :tap{number}) ClassAssertion(:Valve :tap{number})"),
            _ => format!("\nClassAssertion(:Seal :seal{number})"),
        };
    }
    text
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn unrelated_faults_change_no_plan(seed: u64) {
        let mut author = Author::new(seed, Recipe { individuals: 5, assertions: 12, ..RECIPE });
        let text = author.knowledge_base();
        let (document, mut ontology) = load(&text);
        let own = metaproperties(&mut Author::new(seed, RECIPE), &mut ontology);
        let Ok(entailed) = engine().infer(&mut ontology) else { return Ok(()) };
        let merges = ["OneOf", "Cardinality", "FunctionalObject", "HasKey", "Same"].iter().any(|word| text.contains(word));
        let faulty = format!("{text}\n{}", unrelated_faults(&mut author, !merges));
        let (faulty_document, mut faulty_ontology) = load(&faulty);
        let mut both = Catalogue::read(&faulty_document, &mut faulty_ontology).unwrap().select(None).unwrap();
        let again = metaproperties(&mut Author::new(seed, RECIPE), &mut faulty_ontology);
        both.rigid.extend(again.rigid);
        both.dependencies.extend(again.dependencies);
        both.ownership = again.ownership;
        let operator = OPERATORS[[0, 1, 2, 3, 3, 3][author.below(6)]];
        for _ in 0..entailed.len().min(3) {
            let target = entailed[author.below(entailed.len())];
            let spelt = show(&ontology, target);
            let Ok(faulty_target) = parse_assertion(&faulty_document, &mut faulty_ontology, &spelt) else { continue };
            let removed = |base: (&Document, &Ontology, &Metaproperties), target| {
                let found = plan(&mut engine(), base, &Request { targets: vec![target], operator, all: true, ..Request::default() });
                let is_random = |text: &String| !["Pump", "Valve", "mass", "price"].iter().any(|name| text.starts_with(name));
                let spell = |own: &crate::deletion::Alternative| -> BTreeSet<String> {
                    own.removed().map(|id| show(base.1, base.1.told[id as usize])).filter(is_random).collect()
                };
                found.map(|plan| BTreeSet::from_iter(plan.alternatives.iter().map(spell))).map_err(|error| error.to_string())
            };
            prop_assert_eq!(
                removed((&document, &ontology, &own), target),
                removed((&faulty_document, &faulty_ontology, &both), faulty_target),
                "{}\n{:?}\n{} {:?}", faulty, own, spelt, operator
            );
        }
    }
}
