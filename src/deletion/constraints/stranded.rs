//! The parts that have lost their last owner, though each may still seem to have one.
//!
//! Parts can own each other: with `hasPart(car, a)`, `hasPart(a, b)` and `hasPart(b, a)`, both a and b keep an
//! owner when the car goes. And whoever owns a list or a container owns its members. So a *group* is a strongly
//! connected component of the graph of all these owners, and mostly one individual. It is *stranded* if it has
//! no owner outside itself, and had one before the request.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::ownership::OwnershipConstraint;
use crate::deletion::holdings::{Holdings, Regrouping};
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Ontology, Term, Terms};
use crate::reasoner::{Reasoner, Role};

/// An individual that may have lost an owner, and the removed assertion that says so, if any does.
pub(crate) type Doubted = (Term, Option<AssertionId>);

pub(crate) struct Owners<'a> {
    pub constraint: &'a OwnershipConstraint,
    pub ontology: &'a Ontology,
    pub regrouping: &'a Regrouping,
    /// Whether the knowledge base had no conflict before the request.
    pub was_consistent: bool,
}

/// Some individuals and all their owners, near and far, each under one of its names.
struct Ancestry {
    individuals: IndexSet<Term, FxBuildHasher>,
    /// From each part to its owners.
    graph: DiGraph<(), ()>,
}

/// The one name that stands for all names of an individual.
fn name(reasoner: &Reasoner, individual: Term) -> Term {
    let node = reasoner.node(individual).map(|node| reasoner.representative(node));
    node.and_then(|node| reasoner.term(node)).unwrap_or(individual)
}

/// Before the request, these may have been different individuals.
fn all_names(reasoner: &Reasoner, group: &IndexSet<Term, FxBuildHasher>) -> IndexSet<Term, FxBuildHasher> {
    let nodes = group.iter().filter_map(|&member| reasoner.node(member));
    let aliases = nodes.flat_map(|node| reasoner.cached_neighbours(Role::SAME, node));
    group.iter().copied().chain(aliases.filter_map(|alias| reasoner.term(alias))).collect()
}

/// The nearest owners of an individual, by itself or as a member. Nobody owns itself.
pub(crate) fn owners_of(
    constraint: &OwnershipConstraint,
    reasoner: &mut Reasoner,
    (terms, holdings): (&Terms, &Holdings),
    individual: Term,
) -> Result<Vec<Term>> {
    let mut owners = Vec::new();
    for &owned in [individual].iter().chain(holdings.holders(individual)) {
        let Some(node) = reasoner.node(owned) else { continue };
        let found = constraint.nearest_owners(reasoner, terms, node)?.found.into_iter();
        owners.extend(found.filter_map(|owner| Some(name(reasoner, reasoner.term(owner)?))));
    }
    let own = name(reasoner, individual);
    owners.retain(|&owner| owner != own);
    Ok(owners)
}

