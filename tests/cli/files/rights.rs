//! Read-only files, who may read a new file, and links out of a folder.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::Folder;

fn set_mode(kb: &Folder, name: &str, mode: u32) {
    fs::set_permissions(kb.path(name), Permissions::from_mode(mode)).unwrap();
}

fn mode(kb: &Folder, name: &str) -> u32 {
    kb.path(name).metadata().unwrap().mode() & 0o777
}

#[test]
fn a_read_only_file_is_refused_just_if_it_must_change() {
    let kb = Folder::new(":a a :P , :Q .");
    kb.write("more.ttl", ":b a :P .");
    set_mode(&kb, "more.ttl", 0o444);
    let before = [kb.read("kb.ttl"), kb.read("more.ttl")];
    for line in [
        "more.ttl P(b) --in-place --undo undo.ru",
        ". P(a) P(b) --in-place",
        "kb.ttl P(a) --output more.ttl --force",
        "kb.ttl P(a) --in-place --undo more.ttl --force",
    ] {
        kb.exits(2, &format!("delete {line}")).says("more.ttl: is read-only");
        assert_eq!((kb.files().len(), [kb.read("kb.ttl"), kb.read("more.ttl")]), (2, before.clone()));
    }
    kb.run("delete . P(a) --in-place");
    set_mode(&kb, "more.ttl", 0o464);
    kb.exits(2, "delete . P(b) --in-place").says("read-only");
}

#[test]
fn a_new_or_overwritten_file_is_no_more_readable_than_its_sources() {
    let kb = Folder::new(":a a :P , :Q .");
    let usual = mode(&kb, "kb.ttl");
    kb.run("delete kb.ttl P(a) --output out.ttl --undo undo.ru");
    assert_eq!([mode(&kb, "out.ttl"), mode(&kb, "undo.ru")], [usual; 2]);
    kb.write("secret.ttl", ":b a :P .");
    set_mode(&kb, "secret.ttl", 0o600);
    kb.run("delete secret.ttl P(b) --output out.ttl --undo undo.ru --force");
    kb.script(
        0,
        "update kb.ttl - --with secret.ttl --output copy.ttl",
        "INSERT { ?x a :R } WHERE { ?x a :P }",
    );
    kb.run("delete kb.ttl P(a) P(b) --edit secret.ttl --output both --undo both.ru");
    kb.write("secret.ttl", ":b a :P ; :r :c . :c a :Q .");
    fs::write(kb.path("study.toml"), "format = 1\n[[version]]\nname = 'v'\nfile = 'secret.ttl'\n").unwrap();
    kb.run("replay study.toml --questionnaire q");
    for name in ["out.ttl", "undo.ru", "q.html", "q.csv", "copy.ttl", "both/secret.ttl", "both.ru"] {
        assert_eq!(mode(&kb, name), 0o600, "{name}");
    }
    assert_eq!(mode(&kb, "both/kb.ttl"), usual);
}

#[test]
fn only_the_sources_own_group_may_read_a_new_file() {
    let kb = Folder::new(":a a :P .");
    kb.write("more.ttl", ":b a :P .");
    ["kb.ttl", "more.ttl"].iter().for_each(|name| set_mode(&kb, name, 0o640));
    // Only root can do this.
    let has_two_groups = chown(kb.path("kb.ttl"), None, Some(4242)).is_ok();
    let group = |name: &str| kb.path(name).metadata().unwrap().gid();
    kb.run("delete kb.ttl P(a) --undo one.ru");
    assert!(
        mode(&kb, "one.ru") & 0o007 == 0 && group("one.ru") == group("kb.ttl")
            || mode(&kb, "one.ru") == 0o600
    );
    kb.run("delete . P(a) P(b) --undo two.ru");
    assert!(!has_two_groups || mode(&kb, "two.ru") == 0o600);
}

#[test]
fn a_folder_run_follows_no_link_out_of_the_folder() {
    let kb = Folder::new(":a a :P .");
    ["model", "out"].iter().for_each(|name| fs::create_dir(kb.path(name)).unwrap());
    kb.write("model/a.ttl", ":a a :P .");
    symlink("../kb.ttl", kb.path("model/b.ttl")).unwrap();
    symlink("a.ttl", kb.path("model/c.ttl")).unwrap();
    symlink("../kb.ttl", kb.path("out/a.ttl")).unwrap();
    kb.exits(2, "delete model P(a) --output out --force").says("leads out of out");
    let answer = kb.run("delete model P(a) --in-place").says("model/b.ttl: is a link out of model");
    assert!(
        !answer.err.contains("c.ttl")
            && kb.read("kb.ttl").contains(":a a")
            && !kb.read("model/a.ttl").contains(":a a")
    );
}

#[test]
fn any_name_can_be_written_with_an_undo_file() {
    use std::os::unix::ffi::OsStrExt;
    let (kb, long) = (Folder::new(":a a :P ."), format!("{}.ttl", "n".repeat(251)));
    for name in [long.as_bytes(), b"caf\xe9.ttl"].map(std::ffi::OsStr::from_bytes) {
        // Some file systems take only Unicode.
        if fs::copy(kb.path("kb.ttl"), kb.path("").join(name)).is_ok() {
            let output =
                kb.command("delete --in-place --undo undo.ru --force").arg(name).arg("P(a)").output();
            assert!(output.as_ref().unwrap().status.success(), "{output:?}");
        }
    }
}
