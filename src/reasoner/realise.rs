//! All that is entailed beyond the cache. One model gives the candidates, and tests confirm them.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::normalise::{Atom, Concept, Fact, Node, Role};
use super::tableau::{Assumption, Description, Filler, Model, Tableau, TestResult};
use super::{Goal, Reasoner, Stats};
use crate::error::Result;

/// Up to this many individuals, one tableau for all is cheaper than one for each.
/// The tests have few, and must reach both.
const ONE_TABLEAU: usize = if cfg!(test) { 4 } else { 1_000 };

/// The classes that the cache does not decide, by the atom that makes them possible.
type OpenClasses = FxHashMap<Atom, Vec<Concept>>;

/// What may be entailed about one individual beyond the cache.
struct Claims {
    node: Node,
    /// Each with whether it is certain already.
    open: Vec<(Goal, bool)>,
    proven: Vec<Goal>,
}

/// How much of the ABox a test may take in.
#[derive(Clone, Copy)]
enum Extent {
    Local,
    Whole,
}

impl Reasoner {
    /// The named classes and the properties that the cache does not decide.
    pub(super) fn open_predicates(&self) -> (Vec<Concept>, Vec<Role>) {
        let program = &self.cache.program;
        let is_open = |own: &Concept| program[own.atom].class.is_some() && !self.cache_decides(*own);
        let roles = program.role_names.keys().copied().chain([Role::SAME]);
        let mut roles: Vec<Role> = roles.filter(|&role| self.tests_role(role)).collect();
        roles.sort_unstable();
        (program.concepts.values().copied().filter(is_open).collect(), roles)
    }

    /// It leaves out what needs an assertion that is aside.
    pub(super) fn beyond_cache(&mut self) -> Result<Vec<Fact>> {
        let ((concepts, roles), mut classes) = (self.open_predicates(), OpenClasses::default());
        concepts.into_iter().for_each(|concept| classes.entry(concept.candidate).or_default().push(concept));
        if classes.is_empty() && roles.is_empty() {
            return Ok(Vec::new());
        }
        let model = self.model()?;
        let individuals: Vec<Node> =
            self.cache.individuals().filter(|&node| self.term(node).is_some()).collect();
        let mut claims = Vec::new();
        for (node, description) in self.describe_all(&model, individuals, &roles)? {
            claims.push(Claims {
                open: self.candidates(node, description, &classes),
                node,
                proven: Vec::new(),
            });
        }
        self.confirm_all(&model, &mut claims, Extent::Local)?;
        let settled = self.decide_in_batches(
            &model,
            claims.iter().flat_map(|own| &own.open).map(|open| open.0).collect(),
        )?;
        for Claims { open, .. } in &mut claims {
            open.retain(|(goal, _)| settled.get(goal) != Some(&false));
            open.iter_mut().for_each(|(goal, certain)| *certain = settled.contains_key(goal));
        }
        self.confirm_all(&model, &mut claims, Extent::Whole)?;
        Ok(claims.into_iter().flat_map(|own| own.proven).filter_map(Goal::fact).collect())
    }

    /// Each individual by itself if they are many, and in one tableau those for which that fails.
    fn describe_all(
        &mut self,
        model: &Model,
        mut individuals: Vec<Node>,
        roles: &[Role],
    ) -> Result<Vec<(Node, Description)>> {
        let (mut described, mut stats) = (Vec::new(), self.cache.stats);
        if individuals.len() > ONE_TABLEAU {
            let alone = individuals.par_iter().map(|&node| self.describe_alone(model, node, roles));
            let alone: Vec<Option<Description>> = alone.collect::<Result<_>>()?;
            stats.tableau_calls += if roles.is_empty() { 0 } else { alone.len() as u64 };
            for (node, description) in std::mem::take(&mut individuals).into_iter().zip(alone) {
                match description {
                    Some(description) => described.push((node, description)),
                    None => individuals.push(node),
                }
            }
        }
        if !individuals.is_empty()
            && let TestResult::Satisfiable(mut tableau) =
                Tableau::test(self.environment(), model, &[Assumption::AllThawed], &mut stats)?
        {
            for node in individuals {
                described.push((node, tableau.describe(node, roles)?));
            }
        }
        self.cache.stats = stats;
        Ok(described)
    }

