//! Transitivity, chains and equality, which the cache does not store, against a closure that stores everything.

use std::collections::BTreeSet;

use fastrand::Rng;
use proptest::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reasoner;
use crate::model::vocab::{OWL_SAME_AS, RDF_TYPE};
use crate::model::{
    Argument, Assertion, AssertionId, Axiom, Characteristic, Class, ClassId, Ontology, Property, RuleAtom,
    Term,
};
use crate::reasoner::{Fact, Goal, ProofFact, Reasoner, Role, View};
use crate::testing::{all_assertions, load, seeded};

/// Horn axioms over the simple properties p and q and the others r, s and t, with many equalities.
fn knowledge_base(random: &mut Rng) -> String {
    let mut text = String::from("Declaration(Class(:A)) Declaration(Class(:B))");
    "pqrst".chars().for_each(|p| text += &format!(" Declaration(ObjectProperty(:{p}))"));
    let pick =
        |random: &mut Rng, names: &str| format!(":{}", char::from(random.choice(names.bytes()).unwrap()));
    let role = |random: &mut Rng, names: &str| match random.u8(..4) {
        0 => format!("ObjectInverseOf({})", pick(random, names)),
        _ => pick(random, names),
    };
    let (x, y, z) = ("Variable(:x)", "Variable(:y)", "Variable(:z)");
    for _ in 0..random.u8(1..8) {
        let level = random.usize(2..5);
        let (own, below) = (pick(random, &"pqrst"[level..=level]), &"pqrst"[..level]);
        let (lower, other, simple, any) =
            (role(random, below), role(random, below), role(random, "pq"), role(random, "pqrst"));
        let (class, a, b) = (pick(random, "AB"), pick(random, "abcdefg"), pick(random, "abcdefg"));
        let chain = |body: String| format!("SubObjectPropertyOf(ObjectPropertyChain({body}) {own})");
        text += "\n";
        text += &match random.u8(..22) {
            0..4 => format!("TransitiveObjectProperty({own})"),
            4 | 5 => format!("SymmetricObjectProperty({any})"),
            6..9 => format!("SubObjectPropertyOf({lower} {own})"),
            9 => chain(format!("{lower} {other}")),
            10 => chain(format!("{own} {lower}")),
            11 => chain(format!("{lower} {own}")),
            12 => format!("FunctionalObjectProperty({simple})"),
            13 => format!("HasKey({class} ({simple} {}) ())", role(random, "pq")),
            14 | 15 => format!("SubClassOf(ObjectSomeValuesFrom({any} :A) {class})"),
            16 => format!("SubClassOf(ObjectHasSelf({simple}) {class})"),
            17 => format!(
                "DLSafeRule(Body(ObjectPropertyAtom({any} {x} {y}) ObjectPropertyAtom({simple} {y} {z})) Head(ObjectPropertyAtom({own} {x} {z})))"
            ),
            18 => format!("DLSafeRule(Body(ObjectPropertyAtom({any} {x} {a})) Head(ClassAtom({class} {x})))"),
            19 | 20 => format!(
                "DLSafeRule(Body(ObjectPropertyAtom({any} {y} {z}) ObjectPropertyAtom({any} {x} {y})) Head(ObjectPropertyAtom({any} {x} {z})))"
            ),
            _ => format!(
                "DLSafeRule(Body(SameIndividualAtom({a} {b}) ClassAtom(:A {x})) Head(ClassAtom(:B {x})))"
            ),
        };
    }
    let equalities = random.u8(..4);
    for _ in 0..14 {
        let (a, b) = (pick(random, "abcdefg"), pick(random, "abcdefg"));
        text += &match random.u8(..10) {
            n if n < equalities && a != b => format!("\nSameIndividual({a} {b})"),
            8.. => format!("\nClassAssertion({} {a})", pick(random, "AB")),
            _ => format!("\nObjectPropertyAssertion({} {a} {b})", pick(random, "pqrst")),
        };
    }
    text
}

