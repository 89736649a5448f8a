//! Unions of intervals on the line of rational numbers.

use smallvec::SmallVec;

use super::number::Number;

/// The gap just before or just after a number.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cut {
    pub at: Number,
    pub after: bool,
}

impl Cut {
    pub fn before(at: impl Into<Number>) -> Self {
        Self { at: at.into(), after: false }
    }

    pub fn after(at: impl Into<Number>) -> Self {
        Self { at: at.into(), after: true }
    }

    pub fn shifted(&self, by: i64) -> Self {
        Self { at: self.at.plus(by), after: self.after }
    }

    /// The least integer above the cut.
    pub fn next_integer(&self) -> Number {
        if self.at.is_integer() && !self.after { self.at.clone() } else { self.at.floor().plus(1) }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Intervals {
    /// Whether the numbers below the first cut are members.
    starts_inside: bool,
    /// Strictly ascending. Membership flips at each.
    cuts: SmallVec<[Cut; 2]>,
}

impl Intervals {
    pub fn uniform(inside: bool) -> Self {
        Self { starts_inside: inside, cuts: SmallVec::new() }
    }

    /// A missing end is infinite.
    pub fn between(low: Option<Cut>, high: Option<Cut>) -> Self {
        if low.is_some() && high.is_some() && low >= high {
            return Self::uniform(false);
        }
        Self { starts_inside: low.is_none(), cuts: low.into_iter().chain(high).collect() }
    }

    /// `Some(true)` for the whole line and `Some(false)` for none of it.
    pub fn as_uniform(&self) -> Option<bool> {
        self.cuts.is_empty().then_some(self.starts_inside)
    }

    /// Membership after passing this many cuts.
    fn inside_after(&self, passed: usize) -> bool {
        self.starts_inside ^ (passed % 2 == 1)
    }

    pub fn contains(&self, n: &Number) -> bool {
        self.inside_after(self.cuts.partition_point(|cut| (&cut.at, cut.after) <= (n, false)))
    }

    pub fn complement(&self) -> Self {
        Self { starts_inside: !self.starts_inside, cuts: self.cuts.clone() }
    }

    pub fn combine(&self, other: &Self, keep: impl Fn(bool, bool) -> bool) -> Self {
        let mut result = Self::uniform(keep(self.starts_inside, other.starts_inside));
        let (mut i, mut j) = (0, 0);
        while let Some(cut) = self.cuts.get(i).into_iter().chain(other.cuts.get(j)).min() {
            i += usize::from(self.cuts.get(i) == Some(cut));
            j += usize::from(other.cuts.get(j) == Some(cut));
            if keep(self.inside_after(i), other.inside_after(j)) != result.inside_after(result.cuts.len()) {
                result.cuts.push(cut.clone());
            }
        }
        result
    }

    /// The ends of each interval, in order.
    pub fn spans(&self) -> impl Iterator<Item = (Option<&Cut>, Option<&Cut>)> {
        let ends = (usize::from(!self.starts_inside)..=self.cuts.len()).step_by(2);
        ends.map(|i| (i.checked_sub(1).map(|i| &self.cuts[i]), self.cuts.get(i)))
    }
}
