//! Cancellation and progress, shared between the work and whoever watches it.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// Cancels the calls that it is passed to, and tells how far they are. Clones share their state, so
/// another thread can hold one. Pass `&Control::default()` where neither is needed.
#[derive(Debug, Clone, Default)]
pub struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    /// When each phase began. One without a name is the time between two calls.
    phases: Vec<(Option<&'static str>, Instant)>,
    /// The control of the running call, which is told of the phases in the place of this one.
    leader: Option<Control>,
    /// The controls that this one leads.
    followers: Vec<Control>,
    /// How many triples of a store the running phase has read, and is to read.
    progress: Option<(usize, usize)>,
    awaited: Option<PathBuf>,
}

/// The phase in which files are replaced or an update is sent.
pub(crate) const WRITE: &str = "write";

impl Control {
    /// Makes the running call, and any later one, end with [`Error::Cancelled`]. The workspace stays usable.
    pub fn cancel(&self) {
        self.set_cancelled(true);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Ordering::Relaxed)
    }

    /// The name of the running phase, such as `load`, `reason` or `plan`. The names are for display.
    pub fn phase(&self) -> Option<&'static str> {
        self.state().phases.last()?.0
    }

    /// The phases so far with their times, in order. A name can recur.
    pub fn phases(&self) -> Vec<(&'static str, Duration)> {
        let phases = &self.state().phases;
        let ends = phases.iter().skip(1).map(|phase| phase.1).chain([Instant::now()]);
        phases.iter().zip(ends).filter_map(|(&(name, start), end)| Some((name?, end - start))).collect()
    }

    /// While a store is read whole: how many of its triples have come, and how many it has.
    pub fn progress(&self) -> Option<(usize, usize)> {
        self.state().progress
    }

    /// While the work waits for another program to release a file: that file.
    pub fn awaited(&self) -> Option<PathBuf> {
        self.state().awaited.clone()
    }

    /// Whether a call has begun to write. If it has not after [`cancel`](Self::cancel), it never will,
    /// so the process can end at once without leaving a temporary file or a half-sent update.
    pub fn has_begun_writing(&self) -> bool {
        self.state().phases.iter().any(|phase| phase.0 == Some(WRITE))
    }

    pub(crate) fn set_cancelled(&self, cancelled: bool) {
        let state = self.state();
        for control in state.followers.iter().chain([self]) {
            control.0.cancelled.store(cancelled, Ordering::Relaxed);
        }
    }

    /// One atomic load, so inner loops can afford it.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Ends the running phase and starts the named one.
    pub(crate) fn begin(&self, phase: &'static str) {
        self.tell(|state| {
            state.phases.push((Some(phase), Instant::now()));
            state.progress = None;
        });
    }

    pub(crate) fn expect(&self, triples: usize) {
        self.tell(|state| state.progress = Some((0, triples)));
    }

    pub(crate) fn advance(&self) {
        self.tell(|state| state.progress.iter_mut().for_each(|(done, _)| *done += 1));
    }

    pub(crate) fn set_awaited(&self, file: Option<PathBuf>) {
        self.tell(|state| state.awaited = file);
    }

    /// Changes the state that the caller sees.
    fn tell(&self, change: impl FnOnce(&mut State)) {
        let leader = self.state().leader.clone();
        change(&mut leader.as_ref().unwrap_or(self).state());
    }

    /// The order of the two steps is what `has_begun_writing` promises.
    pub(crate) fn begin_writing(&self) -> Result<()> {
        self.begin(WRITE);
        self.check()
    }

    /// Lets a control that the layers below hold for good stand for that of one call.
    pub(crate) fn follow<'a>(&'a self, leader: &'a Self) -> Following<'a> {
        self.state().leader = Some(leader.clone());
        let mut state = leader.state();
        state.followers.push(self.clone());
        self.0.cancelled.store(leader.is_cancelled(), Ordering::Relaxed);
        Following { follower: self, leader }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The call ends when this is dropped.
pub(crate) struct Following<'a> {
    follower: &'a Control,
    leader: &'a Control,
}

impl Drop for Following<'_> {
    fn drop(&mut self) {
        let mut state = self.leader.state();
        state.followers.retain(|other| !Arc::ptr_eq(&other.0, &self.follower.0));
        state.phases.push((None, Instant::now()));
        drop(state);
        self.follower.state().leader = None;
        self.follower.set_cancelled(false);
    }
}

/// Does two things, each on a core of its own if there are enough `items` of work to pay for that.
pub(crate) fn side_by_side<A, B: Send>(
    items: usize,
    one: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    if items < 2_000 {
        return (one(), other());
    }
    let mut second = None;
    let first = rayon::in_place_scope(|scope| {
        scope.spawn(|_| second = Some(other()));
        one()
    });
    (first, second.expect("a scope waits for its work"))
}
