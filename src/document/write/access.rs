//! Who may read a file that is written: nobody who could not read what it was made from.

use std::fs::File;
use std::io;
use std::path::Path;

pub(super) use self::system::{is_read_only, keep_rights};

/// Who may read, beside the owner. Only Unix tells them apart; elsewhere a file gets the rights of its folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Everyone,
    #[cfg(unix)]
    Group(u32),
    Nobody,
}

impl Audience {
    /// Those who may read every one of these files.
    pub(super) fn of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        paths.into_iter().map(|path| system::audience(path.as_ref())).fold(Self::Everyone, Self::and)
    }

    pub(super) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, narrower) | (narrower, Self::Everyone) => narrower,
            _ if self == other => self,
            _ => Self::Nobody,
        }
    }

    /// A new file that nobody else can open at any moment. The umask narrows it further.
    pub(super) fn create(self, path: &Path) -> io::Result<File> {
        system::create(File::options().read(true).write(true).create_new(true), path, self)
    }
}

#[cfg(unix)]
mod system {
    use std::fs::{self, File, Metadata, OpenOptions, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    use xattr::FileExt;

    use super::Audience;

    /// The extended attribute in which Linux has a file's ACL.
    const ACL: &str = "system.posix_acl_access";

    pub fn audience(path: &Path) -> Audience {
        // After a version come entries with a tag, rights and an id. The tag 32 is for all others.
        let shuts_out = |acl: Vec<u8>| {
            acl.get(4..)
                .is_none_or(|list| list.chunks_exact(8).any(|entry| entry[0] != 32 && entry[2] & 4 == 0))
        };
        match fs::metadata(path) {
            Ok(_) if xattr::get_deref(path, ACL).ok().flatten().is_some_and(shuts_out) => Audience::Nobody,
            Ok(metadata) if metadata.mode() & 0o044 == 0o044 => Audience::Everyone,
            Ok(metadata) if metadata.mode() & 0o040 != 0 => Audience::Group(metadata.gid()),
            _ => Audience::Nobody,
        }
    }

    pub fn is_read_only(metadata: &Metadata) -> bool {
        metadata.mode() & 0o200 == 0
    }

    pub fn create(options: &mut OpenOptions, path: &Path, audience: Audience) -> io::Result<File> {
        let file = options.mode(if audience == Audience::Everyone { 0o666 } else { 0o600 }).open(path)?;
        // If any step fails, the file only stays private.
        if let Audience::Group(group) = audience
            && let Some(umask) = umask()
            && fchown(&file, None, Some(group)).and_then(|()| drop_acl(&file)).is_ok()
        {
            let _ = file.set_permissions(Permissions::from_mode(0o660 & !umask));
        }
        Ok(file)
    }

    /// The system call cannot tell it without setting it, for all threads.
    fn umask() -> Option<u32> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        u32::from_str_radix(status.lines().find_map(|line| line.strip_prefix("Umask:"))?.trim(), 8).ok()
    }

    /// A folder's default ACL must not give anyone rights that the source did not.
    fn drop_acl(file: &File) -> io::Result<()> {
        if file.get_xattr(ACL).is_ok_and(|inherited| inherited.is_some()) {
            file.remove_xattr(ACL)
        } else {
            Ok(())
        }
    }

    /// Gives a private file the owner, the group, the extended attributes and the mode of the one that it
    /// replaces. Only root gives a file away, and only a member keeps its group. Returns false if the group's
    /// rights had to go, since they would have passed to another group.
    pub fn keep_rights(file: &File, path: &Path, old: &Metadata) -> io::Result<bool> {
        let _ =
            fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
        let keeps_group = file.metadata()?.gid() == old.gid();
        drop_acl(file)?;
        // A file system without extended attributes cannot list them.
        let mut names: Vec<_> = xattr::list(path).into_iter().flatten().collect();
        // The first two are checksums of the old content.
        names.retain(|name| name != "security.ima" && name != "security.evm" && (keeps_group || name != ACL));
        // The ACL can take away the right to set the others.
        names.sort_by_key(|name| name == ACL);
        for name in &names {
            let copied = xattr::get(path, name)
                .and_then(|value| value.map_or(Ok(()), |value| file.set_xattr(name, &value)));
            // The system guards its own labels, and gives them to a new file by its own rules.
            if ["user.", "system."].iter().any(|space| name.as_encoded_bytes().starts_with(space.as_bytes()))
            {
                copied?;
            }
        }
        let mode = match keeps_group {
            true => old.mode(),
            false if audience(path) == Audience::Everyone => old.mode() & (0o707 | old.mode() << 3 & 0o070),
            false => old.mode() & 0o700,
        };
        file.set_permissions(Permissions::from_mode(mode))?;
        Ok(keeps_group || mode & 0o777 == old.mode() & 0o777)
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::path::Path;

    use super::Audience;

    pub fn audience(_: &Path) -> Audience {
        Audience::Everyone
    }

    pub fn is_read_only(metadata: &Metadata) -> bool {
        metadata.permissions().readonly()
    }

    pub fn create(options: &mut OpenOptions, path: &Path, _: Audience) -> io::Result<File> {
        options.open(path)
    }

    pub fn keep_rights(file: &File, _: &Path, old: &Metadata) -> io::Result<bool> {
        file.set_permissions(old.permissions()).map(|()| true)
    }
}
