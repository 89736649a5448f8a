//! Assertions in error messages.

use crate::document::local_name;
use crate::model::{Assertion, Ontology, Term};

/// With local names.
pub(super) fn show(ontology: &Ontology, assertion: Assertion) -> String {
    let symbols = &ontology.symbols;
    let name = |term: Term| {
        let text = symbols.terms.text(term);
        if symbols.terms.is_iri(term) { local_name(text) } else { text }
    };
    match assertion {
        Assertion::Class(class, a) => {
            format!("{}({})", symbols.class_name(class).map_or("a class expression", name), name(a))
        }
        Assertion::Object(p, a, b) | Assertion::Data(p, a, b) => {
            format!("{}({}, {})", name(p), name(a), name(b))
        }
        Assertion::NotObject(p, a, b) | Assertion::NotData(p, a, b) => {
            format!("not {}({}, {})", name(p), name(a), name(b))
        }
        Assertion::Same(a, b) => format!("sameAs({}, {})", name(a), name(b)),
        Assertion::Different(a, b) => format!("differentFrom({}, {})", name(a), name(b)),
    }
}
