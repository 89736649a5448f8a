//! Updates applied to the main file as a store would: no reasoning, no cascade, no refusal.

use crate::document::{self, Change, Table};
use crate::error::{Error, Result};
use crate::sparql::{Text, Update};
use crate::workspace::data::{Notice, Subject};
use crate::workspace::draft::{Draft, Planned};
use crate::workspace::request::{Request, Sparql};
use crate::workspace::state::State;

impl State {
    /// An undo file for several files has a section for each, which sees and changes that file alone.
    pub(in crate::workspace) fn plan_verbatim(
        &mut self,
        request: &Request,
        sparql @ Sparql { name, .. }: &Sparql,
    ) -> Result<Planned> {
        let mut draft = Draft::new(self);
        self.control.begin("match");
        match document::sections(&sparql.text).map_err(|error| error.at(name))? {
            None => self.run_verbatim(sparql.text(), &mut draft.base.clone(), None, &mut draft)?,
            Some(sections) => {
                let mut tables = self.document.tables_of_files();
                let base = self.document.sections_base().map(String::from);
                for (file, text) in &sections {
                    let missing = || {
                        Error::Input(format!(
                            "{name}: it changes {file}, which is not among the editable files"
                        ))
                    };
                    let file = self.document.find_file(file).ok_or_else(missing)?;
                    self.run_verbatim(
                        Text { name, text, base: base.as_deref() },
                        &mut tables[file as usize],
                        Some(file),
                        &mut draft,
                    )?;
                }
            }
        }
        (draft.inserted, draft.deleted) = (draft.change.added().clone(), draft.change.removed().clone());
        draft.finish(self, request, Subject::Update { name: name.clone(), is_verbatim: true }, false)
    }

    fn run_verbatim(
        &mut self,
        text: Text<'_>,
        table: &mut Table,
        file: Option<u32>,
        draft: &mut Draft,
    ) -> Result<()> {
        for operation in Update::parse(text, &self.document)?.operations() {
            let edit = operation.edit_verbatim(&mut self.ontology.symbols.terms, table, &self.control);
            let (edit, mut change) =
                (edit.map_err(|error| operation.locate(error, text.name))?, Change::default());
            edit.deleted.iter().chain(&edit.dropped).for_each(|&quad| change.delete(table, quad));
            edit.inserted.iter().for_each(|&quad| change.insert(table, quad));
            change.edit(table);
            draft.change.then(&draft.base, &change);
            file.into_iter()
                .for_each(|file| change.added().iter().for_each(|&quad| draft.placement.add(quad, file)));
            draft.notices.extend(edit.remark.map(Notice::Idle));
        }
        Ok(())
    }
}
