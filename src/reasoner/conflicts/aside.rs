//! Setting one assertion of each conflict aside, and the state that goes with that.

use std::sync::{Arc, Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bearing::Bearing;
use super::flow::{Predicate, Predicates};
use super::search::Findings;
use crate::error::{Error, Result};
use crate::model::AssertionId;
use crate::reasoner::cache::Origin;
use crate::reasoner::exactness::horn_closure;
use crate::reasoner::normalise::{Atom, Role};
use crate::reasoner::{AssertionSet, Change, Goal, Reasoner};

/// How many inconsistent regions one pass over the ABox collects.
const MAX_REGIONS: usize = 100_000;

/// What a reasoner makes of conflicts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conflicts {
    /// As in classical logic: a conflict entails everything.
    Count,
    /// Only a consistent set of the stated assertions entails anything. A conflict that a trial's
    /// insertions bring still counts.
    SetAside,
    /// The same for stated and inserted assertions alike.
    SetAsideWithPending,
}

#[derive(Debug, Clone)]
pub(in crate::reasoner) struct Aside {
    mode: Conflicts,
    /// Each assertion aside, with the conflict for which it was taken.
    pub(super) conflicts: Arc<FxHashMap<AssertionId, AssertionSet>>,
    /// Those of them that may be consistent by themselves, sorted. The others entail nothing.
    useful: Arc<[AssertionId]>,
    /// What a trial may insert, sorted.
    pub(super) pending: Arc<[AssertionId]>,
    /// The predicates of which the cache may have more facts with the useful ones.
    touched: Arc<Predicates>,
    /// Built on first use.
    bearing: Arc<Mutex<Option<Bearing>>>,
    pub(super) findings: Findings,
}

fn sorted(ids: impl IntoIterator<Item = AssertionId>) -> Arc<[AssertionId]> {
    let mut ids = Vec::from_iter(ids);
    ids.sort_unstable();
    ids.dedup();
    ids.into()
}

impl Aside {
    pub fn has(&self, id: AssertionId) -> bool {
        self.conflicts.contains_key(&id)
    }

    pub fn is_for(&self, mode: Conflicts, pending: &[AssertionId]) -> bool {
        self.mode == mode && self.pending == sorted(pending.iter().copied())
    }
}

impl Reasoner {
    /// Makes the cache consistent, for good, and adds what that takes from it to a change. `pending` are the
    /// assertions that a trial may insert. After an error, nothing has changed.
    pub fn set_conflicts_aside(
        &mut self,
        mode: Conflicts,
        pending: &[AssertionId],
        change: &mut Change,
    ) -> Result<()> {
        if mode == Conflicts::Count || self.aside.is_some() {
            return Ok(());
        }
        let (start, pending) = (self.checkpoint(), sorted(pending.iter().copied()));
        self.ignores_schema_clashes = self.has_local_schema_clashes();
        let aside = self.take_conflicts(mode, pending, change).inspect_err(|_| self.roll_back(start))?;
        self.aside_count += u64::from(aside.is_some());
        self.aside = aside;
        self.commit();
        Ok(())
    }

    /// A copy that reasons from consistent sets only.
    pub fn with_conflicts_aside(&self) -> Result<Self> {
        let mut copy = self.clone();
        copy.set_conflicts_aside(Conflicts::SetAside, &[], &mut Change::default()).map(|()| copy)
    }

    /// Gives the cache back to classical logic. The next catching up inserts what was aside.
    pub(in crate::reasoner) fn drop_aside(&mut self) {
        self.aside = None;
        self.cache.release_withheld();
        if std::mem::take(&mut self.ignores_schema_clashes) {
            self.verdicts = Default::default();
        }
    }

    /// Whether the assertions of imports and other files contradict the axioms. That is a fault of those
    /// individuals, whereas axioms that no individual can satisfy leave nothing to reason with.
    fn has_local_schema_clashes(&self) -> bool {
        let mut clashes = self.cache.facts.instances(Atom::BOTTOM);
        clashes.any(|(_, id)| self.cache.origin(id) == Origin::Schema)
            && !horn_closure(&self.cache.program, &[]).contains(&Atom::BOTTOM)
    }

