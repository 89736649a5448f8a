//! `xsd:duration`: a number of months and a number of seconds, with the same sign.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::number::Number;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Duration {
    pub months: Number,
    pub seconds: Number,
}

/// Removes the listed fields from the front of `text` and sums them by their weights.
fn fields(text: &mut &str, units: &[(char, u32)]) -> Option<BigRational> {
    let mut sum = BigRational::zero();
    for &(unit, weight) in units {
        let (numeral, rest) =
            text.split_at(text.bytes().take_while(|b| matches!(b, b'0'..=b'9' | b'.')).count());
        if let Some(rest) = rest.strip_prefix(unit) {
            let parse = if unit == 'S' { Number::parse_decimal } else { Number::parse_integer };
            sum += parse(numeral)?.big() * BigInt::from(weight);
            *text = rest;
        }
    }
    Some(sum)
}

impl Duration {
    pub const ZERO: Self = Self { months: Number::ZERO, seconds: Number::ZERO };

    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        let months = fields(&mut rest, &[('Y', 12), ('M', 1)])?;
        let mut seconds = fields(&mut rest, &[('D', 86_400)])?;
        if let Some(clock) = rest.strip_prefix('T') {
            rest = clock;
            seconds += fields(&mut rest, &[('H', 3_600), ('M', 60), ('S', 1)])?;
        }
        let signed = |n: BigRational| Number::from(if text.starts_with('-') { -n } else { n });
        let whole = rest.is_empty() && !text.ends_with(['P', 'T']);
        whole.then(|| Self { months: signed(months), seconds: signed(seconds) })
    }

    /// Months vary in length, so durations compare only where both of their parts agree.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let (months, seconds) = (self.months.cmp(&other.months), self.seconds.cmp(&other.seconds));
        (months.then(seconds) == seconds.then(months)).then_some(months.then(seconds))
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}P", if *self < Self::ZERO { "-" } else { "" })?;
        if self.months != Number::ZERO {
            write!(f, "{}M", self.months.big().abs())?;
        }
        if self.seconds != Number::ZERO || self.months == Number::ZERO {
            write!(f, "T{}S", Number::from(self.seconds.big().abs()))?;
        }
        Ok(())
    }
}