/// Every entailed assertion, with each equality in both orders and of each name with itself.
struct Closure<'a> {
    ontology: &'a Ontology,
    facts: FxHashSet<Assertion>,
}

impl Closure<'_> {
    fn of(ontology: &Ontology, told: impl Iterator<Item = AssertionId>) -> BTreeSet<Assertion> {
        let names = &ontology.signature.individuals;
        let told = told.map(|id| ontology.told[id as usize]);
        let mut closure =
            Closure { ontology, facts: told.chain(names.iter().map(|&a| Assertion::Same(a, a))).collect() };
        loop {
            let (known, mut new) = (closure.facts.len(), Vec::new());
            for (x, y) in names.iter().flat_map(|&x| names.iter().map(move |&y| (x, y))) {
                ontology.schema.iter().for_each(|axiom| new.extend(closure.conclusion(axiom, x, y)));
                if closure.facts.contains(&Assertion::Same(x, y)) {
                    new.extend(
                        closure
                            .facts
                            .iter()
                            .filter_map(|&fact| match fact {
                                Assertion::Class(class, a) if a == x => Some([Assertion::Class(class, y); 2]),
                                Assertion::Same(a, b) if a == x => {
                                    Some([Assertion::Same(y, b), Assertion::Same(b, y)])
                                }
                                Assertion::Object(p, a, b) => {
                                    let other = |name| if name == x { y } else { name };
                                    Some([
                                        Assertion::Object(p, other(a), b),
                                        Assertion::Object(p, a, other(b)),
                                    ])
                                }
                                _ => None,
                            })
                            .flatten(),
                    );
                }
            }
            closure.facts.extend(new);
            if closure.facts.len() == known {
                return closure
                    .facts
                    .into_iter()
                    .filter(|fact| !matches!(fact, Assertion::Same(a, b) if a >= b))
                    .collect();
            }
        }
    }

    fn related(&self, p: Property, x: Term, y: Term) -> bool {
        self.facts.contains(&Assertion::object(p, x, y))
    }

    fn some(&self, test: impl Fn(Term) -> bool) -> bool {
        self.ontology.signature.individuals.iter().any(|&z| test(z))
    }

    fn is_in(&self, class: ClassId, x: Term) -> bool {
        match *self.ontology.symbols.class(class) {
            Class::Some(p, filler) => self.some(|y| self.related(p, x, y) && self.is_in(filler, y)),
            Class::HasSelf(p) => self.related(p, x, x),
            _ => self.facts.contains(&Assertion::Class(class, x)),
        }
    }

    /// What an axiom gives about one pair. A rule's head has its first and last variables.
    fn conclusion(&self, axiom: &Axiom, x: Term, y: Term) -> Option<Assertion> {
        let joins = |p, q| self.some(|z| self.related(p, x, z) && self.related(q, z, y));
        let (holds, conclusion) = match *axiom {
            Axiom::SubClassOf(sub, sup) => (self.is_in(sub, x), Assertion::Class(sup, x)),
            Axiom::SubPropertyOf(ref body, sup) => (
                if let [p, q] = body[..] { joins(p, q) } else { self.related(body[0], x, y) },
                Assertion::object(sup, x, y),
            ),
            Axiom::Characteristic(Characteristic::Transitive, p) => (joins(p, p), Assertion::object(p, x, y)),
            Axiom::Characteristic(Characteristic::Symmetric, p) => {
                (self.related(p, y, x), Assertion::object(p, x, y))
            }
            Axiom::Characteristic(Characteristic::Functional, p) => {
                (joins(p.inverted(), p), Assertion::Same(x, y))
            }
            Axiom::HasKey(class, ref keys, _) => {
                let shares = keys.iter().all(|&p| joins(p, p.inverted()));
                (shares && self.is_in(class, x) && self.is_in(class, y), Assertion::Same(x, y))
            }
            Axiom::Rule(ref rule) => {
                let (mut edges, mut holds) = (Vec::new(), true);
                for atom in &rule.body {
                    match *atom {
                        RuleAtom::Object(p, _, Argument::Constant(a)) => holds &= self.related(p, x, a),
                        RuleAtom::Object(p, first, _) => {
                            edges.push((self.ontology.symbols.terms.text(variable(first)), p))
                        }
                        RuleAtom::Class(class, _) => holds &= self.is_in(class, x),
                        RuleAtom::Same(a, b) => {
                            holds &= self.facts.contains(&Assertion::Same(variable(a), variable(b)))
                        }
                        ref other => panic!("{other:?}"),
                    }
                }
                edges.sort_by_key(|edge| edge.0);
                match rule.head[0] {
                    RuleAtom::Class(class, _) => (holds, Assertion::Class(class, x)),
                    RuleAtom::Object(p, ..) => (joins(edges[0].1, edges[1].1), Assertion::object(p, x, y)),
                    ref other => panic!("{other:?}"),
                }
            }
            ref other => panic!("{other:?}"),
        };
        holds.then_some(conclusion)
    }
}

