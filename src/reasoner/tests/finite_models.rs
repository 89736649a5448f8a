//! The whole reasoner against the semantics itself: every interpretation over a tiny domain.
//! An axiom bounds the domain, so these are all the models there are.

use proptest::prelude::*;

use super::reasoner;
use crate::model::{Assertion, Axiom, Characteristic, Class, ClassId, Ontology, Property, Term};
use crate::testing::{Author, Recipe, all_questions, load, seeded};

/// Sets are bit masks. `bits` holds the classes, then each role's successors element by element.
struct Interpretation<'a> {
    ontology: &'a Ontology,
    size: usize,
    names: &'a [usize],
    bits: u32,
}

impl Interpretation<'_> {
    fn all(&self) -> u32 {
        (1 << self.size) - 1
    }

    fn set(&self, member: impl Fn(usize) -> bool) -> u32 {
        (0..self.size).filter(|&x| member(x)).map(|x| 1 << x).sum()
    }

    fn element(&self, individual: Term) -> usize {
        self.names[self.ontology.signature.individuals.binary_search(&individual).unwrap()]
    }

    fn successors(&self, property: Property, x: usize) -> u32 {
        if property.inverse {
            return self.set(|y| self.related(property.inverted(), y, x));
        }
        let signature = &self.ontology.signature;
        let role = signature.object_properties.binary_search(&property.name).unwrap();
        self.bits >> ((signature.classes.len() + role * self.size + x) * self.size) & self.all()
    }

    fn related(&self, property: Property, x: usize, y: usize) -> bool {
        self.successors(property, x) >> y & 1 == 1
    }

    fn class(&self, id: ClassId) -> u32 {
        let count = |p: Property, filler: u32, fits: &dyn Fn(u32) -> bool| {
            self.set(|x| fits((self.successors(p, x) & filler).count_ones()))
        };
        match self.ontology.symbols.class(id) {
            _ if id == ClassId::THING => self.all(),
            Class::Named(name) => {
                self.bits >> (self.ontology.signature.classes.binary_search(name).unwrap() * self.size)
                    & self.all()
            }
            Class::And(parts) => parts.iter().fold(self.all(), |set, &part| set & self.class(part)),
            Class::Or(parts) => parts.iter().fold(0, |set, &part| set | self.class(part)),
            &Class::Not(part) => self.all() ^ self.class(part),
            Class::OneOf(members) => self.set(|x| members.iter().any(|&member| self.element(member) == x)),
            &Class::Some(p, c) => count(p, self.class(c), &|k| k > 0),
            &Class::All(p, c) => count(p, !self.class(c), &|k| k == 0),
            &Class::HasValue(p, value) => self.set(|x| self.related(p, x, self.element(value))),
            &Class::HasSelf(p) => self.set(|x| self.related(p, x, x)),
            &Class::Min(n, p, c) => count(p, self.class(c), &|k| k >= n),
            &Class::Max(n, p, c) => count(p, self.class(c), &|k| k <= n),
            &Class::Exactly(n, p, c) => count(p, self.class(c), &|k| k == n),
            other => panic!("{other:?}"),
        }
    }

    fn holds(&self, assertion: Assertion) -> bool {
        match assertion {
            Assertion::Class(class, a) => self.class(class) >> self.element(a) & 1 == 1,
            Assertion::Object(p, a, b) => self.related(Property::named(p), self.element(a), self.element(b)),
            Assertion::NotObject(p, a, b) => !self.holds(Assertion::Object(p, a, b)),
            Assertion::Same(a, b) => self.element(a) == self.element(b),
            Assertion::Different(a, b) => self.element(a) != self.element(b),
            other => panic!("{other:?}"),
        }
    }

    fn satisfies(&self, axiom: &Axiom) -> bool {
        let each = |test: &dyn Fn(usize) -> bool| (0..self.size).all(test);
        let step = |from: u32, p: &Property| self.set(|y| self.successors(p.inverted(), y) & from != 0);
        let includes = |chain: &[Property], sup| {
            each(&|x| chain.iter().fold(1 << x, step) & !self.successors(sup, x) == 0)
        };
        let excludes = |p, q| each(&|x| self.successors(p, x) & self.successors(q, x) == 0);
        match axiom {
            &Axiom::SubClassOf(sub, sup) => self.class(sub) & !self.class(sup) == 0,
            Axiom::EquivalentClasses(all) => all.iter().all(|&class| self.class(class) == self.class(all[0])),
            Axiom::DisjointClasses(all) => self.class(all[0]) & self.class(all[1]) == 0,
            Axiom::SubPropertyOf(chain, sup) => includes(chain, *sup),
            Axiom::EquivalentProperties(all) => {
                all.iter().all(|&p| includes(&[p], all[0]) && includes(&[all[0]], p))
            }
            Axiom::DisjointProperties(all) => excludes(all[0], all[1]),
            &Axiom::Domain(p, class) => step(self.all(), &p.inverted()) & !self.class(class) == 0,
            &Axiom::Range(p, class) => step(self.all(), &p) & !self.class(class) == 0,
            &Axiom::Characteristic(characteristic, p) => match characteristic {
                Characteristic::Functional => each(&|x| self.successors(p, x).count_ones() < 2),
                Characteristic::InverseFunctional => {
                    each(&|x| self.successors(p.inverted(), x).count_ones() < 2)
                }
                Characteristic::Reflexive => each(&|x| self.related(p, x, x)),
                Characteristic::Irreflexive => each(&|x| !self.related(p, x, x)),
                Characteristic::Symmetric => includes(&[p], p.inverted()),
                Characteristic::Asymmetric => excludes(p, p.inverted()),
                Characteristic::Transitive => includes(&[p, p], p),
            },
            Axiom::AllDifferent(all) => {
                self.set(|x| all.iter().any(|&a| self.element(a) == x)).count_ones() as usize == all.len()
            }
            other => panic!("{other:?}"),
        }
    }
}

