//! Bytes to text, and back to the same bytes.

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use regex::bytes::Regex;

use super::fault::{Fault, FileResult, input};
use crate::error::Result;

/// How a file spells its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Spelling {
    encoding: &'static Encoding,
    byte_order_mark: bool,
}

pub(super) struct Decoded {
    pub text: String,
    pub spelling: Spelling,
}

/// The encoding with a label of the WHATWG Encoding Standard, such as `windows-1251` or `latin-1`.
fn labelled(label: &str) -> Option<&'static Encoding> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace('-', "")))
}

/// The encoding that the user names.
pub(super) fn named(label: Option<&str>) -> Result<Option<&'static Encoding>> {
    let unknown = |label| {
        input(format!("{label} is no known encoding; examples are windows-1252, shift_jis and utf-16le"))
    };
    label.map(|label| labelled(label).ok_or_else(|| unknown(label))).transpose()
}

/// A byte order mark decides, then an XML declaration. `named` is for the text that is not UTF-8, since one
/// run may read an old export beside a schema or a request in UTF-8.
pub(super) fn decode(bytes: Vec<u8>, named: Option<&'static Encoding>) -> FileResult<Decoded> {
    let (marked, mark) = Encoding::for_bom(&bytes).unzip();
    let is_meant = |named: &&Encoding| match is_utf_16(named) {
        true => bytes.contains(&0),
        false => bytes.is_ascii() || str::from_utf8(&bytes).is_err(),
    };
    let encoding = match marked {
        Some(marked) => marked,
        None => declared(&bytes)?.or(named.filter(is_meant)).unwrap_or(UTF_8),
    };
    let body = &bytes[mark.unwrap_or(0)..];
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(Cow::Owned(text)) => text,
        // It is UTF-8 as it stands, and a large file is not copied.
        Some(Cow::Borrowed(_)) if mark.is_none() => String::from_utf8(bytes).map_err(Fault::new)?,
        Some(text) => text.into(),
        None => return Err(malformed(body, encoding)),
    };
    // No syntax begins so. UTF-16 without its mark does, and is valid UTF-8.
    if text.chars().take(2).any(|c| c == '\0') {
        return Err(Fault::on_line(
            1,
            format!("begins with a zero byte, so it is no text in {}; {ADVICE}", encoding.name()),
        ));
    }
    Ok(Decoded { text, spelling: Spelling { encoding, byte_order_mark: mark.is_some() } })
}

const ADVICE: &str = "save it as UTF-8, or name its encoding with --encoding NAME";

fn malformed(bytes: &[u8], encoding: &'static Encoding) -> Fault {
    let (mut decoder, mut before) =
        (encoding.new_decoder_without_bom_handling(), String::with_capacity(3 * bytes.len() + 4));
    let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut before, true);
    let back = if let DecoderResult::Malformed(bad, after) = result { usize::from(bad + after) } else { 0 };
    let byte = bytes.get(read.saturating_sub(back)).unwrap_or(&0);
    Fault::at(&before, before.len(), format!("byte 0x{byte:02X} is no text in {}; {ADVICE}", encoding.name()))
}

/// The code page of an XML declaration. One that reads as ASCII cannot be right about UTF-16.
fn declared(bytes: &[u8]) -> FileResult<Option<&'static Encoding>> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?-u)^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)"#).expect("a valid pattern")
    });
    let Some(found) = DECLARATION.captures(&bytes[..bytes.len().min(1000)]) else { return Ok(None) };
    let label = String::from_utf8_lossy(&found[1]);
    match labelled(&label) {
        None if !bytes.is_ascii() => Err(Fault::on_line(1, format!("unknown encoding \"{label}\""))),
        known => Ok(known.filter(|encoding| encoding.output_encoding() != UTF_8)),
    }
}

fn is_utf_16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

impl Spelling {
    /// Whether every character can be spelt.
    pub fn is_unicode(self) -> bool {
        self.encoding.output_encoding() == UTF_8
    }

    /// The bytes that come before the text.
    pub fn mark(self) -> Cow<'static, [u8]> {
        self.encode(if self.byte_order_mark { "\u{feff}" } else { "" })
    }

    /// A legacy code page gets XML character references for what it lacks.
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        // encoding_rs reads UTF-16 but does not write it.
        let unit = if self.encoding == UTF_16BE { u16::to_be_bytes } else { u16::to_le_bytes };
        match is_utf_16(self.encoding) {
            true => text.encode_utf16().flat_map(unit).collect(),
            false => self.encoding.encode(text).0,
        }
    }
}
