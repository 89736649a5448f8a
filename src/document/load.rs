//! Reading the main file, the files given with it, and all that they import.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fault::printable;
use super::imports::{self, Finder};
use super::map;
use super::source::Source;
use super::table::Table;
use super::{Context, Document, File, Remote, read};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Ontology, Symbols, Terms, vocab};

pub(crate) fn load(main: &Path, with: &[PathBuf], control: &Control) -> Result<(Document, Ontology)> {
    let mut loader = Loader::new(control);
    for path in [main].into_iter().chain(with.iter().map(PathBuf::as_path)) {
        loader.add_path(path)?;
    }
    loader.finish()
}

/// Loads text in any syntax. The name stands in messages; no import is sought.
#[cfg(any(test, fuzzing))]
pub(crate) fn load_text(name: &str, text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(Document, Ontology)> {
    let mut loader = Loader::new(&Control::default());
    loader.add(Source::of_bytes(name, text.as_ref().into()))?;
    loader.finish()
}

/// Loads a store's content, given as N-Quads, together with files.
pub(crate) fn load_remote(
    name: &str,
    quads: Vec<u8>,
    remote: Remote,
    with: &[PathBuf],
    control: &Control,
) -> Result<(Document, Ontology)> {
    let mut loader = Loader::new(control);
    loader.context.remote = Some(remote);
    loader.add(Source::of_bytes(name, quads))?;
    with.iter().try_for_each(|path| loader.add_path(path))?;
    loader.finish()
}

/// The text of an update or a query in any encoding, and a warning if that had to be guessed.
pub(crate) fn decode_text(name: &str, bytes: Vec<u8>) -> Result<(String, Option<String>)> {
    let decoded =
        Source::of_bytes(name, bytes).text(&Control::default()).map_err(|fault| fault.in_file(name))?;
    Ok((decoded.text, decoded.warning.map(|warning| format!("{name}: {warning}"))))
}

#[derive(Default)]
struct Loader {
    terms: Terms,
    files: Vec<File>,
    context: Context,
    paths: FxHashSet<PathBuf>,
    /// The ontologies that the files so far hold.
    identities: FxHashSet<String>,
}

impl Loader {
    fn new(control: &Control) -> Self {
        Self { context: Context { control: control.clone(), ..Context::default() }, ..Self::default() }
    }

    fn add_path(&mut self, path: &Path) -> Result<()> {
        if !self.paths.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
            return Ok(());
        }
        self.add(Source::open(path).map_err(|fault| fault.in_file(&path.display().to_string()))?)
    }

    fn add(&mut self, source: Source) -> Result<()> {
        let (syntax, mut parsed) =
            read::read(&source, &self.context.control).map_err(|fault| fault.in_file(&source.name))?;
        self.identities.extend(imports::identities(parsed.quads.triples(), &parsed.terms));
        if parsed.quads.len() == 0 {
            parsed.warnings.push("is empty: it states nothing".into());
        }
        let context = &mut self.context;
        let named = |warning| printable(&format!("{}: {warning}", source.name)).into();
        context.warnings.extend(parsed.warnings.iter().map(named));
        context.prefixes.extend(parsed.prefixes.iter().cloned());
        if self.files.is_empty() {
            // The main file keeps its ids, so that an editor that reads it again meets the same ones.
            (self.terms, context.kinds) = (parsed.terms, parsed.kinds);
        } else {
            let ids = parsed.intern_in(&mut self.terms, true);
            parsed.quads = parsed.quads.iter().map(|quad| quad.renumbered(&ids)).collect();
            context.kinds.absorb(&parsed.kinds, |term| ids[term.index()]);
        }
        self.files.push(File {
            source,
            syntax,
            streamed: parsed.streamed,
            undefined_key: parsed.undefined_key,
            prefixes: parsed.prefixes,
            table: Table::new(parsed.quads),
        });
        Ok(())
    }

    fn follow_imports(&mut self) -> Result<()> {
        let (mut finder, mut missing, mut next) = (Finder::default(), Vec::new(), 0);
        while let Some(file) = self.files.get(next) {
            let imported = file.table.triples().iter().filter(|triple| triple[1] == vocab::OWL_IMPORTS);
            let imported: Vec<String> = imported.map(|triple| self.terms.text(triple[2]).into()).collect();
            let mut folders: Vec<PathBuf> = [&self.files[0], file].into_iter().flat_map(folders_of).collect();
            let mut seen = FxHashSet::default();
            folders.retain(|folder| seen.insert(folder.clone()));
            for iri in imported {
                if imports::is_builtin(&iri) || self.identities.contains(imports::key(&iri)) {
                    continue;
                }
                match finder.find(&iri, &folders, &self.context.control)? {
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
                let gap = format!("{name}: the import <{iri}> is in no local file; name one with --with");
                self.context.missing_imports.push(printable(&gap).into());
            }
        }
        self.context.warnings.extend(finder.warnings.iter().map(|warning| printable(warning).into()));
        Ok(())
    }

    fn finish(mut self) -> Result<(Document, Ontology)> {
        self.follow_imports()?;
        let mut seen = FxHashSet::default();
        self.context.prefixes.retain(|(name, _)| seen.insert(name.clone()));
        self.context.others = self.files.split_off(1);
        let control = self.context.control.clone();
        let mut symbols = Symbols::default();
        symbols.terms = self.terms;
        Document::new(self.files.swap_remove(0), Arc::new(self.context), symbols, &control)
    }
}

/// The folder that a file was named in, and the one that it lies in if it is a link.
fn folders_of(file: &File) -> Vec<PathBuf> {
    let named = file.source.path.iter().flat_map(|path| [std::path::absolute(path), path.canonicalize()]);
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
        let document = Self {
            main,
            context,
            provenance,
            names: Default::default(),
            schema_individuals: Default::default(),
        };
        Ok((document, ontology))
    }
}