/// The questions that hold in all models, or None if there is no model. Each element has a name.
fn entailed(
    ontology: &Ontology,
    mut questions: Vec<Assertion>,
    namings: &[&[usize]],
) -> Option<Vec<Assertion>> {
    let mut any = false;
    for &names in namings {
        let size = names.iter().max().unwrap() + 1;
        let width =
            (ontology.signature.classes.len() + ontology.signature.object_properties.len() * size) * size;
        for bits in 0..1 << width {
            let model = Interpretation { ontology, size, names, bits };
            if ontology.told.iter().all(|&told| model.holds(told))
                && ontology.schema.iter().all(|a| model.satisfies(a))
            {
                any = true;
                questions.retain(|&question| model.holds(question));
            }
        }
    }
    any.then_some(questions)
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn entailment_is_truth_in_all_models(seed: u64) {
        let recipe = Recipe { classes: 2, roles: 2, individuals: 2, axioms: 4, assertions: 3, extras: false };
        let (recipe, members, namings): (_, _, &[&[usize]]) = match seed % 5 {
            0 => (Recipe { roles: 1, individuals: 3, ..recipe }, ":a :b :c", &[&[0, 0, 0], &[0, 0, 1], &[0, 1, 0], &[0, 1, 1], &[0, 1, 2]]),
            _ => (Recipe { classes: 3, ..recipe }, ":a :b", &[&[0, 0], &[0, 1]]),
        };
        let text = format!("{}\nSubClassOf(owl:Thing ObjectOneOf({members}))", Author::new(seed, recipe).knowledge_base());
        let (_, ontology) = load(&text);
        let mut questions = all_questions(&ontology);
        let expected = entailed(&ontology, questions.clone(), namings);
        let mut reasoner = reasoner(&ontology, &ontology.told);
        prop_assert_eq!(reasoner.is_consistent().unwrap(), expected.is_some(), "{}", text);
        questions.retain(|&question| {
            let goal = reasoner.goal_of(&ontology, question);
            reasoner.entails(goal).unwrap()
        });
        prop_assert!(expected.as_ref().is_none_or(|expected| *expected == questions), "{}\n{:?}\n{:?}", text, expected, questions);
    }
}
