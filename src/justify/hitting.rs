//! Minimal hitting sets, by the MMCS algorithm of Murakami and Uno on an explicit stack.

use std::collections::BinaryHeap;

use super::sets::Set;
use crate::control::Control;
use crate::error::Result;

/// How much a search may look at sets before it gives up.
const BUDGET: usize = 50_000_000;

/// What a removal costs. Fewer rigid assertions always win.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    pub rigid: usize,
    pub size: usize,
}

impl Cost {
    pub fn of(set: &[u32], is_rigid: impl Fn(u32) -> bool) -> Self {
        Self { rigid: set.iter().filter(|&&element| is_rigid(element)).count(), size: set.len() }
    }
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { rigid: self.rigid + other.rigid, size: self.size + other.size }
    }
}

/// Non-empty sets, with their elements numbered densely.
#[derive(Debug)]
pub(crate) struct Hypergraph {
    elements: Vec<u32>,
    sets: Vec<Vec<usize>>,
    /// The sets of each element.
    holders: Vec<Vec<usize>>,
}

/// What to do with a partial or finished hitting set.
enum Verdict {
    Go,
    Prune,
    Stop,
}

/// Some chosen elements, each of which is the only one chosen from some set.
struct Selection<'a> {
    graph: &'a Hypergraph,
    chosen: Vec<usize>,
    /// For each set, how many of its elements are chosen, and their XOR.
    hits: Vec<(u32, usize)>,
    /// For each element, the number of sets that only it hits.
    critical: Vec<u32>,
    redundant: usize,
}

impl<'a> Selection<'a> {
    fn new(graph: &'a Hypergraph) -> Self {
        let (hits, critical) = (vec![(0, 0); graph.sets.len()], vec![0; graph.elements.len()]);
        Self { graph, chosen: Vec::new(), hits, critical, redundant: 0 }
    }

    fn push(&mut self, element: usize) {
        self.chosen.push(element);
        for &set in &self.graph.holders[element] {
            let (count, other) = self.hits[set];
            self.hits[set] = (count + 1, other ^ element);
            if count == 0 {
                self.critical[element] += 1;
            } else if count == 1 {
                self.critical[other] -= 1;
                self.redundant += usize::from(self.critical[other] == 0);
            }
        }
    }

    fn withdraw(&mut self, element: usize) {
        self.critical[element] = 0;
        for &set in &self.graph.holders[element] {
            let (count, other) = (self.hits[set].0 - 1, self.hits[set].1 ^ element);
            self.hits[set] = (count, other);
            if count == 1 {
                self.redundant -= usize::from(self.critical[other] == 0);
                self.critical[other] += 1;
            }
        }
    }

    fn set(&self) -> Set {
        let mut set: Set = self.chosen.iter().map(|&element| self.graph.elements[element]).collect();
        set.sort_unstable();
        set
    }
}

