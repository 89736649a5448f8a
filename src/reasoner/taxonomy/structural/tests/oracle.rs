//! Random terminologies against a naive tableau, which decides all of TF.

use proptest::prelude::*;

use super::*;
use crate::model::Term;
use crate::testing::seeded;

/// An expression, or with `false` its negation.
type Signed = (ClassId, bool);

/// A successor, or a demand for one.
#[derive(Clone)]
struct Node {
    roles: Vec<Term>,
    label: Vec<Signed>,
    /// The at-least restrictions that it serves. It can serve each only once.
    serves: Vec<Term>,
}

struct Tableau<'a>(&'a Ontology);

impl Tableau<'_> {
    fn roles_above(&self, role: Term) -> Vec<Term> {
        let parents = self.0.schema.iter().filter_map(|axiom| match axiom {
            Axiom::SubPropertyOf(sub, sup) if sub[0].name == role => Some(sup.name),
            _ => None,
        });
        parents.flat_map(|parent| self.roles_above(parent)).chain([role]).collect()
    }

    fn satisfiable(&self, mut pending: Vec<Signed>, mut label: Vec<Signed>) -> bool {
        while let Some((id, positive)) = pending.pop() {
            if label.contains(&(id, !positive))
                || id == if positive { ClassId::NOTHING } else { ClassId::THING }
            {
                return false;
            }
            label.push((id, positive));
            match self.0.symbols.class(id) {
                Class::And(parts) if positive => pending.extend(parts.iter().map(|&part| (part, true))),
                Class::And(parts) => {
                    let branch =
                        |&part| self.satisfiable([&pending[..], &[(part, false)]].concat(), label.clone());
                    return parts.iter().any(branch);
                }
                _ => pending.extend(self.0.schema.iter().filter_map(|axiom| match axiom {
                    Axiom::SubClassOf(sub, sup) if *sub == id && positive => Some((*sup, true)),
                    Axiom::EquivalentClasses(pair) if pair[0] == id => Some((pair[1], positive)),
                    _ => None,
                })),
            }
        }
        let mut demands: Vec<Node> = Vec::new();
        for &(id, positive) in &label {
            let (count, role, label) = match (self.0.symbols.class(id), positive) {
                (&Class::Min(n, role, _), true) => (n, role.name, None),
                (&Class::Max(n, role, _), false) => (n + 1, role.name, None),
                (&Class::Min(0, ..), false) => return false,
                (&Class::All(role, filler), false) => (1, role.name, Some((filler, false))),
                _ => continue,
            };
            let serves = Vec::from_iter(label.is_none().then_some(role));
            let known = demands.iter().filter(|node| label.is_none() && node.serves == serves).count();
            let node = Node { roles: self.roles_above(role), label: Vec::from_iter(label), serves };
            demands.extend(std::iter::repeat_n(node, (count as usize).saturating_sub(known)));
        }
        self.place(&demands, &[], &label)
    }

    /// Tries every way to meet the demands with new or shared successors.
    fn place(&self, demands: &[Node], nodes: &[Node], label: &[Signed]) -> bool {
        let Some((demand, rest)) = demands.split_first() else { return true };
        (0..=nodes.len()).rev().any(|i| {
            let mut nodes = nodes.to_vec();
            match nodes.get_mut(i) {
                None => nodes.push(demand.clone()),
                Some(node) if demand.serves.iter().any(|role| node.serves.contains(role)) => return false,
                Some(node) => {
                    node.roles.extend(&demand.roles);
                    node.label.extend(&demand.label);
                    node.serves.extend(&demand.serves);
                }
            }
            let fillers =
                |role: Property| nodes.iter().filter(|node| node.roles.contains(&role.name)).count() as u32;
            let mut inner = nodes[i].label.clone();
            for &(id, positive) in label {
                match (self.0.symbols.class(id), positive) {
                    (&Class::Max(n, role, _), true) if fillers(role) > n => return false,
                    (&Class::Min(n, role, _), false) if fillers(role) >= n => return false,
                    (&Class::All(role, filler), true) if nodes[i].roles.contains(&role.name) => {
                        inner.push((filler, true))
                    }
                    _ => {}
                }
            }
            self.satisfiable(inner, Vec::new()) && self.place(rest, &nodes, label)
        })
    }
}

const CLASSES: usize = 8;

/// An expression over the first `known` classes.
fn expressions(known: usize, negative: bool) -> BoxedStrategy<String> {
    let leaf = prop_oneof![
        12 => (0..known).prop_map(|i| format!("C{i}")),
        5 => ">=[0-2] [rrst]",
        4 => if negative { "<=[0-2] [rrst]" } else { ">=1 [rs]" },
        1 => if negative { "top|bottom" } else { "top" },
    ];
    let nested = leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("and {a} {b}")),
            ("[rst]", inner).prop_map(|(role, filler)| format!("all {role} {filler}")),
        ]
    });
    nested.boxed()
}

fn terminologies(roles: &'static str, negative: bool) -> impl Strategy<Value = String> {
    let axiom = |i| {
        ("=|=|<", expressions(i, negative)).prop_map(move |(sign, right)| format!("C{i} {sign} {right};"))
    };
    let axioms: Vec<_> = (1..CLASSES).map(axiom).collect();
    (roles, axioms).prop_map(|(roles, axioms)| format!("{roles} C0 < top; {}", axioms.concat()))
}

fn check(roles: &'static str, negative: bool, complete: bool) {
    proptest!(seeded(400), |(source in terminologies(roles, negative))| {
        let found = Classified::new(&source);
        prop_assert!(found.structure.complete || !complete);
        let agrees = |claim: bool, counterexample: Vec<Signed>| {
            let truth = || !Tableau(&found.ontology).satisfiable(counterexample, Vec::new());
            if claim || found.structure.complete { truth() == claim } else { true }
        };
        let symbols = &found.ontology.symbols;
        let classes = found.ontology.signature.classes.iter();
        let classes: Vec<_> =
            classes.map(|&name| (symbols.terms.text(name), symbols.find_class(name).unwrap())).collect();
        for (i, &(name, sub)) in classes.iter().enumerate() {
            prop_assert!(agrees(found.structure.unsatisfiable[i], vec![(sub, true)]), "USAT {}", name);
            prop_assert!(agrees(found.structure.tautological[i], vec![(sub, false)]), "TAUT {}", name);
            let above = found.above(name);
            for &(other, sup) in classes.iter().filter(|class| class.1 != sub) {
                let claim = above.contains(&other);
                prop_assert!(agrees(claim, vec![(sub, true), (sup, false)]), "{} < {}", name, other);
            }
        }
    });
}

const HIERARCHIES: &str = "role s r; (role t r;|role t s;|role s t;)?";

#[test]
fn exact_without_subroles() {
    check("", true, true);
}

#[test]
fn exact_without_at_most() {
    check(HIERARCHIES, false, true);
}

#[test]
fn sound_with_both() {
    check(HIERARCHIES, true, false);
}

#[test]
fn the_oracle_adds_up_disjoint_fillers() {
    let source = "P = and <=2 r and >=2 s and >=1 t and all s >=2 x all t <=1 x; role s r; role t r";
    for (source, satisfiable) in [(source, false), (&source.replace("<=1", "<=2"), true)] {
        let ontology = ontology(source);
        let class = ontology.symbols.find_class(ontology.signature.classes[0]).unwrap();
        assert_eq!(Tableau(&ontology).satisfiable(vec![(class, true)], Vec::new()), satisfiable);
    }
}