fn variable(argument: Argument) -> Term {
    let (Argument::Variable(term) | Argument::Constant(term)) = argument;
    term
}

/// The steps of a fact's whole proof graph.
fn proof_graph(reasoner: &Reasoner, root: ProofFact) -> FxHashMap<ProofFact, Vec<Vec<ProofFact>>> {
    let (mut graph, mut pending) = (FxHashMap::default(), vec![root]);
    while let Some(fact) = pending.pop() {
        graph.entry(fact).or_insert_with(|| {
            let mut steps = Vec::new();
            let mut visit = |premises: &[ProofFact]| {
                steps.push(premises.to_vec());
                true
            };
            reasoner.inferences(fact, &mut visit).unwrap();
            pending.extend(steps.iter().flatten());
            steps
        });
    }
    graph
}

fn derives(reasoner: &Reasoner, root: ProofFact, subset: &[AssertionId]) -> bool {
    let (graph, mut derived) = (proof_graph(reasoner, root), FxHashSet::default());
    loop {
        let known = derived.len();
        for (&fact, steps) in &graph {
            if reasoner.tellers(fact).any(|id| subset.contains(&id))
                || steps.iter().any(|step| step.iter().all(|premise| derived.contains(premise)))
            {
                derived.insert(fact);
            }
        }
        if derived.len() == known {
            return derived.contains(&root);
        }
    }
}

/// Searches that build on each other must agree with one walk for each individual.
fn check_shared_searches(warm: &mut Reasoner, ontology: &Ontology, random: &mut Rng, story: &str) {
    let mut nodes = warm.named_individuals();
    let class = ontology.symbols.find_class(ontology.signature.classes[0]).unwrap();
    let class = warm.concept(class).unwrap().atom;
    for (_, role) in warm.cache.program.roles.names() {
        random.shuffle(&mut nodes);
        let (mut seen, mut visited, mut walked) = (FxHashSet::default(), BTreeSet::new(), BTreeSet::new());
        for &node in &nodes {
            let others = Vec::from_iter(warm.cached_neighbours(role, node));
            let has_member = others.iter().any(|&other| warm.cache.facts.atom(class, other).is_some());
            assert_eq!(warm.has_cached_neighbour(role, node, Some(class)), has_member, "{story}");
            assert_eq!(warm.has_cached_neighbour(role, node, None), !others.is_empty(), "{story}");
            warm.visit_new_neighbours(role, node, |at| seen.insert(at), |other| _ = visited.insert(other));
            walked.extend(others);
            assert_eq!(visited, walked, "{story}");
        }
    }
}

