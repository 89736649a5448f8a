//! Operations as text that every engine reads alike.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use indexmap::IndexMap;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Term};
use spargebra::GraphUpdateOperation;

use crate::document::printable;

/// Stands for `xsd:string` until the text is made, since the algebra's literals would drop that datatype.
const STRING: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:unassert:internal#string");

/// A string that is to be written with its datatype.
pub(super) fn typed_string(text: &str) -> Term {
    Literal::new_typed_literal(text, STRING).into()
}

pub(super) fn operation(operation: &GraphUpdateOperation) -> String {
    spelt(operation).replace(&format!("\"^^{STRING}"), &format!("\"^^{}", xsd::STRING))
}

fn spelt(operation: &GraphUpdateOperation) -> String {
    // The four kinds of quad have the same fields but no common trait.
    macro_rules! block {
        ($keyword:literal, $quads:expr) => {
            block(
                $keyword,
                $quads.iter().map(|q| (&q.graph_name, format!("{} {} {}", q.subject, q.predicate, q.object))),
            )
        };
    }
    match operation {
        GraphUpdateOperation::DeleteData { data } => block!("DELETE DATA", data),
        GraphUpdateOperation::InsertData { data } => block!("INSERT DATA", data),
        GraphUpdateOperation::DeleteInsert { delete, insert, pattern, .. } => {
            let mut parts = Vec::new();
            parts.extend((!delete.is_empty()).then(|| block!("DELETE", delete)));
            parts.extend((!insert.is_empty()).then(|| block!("INSERT", insert)));
            parts.push(format!("WHERE {{ {} }}", escaped(&pattern.to_string())));
            parts.join("\n")
        }
        other => other.to_string(),
    }
}

/// Each graph stands once, since Virtuoso fails on a template that repeats one.
fn block<'a, G: Display + 'a>(keyword: &str, statements: impl Iterator<Item = (&'a G, String)>) -> String {
    let mut graphs: IndexMap<String, String> = IndexMap::new();
    for (graph, statement) in statements {
        graphs.entry(graph.to_string()).or_default().extend(["\t", &escaped(&statement), " .\n"]);
    }
    let group = |(graph, lines): (String, String)| match graph.starts_with(['<', '?']) {
        true => format!("GRAPH {} {{\n{lines}}}\n", escaped(&graph)),
        false => lines,
    };
    format!("{keyword} {{\n{}}}", graphs.into_iter().map(group).collect::<String>())
}

/// The standard replaces `\u` escapes before parsing, even after a backslash, and many engines
/// replace them only within strings. So a `u` that follows a text's own backslash is escaped itself.
/// Escapes have eight digits, because rdflib takes that many where it can.
fn escaped(text: &str) -> String {
    let (mut out, mut characters) = (String::with_capacity(text.len()), text.chars().peekable());
    let mut follows_backslash = false;
    while let Some(c) = characters.next() {
        let is_risky =
            !matches!(c, ' '..='~') && matches!(printable(c.encode_utf8(&mut [0; 4])), Cow::Owned(_));
        if std::mem::take(&mut follows_backslash) && matches!(c, 'u' | 'U') || is_risky {
            let _ = write!(out, "\\U{:08X}", u32::from(c));
            continue;
        }
        out.push(c);
        match characters.next_if(|&next| c == '\\' && matches!(next, '\\' | 'u')) {
            Some('u') => out.push_str("U0000"),
            Some(backslash) => {
                out.push(backslash);
                follows_backslash = true;
            }
            None => {}
        }
    }
    out
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_engine_can_read_a_text_s_own_backslash_as_an_escape() {
        let literal = oxrdf::Literal::new_simple_literal("\\u0022 \u{1}beef \u{202e}\n\"").to_string();
        assert_eq!(super::escaped(&literal), r#""\\\U000000750022 \U00000001beef \U0000202E\n\"""#);
    }
}
