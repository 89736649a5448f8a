//! Committing plans, and taking them back.

use rustc_hash::FxHashMap;

use super::Workspace;
use super::data::{Plan, Revision};
use super::export::import;
use super::state::State;
use crate::control::Control;
use crate::document::{Change, Document, Placement, Quad};
use crate::error::{Error, Result};
use crate::model::Terms;

#[derive(Default)]
pub(super) struct History {
    commits: Vec<Change>,
    /// None until the first commit, when the document is still the one that was read.
    pub loaded: Option<Earlier>,
    /// What the source holds, once that has been saved over.
    pub saved: Option<Earlier>,
}

/// An earlier state of the document, and the net change since.
pub(super) struct Earlier {
    pub document: Document,
    pub since: Change,
}

impl Earlier {
    pub fn new(document: &Document) -> Self {
        Self { document: document.clone(), since: Change::default() }
    }
}

impl History {
    /// Makes the commits again in a knowledge base that has more of the same store. `terms` are those of this one.
    pub fn replayed(&self, terms: &Terms, state: &mut State, keeps_blank_labels: bool) -> Result<Self> {
        let mut history = Self::default();
        if self.commits.is_empty() {
            return Ok(history);
        }
        let ids = terms.renumbering(|content| state.ontology.symbols.terms.intern(content));
        for change in &self.commits {
            let has_blank =
                |quad: &Quad| quad.triple.iter().chain(&quad.graph).any(|&term| terms.has_blank(term));
            if !keeps_blank_labels && change.removed().iter().chain(change.added()).any(has_blank) {
                return Err(Error::Input(
                    "the whole store must be read, which renames its blank nodes, so the commits must be saved first".into(),
                ));
            }
            let [removed, added] = [change.removed(), change.added()]
                .map(|quads| quads.iter().map(|quad| quad.renumbered(&ids)).collect());
            let change = Change::of(removed, added);
            if !change.fits(state.document.table()) {
                return Err(Error::Stale);
            }
            history.commit(state, change)?;
        }
        Ok(history)
    }

    fn commit(&mut self, state: &mut State, change: Change) -> Result<()> {
        self.loaded.get_or_insert_with(|| Earlier::new(&state.document));
        state.apply(&change).map_err(unreadable)?;
        self.record(&change);
        self.commits.push(change);
        Ok(())
    }

    fn record(&mut self, change: &Change) {
        for Earlier { document, since } in self.loaded.iter_mut().chain(&mut self.saved) {
            since.then(document.table(), change);
        }
    }
}

impl State {
    /// The plan's quads in ids, if it was made for this state.
    fn change_of(&mut self, plan: &Plan) -> Result<Change> {
        let is_current = plan.revision() == self.revision();
        let (terms, table) = (&mut self.ontology.symbols.terms, self.document.table());
        let removed = plan.removed_quads().map(|quad| import(terms, quad)).collect();
        let change = Change::of(removed, plan.added_quads().map(|quad| import(terms, quad)).collect());
        if is_current && change.fits(table) { Ok(change) } else { Err(Error::Stale) }
    }

    /// The same for a plan that is to be applied, and not only shown.
    pub(super) fn change_to_apply(&mut self, plan: &Plan) -> Result<Change> {
        plan.check_gaps()?;
        self.change_of(plan)
    }

    /// The files that a plan has chosen for the quads that its change adds.
    pub(super) fn placement_of(&self, plan: &Plan, change: &Change) -> Result<Placement> {
        let (mut given, mut known) = (Placement::default(), FxHashMap::default());
        for (quad, &own) in plan.added_quads().zip(change.added()) {
            for name in quad.files.iter() {
                known
                    .entry(name)
                    .or_insert_with(|| self.document.find_file(name))
                    .iter()
                    .for_each(|&file| given.add(own, file));
            }
        }
        self.document.place(&self.ontology.symbols.terms, change.added(), &given)
    }

    pub(super) fn sparql_of(&mut self, plan: &Plan) -> Result<String> {
        let change = self.change_of(plan)?;
        self.document.sparql(&self.ontology, &change)
    }
}

impl Workspace {
    /// The present state. A plan can be committed if this is its [`revision`](Plan::revision).
    pub fn revision(&mut self) -> Revision {
        self.state.revision()
    }

    /// Makes the change of a plan's chosen alternative in memory. A plan that
    /// [is empty](Plan::is_empty) leaves nothing to undo.
    ///
    /// # Errors
    /// [`Error::Stale`] if the knowledge base is not as it was when the plan was made, and
    /// [`Error::Gaps`] if the plan has a gap that is not [accepted](super::DeleteOptions::accept_gaps).
    pub fn commit(&mut self, plan: &Plan, control: &Control) -> Result<()> {
        let Self { state, history, runner, .. } = self;
        runner.run(control, || {
            let change = state.change_to_apply(plan)?;
            if !change.is_empty() {
                let placement = state.placement_of(plan, &change)?;
                history.commit(state, change)?;
                state.document.adopt(placement);
            }
            Ok(())
        })
    }

    /// Takes back the last commit in memory, also after a save. Returns false if there is none.
    pub fn undo(&mut self) -> bool {
        let Self { state, history, runner, .. } = self;
        let Some(change) = history.commits.pop() else { return false };
        history.record(&change.inverse());
        runner.run_to_the_end(|| state.revert(&change));
        true
    }

    /// The plan as a SPARQL 1.1 update that has the same effect in any store. Ask before the commit,
    /// since a blank node is found by the triples around it.
    ///
    /// # Errors
    /// [`Error::Stale`] as for a commit, and [`Error::Input`] if no pattern picks out a blank node.
    pub fn to_sparql(&mut self, plan: &Plan, control: &Control) -> Result<String> {
        self.call_as_read(control, |state| state.sparql_of(plan))
    }
}

/// For a change after which the knowledge base could not be opened again.
pub(super) fn unreadable(error: Error) -> Error {
    match error {
        Error::Input(_) => error.at("the result would be unreadable"),
        _ => error,
    }
}
