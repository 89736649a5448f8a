//! OASIS XML catalogs, which map IRIs to local files.

use std::cmp::Reverse;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexSet;
use oxiri::Iri;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Document;
use super::fault::{Fault, FileResult};
use super::file_url::url_path;
use super::lexical::is_iri_byte;
use super::read::entities::Entities;
use super::source::Source;
use crate::control::Control;

/// The name under which Protégé and ROBOT look for a catalog.
pub(super) const FILE_NAME: &str = "catalog-v001.xml";

/// The standard's own name for one. Other documents have it too, such as a DCAT catalogue.
const COMMON_NAME: &str = "catalog.xml";

/// The catalogs in these folders and in those above them, the nearest first.
pub(super) fn around(folders: &[PathBuf]) -> impl Iterator<Item = PathBuf> + '_ {
    let folders = folders.iter().flat_map(|folder| folder.ancestors());
    folders
        .flat_map(|folder| [FILE_NAME, COMMON_NAME].map(|name| folder.join(name)))
        .filter(|path| is_catalog(path))
}

/// Whether the file is one that is found without being named.
fn is_catalog(path: &Path) -> bool {
    let looks_so = |mut head: Vec<u8>| {
        head.retain(|&byte| byte != 0);
        let has = |sign: &str| memchr::memmem::find(&head, sign.as_bytes()).is_some();
        has("urn:oasis:names:tc:entity:xmlns:xml:catalog") || has("<catalog") && !has("22-rdf-syntax-ns#")
    };
    path.is_file()
        && (path.ends_with(FILE_NAME)
            || path.ends_with(COMMON_NAME)
                && Source::open(path).and_then(|source| source.head(64 << 10)).map_or(true, looks_so))
}

impl Document {
    /// The catalogs that give a file for an old IRI, and not that file for the new one.
    pub fn catalogs_left_behind(&self, old: &str, new: &str) -> Vec<String> {
        let members = self.main.members.iter().map(|member| &member.file);
        let files = [&self.main].into_iter().chain(members).chain(&self.context.others);
        let paths = files.flat_map(|file| &file.source.catalogs).filter_map(|path| path.canonicalize().ok());
        let (mut catalogs, here) = (Catalogs::default(), Path::new(".").canonicalize().unwrap_or_default());
        let is_left = |path: &PathBuf| {
            let [old, new] = [old, new].map(|iri| catalogs.resolve(iri, std::slice::from_ref(path)));
            old.is_some() && old != new
        };
        let left = IndexSet::<PathBuf>::from_iter(paths).into_iter().filter(is_left);
        left.map(|path| path.strip_prefix(&here).unwrap_or(&path).display().to_string()).collect()
    }
}

/// The catalogs that were read so far.
#[derive(Default)]
pub(super) struct Catalogs {
    read: FxHashMap<PathBuf, Rc<Catalog>>,
    pub warnings: Vec<String>,
}

impl Catalogs {
    /// Reads a catalog that must not be passed over.
    pub fn require(&mut self, path: &Path) -> FileResult<()> {
        self.read.insert(path.canonicalize().unwrap_or_else(|_| path.into()), Catalog::read(path)?.into());
        Ok(())
    }

    /// The file that the first of these catalogs to know the IRI gives for it, after Section 7.2.2 of
    /// XML Catalogs 1.1. An entry that leads to no file is passed over with a warning.
    pub fn resolve(&mut self, iri: &str, catalogs: &[PathBuf]) -> Option<PathBuf> {
        let mut seen = FxHashSet::default();
        catalogs.iter().find_map(|catalog| self.resolve_from(iri, catalog, &mut seen))
    }

    fn resolve_from(&mut self, iri: &str, first: &Path, seen: &mut FxHashSet<PathBuf>) -> Option<PathBuf> {
        let (name, mut pending) = (normalised(iri), vec![first.to_owned()]);
        while let Some(path) = pending.pop() {
            let path = path.canonicalize().unwrap_or(path);
            if !seen.insert(path.clone()) {
                continue;
            }
            let catalog = self.open(&path);
            for url in catalog.matches(&name) {
                if let Some(file) = url_path(&url, &path).filter(|file| file.is_file()) {
                    return Some(file);
                }
                let place = url_path(&url, &path).map_or(url, |file| file.display().to_string());
                self.warn(format!("{} maps <{iri}> to {place}, which is no local file", path.display()));
            }
            let mut further = longest_first(&catalog.delegates, |start| name.starts_with(start));
            if further.is_empty() {
                further.extend(&catalog.next);
            } else {
                pending.clear();
            }
            pending.extend(further.iter().rev().filter_map(|entry| url_path(&entry.url, &path)));
        }
        None
    }

