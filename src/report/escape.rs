//! Keeps characters that could drive a terminal out of the machine formats, and markup out of pages.

use std::borrow::Cow;
use std::fmt::{self, Write};

use crate::document::printable;

/// Spells them as `\uXXXX`, which JSON, N-Triples and SPARQL all read back.
pub(super) fn controls(text: &str) -> Cow<'_, str> {
    // Without an early exit this loop is vectorised, and nearly all text ends here.
    if text.bytes().fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte)) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if matches!(printable(c.encode_utf8(&mut [0; 4])), Cow::Borrowed(_)) {
            escaped.push(c);
        } else {
            let _ = write!(escaped, "\\u{:04X}", u32::from(c));
        }
    }
    escaped.into()
}

/// Text as the content of an HTML or SVG element.
pub(super) struct Markup<'a>(pub &'a str);

impl fmt::Display for Markup<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&quick_xml::escape::partial_escape(self.0))
    }
}
