//! Regular languages as deterministic automata whose edges are ranges of letters.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::{Alphabet, Letter, Symbol, symbol};
use super::{MANY, total};

const MAX_STATES: usize = 20_000;

/// The steps left for building or counting one automaton.
pub(super) struct Work(usize);

impl Work {
    pub fn new() -> Self {
        Self(3_000_000)
    }

    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}

#[derive(Debug, Clone)]
pub(super) enum Language {
    /// Every word, or none.
    Uniform(bool),
    /// Has a word and lacks one.
    Regular(Arc<Dfa>),
}

/// Complete, and every state can be reached from state 0.
#[derive(Debug)]
pub(super) struct Dfa {
    alphabet: Arc<Alphabet>,
    /// For each state, the first letter of each range and its target. The first range starts at 0.
    edges: Vec<Vec<(Letter, u32)>>,
    accepting: Vec<bool>,
    /// Whether the state leads to an accepting one.
    live: Vec<bool>,
    infinite: bool,
}

impl Language {
    /// Builds the automaton whose states `expand` describes: it lists a state's edges and says whether
    /// it accepts. `None` if that grows too large.
    pub fn explore<S: Hash + Eq>(
        alphabet: &Arc<Alphabet>,
        start: S,
        mut expand: impl FnMut(&S, &mut Vec<(Letter, S)>, &mut Work) -> Option<bool>,
    ) -> Option<Self> {
        let mut states = IndexSet::<S, FxBuildHasher>::from_iter([start]);
        let (mut edges, mut accepting, mut found, mut work) =
            (Vec::new(), Vec::new(), Vec::new(), Work::new());
        while let Some(state) = states.get_index(edges.len()) {
            accepting.push(expand(state, &mut found, &mut work)?);
            work.spend(found.len()).filter(|()| states.len() <= MAX_STATES)?;
            let inside = found.drain(..).filter(|edge| edge.0 < alphabet.size());
            let mut row: Vec<_> =
                inside.map(|(start, target)| (start, states.insert_full(target).0 as u32)).collect();
            row.dedup_by_key(|edge| edge.1);
            edges.push(row);
        }
        Some(Self::from_table(alphabet, edges, accepting))
    }

    fn from_table(alphabet: &Arc<Alphabet>, edges: Vec<Vec<(Letter, u32)>>, accepting: Vec<bool>) -> Self {
        if accepting.iter().all(|&a| a == accepting[0]) {
            return Self::Uniform(accepting[0]);
        }
        let mut sources = vec![Vec::new(); edges.len()];
        for (state, row) in edges.iter().enumerate() {
            row.iter().for_each(|edge| sources[edge.1 as usize].push(state));
        }
        let (mut live, mut onward) = (accepting.clone(), vec![0usize; edges.len()]);
        let mut pending: Vec<_> = (0..edges.len()).filter(|&state| live[state]).collect();
        while let Some(state) = pending.pop() {
            for &source in &sources[state] {
                onward[source] += 1;
                if !std::mem::replace(&mut live[source], true) {
                    pending.push(source);
                }
            }
        }
        // Peel off the live states that lead to no other. Any that remain lead to a cycle.
        pending.extend((0..edges.len()).filter(|&state| live[state] && onward[state] == 0));
        while let Some(state) = pending.pop() {
            for &source in &sources[state] {
                onward[source] -= 1;
                pending.extend((onward[source] == 0).then_some(source));
            }
        }
        Self::Regular(Arc::new(Dfa {
            alphabet: alphabet.clone(),
            edges,
            accepting,
            live,
            infinite: onward[0] > 0,
        }))
    }

    pub fn accepts(&self, text: &str) -> bool {
        match self {
            Self::Uniform(all) => *all,
            Self::Regular(dfa) => {
                dfa.accepting[text.chars().fold(0, |state, c| dfa.step(state, symbol(c))) as usize]
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Uniform(false))
    }

    /// A cheap test that implies equality.
    pub fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Uniform(a), Self::Uniform(b)) => a == b,
            (Self::Regular(a), Self::Regular(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn complement(&self) -> Self {
        match self {
            Self::Uniform(all) => Self::Uniform(!all),
            Self::Regular(dfa) => {
                Self::from_table(&dfa.alphabet, dfa.edges.clone(), dfa.accepting.iter().map(|a| !a).collect())
            }
        }
    }

    /// `None` if the automaton grows too large.
    pub fn and(&self, other: &Self) -> Option<Self> {
        let (a, b) = match (self, other) {
            (Self::Uniform(true), rest) | (rest, Self::Uniform(true)) => return Some(rest.clone()),
            (Self::Regular(a), Self::Regular(b)) if Arc::ptr_eq(a, b) => return Some(self.clone()),
            (Self::Regular(a), Self::Regular(b)) => (a, b),
            _ => return Some(Self::Uniform(false)),
        };
        let alphabet = Arc::new(a.alphabet.joint(&b.alphabet));
        // `None` is the one dead state.
        Self::explore(&alphabet, Some((0, 0)), |&state, edges, _| {
            let Some((p, q)) = state else {
                edges.push((0, None));
                return Some(false);
            };
            for letter in 0..alphabet.size() {
                let (p, q) = (a.step(p, alphabet.first(letter)), b.step(q, alphabet.first(letter)));
                edges.push((letter, (a.live[p as usize] && b.live[q as usize]).then_some((p, q))));
            }
            edges.dedup_by_key(|edge| edge.1);
            Some(a.accepting[p as usize] && b.accepting[q as usize])
        })
    }

    pub fn or(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Uniform(false), rest) | (rest, Self::Uniform(false)) => Some(rest.clone()),
            _ => Some(self.complement().and(&other.complement())?.complement()),
        }
    }

