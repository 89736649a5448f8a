//! What the quads that an operation inserts are, and the state in which its plan is made.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::deletions::{changed_by_declarations, declares, schema_change, show, triple_kinds};
use crate::document::{Change, Quad, QuadSet, Remote, Triple, TripleKind};
use crate::error::{Error, Result};
use crate::model::vocab::*;
use crate::model::{AssertionId, Signature, Term};
use crate::sparql::Edit;
use crate::workspace::state::State;

/// Puts each inserted triple that names no graph where it already is, or else in the home graph.
/// A graph from which it is deleted by name does not count.
pub(super) fn place(State { document, ontology, .. }: &mut State, edit: &Edit) -> QuadSet {
    let home = document.remote().and_then(|remote| remote.graphs.first()?.as_deref());
    let (home, table) = (home.map(|iri| ontology.symbols.terms.iri(iri)), document.table());
    let leaves =
        |quad: &Quad| quad.graph.is_some() && edit.deleted.contains(quad) || edit.dropped.contains(quad);
    let mut placed = QuadSet::default();
    for &quad in &edit.inserted {
        let mut holders =
            table.quads_of(quad.triple).filter(|&held| table.holds(held) && !leaves(&held)).peekable();
        match quad.graph {
            Some(_) => _ = placed.insert(quad),
            None if edit.for_default.contains(&quad.triple) => _ = placed.insert(quad),
            None if holders.peek().is_some() => placed.extend(holders),
            None => _ = placed.insert(Quad { graph: home, ..quad }),
        }
    }
    placed
}

/// What must be remembered of the state before the new triples are in it.
pub(super) struct Before {
    new_triples: FxHashSet<Triple>,
    told: usize,
    unstated: FixedBitSet,
    /// Only where the early change takes triples away, and so may take names.
    signature: Option<Signature>,
    declarations: Vec<Triple>,
    /// Only where there are declarations.
    schema_digest: Option<u64>,
}

#[derive(Default)]
pub(super) struct Insertions {
    /// The assertions that only the insertions state.
    pub new: Vec<AssertionId>,
    /// Those that were stated before, and that the operation inserts or whose reification it edits.
    pub repeated: Vec<AssertionId>,
    /// Those that have gone since a node which stated them now states something else.
    pub replaced: Vec<AssertionId>,
    /// The reifiers that gain a triple, and so stay whole.
    pub edited_reifiers: Vec<Term>,
    old_signature: Option<Signature>,
}

impl Insertions {
    /// The change to make before planning: the insertions, with the plain deletions about the same
    /// subjects. A reification or a dependency cannot be read with both its old and its new details.
    pub fn prepare(state: &State, placed: &QuadSet, plain: &[Quad]) -> (Change, Before) {
        let State { document, ontology, .. } = state;
        let (table, mut early) = (document.table(), Change::default());
        placed.iter().for_each(|&quad| early.insert(table, quad));
        let is_new = |triple: &Triple| {
            !table.contains(*triple) && !document.other_tables().any(|t| t.contains(*triple))
        };
        let new_triples: FxHashSet<Triple> =
            early.added().iter().map(|quad| quad.triple).filter(is_new).collect();
        let subjects: FxHashSet<Term> = new_triples.iter().map(|triple| triple[0]).collect();
        plain
            .iter()
            .filter(|quad| subjects.contains(&quad.triple[0]))
            .for_each(|&quad| early.delete(table, quad));
        let added = early.added().iter().map(|quad| quad.triple);
        let declarations = Vec::from_iter(
            added.filter(|&triple| declares(ontology, triple) && new_triples.contains(&triple)),
        );
        let before = Before {
            schema_digest: (!declarations.is_empty()).then(|| state.schema_digest()),
            declarations,
            new_triples,
            told: ontology.told.len(),
            unstated: if early.is_empty() { FixedBitSet::new() } else { ontology.unstated.clone() },
            signature: (!early.removed().is_empty()).then(|| ontology.signature.clone()),
        };
        (early, before)
    }

    pub fn has(&self, id: AssertionId) -> bool {
        self.new.binary_search(&id).is_ok() || self.repeated.binary_search(&id).is_ok()
    }

    pub fn is_empty(&self) -> bool {
        self.new.is_empty() && self.repeated.is_empty()
    }

