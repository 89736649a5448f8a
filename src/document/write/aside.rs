//! The hidden files that stand beside a file while it is written.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

/// With a longer name, that of the journal would pass the usual limit of 255 bytes.
const LONGEST_NAME: usize = 237;

/// They have fixed names, so that the next write finds what a killed one has left.
#[derive(Debug, Clone, Copy)]
pub(super) enum Aside {
    /// Only its holder makes or removes the others.
    Lock,
    /// The new content.
    New,
    Journal,
    /// A second name for the old content.
    Old,
}

impl Aside {
    pub fn of(self, path: &Path) -> PathBuf {
        let (name, mut hidden) = (path.file_name().unwrap_or_default(), OsString::from("."));
        match name.len() > LONGEST_NAME {
            true => hidden.push(format!("{:016x}", xxh3_64(name.as_encoded_bytes()))),
            false => hidden.push(name),
        }
        hidden.push(match self {
            Self::Lock => ".unassert-lock",
            Self::New => ".unassert-new",
            Self::Journal => ".unassert-journal",
            Self::Old => ".unassert-old",
        });
        path.with_file_name(hidden)
    }

    pub fn is_beside(self, path: &Path) -> bool {
        self.of(path).symlink_metadata().is_ok()
    }

    pub fn is_any_beside(path: &Path) -> bool {
        [Self::Lock, Self::New, Self::Journal, Self::Old].iter().any(|aside| aside.is_beside(path))
    }
}

/// Where a path leads, whether or not the file exists yet.
pub(crate) fn location(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| in_real_folder(path))
}

/// Follows the links to its folder, but not the file itself.
pub(super) fn in_real_folder(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let real = || Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?));
    real().unwrap_or(whole)
}

/// A file that is gone already is no failure.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// A file is in place whether or not its file system can sync a folder.
pub(super) fn sync_folder(file: &Path) {
    let _ = file.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
}
