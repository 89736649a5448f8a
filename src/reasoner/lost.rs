//! The assertions that a change has ceased to entail.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::batch::MIN_BATCH;
use super::cache::{Checkpoint, Graph};
use super::goal::is_ruled_out;
use super::normalise::{Fact, Node, Role};
use super::{FactId, Goal, Reasoner};
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId};

/// Cutting one path or one chain of equalities can lose quadratically many edges.
const MAX_LOST: usize = 50_000_000;

/// A goal that the cache has lost but does not decide, with the assertions that it stands for.
type Candidate = (Goal, SmallVec<[Assertion; 2]>);

impl Reasoner {
    /// The facts that hold only by an assertion aside, and that a retraction may end. `lost_since` needs them.
    pub fn at_stake(&mut self, retracted: &[AssertionId]) -> Result<Vec<Fact>> {
        self.briefly(|reasoner| reasoner.facts_with_aside(Some(retracted))).map(|[holding, _]| holding)
    }

    /// The assertions that the cache gave at a checkpoint, or that were at stake then, and that are no longer
    /// shown to hold. Sorted. The knowledge base must be consistent.
    pub fn lost_since(&mut self, checkpoint: Checkpoint, at_stake: Vec<Fact>) -> Result<Vec<Assertion>> {
        let (mut lost, mut candidates) = (Vec::new(), Vec::new());
        let at_stake = Vec::from_iter(
            at_stake
                .into_iter()
                .filter(|&fact| self.goal_of_fact(fact).is_some_and(|own| self.cached(own).is_none())),
        );
        for fact in self.lost_facts(checkpoint)?.into_iter().chain(at_stake) {
            let goal = self.goal_of_fact(fact).unwrap_or(Goal::Always);
            let assertions = self.assertions(fact, |node| self.term(node));
            if self.is_exact(goal) {
                lost.extend(assertions);
            } else if !assertions.is_empty() {
                candidates.push((goal, assertions));
            }
        }
        // The stored model still satisfies every lost fact, whereas a new one rules most of them out at once.
        let are_many = candidates.len() > 2 && candidates.len() * 200 > self.cache.nodes.len();
        let sift = |reasoner: &mut Self| reasoner.briefly(|reasoner| reasoner.not_entailed(candidates));
        lost.extend(if are_many { self.with_new_model(sift) } else { sift(self) }?);
        lost.sort_unstable();
        lost.dedup();
        Ok(lost)
    }

    fn not_entailed(&mut self, candidates: Vec<Candidate>) -> Result<Vec<Assertion>> {
        let mut settled = FxHashMap::default();
        let mut goals =
            Vec::from_iter(candidates.iter().map(|own| own.0).filter(|&own| self.needs_tableau(own)));
        if goals.len() >= MIN_BATCH
            && let Some(model) = Self::if_decided(self.model())?.filter(|model| self.tests_are_global(model))
        {
            goals.retain(|&goal| !is_ruled_out(&model, goal));
            settled = self.decide_in_batches(&model, goals)?;
        }
        let mut lost = Vec::new();
        for (goal, assertions) in candidates {
            let holds = match settled.get(&goal) {
                Some(true) => Ok(true),
                Some(false) => self.reason_with_aside(goal).map(|reason| reason.is_some()),
                None => self.entails(goal),
            };
            if Self::if_decided(holds)? != Some(true) {
                lost.extend(assertions);
            }
        }
        Ok(lost)
    }