    fn describe_alone(&self, model: &Model, node: Node, roles: &[Role]) -> Result<Option<Description>> {
        if roles.is_empty() {
            let atoms = model.label(node).iter().map(|&atom| (atom, false)).collect();
            return Ok(Some(Description { atoms, edges: Vec::new() }));
        }
        let result = Tableau::test_locally(
            self.environment(),
            model,
            &[Assumption::Thawed(node)],
            &mut Stats::default(),
        )?;
        let Some(TestResult::Satisfiable(mut tableau)) = result else { return Ok(None) };
        Ok(Some(tableau.describe(node, roles)?).filter(|_| !tableau.has_escaped()))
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
        let mut cached: FxHashMap<Role, FxHashSet<Node>> = FxHashMap::default();
        goals.retain(|&goal, _| match goal {
            Goal::Edge(role, _, other) => !cached
                .entry(role)
                .or_insert_with(|| self.cached_neighbours(role, node).collect())
                .contains(&other),
            _ => self.cached(goal).is_none(),
        });
        goals.into_iter().collect()
    }

    fn confirm_all(&mut self, model: &Model, claims: &mut [Claims], extent: Extent) -> Result<()> {
        let work = claims.par_iter_mut().map(|own| self.confirm(model, own, extent));
        let work: Vec<Stats> = work.collect::<Result<_>>()?;
        work.into_iter().for_each(|stats| self.cache.stats.add_tableau_work(stats));
        Ok(())
    }

    /// Tests the claims about one individual. Each model that a test finds rules out others.
    /// Those stay open that a local test cannot decide.
    fn confirm(&self, model: &Model, claims: &mut Claims, extent: Extent) -> Result<Stats> {
        let (mut goals, mut stats) = (std::mem::take(&mut claims.open), Stats::default());
        while let Some((goal, certain)) = goals.pop() {
            let assumptions = &self.refutation(goal);
            let result = match extent {
                _ if certain => Some(TestResult::Refuted(Vec::new())),
                Extent::Local => Tableau::test_locally(self.environment(), model, assumptions, &mut stats)?,
                Extent::Whole => Some(Tableau::test(self.environment(), model, assumptions, &mut stats)?),
            };
            match result {
                None => claims.open.push((goal, false)),
                Some(TestResult::Refuted(_)) => claims.proven.push(goal),
                Some(TestResult::Satisfiable(mut tableau)) => {
                    self.rule_out(&mut tableau, claims.node, goal, &mut goals)?
                }
            }
        }
        Ok(stats)
    }

    /// Drops the goals that the model of a failed one lacks too.
    fn rule_out(
        &self,
        tableau: &mut Tableau<'_>,
        node: Node,
        failed: Goal,
        goals: &mut Vec<(Goal, bool)>,
    ) -> Result<()> {
        goals.retain(
            |&(goal, _)| !matches!(goal, Goal::Member(concept, _) if tableau.lacks(node, concept.candidate)),
        );
        if let Goal::Edge(role, ..) = failed
            && !self.cache.program.roles[role].data
        {
            let edges = tableau.describe(node, &[role])?.edges;
            let edges: FxHashSet<(Role, Filler)> = edges.into_iter().map(|edge| (edge.0, edge.1)).collect();
            let is_lacking = |goal| matches!(goal, Goal::Edge(own, _, to) if own == role && !edges.contains(&(own, Filler::Node(to))));
            goals.retain(|&(goal, _)| tableau.has_escaped() || !is_lacking(goal));
        }
        Ok(())
    }
}
