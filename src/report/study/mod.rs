//! A replayed study, its questionnaire, and suggested dependencies.

pub(crate) mod questionnaire;
pub(crate) mod replay;
pub(crate) mod suggestions;
