//! A knowledge base as the layers above the documents see it.

use fixedbitset::FixedBitSet;

use super::{Assertion, Axiom, Symbols, Term};

/// A position in `Ontology::told`.
pub(crate) type AssertionId = u32;

#[derive(Debug, Clone, Default)]
pub(crate) struct Ontology {
    pub symbols: Symbols,
    /// What no plan changes.
    pub schema: Vec<Axiom>,
    /// Whoever changes `schema` changes this too, which tells a reasoner to start afresh.
    pub schema_version: u64,
    /// The main file's assertions in the order of the file, and then those added since. It only
    /// grows, so an id stays valid. It may hold an assertion twice, but at most one entry is stated.
    pub told: Vec<Assertion>,
    /// The entries of `told` that the knowledge base does not hold now.
    pub unstated: FixedBitSet,
    pub signature: Signature,
    /// From all files: labels, comments, and whatever has a `ua:` property.
    pub annotations: Vec<Annotation>,
    /// One sentence for each thing that could not be used. Any makes answers incomplete.
    pub gaps: Vec<String>,
}

impl Ontology {
    pub fn is_stated(&self, id: AssertionId) -> bool {
        !self.unstated.contains(id as usize)
    }

    pub fn set_stated(&mut self, id: AssertionId, stated: bool) {
        self.unstated.grow(self.told.len());
        self.unstated.set(id as usize, !stated);
    }

    /// The assertions that the knowledge base holds now.
    pub fn stated(&self) -> impl Iterator<Item = (AssertionId, Assertion)> + '_ {
        (0..).zip(self.told.iter().copied()).filter(|&(id, _)| self.is_stated(id))
    }
}

/// Every name that is declared or used, sorted by id, without OWL's top and bottom entities.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Signature {
    pub classes: Vec<Term>,
    pub object_properties: Vec<Term>,
    pub data_properties: Vec<Term>,
    /// Blank individuals too.
    pub individuals: Vec<Term>,
}

impl Signature {
    pub fn union(&self, other: &Self) -> Self {
        let merged = |a: &[Term], b: &[Term]| {
            let mut all = [a, b].concat();
            // This sort merges two sorted runs in linear time.
            all.sort();
            all.dedup();
            all
        };
        Self {
            classes: merged(&self.classes, &other.classes),
            object_properties: merged(&self.object_properties, &other.object_properties),
            data_properties: merged(&self.data_properties, &other.data_properties),
            individuals: merged(&self.individuals, &other.individuals),
        }
    }

    pub fn without_individuals(&self) -> Self {
        let Self { classes, object_properties, data_properties, .. } = self;
        let [classes, object_properties, data_properties] =
            [classes, object_properties, data_properties].map(Vec::clone);
        Self { classes, object_properties, data_properties, individuals: Vec::new() }
    }

    /// A signature with nothing but the individuals of some assertions.
    pub fn of_individuals(symbols: &Symbols, assertions: &[Assertion]) -> Self {
        let mut individuals = Vec::new();
        assertions
            .iter()
            .for_each(|assertion| assertion.individuals(symbols, &mut |term| individuals.push(term)));
        individuals.sort_unstable();
        individuals.dedup();
        Self { individuals, ..Self::default() }
    }
}

/// An annotation assertion. A triple with several reifications gives one of these for each,
/// and only a triple with none gives one without details.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Annotation {
    pub subject: Term,
    pub property: Term,
    pub value: Term,
    /// The annotations on the axiom, as properties and values.
    pub details: Vec<(Term, Term)>,
    /// The number of the file that holds it. The main file is 0.
    pub file: u32,
}
