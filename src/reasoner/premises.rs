//! A tableau's refutation as one more step of a proof: the cached facts from which a goal follows.
//!
//! A refutation that counts names only n + 1 neighbours, where any n + 1 would do. Such a step is
//! widened to a count over all of them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::datatypes::Value;
use super::normalise::{Atom, Bound, Fact, Node, Role};
use super::tableau::{Assumption, Model, Tableau, TestResult};
use super::{AssertionSet, FactId, Goal, ProofFact, Reasoner, goal};
use crate::error::Result;

/// How many inconsistent regions one pass over the ABox collects.
const MAX_REGIONS: usize = 100_000;
/// How many counts are tried for one refutation.
const MAX_COUNTS: usize = 16;

/// The goal follows from these, whichever assertions give them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Premises {
    pub facts: Vec<ProofFact>,
    pub counts: Vec<Excess>,
    /// Told assertions from which the goal follows.
    pub assertions: AssertionSet,
    /// Some of those are aside, so that the cache has no facts to show for them.
    pub is_aside: bool,
}

/// An individual has more neighbours than an at-most restriction allows, all different.
#[derive(Debug, Clone)]
pub(crate) struct Excess {
    node: Node,
    limit: Bound,
    /// Those that the refutation named.
    examples: Vec<Node>,
}

impl Excess {
    pub fn needed(&self) -> usize {
        self.limit.count as usize + 1
    }
}

impl Reasoner {
    /// Some ways in which the goal follows, or none if it does not. Unless the goal is the conflict,
    /// the knowledge base must be consistent.
    pub fn premises(&mut self, goal: Goal) -> Result<Vec<Premises>> {
        let found =
            self.premises_without_aside(if goal == Goal::Contradiction { Goal::Conflict } else { goal })?;
        if !found.is_empty() || self.aside.is_none() {
            return Ok(found);
        }
        let premises = |assertions| Premises { assertions, is_aside: true, ..Premises::default() };
        Ok(self.reason_with_aside(goal)?.into_iter().map(premises).collect())
    }

    fn premises_without_aside(&mut self, goal: Goal) -> Result<Vec<Premises>> {
        let cached = match (goal, self.cached(goal)) {
            (Goal::Conflict, _) => self.clashes().into_iter().map(|clash| vec![clash]).collect(),
            (_, known) => Vec::from_iter(known.map(Vec::from_iter)),
        };
        if !cached.is_empty() || !self.needs_tableau(goal) {
            let premises = |facts: Vec<ProofFact>| {
                let assertions =
                    facts.first().map(|&fact| self.supporting_assertions(fact)).unwrap_or_default();
                Premises { facts, assertions, ..Premises::default() }
            };
            return Ok(cached.into_iter().map(premises).collect());
        } else if goal == Goal::Conflict {
            if self.is_known_consistent() {
                return Ok(Vec::new());
            }
            let regions = self.refuted_regions(MAX_REGIONS)?;
            if regions.is_empty() {
                self.note_consistent();
            }
            let unsolved = Model::default();
            return regions.into_iter().map(|facts| self.widen(goal, &unsolved, facts)).collect();
        }
        let model = self.model()?;
        if goal::is_ruled_out(&model, goal) {
            return Ok(Vec::new());
        }
        let facts = self.refute(&model, &self.refutation(goal))?;
        facts.into_iter().map(|facts| self.widen(goal, &model, facts)).collect()
    }

    /// For each neighbour that can count, the facts that make it count. Where enough of these lists
    /// hold, the individual has too many different neighbours.
    pub fn counted(&self, excess: &Excess) -> Vec<SmallVec<[ProofFact; 2]>> {
        let (cache, examples) = (&self.cache, &excess.examples);
        let mut neighbours = self.matching(excess.node, excess.limit);
        let group = examples.first().and_then(|first| {
            let groups = cache.program.groups.get(first)?;
            groups.iter().copied().find(|&group| examples.iter().all(|&other| self.is_in_group(other, group)))
        });
        let has_unique_name = |node| cache.program.unique_names && cache.nodes.has_iri(node);
        if examples.iter().all(|&node| has_unique_name(node)) {
            neighbours.retain(|neighbour| has_unique_name(neighbour.0));
        } else if let Some(group) = group {
            neighbours.retain(|neighbour| self.is_in_group(neighbour.0, group));
        } else if !cache.program.roles[excess.limit.role].data {
            // Each counts only together with its differences from those before it.
            neighbours.sort_by_key(|neighbour| !examples.contains(&neighbour.0));
            let mut earlier: Vec<Node> = Vec::new();
            neighbours.retain_mut(|(node, facts)| {
                let differences = earlier.iter().map(|&other| self.cached(Goal::Different(other, *node)));
                let Some(differences) = differences.collect::<Option<Vec<_>>>() else { return false };
                facts.extend(differences.into_iter().flatten());
                earlier.push(*node);
                true
            });
        }
        neighbours.into_iter().map(|neighbour| neighbour.1).collect()
    }

    fn is_in_group(&self, node: Node, group: u32) -> bool {
        self.cache.program.groups.get(&node).is_some_and(|groups| groups.contains(&group))
    }

