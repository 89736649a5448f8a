//! Replacing a file so that a kill or a full disk leaves the old one or the new one, whole.

use std::cell::Cell;
use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::ControlFlow::{Break, Continue};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::access::{Audience, is_read_only, keep_rights};
use super::aside::{Aside, in_real_folder, location, remove, sync_folder};
use super::lock::{is_at, patiently};
use crate::control::Control;
use crate::document::fault::{Fault, FileResult, printable};
use crate::document::inputs::{Checksum, Stamp, changed, checksum_of};
use crate::document::source::Source;
use crate::error::{Error, Result};

/// A complete temporary file. It is closed, since there can be thousands. Dropping it deletes it.
pub(super) type Staged = TempPath;

/// A file to be written. All but `new` is for whoever has claimed it.
pub(super) struct Target {
    /// As messages give it.
    pub name: String,
    /// With symbolic links followed, so that a link stays a link.
    path: PathBuf,
    existing: Option<Metadata>,
    force: bool,
    /// Who may read the new content.
    audience: Audience,
    /// Whether the new content is an edit of the old.
    is_source: bool,
    /// What the file must still hold when it is replaced.
    expected: Option<Checksum>,
    lost_group: Cell<bool>,
}

/// A file as its last check found it. Programs that lock it are kept out while this lives.
pub(super) struct Held {
    _lock: Option<File>,
    stamp: Stamp,
    pub checksum: Checksum,
}

pub(super) fn unwritable(error: io::Error) -> Fault {
    Fault::new(format!(
        "cannot be written: {}",
        error.to_string().split(" at path ").next().unwrap_or_default()
    ))
}

impl Target {
    pub fn new(named: &Path, force: bool, audience: Audience) -> Result<Self> {
        let name = named.display().to_string();
        let existing = existing(named).map_err(|fault| fault.in_file(&name))?;
        let mut path = location(named);
        // A link to a file that does not exist yet. A loop of links would have failed above.
        while let (None, Ok(linked)) = (&existing, fs::read_link(&path)) {
            path = in_real_folder(&path.with_file_name(linked));
        }
        let (is_source, expected, lost_group) = Default::default();
        Ok(Self { name, path, existing, force, audience, is_source, expected, lost_group })
    }

