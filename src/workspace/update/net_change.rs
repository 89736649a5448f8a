//! The net change of several operations, each of which applies as plain SPARQL.

use rustc_hash::FxHashSet;

use super::deletions::{by_value, holders};
use super::insertions::place;
use crate::document::{Change, Quad, Table, Triple};
use crate::error::Result;
use crate::sparql::{Edit, Operation, Scope, Update};
use crate::workspace::request::Sparql;
use crate::workspace::state::State;

#[derive(Default)]
struct Net {
    edit: Edit,
    remarks: Vec<String>,
    /// The triples that any operation so far has inserted.
    inserted: FxHashSet<Triple>,
    /// What has been applied to the state, and must be taken back.
    applied: Change,
}

impl State {
    /// One edit with the effect of all operations, and remarks on them. The state stays as it is.
    pub(super) fn net_edit(&mut self, update: &Update, text: &Sparql) -> Result<(Edit, Vec<String>)> {
        let (base, mut net) = (self.document.table().clone(), Net::default());
        let count = update.operations().len();
        let done = update.operations().try_for_each(|operation| {
            let added = net.add(self, &base, operation, text.scope()).and_then(|change| {
                match operation.index + 1 < count {
                    true => net.apply(self, &base, &change),
                    false => Ok(()),
                }
            });
            added.map_err(|error| operation.locate(error, &text.name))
        });
        self.revert(&net.applied);
        done.map(|()| (net.edit, net.remarks))
    }
}

impl Net {
    /// Returns what the operation would change in the state, which the next operation has to see.
    fn add(
        &mut self,
        state: &mut State,
        base: &Table,
        operation: Operation<'_>,
        scope: Scope,
    ) -> Result<Change> {
        let matches = operation.matches(state.base(), scope)?;
        let mut edit = operation.edit(matches, &mut state.ontology.symbols.terms, state.document.table())?;
        self.remarks.extend(edit.remark.take());
        let (deleted, placed) = (by_value(state, &edit.deleted), place(state, &edit));
        let (table, mut change) = (state.document.table(), Change::default());
        let leaving = deleted.iter().flat_map(|&quad| holders(&state.document, quad));
        leaving.chain(edit.dropped.iter().copied()).for_each(|quad| change.delete(table, quad));
        placed.iter().for_each(|&quad| change.insert(table, quad));

        // A triple that only an earlier operation inserted leaves no trace.
        let is_own = |quad: &&Quad| base.contains(quad.triple) || !table.contains(quad.triple);
        let everywhere: FxHashSet<Triple> =
            deleted.iter().filter(|quad| quad.graph.is_none()).map(|quad| quad.triple).collect();
        let goes = |quad: &Quad| {
            everywhere.contains(&quad.triple) || deleted.contains(quad) || edit.dropped.contains(quad)
        };
        // Most operations take nothing back, and a pass over all earlier insertions for each would be quadratic.
        if change.removed().iter().chain(&deleted).any(|quad| self.inserted.contains(&quad.triple)) {
            self.edit.inserted.retain(|quad| !goes(quad));
        }
        self.inserted.extend(placed.iter().map(|quad| quad.triple));
        self.edit.deleted.extend(deleted.iter().filter(is_own));
        self.edit.dropped.extend(edit.dropped.iter().filter(|&&quad| base.holds(quad)));
        self.edit.dropped_graphs.append(&mut edit.dropped_graphs);
        self.edit.inserted.extend(placed);
        self.edit.for_default.extend(edit.for_default);
        self.edit.inferred.matched += edit.inferred.matched;
        self.edit.inferred.inserted += edit.inferred.inserted;
        Ok(change)
    }

    fn apply(&mut self, state: &mut State, base: &Table, change: &Change) -> Result<()> {
        // Between two operations, a metaproperty need not be well formed.
        let _ = state.apply_unchecked(change)?;
        self.applied.then(base, change);
        Ok(())
    }
}