    /// The neighbours under a restriction, each with its edge and then its filler.
    pub(super) fn matching(&self, node: Node, limit: Bound) -> Vec<(Node, SmallVec<[ProofFact; 2]>)> {
        let facts = &self.cache.facts;
        let with_filler = |(other, edge)| match limit.filler {
            Atom::TOP => Some((other, SmallVec::from_slice(&[ProofFact::Stored(edge)]))),
            filler => {
                Some((other, SmallVec::from_buf([edge, facts.atom(filler, other)?].map(ProofFact::Stored))))
            }
        };
        // An opaque literal may be a spelling of any other.
        let is_opaque = |other| self.cache.nodes.value(other).is_some_and(Value::is_opaque);
        facts
            .neighbours(limit.role, node)
            .filter(|&(other, _)| !is_opaque(other))
            .filter_map(with_filler)
            .collect()
    }

    fn refute(&mut self, model: &Model, assumptions: &[Assumption]) -> Result<Option<Vec<FactId>>> {
        let mut stats = self.cache.stats;
        let facts = match Tableau::test(self.environment(), model, assumptions, &mut stats)? {
            TestResult::Refuted(facts) => Some(facts),
            TestResult::Satisfiable(_) => None,
        };
        self.cache.stats = stats;
        Ok(facts)
    }

    /// An excess means that its individual lacks the restriction's atom. It replaces its edges where
    /// the tableau, given that, refutes without them.
    fn widen(&mut self, goal: Goal, model: &Model, mut facts: Vec<FactId>) -> Result<Premises> {
        let assertions = self.cache.supporting_assertions(facts.iter().copied());
        let (mut assumptions, mut counts) = (self.refutation(goal).into_vec(), Vec::new());
        for (atom, excess) in self.excesses(&facts) {
            let given = self.edges_to_examples(&excess, &facts);
            if given < excess.needed() {
                continue;
            }
            let trial =
                [&assumptions[..], &[Assumption::Lacks(atom, excess.node), Assumption::Thawed(excess.node)]]
                    .concat();
            if let Some(fewer) = self.refute(model, &trial)?
                && self.edges_to_examples(&excess, &fewer) < given
            {
                (assumptions, facts) = (trial, fewer);
                counts.push(excess);
            }
        }
        for excess in &counts {
            let implied = self.implied_by(excess);
            let is_implied = |fact| matches!(fact, Fact::Atom(atom, node) if node == excess.node && implied.contains(&atom));
            facts.retain(|&id| !is_implied(self.cache.facts.get(id)));
        }
        Ok(Premises {
            facts: facts.into_iter().map(ProofFact::Stored).collect(),
            counts,
            assertions,
            is_aside: false,
        })
    }

    fn edges_to_examples(&self, excess: &Excess, facts: &[FactId]) -> usize {
        let joins = |a, b| a == excess.node && excess.examples.binary_search(&b).is_ok();
        facts
            .iter()
            .filter(
                |&&id| matches!(self.cache.facts.get(id), Fact::Edge(_, a, b) if joins(a, b) || joins(b, a)),
            )
            .count()
    }

    /// The at-most restrictions that the edges among some facts exceed, with their atoms.
    fn excesses(&self, facts: &[FactId]) -> Vec<(Atom, Excess)> {
        let program = &self.cache.program;
        let mut edges: FxHashMap<Node, Vec<(Role, Node)>> = FxHashMap::default();
        for &id in facts {
            if let Fact::Edge(role, from, to) = self.cache.facts.get(id) {
                edges.entry(from).or_default().push((role, to));
                edges.entry(to).or_default().push((role.inverse(), from));
            }
        }
        let mut edges = Vec::from_iter(edges.into_iter().filter(|(_, edges)| edges.len() > 1));
        edges.sort_unstable_by_key(|(node, edges)| (std::cmp::Reverse(edges.len()), *node));
        let mut found = Vec::new();
        for (node, edges) in edges.into_iter().take(MAX_COUNTS) {
            for (atom, limit) in
                program.all_atoms().filter_map(|atom| Some((atom, program[atom].meaning.at_most()?)))
            {
                let under = edges.iter().filter(|edge| program.roles.implies(edge.0, limit.role));
                let mut examples = Vec::from_iter(under.map(|edge| edge.1));
                examples.sort_unstable();
                examples.dedup();
                let excess = Excess { node, limit, examples };
                if excess.examples.len() >= excess.needed() && self.counted(&excess).len() >= excess.needed()
                {
                    found.push((atom, excess));
                }
            }
        }
        // The restriction that allows most is the likeliest to have needed all the edges.
        found.sort_by_key(|(_, excess)| excess.examples.len() - excess.needed());
        found.truncate(MAX_COUNTS);
        found
    }

    /// The atoms that any one of the neighbours gives the individual.
    fn implied_by(&self, excess: &Excess) -> FxHashSet<Atom> {
        let program = &self.cache.program;
        let pushes = program.along(excess.limit.role.inverse()).inherited.iter();
        let pushed = pushes.filter(|push| push.0 == Atom::TOP || push.0 == excess.limit.filler);
        super::exactness::horn_closure(program, &Vec::from_iter(pushed.map(|push| push.1)))
    }
}
