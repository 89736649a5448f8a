//! Cancellation and progress, shared between the work and whoever watches it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// A handle on running work. Clones share their state.
#[derive(Debug, Clone, Default)]
pub(crate) struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    phases: Mutex<Vec<(&'static str, Instant)>>,
}

impl Control {
    /// Makes every `check` fail, or pass again.
    pub fn set_cancelled(&self, cancelled: bool) {
        self.0.cancelled.store(cancelled, Ordering::Relaxed);
    }

    /// One atomic load, so inner loops can afford it.
    pub fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Ordering::Relaxed) {
            return Err(Error::Limit("stopped before a verified answer".into()));
        }
        Ok(())
    }

    /// Ends the running phase and starts the named one.
    pub fn begin(&self, phase: &'static str) {
        self.starts().push((phase, Instant::now()));
    }

    /// Leaves the time of a pause out of the phases.
    pub fn untimed<T>(&self, pause: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), pause());
        let length = start.elapsed();
        self.starts().iter_mut().for_each(|phase| phase.1 += length);
        result
    }

    /// The phases so far with their times. The last is still running.
    pub fn phases(&self) -> Vec<(&'static str, Duration)> {
        let phases = self.starts();
        let ends = phases.iter().skip(1).map(|p| p.1).chain([Instant::now()]);
        let timed = phases.iter().zip(ends);
        timed.map(|(&(name, start), end)| (name, end - start)).collect()
    }

    fn starts(&self) -> MutexGuard<'_, Vec<(&'static str, Instant)>> {
        self.0.phases.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
