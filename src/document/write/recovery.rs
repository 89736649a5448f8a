//! What becomes of a write that broke off. A reader sees the files as they were before it, and changes
//! nothing. The next write takes it back, unless the user has changed its files since.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::aside::{Aside, location, remove};
use super::atomic::unwritable;
use super::journal::{self, Entry};
use super::lock::{Claim, Claims, patiently};
use crate::control::Control;
use crate::document::fault::{input, printable};
use crate::document::inputs::checksum;
use crate::error::Result;

/// A write whose first journal is still there.
struct Broken {
    /// Each with whether it has a journal of this write. No other is touched, so a journal cannot reach
    /// beyond the write that made it.
    entries: Vec<(Entry, bool)>,
}

enum Verdict {
    /// Every file has got its new content.
    Stands,
    /// These entries are to be restored, and the other files are as the user wants them.
    TakeBack(Vec<Entry>),
    /// Only the user can tell which content is right. The text says why, and what to do.
    Unsettled(String),
}

impl Broken {
    /// The one that a file's journal leads to.
    fn around(path: &Path) -> Result<Option<Self>> {
        let Some(first) = journal::read(path)?.into_iter().next() else { return Ok(None) };
        let is_first = |entry: &Entry| entry.path == first.path && entry.written == first.written;
        let mut entries = Vec::new();
        for entry in journal::read(&first.path)? {
            let has_journal = journal::read(&entry.path)?.first().is_some_and(is_first);
            entries.push((entry, has_journal));
        }
        // The first file may have the journal of a later write.
        let is_same = entries.first().is_some_and(|(entry, _)| is_first(entry))
            && entries.iter().any(|(entry, _)| entry.path == path);
        Ok(is_same.then_some(Self { entries }))
    }

    fn journal(&self) -> PathBuf {
        Aside::Journal.of(&self.entries[0].0.path)
    }

    /// Whether a file has what it had before the write.
    fn is_old(&self, entry: &Entry) -> bool {
        let (now, old) = (checksum(&entry.path), Aside::Old.of(&entry.path));
        let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
        match entry.before {
            _ if !entry.existed => now.is_none(),
            Some(before) => now == Some(before),
            None if now.is_none() => false,
            None if !old.is_file() => now != Some(entry.written),
            None if same_file::is_same_file(&entry.path, &old).unwrap_or(false) => {
                now != Some(entry.written) && modified(&entry.path) <= modified(&self.journal())
            }
            None => now == checksum(&old),
        }
    }

    /// Unless `may_remove`, the user is at work on the files, and so must not lose those that the write made.
    fn verdict(&self, may_remove: bool) -> Verdict {
        let (mut restorable, mut changed) = (Vec::new(), None);
        let (mut are_all_new, mut is_any_replaced) = (true, false);
        for (entry, has_journal) in &self.entries {
            let can_be_restored = *has_journal && entry.can_be_restored();
            restorable.extend(can_be_restored.then(|| entry.clone()));
            if entry.is_undo {
                continue;
            }
            let is_changed = !can_be_restored && !self.is_old(entry);
            let was_replaced = can_be_restored || is_changed && *has_journal && !entry.staged().exists();
            are_all_new &= was_replaced || checksum(&entry.path) == Some(entry.written);
            is_any_replaced |= was_replaced;
            changed = changed.or(is_changed.then_some(&entry.path));
        }
        let journal = self.journal();
        match changed {
            _ if are_all_new => Verdict::Stands,
            Some(path) if is_any_replaced => Verdict::Unsettled(format!(
                "a write of several files broke off, and {} has been changed since, so only some files may have \
                 the change. Each file's earlier content is beside it in .NAME.unassert-old. Put the files right, \
                 and then delete {}",
                path.display(),
                journal.display()
            )),
            _ if !may_remove && restorable.iter().any(|entry| !entry.existed && !entry.is_undo) => {
                Verdict::Unsettled(format!(
                    "the write that made it broke off, so other files may be missing. Write them again, or delete \
                     {} to keep these as they are",
                    journal.display()
                ))
            }
            _ => Verdict::TakeBack(restorable),
        }
    }
}

