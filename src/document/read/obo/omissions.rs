//! The logical clauses that horned-owl would skip or misread without a word.
//!
//! Chains such as `transitive_over`, and relationships with a cardinality or `all_only`, are translated here, as
//! OBO 1.4 defines them. A malformed clause is an error, and one without a translation is a gap.

use std::ops::RangeInclusive;

use indexmap::{IndexMap, IndexSet};

use crate::document::fault::{Fault, FileResult};
use crate::document::lexical::has_scheme;
use crate::document::relative::resolved;

/// The ids of a term that shows which IRI each other id has.
const PROBE: &str = "UNASSERT";
/// It stands on both sides of an id in an axiom.
const MARK: char = '\n';

#[derive(Default)]
pub(super) struct Omissions {
    /// The text without what would be misread. It keeps the numbers of its lines.
    pub text: String,
    pub gaps: Vec<String>,
    /// The ontologies in functional syntax that the header holds, for what OBO cannot say.
    pub embedded: Vec<String>,
    /// The header and the frames of relations, which decide what an id stands for.
    glossary: String,
    /// In functional syntax, with marked ids for IRIs.
    axioms: Vec<String>,
}

/// A line such as `relationship: part_of X:1 {cardinality="2"} ! pump`.
struct Clause<'a> {
    tag: &'a str,
    ids: Vec<&'a str>,
    qualifiers: &'a str,
}

fn marked(id: &str) -> String {
    format!("{MARK}{id}{MARK}")
}

impl<'a> Clause<'a> {
    fn of(line: &'a str) -> Self {
        let (tag, rest) = line.trim_start().split_once(':').unwrap_or_default();
        let (value, after) = rest.split_at(rest.find(['{', '!']).unwrap_or(rest.len()));
        let qualifiers =
            after.strip_prefix('{').and_then(|inner| inner.split('}').next()).unwrap_or_default();
        Self { tag, ids: value.split_whitespace().take(3).collect(), qualifiers }
    }

    /// How many ids it must have, if it is logical.
    fn arity(&self) -> Option<RangeInclusive<usize>> {
        Some(match self.tag {
            "is_a" | "union_of" | "equivalent_to" | "disjoint_from" | "inverse_of" | "domain" | "range"
            | "transitive_over" | "disjoint_over" | "instance_of" => 1..=1,
            "intersection_of" => 1..=2,
            "relationship" | "holds_over_chain" | "equivalent_to_chain" => 2..=2,
            _ => return None,
        })
    }

    fn qualifier(&self, name: &str) -> Option<&'a str> {
        let mut pairs = self.qualifiers.split(',').filter_map(|pair| pair.split_once('='));
        Some(pairs.find(|(key, _)| key.trim() == name)?.1.trim().trim_matches('"'))
    }

    /// The class expression of a relation and a class, where qualifiers make it something other than "some".
    fn restriction(&self) -> Option<String> {
        let [relation, class] =
            <[_; 2]>::try_from(&self.ids[..]).ok().filter(|_| !self.qualifiers.is_empty())?.map(marked);
        let count = |(name, kind)| {
            Some(format!(
                "Object{kind}Cardinality({} {relation} {class})",
                self.qualifier(name)?.parse::<u32>().ok()?
            ))
        };
        let mut parts = Vec::from_iter(
            [("cardinality", "Exact"), ("minCardinality", "Min"), ("maxCardinality", "Max")]
                .into_iter()
                .filter_map(count),
        );
        if parts.is_empty() && self.qualifier("all_only") == Some("true") {
            parts.push(format!("ObjectAllValuesFrom({relation} {class})"));
            parts.extend((self.qualifier("all_some") == Some("true")).then(|| self.plain()));
        }
        (!parts.is_empty()).then(|| intersection(parts))
    }

    /// The class, or "some" of the relation and the class.
    fn plain(&self) -> String {
        match self.ids[..] {
            [relation, class] => format!("ObjectSomeValuesFrom({} {})", marked(relation), marked(class)),
            _ => marked(self.ids[0]),
        }
    }

    /// The axiom of a clause about a relation, if horned-owl has none.
    fn about_relation(&self, id: &str) -> Option<String> {
        let ids = Vec::from_iter(self.ids.iter().copied().map(marked)).join(" ");
        Some(match self.tag {
            "transitive_over" => format!("SubObjectPropertyOf(ObjectPropertyChain({id} {ids}) {id})"),
            "holds_over_chain" | "equivalent_to_chain" => {
                format!("SubObjectPropertyOf(ObjectPropertyChain({ids}) {id})")
            }
            "equivalent_to" => format!("EquivalentObjectProperties({id} {ids})"),
            "disjoint_from" => format!("DisjointObjectProperties({id} {ids})"),
            _ => return None,
        })
    }

    fn about_term(&self, id: &str) -> Option<String> {
        let restriction = (self.tag == "relationship").then(|| self.restriction()).flatten()?;
        let condition = self.qualifier("gci_relation").zip(self.qualifier("gci_filler"));
        let condition =
            condition.map(|(relation, class)| Self { ids: vec![relation, class], ..*self }.plain());
        Some(format!(
            "SubClassOf({} {restriction})",
            intersection([id.into()].into_iter().chain(condition).collect())
        ))
    }
}

fn intersection(parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.concat() } else { format!("ObjectIntersectionOf({})", parts.join(" ")) }
}