    /// How many words have one of the lengths, where `MANY` is no upper bound. Only a uniform language
    /// may have an alphabet other than `CHARACTERS`. `None` if counting takes too long.
    pub fn count(&self, lengths: Range<u64>, alphabet: Symbol) -> Option<u64> {
        let dfa = match self {
            Self::Uniform(false) => return Some(0),
            Self::Uniform(true) => {
                return Some(total(lengths.map(|n| u64::from(alphabet).saturating_pow(n.min(64) as u32))));
            }
            Self::Regular(dfa) if dfa.infinite && lengths.end == MANY => return Some(MANY),
            Self::Regular(dfa) => dfa,
        };
        let (mut layer, mut sum, mut work) = (FxHashMap::from_iter([(0, 1u64)]), 0, Work::new());
        for length in 0..lengths.end {
            if length >= lengths.start {
                sum = total(layer.iter().filter(|e| dfa.accepting[*e.0 as usize]).map(|e| *e.1).chain([sum]));
            }
            if sum == MANY || layer.is_empty() {
                break;
            }
            for (state, ways) in std::mem::take(&mut layer) {
                work.spend(dfa.edges[state as usize].len())?;
                for (letters, target) in dfa.live_edges(state) {
                    let entry = layer.entry(target).or_default();
                    *entry = entry.saturating_add(ways.saturating_mul(dfa.alphabet.count(letters).into()));
                }
            }
        }
        Some(sum)
    }

    /// Visits the words that `count` found to be fewer than `MANY`.
    pub fn list(&self, lengths: Range<u64>, alphabet: Symbol, visit: &mut impl FnMut(&[Symbol])) {
        match self {
            Self::Uniform(false) => {}
            Self::Uniform(true) => {
                let base = u64::from(alphabet);
                for length in lengths.map(|length| length as u32) {
                    for n in 0..base.pow(length) {
                        visit(&(0..length).map(|i| (n / base.pow(i) % base) as Symbol).collect::<Vec<_>>());
                    }
                }
            }
            Self::Regular(dfa) => dfa.list(lengths, visit),
        }
    }
}

impl Dfa {
    fn step(&self, state: u32, symbol: Symbol) -> u32 {
        let (row, letter) = (&self.edges[state as usize], self.alphabet.letter(symbol));
        row[row.partition_point(|edge| edge.0 <= letter) - 1].1
    }

    fn live_edges(&self, state: u32) -> impl Iterator<Item = (Range<Letter>, u32)> {
        let row = &self.edges[state as usize];
        let ends = row.iter().skip(1).map(|edge| edge.0).chain([self.alphabet.size()]);
        row.iter()
            .zip(ends)
            .map(|(edge, end)| (edge.0..end, edge.1))
            .filter(|edge| self.live[edge.1 as usize])
    }

    fn list(&self, lengths: Range<u64>, visit: &mut impl FnMut(&[Symbol])) {
        // The states at each length that lead to a listed word, so that the walk meets no dead end.
        let mut layers: Vec<Vec<u32>> = Vec::new();
        let mut layer = vec![0];
        while !layer.is_empty() && (layers.len() as u64) < lengths.end {
            let mut next: Vec<_> =
                layer.iter().flat_map(|&state| self.live_edges(state)).map(|edge| edge.1).collect();
            next.sort_unstable();
            next.dedup();
            layers.push(std::mem::replace(&mut layer, next));
        }
        layers.push(Vec::new());
        let ends_word =
            |state: u32, length: usize| self.accepting[state as usize] && length as u64 >= lengths.start;
        for length in (0..layers.len() - 1).rev() {
            let (here, later) = layers.split_at_mut(length + 1);
            here[length].retain(|&state| {
                ends_word(state, length)
                    || self.live_edges(state).any(|edge| later[0].binary_search(&edge.1).is_ok())
            });
        }
        let (mut word, mut pending) = (Vec::new(), vec![(0, None, 0)]);
        while let Some((prefix, last, state)) = pending.pop() {
            word.truncate(prefix);
            word.extend(last);
            if ends_word(state, word.len()) {
                visit(&word);
            }
            for (letters, target) in self.live_edges(state) {
                if layers[word.len() + 1].binary_search(&target).is_ok() {
                    pending.extend(
                        self.alphabet.symbols(letters).map(|symbol| (word.len(), Some(symbol), target)),
                    );
                }
            }
        }
    }
}
