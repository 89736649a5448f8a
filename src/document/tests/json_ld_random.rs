//! Random JSON-LD is read as oxjsonld reads it, and takes any change as an edit.

use std::cmp::Reverse;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::*;
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE, XSD_INTEGER, XSD_STRING};
use crate::model::{Term, TermRef};

fn context(is_protected: bool) -> Value {
    json!({
        "@protected": is_protected,
        "e": "http://e.org/#", "id": "@id", "type": "@type", "graph": "@graph", "details": "@nest",
        "p": {"@id": "e:p", "@protected": false},
        "ref": {"@id": "e:r", "@type": "@id"},
        "word": {"@id": "e:r", "@type": "@vocab", "@container": "@set"},
        "day": {"@id": "e:n", "@type": "e:day"},
        "english": {"@id": "e:n", "@language": "en"},
        "texts": {"@id": "e:n", "@container": "@language"},
        "list": {"@id": "e:l", "@container": "@list"},
        "back": {"@reverse": "e:r"},
        "byIndex": {"@id": "e:p", "@container": "@index"},
        "byValue": {"@id": "e:p", "@container": "@index", "@index": "bare"},
        "bare": {"@id": "e:n", "@language": null},
        "byId": {"@id": "e:p", "@container": "@id"},
        "byType": {"@id": "e:p", "@container": "@type"},
        "claim": {"@id": "e:g", "@container": "@graph"},
        "data": {"@id": "e:j", "@type": "@json"},
        "scope": {"@id": "e:s", "@context": {"p": "e:inner", "day": "e:night", "@language": "de"}},
        "A": "e:A",
        "Scoped": {"@id": "e:S", "@context": {"p": "e:typed"}}
    })
}

struct Author {
    random: Rng,
    is_protected: bool,
}

impl Author {
    fn pick<'t>(&mut self, all: &[&'t str]) -> &'t str {
        all[self.random.usize(..all.len())]
    }

    fn name(&mut self) -> &'static str {
        self.pick(&["e:a", "e:b", "http://e.org/#c", "urn:d", "_:x", "_:y"])
    }

    fn array(&mut self, one: impl Fn(&mut Self) -> Value) -> Value {
        (0..self.random.usize(..4)).map(|_| one(self)).collect()
    }

    fn some(&mut self, one: impl Fn(&mut Self) -> Value) -> Value {
        if self.random.bool() { one(self) } else { self.array(one) }
    }

    fn value(&mut self, depth: usize) -> Value {
        match self.random.usize(..10) {
            0 => json!(self.random.i32(-1..2)),
            1 => json!(self.pick(&["x", "ä\n\"}"])),
            2 => json!({"@value": "x", "@language": "en"}),
            3 => [json!(true), json!(2.5), json!({"@value": "1", "type": "e:day"})][self.random.usize(..3)]
                .clone(),
            4 => json!({"id": self.name()}),
            5 if depth > 0 => json!({"@list": self.array(|this| this.value(depth - 1))}),
            _ => self.node(depth.saturating_sub(1)),
        }
    }

    fn node(&mut self, depth: usize) -> Value {
        let mut node = Map::new();
        if self.random.usize(..3) > 0 {
            node.insert(self.pick(&["id", "@id"]).into(), json!(self.name()));
        }
        for _ in 0..self.random.usize(..4) {
            let values = |this: &mut Self| this.some(|this| this.value(depth));
            let nodes = |this: &mut Self| this.some(|this| this.node(depth - 1));
            let (key, value) = match self.random.usize(..if depth == 0 { 9 } else { 25 }) {
                0 | 1 => ("type", self.some(|this| json!(this.pick(&["A", "e:B", "Scoped"])))),
                2 => (self.pick(&["ref", "word"]), self.some(|this| json!(this.name()))),
                3 | 4 => {
                    (self.pick(&["day", "english", "p"]), self.some(|this| json!(this.pick(&["x", "y"]))))
                }
                5 => ("texts", json!({"en": "x", "de": ["y", "z"]})),
                6 => ("data", json!({"b": [1.5, null], "a": "x"})),
                7 => ("@context", json!({"p": "e:own"})),
                8 => ("note", json!({"p": "kept"})),
                kind => {
                    let keys = [
                        "p",
                        "p",
                        "e:q",
                        "scope",
                        "list",
                        "back",
                        "@reverse",
                        "byIndex",
                        "byValue",
                        "byId",
                        "byType",
                        "claim",
                        "graph",
                        "@included",
                        "details",
                        "urn:set",
                    ];
                    let key = keys[kind - 9];
                    (
                        key,
                        match key {
                            "list" => self.array(|this| this.value(depth - 1)),
                            "back" | "claim" | "graph" => nodes(self),
                            // Its context may change a protected term only for an object.
                            "scope" if self.is_protected => nodes(self),
                            "@included" => json!([{"id": self.name(), "p": 1}]),
                            "@reverse" => json!({"e:r": nodes(self)}),
                            "byIndex" => json!({"i": values(self), "j": values(self)}),
                            "byValue" => json!({"x": nodes(self)}),
                            "byId" => json!({"e:a": {"p": values(self)}}),
                            "byType" => json!({"A": nodes(self), "e:B": self.name()}),
                            "details" => json!({"e:q": values(self)}),
                            "urn:set" => json!({"@set": values(self)}),
                            _ => values(self),
                        },
                    )
                }
            };
            node.entry(key).or_insert(value);
        }
        node.into()
    }

    fn document(&mut self) -> String {
        let context = context(self.is_protected);
        let with_context = |this: &mut Self| {
            let mut node = this.node(2);
            node["@context"] = context.clone();
            node
        };
        let document = match self.random.usize(..3) {
            0 => with_context(self),
            1 => (0..2).map(|_| with_context(self)).collect(),
            _ => json!({"@context": context, "graph": self.some(|this| this.node(2))}),
        };
        if self.random.bool() { format!("{document:#}") } else { document.to_string() }
    }
}

