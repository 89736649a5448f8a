//! Updates: their net change is planned as one operation, or else each operation on what those before it leave.
//!
//! The operations are applied to the workspace's own state and taken back at the end, so the
//! reasoner stays warm throughout.

mod deletions;
mod insertions;
mod net_change;
mod operation;
mod picks;
mod rehearsal;
mod renaming;
mod replacement;
#[cfg(test)]
mod sabotage;
mod targets;
mod verbatim;
mod verification;
mod witnesses;

use rustc_hash::FxHashSet;

pub(super) use self::deletions::triple_kinds;
pub(super) use self::operation::{Position, Run};
pub(super) use self::rehearsal::Named;
use super::data::{Notice, Subject};
use super::draft::Planned;
use super::request::{Request, Sparql};
use super::state::State;
use crate::document::{Change, Quad, QuadSet};
use crate::error::Result;
use crate::model::Term;
use crate::model::vocab::RDF_TYPE;
use crate::sparql::{Base, Edit, Operation, Update};

impl State {
    pub(super) fn plan_update(
        &mut self,
        request: &Request,
        text: &Sparql,
        is_stepwise: bool,
    ) -> Result<Planned> {
        let update = Update::parse(text.text(), &self.document)?;
        let subject = Subject::Update { name: text.name.clone(), is_verbatim: false };
        Run::plan(self, request, |run| {
            let count = update.operations().len();
            if !is_stepwise || count == 0 {
                let (edit, remarks) = run.state.net_edit(&update, text)?;
                run.draft.notices.extend(remarks.into_iter().map(Notice::Idle));
                run.operate(&edit, Vec::new(), Position::ONLY).map_err(|error| error.at(&text.name))?;
                return Ok(subject);
            }
            for operation in update.operations() {
                let position =
                    Position { is_first: operation.index == 0, is_last: operation.index + 1 == count };
                let planned =
                    run.edit(operation, text).and_then(|edit| run.operate(&edit, Vec::new(), position));
                planned.map_err(|error| operation.locate(error, &text.name))?;
            }
            Ok(subject)
        })
    }
}

impl Run<'_> {
    /// The quads of an operation, and a notice if the reasoning so far may have come too early for it.
    fn edit(&mut self, operation: Operation<'_>, text: &Sparql) -> Result<Edit> {
        let matches = operation.matches(self.state.base(), text.scope())?;
        let State { document, ontology, engine, asked, .. } = &mut *self.state;
        if operation.has_pattern() && !self.unrequested.is_empty() && !is_order_noted(&self.draft.notices) {
            self.unrequested.retain(|&quad| !document.table().holds(quad));
            let restored = Change::of(QuadSet::default(), self.unrequested.clone());
            let ask = |document: &_| {
                operation.matches(Base { document, ontology, engine, asked: asked.as_ref() }, text.scope())
            };
            if !document.with_triples(&restored, ask)?.is_like(&matches) {
                self.draft.notices.push(Notice::OrderMatters(operation.index + 1));
            }
        }
        let edit = operation.edit(matches, &mut ontology.symbols.terms, document.table())?;
        self.draft.notices.extend(edit.remark.clone().map(Notice::Idle));
        if let Some(individual) = self.too_late_for(&edit).filter(|_| !is_order_noted(&self.draft.notices)) {
            let individual = self.draft.export(self.state, |exporter, _| exporter.term(individual));
            self.draft.notices.push(Notice::InsertsLate { operation: operation.index + 1, individual });
        }
        Ok(edit)
    }

    /// Someone whom the edit says something about, and who has lost triples to the reasoning so far.
    fn too_late_for(&self, edit: &Edit) -> Option<Term> {
        let terms = &self.state.ontology.symbols.terms;
        let ends = |&Quad { triple: [subject, predicate, object], .. }: &Quad| {
            let is_individual = predicate != RDF_TYPE && !terms.is_literal(object);
            std::iter::once(subject).chain(is_individual.then_some(object))
        };
        let mentioned: FxHashSet<Term> = edit.inserted.iter().flat_map(ends).collect();
        self.unrequested.iter().flat_map(ends).find(|end| mentioned.contains(end))
    }
}

fn is_order_noted(notices: &[Notice]) -> bool {
    notices.iter().any(|notice| matches!(notice, Notice::OrderMatters(_) | Notice::InsertsLate { .. }))
}