    /// Takes note of the source whose content it gets, which may be this very file.
    pub fn made_from(mut self, source: &Source) -> Self {
        self.is_source =
            !self.is_stream() && source.path.as_deref().map(location).as_ref() == Some(&self.path);
        self.expected = source.expected().filter(|_| self.is_source);
        self
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is the file that its content was read from.
    pub fn is_source(&self) -> bool {
        self.is_source
    }

    /// A device or a pipe is written to, never replaced.
    pub fn is_stream(&self) -> bool {
        self.existing.as_ref().is_some_and(|metadata| !metadata.is_file())
    }

    pub fn failure(&self, fault: Fault) -> Error {
        fault.in_file(&self.name)
    }

    fn exists(&self) -> Fault {
        Error::Exists(printable(&format!("{}: already exists", self.name)).into()).into()
    }

    /// Refuses a file that may not be replaced. It looks again, since another run may have written meanwhile.
    pub fn admit(&mut self) -> Result<()> {
        if self.is_stream() {
            return Ok(());
        }
        self.existing = existing(&self.path).map_err(|fault| self.failure(fault))?;
        match self.existing {
            Some(_) if !self.force => Err(self.exists()),
            _ => self.open().map(drop),
        }
        .map_err(|fault| self.failure(fault))
    }

    /// The old file, if there is one. A rename asks only for the folder's rights, so the file's own are tried here.
    fn open(&self) -> FileResult<Option<File>> {
        let read_only = || Fault::new("is read-only, so nothing was written");
        match File::options().read(true).write(true).open(&self.path) {
            // Root can open any file.
            Ok(file) if is_read_only(&file.metadata()?) => Err(read_only()),
            Ok(file) => Ok(Some(file)),
            Err(error) => match error.kind() {
                ErrorKind::NotFound if self.is_source => Err(changed()),
                ErrorKind::NotFound => Ok(None),
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => Err(read_only()),
                _ => Err(unwritable(error)),
            },
        }
    }

    /// Locks the old file, if there is one, and checks that it holds what was read.
    pub fn hold(&self, control: &Control) -> Result<Option<Held>> {
        let attempt = || -> FileResult<_> {
            let old = if self.force && !self.is_stream() { self.open()? } else { None };
            let Some(file) = old else { return Ok(Break(None)) };
            // Windows replaces no open file, and the claim must do there, as it must where nothing can be locked.
            let is_busy = cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            if is_busy || !is_at(&file, &self.path) {
                return Ok(Continue(self.path.clone()));
            }
            let (stamp, checksum) = (Stamp::of(&file.metadata()?), checksum_of(&file)?);
            match self.expected.is_none_or(|expected| expected == checksum) {
                true => Ok(Break(Some(Held { _lock: cfg!(unix).then_some(file), stamp, checksum }))),
                false => Err(changed()),
            }
        };
        patiently(control, || attempt().map_err(|fault| self.failure(fault)))
    }

    /// As `commit`, unless a program that takes no locks has written the file during its last check.
    pub fn commit_held(&self, staged: Staged, held: Option<Held>) -> Result<()> {
        let is_stale = self.is_source && held.as_ref().map(|held| held.stamp) != Stamp::at(&self.path);
        if is_stale { Err(changed()) } else { self.commit(staged) }.map_err(|fault| self.failure(fault))
    }

    /// What a user should know before relying on the replacement.
    pub fn notices(&self) -> impl Iterator<Item = String> {
        #[cfg(unix)]
        let links = self.existing.as_ref().map_or(0, std::os::unix::fs::MetadataExt::nlink);
        #[cfg(not(unix))]
        let links = 0;
        let notices = [
            (links > 1 && !self.is_stream(), "its other hard links keep the old content"),
            (self.lost_group.get(), "its group could not be kept, so that group has lost its rights"),
        ];
        notices.into_iter().filter(|notice| notice.0).map(|notice| notice.1.into())
    }

    /// Fills a temporary file beside the target.
    pub fn stage(&self, fill: impl FnOnce(&mut (dyn Write + Send)) -> FileResult<()>) -> FileResult<Staged> {
        self.stage_checked(fill, |_| Ok(()))
    }

    /// `check` reads that file while it goes to the disk.
    pub fn stage_checked(
        &self,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> FileResult<()>,
        check: impl FnOnce(&Path) -> FileResult<()>,
    ) -> FileResult<Staged> {
        let old = self.existing.as_ref().filter(|metadata| metadata.is_file());
        // Private content does not get the rights of a file that it only overwrites.
        let model = old.filter(|_| self.is_source || self.audience == Audience::Everyone);
        let audience = match model {
            Some(_) => Audience::Nobody,
            None => self.audience.and(Audience::of(old.map(|_| &self.path))),
        };
        let (file, staged) = match self.is_stream() {
            true => NamedTempFile::with_prefix(".unassert-").map(NamedTempFile::into_parts),
            false => create(Aside::New.of(&self.path), audience),
        }
        .map_err(unwritable)?;
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        let file = out.into_inner().map_err(|error| unwritable(error.into_error()))?;
        model.map_or(Ok(()), |old| self.give_rights(&file, old))?;
        std::thread::scope(|threads| {
            let syncing =
                std::thread::Builder::new().spawn_scoped(threads, || file.sync_all()).map_err(unwritable)?;
            check(&staged)?;
            syncing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(unwritable)
        })?;
        Ok(staged)
    }

    fn give_rights(&self, file: &File, old: &Metadata) -> FileResult<()> {
        let has_all = keep_rights(file, &self.path, old).map_err(|error| {
            Fault::new(format!(
                "is left as it was, because its mode, ACL or extended attributes cannot be kept: {error}"
            ))
        })?;
        self.lost_group.set(!has_all);
        Ok(())
    }

    /// Gives the old file a second name, or makes a copy where there are no hard links.
    pub fn keep_old(&self) -> FileResult<()> {
        let name = Aside::Old.of(&self.path);
        remove(&name).map_err(unwritable)?;
        if fs::hard_link(&self.path, &name).is_ok() {
            return Ok(());
        }
        let (mut old, (mut file, copy)) =
            (File::open(&self.path)?, create(name, Audience::Nobody).map_err(unwritable)?);
        io::copy(&mut old, &mut file).map_err(unwritable)?;
        self.give_rights(&file, &old.metadata()?)?;
        file.sync_all().and_then(|()| Ok(copy.keep().map(drop)?)).map_err(unwritable)
    }

    pub fn commit(&self, staged: Staged) -> FileResult<()> {
        if self.is_stream() {
            let mut stream = File::options().write(true).open(&self.path).map_err(unwritable)?;
            return io::copy(&mut File::open(&staged)?, &mut stream).map(drop).map_err(unwritable);
        }
        let renamed =
            if self.force { staged.persist(&self.path) } else { staged.persist_noclobber(&self.path) };
        renamed.map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => self.exists(),
            _ => unwritable(failure.error),
        })?;
        sync_folder(&self.path);
        Ok(())
    }
}

