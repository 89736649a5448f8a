//! The standard streams and the stage of the work, shared by the worker and the watchdog.

use std::collections::HashSet;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, StdoutLock, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anstyle::AnsiColor;
use unassert::report::{Format, Report, Style, printable, summarise_gaps, write_phases};
use unassert::workspace::Statistics;
use unassert::{Control, Error, Workspace};

use super::progress::Progress;
use crate::cli::arguments::output::Manner;
use crate::cli::{Result, Status, message};

/// Quick work shows no progress bar.
const QUIET_TIME: Duration = Duration::from_millis(500);
/// Messages of one kind that are shown before the rest is only counted.
const SHOWN_MESSAGES: usize = 20;
/// A store of so many triples takes seconds to read.
const LARGE_STORE: usize = 100_000;

pub(in crate::cli) type Output = BufWriter<StdoutLock<'static>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) enum Stage {
    /// The process may end at any moment, unless the control has begun writing.
    Working,
    /// As `Working`, but a stop leaves the work a moment to hand in what it has.
    Collecting,
    /// As `Working`, but for the user, whose time does not count towards the timeout.
    Waiting,
    /// The answer stands, and only has to be printed.
    Answering,
}

#[derive(Debug)]
pub(in crate::cli) struct State {
    pub stage: Stage,
    /// That of the work since the user last answered.
    pub control: Control,
    /// The times of the earlier work. None unless statistics are wanted.
    phases: Option<Vec<(&'static str, Duration)>>,
    /// The time spent on printing answers.
    printing: Duration,
    /// When the work began, or the user last answered.
    started: Instant,
    /// Why the work was stopped.
    stopped: Option<String>,
    /// The next Ctrl-C ends the process at once.
    pub interrupted: bool,
    /// The process holds work that a stop must not lose, so the worker has to notice it by itself.
    pub outlives_stops: bool,
    /// The line of a script that is running, which a failure names.
    pub place: Option<String>,
    /// That of the queries and updates which are not UTF-8.
    pub encoding: Option<String>,
    /// Whether reading a large store whole is still to get a note.
    pub offers_nearby: bool,
    /// Whether waiting for a lock is still to get a note.
    tells_of_lock: bool,
    /// Whether a summary of gaps is still to get a note.
    offers_full: bool,
    /// Whether standard error has colour.
    colour: bool,
    bar: Option<Progress>,
}

impl State {
    /// A closed standard error is no reason to fail.
    fn say(&mut self, text: &[u8]) {
        self.bar = None;
        let _ = io::stderr().write_all(text);
    }

    fn paint(&self, colour: AnsiColor, text: &str) -> String {
        let style = colour.on_default();
        if self.colour { format!("{style}{text}{style:#}") } else { text.into() }
    }

    /// The times so far, if they are wanted.
    fn show_phases(&mut self) {
        let (Some(earlier), mut text) = (&self.phases, Vec::new()) else { return };
        if write_phases(
            &mut text,
            &[earlier.clone(), self.control.phases(), vec![("print", self.printing)]].concat(),
        )
        .is_ok()
        {
            self.say(&text);
        }
    }

    fn stop(&mut self, cause: String) {
        self.stopped.get_or_insert(cause);
        self.control.cancel();
    }

    /// Nobody may be left to type at the prompt of a shell, so that ends too.
    #[cfg(unix)]
    pub fn end_with_next_stop(&mut self) {
        if std::mem::take(&mut self.outlives_stops) {
            self.place = Some("the shell".into());
        }
    }

    pub fn fail(&mut self, error: &Error) -> Status {
        let cause = self.stopped.as_ref().filter(|_| Status::from(error) == Status::Limit);
        let message = match (&self.place, cause) {
            (None, None) => message(error),
            (None, Some(cause)) => format!("{cause}; nothing was written"),
            (Some(place), None) => format!("{place}: {}", message(error)),
            // An earlier line may have written.
            (Some(place), Some(cause)) => format!("{place}: {cause}"),
        };
        if Status::from(error) == Status::Limit {
            self.show_phases();
        }
        self.say(format!("{}: {}\n", self.paint(AnsiColor::Red, "error"), printable(&message)).as_bytes());
        error.into()
    }
}

#[derive(Debug)]
pub(in crate::cli) struct Console {
    manner: Manner,
    timeout: Option<Duration>,
    state: Mutex<State>,
}

impl Console {
    pub fn new(timeout: Option<Duration>, has_statistics: bool, manner: Manner) -> Self {
        let state = Mutex::new(State {
            stage: Stage::Working,
            control: Control::default(),
            phases: has_statistics.then(Vec::new),
            printing: Duration::ZERO,
            started: Instant::now(),
            stopped: None,
            interrupted: false,
            outlives_stops: false,
            place: None,
            encoding: None,
            offers_nearby: false,
            tells_of_lock: true,
            offers_full: true,
            colour: manner.colours(&io::stderr()),
            bar: None,
        });
        Self { manner, timeout, state }
    }