/// Compares the lists, the single answers, the view, and the proofs within a random subset.
fn check(warm: &mut Reasoner, ontology: &mut Ontology, random: &mut Rng, text: &str) -> BTreeSet<Assertion> {
    let present = Vec::from_iter((0..ontology.told.len() as AssertionId).filter(|&id| warm.is_present(id)));
    let subset = Vec::from_iter(present.iter().copied().filter(|_| random.u8(..4) > 0));
    let (all, part) =
        (Closure::of(ontology, present.iter().copied()), Closure::of(ontology, subset.iter().copied()));
    let story = format!("{text}\n{present:?}\n{subset:?}");
    assert_eq!(BTreeSet::from_iter(warm.entailed(&mut ontology.symbols.terms).unwrap()), all, "{story}");
    // Many equal names under a key of two properties give proof graphs that take seconds each.
    let one_in = 16 + (warm.cache.facts.len() / 200).pow(2);
    for assertion in all_assertions(ontology) {
        let goal = warm.goal_of(ontology, assertion);
        assert_eq!(warm.cached(goal).is_some(), all.contains(&assertion), "{story}\n{assertion:?}");
        if let Some(Some(fact)) = warm.cached(goal).filter(|_| random.usize(..one_in) == 0) {
            assert_eq!(derives(warm, fact, &subset), part.contains(&assertion), "{story}\n{assertion:?}");
            assert!(derives(warm, fact, &warm.supporting_assertions(fact)), "{story}\n{assertion:?}");
        }
    }
    check_shared_searches(warm, ontology, random, &story);
    let triples = all.iter().flat_map(|&assertion| match assertion {
        Assertion::Class(class, a) => vec![[a, RDF_TYPE, ontology.symbols.class_name(class).unwrap()]],
        Assertion::Object(p, a, b) => vec![[a, p, b]],
        Assertion::Same(a, b) => vec![[a, OWL_SAME_AS, b], [b, OWL_SAME_AS, a]],
        other => panic!("{other:?}"),
    });
    let none = Default::default();
    let (triples, view) = (BTreeSet::from_iter(triples), View::new(warm, &ontology.symbols, &none));
    for (given, sample) in (0..8).filter_map(|given| Some((given, *random.choice(&triples)?))) {
        let pattern = [0, 1, 2].map(|place| Some(sample[place]).filter(|_| given >> place & 1 == 1));
        let fits =
            |triple: &&[Term; 3]| (0..3).all(|place| pattern[place].is_none_or(|term| term == triple[place]));
        let mut found = Vec::from_iter(view.matching(pattern));
        found.sort_unstable();
        assert_eq!(found, Vec::from_iter(triples.iter().filter(fits).copied()), "{story}\n{pattern:?}");
    }
    all
}

/// Whether the facts that came or went lead to both ends of an edge that did.
fn is_signalled(warm: &mut Reasoner, ontology: &Ontology, changed: &[Fact], assertion: Assertion) -> bool {
    let Goal::Edge(role, from, to) = warm.goal_of(ontology, assertion) else { return true };
    role == Role::SAME
        || [(role, from), (role.inverse(), to)].into_iter().all(|(role, node)| {
            let mut seen = FxHashSet::default();
            changed.iter().any(|&fact| {
                matches!(fact, Fact::Edge(own, a, b)
                    if (own == Role::SAME || warm.roles_through(own).any(|above| above == role.forward()))
                        && warm.individuals_through(role, (own, a, b), |root| seen.insert(root)).contains(&node))
            })
        })
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_random_walk_matches_the_stored_closure_at_every_step(seed: u64) {
        let random = &mut Rng::with_seed(seed);
        let text = knowledge_base(random);
        let (_, mut ontology) = load(&text);
        let mut warm = reasoner(&ontology, &ontology.told);
        let mut history = vec![(warm.checkpoint(), check(&mut warm, &mut ontology, random, &text))];
        for _ in 0..6 {
            let some = Vec::from_iter((0..random.u8(1..4)).map(|_| random.u32(..ontology.told.len() as u32)));
            let changed = match random.u8(..5) {
                0 => {
                    history.truncate(random.usize(1..=history.len()));
                    warm.roll_back(history[history.len() - 1].0);
                    Vec::new()
                }
                1 | 2 => warm.insert(&some).unwrap(),
                _ => warm.retract(&some).unwrap().into_iter().map(|loss| loss.fact).collect(),
            };
            let (now, changed) = (check(&mut warm, &mut ontology, random, &text), Vec::from_iter(changed.into_iter().map(|id| warm.fact(id))));
            for &assertion in now.symmetric_difference(&history[history.len() - 1].1) {
                prop_assert!(is_signalled(&mut warm, &ontology, &changed, assertion), "{}\n{:?}", text, assertion);
            }
            let (since, earlier) = &history[random.usize(..history.len())];
            prop_assert_eq!(warm.lost_since(*since, Vec::new()).unwrap(), Vec::from_iter(earlier.difference(&now).copied()), "{}", text);
            history.push((warm.checkpoint(), now));
        }
    }
}

