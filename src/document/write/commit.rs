//! The one way to the disk: claim the files, settle what an earlier write has left, stage, check and rename.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::access::Audience;
use super::aside::{Aside, location, remove};
use super::atomic::{Staged, Target};
use super::journal::{Replacement, replace_all};
use super::lock::{Claims, twice};
use super::{Destination, recovery};
use crate::control::Control;
use crate::document::Document;
use crate::document::fault::{Fault, FileResult, input, printable};
use crate::document::inputs::Inputs;
use crate::document::original::Keeper;
use crate::document::source::Source;
use crate::error::Result;

/// A text that is to become a file. An existing one is replaced only with `force`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Text<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    pub force: bool,
}

/// How a knowledge base is written.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Writing<'a> {
    /// Whether the files may lack what their syntax cannot hold.
    pub lossy: bool,
    /// It is written with the files, or not at all.
    pub undo: Option<Text<'a>>,
    /// What was read apart from the document.
    pub shapes: Option<&'a Inputs>,
}

/// Claims the targets and the files in `untidy`, and gives notices on the broken writes that it takes back.
/// `read` are the files that the plan rests on, and none unless the write is in place.
pub(super) fn claim(
    targets: &mut [Target],
    untidy: Vec<PathBuf>,
    read: &[PathBuf],
    audience: Audience,
    control: &Control,
) -> Result<(Claims, Vec<String>)> {
    let mut wanted = BTreeSet::new();
    for target in targets.iter().filter(|target| !target.is_stream()) {
        if !wanted.insert(target.path().to_owned()) {
            return Err(twice(&target.name));
        }
    }
    wanted.extend(untidy);
    let claims = Claims::take(wanted, read, recovery::related, audience, control)?;
    let notices = recovery::recover(&claims, read.is_empty())?;
    targets.iter_mut().try_for_each(Target::admit)?;
    Ok((claims, notices))
}

pub(super) fn stage_text<'a>(target: &'a Target, text: &str, is_undo: bool) -> Result<Replacement<'a>> {
    let staged = target.stage(|out| Ok(out.write_all(text.as_bytes())?));
    staged.and_then(|staged| Replacement::new(target, staged, is_undo)).map_err(|fault| target.failure(fault))
}

