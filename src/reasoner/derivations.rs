//! How the cache's facts come about, for whoever has to justify them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::cache::Path;
use super::normalise::{Atom, Fact, Node, Role};
use super::{AssertionSet, FactId, Origin, Reasoner};
use crate::error::Result;
use crate::justify::Proof;
use crate::model::AssertionId;

/// A node of a proof graph. The graph of one edge keeps one end fixed, so it is linear in the stored edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ProofFact {
    Stored(FactId),
    /// An edge that equalities, transitivity or chains may give.
    Edge(Role, Node, Node),
    /// The rest of a path for such an edge. It may be a dead end, which has no derivation.
    Path(Path),
}

impl Proof for Reasoner {
    type Fact = ProofFact;

    fn assertions(&self, fact: ProofFact) -> impl Iterator<Item = u32> {
        self.tellers(fact)
    }

    fn steps(&self, fact: ProofFact, visit: &mut dyn FnMut(&[ProofFact]) -> bool) -> Result<()> {
        self.inferences(fact, visit)
    }
}

impl Reasoner {
    /// The cached facts that each say that the knowledge base is inconsistent.
    pub fn clashes(&self) -> Vec<ProofFact> {
        self.clash_facts().map(ProofFact::Stored).collect()
    }

    /// The assertions that state a fact.
    pub fn tellers(&self, fact: ProofFact) -> impl Iterator<Item = AssertionId> + '_ {
        let stored = if let ProofFact::Stored(id) = fact { Some(id) } else { None };
        stored.into_iter().flat_map(|id| self.cache.tellers(id))
    }

    /// Shows `visit` the premises of each inference of a fact, until it returns false.
    pub fn inferences(&self, fact: ProofFact, visit: &mut dyn FnMut(&[ProofFact]) -> bool) -> Result<()> {
        let graph = self.cache.graph();
        match fact {
            ProofFact::Stored(id) => return self.stored_inferences(id, visit),
            ProofFact::Edge(role, from, to) => visit(&[ProofFact::Path(graph.path(role, from, to))]),
            ProofFact::Path(path) if graph.has_ended(path) => visit(&[]),
            ProofFact::Path(path) => {
                graph.first_steps(path).all(|(edge, rest)| match graph.has_ended(rest) {
                    true => visit(&[ProofFact::Stored(edge)]),
                    false => visit(&[ProofFact::Stored(edge), ProofFact::Path(rest)]),
                })
            }
        };
        Ok(())
    }

    fn stored_inferences(&self, id: FactId, visit: &mut dyn FnMut(&[ProofFact]) -> bool) -> Result<()> {
        let fact = self.cache.facts.get(id);
        if self.cache.origin(id) == Origin::Schema {
            visit(&[]);
            return Ok(());
        }
        let goes_on = match fact {
            Fact::Edge(Role::SAME, child, parent) => visit(&[ProofFact::Edge(Role::SAME, child, parent)]),
            Fact::Atom(Atom::BOTTOM, node) => {
                let same = |other| ProofFact::Edge(Role::SAME, other, node);
                let mut differing = self.cache.differing_names(node).filter(|&(other, _)| other > node);
                self.cache.separated_names(node).all(|other| visit(&[same(other)]))
                    && differing
                        .all(|(other, difference)| visit(&[same(other), ProofFact::Stored(difference)]))
            }
            _ => true,
        };
        if !goes_on {
            return Ok(());
        }
        self.cache.rule_instances(fact, &mut |premises, _| {
            visit(&SmallVec::<[ProofFact; 4]>::from_iter(premises.iter().copied().map(ProofFact::Stored)))
        })
    }

    /// Some stored facts from which a fact that holds follows.
    pub(super) fn stored_premises(&self, fact: ProofFact) -> Vec<FactId> {
        let graph = self.cache.graph();
        match fact {
            ProofFact::Stored(id) => vec![id],
            ProofFact::Edge(role, from, to) => graph.shortest(graph.path(role, from, to)).unwrap_or_default(),
            ProofFact::Path(path) => graph.shortest(path).unwrap_or_default(),
        }
    }

    /// The told assertions under one derivation of a fact that holds.
    pub fn supporting_assertions(&self, fact: ProofFact) -> AssertionSet {
        self.cache.supporting_assertions(self.stored_premises(fact))
    }

    /// The facts whose stored derivations use an assertion, but for those in `seen`.
    pub fn resting_on(&self, assertion: AssertionId, seen: &mut FxHashSet<FactId>) -> Vec<FactId> {
        self.cache.resting_on(assertion, seen)
    }
}
