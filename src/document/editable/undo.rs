//! One undo file for several editable files.
//!
//! It is a standard update with a section for each file. A comment begins each section and names its
//! file, so that a triple goes back to where it stood.

use crate::document::fault::{input, printable};
use crate::document::{Change, Document};
use crate::error::Result;
use crate::model::Ontology;

/// A line that begins so goes on with the file's path as a JSON string.
const MARK: &str = "# unassert file ";

impl Document {
    /// The update that takes back a change which has led to the present state.
    pub fn undo_in_files(&self, ontology: &Ontology, change: &Change) -> Result<String> {
        let mut sections = Vec::new();
        for ((member, table), share) in
            self.main.members.iter().zip(self.tables_of_files()).zip(self.shares(change))
        {
            if !share.is_empty() {
                let label = Vec::from_iter(member.label.iter().map(|part| part.to_string_lossy())).join("/");
                let name = serde_json::Value::from(label).to_string();
                let back = Change::of(share.added().clone(), share.removed().clone());
                sections.push(format!(
                    "{MARK}{name}\n{}",
                    self.sparql_on(&table, ontology, &back, self.sections_base())?
                ));
            }
        }
        Ok(sections.join(";\n"))
    }
}

/// The file and the text of each section, or None for any other update. A text keeps its line numbers.
pub(crate) fn sections(text: &str) -> Result<Option<Vec<(String, String)>>> {
    if !text.starts_with(MARK) {
        return Ok(None);
    }
    let mut sections: Vec<(String, String)> = Vec::new();
    for (number, line) in text.split_inclusive('\n').enumerate() {
        if let Some(name) = line.strip_prefix(MARK) {
            let malformed = |_| {
                input(format!("line {}: {} is no file name in quotes", number + 1, printable(name.trim())))
            };
            sections.push((serde_json::from_str(name).map_err(malformed)?, "\n".repeat(number)));
        }
        sections.last_mut().into_iter().for_each(|section| section.1.push_str(line));
    }
    Ok(Some(sections))
}
