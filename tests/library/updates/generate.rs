//! Random data and updates: graphs, blank nodes, lists, reifications, derived datatypes and functions.

use fastrand::Rng;

use super::model::{Dataset, Operation, Quad, Step, XSD};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const OWL: &str = "http://www.w3.org/2002/07/owl#";
const LABEL: &str = "<http://www.w3.org/2000/01/rdf-schema#label>";
const RELATED: &str = "<http://www.w3.org/2004/02/skos/core#related>";

pub struct Generator {
    pub random: Rng,
    /// Only the default graph and canonical literals, on which every engine means the same.
    pub is_plain: bool,
    /// Whether `owl:Axiom` reifications occur, which are more than plain triples.
    pub has_axiom_nodes: bool,
    labels: usize,
}

fn name(local: &str) -> String {
    format!("<http://example.org/t#{local}>")
}

fn rdf(local: &str) -> String {
    format!("<{RDF}{local}>")
}

fn quad([s, p, o]: [&str; 3], graph: &str) -> Quad {
    [s, p, o, graph].map(String::from)
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), is_plain: false, has_axiom_nodes: false, labels: 0 }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    pub fn individual(&mut self) -> String {
        name(self.pick(&["a", "b", "c"]))
    }

    fn blank(&mut self) -> String {
        self.labels += 1;
        format!("_:n{}", self.labels)
    }

    fn named_graph(&mut self) -> String {
        name(self.pick(&["g", "h"]))
    }

    fn graph(&mut self) -> String {
        if self.is_plain || self.random.bool() { String::new() } else { self.named_graph() }
    }

    fn number(&mut self) -> String {
        let all = [
            ("4", "integer"),
            ("7", "integer"),
            ("4.5", "decimal"),
            ("04", "int"),
            ("4.50", "decimal"),
            ("+7", "long"),
            ("9", "int"),
        ];
        let (text, datatype) = self.pick(if self.is_plain { &all[..3] } else { &all });
        format!("\"{text}\"^^<{XSD}{datatype}>")
    }

    fn text(&mut self) -> String {
        let all = ["\"4\"", "\"x\"@de", "\"x\"@en-GB"];
        self.pick(if self.is_plain { &all[..2] } else { &all }).into()
    }

    fn property_and_value(&mut self) -> [String; 2] {
        match self.random.u8(..9) {
            0 | 1 => [rdf("type"), name(self.pick(&["A", "B"]))],
            2 | 3 => [name("r"), self.individual()],
            4..7 => [name("n"), self.number()],
            7 => [self.pick(&[LABEL, "<http://example.org/t#n>"]).into(), self.text()],
            _ => [RELATED.into(), self.individual()],
        }
    }

    fn ground(&mut self) -> Quad {
        let [p, o] = self.property_and_value();
        [self.individual(), p, o, self.graph()]
    }

    /// One triple, or a structure of new blank nodes.
    fn description(&mut self) -> Vec<Quad> {
        let ([s, p, o, g], node, other) = (self.ground(), self.blank(), self.blank());
        let triples: Vec<[String; 3]> = match self.random.u8(..12) {
            0 => vec![[s, name("r"), node.clone()], [node, p, o]],
            1 => vec![
                [s, RELATED.into(), node.clone()],
                [node.clone(), LABEL.into(), self.text()],
                [node.clone(), name("r"), other.clone()],
                [other, name("r"), node],
            ],
            2 => vec![
                [s, name("steps"), node.clone()],
                [node.clone(), rdf("first"), self.individual()],
                [node, rdf("rest"), other.clone()],
                [other.clone(), rdf("first"), self.individual()],
                [other, rdf("rest"), rdf("nil")],
            ],
            kind @ (3 | 4) => {
                let terms = match kind == 4 && self.has_axiom_nodes {
                    true => ["Axiom", "annotatedSource", "annotatedProperty", "annotatedTarget"]
                        .map(|local| format!("<{OWL}{local}>")),
                    false => ["Statement", "subject", "predicate", "object"].map(rdf),
                };
                let [class, source, property, target] = terms;
                let parts = [
                    (rdf("type"), class),
                    (source, s.clone()),
                    (property, p.clone()),
                    (target, o.clone()),
                    (LABEL.into(), self.text()),
                ];
                parts.into_iter().map(|(p, o)| [node.clone(), p, o]).chain([[s, p, o]]).collect()
            }
            _ => vec![[s, p, o]],
        };
        triples.iter().map(|[s, p, o]| quad([s, p, o], &g)).collect()
    }

    pub fn data(&mut self) -> Dataset {
        (0..self.random.usize(4..14)).flat_map(|_| self.description()).collect()
    }

    /// Mostly a triple that is there, though maybe in another graph.
    fn deletable(&mut self, data: &Dataset) -> Quad {
        let ground =
            Vec::from_iter(data.iter().filter(|quad| !quad.iter().any(|term| term.starts_with('_'))));
        match self.random.choice(ground).filter(|_| self.random.u8(..4) > 0) {
            Some([s, p, o, g]) => quad([s, p, o], &if self.random.bool() { g.clone() } else { self.graph() }),
            None => self.ground(),
        }
    }

    pub fn operation(&mut self, data: &Dataset) -> Operation {
        match self.random.u8(..12) {
            0 | 1 => Operation::InsertData((0..2).flat_map(|_| self.description()).collect()),
            2 | 3 => Operation::DeleteData(vec![self.deletable(data), self.deletable(data)]),
            4 | 5 if !self.is_plain => self.graph_operation(),
            _ => self.modification(),
        }
    }

    pub fn graph_operation(&mut self) -> Operation {
        match self.pick(&["DROP", "CLEAR", "ADD", "COPY", "MOVE"]) {
            verb @ ("DROP" | "CLEAR") => Operation::Empty(verb, self.graph()),
            verb => Operation::Transfer(verb, self.graph(), self.graph()),
        }
    }

    fn modification(&mut self) -> Operation {
        let [p, o] = self.property_and_value();
        let [s, p, o] =
            [("?s", self.individual(), 3), ("?p", p, 2), ("?o", o, 4)].map(|(variable, constant, odds)| {
                if self.random.u8(..odds) > 0 { variable.into() } else { constant }
            });
        let graph = if !self.is_plain && self.random.u8(..5) == 0 { "?g".into() } else { self.graph() };
        let first = quad([&s, &p, &o], &graph);
        let mut pattern = vec![first.clone()];
        if o == "?o" && self.random.u8(..5) == 0 {
            pattern.push(quad(["?o", "?q", "?v"], &self.graph()));
        }
        let step = (o == "?o" && self.random.bool()).then(|| self.step(s == "?s"));
        let value = if matches!(step, Some(Step::Copy(_) | Step::Retype)) { "?new" } else { &o };
        let delete = match self.random.u8(..6) {
            0 => Vec::new(),
            1 => vec![quad([&s, &p, &o], &self.graph())],
            2 => pattern.split_last().into_iter().map(|(last, _)| last.clone()).collect(),
            _ => pattern.clone(),
        };
        let (target, node) = (self.graph(), self.blank());
        let insert = match self.random.u8(..8) {
            0 | 1 => vec![quad([&s, &p, value], &target)],
            2 => vec![quad([&self.individual(), &p, value], &graph)],
            3 => vec![quad([&s, &name("r"), &node], &target), quad([&node, &name("was"), value], &target)],
            4 => vec![self.ground()],
            _ => Vec::new(),
        };
        let with = (!self.is_plain && self.random.u8(..6) == 0).then(|| self.named_graph());
        Operation::Modify { with, delete, insert, pattern, step }
    }

    fn step(&mut self, has_subject: bool) -> Step {
        match self.random.u8(..10) {
            0 => Step::DatatypeIsNot(self.pick(&["int", "integer", "decimal"])),
            1 => Step::TextIs(self.pick(&["4", "04", "4.50", "x"])),
            2 => Step::LanguageIs("en"),
            3 => Step::SameTerm(self.number()),
            4 => Step::GreaterThanFour,
            5 => Step::IsBlank,
            6 if !self.is_plain => Step::Retype,
            7 if has_subject => Step::Least,
            _ => Step::Copy(
                self.pick(&["COALESCE(1 / 0, ?o)", "IF(isLiteral(?o) || !isLiteral(?o), ?o, 1 + 1)"]),
            ),
        }
    }
}
