//! The characters in groups that a pattern cannot tell apart.
//!
//! `\w` has some 800 ranges, and an automaton has them again in each of the states of `\w{1,255}`.
//! Over groups, called letters, it has one.

use std::ops::Range;

use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// A character's number with the gap of the surrogates closed, or a byte.
pub(super) type Symbol = u32;

/// The number of a group. They are numbered in the order of their first symbols.
pub(super) type Letter = u32;

pub(super) const CHARACTERS: Symbol = symbol(char::MAX) + 1;

pub(super) const fn symbol(c: char) -> Symbol {
    if c as u32 >= 0xE000 { c as u32 - 0x800 } else { c as u32 }
}

pub(super) fn character(symbol: Symbol) -> Option<char> {
    char::from_u32(if symbol >= 0xD800 { symbol + 0x800 } else { symbol })
}

fn symbols(class: &ClassUnicode) -> Vec<Range<Symbol>> {
    class.iter().map(|range| symbol(range.start())..symbol(range.end()) + 1).collect()
}

#[derive(Debug)]
pub(super) struct Alphabet {
    /// The first symbol of each range, from 0 on, and its letter.
    starts: Vec<(Symbol, Letter)>,
    /// The ranges of each letter.
    ranges: Vec<Vec<Range<Symbol>>>,
    /// How many symbols the letters before each have, and then all.
    before: Vec<u32>,
}

impl Alphabet {
    /// The fewest letters of which every class and every literal character of these patterns consists.
    pub fn of(mut pending: Vec<&Hir>) -> Self {
        let mut sets = FxHashSet::default();
        while let Some(hir) = pending.pop() {
            match hir.kind() {
                HirKind::Class(Class::Unicode(class)) => _ = sets.insert(symbols(class)),
                HirKind::Literal(text) => {
                    let single = |c| Vec::from_iter(Some(symbol(c)..symbol(c) + 1));
                    sets.extend(String::from_utf8_lossy(&text.0).chars().map(single));
                }
                kind => pending.extend(kind.subs()),
            }
        }
        let starts = boundaries(sets.iter().flatten().flat_map(|range| [range.start, range.end]));
        let (mut groups, mut count) = (vec![0_usize; starts.len()], 0);
        for set in sets {
            let mut parted = FxHashMap::default();
            for range in set {
                let [first, end] = [range.start, range.end].map(|at| starts.partition_point(|&s| s < at));
                for group in &mut groups[first..end] {
                    *group = *parted.entry(*group).or_insert_with(|| {
                        count += 1;
                        count
                    });
                }
            }
        }
        Self::grouping(&starts, groups)
    }

    /// Tells apart what either does.
    pub fn joint(&self, other: &Self) -> Self {
        let starts = boundaries(self.starts.iter().chain(&other.starts).map(|start| start.0));
        Self::grouping(&starts, starts.iter().map(|&start| (self.letter(start), other.letter(start))))
    }

    /// Ranges with equal groups get one letter.
    fn grouping<G: std::hash::Hash + Eq>(starts: &[Symbol], groups: impl IntoIterator<Item = G>) -> Self {
        let mut letters = IndexSet::new();
        let mut alphabet = Self { starts: Vec::new(), ranges: Vec::new(), before: vec![0] };
        for (at, group) in groups.into_iter().enumerate() {
            let letter = letters.insert_full(group).0;
            alphabet.ranges.resize_with(letters.len(), Vec::new);
            alphabet.ranges[letter].push(starts[at]..starts.get(at + 1).map_or(CHARACTERS, |&end| end));
            alphabet.starts.push((starts[at], letter as Letter));
        }
        let sums = alphabet.ranges.iter().scan(0, |sum, ranges| {
            *sum += ranges.iter().map(|range| range.end - range.start).sum::<u32>();
            Some(*sum)
        });
        alphabet.before.extend(sums);
        alphabet
    }

    pub fn size(&self) -> Letter {
        self.ranges.len() as Letter
    }

    pub fn letter(&self, symbol: Symbol) -> Letter {
        self.starts[self.starts.partition_point(|start| start.0 <= symbol) - 1].1
    }

    /// The letters of a class of the patterns.
    pub fn letters(&self, class: &ClassUnicode) -> impl Iterator<Item = Range<Letter>> {
        let before = |symbol| self.ranges.partition_point(|ranges| ranges[0].start < symbol) as Letter;
        let letters = symbols(class).into_iter().map(move |range| before(range.start)..before(range.end));
        letters.filter(|letters| !letters.is_empty())
    }

    pub fn first(&self, letter: Letter) -> Symbol {
        self.ranges[letter as usize][0].start
    }

    pub fn count(&self, letters: Range<Letter>) -> u32 {
        self.before[letters.end as usize] - self.before[letters.start as usize]
    }

    pub fn symbols(&self, letters: Range<Letter>) -> impl Iterator<Item = Symbol> {
        self.ranges[letters.start as usize..letters.end as usize].iter().flatten().cloned().flatten()
    }
}

fn boundaries(all: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut starts = Vec::from_iter(all.chain([0]).filter(|&start| start < CHARACTERS));
    starts.sort_unstable();
    starts.dedup();
    starts
}
