//! A write of three files and their undo file, which is killed or fails at each of its steps.

use std::collections::BTreeMap;
use std::{fs, io};

use tempfile::TempDir;

use super::*;
use crate::document::inputs::checksum_of;
use crate::document::write::access::Audience;
use crate::document::write::atomic::Target;
use crate::document::write::commit::{claim, stage_text};
use crate::document::write::journal::replace_all;

const NAMES: [&str; 3] = ["a.ttl", "sub/b.ttl", "sub/c.ttl"];
const UNDO: &str = "sub/undo.ru";

/// Every file with its content, hidden ones too.
type State = BTreeMap<String, String>;

fn listing(root: &Path) -> State {
    let entries = ["", "sub"].into_iter().flat_map(|sub| fs::read_dir(root.join(sub)).unwrap());
    let name = |path: &Path| path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
    let files = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    // Windows lets nobody read a locked file.
    files.map(|path| (name(&path), fs::read_to_string(&path).unwrap_or_default())).collect()
}

fn restored(state: &State) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    state.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn old() -> State {
    NAMES.map(|name| (name.into(), "old".into())).into()
}

fn new() -> State {
    NAMES.into_iter().chain([UNDO]).map(|name| (name.into(), "new".into())).collect()
}

fn write_new(root: &Path, step: &mut dyn FnMut() -> io::Result<()>) -> Result<()> {
    let (audience, control) = (Audience::Everyone, Control::default());
    let target = |name: &str| {
        let source = crate::document::Source::open(&root.join(name));
        let target = Target::new(&root.join(name), name != UNDO, audience).unwrap();
        source.iter().fold(target, Target::made_from)
    };
    let mut targets = Vec::from_iter(NAMES.into_iter().chain([UNDO]).map(target));
    let _claims = claim(&mut targets, Vec::new(), &[], audience, &control)?;
    let files = targets.iter().map(|target| stage_text(target, "new", target.name.ends_with(".ru")).unwrap());
    replace_all(files.collect(), || Ok(()), audience, &control, step)
}

/// What a kill would leave before each step.
fn states() -> Vec<State> {
    let (folder, mut states) = (restored(&old()), Vec::new());
    let mut look = || {
        states.push(listing(folder.path()));
        Ok(())
    };
    write_new(folder.path(), &mut look).unwrap();
    assert_eq!(listing(folder.path()), new());
    states
}

/// Only the first file has been replaced.
fn half() -> State {
    states().into_iter().find(|state| state["a.ttl"] == "new").unwrap()
}

/// As a write in place begins.
fn recover_at(root: &Path, names: &[&str]) -> Result<Vec<String>> {
    let paths = Vec::from_iter(names.iter().map(|name| location(&root.join(name))));
    claim(&mut [], paths.clone(), &paths, Audience::Everyone, &Control::default()).map(|claimed| claimed.1)
}

fn read_all(root: &Path) -> ([String; 3], View) {
    let mut view = View::default();
    let mut read = |path: PathBuf| {
        fs::read_to_string(view.stand_in(&path, &Control::default()).unwrap().unwrap_or(path)).unwrap()
    };
    (NAMES.map(|name| read(root.join(name))), view)
}

#[test]
fn after_a_kill_at_any_step_readers_and_the_next_write_agree_on_all_old_or_all_new() {
    let mut mixed = 0;
    for (state, opened) in states().iter().flat_map(|state| NAMES.map(|name| (state, name))) {
        let folder = restored(state);
        let count = NAMES.iter().filter(|&&name| state[name] == "new").count();
        let (expected, is_mixed) = (if count == 3 { new() } else { old() }, count % 3 > 0);
        let (seen, view) = read_all(folder.path());
        assert_eq!(seen, NAMES.map(|name| expected[name].clone()), "{state:?}");
        assert!(view.gaps.is_empty() && (!is_mixed || view.warnings.len() == 1), "{state:?}");
        assert_eq!(listing(folder.path()), *state);

        let notices = recover_at(folder.path(), &[opened]).unwrap();
        assert!(!is_mixed || notices.len() == 1 && listing(folder.path()) == expected, "{state:?}");
        // In a copy, the list in a lock file does not lead to the others.
        recover_at(folder.path(), &[NAMES[0], NAMES[1], NAMES[2], UNDO]).unwrap();
        assert_eq!(listing(folder.path()), expected, "{state:?}");
        mixed += usize::from(is_mixed);
    }
    assert_eq!(mixed, 6);
}

