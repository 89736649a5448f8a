//! Replacing several files so that all of them change or none does.
//!
//! Before the first rename, each file gets a journal beside it, and a second name for its old content. The
//! first file's journal lists them all, and the others lead to it. Removing it ends the write.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::access::Audience;
use super::aside::{Aside, in_real_folder, remove, sync_folder};
use super::atomic::{Staged, Target, unwritable};
use crate::control::Control;
use crate::document::fault::{FileResult, input};
use crate::document::inputs::{Checksum, changed, checksum, checksum_of};
use crate::error::Result;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    /// In a journal it counts from that journal's folder, so that the files can be moved together.
    #[serde(with = "any_path")]
    pub path: PathBuf,
    /// The name of the temporary file beside it, in the journals that give it a random one.
    #[serde(default, skip_serializing)]
    staged: Option<PathBuf>,
    pub written: Checksum,
    pub existed: bool,
    /// Of the old content. Its second name is no witness, since an edit in place changes both.
    #[serde(default)]
    pub before: Option<Checksum>,
    #[serde(default)]
    pub is_undo: bool,
}

/// JSON's strings hold only Unicode, and a file's name need not be that.
mod any_path {
    use serde::{Deserializer, Serializer};

    use super::{Deserialize, OsString, Path, PathBuf, Serialize};

    pub fn serialize<S: Serializer>(path: &Path, to: S) -> Result<S::Ok, S::Error> {
        match path.to_str() {
            Some(text) => text.serialize(to),
            None => path.as_os_str().serialize(to),
        }
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<PathBuf, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Spelt {
            Text(String),
            Raw(OsString),
        }
        Ok(match Spelt::deserialize(from)? {
            Spelt::Text(text) => text.into(),
            Spelt::Raw(raw) => raw.into(),
        })
    }
}

impl Entry {
    /// It is there until the file is replaced.
    pub fn staged(&self) -> PathBuf {
        let name = self.staged.as_deref().and_then(Path::file_name);
        match name.filter(|name| name.as_encoded_bytes().starts_with(b".unassert-")) {
            Some(name) => self.path.with_file_name(name),
            None => Aside::New.of(&self.path),
        }
    }

    /// Whether the file has been replaced, still has what was written, and can get back what it had.
    pub fn can_be_restored(&self) -> bool {
        !self.staged().exists()
            && Aside::Old.is_beside(&self.path) == self.existed
            && checksum(&self.path) == Some(self.written)
    }

    pub fn restore(&self) -> io::Result<()> {
        match self.existed {
            true => fs::rename(Aside::Old.of(&self.path), &self.path)?,
            false => fs::remove_file(&self.path)?,
        }
        sync_folder(&self.path);
        Ok(())
    }
}

/// The entries of the journal beside a file, with real paths. A write that has ended has none, and nor has
/// one that broke off within this journal, and so before its first rename.
pub(super) fn read(path: &Path) -> Result<Vec<Entry>> {
    let name = Aside::Journal.of(path);
    let damaged = |cause: &dyn std::fmt::Display| {
        input(format!("{}: its journal {} cannot be read: {cause}", path.display(), name.display()))
    };
    let text = match name.is_file().then(|| fs::read(&name)) {
        Some(Err(cause)) if cause.kind() != ErrorKind::NotFound => return Err(damaged(&cause)),
        text => text.and_then(io::Result::ok).unwrap_or_default(),
    };
    let mut entries: Vec<Entry> = match serde_json::from_slice(&text) {
        // A power cut can leave zeros in the place of what was not synced.
        Err(cause) if cause.is_eof() || text.contains(&0) => Vec::new(),
        entries => entries.map_err(|cause| damaged(&cause))?,
    };
    entries.iter_mut().for_each(|entry| entry.path = in_real_folder(&path.with_file_name(&entry.path)));
    Ok(entries)
}

fn write(path: &Path, entries: &[Entry], audience: Audience) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let moved = |entry: &Entry| Entry { path: relative(folder, &entry.path), ..entry.clone() };
    let mut file = audience.create(&Aside::Journal.of(path))?;
    file.write_all(&serde_json::to_vec(&Vec::from_iter(entries.iter().map(moved)))?)?;
    file.sync_all()
}

