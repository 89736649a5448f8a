//! Sets of data values, closed under intersection, union and complement.

use std::sync::Arc;

use super::alphabet::{CHARACTERS, Symbol, character};
use super::intervals::Intervals;
use super::opaque::Membership;
use super::space::Space;
use super::value::Value;
use super::words::{Operation, TaggedWords, Words};
use super::{MANY, total};

/// A subset of one space.
#[derive(Debug, Clone)]
pub(super) enum Part {
    /// All of it, or none.
    Uniform(bool),
    Ordered(Intervals),
    Words(Arc<Words>),
    Tagged(Arc<TaggedWords>),
}

fn alphabet(space: Space) -> Symbol {
    if matches!(space, Space::Hex | Space::Base64) { 256 } else { CHARACTERS }
}

impl From<Intervals> for Part {
    fn from(intervals: Intervals) -> Self {
        intervals.as_uniform().map_or(Self::Ordered(intervals), Self::Uniform)
    }
}

impl Part {
    fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Uniform(all), _) => *all,
            (Self::Ordered(intervals), _) => value.position().is_some_and(|n| intervals.contains(&n)),
            (Self::Words(words), Value::String(text) | Value::Uri(text)) => words.contains(text),
            (Self::Words(words), Value::Hex(bytes) | Value::Base64(bytes)) => words.contains_bytes(bytes),
            (Self::Tagged(words), Value::Tagged(pair)) => words.contains(&pair.0, &pair.1),
            _ => false,
        }
    }

    fn complement(&self) -> Self {
        match self {
            Self::Uniform(all) => Self::Uniform(!all),
            Self::Ordered(intervals) => Self::Ordered(intervals.complement()),
            Self::Words(words) => Self::Words(Arc::new(words.complement())),
            Self::Tagged(words) => Self::Tagged(Arc::new(words.complement())),
        }
    }

    /// `None` if an automaton grows too large.
    fn combine(&self, other: &Self, operation: Operation) -> Option<Self> {
        match (self, other) {
            (&Self::Uniform(all), rest) | (rest, &Self::Uniform(all)) => {
                Some(if all == (operation == Operation::And) { rest.clone() } else { Self::Uniform(all) })
            }
            (Self::Ordered(a), Self::Ordered(b)) => Some(a.combine(b, |a, b| operation.apply(a, b)).into()),
            (Self::Words(a), Self::Words(b)) => Some(Self::Words(Arc::new(a.combine(b, operation)?))),
            (Self::Tagged(a), Self::Tagged(b)) => Some(Self::Tagged(Arc::new(a.combine(b, operation)?))),
            _ => None,
        }
    }

    /// `None` if counting takes too long.
    fn count(&self, space: Space) -> Option<u64> {
        match self {
            Self::Uniform(all) => Some(space.count(&Intervals::uniform(*all))),
            Self::Ordered(intervals) => Some(space.count(intervals)),
            Self::Words(words) => words.count(alphabet(space)),
            Self::Tagged(words) => words.count(),
        }
    }

    /// Only for a part with a count below `MANY`.
    fn list(&self, space: Space, out: &mut Vec<Value>) {
        match self {
            Self::Uniform(all) => space.list(&Intervals::uniform(*all), out),
            Self::Ordered(intervals) => space.list(intervals, out),
            Self::Words(words) => words.list(alphabet(space), |word| {
                let text = || word.iter().copied().filter_map(character).collect::<String>().into();
                let bytes = || word.iter().map(|&byte| byte as u8).collect();
                out.push(match space {
                    Space::Hex => Value::Hex(bytes()),
                    Space::Base64 => Value::Base64(bytes()),
                    Space::Uri => Value::Uri(text()),
                    _ => Value::String(text()),
                });
            }),
            Self::Tagged(_) => {}
        }
    }
}

