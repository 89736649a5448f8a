//! Which characters the syntaxes allow in IRIs, names and language tags.

/// Whether Turtle and SPARQL allow the byte between angle brackets.
pub(crate) const fn is_iri_byte(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\' | 0x7f)
}

/// The same for all bytes of a text. A table and no early exit make this several times faster.
pub(super) fn is_iri_text(text: &str) -> bool {
    static ALLOWED: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0);
        while byte < table.len() {
            table[byte] = is_iri_byte(byte as u8);
            byte += 1;
        }
        table
    };
    text.bytes().fold(true, |all, byte| all & ALLOWED[usize::from(byte)])
}

pub(crate) fn has_scheme(iri: &str) -> bool {
    iri.bytes().find(|byte| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-' | b'.'))
        == Some(b':')
}

/// Whether a name can start with the character, in XML and in Turtle alike.
pub(super) fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '_' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}' | '\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

pub(super) fn is_name_part(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// Whether the text is an XML name without a colon.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_part)
}

/// Whether every syntax takes the text, unescaped, as a local name or a blank node's label.
pub(super) fn is_plain_name(text: &str) -> bool {
    is_name(text) && !text.ends_with('.')
}

/// Whether Turtle takes the text as a blank node's label.
pub(super) fn is_label(text: &str) -> bool {
    text.starts_with(|c: char| is_name_start(c) || c.is_ascii_digit())
        && text.chars().all(is_name_part)
        && !text.ends_with('.')
}

/// A language tag, and the base direction at its end if it has one.
pub(crate) fn split_direction(tag: &str) -> (&str, Option<&str>) {
    match tag.rsplit_once("--") {
        Some((language, direction @ ("ltr" | "rtl"))) => (language, Some(direction)),
        _ => (tag, None),
    }
}

/// Whether Turtle and the OWL syntaxes take the text as a prefix.
pub(super) fn is_prefix(text: &str) -> bool {
    text.is_empty() || is_plain_name(text) && !text.starts_with('_')
}

/// Whether SPARQL parsers, which hold a tag to BCP 47, refuse it. It may have a direction.
pub(crate) fn is_odd_tag(tag: &str) -> bool {
    oxrdf::Literal::new_language_tagged_literal("", split_direction(tag).0).is_err()
}

/// Whether Turtle and SPARQL take the text after an `@`. RDF/XML files also have tags such as `en_US`.
pub(crate) fn is_language_tag(tag: &str) -> bool {
    let mut parts = tag.split('-').enumerate();
    parts.all(|(at, part)| {
        !part.is_empty()
            && part.bytes().all(|byte| byte.is_ascii_alphabetic() || at > 0 && byte.is_ascii_digit())
    })
}
