//! What a request makes of single assertions: which are rigid or protected, and what forgetting takes.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Request;
use super::mentions::Mentions;
use super::planner::Planner;
use crate::control::Control;
use crate::justify::{Cost, Set};
use crate::model::{Assertion, AssertionId, ClassId, Ontology, Term};
use crate::reasoner::Reasoner;

/// The part of a planner that threads can share.
#[derive(Clone, Copy)]
pub(super) struct Policy<'a> {
    pub request: &'a Request,
    pub control: &'a Control,
    ontology: &'a Ontology,
    reasoner: &'a Reasoner,
    mentions: &'a OnceLock<Mentions>,
    rigid: &'a FxHashSet<ClassId>,
    protected: &'a FxHashSet<AssertionId>,
    inserted: &'a FxHashSet<AssertionId>,
    pins: &'a FxHashMap<Vec<Set>, usize>,
}

impl<'a> Policy<'a> {
    pub fn is_rigid(&self, id: AssertionId) -> bool {
        matches!(self.ontology.told[id as usize], Assertion::Class(class, _) if self.rigid.contains(&class))
    }

    pub fn cost(&self, removed: &[AssertionId]) -> Cost {
        Cost::of(removed, |id| self.is_rigid(id))
    }

    /// The individual that is forgotten if the assertion is removed.
    pub fn forgets(&self, id: AssertionId) -> Option<Term> {
        let Assertion::Class(class, individual) = self.ontology.told[id as usize] else { return None };
        (self.request.operator.forgets() && self.rigid.contains(&class)).then_some(individual)
    }

    pub fn has_protected(&self) -> bool {
        !self.protected.is_empty()
    }

    pub fn is_protected(&self, id: AssertionId) -> bool {
        self.protected.contains(&id)
    }

    pub fn pinned(&self, options: &[Set]) -> Option<usize> {
        self.pins.get(options).copied()
    }

    /// What forgetting an individual would remove now.
    pub fn mentioning(self, individual: Term) -> impl Iterator<Item = AssertionId> + 'a {
        let all = self.mentions.get_or_init(|| Mentions::new(self.ontology)).of(individual);
        all.iter().copied().filter(move |id| self.reasoner.is_present(*id) && !self.inserted.contains(id))
    }

    /// `Del ∪ RigidDel` of Def. 7.
    pub fn widened(&self, deletion: &Set) -> Set {
        let mut widened = deletion.clone();
        for individual in deletion.iter().filter_map(|&id| self.forgets(id)) {
            widened.extend(self.mentioning(individual));
        }
        widened.sort_unstable();
        widened.dedup();
        widened
    }
}

impl Planner<'_> {
    pub(super) fn policy(&self) -> Policy<'_> {
        let Self { request, control, ontology, reasoner, mentions, rigid, protected, inserted, pins, .. } =
            self;
        Policy { request, control, ontology, reasoner, mentions, rigid, protected, inserted, pins }
    }
}
