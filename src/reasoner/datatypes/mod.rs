//! The OWL 2 datatype map: values, sets of values, and the SWRL built-ins over them.

mod alphabet;
mod automaton;
mod builtin;
mod datatype;
mod distinct;
mod doubts;
mod duration;
mod intervals;
mod literal;
mod matcher;
mod moment;
mod nfa;
mod number;
mod opaque;
mod pattern;
mod range;
mod set;
mod space;
mod value;
mod words;
mod xml;

pub(crate) use builtin::{Builtin, Failure};
pub(crate) use distinct::pick_distinct;
pub(crate) use doubts::DataSchema;
pub(crate) use matcher::Matcher;
pub(crate) use pattern::{regex_with_flags, xpath_regex};
pub(crate) use set::ValueSet;
pub(crate) use value::Value;

/// Counts saturate here, so it stands for infinity too.
const MANY: u64 = u64::MAX;

fn total(counts: impl IntoIterator<Item = u64>) -> u64 {
    let mut sum = 0u64;
    for count in counts {
        sum = sum.saturating_add(count);
        if sum == MANY {
            break;
        }
    }
    sum
}

#[cfg(test)]
mod tests;
