//! Everything that is entailed about named individuals: the cache, and what the tableau adds.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::is_ruled_out;
use super::normalise::{Atom, Concept, Fact, Node, Role};
use super::sift::WORTH_SIFTING;
use super::tableau::{Assumption, Description, Filler, Model, Outcome, Tableau};
use super::{Goal, Loss, Reasoner, Stats};
use crate::error::Result;
use crate::model::{Assertion, Symbols, Term, Terms};

/// Up to this many individuals, one tableau for all is cheaper than one for each.
const ONE_TABLEAU: usize = 5_000;

/// The classes that the cache does not decide, by the atom that makes them possible.
type OpenClasses = FxHashMap<Atom, Vec<Concept>>;

impl Reasoner {
    /// Class and property assertions and equalities, blank individuals included, sorted. A value
    /// has one spelling here. The knowledge base must be consistent.
    pub fn entailed(&mut self, terms: &mut Terms) -> Result<Vec<Assertion>> {
        let mut facts = self.beyond_cache()?;
        let cached = &self.cache.facts;
        facts.extend(cached.held().map(|id| cached.get(id)));
        self.cache.nodes.spell_values(terms);
        let assertions = facts.into_iter().flat_map(|fact| self.assertions(fact, |node| self.term(node)));
        let mut assertions: Vec<Assertion> = assertions.collect();
        assertions.par_sort_unstable();
        assertions.dedup();
        Ok(assertions)
    }

    /// The assertions among some lost facts that are no longer entailed, sorted.
    pub fn lost(&mut self, losses: &[Loss]) -> Result<Vec<Assertion>> {
        let mut candidates = Vec::new();
        for loss in losses.iter().filter(|loss| !self.cache.facts.holds(loss.fact)) {
            let fact = self.cache.facts.get(loss.fact);
            let goal = match fact {
                Fact::Atom(atom, node) => {
                    let concept = self.cache.program[atom]
                        .class
                        .and_then(|class| self.cache.program.concepts.get(&class));
                    concept.map_or(Goal::Always, |&concept| Goal::Member(concept, node))
                }
                Fact::Edge(role, from, to) => Goal::Edge(role, from, to),
            };
            let assertions = self.assertions(fact, |node| self.term(node));
            candidates.extend((!assertions.is_empty()).then_some((goal, assertions)));
        }
        // The stored model still has them all. A new one rules most of them out at once.
        let open = candidates.iter().filter(|(goal, _)| !self.is_exact(*goal)).count();
        let old_model =
            if open > 2 && open * 200 > self.cache.nodes.len() { self.model.take() } else { None };
        let mut settled = FxHashMap::default();
        if open >= WORTH_SIFTING {
            let model = self.model()?;
            if self.tests_are_global(&model) {
                let goals = candidates.iter().map(|candidate| candidate.0);
                settled = self.sift(
                    &model,
                    goals.filter(|&goal| !self.is_exact(goal) && !is_ruled_out(&model, goal)).collect(),
                )?;
            }
        }
        let mut lost = Vec::new();
        for (goal, assertions) in candidates {
            if !settled.get(&goal).map_or_else(|| self.entails(goal), |&holds| Ok(holds))? {
                lost.extend(assertions);
            }
        }
        self.model = old_model.or(self.model.take());
        lost.sort_unstable();
        lost.dedup();
        Ok(lost)
    }

    /// The classes and properties that the cache has at an individual.
    pub fn names_at(&self, symbols: &Symbols, individual: Term) -> Vec<Term> {
        let (program, facts) = (&self.cache.program, &self.cache.facts);
        let Some(node) = self.cache.nodes.find(individual) else { return Vec::new() };
        let classes = facts.label(node).filter_map(|(atom, _)| symbols.class_name(program[atom].class?));
        let properties = facts.roles(node).filter_map(|role| program.role_names.get(&role.forward()));
        classes.chain(properties.flatten().map(|name| name.0)).collect()
    }

    pub(super) fn beyond_cache(&mut self) -> Result<Vec<Fact>> {
        let program = std::sync::Arc::clone(&self.cache.program);
        let mut classes = OpenClasses::default();
        for concept in
            program.concepts.values().filter(|c| program[c.atom].class.is_some() && !self.decides(**c))
        {
            classes.entry(concept.candidate).or_default().push(*concept);
        }
        let roles = program.role_names.keys().copied().chain([Role::SAME]);
        let mut roles: Vec<Role> = roles.filter(|&role| !self.exactness.decides_role(role)).collect();
        roles.sort_unstable();
        if classes.is_empty() && roles.is_empty() {
            return Ok(Vec::new());
        }
        let model = self.model()?;
        let individuals: Vec<Node> =
            self.cache.nodes.individuals().filter(|&node| self.term(node).is_some()).collect();
        let descriptions = self.describe_all(&model, &individuals, &roles)?;
        let mut goals = Vec::new();
        for (&node, description) in individuals.iter().zip(descriptions) {
            goals.push((node, self.candidates(node, description, &classes)));
        }
        if self.is_interwoven() && (individuals.len() <= ONE_TABLEAU || !roles.is_empty())
            || self.tests_are_global(&model)
        {
            let doubtful =
                goals.iter().flat_map(|(_, goals)| goals).filter(|goal| !goal.1).map(|goal| goal.0);
            let settled = self.sift(&model, doubtful.collect())?;
            for (_, goals) in &mut goals {
                goals.retain(|goal| settled.get(&goal.0) != Some(&false));
                goals.iter_mut().for_each(|goal| goal.1 |= settled.contains_key(&goal.0));
            }
        }
        let confirmed: Vec<(Vec<Fact>, Stats)> = goals
            .into_par_iter()
            .map(|(node, goals)| self.confirm(&model, node, goals))
            .collect::<Result<_>>()?;
        confirmed.iter().for_each(|(_, stats)| self.cache.stats.add_tableau_work(*stats));
        Ok(confirmed.into_iter().flat_map(|(facts, _)| facts).collect())
    }

