//! What a plan says of the knowledge base that it leaves, for a verification that does not rely on the search.

use rustc_hash::FxHashSet;

use super::holdings::Regrouping;
use super::metaproperties::{Dependency, Metaproperties};
use crate::model::{Assertion, AssertionId, Term};

#[derive(Debug, Clone, Default)]
pub(crate) struct Claims {
    /// These are stated no longer.
    pub removed: Vec<AssertionId>,
    /// These do not follow, unless from what is inserted.
    pub(super) targets: Vec<Assertion>,
    /// These are stated, and contradict no consistent set of the others.
    pub(super) inserted: Vec<AssertionId>,
    /// The same holds for these, which the plan states so as not to lose them, and no target follows from them.
    pub restated: Vec<AssertionId>,
    /// No conflict at all is left.
    pub(super) repairs: bool,
    pub(super) enforced: Metaproperties,
    pub(super) regrouping: Regrouping,
    /// These individuals violate no dependency, but for the ones that the plan leaves as they are.
    pub(super) touched: Vec<Term>,
    pub(super) excused: FxHashSet<(Dependency, Term)>,
    /// These have an owner.
    pub(super) owned: Vec<Term>,
    /// The assertions that bear on all this.
    pub(super) part: Vec<AssertionId>,
}