/// The stored facts, the steps of the last assertion's proof graph, and what retracting the first assertion loses.
fn sizes(schema: &str, line: impl Fn(usize) -> String, count: usize) -> [usize; 3] {
    let text = format!(
        "{schema} {} ObjectPropertyAssertion(:asked :x0 :x{count})",
        String::from_iter((0..count).map(line))
    );
    let (_, ontology) = load(&text);
    let (&asked, told) = ontology.told.split_last().unwrap();
    let mut reasoner = reasoner(&ontology, told);
    let (stored, start, goal) =
        (reasoner.cache.facts.len(), reasoner.checkpoint(), reasoner.goal_of(&ontology, asked));
    let steps = proof_graph(&reasoner, reasoner.cached(goal).unwrap().unwrap()).values().map(Vec::len).sum();
    reasoner.retract(&[0]).unwrap();
    [stored, steps, reasoner.lost_since(start, Vec::new()).unwrap().len()]
}

#[test]
fn storage_and_proofs_are_linear_in_a_long_path() {
    let edge = |p: &str, i: usize| format!("ObjectPropertyAssertion(:{p} :x{i} :x{})\n", i + 1);
    let transitive = "TransitiveObjectProperty(:asked) SubObjectPropertyOf(:p :asked)";
    let looped = "ObjectPropertyAssertion(:asked :y :y) SameIndividual(:y :x0)";
    let serials = |i| {
        let serial = |x| format!("DataPropertyAssertion(:n :x{x} \"{i}\") ClassAssertion(:A :x{x})\n");
        serial(i) + &serial(i + 1)
    };
    let shared = |i| {
        format!("ObjectPropertyAssertion(:p :x{i} :v{i}) ObjectPropertyAssertion(:p :x{} :v{i})\n", i + 1)
    };
    let aliases = |i| format!("SameIndividual(:x{i} :x{}) ObjectPropertyAssertion(:p :x{i} :v{i})\n", i + 1);
    let shapes: [(String, &dyn Fn(usize) -> String); 7] = [
        (transitive.into(), &|i| edge("p", i)),
        (format!("{transitive} TransitiveObjectProperty(:p)"), &|i| edge("p", i)),
        (format!("{transitive} SymmetricObjectProperty(:asked)"), &|i| edge("p", i)),
        (
            "TransitiveObjectProperty(:p) SubObjectPropertyOf(ObjectPropertyChain(:p :p) :asked)".into(),
            &|i| edge("p", i),
        ),
        (looped.into(), &aliases),
        (format!("{looped} InverseFunctionalObjectProperty(:p)"), &shared),
        (format!("{looped} HasKey(:A () (:n))"), &serials),
    ];
    for (schema, line) in shapes {
        let (small, large) = (sizes(&schema, line, 100), sizes(&schema, line, 400));
        let compared = if schema.starts_with(looped) { 2 } else { 3 };
        assert!((0..compared).all(|i| large[i] < 5 * small[i]), "{schema}: {small:?} {large:?}");
    }
}
