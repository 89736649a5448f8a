//! Other runs and other programs that work on the same files.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStderr, Command, Stdio};

use crate::support::Folder;

fn spawn(kb: &Folder, line: &str) -> Child {
    kb.command(line).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// A run that has planned, and waits for the lock that we hold on `kb.ttl`.
struct Waiting {
    lock: File,
    child: Child,
    err: BufReader<ChildStderr>,
}

impl Waiting {
    fn new(kb: &Folder, line: &str) -> Self {
        Self::of(kb, &mut kb.command(line))
    }

    fn of(kb: &Folder, command: &mut Command) -> Self {
        let lock = File::open(kb.path("kb.ttl")).unwrap();
        lock.lock().unwrap();
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut err = BufReader::new(child.stderr.take().unwrap());
        assert!((&mut err).lines().any(|line| line.unwrap().contains("waiting for")));
        Self { lock, child, err }
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    fn release(self) -> Self {
        self.lock.unlock().unwrap();
        self
    }

    #[track_caller]
    fn exits(mut self, code: i32, message: &str) {
        let mut err = String::new();
        self.err.read_to_string(&mut err).unwrap();
        assert!(self.child.wait().unwrap().code() == Some(code) && err.contains(message), "{err}");
    }
}

#[test]
fn racing_runs_lose_no_deletion_and_no_undo_file() {
    for round in 0..30 {
        let kb = Folder::new(":a a :P , :Q , :R .");
        kb.write("more.ttl", ":a a :P , :Q , :R .");
        let files = [["kb.ttl"; 2], ["kb.ttl --edit more.ttl", "more.ttl --edit kb.ttl"]][round % 2];
        let undo = ["--undo undo.ru", "--undo undo.ru --force", ""][round % 3];
        let runs = [("P", files[0]), ("Q", files[1])].map(|(class, files)| {
            (class, spawn(&kb, &format!("delete {files} {class}(a) --in-place {undo}")))
        });
        let ended = runs.map(|(class, run)| (format!(":{class}"), run.wait_with_output().unwrap()));
        for (class, output) in &ended {
            assert_eq!(
                output.status.code(),
                Some(if kb.read("kb.ttl").contains(class) { 2 } else { 0 }),
                "{output:?}"
            );
        }
        let mut done = ended.iter().filter(|run| run.1.status.success());
        assert!(
            done.any(|(class, _)| undo.is_empty() || kb.read("undo.ru").contains(&class.replace(':', "#")))
        );
        assert!(round % 2 == 0 || kb.read("kb.ttl") == kb.read("more.ttl"));
        assert_eq!(kb.files().len(), 2 + usize::from(!undo.is_empty()), "{:?}", kb.files());
    }
}

#[test]
fn of_two_runs_that_each_change_what_the_other_has_read_one_is_refused() {
    let kb = Folder::new(":a a :P .");
    kb.write("more.ttl", ":b a :P .");
    let first = Waiting::new(&kb, "delete . P(a) --in-place");
    let mut second = spawn(&kb, "delete . P(b) --in-place");
    let mut err = BufReader::new(second.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(err.any(|line| line.contains("waiting for")));
    kb.run("check .");
    first.release().exits(0, "wrote");
    assert!(err.any(|line| line.contains("kb.ttl: changed since it was read")));
    assert_eq!(second.wait().unwrap().code(), Some(2));
}

#[test]
fn a_file_that_the_holder_of_the_lock_replaces_is_not_overwritten() {
    let kb = Folder::new(":a a :P .");
    let run = Waiting::new(&kb, "delete kb.ttl P(a) --in-place");
    kb.write("next", ":theirs a :P .");
    fs::rename(kb.path("next"), kb.path("kb.ttl")).unwrap();
    run.exits(2, "changed since it was read");
    assert!(kb.read("kb.ttl").contains("theirs"));
}

#[test]
fn every_file_that_was_read_is_a_base_of_the_plan() {
    let line =
        "delete kb.ttl P(a) --edit data --with with.ttl --shapes shapes.ttl --catalog map.xml --in-place";
    for changed in ["with.ttl", "import.ttl", "shapes.ttl", "map.xml", "data/a.ttl", "data/new.ttl"] {
        let kb = Folder::new("<urn:kb> owl:imports <urn:import> . :a a :P .");
        fs::create_dir(kb.path("data")).unwrap();
        ["with.ttl", "data/a.ttl"].iter().for_each(|name| kb.write(name, ":b a :P ."));
        kb.write("import.ttl", "<urn:import> a owl:Ontology .");
        kb.write("shapes.ttl", ":S <http://www.w3.org/ns/shacl#targetClass> :P .");
        fs::write(kb.path("map.xml"), "<catalog></catalog>").unwrap();
        let (before, run) = ((kb.files(), kb.read("kb.ttl")), Waiting::new(&kb, line));
        kb.write(changed, "");
        run.release().exits(2, changed);
        assert_eq!((kb.files(), kb.read("kb.ttl")), before);
    }
}

#[test]
fn a_signal_or_the_timeout_ends_the_wait_and_leaves_nothing() {
    let (kb, line) = (Folder::new(":a a :P ."), "delete kb.ttl P(a) --in-place --undo undo.ru");
    let before = (kb.files(), kb.read("kb.ttl"));
    for (signal, name) in [("INT", "Ctrl-C"), ("TERM", "SIGTERM")] {
        let run = Waiting::new(&kb, line);
        run.signal(signal);
        run.exits(4, &format!("{name} ended the work; nothing was written"));
    }
    let lock = File::open(kb.path("kb.ttl")).unwrap();
    lock.lock().unwrap();
    kb.exits(4, &format!("{line} --timeout 0.5")).says("timeout");
    assert_eq!((kb.files(), kb.read("kb.ttl")), before);
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_ends_the_work_unless_it_is_ignored() {
    let kb = Folder::new(":a a :P .");
    for (handling, code, message) in
        [("--default-signal=HUP", 4, "SIGHUP"), ("--ignore-signal=HUP", 0, "wrote")]
    {
        let mut command = Command::new("env");
        command.args([handling, env!("CARGO_BIN_EXE_unassert"), "delete", "kb.ttl", "P(a)", "--in-place"]);
        let run = Waiting::of(&kb, command.current_dir(kb.path("")));
        run.signal("HUP");
        if code == 0 { run.release() } else { run }.exits(code, message);
    }
}

#[test]
fn what_a_killed_run_leaves_is_private_and_goes_with_the_next_write() {
    use std::os::unix::fs::PermissionsExt;
    let (kb, line) = (Folder::new(":a a :P ."), "delete kb.ttl P(a) --in-place");
    fs::set_permissions(kb.path("kb.ttl"), fs::Permissions::from_mode(0o600)).unwrap();
    let mut run = Waiting::new(&kb, &format!("{line} --undo undo.ru"));
    run.child.kill().and_then(|()| run.child.wait()).unwrap();
    drop(run);
    let left = kb.files();
    assert!(
        left.len() == 5
            && left.iter().all(|name| kb.path(name).metadata().unwrap().permissions().mode() & 0o77 == 0)
    );
    kb.run("check kb.ttl");
    assert_eq!(kb.files(), left);
    kb.run(line);
    assert_eq!(kb.files(), ["kb.ttl"]);
}
