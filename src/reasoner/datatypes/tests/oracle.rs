//! Random data ranges against the direct reading of their definitions.

use proptest::prelude::*;

use super::*;

#[derive(Debug, Clone)]
enum Range {
    /// A numeric datatype, a bound facet, and the bound in halves.
    Bound(&'static str, &'static str, i32),
    Length(&'static str, &'static str, usize),
    Pattern(&'static str),
    OneOf(Vec<Sample>),
    And(Vec<Range>),
    Or(Vec<Range>),
    Not(Box<Range>),
}

#[derive(Debug, Clone, PartialEq)]
enum Sample {
    Sixths(i32),
    Double(i32),
    /// A text, and whether it has a language tag.
    Text(String, bool),
    Boolean(bool),
}

impl Sample {
    fn source(&self) -> String {
        match self {
            Self::Sixths(n) => format!("{n}/6^rational"),
            Self::Double(n) => format!("{n}^double"),
            Self::Text(text, tagged) => format!("{text}{}", if *tagged { "@en" } else { "" }),
            Self::Boolean(truth) => format!("{truth}^boolean"),
        }
    }
}

/// Holds every member of `window`, and a sample of what lies outside it.
fn pool() -> Vec<Sample> {
    let texts = ["", "a", "b", "aa", "ab", "ba", "bb", "aab", "abab", "c"];
    let texts =
        texts.iter().flat_map(|text| [false, true].map(|tagged| Sample::Text(text.to_string(), tagged)));
    let numbers = (-20..=20).map(Sample::Sixths).chain((-3..=3).map(Sample::Double));
    numbers.chain(texts).chain([false, true].map(Sample::Boolean)).collect()
}

fn window() -> ValueSet {
    between("integer", "-3", "3").or(&set("string", &[("pattern", "[ab]{0,2}")])).or(&set("boolean", &[]))
}

impl Range {
    fn holds(&self, sample: &Sample) -> bool {
        match (self, sample) {
            (&Self::Bound(datatype, facet, halves), _) => {
                let sixths = match (datatype, sample) {
                    ("double", Sample::Double(n)) => n * 6,
                    ("integer", &Sample::Sixths(n)) if n % 6 == 0 => n,
                    ("decimal", &Sample::Sixths(n)) if n % 3 == 0 => n,
                    ("real", &Sample::Sixths(n)) => n,
                    _ => return false,
                };
                if sixths == halves * 3 {
                    facet.ends_with("Inclusive")
                } else {
                    (sixths > halves * 3) == facet.starts_with("min")
                }
            }
            (&Self::Length(datatype, facet, n), Sample::Text(text, tagged)) => {
                let fits = text.len() == n || facet == if text.len() > n { "minLength" } else { "maxLength" };
                fits && (!tagged || datatype == "PlainLiteral")
            }
            (Self::Pattern(pattern), Sample::Text(text, false)) => match *pattern {
                "a*" => text.chars().all(|c| c == 'a'),
                "[a-c]*b" => text.ends_with('b'),
                _ => text.replace("ab", "").is_empty() || text == "b",
            },
            (Self::OneOf(members), _) => members.contains(sample),
            (Self::And(parts), _) => parts.iter().all(|part| part.holds(sample)),
            (Self::Or(parts), _) => parts.iter().any(|part| part.holds(sample)),
            (Self::Not(part), _) => !part.holds(sample),
            _ => false,
        }
    }

    fn intern(&self, symbols: &mut Symbols) -> RangeId {
        let range = match self {
            Self::Bound(datatype, facet, halves) => {
                let kind = if *datatype == "double" { "double" } else { "decimal" };
                return restriction(
                    symbols,
                    datatype,
                    &[(facet, &format!("{}^{kind}", f64::from(*halves) / 2.0))],
                );
            }
            Self::Length(datatype, facet, n) => {
                return restriction(symbols, datatype, &[(facet, &format!("{n}^integer"))]);
            }
            Self::Pattern(pattern) => return restriction(symbols, "string", &[("pattern", pattern)]),
            Self::OneOf(members) => DataRange::OneOf(
                members.iter().map(|member| literal(&mut symbols.terms, &member.source())).collect(),
            ),
            Self::And(parts) => DataRange::And(parts.iter().map(|part| part.intern(symbols)).collect()),
            Self::Or(parts) => DataRange::Or(parts.iter().map(|part| part.intern(symbols)).collect()),
            Self::Not(part) => DataRange::Not(part.intern(symbols)),
        };
        symbols.intern_range(range)
    }
}

fn ranges() -> impl Strategy<Value = Range> {
    use prop::sample::{select, subsequence};
    let bounds = select(&["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"]);
    let lengths = select(&["length", "minLength", "maxLength"]);
    let leaf = prop_oneof![
        (select(&["integer", "decimal", "real", "double"]), bounds, -5..5)
            .prop_map(|(d, f, n)| Range::Bound(d, f, n)),
        (select(&["string", "PlainLiteral"]), lengths, 0..4usize)
            .prop_map(|(d, f, n)| Range::Length(d, f, n)),
        select(&["a*", "[a-c]*b", "(ab)*|b"]).prop_map(Range::Pattern),
        subsequence(pool(), 0..20).prop_map(Range::OneOf),
    ];
    leaf.prop_recursive(5, 24, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 2..4).prop_map(Range::And),
            prop::collection::vec(inner.clone(), 2..4).prop_map(Range::Or),
            inner.prop_map(|part| Range::Not(Box::new(part))),
        ]
    })
}

#[test]
fn sets_have_the_members_that_their_definitions_give() {
    let pool: Vec<_> = pool().into_iter().map(|sample| (value(&sample.source()), sample)).collect();
    let window = window();
    proptest!(seeded(600), |(range in ranges())| {
        let mut symbols = Symbols::default();
        let id = range.intern(&mut symbols);
        let set = ValueSet::of(&symbols, id, &FxHashMap::default()).unwrap();
        let mut expected = Vec::new();
        for (value, sample) in &pool {
            prop_assert_eq!(set.contains(value), range.holds(sample), "{:?}", sample);
            expected.extend((range.holds(sample) && window.contains(value)).then(|| value.clone()));
        }
        let mut listed = set.and(&window).values_up_to(expected.len()).unwrap();
        listed.sort();
        expected.sort();
        prop_assert_eq!(listed, expected);
        prop_assert_eq!(set.and(&set.complement()).count(), 0);
        prop_assert_eq!(set.or(&set.complement()).complement().count(), 0);
    });
}