impl Owners<'_> {
    fn of(&self, reasoner: &mut Reasoner, holdings: &Holdings, individual: Term) -> Result<Vec<Term>> {
        owners_of(self.constraint, reasoner, (&self.ontology.symbols.terms, holdings), individual)
    }

    fn ancestry(&self, reasoner: &mut Reasoner, start: impl Iterator<Item = Term>) -> Result<Ancestry> {
        let mut individuals: IndexSet<_, _> =
            Vec::from_iter(start).into_iter().map(|own| name(reasoner, own)).collect();
        let (mut edges, mut next) = (Vec::new(), 0);
        while let Some(&part) = individuals.get_index(next) {
            reasoner.control().check()?;
            for owner in self.of(reasoner, &self.regrouping.after, part)? {
                edges.push((next as u32, individuals.insert_full(owner).0 as u32));
            }
            next += 1;
        }
        let mut graph = DiGraph::with_capacity(next, edges.len());
        (0..next).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(edges);
        Ok(Ancestry { individuals, graph })
    }

    /// Whether any of some individuals is on a cycle of owners.
    pub fn has_cycle(&self, reasoner: &mut Reasoner, individuals: &[Term]) -> Result<bool> {
        let count = FxHashSet::from_iter(individuals.iter().map(|&own| name(reasoner, own))).len();
        let groups = kosaraju_scc(&self.ancestry(reasoner, individuals.iter().copied())?.graph);
        Ok(groups.iter().any(|group| group.len() > 1 && group.iter().any(|own| own.index() < count)))
    }

    /// The members of the stranded groups that have a doubted individual, each with the blame of its group,
    /// and how many individuals were looked at.
    pub fn stranded(&self, reasoner: &mut Reasoner, doubted: &[Doubted]) -> Result<(Vec<Doubted>, usize)> {
        let Ancestry { individuals, graph } = self.ancestry(reasoner, doubted.iter().map(|own| own.0))?;
        let mut blames: FxHashMap<Term, Vec<Option<AssertionId>>> = FxHashMap::default();
        doubted.iter().for_each(|&(own, blame)| blames.entry(name(reasoner, own)).or_default().push(blame));
        let (mut stranded, mut unsure) = (Vec::new(), Vec::new());
        for mut group in kosaraju_scc(&graph) {
            group.sort_unstable();
            let is_inside = |owner: NodeIndex| group.binary_search(&owner).is_ok();
            if !group.iter().all(|&part| graph.neighbors(part).all(is_inside)) {
                continue;
            }
            let members: IndexSet<Term, FxBuildHasher> =
                group.iter().map(|own| individuals[own.index()]).collect();
            let own_blames =
                Vec::from_iter(members.iter().filter_map(|own| blames.get(own)).flatten().copied());
            let was_outside = |&&blame: &&Option<AssertionId>| {
                blame.is_some_and(|id| {
                    self.came_from_outside(reasoner, self.ontology.told[id as usize], &members)
                })
            };
            match (own_blames.iter().find(was_outside), own_blames.first()) {
                (Some(&blame), _) => stranded.extend(members.iter().map(|&own| (own, blame))),
                (None, Some(&blame)) => unsure.push((all_names(reasoner, &members), members, blame)),
                (None, None) => {}
            }
        }
        // Going back costs as much as the cascade so far, so it is done only where no removed link tells.
        if !unsure.is_empty() {
            reasoner.as_committed(|reasoner| {
                let mut tolerant =
                    (!reasoner.is_consistent()?).then(|| reasoner.with_conflicts_aside()).transpose()?;
                let reasoner = tolerant.as_mut().unwrap_or(reasoner);
                for (names, members, blame) in unsure {
                    if self.had_owner_outside(reasoner, if members.len() > 1 { &names } else { &members })? {
                        stranded.extend(members.iter().map(|&own| (own, blame)));
                    }
                }
                Ok(())
            })?;
        }
        Ok((stranded, individuals.len()))
    }

    /// Whether a removed link gave a group an owner outside itself.
    fn came_from_outside(
        &self,
        reasoner: &Reasoner,
        link: Assertion,
        group: &IndexSet<Term, FxBuildHasher>,
    ) -> bool {
        // Beside a conflict or an equality, a link may not have shown what it states.
        let is_plain = self.was_consistent && reasoner.has_had_no_aliases();
        self.constraint.stated_by(reasoner, link).is_some_and(|[part, owner]| {
            let is_held = |member: &Term| self.regrouping.before.holders(*member).contains(&part);
            is_plain && !group.contains(&owner) && (group.contains(&part) || group.iter().any(is_held))
        })
    }

    /// The reasoner is as it was before the request.
    fn had_owner_outside(
        &self,
        reasoner: &mut Reasoner,
        group: &IndexSet<Term, FxBuildHasher>,
    ) -> Result<bool> {
        let names = FxHashSet::from_iter(group.iter().map(|&own| name(reasoner, own)));
        for &member in group {
            if self.of(reasoner, &self.regrouping.before, member)?.iter().any(|owner| !names.contains(owner))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
