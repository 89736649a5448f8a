//! The prompts, the shell, colour and progress, through a pseudo-terminal.

use std::fs;
use std::process::{Command, Stdio};

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

use crate::support::{ENGINE, Folder};

/// Only a failing test waits this long.
const PATIENCE_MS: u64 = 120_000;

/// Two independent choices. In the first, removing `Fuel(a)` takes a filter along.
const CHOICES: &str = r#"[ owl:onProperty :uses ; owl:someValuesFrom :Fuel ] rdfs:subClassOf :Powered .
    :Filter ua:rigid true ; rdfs:comment "dependOn Fuel w.r.t. cleans" .
    :m :uses :a . :a a :Fuel . :m :uses :b . :b a :Fuel . :f a :Filter ; :cleans :a ."#;

struct Terminal(PtySession);

impl Terminal {
    fn open(kb: &Folder, line: &str) -> Self {
        Self::with(kb, line, "1")
    }

    fn with(kb: &Folder, line: &str, no_color: &str) -> Self {
        let mut command = kb.command(line);
        command.stdin(Stdio::inherit()).env("TERM", "xterm").env("NO_COLOR", no_color);
        command.env("XDG_STATE_HOME", kb.path("state")).env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        Self(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    /// Returns what came before the text.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    #[track_caller]
    fn answers(&mut self, prompt: &str, keys: &str) -> String {
        let before = self.sees(prompt);
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        before
    }

    #[track_caller]
    fn ends(mut self, code: i32) -> String {
        let rest = self.0.exp_eof().unwrap();
        let status = self.0.process().wait().unwrap();
        assert!(matches!(status, WaitStatus::Exited(_, own) if own == code), "{status:?}\n{rest}");
        rest
    }
}

#[test]
fn each_choice_is_asked_with_its_consequences_and_then_confirmed() {
    let kb = Folder::new(CHOICES);
    kb.run("delete kb.ttl Powered(m) --choose 1=2 --output expected.ttl");
    let mut terminal = Terminal::open(&kb, "delete kb.ttl Powered(m) --interactive --output out.ttl");
    let question = terminal.answers("[1]: ", "7\n");
    for part in
        ["Choice 1 of 2", "2) remove Fuel(a)", "takes with it Filter(f) [rigid], cleans(f, a)", "forgets f"]
    {
        assert!(question.contains(part), "no {part} in\n{question}");
    }
    assert!(terminal.answers("[1]: ", "2\n").contains("none of the options"));
    assert!(terminal.answers("]: ", "\n").contains("Choice 2 of 2"));
    assert!(terminal.answers("Write this to out.ttl? [y/N]", "y\n").contains("--choose 1=2,2="));
    assert!(terminal.ends(0).contains("wrote out.ttl"));
    assert_eq!(kb.read("out.ttl"), kb.read("expected.ttl"));
}

#[test]
fn an_update_asks_too() {
    let kb = Folder::new(CHOICES);
    fs::write(kb.path("stop.ru"), "DELETE DATA { :m a :Powered }").unwrap();
    kb.run("update kb.ttl stop.ru --choose 1=2 --output expected.ttl");
    let mut terminal = Terminal::open(&kb, "update kb.ttl stop.ru --interactive --in-place");
    assert!(terminal.answers("[1]: ", "2\n").contains("forgets f"));
    terminal.answers("]: ", "a\n");
    terminal.answers("[y/N]", "y\n");
    terminal.ends(0);
    assert_eq!(kb.read("kb.ttl"), kb.read("expected.ttl"));
}

#[test]
fn every_way_of_declining_writes_nothing() {
    let kb = Folder::new(CHOICES);
    for keys in ["q\n", "\x04", "\x03", "a\n\n", "a\nno\n"] {
        let mut terminal = Terminal::open(&kb, "delete kb.ttl Powered(m) -i --output out.ttl --undo undo.ru");
        terminal.answers("[1]: ", keys);
        assert!(terminal.ends(4).contains("nothing was written"), "{keys:?}");
        assert_eq!(kb.files(), ["kb.ttl"]);
    }
}

#[test]
fn a_plan_with_a_gap_is_shown_and_not_offered_for_writing() {
    let kb = Folder::new("<urn:o> owl:imports <urn:absent> . :p a :Pump .");
    let shown = Terminal::open(&kb, "delete kb.ttl Pump(p) -i --output out.ttl").ends(2);
    assert!(shown.contains("Total: 1 fact") && !shown.contains("[y/N]"), "{shown}");
    assert_eq!(kb.files(), ["kb.ttl"]);
}

#[test]
fn questions_without_a_terminal_are_an_error() {
    Folder::new(CHOICES).exits(2, "delete kb.ttl Powered(m) --interactive").says("needs a terminal");
}

#[test]
fn the_shell_completes_names_and_remembers_lines() {
    let kb = Folder::new(ENGINE);
    let mut first = Terminal::open(&kb, "shell kb.ttl");
    first.answers("unassert> ", "cont\t p\t\r");
    first.answers("unassert [pd]> ", "expl\t --form\t te\t canBe\t(pte, sup\t)\r");
    first.sees("canBeFueledBy(pte, superplus) holds");
    first.answers("unassert [pd]> ", "\x04");
    first.ends(0);
    let mut second = Terminal::open(&kb, "shell kb.ttl");
    second.answers("unassert> ", "\x1b[A\r");
    second.sees("canBeFueledBy(pte, superplus) holds");
    second.answers("unassert> ", "quit\r");
    second.ends(0);
}

#[test]
fn the_shell_outlives_errors_and_warns_before_work_is_lost() {
    let kb = Folder::new(ENGINE);
    let mut shell = Terminal::open(&kb, "shell kb.ttl");
    shell.answers("unassert> ", "delete Petrol(v-power)\r");
    shell.answers("unassert*> ", "delete Petrol(nothing)\r");
    shell.sees("error: no individual");
    shell.answers("unassert*> ", "\x04");
    shell.sees("1 deletion not saved");
    shell.answers("unassert*> ", "save out.ttl\r");
    shell.sees("wrote out.ttl");
    shell.answers("unassert> ", "delete Petrol(superplus)\r");
    shell.answers("unassert*> ", "quit\r");
    shell.sees("1 deletion not saved");
    shell.answers("unassert*> ", "quit\r");
    shell.ends(0);
    kb.run("explain out.ttl Petrol(v-power) Petrol(superplus)")
        .prints("(v-power) does not")
        .prints("(superplus) holds");
    assert!(kb.read("kb.ttl").contains(ENGINE));
}

/// The query has far more rows than are listed before the bar appears.
#[test]
fn a_stopped_command_leaves_the_shell_and_its_work() {
    let kb = Folder::new(ENGINE);
    let endless = "query SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }\r";
    let mut shell = Terminal::open(&kb, "shell kb.ttl");
    shell.answers("unassert> ", "delete Petrol(v-power)\r");
    shell.answers("unassert*> ", endless);
    shell.answers("matching the pattern", "\x03");
    shell.sees("Ctrl-C ended the work");
    shell.answers("unassert*> ", "explain Petrol(v-power)\r");
    shell.sees("does not follow");
    shell.answers("unassert*> ", "quit --force\r");
    shell.ends(0);
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let kb = Folder::new(ENGINE);
    let coloured = |no_color| {
        Terminal::with(&kb, "delete kb.ttl Petrol(superplus)", no_color).ends(0).contains("\x1b[31m")
    };
    assert_eq!([coloured(""), coloured("1")], [true, false]);
}

#[test]
fn query_results_cannot_drive_a_terminal() {
    let kb = Folder::new(r#":p rdfs:label "a\u001B[2J" ."#);
    fs::write(kb.path("all.rq"), "SELECT ?o { ?s ?p ?o }").unwrap();
    for (format, mark) in [("csv", r"a\u001B[2J"), ("xml", "U+001B")] {
        let shown = Terminal::open(&kb, &format!("query kb.ttl all.rq -q --format {format}")).ends(0);
        assert!(shown.contains(mark) && !shown.contains('\x1b'), "{shown:?}");
    }
}

/// Reading a pipe that nobody has written to yet is slow work on any machine.
#[test]
fn slow_work_shows_a_bar() {
    let kb = Folder::new(ENGINE);
    assert!(Command::new("mkfifo").arg(kb.path("pipe.ttl")).status().unwrap().success());
    let mut terminal = Terminal::open(&kb, "check pipe.ttl");
    assert!(terminal.sees("reading the files").contains("] 0/6"));
    fs::write(kb.path("pipe.ttl"), ENGINE).unwrap();
    assert!(terminal.ends(0).contains("is consistent"));
}