fn unescaped(value: &str) -> String {
    let mut characters = value.chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|c| {
            [('n', '\n'), ('t', '\t'), ('W', ' ')]
                .iter()
                .find(|(sign, _)| *sign == c)
                .map_or(c, |pair| pair.1)
        }),
        c => Some(c),
    };
    std::iter::from_fn(next).collect()
}

/// A line of the header as horned-owl takes it: without a comment, and with an IRI for what it imports.
fn header_line(line: &str, clause: &Clause<'_>, location: &str) -> String {
    match (clause.tag, &clause.ids[..]) {
        ("import", [path]) if path.contains('/') => format!("import: {}", resolved(location, path)),
        ("import", [name]) if !has_scheme(name) => {
            format!(
                "import: http://purl.obolibrary.org/obo/{}.owl",
                name.trim_end_matches(".obo").trim_end_matches(".owl")
            )
        }
        _ => line.split('!').next().unwrap_or(line).trim_end_matches('\\').into(),
    }
}

impl Omissions {
    /// The text has line feeds only.
    pub fn of(text: &str, location: &str) -> FileResult<Self> {
        let (mut all, mut unused) = (Self::default(), IndexMap::<&str, usize>::new());
        let lines = Vec::from_iter((1..).zip(text.lines()));
        for frame in lines.chunk_by(|_, (_, next)| !next.trim_start().starts_with('[')) {
            let clauses = Vec::from_iter(frame.iter().map(|(_, line)| Clause::of(line)));
            for (clause, &(number, _)) in clauses.iter().zip(frame) {
                if let Some(arity) = clause.arity().filter(|arity| !arity.contains(&clause.ids.len())) {
                    let wanted = if *arity.start() == 1 { "an id" } else { "two ids" };
                    return Err(Fault::on_line(number, format!("{} takes {wanted}", clause.tag)));
                }
            }
            let kind = Some(frame[0].1.trim()).filter(|first| first.starts_with('['));
            let id = marked(
                clauses.iter().find(|clause| clause.tag == "id").and_then(|id| id.ids.first()).unwrap_or(&""),
            );
            let parts =
                || clauses.iter().filter(|clause| kind == Some("[Term]") && clause.tag == "intersection_of");
            let is_redefined = parts().any(|part| part.restriction().is_some());
            if is_redefined {
                let parts = parts().map(|part| part.restriction().unwrap_or_else(|| part.plain()));
                all.axioms.push(format!("EquivalentClasses({id} {})", intersection(parts.collect())));
            }
            for (clause, &(number, line)) in clauses.iter().zip(frame) {
                let (axiom, is_unused) = match kind {
                    Some("[Typedef]") => {
                        (clause.about_relation(&id), matches!(clause.tag, "intersection_of" | "union_of"))
                    }
                    Some("[Term]") => (clause.about_term(&id), false),
                    _ => (None, clause.tag.starts_with("treat-xrefs-as")),
                };
                let embedded = line.strip_prefix("owl-axioms:").filter(|_| kind.is_none());
                all.embedded.extend(embedded.map(unescaped));
                if is_unused {
                    unused.entry(clause.tag).or_insert(number);
                }
                let is_taken = axiom.is_some()
                    || embedded.is_some()
                    || is_unused
                    || is_redefined && clause.tag == "intersection_of";
                let header = kind.is_none().then(|| header_line(line, clause, location));
                let line = if is_taken { "" } else { header.as_deref().unwrap_or(line) };
                all.axioms.extend(axiom);
                all.text.extend([line, "\n"]);
                if matches!(kind, None | Some("[Typedef]")) {
                    all.glossary.extend([line, "\n"]);
                }
            }
        }
        let gap = |(tag, line)| {
            format!("OBO's {tag}, first on line {line}, cannot be used; convert the file to OWL")
        };
        all.gaps.extend(unused.into_iter().map(gap));
        Ok(all)
    }

    /// The axioms in functional syntax. `translate` makes that of an OBO text.
    pub fn axioms(&self, translate: impl Fn(&str) -> FileResult<String>) -> FileResult<String> {
        let ids: IndexSet<&str> =
            self.axioms.iter().flat_map(|axiom| axiom.split(MARK).skip(1).step_by(2)).collect();
        if ids.is_empty() {
            return Ok(String::new());
        }
        let links = ids.iter().enumerate().map(|(at, id)| format!("relationship: {id} {PROBE}:{at}\n"));
        let probed = translate(&format!(
            "{}\n[Term]\nid: {PROBE}:probe\n{}",
            self.glossary,
            String::from_iter(links)
        ))?;
        let iris: IndexMap<&str, &str> = (probed.split("ObjectSomeValuesFrom(").skip(1))
            .filter_map(|restriction| {
                let (iri, filler) = restriction.split_once(">)")?.0.split_once(' ')?;
                Some((*ids.get_index(filler.rsplit_once('_')?.1.parse().ok()?)?, iri))
            })
            .collect();
        // An id without one is an annotation property, of which nothing follows.
        let spelt = |axiom: &String| -> Option<String> {
            let pieces = axiom.split(MARK).enumerate();
            pieces
                .map(|(at, piece)| if at % 2 == 0 { Some(piece) } else { iris.get(piece).copied() })
                .chain([Some("\n")])
                .collect()
        };
        Ok(self.axioms.iter().filter_map(spelt).collect())
    }
}
