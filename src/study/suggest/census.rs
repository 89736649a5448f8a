//! The instances of each class and the kinds of witness that they have, read off the entailed assertions.

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::deletion::{Dependency, Witness};
use crate::error::Result;
use crate::model::{Assertion, ClassId, Property, RangeId, Term};
use crate::study::types::Types;

#[derive(Default)]
pub(super) struct Census {
    /// No list is empty.
    members: FxHashMap<ClassId, Vec<Term>>,
    /// With each kind, whether some witness of it is not the individual itself.
    witnesses: FxHashMap<Term, FxHashMap<Witness, bool>>,
}

impl Census {
    pub fn new(entailed: &[Assertion], control: &Control) -> Result<Self> {
        let (types, mut census) = (Types::new(entailed), Self::default());
        for assertion in entailed {
            control.check()?;
            match *assertion {
                Assertion::Class(class, a) => census.members.entry(class).or_default().push(a),
                Assertion::Object(name, a, b) => {
                    for (from, inverse, to) in [(a, false, b), (b, true, a)] {
                        let own = census.witnesses.entry(from).or_default();
                        for class in types.of(to).chain([ClassId::THING]) {
                            *own.entry(Witness::Individual(Property { name, inverse }, class))
                                .or_default() |= a != b;
                        }
                    }
                }
                Assertion::Data(name, a, _) => {
                    census.witnesses.entry(a).or_default().insert(Witness::Value(name, RangeId::ANY), true);
                }
                _ => {}
            }
        }
        Ok(census)
    }

    fn find(&self, individual: Term, witness: Witness) -> Option<bool> {
        self.witnesses.get(&individual)?.get(&witness).copied()
    }

    /// What all instances of a class share, with named properties before inverses. A link from an
    /// individual to itself is no sign of dependence.
    pub fn patterns(&self, min_instances: usize) -> Vec<Dependency> {
        let mut found = Vec::new();
        for (&dependent, members) in self.members.iter().filter(|own| own.1.len() >= min_instances) {
            let kinds = self.witnesses.get(&members[0]).into_iter().flat_map(|own| own.keys().copied());
            let shared =
                kinds.filter(|&kind| members.iter().all(|&member| self.find(member, kind) == Some(true)));
            found.extend(shared.map(|witness| Dependency { dependent, witness, at_least: 1 }));
        }
        found.sort_unstable_by_key(|own| match own.witness {
            Witness::Individual(along, class) => (own.dependent, along.inverse, along.name, class),
            Witness::Value(along, _) => (own.dependent, false, along, ClassId::THING),
        });
        found
    }

    /// The instances of a dependency, and how many violate it. None where that takes the reasoner:
    /// to tell witnesses apart, to test a datatype, or to list `owl:Thing`.
    pub fn count(&self, Dependency { dependent, witness, at_least }: Dependency) -> Option<(usize, usize)> {
        let has_datatype = matches!(witness, Witness::Value(_, range) if range != RangeId::ANY);
        if at_least > 1 || has_datatype || dependent == ClassId::THING {
            return None;
        }
        let members = self.members.get(&dependent).map_or(&[][..], Vec::as_slice);
        Some((members.len(), members.iter().filter(|&&member| self.find(member, witness).is_none()).count()))
    }
}
