//! A change to the main file, as the quads that go and come.

mod apply;
mod graphs;
mod mentions;
mod remains;
mod sequences;
mod shapes;
mod sweep;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use self::apply::Extent;
pub(super) use self::apply::{ToldIndex, schema_version};
pub(crate) use self::mentions::Mention;
pub(crate) use self::remains::{Remains, Remnant, TermSet};
pub(crate) use self::sequences::container_position;
pub(super) use self::shapes::shape_terms;
use super::table::{Quad, Table};

pub(crate) type QuadSet = IndexSet<Quad, FxBuildHasher>;

/// The difference between two states of the main file.
///
/// The first state holds every removed quad and no added one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Change {
    removed: QuadSet,
    added: QuadSet,
    /// Whether this leads from a changed state back to the file.
    undoes: bool,
}

impl Change {
    pub fn removed(&self) -> &QuadSet {
        &self.removed
    }

    pub fn added(&self) -> &QuadSet {
        &self.added
    }

    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty()
    }

    pub(super) fn undoes(&self) -> bool {
        self.undoes
    }

    /// The change that undoes this one. It is for `Document::sparql` of the same document.
    pub fn inverse(&self) -> Self {
        Self { removed: self.added.clone(), added: self.removed.clone(), undoes: !self.undoes }
    }

    /// The first state must hold every removed quad and no added one.
    pub fn of(removed: QuadSet, added: QuadSet) -> Self {
        Self { removed, added, undoes: false }
    }

    /// Whether the table can be its first state.
    pub fn fits(&self, table: &Table) -> bool {
        self.removed.iter().all(|&quad| table.holds(quad))
            && !self.added.iter().any(|&quad| table.holds(quad))
    }

    /// Makes the quad present afterwards. `table` is the first state.
    pub fn insert(&mut self, table: &Table, quad: Quad) {
        if !self.removed.swap_remove(&quad) && !table.holds(quad) {
            self.added.insert(quad);
        }
    }

    /// Makes the quad absent afterwards, and nothing else. `table` is the first state.
    pub fn delete(&mut self, table: &Table, quad: Quad) {
        if !self.added.swap_remove(&quad) && table.holds(quad) {
            self.removed.insert(quad);
        }
    }

    /// Appends a change to the second state of this one.
    pub fn then(&mut self, table: &Table, later: &Self) {
        if self.is_empty() && later.added.is_empty() {
            return self.removed.clone_from(&later.removed);
        }
        later.removed.iter().for_each(|&quad| self.delete(table, quad));
        later.added.iter().for_each(|&quad| self.insert(table, quad));
    }

    /// The same change with all that it adds in the default graph. `table` is the first state.
    pub(super) fn without_graphs(&self, table: &Table) -> Self {
        let mut merged = Self { added: QuadSet::default(), ..self.clone() };
        self.added.iter().for_each(|&quad| merged.insert(table, Quad { graph: None, ..quad }));
        merged
    }

    /// The first state and the change, as they are once all graphs are merged into the default one.
    pub(super) fn merged(&self, table: &Table) -> (Table, Self) {
        let (before, mut merged) = (Table::of_triples(table.triples().to_vec()), Self::default());
        let is_gone = |quad: &&Quad| table.quads_of(quad.triple).all(|held| self.removed.contains(&held));
        self.removed
            .iter()
            .filter(is_gone)
            .for_each(|&quad| merged.delete(&before, Quad { graph: None, ..quad }));
        let merged = Self { added: self.added.clone(), ..merged }.without_graphs(&before);
        (before, merged)
    }

    /// The second state, given the first.
    #[cfg(any(test, fuzzing))]
    pub fn table_after(&self, table: &Table) -> Table {
        let mut after = table.clone();
        self.edit(&mut after);
        after
    }

    /// Turns the first state into the second.
    pub fn edit(&self, table: &mut Table) {
        self.added.iter().for_each(|&quad| table.set(quad, true));
        self.removed.iter().for_each(|&quad| table.set(quad, false));
    }

    /// The quads of the second state.
    pub(super) fn applied_to<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = Quad> + 'a {
        table.quads().filter(|quad| !self.removed.contains(quad)).chain(self.added.iter().copied())
    }
}

#[cfg(any(test, fuzzing))]
impl super::Document {
    /// A copy of the knowledge base after a change, mapped afresh.
    pub fn changed(
        &self,
        ontology: &crate::model::Ontology,
        change: &Change,
        control: &crate::control::Control,
    ) -> crate::error::Result<(Self, crate::model::Ontology)> {
        let main = super::File { table: change.table_after(self.table()), ..self.main.clone() };
        Self::new(main, self.context.clone(), ontology.symbols.clone(), control)
    }
}