/// A set of data values: a part of each space, corrected by finitely many single values.
/// Where a datatype outside the map leaves its members open, these are all that it may have.
#[derive(Debug, Clone)]
pub(crate) struct ValueSet {
    /// Sorted. It never lists `Space::Other`, nor a part that `rest` implies.
    parts: Vec<(Space, Part)>,
    /// Whether the spaces that are not listed are inside.
    rest: bool,
    /// Sorted, and outside the parts.
    added: Vec<Value>,
    /// Sorted, and inside the parts.
    removed: Vec<Value>,
    /// If not, this is a superset of the set that was asked for.
    exact: bool,
    /// The members that it has for certain, if those are fewer.
    certain: Option<Arc<ValueSet>>,
    opaque: Membership,
}

impl ValueSet {
    fn uniform(rest: bool) -> Self {
        let (parts, added, removed) = Default::default();
        Self { parts, rest, added, removed, exact: true, certain: None, opaque: Membership::uniform(rest) }
    }

    /// The whole data domain.
    pub fn all() -> Self {
        Self::uniform(true)
    }

    pub fn single(value: Value) -> Self {
        Self::one_of(vec![value])
    }

    pub fn one_of(mut values: Vec<Value>) -> Self {
        values.sort_unstable();
        values.dedup();
        let opaque = Membership::of_values(&values);
        let is_open = values.iter().any(Value::is_opaque);
        values.retain(|value| !value.is_opaque());
        let known = Self { added: values, ..Self::uniform(false) };
        Self { opaque, ..if is_open { known.or_unknown_members() } else { known } }
    }

    /// A datatype outside the map.
    pub(super) fn opaque(iri: &str) -> Self {
        Self { opaque: Membership::of_datatype(iri), ..Self::uniform(false).or_unknown_members() }
    }

    fn or_unknown_members(self) -> Self {
        Self { certain: Some(Arc::new(self)), ..Self::all() }
    }

    /// The set as the definition of a datatype, whose own literals are in it.
    pub(super) fn named(self, iri: &str) -> Self {
        Self { opaque: self.opaque.with_datatype(iri), ..self }
    }

    fn has_unknown_members(&self) -> bool {
        self.certain.is_some()
    }

    fn certain(&self) -> &Self {
        self.certain.as_deref().unwrap_or(self)
    }

    pub(super) fn from_parts(parts: impl IntoIterator<Item = (Space, Part)>) -> Self {
        let mut parts: Vec<_> =
            parts.into_iter().filter(|part| !matches!(part.1, Part::Uniform(false))).collect();
        parts.sort_unstable_by_key(|part| part.0);
        Self { parts, opaque: Membership::default(), ..Self::uniform(false) }
    }

    fn part(&self, space: Space) -> &Part {
        match self.parts.iter().find(|part| part.0 == space) {
            Some(part) => &part.1,
            None if self.rest => &Part::Uniform(true),
            None => &Part::Uniform(false),
        }
    }

    /// Whether the value is a member for certain.
    pub fn contains(&self, value: &Value) -> bool {
        match value {
            Value::Opaque(literal) => self.opaque.of(literal) == Some(true),
            _ => self.certain().lists(value),
        }
    }

    /// Whether the value may be a member. It differs from `contains` only for datatypes outside the map.
    pub fn admits(&self, value: &Value) -> bool {
        match value {
            Value::Opaque(literal) => self.opaque.of(literal) != Some(false),
            _ => self.lists(value) || self.leaves_open(value),
        }
    }

    /// OWL 2 does not say how `xsd:date` and its like relate to other datatypes, so a date where a
    /// `dateTime` or a string is wanted, or the reverse, is not known to be wrong.
    fn leaves_open(&self, value: &Value) -> bool {
        let space = value.space();
        !self.rest
            && self.spaces().all(|own| own.kind() != space.kind())
            && self.spaces().any(|own| own.is_extension() || space.is_extension())
    }

    fn spaces(&self) -> impl Iterator<Item = Space> {
        self.parts.iter().map(|part| part.0).chain(self.added.iter().map(Value::space))
    }

    /// Whether a datatype outside OWL 2's own map has a part in it.
    pub fn is_outside_map(&self) -> bool {
        self.has_unknown_members() || self.spaces().any(Space::is_extension)
    }

