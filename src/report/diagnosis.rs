//! The state of a knowledge base: its conflicts, its metaproperties and their violations.

use std::io::{self, Write};

use serde::Serialize;

use super::explanation::reasons;
use super::json::{self, Completeness, Lazy, Need, ShapeResult, strings};
use super::sentences::{self, counted, grouped};
use super::{Format, Report, Style, justifications, unsupported};
use crate::document::printable;
use crate::workspace::{Declaration, Diagnosis, Metaproperty, Suspect, Violation};

#[derive(Serialize)]
struct Whole<'a, C, V> {
    consistent: bool,
    conflicts: C,
    violations: V,
    #[serde(skip_serializing_if = "Option::is_none")]
    shape_violations: Option<Vec<ShapeResult<'a>>>,
    metaproperties: Vec<Entry<'a>>,
    suspect: Vec<String>,
    #[serde(flatten)]
    completeness: Completeness<'a>,
}

#[derive(Serialize)]
struct Fault<'a> {
    assertion: String,
    reason: String,
    witnesses: u32,
    #[serde(flatten)]
    need: Need<'a>,
}

#[derive(Serialize)]
struct Entry<'a> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    class: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<&'a str>,
    #[serde(flatten)]
    need: Option<Need<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instances: Option<usize>,
    contexts: &'a [String],
    file: &'a str,
    form: &'a str,
}

impl Report for Diagnosis {
    fn write(&self, out: &mut impl Write, format: Format, style: Style) -> io::Result<()> {
        match format {
            Format::Text => self.text(out, style).and_then(|()| self.shapes(out, style)),
            Format::Json => self.json(out),
            _ => unsupported(format),
        }
    }
}

impl Violation {
    /// What its individual lacks, in a sentence.
    pub fn reason(&self) -> String {
        sentences::violation(self)
    }
}

impl Diagnosis {
    /// A sentence on each dependency that is more likely to be wrong than the data is.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |Suspect { dependency, instances, violations }: &Suspect| {
            format!(
                "\"{}\" is suspect: {} of its {} already violate it, and --repair would remove them",
                sentences::dependency(dependency),
                grouped(*violations),
                counted(*instances, "instance")
            )
        };
        self.suspects.iter().map(warning).collect()
    }

    fn json(&self, out: &mut impl Write) -> io::Result<()> {
        let whole = Whole {
            consistent: self.conflicts.is_empty(),
            conflicts: Lazy(self.conflicts.iter().map(strings)),
            violations: Lazy(self.violations.iter().map(fault)),
            shape_violations: self.shape_violations.as_deref().map(ShapeResult::all),
            metaproperties: self.declarations.iter().map(entry).collect(),
            suspect: self.warnings(),
            completeness: Completeness::new(&self.gaps),
        };
        json::write(out, &whole)
    }

    fn text(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let Self { conflicts, violations, is_exhaustive, .. } = self;
        self.metaproperties(out)?;
        if !conflicts.is_empty() {
            let (least, count) =
                (if *is_exhaustive { "" } else { "at least " }, counted(conflicts.len(), "conflict"));
            writeln!(out, "The knowledge base is inconsistent: it has {least}{count}.")?;
            let worded = Vec::from_iter(conflicts.iter().map(|conflict| justifications::facts(conflict)));
            reasons(out, "Conflict", &worded, style)?;
            if !violations.is_empty() {
                writeln!(out, "\nIt also has {}:", counted(violations.len(), "violation"))?;
                style.length().list(out, "  ", violations, sentences::violation)?;
            }
            return writeln!(
                out,
                "\n`unassert explain FILE` shows the schema axioms that each conflict needs."
            );
        }
        if violations.is_empty() {
            return writeln!(out, "The knowledge base is consistent, and no dependency is violated.");
        }
        writeln!(
            out,
            "The knowledge base is consistent, but has {}:",
            counted(violations.len(), "violation")
        )?;
        style.length().list(out, "  ", violations, sentences::violation)
    }

    fn shapes(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        match self.shape_violations.as_deref() {
            None => Ok(()),
            Some([]) => writeln!(out, "No shape violation was found."),
            Some(violations) => {
                writeln!(out, "\nIt has {}:", counted(violations.len(), "shape violation"))?;
                style.length().list(out, "  ", violations, ToString::to_string)
            }
        }
    }

    fn metaproperties(&self, out: &mut impl Write) -> io::Result<()> {
        if self.declarations.is_empty() {
            return writeln!(out, "No metaproperties are in force.");
        }
        for file in self.declarations.chunk_by(|a, b| a.file == b.file) {
            writeln!(out, "Metaproperties in force from {}:", printable(&file[0].file))?;
            let mut lines: Vec<_> = file.iter().map(line).collect();
            lines.sort_unstable();
            lines.iter().try_for_each(|(_, line)| writeln!(out, "  {line}"))?;
            writeln!(out)?;
        }
        Ok(())
    }
}

fn fault(violation: &Violation) -> Fault<'_> {
    Fault {
        assertion: violation.assertion().to_string(),
        reason: sentences::violation(violation),
        witnesses: violation.witnesses,
        need: Need::new(&violation.dependency),
    }
}

fn entry(Declaration { metaproperty, contexts, file, form }: &Declaration) -> Entry<'_> {
    let entry = Entry {
        kind: "rigid",
        class: None,
        property: None,
        need: None,
        instances: None,
        contexts,
        file,
        form,
    };
    match *metaproperty {
        Metaproperty::Rigid(ref class) => Entry { class: class.iri(), ..entry },
        Metaproperty::Dependency(ref own, instances) => Entry {
            kind: "dependency",
            class: own.dependent.iri(),
            need: Some(Need::new(own)),
            instances,
            ..entry
        },
        Metaproperty::Ownership { ref property, subject_owns, owned } => Entry {
            kind: if subject_owns { "owns" } else { "owned_by" },
            property: property.iri(),
            instances: owned,
            ..entry
        },
    }
}

/// A declaration's line, after a key that sorts rigid classes first.
fn line(declaration: &Declaration) -> (bool, String) {
    let mut details = vec![declaration.form.clone()];
    details.extend(declaration.contexts.iter().map(|name| format!("context {}", printable(name))));
    let claim = match &declaration.metaproperty {
        Metaproperty::Rigid(class) => format!("{} is rigid", class.name()),
        Metaproperty::Ownership { property, subject_owns, owned } => {
            details.extend(owned.map(|count| counted(count, "owned individual")));
            format!(
                "{}(a, b) says that {}",
                property.name(),
                if *subject_owns { "a owns b" } else { "b owns a" }
            )
        }
        Metaproperty::Dependency(dependency, instances) => {
            details.extend(instances.map(|count| counted(count, "instance")));
            sentences::dependency(dependency)
        }
    };
    (
        !matches!(declaration.metaproperty, Metaproperty::Rigid(_)),
        format!("{claim}  ({})", details.join(", ")),
    )
}
