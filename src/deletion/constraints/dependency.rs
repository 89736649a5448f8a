//! A dependency (Def. 6) as a constraint: each member of a class needs some witnesses.

use super::constraint::{Breach, Constraint, Remedy, Support, Verdict};
use super::neighbours::{Filler, Neighbours, Witnesses};
use super::triggers::Trigger;
use crate::deletion::metaproperties::{Dependency, Violation, Witness};
use crate::error::{Error, Result};
use crate::model::{RangeId, Symbols, Terms};
use crate::reasoner::{Concept, Goal, Node, Reasoner, Role};

#[derive(Debug, Clone)]
pub(crate) struct DependencyConstraint {
    dependency: Dependency,
    dependent: Concept,
    /// None if the knowledge base never uses the property or the class.
    neighbours: Option<Neighbours>,
}

impl DependencyConstraint {
    /// None if nothing can be a member of the dependent class.
    pub fn new(reasoner: &Reasoner, symbols: &Symbols, dependency: Dependency) -> Result<Option<Self>> {
        let (role, filler) = match dependency.witness {
            Witness::Individual(along, class) => {
                (reasoner.object_role(along), reasoner.concept(class).map(Filler::Member))
            }
            Witness::Value(along, range) => {
                let unusable =
                    |reason| Error::Input(format!("a dependency's datatype cannot be used: {reason}"));
                let values = (range != RangeId::ANY).then(|| reasoner.value_set(symbols, range));
                (reasoner.data_role(along), Some(Filler::Value(values.transpose().map_err(unusable)?)))
            }
        };
        let neighbours = role.zip(filler).map(|(role, filler)| Neighbours { role, filler });
        Ok(reasoner.concept(dependency.dependent).map(|dependent| Self { dependency, dependent, neighbours }))
    }

    /// Whether the individual is a member of the dependent class.
    pub fn applies(&self, reasoner: &mut Reasoner, individual: Node) -> Result<bool> {
        reasoner.entails(Goal::Member(self.dependent, individual))
    }

    fn witnesses(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        node: Node,
        enough: usize,
    ) -> Result<Witnesses> {
        let found = self.neighbours.as_ref().map(|own| own.find(reasoner, terms, node, enough));
        Ok(found.transpose()?.unwrap_or_default())
    }
}

impl Constraint for DependencyConstraint {
    fn candidates(&self, reasoner: &mut Reasoner) -> Result<Vec<Node>> {
        self.neighbours.iter().try_for_each(|neighbours| neighbours.prepare(reasoner))?;
        reasoner.possible_members(self.dependent)
    }

    fn check(&self, reasoner: &mut Reasoner, terms: &Terms, node: Node) -> Result<Verdict> {
        let dependency @ Dependency { at_least, .. } = self.dependency;
        let Some(individual) = reasoner.term(node) else { return Ok(Verdict::default()) };
        if at_least == 1 && self.neighbours.as_ref().is_some_and(|own| own.any_cached(reasoner, terms, node))
            || !self.applies(reasoner, node)?
        {
            return Ok(Verdict::default());
        }
        let Witnesses { found, watched, .. } = self.witnesses(reasoner, terms, node, at_least as usize)?;
        let violation = Violation { dependency, individual, witnesses: found.len() as u32 };
        let breach = Breach::Violation(violation, Goal::Member(self.dependent, node));
        Ok(Verdict { breach: (violation.witnesses < at_least).then_some(breach), watched })
    }

    fn support(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        node: Node,
        most: usize,
    ) -> Result<Option<Support>> {
        if !self.applies(reasoner, node)? {
            return Ok(None);
        }
        let most = most.max(self.dependency.at_least as usize);
        let Witnesses { found, has_aliases, .. } = self.witnesses(reasoner, terms, node, most)?;
        let goals = found.iter().filter_map(|&witness| Some(self.neighbours.as_ref()?.goals(node, witness)));
        Ok(Some(Support {
            witnesses: goals.collect(),
            needed: self.dependency.at_least,
            has_aliases,
            remedy: Remedy::End(Goal::Member(self.dependent, node)),
        }))
    }

    fn goals(&self, reasoner: &Reasoner, node: Node) -> Vec<Goal> {
        let witnesses = self.neighbours.iter().flat_map(|neighbours| neighbours.questions(reasoner, node));
        witnesses.chain([Goal::Member(self.dependent, node)]).collect()
    }

    fn on_loss(&self) -> Vec<Trigger> {
        match self.neighbours {
            None => Vec::new(),
            Some(Neighbours { role, filler: Filler::Other | Filler::Value(_) }) => {
                vec![Trigger::Edge(role)]
            }
            Some(Neighbours { role, filler: Filler::Member(concept) }) => {
                vec![Trigger::Edge(role), Trigger::NeighbourMember(role, concept.atom)]
            }
        }
    }

    fn met_by_one(&self) -> Option<&Filler> {
        self.neighbours.as_ref().filter(|_| self.dependency.at_least == 1).map(|own| &own.filler)
    }

    fn on_gain(&self) -> Vec<Trigger> {
        // An equality makes one witness of two.
        let counted = self.neighbours.as_ref().filter(|_| self.dependency.at_least > 1);
        let merges = counted.map(|neighbours| Trigger::NeighbourAlias(neighbours.role));
        merges.into_iter().chain([Trigger::Member(self.dependent.atom)]).collect()
    }

    fn is_exact(&self, reasoner: &Reasoner) -> bool {
        reasoner.decides(self.dependent)
            && self.neighbours.as_ref().is_none_or(|neighbours| neighbours.is_exact(reasoner))
            && (self.dependency.at_least == 1 || reasoner.decides_role(Role::SAME))
    }
}
