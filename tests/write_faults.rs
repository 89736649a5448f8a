//! The operating system stops a write partway, and the user's file must be the old one, whole.
#![cfg(unix)]

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

/// Deletes in place from a file that is larger than the process may write.
fn delete_under_size_limit(shell_setup: &str) -> (Output, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("parts.ttl");
    let before: String = (0..2000).map(|i| format!("<urn:part:p{i}> a <urn:part:Part> .\n")).collect();
    fs::write(&path, &before).unwrap();
    let script =
        format!("{shell_setup} ulimit -c 0; ulimit -f 8; exec \"$0\" delete \"$1\" 'Part(p7)' --in-place");
    let output =
        Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_unassert")]).arg(&path).output().unwrap();
    assert!(fs::read_to_string(&path).unwrap() == before, "the file changed");
    (output, folder)
}

#[test]
fn running_out_of_space_is_an_error_that_leaves_nothing_behind() {
    let (output, folder) = delete_under_size_limit("trap '' XFSZ;");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("parts.ttl"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_kill_in_the_middle_of_writing_leaves_the_old_file_and_the_next_write_tidies_up() {
    let (output, folder) = delete_under_size_limit("");
    assert_eq!(output.status.code(), None, "the signal should have ended the process");
    let run = |options: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unassert"));
        command.args(["delete", "parts.ttl", "Part(p7)"]).args(options).current_dir(folder.path());
        assert!(command.output().unwrap().status.success());
        fs::read_dir(folder.path()).unwrap().count()
    };
    assert_eq!((run(&[]), run(&["--in-place"])), (3, 1));
}
