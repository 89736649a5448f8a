//! Why the user's picks or limit cannot be followed. An update counts them across its operations.

use crate::error::Error;

/// Choices and options are given counted from 0, and shown counted from 1.
pub(crate) fn no_choice(choice: usize, choices: usize) -> Error {
    Error::Input(format!("there is no choice {}: the plan has {choices}", choice + 1))
}

pub(crate) fn no_option(choice: usize, option: usize, options: usize) -> Error {
    Error::Input(format!("choice {} has no option {}: it has {options}", choice + 1, option + 1))
}

/// `is_whole` is false while operations remain that may remove more.
pub(crate) fn over_limit(removed: usize, is_whole: bool, most: usize) -> Error {
    let plural = if removed == 1 { "" } else { "s" };
    let extent = if is_whole { "" } else { " up to here" };
    Error::Impossible(format!(
        "the plan removes {removed} assertion{plural}{extent}, and at most {most} may go"
    ))
}
