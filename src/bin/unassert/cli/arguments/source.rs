//! The arguments of every command that reads a knowledge base, and loading it.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use unassert::workspace::{self, Store};
use unassert::{Error, LoadOptions, Workspace};

use crate::cli::{Console, Result};

const HEADING: &str = "Reading and reasoning";

#[derive(Debug, Clone, Args)]
pub(in crate::cli) struct Source {
    /// The knowledge base: a file in any RDF or OWL syntax, a folder of them, or the URL of a SPARQL endpoint
    file: PathBuf,
    /// Read this file too, and let plans change it (repeatable)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    edit: Vec<PathBuf>,
    /// Read this file too, as part of the schema (repeatable)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    with: Vec<PathBuf>,
    /// Validate against the SHACL shapes in this file (repeatable)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    shapes: Vec<PathBuf>,
    /// Look up imports and JSON-LD contexts in this XML catalog first (repeatable)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    catalog: Vec<PathBuf>,
    /// The base IRI of every file that declares none, in the place of its location
    #[arg(long, value_name = "IRI", help_heading = HEADING)]
    base: Option<String>,
    /// The encoding of the files that are not UTF-8, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    pub encoding: Option<String>,
    /// Read only this graph of a store, or `default`; insertions go to the first (repeatable)
    #[arg(long, value_name = "IRI", help_heading = HEADING)]
    graph: Vec<String>,
    /// Give up on a store that is silent for this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "300", help_heading = HEADING)]
    store_timeout: Duration,
    /// Use the metaproperties of this context
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    context: Option<String>,
    /// The subject of this property owns its object, which goes with its last owner (repeatable)
    #[arg(long, value_name = "PROPERTY", help_heading = HEADING)]
    owns: Vec<String>,
    /// The object of this property owns its subject, as with partOf (repeatable)
    #[arg(long, value_name = "PROPERTY", help_heading = HEADING)]
    owned_by: Vec<String>,
    /// Show rdfs:label instead of names; --labels=de picks a language
    #[arg(long, value_name = "LANGUAGE", num_args = 0..=1, require_equals = true, default_missing_value = "", help_heading = HEADING)]
    labels: Option<String>,
    /// Take individuals with different IRIs to be different
    #[arg(long, help_heading = HEADING)]
    unique_names: bool,
    /// Leave SWRL rules out
    #[arg(long, help_heading = HEADING)]
    no_rules: bool,
    /// Fail instead of giving an incomplete answer
    #[arg(long, help_heading = HEADING)]
    strict: bool,
    /// Give up after this many seconds, with exit code 4
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = HEADING)]
    pub timeout: Option<Duration>,
    /// Print the time of each phase and the reasoner's counts to standard error
    #[arg(long, help_heading = HEADING)]
    pub stats: bool,
}

/// For the commands that can do with a part of a store.
#[derive(Debug, Clone, Copy, Default, Args)]
pub(in crate::cli) struct Extent {
    /// Read only what the request can touch of a store
    #[arg(long, help_heading = HEADING)]
    pub nearby: bool,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .ok_or("give seconds, such as 30 or 0.5")
}

impl Source {
    /// None if the knowledge base is a file.
    pub fn store(&self) -> Option<Store> {
        let is_web =
            |(scheme, _): (&str, _)| ["http", "https"].iter().any(|own| own.eq_ignore_ascii_case(scheme));
        let mut store =
            Store::new(self.file.to_str().filter(|name| name.split_once("://").is_some_and(is_web))?);
        let graph = |name: &String| (name != "default").then(|| name.trim_matches(['<', '>']).into());
        (store.graphs, store.timeout) = (self.graph.iter().map(graph).collect(), self.store_timeout);
        Some(store)
    }

    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.edit.clone_from(&self.edit);
        options.with.clone_from(&self.with);
        options.shapes.clone_from(&self.shapes);
        options.catalogs.clone_from(&self.catalog);
        options.base.clone_from(&self.base);
        options.encoding.clone_from(&self.encoding);
        options.context.clone_from(&self.context);
        options.owns.clone_from(&self.owns);
        options.owned_by.clone_from(&self.owned_by);
        options.labels.clone_from(&self.labels);
        (options.unique_names, options.no_rules, options.strict) =
            (self.unique_names, self.no_rules, self.strict);
        options
    }

    /// The workspace is never freed: the process ends sooner than a large one is taken apart.
    pub fn load(&self, console: &Console) -> Result<ManuallyDrop<Workspace>> {
        self.load_part(console, None)
    }

    /// With an `extent`, for a command that can do with a part of a store.
    pub fn load_part(&self, console: &Console, extent: Option<Extent>) -> Result<ManuallyDrop<Workspace>> {
        let nearby = extent.is_some_and(|extent| extent.nearby);
        console.state().offers_nearby = extent.is_some() && !nearby;
        let source = match self.store() {
            Some(mut store) => {
                store.nearby = nearby;
                workspace::Source::Store(store)
            }
            None if nearby => {
                return Err(Error::Input("--nearby reads a part of a store; a file is read whole".into()));
            }
            None if self.graph.is_empty() => (&self.file).into(),
            None => {
                return Err(Error::Input(
                    "--graph narrows a store; the graphs of a file are read as one".into(),
                ));
            }
        };
        let workspace = ManuallyDrop::new(Workspace::open(source, &self.options(), &console.control())?);
        workspace.statistics().traffic().into_iter().for_each(|read| console.offer_nearby(read.triples));
        console.warn(&workspace.warnings());
        console.warn_of_gaps(workspace.gaps(), console.style());
        console.note(&workspace.notes());
        Ok(workspace)
    }

    /// As `load_part`, for a command whose answer depends on the metaproperties.
    pub fn load_in_context(
        &self,
        console: &Console,
        extent: Option<Extent>,
    ) -> Result<ManuallyDrop<Workspace>> {
        let workspace = self.load_part(console, extent)?;
        if self.context.is_none() && workspace.contexts().len() > 0 {
            let contexts = Vec::from_iter(workspace.contexts()).join(", ");
            console.note(&[format!(
                "without --context, only unscoped metaproperties hold; the contexts are {contexts}"
            )]);
        }
        Ok(workspace)
    }

    pub fn file(&self) -> &Path {
        &self.file
    }
}
