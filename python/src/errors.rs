//! The library's errors as the exceptions of `unassert._errors`.

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use unassert::Error;

pub fn exception<'py>(py: Python<'py>, class: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made = py.import("unassert._errors").and_then(|errors| errors.call_method1(class, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// The message names the keyword that helps, as the command line names the option.
pub fn raised(py: Python<'_>, error: &Error) -> PyErr {
    let (class, advice) = match error {
        Error::Input(_) => ("InputError", ""),
        Error::Impossible(_) => ("ImpossibleError", ""),
        Error::ReadOnly { message, file, .. } => {
            let message = format!("{message}; name that file under edit= to let a plan change it");
            return exception(py, "ReadOnlyError", (message, file));
        }
        Error::Contradiction(_) => {
            ("ImpossibleError", "; on_conflict=\"replace\" removes old facts to make room")
        }
        Error::Undecided(_) => {
            ("ImpossibleError", "; check() lists the conflicts, and repair=True removes them")
        }
        Error::Inconsistent(_) => ("InconsistentError", "; check() shows why"),
        Error::Incomplete(_) => ("IncompleteError", "; strict=True allows no incomplete answer"),
        Error::Gaps(_) => ("IncompleteError", "; accept_gaps=True applies it all the same"),
        Error::Limit(_) => ("LimitError", ""),
        Error::Cancelled => return exception(py, "TimedOutError", ("the timeout ended the work",)),
        Error::Timeout(_) => ("TimedOutError", "; store_timeout= waits longer"),
        Error::Stale => ("StaleError", ""),
        Error::Exists(_) => ("ExistsError", "; overwrite=True replaces it"),
        Error::Lossy(_) => ("InputError", "; lossy=True writes it all the same"),
        Error::Unconfirmed(_) => ("UnconfirmedError", ""),
        _ => ("Error", ""),
    };
    exception(py, class, (format!("{error}{advice}"),))
}
