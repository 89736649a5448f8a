//! Gaps in a few lines, by kind.

use indexmap::IndexMap;

use super::sentences::grouped;
use super::{Length, Style};
use crate::workspace::GapKind;

/// So few gaps are listed as they are.
const FEW: usize = 3;

/// The [gaps](crate::workspace::Plan::gaps) of an answer as lines for people. Unless the style is
/// [full](Style::full), several of one kind share a line.
pub fn summarise_gaps(gaps: &[String], style: Style) -> Vec<String> {
    if style.full || gaps.len() <= FEW {
        return gaps.to_vec();
    }
    let mut kinds: IndexMap<GapKind, Vec<&str>> = IndexMap::new();
    gaps.iter().for_each(|gap| kinds.entry(GapKind::of(gap)).or_default().push(gap));
    kinds.into_iter().map(|(kind, gaps)| line(kind, &gaps)).collect()
}

fn line(kind: GapKind, gaps: &[&str]) -> String {
    let count = grouped(gaps.len());
    let what = match kind {
        _ if gaps.len() == 1 => return gaps[0].into(),
        GapKind::MissingImport => {
            let iri = |gap: &&str| {
                gap.rfind('<').zip(gap.rfind('>')).and_then(|(a, b)| gap.get(a..=b)).unwrap_or(gap).into()
            };
            return format!("{count} imports are in no local file: {}", Length::Summary.inline(gaps, iri));
        }
        GapKind::Malformed => "are malformed axioms",
        GapKind::Unused => "are axioms or rules that are not used",
        GapKind::PartlyUsed => "are axioms or rules that are used only in part",
        GapKind::Literal => "are literals that may not fit the schema",
        GapKind::Metaproperty => "are metaproperties that are not used",
        GapKind::Shape => "are SHACL constraints that are not evaluated",
        GapKind::Other => "have other causes",
    };
    format!("{count} gaps {what}, such as: {}", gaps[0])
}