    fn take_conflicts(
        &mut self,
        mode: Conflicts,
        pending: Arc<[AssertionId]>,
        change: &mut Change,
    ) -> Result<Option<Aside>> {
        let mut conflicts = FxHashMap::default();
        self.retract_conflicts(|_| true, &mut conflicts, change)?;
        conflicts.keys().for_each(|&id| self.cache.set_withheld(id, true));
        if mode == Conflicts::SetAsideWithPending {
            self.tentatively(|reasoner| {
                reasoner.insert(&pending)?;
                let is_pending = |id| pending.binary_search(&id).is_ok();
                reasoner.retract_conflicts(is_pending, &mut conflicts, &mut Change::default())
            })?;
        }
        if conflicts.is_empty() {
            return Ok(None);
        }
        let useful = sorted(conflicts.iter().filter(|(_, conflict)| conflict.len() > 1).map(|(&id, _)| id));
        let touched = self.touched_by(&useful, &pending)?;
        Ok(Some(Aside {
            mode,
            conflicts: Arc::new(conflicts),
            useful,
            pending,
            touched: Arc::new(touched),
            bearing: Arc::default(),
            findings: Findings::default(),
        }))
    }

    /// Retracts the last assertion of each conflict that `may_go`, until there is no conflict.
    fn retract_conflicts(
        &mut self,
        may_go: impl Fn(AssertionId) -> bool,
        taken: &mut FxHashMap<AssertionId, AssertionSet>,
        change: &mut Change,
    ) -> Result<()> {
        loop {
            let mut regions = Vec::new();
            if !self.has_clash() && !self.is_known_consistent() {
                if self.tests_consistency() {
                    regions = self.inconsistent_regions(MAX_REGIONS)?;
                }
                if regions.is_empty() {
                    self.note_consistent();
                }
            }
            let Some(first) = self.conflict_among(regions.first()) else { return Ok(()) };
            let (mut next, mut regions) = (Some(first), regions.into_iter());
            while let Some(conflict) = next {
                let Some(&id) = conflict.iter().rev().find(|&&id| may_go(id)) else {
                    return Err(self.undecided(conflict));
                };
                change.losses.extend(self.cache.retract(&[id])?);
                change.retracted.push(id);
                taken.insert(id, conflict);
                let stands = |conflict: &AssertionSet| conflict.iter().all(|&id| self.cache.is_present(id));
                next = self.conflict_among(regions.find(stands).as_ref());
            }
        }
    }

    /// The given conflict, or else that of a clash in the cache.
    fn conflict_among(&self, given: Option<&AssertionSet>) -> Option<AssertionSet> {
        given.cloned().or_else(|| Some(self.cache.supporting_assertions([self.clash_facts().next()?])))
    }

    fn touched_by(&mut self, useful: &[AssertionId], pending: &[AssertionId]) -> Result<Predicates> {
        let program = Arc::clone(&self.cache.program);
        let told = useful.iter().flat_map(|&id| self.cache.told_facts(id));
        let touched = Predicates::following(&program, told.map(Predicate::of_fact).collect());
        // An equality passes every fact on, but most functional properties and keys never give one.
        let merges = touched.has(Predicate::Role(Role::LINK))
            && self.tentatively(|reasoner| {
                reasoner.cache.insert(&[useful, pending].concat())?;
                Ok(reasoner.cache.facts.has_edges(Role::LINK))
            })?;
        Ok(if merges { Predicates::all(&program) } else { touched })
    }

    /// It changes whenever conflicts are set aside anew. None while there are none.
    pub fn aside_version(&self) -> Option<u64> {
        self.aside.as_ref().map(|_| self.aside_count)
    }

