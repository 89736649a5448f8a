//! IRIs and language tags that files have and that the parser refuses, such as `<a b>` and `en_US`.
//!
//! `IRI` and `STRLANG` give them from constants, which is how an undo file names them. From a computed text
//! they give an error, as in any store.

use oxiri::Iri;
use oxrdf::vocab::xsd;
use oxrdf::{NamedNode, Term};
use spargebra::algebra::{Expression, Function};

use super::rdf_12;
use crate::document::{has_scheme, is_odd_tag};

/// The constant that such a call stands for.
pub(super) fn constant(call: &Expression, base: Option<&Iri<String>>) -> Option<Expression> {
    match call {
        Expression::FunctionCall(Function::Iri, arguments) if let [text] = &arguments[..] => {
            let text =
                string(text).filter(|text| !text.contains(|c: char| c.is_ascii_control() || c == '>'))?;
            let iri = match base {
                _ if has_scheme(text) => text.to_owned(),
                base => base?.resolve_unchecked(text).into_inner(),
            };
            Iri::parse(iri.as_str()).is_err().then(|| NamedNode::new_unchecked(iri).into())
        }
        Expression::FunctionCall(Function::StrLang, arguments) if let [text, tag] = &arguments[..] => {
            let (text, tag) = (string(text)?, string(tag)?);
            let is_odd = is_odd_tag(tag)
                && !tag.is_empty()
                && tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
            let Term::Literal(literal) = rdf_12::tagged(text, tag) else { return None };
            is_odd.then(|| literal.into())
        }
        _ => None,
    }
}

fn string(expression: &Expression) -> Option<&str> {
    let Expression::Literal(literal) = expression else { return None };
    (literal.datatype() == xsd::STRING).then(|| literal.value())
}
