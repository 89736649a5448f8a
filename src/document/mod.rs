//! Bytes to triples to axioms, each knowing its source; and back.

mod assertion;
mod catalog;
mod change;
mod editable;
mod fault;
mod file_url;
pub(crate) mod functional;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod imports;
mod inputs;
mod lexical;
mod limits;
mod load;
mod map;
mod names;
mod notes;
mod original;
mod prefixes;
mod read;
mod relative;
mod remote;
mod schema_triples;
mod source;
mod sparql;
mod syntax;
mod table;
mod target;
mod terms;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod triple_kind;
mod unknown;
mod write;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

pub(crate) use self::assertion::parse_assertion;
use self::change::ToldIndex;
pub(crate) use self::change::{
    Change, Extent, Mention, QuadSet, Remains, Remnant, TermSet, container_position,
};
use self::editable::{FIRST_MEMBER, Member};
pub(crate) use self::editable::{Placement, sections};
pub(crate) use self::fault::printable;
pub(crate) use self::inputs::Inputs;
pub(crate) use self::lexical::{has_scheme, is_language_tag, is_odd_tag, split_direction};
#[cfg(any(test, fuzzing))]
pub(crate) use self::load::load_text;
pub(crate) use self::load::{
    Apart, Companions, Defaults, decode_text, load, load_apart, load_bytes, load_remote,
};
pub(crate) use self::map::{GUFO_RIGID, is_structural};
use self::map::{Kinds, Provenance};
use self::names::NameIndex;
pub(crate) use self::names::{Kind, local_name, resolve, resolve_any, resolve_successor};
use self::prefixes::Prefixes;
pub(crate) use self::read::fresh_blank;
use self::relative::References;
pub(crate) use self::remote::{Remote, Traffic, is_same_graph, update_between};
pub(crate) use self::schema_triples::SchemaTriples;
use self::source::Source;
pub(crate) use self::sparql::{Dialect, Operation, StringForm};
use self::syntax::Syntax;
pub(crate) use self::table::{Quad, Table, Triple};
pub(crate) use self::target::{Target, parse_target};
pub(crate) use self::terms::{bracketed, printing_as, quad as rdf_quad, spelt, spelt_with, term as rdf_term};
pub(crate) use self::triple_kind::TripleKind;
pub(crate) use self::unknown::Name;
pub(crate) use self::write::{
    Audience, Destination, Text, UndoFile, Writing, is_unsettled, location, write_texts,
};
use crate::control::Control;
use crate::model::Term;

pub(crate) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(crate) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const OWL: &str = "http://www.w3.org/2002/07/owl#";
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(crate) const SH: &str = "http://www.w3.org/ns/shacl#";
const SWRL: &str = "http://www.w3.org/2003/11/swrl#";
const ITS: &str = "http://www.w3.org/2005/11/its";
const UA: &str = "urn:unassert:vocab#";
pub(crate) const STANDARD_PREFIXES: [(&str, &str); 4] =
    [("rdf", RDF), ("rdfs", RDFS), ("owl", OWL), ("xsd", XSD)];

/// The files behind an `Ontology`. Its methods take the ontology that was loaded with it.
#[derive(Debug)]
pub(crate) struct Document {
    main: File,
    context: Arc<Context>,
    provenance: Provenance,
    names: NameIndex,
    schema_individuals: OnceLock<FxHashSet<Term>>,
    told: ToldIndex,
    placement: Placement,
}

/// A clone shares the bytes and the triples that were read, and builds its own indexes.
impl Clone for Document {
    fn clone(&self) -> Self {
        let copy = Self::of_parts(self.main.clone(), Arc::clone(&self.context), self.provenance.clone());
        Self { placement: self.placement.clone(), ..copy }
    }
}

#[derive(Debug, Clone)]
struct File {
    source: Source,
    syntax: Syntax,
    /// Whether it has one statement a line in UTF-8, so that it can be edited piece by piece.
    streamed: bool,
    /// The first warning about something in it that no quad stands for.
    ignored: Option<String>,
    prefixes: Vec<(String, String)>,
    table: Table,
    /// The editable files whose union this is, if it is one.
    members: Arc<[Member]>,
}

/// What no change to the main file affects.
#[derive(Debug, Default)]
struct Context {
    others: Vec<File>,
    inputs: Inputs,
    /// The kinds that files in an OWL syntax give to names without declaring them.
    kinds: Kinds,
    prefixes: Prefixes,
    references: Arc<References>,
    bases: Bases,
    warnings: Vec<String>,
    missing_imports: Vec<String>,
    remote: Option<Remote>,
    /// Stops writing as well as loading.
    control: Control,
}

/// What the relative IRIs of a request resolve against. A store has neither, unless the user gives one.
#[derive(Debug, Default)]
struct Bases {
    /// As in the main file.
    request: Option<String>,
    /// That of the main file or folder, whatever it declares.
    outer: Option<String>,
}

impl Document {
    fn of_parts(main: File, context: Arc<Context>, provenance: Provenance) -> Self {
        let (names, schema_individuals, told, placement) = Default::default();
        Self { main, context, provenance, names, schema_individuals, told, placement }
    }

    /// Remarks that leave answers complete. `Ontology::gaps` has the others.
    pub fn warnings(&self) -> &[String] {
        &self.context.warnings
    }

    /// What a relative IRI in a request resolves against.
    pub fn request_base(&self) -> Option<&str> {
        self.context.bases.request.as_deref()
    }

    /// The same for the sections of an undo file, in which one file's declared base must not hide the others.
    pub fn sections_base(&self) -> Option<&str> {
        self.context.bases.outer.as_deref()
    }

    /// Takes note of how a request spells its IRIs in angle brackets, so that new ones are written alike.
    pub fn note_request(&self, text: &str) {
        self.context.references.add_request(text);
    }

    /// The IRI that a request means by what it has in angle brackets.
    pub fn absolute(&self, reference: &str) -> String {
        self.note_request(&format!("<{reference}>"));
        self.request_base().map_or(reference.into(), |base| relative::resolved(base, reference))
    }

    /// The name of a file by its number. The main file is 0.
    pub fn file_name(&self, number: u32) -> &str {
        let member = number.checked_sub(FIRST_MEMBER).map(|at| &self.main.members[at as usize].file);
        let other = (number as usize).checked_sub(1).and_then(|at| self.context.others.get(at));
        &member.or(other).unwrap_or(&self.main).source.name
    }

    /// Drops the index of names, which must not outlive the signature that it was built for.
    pub fn forget_names(&mut self) {
        self.names = NameIndex::default();
    }

    /// Whether the main file on disk has been written since it was read.
    pub fn is_replaced(&self) -> bool {
        self.main.source.is_replaced()
            || self.main.members.iter().any(|member| member.file.source.is_replaced())
    }

    /// The name of the imported or added file that has an axiom, by its position in the schema.
    pub fn other_file_of(&self, axiom: usize) -> Option<&str> {
        let number = self.provenance.axiom_ends.partition_point(|&end| end <= axiom);
        (number > 0).then(|| self.file_name(number as u32))
    }

    /// The main file's triples.
    pub fn table(&self) -> &Table {
        &self.main.table
    }

    /// The triples of each imported or added file.
    pub fn other_tables(&self) -> impl Iterator<Item = &Table> {
        self.context.others.iter().map(|file| &file.table)
    }
}
