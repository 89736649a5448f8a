//! The canonical spelling of an `rdf:XMLLiteral`.

use std::fmt::Write;

use quick_xml::Reader;
use quick_xml::escape::{escape, partial_escape};
use quick_xml::events::Event;

/// Sorts attributes and settles quotes, escapes and empty elements. `None` if it is not well formed.
pub(super) fn canonical(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut out, mut depth) = (String::new(), 0usize);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) => {
                depth += 1;
                let mut attributes = Vec::new();
                for attribute in tag.attributes() {
                    let attribute = attribute.ok()?;
                    attributes
                        .push((str::from_utf8(attribute.key.0).ok()?, attribute.unescape_value().ok()?));
                }
                attributes.sort();
                write!(out, "<{}", str::from_utf8(tag.name().0).ok()?).ok()?;
                for (name, value) in attributes {
                    write!(out, " {name}=\"{}\"", escape(value)).ok()?;
                }
                out.push('>');
            }
            Event::End(tag) => {
                depth = depth.checked_sub(1)?;
                write!(out, "</{}>", str::from_utf8(tag.name().0).ok()?).ok()?;
            }
            Event::Text(text) => out.push_str(&partial_escape(text.unescape().ok()?)),
            Event::CData(text) => out.push_str(&partial_escape(str::from_utf8(&text).ok()?)),
            Event::Comment(text) => write!(out, "<!--{}-->", str::from_utf8(&text).ok()?).ok()?,
            Event::PI(text) => write!(out, "<?{}?>", str::from_utf8(&text).ok()?).ok()?,
            Event::Eof => return (depth == 0).then_some(out),
            Event::Empty(_) | Event::Decl(_) | Event::DocType(_) => return None,
        }
    }
}