/// Writes all of the texts whole, or none.
pub(crate) fn write_texts(texts: &[Text<'_>], audience: Audience, control: &Control) -> Result<()> {
    let targets = texts.iter().map(|text| Target::new(text.path, text.force, audience));
    let mut targets = targets.collect::<Result<Vec<_>>>()?;
    let _claims = claim(&mut targets, Vec::new(), &[], audience, control)?;
    let files = targets.iter().zip(texts).map(|(target, text)| stage_text(target, text.text, false));
    replace_all(files.collect::<Result<_>>()?, || Ok(()), audience, control, &mut || Ok(()))
}

/// The undo file of a change that is applied elsewhere. No other run can write it while this lives.
pub(crate) struct UndoFile {
    target: Target,
    audience: Audience,
    existed: bool,
    _claims: Claims,
}

impl UndoFile {
    pub fn replace(&self, text: &str) -> Result<()> {
        let target = Target::new(self.target.path(), true, self.audience)?;
        target.commit_held(stage_text(&target, text, true)?.staged, None)
    }

    /// Brings back what was there before. A failure here would only hide the one that led to it.
    pub fn withdraw(self) {
        let path = self.target.path();
        let _ = match self.existed {
            true => fs::rename(Aside::Old.of(path), path),
            false if self.target.is_stream() => Ok(()),
            false => remove(path),
        };
    }
}

impl Document {
    fn inputs<'a>(&'a self, writing: Writing<'a>) -> impl Iterator<Item = &'a Inputs> {
        [&self.context.inputs].into_iter().chain(writing.shapes)
    }

    fn editable_paths(&self) -> impl Iterator<Item = &Path> {
        let members = self.main.members.iter().map(|member| &member.file);
        [&self.main].into_iter().chain(members).filter_map(|file| file.source.path.as_deref())
    }

    /// Who may read all of the knowledge base.
    pub fn audience(&self) -> Audience {
        Audience::of(self.context.inputs.sources.iter().filter_map(|source| source.path.as_ref()))
    }

    /// Fails if anything that was read from the disk has changed.
    pub fn check_unchanged(&self, writing: Writing<'_>) -> Result<()> {
        self.inputs(writing).try_for_each(|inputs| inputs.check_unchanged(|_| false))
    }

    /// The real paths of all files that were read.
    fn read_paths(&self, writing: Writing<'_>) -> BTreeSet<PathBuf> {
        self.inputs(writing).flat_map(Inputs::paths).map(|path| location(&path)).collect()
    }

    fn undo_target(&self, undo: Text<'_>, is_taken: impl Fn(&Path) -> bool) -> Result<Target> {
        let target = Target::new(undo.path, undo.force, Audience::of(self.editable_paths()))?;
        match is_taken(target.path()) {
            true => Err(input(format!("{}: the undo needs a file of its own", target.name))),
            false => Ok(target),
        }
    }

    /// Writes only the undo file, if one is wanted.
    pub fn write_undo(&self, writing: Writing<'_>) -> Result<Option<UndoFile>> {
        let Some(undo) = writing.undo else { return Ok(None) };
        let (read, audience) = (self.read_paths(writing), Audience::of(self.editable_paths()));
        let mut targets = [self.undo_target(undo, |path| read.contains(path))?];
        let (claims, _) = claim(&mut targets, Vec::new(), &[], audience, &self.context.control)?;
        let [target] = targets;
        let (staged, held) =
            (stage_text(&target, undo.text, true)?.staged, target.hold(&self.context.control)?);
        let existed = held.is_some();
        if existed {
            target.keep_old().map_err(|fault| target.failure(fault))?;
        }
        target.commit_held(staged, held)?;
        Ok(Some(UndoFile { target, audience, existed, _claims: claims }))
    }

    /// Writes each target, all or none, and gives notices on how that was done. `prepare` stages the content
    /// of the target at a position, which it makes from the source beside that.
    pub(super) fn commit(
        &self,
        files: Vec<(Target, &Source)>,
        destination: &Destination,
        writing: Writing<'_>,
        mut prepare: impl FnMut(usize, &Target) -> FileResult<(Staged, Vec<String>)>,
    ) -> Result<Vec<String>> {
        let (mut targets, sources): (Vec<_>, Vec<_>) = files.into_iter().unzip();
        let is_in_place = *destination == Destination::InPlace || targets.iter().any(Target::is_source);
        let (read, control) = (self.read_paths(writing), &self.context.control);
        let editable = BTreeSet::from_iter(self.editable_paths().map(location));
        for target in targets.iter().filter(|target| !target.is_source() && !target.is_stream()) {
            if read.contains(target.path()) {
                return Err(target.failure(Fault::new(match editable.contains(target.path()) {
                    true => "is another of the files that were read",
                    false => "is part of the schema that was read, and that is never changed",
                })));
            }
        }
        let is_taken =
            |path: &Path| read.contains(path) || targets.iter().any(|target| target.path() == path);
        let undo = writing.undo.map(|undo| self.undo_target(undo, is_taken)).transpose()?;
        targets.extend(undo);

        let audience = Audience::of(&editable);
        let untidy = editable.into_iter().filter(|path| is_in_place && Aside::is_any_beside(path)).collect();
        let read = Vec::from_iter(read.into_iter().filter(|_| is_in_place));
        let (_claims, mut notices) = claim(&mut targets, untidy, &read, audience, control)?;

        let (mut staged, mut replaced, mut keeper) = (Vec::new(), Vec::new(), Keeper::default());
        for (at, (target, source)) in targets.iter().zip(&sources).enumerate() {
            let mut stage = || {
                control.check()?;
                let (new, said) = prepare(at, target)?;
                let named = |notice| printable(&format!("{}: {notice}", target.name)).into_owned();
                notices.extend(said.into_iter().chain(target.notices()).map(named));
                let file = Replacement::new(target, new, false)?;
                if target.is_source() {
                    let original = source.needs_original().then(|| keeper.keep(target.path())).transpose()?;
                    replaced.push((source, original, file.written));
                }
                Ok(file)
            };
            staged.push(stage().map_err(|fault| target.failure(fault))?);
        }
        for (target, undo) in targets.last().into_iter().zip(writing.undo) {
            staged.push(stage_text(target, undo.text, true)?);
        }

        let held = BTreeSet::from_iter(replaced.iter().map(|(source, ..)| &source.location));
        let check = || {
            let mut inputs = self.inputs(writing).filter(|_| is_in_place);
            inputs.try_for_each(|inputs| inputs.check_unchanged(|source| held.contains(&source.location)))
        };
        replace_all(staged, check, audience, control, &mut || Ok(()))?;
        replaced.into_iter().for_each(|(source, original, written)| source.note_replaced(original, written));
        Ok(notices)
    }
}
