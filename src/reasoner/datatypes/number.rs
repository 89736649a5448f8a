//! Exact rational numbers that need no allocation while they are small.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Reducing a fraction takes quadratic time, so longer numerals are refused.
const MAX_NUMERAL: usize = 20_000;

/// Always in lowest terms, and `Small` whenever it fits, so the derived equality is right.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Number {
    Small(i64, u32),
    Big(Arc<BigRational>),
}

impl From<i64> for Number {
    fn from(n: i64) -> Self {
        Self::Small(n, 1)
    }
}

impl From<BigRational> for Number {
    fn from(n: BigRational) -> Self {
        match (n.numer().to_i64(), n.denom().to_u32()) {
            (Some(numerator), Some(denominator)) => Self::Small(numerator, denominator),
            _ => Self::Big(Arc::new(n)),
        }
    }
}

impl From<BigInt> for Number {
    fn from(n: BigInt) -> Self {
        BigRational::from_integer(n).into()
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (&Self::Small(a, b), &Self::Small(c, d)) = (self, other) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        // `Ratio::cmp` recurses on the continued fraction, which can be very long.
        let (a, b) = (self.big(), other.big());
        (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) fn all_digits(text: &str) -> bool {
    text.bytes().all(|b| b.is_ascii_digit())
}

impl Number {
    pub const ZERO: Self = Self::Small(0, 1);

    pub fn parse_integer(text: &str) -> Option<Self> {
        match text.parse::<i64>() {
            Ok(n) => Some(n.into()),
            Err(_) if text.contains('.') => None,
            Err(_) => Self::parse_decimal(text),
        }
    }

    pub fn parse_decimal(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let length = whole.len() + fraction.len();
        if length == 0 || length > MAX_NUMERAL || !all_digits(whole) || !all_digits(fraction) {
            return None;
        }
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let digits = whole.bytes().chain(fraction.bytes()).map(|b| b - b'0');
        if length <= 18 && fraction.len() <= 9 {
            let numerator = digits.fold(0, |n, digit| n * 10 + i64::from(digit));
            let denominator = 10i64.pow(fraction.len() as u32);
            let common = numerator.gcd(&denominator);
            return Some(Self::Small(sign * numerator / common, (denominator / common) as u32));
        }
        let numerator = BigInt::from_radix_be(num_bigint::Sign::Plus, &digits.collect::<Vec<_>>(), 10)?;
        Some(BigRational::new(numerator * sign, BigInt::from(10).pow(fraction.len() as u32)).into())
    }

    /// The lexical form of `owl:rational`.
    pub fn parse_fraction(text: &str) -> Option<Self> {
        let (numerator, denominator) = text.split_once('/')?;
        let (numerator, divisor) = (Self::parse_integer(numerator)?, Self::parse_integer(denominator)?);
        (all_digits(denominator) && divisor != Self::ZERO).then(|| (numerator.big() / divisor.big()).into())
    }

    pub fn big(&self) -> BigRational {
        match self {
            &Self::Small(numerator, denominator) => {
                BigRational::new_raw(numerator.into(), denominator.into())
            }
            Self::Big(n) => (**n).clone(),
        }
    }

    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Small(n, 1) => Some(n),
            _ => None,
        }
    }

    pub fn to_f64(&self) -> f64 {
        match *self {
            Self::Small(n, d) if n.unsigned_abs() < 1 << 53 => n as f64 / f64::from(d),
            _ => self.big().to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The size of numerator and denominator together.
    pub fn bits(&self) -> u64 {
        match self {
            Self::Small(n, d) => u64::from(96 - n.unsigned_abs().leading_zeros() - d.leading_zeros()),
            Self::Big(n) => n.numer().bits() + n.denom().bits(),
        }
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Self::Small(_, denominator) => *denominator == 1,
            Self::Big(n) => n.is_integer(),
        }
    }

    /// How many digits follow the decimal point, unless they never end.
    pub fn decimal_places(&self) -> Option<u32> {
        match self {
            Self::Small(_, denominator) => {
                let twos = denominator.trailing_zeros();
                let odd = denominator >> twos;
                (5u32.pow(odd.ilog(5)) == odd).then(|| twos.max(odd.ilog(5)))
            }
            Self::Big(n) => {
                let twos = n.denom().trailing_zeros().unwrap_or(0);
                let (mut odd, mut fives) = (n.denom() >> twos, 0);
                while (&odd % 5u32).is_zero() {
                    odd /= 5u32;
                    fives += 1;
                }
                odd.is_one().then_some(fives.max(twos as u32))
            }
        }
    }

    pub fn floor(&self) -> Self {
        match self {
            &Self::Small(numerator, denominator) => numerator.div_euclid(denominator.into()).into(),
            Self::Big(n) => n.floor().into(),
        }
    }

    pub fn plus(&self, n: i64) -> Self {
        if let Self::Small(numerator, denominator) = *self
            && let Some(sum) = n.checked_mul(denominator.into()).and_then(|n| n.checked_add(numerator))
        {
            return Self::Small(sum, denominator);
        }
        let big = self.big();
        BigRational::new_raw(big.numer() + big.denom() * n, big.denom().clone()).into()
    }
}

/// The shortest numeral, or `n/d` where there is none.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.big();
        let Some(places @ 1..) = self.decimal_places() else { return write!(f, "{n}") };
        let digits = (n.numer().abs() * BigInt::from(10).pow(places) / n.denom()).to_string();
        let digits = "0".repeat((places as usize + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places as usize);
        write!(f, "{}{whole}.{fraction}", if n.is_negative() { "-" } else { "" })
    }
}
