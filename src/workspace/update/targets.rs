//! Which deleted assertions must cease to follow, and which only lose their own triples.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::deletions::{Deletions, Target};
use super::insertions::Insertions;
use crate::deletion::{self, Plan};
use crate::document::Quad;
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Term};
use crate::workspace::data::Notice;
use crate::workspace::draft::Draft;
use crate::workspace::state::State;

/// Sorted, with None for the default graph.
type Graphs = Vec<Option<Term>>;

#[derive(Default)]
pub(super) struct Targets {
    /// The operator's targets.
    pub entailments: Vec<Assertion>,
    pub confined: FxHashMap<Assertion, Arc<FxHashSet<AssertionId>>>,
    /// The told assertions that go while whatever else entails them stays.
    pub withdrawn: Vec<AssertionId>,
    /// The quads of assertions that go as they would in plain SPARQL.
    pub plain: Vec<Quad>,
    /// The told assertions that take no reification or blank structure along, since they go that way.
    pub unswept: FxHashSet<AssertionId>,
    /// Those that the insertions entail.
    reentailed: Vec<Assertion>,
    /// Those that other graphs entail, by these graphs.
    elsewhere: IndexMap<Graphs, Vec<Assertion>>,
}

impl Targets {
    /// The state has the insertions.
    pub fn new(state: &mut State, deletions: &Deletions, insertions: &Insertions) -> Result<Self> {
        let mut targets = Self { withdrawn: insertions.replaced.clone(), ..Self::default() };
        let named = Vec::from_iter(
            deletions.targets.iter().filter(|(_, target)| target.is_named).map(|(&own, _)| own),
        );
        let by_insertions = match insertions.is_empty() || named.is_empty() {
            true => FxHashMap::default(),
            false => state.engine.entailed_by(&state.ontology, &named, |id| insertions.has(id))?.reasons,
        };
        let mut in_graphs: IndexMap<Graphs, Vec<Assertion>> = IndexMap::new();
        for (&assertion, target) in &deletions.targets {
            if !target.is_named || by_insertions.contains_key(&assertion) {
                targets.reentailed.extend(target.is_named.then_some(assertion));
                targets.withdraw(state, assertion, target, insertions);
            } else if target.is_everywhere {
                targets.end(state, assertion, target);
            } else {
                let mut graphs = target.graphs.clone();
                graphs.sort_unstable();
                in_graphs.entry(graphs).or_default().push(assertion);
            }
        }
        for (graphs, assertions) in in_graphs {
            targets.confine(state, &graphs, &assertions, deletions, insertions)?;
        }
        // A replaced assertion that is a target is ended as one.
        let ended: FxHashSet<&Assertion> =
            targets.entailments.iter().filter(|_| !insertions.replaced.is_empty()).collect();
        targets.withdrawn.retain(|&id| !ended.contains(&state.ontology.told[id as usize]));
        targets.withdrawn.sort_unstable();
        targets.withdrawn.dedup();
        Ok(targets)
    }

    fn end(&mut self, state: &mut State, assertion: Assertion, target: &Target) {
        self.entailments.push(assertion);
        self.spare_structure(state, assertion, target);
    }

    /// Its own triples go from the graphs that the operation names.
    fn withdraw(
        &mut self,
        state: &mut State,
        assertion: Assertion,
        target: &Target,
        insertions: &Insertions,
    ) {
        self.plain.extend(&target.quads);
        let State { document, ontology, .. } = &mut *state;
        let is_named = |graph: &Option<Term>| target.graphs.contains(graph);
        let goes = target.is_everywhere || document.graphs_of(ontology, assertion).iter().all(is_named);
        if let Some(id) = document.stated_id(ontology, assertion).filter(|&id| goes && !insertions.has(id)) {
            self.withdrawn.push(id);
            match target.is_named {
                true => self.spare_structure(state, assertion, target),
                false => _ = self.unswept.insert(id),
            }
        }
    }

