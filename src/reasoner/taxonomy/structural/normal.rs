//! Expanded normal forms, which decide TAUT and USAT (Defs. 15 to 18).

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Budget;
use super::roles::Role;
use super::terminology::{ConceptId, Conjunct, Terminology};
use crate::control::Control;
use crate::error::Result;

/// Equal forms share one id, so an expansion is a graph rather than a tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FormId(pub u32);

impl FormId {
    pub const TOP: Self = Self(0);
    pub const BOTTOM: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The actual restrictions on one role, with all that is inherited from other concepts and roles.
/// In a form, the filler is `BOTTOM` exactly when `max` is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub role: Role,
    pub min: u32,
    pub max: Option<u32>,
    pub filler: FormId,
}

impl Slot {
    fn free(role: Role) -> Self {
        Self { role, min: 0, max: None, filler: FormId::TOP }
    }
}

/// Sorted primitive concepts, and slots sorted by role.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Form<'a> {
    pub primitives: &'a [ConceptId],
    pub slots: &'a [Slot],
}

impl Form<'_> {
    pub fn slot(&self, role: Role) -> Slot {
        self.slots.binary_search_by_key(&role, |slot| slot.role).map_or(Slot::free(role), |i| self.slots[i])
    }
}

/// A conjunction that is not normal yet.
#[derive(Default)]
struct Draft {
    primitives: Vec<ConceptId>,
    slots: Vec<Slot>,
    bottom: bool,
}

impl Draft {
    fn clear(&mut self) {
        self.primitives.clear();
        self.slots.clear();
        self.bottom = false;
    }
}

/// Two or more sorted forms that restrict the same role.
type Fillers = SmallVec<[FormId; 4]>;

pub(super) struct NormalForms {
    primitives: Vec<ConceptId>,
    slots: Vec<Slot>,
    /// Where each form starts in `primitives` and `slots`, and where the last ends.
    bounds: Vec<(usize, usize)>,
    of_concept: Vec<FormId>,
    tautologies: Vec<bool>,
}

impl NormalForms {
    /// A concept that is not expanded yet, on a cycle or past the budget, counts as `TOP`. So each form
    /// subsumes its concept, and in the fragments it is equivalent.
    pub fn expand(terminology: &Terminology, budget: &mut Budget, control: &Control) -> Result<Self> {
        let count = terminology.concepts.len();
        let forms = Self {
            primitives: Vec::new(),
            slots: Vec::new(),
            bounds: vec![(0, 0); 3],
            of_concept: vec![FormId::TOP; count],
            tautologies: vec![false; count],
        };
        let mut expander =
            Expander { forms, table: HashTable::with_capacity(count), meets: FxHashMap::default(), budget };
        let (mut draft, mut scratch) = (Draft::default(), Draft::default());
        for &id in &terminology.order {
            control.check()?;
            let definition = terminology.concept(id).definition();
            let trivial = |conjunct| expander.forms.always_holds(conjunct);
            expander.forms.tautologies[id as usize] = definition.is_some_and(|all| all.iter().all(trivial));
            expander.unfold(terminology, id, &mut draft);
            expander.forms.of_concept[id as usize] = expander.normalise(&mut draft, &mut scratch);
        }
        Ok(expander.forms)
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn get(&self, id: FormId) -> Form<'_> {
        let (start, end) = (self.bounds[id.index()], self.bounds[id.index() + 1]);
        Form { primitives: &self.primitives[start.0..end.0], slots: &self.slots[start.1..end.1] }
    }

    /// USAT holds where this is `BOTTOM`.
    pub fn of(&self, concept: ConceptId) -> FormId {
        self.of_concept[concept as usize]
    }

    /// TAUT.
    pub fn is_tautology(&self, concept: ConceptId) -> bool {
        self.tautologies[concept as usize]
    }

    pub fn always_holds(&self, conjunct: &Conjunct) -> bool {
        conjunct.concept().is_some_and(|concept| self.is_tautology(concept))
    }
}

struct Expander<'a> {
    forms: NormalForms,
    /// Hashes are kept so that growing the table never reads the forms again.
    table: HashTable<(FormId, u64)>,
    meets: FxHashMap<Fillers, FormId>,
    budget: &'a mut Budget,
}

