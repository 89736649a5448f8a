//! An individual succeeded by another: its links move, and then it is forgotten.

mod cycles;
mod links;
mod moves;
mod obstacles;
mod reading;
mod sparing;
mod tombstone;

use self::links::{Link, Links, Substitution};
use self::moves::Moves;
use self::obstacles::Obstacles;
use self::tombstone::Tombstone;
use super::operation::{Position, Run};
use crate::document::{self, Kind, TermSet, Triple};
use crate::error::{Error, Result};
use crate::model::Term;
use crate::workspace::data::{Cause, Forgetting, Subject};
use crate::workspace::draft::Planned;
use crate::workspace::request::{Replacement, Request, Succession};
use crate::workspace::state::State;

/// One try at a replacement. Which links can move depends on who is forgotten, and that on the links.
struct Attempt<'a> {
    substitution: Substitution,
    links: &'a Links,
    tombstone: Option<&'a Tombstone>,
    /// The old individual, and those that an earlier try forgot with it.
    forgotten: TermSet,
    /// Whether the successor is kept from being forgotten. That costs time, so it waits for a try that needs it.
    spares: bool,
}

impl State {
    pub(in crate::workspace) fn plan_replacement(
        &mut self,
        request: &Request,
        replacement: &Replacement,
    ) -> Result<Planned> {
        if replacement.succession == Succession::Rename {
            return self.plan_renaming(request, replacement);
        }
        let (substitution @ Substitution { old, new }, links, tombstone) = self.succession(replacement)?;
        if self.engine.are_same(&self.ontology, old, new)? {
            let [old, new] = [old, new].map(|term| self.names().term(term).into_owned());
            return Err(Error::Impossible(format!(
                "{old} and {new} are the same individual, so forgetting {old} would take facts of {new} along; \
                 `merge` joins two records of one thing"
            )));
        }
        let forgotten = TermSet::from_iter([old]);
        Attempt { substitution, links: &links, tombstone: tombstone.as_ref(), forgotten, spares: false }
            .settle(self, request)
    }

    fn succession(&mut self, replacement: &Replacement) -> Result<(Substitution, Links, Option<Tombstone>)> {
        let old = document::resolve(&self.document, &self.ontology, &replacement.old, Kind::Individual)?;
        let new = document::resolve_successor(&self.document, &mut self.ontology, &replacement.new)?;
        if old == new {
            return Err(Error::Input(format!("{} cannot replace itself", self.names().term(old))));
        }
        let substitution = Substitution { old, new };
        let tombstone = (replacement.succession == Succession::Deprecate).then(|| Tombstone::new(self, old));
        let mut links = Links::find(self, substitution);
        links.retain(|link| tombstone.as_ref().is_none_or(|own| !own.keeps(link.triple)));
        Ok((substitution, links, tombstone))
    }

    /// The old individual, and every assertion's triple that its successor may get.
    pub(super) fn moved_links(&mut self, replacement: &Replacement) -> Result<(Term, Vec<Triple>)> {
        let (substitution, links, _) = self.succession(replacement)?;
        Ok((substitution.old, reading::ask(self, substitution, &links)))
    }
}

impl<'a> Attempt<'a> {
    /// Plans again until no link moves to what the plan forgets, since an insertion is never cascaded away.
    fn settle(mut self, state: &mut State, request: &Request) -> Result<Planned> {
        let mut gone = self.gone(state, self.links.iter());
        let mut obstacles = self.obstacles(state, &gone)?;
        loop {
            let moving = self.moving(state, &obstacles, &mut gone);
            // Only the last try has to pass the checks that come after the operation, such as the shapes.
            let mut forgotten = None;
            let planned = Run::plan(state, request, |run| {
                let subject = self.operate(run, &moving, &obstacles, &gone)?;
                forgotten = Some(forgotten_by(run));
                Ok(subject)
            });
            // A refusal may be for something that would go only with the successor.
            let may_lose_successor = match &forgotten {
                Some(forgotten) => forgotten.contains(&self.substitution.new),
                None => matches!(planned, Err(Error::Impossible(_))),
            };
            if may_lose_successor && !std::mem::replace(&mut self.spares, true) {
                continue;
            } else if may_lose_successor && forgotten.is_some() {
                return Err(self.doomed_successor(state));
            }
            let count = self.forgotten.len();
            self.forgotten.extend(forgotten.into_iter().flatten());
            if self.forgotten.len() > count {
                gone = self.gone(state, moving.iter().copied());
                // Whoever goes too stands in the way of no link.
                let is_open = !obstacles.is_empty()
                    || moving.iter().any(|link| link.reaches(&gone, state))
                    || self.tombstone.is_some_and(|own| own.reaches(&self.forgotten));
                if is_open {
                    gone = self.gone(state, self.links.iter());
                    obstacles = self.obstacles(state, &gone)?;
                    continue;
                }
            }
            return planned.map(name_successor);
        }
    }

