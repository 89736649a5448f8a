//! OBO flat files, which horned-owl translates to OWL.

mod omissions;

use horned_owl::error::{HornedError, Location};
use horned_owl::io::{ParserConfiguration, obo, ofn};
use horned_owl::model::{Build, RcStr};
use horned_owl::ontology::component_mapped::RcComponentMappedOntology;
use horned_owl::ontology::set::SetOntology;

use self::omissions::Omissions;
use super::{Parsed, owl, with_deep_stack};
use crate::control::Control;
use crate::document::fault::{Fault, FileResult};
use crate::document::source::Source;
use crate::document::syntax::Syntax;

pub(super) fn read(text: &str, source: &Source, control: &Control) -> FileResult<Parsed> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let omissions = Omissions::of(&text, &source.location)?;
    let mut functional = translated(&omissions.text)?;
    // The last parenthesis closes the ontology.
    let end = functional.rfind(')').unwrap_or(functional.len());
    functional.insert_str(end, &omissions.axioms(translated)?);
    for ontology in &omissions.embedded {
        let parts = ontology
            .split_once("Ontology(")
            .and_then(|(prefixes, rest)| Some((prefixes, rest.rsplit_once(')')?.0)));
        let (prefixes, axioms) = parts.ok_or_else(|| Fault::new("its owl-axioms hold no ontology"))?;
        functional.insert_str(functional.rfind(')').unwrap_or(0), axioms);
        functional.insert_str(0, prefixes);
    }
    let (parsed, _) = owl::read(&functional, Syntax::Functional, &source.base, None, control).map_err(
        |fault| match fault {
            Fault::Bad(_, cause) => Fault::new(format!("as OWL, {cause}")),
            other => other,
        },
    )?;
    // The warnings would give the lines of the translation.
    Ok(Parsed { warnings: Vec::new(), gaps: omissions.gaps, ..parsed })
}

/// Functional syntax with full IRIs.
fn translated(text: &str) -> FileResult<String> {
    with_deep_stack(|| {
        let (ontology, _): (SetOntology<RcStr>, _) =
            obo::reader::read(&mut text.as_bytes(), ParserConfiguration::new(Build::new_rc()))
                .map_err(|error| fault(text, error))?;
        let written = ofn::writer::write(Vec::new(), &RcComponentMappedOntology::from(ontology), None);
        String::from_utf8(written.map_err(Fault::new)?).map_err(Fault::new)
    })
}

fn fault(text: &str, error: HornedError) -> Fault {
    let offset = match &error {
        HornedError::ParserError(_, Location::BytePosition(at)) => *at,
        HornedError::ParserError(_, Location::ByteSpan(span)) => span.start,
        other => return Fault::new(format!("is not valid OBO: {other}")),
    };
    Fault::at(text, offset as usize, "is not valid OBO")
}