    /// For a call to the library.
    pub fn control(&self) -> Control {
        self.stop_if_late();
        self.state().control.clone()
    }

    /// Runs a call that answers even if it is stopped. That answer is still printed.
    pub fn until_stopped<T>(&self, call: impl FnOnce(&Control) -> Result<T>) -> Result<T> {
        let control = self.control();
        self.state().stage = Stage::Collecting;
        let result = call(&control);
        self.state().stage = if result.is_ok() { Stage::Answering } else { Stage::Working };
        result
    }

    /// For an answer on standard output.
    pub fn style(&self) -> Style {
        let mut style = Style::default();
        style.full = self.manner.full;
        (style.colour, style.terminal) = (self.manner.colours(&io::stdout()), io::stdout().is_terminal());
        style
    }

    /// The stage cannot change while this is held.
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a Ctrl-C or the like, and says whether the process is to end at once. The stage is locked throughout,
    /// since a stop that reached the shell at its prompt would end it with its work unsaved.
    pub fn interrupt(&self, signal: &str) -> bool {
        let mut state = self.state();
        let is_repeated = state.interrupted;
        // In the shell, an impatient second Ctrl-C must not lose work before the warning.
        state.interrupted |= !state.outlives_stops;
        match (state.stage, state.outlives_stops) {
            (Stage::Waiting, true) => false,
            (Stage::Answering, false) => true,
            _ if is_repeated => true,
            _ => {
                state.stop(format!("{signal} ended the work"));
                false
            }
        }
    }

    pub fn stop_if_late(&self) {
        let mut state = self.state();
        let is_late =
            |timeout: &Duration| state.stage != Stage::Waiting && state.started.elapsed() >= *timeout;
        if let Some(timeout) = self.timeout.filter(is_late) {
            state.stop(format!("the timeout of {} s ended the work", timeout.as_secs_f64()));
        }
    }

    pub fn outlive_stops(&self) {
        self.state().outlives_stops = true;
    }

    /// Waits for input. The work after it has a timeout of its own.
    pub fn wait<T>(&self, read: impl FnOnce() -> T) -> Result<T> {
        let mut state = self.state();
        if state.interrupted && !state.outlives_stops {
            return Err(Error::Cancelled);
        }
        (state.stage, state.bar, state.stopped, state.tells_of_lock) = (Stage::Waiting, None, None, true);
        let done = std::mem::take(&mut state.control).phases();
        state.phases.iter_mut().for_each(|phases| phases.extend(&done));
        drop(state);
        let input = read();
        let mut state = self.state();
        (state.stage, state.started, state.interrupted) = (Stage::Working, Instant::now(), false);
        if state.control.is_cancelled() { Err(Error::Cancelled) } else { Ok(input) }
    }

    pub fn offer_nearby(&self, triples: usize) {
        if triples >= LARGE_STORE && std::mem::take(&mut self.state().offers_nearby) {
            self.note(&[format!(
                "all {triples} triples of the store are read; --nearby reads only what the request can touch"
            )]);
        }
    }

    pub fn show_progress(&self) {
        let progress = self.state().control.progress();
        progress.into_iter().for_each(|(_, triples)| self.offer_nearby(triples));
        let awaited = self.state().control.awaited();
        if let Some(file) = awaited.filter(|_| std::mem::take(&mut self.state().tells_of_lock)) {
            self.note(&[format!("waiting for {}, which another program has locked", file.display())]);
        }
        let mut state = self.state();
        let (elapsed, is_busy) =
            (state.started.elapsed(), matches!(state.stage, Stage::Working | Stage::Collecting));
        if is_busy && elapsed >= QUIET_TIME && !self.manner.quiet && io::stderr().is_terminal() {
            let phase = state.control.phases().last().map_or("load", |phase| phase.0);
            state.bar.get_or_insert_with(|| Progress::new(elapsed)).show(phase, progress);
        }
    }