fn existing(path: &Path) -> FileResult<Option<Metadata>> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(Fault::new("is a folder, not a file")),
        Ok(metadata) => Ok(Some(metadata)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(unwritable(error)),
    }
}

/// A killed run may have left a file of that name, with other rights.
fn create(path: PathBuf, audience: Audience) -> io::Result<(File, TempPath)> {
    remove(&path)?;
    Ok((audience.create(&path)?, TempPath::try_from_path(path)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn target(path: &Path, force: bool) -> Target {
        Target::new(path, force, Audience::Everyone).unwrap()
    }

    #[test]
    fn a_failure_after_any_byte_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        let target = target(&path, true);
        for written in 0..=3 {
            let staged = target.stage(|out| {
                out.write_all(&b"new"[..written])?;
                out.flush()?;
                // This is what a kill at this moment would leave.
                assert_eq!(fs::read_to_string(&path).unwrap(), "old");
                Err(io::Error::from(ErrorKind::StorageFull).into())
            });
            assert!(staged.is_err());
            assert_eq!(fs::read_to_string(&path).unwrap(), "old");
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_acl_and_extended_attributes_are_those_of_the_old_file() {
        // Version 2, then a tag, rights and an id for the owner, one more user, the group, the mask and others.
        let entries =
            [(1_u32, 6_u32, u32::MAX), (2, 6, 4242), (4, 4, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
        let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
        let acl: Vec<u8> = [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect();
        let folder = tempfile::tempdir().unwrap();
        let [shared, private] = ["a", "b"].map(|name| folder.path().join(name));
        [&shared, &private].into_iter().for_each(|path| fs::write(path, "old").unwrap());
        let attributes = [("user.origin", &b"lab"[..]), ("system.posix_acl_access", &acl)];
        // Some file systems have neither.
        let mut kept = attributes.to_vec();
        kept.retain(|(name, value)| xattr::set(&shared, name, value).is_ok());
        let _ = xattr::set(folder.path(), "system.posix_acl_default", &acl);
        for path in [&shared, &private] {
            let target = target(path, true);
            target.commit(target.stage(|out| Ok(out.write_all(b"new")?)).unwrap()).unwrap();
            assert_eq!(fs::read_to_string(path).unwrap(), "new");
        }
        for (name, value) in kept {
            assert_eq!(xattr::get(&shared, name).unwrap().as_deref(), Some(value));
            assert_eq!(xattr::get(&private, name).unwrap(), None);
        }
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        let target = target(&path, false);
        let staged = target.stage(|out| Ok(out.write_all(b"new")?)).unwrap();
        fs::write(&path, "theirs").unwrap();
        assert!(target.commit(staged).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "theirs");
    }
}
