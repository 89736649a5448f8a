//! All that was read from the disk. A plan rests on it, so a write in place is refused once any of it changes.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use flate2::CrcReader;
use indexmap::IndexMap;

use super::editable::knowledge_base_files;
use super::fault::{Fault, FileResult, input};
use super::source::Source;
use crate::error::Result;

/// The CRC-32 and the length of a file's stored bytes.
pub(super) type Checksum = (u32, u32);

pub(super) fn checksum_of(bytes: impl Read) -> io::Result<Checksum> {
    let mut reader = CrcReader::new(bytes);
    io::copy(&mut reader, &mut io::sink())?;
    Ok((reader.crc().sum(), reader.crc().amount()))
}

/// None for what cannot be read, and for a pipe or a device, which reading would use up.
pub(super) fn checksum(path: &Path) -> Option<Checksum> {
    path.is_file().then(|| File::open(path).and_then(checksum_of).ok())?
}

pub(super) fn changed() -> Fault {
    Fault::new("changed since it was read, so nothing was written")
}

/// A cheap sign that a file is still the same. It can miss a quick edit, which a checksum does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: std::os::unix::fs::MetadataExt::ino(metadata),
        }
    }

    pub fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().as_ref().map(Self::of)
    }
}

/// The files that reading a source has led to, such as catalogs and JSON-LD contexts. Clones share them.
#[derive(Debug, Clone, Default)]
pub(super) struct Consulted(Arc<Mutex<IndexMap<PathBuf, Option<Checksum>>>>);

impl Consulted {
    /// Only the first note of a file counts, since the plan rests on that reading.
    pub fn note(&self, path: &Path) {
        self.files().entry(path.into()).or_insert_with(|| checksum(path));
    }

    fn files(&self) -> MutexGuard<'_, IndexMap<PathBuf, Option<Checksum>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What becomes of a link to a file outside a folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Links {
    /// For files that are only read.
    Followed,
    /// Whoever names a folder to be changed means no file elsewhere.
    PassedOver,
}

/// The files that a folder stands for, sorted.
#[derive(Debug)]
pub(super) struct Listing {
    pub root: PathBuf,
    pub links: Links,
    pub files: Vec<PathBuf>,
    /// The links that lead out of the folder, and are not followed.
    pub outside: Vec<PathBuf>,
}

impl Listing {
    /// A file that has come or gone since.
    fn difference(&self) -> FileResult<Option<PathBuf>> {
        let now = knowledge_base_files(&self.root, self.links)?.files;
        let [before, now] = [&self.files, &now].map(BTreeSet::from_iter);
        Ok(before.symmetric_difference(&now).next().map(PathBuf::from))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Inputs {
    pub(super) sources: Vec<Source>,
    pub(super) consulted: Consulted,
    pub(super) listings: Vec<Listing>,
}

impl Inputs {
    /// Those of the files, as they were named.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        let sources = self.sources.iter().filter_map(|source| source.path.clone());
        sources.chain(self.consulted.files().keys().cloned()).collect()
    }

    /// Fails if a file or the listing of a folder has changed. `is_checked` names sources to leave out.
    pub(super) fn check_unchanged(&self, is_checked: impl Fn(&Source) -> bool) -> Result<()> {
        for source in self.sources.iter().filter(|source| !is_checked(source)) {
            source.check_unchanged().map_err(|fault| fault.in_file(&source.name))?;
        }
        if let Some((path, _)) = self.consulted.files().iter().find(|(path, sum)| checksum(path) != **sum) {
            return Err(changed().in_file(&path.display().to_string()));
        }
        for listing in &self.listings {
            let name = listing.root.display().to_string();
            if let Some(file) = listing.difference().map_err(|fault| fault.in_file(&name))? {
                let how = if file.exists() { "come to" } else { "gone from" };
                return Err(input(format!(
                    "{name}: changed since it was read, so nothing was written; {} has {how} it",
                    file.display()
                )));
            }
        }
        Ok(())
    }
}
