//! Why assertions hold.

use std::io::{self, Write};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::json::{self, Completeness, Lazy};
use super::{Length, Names, counted, left_out};
use crate::deletion::{Explanation, Justification};
use crate::document::functional;
use crate::model::{Assertion, AssertionId, Ontology};

/// A justification in functional syntax.
#[derive(Serialize)]
pub(crate) struct Spelt {
    /// None for a conflict.
    pub target: Option<String>,
    pub assertions: Vec<String>,
    pub axioms: Vec<String>,
}

impl Spelt {
    pub fn new(ontology: &Ontology, justification: &Justification) -> Self {
        Self {
            target: justification.target.map(|target| functional::assertion(&ontology.symbols, target)),
            assertions: json::told(ontology, &justification.assertions),
            axioms: json::axioms(ontology, &justification.axioms),
        }
    }
}

pub(crate) fn json(
    out: &mut impl Write,
    ontology: &Ontology,
    explanation: &Explanation,
    gaps: &[String],
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Whole<'a, J> {
        entailed: bool,
        justifications: J,
        not_entailed: Vec<String>,
        #[serde(flatten)]
        completeness: Completeness<'a>,
    }
    let Explanation { justifications, not_entailed, .. } = explanation;
    let whole = Whole {
        entailed: !justifications.is_empty(),
        justifications: Lazy(justifications.iter().map(|justification| Spelt::new(ontology, justification))),
        not_entailed: not_entailed
            .iter()
            .map(|&target| functional::assertion(&ontology.symbols, target))
            .collect(),
        completeness: Completeness::new(gaps),
    };
    json::write(out, &whole)
}

pub(crate) fn text(
    out: &mut impl Write,
    names: &Names<'_>,
    targets: &[Assertion],
    explanation: &Explanation,
    length: Length,
) -> io::Result<()> {
    let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
    for justification in &explanation.justifications {
        groups.entry(justification.target).or_default().push(justification);
    }
    for (at, (target, group)) in groups.iter().enumerate() {
        let claim = match target {
            Some(target) => format!("{} holds", names.assertion(*target)),
            None => "The knowledge base contradicts itself, so anything follows from it".into(),
        };
        let least = if explanation.exhaustive { "" } else { "at least " };
        let gap = if at > 0 { "\n" } else { "" };
        writeln!(out, "{gap}{claim}, for {least}{}.", counted(group.len(), "reason"))?;
        reasons(out, names, "Reason", group, length)?;
    }
    let idle: FxHashSet<_> = explanation.not_entailed.iter().collect();
    let unlisted: Vec<_> = targets.iter().filter(|&&target| !groups.contains_key(&Some(target))).collect();
    if !groups.is_empty() && !unlisted.is_empty() {
        writeln!(out)?;
    }
    for target in unlisted {
        let verdict = match idle.contains(target) {
            true => "does not follow from the knowledge base",
            false => "holds too, but each of its reasons includes one of those above",
        };
        writeln!(out, "{} {verdict}.", names.assertion(*target))?;
    }
    Ok(())
}

/// Numbered justifications, each with its facts and the axioms that it needs.
pub(super) fn reasons(
    out: &mut impl Write,
    names: &Names<'_>,
    heading: &str,
    justifications: &[&Justification],
    length: Length,
) -> io::Result<()> {
    let shown = length.shown(justifications.len(), 15);
    for (number, Justification { target, assertions, axioms }) in (1..).zip(&justifications[..shown]) {
        let is_stated = |id: AssertionId| Some(names.ontology.told[id as usize]) == *target;
        let summary = match assertions[..] {
            [] => "the schema alone".into(),
            [only] if is_stated(only) => "it is stated".into(),
            _ => counted(assertions.len(), "stated fact"),
        };
        writeln!(out, "\n{heading} {number}: {summary}")?;
        length.list(out, "  fact    ", assertions, |&id| names.told(id))?;
        length.list(out, "  schema  ", axioms, |&at| names.axiom(&names.ontology.schema[at]))?;
    }
    left_out(out, "\n", justifications.len() - shown)
}
