//! What to open, and how to read it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::document::Defaults;
use crate::error::Result;
use crate::reasoner::Settings;

/// Where a knowledge base comes from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Source {
    /// A file in any supported syntax, or a folder of such files. Imports are sought on the local disk only.
    File(PathBuf),
    /// The content of such a file.
    Bytes {
        /// What messages call it. Its extension is a hint of the syntax.
        name: String,
        /// The content, which may be packed with gzip.
        bytes: Vec<u8>,
    },
    /// A SPARQL 1.1 store.
    Store(Store),
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().into())
    }
}

/// How to read a SPARQL store.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Store {
    /// The query endpoint.
    pub url: String,
    /// The graphs to read, with None for the default graph, or none for all. Insertions go to the first.
    pub graphs: Vec<Option<String>>,
    /// How long the store may stay silent.
    pub timeout: Duration,
    /// Reads the schema, and then only what each plan or explanation can touch. Reading more makes earlier
    /// plans stale. Any other question, and a request for which no part is enough, reads the whole store.
    pub nearby: bool,
}

impl Store {
    /// All graphs behind a query endpoint, with a timeout of five minutes.
    pub fn new(url: impl Into<String>) -> Self {
        Self { url: url.into(), graphs: Vec::new(), timeout: Duration::from_secs(300), nearby: false }
    }
}

/// How to read a knowledge base. Start from the default, and set what differs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Further files and folders whose assertions can be deleted, as those of the opened one can. An
    /// import may be among them.
    pub edit: Vec<PathBuf>,
    /// Further files. They count as schema, so nothing is ever deleted from them.
    pub with: Vec<PathBuf>,
    /// XML catalogs that map imports and JSON-LD contexts to local files. They are asked in this order,
    /// and before any `catalog-v001.xml` in a file's folder or above it.
    pub catalogs: Vec<PathBuf>,
    /// Files of SHACL shapes, against which checks and plans validate the stated triples.
    pub shapes: Vec<PathBuf>,
    /// The base IRI of every file that declares none. Without it, each has its own location.
    pub base: Option<String>,
    /// The encoding, such as `windows-1251`, of the files that are not UTF-8 and declare no other.
    pub encoding: Option<String>,
    /// The context whose metaproperties hold, beside those that name none.
    pub context: Option<String>,
    /// Object properties whose subject owns their object, as if they had `ua:owns`. They are named as in a request.
    pub owns: Vec<String>,
    /// Object properties whose object owns their subject, as if they had `ua:ownedBy`.
    pub owned_by: Vec<String>,
    /// Takes individuals with different IRIs to be different.
    pub unique_names: bool,
    /// Leaves SWRL rules out.
    pub no_rules: bool,
    /// Makes it an error when an answer would be incomplete.
    pub strict: bool,
    /// Names entities in answers by their `rdfs:label` in this language. An empty tag takes any language.
    pub labels: Option<String>,
}

impl LoadOptions {
    pub(super) fn defaults(&self) -> Result<Defaults> {
        Defaults::new(self.base.as_deref(), self.encoding.as_deref())
    }

    pub(super) fn settings(&self) -> Settings {
        Settings { unique_names: self.unique_names, rules: !self.no_rules }
    }
}
