//! The triples that go or come beside the removed assertions, and what an insertion still needs.

use std::io::{self, Write};

use crate::report::Length;
use crate::report::sentences::{self, counted};
use crate::workspace::{Addition, Assertion, Plan, Quad, Triples};

const KEPT: &str = "Inferred facts that are kept, by stating them";

/// Some triples, with how a text and a review speak of them.
struct List<'a> {
    quads: &'a [Quad],
    sign: char,
    /// What follows their number.
    phrase: &'static str,
    heading: &'static str,
}

impl Plan {
    fn lists(&self) -> impl Iterator<Item = List<'_>> {
        let Triples { deleted, also_removed, inserted, also_added, restated, .. } = &self.triples;
        let lists = [
            (also_removed, '-', "removed with them", "Annotations and structure removed"),
            (also_added, '+', "added to close gaps", "Added to close gaps"),
            (restated, '+', "stated to keep inferred facts", KEPT),
            (deleted, '-', "deleted as written", "Deleted as written"),
            (inserted, '+', "inserted", "Inserted"),
        ];
        let filled = lists.into_iter().filter(|list| !list.0.is_empty());
        filled.map(|(quads, sign, phrase, heading)| List { quads, sign, phrase, heading })
    }

    pub(super) fn triples_text(&self, out: &mut impl Write, length: Length) -> io::Result<()> {
        for List { quads, sign, phrase, .. } in self.lists() {
            writeln!(out, "\n{} {phrase}:", counted(quads.len(), "triple"))?;
            length.list(out, "  ", quads, |quad| format!("{sign} {}", sentences::quad(quad)))?;
        }
        if !self.additions.is_empty() {
            writeln!(out, "\nSuggested insertions:")?;
            length.list(out, "  ", &self.additions, |addition| format!("{}.", advice(addition)))?;
        }
        Ok(())
    }

    /// For a review: the triples under their headings.
    pub(super) fn triples_by_heading(&self) -> Vec<(&'static str, Vec<String>)> {
        // The kept inferences are written as the lost ones are.
        let kept = |(quad, assertion): (&Quad, &Assertion)| {
            let graphs = if quad.graph.is_some() { std::slice::from_ref(&quad.graph) } else { &[] };
            assertion.name() + &sentences::places(graphs, quad.files.iter())
        };
        let lines = |list: List<'_>| match list.heading {
            KEPT => (KEPT, list.quads.iter().zip(self.restated()).map(kept).collect()),
            heading => (heading, list.quads.iter().map(sentences::quad).collect()),
        };
        self.lists().map(lines).collect()
    }
}

/// `for Manifold(m2), add isConnectedTo(m2, pte) or a new PetrolEngine, linked by isConnectedTo`.
pub(super) fn advice(Addition { violation, candidates, is_truncated }: &Addition) -> String {
    let dependency = &*violation.dependency;
    let fresh = match dependency.is_data {
        false => format!("a new {}, linked by {}", dependency.depends_on.name(), sentences::via(dependency)),
        true => format!("a {} value ({})", dependency.via.name(), dependency.depends_on.name()),
    };
    let amount = match dependency.at_least.saturating_sub(violation.witnesses) {
        missing @ 2.. => format!("{missing} of: "),
        _ => String::new(),
    };
    let existing = candidates.iter().map(Assertion::name);
    let ways: Vec<String> =
        existing.chain(is_truncated.then(|| "another like these".into())).chain([fresh]).collect();
    format!("for {}, add {amount}{}", violation.assertion().name(), ways.join(" or "))
}
