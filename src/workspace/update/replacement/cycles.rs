//! The links that would close a cycle of broader terms or of owners.

use rustc_hash::{FxHashMap, FxHashSet};

use super::links::{Link, Substitution};
use crate::document::{TermSet, Triple, container_position};
use crate::model::vocab::*;
use crate::model::{Axiom, Property, Term};
use crate::workspace::state::State;
use crate::workspace::validation::stated;

pub(super) const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";
/// As the SKOS schema has them, which is seldom loaded.
const UPWARD: [&str; 3] = ["broader", "broaderTransitive", "broadMatch"];
const DOWNWARD: [&str; 3] = ["narrower", "narrowerTransitive", "narrowMatch"];

/// The properties that lead from an individual to one above it.
pub(super) struct Hierarchy {
    upward: FxHashSet<Property>,
    /// Whether a list or a container stands above its members.
    has_members: bool,
}

impl Hierarchy {
    pub fn of_owners(state: &State) -> Self {
        let upward = with_included(state, state.metaproperties.ownership.clone());
        Self { has_members: !upward.is_empty(), upward }
    }

    /// It has the names that the files lack too, since a store that is read in part may have them.
    pub fn of_concepts(state: &mut State) -> Self {
        let names = UPWARD.map(|local| (local, false)).into_iter().chain(DOWNWARD.map(|local| (local, true)));
        let terms = &mut state.ontology.symbols.terms;
        let tops = names
            .map(|(local, inverse)| Property { name: terms.iri(&format!("{SKOS}{local}")), inverse })
            .collect();
        Self { upward: with_included(state, tops), has_members: false }
    }

    pub fn leads_up(&self, property: Property) -> bool {
        self.upward.contains(&property)
    }

    /// The lower and the upper end of each step that a triple makes.
    fn steps(
        &self,
        state: &State,
        [subject, name, object]: Triple,
    ) -> impl Iterator<Item = [Term; 2]> + use<> {
        let terms = &state.ontology.symbols.terms;
        let holds = self.has_members
            && object != RDF_NIL
            && (matches!(name, RDF_FIRST | RDF_REST) || container_position(terms, name).is_some());
        let up = self.leads_up(Property::named(name)).then_some([subject, object]);
        let down = (holds || self.leads_up(Property { name, inverse: true })).then_some([object, subject]);
        up.into_iter().chain(down)
    }
}

/// Some properties, and all that they include.
fn with_included(state: &State, mut pending: Vec<Property>) -> FxHashSet<Property> {
    let (mut included, mut all) = (FxHashMap::<Property, Vec<Property>>::default(), FxHashSet::default());
    if pending.is_empty() {
        return all;
    }
    // Between annotation properties, as those of SKOS are without its schema, an inclusion is no axiom.
    let graph = stated(&state.document, state.document.table());
    let annotated = graph.matching([None, Some(RDFS_SUB_PROPERTY_OF), None]);
    let annotated = annotated.map(|[sub, _, sup]| (Property::named(sub), Property::named(sup)));
    for (sub, sup) in state.ontology.schema.iter().flat_map(Axiom::property_inclusions).chain(annotated) {
        included.entry(sup).or_default().push(sub);
        included.entry(sup.inverted()).or_default().push(sub.inverted());
    }
    while let Some(property) = pending.pop() {
        if all.insert(property) {
            pending.extend(included.remove(&property).into_iter().flatten());
        }
    }
    all
}

/// All moved links meet in the successor, so it is enough to know what lies above and below that.
pub(super) struct Cycles<'a> {
    state: &'a State,
    hierarchy: Hierarchy,
    substitution: Substitution,
    gone: &'a TermSet,
    /// Below and above the successor. Each is explored on first use.
    sides: [Side; 2],
}

#[derive(Default)]
struct Side {
    reached: TermSet,
    explored: usize,
}

impl<'a> Cycles<'a> {
    /// One for the concepts and one for the owners. The triples of the `gone` nodes do not count.
    pub fn all(state: &'a mut State, substitution: Substitution, gone: &'a TermSet) -> [Self; 2] {
        let (hierarchies, state) = ([Hierarchy::of_concepts(state), Hierarchy::of_owners(state)], &*state);
        hierarchies.map(|hierarchy| {
            let sides =
                [(); 2].map(|()| Side { reached: TermSet::from_iter([substitution.new]), explored: 0 });
            Self { state, hierarchy, substitution, gone, sides }
        })
    }

    /// For each step of the link, the side of the successor on which its other end would lie, and that end.
    fn ends(&self, link: &Link) -> Vec<(usize, Term)> {
        let steps = self.hierarchy.steps(self.state, link.triple).filter(|_| !link.stating.is_empty());
        let old = self.substitution.old;
        steps
            .map(|[lower, upper]| if lower == old { (1, self.substitution.name(upper)) } else { (0, lower) })
            .collect()
    }

    /// The links that each close a cycle in one of the hierarchies, with the earlier ones that close none.
    pub fn closing<'l>(all: &mut [Self], links: impl Iterator<Item = &'l Link>) -> Vec<Triple> {
        let mut closing = Vec::new();
        for link in links {
            match all.iter_mut().any(|own| own.is_closed_by(link)) {
                true => closing.push(link.triple),
                false => all.iter_mut().for_each(|own| own.add(link)),
            }
        }
        closing
    }

    fn is_closed_by(&mut self, link: &Link) -> bool {
        self.ends(link).into_iter().any(|(side, end)| self.explore(1 - side).contains(&end))
    }

    fn add(&mut self, link: &Link) {
        self.ends(link).into_iter().for_each(|(side, end)| _ = self.sides[side].reached.insert(end));
    }

    fn explore(&mut self, side: usize) -> &TermSet {
        let graph = stated(&self.state.document, self.state.document.table());
        let Side { reached, explored } = &mut self.sides[side];
        while let Some(&node) = reached.get_index(*explored) {
            *explored += 1;
            let triples =
                graph.matching([Some(node), None, None]).chain(graph.matching([None, None, Some(node)]));
            let steps = triples.flat_map(|triple| self.hierarchy.steps(self.state, triple));
            let next = steps.filter(|step| step[1 - side] == node).map(|step| step[side]);
            reached.extend(next.filter(|other| !self.gone.contains(other)));
        }
        reached
    }

    /// The triple patterns on which the answers so far rest.
    pub fn patterns(&self) -> Vec<[Option<Term>; 3]> {
        let (mut patterns, terms) = (Vec::new(), &self.state.ontology.symbols.terms);
        let mut upward = Vec::from_iter(self.hierarchy.upward.iter().copied());
        upward.sort_unstable();
        for (is_above, Side { reached, explored }) in [false, true].into_iter().zip(&self.sides) {
            for &node in reached.iter().take(*explored).filter(|&&node| !terms.is_literal(node)) {
                let around = |name, is_subject| match is_subject {
                    true => [Some(node), name, None],
                    false => [None, name, Some(node)],
                };
                patterns.extend(upward.iter().map(|own| around(Some(own.name), own.inverse != is_above)));
                patterns.extend(self.hierarchy.has_members.then(|| around(None, !is_above)));
            }
        }
        patterns
    }
}
