mod examples;
mod oracle;

use super::{Structure, classify};
use crate::control::Control;
use crate::model::{Axiom, Class, ClassId, Ontology, Property, TermRef};
use crate::reasoner::{Input, Settings};

/// Reads axioms such as `A = and B all r >=2 s; B < top; role r s`, with operators in prefix order.
fn ontology(source: &str) -> Ontology {
    let mut ontology = Ontology::default();
    for statement in source.split(';').filter(|statement| !statement.trim().is_empty()) {
        let mut words = statement.split_whitespace().peekable();
        let axiom = if words.next_if_eq(&"role").is_some() {
            Axiom::SubPropertyOf(vec![role(&mut ontology, &mut words)], role(&mut ontology, &mut words))
        } else {
            let (left, sign) = (class(&mut ontology, &mut words), words.next());
            let right = class(&mut ontology, &mut words);
            if sign == Some("=") {
                Axiom::EquivalentClasses(vec![left, right])
            } else {
                Axiom::SubClassOf(left, right)
            }
        };
        assert_eq!(words.next(), None, "{statement}");
        ontology.schema.push(axiom);
    }
    ontology.signature.classes.sort();
    ontology.signature.classes.dedup();
    ontology
}

fn role<'a>(ontology: &mut Ontology, words: &mut impl Iterator<Item = &'a str>) -> Property {
    let word = words.next().unwrap();
    Property { name: ontology.symbols.terms.iri(word.trim_end_matches('-')), inverse: word.ends_with('-') }
}

fn class<'a>(ontology: &mut Ontology, words: &mut impl Iterator<Item = &'a str>) -> ClassId {
    let word = words.next().unwrap();
    let class = match (word, word.split_once('=').map(|(sign, n)| (sign, n.parse().unwrap()))) {
        ("top", _) => return ClassId::THING,
        ("bottom", _) => return ClassId::NOTHING,
        ("and", _) => Class::And(vec![class(ontology, words), class(ontology, words)]),
        ("all", _) => Class::All(role(ontology, words), class(ontology, words)),
        ("some", _) => Class::Some(role(ontology, words), class(ontology, words)),
        (_, Some((">", n))) => Class::Min(n, role(ontology, words), ClassId::THING),
        (_, Some(("<", n))) => Class::Max(n, role(ontology, words), ClassId::THING),
        (_, Some((_, n))) => Class::Exactly(n, role(ontology, words), ClassId::THING),
        _ => {
            let name = ontology.symbols.terms.iri(word);
            ontology.signature.classes.push(name);
            Class::Named(name)
        }
    };
    ontology.symbols.intern_class(class)
}

struct Classified {
    ontology: Ontology,
    structure: Structure,
}

impl Classified {
    fn new(source: &str) -> Self {
        Self::of(ontology(source))
    }

    fn of(ontology: Ontology) -> Self {
        let structure = classify(&Input::new(&ontology, Settings::default()), &Control::default()).unwrap();
        Self { ontology, structure }
    }

    fn position(&self, name: &str) -> usize {
        let term = self.ontology.symbols.terms.find(TermRef::Iri(name)).unwrap();
        self.ontology.signature.classes.binary_search(&term).unwrap()
    }

    fn unsatisfiable(&self, name: &str) -> bool {
        self.structure.unsatisfiable[self.position(name)]
    }

    /// The names of the other classes that subsume this one, sorted.
    fn above(&self, name: &str) -> Vec<&str> {
        let mut reached = vec![self.unsatisfiable(name); self.structure.subsumers.len()];
        let mut pending = vec![self.position(name)];
        while let Some(class) = pending.pop() {
            let parents = self.structure.subsumers[class].iter().map(|&parent| parent as usize);
            pending.extend(parents.filter(|&parent| !std::mem::replace(&mut reached[parent], true)));
        }
        let found = (0..reached.len()).filter(|&class| reached[class] || self.structure.tautological[class]);
        let mut names: Vec<_> = found
            .map(|class| self.ontology.symbols.terms.text(self.ontology.signature.classes[class]))
            .collect();
        names.retain(|&other| other != name);
        names.sort_unstable();
        names
    }
}
