//! The bytes that were read from a file which has been replaced since, and which are too many for memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

/// How many files one write keeps by leaving them open. Windows does not replace an open file.
const LEFT_OPEN: usize = if cfg!(windows) { 0 } else { 8 };

/// A stretch of an open file. Each clone reads it by itself.
#[derive(Debug, Clone)]
pub(super) struct Original {
    file: Arc<Mutex<File>>,
    rest: Range<u64>,
}

impl Read for Original {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.rest.start))?;
        let count = (&*file).take(self.rest.end - self.rest.start).read(buffer)?;
        self.rest.start += count as u64;
        Ok(count)
    }
}

/// Keeps any number of files with few descriptors: all but the first are copied into one private file without a name.
#[derive(Default)]
pub(super) struct Keeper {
    left_open: usize,
    copies: Option<Arc<Mutex<File>>>,
}

impl Keeper {
    pub fn keep(&mut self, path: &Path) -> io::Result<Original> {
        let mut file = File::open(path)?;
        if (0..LEFT_OPEN).contains(&self.left_open) {
            self.left_open += 1;
            return Ok(Original { rest: 0..file.metadata()?.len(), file: Arc::new(Mutex::new(file)) });
        }
        let copies = match &self.copies {
            Some(copies) => copies,
            None => self.copies.insert(Arc::new(Mutex::new(tempfile::tempfile_in(path.with_file_name(""))?))),
        };
        let mut end = copies.lock().unwrap_or_else(PoisonError::into_inner);
        let start = end.seek(SeekFrom::End(0))?;
        Ok(Original { rest: start..start + io::copy(&mut file, &mut *end)?, file: Arc::clone(copies) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_is_kept_whether_it_stays_open_or_is_copied() {
        let (folder, mut keeper) = (tempfile::tempdir().unwrap(), Keeper::default());
        let path = folder.path().join("a");
        let kept = Vec::from_iter((0..LEFT_OPEN + 3).map(|number| {
            let text = number.to_string().repeat(10_000);
            std::fs::write(&path, &text).unwrap();
            let original = keeper.keep(&path).unwrap();
            std::fs::remove_file(&path).unwrap();
            (original, text)
        }));
        for (original, text) in kept.iter().chain(&kept) {
            assert!(io::read_to_string(original.clone()).unwrap() == *text);
        }
    }
}
