//! One operation: delete and forget, insert, repair, then cascade. A deletion is one operation too.

use rustc_hash::FxHashSet;

use super::deletions::{Deletions, show};
use super::insertions::{Insertions, place};
use super::picks::Picks;
use super::targets::Targets;
use super::verification::Unverified;
use super::witnesses::suggest;
use crate::deletion::{self, Dependency, Holdings, Regrouping, Violation};
use crate::document::{Change, Document, Quad, QuadSet, Triple};
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId, Ontology, Term};
use crate::sparql::{Edit, Inferred};
use crate::workspace::data::{Notice, Subject};
use crate::workspace::delete::removed_and_forgotten;
use crate::workspace::draft::{Draft, Planned};
use crate::workspace::history::unreadable;
use crate::workspace::request::Request;
use crate::workspace::state::State;

/// Where an operation stands among those of its request.
#[derive(Clone, Copy)]
pub(in crate::workspace) struct Position {
    pub is_first: bool,
    pub is_last: bool,
}

impl Position {
    pub const ONLY: Self = Self { is_first: true, is_last: true };
}

/// A request while its operations are planned.
pub(in crate::workspace) struct Run<'a> {
    pub state: &'a mut State,
    pub draft: Draft,
    /// Without targets. Its individuals are forgotten with the first operation, and its picks and
    /// its limit count through all of them.
    pub request: deletion::Request,
    /// The `owl:Axiom` nodes that go with the first operation.
    pub reifications: Vec<Term>,
    picks: Picks,
    /// What has been applied to the state, and must be taken back.
    applied: Change,
    /// The rest of the last operation. It is applied as late as possible, since the plan names what goes.
    pub(super) pending: Option<Unverified>,
    /// The quads that reasoning has removed, and that no operation named.
    pub(super) unrequested: QuadSet,
    /// The violations that the insertions have left.
    lacking: Vec<Violation>,
    /// Those that any operation so far has left and named.
    noted: FxHashSet<(Dependency, Term)>,
    /// Whether something was inserted after an inferred fact had been lost.
    may_regain: bool,
}

