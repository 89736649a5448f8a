//! Structural classification, after Koehler, Stoffel and Hendler (1996).
//!
//! Normal forms decide TAUT and USAT and hold the actual restrictions on each role. Then the
//! subsumptions are generated from the folded definitions, and no pair of classes is ever tested
//! without a reason. Rule and definition numbers are the paper's.

mod normal;
mod predecessors;
mod roles;
mod successors;
mod terminology;

use crate::control::Control;
use crate::error::Result;
use crate::reasoner::Input;
use normal::{FormId, NormalForms};
use terminology::Terminology;

/// What the structure of the schema implies. Classes are positions in `Signature::classes`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Structure {
    /// Edges whose transitive closure is the subsumption found, with equivalences as cycles. They leave
    /// out what follows from a class being unsatisfiable or tautological.
    pub subsumers: Vec<Vec<u32>>,
    pub unsatisfiable: Vec<bool>,
    pub tautological: Vec<bool>,
    /// Whether the ontology is consistent and nothing else follows from it.
    pub complete: bool,
}

/// The entries that one phase may still make. Normal forms can be exponentially large, and successor
/// sets quadratically. Running out loses completeness, never soundness.
struct Budget(Option<usize>);

impl Budget {
    fn new(terminology: &Terminology) -> Self {
        // Outside the fragments a complete search follows anyway, so less effort pays.
        let (base, each) = if terminology.in_fragment { (4_000_000, 400) } else { (50_000, 40) };
        Self(Some(base + each * terminology.concepts.len()))
    }

    fn spend(&mut self, entries: usize) {
        self.0 = self.0.and_then(|left| left.checked_sub(entries));
    }

    fn exhausted(&self) -> bool {
        self.0.is_none()
    }
}

pub(crate) fn classify(input: &Input<'_>, control: &Control) -> Result<Structure> {
    let terminology = Terminology::read(input);
    let (mut expansion, mut generation) = (Budget::new(&terminology), Budget::new(&terminology));
    let forms = NormalForms::expand(&terminology, &mut expansion, control)?;
    let successors = successors::generate(&terminology, &forms, &mut generation, control)?;
    let concepts = || terminology.concept_of_class.iter().copied();
    Ok(Structure {
        subsumers: predecessors::generate(&terminology, &forms, &successors),
        unsatisfiable: concepts().map(|concept| forms.of(concept) == FormId::BOTTOM).collect(),
        tautological: concepts().map(|concept| forms.is_tautology(concept)).collect(),
        complete: terminology.in_fragment && !expansion.exhausted() && !generation.exhausted(),
    })
}

#[cfg(test)]
mod tests;
