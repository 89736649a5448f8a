//! Timeouts, signals and closed pipes.

use std::process::Stdio;

use crate::support::{ENGINE, Folder, chain};

#[test]
fn a_timeout_writes_and_prints_nothing() {
    let kb = Folder::new(ENGINE);
    let answer = kb.exits(4, "delete kb.ttl Petrol(superplus) --timeout 0 --output out.ttl --undo undo.ru");
    assert_eq!(answer.says("timeout").out, "");
    assert_eq!(kb.files(), ["kb.ttl"]);
    kb.run("delete kb.ttl Petrol(superplus) --timeout 3600").prints("1 fact removed");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let kb = Folder::new(&chain(2_000));
    for line in
        ["infer kb.ttl", "delete kb.ttl Product(p0) --format json", "delete kb.ttl Product(p0) --full"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = kb.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{line}");
    }
}

/// Reading an open and empty pipe is a phase that never looks for a cancellation.
#[cfg(unix)]
#[test]
fn a_timeout_ends_a_phase_that_is_stuck() {
    let kb = Folder::new("");
    let mut child = kb
        .command("check /dev/stdin --timeout 0.2")
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let _held_open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(4));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_phase_that_is_stuck() {
    use std::process::Command;
    let kb = Folder::new("");
    assert!(Command::new("mkfifo").arg(kb.path("pipe.ttl")).status().unwrap().success());
    let child =
        kb.command("delete pipe.ttl Pump(p) --output out.ttl").stderr(Stdio::piped()).spawn().unwrap();
    assert!(interrupted_at(&kb, "pipe.ttl", child).contains("Ctrl-C ended the work; nothing was written"));
    assert_eq!(kb.files(), ["kb.ttl", "pipe.ttl"]);
}

#[cfg(unix)]
#[test]
fn a_stopped_script_names_its_line_and_denies_no_earlier_save() {
    use std::process::Command;
    let kb = Folder::new(ENGINE);
    assert!(Command::new("mkfifo").arg(kb.path("pipe.rq")).status().unwrap().success());
    std::fs::write(kb.path("script"), "save out.ttl\nquery pipe.rq\n").unwrap();
    let script = std::fs::File::open(kb.path("script")).unwrap();
    let child = kb.command("shell kb.ttl").stdin(script).stderr(Stdio::piped()).spawn().unwrap();
    let message = interrupted_at(&kb, "pipe.rq", child);
    assert!(message.ends_with("error: standard input, line 2: Ctrl-C ended the work\n"), "{message}");
}

/// Sends Ctrl-C once the child reads the named pipe, and returns its standard error.
#[cfg(unix)]
fn interrupted_at(kb: &Folder, pipe: &str, child: std::process::Child) -> String {
    // Opening returns once the child reads, and by then its handler is in place.
    let _held_open = std::fs::File::options().write(true).open(kb.path(pipe)).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(4));
    String::from_utf8(output.stderr).unwrap()
}