    fn describe_all(
        &mut self,
        model: &Model,
        individuals: &[Node],
        roles: &[Role],
    ) -> Result<Vec<Description>> {
        let mut stats = self.cache.stats;
        let describe = |assumption: Assumption, nodes: &[Node], stats: &mut Stats| match Tableau::test(
            self.ground(),
            model,
            &[assumption],
            stats,
        )? {
            Outcome::Satisfiable(mut tableau) => {
                nodes.iter().map(|&node| tableau.describe(node, roles)).collect()
            }
            Outcome::Refuted(_) => Ok(Vec::new()),
        };
        let descriptions = if individuals.len() <= ONE_TABLEAU || !roles.is_empty() && self.is_interwoven() {
            describe(Assumption::AllThawed, individuals, &mut stats)?
        } else if roles.is_empty() {
            let atoms = |node| model.label(node).iter().map(|&atom| (atom, false)).collect();
            individuals.iter().map(|&node| Description { atoms: atoms(node), edges: Vec::new() }).collect()
        } else {
            stats.tableau_calls += individuals.len() as u64;
            let each = individuals
                .par_iter()
                .map(|&node| describe(Assumption::Thawed(node), &[node], &mut Stats::default()));
            each.collect::<Result<Vec<Vec<Description>>>>()?.into_iter().flatten().collect()
        };
        self.cache.stats = stats;
        Ok(descriptions)
    }

    /// What a description has beyond the cache, and whether each is certain already.
    fn candidates(
        &mut self,
        node: Node,
        description: Description,
        classes: &OpenClasses,
    ) -> Vec<(Goal, bool)> {
        let mut goals: FxHashMap<Goal, bool> = FxHashMap::default();
        for (atom, certain) in description.atoms {
            for &concept in classes.get(&atom).into_iter().flatten() {
                goals.insert(Goal::Member(concept, node), certain && concept.atom == atom);
            }
        }
        for (role, filler, certain) in description.edges {
            let other = match filler {
                Filler::Node(other) => other,
                Filler::Value(value) => self.cache.nodes.of_value(value),
            };
            if role != Role::SAME || other != node {
                *goals.entry(Goal::Edge(role, node, other)).or_default() |= certain;
            }
        }
        goals.into_iter().filter(|&(goal, _)| self.cached(goal).is_none()).collect()
    }

    /// Tests the candidates of one individual. Each model that a test finds rules out others.
    fn confirm(&self, model: &Model, node: Node, mut goals: Vec<(Goal, bool)>) -> Result<(Vec<Fact>, Stats)> {
        let (mut facts, mut stats) = (Vec::new(), Stats::default());
        while let Some((goal, certain)) = goals.pop() {
            let outcome = match certain {
                true => Outcome::Refuted(Vec::new()),
                false => Tableau::test(self.ground(), model, &self.refutation(goal), &mut stats)?,
            };
            match (outcome, goal) {
                (Outcome::Refuted(_), Goal::Member(concept, _)) => facts.push(Fact::Atom(concept.atom, node)),
                (Outcome::Refuted(_), Goal::Edge(role, from, to)) => facts.push(Fact::edge(role, from, to)),
                (Outcome::Refuted(_), _) => {}
                (Outcome::Satisfiable(mut tableau), _) => {
                    let mut edges = FxHashSet::default();
                    let role = if let Goal::Edge(role, ..) = goal { Some(role) } else { None };
                    if let Some(role) = role.filter(|&role| !self.cache.program.roles[role].data) {
                        edges.extend(
                            tableau.describe(node, &[role])?.edges.into_iter().map(|edge| (edge.0, edge.1)),
                        );
                    }
                    goals.retain(|&(other, _)| match other {
                        Goal::Member(concept, _) => !tableau.lacks(node, concept.candidate),
                        Goal::Edge(own, _, to)
                            if Some(own) == role && !self.cache.program.roles[own].data =>
                        {
                            edges.contains(&(own, Filler::Node(to)))
                        }
                        _ => true,
                    });
                }
            }
        }
        Ok((facts, stats))
    }
}
