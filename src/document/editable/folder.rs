//! The files that a folder stands for.

use std::path::Path;

use crate::document::fault::{Fault, FileResult};
use crate::document::inputs::{Links, Listing};
use crate::document::source::Source;
use crate::document::syntax::{Syntax, extension};

/// How much of a `.xml` or `.json` file is searched for a sign of RDF.
const HEAD_BYTES: u64 = 64 << 10;

/// Every knowledge-base file at any depth. Hidden entries and links to folders are passed over.
pub(in crate::document) fn knowledge_base_files(root: &Path, links: Links) -> FileResult<Listing> {
    let (mut files, mut outside, mut pending) = (Vec::new(), Vec::new(), vec![root.to_owned()]);
    let real_root = root.canonicalize()?;
    while let Some(folder) = pending.pop() {
        let unreadable = |error| Fault::new(format!("{} cannot be read: {error}", folder.display()));
        for entry in std::fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let (path, kind) = (entry.path(), entry.file_type().map_err(unreadable)?);
            let leads_out =
                kind.is_symlink() && path.canonicalize().is_ok_and(|real| !real.starts_with(&real_root));
            if kind.is_dir() {
                pending.push(path);
            } else if leads_out && path.is_dir() {
                outside.push(path);
            } else if is_knowledge_base(&path) {
                if leads_out && links == Links::PassedOver { &mut outside } else { &mut files }.push(path);
            }
        }
    }
    files.sort();
    outside.sort();
    Ok(Listing { root: root.into(), links, files, outside })
}

/// Catalogs, build files and settings share two extensions with RDF. One that cannot be read counts, so
/// that reading it says why.
fn is_knowledge_base(path: &Path) -> bool {
    let suffix = extension(path).0;
    let signs: &[&str] = match suffix.as_str() {
        "xml" => &["22-rdf-syntax-ns#", "2002/07/owl#"],
        "json" => &["\"@context\"", "\"@id\"", "\"@graph\""],
        _ => return Syntax::of_extension(&suffix).is_some() && path.is_file(),
    };
    let has_sign = |mut head: Vec<u8>| {
        // Without its zero bytes, UTF-16 shows the same signs.
        head.retain(|&byte| byte != 0);
        let has = |sign: &str| memchr::memmem::find(&head, sign.as_bytes()).is_some();
        signs.iter().any(|sign| has(sign)) && !has("urn:oasis:names:tc:entity:xmlns:xml:catalog")
    };
    path.is_file() && Source::open(path).and_then(|source| source.head(HEAD_BYTES)).map_or(true, has_sign)
}
