//! Successor generation (Sect. 4.2): the forms below each defined concept.
//!
//! The conjunct with the fewest successors proposes candidates, and the others filter them, which
//! intersects the sets as Rule 11 asks without building the large ones.

use rayon::prelude::*;

use super::Budget;
use super::normal::{FormId, NormalForms};
use super::roles::Role;
use super::terminology::{ConceptId, Conjunct, Terminology};
use crate::control::Control;
use crate::error::Result;

/// How many definitions run between looks at the budget. It is fixed, so that results do not depend
/// on the number of threads.
const BATCH: usize = 512;

/// For each concept that is a defined class or part of a definition, the sorted forms that it
/// subsumes. `BOTTOM` is never listed, and a tautology lists nothing.
pub(super) fn generate(
    terminology: &Terminology,
    forms: &NormalForms,
    budget: &mut Budget,
    control: &Control,
) -> Result<Vec<Vec<FormId>>> {
    let (levels, used) = schedule(terminology);
    if levels.is_empty() {
        return Ok(vec![Vec::new(); used.len()]);
    }
    let mut generator = Generator::new(terminology, forms, &used);
    for batch in levels.iter().flat_map(|level| level.chunks(BATCH)) {
        control.check()?;
        if budget.exhausted() {
            break;
        }
        let below =
            |&id: &ConceptId| generator.below(terminology.concept(id).definition().unwrap_or_default());
        let found: Vec<_> = batch.par_iter().with_min_len(64).map(below).collect();
        for (&id, successors) in batch.iter().zip(found) {
            budget.spend(successors.len());
            generator.successors[id as usize] = successors;
        }
    }
    Ok(generator.successors)
}

/// The definitions to work on, in levels that need only earlier ones, and all concepts that they use.
fn schedule(terminology: &Terminology) -> (Vec<Vec<ConceptId>>, Vec<bool>) {
    let definitions =
        terminology.order.iter().filter_map(|&id| Some((id, terminology.concept(id).definition()?)));
    let mut used = vec![false; terminology.concepts.len()];
    for (id, definition) in definitions.clone().rev() {
        used[id as usize] |= terminology.is_class(id);
        if used[id as usize] {
            definition.iter().filter_map(Conjunct::concept).for_each(|part| used[part as usize] = true);
        }
    }
    let (mut levels, mut ready_at) = (Vec::new(), vec![0; used.len()]);
    for (id, definition) in definitions.filter(|&(id, _)| used[id as usize]) {
        let parts = definition.iter().filter_map(Conjunct::concept);
        let level = parts.map(|part| ready_at[part as usize]).max().unwrap_or(0);
        ready_at[id as usize] = level + 1;
        levels.resize_with(levels.len().max(level + 1), Vec::new);
        levels[level].push(id);
    }
    (levels, used)
}

/// The forms that restrict one role, each list sorted by its first field.
#[derive(Default, Clone)]
struct RoleIndex {
    by_min: Vec<(u32, FormId)>,
    by_max: Vec<(u32, FormId)>,
    by_filler: Vec<(u32, FormId)>,
}

fn keyed(list: &[(u32, FormId)], low: u32, high: u32) -> &[(u32, FormId)] {
    let list = &list[list.partition_point(|entry| entry.0 < low)..];
    match list.first() {
        Some(first) if first.0 <= high => &list[..list.partition_point(|entry| entry.0 <= high)],
        _ => &[],
    }
}

struct Generator<'a> {
    forms: &'a NormalForms,
    roles: Vec<RoleIndex>,
    successors: Vec<Vec<FormId>>,
}

impl<'a> Generator<'a> {
    fn new(terminology: &Terminology, forms: &'a NormalForms, used: &[bool]) -> Self {
        let ids = || (0..forms.len() as u32).map(FormId);
        let of_primitives = || {
            let mut successors = vec![Vec::new(); used.len()];
            for id in ids() {
                let primitives =
                    forms.get(id).primitives.iter().filter(|&&primitive| used[primitive as usize]);
                primitives.for_each(|&primitive| successors[primitive as usize].push(id));
            }
            successors
        };
        let of_roles = || {
            let mut roles = vec![RoleIndex::default(); terminology.roles.len()];
            for (id, slot) in ids().flat_map(|id| forms.get(id).slots.iter().map(move |slot| (id, slot))) {
                let index = &mut roles[slot.role as usize];
                index.by_min.extend((slot.min > 0).then_some((slot.min, id)));
                index.by_max.extend(slot.max.map(|max| (max, id)));
                index.by_filler.extend((slot.filler != FormId::TOP).then_some((slot.filler.0, id)));
            }
            roles.par_iter_mut().for_each(|index| {
                for list in [&mut index.by_min, &mut index.by_max, &mut index.by_filler] {
                    list.sort_unstable_by_key(|entry| entry.0);
                }
            });
            roles
        };
        let (successors, roles) = rayon::join(of_primitives, of_roles);
        Self { forms, roles, successors }
    }

