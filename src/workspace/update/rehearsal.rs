//! What a request names, found without planning its last operation.

use super::operation::{Position, Run};
use crate::document::{self, Quad, QuadSet, Target};
use crate::error::{Error, Result};
use crate::model::{Assertion, Term};
use crate::sparql::{Edit, Update};
use crate::workspace::draft::Draft;
use crate::workspace::request::{Action, Request, Succession};
use crate::workspace::state::State;

/// Of all operations together.
#[derive(Default)]
pub(in crate::workspace) struct Named {
    pub targets: Vec<Assertion>,
    /// Those that are to be kept or restated.
    pub kept: Vec<Assertion>,
    pub forgotten: Vec<Term>,
    /// The names whose every use is looked at.
    pub renamed: Vec<Term>,
    pub deleted: QuadSet,
    pub inserted: QuadSet,
    /// As `Edit::dropped_graphs`.
    pub graphs: Vec<Option<Term>>,
    pub operations: usize,
}

impl Named {
    fn add(&mut self, edit: &Edit) {
        self.deleted.extend(edit.deleted.iter().chain(&edit.dropped));
        self.inserted.extend(&edit.inserted);
        self.graphs.extend(&edit.dropped_graphs);
    }
}

impl State {
    /// After an error, `named` has what came before it. The state stays as it is.
    pub(in crate::workspace) fn rehearse(&mut self, request: &Request, named: &mut Named) -> Result<()> {
        let mut draft = Draft::new(self);
        let own = self.resolve(request, &mut draft)?;
        (named.kept, named.forgotten) = ([own.keep, own.restate].concat(), own.individuals);
        match &request.action {
            Action::Delete(texts) => {
                for text in texts {
                    match self.parse(|document, ontology| document::parse_target(document, ontology, text))? {
                        Target::Assertion(assertion) => named.targets.push(assertion),
                        Target::Triple(triple) => _ = named.deleted.insert(Quad { triple, graph: None }),
                    }
                }
            }
            Action::Replace(replacement) if replacement.succession == Succession::Rename => {
                named.renamed.extend(self.renaming(replacement)?);
            }
            Action::Replace(replacement) => {
                let (old, moved) = self.moved_links(replacement)?;
                named.forgotten.push(old);
                named.inserted.extend(moved.into_iter().map(|triple| Quad { triple, graph: None }));
            }
            Action::Update(text) | Action::Verbatim(text) => {
                named.add(&self.net_edit(&Update::parse(text.text(), &self.document)?, text)?.0);
            }
            Action::Stepwise(text) => {
                let update = Update::parse(text.text(), &self.document)?;
                named.operations = update.operations().len();
                let stopped = Run::plan(self, request, |run| {
                    for operation in update.operations() {
                        let edit = run.edit(operation, text)?;
                        named.add(&edit);
                        if operation.index + 1 < named.operations {
                            run.operate(
                                &edit,
                                Vec::new(),
                                Position { is_first: operation.index == 0, is_last: false },
                            )?;
                        }
                    }
                    Err(Error::Stale)
                });
                return stopped
                    .map(drop)
                    .or_else(|error| if error == Error::Stale { Ok(()) } else { Err(error) });
            }
        }
        Ok(())
    }
}
