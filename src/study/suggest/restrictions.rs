//! Dependencies in the shape of a class's existential and cardinality restrictions.

use indexmap::{IndexMap, IndexSet};

use crate::deletion::{Dependency, Witness};
use crate::model::{Axiom, Class, ClassId, DataRange, Ontology, RangeId, Symbols, Term};

/// Each with the positions of the axioms that have it.
pub(super) fn find(ontology: &mut Ontology) -> IndexMap<Dependency, Vec<usize>> {
    let Ontology { schema, symbols, signature, .. } = ontology;
    let mut found: IndexMap<Dependency, Vec<usize>> = IndexMap::new();
    for (position, axiom) in schema.iter().enumerate() {
        let (subclasses, superclasses) = match axiom {
            Axiom::SubClassOf(sub, sup) => (std::slice::from_ref(sub), std::slice::from_ref(sup)),
            Axiom::EquivalentClasses(all) => (&all[..], &all[..]),
            _ => continue,
        };
        let mut needs: IndexSet<_> =
            conjuncts(symbols, superclasses).into_iter().flat_map(|part| needs(symbols, part)).collect();
        // The signature lacks the top and bottom properties, along which nothing can depend.
        needs.retain(|(witness, _)| match witness {
            Witness::Individual(along, _) => signature.object_properties.binary_search(&along.name).is_ok(),
            Witness::Value(along, _) => signature.data_properties.binary_search(along).is_ok(),
        });
        for &dependent in subclasses.iter().filter(|&&class| symbols.class_name(class).is_some()) {
            for &(witness, at_least) in &needs {
                found.entry(Dependency { dependent, witness, at_least }).or_default().push(position);
            }
        }
    }
    found
}

/// The operands of nested intersections.
fn conjuncts(symbols: &Symbols, classes: &[ClassId]) -> Vec<ClassId> {
    let (mut seen, mut conjuncts) = (IndexSet::<_>::from_iter(classes.iter().copied()), Vec::new());
    let mut next = 0;
    while let Some(&class) = seen.get_index(next) {
        match symbols.class(class) {
            Class::And(parts) => seen.extend(parts),
            _ => conjuncts.push(class),
        }
        next += 1;
    }
    conjuncts
}

/// A witness must have a name, so a complex filler is widened to the named classes that it implies.
fn needs(symbols: &mut Symbols, restriction: ClassId) -> Vec<(Witness, u32)> {
    let (along, filler, count) = match *symbols.class(restriction) {
        Class::Some(along, filler) => (along, filler, 1),
        Class::HasValue(along, _) => (along, ClassId::THING, 1),
        Class::Min(count @ 1.., along, filler) | Class::Exactly(count @ 1.., along, filler) => {
            (along, filler, count)
        }
        Class::DataSome(along, range) => return vec![(value(symbols, along, range), 1)],
        Class::DataHasValue(along, _) => return vec![(Witness::Value(along, RangeId::ANY), 1)],
        Class::DataMin(count @ 1.., along, range) | Class::DataExactly(count @ 1.., along, range) => {
            return vec![(value(symbols, along, range), count)];
        }
        _ => return Vec::new(),
    };
    let mut classes = conjuncts(symbols, &[filler]);
    classes.retain(|&class| symbols.class_name(class).is_some());
    if classes.is_empty() {
        classes.push(ClassId::THING);
    }
    classes.into_iter().map(|class| (Witness::Individual(along, class), count)).collect()
}

fn value(symbols: &mut Symbols, along: Term, range: RangeId) -> Witness {
    let datatype = match *symbols.range(range) {
        DataRange::Datatype(name) | DataRange::Restriction(name, _) => {
            symbols.intern_range(DataRange::Datatype(name))
        }
        _ => RangeId::ANY,
    };
    Witness::Value(along, datatype)
}
