//! Whether the knowledge base is consistent, and the stored model that shows it.

use std::sync::Arc;

use super::cache::{Checkpoint, Origin};
use super::normalise::{Atom, Fact, Node, Role};
use super::tableau::Model;
use super::{AssertionSet, FactId, Reasoner};
use crate::error::Result;

/// What is known about consistency from a checkpoint on, for as long as assertions are only retracted.
#[derive(Debug, Clone, Default)]
pub(super) struct Verdict {
    since: Checkpoint,
    consistent: bool,
    /// It may be one from before an insertion.
    pub model: Option<Arc<Model>>,
    /// The individuals that have gained facts which the model does not know of.
    changed: Vec<Node>,
}

/// The verdict on the present state, and the earlier ones that a roll back can return to.
#[derive(Debug, Clone, Default)]
pub(super) struct Verdicts {
    pub current: Verdict,
    earlier: Vec<Verdict>,
    ignores_conflicts: bool,
}

impl Verdicts {
    /// The current verdict, for a change that a roll back to before `now` undoes.
    fn revise(&mut self, now: Checkpoint) -> &mut Verdict {
        if self.current.since < now {
            self.earlier.push(self.current.clone());
            self.current.since = now;
        }
        &mut self.current
    }

    pub fn roll_back(&mut self, to: Checkpoint) {
        while self.current.since > to {
            self.current = self.earlier.pop().unwrap_or_default();
        }
    }

    /// No roll back will go to before the present state.
    pub fn commit(&mut self) {
        self.earlier.clear();
        self.current.since = Checkpoint::default();
    }
}

impl Reasoner {
    /// Notes that the cache has gained facts.
    pub(super) fn doubt_consistency(&mut self, gained: &[FactId]) {
        if gained.is_empty() {
            return;
        }
        let (cache, verdict) = (&self.cache, self.verdicts.revise(self.cache.checkpoint()));
        verdict.consistent = false;
        if verdict.model.is_none() {
            return;
        }
        let mut merges = false;
        for &id in gained {
            let ends = match cache.facts.get(id) {
                Fact::Atom(_, node) => [node, node],
                Fact::Edge(role, from, to) => {
                    merges |= role == Role::LINK;
                    [from, to]
                }
            };
            verdict.changed.extend(ends.into_iter().filter(|&node| !cache.nodes.is_literal(node)));
        }
        verdict.changed.sort_unstable();
        verdict.changed.dedup();
        // A repair is one tableau, which for much of the ABox is slower than a build in regions.
        if merges || verdict.changed.len() > 16 + cache.nodes.len() / 8 {
            (verdict.model, verdict.changed) = (None, Vec::new());
        }
    }

    /// Some told assertions that are inconsistent with the schema, if any are.
    pub(super) fn conflict(&mut self) -> Result<Option<AssertionSet>> {
        if self.is_known_consistent() {
            return Ok(None);
        } else if let Some(bottom) = self.clash_facts().next() {
            return Ok(Some(self.cache.supporting_assertions([bottom])));
        } else if let Some(known) =
            self.last_conflict.as_ref().filter(|known| known.iter().all(|&id| self.cache.is_present(id)))
        {
            return Ok(Some(known.clone()));
        } else if self.tests_consistency()
            && let Some(conflict) = self.inconsistent_regions(1)?.pop()
        {
            return Ok(Some(self.last_conflict.insert(conflict).clone()));
        }
        self.note_consistent();
        Ok(None)
    }

    /// The cached facts that each say that the knowledge base is inconsistent.
    pub(super) fn clash_facts(&self) -> impl Iterator<Item = FactId> + '_ {
        let all = self.cache.facts.instances(Atom::BOTTOM).map(|(_, id)| id);
        all.filter(|&id| !self.ignores_schema_clashes || self.cache.origin(id) != Origin::Schema)
    }

    pub(super) fn has_clash(&self) -> bool {
        self.clash_facts().next().is_some()
    }

    /// Whether a tableau has to look for the conflicts that the cache misses.
    pub(super) fn tests_consistency(&self) -> bool {
        !self.exactness.decides_atom(Atom::BOTTOM) && !self.ignores_schema_clashes
    }

    /// Takes over the verdict on a state that had all the present assertions.
    pub(super) fn adopt_verdict(&mut self, verdict: &Verdict) {
        let own = self.verdicts.revise(self.cache.checkpoint());
        *own = Verdict { since: own.since, ..verdict.clone() };
    }

    pub(super) fn note_consistent(&mut self) {
        self.verdicts.revise(self.cache.checkpoint()).consistent = true;
    }

    pub(super) fn is_known_consistent(&self) -> bool {
        self.verdicts.current.consistent || self.verdicts.ignores_conflicts
    }

    /// While conflicts are ignored, only goals that the cache decides may be asked about.
    pub fn ignore_conflicts(&mut self, ignores: bool) {
        self.verdicts.ignores_conflicts = ignores;
    }

    pub fn ignores_conflicts(&self) -> bool {
        self.verdicts.ignores_conflicts
    }

    pub fn is_consistent(&mut self) -> Result<bool> {
        Ok(self.conflict()?.is_none())
    }

    /// Stores a model, or returns the conflicts of up to `most` regions that have none.
    /// The cache must hold no clash.
    pub fn inconsistent_regions(&mut self, most: usize) -> Result<Vec<AssertionSet>> {
        Ok(self
            .refuted_regions(most)?
            .into_iter()
            .map(|facts| self.cache.supporting_assertions(facts))
            .collect())
    }

    /// The same, with the cached facts of each region.
    pub(super) fn refuted_regions(&mut self, most: usize) -> Result<Vec<Vec<FactId>>> {
        if self.ignores_schema_clashes {
            return Err(self.undecided(AssertionSet::new()));
        }
        let (mut stats, Verdict { model, changed, .. }) = (self.cache.stats, &self.verdicts.current);
        let changed = Vec::from_iter(changed.iter().copied().filter(|&node| !self.cache.is_absent(node)));
        let result = match model.as_ref().map(|old| old.repair(self.environment(), &changed, &mut stats)) {
            Some(Err(error)) => return Err(error),
            Some(Ok(Some(repaired))) => Ok(repaired),
            _ => Model::build(self.environment(), most, &mut stats)?,
        };
        self.cache.stats = stats;
        Ok(match result {
            Ok(model) => {
                let verdict = self.verdicts.revise(self.cache.checkpoint());
                (verdict.model, verdict.changed) = (Some(Arc::new(model)), Vec::new());
                Vec::new()
            }
            Err(refutations) => refutations,
        })
    }

    /// The stored model. The knowledge base must be consistent.
    pub(super) fn model(&mut self) -> Result<Arc<Model>> {
        if self.verdicts.current.model.is_none() || !self.verdicts.current.changed.is_empty() {
            self.inconsistent_regions(1)?;
        }
        let Verdict { model, changed, .. } = &self.verdicts.current;
        Ok(model.clone().filter(|_| changed.is_empty()).unwrap_or_default())
    }

    /// Runs `work` without the stored model, so that it builds one of the present facts if it needs one.
    pub(super) fn with_new_model<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.verdicts.current.model.is_none() {
            return work(self);
        }
        let old = self.verdicts.clone();
        (self.verdicts.current.model, self.verdicts.current.changed) = (None, Vec::new());
        let result = work(self);
        self.verdicts = old;
        result
    }
}
