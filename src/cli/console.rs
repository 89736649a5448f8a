//! The standard streams and the stage of the work, shared by the worker and the watchdog.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, StdoutLock, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Status;
use super::options::Manner;
use super::progress::Progress;
use crate::control::Control;
use crate::document::printable;
use crate::error::{Error, Result};
use crate::report::Tone;

/// Quick work shows no progress bar.
const QUIET_TIME: Duration = Duration::from_millis(500);
/// Messages of one kind that are shown before the rest is only counted.
const SHOWN_MESSAGES: usize = 20;

pub(super) type Output = BufWriter<StdoutLock<'static>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Nothing has been written, so the process may end at any moment.
    Working,
    /// As `Working`, but for the user, whose time does not count towards the timeout.
    Waiting,
    /// Files are being written. The worker must tidy up itself.
    Writing,
    /// The answer stands, and only has to be printed.
    Answering,
}

#[derive(Debug)]
pub(super) struct State {
    pub stage: Stage,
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

    pub fn fail(&mut self, error: &Error) -> Status {
        let cause = self.stopped.as_ref().filter(|_| matches!(error, Error::Limit(_)));
        let message = match (&self.place, cause) {
            (None, None) => error.to_string(),
            (None, Some(cause)) => format!("{cause}; nothing was written"),
            (Some(place), None) => format!("{place}: {error}"),
            // An earlier line may have written.
            (Some(place), Some(cause)) => format!("{place}: {cause}"),
        };
        self.say(
            format!("{}: {}\n", Tone::Danger.paint(self.colour, "error"), printable(&message)).as_bytes(),
        );
        error.into()
    }
}

#[derive(Debug)]
pub(super) struct Console {
    pub control: Control,
    pub manner: Manner,
    timeout: Option<Duration>,
    state: Mutex<State>,
}

impl Console {
    pub fn new(timeout: Option<Duration>, manner: Manner) -> Self {
        let state = Mutex::new(State {
            stage: Stage::Working,
            started: Instant::now(),
            stopped: None,
            interrupted: false,
            outlives_stops: false,
            place: None,
            colour: manner.colours(&io::stderr()),
            bar: None,
        });
        Self { control: Control::default(), manner, timeout, state }
    }

    /// The stage cannot change while this is held.
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a Ctrl-C, and says whether the process is to end at once. The stage is locked throughout,
    /// since a stop that reached the shell at its prompt would end it with its work unsaved.
    pub fn interrupt(&self) -> bool {
        let mut state = self.state();
        let is_repeated = state.interrupted;
        // In the shell, an impatient second Ctrl-C must not lose work before the warning.
        state.interrupted |= !state.outlives_stops;
        match (state.stage, state.outlives_stops) {
            (Stage::Waiting, true) => false,
            (Stage::Answering, false) => true,
            _ if is_repeated => true,
            _ => {
                state.stopped.get_or_insert("Ctrl-C ended the work".into());
                self.control.set_cancelled(true);
                false
            }
        }
    }

    pub fn stop_if_late(&self) {
        let mut state = self.state();
        let is_late =
            |timeout: &Duration| state.stage != Stage::Waiting && state.started.elapsed() >= *timeout;
        if let Some(timeout) = self.timeout.filter(is_late) {
            state.stopped.get_or_insert(format!("the timeout of {} s ended the work", timeout.as_secs_f64()));
            self.control.set_cancelled(true);
        }
    }

    pub fn outlive_stops(&self) {
        self.state().outlives_stops = true;
    }

    /// Waits for input. The work after it has a timeout of its own.
    pub fn wait<T>(&self, read: impl FnOnce() -> T) -> Result<T> {
        let mut state = self.state();
        (state.stage, state.bar) = (Stage::Waiting, None);
        if state.outlives_stops || !state.interrupted {
            state.stopped = None;
            self.control.set_cancelled(false);
        }
        drop(state);
        let input = self.control.untimed(read);
        let mut state = self.state();
        (state.stage, state.started, state.interrupted) = (Stage::Working, Instant::now(), false);
        self.control.check().map(|()| input)
    }

    pub fn show_progress(&self) {
        let mut state = self.state();
        let (elapsed, is_busy) =
            (state.started.elapsed(), matches!(state.stage, Stage::Working | Stage::Writing));
        if is_busy && elapsed >= QUIET_TIME && !self.manner.quiet && io::stderr().is_terminal() {
            let phase = self.control.phases().last().map_or("load", |phase| phase.0);
            state.bar.get_or_insert_with(|| Progress::new(elapsed)).show(phase);
        }
    }

    /// Leaves `Stage::Working`, unless the work was stopped first.
    fn advance(&self, stage: Stage) -> Result<()> {
        self.stop_if_late();
        let mut state = self.state();
        if state.stage == Stage::Working {
            self.control.check()?;
        }
        state.stage = stage;
        Ok(())
    }

    pub fn begin_writing(&self) -> Result<()> {
        self.control.begin("write");
        self.advance(Stage::Writing)
    }

    /// Prints the answer. A reader that has seen enough and closes the pipe is no failure.
    pub fn answer(&self, print: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
        let has_written = self.state().stage == Stage::Writing;
        self.control.begin("print");
        self.advance(Stage::Answering)?;
        self.state().bar = None;
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let Some(error) = print(&mut out).and_then(|()| out.flush()).err() else { return Ok(()) };
        let message = format!("the answer could not be printed: {error}");
        match error.kind() {
            ErrorKind::BrokenPipe => {}
            // A failing exit code would claim that nothing was written.
            _ if has_written => self.warn(&[message]),
            _ => return Err(Error::Input(message)),
        }
        Ok(())
    }

    pub fn warn(&self, messages: &[String]) {
        self.list("warning", Tone::Caution, messages);
    }

    pub fn note(&self, messages: &[String]) {
        if !self.manner.quiet {
            self.list("note", Tone::Aside, messages);
        }
    }

    fn list(&self, kind: &str, tone: Tone, messages: &[String]) {
        let kind = tone.paint(self.state().colour, kind);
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
