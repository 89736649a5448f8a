//! What queries and updates need of an engine.

use super::Engine;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::Ontology;
use crate::reasoner::Reasoner;

impl Engine {
    /// An engine with the same settings, for another ontology.
    pub fn cold(&self) -> Self {
        Self::new(self.settings, self.control.clone())
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    /// The warm reasoner, to look up what is entailed.
    pub fn consistent_reasoner(&mut self, ontology: &Ontology) -> Result<&mut Reasoner> {
        let reasoner = &mut self.warm_up(ontology, &[])?.0.reasoner;
        if !reasoner.is_consistent()? {
            return Err(Error::Input(
                "the knowledge base is inconsistent, so every pattern would match; \
                 `check` shows why, and --told matches only what is stated"
                    .into(),
            ));
        }
        Ok(reasoner)
    }
}
