//! The entailed neighbours of an individual that are of a given kind: the witnesses of Def. 6.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::error::Result;
use crate::model::{AssertionId, Terms};
use crate::reasoner::{Concept, Goal, Node, Reasoner, Role, ValueSet};

#[derive(Debug, Clone)]
pub(crate) enum Filler {
    /// Any individual but the one itself.
    Other,
    Member(Concept),
    /// None stands for any literal.
    Value(Option<ValueSet>),
}

/// Which neighbours count as witnesses.
#[derive(Debug, Clone)]
pub(super) struct Neighbours {
    pub role: Role,
    pub filler: Filler,
}

#[derive(Debug, Default)]
pub(super) struct Witnesses {
    /// No two are known to be the same.
    pub found: SmallVec<[Node; 2]>,
    /// Whether any was passed over as another name of one that was found.
    pub has_aliases: bool,
    /// The told assertions under those that only the tableau found.
    pub watched: Vec<AssertionId>,
}

impl Neighbours {
    /// Whether the cache alone decides who is a witness.
    pub fn is_exact(&self, reasoner: &Reasoner) -> bool {
        reasoner.decides_role(self.role)
            && !matches!(self.filler, Filler::Member(concept) if !reasoner.decides(concept))
    }

    /// The entailments that make `witness` one of the individual's.
    pub fn goals(&self, individual: Node, witness: Node) -> SmallVec<[Goal; 2]> {
        self.membership(witness).into_iter().chain([Goal::Edge(self.role, individual, witness)]).collect()
    }

    fn membership(&self, witness: Node) -> Option<Goal> {
        match self.filler {
            Filler::Member(concept) => Some(Goal::Member(concept, witness)),
            Filler::Other | Filler::Value(_) => None,
        }
    }

    /// Builds now what the checks will need.
    pub fn prepare(&self, reasoner: &mut Reasoner) -> Result<()> {
        let class = if let Filler::Member(concept) = self.filler { Some(concept) } else { None };
        reasoner.prepare_model(self.role, class)
    }

    /// Goals that together rest on all that can make someone a witness of an individual.
    pub fn questions(&self, reasoner: &Reasoner, individual: Node) -> Vec<Goal> {
        let others = reasoner.cached_neighbours(self.role, individual).chain([individual]);
        others.flat_map(|other| self.goals(individual, other)).collect()
    }

    /// Whether an individual's neighbour is named or is a fitting value, as the filler asks.
    pub fn fits(&self, reasoner: &Reasoner, terms: &Terms, [individual, node]: [Node; 2]) -> bool {
        match &self.filler {
            Filler::Other => {
                reasoner.term(node).is_some()
                    && reasoner.representative(node) != reasoner.representative(individual)
            }
            Filler::Member(_) => reasoner.term(node).is_some(),
            Filler::Value(values) => {
                values.as_ref().is_none_or(|own| reasoner.has_value_in(terms, node, own))
            }
        }
    }

    /// Whether the cache shows one witness at least. Most checks end here.
    pub fn any_cached(&self, reasoner: &mut Reasoner, terms: &Terms, individual: Node) -> bool {
        match self.filler {
            Filler::Other => {
                // Listing the neighbours along a path costs its length, so that comes last.
                let has_any = reasoner.has_cached_neighbour(self.role, individual, None);
                let fits = |other| self.fits(reasoner, terms, [individual, other]);
                has_any
                    && (reasoner.stored_neighbours(self.role, individual).any(fits)
                        || reasoner.cached_neighbours(self.role, individual).any(fits))
            }
            Filler::Member(concept) => {
                reasoner.has_cached_neighbour(self.role, individual, Some(concept.atom))
            }
            Filler::Value(_) => reasoner
                .cached_neighbours(self.role, individual)
                .any(|other| self.fits(reasoner, terms, [individual, other])),
        }
    }

    /// Up to `enough` witnesses. The knowledge base must be consistent.
    pub fn find(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        individual: Node,
        enough: usize,
    ) -> Result<Witnesses> {
        let mut witnesses = Witnesses::default();
        if self.is_exact(reasoner) && !self.any_cached(reasoner, terms, individual) {
            return Ok(witnesses);
        }
        let mut candidates: Vec<Node> = reasoner.cached_neighbours(self.role, individual).collect();
        let (mut tried, mut names) = (FxHashSet::default(), FxHashSet::default());
        for from_tableau in [false, true] {
            if from_tableau && witnesses.found.len() < enough && !reasoner.decides_role(self.role) {
                tried.extend(candidates);
                candidates = reasoner.possible_neighbours(self.role, individual)?;
            } else if from_tableau {
                break;
            }
            candidates.sort_unstable();
            candidates.dedup();
            'candidates: for &other in &candidates {
                if witnesses.found.len() == enough {
                    break;
                } else if tried.contains(&other) || !self.fits(reasoner, terms, [individual, other]) {
                    continue;
                }
                let (goals, mut watched) = (self.goals(individual, other), Vec::new());
                // Triggers find an individual only along cached edges, so a witness that needs the
                // tableau at all is watched as a whole.
                if goals.iter().any(|&goal| reasoner.cached(goal).is_none()) {
                    for goal in goals {
                        let Some(reason) = reasoner.reason(goal)? else { continue 'candidates };
                        watched.extend(reason);
                    }
                }
                if matches!(self.filler, Filler::Other)
                    && self.is_same_as_any(reasoner, other, &[individual])?
                {
                    // It becomes an owner if the equality goes.
                    witnesses.has_aliases = true;
                } else if names.insert(reasoner.representative(other))
                    && !self.is_same_as_any(reasoner, other, &witnesses.found)?
                {
                    witnesses.found.push(other);
                    witnesses.watched.extend(watched);
                } else {
                    witnesses.has_aliases = true;
                }
            }
        }
        Ok(witnesses)
    }

    /// For equalities that the cache misses.
    fn is_same_as_any(&self, reasoner: &mut Reasoner, node: Node, others: &[Node]) -> Result<bool> {
        if others.is_empty() || reasoner.decides_role(Role::SAME) || matches!(self.filler, Filler::Value(_)) {
            return Ok(false);
        }
        for same in reasoner.possible_neighbours(Role::SAME, node)? {
            if others.contains(&same) && reasoner.entails(Goal::Edge(Role::SAME, node, same))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
