//! Writing Manchester syntax, in the forms that the OWL API reads.

mod clauses;
mod frames;
mod printer;

use rustc_hash::FxHashSet;

use self::clauses::edit_frame;
use self::frames::Sheet;
use super::Job;
use super::axioms::Axioms;
use super::edit::{Splices, indentation, newline};
use crate::document::fault::FileResult;
use crate::document::read::manchester;

pub(super) fn write(job: Job<'_>, axioms: &Axioms, prefixes: &[(String, String)]) -> FileResult<String> {
    let sheet = Sheet::new(job, prefixes, axioms.texts())?;
    let mut text: String = prefixes.iter().map(|(name, iri)| format!("Prefix: {name}: <{iri}>\n")).collect();
    text += format!("\nOntology: {}", axioms.names.join(" ")).trim_end();
    text.extend(sheet.imports.iter().chain(sheet.preamble()).flat_map(|line| ["\n", line]));
    Ok(text + "\n" + &sheet.frames("\n", |_| false))
}

/// Keeps every byte that the change does not touch. A new axiom goes into its subject's frame, and new
/// frames go to the end.
pub(super) fn edit(job: Job<'_>, text: &str) -> FileResult<String> {
    let (read, (parsed, layout)) = (manchester::read(text, job.control())?, job.outline(text)?);
    let revision = job.revision(&parsed, &layout, &[])?;
    let (mut splices, newline) = (Splices::new(text), newline(text.as_bytes()));
    let goes = |axiom: usize| revision.replacements[axiom].is_some();
    let additions = revision.additions.iter().flatten().map(|(_, axiom)| axiom);
    let new = revision.replacements.iter().flatten().flatten().chain(additions);
    let (mut sheet, mut declared) =
        (Sheet::new(job, &read.prefixes, new.map(String::as_str))?, FxHashSet::default());
    for frame in &read.frames {
        let declaration = frame.declaration.filter(|&at| !goes(at)).map(|at| read.axioms[at].as_str());
        let new = declaration.map(|declaration| sheet.take_frame(declaration)).unwrap_or_default();
        if !edit_frame(&mut splices, text, frame, new, goes) {
            declared.extend(frame.declaration.map(|at| read.axioms[at].as_str()));
        }
    }
    let lines = |lines: &mut dyn Iterator<Item = &String>| -> String {
        lines.flat_map(|line| [newline, line]).collect()
    };
    let (imports, preamble) = (lines(&mut sheet.imports.iter()), lines(&mut sheet.preamble()));
    if let Some(header) = &read.header {
        let clauses = read.frames.iter().flat_map(|frame| &frame.clauses);
        let items = clauses.flat_map(|clause| (clause.first..).zip(&clause.items));
        let staying = items.filter(|&(axiom, item)| item.end <= header.end && !goes(axiom));
        let end = staying.last().map_or(header.start, |(_, item)| item.end);
        splices.replace(header.start..header.start, imports);
        splices.replace(end..end, preamble);
    } else if !imports.is_empty() || !preamble.is_empty() {
        let at = read.frames.first().map_or(text.len(), |frame| frame.head.start);
        let lead = if indentation(text, at).is_some() { "" } else { newline };
        splices.replace(at..at, format!("{lead}Ontology:{imports}{preamble}{newline}"));
    }
    let mut edited = splices.apply(0..text.len());
    let frames = sheet.frames(newline, |declaration| declared.contains(declaration));
    if !frames.is_empty() && !edited.ends_with(['\n', '\r']) {
        edited += newline;
    }
    Ok(edited + &frames)
}