    /// What the cache gave at a checkpoint and does not give now, stored or not.
    pub(super) fn lost_facts(&self, checkpoint: Checkpoint) -> Result<Vec<Fact>> {
        let (cache, now) = (&self.cache, self.cache.graph());
        let mut difference = cache.difference_since(checkpoint);
        let mut facts = Vec::from_iter(difference.lost.iter().map(|&id: &FactId| cache.facts.get(id)));
        let feeds_paths = |role: Role| {
            [role, role.inverse()].iter().any(|&role| !cache.program.along(role).part_of.is_empty())
        };
        let is_stored =
            |fact: &Fact| !matches!(*fact, Fact::Edge(role, ..) if role == Role::SAME || feeds_paths(role));
        if !now.has_aliases && facts.iter().all(is_stored) {
            return Ok(facts);
        }
        let before = cache.earlier_graph(&mut difference);
        // An edge that still follows takes no path with it.
        let mut edges = Vec::new();
        for fact in facts.extract_if(.., |fact| matches!(fact, Fact::Edge(..))) {
            self.control.check()?;
            if let Fact::Edge(role, from, to) = fact
                && role != Role::LINK
                && !now.has_edge(role, from, to)
            {
                edges.push((role, from, to));
            }
        }
        let ends = self.ends_of_broken_paths(before, edges);
        for (&role, starts) in ends
            .iter()
            .filter(|(role, _)| **role == Role::SAME || cache.program.role_names.contains_key(role))
        {
            let stops = ends.get(&role.inverse()).into_iter().flatten().copied();
            let sides = [
                (role, before.upstream(role, starts.iter().copied())),
                (role.inverse(), before.upstream(role.inverse(), stops)),
            ];
            if let Some((role, sources)) = sides.into_iter().min_by_key(|side| side.1.len()) {
                self.lost_edges(before, role, sources, &mut facts)?;
            }
        }
        Ok(facts)
    }

    /// For each role in each direction, the names at which one of its paths may have lost its next step.
    fn ends_of_broken_paths(
        &self,
        before: Graph<'_>,
        lost: Vec<(Role, Node, Node)>,
    ) -> BTreeMap<Role, Vec<Node>> {
        let mut ends: BTreeMap<Role, Vec<Node>> = BTreeMap::new();
        let mut add = |role: Role, from: Node, to: Node| {
            for (role, near) in [(role, from), (role.inverse(), to)] {
                let above = &self.cache.program.along(role).part_of;
                above.iter().chain([&role]).for_each(|&role| ends.entry(role).or_default().push(near));
            }
        };
        let mut split = FxHashSet::default();
        for (role, from, to) in lost {
            add(role, from, to);
            if role == Role::SAME && split.insert(before.representative(from)) {
                for name in before.names(from) {
                    self.cache.facts.edges(name).for_each(|(role, other, _)| add(role, name, other));
                }
            }
        }
        ends
    }

    /// Adds the edges of a role that some sources have lost.
    fn lost_edges(
        &self,
        before: Graph<'_>,
        role: Role,
        sources: Vec<Node>,
        lost: &mut Vec<Fact>,
    ) -> Result<()> {
        let (now, is_transitive) = (self.cache.graph(), self.cache.program.is_transitive(role));
        let reached = |graph: Graph<'_>, role, node| FxHashSet::from_iter(graph.neighbours(role, node));
        let mut done = FxHashSet::default();
        for source in sources {
            if done.contains(&source) {
                continue;
            }
            self.control.check()?;
            let (had, has) = (reached(before, role, source), reached(now, role, source));
            // Equal names lose the same edges, and so do the members of a cycle of a transitive role.
            let mut alike = Vec::from_iter(now.names(source));
            alike.retain(|&name| before.representative(name) == before.representative(source));
            if is_transitive && had.contains(&source) && has.contains(&source) {
                let back = reached(before, role.inverse(), source);
                alike = now.neighbours(role.inverse(), source).collect();
                alike.retain(|other| back.contains(other) && had.contains(other) && has.contains(other));
            }
            alike.retain(|&other| done.insert(other));
            let gone = Vec::from_iter(had.difference(&has).copied());
            if lost.len() + alike.len() * gone.len() > MAX_LOST {
                return Err(Error::Limit(format!(
                    "the plan loses more than {MAX_LOST} inferences, too many to list"
                )));
            }
            lost.extend(
                alike.into_iter().flat_map(|from| gone.iter().map(move |&to| Fact::edge(role, from, to))),
            );
        }
        Ok(())
    }
}
