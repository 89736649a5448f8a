//! The literals that JSON's numbers and booleans stand for.

use std::borrow::Cow;

use super::json::Kind;
use crate::model::Term;
use crate::model::vocab::{XSD_BOOLEAN, XSD_DOUBLE, XSD_INTEGER, XSD_STRING};

/// The lexical form and the datatype of a value that is given this datatype, or none.
pub(in crate::document) fn typed<'v>(
    value: &'v Kind<'_>,
    datatype: Option<Term>,
) -> Option<(Cow<'v, str>, Term)> {
    let (text, own): (Cow<'_, str>, _) = match *value {
        Kind::String(ref text) => (Cow::Borrowed(text), XSD_STRING),
        Kind::Boolean(text) => (text.into(), XSD_BOOLEAN),
        Kind::Number(text) => match text.parse::<f64>().ok()? {
            number if number.fract() != 0.0 || number.abs() >= 1e21 || datatype == Some(XSD_DOUBLE) => {
                (double(number).into(), XSD_DOUBLE)
            }
            0.0 => ("0".into(), XSD_INTEGER),
            number if text.contains(['.', 'e', 'E']) => (number.to_string().into(), XSD_INTEGER),
            // A double would round a long one.
            _ => (text.into(), XSD_INTEGER),
        },
        _ => return None,
    };
    Some((text, datatype.unwrap_or(own)))
}

fn double(number: f64) -> String {
    match format!("{number:E}") {
        text if number.is_infinite() => text.to_uppercase(),
        text if text.contains('.') => text,
        text => text.replace('E', ".0E"),
    }
}
