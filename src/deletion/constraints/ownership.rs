//! Ownership as a constraint: an individual that had an owner before the request must keep one.
//! `stranded` adds the parts that own each other, and the members of lists and containers.

use super::constraint::{Breach, Constraint, Remedy, Support, Verdict};
use super::neighbours::{Filler, Neighbours, Witnesses};
use super::triggers::Trigger;
use crate::error::Result;
use crate::model::{Assertion, Property, Term, Terms};
use crate::reasoner::{Goal, Node, Reasoner, Role};

/// All properties of ownership form one constraint, since an owner along any of them is enough.
#[derive(Debug, Clone)]
pub(crate) struct OwnershipConstraint {
    owners: Vec<Neighbours>,
}

impl OwnershipConstraint {
    /// Each property leads to an owner. None if the knowledge base uses none of them.
    pub fn new(reasoner: &Reasoner, properties: &[Property]) -> Option<Self> {
        let roles = properties.iter().filter_map(|&property| reasoner.object_role(property));
        let owners = Vec::from_iter(roles.map(|role| Neighbours { role, filler: Filler::Other }));
        (!owners.is_empty()).then_some(Self { owners })
    }

    fn has_cached_owner(&self, reasoner: &mut Reasoner, terms: &Terms, node: Node) -> bool {
        self.owners.iter().any(|owners| owners.any_cached(reasoner, terms, node))
    }

    /// Owners from which all the others can be reached, with the assertions under those that no trigger covers.
    pub(super) fn nearest_owners(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        node: Node,
    ) -> Result<Witnesses> {
        let mut all = Witnesses::default();
        for owners in &self.owners {
            if owners.is_exact(reasoner) {
                let nearest = reasoner.nearest_neighbours(owners.role, node);
                all.found.extend(nearest.filter(|&other| owners.fits(reasoner, terms, [node, other])));
            } else {
                let Witnesses { found, watched, .. } = owners.find(reasoner, terms, node, usize::MAX)?;
                all.found.extend(found);
                all.watched.extend(watched);
            }
        }
        Ok(all)
    }

    /// The part and the owner, if an assertion by itself makes one individual the owner of another.
    pub(super) fn stated_by(&self, reasoner: &Reasoner, link: Assertion) -> Option<[Term; 2]> {
        let Assertion::Object(name, from, to) = link else { return None };
        let leads_up = |along| self.owners.iter().any(|owners| reasoner.implies_role(along, owners.role));
        let ways = [(Property::named(name), [from, to]), (Property::named(name).inverted(), [to, from])];
        ways.into_iter().find(|way| leads_up(way.0)).map(|way| way.1)
    }
}

impl Constraint for OwnershipConstraint {
    fn candidates(&self, reasoner: &mut Reasoner) -> Result<Vec<Node>> {
        self.owners.iter().try_for_each(|owners| owners.prepare(reasoner))?;
        Ok(reasoner.named_individuals())
    }

    fn check(&self, reasoner: &mut Reasoner, terms: &Terms, node: Node) -> Result<Verdict> {
        if self.is_exact(reasoner) {
            let is_orphan = !self.has_cached_owner(reasoner, terms, node);
            let breach = reasoner.term(node).filter(|_| is_orphan).map(Breach::Orphan);
            return Ok(Verdict { breach, watched: Vec::new() });
        }
        // Any of its owners may be the last one outside a cycle, so all are watched.
        let Witnesses { found, watched, .. } = self.nearest_owners(reasoner, terms, node)?;
        Ok(Verdict { breach: reasoner.term(node).filter(|_| found.is_empty()).map(Breach::Orphan), watched })
    }

    fn support(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        node: Node,
        most: usize,
    ) -> Result<Option<Support>> {
        let Some(individual) = reasoner.term(node) else { return Ok(None) };
        let mut support = Support {
            witnesses: Vec::new(),
            needed: 1,
            has_aliases: false,
            remedy: Remedy::Forget(individual),
        };
        for owners in &self.owners {
            let witnesses = owners.find(reasoner, terms, node, most.max(1))?;
            support.witnesses.extend(witnesses.found.iter().map(|&owner| owners.goals(node, owner)));
            support.has_aliases |= witnesses.has_aliases;
        }
        Ok(Some(support))
    }

    fn goals(&self, reasoner: &Reasoner, node: Node) -> Vec<Goal> {
        self.owners.iter().flat_map(|owners| owners.questions(reasoner, node)).collect()
    }

    fn on_loss(&self) -> Vec<Trigger> {
        self.owners.iter().map(|owners| Trigger::Edge(owners.role)).collect()
    }

    fn met_by_one(&self) -> Option<&Filler> {
        Some(&Filler::Other)
    }

    fn on_gain(&self) -> Vec<Trigger> {
        self.on_loss()
    }

    fn is_exact(&self, reasoner: &Reasoner) -> bool {
        reasoner.decides_role(Role::SAME) && self.owners.iter().all(|owners| owners.is_exact(reasoner))
    }

    fn is_relative(&self) -> bool {
        true
    }
}
