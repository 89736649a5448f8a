//! The solver's path, forced on inputs that are small enough for brute force.

use proptest::prelude::*;

use super::definitions::{Definitions, Mask, RECIPE, mask, metaproperties};
use crate::control::Control;
use crate::deletion::request::Unlisted;
use crate::deletion::{Engine, Metaproperties, Operator, Request};
use crate::document::Document;
use crate::error::Error;
use crate::model::{Assertion, Ontology};
use crate::reasoner::Settings;
use crate::testing::{Author, all_assertions, all_values, load, seeded};

/// Each plan must be a cascade by the definitions, and as cheap as any if it is called optimal.
pub(super) fn check(
    engine: &mut Engine,
    (document, ontology, metaproperties): (&Document, &Ontology, &Metaproperties),
    definitions: &mut Definitions<'_>,
    (stated, request): (Mask, &Request),
    context: &str,
) -> Result<(), TestCaseError> {
    let runs = Vec::from_iter(definitions.runs(stated, request).into_iter().map(|run| run.removed));
    let best = runs.iter().copied().min_by_key(|&run| (definitions.cost(run), !run.reverse_bits()));
    let is_simple =
        request.operator == Operator::Minimal && request.insert.is_empty() && request.confined.is_empty();
    for unlisted in [Unlisted::Goals, Unlisted::Everything] {
        let request = Request { all: false, unlisted: Some(unlisted), ..request.clone() };
        let plan = match engine.plan(document, ontology, metaproperties, &request) {
            Err(Error::Impossible(_)) if runs.is_empty() => continue,
            // Only some options are tried, and all of those may come to something that has to stay.
            Err(Error::Limit(why))
                if !is_simple && (why.contains("no plan found") || why.contains("different graphs")) =>
            {
                continue;
            }
            plan => plan.unwrap_or_else(|error| panic!("{error}\n{context}\n{request:?}")),
        };
        let removed = mask(plan.alternatives[0].removed());
        prop_assert_eq!(plan.alternatives[0].removed().count() as u32, removed.count_ones());
        prop_assert!(runs.contains(&removed), "{}\n{:?}\n{:b}", context, request, removed);
        let is_cheapest = best.is_some_and(|best| definitions.cost(best) == definitions.cost(removed));
        prop_assert!(is_cheapest || !plan.optimal, "{}\n{:?}\n{:b}", context, request, removed);
        prop_assert!(
            !is_simple || plan.optimal && best == Some(removed),
            "{}\n{:?}\n{:b}",
            context,
            request,
            removed
        );
    }
    Ok(())
}

/// One individual with several neighbours, which are known to differ in one way or another.
fn counting(author: &mut Author) -> String {
    let mut text =
        "Declaration(ObjectProperty(:r)) Declaration(ObjectProperty(:s)) Declaration(DataProperty(:p))
        SubObjectPropertyOf(:s :r) SubClassOf(:D :B)"
            .to_owned();
    text.extend(('A'..='D').map(|class| format!(" Declaration(Class(:{class}))")));
    for _ in 0..=author.below(2) {
        let (count, filler) = (2 + author.below(2), ["", "", ":B"][author.below(3)]);
        text += &match author.below(6) {
            0 => format!("\nSubClassOf(:C ObjectMaxCardinality({count} :r {filler})) ClassAssertion(:C :a)"),
            1 => format!(
                "\nSubClassOf(ObjectIntersectionOf(:C ObjectMinCardinality({count} :r {filler})) :A) ObjectPropertyDomain(:s :C)"
            ),
            2 => format!(
                "\nSubClassOf(DataMinCardinality(2 :p) :A){}",
                (1..4)
                    .map(|value| format!(" DataPropertyAssertion(:p :a \"{value}\"^^xsd:integer)"))
                    .collect::<String>()
            ),
            _ => format!("\nEquivalentClasses(:A ObjectMinCardinality({count} :r {filler}))"),
        };
    }
    text += [
        "\nDifferentIndividuals(:b :c :d :e)",
        "\nDifferentIndividuals(:b :c :d) DifferentIndividuals(:c :d :e)",
        "\nDifferentIndividuals(:b :c :d) DifferentIndividuals(:b :e) DifferentIndividuals(:c :e)",
        "\nDifferentIndividuals(:b :c) DifferentIndividuals(:b :d) DifferentIndividuals(:c :d)",
    ][author.below(4)];
    for other in 'b'..='e' {
        text += &format!("\nObjectPropertyAssertion({} :a :{other})", [":r", ":r", ":s"][author.below(3)]);
        if text.contains(":r :B") && author.below(4) > 0 {
            text += &format!(" ClassAssertion({} :{other})", [":B", ":D"][author.below(2)]);
        }
    }
    text
}

