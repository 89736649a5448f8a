//! Verifies an operation on the triples that it leaves, after they have been mapped to axioms again.

use rustc_hash::FxHashSet;

use super::deletions::show;
use crate::deletion::{Claims, fault};
use crate::document::{Change, Triple};
use crate::error::Result;
use crate::model::vocab::RDF_NIL;
use crate::model::{Assertion, AssertionId, Term};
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
        let (before, known) = (state.ontology.unstated.clone(), state.ontology.told.len());
        let read = state.apply_unchecked(&self.change)?;
        applied(&self.change);
        state.control.begin("verify");
        let (ontology, Claims { removed, restated, .. }) = (&state.ontology, &self.claims);
        // An assertion about a blank node or a list can come and go with the structure that it belongs to.
        let is_structure = |&term: &Term| ontology.symbols.terms.is_blank(term) || term == RDF_NIL;
        let ground_triple = |id: AssertionId| {
            single_triple(ontology.told[id as usize], &ontology.symbols)
                .filter(|triple| !triple.iter().any(is_structure))
        };
        let gone = ontology.unstated.difference(&before).map(|id| id as AssertionId);
        let mut unlisted = gone.filter(|id| removed.binary_search(id).is_err()).filter_map(ground_triple);
        if let Some(triple) =
            unlisted.find(|&triple| !self.named.contains(&triple) && !state.document.table().contains(triple))
        {
            return fault(&format!("{} would go, though no step removes it", show(ontology, triple)));
        }
        let added = FxHashSet::from_iter(self.change.added().iter().map(|quad| quad.triple));
        let restated = FxHashSet::from_iter(restated.iter().copied());
        let come = before.difference(&ontology.unstated).chain(known..ontology.told.len());
        // An `AllDifferent` that forgetting cuts down to two is schema no longer.
        let is_listed = |id: &AssertionId| {
            restated.contains(id) || matches!(ontology.told[*id as usize], Assertion::Different(..))
        };
        let unlisted = come.map(|id| id as AssertionId).filter(|id| !is_listed(id));
        if let Some(triple) = unlisted.filter_map(ground_triple).find(|triple| added.contains(triple)) {
            return fault(&format!("{} would come, though nothing inserts it", show(ontology, triple)));
        }
        state.engine.verify_afresh(ontology, &self.claims).map(|()| read)
    }
}
