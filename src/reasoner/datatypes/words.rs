//! Sets of strings and of tagged strings. Lengths stay out of the automata, so they can be large.

use std::ops::Range;
use std::sync::OnceLock;

use super::alphabet::{CHARACTERS, Symbol};
use super::automaton::Language;
use super::{MANY, total};

/// The most groups of language tags that one set tells apart.
const MAX_TAG_GROUPS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    And,
    Or,
}

impl Operation {
    pub fn apply(self, a: bool, b: bool) -> bool {
        match self {
            Self::And => a && b,
            Self::Or => a || b,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Words {
    /// The language that holds from each length up to the next. The first length is 0.
    steps: Vec<(u64, Language)>,
    /// A set lies in one space, so it is only ever counted over one alphabet.
    count: OnceLock<Option<u64>>,
}

impl Words {
    fn new(mut steps: Vec<(u64, Language)>) -> Self {
        steps.dedup_by(|a, b| a.1.same(&b.1));
        Self { steps, count: OnceLock::new() }
    }

    pub fn matching(language: Language) -> Self {
        Self::new(vec![(0, language)])
    }

    /// An end of `MANY` is no bound.
    pub fn of_length(lengths: Range<u64>) -> Self {
        let mut starts = vec![0, lengths.start, lengths.end];
        starts.retain(|&start| start < MANY);
        Self::new(
            starts.into_iter().map(|start| (start, Language::Uniform(lengths.contains(&start)))).collect(),
        )
    }

    fn at(&self, length: u64) -> &Language {
        &self.steps[self.steps.partition_point(|step| step.0 <= length) - 1].1
    }

    fn pieces(&self) -> impl Iterator<Item = (Range<u64>, &Language)> {
        let ends = self.steps.iter().skip(1).map(|step| step.0).chain([MANY]);
        self.steps.iter().zip(ends).map(|(step, end)| (step.0..end, &step.1))
    }

    pub fn contains(&self, text: &str) -> bool {
        self.at(text.chars().count() as u64).accepts(text)
    }

    /// Binary values have no patterns, so their length decides.
    pub fn contains_bytes(&self, bytes: &[u8]) -> bool {
        !self.at(bytes.len() as u64).is_empty()
    }

    pub fn complement(&self) -> Self {
        Self::new(self.steps.iter().map(|(start, language)| (*start, language.complement())).collect())
    }

    /// `None` if an automaton grows too large.
    pub fn combine(&self, other: &Self, operation: Operation) -> Option<Self> {
        let mut starts: Vec<u64> = self.steps.iter().chain(&other.steps).map(|step| step.0).collect();
        starts.sort_unstable();
        starts.dedup();
        let step = |start| match operation {
            Operation::And => Some((start, self.at(start).and(other.at(start))?)),
            Operation::Or => Some((start, self.at(start).or(other.at(start))?)),
        };
        starts.into_iter().map(step).collect::<Option<_>>().map(Self::new)
    }

    /// `None` if counting takes too long.
    pub fn count(&self, alphabet: Symbol) -> Option<u64> {
        *self.count.get_or_init(|| {
            self.pieces().try_fold(0, |sum, (lengths, language)| {
                Some(total([sum, language.count(lengths, alphabet)?]))
            })
        })
    }

    /// Only for a set with a count below `MANY`.
    pub fn list(&self, alphabet: Symbol, mut visit: impl FnMut(&[Symbol])) {
        self.pieces().for_each(|(lengths, language)| language.list(lengths, alphabet, &mut visit));
    }
}

/// A partition of the language tags, and the texts that go with each group. Any subtag can be added
/// to a tag, so each group is infinite.
#[derive(Debug, Clone)]
pub(super) struct TaggedWords(Vec<(Language, Words)>);

impl TaggedWords {
    pub fn new(tags: Language, texts: Words) -> Self {
        let mut groups = vec![(tags.complement(), Words::matching(Language::Uniform(false))), (tags, texts)];
        groups.retain(|group| !group.0.is_empty());
        Self(groups)
    }

    pub fn contains(&self, text: &str, tag: &str) -> bool {
        self.0.iter().any(|(tags, texts)| tags.accepts(tag) && texts.contains(text))
    }

    pub fn complement(&self) -> Self {
        Self(self.0.iter().map(|(tags, texts)| (tags.clone(), texts.complement())).collect())
    }

    pub fn combine(&self, other: &Self, operation: Operation) -> Option<Self> {
        let mut groups = Vec::new();
        for (a, b) in self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b))) {
            let tags = a.0.and(&b.0).filter(|_| groups.len() < MAX_TAG_GROUPS)?;
            if !tags.is_empty() {
                groups.push((tags, a.1.combine(&b.1, operation)?));
            }
        }
        Some(Self(groups))
    }

    pub fn count(&self) -> Option<u64> {
        self.0.iter().try_fold(0, |sum, group| Some(if group.1.count(CHARACTERS)? > 0 { MANY } else { sum }))
    }
}
