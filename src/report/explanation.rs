//! Why assertions hold.

use std::io::{self, Write};

use serde::Serialize;

use super::json::{self, Completeness, Lazy};
use super::review::{Content, Grounds, ProofStep, Reason, Review};
use super::{Length, Names, Tone, left_out};
use crate::deletion::{Explanation, Inference, Justification};
use crate::document::{functional, printable};
use crate::model::{Assertion, Ontology};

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

#[derive(Serialize)]
struct Proven {
    #[serde(flatten)]
    justification: Spelt,
    /// None if it was not worked out.
    proof: Option<Vec<SpeltStep>>,
}

#[derive(Serialize)]
struct SpeltStep {
    /// None for a contradiction.
    conclusion: Option<String>,
    premises: Vec<String>,
    axioms: Vec<String>,
}

/// `proofs` belong to the first justifications.
pub(crate) fn json(
    out: &mut impl Write,
    ontology: &Ontology,
    explanation: &Explanation,
    proofs: &[Vec<Inference>],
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
    let spell = |&assertion: &Assertion| functional::assertion(&ontology.symbols, assertion);
    let step = |Inference { conclusion, premises, axioms }: &Inference| SpeltStep {
        conclusion: conclusion.as_ref().map(spell),
        premises: premises.iter().map(spell).collect(),
        axioms: json::axioms(ontology, axioms),
    };
    let proven = |(at, justification): (usize, _)| Proven {
        justification: Spelt::new(ontology, justification),
        proof: proofs.get(at).map(|proof| proof.iter().map(step).collect()),
    };
    let whole = Whole {
        entailed: !justifications.is_empty(),
        justifications: Lazy(justifications.iter().enumerate().map(proven)),
        not_entailed: not_entailed.iter().map(spell).collect(),
        completeness: Completeness::new(gaps),
    };
    json::write(out, &whole)
}

pub(crate) fn review(names: &Names<'_>, targets: &[Assertion], grounds: Grounds, gaps: &[String]) -> Review {
    let title = match targets {
        [] => "Why is the knowledge base inconsistent?".into(),
        _ => format!("Why {}?", Length::Summary.inline(targets, |&target| names.assertion(target))),
    };
    let setting = printable(names.document.file_name(0)).into();
    Review {
        title,
        gaps: gaps.to_vec(),
        content: Content { setting, grounds: Some(grounds), ..Content::default() },
    }
}

pub(crate) fn text(
    out: &mut impl Write,
    names: &Names<'_>,
    grounds: &Grounds,
    length: Length,
) -> io::Result<()> {
    for (at, claim) in grounds.claims.iter().enumerate() {
        writeln!(out, "{}{}", if at > 0 { "\n" } else { "" }, names.paint(Tone::Heading, &claim.sentence))?;
        reasons(out, names, "Reason", &claim.reasons, length)?;
    }
    if !grounds.claims.is_empty() && !grounds.verdicts.is_empty() {
        writeln!(out)?;
    }
    grounds.verdicts.iter().try_for_each(|verdict| writeln!(out, "{verdict}"))
}

/// Numbered justifications, each with its facts, the axioms that it needs and its proof.
pub(super) fn reasons(
    out: &mut impl Write,
    names: &Names<'_>,
    heading: &str,
    reasons: &[Reason],
    length: Length,
) -> io::Result<()> {
    let shown = length.shown(reasons.len(), 15);
    let margin = |word: &str| format!("  {}", names.paint(Tone::Aside, &format!("{word:<8}")));
    for (number, Reason { summary, facts, axioms, proof }) in (1..).zip(&reasons[..shown]) {
        writeln!(out, "\n{heading} {number}: {summary}")?;
        length.list(out, &margin("fact"), facts, String::clone)?;
        length.list(out, &margin("schema"), axioms, String::clone)?;
        if let [only] = &proof[..] {
            writeln!(out, "{}{}", margin("so"), only.conclusion)?;
            continue;
        }
        for (number, ProofStep { conclusion, premises, axioms }) in (1..).zip(proof) {
            writeln!(out, "{}{}", margin(&format!("step {number}")), names.paint(Tone::Heading, conclusion))?;
            length.list(out, "            from  ", premises, String::clone)?;
            length.list(out, "            by    ", axioms, String::clone)?;
        }
    }
    left_out(out, "\n", reasons.len() - shown)
}