    /// Runs work while the replaced assertions are still stated, so that a plan can remove them.
    pub fn keeping_replaced<T>(
        &self,
        state: &mut State,
        work: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        let wider = self.old_signature.as_ref().map(|old| old.union(&state.ontology.signature));
        let own = wider.map(|wider| std::mem::replace(&mut state.ontology.signature, wider));
        let result = with_stated(state, &self.replaced, true, work);
        if let Some(own) = own {
            state.ontology.signature = own;
        }
        result
    }

    /// Runs work while the new assertions are not stated yet.
    pub fn holding_back<T>(
        &self,
        state: &mut State,
        work: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        with_stated(state, &self.new, false, work)
    }
}

fn with_stated<T>(
    state: &mut State,
    ids: &[AssertionId],
    is_stated: bool,
    work: impl FnOnce(&mut State) -> T,
) -> T {
    ids.iter().for_each(|&id| state.ontology.set_stated(id, is_stated));
    let result = work(state);
    ids.iter().for_each(|&id| state.ontology.set_stated(id, !is_stated));
    result
}

impl Before {
    /// Judges the inserted quads, now that the state has the early change.
    pub fn after(self, state: &mut State, placed: &QuadSet, early: &Change) -> Result<Insertions> {
        let is_same_schema = self.schema_digest.is_none_or(|digest| digest == state.schema_digest());
        let State { document, ontology, .. } = state;
        let table = document.table();
        let is_reifier = |&node: &Term| {
            [OWL_ANNOTATED_SOURCE, RDF_REIFIES, RDF_SUBJECT]
                .iter()
                .any(|&link| table.object(node, link).is_some())
        };
        let mut edited_reifiers =
            Vec::from_iter(self.new_triples.iter().map(|triple| triple[0]).filter(is_reifier));
        edited_reifiers.sort_unstable();
        edited_reifiers.dedup();
        let mut quads = placed.clone();
        quads.extend(
            edited_reifiers
                .iter()
                .filter_map(|&node| document.reified_by(node))
                .map(|triple| Quad { triple, graph: None }),
        );

        let (is_new, mut inserted) = (|quad: Quad| self.new_triples.contains(&quad.triple), Vec::new());
        for (&quad @ Quad { triple, graph }, kind) in
            quads.iter().zip(triple_kinds(document, ontology, &quads, is_new))
        {
            let is_unread = |remote: &Remote| {
                let name = graph.map(|name| ontology.symbols.terms.text(name));
                !remote.graphs.is_empty() && !remote.graphs.iter().any(|read| read.as_deref() == name)
            };
            match kind {
                _ if early.added().contains(&quad) && document.remote().is_some_and(is_unread) => {
                    return Err(Error::Input(format!(
                        "{} would go to a graph that the reading leaves out",
                        show(ontology, triple)
                    )));
                }
                TripleKind::Schema if is_new(quad) => {
                    return Err(schema_change("inserting", ontology, triple, ""));
                }
                TripleKind::Unusable(cause) if is_new(quad) => {
                    return Err(Error::Input(format!(
                        "{} cannot be inserted: {cause}",
                        show(ontology, triple)
                    )));
                }
                TripleKind::Assertions(assertions) => inserted.extend(assertions),
                TripleKind::Schema | TripleKind::Unusable(_) => {}
            }
        }
        if !is_same_schema {
            return Err(changed_by_declarations(ontology, ("inserting", "with"), &self.declarations));
        }

        let mut insertions = Insertions { edited_reifiers, ..Insertions::default() };
        if !early.is_empty() {
            let flipped = self.unstated.symmetric_difference(&ontology.unstated).filter(|&id| id < self.told);
            (insertions.new, insertions.replaced) =
                flipped.map(|id| id as AssertionId).partition(|&id| ontology.is_stated(id));
            insertions.new.extend(self.told as AssertionId..ontology.told.len() as AssertionId);
            insertions.new.sort_unstable();
        }
        let ids = inserted.into_iter().filter_map(|assertion| document.stated_id(ontology, assertion));
        insertions.repeated = ids.filter(|id| insertions.new.binary_search(id).is_err()).collect();
        insertions.repeated.sort_unstable();
        insertions.repeated.dedup();
        insertions.old_signature = self.signature.filter(|old| *old != ontology.signature);
        Ok(insertions)
    }
}
