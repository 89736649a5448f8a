//! Who has neighbours of a given kind, and whom a retraction may have cost one.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::datatypes::{Value, ValueSet};
use super::normalise::{Atom, Concept, Fact, Node, Role};
use super::tableau::{Assumption, Filler, Outcome, Tableau};
use super::{FactId, Goal, Grounds, Reasoner};
use crate::error::{Error, Result};
use crate::model::{ClassId, Property, RangeId, Symbols, Term, Terms};

#[derive(Debug, Clone)]
enum Kind {
    Member(Concept),
    /// None stands for any literal.
    Value(Option<ValueSet>),
}

/// The members of a class each need some neighbours.
#[derive(Debug, Clone)]
pub(crate) struct Need {
    dependent: Concept,
    /// None if the knowledge base never uses the property or the class.
    along: Option<(Role, Kind)>,
}

impl Need {
    pub fn membership(&self, individual: Node) -> Goal {
        Goal::Member(self.dependent, individual)
    }

    /// What makes `witness` one of the individual's.
    pub fn goals(&self, individual: Node, witness: Node) -> SmallVec<[Goal; 2]> {
        let Some((role, kind)) = &self.along else { return SmallVec::new() };
        let member =
            if let Kind::Member(concept) = kind { Some(Goal::Member(*concept, witness)) } else { None };
        member.into_iter().chain([Goal::Edge(*role, individual, witness)]).collect()
    }
}

/// The needs that a lost fact can concern, by position.
#[derive(Debug, Clone, Default)]
pub(crate) struct NeedIndex {
    by_atom: FxHashMap<Atom, Vec<(u32, Role)>>,
    by_role: FxHashMap<Role, Vec<(u32, Role)>>,
}

impl NeedIndex {
    pub fn new<'a>(needs: impl Iterator<Item = &'a Need>) -> Self {
        let mut index = Self::default();
        for (position, need) in needs.enumerate() {
            let Some((role, kind)) = &need.along else { continue };
            index.by_role.entry(role.forward()).or_default().push((position as u32, *role));
            if let Kind::Member(concept) = kind {
                index.by_atom.entry(concept.atom).or_default().push((position as u32, *role));
            }
        }
        index
    }
}

#[derive(Debug, Default)]
pub(crate) struct Witnesses {
    /// No two are known to be the same.
    pub found: SmallVec<[Node; 2]>,
    /// Whether any was passed over as another name of one that was found.
    pub has_aliases: bool,
    /// What those rest on that only the tableau found. The change feed tells nothing about them.
    pub grounds: Grounds,
}

impl Reasoner {
    /// None if nothing can be a member of the dependent class.
    pub fn need_individuals(&self, dependent: ClassId, along: Property, class: ClassId) -> Option<Need> {
        let program = &self.cache.program;
        let along =
            program.roles.find_object(along).zip(program.concepts.get(&class).map(|&c| Kind::Member(c)));
        Some(Need { dependent: *program.concepts.get(&dependent)?, along })
    }

    pub fn need_values(
        &self,
        symbols: &Symbols,
        dependent: ClassId,
        along: Term,
        range: RangeId,
    ) -> Result<Option<Need>> {
        let program = &self.cache.program;
        let unusable = |reason| Error::Input(format!("a dependency's datatype cannot be used: {reason}"));
        let values = (range != RangeId::ANY).then(|| ValueSet::of(symbols, range, &program.datatypes));
        let values = values.transpose().map_err(unusable)?;
        let along = program.roles.find_data(along).map(|role| (role, Kind::Value(values)));
        Ok(program.concepts.get(&dependent).map(|&dependent| Need { dependent, along }))
    }

    fn decides_witnesses(&self, need: &Need) -> bool {
        need.along.as_ref().is_none_or(|(role, kind)| {
            self.exactness.decides_role(*role)
                && !matches!(kind, Kind::Member(concept) if !self.decides(*concept))
        })
    }

    /// The named individuals that may be members of the dependent class, sorted.
    pub fn dependants(&mut self, need: &Need) -> Result<Vec<Node>> {
        if !self.decides_witnesses(need) {
            self.model()?;
        }
        let mut nodes: Vec<Node> = if self.decides(need.dependent) {
            self.cache.facts.instances(need.dependent.atom).map(|(node, _)| node).collect()
        } else {
            let model = self.model()?;
            self.cache.nodes.individuals().filter(|&node| model.has(node, need.dependent.candidate)).collect()
        };
        nodes.retain(|&node| self.term(node).is_some());
        nodes.sort_unstable();
        Ok(nodes)
    }

