//! The links that are dropped and not moved, and why.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cycles::Cycles;
use super::links::{Link, Substitution};
use crate::deletion::{Clash, Transfer};
use crate::document::{TermSet, Triple, container_position};
use crate::error::Result;
use crate::model::vocab::OWL_SAME_AS;
use crate::model::{Assertion, AssertionId};
use crate::workspace::data::Notice;
use crate::workspace::state::State;

#[derive(Debug, Clone, Copy)]
enum Obstacle {
    Clash(Clash),
    Cycle,
}

pub(super) struct Obstacles {
    /// By `Link::triple`, each with the assertion if that has several triples.
    stopped: IndexMap<Triple, (Obstacle, Option<Assertion>), FxBuildHasher>,
    /// Whether a link that moves was part of a conflict before, and so takes that along.
    pub carries_conflict: bool,
}

impl Obstacles {
    /// Of links that cannot all move, the earlier ones do. The facts of the `gone` nodes are in nobody's way.
    pub fn find(
        state: &mut State,
        substitution: Substitution,
        links: &[&Link],
        gone: &TermSet,
    ) -> Result<Self> {
        let mut obstacles = Self { stopped: IndexMap::default(), carries_conflict: false };
        let plain = |link: &&Link| {
            Some((link.triple, (Obstacle::Clash(plain_clash(state, substitution, link)?), None)))
        };
        obstacles.stopped.extend(links.iter().filter_map(plain));
        let open = links.iter().copied().filter(|link| !obstacles.stops(link));
        let closing = Cycles::closing(&mut Cycles::all(state, substitution, gone), open);
        obstacles.stopped.extend(closing.into_iter().map(|triple| (triple, (Obstacle::Cycle, None))));
        let open = Vec::from_iter(links.iter().copied().filter(|link| !obstacles.stops(link)));
        obstacles.ask_reasoner(state, substitution, &open, gone)?;
        Ok(obstacles)
    }

    fn ask_reasoner(
        &mut self,
        State { document, ontology, engine, .. }: &mut State,
        substitution: Substitution,
        links: &[&Link],
        gone: &TermSet,
    ) -> Result<()> {
        let mut moved = IndexMap::<AssertionId, AssertionId, FxBuildHasher>::default();
        for id in links.iter().filter_map(|link| link.told) {
            let assertion = substitution.assertion(&mut ontology.symbols, ontology.told[id as usize]);
            moved.insert(id, document.entry(ontology, assertion));
        }
        if moved.is_empty() {
            return Ok(());
        }
        let transfer = Transfer { successor: substitution.new, gone, moved: &moved };
        let verdict = engine.screen(ontology, &transfer)?;
        let clashes = FxHashMap::from_iter(verdict.clashes);
        for link in links {
            if let Some((id, &clash)) = link.told.and_then(|id| Some((id, clashes.get(&id)?))) {
                let compound = link.is_compound().then(|| ontology.told[moved[&id] as usize]);
                self.stopped.insert(link.triple, (Obstacle::Clash(clash), compound));
            }
        }
        self.carries_conflict = verdict.carries_conflict;
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.stopped.is_empty()
    }

    pub fn stops(&self, link: &Link) -> bool {
        self.stopped.contains_key(&link.triple)
    }

    /// Each names the link as it would have been.
    pub fn notices(&self, state: &mut State, substitution: Substitution) -> Vec<Notice> {
        let notice = |(&triple, &(obstacle, compound)): (_, &(_, Option<Assertion>))| {
            let moved = substitution.triple(&mut state.ontology.symbols.terms, triple);
            let text = match compound {
                Some(assertion) => state.names().assertion(assertion).to_string(),
                None => {
                    let names = state.names();
                    moved.map(|term| names.node(term)).join(" ")
                }
            };
            match obstacle {
                Obstacle::Clash(Clash::Conflict) => Notice::Unmoved(text),
                Obstacle::Clash(Clash::Merge) => Notice::WouldMerge(text),
                Obstacle::Cycle => Notice::WouldCycle(text),
            }
        };
        self.stopped.iter().map(notice).collect()
    }
}

/// What needs no reasoner: another name of the old individual, and a place that is taken in a container.
fn plain_clash(state: &State, Substitution { old, new }: Substitution, link: &Link) -> Option<Clash> {
    let [subject, predicate, object] = link.triple;
    let is_taken = || {
        container_position(&state.ontology.symbols.terms, predicate).is_some()
            && state.document.table().objects(new, predicate).any(|member| member != object)
    };
    match () {
        () if link.stating.is_empty() => None,
        () if predicate == OWL_SAME_AS && subject != object => Some(Clash::Merge),
        () => (subject == old && is_taken()).then_some(Clash::Conflict),
    }
}
