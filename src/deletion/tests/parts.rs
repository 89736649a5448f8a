//! The search in independent parts against the search in one piece, and a warm engine against a
//! fresh one, on inputs that are full of choices and too large for brute force.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::control::Control;
use crate::deletion::{Catalogue, Engine, Metaproperties, Operator, Request, Witness};
use crate::document::Document;
use crate::model::{Ontology, Property};
use crate::reasoner::Settings;
use crate::testing::{Author, Recipe, load, seeded};

const RECIPE: Recipe =
    Recipe { classes: 5, roles: 2, individuals: 6, axioms: 0, assertions: 0, extras: false };

fn knowledge_base(author: &mut Author) -> String {
    let mut text = "Declaration(ObjectProperty(:r)) Declaration(ObjectProperty(:s))".to_owned();
    text.extend(('A'..='E').map(|class| format!(" Declaration(Class(:{class}))")));
    for line in 0..24 {
        let (c, d, r, a, b) =
            (author.class(), author.class(), author.property(), author.individual(), author.individual());
        text += "\n";
        text += &match line {
            0..3 => format!("SubClassOf(ObjectSomeValuesFrom({r} {c}) {d})"),
            3 => format!("SubClassOf({c} {d})"),
            4 => format!("AnnotationAssertion(rdfs:comment {c} \"rigid\")"),
            5..8 => {
                format!("AnnotationAssertion(rdfs:comment {c} \"dependOn {} w.r.t. {}\")", &d[1..], &r[1..])
            }
            8..15 => format!("ClassAssertion({c} {a})"),
            15..22 => format!("ObjectPropertyAssertion({r} {a} {b})"),
            _ => match author.below(12) {
                0 => format!("TransitiveObjectProperty({r})"),
                1 => format!("ObjectPropertyRange({r} {c})"),
                2 if a != b => format!("SameIndividual({a} {b})"),
                3 => format!("SubClassOf({c} ObjectAllValuesFrom({r} {d}))"),
                4 => format!("SubClassOf({c} ObjectUnionOf({d} ObjectAllValuesFrom({r} {d})))"),
                5 => format!("SubClassOf({c} ObjectHasValue({r} {a}))"),
                6 => format!("SubClassOf(ObjectIntersectionOf({c} ObjectSomeValuesFrom({r} {d})) :A)"),
                7 => "SubObjectPropertyOf(:s ObjectInverseOf(:r))".into(),
                _ => continue,
            },
        };
    }
    if author.below(3) == 0 {
        text.replace(":d", "_:d").replace(":e", "_:e").replace(":f", "_:f")
    } else {
        text
    }
}

fn metaproperties(author: &mut Author, document: &Document, ontology: &mut Ontology) -> Metaproperties {
    let mut metaproperties = Catalogue::read(document, ontology).unwrap().select(None).unwrap();
    for dependency in &mut metaproperties.dependencies {
        match (author.below(6), &mut dependency.witness) {
            (0, _) => dependency.at_least = 2,
            (1, Witness::Individual(along, _)) => *along = along.inverted(),
            _ => {}
        }
    }
    for _ in 0..author.below(4).saturating_sub(1) {
        let name = ontology.signature.object_properties[author.below(RECIPE.roles)];
        metaproperties.ownership.push(Property { name, inverse: author.below(2) == 0 });
    }
    metaproperties
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn parts_give_the_alternatives_of_the_whole(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = knowledge_base(&mut author);
        let (document, mut ontology) = load(&text);
        let metaproperties = metaproperties(&mut author, &document, &mut ontology);
        let mut engine = Engine::new(Settings::default(), Control::default());
        let entailed = engine.infer(&mut ontology).unwrap();
        let targets = Vec::from_iter((0..=author.below(3)).map(|_| entailed[author.below(entailed.len())]));
        let keep = Vec::from_iter((author.below(4) == 0).then(|| entailed[author.below(entailed.len())]));
        let individuals = Vec::from_iter(ontology.signature.individuals.first().copied().filter(|_| author.below(6) == 0));
        let withdrawn = Vec::from_iter((0..ontology.told.len() as u32).filter(|_| author.below(30) == 0));
        let common = Request { targets, withdrawn, aliases: author.below(2) == 0, keep, individuals, forget_targets: author.below(4) == 0, ..Request::default() };
        for (operator, all) in [(Operator::Dependency, true), (Operator::Cascade, true), (Operator::Cascade, false)] {
            let request = Request { operator, all, repair: author.below(4) > 0, ..common.clone() };
            let mut alternatives = |undivided| {
                let plan = engine.plan(&document, &ontology, &metaproperties, &Request { undivided, ..request.clone() });
                let plan = plan.map_err(|error| std::mem::discriminant(&error))?;
                let mut all = Vec::from_iter(plan.alternatives.iter().map(|own| Vec::from_iter(own.removed())));
                all.iter_mut().for_each(|removed| removed.sort_unstable());
                Ok::<_, std::mem::Discriminant<_>>(all)
            };
            prop_assert_eq!(alternatives(false), alternatives(true), "{}\n{:?}", text, request);
        }
    }

    #[test]
    fn an_engine_that_follows_changes_plans_as_a_fresh_one(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = knowledge_base(&mut author);
        let (document, mut ontology) = load(&text);
        let metaproperties = metaproperties(&mut author, &document, &mut ontology);
        let mut engine = Engine::new(Settings::default(), Control::default());
        for _ in 0..4 {
            let (mut insert, mut targets) = (Vec::new(), Vec::new());
            let request = Request { repair: author.below(2) == 0, ..Request::default() };
            engine.plan(&document, &ontology, &metaproperties, &request).unwrap();
            for id in 0..ontology.told.len() as u32 {
                let draw = author.below(12);
                ontology.set_stated(id, draw > 2);
                insert.extend((draw == 0).then_some(id));
                targets.extend((draw == 3).then_some(ontology.told[id as usize]));
            }
            let request = Request { insert, targets, ..request };
            let answer = |engine: &mut Engine| {
                let plan = engine.plan(&document, &ontology, &metaproperties, &request).ok()?;
                let notices = BTreeSet::from_iter(plan.notices.iter().map(|notice| format!("{notice:?}")));
                Some((BTreeSet::from_iter(plan.alternatives[0].removed()), notices))
            };
            prop_assert_eq!(answer(&mut engine.cold()), answer(&mut engine), "{}\n{:?}", text, request);
        }
    }
}