/// Both paths are absolute, and without links.
fn relative(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    if shared == 0 { path.into() } else { up.chain(path.components().skip(shared)).collect() }
}

/// Ends a write whose files are all old or all new. The rest of what it has left goes with the claims.
pub(super) fn end<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> io::Result<()> {
    for (at, entry) in entries.into_iter().enumerate() {
        remove(&Aside::Journal.of(&entry.path))?;
        if at == 0 {
            sync_folder(&entry.path);
        }
    }
    Ok(())
}

/// The new content of a file that has been claimed.
pub(super) struct Replacement<'a> {
    pub target: &'a Target,
    pub staged: Staged,
    pub written: Checksum,
    pub is_undo: bool,
}

impl<'a> Replacement<'a> {
    pub fn new(target: &'a Target, staged: Staged, is_undo: bool) -> FileResult<Self> {
        let written = checksum_of(fs::File::open(&staged)?)?;
        Ok(Self { target, staged, written, is_undo })
    }
}

/// Puts the files in place, an undo file first, so that no kill leaves a change without it. `check` is the last
/// check of all else that was read. `step` is asked before each thing that is done on disk, so that tests
/// can fail there.
pub(super) fn replace_all(
    mut files: Vec<Replacement<'_>>,
    check: impl FnOnce() -> Result<()>,
    audience: Audience,
    control: &Control,
    step: &mut dyn FnMut() -> io::Result<()>,
) -> Result<()> {
    if files.len() <= 1 {
        let held = files.first().map(|file| file.target.hold(control)).transpose()?.flatten();
        check().and_then(|()| control.check())?;
        return files.pop().map_or(Ok(()), |file| file.target.commit_held(file.staged, held));
    }
    files.sort_by_key(|file| file.is_undo);
    let (mut entries, mut targets) = (Vec::new(), Vec::new());
    for Replacement { target, staged, written, is_undo } in
        files.iter_mut().filter(|file| !file.target.is_stream())
    {
        let (path, before) = (target.path().into(), target.hold(control)?.map(|held| held.checksum));
        let (written, is_undo) = (*written, *is_undo);
        entries.push(Entry { path, staged: None, written, existed: before.is_some(), before, is_undo });
        targets.push(*target);
        // While there is a journal, only the rename may take it away. The claims remove it otherwise.
        staged.disable_cleanup(true);
    }
    check()?;
    files.sort_by_key(|file| !file.is_undo);
    let mut replaced = BTreeSet::new();
    let replace = || {
        for (at, (entry, target)) in entries.iter().zip(targets).enumerate() {
            control.check()?;
            let mut prepare = || {
                step()
                    .and_then(|()| {
                        write(&entry.path, if at == 0 { &entries } else { &entries[..1] }, audience)
                    })
                    .and_then(|()| step())
                    .map_err(unwritable)?;
                if entry.existed { target.keep_old() } else { Ok(()) }
            };
            prepare().map_err(|fault| target.failure(fault))?;
        }
        let mut folders = BTreeSet::new();
        entries
            .iter()
            .filter(|entry| folders.insert(entry.path.parent()))
            .for_each(|entry| sync_folder(&entry.path));
        for Replacement { target, staged, .. } in files {
            step().map_err(|cause| target.failure(unwritable(cause)))?;
            target.commit_held(staged, target.hold(control)?)?;
            replaced.insert(target.path());
        }
        Ok(())
    };
    let outcome: Result<()> = { replace }();
    if let Err(error) = &outcome {
        let restore = |entry: &Entry| match entry.can_be_restored() {
            true => entry.restore().map_err(unwritable),
            false => Err(changed()),
        };
        let done = entries.iter().filter(|entry| replaced.contains(&*entry.path));
        if let Some(left) = done.filter(|entry| restore(entry).is_err()).collect::<Vec<_>>().first() {
            return Err(input(format!(
                "the write broke off, and {} could not be taken back; the next run sees to that. The cause was: {error}",
                left.path.display()
            )));
        }
    }
    // The files are all old or all new, so the next write only has to tidy up what this leaves.
    let _ = step().and_then(|()| end(&entries));
    outcome
}