    /// Prints a report as the answer.
    pub fn print(&self, report: &impl Report, format: impl Into<Format>, style: Style) -> Result<()> {
        self.answer(|out| report.write(out, format.into(), style))
    }

    /// Prints the answer, unless the work was stopped before it wrote anything. A reader that has
    /// seen enough and closes the pipe is no failure.
    pub fn answer(&self, print: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
        self.stop_if_late();
        let (mut state, start) = (self.state(), Instant::now());
        let has_written = state.control.has_begun_writing();
        if state.stage == Stage::Working && !has_written && state.control.is_cancelled() {
            return Err(Error::Cancelled);
        }
        (state.stage, state.bar) = (Stage::Answering, None);
        drop(state);
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let printed = print(&mut out).and_then(|()| out.flush());
        self.state().printing += start.elapsed();
        let Err(error) = printed else { return Ok(()) };
        let message = format!("the answer could not be printed: {error}");
        match error.kind() {
            ErrorKind::BrokenPipe => {}
            // A failing exit code would claim that nothing was written.
            _ if has_written => self.warn(&[message]),
            _ => return Err(Error::Input(message)),
        }
        Ok(())
    }

    /// Follows an answer with what made it incomplete, and with the statistics if they are wanted.
    pub fn conclude(&self, workspace: &Workspace, gaps: &[String], style: Style) {
        self.warn_of_further_gaps(workspace, gaps, style);
        self.conclude_with(gaps, || workspace.statistics());
    }

    /// The same once the gaps have been shown.
    pub fn conclude_with(&self, gaps: &[String], statistics: impl FnOnce() -> Statistics) {
        if !gaps.is_empty() {
            self.warn(&["this answer may be incomplete; --strict makes that an error".into()]);
        }
        self.show_statistics(statistics);
    }

    /// Shows them if they are wanted.
    pub fn show_statistics(&self, statistics: impl FnOnce() -> Statistics) {
        if self.state().phases.is_some() {
            self.state().show_phases();
            self.show(|out| statistics().write(out, Format::Text, Style::default()));
        }
    }

    /// Leaves out the gaps of the files, which were shown when those were read, unless that was a summary
    /// and all are wanted now.
    pub fn warn_of_further_gaps(&self, workspace: &Workspace, gaps: &[String], style: Style) {
        let repeats = style.full && !self.manner.full;
        let shown: HashSet<&String> = workspace.gaps().iter().filter(|_| !repeats).collect();
        self.warn_of_gaps(&Vec::from_iter(gaps.iter().filter(|gap| !shown.contains(gap)).cloned()), style);
    }

    pub fn warn_of_gaps(&self, gaps: &[String], style: Style) {
        let lines = summarise_gaps(gaps, style);
        // One at a time, since a long list would be cut short.
        lines.chunks(1).for_each(|line| self.warn(line));
        if lines.len() < gaps.len() && std::mem::take(&mut self.state().offers_full) {
            self.note(&["--full lists each gap".into()]);
        }
    }

    pub fn warn(&self, messages: &[String]) {
        self.list("warning", AnsiColor::Yellow, messages);
    }

    pub fn note(&self, messages: &[String]) {
        if !self.manner.quiet {
            self.list("note", AnsiColor::Cyan, messages);
        }
    }

    fn list(&self, kind: &str, colour: AnsiColor, messages: &[String]) {
        let kind = self.state().paint(colour, kind);
        let rest = (messages.len() > SHOWN_MESSAGES)
            .then(|| format!("and {} more", messages.len() - SHOWN_MESSAGES));
        for message in messages.iter().take(SHOWN_MESSAGES).chain(&rest) {
            self.aside(format!("{kind}: {}\n", printable(message)).as_bytes());
        }
    }

    /// Writes a report to standard error.
    pub fn show(&self, print: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) {
        let mut text = Vec::new();
        if print(&mut text).is_ok() {
            self.aside(&text);
        }
    }

    /// Writes to standard error as it is.
    pub fn aside(&self, text: &[u8]) {
        self.state().say(text);
    }
}
