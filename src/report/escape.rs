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

/// Text as the content of an XML element or attribute, which every parser reads back as it is.
/// A character that XML lacks becomes U+FFFD.
pub(super) struct Xml<'a>(pub &'a str);

impl Xml<'_> {
    /// Not even a reference can stand for these.
    pub fn lacks(c: char) -> bool {
        c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
    }
}

impl fmt::Display for Xml<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (text, mut copied) = (quick_xml::escape::escape(self.0), 0);
        for (at, c) in text.char_indices().filter(|&(_, c)| !c.is_ascii_graphic()) {
            let end = at + c.len_utf8();
            // Some parsers trim a text.
            let is_outer_space = c == ' ' && (at == 0 || end == text.len());
            if Self::lacks(c) {
                write!(formatter, "{}\u{fffd}", &text[copied..at])?;
            } else if is_outer_space || matches!(printable(&text[at..end]), Cow::Owned(_)) {
                write!(formatter, "{}&#{};", &text[copied..at], u32::from(c))?;
            } else {
                continue;
            }
            copied = end;
        }
        formatter.write_str(&text[copied..])
    }
}