#[test]
fn a_kill_before_any_journal_leaves_nothing_once_one_of_the_files_is_written() {
    let (folder, mut state) = (restored(&old()), None);
    let mut kill = || {
        state.get_or_insert_with(|| listing(folder.path()));
        Err(io::ErrorKind::Interrupted.into())
    };
    write_new(folder.path(), &mut kill).unwrap_err();
    state.unwrap().iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    recover_at(folder.path(), &["sub/b.ttl"]).unwrap();
    assert!(cfg!(windows) || listing(folder.path()) == old());
}

#[test]
fn a_full_disk_at_any_step_leaves_all_old_or_is_no_failure() {
    for failing in 0..states().len() {
        let (folder, mut steps) = (restored(&old()), 0..);
        let mut step =
            || if steps.next() == Some(failing) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) };
        let expected = match write_new(folder.path(), &mut step) {
            Ok(()) => recover_at(folder.path(), &NAMES).map(|_| new()).unwrap(),
            Err(_) => old(),
        };
        assert_eq!(listing(folder.path()), expected, "step {failing}");
    }
}

#[test]
fn an_edit_at_any_step_before_a_files_rename_stays_and_the_other_files_are_old() {
    for at in 0..states().len() - 1 {
        let (folder, mut steps) = (restored(&old()), 0..);
        let mut step = || {
            if steps.next() == Some(at) { fs::write(folder.path().join(NAMES[2]), "mine") } else { Ok(()) }
        };
        let error = write_new(folder.path(), &mut step).unwrap_err();
        assert!(error.to_string().contains("c.ttl: changed since it was read"), "{error}");
        let mut expected = old();
        expected.insert(NAMES[2].into(), "mine".into());
        assert_eq!(listing(folder.path()), expected, "step {at}");
    }
}

#[test]
fn nothing_is_taken_back_once_the_user_has_changed_any_file() {
    for (edited, text) in [("a.ttl", "mine"), ("sub/b.ttl", "mine"), ("sub/b.ttl", "new")] {
        let (folder, shown) = (restored(&half()), |(name, _): &(String, String)| !name.ends_with("-lock"));
        let visible = || Vec::from_iter(listing(folder.path()).into_iter().filter(shown));
        fs::write(folder.path().join(edited), text).unwrap();
        let (before, (seen, view)) = (visible(), read_all(folder.path()));
        assert!(seen[0] != "old" && view.gaps[0].contains(".a.ttl.unassert-journal"), "{:?}", view.gaps);
        assert!(recover_at(folder.path(), &["sub/c.ttl"]).is_err());
        assert_eq!(visible(), before);

        fs::remove_file(folder.path().join(".a.ttl.unassert-journal")).unwrap();
        recover_at(folder.path(), &NAMES).unwrap();
        assert_eq!(NAMES.map(|name| listing(folder.path())[name].clone()), seen);
    }
}

#[test]
fn a_write_that_the_user_has_finished_stands() {
    let folder = restored(&half());
    NAMES.iter().for_each(|name| fs::write(folder.path().join(name), "new").unwrap());
    let (seen, view) = read_all(folder.path());
    assert!(seen == ["new"; 3] && view.gaps.is_empty() && view.warnings.is_empty());
    recover_at(folder.path(), &["a.ttl"]).unwrap();
    assert_eq!(listing(folder.path()), new());
}

#[test]
fn a_journal_without_old_checksums_and_with_random_names_is_recovered() {
    let (sum, length) = checksum_of(&b"new"[..]).unwrap();
    let entry = |path: &str, staged: &str| {
        format!(
            r#"{{"path":"{path}","staged":".unassert-{staged}.tmp","written":[{sum},{length}],"existed":true}}"#
        )
    };
    let mut state = old();
    state.extend(
        [
            ("a.ttl", "new".into()),
            (".a.ttl.unassert-old", "old".into()),
            (".a.ttl.unassert-journal", format!("[{},{}]", entry("a.ttl", "x"), entry("sub/b.ttl", "y"))),
            ("sub/.unassert-y.tmp", "new".into()),
            ("sub/.b.ttl.unassert-journal", format!("[{}]", entry("../a.ttl", "x"))),
        ]
        .map(|(name, text): (&str, String)| (name.into(), text)),
    );
    for is_edited in [false, true] {
        let folder = restored(&state);
        let second = folder.path().join("sub/b.ttl");
        fs::hard_link(&second, Aside::Old.of(&second)).unwrap();
        let mut file = fs::File::options().append(true).open(&second).unwrap();
        let hour = std::time::Duration::from_secs(3600);
        io::Write::write_all(&mut file, if is_edited { b"er" } else { b"" }).unwrap();
        let now = std::time::SystemTime::now();
        file.set_modified(if is_edited { now + hour } else { now - hour }).unwrap();
        drop(file);
        assert_eq!(recover_at(folder.path(), &["sub/b.ttl"]).is_err(), is_edited);
        assert_eq!(listing(folder.path()) == old(), !is_edited);
    }
}
