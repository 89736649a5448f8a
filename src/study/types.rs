//! The entailed assertions, arranged by individual.

use rustc_hash::FxHashMap;

use crate::model::{Assertion, ClassId, Term};

/// The named classes of each individual.
pub(super) struct Types(FxHashMap<Term, Vec<ClassId>>);

impl Types {
    pub fn new(entailed: &[Assertion]) -> Self {
        let mut types: FxHashMap<Term, Vec<ClassId>> = FxHashMap::default();
        for assertion in entailed {
            if let Assertion::Class(class, individual) = *assertion {
                types.entry(individual).or_default().push(class);
            }
        }
        Self(types)
    }

    pub fn of(&self, individual: Term) -> impl Iterator<Item = ClassId> + '_ {
        self.0.get(&individual).into_iter().flatten().copied()
    }
}
