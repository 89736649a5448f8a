//! One key, nominal or definition must not make every test take in, or build, a whole ABox.

use super::reasoner;
use crate::control::Control;
use crate::document::parse_assertion;
use crate::reasoner::Taxonomy;
use crate::testing::load;

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// The tableau's steps for classification, beside those for the stored model.
fn steps_to_classify(text: &str) -> u64 {
    let (_, ontology) = load(text);
    let mut reasoner = reasoner(&ontology, &ontology.told);
    reasoner.model().unwrap();
    let before = reasoner.stats().tableau_steps;
    assert!(Taxonomy::new(&ontology, &Control::default(), || Ok(&mut reasoner)).unwrap().consistent);
    reasoner.stats().tableau_steps - before
}

#[test]
fn classification_costs_the_same_with_more_individuals() {
    let key =
        "HasKey(:Part () (:serial)) SubClassOf(:Item ObjectUnionOf(:Part :Tool)) SubClassOf(:Kind :Item)";
    let nominal = "FunctionalObjectProperty(:in) ObjectPropertyAssertion(:in :metre :x0)
        EquivalentClasses(:Length ObjectOneOf(:metre :foot))
        SubClassOf(:Kind ObjectSomeValuesFrom(:unit :Length)) ObjectPropertyRange(:unit ObjectUnionOf(:Base :Derived))";
    let item = |i| format!("ClassAssertion(:Item :x{i}) DataPropertyAssertion(:serial :x{i} \"{}\")", i / 2);
    for schema in [key, nominal] {
        let [few, many] =
            [4, 40].map(|count| steps_to_classify(&format!("{schema} {}", repeat(count, item))));
        assert!(few > 0 && few == many, "{schema}: {few} {many}");
    }
}

#[test]
fn a_key_leaves_the_cache_exact_until_two_individuals_share_a_value() {
    for (second, is_exact) in [("2", true), ("1", false)] {
        let (document, mut ontology) = load(&format!(
            r#"HasKey(:Part () (:serial)) SubClassOf(:Item ObjectUnionOf(:Part :Tool)) ClassAssertion(:Item :a)
               ClassAssertion(:Part :b) DataPropertyAssertion(:serial :a "1") DataPropertyAssertion(:serial :b "{second}")"#
        ));
        let asked = parse_assertion(&document, &mut ontology, "Item(b)").unwrap();
        let mut reasoner = reasoner(&ontology, &ontology.told);
        let goal = reasoner.goal_of(&ontology, asked);
        assert_eq!(reasoner.is_exact(goal), is_exact);
    }
}

#[test]
fn recognising_a_defined_class_builds_no_successors() {
    let schema = "TransitiveObjectProperty(:below) SubObjectPropertyOf(:in :below)
        EquivalentClasses(:Fitted ObjectSomeValuesFrom(:below ObjectSomeValuesFrom(:in :Car))) ClassAssertion(:Car :x50)";
    let path = repeat(50, |i| format!("ObjectPropertyAssertion(:in :x{i} :x{})", i + 1));
    let (document, mut ontology) = load(&format!("{schema} {path}"));
    let asked = parse_assertion(&document, &mut ontology, "Fitted(x0)").unwrap();
    let mut reasoner = reasoner(&ontology, &ontology.told);
    let goal = reasoner.goal_of(&ontology, asked);
    reasoner.model().unwrap();
    assert!(reasoner.entails(goal).unwrap());
    assert_eq!(reasoner.stats().tableau_steps, 0);
}
