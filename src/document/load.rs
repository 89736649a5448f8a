//! Reading the main file, the files given with it, and all that they import.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::editable::knowledge_base_files;
use super::fault::{input, printable};
use super::file_url::file_url;
use super::imports::{self, Finder, Places};
use super::inputs::{Inputs, Links};
use super::read::irregular::is_about_ignored;
use super::source::Source;
use super::syntax::{Syntax, extension};
use super::table::Table;
use super::write::View;
use super::{Bases, Context, Document, File, Prefixes, References, Remote, catalog, map, read, text};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Ontology, Symbols, Term, TermRef, Terms, vocab};

/// How often files are read before it is an error that they keep changing meanwhile.
const READINGS: usize = 5;

/// The files that are read with the main one.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Companions<'a> {
    /// They can be changed, as the main one can.
    pub edit: &'a [PathBuf],
    /// They count as schema.
    pub with: &'a [PathBuf],
    /// They are asked before those that lie beside the files.
    pub catalogs: &'a [PathBuf],
}

/// What holds for each file that does not say otherwise.
#[derive(Debug, Clone, Default)]
pub(crate) struct Defaults {
    base: Option<String>,
    encoding: Option<&'static Encoding>,
}

impl Defaults {
    pub fn new(base: Option<&str>, encoding: Option<&str>) -> Result<Self> {
        let base = base.map(|base| base.trim().trim_start_matches('<').trim_end_matches('>'));
        if let Some((base, Err(cause))) = base.map(|base| (base, oxiri::Iri::parse(base))) {
            return Err(input(format!(
                "the base {base} is no absolute IRI, such as http://example.org/kb: {cause}"
            )));
        }
        Ok(Self { base: base.map(String::from), encoding: text::named(encoding)? })
    }
}

/// A folder stands for the knowledge-base files under it, but for those that are named as schema.
pub(crate) fn load(
    main: &Path,
    companions: Companions<'_>,
    defaults: &Defaults,
    control: &Control,
) -> Result<(Document, Ontology)> {
    let mut loader = read_files(main, companions, defaults, control)?;
    for _ in 1..READINGS {
        if loader.torn.is_none() || !loader.context.inputs.sources.iter().all(Source::can_be_read_again) {
            break;
        }
        drop(loader);
        loader = read_files(main, companions, defaults, control)?;
    }
    loader.finish()
}

fn read_files(
    main: &Path,
    companions: Companions<'_>,
    defaults: &Defaults,
    control: &Control,
) -> Result<Loader> {
    let mut loader = Loader::new(companions.catalogs, defaults, control)?;
    let schema = Vec::from_iter(companions.with.iter().filter_map(|path| path.canonicalize().ok()));
    let mut with = companions.with.to_vec();
    for path in [main].into_iter().chain(companions.edit.iter().map(PathBuf::as_path)) {
        // Of two folders, the inner one decides.
        let own = path.canonicalize().unwrap_or_default();
        let is_schema =
            |file: &Path| schema.iter().any(|named| file.starts_with(named) && !own.starts_with(named));
        loader.add_all(path, Links::PassedOver, |file| {
            let is_obo = Syntax::of_extension(&extension(file).0) == Some(Syntax::Obo);
            with.extend(is_obo.then(|| file.into()));
            !is_obo && !file.canonicalize().is_ok_and(|file| is_schema(&file))
        })?;
    }
    loader.root = main.is_dir().then(|| main.into());
    loader.add_schema(&with)?;
    Ok(loader)
}