    /// Where no axiom or metaproperty bears on a triple, deleting it does what SPARQL does.
    fn spare_structure(&mut self, state: &mut State, assertion: Assertion, target: &Target) {
        let name = match assertion {
            Assertion::Class(class, _) => state.ontology.symbols.class_name(class),
            Assertion::Object(property, ..) | Assertion::Data(property, ..) => Some(property),
            _ => None,
        };
        let is_plain =
            target.quads.first().is_some_and(|quad| state.document.reifications(quad.triple).is_empty());
        if is_plain && name.is_some_and(|name| !state.schema_has(name)) {
            self.plain.extend(&target.quads);
            self.unswept.extend(state.document.stated_id(&state.ontology, assertion));
        }
    }

    /// A deletion under `GRAPH` takes its causes from the assertions that only these graphs state.
    fn confine(
        &mut self,
        state: &mut State,
        graphs: &Graphs,
        assertions: &[Assertion],
        deletions: &Deletions,
        insertions: &Insertions,
    ) -> Result<()> {
        let State { document, ontology, engine, .. } = &mut *state;
        let stating = |id: AssertionId| document.graphs_of(ontology, ontology.told[id as usize]);
        let is_outside = |id| !insertions.has(id) && !stating(id).iter().all(|graph| graphs.contains(graph));
        let found = engine.entailed_by(ontology, assertions, is_outside)?;
        for (assertion, reason) in assertions.iter().filter_map(|own| Some((own, found.reasons.get(own)?))) {
            let mut others = Vec::from_iter(
                reason.iter().flat_map(|&id| stating(id)).filter(|graph| !graphs.contains(graph)),
            );
            others.sort_unstable();
            others.dedup();
            self.elsewhere.entry(others).or_default().push(*assertion);
        }
        // Where the targets' own triples are their only causes, no plan would look further.
        let is_target = |&id: &AssertionId| {
            deletions.targets.contains_key(&ontology.told[id as usize])
                && !found.reasons.contains_key(&ontology.told[id as usize])
        };
        let causes = (!found.retracted.iter().all(is_target)).then(|| {
            Arc::new(
                ontology.stated().map(|(id, _)| id).filter(|&id| !is_outside(id)).collect::<FxHashSet<_>>(),
            )
        });
        for &assertion in assertions {
            let target = &deletions.targets[&assertion];
            if found.reasons.contains_key(&assertion) {
                self.withdraw(state, assertion, target, insertions);
            } else {
                self.end(state, assertion, target);
                self.confined.extend(causes.clone().map(|causes| (assertion, causes)));
            }
        }
        Ok(())
    }

    /// An insertion wins, so it can make a target of its own operation follow again.
    pub fn regained(
        &self,
        state: &mut State,
        insertions: &Insertions,
        removed: &[AssertionId],
        plan: &mut Plan,
    ) -> Result<Vec<Assertion>> {
        let mut regained = self.reentailed.clone();
        if !insertions.new.is_empty() && !self.entailments.is_empty() {
            let holding = state.engine.holding_without(&state.ontology, removed, &self.entailments)?;
            plan.notices.retain(
                |notice| !matches!(notice, deletion::Notice::RigidClassLost(lost) if holding.contains(lost)),
            );
            regained.extend(self.entailments.iter().filter(|&target| holding.contains(target)));
        }
        Ok(regained)
    }

    /// Says which targets still hold, and takes back what an earlier operation said of these.
    pub fn note(&self, state: &mut State, draft: &mut Draft, regained: Vec<Assertion>) {
        let has_earlier = draft.notices.iter().any(|notice| matches!(notice, Notice::Regained(_)));
        let (ended, notices): (FxHashSet<_>, Vec<_>) = draft.export(state, |exporter, _| {
            let ended =
                self.entailments.iter().filter(|_| has_earlier).map(|&own| exporter.assertion(own)).collect();
            let mut notices =
                Vec::from_iter(regained.into_iter().map(|own| Notice::Regained(exporter.assertion(own))));
            notices.extend(self.elsewhere.iter().map(|(graphs, assertions)| Notice::HoldElsewhere {
                targets: exporter.assertions(assertions),
                graphs: exporter.graphs(graphs.clone()),
            }));
            (ended, notices)
        });
        draft
            .notices
            .retain(|notice| !matches!(notice, Notice::Regained(earlier) if ended.contains(earlier)));
        draft.notices.extend(notices);
    }
}
