//! Why a request could not be answered.

/// A failure. Unless it is [`Unconfirmed`](Self::Unconfirmed), nothing has been changed or written.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input or usage. The message names the file, line and cause where there are any.
    #[error("{0}")]
    Input(String),
    /// The schema or a protected assertion rules the deletion out.
    #[error("{0}")]
    Impossible(String),
    /// An insertion contradicts assertions that stay. [`OnConflict::Replace`](crate::OnConflict::Replace) lets it win.
    #[error("{0}")]
    Contradiction(String),
    /// An old conflict bears on the request, and what follows beside it could not be decided.
    #[error("{0}")]
    Undecided(String),
    /// A limit ended the work before a verified answer.
    #[error("{0}")]
    Limit(String),
    /// An update was sent to a store, which could not be shown to hold the planned result.
    #[error("{0}")]
    Unconfirmed(String),
    /// The call's [`Control`](crate::Control) was cancelled.
    #[error("the work was cancelled before a verified answer")]
    Cancelled,
    /// The plan was made for another revision of the knowledge base.
    #[error("the knowledge base has changed since the plan was made; plan again")]
    Stale,
    /// The question has no useful answer, since an inconsistent knowledge base entails everything.
    #[error("{0}")]
    Inconsistent(String),
    /// The answer would have a gap, and [`strict`](crate::LoadOptions::strict) allows none.
    #[error("{0}")]
    Incomplete(String),
    /// The plan is not applied, since it has these gaps and they are not
    /// [accepted](crate::DeleteOptions::accept_gaps).
    #[error("the plan is not applied, since it may be incomplete: {}", first_of(.0))]
    Gaps(Vec<String>),
    /// The file to write is there already, and may not be overwritten.
    #[error("{0}")]
    Exists(String),
    /// The file would lack something, such as named graphs or its comments, and
    /// [`lossy`](crate::workspace::SaveOptions::lossy) does not allow that.
    #[error("{0}")]
    Lossy(String),
    /// The fact stands in a file that is read as schema. Listing that under [`edit`](crate::LoadOptions::edit) helps.
    #[error("{message}")]
    #[non_exhaustive]
    ReadOnly {
        /// What cannot be deleted, and why.
        message: String,
        /// The name of that file.
        file: String,
    },
    /// A store did not answer in time.
    #[error("{0}")]
    Timeout(String),
}

impl Error {
    /// The same failure, with the place where it arose before its message.
    pub(crate) fn at(mut self, place: &str) -> Self {
        match &mut self {
            Self::Input(message)
            | Self::Impossible(message)
            | Self::Contradiction(message)
            | Self::Undecided(message)
            | Self::Limit(message)
            | Self::Unconfirmed(message)
            | Self::Inconsistent(message)
            | Self::Incomplete(message)
            | Self::Exists(message)
            | Self::Lossy(message)
            | Self::ReadOnly { message, .. }
            | Self::Timeout(message) => *message = format!("{place}: {message}"),
            Self::Cancelled | Self::Stale | Self::Gaps(_) => {}
        }
        self
    }
}

/// The first gap, and the number of the others.
pub(crate) fn first_of(gaps: &[String]) -> String {
    match gaps {
        [first, rest @ ..] if !rest.is_empty() => format!("{first} (and {} more)", rest.len()),
        _ => gaps.concat(),
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