impl Hypergraph {
    pub fn new<'a>(sets: impl Iterator<Item = &'a Set> + Clone) -> Self {
        let mut elements: Vec<u32> = sets.clone().flatten().copied().collect();
        elements.sort_unstable();
        elements.dedup();
        let number = |element: &u32| elements.partition_point(|other| other < element);
        let mut sets: Vec<Vec<usize>> = sets.map(|set| set.iter().map(number).collect()).collect();
        sets.sort_by_key(Vec::len);
        let mut holders = vec![Vec::new(); elements.len()];
        for (i, set) in sets.iter().enumerate() {
            set.iter().for_each(|&element| holders[element].push(i));
        }
        Self { elements, sets, holders }
    }

    /// Up to `limit` minimal hitting sets, and whether they are all.
    pub fn hitting_sets(&self, limit: usize, control: &Control) -> Result<(Vec<Set>, bool)> {
        let mut found = Vec::new();
        let finished = self.search(control, |selection, is_whole| {
            if is_whole && found.len() == limit {
                return Verdict::Stop;
            }
            found.extend(is_whole.then(|| selection.set()));
            Verdict::Go
        })?;
        Ok((found, finished))
    }

    /// A minimal hitting set of low cost, and whether it is known that none costs less.
    pub fn cheapest(&self, is_rigid: impl Fn(u32) -> bool, control: &Control) -> Result<(Set, bool)> {
        let price = |element: usize| Cost { rigid: usize::from(is_rigid(self.elements[element])), size: 1 };
        let mut best = self.greedy(&is_rigid);
        let (mut least, floor) = (Cost::of(&best, &is_rigid), self.floor(price));
        let mut spent = vec![Cost::default()];
        let finished = least == floor
            || self.search(control, |selection, is_whole| {
                let depth = selection.chosen.len();
                spent.truncate(depth);
                spent.push(spent[depth - 1] + price(selection.chosen[depth - 1]));
                if spent[depth] + (Cost { rigid: 0, size: usize::from(!is_whole) }) >= least {
                    return Verdict::Prune;
                } else if is_whole {
                    (best, least) = (selection.set(), spent[depth]);
                }
                if least == floor { Verdict::Stop } else { Verdict::Go }
            })?;
        Ok((best, finished || least == floor))
    }

    /// Disjoint sets each need an element of their own.
    fn floor(&self, price: impl Fn(usize) -> Cost) -> Cost {
        let mut used = vec![false; self.elements.len()];
        let mut floor = Cost::default();
        for set in &self.sets {
            if !set.iter().any(|&element| used[element]) {
                set.iter().for_each(|&element| used[element] = true);
                floor = floor + set.iter().map(|&element| price(element)).min().unwrap_or_default();
            }
        }
        floor
    }

    fn greedy(&self, is_rigid: impl Fn(u32) -> bool) -> Set {
        let mut selection = Selection::new(self);
        let key = |element: usize, gain: usize| {
            (!is_rigid(self.elements[element]), gain, std::cmp::Reverse(element))
        };
        let mut heap: BinaryHeap<_> =
            self.holders.iter().enumerate().map(|(e, sets)| key(e, sets.len())).collect();
        while let Some((_, expected, std::cmp::Reverse(element))) = heap.pop() {
            match self.holders[element].iter().filter(|&&set| selection.hits[set].0 == 0).count() {
                0 => {}
                gain if gain < expected => heap.push(key(element, gain)),
                _ => selection.push(element),
            }
        }
        for element in std::mem::take(&mut selection.chosen).into_iter().rev() {
            if selection.critical[element] == 0 {
                selection.redundant -= 1;
                selection.withdraw(element);
            } else {
                selection.chosen.push(element);
            }
        }
        selection.set()
    }

    /// Shows `visit` each irredundant selection once, and whether it hits every set. Returns false
    /// if the search was stopped or ran out of budget.
    fn search(
        &self,
        control: &Control,
        mut visit: impl FnMut(&Selection<'_>, bool) -> Verdict,
    ) -> Result<bool> {
        let mut selection = Selection::new(self);
        let mut barred = vec![false; self.elements.len()];
        // For each depth: the set that is being hit, its free elements, and how many were tried.
        let mut stack: Vec<(usize, Vec<usize>, usize)> = Vec::new();
        let (mut open, mut work) = (Some(0).filter(|_| !self.sets.is_empty()), 0);
        loop {
            control.check()?;
            if let Some(set) = open.take() {
                let free: Vec<usize> =
                    self.sets[set].iter().copied().filter(|&element| !barred[element]).collect();
                free.iter().for_each(|&element| barred[element] = true);
                work += self.sets[set].len();
                stack.push((set, free, 0));
            }
            let Some((set, free, tried)) = stack.last_mut() else { return Ok(true) };
            if let Some(last) = selection.chosen.pop_if(|_| *tried > 0) {
                selection.withdraw(last);
                barred[last] = false;
            }
            let Some(&element) = free.get(*tried) else {
                stack.pop();
                continue;
            };
            *tried += 1;
            selection.push(element);
            work += self.holders[element].len();
            if work > BUDGET {
                return Ok(false);
            } else if selection.redundant > 0 {
                continue;
            }
            let next = (*set + 1..self.sets.len()).find(|&other| selection.hits[other].0 == 0);
            work += next.unwrap_or(self.sets.len()) - *set;
            match visit(&selection, next.is_none()) {
                Verdict::Go => open = next,
                Verdict::Prune => {}
                Verdict::Stop => return Ok(false),
            }
        }
    }
}
