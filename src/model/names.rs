//! The names that an axiom uses.

use rustc_hash::FxHashSet;

use super::{Argument, Assertion, Axiom, Class, ClassId, Property, RuleAtom, Symbols, Term};

impl Axiom {
    /// Its classes, properties and individuals, sorted. Datatypes and literals are left out.
    pub fn names(&self, symbols: &Symbols) -> Vec<Term> {
        let name = |property: &Property| property.name;
        let (mut names, mut classes): (Vec<Term>, Vec<ClassId>) = match self {
            Self::SubClassOf(sub, sup) => (Vec::new(), vec![*sub, *sup]),
            Self::EquivalentClasses(all) | Self::DisjointClasses(all) => (Vec::new(), all.clone()),
            Self::DisjointUnion(whole, parts) => (Vec::new(), [parts, &[*whole][..]].concat()),
            Self::SubPropertyOf(chain, sup) => (chain.iter().chain([sup]).map(name).collect(), Vec::new()),
            Self::EquivalentProperties(all) | Self::DisjointProperties(all) => {
                (all.iter().map(name).collect(), Vec::new())
            }
            Self::InverseProperties(p, q) => (vec![p.name, q.name], Vec::new()),
            Self::Domain(p, class) | Self::Range(p, class) => (vec![p.name], vec![*class]),
            Self::Characteristic(_, p) => (vec![p.name], Vec::new()),
            Self::SubDataPropertyOf(p, q) => (vec![*p, *q], Vec::new()),
            Self::EquivalentDataProperties(all)
            | Self::DisjointDataProperties(all)
            | Self::AllDifferent(all) => (all.clone(), Vec::new()),
            Self::DataDomain(p, class) | Self::Assertion(Assertion::Class(class, p)) => {
                (vec![*p], vec![*class])
            }
            Self::DataRange(p, _) | Self::FunctionalData(p) => (vec![*p], Vec::new()),
            Self::DatatypeDefinition(..) => (Vec::new(), Vec::new()),
            Self::HasKey(class, objects, data) => {
                (objects.iter().map(name).chain(data.iter().copied()).collect(), vec![*class])
            }
            Self::Assertion(Assertion::Object(p, a, b) | Assertion::NotObject(p, a, b)) => {
                (vec![*p, *a, *b], Vec::new())
            }
            Self::Assertion(
                Assertion::Data(a, b, _)
                | Assertion::NotData(a, b, _)
                | Assertion::Same(a, b)
                | Assertion::Different(a, b),
            ) => (vec![*a, *b], Vec::new()),
            Self::Rule(rule) => rule_names(rule.body.iter().chain(&rule.head), symbols),
        };
        let mut seen = FxHashSet::from_iter([ClassId::THING, ClassId::NOTHING]);
        while let Some(id) = classes.pop() {
            if seen.insert(id) {
                classes.extend(symbols.class(id).parts());
                class_names(symbols.class(id), &mut names);
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }
}

fn class_names(class: &Class, names: &mut Vec<Term>) {
    match class {
        Class::And(_) | Class::Or(_) | Class::Not(_) => {}
        Class::OneOf(members) => names.extend(members),
        Class::HasValue(p, value) => names.extend([p.name, *value]),
        Class::Some(p, _) | Class::All(p, _) | Class::HasSelf(p) => names.push(p.name),
        Class::Min(_, p, _) | Class::Max(_, p, _) | Class::Exactly(_, p, _) => names.push(p.name),
        Class::Named(p) | Class::DataSome(p, _) | Class::DataAll(p, _) | Class::DataHasValue(p, _) => {
            names.push(*p)
        }
        Class::DataMin(_, p, _) | Class::DataMax(_, p, _) | Class::DataExactly(_, p, _) => names.push(*p),
    }
}

fn rule_names<'a>(atoms: impl Iterator<Item = &'a RuleAtom>, symbols: &Symbols) -> (Vec<Term>, Vec<ClassId>) {
    let (mut names, mut classes) = (Vec::new(), Vec::new());
    for atom in atoms {
        let arguments = match atom {
            RuleAtom::Class(class, x) => {
                classes.push(*class);
                [x, x]
            }
            RuleAtom::Object(Property { name, .. }, x, y) | RuleAtom::Data(name, x, y) => {
                names.push(*name);
                [x, y]
            }
            RuleAtom::Same(x, y) | RuleAtom::Different(x, y) => [x, y],
            RuleAtom::Range(..) | RuleAtom::Builtin(..) => continue,
        };
        names.extend(arguments.into_iter().filter_map(|argument| match *argument {
            Argument::Constant(term) if !symbols.terms.is_literal(term) => Some(term),
            _ => None,
        }));
    }
    (names, classes)
}
