//! An engine that has followed a changing ontology, against one that meets it for the first time.

use proptest::prelude::*;

use super::is_consistent;
use crate::control::Control;
use crate::deletion::Engine;
use crate::deletion::mentions::Mentions;
use crate::model::{Assertion, AssertionId, Ontology, Signature};
use crate::reasoner::{Conflicts, Goal, Settings};
use crate::testing::{Author, Recipe, all_questions, load, seeded};

/// An ontology whose assertions come and go, and whose signature has only the names in use.
struct Scene {
    ontology: Ontology,
    /// Every assertion that may come, and every name.
    pool: Vec<Assertion>,
    names: Signature,
    settings: Settings,
    engine: Engine,
}

impl Scene {
    fn new(text: &str, settings: Settings) -> Self {
        let (_, mut ontology) = load(text);
        let (pool, names) = (std::mem::take(&mut ontology.told), ontology.signature.clone());
        let mut scene =
            Self { ontology, pool, names, settings, engine: Engine::new(settings, Control::default()) };
        scene.sign(&[]);
        scene
    }

    fn push(&mut self, assertion: Assertion) -> AssertionId {
        self.ontology.told.push(assertion);
        self.ontology.told.len() as AssertionId - 1
    }

    /// States an assertion that is not stated, in an old entry or a new one, or the reverse.
    fn toggle(&mut self, position: usize, reuse: bool) {
        let (assertion, ontology) = (self.pool[position], &mut self.ontology);
        let stated = ontology.stated().find(|&(_, told)| told == assertion);
        match (stated, ontology.told.iter().position(|&told| reuse && told == assertion)) {
            (Some((id, _)), _) => ontology.set_stated(id, false),
            (None, Some(id)) => ontology.set_stated(id as AssertionId, true),
            (None, None) => _ = self.push(assertion),
        }
        self.sign(&[]);
    }

    fn sign(&mut self, pending: &[Assertion]) {
        let Ontology { schema, symbols, .. } = &self.ontology;
        let told = self.ontology.stated().map(|(_, told)| told).chain(pending.iter().copied());
        let axioms = schema.iter().cloned().chain(told.map(crate::model::Axiom::Assertion));
        let used = Vec::from_iter(axioms.flat_map(|axiom| axiom.names(symbols)));
        let mut signature = self.names.clone();
        let Signature { classes, object_properties, data_properties, individuals } = &mut signature;
        for names in [classes, object_properties, data_properties, individuals] {
            names.retain(|name| used.contains(name));
        }
        self.ontology.signature = signature;
    }

    /// Compares the two engines, with and without a trial insertion.
    fn check(
        &mut self,
        questions: &[Assertion],
        pending: &[AssertionId],
        text: &str,
    ) -> Result<(), TestCaseError> {
        let ontology = &self.ontology;
        let story =
            format!("{text}\n{:?}\n{:?}\n{pending:?}", self.settings, Vec::from_iter(ontology.stated()));
        let mut cold = self.engine.cold();
        let (fresh, plain) = cold.warm_up_to_insert(ontology, questions, pending, Conflicts::Count).unwrap();
        let (warm, goals) =
            self.engine.warm_up_to_insert(ontology, questions, pending, Conflicts::Count).unwrap();
        prop_assert_eq!(warm.reasoner.gaps(), fresh.reasoner.gaps(), "{}", story);
        let (mentions, all) =
            (warm.mentions.get_or_init(|| Mentions::new(ontology)), Mentions::new(ontology));
        prop_assert!(self.names.individuals.iter().all(|&term| mentions.of(term) == all.of(term)));
        let (warm, fresh) = (&mut warm.reasoner, &mut fresh.reasoner);
        let before = warm.checkpoint();
        for inserted in [&[][..], pending].into_iter().take(1 + pending.len()) {
            warm.insert(inserted).unwrap();
            fresh.insert(inserted).unwrap();
            let consistent = !fresh.plainly_entails(Goal::Conflict);
            prop_assert_eq!(warm.is_consistent().unwrap(), consistent, "{}", story);
            for (&(goal, asked), &(plain, _)) in goals.iter().zip(&plain).filter(|_| consistent) {
                prop_assert_eq!(
                    warm.entails(goal).unwrap(),
                    fresh.plainly_entails(plain),
                    "{}\n{:?}",
                    story,
                    asked
                );
            }
        }
        warm.roll_back(before);
        Ok(())
    }

    fn check_inferences(&mut self, text: &str) -> Result<(), TestCaseError> {
        let expected = self.engine.cold().infer(&mut self.ontology);
        let stated = Vec::from_iter(self.ontology.stated());
        prop_assert_eq!(self.engine.infer(&mut self.ontology), expected, "{}\n{:?}", text, stated);
        Ok(())
    }