/// Names that are made equal in one way or another, though their values or the schema keep them apart.
fn excluding(author: &mut Author) -> String {
    let mut text =
        "Declaration(ObjectProperty(:r)) Declaration(ObjectProperty(:s)) Declaration(DataProperty(:p))
        FunctionalObjectProperty(:r) HasKey(owl:Thing (:s) ()) ClassAssertion(:A :a)"
            .to_owned();
    text.extend(('A'..='D').map(|class| format!(" Declaration(Class(:{class}))")));
    let kind = author.below(3);
    text += [
        "\nFunctionalDataProperty(:p)",
        "\nSubClassOf(:C DataMaxCardinality(1 :p)) ClassAssertion(:C :c)",
        "\nDifferentIndividuals(:b :c :d) DifferentIndividuals(:c :d :e)",
    ][kind];
    let usual = author.below(3);
    for (value, name) in ('b'..='e').enumerate() {
        text += &match if author.below(4) == 0 { author.below(3) } else { usual } {
            0 => format!("\nObjectPropertyAssertion(:r :a :{name})"),
            1 => format!("\nObjectPropertyAssertion(:s :{name} :a)"),
            _ => format!(
                "\nSameIndividual(:{name} :{})",
                if name == 'b' { 'e' } else { ['b', 'f'][author.below(2)] }
            ),
        };
        if kind < 2 {
            let (name, value) = (if author.below(4) == 0 { 'c' } else { name }, value.max(author.below(2)));
            text += &format!(" DataPropertyAssertion(:p :{name} \"{value}\"^^xsd:integer)");
        }
    }
    text
}

fn check_targets(author: &mut Author, text: &str, operators: &[Operator]) -> Result<(), TestCaseError> {
    let (document, mut ontology) = load(text);
    let values = &all_values(&mut ontology);
    let metaproperties = &metaproperties(author, &mut ontology);
    let mut definitions = Definitions::new(&ontology, metaproperties, values);
    let (told, mut entailed) = (definitions.select(|_| true), all_assertions(&ontology));
    entailed.retain(|&assertion| definitions.entails(told, assertion) && !definitions.entails(0, assertion));
    // The first is of the class A, if any is.
    entailed.sort_by_key(|assertion| {
        (ontology.told.contains(assertion), !matches!(assertion, Assertion::Class(..)), *assertion)
    });
    let more = Vec::from_iter(
        (0..author.below(3).min(entailed.len())).map(|_| entailed[author.below(entailed.len())]),
    );
    let targets = Vec::from_iter(entailed.first().copied().into_iter().chain(more));
    let keep =
        Vec::from_iter((author.below(4) == 0).then(|| ontology.told[author.below(ontology.told.len())]));
    let mut engine = Engine::new(Settings::default(), Control::default());
    for &operator in operators {
        let request = Request {
            targets: targets.clone(),
            operator,
            keep: keep.clone(),
            repair: true,
            ..Request::default()
        };
        let context = format!("{text}\n{metaproperties:?}\n{:?}", ontology.told);
        check(
            &mut engine,
            (&document, &ontology, metaproperties),
            &mut definitions,
            (told, &request),
            &context,
        )?;
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn solved_plans_follow_the_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = author.knowledge_base();
        check_targets(&mut author, &text, &[Operator::Minimal, Operator::Rigid, Operator::Dependency, Operator::Cascade])?;
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn counted_plans_follow_the_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = counting(&mut author);
        if load(&text).1.told.len() <= 10 {
            check_targets(&mut author, &text, &[Operator::Minimal])?;
        }
    }

    #[test]
    fn large_conflicts_are_repaired_by_the_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = excluding(&mut author);
        check_targets(&mut author, &text, &[Operator::Minimal, Operator::Cascade])?;
    }
}