    fn lists(&self, value: &Value) -> bool {
        if self.part(value.space()).contains(value) {
            self.removed.binary_search(value).is_err()
        } else {
            self.added.binary_search(value).is_ok()
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        self.on_both_bounds(other, Operation::And, Self::intersect)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.on_both_bounds(other, Operation::Or, |a, b| a.combine(b, Operation::Or))
    }

    /// Applies a function of the listed members to the possible ones, and to the certain ones.
    fn on_both_bounds(&self, other: &Self, operation: Operation, apply: fn(&Self, &Self) -> Self) -> Self {
        let is_open = self.has_unknown_members() || other.has_unknown_members();
        let certain = is_open.then(|| Arc::new(apply(self.certain(), other.certain())));
        Self { certain, opaque: self.opaque.combine(&other.opaque, operation), ..apply(self, other) }
    }

    fn intersect(&self, other: &Self) -> Self {
        let enumerations =
            [(self, other), (other, self)].into_iter().filter(|(a, _)| !a.rest && a.parts.is_empty());
        let Some((few, filter)) = enumerations.min_by_key(|(a, _)| a.added.len()) else {
            return self.combine(other, Operation::And);
        };
        let added = few.added.iter().filter(|value| filter.lists(value)).cloned().collect();
        Self { added, exact: self.exact && other.exact, ..Self::uniform(false) }
    }

    fn combine(&self, other: &Self, operation: Operation) -> Self {
        let mut result = Self::uniform(operation.apply(self.rest, other.rest));
        result.exact = self.exact && other.exact;
        let only_theirs =
            other.parts.iter().filter(|theirs| self.parts.iter().all(|ours| ours.0 != theirs.0));
        for &(space, _) in self.parts.iter().chain(only_theirs) {
            let part = self.part(space).combine(other.part(space), operation).unwrap_or_else(|| {
                result.exact = false;
                if operation == Operation::And { self.part(space).clone() } else { Part::Uniform(true) }
            });
            if !matches!(part, Part::Uniform(all) if all == result.rest) {
                result.parts.push((space, part));
            }
        }
        result.parts.sort_unstable_by_key(|part| part.0);
        for value in [&self.added, &self.removed, &other.added, &other.removed].into_iter().flatten() {
            let wanted = operation.apply(self.lists(value), other.lists(value));
            if wanted != result.part(value.space()).contains(value) {
                if wanted { &mut result.added } else { &mut result.removed }.push(value.clone());
            }
        }
        for values in [&mut result.added, &mut result.removed] {
            values.sort();
            values.dedup();
        }
        result
    }

    /// The rest of the whole data domain.
    pub fn complement(&self) -> Self {
        let certain = self.has_unknown_members().then(|| Arc::new(self.inverted()));
        Self { certain, opaque: self.opaque.complement(), ..self.certain().inverted() }
    }

    fn inverted(&self) -> Self {
        if !self.exact {
            // The complement of a superset would err toward too few members.
            return Self { exact: false, ..Self::all() };
        }
        Self {
            parts: self.parts.iter().map(|(space, part)| (*space, part.complement())).collect(),
            added: self.removed.clone(),
            removed: self.added.clone(),
            ..Self::uniform(!self.rest)
        }
    }

    /// False if an automaton was too large to build or count. The set then seems to have more
    /// members than it has.
    pub fn is_exact(&self) -> bool {
        let counted =
            |(space, part): &(Space, Part)| matches!(part, Part::Ordered(_)) || part.count(*space).is_some();
        self.exact && self.certain().exact && self.parts.iter().all(counted)
    }

    /// The number of members, without listing them. It saturates at `u64::MAX`.
    pub fn count(&self) -> u64 {
        if self.rest {
            return MANY;
        }
        match total(self.parts.iter().map(|(space, part)| part.count(*space).unwrap_or(MANY))) {
            MANY => MANY,
            count => total([count.saturating_sub(self.removed.len() as u64), self.added.len() as u64]),
        }
    }

    /// All members, if there are at most `limit`.
    pub fn values_up_to(&self, limit: usize) -> Option<Vec<Value>> {
        let count = self.count();
        if count == MANY || count > limit as u64 {
            return None;
        }
        let mut values = self.added.clone();
        self.parts.iter().for_each(|(space, part)| part.list(*space, &mut values));
        values.retain(|value| self.removed.binary_search(value).is_err());
        Some(values)
    }
}
