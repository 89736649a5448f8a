//! What a file has against its syntax, and other tools accept too. Each kind gets one warning.

use crate::document::fault::line_at;
use crate::document::lexical::{is_iri_byte, is_iri_text, is_language_tag, is_name_part};
use crate::model::{Term, TermRef, Terms};

/// Where a reader stopped, as a byte offset, and why.
pub(in crate::document) type SyntaxError = (usize, String);

const ODD_IRI: &str = "<{}> is an invalid IRI, and is read as it stands";
pub(super) const ODD_TAG: &str = "\"{}\" is an invalid language tag, and is read as it stands";

#[derive(Debug, Default)]
pub(in crate::document) struct Irregularities(Vec<Irregularity>);

#[derive(Debug)]
struct Irregularity {
    kind: &'static str,
    /// The first case: its byte offset, or its line once the text is gone.
    place: usize,
    example: String,
    count: usize,
}

impl Irregularities {
    /// `kind` is a sentence with `{}` for the example. It ends in "ignored" just if what it speaks of
    /// gives no quad, which is how a writer knows that it would be lost.
    pub fn note(&mut self, kind: &'static str, offset: usize, example: &str) {
        match self.0.iter_mut().find(|known| known.kind == kind) {
            Some(known) => known.count += 1,
            None => self.0.push(Irregularity { kind, place: offset, example: excerpt(example), count: 1 }),
        }
    }

    /// Interns an absolute IRI that a file has at this offset.
    pub fn intern_iri(&mut self, iri: &str, offset: usize, terms: &mut Terms) -> Result<Term, SyntaxError> {
        if let Some(known) = terms.find(TermRef::Iri(iri)) {
            return Ok(known);
        }
        if !is_iri_text(iri) {
            if let Some(c) = iri.chars().find(|&c| c.is_ascii_control() || c == '>') {
                return Err((offset, format!("an IRI cannot hold {c:?}, as <{}> does", excerpt(iri))));
            }
            self.note(ODD_IRI, offset, iri);
        }
        Ok(terms.iri(iri))
    }

    /// Fails for a character that the OWL syntaxes and JSON-LD could not write again.
    pub fn iri(&mut self, offset: usize, iri: &str) -> Result<(), String> {
        if is_iri_text(iri) {
            return Ok(());
        }
        self.note(ODD_IRI, offset, iri);
        match iri.bytes().find(|byte| !is_iri_byte(*byte) && !b" {}|^`\\".contains(byte)) {
            Some(byte) => Err(format!("an IRI cannot hold {:?}, as <{iri}> does", char::from(byte))),
            None => Ok(()),
        }
    }

    /// For a name in an OWL syntax. `local` is the part after its prefix.
    pub fn name(&mut self, offset: usize, name: &str, local: &str) -> Result<(), String> {
        if local.chars().all(|c| is_name_part(c) || c == '%') {
            return Ok(());
        }
        self.note("`{}` is an invalid name, and is read as the OWL API reads it", offset, name);
        self.iri(offset, local)
    }

    pub fn language(&mut self, offset: usize, tag: &str) -> Result<(), String> {
        if tag.is_empty() || !tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) {
            return Err(format!("\"{tag}\" is not a language tag"));
        }
        if !is_language_tag(tag) {
            self.note(ODD_TAG, offset, tag);
        }
        Ok(())
    }

    /// Adds those of a further piece of the file, which follows this many lines.
    pub fn append(&mut self, piece: Self, text: &[u8], lines_before: usize) {
        for found in piece.0 {
            match self.0.iter_mut().find(|known| known.kind == found.kind) {
                Some(known) => known.count += found.count,
                None => {
                    self.0.push(Irregularity { place: lines_before + line_at(text, found.place), ..found })
                }
            }
        }
    }

    /// For what `append` has gathered.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |found: &Irregularity| {
            let more =
                if found.count > 1 { format!(" ({} more like it)", found.count - 1) } else { String::new() };
            format!("line {}: {}{more}", found.place, found.kind.replace("{}", &found.example))
        };
        self.0.iter().map(warning).collect()
    }

    /// For what was noted in a whole text.
    pub fn warnings_in(self, text: &str) -> Vec<String> {
        let mut whole = Self::default();
        whole.append(self, text.as_bytes(), 0);
        whole.warnings()
    }
}

/// Whether a reader's warning is about something that no quad stands for.
pub(in crate::document) fn is_about_ignored(warning: &str) -> bool {
    let counted = warning.strip_suffix(" more like it)").and_then(|start| start.rsplit_once(" ("));
    counted.map_or(warning, |(sentence, _)| sentence).ends_with(" ignored")
}

/// As much of a text as a message should quote.
pub(in crate::document) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
