//! The method of the paper's case study (Sect. 4), and the search for forgotten dependencies.

mod answers;
mod cell;
mod file;
mod questionnaire;
pub(crate) mod replay;
mod run;
pub(crate) mod statistics;
mod suggest;
mod types;
mod wording;

use std::fs;
use std::path::Path;

pub(crate) use self::cell::escape_formulas;
pub use self::questionnaire::Sampling;
pub(crate) use self::run::{NamedPair, Replayed};
pub use self::run::{Questionnaire, Replay, ReplayOptions, replay};
pub use self::suggest::{OwnershipSuggestion, Suggestion, Suggestions};
use crate::document::decode_text;
use crate::error::{Error, Result};

/// A file's text, with every line ending in a line feed.
fn read_text(path: &Path, encoding: Option<&str>) -> Result<String> {
    let name = path.display().to_string();
    let bytes = fs::read(path).map_err(|error| Error::Input(format!("{name}: {error}")))?;
    Ok(decode_text(&name, bytes, encoding)?.replace("\r\n", "\n").replace('\r', "\n"))
}