    fn below(&self, definition: &[Conjunct]) -> Vec<FormId> {
        let mut conjuncts: Vec<_> =
            definition.iter().filter(|c| !self.forms.always_holds(c)).copied().collect();
        conjuncts.sort_by_cached_key(|&conjunct| self.cost(conjunct));
        // A value restriction's cost is only that of looking up its fillers, so count what they give.
        let (mut best, mut fewest) = (0, usize::MAX);
        for (i, &conjunct) in conjuncts.iter().enumerate() {
            let count = match conjunct {
                _ if self.cost(conjunct) >= fewest => break,
                Conjunct::All(role, filler) => self.restricted(role, filler).map(|run| run.len() + 1).sum(),
                _ => self.cost(conjunct),
            };
            (fewest, best) = (fewest, best).min((count, i));
        }
        if conjuncts.is_empty() {
            return Vec::new();
        }
        let mut found = self.candidates(conjuncts.remove(best));
        found.retain(|&form| conjuncts.iter().all(|&conjunct| self.covers(form, conjunct)));
        found.sort_unstable();
        found.shrink_to_fit();
        found
    }

    fn cost(&self, conjunct: Conjunct) -> usize {
        conjunct
            .concept()
            .map_or_else(|| self.counted(conjunct).len(), |id| self.successors[id as usize].len())
    }

    /// All successors of one conjunct.
    fn candidates(&self, conjunct: Conjunct) -> Vec<FormId> {
        match conjunct {
            // Rules 1 and 10.
            Conjunct::Atomic(concept) => self.successors[concept as usize].clone(),
            Conjunct::All(role, filler) => {
                self.restricted(role, filler).flatten().map(|entry| entry.1).collect()
            }
            _ => self.counted(conjunct).iter().map(|entry| entry.1).collect(),
        }
    }

    /// Rules 3 to 6: f ⊑ d ⇒ ∀r.f ⊑ ∀r.d, where f may be ⊥.
    fn restricted(&self, role: Role, filler: ConceptId) -> impl Iterator<Item = &[(u32, FormId)]> {
        let fillers = self.successors[filler as usize].iter().chain(&[FormId::BOTTOM]);
        fillers.map(move |filler| keyed(&self.roles[role as usize].by_filler, filler.0, filler.0))
    }

    /// The successors of a number restriction.
    fn counted(&self, conjunct: Conjunct) -> &[(u32, FormId)] {
        match conjunct {
            // Rule 8: k ≥ n ⇒ ≥k r ⊑ ≥n r
            Conjunct::AtLeast(n, role) => keyed(&self.roles[role as usize].by_min, n, u32::MAX),
            // Rule 9: k ≤ n ⇒ ≤k r ⊑ ≤n r
            Conjunct::AtMost(n, role) => keyed(&self.roles[role as usize].by_max, 0, n),
            _ => &[],
        }
    }

    /// Whether the conjunct is a predecessor of the form (Def. 21). A defined concept in it stays folded.
    fn covers(&self, form: FormId, conjunct: Conjunct) -> bool {
        let slot = |role| self.forms.get(form).slot(role);
        let under = |form: FormId, concept: ConceptId| {
            form == FormId::BOTTOM || self.successors[concept as usize].binary_search(&form).is_ok()
        };
        match conjunct {
            Conjunct::Bottom => false,
            Conjunct::Atomic(concept) => under(form, concept),
            // Rules 16 and 17.
            Conjunct::All(role, filler) => under(slot(role).filler, filler),
            // Rule 19.
            Conjunct::AtLeast(n, role) => slot(role).min >= n,
            // Rules 20 and 21.
            Conjunct::AtMost(n, role) => slot(role).max.is_some_and(|max| max <= n),
        }
    }
}