/// Loads text in any syntax. The name stands in messages; no import is sought.
#[cfg(any(test, fuzzing))]
pub(crate) fn load_text(name: &str, text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(Document, Ontology)> {
    load_bytes(name, text.as_ref().into(), Companions::default(), &Defaults::default(), &Control::default())
}

/// Loads bytes in any syntax together with files. The name's extension is a hint of the syntax.
pub(crate) fn load_bytes(
    name: &str,
    bytes: Vec<u8>,
    companions: Companions<'_>,
    defaults: &Defaults,
    control: &Control,
) -> Result<(Document, Ontology)> {
    Loader::new(companions.catalogs, defaults, control)?.alone(Source::of_bytes(name, bytes), companions.with)
}

/// Loads a store's content, given as N-Quads, together with files. `gaps` say how it may be wrong.
pub(crate) fn load_remote(
    name: &str,
    quads: Vec<u8>,
    gaps: Vec<String>,
    remote: Remote,
    with: &[PathBuf],
    catalogs: &[PathBuf],
    control: &Control,
) -> Result<(Document, Ontology)> {
    let mut loader = Loader::new(catalogs, &remote.defaults, control)?;
    loader.context.remote = Some(remote);
    loader.context.missing_imports = gaps;
    loader.alone(Source::of_bytes(name, quads), with)
}

/// The triples of some files and their imports, which are no part of the knowledge base.
pub(crate) struct Apart {
    pub table: Table,
    pub inputs: Inputs,
    pub warnings: Vec<String>,
    /// The imports that are missing.
    pub gaps: Vec<String>,
}

/// Loads shapes into a knowledge base's dictionary, with blank nodes of their own.
pub(crate) fn load_apart(
    paths: &[PathBuf],
    catalogs: &[PathBuf],
    defaults: &Defaults,
    terms: &mut Terms,
    control: &Control,
) -> Result<Apart> {
    let mut loader = Loader::new(catalogs, defaults, control)?;
    paths.iter().try_for_each(|path| loader.add_all(path, Links::Followed, |_| true))?;
    loader.follow_imports()?;
    let ids = loader.terms.renumbering(|content| match content {
        TermRef::Blank(label) => read::fresh_blank(terms, label),
        content => terms.intern(content),
    });
    let triples = loader.files.iter().flat_map(|file| file.table.triples());
    let table = Table::of_triples(triples.map(|triple| triple.map(|term| ids[term.index()])).collect());
    let Context { inputs, warnings, missing_imports: gaps, .. } = loader.context;
    Ok(Apart { table, inputs, warnings, gaps })
}

/// The text of a request or a table. `encoding` is for one that is not UTF-8.
pub(crate) fn decode_text(name: &str, bytes: Vec<u8>, encoding: Option<&str>) -> Result<String> {
    let mut source = Source::of_bytes(name, bytes);
    source.encoding = text::named(encoding)?;
    Ok(source.text(&Control::default()).map_err(|fault| fault.in_file(name))?.text)
}

#[derive(Default)]
struct Loader {
    terms: Terms,
    files: Vec<File>,
    /// For each file, as `Member::blanks`.
    blanks: Vec<Vec<(Term, Term)>>,
    /// The folder that was named in the place of the main file.
    root: Option<PathBuf>,
    context: Context,
    paths: FxHashSet<PathBuf>,
    /// Those that the user named.
    catalogs: Vec<PathBuf>,
    finder: Finder,
    /// The ontologies that the files so far hold.
    identities: FxHashSet<String>,
    kept_bytes: u64,
    defaults: Defaults,
    references: References,
    /// How many files are editable, once those that are read count as schema.
    editable: Option<usize>,
    /// How many are no imports.
    named: usize,
    view: View,
    /// A file that was written while others were read, so that they may not fit together.
    torn: Option<String>,
}

impl Loader {
    fn new(catalogs: &[PathBuf], defaults: &Defaults, control: &Control) -> Result<Self> {
        let references = References::new(defaults.base.clone(), control);
        let mut loader =
            Self { catalogs: catalogs.into(), defaults: defaults.clone(), references, ..Self::default() };
        loader.finder.encoding = defaults.encoding;
        loader.context.control = control.clone();
        for path in catalogs {
            loader.context.inputs.consulted.note(path);
            loader
                .finder
                .catalogs
                .require(path)
                .map_err(|fault| fault.in_file(&path.display().to_string()))?;
        }
        Ok(loader)
    }

    /// The folders in which a file's imports are sought: the main file's, and then its own.
    fn folders(&self, source: &Source) -> Vec<PathBuf> {
        let main = self.files.first().map(|main| &main.source);
        main.into_iter().chain([source]).flat_map(folders_of).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// For a main source that is no file, and so cannot be saved together with files.
    fn alone(mut self, source: Source, with: &[PathBuf]) -> Result<(Document, Ontology)> {
        self.add(source)?;
        self.add_schema(with)?;
        self.finish()
    }

    /// A file, or the wanted files under a folder.
    fn add_all(&mut self, path: &Path, links: Links, mut is_wanted: impl FnMut(&Path) -> bool) -> Result<()> {
        if !path.is_dir() {
            return self.add_path(path);
        }
        let name = path.display().to_string();
        let listing = knowledge_base_files(path, links).map_err(|fault| fault.in_file(&name))?;
        let passed_over = |link: &PathBuf| {
            printable(&format!("{}: is a link out of {name}, so it is passed over", link.display()))
                .into_owned()
        };
        let files = Vec::from_iter(listing.files.iter().filter(|file| is_wanted(file)));
        if files.is_empty() {
            let link =
                listing.outside.first().map(|link| format!("; {}", passed_over(link))).unwrap_or_default();
            return Err(input(format!("{name}: is a folder without a file in any RDF or OWL syntax{link}")));
        }
        self.context.warnings.extend(listing.outside.iter().map(passed_over));
        files.into_iter().try_for_each(|file| self.add_path(file))?;
        self.context.inputs.listings.push(listing);
        Ok(())
    }

    fn add_path(&mut self, path: &Path) -> Result<()> {
        if !self.paths.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
            return Ok(());
        }
        let name = path.display().to_string();
        let stand_in = self.view.stand_in(path, &self.context.control)?;
        let source =
            Source::open_after(path, stand_in, self.kept_bytes).map_err(|fault| fault.in_file(&name))?;
        self.kept_bytes += source.kept_bytes();
        self.add(source)
    }

    fn add(&mut self, mut source: Source) -> Result<()> {
        source.catalogs =
            self.catalogs.iter().cloned().chain(catalog::around(&self.folders(&source))).collect();
        source.consulted = self.context.inputs.consulted.clone();
        source.catalogs.iter().for_each(|catalog| source.consulted.note(catalog));
        source.base = self.defaults.base.clone().unwrap_or(source.base);
        source.encoding = self.defaults.encoding;
        let (syntax, mut parsed) =
            read::read(&source, &self.context.control).map_err(|fault| fault.in_file(&source.name))?;
        self.identities.extend(imports::identities(parsed.quads.triples(), &parsed.terms));
        if parsed.quads.len() == 0 {
            parsed.warnings.push("is empty: it states nothing".into());
        }
        let may_float = self.references.add_file(&source, &parsed, self.editable.is_none());
        let context = &mut self.context;
        if self.files.is_empty() && (context.remote.is_none() || self.defaults.base.is_some()) {
            // From a declared base on another host, no reference leads to what depends on the location.
            let reaches_all =
                |base: &String| !may_float || self.defaults.base.is_some() || base.starts_with("file:");
            let request = parsed.base.take().filter(reaches_all).or(Some(source.base.clone()));
            context.bases = Bases { request, outer: Some(source.base.clone()) };
        }
        let named = |warning| printable(&format!("{}: {warning}", source.name)).into();
        context.warnings.extend(parsed.warnings.iter().map(named));
        context.missing_imports.extend(parsed.gaps.iter().map(named));
        if self.files.is_empty() {
            // The main file keeps its ids, so that an editor that reads it again meets the same ones.
            (self.terms, context.kinds) = (parsed.terms, parsed.kinds);
            self.blanks.push(
                self.terms.ids().filter(|&own| self.terms.is_blank(own)).map(|own| (own, own)).collect(),
            );
        } else {
            let ids = parsed.intern_in(&mut self.terms, true);
            parsed.quads = parsed.quads.iter().map(|quad| quad.renumbered(&ids)).collect();
            context.kinds.absorb(&parsed.kinds, |term| ids[term.index()]);
            self.blanks
                .push(parsed.terms.ids().zip(ids).filter(|&(own, _)| parsed.terms.is_blank(own)).collect());
        }
        context.inputs.sources.push(source.clone());
        self.files.push(File {
            source,
            syntax,
            streamed: parsed.streamed,
            ignored: parsed.warnings.into_iter().find(|warning| is_about_ignored(warning)),
            prefixes: parsed.prefixes,
            table: Table::new(parsed.quads),
            members: Arc::default(),
        });
        Ok(())
    }

    fn follow_imports(&mut self) -> Result<()> {
        let (mut missing, mut next) = (Vec::new(), 0);
        while let Some(file) = self.files.get(next) {
            let imported = file.table.triples().iter().filter(|triple| triple[1] == vocab::OWL_IMPORTS);
            let imported: Vec<String> = imported.map(|triple| self.terms.text(triple[2]).into()).collect();
            let (folders, catalogs) = (self.folders(&file.source), file.source.catalogs.clone());
            for iri in imported {
                if imports::is_builtin(&iri) || self.identities.contains(imports::key(&iri)) {
                    continue;
                }
                let places = Places { catalogs: &catalogs, folders: &folders, loaded: &self.paths };
                match self.finder.find(&iri, &places, &self.context.control)? {
                    Some(path) => {
                        self.add_path(&path)?;
                        self.identities.insert(imports::key(&iri).into());
                    }
                    None => missing.push((next, iri)),
                }
            }
            next += 1;
        }
        // A file that was read later may hold what an earlier one asked for.
        for (file, iri) in missing {
            if self.identities.insert(imports::key(&iri).into()) {
                let name = &self.files[file].source.name;
                let gap = format!("{name}: the import <{iri}> is in no local file");
                self.context.missing_imports.push(printable(&gap).into());
            }
        }
        let Finder { catalogs, warnings, gaps, .. } = &self.finder;
        let shown = |message: &String| printable(message).into_owned();
        self.context
            .warnings
            .extend(catalogs.warnings.iter().chain(warnings).chain(&self.view.warnings).map(shown));
        self.context.missing_imports.extend(gaps.iter().chain(&self.view.gaps).map(shown));
        Ok(())
    }

    /// The files so far are the editable ones.
    fn add_schema(&mut self, with: &[PathBuf]) -> Result<()> {
        self.editable = Some(self.files.len());
        if let Some(root) = self.root.as_ref().and_then(|root| root.canonicalize().ok()) {
            let folder = || format!("{}/", file_url(&root).trim_end_matches('/'));
            let base = Some(self.defaults.base.clone().unwrap_or_else(folder));
            self.context.bases = Bases { request: base.clone(), outer: base };
        }
        with.iter().try_for_each(|path| self.add_all(path, Links::Followed, |_| true))?;
        self.named = self.files.len();
        self.follow_imports()?;
        // In this order: a write that has no journal any longer has touched all of its files.
        let sources = || self.context.inputs.sources.iter().filter(|_| self.files.len() > 1);
        let is_overtaken =
            |source: &&Source| source.path.as_ref().is_some_and(|path| self.view.is_overtaken(path));
        let torn = sources().find(is_overtaken).or_else(|| sources().find(|source| source.is_touched()));
        self.torn = torn.map(|source| source.name.clone());
        Ok(())
    }

    fn finish(mut self) -> Result<(Document, Ontology)> {
        if let Some(name) = self.torn {
            return Err(input(format!("{name}: changed while the files were read; run again")));
        }
        let (editable, named) = (self.editable.unwrap_or(self.named), self.named);
        let groups = [0..editable, editable..named, named..self.files.len()].map(|range| &self.files[range]);
        self.context.prefixes = Prefixes::new(groups, &self.terms);
        self.context.references = Arc::new(self.references);
        self.context.others = self.files.split_off(editable);
        let main = match (editable, &self.root) {
            (1, None) => self.files.swap_remove(0),
            (_, root) => File::union(self.files.into_iter().zip(self.blanks).collect(), root.as_deref()),
        };
        let control = self.context.control.clone();
        let mut symbols = Symbols::default();
        symbols.terms = self.terms;
        Document::new(main, Arc::new(self.context), symbols, &control)
    }
}

/// The folder that a file was named in, and the one that it lies in if it is a link.
fn folders_of(source: &Source) -> Vec<PathBuf> {
    let named = source.path.iter().flat_map(|path| [std::path::absolute(path), path.canonicalize()]);
    named.flatten().filter_map(|path| Some(path.parent()?.to_owned())).collect()
}

impl Document {
    pub(super) fn new(
        main: File,
        context: Arc<Context>,
        symbols: Symbols,
        control: &Control,
    ) -> Result<(Self, Ontology)> {
        let mut ontology = Ontology { symbols, gaps: context.missing_imports.clone(), ..Ontology::default() };
        let files: Vec<&File> = [&main].into_iter().chain(&context.others).collect();
        let provenance = map::map(&files, &context.kinds, &mut ontology, control)?;
        Ok((Self::of_parts(main, context, provenance), ontology))
    }
}
