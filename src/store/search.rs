//! An operation that finds blank nodes by a pattern, taken apart.

use std::sync::LazyLock;

use regex::Regex;

use crate::document::Operation;

/// Up to the first dot that stands outside a term.
static FIRST_TRIPLE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"^(?:"(?:[^"\\]|\\.)*"|[^"])*? \."#).expect("a valid pattern"));

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    templates: &'a str,
    pub pattern: &'a str,
    /// The matches are twins, and any one of them is used.
    takes_one: bool,
}

impl<'a> Search<'a> {
    /// No term holds a line break, and the pattern is the last line.
    pub fn of(operation: &'a Operation) -> Option<Self> {
        let (templates, clause) = operation.text.rsplit_once("\nWHERE {")?;
        let whole = clause.strip_suffix('}')?.trim();
        let inner =
            whole.strip_prefix("{ SELECT * WHERE {").and_then(|rest| rest.strip_suffix("} LIMIT 1 }"));
        let pattern = inner.unwrap_or(whole).trim();
        (!pattern.is_empty()).then_some(Self { templates, pattern, takes_one: inner.is_some() })
    }

    fn group(self, pattern: &str) -> String {
        match self.takes_one {
            true => format!("{{ SELECT * WHERE {{ {pattern} }} LIMIT 1 }}"),
            false => format!("{{ {pattern} }}"),
        }
    }

    /// The operation, such that it does nothing unless the pattern has just so many matches.
    pub fn guarded(self, count: usize) -> String {
        let (Self { templates, pattern, .. }, group) = (self, self.group(self.pattern));
        format!(
            "{templates}\nWHERE {{ {{ SELECT (COUNT(*) AS ?matches) WHERE {{ {pattern} }} }} \
             {group} FILTER(?matches = {count}) }}"
        )
    }

    /// The pattern for our own evaluator. That knows no statistics, and would walk all of a hub's links for
    /// each of its parts. So it is held to the order of the triples, which goes from the rarest outwards.
    pub fn local_pattern(self) -> String {
        let (mut ordered, mut rest, mut graph) = (String::new(), self.pattern, "");
        loop {
            rest = rest.trim_start();
            if rest.starts_with("GRAPH ")
                && let Some(parts) = rest.split_once('{')
            {
                (graph, rest) = parts;
            } else if let Some(after) = rest.strip_prefix('}') {
                (graph, rest) = ("", after);
            } else if rest.starts_with(['?', '<'])
                && let Some(triple) = FIRST_TRIPLE.find(rest)
            {
                ordered.extend(["LATERAL { ", graph, "{ ", triple.as_str(), " } } "]);
                rest = &rest[triple.end()..];
            } else {
                return if graph.is_empty() { ordered + rest } else { self.pattern.into() };
            }
        }
    }

    pub fn local_operation(self) -> String {
        format!("{}\nWHERE {{ {} }}", self.templates, self.group(&self.local_pattern()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_of_a_literal_is_taken_for_syntax() {
        let triple = r#"?b0 <urn:p.q> "a .\" . \nWHERE { LIMIT 1 }" ."#;
        let pattern = format!("GRAPH <urn:g> {{ {triple} }} ?b0 <urn:r> ?b1 . FILTER(isBLANK(?b0))");
        let text = format!("DELETE {{\n}}\nWHERE {{ {{ SELECT * WHERE {{ {pattern} }} LIMIT 1 }} }}");
        let operation = Operation { text, triples: 0 };
        let search = Search::of(&operation).unwrap();
        assert_eq!((search.pattern, search.takes_one), (pattern.as_str(), true));
        let ordered =
            format!("LATERAL {{ GRAPH <urn:g> {{ {triple} }} }} LATERAL {{ {{ ?b0 <urn:r> ?b1 . }} }}");
        assert_eq!(search.local_pattern(), ordered + " FILTER(isBLANK(?b0))");
    }
}