impl Run<'_> {
    /// Leaves the state as it was, whatever `operations` does or returns.
    pub fn plan(
        state: &mut State,
        request: &Request,
        operations: impl FnOnce(&mut Run<'_>) -> Result<Subject>,
    ) -> Result<Planned> {
        let mut draft = Draft::new(state);
        let own = state.resolve(request, &mut draft)?;
        let (reifications, applied, pending, unrequested, lacking) = Default::default();
        let picks = Picks::new(&own.choose);
        let mut run = Run {
            state,
            draft,
            request: own,
            reifications,
            picks,
            applied,
            pending,
            unrequested,
            lacking,
            noted: FxHashSet::default(),
            may_regain: false,
        };
        let subject = operations(&mut run).and_then(|subject| run.conclude().map(|()| subject));
        let Run { state, draft, applied, pending, .. } = run;
        let mut planned =
            subject.and_then(|subject| draft.finish(state, request, subject, !request.options.no_lost));
        if let Some(last) = pending.filter(|_| planned.is_ok()) {
            let mut is_applied = false;
            planned = last.apply(state, |_| is_applied = true).and(planned);
            if is_applied {
                state.revert(&last.change);
            }
        }
        state.revert(&applied);
        planned
    }

    /// Makes the rest of an operation's change, and verifies its result.
    fn complete(&mut self, operation: &Unverified) -> Result<()> {
        // A name is exported while the knowledge base still has it.
        self.draft.export(self.state, |exporter, _| {
            operation.change.removed().iter().for_each(|&quad| drop(exporter.quad(quad)))
        });
        let Self { state, draft, applied, .. } = self;
        operation.apply(state, |change| applied.then(&draft.base, change))?.map_err(unreadable)
    }

    /// The lists and containers before an operation, and with its plain deletions and its insertions.
    /// None unless they differ and someone may own them.
    fn regrouping(&mut self, placed: &QuadSet, plain: &[Quad]) -> Option<Regrouping> {
        let State { document, ontology, metaproperties, .. } = &*self.state;
        let is_read = |quad: &&Quad| Holdings::reads(ontology, quad.triple[1]);
        if metaproperties.ownership.is_empty() || !placed.iter().chain(plain).any(|quad| is_read(&quad)) {
            return None;
        }
        let (mut table, mut change) = (document.table().clone(), Change::default());
        plain.iter().for_each(|&quad| change.delete(&table, quad));
        placed.iter().for_each(|&quad| change.insert(&table, quad));
        change.edit(&mut table);
        // A new list may be an individual only by an inserted assertion.
        let linked = placed.iter().flat_map(|quad| [quad.triple[0], quad.triple[2]]).collect();
        let [before, after] = [(document.table(), &FxHashSet::default()), (&table, &linked)]
            .map(|(table, further)| Holdings::with_further(table, ontology, further).into());
        Some(Regrouping { before, after })
    }

    pub(super) fn apply(&mut self, change: &Change) -> Result<()> {
        self.state.apply(change)?;
        self.applied.then(&self.draft.base, change);
        Ok(())
    }

    /// `named` are further targets, which the request gives as assertions.
    pub fn operate(&mut self, edit: &Edit, named: Vec<Assertion>, position: Position) -> Result<()> {
        let placed = place(self.state, edit);
        let mut deletions = Deletions::new(self.state, edit, &placed)?;
        deletions.add_named(self.state, named);
        let regrouping = self.regrouping(&placed, &deletions.plain);
        let Inferred { matched, inserted } = edit.inferred;
        self.draft.notices.extend((inserted > 0).then_some(Notice::InsertsInferred { matched, inserted }));

        // The plan is made with the new triples in place, and the engine holds their assertions back.
        let (early, before) = Insertions::prepare(self.state, &placed, &deletions.plain);
        self.apply(&early)?;
        self.draft.change.then(&self.draft.base, &early);
        let insertions = before.after(self.state, &placed, &early)?;
        self.may_regain |= !insertions.new.is_empty() && !self.draft.lost.is_empty();
        let (reifications, mut placement) =
            (std::mem::take(&mut self.reifications), std::mem::take(&mut self.draft.placement));
        let mut sweep =
            |document: &Document, ontology: &Ontology, removed: &[AssertionId], forgotten: &[Term]| {
                document.change_in_files(ontology, removed, forgotten, &reifications, &mut placement)
            };
        let (targets, removed, forgotten, restated, swept, claims) =
            insertions.keeping_replaced(self.state, |state| {
                let targets = Targets::new(state, &deletions, &insertions)?;
                let mut request = deletion::Request {
                    targets: targets.entailments.clone(),
                    confined: targets.confined.clone(),
                    withdrawn: targets.withdrawn.clone(),
                    insert: insertions.new.clone(),
                    reinserted: insertions.repeated.clone(),
                    individuals: if position.is_first {
                        self.request.individuals.clone()
                    } else {
                        Vec::new()
                    },
                    // The first operation deals with old faults. What stands after it must stay, as insertions do.
                    repair: self.request.repair && position.is_first,
                    regrouping,
                    ..self.request.clone()
                };
                let earlier = self.draft.chosen().removed().count();
                let mut plan = insertions
                    .holding_back(state, |state| self.picks.plan(state, &mut request, position, earlier))?;
                if plan.alternatives.len() > 1 && !position.is_last {
                    return Err(Error::Input(
                        "alternatives are listed for the last operation only, and this one has several; \
                     the default plan shows every choice, and another option can be picked in each"
                            .into(),
                    ));
                }
                let restated = insertions.holding_back(state, |state| state.restate(&request, &mut plan))?;
                plan.notices.extend(deletions.idle.iter().copied().map(deletion::Notice::NotEntailed));
                let mut effects = plan.alternatives.iter().map(removed_and_forgotten);
                let (mut removed, forgotten) = effects.next().unwrap_or_default();
                if position.is_first && edit.is_empty() {
                    self.draft.others = effects.collect();
                }
                let regained = targets.regained(state, &insertions, &removed, &mut plan)?;
                let is_noted = |own: &&Violation| self.noted.contains(&(own.dependency, own.individual));
                plan.notices
                    .extend(plan.elsewhere.iter().filter(is_noted).copied().map(deletion::Notice::Existing));
                let left = plan.notices.iter().filter_map(deletion::Notice::violation);
                self.noted.extend(left.map(|own| (own.dependency, own.individual)));
                let claims = std::mem::take(&mut plan.claims);
                note_lacking(&mut self.lacking, &plan.notices);
                targets.note(state, &mut self.draft, regained);
                removed.retain(|id| !targets.unswept.contains(id));
                // With insertions, the state is not yet the one that the change is for.
                let swept = self.draft.append(state, plan, |document, ontology| {
                    placed.is_empty().then(|| sweep(document, ontology, &removed, &forgotten))
                })?;
                Ok((targets, removed, forgotten, restated, swept, claims))
            })?;
        let all_targets = deletions.targets.keys().copied();
        match position.is_first {
            true => self.draft.first_targets = all_targets.collect(),
            false => self.draft.has_later_targets |= all_targets.len() > 0,
        }

        let inserted = restated.iter().map(|&(_, triple)| Quad { triple, graph: None }).collect();
        let kept = place(self.state, &Edit { inserted, ..Edit::default() });
        self.draft.restated.extend(restated.into_iter().map(|(assertion, triple)| (triple, assertion)));

        let State { document, ontology, .. } = &*self.state;
        let mut change = swept.unwrap_or_else(|| sweep(document, ontology, &removed, &forgotten));
        self.draft.placement = placement;
        let table = document.table();
        let plain = || deletions.plain.iter().chain(&targets.plain).copied();
        let edited = insertions.edited_reifiers.iter().flat_map(|&node| table.outgoing(node));
        edited.flat_map(|triple| table.quads_of(triple)).for_each(|quad| change.insert(table, quad));
        plain().for_each(|quad| change.delete(table, quad));
        placed.iter().chain(&kept).for_each(|&quad| change.insert(table, quad));
        // No plan has seen these go, and without them a metaproperty may be malformed.
        let is_unchecked = deletions.plain.iter().any(|quad| change.removed().contains(quad));

        deletions
            .absent
            .retain(|&triple| !document.reifications(triple).iter().any(|node| reifications.contains(node)));
        self.remark(&deletions.absent, plain(), &change);
        self.draft.deleted.extend(plain());
        self.draft.inserted.extend(&placed);
        self.draft.change.then(&self.draft.base, &change);
        if !position.is_last {
            let named: FxHashSet<Quad> =
                plain().chain(deletions.targets.values().flat_map(|target| target.quads.clone())).collect();
            self.unrequested.extend(change.removed().iter().filter(|quad| !named.contains(quad)));
        }
        let operation = Unverified { change, claims, named: plain().map(|quad| quad.triple).collect() };
        if position.is_last && !is_unchecked {
            self.pending = Some(operation);
            return Ok(());
        }
        self.complete(&operation)
    }

    /// On the triples that are not there, and on those that go while a reification still states them.
    fn remark(&mut self, absent: &[Triple], plain: impl Iterator<Item = Quad>, change: &Change) {
        let State { document, ontology, .. } = &*self.state;
        let mut remarks = Vec::from_iter(absent.first().map(|&first| match absent.len() {
            1 => format!("{} is not there, so there is nothing to delete for it", show(ontology, first)),
            count => format!("{count} triples to delete are not there, such as {}", show(ontology, first)),
        }));
        let table = document.table();
        let goes = |triple| table.quads_of(triple).all(|quad| change.removed().contains(&quad));
        let is_gone = |triple| !table.contains(triple) || goes(triple);
        let stays = |&node: &_| !table.outgoing(node).any(goes);
        let reified =
            plain.filter(|quad| document.reifications(quad.triple).iter().any(stays) && is_gone(quad.triple));
        remarks.extend(reified.map(|quad| {
            format!("{} is deleted, but an owl:Axiom node still states it", show(ontology, quad.triple))
        }));
        self.draft.notices.extend(remarks.into_iter().map(Notice::Idle));
    }

    /// Makes what the plan says true of the result of all operations.
    fn conclude(&mut self) -> Result<()> {
        self.picks.require_none_left()?;
        self.draft.lost.sort_unstable();
        self.draft.lost.dedup();
        self.draft.drop_notices_on_forgotten();
        if self.lacking.is_empty() && !self.may_regain {
            return Ok(());
        }
        self.pending.take().map(|last| self.complete(&last)).transpose()?;
        let state = &mut *self.state;
        let asked = Vec::from_iter(
            self.draft.lost.iter().copied().filter(|&lost| self.may_regain && state.has_names_of(lost)),
        );
        let back = state.engine.holding_without(&state.ontology, &[], &asked)?;
        self.draft.lost.retain(|lost| !back.contains(lost));
        let suggestions = suggest(state, &self.lacking)?;
        let (back, additions): (FxHashSet<_>, _) = self.draft.export(state, |exporter, _| {
            let back = back.into_iter().map(|assertion| exporter.assertion(assertion)).collect();
            (back, suggestions.into_iter().map(|suggestion| suggestion.export(exporter)).collect())
        });
        self.draft
            .notices
            .retain(|notice| !matches!(notice, Notice::RigidClassLost(lost) if back.contains(lost)));
        self.draft.additions = additions;
        Ok(())
    }
}

/// A later operation reports a violation that an earlier insertion left as an existing one.
fn note_lacking(lacking: &mut Vec<Violation>, notices: &[deletion::Notice]) {
    let earlier: FxHashSet<_> = lacking.drain(..).map(|old| (old.dependency, old.individual)).collect();
    lacking.extend(notices.iter().filter_map(|notice| match *notice {
        deletion::Notice::NeedsWitness(violation) => Some(violation),
        deletion::Notice::Existing(violation) => {
            earlier.contains(&(violation.dependency, violation.individual)).then_some(violation)
        }
        _ => None,
    }));
}
