//! The logical clauses that horned-owl would skip or misread without a word.
//!
//! Those between relations, such as `transitive_over`, are translated here. A malformed one is an error, and
//! any other is a gap.

use std::ops::RangeInclusive;

use indexmap::{IndexMap, IndexSet};

use crate::document::fault::{Fault, FileResult};

/// Qualifiers that make a restriction something other than "some".
const RESTRICTING: [&str; 2] = ["ardinality=", "all_only=\"true\""];
/// The ids of a term that shows which IRI each relation has.
const PROBE: &str = "UNASSERT";

#[derive(Default)]
pub(super) struct Omissions<'a> {
    /// The text without what would be misread. It keeps the numbers of its lines.
    pub text: String,
    pub gaps: Vec<String>,
    /// The header and the frames of relations, which decide what a relation's id stands for.
    relations: String,
    /// The start of each axiom, the relations in its chain if it has one, and its other relations.
    axioms: Vec<(&'static str, Vec<&'a str>, Vec<&'a str>)>,
}

/// A clause's tag, the words of its value, and its qualifiers.
fn clause(line: &str) -> (&str, Vec<&str>, &str) {
    let (tag, rest) = line.trim_start().split_once(':').unwrap_or_default();
    let (value, after) = rest.split_at(rest.find(['{', '!']).unwrap_or(rest.len()));
    let qualifiers = after.strip_prefix('{').and_then(|inner| inner.split('}').next()).unwrap_or_default();
    (tag, value.split_whitespace().take(3).collect(), qualifiers)
}

/// How many ids a logical clause has.
fn arity(tag: &str) -> Option<RangeInclusive<usize>> {
    Some(match tag {
        "is_a" | "union_of" | "equivalent_to" | "disjoint_from" | "inverse_of" | "domain" | "range"
        | "transitive_over" | "disjoint_over" | "instance_of" => 1..=1,
        "intersection_of" => 1..=2,
        "relationship" | "holds_over_chain" | "equivalent_to_chain" => 2..=2,
        _ => return None,
    })
}

impl<'a> Omissions<'a> {
    /// The text has line feeds only.
    pub fn of(text: &'a str) -> FileResult<Self> {
        let (mut all, mut unused) = (Self::default(), IndexMap::<&str, (usize, usize)>::new());
        let lines = Vec::from_iter((1..).zip(text.lines()));
        for frame in lines.chunk_by(|_, (_, next)| !next.trim_start().starts_with('[')) {
            let (kind, mut id) = (frame[0].1.trim(), "");
            let is_restricted = |line| RESTRICTING.iter().any(|sign| clause(line).2.contains(sign));
            // Without one of its parts, a definition would take in too much.
            let loses_definition = frame
                .iter()
                .any(|&(_, line)| line.trim_start().starts_with("intersection_of") && is_restricted(line));
            for &(number, line) in frame {
                let (tag, ids, _) = clause(line);
                if let Some(arity) = arity(tag).filter(|arity| !arity.contains(&ids.len())) {
                    let wanted = if *arity.start() == 1 { "an id" } else { "two ids" };
                    return Err(Fault::on_line(number, format!("{tag} takes {wanted}")));
                }
                let is_used = match (kind, tag) {
                    (_, "id") => {
                        id = ids.first().unwrap_or(&"");
                        true
                    }
                    ("[Typedef]", _) => all.add(id, tag, &ids),
                    (_, "intersection_of") => !loses_definition,
                    (_, "relationship") => !is_restricted(line),
                    _ => !tag.starts_with("treat-xrefs-as"),
                };
                if !is_used {
                    unused.entry(tag).or_insert((number, 0)).1 += 1;
                }
                all.text.extend([if is_used { line } else { "" }, "\n"]);
                if kind == "[Typedef]" || !kind.starts_with('[') {
                    all.relations.extend([line, "\n"]);
                }
            }
        }
        let gap = |(tag, (line, count))| {
            format!("{count} {tag} clauses cannot be used, the first on line {line}; convert the file to OWL")
        };
        all.gaps.extend(unused.into_iter().map(gap));
        Ok(all)
    }

    /// Takes a clause about a relation. False if it is logical and has no translation.
    fn add(&mut self, id: &'a str, tag: &str, ids: &[&'a str]) -> bool {
        self.axioms.push(match tag {
            "transitive_over" => ("SubObjectPropertyOf", vec![id, ids[0]], vec![id]),
            "holds_over_chain" | "equivalent_to_chain" => ("SubObjectPropertyOf", ids.into(), vec![id]),
            "equivalent_to" => ("EquivalentObjectProperties", Vec::new(), vec![id, ids[0]]),
            "disjoint_from" => ("DisjointObjectProperties", Vec::new(), vec![id, ids[0]]),
            _ => return !matches!(tag, "intersection_of" | "union_of"),
        });
        true
    }

    /// The axioms in functional syntax. `translate` makes that of an OBO text.
    pub fn axioms(&self, translate: impl Fn(&str) -> FileResult<String>) -> FileResult<String> {
        let ids: IndexSet<&str> =
            self.axioms.iter().flat_map(|(_, chain, rest)| chain.iter().chain(rest)).copied().collect();
        if ids.is_empty() {
            return Ok(String::new());
        }
        let links = ids.iter().enumerate().map(|(at, id)| format!("relationship: {id} {PROBE}:{at}\n"));
        let probed = translate(&format!(
            "{}\n[Term]\nid: {PROBE}:probe\n{}",
            self.relations,
            String::from_iter(links)
        ))?;
        let iris: IndexMap<&str, &str> = (probed.split("ObjectSomeValuesFrom(").skip(1))
            .filter_map(|restriction| {
                let (iri, filler) = restriction.split_once(">)")?.0.split_once(' ')?;
                Some((*ids.get_index(filler.rsplit_once('_')?.1.parse().ok()?)?, iri))
            })
            .collect();
        // A relation without one is an annotation property, of which nothing follows.
        let spelt = |ids: &[&str]| {
            Some(ids.iter().map(|id| iris.get(id).copied()).collect::<Option<Vec<_>>>()?.join(" "))
        };
        let axiom = |(keyword, chain, rest): &(_, Vec<_>, Vec<_>)| {
            let chain = if chain.is_empty() {
                String::new()
            } else {
                format!("ObjectPropertyChain({}) ", spelt(chain)?)
            };
            Some(format!("{keyword}({chain}{})\n", spelt(rest)?))
        };
        Ok(self.axioms.iter().filter_map(axiom).collect())
    }
}
