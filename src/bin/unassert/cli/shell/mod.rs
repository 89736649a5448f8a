//! `unassert shell`: commands on a knowledge base that stays loaded.

mod commands;
mod editor;
mod journal;
mod session;
mod words;

use std::io::{self, IsTerminal};

use clap::Args;
use unassert::Error;

use self::editor::{Editor, Line};
use self::session::{Next, Session};
use super::arguments::acceptance::Acceptance;
use super::arguments::output::TextOrJson;
use super::{Console, Result, Source, Status, Task};

const EXAMPLES: &str = "\
Examples:
  unassert shell plant.ttl --context pd          then type `help`
  unassert shell plant.ttl < clean-up.txt        run a script, up to its first error";

/// Load once, then plan, delete, update, explain, query, undo and save at a prompt
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Shell {
    #[command(flatten)]
    source: Source,
    /// How to print the answers of commands that name no format
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    acceptance: Acceptance,
}

impl Task for Shell {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let mut session = Session::open(&self.source, console, self.format, &self.acceptance)?;
        if io::stdin().is_terminal() {
            converse(console, &mut session)
        } else {
            script(console, &mut session)
        }
    }
}

/// An error only ends its command. Leaving unsaved work takes two requests in a row.
fn converse(console: &Console, session: &mut Session<'_>) -> Result<Status> {
    let (mut editor, mut warned) = (Editor::new(session.vocabulary())?, false);
    console.note(&["`help` lists the commands, and Tab completes names".into()]);
    console.outlive_stops();
    loop {
        let next = match console.wait(|| editor.read(&session.prompt()))? {
            Line::Text(line) => session.execute(&line),
            Line::Abandoned => continue,
            Line::End => Ok(Next::Quit { force: false }),
            Line::Broken(error) => {
                console.warn(&Vec::from_iter(session.unsaved()));
                return Err(error);
            }
        };
        match (next, session.unsaved()) {
            (Ok(Next::Quit { force: false }), Some(unsaved)) if !warned => {
                console.warn(&[format!("{unsaved}; `save` first, or quit again to discard")]);
                warned = true;
                continue;
            }
            (Ok(Next::Quit { .. }), _) => return Ok(Status::Done),
            (Ok(Next::Continue(_)), _) => {}
            (Err(error), _) => _ = console.state().fail(&error),
        }
        warned = false;
    }
}

/// An error ends a script, since later lines may rely on the one that failed.
fn script(console: &Console, session: &mut Session<'_>) -> Result<Status> {
    let (mut status, mut lines) = (Status::Done, io::stdin().lines());
    for number in 1.. {
        console.state().place = Some(format!("standard input, line {number}"));
        let Some(line) = console.wait(|| lines.next())? else { break };
        let line = line.map_err(|error| Error::Input(error.to_string()));
        match line.and_then(|line| session.execute(&line)) {
            Ok(Next::Continue(Status::Done)) => {}
            Ok(Next::Continue(other)) => status = other,
            Ok(Next::Quit { force: true }) => return Ok(status),
            Ok(Next::Quit { force: false }) => break,
            Err(error) => {
                console.warn(&Vec::from_iter(session.unsaved()));
                return Err(error);
            }
        }
    }
    console.warn(&Vec::from_iter(session.unsaved()));
    Ok(status)
}
