//! Keeping other runs away from the files that a write is about.
//!
//! A lock on the file itself would not do: a rename leaves it on the old file, each takes a descriptor, and on
//! Windows it shuts out readers. So a run claims a file by a lock file beside it. All its lock files are hard
//! links to one locked file, which lists them. A run that meets another's claim gives up all of its own before
//! it waits, so no two runs wait for each other.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use same_file::Handle;

use super::access::Audience;
use super::aside::{Aside, remove};
use super::atomic::unwritable;
use crate::control::Control;
use crate::document::fault::input;
use crate::error::{Error, Result};

/// Each file system takes a locked file of its own, and without hard links each claim does.
const MOST_LOCKED: usize = 16;
/// The content of a lock file that is not locked, and so does not show whether its run has ended.
const UNLOCKED: &str = "# Delete this file if no unassert is running.\n";
const PAUSE: Duration = Duration::from_millis(20);

/// What was sought, or else the file that is in the way.
pub(super) type Attempt<T> = ControlFlow<T, PathBuf>;

/// Tries until the way is free or the work is cancelled. Pauses are random, so that two runs fall out of step.
pub(super) fn patiently<T>(control: &Control, mut attempt: impl FnMut() -> Result<Attempt<T>>) -> Result<T> {
    let mut persist = || loop {
        control.check()?;
        let start = Instant::now();
        match attempt()? {
            Break(found) => return Ok(found),
            Continue(path) => control.set_awaited(Some(path)),
        }
        std::thread::sleep((PAUSE + 2 * start.elapsed()).mul_f32(fastrand::f32()));
    };
    let found = persist();
    control.set_awaited(None);
    found
}

/// Whether the path still leads to the open file, which a rename or a removal ends.
pub(super) fn is_at(file: &File, path: &Path) -> bool {
    let open = file.try_clone().and_then(Handle::from_file);
    open.is_ok_and(|open| Handle::from_path(path).is_ok_and(|named| named == open))
}

pub(super) enum Claim {
    Absent,
    Held,
    /// Its run has ended. The lock is ours while `_lock` lives, and `files` are all that the run had claimed.
    Abandoned {
        _lock: File,
        files: Vec<u8>,
    },
}

impl Claim {
    /// It changes nothing on the disk.
    pub fn on(path: &Path) -> Result<Self> {
        let name = Aside::Lock.of(path);
        Self::read(&name).or_else(|cause| match cause.kind() {
            ErrorKind::NotFound => Ok(Self::Absent),
            _ => Err(input(format!(
                "{}: another run may be writing it ({cause}); if none is, delete {} and any lock file like it",
                path.display(),
                name.display()
            ))),
        })
    }

    fn read(name: &Path) -> io::Result<Self> {
        if !name.symlink_metadata()?.is_file() {
            return Err(io::Error::other("its lock is no file"));
        }
        // NFS locks only a file that is open for writing.
        let mut file = File::options().read(true).write(true).open(name).or_else(|_| File::open(name))?;
        match file.try_lock() {
            Err(TryLockError::Error(cause)) => return Err(cause),
            Ok(()) if is_at(&file, name) => {}
            _ => return Ok(Self::Held),
        }
        let mut files = Vec::new();
        file.read_to_end(&mut files)?;
        match files == UNLOCKED.as_bytes() {
            true => Err(io::Error::other("its file system has no locks, or no hard links")),
            false => Ok(Self::Abandoned { _lock: file, files }),
        }
    }
}

/// Dropping them also removes what a write has left beside the files, unless a journal still needs that.
#[derive(Default)]
pub(super) struct Claims {
    files: BTreeSet<PathBuf>,
    /// The locked files, each with one of its names.
    locked: Vec<(File, PathBuf)>,
}

impl Claims {
    /// Claims the files, which are given by their real paths, once no other run has claimed any of them or of
    /// `read`. So of two runs that each change what the other has read, one sees the other's result.
    /// `related` names further files that must be claimed with them.
    pub fn take(
        mut wanted: BTreeSet<PathBuf>,
        read: &[PathBuf],
        related: impl Fn(&BTreeSet<PathBuf>) -> Result<Vec<PathBuf>>,
        audience: Audience,
        control: &Control,
    ) -> Result<Self> {
        patiently(control, || {
            loop {
                let (mut claims, mut abandoned) = (Self::default(), BTreeSet::new());
                let list =
                    serde_json::to_vec(&Vec::from_iter(wanted.iter().filter_map(|path| path.to_str())));
                let list = list.unwrap_or_default();
                let mut busy = None;
                for path in &wanted {
                    if !claims.add(path, &list, audience, &mut abandoned)? {
                        busy = Some(path.clone());
                        break;
                    }
                }
                let known = wanted.len();
                wanted.extend(abandoned.into_iter().filter(|path| Aside::Lock.is_beside(path)));
                if let Some(path) = busy {
                    return Ok(Continue(path));
                }
                wanted.extend(related(&claims.files)?);
                for path in read.iter().filter(|path| !wanted.contains(*path)) {
                    if matches!(Claim::on(path)?, Claim::Held) && !claims.is_ours(path) {
                        return Ok(Continue(path.clone()));
                    }
                }
                if wanted.len() == known {
                    return Ok(Break(claims));
                }
            }
        })
    }

    pub fn files(&self) -> &BTreeSet<PathBuf> {
        &self.files
    }

    /// A file can have two real paths, as where case does not count.
    fn is_ours(&self, path: &Path) -> bool {
        self.locked.iter().any(|(file, _)| is_at(file, &Aside::Lock.of(path)))
    }

    /// False if another run has the file. The files of a run that has ended are added to `abandoned`.
    fn add(
        &mut self,
        path: &Path,
        list: &[u8],
        audience: Audience,
        abandoned: &mut BTreeSet<PathBuf>,
    ) -> Result<bool> {
        let failed = |cause| unwritable(cause).in_file(&path.display().to_string());
        let name = Aside::Lock.of(path);
        match Claim::on(path)? {
            Claim::Held if self.is_ours(path) => return Err(twice(&path.display().to_string())),
            Claim::Held => return Ok(false),
            Claim::Abandoned { _lock, files } => {
                if !abandoned.contains(path) {
                    abandoned.extend(serde_json::from_slice::<Vec<PathBuf>>(&files).unwrap_or_default());
                }
                remove(&name).map_err(failed)?;
            }
            Claim::Absent => {}
        }
        if self.locked.iter().any(|(_, first)| fs::hard_link(first, &name).is_ok()) {
            return Ok(self.files.insert(path.into()));
        }
        let mut file = match audience.create(&name) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Ok(false),
            file => file.map_err(failed)?,
        };
        let is_locked = match file.try_lock() {
            Ok(()) if is_at(&file, &name) => self.locked.len() < MOST_LOCKED,
            Err(TryLockError::Error(_)) => false,
            // Before it was locked, another run took it for abandoned.
            _ => return Ok(false),
        };
        self.files.insert(path.into());
        let written = file.write_all(if is_locked { list } else { UNLOCKED.as_bytes() });
        if is_locked || written.is_err() {
            self.locked.push((file, name));
        }
        written.map(|()| true).map_err(failed)
    }
}

pub(super) fn twice(name: &str) -> Error {
    input(format!("{name}: would be written twice, under two names"))
}

impl Drop for Claims {
    fn drop(&mut self) {
        for path in self.files.iter().filter(|path| !Aside::Journal.is_beside(path)) {
            let _ = remove(&Aside::New.of(path)).and(remove(&Aside::Old.of(path)));
        }
        self.files.iter().for_each(|path| _ = remove(&Aside::Lock.of(path)));
    }
}
