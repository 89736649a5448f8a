//! The search in independent parts against the search in one piece, on inputs that are full of
//! choices and too large for brute force.

use proptest::prelude::*;

use crate::control::Control;
use crate::deletion::{Catalogue, Engine, Operator, Request};
use crate::error::Error;
use crate::reasoner::Settings;
use crate::testing::{Author, Recipe, load, seeded};

const RECIPE: Recipe =
    Recipe { classes: 5, roles: 2, individuals: 6, axioms: 0, assertions: 0, extras: false };

fn knowledge_base(author: &mut Author) -> String {
    let mut text = "Declaration(ObjectProperty(:r)) Declaration(ObjectProperty(:s))".to_owned();
    text.extend(('A'..='E').map(|class| format!(" Declaration(Class(:{class}))")));
    for line in 0..22 {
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
            _ => format!("ObjectPropertyAssertion({r} {a} {b})"),
        };
    }
    text
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn parts_give_the_alternatives_of_the_whole(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = knowledge_base(&mut author);
        let (document, mut ontology) = load(&text);
        let metaproperties = Catalogue::read(&document, &mut ontology).unwrap().select(None).unwrap();
        let mut engine = Engine::new(Settings::default(), Control::default());
        let entailed = engine.infer(&mut ontology).unwrap();
        let targets = Vec::from_iter((0..=author.below(3)).map(|_| entailed[author.below(entailed.len())]));
        for (operator, all) in [(Operator::Dependency, true), (Operator::Cascade, true), (Operator::Cascade, false)] {
            let request = Request { targets: targets.clone(), operator, all, keep_existing_violations: author.below(4) == 0, ..Request::default() };
            let mut alternatives = |undivided| -> Result<Vec<Vec<u32>>, Error> {
                let plan = engine.plan(&ontology, &metaproperties, &Request { undivided, ..request.clone() })?;
                let mut all = Vec::from_iter(plan.alternatives.iter().map(|own| Vec::from_iter(own.removed())));
                all.iter_mut().for_each(|removed| removed.sort_unstable());
                Ok(all)
            };
            prop_assert_eq!(alternatives(false), alternatives(true), "{}\n{:?}", text, request);
        }
    }
}
