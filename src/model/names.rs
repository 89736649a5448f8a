//! The names that an axiom uses.

use rustc_hash::FxHashSet;

use super::{Argument, Assertion, Axiom, Class, ClassId, Property, RuleAtom, Symbols, Term};

impl Axiom {
    /// Its classes, properties and individuals, sorted. Datatypes and literals are left out.
    pub fn names(&self, symbols: &Symbols) -> Vec<Term> {
        let Operands { properties: mut names, individuals, mut classes } = Operands::of(self, symbols);
        names.extend(individuals);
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

    /// Calls `visit` for each name that it uses as an individual.
    pub fn individuals(&self, symbols: &Symbols, visit: &mut impl FnMut(Term)) {
        let Operands { individuals, classes, .. } = Operands::of(self, symbols);
        individuals.into_iter().for_each(&mut *visit);
        classes.into_iter().for_each(|class| symbols.individuals_in(class, visit));
    }
}

/// What stands directly in an axiom.
#[derive(Default)]
struct Operands {
    properties: Vec<Term>,
    individuals: Vec<Term>,
    classes: Vec<ClassId>,
}

impl Operands {
    fn of(axiom: &Axiom, symbols: &Symbols) -> Self {
        let mut operands = Self::default();
        let Self { properties, individuals, classes } = &mut operands;
        let name = |property: &Property| property.name;
        match axiom {
            Axiom::SubClassOf(sub, sup) => classes.extend([sub, sup]),
            Axiom::EquivalentClasses(all) | Axiom::DisjointClasses(all) => classes.extend(all),
            Axiom::DisjointUnion(whole, parts) => classes.extend(parts.iter().chain([whole])),
            Axiom::SubPropertyOf(chain, sup) => properties.extend(chain.iter().chain([sup]).map(name)),
            Axiom::EquivalentProperties(all) | Axiom::DisjointProperties(all) => {
                properties.extend(all.iter().map(name))
            }
            Axiom::InverseProperties(p, q) => properties.extend([p.name, q.name]),
            Axiom::Domain(Property { name, .. }, class)
            | Axiom::Range(Property { name, .. }, class)
            | Axiom::DataDomain(name, class) => {
                properties.push(*name);
                classes.push(*class);
            }
            Axiom::Characteristic(_, Property { name, .. })
            | Axiom::DataRange(name, _)
            | Axiom::FunctionalData(name) => properties.push(*name),
            Axiom::SubDataPropertyOf(p, q) => properties.extend([p, q]),
            Axiom::EquivalentDataProperties(all) | Axiom::DisjointDataProperties(all) => {
                properties.extend(all)
            }
            Axiom::DatatypeDefinition(..) => {}
            Axiom::HasKey(class, objects, data) => {
                properties.extend(objects.iter().map(name).chain(data.iter().copied()));
                classes.push(*class);
            }
            Axiom::AllDifferent(all) => individuals.extend(all),
            Axiom::Assertion(assertion) => operands.add_assertion(*assertion),
            Axiom::Rule(rule) => {
                rule.body.iter().chain(&rule.head).for_each(|atom| operands.add_atom(atom, symbols))
            }
        }
        operands
    }

    fn add_assertion(&mut self, assertion: Assertion) {
        match assertion {
            Assertion::Class(class, a) => {
                self.classes.push(class);
                self.individuals.push(a);
            }
            Assertion::Object(p, a, b) | Assertion::NotObject(p, a, b) => {
                self.properties.push(p);
                self.individuals.extend([a, b]);
            }
            Assertion::Data(p, a, _) | Assertion::NotData(p, a, _) => {
                self.properties.push(p);
                self.individuals.push(a);
            }
            Assertion::Same(a, b) | Assertion::Different(a, b) => self.individuals.extend([a, b]),
        }
    }

    fn add_atom(&mut self, atom: &RuleAtom, symbols: &Symbols) {
        match *atom {
            RuleAtom::Class(class, _) => self.classes.push(class),
            RuleAtom::Object(Property { name, .. }, ..) | RuleAtom::Data(name, ..) => {
                self.properties.push(name)
            }
            _ => {}
        }
        self.individuals.extend(atom.arguments().into_iter().filter_map(|argument| match argument {
            Argument::Constant(term) if !symbols.terms.is_literal(term) => Some(term),
            _ => None,
        }));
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
