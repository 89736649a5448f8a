//! The quads that go and come when links move. Each stays in its graph and its files.

use super::links::{Link, Substitution, is_in_gone_graph};
use crate::document::{Change, Quad, TermSet};
use crate::error::Result;
use crate::model::vocab::{RDF_REIFIES, RDF_SUBJECT};
use crate::sparql::Edit;
use crate::workspace::state::State;
use crate::workspace::update::Run;

#[derive(Default)]
pub(super) struct Moves {
    /// What asserts nothing moves ahead of the operation. So forgetting does not take it for a remnant of the
    /// old individual, and still takes it along if its own subject goes.
    ahead: Change,
    /// The assertions move in the operation, which follows their consequences.
    edit: Edit,
    /// Each quad as it was and as it will be.
    pairs: Vec<[Quad; 2]>,
}

impl Moves {
    /// With `carries_conflict` the assertions move ahead too, so that their conflict is an old one to the
    /// operation, as it is to the user.
    pub fn new(
        State { document, ontology, .. }: &mut State,
        substitution: Substitution,
        links: &[&Link],
        gone: &TermSet,
        carries_conflict: bool,
    ) -> Self {
        let (table, terms, mut moves) = (document.table(), &mut ontology.symbols.terms, Self::default());
        for link in links {
            // An operation keeps a reifier whole if that gains a triple, so it would keep the old link too.
            let is_reifier =
                [RDF_SUBJECT, RDF_REIFIES].iter().any(|&own| table.object(link.triple[0], own).is_some());
            let is_operated = link.told.is_some() && !carries_conflict && !is_reifier;
            let stating = link.stating.iter().map(|&own| (own, is_operated));
            for (triple, is_operated) in stating.chain(link.describing.iter().map(|&own| (own, false))) {
                let moved = substitution.triple(terms, triple);
                for quad in table.quads_of(triple).filter(|&quad| !is_in_gone_graph(quad, gone, terms)) {
                    let becomes = Quad { triple: moved, ..quad };
                    moves.pairs.push([quad, becomes]);
                    // An operation would put a triple that is known only into the graphs that have it.
                    if !is_operated || table.contains(moved) {
                        moves.ahead.insert(table, becomes);
                    }
                    if !is_operated {
                        moves.ahead.delete(table, quad);
                        continue;
                    }
                    moves.edit.inserted.insert(becomes);
                    // The assertion's own triple goes by forgetting.
                    moves.edit.dropped.extend((triple != link.triple).then_some(quad));
                }
            }
        }
        moves
    }

    /// Makes the moves that come ahead, and returns the others.
    pub fn begin(self, run: &mut Run<'_>) -> Result<Edit> {
        for [quad, becomes] in self.pairs {
            let files = run.state.document.files_of(quad);
            files.into_iter().for_each(|file| run.draft.placement.add(becomes, file));
        }
        run.apply(&self.ahead)?;
        run.draft.change.then(&run.draft.base, &self.ahead);
        run.draft.deleted.extend(self.ahead.removed());
        run.draft.inserted.extend(self.ahead.added());
        Ok(self.edit)
    }
}