    /// The assertions that the knowledge base has and the cache does not see.
    pub fn aside(&self) -> impl Iterator<Item = AssertionId> + '_ {
        self.cache.withheld().ones().map(|id| id as AssertionId)
    }

    /// The conflict for which an assertion was set aside. It need not be minimal.
    pub fn conflict_of(&self, id: AssertionId) -> Option<&[AssertionId]> {
        Some(self.aside.as_ref()?.conflicts.get(&id)?)
    }

    /// The conflict for which the last question was left undecided. It is empty for one within the schema.
    pub fn take_undecided(&mut self) -> Option<AssertionSet> {
        self.undecided.take()
    }

    /// The error of the last question that was left undecided.
    pub fn still_undecided(&mut self) -> Error {
        let conflict = self.take_undecided().unwrap_or_default();
        self.undecided(conflict)
    }

    /// The error for a request that removes one of some assertions, on which an undecided question rests.
    pub fn undecided_among(&mut self, assertions: &FxHashSet<AssertionId>) -> Error {
        let conflict = self.aside().find(|id| assertions.contains(id)).and_then(|id| self.conflict_of(id));
        self.undecided(conflict.map(AssertionSet::from).unwrap_or_default())
    }

    pub(in crate::reasoner) fn undecided(&mut self, conflict: AssertionSet) -> Error {
        self.undecided = Some(conflict);
        Error::Undecided(
            "an old conflict bears on the request, and what follows beside it cannot be decided".into(),
        )
    }

    /// Whether the assertions aside may give the cache more members of a class.
    pub(in crate::reasoner) fn touches_atom(&self, atom: Atom) -> bool {
        self.aside.as_ref().is_some_and(|aside| aside.touched.has(Predicate::Atom(atom)))
    }

    pub(in crate::reasoner) fn touches_role(&self, role: Role) -> bool {
        self.aside.as_ref().is_some_and(|aside| aside.touched.has(Predicate::role(role)))
    }

    /// False if no assertion aside can be in a reason for the goal.
    pub(in crate::reasoner) fn may_need_aside(&self, goal: Goal) -> bool {
        let is_touched = match goal {
            Goal::Always | Goal::Conflict => false,
            _ if self.needs_tableau(goal) => true,
            Goal::Member(concept, _) => self.touches_atom(concept.atom),
            Goal::Edge(role, ..) => self.touches_role(role),
            Goal::NoEdge(..) | Goal::Different(..) | Goal::Contradiction => true,
        };
        let is_affected = |bearing: &mut Bearing| match goal {
            Goal::Contradiction => Ok(!bearing.on_pending()?.is_empty()),
            _ => bearing.is_affected(goal),
        };
        // The question that follows meets the same error.
        is_touched && self.with_bearing(is_affected).unwrap_or(true)
    }

    /// Gives the default if nothing useful is aside.
    pub(super) fn with_bearing<T: Default>(&self, ask: impl FnOnce(&mut Bearing) -> Result<T>) -> Result<T> {
        let Some(aside) = self.aside.as_ref().filter(|aside| !aside.useful.is_empty()) else {
            return Ok(T::default());
        };
        let mut known = aside.bearing.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bearing) = &mut *known {
            return ask(bearing);
        }
        let mut upper = Self { aside: None, ..self.clone() };
        upper.roll_back(upper.cache.committed());
        upper.insert(&[&aside.useful[..], &aside.pending].concat())?;
        ask(known.insert(Bearing::new(upper, Arc::clone(&aside.useful), Arc::clone(&aside.pending))))
    }

    /// Runs work as in classical logic, on the assertions that are not aside.
    pub(in crate::reasoner) fn classically<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let aside = self.aside.take();
        let result = work(self);
        self.aside = aside;
        result
    }

    /// Runs a trial in which the cache also has some assertions aside, and so may have conflicts.
    pub(super) fn with_aside<T>(
        &mut self,
        ids: &[AssertionId],
        trial: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.classically(|reasoner| {
            reasoner.tentatively(|reasoner| reasoner.insert(ids).and_then(|_| trial(reasoner)))
        })
    }

    /// The same with all that are present and useful, which the trial is given.
    pub(super) fn with_all_aside<T>(
        &mut self,
        trial: impl FnOnce(&mut Self, &[AssertionId]) -> Result<T>,
    ) -> Result<T> {
        let useful = self.aside.as_ref().map(|aside| self.still_present(&aside.useful)).unwrap_or_default();
        self.with_aside(&useful, |reasoner| trial(reasoner, &useful))
    }

    pub(super) fn still_present(&self, ids: &[AssertionId]) -> Vec<AssertionId> {
        ids.iter().copied().filter(|&id| self.is_present(id)).collect()
    }

    /// All present assertions, aside or not.
    pub(in crate::reasoner) fn all_present(&self) -> FixedBitSet {
        let mut all = self.cache.present().clone();
        all.union_with(self.cache.withheld());
        all
    }
}