/// The other files of the broken writes that these are part of, as far as those have left anything.
pub(super) fn related(files: &BTreeSet<PathBuf>) -> Result<Vec<PathBuf>> {
    let (mut seen, mut related) = (FxHashSet::default(), Vec::new());
    for path in files {
        let broken = if seen.contains(path) { None } else { Broken::around(path)? };
        for (entry, has_journal) in broken.into_iter().flat_map(|broken| broken.entries) {
            related.extend((has_journal || entry.staged().exists()).then(|| entry.path.clone()));
            seen.insert(entry.path);
        }
    }
    Ok(related)
}

/// Settles the broken writes among files that were claimed with those `related` to them, and gives a notice for
/// each that is taken back. It can itself be cut off and run again.
pub(super) fn recover(claims: &Claims, may_remove: bool) -> Result<Vec<String>> {
    let mut notices = Vec::new();
    for path in claims.files() {
        let name = path.display().to_string();
        let failed = |cause| unwritable(cause).in_file(&name);
        if let Some(broken) = Broken::around(path)? {
            match broken.verdict(may_remove) {
                Verdict::Unsettled(why) => return Err(input(format!("{name}: {why}"))),
                Verdict::Stands => {}
                Verdict::TakeBack(entries) => {
                    entries.iter().try_for_each(Entry::restore).map_err(failed)?;
                    let notice = format!(
                        "{name}: an earlier write broke off, and has now been taken back; any undo file of it is void"
                    );
                    notices.push(printable(&notice).into());
                }
            }
            let claimed = || broken.entries.iter().filter(|(entry, _)| claims.files().contains(&entry.path));
            journal::end(claimed().filter(|entry| entry.1).map(|entry| &entry.0)).map_err(failed)?;
            // Another journal beside a file may need a temporary file of the same name.
            let mut ended =
                claimed().map(|entry| &entry.0).filter(|entry| !Aside::Journal.is_beside(&entry.path));
            ended.try_for_each(|entry| remove(&entry.staged())).map_err(failed)?;
        }
        remove(&Aside::Journal.of(path)).map_err(failed)?;
    }
    Ok(notices)
}

/// Whether a write that has not ended has a part in the file, which may therefore not stay.
pub(crate) fn is_unsettled(path: &Path) -> bool {
    Aside::Journal.is_beside(&location(path))
}

/// The files as a reader is to see them.
#[derive(Default)]
pub(in crate::document) struct View {
    /// The files of the broken writes so far, each with the file that is read in its place.
    known: FxHashMap<PathBuf, Option<PathBuf>>,
    pub warnings: Vec<String>,
    pub gaps: Vec<String>,
}

impl View {
    /// Call it before a file is read. It waits for a write that is renaming files.
    pub fn stand_in(&mut self, named: &Path, control: &Control) -> Result<Option<PathBuf>> {
        let path = location(named);
        patiently(control, || {
            if !self.known.contains_key(&path) && Aside::Journal.is_beside(&path) {
                match Claim::on(&path)? {
                    Claim::Held => return Ok(Continue(path.clone())),
                    _claim => self.learn(&path, named)?,
                }
            }
            Ok(Break(self.known.get(&path).cloned().flatten()))
        })
    }

    fn learn(&mut self, path: &Path, named: &Path) -> Result<()> {
        let said = |text: &str| printable(&format!("{}: {text}", named.display())).into_owned();
        self.known.insert(path.into(), None);
        let Some(broken) = Broken::around(path)? else { return Ok(()) };
        self.known.extend(broken.entries.iter().map(|(entry, _)| (entry.path.clone(), None)));
        match broken.verdict(false) {
            Verdict::Stands => {}
            Verdict::Unsettled(why) => self.gaps.push(said(&why)),
            Verdict::TakeBack(entries) => {
                let old =
                    |entry: Entry| (entry.path.clone(), entry.existed.then(|| Aside::Old.of(&entry.path)));
                self.known.extend(entries.into_iter().map(old));
                self.warnings.push(said(
                    "a write broke off, so its files are read as they were before it; the next write in place \
                     takes it back",
                ));
            }
        }
        Ok(())
    }

    /// Whether a write has begun on a file since `stand_in` was asked.
    pub fn is_overtaken(&self, named: &Path) -> bool {
        let path = location(named);
        !self.known.contains_key(&path) && Aside::Journal.is_beside(&path)
    }
}
