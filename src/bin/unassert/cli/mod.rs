//! The command line: arguments, progress, output and exit codes.

#![allow(clippy::exit)]

mod arguments;
mod commands;
mod planned;
mod shell;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use unassert::Error;

use self::arguments::source::Source;
use self::arguments::sparql_updater;
use self::commands::{
    check, classify, delete, explain, infer, manual, query, replace, replay, suggest, update,
};
use self::terminal::console::Console;
use self::terminal::watchdog;

type Result<T> = std::result::Result<T, Error>;

const EXAMPLES: &str = "\
Examples:
  unassert explain plant.ttl 'Pump(p1)'            why does it hold?
  unassert delete plant.ttl 'Pump(p1)'             show what would go
  unassert delete plant.ttl 'Pump(p1)' --in-place  remove it
  unassert shell plant.ttl                         try deletions, with undo

Exit codes:
  0 done   1 check found a fault   2 bad input, or a plan with a gap   3 the request is refused
  4 a limit was reached   5 an update was sent to a store, but its result could not be confirmed";

/// Exact, cascading deletion of facts from OWL knowledge bases.
#[derive(Debug, Parser)]
#[command(name = "unassert", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    manner: arguments::output::Manner,
}

#[derive(Debug, Subcommand)]
enum Command {
    Delete(delete::Delete),
    Update(update::Update),
    Replace(replace::Replace),
    Explain(explain::Explain),
    Shell(shell::Shell),
    Query(query::Query),
    Check(check::Check),
    Infer(infer::Infer),
    Classify(classify::Classify),
    Suggest(suggest::Suggest),
    Replay(replay::Replay),
    Completions(manual::Completions),
    Man(manual::Manual),
}

impl Command {
    fn task(&self) -> &(dyn Task + Sync) {
        match self {
            Self::Delete(task) => task,
            Self::Update(task) => task,
            Self::Replace(task) => task,
            Self::Explain(task) => task,
            Self::Shell(task) => task,
            Self::Completions(task) => task,
            Self::Man(task) => task,
            Self::Query(task) => task,
            Self::Check(task) => task,
            Self::Infer(task) => task,
            Self::Classify(task) => task,
            Self::Suggest(task) => task,
            Self::Replay(task) => task,
        }
    }
}

/// A command with its arguments.
trait Task {
    fn source(&self) -> Option<&Source> {
        None
    }

    fn run(&self, console: &Console) -> Result<Status>;
}

/// How the process ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    Faulty = 1,
    BadInput = 2,
    Impossible = 3,
    Limit = 4,
    /// An update was sent to a store, with an unknown or unplanned result.
    Unconfirmed = 5,
    /// Ctrl-C came too late to promise that nothing was written.
    Interrupted = 130,
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Self {
        match error {
            Error::Impossible(_) | Error::Contradiction(_) | Error::Undecided(_) | Error::ReadOnly { .. } => {
                Self::Impossible
            }
            Error::Limit(_) | Error::Timeout(_) | Error::Cancelled => Self::Limit,
            Error::Unconfirmed(_) => Self::Unconfirmed,
            _ => Self::BadInput,
        }
    }
}

/// The library's message, with the option or the command that helps.
fn message(error: &Error) -> String {
    match error {
        Error::Exists(cause) => format!("{cause}; add --force to overwrite it"),
        Error::Lossy(loss) => format!("{loss}; --lossy writes it all the same"),
        Error::Incomplete(gap) => format!("--strict allows no incomplete answer: {gap}"),
        Error::Gaps(_) => format!(
            "{error}; --accept-gaps applies it all the same, and --accept-gaps=TEXT accepts only the gaps that name TEXT"
        ),
        Error::Inconsistent(cause) => format!("{cause}; `check` shows why"),
        Error::Contradiction(cause) => {
            format!("{cause}; --on-conflict replace removes old facts to make room")
        }
        Error::Undecided(cause) => format!(
            "{cause}; `check` lists the conflicts: delete a fact of each, or let `delete --repair` choose"
        ),
        Error::Input(cause) if cause.ends_with("can be sent in parts") => {
            format!("{cause}, with --part-size")
        }
        Error::Impossible(cause) if cause.ends_with("would no longer hold") => {
            format!(
                "{cause}; it is only inferred, so --restate in the place of --keep may keep it by stating it"
            )
        }
        Error::Timeout(cause) => format!("{cause}; --store-timeout waits longer"),
        Error::ReadOnly { message, file, .. } => {
            format!("{message}; --edit {file} lets a plan change that file")
        }
        _ => error.to_string(),
    }
}

/// `1 deletion` or `2 deletions`.
fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Runs the `unassert` command on the arguments of the process.
pub fn run_command_line() -> ExitCode {
    run_command(std::env::args_os().collect()).into()
}

/// Runs the `unassert` command on its name and arguments, and gives the exit code. It takes over
/// Ctrl-C, SIGTERM and SIGHUP and may end the process, so call it once, as the whole of a program.
pub fn run_command(words: Vec<OsString>) -> u8 {
    let (words, notes) = sparql_updater::translate(words);
    let Arguments { command, manner } = Arguments::parse_from(words);
    let source = command.task().source();
    let console =
        Console::new(source.and_then(|own| own.timeout), source.is_some_and(|own| own.stats), manner);
    console.state().encoding = source.and_then(|source| source.encoding.clone());
    console.note(&notes);
    watchdog::supervise(console, move |console| command.task().run(console)) as u8
}
