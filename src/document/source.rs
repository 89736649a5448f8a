//! Where a file's bytes come from: unpacking, size limits, and noticing that they changed.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoding_rs::Encoding;
use flate2::CrcReader;
use flate2::read::MultiGzDecoder;

use super::fault::{Fault, FileResult};
use super::file_url::file_url;
use super::inputs::{Checksum, Consulted, Stamp, changed, checksum, checksum_of};
use super::limits;
use super::original::Original;
use super::text::{Decoded, decode};
use crate::control::Control;

/// Files up to this size stay in memory, so that what is written rests on what was read.
const KEPT_BYTES: u64 = 4 << 20;
/// The same once a few such files are there.
const ALWAYS_KEPT_BYTES: u64 = 16 << 10;

/// The location of text that was handed over in memory.
pub(super) const IN_MEMORY: &str = "memory:///document";

#[derive(Debug, Clone)]
pub(super) struct Source {
    /// As messages give it.
    pub name: String,
    /// None for text that was handed over in memory.
    pub path: Option<PathBuf>,
    /// Its URL, from which the files that it refers to are found.
    pub location: String,
    /// What relative IRIs resolve against, unless the text declares a base: the location, or the user's choice.
    pub base: String,
    /// Its encoding, if it declares none and is not UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// The catalogs that map what the file refers to, in the order in which they are asked.
    pub catalogs: Vec<PathBuf>,
    /// Where its reader notes the other files that it opens.
    pub consulted: Consulted,
    pub gzip: bool,
    /// The file that has its content until a write that broke off is taken back.
    stand_in: Option<PathBuf>,
    /// As it was opened. None if it cannot be read twice, as a pipe.
    stamp: Option<Stamp>,
    size: u64,
    kept: Option<Arc<Vec<u8>>>,
    /// The checksum of the stored bytes, from the first time they were read to the end.
    checksum: std::sync::OnceLock<Checksum>,
    /// Shared by clones, since they stand for one file.
    replaced: Arc<Mutex<Option<Replaced>>>,
}

/// A file that has been written in place. Each later write still edits the bytes that were read.
#[derive(Debug)]
struct Replaced {
    /// Keeps the bytes that were read, where they are not in memory.
    original: Option<Original>,
    /// The checksum of what the path should hold now.
    written: Checksum,
}

impl Source {
    pub fn open(path: &Path) -> FileResult<Self> {
        Self::open_after(path, None, 0)
    }

