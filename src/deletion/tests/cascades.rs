//! Cascades that random inputs seldom reach.

use crate::control::Control;
use crate::deletion::show::show;
use crate::deletion::{Catalogue, Engine, Plan, Request};
use crate::document::parse_assertion;
use crate::model::Ontology;
use crate::reasoner::Settings;
use crate::testing::load;

fn plan(axioms: &str, target: &str, all: bool) -> (Ontology, Plan) {
    let (document, mut ontology) = load(axioms);
    let metaproperties = Catalogue::read(&document, &mut ontology).unwrap().select(None).unwrap();
    let targets = vec![parse_assertion(&document, &mut ontology, target).unwrap()];
    let request = Request { targets, all, repair: true, ..Request::default() };
    let plan = Engine::new(Settings::default(), Control::default())
        .plan(&document, &ontology, &metaproperties, &request)
        .unwrap();
    (ontology, plan)
}

fn alternatives(axioms: &str, target: &str) -> Vec<String> {
    let (ontology, plan) = plan(axioms, target, true);
    let spell = |alternative: &crate::deletion::Alternative| {
        let mut removed: Vec<String> =
            alternative.removed().map(|id| show(&ontology, ontology.told[id as usize])).collect();
        removed.sort();
        removed.join(" ")
    };
    let mut all: Vec<String> = plan.alternatives.iter().map(spell).collect();
    all.sort();
    all
}

const NEEDS_D: &str = r#"AnnotationAssertion(rdfs:comment :C "dependOn D w.r.t. r") ClassAssertion(:C :c)"#;

#[test]
fn a_witness_along_an_edge_that_holds_by_cases_is_watched() {
    let axioms = format!(
        "{NEEDS_D} ClassAssertion(:D :d) SubObjectPropertyOf(:s :r) SubObjectPropertyOf(:t :r)
         SubClassOf(:E ObjectUnionOf(ObjectHasValue(:s :d) ObjectHasValue(:t :d))) ClassAssertion(:E :c)"
    );
    assert_eq!(alternatives(&axioms, "D(d)"), ["C(c) D(d)"]);
}

#[test]
fn two_choices_that_each_take_one_witness_meet_again() {
    let axioms = format!(
        "{NEEDS_D} SubClassOf(ObjectSomeValuesFrom(:s :D) :T)
         ObjectPropertyAssertion(:r :c :d) ObjectPropertyAssertion(:s :t :d) ClassAssertion(:D :d)
         ObjectPropertyAssertion(:r :c :e) ObjectPropertyAssertion(:s :t :e) ClassAssertion(:D :e)"
    );
    assert_eq!(
        alternatives(&axioms, "T(t)"),
        ["C(c) D(d) D(e)", "D(d) s(t, e)", "D(e) s(t, d)", "s(t, d) s(t, e)"]
    );
}

#[test]
fn an_old_violation_goes_once_though_several_choices_come_near_it() {
    let axioms = format!(
        "{NEEDS_D} SubClassOf(ObjectSomeValuesFrom(:r :E) :T)
         ObjectPropertyAssertion(:r :c :d) ClassAssertion(:E :d) ObjectPropertyAssertion(:r :c :e) ClassAssertion(:E :e)
         Declaration(Class(:D))"
    );
    let found = alternatives(&axioms, "T(c)");
    assert_eq!(found, ["C(c) E(d) E(e)", "C(c) E(d) r(c, e)", "C(c) E(e) r(c, d)", "C(c) r(c, d) r(c, e)"]);
}

#[test]
fn a_justification_has_its_axioms_where_a_rule_needs_a_bystander() {
    let (document, mut ontology) = load(
        "DLSafeRule(Body(ClassAtom(:A Variable(:x)) DifferentIndividualsAtom(Variable(:x) Variable(:y)))
         Head(ClassAtom(:B Variable(:x)))) ClassAssertion(:A :a) Declaration(NamedIndividual(:b))",
    );
    let target = parse_assertion(&document, &mut ontology, "B(a)").unwrap();
    let mut engine = Engine::new(Settings { unique_names: true, ..Settings::default() }, Control::default());
    let found = engine.explain(&ontology, &[target], false).unwrap().justifications;
    assert_eq!(
        Vec::from_iter(found.into_iter().map(|own| (own.assertions, own.axioms))),
        [(vec![0], vec![0])]
    );
}

#[test]
fn exponentially_many_justifications_still_give_the_smallest_cut() {
    let mut axioms = "TransitiveObjectProperty(:r) ObjectPropertyAssertion(:r :start :n0)".to_owned();
    for (i, side) in (0..22).flat_map(|i| [(i, "left"), (i, "right")]) {
        axioms += &format!(
            "ObjectPropertyAssertion(:r :n{i} :{side}{i}) ObjectPropertyAssertion(:r :{side}{i} :n{})\n",
            i + 1
        );
    }
    let (ontology, plan) = plan(&axioms, "r(start, n22)", false);
    let removed: Vec<String> =
        plan.alternatives[0].removed().map(|id| show(&ontology, ontology.told[id as usize])).collect();
    assert_eq!((removed, plan.optimal), (vec!["r(start, n0)".to_owned()], true));
}
