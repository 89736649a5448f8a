//! Runs a command on a thread of its own, so that a timeout or Ctrl-C ends any phase promptly.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use unassert::Error;

use super::console::{Console, Stage};
use crate::cli::{Result, Status};

const TICK: Duration = Duration::from_millis(50);
/// A command in the shell that ignores a stop for this long can only be ended with the process.
const LINGERING_TICKS: u32 = 20;

enum Event {
    Finished(thread::Result<Result<Status>>),
    Interrupt,
    /// The named signal asks the process to end.
    #[cfg(unix)]
    Terminate(&'static str),
}

pub(in crate::cli) fn supervise(
    console: Console,
    work: impl FnOnce(&Console) -> Result<Status> + Send + 'static,
) -> Status {
    let console = Arc::new(console);
    let (sender, events) = mpsc::channel();
    let (interrupts, own) = (sender.clone(), Arc::clone(&console));
    // Without a handler Ctrl-C still ends the process, and files are still replaced whole or not at all.
    let _ = ctrlc::set_handler(move || drop(interrupts.send(Event::Interrupt)));
    #[cfg(unix)]
    super::signals::on_termination({
        let sender = sender.clone();
        move |signal| drop(sender.send(Event::Terminate(signal)))
    });
    let worker = thread::Builder::new().spawn(move || {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&own)));
        drop(sender.send(Event::Finished(outcome)));
    });
    match worker {
        Ok(_) => watch(&console, &events),
        Err(cause) => console.state().fail(&Error::Limit(format!("no thread could be started: {cause}"))),
    }
}

fn watch(console: &Console, events: &Receiver<Event>) -> Status {
    let (mut ticks_since_stop, mut ticks_collecting) = (0, 0);
    loop {
        match events.recv_timeout(TICK) {
            Ok(Event::Finished(Ok(outcome))) => {
                return outcome.unwrap_or_else(|error| console.state().fail(&error));
            }
            Ok(Event::Finished(Err(_))) | Err(RecvTimeoutError::Disconnected) => {
                return console.state().fail(&Error::Limit("an internal fault ended the work".into()));
            }
            Ok(Event::Interrupt) => {
                if console.interrupt("Ctrl-C") {
                    return Status::Interrupted;
                }
            }
            #[cfg(unix)]
            Ok(Event::Terminate(signal)) => {
                console.state().end_with_next_stop();
                if console.interrupt(signal) {
                    return Status::Interrupted;
                }
            }
            Err(RecvTimeoutError::Timeout) => console.show_progress(),
        }
        let is_lingering = console.control().is_cancelled() && console.state().outlives_stops;
        ticks_since_stop = if is_lingering { ticks_since_stop + 1 } else { 0 };
        if ticks_since_stop == LINGERING_TICKS {
            console.state().interrupted = true;
            console
                .warn(&["the command has not stopped yet; Ctrl-C now ends the shell without saving".into()]);
        }
        let mut state = console.state();
        let is_stopped = state.control.is_cancelled() && !state.control.has_begun_writing();
        ticks_collecting += u32::from(is_stopped && state.stage == Stage::Collecting);
        let may_answer = state.stage == Stage::Answering
            || state.stage == Stage::Collecting && ticks_collecting < LINGERING_TICKS;
        if is_stopped && !may_answer && !state.outlives_stops {
            // The worker needs this lock to answer, so it is held until the process is gone.
            std::process::exit(state.fail(&Error::Cancelled) as i32);
        }
    }
}