    /// The forgotten, with their blank parts and the statements about them, but for those that move.
    fn gone<'l>(&self, state: &State, moving: impl Iterator<Item = &'l Link>) -> TermSet {
        let reifiers: TermSet = moving.flat_map(Link::reifiers).collect();
        let remains = state.document.remains(&state.ontology.symbols.terms);
        remains.with_all_but(&self.forgotten, |reifier| reifiers.contains(&reifier))
    }

    fn obstacles(&self, state: &mut State, gone: &TermSet) -> Result<Obstacles> {
        let links = Vec::from_iter(self.links.iter().filter(|link| !link.reaches(gone, state)));
        Obstacles::find(state, self.substitution, &links, gone)
    }

    /// A statement about a link that does not move goes, and so do the links from that statement.
    fn moving(&self, state: &State, obstacles: &Obstacles, gone: &mut TermSet) -> Vec<&'a Link> {
        let mut moving = Vec::from_iter(self.links.iter().filter(|link| !obstacles.stops(link)));
        loop {
            moving.retain(|link| !link.reaches(gone, state));
            let wider = self.gone(state, moving.iter().copied());
            if wider.is_subset(gone) {
                return moving;
            }
            gone.extend(wider);
        }
    }

    fn operate(
        &self,
        run: &mut Run<'_>,
        moving: &[&Link],
        obstacles: &Obstacles,
        gone: &TermSet,
    ) -> Result<Subject> {
        let Substitution { old, new } = self.substitution;
        let [old_name, new_name] =
            run.draft.export(run.state, |exporter, _| [old, new].map(|own| exporter.term(own)));
        run.draft.notices.extend(obstacles.notices(run.state, self.substitution));
        let moves = Moves::new(run.state, self.substitution, moving, gone, obstacles.carries_conflict);
        let mut edit = moves.begin(run)?;
        if let Some(tombstone) = self.tombstone {
            edit.inserted.extend(tombstone.quads(run.state, new, &self.forgotten));
        }
        if self.spares {
            sparing::spare(run, new, &mut edit)?;
        }
        run.request.individuals.push(old);
        run.operate(&edit, Vec::new(), Position::ONLY)?;
        // They are the effects of a bare deletion, which would lack the moves.
        run.draft.others.clear();
        Ok(Subject::Replacement { old: old_name, new: new_name, is_renaming: false })
    }

    fn doomed_successor(&self, state: &mut State) -> Error {
        let Substitution { old, new } = self.substitution;
        let [old, new] = [old, new].map(|term| state.names().term(term).into_owned());
        Error::Impossible(format!("{new} cannot succeed {old}: it would be forgotten with it"))
    }
}

fn forgotten_by(run: &Run<'_>) -> TermSet {
    run.draft.chosen().forgotten().filter_map(|term| term.id_in(&run.state.ontology.symbols.terms)).collect()
}

/// The cascade knows only that the old individual was asked to go.
fn name_successor(mut planned: Planned) -> Planned {
    let plan = &mut planned.plan;
    let Subject::Replacement { old, new, .. } = &plan.subject else { return planned };
    for step in plan.alternatives.iter_mut().flat_map(|alternative| &mut alternative.steps) {
        if let Cause::Forget(individual, why @ Forgetting::Requested) = &mut step.cause
            && individual == old
        {
            *why = Forgetting::Replaced(new.clone());
        }
    }
    planned
}