    /// Toggles the assertions of the pool in this order. After each, asks the pool's `asked` and then for everything.
    fn walk(text: &str, steps: &[usize], asked: &[usize]) -> Self {
        let mut scene = Self::new(text, Settings::default());
        scene.check(&[], &[], text).unwrap();
        for &step in steps {
            scene.toggle(step, false);
            scene.check(&Vec::from_iter(asked.iter().map(|&asked| scene.pool[asked])), &[], text).unwrap();
            scene.check(&[], &[], text).unwrap();
            scene.check_inferences(text).unwrap();
        }
        scene
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_random_walk_matches_a_new_engine_at_every_step_and_builds_once(seed: u64) {
        let recipe = Recipe { classes: 6, roles: 3, individuals: 6, axioms: 8, assertions: 14, extras: true };
        let mut author = Author::new(seed, recipe);
        let mut text = author.knowledge_base();
        for _ in 0..3 {
            text += &format!("\nClassAssertion({} {})", author.expression(2), author.individual());
        }
        let mut scene = Scene::new(&text, Settings { unique_names: seed % 7 == 0, ..Settings::default() });
        for _ in 0..10 {
            for _ in 0..author.below(4) {
                scene.toggle(author.below(scene.pool.len()), author.below(2) == 0);
            }
            let mut questions = all_questions(&scene.ontology);
            questions.retain(|_| author.below(8) == 0);
            questions.extend((author.below(3) == 0).then(|| scene.pool[author.below(scene.pool.len())]));
            let pending = (author.below(3) == 0).then(|| scene.pool[author.below(scene.pool.len())]);
            let ids = Vec::from_iter(pending.map(|assertion| scene.push(assertion)));
            ids.iter().for_each(|&id| scene.ontology.set_stated(id, false));
            scene.sign(pending.as_slice());
            scene.check(&questions, &ids, &text)?;
            scene.sign(&[]);
            if author.below(3) == 0 {
                scene.check_inferences(&text)?;
            }
        }
        prop_assert_eq!(scene.engine.builds, 1, "{}", text);
    }
}

#[test]
fn an_individual_that_has_gone_satisfies_no_rule_and_no_universal_axiom() {
    let rule = "DLSafeRule(Body(ClassAtom(:A Variable(:x)) ClassAtom(:B Variable(:y)))
                Head(ObjectPropertyAtom(:r Variable(:x) Variable(:y)) ClassAtom(:C Variable(:x))))";
    let text = format!(
        "SubClassOf(owl:Thing :B) {rule} ClassAssertion(:A :a) ClassAssertion(:D :b) ClassAssertion(:B :c)"
    );
    assert_eq!(Scene::walk(&text, &[0, 1, 2, 1, 0, 2, 1, 0], &[]).engine.builds, 1);

    let text = "SubClassOf(owl:Thing ObjectOneOf(:a)) ClassAssertion(:A :b)";
    let mut scene = Scene::new(text, Settings { unique_names: true, ..Settings::default() });
    for consistent in [false, true, false] {
        scene.toggle(0, true);
        assert_eq!(is_consistent(&mut scene.engine, &scene.ontology), consistent);
    }
    assert_eq!(scene.engine.builds, 1);
}

#[test]
fn the_domain_stays_inhabited_when_the_last_individual_goes() {
    let text = "SubClassOf(owl:Thing :B) DisjointClasses(:A :B) SubClassOf(:B :A) ClassAssertion(:A :a)";
    let mut scene = Scene::walk(text, &[0, 0], &[]);
    assert!(!is_consistent(&mut scene.engine, &scene.ontology));
}

#[test]
fn strings_get_their_values_once_something_looks_at_them() {
    let text = r#"SubDataPropertyOf(:name :label) DataPropertyAssertion(:name :a "Ann")
        NegativeDataPropertyAssertion(:label :a "Ann"^^xsd:token) ClassAssertion(DataHasValue(:label "Ann") :a)"#;
    for (steps, asked) in [(&[0, 1, 1, 0, 0][..], &[][..]), (&[0, 0, 0], &[2]), (&[0, 0, 1, 0], &[])] {
        assert_eq!(Scene::walk(text, steps, asked).engine.builds, 1);
    }
}

#[test]
fn a_value_is_shown_as_a_stated_assertion_spells_it() {
    let text = r#"SubDataPropertyOf(:n :m) DataPropertyAssertion(:n :a "04"^^xsd:integer)
        DataPropertyAssertion(:n :b "4"^^xsd:integer)"#;
    assert_eq!(Scene::walk(text, &[0, 1, 0, 0, 1], &[]).engine.builds, 1);
}

#[test]
fn a_gap_goes_with_its_cause() {
    let text = r#"TransitiveObjectProperty(:r) DataPropertyAssertion(:n :a "x"^^xsd:integer)
        ClassAssertion(ObjectMaxCardinality(1 :r) :a) ClassAssertion(ObjectMaxCardinality(1 :r) :b)
        ClassAssertion(DataAllValuesFrom(:n xsd:integer) :b)"#;
    let mut scene = Scene::walk(text, &[0, 1, 2, 3], &[]);
    assert_eq!(scene.engine.gaps().len(), 3);
    scene = Scene::walk(text, &[0, 1, 2, 3, 1, 3, 2], &[3, 1]);
    assert_eq!(scene.engine.gaps(), []);
}

#[test]
fn a_new_schema_or_the_first_use_of_the_top_property_takes_a_new_reasoner() {
    let text = "SubClassOf(:A :B) ClassAssertion(:A :a) NegativeObjectPropertyAssertion(owl:topObjectProperty :a :b)";
    let mut scene = Scene::walk(text, &[0, 1], &[]);
    assert!(!is_consistent(&mut scene.engine, &scene.ontology));
    scene.toggle(1, false);
    scene.ontology.schema.clear();
    scene.ontology.schema_version += 1;
    scene.check_inferences(text).unwrap();
    assert_eq!(scene.engine.builds, 3);
}

#[test]
fn a_cancelled_call_leaves_the_engine_usable() {
    let text = "SubClassOf(:A :B) ClassAssertion(:A :a) ClassAssertion(:A :b) ClassAssertion(ObjectSomeValuesFrom(:r :A) :c)";
    let mut scene = Scene::walk(text, &[0], &[]);
    for (step, builds) in [(1, 1), (0, 1), (2, 2)] {
        scene.toggle(step, false);
        scene.engine.control().set_cancelled(true);
        assert!(scene.engine.infer(&mut scene.ontology).is_err());
        scene.engine.control().set_cancelled(false);
        scene.check_inferences(text).unwrap();
        assert_eq!(scene.engine.builds, builds);
    }
}
