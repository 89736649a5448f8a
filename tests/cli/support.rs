//! Running the binary in a scratch folder, and reading its answers.

use std::fs;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::dataset::CanonicalizationAlgorithm;
use oxigraph::model::{Dataset, Quad};
use serde_json::Value;
use tempfile::TempDir;

pub const ENGINE: &str = include_str!("../../ontologies/engine.ttl");

const PREFIXES: &str = "\
@prefix : <http://example.org/t#> .
@prefix gufo: <http://purl.org/nemo/gufo#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix ua: <urn:unassert:vocab#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
";

/// A folder with a knowledge base named `kb.ttl`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new(turtle: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("kb.ttl", turtle);
        folder
    }

    /// Writes Turtle, after the usual prefixes.
    pub fn write(&self, name: &str, turtle: &str) {
        fs::write(self.path(name), format!("{PREFIXES}{turtle}\n")).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn quads(&self, name: &str) -> Vec<Quad> {
        let format = RdfFormat::from_extension(name.rsplit('.').next().unwrap()).unwrap();
        RdfParser::from_format(format).for_slice(&self.read(name)).map(Result::unwrap).collect()
    }

    /// The file's quads, in a form that is equal for equal graphs.
    pub fn graph(&self, name: &str) -> Vec<String> {
        canonical(self.quads(name))
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        sorted(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()))
    }

    /// Arguments are separated by spaces, so assertions are written without any.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unassert"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Answer {
        self.script(code, line, "")
    }

    /// As `exits`, with text on standard input.
    #[track_caller]
    pub fn script(&self, code: i32, line: &str, input: &str) -> Answer {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
        let output = self.command(line).stdin(file).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{out}\n{err}");
        Answer { out, err }
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Answer {
        self.exits(0, line)
    }

    /// The JSON plan for these arguments of `delete`.
    #[track_caller]
    pub fn plan(&self, arguments: &str) -> Value {
        self.run(&format!("delete kb.ttl {arguments} --format json")).json()
    }

    /// What each alternative removes, as `short` has it.
    #[track_caller]
    pub fn removals(&self, arguments: &str) -> Vec<String> {
        each(&self.plan(arguments)["alternatives"])
            .map(|alternative| short(&alternative["removed"]))
            .collect()
    }
}

pub struct Answer {
    pub out: String,
    pub err: String,
}

impl Answer {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in\n{}", self.out);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in\n{}", self.err);
        self
    }
}

#[track_caller]
pub fn each(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().unwrap().iter()
}

pub fn canonical(quads: impl IntoIterator<Item = Quad>) -> Vec<String> {
    let mut dataset = Dataset::from_iter(quads);
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    sorted(dataset.iter().map(|quad| quad.to_string()))
}

pub fn sorted(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}

/// An array of assertions, or of objects with one, as sorted text: `Pump(p1) fits(s1,p1)`.
pub fn short(assertions: &Value) -> String {
    let shorten = |item: &Value| {
        let text = item.get("assertion").unwrap_or(item).as_str().unwrap();
        let names: Vec<_> = text.split('#').skip(1).map(|rest| rest.split('>').next().unwrap()).collect();
        format!("{}({})", names[0], names[1..].join(","))
    };
    sorted(each(assertions).map(shorten)).join(" ")
}

/// An annotation with annotations on its axiom.
pub fn axiom(class: &str, property: &str, value: &str, details: &str) -> String {
    format!(
        "{class} {property} {value} . [] a owl:Axiom ; owl:annotatedSource {class} ;
         owl:annotatedProperty {property} ; owl:annotatedTarget {value} ; {details} .\n"
    )
}

pub fn depends(class: &str, on: &str, details: &str) -> String {
    axiom(class, "ua:dependsOn", on, details)
}

/// A product `p0`, and parts that each depend on the one before.
pub fn chain(parts: usize) -> String {
    let links = (1..=parts).map(|n| format!(":p{n} a :Part ; :partOf :p{} .\n", n - 1));
    let schema = ":Product rdfs:subClassOf :Item ; ua:rigid true .
        :Part rdfs:subClassOf :Item ; ua:rigid true . :p0 a :Product .\n";
    schema.to_owned() + &depends(":Part", ":Item", "ua:via :partOf") + &links.collect::<String>()
}