    fn fits(&self, terms: &Terms, kind: &Kind, node: Node) -> bool {
        match (kind, self.cache.nodes.value(node), self.term(node)) {
            (Kind::Member(_), _, term) => term.is_some(),
            (Kind::Value(None), ..) => true,
            (Kind::Value(Some(values)), Some(value), _) => values.contains(value),
            (Kind::Value(Some(values)), None, term) => {
                term.is_some_and(|term| values.contains(&Value::of(terms, term)))
            }
        }
    }

    /// Whether the cache shows one witness at least. Most dependency checks end here.
    pub fn has_cached_witness(&self, terms: &Terms, need: &Need, individual: Node) -> bool {
        need.along.as_ref().is_some_and(|(role, kind)| {
            self.cache.facts.neighbours(*role, individual).any(|(other, _)| {
                let is_member = |concept: &Concept| self.cache.facts.atom(concept.atom, other).is_some();
                self.fits(terms, kind, other) && !matches!(kind, Kind::Member(concept) if !is_member(concept))
            })
        })
    }

    /// Up to `enough` witnesses. The knowledge base must be consistent.
    pub fn witnesses(
        &mut self,
        terms: &Terms,
        need: &Need,
        individual: Node,
        enough: usize,
    ) -> Result<Witnesses> {
        let mut witnesses = Witnesses::default();
        let Some((role, kind)) = &need.along else { return Ok(witnesses) };
        let mut candidates: Vec<Node> =
            self.cache.facts.neighbours(*role, individual).map(|edge| edge.0).collect();
        let (mut tried, mut names) = (FxHashSet::default(), FxHashSet::default());
        for from_tableau in [false, true] {
            if from_tableau && witnesses.found.len() < enough && !self.exactness.decides_role(*role) {
                tried.extend(candidates);
                candidates = self.possible_neighbours(*role, individual)?;
            } else if from_tableau {
                break;
            }
            candidates.sort_unstable();
            candidates.dedup();
            'candidates: for &other in &candidates {
                if witnesses.found.len() == enough {
                    break;
                } else if tried.contains(&other) || !self.fits(terms, kind, other) {
                    continue;
                }
                let (goals, mut grounds) = (need.goals(individual, other), Grounds::new());
                // The change feed finds an individual only along cached edges, so a witness that
                // needs the tableau at all is watched as a whole.
                if goals.iter().any(|&goal| self.cached(goal).is_none()) {
                    for goal in goals {
                        let Some(reason) = self.reason(goal)? else { continue 'candidates };
                        grounds.extend(reason);
                    }
                }
                if names.insert(self.cache.representative(other).0)
                    && !self.is_same_as_any(other, &witnesses.found)?
                {
                    witnesses.found.push(other);
                    witnesses.grounds.extend(grounds);
                } else {
                    witnesses.has_aliases = true;
                }
            }
        }
        Ok(witnesses)
    }

    /// For equalities that the cache misses.
    fn is_same_as_any(&mut self, node: Node, others: &[Node]) -> Result<bool> {
        if others.is_empty() || self.exactness.decides_role(Role::SAME) || self.cache.nodes.is_literal(node) {
            return Ok(false);
        }
        for same in self.possible_neighbours(Role::SAME, node)? {
            if others.contains(&same) && self.entails(Goal::Edge(Role::SAME, node, same))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The neighbours that an individual has in one model.
    fn possible_neighbours(&mut self, role: Role, individual: Node) -> Result<Vec<Node>> {
        let (model, mut stats) = (self.model()?, self.cache.stats);
        let edges = match Tableau::test(self.ground(), &model, &[Assumption::Thawed(individual)], &mut stats)?
        {
            Outcome::Satisfiable(mut tableau) => tableau.describe(individual, &[role])?.edges,
            Outcome::Refuted(_) => Vec::new(),
        };
        self.cache.stats = stats;
        let node = |(_, filler, _)| match filler {
            Filler::Node(node) => node,
            Filler::Value(value) => self.cache.nodes.of_value(value),
        };
        Ok(edges.into_iter().filter(|edge| edge.0 == role).map(node).collect())
    }

    /// Calls `visit` with each need and individual for which a fact may have made a witness.
    pub fn relying_on(&self, index: &NeedIndex, fact: FactId, mut visit: impl FnMut(u32, Node)) {
        match self.cache.facts.get(fact) {
            Fact::Atom(atom, witness) => {
                for &(need, role) in index.by_atom.get(&atom).into_iter().flatten() {
                    self.cache
                        .facts
                        .neighbours(role.inverse(), witness)
                        .for_each(|(node, _)| visit(need, node));
                }
            }
            Fact::Edge(role, from, to) => {
                for &(need, role) in index.by_role.get(&role).into_iter().flatten() {
                    visit(need, if role.is_inverse() { to } else { from });
                }
            }
        }
    }
}