    /// `kept` is how many bytes of other files are in memory already.
    pub fn open_after(path: &Path, stand_in: Option<PathBuf>, kept: u64) -> FileResult<Self> {
        let mut file = File::open(present(path, stand_in.as_deref()))
            .map_err(|error| Fault::new(format!("cannot be read: {error}")))?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(Fault::new("is a folder, not a file"));
        }
        let mut source = Self::of_bytes(&path.display().to_string(), Vec::new());
        if metadata.is_file()
            && metadata.len() > if kept < 4 * KEPT_BYTES { KEPT_BYTES } else { ALWAYS_KEPT_BYTES }
        {
            let mut magic = [0; 2];
            file.read_exact(&mut magic)?;
            (source.gzip, source.size, source.kept) = (is_gzip(&magic), metadata.len(), None);
        } else {
            let mut bytes = Vec::new();
            Limited::new(file, limits::FILE_BYTES).read_to_end(&mut bytes)?;
            source = Self::of_bytes(&source.name, bytes);
        }
        source.location = file_url(&path.canonicalize().or_else(|_| std::path::absolute(path))?);
        source.base.clone_from(&source.location);
        (source.path, source.stand_in) = (Some(path.into()), stand_in);
        // On some systems, opening such a name again goes on where the last reading ended.
        let is_descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stdin");
        source.stamp =
            (metadata.is_file() && !(is_descriptor && source.kept.is_some())).then(|| Stamp::of(&metadata));
        Ok(source)
    }

    pub fn kept_bytes(&self) -> u64 {
        self.kept.as_ref().map_or(0, |kept| kept.len() as u64)
    }

    pub fn of_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            path: None,
            location: IN_MEMORY.into(),
            base: IN_MEMORY.into(),
            encoding: None,
            catalogs: Vec::new(),
            consulted: Consulted::default(),
            stand_in: None,
            stamp: None,
            gzip: is_gzip(&bytes),
            size: bytes.len() as u64,
            checksum: Default::default(),
            kept: Some(Arc::new(bytes)),
            replaced: Arc::default(),
        }
    }

    /// Has these bytes read as if they stood in the place of another source.
    pub fn in_place_of(self, other: &Self) -> Self {
        let Self { location, base, catalogs, encoding, .. } = other;
        Self {
            location: location.clone(),
            base: base.clone(),
            catalogs: catalogs.clone(),
            encoding: *encoding,
            ..self
        }
    }

    fn stored(&self) -> FileResult<Box<dyn Read + Send + '_>> {
        if let Some(original) = self.replaced().as_ref().and_then(|replaced| replaced.original.clone()) {
            return Ok(Box::new(original));
        }
        match (&self.kept, self.present()) {
            (None, Some(path)) => Ok(Box::new(File::open(path)?)),
            (kept, _) => Ok(Box::new(kept.as_deref().map_or(&[][..], Vec::as_slice))),
        }
    }

    /// Copies the file as it is stored, still packed.
    pub fn copy_stored(&self, out: &mut dyn io::Write) -> FileResult<()> {
        io::copy(&mut self.stored()?, out)?;
        if self.kept.is_some() { Ok(()) } else { self.check_unchanged() }
    }

    /// Lets `consume` read the unpacked bytes. It fails if they differ from an earlier reading.
    pub fn stream<T>(
        &self,
        limit: u64,
        consume: impl FnOnce(&mut (dyn Read + Send)) -> FileResult<T>,
    ) -> FileResult<T> {
        if self.size > limit {
            return Err(too_large(limit).into());
        }
        let mut stored = CrcReader::new(self.stored()?);
        let result = if self.gzip {
            let limit = limit.min(limits::unpacked_bytes(self.size));
            consume(&mut Limited::new(MultiGzDecoder::new(&mut stored), limit))?
        } else {
            consume(&mut Limited::new(&mut stored, limit))?
        };
        io::copy(&mut stored, &mut io::sink())?;
        let found = (stored.crc().sum(), stored.crc().amount());
        if *self.checksum.get_or_init(|| found) != found {
            return Err(changed());
        }
        Ok(result)
    }

    /// The start of the unpacked bytes.
    pub fn head(&self, length: u64) -> FileResult<Vec<u8>> {
        let stored = self.stored()?;
        let reader: Box<dyn Read> = if self.gzip { Box::new(MultiGzDecoder::new(stored)) } else { stored };
        let mut head = Vec::new();
        reader.take(length).read_to_end(&mut head)?;
        Ok(head)
    }

    pub fn text(&self, control: &Control) -> FileResult<Decoded> {
        // Measuring first refuses an archive past the limit without holding any of it.
        let size = match self.gzip {
            true => self.stream(limits::FILE_BYTES, |reader| copy(reader, &mut io::sink(), control))?,
            false => self.size,
        };
        let bytes = self.stream(limits::FILE_BYTES, |reader| {
            let mut bytes = Vec::with_capacity(size as usize);
            copy(reader, &mut bytes, control)?;
            Ok(bytes)
        })?;
        decode(bytes, self.encoding)
    }

    /// Where its content is on the disk.
    fn present(&self) -> Option<&Path> {
        self.path.as_deref().map(|path| present(path, self.stand_in.as_deref()))
    }

    /// The checksum of the bytes that were last written, or else read.
    pub fn expected(&self) -> Option<Checksum> {
        let written = self.replaced().as_ref().map(|replaced| replaced.written);
        written
            .or(self.checksum.get().copied())
            .or_else(|| checksum_of(self.kept.as_deref()?.as_slice()).ok())
    }

    pub fn can_be_read_again(&self) -> bool {
        self.stamp.is_some()
    }

    /// Fails unless the file on disk still has the bytes that were read, or last written.
    pub fn check_unchanged(&self) -> FileResult<()> {
        let is_same = !self.can_be_read_again() || self.present().and_then(checksum) == self.expected();
        if is_same { Ok(()) } else { Err(changed()) }
    }

    /// Whether the file seems to have been written since it was opened.
    pub fn is_touched(&self) -> bool {
        self.can_be_read_again() && self.present().and_then(Stamp::at) != self.stamp
    }

    pub fn is_replaced(&self) -> bool {
        self.replaced().is_some()
    }

    /// Whether replacing the file would lose the bytes that were read. If so, `note_replaced` needs them.
    pub fn needs_original(&self) -> bool {
        self.kept.is_none() && !self.is_replaced()
    }

    /// `written` is the checksum of the new content.
    pub fn note_replaced(&self, original: Option<Original>, written: Checksum) {
        self.replaced().get_or_insert(Replaced { original, written }).written = written;
    }

    fn replaced(&self) -> MutexGuard<'_, Option<Replaced>> {
        self.replaced.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn present<'a>(path: &'a Path, stand_in: Option<&'a Path>) -> &'a Path {
    stand_in.filter(|stand_in| stand_in.is_file()).unwrap_or(path)
}

fn copy(reader: &mut dyn Read, writer: &mut impl io::Write, control: &Control) -> FileResult<u64> {
    let mut total = 0;
    loop {
        control.check()?;
        match io::copy(&mut reader.take(16 << 20), writer)? {
            0 => return Ok(total),
            count => total += count,
        }
    }
}

fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

fn too_large(limit: u64) -> io::Error {
    io::Error::other(format!("is larger, unpacked, than the limit of {} MiB", limit >> 20))
}

/// Fails, where `Take` would end early.
struct Limited<R> {
    inner: R,
    read: u64,
    limit: u64,
}

impl<R> Limited<R> {
    fn new(inner: R, limit: u64) -> Self {
        Self { inner, read: 0, limit }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.read += count as u64;
        if self.read > self.limit { Err(too_large(self.limit)) } else { Ok(count) }
    }
}