    fn open(&mut self, path: &Path) -> Rc<Catalog> {
        if !self.read.contains_key(path) {
            let read = if path.is_file() { Catalog::read(path) } else { Err(Fault::new("is no file")) };
            let catalog = read.unwrap_or_else(|fault| {
                self.warn(format!("{}; the catalog is ignored", fault.in_file(&path.display().to_string())));
                Catalog::default()
            });
            self.read.insert(path.into(), catalog.into());
        }
        Rc::clone(&self.read[path])
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// The entries of one file, each kind in the order of the text.
#[derive(Default)]
struct Catalog {
    exact: Vec<Entry>,
    rewrites: Vec<Entry>,
    suffixes: Vec<Entry>,
    delegates: Vec<Entry>,
    next: Vec<Entry>,
}

struct Entry {
    /// An IRI, or the start or the end of one.
    pattern: String,
    url: String,
}

impl Catalog {
    fn read(path: &Path) -> FileResult<Self> {
        let source = Source::open(path)?;
        let text = source.text(&Control::default())?.text;
        let (mut entities, root) = Entities::of_prolog(&text)?;
        let (mut reader, mut catalog) = (Reader::from_str(&text[root..]), Self::default());
        reader.config_mut().expand_empty_elements = true;
        let mut bases = vec![source.base];
        loop {
            let offset = root + reader.buffer_position() as usize;
            let fault = |cause: &dyn Display| Fault::at(&text, offset, cause);
            let tag = match reader.read_event().map_err(|error| fault(&error))? {
                Event::Start(tag) if bases.len() > 1 || tag.local_name().as_ref() == b"catalog" => tag,
                Event::End(_) if bases.len() == 2 => return Ok(catalog),
                Event::End(_) => {
                    bases.pop();
                    continue;
                }
                _ if bases.len() == 1 => {
                    return Err(Fault::new("is no XML catalog: its root element is not <catalog>"));
                }
                Event::Eof => {
                    return Err(fault(&"the file ends with an element unclosed; it may be truncated"));
                }
                _ => continue,
            };
            let mut attributes = FxHashMap::default();
            for attribute in tag.attributes().with_checks(false) {
                let (attribute, mut value) = (attribute.map_err(|error| fault(&error))?, String::new());
                entities
                    .expand(&String::from_utf8_lossy(&attribute.value), &mut value)
                    .map_err(|cause| fault(&cause))?;
                attributes
                    .insert(attribute.key.0, unescape(&value).map_err(|error| fault(&error))?.into_owned());
            }
            let value = |name: &str| attributes.get(name.as_bytes()).cloned();
            let url = |base: &str, name| {
                let relative = normalised(&value(name)?.replace('\\', "/"));
                Some(Iri::parse_unchecked(base).resolve_unchecked(&relative).into_inner())
            };
            let outer = bases.last().cloned().unwrap_or_default();
            let base = url(&outer, "xml:base").unwrap_or(outer);
            let entry = |pattern: Option<String>, target| {
                Some(Entry { pattern: normalised(&pattern?), url: url(&base, target)? })
            };
            match tag.local_name().as_ref() {
                b"uri" => catalog.exact.extend(entry(value("name"), "uri")),
                b"rewriteURI" => catalog.rewrites.extend(entry(value("uriStartString"), "rewritePrefix")),
                b"uriSuffix" => catalog.suffixes.extend(entry(value("uriSuffix"), "uri")),
                b"delegateURI" => catalog.delegates.extend(entry(value("uriStartString"), "catalog")),
                b"nextCatalog" => catalog.next.extend(entry(Some(String::new()), "catalog")),
                _ => {}
            }
            bases.push(base);
        }
    }

    /// The URLs for a normalised IRI, the best first.
    fn matches(&self, iri: &str) -> Vec<String> {
        let bare = |iri: &'_ str| iri.trim_end_matches(['#', '/']).len();
        let is_alike = |entry: &&Entry| entry.pattern[..bare(&entry.pattern)] == iri[..bare(iri)];
        let mut exact: Vec<&Entry> = self.exact.iter().filter(is_alike).collect();
        exact.sort_by_key(|entry| entry.pattern != iri);
        let rewrites = longest_first(&self.rewrites, |start| iri.starts_with(start));
        let suffixes = longest_first(&self.suffixes, |end| iri.ends_with(end));
        let url = |entry: &Entry| entry.url.clone();
        let rewritten =
            |entry: &Entry| url(entry) + &iri[entry.pattern.len()..bare(iri).max(entry.pattern.len())];
        let urls = exact.into_iter().map(url).chain(rewrites.into_iter().map(rewritten));
        urls.chain(suffixes.into_iter().map(url)).collect()
    }
}

fn longest_first(entries: &[Entry], fits: impl Fn(&str) -> bool) -> Vec<&Entry> {
    let mut fitting: Vec<&Entry> = entries.iter().filter(|entry| fits(&entry.pattern)).collect();
    fitting.sort_by_key(|entry| Reverse(entry.pattern.len()));
    fitting
}

/// With what a URI cannot hold percent-encoded, which is the form in which catalogs compare.
fn normalised(iri: &str) -> String {
    let spelt = |byte: u8| match byte.is_ascii() && is_iri_byte(byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    iri.trim().bytes().map(spelt).collect()
}
