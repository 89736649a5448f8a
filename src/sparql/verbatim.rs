//! Updates applied to the main file as a store would: no reasoning, no cascade, no refusal.

use super::edit::operations;
use super::evaluate::evaluate_verbatim;
use super::terms::Lookup;
use super::{Outcome, Text};
use crate::control::Control;
use crate::document::Document;
use crate::error::Result;
use crate::model::Ontology;

pub(crate) fn update_verbatim(
    document: &Document,
    ontology: &Ontology,
    text: Text<'_>,
    control: &Control,
) -> Result<Outcome> {
    let (update, table) = (text.update(document)?, document.table());
    let mut outcome = Outcome::new(ontology.clone());
    let (terms, effects) = (&mut outcome.ontology.symbols.terms, &mut outcome.effects);
    control.begin("match");
    for operation in operations(&update) {
        let failure = |error| operation.locate(error, text.name);
        let changed = (operation.has_pattern() && !effects.change.is_empty())
            .then(|| effects.change.table_after(table));
        let current = changed.as_ref().unwrap_or(table);
        let matches = evaluate_verbatim(terms, current, control, |dataset| operation.matches(dataset))
            .map_err(failure)?;
        effects.remarks.extend(operation.remark_on(&matches));
        let edit = operation.edit(matches, terms, Lookup::Exact).map_err(failure)?;
        edit.deleted.iter().for_each(|&quad| effects.change.delete(table, quad));
        edit.inserted.iter().for_each(|&quad| effects.change.insert(table, quad));
    }
    (effects.inserted, effects.deleted) = (effects.change.added().clone(), effects.change.removed().clone());
    Ok(outcome)
}
