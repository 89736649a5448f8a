//! The SWRL built-ins for comparison, arithmetic, booleans and strings.

mod math;
mod text;

use std::cmp::Ordering;

use super::Value;
use math::Math;
use text::{TextFunction, TextTest};

/// The most bits in a computed number's numerator and denominator together.
const MAX_NUMBER_BITS: u64 = 4_096;
/// The most bytes in a computed string.
const MAX_STRING_BYTES: usize = 65_536;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error(
    "a rule computes a number of more than {MAX_NUMBER_BITS} bits or a string of more than {MAX_STRING_BYTES} bytes"
)]
pub(crate) struct TooLarge;

/// How large a result may be.
#[derive(Clone, Copy)]
struct Room {
    bits: u64,
    bytes: usize,
}

impl Room {
    const USUAL: Self = Self { bits: MAX_NUMBER_BITS, bytes: MAX_STRING_BYTES };

    /// Enough to compute a value that equals this one.
    fn holding(value: &Value) -> Self {
        match value {
            Value::Number(n) => Self { bits: n.bits().max(MAX_NUMBER_BITS), ..Self::USUAL },
            Value::String(text) | Value::Uri(text) => {
                Self { bytes: text.len().max(MAX_STRING_BYTES), ..Self::USUAL }
            }
            _ => Self::USUAL,
        }
    }

    fn admit(self, value: Value) -> Result<Value, TooLarge> {
        match &value {
            Value::Number(n) if n.bits() > self.bits => Err(TooLarge),
            Value::String(text) if text.len() > self.bytes => Err(TooLarge),
            _ => Ok(value),
        }
    }
}

/// `None` is a type error.
type Outcome = Option<Result<Value, TooLarge>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Builtin(Kind);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Equal,
    NotEqual,
    Strictly(Ordering),
    EqualOr(Ordering),
    BooleanNot,
    Math(Math),
    Test(TextTest),
    Text(TextFunction),
    Tokenize,
}

impl Builtin {
    pub fn from_iri(iri: &str) -> Option<Self> {
        Some(Self(match iri.strip_prefix("http://www.w3.org/2003/11/swrlb#")? {
            "equal" => Kind::Equal,
            "notEqual" => Kind::NotEqual,
            "lessThan" => Kind::Strictly(Ordering::Less),
            "lessThanOrEqual" => Kind::EqualOr(Ordering::Less),
            "greaterThan" => Kind::Strictly(Ordering::Greater),
            "greaterThanOrEqual" => Kind::EqualOr(Ordering::Greater),
            "booleanNot" => Kind::BooleanNot,
            "tokenize" => Kind::Tokenize,
            name => Math::named(name)
                .map(Kind::Math)
                .or_else(|| TextTest::named(name).map(Kind::Test))
                .or_else(|| TextFunction::named(name).map(Kind::Text))?,
        }))
    }

    /// Whether the first argument can be computed from the others.
    pub fn computes_first(self) -> bool {
        !matches!(self.0, Kind::NotEqual | Kind::Strictly(_) | Kind::EqualOr(_) | Kind::Test(_))
    }

    /// False on a type error or a wrong number of arguments.
    pub fn holds(self, arguments: &[&Value]) -> bool {
        match (self.0, arguments) {
            (Kind::NotEqual, [a, b]) => !equal(a, b),
            (Kind::Strictly(wanted), [a, b]) => compare(a, b) == Some(wanted),
            (Kind::EqualOr(wanted), [a, b]) => compare(a, b).is_some_and(|order| order != wanted.reverse()),
            (Kind::Test(test), _) => test.holds(arguments).unwrap_or(false),
            (_, [first, rest @ ..]) => self
                .compute_within(rest, Room::holding(first))
                .is_ok_and(|found| found.iter().any(|v| equal(first, v))),
            (_, []) => false,
        }
    }

    /// The values for the first argument, given the others. There are none on a type error.
    pub fn compute(self, rest: &[&Value]) -> Result<Vec<Value>, TooLarge> {
        self.compute_within(rest, Room::USUAL)
    }

    fn compute_within(self, rest: &[&Value], room: Room) -> Result<Vec<Value>, TooLarge> {
        let outcome = match (self.0, rest) {
            (Kind::Equal, &[value]) => return Ok(vec![value.clone()]),
            (Kind::BooleanNot, [Value::Boolean(truth)]) => Some(Ok(Value::Boolean(!truth))),
            (Kind::Math(math), _) => math.compute(rest, room.bits),
            (Kind::Text(function), _) => function.compute(rest, room.bytes),
            (Kind::Tokenize, _) => return Ok(text::tokenize(rest).unwrap_or_default()),
            _ => None,
        };
        outcome.into_iter().map(|value| room.admit(value?)).collect()
    }
}

/// Unlike identity, this holds between 1 and 1.0e0, and never for NaN.
fn equal(a: &Value, b: &Value) -> bool {
    compare(a, b).map_or_else(|| a == b && !matches!(a, Value::Floating(..)), Ordering::is_eq)
}

fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Boolean(a), Value::Boolean(b)) => Some(a.cmp(b)),
        (Value::String(a) | Value::Uri(a), Value::String(b) | Value::Uri(b)) => Some(a.cmp(b)),
        (Value::Tagged(a), Value::Tagged(b)) => (a.1 == b.1).then(|| a.0.cmp(&b.0)),
        (Value::Moment(a), Value::Moment(b)) => a.compare(b),
        (Value::Duration(a), Value::Duration(b)) => a.compare(b),
        _ => math::compare(a, b),
    }
}

#[cfg(test)]
mod tests;
