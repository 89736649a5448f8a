//! What would still hold after a removal.

use rustc_hash::FxHashSet;

use super::Engine;
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Ontology};

impl Engine {
    /// Those of the questions that are entailed without the removed assertions. It changes nothing.
    pub fn holding_without(
        &mut self,
        ontology: &Ontology,
        removed: &[AssertionId],
        questions: &[Assertion],
    ) -> Result<FxHashSet<Assertion>> {
        let (warm, goals) = self.warm_up(ontology, questions)?;
        warm.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            let mut holding = FxHashSet::default();
            for (goal, question) in goals {
                holding.extend(reasoner.entails(goal)?.then_some(question));
            }
            Ok(holding)
        })
    }
}
