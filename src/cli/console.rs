//! The standard streams and the stage of the work, shared by the worker and the watchdog.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, StdoutLock, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use crate::control::Control;
use crate::document::printable;
use crate::error::{Error, Result};

/// Quick work shows no progress bar.
const QUIET_TIME: Duration = Duration::from_millis(500);
/// Messages of one kind that are shown before the rest is only counted.
const SHOWN_MESSAGES: usize = 20;

pub(super) type Output = BufWriter<StdoutLock<'static>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Nothing has been written, so the process may end at any moment.
    Working,
    /// Files are being written. The worker must tidy up itself.
    Writing,
    /// The answer stands, and only has to be printed.
    Answering,
}

#[derive(Debug)]
pub(super) struct State {
    pub stage: Stage,
    /// Why the work was stopped.
    stopped: Option<String>,
    bar: Option<ProgressBar>,
}

impl State {
    fn clear_bar(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    /// A closed standard error is no reason to fail.
    fn say(&mut self, text: &[u8]) {
        self.clear_bar();
        let _ = io::stderr().write_all(text);
    }

    pub fn fail(&mut self, error: &Error) -> Status {
        let message = match (error, &self.stopped) {
            (Error::Limit(_), Some(cause)) => format!("{cause}; nothing was written"),
            _ => error.to_string(),
        };
        self.say(format!("error: {}\n", printable(&message)).as_bytes());
        error.into()
    }
}

#[derive(Debug)]
pub(super) struct Console {
    pub control: Control,
    started: Instant,
    timeout: Option<Duration>,
    state: Mutex<State>,
}

impl Console {
    pub fn new(timeout: Option<Duration>) -> Self {
        let state = Mutex::new(State { stage: Stage::Working, stopped: None, bar: None });
        Self { control: Control::default(), started: Instant::now(), timeout, state }
    }

    /// The stage cannot change while this is held.
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks the work to end.
    pub fn stop(&self, cause: String) {
        self.state().stopped.get_or_insert(cause);
        self.control.set_cancelled(true);
    }

    pub fn stop_if_late(&self) {
        if let Some(timeout) = self.timeout.filter(|&timeout| self.started.elapsed() >= timeout) {
            self.stop(format!("the timeout of {} s ended the work", timeout.as_secs_f64()));
        }
    }

    pub fn show_progress(&self) {
        let (mut state, elapsed) = (self.state(), self.started.elapsed());
        if state.stage == Stage::Answering || elapsed < QUIET_TIME || !io::stderr().is_terminal() {
            return;
        }
        let bar = state.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>3}  {wide_msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
            ProgressBar::new_spinner().with_style(style).with_elapsed(elapsed)
        });
        let phases = self.control.phases();
        let mut names: Vec<_> = phases.iter().rev().take(6).rev().map(|phase| phase.0).collect();
        names.dedup();
        bar.set_message(names.join(" > "));
        bar.tick();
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
        self.state().clear_bar();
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
        self.list("warning", messages);
    }

    pub fn note(&self, messages: &[String]) {
        self.list("note", messages);
    }

    fn list(&self, kind: &str, messages: &[String]) {
        let rest = (messages.len() > SHOWN_MESSAGES)
            .then(|| format!("and {} more", messages.len() - SHOWN_MESSAGES));
        for message in messages.iter().take(SHOWN_MESSAGES).chain(&rest) {
            self.aside(format!("{kind}: {}\n", printable(message)).as_bytes());
        }
    }

    /// Writes to standard error as it is.
    pub fn aside(&self, text: &[u8]) {
        self.state().say(text);
    }
}
