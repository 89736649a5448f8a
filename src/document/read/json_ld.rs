//! JSON-LD, with contexts from the file itself or from local files.

use oxjsonld::{JsonLdParser, JsonLdRemoteDocument};

use super::rdf::{Interner, sorted};
use super::{Parsed, too_deep, with_deep_stack};
use crate::control::Control;
use crate::document::fault::{Fault, Outcome};
use crate::document::limits;
use crate::document::source::{Source, url_path};

pub(super) fn read(text: &str, base: &str, control: &Control) -> Outcome<Parsed> {
    check_depth(text)?;
    with_deep_stack(|| {
        // Lenient, because the strict parser drops a triple with an odd IRI without a word.
        let parser = JsonLdParser::new().lenient().with_base_iri(base).map_err(Fault::new)?;
        let on_disk = base.starts_with("file:");
        let mut quads = parser.for_slice(text).with_load_document_callback(move |url, _| {
            Ok(JsonLdRemoteDocument {
                document: local_context(url, on_disk)?.into_bytes(),
                document_url: url.into(),
            })
        });
        let (mut interner, mut parsed) = (Interner::for_text(text), Parsed::default());
        for quad in &mut quads {
            control.check()?;
            let quad = quad.map_err(|error| {
                Fault::Bad(error.location().map(|at| at.start.line as usize + 1), error.to_string())
            })?;
            let key = quad.predicate.as_str();
            if key.contains(':') {
                parsed.quads.push(interner.quad(quad.as_ref(), &mut parsed.terms).map_err(Fault::new)?);
            } else if parsed.undefined_key.is_none() {
                parsed.warnings.push(format!(
                    "its context does not define the key \"{key}\"; such keys are ignored, and a changed copy lacks them"
                ));
                parsed.undefined_key = Some(key.into());
            }
        }
        parsed.prefixes = sorted(quads.prefixes());
        Ok(parsed)
    })
}

/// Text that did not come from the disk has no business reading from it.
fn local_context(url: &str, on_disk: bool) -> Result<String, String> {
    let Some(path) = url_path(url).filter(|path| on_disk && path.is_file()) else {
        return Err("it is no local file, and nothing is fetched; put the context in the file".into());
    };
    let read = || {
        let text = Source::open(&path)?.text(&Control::default())?.text;
        check_depth(&text).map(|()| text)
    };
    read().map_err(|fault| fault.in_file(url).to_string())
}

fn check_depth(text: &str) -> Outcome<()> {
    let (mut depth, mut quoted) = (0_usize, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::BRACKET_DEPTH {
            return Err(too_deep(text, at));
        }
    }
    Ok(())
}
