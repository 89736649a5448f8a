//! OBO flat files, which horned-owl translates to OWL.

use horned_owl::error::{HornedError, Location};
use horned_owl::io::{ParserConfiguration, obo, ofn};
use horned_owl::model::{Build, RcStr};
use horned_owl::ontology::component_mapped::RcComponentMappedOntology;
use horned_owl::ontology::set::SetOntology;

use super::{Parsed, owl, with_deep_stack};
use crate::control::Control;
use crate::document::fault::{Fault, FileResult};
use crate::document::syntax::Syntax;

pub(super) fn read(text: &str, base: &str, control: &Control) -> FileResult<Parsed> {
    let functional = with_deep_stack(|| {
        let (ontology, _): (SetOntology<RcStr>, _) =
            obo::reader::read(&mut text.as_bytes(), ParserConfiguration::new(Build::new_rc()))
                .map_err(|error| fault(text, error))?;
        let written = ofn::writer::write(Vec::new(), &RcComponentMappedOntology::from(ontology), None);
        String::from_utf8(written.map_err(Fault::new)?).map_err(Fault::new)
    })?;
    let mut parsed = owl::read(&functional, Syntax::Functional, base, None, control)?.0;
    // Their lines are those of the translation.
    parsed.warnings.clear();
    Ok(parsed)
}

fn fault(text: &str, error: HornedError) -> Fault {
    match error {
        HornedError::ParserError(_, Location::BytePosition(at)) => {
            Fault::at(text, at as usize, "is not valid OBO")
        }
        HornedError::ParserError(_, Location::ByteSpan(span)) => {
            Fault::at(text, span.start as usize, "is not valid OBO")
        }
        other => Fault::new(format!("is not valid OBO: {other}")),
    }
}