/// oxjsonld finds the aliases of `@type` and `@id` only if they come first.
fn reordered(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(reordered).collect::<Vec<_>>().join(",")),
        Value::Object(members) => {
            let mut members: Vec<_> = members.iter().collect();
            members.sort_by_key(|(key, _)| {
                Reverse(["id", "type", "context"].iter().position(|end| key.trim_start_matches('@') == *end))
            });
            let spelt = members.iter().map(|(key, value)| format!("{key:?}:{}", reordered(value)));
            format!("{{{}}}", spelt.collect::<Vec<_>>().join(","))
        }
        _ => value.to_string(),
    }
}

/// None where it refuses a node in a type map for having an `@id`, which the standard allows.
pub(super) fn read_by_oxjsonld(text: &str) -> Option<Vec<String>> {
    let text = reordered(&serde_json::from_str(text).unwrap());
    match oxjsonld::JsonLdParser::new().for_slice(&text).collect::<std::result::Result<Vec<_>, _>>() {
        Ok(quads) => Some(canonical(quads.into_iter())),
        Err(error) if error.to_string().starts_with("@type must be the first key") => None,
        Err(error) => Some(vec![error.to_string()]),
    }
}

/// Removes quads at random or by a term, and adds some with old and new terms.
fn random_change(random: &mut Rng, document: &Document, ontology: &mut Ontology) -> Change {
    let (table, terms, mut change) = (document.table(), &mut ontology.symbols.terms, Change::default());
    let quads: Vec<Quad> = table.quads().collect();
    let (share, gone) = ([0, 1, 4, 10][random.usize(..4)], random.choice(&quads).map(|quad| quad.triple[0]));
    let gone = gone.filter(|_| random.bool());
    for &quad in &quads {
        if random.usize(..10) < share || quad.triple.iter().any(|&term| Some(term) == gone) {
            change.delete(table, quad);
        }
    }
    let mut nodes: Vec<Term> = quads.iter().map(|quad| quad.triple[0]).collect();
    nodes.extend(
        [TermRef::Iri("http://e.org/#S"), TermRef::Blank("new"), TermRef::Blank("other")]
            .map(|term| terms.intern(term)),
    );
    let literals = [
        TermRef::Typed("x", XSD_STRING),
        TermRef::Typed("1", XSD_INTEGER),
        TermRef::Tagged("w", "en"),
        TermRef::Tagged("w", "fr"),
    ];
    let mut values = Vec::from(literals.map(|literal| terms.intern(literal)));
    values.extend(
        [RDF_NIL].iter().chain(random.choice(&nodes)).chain(random.choice(&nodes)).chain(nodes.last()),
    );
    let mut predicates = vec![RDF_TYPE, RDF_FIRST, RDF_REST];
    predicates.extend(
        ["p", "r", "n", "n", "l", "g", "s", "j"].map(|name| terms.iri(&format!("http://e.org/#{name}"))),
    );
    for _ in 0..random.usize(..3) * random.usize(..4) {
        let triple = [&nodes, &predicates, &values].map(|all| all[random.usize(..all.len())]);
        let graph = match random.usize(..6) {
            0 => random.choice(&nodes).copied(),
            1 | 2 => random.choice(&quads).and_then(|quad| quad.graph),
            _ => None,
        };
        change.insert(table, Quad { triple, graph });
    }
    change
}

#[test]
fn any_change_is_an_edit_that_oxjsonld_reads_as_intended() {
    let (folder, mut compared) = (Folder::new(), 0);
    for seed in 0..1000 {
        let mut author = Author { random: Rng::with_seed(seed), is_protected: seed % 3 == 0 };
        let before = author.document();
        let (document, mut ontology) = match folder.load("a.jsonld", &before) {
            Ok(loaded) => loaded,
            Err(error) => panic!("seed {seed}: {error} in {before}"),
        };
        let change = random_change(&mut author.random, &document, &mut ontology);
        let graph = |change: &Change| {
            canonical(
                change.applied_to(document.table()).map(|quad| terms::quad(&ontology.symbols.terms, quad)),
            )
        };
        if let Some(theirs) = read_by_oxjsonld(&before) {
            assert_eq!(graph(&Change::default()), theirs, "seed {seed}: {before}");
        }
        let notices = document.write(&ontology, &change, Destination::InPlace);
        let is_edit = notices
            .as_ref()
            .is_ok_and(|notices| notices.iter().all(|notice| notice.contains("nothing but keys")));
        assert!(is_edit, "seed {seed}: {notices:?} for {change:?} in {before}");
        let after = folder.get("a.jsonld");
        if let Some(theirs) = read_by_oxjsonld(&after) {
            assert_eq!(graph(&change), theirs, "seed {seed}: {before} became {after}");
            compared += 1;
        }
        assert_eq!(
            after.matches("\"kept\"").count(),
            before.matches("\"kept\"").count(),
            "seed {seed}: {after}"
        );
    }
    assert!(compared > 834);
}
