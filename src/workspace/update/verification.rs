//! Verifies an operation on the triples that it leaves, after they have been mapped to axioms again.

use rustc_hash::FxHashSet;

use super::deletions::show;
use crate::deletion::{Claims, fault};
use crate::document::{Change, Triple};
use crate::error::Result;
use crate::model::AssertionId;
use crate::workspace::delete::single_triple;
use crate::workspace::state::State;

/// The rest of an operation's change, which the state does not have yet, and what the plan says of its result.
#[derive(Default)]
pub(super) struct Unverified {
    pub change: Change,
    pub claims: Claims,
    /// The triples that the request itself deletes, as plain SPARQL would.
    pub named: FxHashSet<Triple>,
}

impl Unverified {
    /// Makes the change in the state, and has `applied` note that. The inner error is for a change that leaves a
    /// metaproperty malformed.
    pub fn apply(&self, state: &mut State, applied: impl FnOnce(&Change)) -> Result<Result<()>> {
        let before = state.ontology.unstated.clone();
        let read = state.apply_unchecked(&self.change)?;
        applied(&self.change);
        state.control.begin("verify");
        let (ontology, planned) = (&state.ontology, &self.claims.removed);
        let gone = ontology.unstated.difference(&before).map(|id| id as AssertionId);
        // An assertion about a blank node can go with the structure that it belongs to.
        let is_unplanned = |triple: &Triple| {
            !triple.iter().any(|&term| ontology.symbols.terms.is_blank(term))
                && !self.named.contains(triple)
                && !state.document.table().contains(*triple)
        };
        let unlisted = gone.filter(|id| planned.binary_search(id).is_err());
        let triples = unlisted.filter_map(|id| single_triple(ontology.told[id as usize], &ontology.symbols));
        if let Some(triple) = triples.into_iter().find(is_unplanned) {
            return fault(&format!("{} would go, though no step removes it", show(ontology, triple)));
        }
        state.engine.verify_afresh(ontology, &self.claims).map(|()| read)
    }
}
