//! Finding imported ontologies on the local disk. Nothing is ever fetched.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::{self, Catalogs};
use super::fault::FileResult;
use super::file_url::url_path;
use super::read::{self, Parsed};
use super::source::Source;
use super::syntax::{Syntax, extension};
use super::table::Triple;
use super::write::same_graph;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Terms, vocab};

/// A file larger than this is opened as a candidate only if its start mentions an ontology.
const HEAD_BYTES: u64 = 1 << 20;

/// The form in which ontology IRIs are compared.
pub(super) fn key(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}

/// The ontology IRIs and version IRIs of all headers.
pub(super) fn identities<'a>(triples: &'a [Triple], terms: &'a Terms) -> impl Iterator<Item = String> + 'a {
    let named = triples.iter().filter_map(|&triple| match triple {
        [name, vocab::RDF_TYPE, vocab::OWL_ONTOLOGY] | [_, vocab::OWL_VERSION_IRI, name] => Some(name),
        _ => None,
    });
    named.map(|name| key(terms.text(name)).to_owned())
}

/// Whether the IRI names a vocabulary that is built in.
pub(super) fn is_builtin(iri: &str) -> bool {
    [super::RDF, super::RDFS, super::OWL, super::XSD, super::SWRL, super::UA, super::SH]
        .iter()
        .any(|space| key(space) == key(iri))
}

#[derive(Default)]
pub(super) struct Finder {
    /// That of the files which are not UTF-8.
    pub encoding: Option<&'static Encoding>,
    pub catalogs: Catalogs,
    identities: FxHashMap<PathBuf, Vec<String>>,
    pub warnings: Vec<String>,
    /// Imports for which a choice had to be made between files that differ.
    pub gaps: Vec<String>,
}

/// Where to look for an import.
pub(super) struct Places<'a> {
    pub catalogs: &'a [PathBuf],
    pub folders: &'a [PathBuf],
    /// The real paths of the files that were read, of which none holds the import.
    pub loaded: &'a FxHashSet<PathBuf>,
}

impl Finder {
    pub fn find(&mut self, iri: &str, places: &Places<'_>, control: &Control) -> Result<Option<PathBuf>> {
        let own =
            || places.folders.iter().filter_map(|folder| url_path(iri, folder)).find(|path| path.is_file());
        if let Some(listed) = self.catalogs.resolve(iri, places.catalogs).or_else(own) {
            return Ok(Some(listed));
        }
        let name = key(iri).rsplit(['/', ':']).next().unwrap_or_default();
        let is_namesake = |path: &PathBuf| {
            path.file_name() == Some(name.as_ref()) || path.file_stem() == Some(name.as_ref())
        };
        let mut seen = places.loaded.clone();
        let mut is_new = |path: &PathBuf| path.canonicalize().is_ok_and(|real| seen.insert(real));
        let files = places.folders.iter().flat_map(|folder| ontology_files(folder));
        let mut neighbours: Vec<PathBuf> = files.filter(&mut is_new).collect();
        neighbours.sort_by_key(|path| !is_namesake(path));
        if let Some(path) = self.choose(iri, name, &neighbours, control)? {
            return Ok(Some(path));
        }
        // Folders further up hold much that is unrelated, so only a file with the right name is opened.
        for folder in places.folders.iter().flat_map(|folder| folder.ancestors().skip(1)) {
            let namesakes: Vec<PathBuf> =
                ontology_files(folder).into_iter().filter(is_namesake).filter(&mut is_new).collect();
            if let Some(path) = self.choose(iri, name, &namesakes, control)? {
                return Ok(Some(path));
            }
        }
        let namesake = neighbours.into_iter().find(|path| path.file_name() == Some(name.as_ref()));
        if let Some(path) = &namesake {
            self.warnings
                .push(format!("took {} for the import <{iri}>, by its file name alone", path.display()));
        }
        Ok(namesake)
    }

    /// The first of the files that has the IRI, whose last segment is `name`. Any other is reported.
    fn choose(
        &mut self,
        iri: &str,
        name: &str,
        files: &[PathBuf],
        control: &Control,
    ) -> Result<Option<PathBuf>> {
        let mut candidates = Vec::new();
        for path in files {
            control.check()?;
            // Once there is a file, another is worth parsing only if it spells out the name.
            let is_likely = || candidates.is_empty() || mentions(path, name) == Some(true);
            if (self.identities.contains_key(path) || is_likely()) && self.identifies(path, iri, control) {
                candidates.push(path);
            }
        }
        let Some((&first, others)) = candidates.split_first() else { return Ok(None) };
        for other in others {
            let both = format!("both {} and {} hold the import <{iri}>", first.display(), other.display());
            match (parse(first, self.encoding, control), parse(other, self.encoding, control)) {
                (Ok(one), Ok(other)) if same_graph(&one.quads, &one.terms, &other) => {
                    self.warnings.push(format!("{both}, with the same triples"));
                }
                _ => self.gaps.push(format!(
                    "{both}, and only the first was read; name the right one in a catalog, or load it beside the main file"
                )),
            }
        }
        Ok(Some(first.clone()))
    }

    /// Whether the file has a header with this IRI. One that cannot be read has none.
    fn identifies(&mut self, path: &Path, iri: &str, control: &Control) -> bool {
        let read = || {
            let is_small = head(path)?.1;
            let parsed = (is_small || mentions(path, "Ontology")?)
                .then(|| parse(path, self.encoding, control))?
                .ok()?;
            Some(identities(parsed.quads.triples(), &parsed.terms).collect())
        };
        let known = self.identities.entry(path.into()).or_insert_with(|| read().unwrap_or_default());
        known.iter().any(|identity| identity == key(iri))
    }
}

fn parse(path: &Path, encoding: Option<&'static Encoding>, control: &Control) -> FileResult<Parsed> {
    let mut source = Source::open(path)?;
    source.encoding = encoding;
    Ok(read::read(&source, control)?.1)
}

/// The start of a file without the zero bytes of wide encodings, and whether that is all of it.
fn head(path: &Path) -> Option<(Vec<u8>, bool)> {
    let mut head = Source::open(path).ok()?.head(HEAD_BYTES).ok()?;
    let is_whole = (head.len() as u64) < HEAD_BYTES;
    head.retain(|&byte| byte != 0);
    Some((head, is_whole))
}

/// Whether the start of a file has the word, as far as that is ASCII.
fn mentions(path: &Path, word: &str) -> Option<bool> {
    let ascii = word.split(|c: char| !c.is_ascii()).next().unwrap_or(word);
    Some(memchr::memmem::find(&head(path)?.0, ascii.as_bytes()).is_some())
}

fn ontology_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_ontology = |path: &PathBuf| {
        Syntax::of_extension(&extension(path).0).is_some() && !path.ends_with(catalog::FILE_NAME)
    };
    let mut files: Vec<_> = entries.filter(|path| is_ontology(path) && path.is_file()).collect();
    files.sort();
    files
}
