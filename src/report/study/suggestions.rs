//! Suggested dependencies with their evidence, as text, JSON or annotations in Turtle.

use std::io::{self, Write};

use oxrdf::{LiteralRef, NamedNodeRef};
use serde::Serialize;

use crate::deletion::Dependency;
use crate::document::printable;
use crate::report::diagnosis::Need;
use crate::report::json::{self, Completeness};
use crate::report::sentences::grouped;
use crate::report::{Names, counted, escape};
use crate::study::suggest::Suggestion;

const CAUTION: &str = "These are only suggestions: dependence cannot be read off the schema or the data.";

pub(crate) struct SuggestionReport<'a> {
    pub names: Names<'a>,
    pub suggestions: &'a [Suggestion],
    pub gaps: &'a [String],
}

#[derive(Serialize)]
struct Entry<'a> {
    class: &'a str,
    #[serde(flatten)]
    need: Need<'a>,
    axioms: Vec<String>,
    instances: usize,
    violations: usize,
}

#[derive(Serialize)]
struct Whole<'a> {
    suggestions: Vec<Entry<'a>>,
    #[serde(flatten)]
    completeness: Completeness<'a>,
}

impl SuggestionReport<'_> {
    fn iris(&self, dependency: Dependency) -> (&str, Need<'_>) {
        let symbols = &self.names.ontology.symbols;
        let class = symbols.class_name(dependency.dependent).map_or("", |name| symbols.terms.text(name));
        (class, Need::new(symbols, dependency))
    }

    fn evidence(&self, suggestion: &Suggestion) -> Vec<String> {
        let schema = &self.names.ontology.schema;
        let axioms =
            suggestion.axioms.iter().map(|&at| format!("the schema says: {}", self.names.axiom(&schema[at])));
        let data = match (suggestion.instances, suggestion.violations) {
            (0, _) => "it has no instances".into(),
            (1, 0) => "its only instance meets it".into(),
            (all, 0) => format!("all {} instances meet it", grouped(all)),
            (all, lacking) => format!(
                "any cascade would remove {} of its {}, for lack of a named witness",
                grouped(lacking),
                counted(all, "instance")
            ),
        };
        axioms.chain([data]).collect()
    }

    pub fn text(&self, out: &mut impl Write) -> io::Result<()> {
        if self.suggestions.is_empty() {
            return writeln!(out, "No dependency to suggest.");
        }
        for suggestion in self.suggestions {
            writeln!(out, "{}", self.names.dependency(suggestion.dependency))?;
            self.evidence(suggestion).iter().try_for_each(|line| writeln!(out, "    {line}"))?;
        }
        writeln!(out, "\n{}. {CAUTION}", counted(self.suggestions.len(), "candidate"))
    }

    pub fn json(&self, out: &mut impl Write) -> io::Result<()> {
        let entry = |&Suggestion { dependency, ref axioms, instances, violations }| {
            let (class, need) = self.iris(dependency);
            Entry { class, need, axioms: json::axioms(self.names.ontology, axioms), instances, violations }
        };
        let suggestions = self.suggestions.iter().map(entry).collect();
        json::write(out, &Whole { suggestions, completeness: Completeness::new(self.gaps) })
    }

    /// A file for `--with`. What is already violated is commented out, so that using it unread removes nothing.
    pub fn turtle(&self, out: &mut impl Write, context: Option<&str>) -> io::Result<()> {
        writeln!(
            out,
            "# {CAUTION}\n# Keep the ones that are meant. Those that are violated now are commented out."
        )?;
        self.gaps.iter().try_for_each(|gap| writeln!(out, "# Incomplete: {}", printable(gap)))?;
        writeln!(
            out,
            "\n@prefix owl: <http://www.w3.org/2002/07/owl#> .\n@prefix ua: <urn:unassert:vocab#> ."
        )?;
        for suggestion in self.suggestions {
            writeln!(out, "\n# {}", self.names.dependency(suggestion.dependency))?;
            self.evidence(suggestion).iter().try_for_each(|line| writeln!(out, "#   {line}"))?;
            let mark = if suggestion.violations > 0 { "# " } else { "" };
            for line in self.annotation(suggestion.dependency, context) {
                writeln!(out, "{mark}{}", escape::controls(&line))?;
            }
        }
        Ok(())
    }

    fn annotation(&self, dependency: Dependency, context: Option<&str>) -> Vec<String> {
        let (class, Need { depends_on, via, inverse, at_least }) = self.iris(dependency);
        let [class, witness, via] = [class, depends_on, via].map(NamedNodeRef::new_unchecked);
        let mut details = vec![format!("ua:{} {via}", if inverse { "viaInverse" } else { "via" })];
        details.extend((at_least > 1).then(|| format!("ua:atLeast {at_least}")));
        details.extend(context.map(|name| format!("ua:context {}", LiteralRef::new_simple_literal(name))));
        vec![
            format!("{class} ua:dependsOn {witness} ."),
            format!("[] a owl:Axiom ; owl:annotatedSource {class} ;"),
            format!("    owl:annotatedProperty ua:dependsOn ; owl:annotatedTarget {witness} ;"),
            format!("    {} .", details.join(" ; ")),
        ]
    }
}
