//! Stopping the evaluator where it stands.
//!
//! An error cannot: the evaluator passes one on as a row, or drops it, and its joins, sorts and
//! aggregates run to their end. Its cancellation token only makes such errors. But it cannot build
//! or test a row without cloning our values, so each value has a wire whose cloning unwinds.

use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::control::Control;
use crate::error::{Error, Result};

/// All wires are equal, so that they have no part in a value's identity.
pub(super) struct Tripwire<'a>(&'a Control);

/// Runs work that changes nothing, until a wire trips. A panic of the evaluator is an error too,
/// which a shell with unsaved deletions survives.
pub(super) fn guarded<T>(control: &Control, work: impl FnOnce(Tripwire<'_>) -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(|| work(Tripwire(control)))).unwrap_or_else(|cause| {
        Err(cause
            .downcast()
            .map_or_else(|_| Error::Limit("the SPARQL evaluator failed".into()), |stop| *stop))
    })
}

impl Tripwire<'_> {
    pub fn touch(&self) {
        if let Err(stop) = self.0.check() {
            // Unlike a panic, this prints nothing.
            resume_unwind(Box::new(stop));
        }
    }
}

impl Clone for Tripwire<'_> {
    fn clone(&self) -> Self {
        self.touch();
        Self(self.0)
    }
}

impl PartialEq for Tripwire<'_> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Tripwire<'_> {}

impl Hash for Tripwire<'_> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
