//! What keeps an answer from being complete.

use super::state::State;
use crate::error::{Error, Result};

impl State {
    /// What makes the latest answer incomplete, beginning with `Ontology::gaps`.
    /// `is_exhaustive` is false if a limit cut that answer short.
    pub fn gaps(&mut self, is_exhaustive: bool) -> Result<Vec<String>> {
        let (names, engine, ..) = self.named_parts();
        let mut gaps = names.gaps(&engine.gaps());
        gaps.extend((!is_exhaustive).then(|| "a limit cut the list of justifications short".into()));
        self.unless_strict(gaps)
    }

    pub fn unless_strict(&self, gaps: Vec<String>) -> Result<Vec<String>> {
        match &gaps[..] {
            [only] if self.options.strict => Err(Error::Incomplete(only.clone())),
            [first, rest @ ..] if self.options.strict => {
                Err(Error::Incomplete(format!("{first} (and {} more)", rest.len())))
            }
            _ => Ok(gaps),
        }
    }
}
