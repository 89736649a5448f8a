//! Why a request could not be answered.

/// A failure. Each variant stands for one exit code of the command line.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input or usage. The message names the file, line and cause where there are any.
    #[error("{0}")]
    Input(String),
    /// The schema or a protected assertion rules the deletion out.
    #[error("{0}")]
    Impossible(String),
    /// A limit, a timeout or a cancellation ended the work before a verified answer.
    #[error("{0}")]
    Limit(String),
    /// An update was sent to a store, which could not be shown to hold the planned result.
    #[error("{0}")]
    Unconfirmed(String),
}

impl Error {
    /// The same failure, with the place where it arose before its message.
    pub(crate) fn at(mut self, place: &str) -> Self {
        let (Self::Input(message)
        | Self::Impossible(message)
        | Self::Limit(message)
        | Self::Unconfirmed(message)) = &mut self;
        *message = format!("{place}: {message}");
        self
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
