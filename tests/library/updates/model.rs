//! A naive SPARQL Update over lists of strings. It shares nothing with the product's evaluator.
//!
//! Terms are in N-Triples syntax, variables start with `?`, and the default graph is the empty string.

use std::collections::{BTreeMap, BTreeSet};

pub type Quad = [String; 4];
pub type Dataset = BTreeSet<Quad>;
type Solution = BTreeMap<String, String>;

pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// A test or a function of the variable `?o`.
#[derive(Debug, Clone)]
pub enum Step {
    DatatypeIsNot(&'static str),
    TextIs(&'static str),
    LanguageIs(&'static str),
    SameTerm(String),
    GreaterThanFour,
    IsBlank,
    /// Binds `?new` to `?o`, by way of this expression.
    Copy(&'static str),
    /// Binds `?new` to the text of `?o` with the datatype `xsd:long`, if `?o` is a whole number.
    Retype,
    /// Keeps the solutions whose `?o` is the least number for their `?s`.
    Least,
}

#[derive(Debug, Clone)]
pub enum Operation {
    InsertData(Vec<Quad>),
    DeleteData(Vec<Quad>),
    Modify {
        with: Option<String>,
        delete: Vec<Quad>,
        insert: Vec<Quad>,
        pattern: Vec<Quad>,
        step: Option<Step>,
    },
    /// `DROP` or `CLEAR`, and a graph.
    Empty(&'static str, String),
    /// `ADD`, `COPY` or `MOVE`, the source and the destination.
    Transfer(&'static str, String, String),
}

pub fn block<'a>(quads: impl IntoIterator<Item = &'a Quad>) -> String {
    let statement = |[s, p, o, g]: &Quad| match g.is_empty() {
        true => format!("{s} {p} {o} .\n"),
        false => format!("GRAPH {g} {{ {s} {p} {o} }}\n"),
    };
    quads.into_iter().map(statement).collect()
}

fn graph_or_default(graph: &str) -> String {
    if graph.is_empty() { "DEFAULT".into() } else { format!("GRAPH {graph}") }
}

/// The text of a literal, and what follows its closing quote.
fn literal(term: &str) -> Option<(&str, &str)> {
    term.strip_prefix('"')?.rsplit_once('"')
}

fn datatype(term: &str) -> Option<&str> {
    Some(match literal(term)?.1 {
        "" => "string",
        tag if tag.starts_with('@') => "langString",
        typed => typed.rsplit_once('#')?.1.trim_end_matches('>'),
    })
}

fn number(term: &str) -> Option<f64> {
    literal(term)
        .filter(|_| matches!(datatype(term), Some("integer" | "int" | "long" | "decimal")))?
        .0
        .parse()
        .ok()
}

/// Whether a term matches one of this quad's. Only the values of the example's own properties are data values.
fn is_like(wanted: &str, term: &str, held: &Quad) -> bool {
    wanted == term
        || held[1].contains("example.org") && number(wanted).is_some() && number(wanted) == number(term)
}

impl Step {
    fn text(&self, pattern: &str) -> String {
        let rest = match self {
            Self::DatatypeIsNot(name) => format!("FILTER(DATATYPE(?o) != <{XSD}{name}>)"),
            Self::TextIs(text) => format!("FILTER(STR(?o) = '{text}')"),
            Self::LanguageIs(tag) => format!("FILTER(langMatches(LANG(?o), '{tag}'))"),
            Self::SameTerm(term) => format!("FILTER(sameTerm(?o, {term}))"),
            Self::GreaterThanFour => "FILTER(?o > 4)".into(),
            Self::IsBlank => "FILTER(isBlank(?o))".into(),
            Self::Copy(expression) => format!("BIND({expression} AS ?new)"),
            Self::Retype => format!(
                "FILTER(DATATYPE(?o) IN (<{XSD}int>, <{XSD}integer>)) BIND(STRDT(STR(?o), <{XSD}long>) AS ?new)"
            ),
            Self::Least => format!(
                "{{ SELECT ?s (MIN(?o) AS ?least) {{ {pattern} FILTER(isNumeric(?o)) }} GROUP BY ?s }} FILTER(?o = ?least)"
            ),
        };
        format!("{pattern} {rest}")
    }

    fn apply(&self, mut solution: Solution, all: &[Solution]) -> Option<Solution> {
        let o = solution.get("?o")?.clone();
        let keeps = match self {
            Self::DatatypeIsNot(name) => datatype(&o)? != *name,
            Self::TextIs(text) => literal(&o)?.0 == *text,
            Self::LanguageIs(tag) => literal(&o)?.1.strip_prefix('@')?.starts_with(tag),
            Self::SameTerm(term) => o == *term,
            Self::GreaterThanFour => number(&o)? > 4.0,
            Self::IsBlank => o.starts_with('_'),
            Self::Copy(_) => solution.insert("?new".into(), o).is_none(),
            Self::Retype => {
                solution.insert("?new".into(), format!("\"{}\"^^<{XSD}long>", literal(&o)?.0));
                matches!(datatype(&o)?, "int" | "integer")
            }
            Self::Least => {
                let (own, rivals) =
                    (number(&o)?, all.iter().filter(|other| other.get("?s") == solution.get("?s")));
                rivals.filter_map(|other| number(&other["?o"])).all(|other| own <= other)
            }
        };
        keeps.then_some(solution)
    }
}

impl Operation {
    pub fn text(&self) -> String {
        match self {
            Self::InsertData(quads) => format!("INSERT DATA {{ {} }}", block(quads)),
            Self::DeleteData(quads) => format!("DELETE DATA {{ {} }}", block(quads)),
            Self::Empty(verb, graph) => format!("{verb} SILENT {}", graph_or_default(graph)),
            Self::Transfer(verb, from, to) => {
                format!("{verb} SILENT {} TO {}", graph_or_default(from), graph_or_default(to))
            }
            Self::Modify { with, delete, insert, pattern, step } => {
                let with = with.as_ref().map_or(String::new(), |graph| format!("WITH {graph}"));
                let pattern = step.as_ref().map_or(block(pattern), |step| step.text(&block(pattern)));
                format!(
                    "{with} DELETE {{ {} }} INSERT {{ {} }} WHERE {{ {pattern} }}",
                    block(delete),
                    block(insert)
                )
            }
        }
    }

    /// `fresh` counts the blank nodes that have been made.
    pub fn apply(&self, data: &mut Dataset, fresh: &mut usize) {
        let nothing = vec![Solution::new()];
        let (with, delete, insert, solutions) = match self {
            Self::Empty(_, graph) => return data.retain(|quad| quad[3] != *graph),
            Self::Transfer(verb, from, to) => {
                let source = data.iter().filter(|quad| quad[3] == *from && from != to).cloned();
                let copies = Vec::from_iter(source.map(|[s, p, o, _]| [s, p, o, to.clone()]));
                if !copies.is_empty() || from.is_empty() && from != to {
                    data.retain(|[.., graph]| {
                        !(graph == to && *verb != "ADD" || graph == from && *verb == "MOVE")
                    });
                }
                return data.extend(copies);
            }
            Self::InsertData(quads) => (&None, &[][..], &quads[..], nothing),
            Self::DeleteData(quads) => (&None, &quads[..], &[][..], nothing),
            Self::Modify { with, delete, insert, pattern, step } => {
                let join = |solutions: Vec<Solution>, quad: &Quad| {
                    solutions
                        .iter()
                        .flat_map(|solution| matches(data, &within(quad, with), solution))
                        .collect()
                };
                let all = pattern.iter().fold(nothing, join);
                let stepped = |solution: &Solution| {
                    step.as_ref().map_or(Some(solution.clone()), |step| step.apply(solution.clone(), &all))
                };
                (with, &delete[..], &insert[..], all.iter().filter_map(stepped).collect())
            }
        };
        let mut fill = |template: &[Quad]| -> Vec<Quad> {
            let instances = solutions.iter().zip(*fresh..).flat_map(|(solution, number)| {
                template.iter().filter_map(move |quad| instance(&within(quad, with), solution, number))
            });
            let instances = instances.collect();
            *fresh += solutions.len();
            instances
        };
        let (deleted, inserted) = (fill(delete), fill(insert));
        let covers = |[s, p, o, g]: &Quad, held: &Quad| {
            [s, p] == [&held[0], &held[1]] && is_like(o, &held[2], held) && (g.is_empty() || *g == held[3])
        };
        // An insertion outside GRAPH leaves a triple where it is, unless it is deleted from there by name.
        let places = |quad: &Quad| {
            let is_left = |held: &Quad| !deleted.iter().any(|gone| !gone[3].is_empty() && covers(gone, held));
            let holders =
                data.iter().filter(|held| quad[3].is_empty() && held[..3] == quad[..3] && is_left(held));
            Some(Vec::from_iter(holders.cloned()))
                .filter(|found| !found.is_empty())
                .unwrap_or(vec![quad.clone()])
        };
        let placed: Vec<Quad> = inserted.iter().flat_map(places).collect();
        data.retain(|held| !deleted.iter().any(|quad| covers(quad, held)));
        data.extend(placed);
    }
}

fn within(quad: &Quad, with: &Option<String>) -> Quad {
    let [s, p, o, g] = quad.clone();
    [s, p, o, with.clone().filter(|_| g.is_empty()).unwrap_or(g)]
}

/// Outside `GRAPH`, a pattern sees each triple of the union once.
fn matches(data: &Dataset, pattern: &Quad, solution: &Solution) -> BTreeSet<Solution> {
    let extend = |held: &Quad| {
        let mut solution = solution.clone();
        for (wanted, term) in pattern.iter().zip(held).filter(|(wanted, _)| !wanted.is_empty()) {
            let fits = match wanted.starts_with('?') {
                true => !term.is_empty() && solution.entry(wanted.clone()).or_insert(term.clone()) == term,
                false => is_like(wanted, term, held),
            };
            fits.then_some(())?;
        }
        Some(solution)
    };
    data.iter().filter_map(extend).collect()
}

/// None if a variable is unbound, or the result is no triple.
fn instance(template: &Quad, solution: &Solution, number: usize) -> Option<Quad> {
    let term = |term: &String| match term.chars().next() {
        Some('?') => solution.get(term).cloned(),
        Some('_') => Some(format!("{term}x{number}")),
        _ => Some(term.clone()),
    };
    let [s, p, o, g] = template.each_ref().map(term);
    Some([s.filter(|subject| !subject.starts_with('"'))?, p?, o?, g?])
}