impl Expander<'_> {
    fn include(&mut self, id: FormId, draft: &mut Draft) {
        let form = self.forms.get(id);
        self.budget.spend(form.primitives.len() + form.slots.len() + 1);
        draft.bottom |= id == FormId::BOTTOM;
        if !self.budget.exhausted() {
            draft.primitives.extend(form.primitives);
            draft.slots.extend(form.slots);
        }
    }

    /// Restrictions are copied along the role hierarchy here, so that later each role stands alone.
    fn unfold(&mut self, terminology: &Terminology, id: ConceptId, draft: &mut Draft) {
        let (concept, roles) = (terminology.concept(id), &terminology.roles);
        draft.clear();
        draft.primitives.extend(concept.definition().is_none().then_some(id));
        for &conjunct in &concept.conjuncts {
            let (slot, roles) = match conjunct {
                Conjunct::Bottom => {
                    draft.bottom = true;
                    continue;
                }
                Conjunct::Atomic(parent) => {
                    self.include(self.forms.of(parent), draft);
                    continue;
                }
                _ if self.budget.exhausted() => continue,
                // s ⊑ r ⇒ ∀r.d ⊑ ∀s.d
                Conjunct::All(r, d) => (Slot { filler: self.forms.of(d), ..Slot::free(r) }, roles.below(r)),
                // s ⊑ r ⇒ ≤n r ⊑ ≤n s
                Conjunct::AtMost(n, r) => (Slot { max: Some(n), ..Slot::free(r) }, roles.below(r)),
                // r ⊑ s ⇒ ≥n r ⊑ ≥n s. The formula of Rule 19 has subroles here, which is unsound.
                Conjunct::AtLeast(n, r) => (Slot { min: n, ..Slot::free(r) }, roles.above(r)),
            };
            self.budget.spend(roles.len());
            draft.slots.extend(roles.into_iter().map(|role| Slot { role, ..slot }));
        }
    }

    /// Finds the meets of fillers that the draft needs first, innermost first.
    fn normalise(&mut self, draft: &mut Draft, scratch: &mut Draft) -> FormId {
        let mut wanted = Vec::new();
        loop {
            if let Some(form) = self.finish(draft, &mut wanted) {
                return form;
            }
            while let Some(fillers) = wanted.last().cloned() {
                if self.meets.contains_key(&fillers) {
                    wanted.pop();
                    continue;
                }
                scratch.clear();
                fillers.iter().for_each(|&filler| self.include(filler, scratch));
                if let Some(form) = self.finish(scratch, &mut wanted) {
                    self.meets.insert(fillers, form);
                }
            }
        }
    }

    /// The draft's form, or `None` after adding the meets that it lacks to `wanted`.
    fn finish(&mut self, draft: &mut Draft, wanted: &mut Vec<Fillers>) -> Option<FormId> {
        if draft.bottom {
            return Some(FormId::BOTTOM);
        }
        draft.slots.sort_unstable_by_key(|slot| (slot.role, slot.filler));
        let (start, waiting) = (self.forms.slots.len(), wanted.len());
        let mut clash = false;
        for group in draft.slots.chunk_by(|a, b| a.role == b.role) {
            let min = group.iter().map(|slot| slot.min).max().unwrap_or(0);
            let max = group.iter().filter_map(|slot| slot.max).min();
            // ≤0 r ≡ ∀r.⊥
            let filler = if max == Some(0) { FormId::BOTTOM } else { self.meet(group, wanted) };
            let max = if filler == FormId::BOTTOM { Some(0) } else { max };
            clash |= max.is_some_and(|max| min > max);
            let slot = Slot { role: group[0].role, min, max, filler };
            self.forms.slots.extend((slot != Slot::free(slot.role)).then_some(slot));
        }
        if clash || wanted.len() > waiting {
            self.forms.slots.truncate(start);
            wanted.truncate(if clash { waiting } else { wanted.len() });
            return clash.then_some(FormId::BOTTOM);
        }
        draft.primitives.sort_unstable();
        draft.primitives.dedup();
        Some(self.intern(&draft.primitives, start))
    }

    /// The meet of the slots' fillers. One that is not known yet is added to `wanted`.
    fn meet(&self, group: &[Slot], wanted: &mut Vec<Fillers>) -> FormId {
        let mut fillers: Fillers =
            group.iter().map(|slot| slot.filler).filter(|&f| f != FormId::TOP).collect();
        fillers.dedup();
        match fillers[..] {
            [] => FormId::TOP,
            [only] => only,
            _ => self.meets.get(&fillers).copied().unwrap_or_else(|| {
                wanted.push(fillers);
                FormId::TOP
            }),
        }
    }

    /// The form with these primitives and the slots from `start` on.
    fn intern(&mut self, primitives: &[ConceptId], start: usize) -> FormId {
        let forms = &mut self.forms;
        let form = Form { primitives, slots: &forms.slots[start..] };
        if form == forms.get(FormId::TOP) {
            return FormId::TOP;
        }
        let hash = FxBuildHasher.hash_one(form);
        if let Some(&(known, _)) =
            self.table.find(hash, |&(id, other)| other == hash && forms.get(id) == form)
        {
            forms.slots.truncate(start);
            return known;
        }
        let id = FormId(forms.len() as u32);
        forms.primitives.extend(primitives);
        forms.bounds.push((forms.primitives.len(), forms.slots.len()));
        self.table.insert_unique(hash, (id, hash), |entry| entry.1);
        id
    }
}
