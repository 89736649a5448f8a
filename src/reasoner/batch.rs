//! Deciding many goals at once, where a test of each would take in the whole ABox.

use rustc_hash::FxHashMap;

use super::tableau::{Answer, Model, Query, Tableau};
use super::{Goal, Reasoner};
use crate::error::Result;

/// One pass costs a few single tests, so passes go on for as long as each settles this many goals.
pub(super) const MIN_BATCH: usize = 4;

impl Reasoner {
    /// Whether every test takes in the whole ABox.
    pub(super) fn tests_are_global(&self, model: &Model) -> bool {
        model.has_counting_nominal() || self.exactness.rules_open
    }

    /// Whether each goal is entailed, for as many as is cheap. The knowledge base must be consistent.
    pub(super) fn decide_in_batches(
        &mut self,
        model: &Model,
        goals: Vec<Goal>,
    ) -> Result<FxHashMap<Goal, bool>> {
        let subject = |goal| match goal {
            Goal::Member(_, node)
            | Goal::Edge(_, node, _)
            | Goal::NoEdge(_, node, _)
            | Goal::Different(node, _) => Some((node, goal)),
            Goal::Always | Goal::Conflict | Goal::Contradiction => None,
        };
        let mut open = Vec::from_iter(goals.into_iter().filter_map(subject));
        open.sort_by_key(|&(subject, _)| subject);
        let (mut settled, mut progress) = (FxHashMap::default(), open.len());
        while progress.min(open.len()) >= MIN_BATCH {
            let queries = Vec::from_iter(
                open.iter().map(|&(subject, goal)| Query { subject, assumptions: self.refutation(goal) }),
            );
            let mut stats = self.cache.stats;
            let answers = Tableau::test_batch(self.environment(), model, &queries, &mut stats)?;
            self.cache.stats = stats;
            let known = open.iter().zip(answers).filter(|&(_, answer)| answer != Answer::Unknown);
            settled.extend(known.map(|(&(_, goal), answer)| (goal, answer == Answer::Refuted)));
            open.retain(|(_, goal)| !settled.contains_key(goal));
            progress = queries.len() - open.len();
        }
        Ok(settled)
    }
}
