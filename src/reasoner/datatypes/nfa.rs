//! From a parsed regular expression to its automaton, by the subset construction.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{Alphabet, Letter, symbol};
use super::automaton::Language;

/// The most states that a pattern may unfold into.
const MAX_NODES: usize = 50_000;
const ACCEPT: usize = 0;

/// The strings that match as a whole. `None` if the automaton grows too large.
pub(super) fn language(hir: &Hir) -> Option<Language> {
    let alphabet = Arc::new(Alphabet::of(vec![hir]));
    let mut nfa = Nfa { nodes: vec![Node::Accept], alphabet, classes: FxHashMap::default() };
    let start = nfa.compile(hir, ACCEPT)?;
    nfa.determinise(start)
}

type Letters = Rc<[Range<Letter>]>;

enum Node {
    Accept,
    Read(Letters, usize),
    Either(Vec<usize>),
}

struct Nfa {
    nodes: Vec<Node>,
    alphabet: Arc<Alphabet>,
    /// By their addresses, since a repetition meets a class again and again.
    classes: FxHashMap<*const ClassUnicode, Letters>,
}

impl Nfa {
    fn add(&mut self, node: Node) -> Option<usize> {
        self.nodes.push(node);
        (self.nodes.len() <= MAX_NODES).then_some(self.nodes.len() - 1)
    }

    /// The node that reads `hir` and goes on to `next`. The parser bounds the depth of this recursion.
    fn compile(&mut self, hir: &Hir, mut next: usize) -> Option<usize> {
        match hir.kind() {
            HirKind::Empty => self.add(Node::Either(vec![next])),
            HirKind::Look(_) => None,
            HirKind::Literal(text) => str::from_utf8(&text.0).ok()?.chars().try_rfold(next, |next, c| {
                let letter = self.alphabet.letter(symbol(c));
                self.add(Node::Read(Rc::from_iter(Some(letter..letter + 1)), next))
            }),
            HirKind::Class(Class::Unicode(class)) => {
                let letters =
                    self.classes.entry(class).or_insert_with(|| self.alphabet.letters(class).collect());
                let node = Node::Read(letters.clone(), next);
                self.add(node)
            }
            // A class of bytes is how the parser writes the empty class.
            HirKind::Class(Class::Bytes(_)) => self.add(Node::Either(Vec::new())),
            HirKind::Capture(group) => self.compile(&group.sub, next),
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.compile(part, next)),
            HirKind::Alternation(parts) => {
                let starts = parts.iter().map(|part| self.compile(part, next)).collect::<Option<_>>()?;
                self.add(Node::Either(starts))
            }
            HirKind::Repetition(repeat) => {
                let exit = next;
                if let Some(max) = repeat.max {
                    for _ in repeat.min..max {
                        let again = self.compile(&repeat.sub, next)?;
                        next = self.add(Node::Either(vec![again, exit]))?;
                    }
                } else {
                    next = self.add(Node::Either(Vec::new()))?;
                    self.nodes[next] = Node::Either(vec![self.compile(&repeat.sub, next)?, exit]);
                }
                (0..repeat.min).try_fold(next, |next, _| self.compile(&repeat.sub, next))
            }
        }
    }

    /// The sorted nodes, other than forks, that `pending` leads to without reading.
    fn closure(&self, mut pending: Vec<usize>, work: &mut usize) -> Vec<usize> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            *work += 1;
            match &self.nodes[node] {
                _ if !seen.insert(node) => {}
                Node::Either(targets) => pending.extend(targets),
                _ => found.push(node),
            }
        }
        found.sort_unstable();
        found
    }

    fn determinise(&self, start: usize) -> Option<Language> {
        Language::explore(&self.alphabet, self.closure(vec![start], &mut 0), |nodes, edges, work| {
            let mut moves: Vec<(Letter, Letter, usize)> = Vec::new();
            for &node in nodes {
                if let Node::Read(letters, next) = &self.nodes[node] {
                    moves.extend(letters.iter().map(|range| (range.start, range.end, *next)));
                }
                work.spend(moves.len().min(1_000))?;
            }
            moves.sort_unstable_by(|a, b| b.cmp(a));
            let mut starts: Vec<Letter> = moves.iter().flat_map(|m| [m.0, m.1]).chain([0]).collect();
            starts.sort_unstable();
            starts.dedup();
            let mut open = Vec::new();
            for start in starts {
                open.extend(std::iter::from_fn(|| moves.pop_if(|m| m.0 == start)));
                open.retain(|m| m.1 > start);
                let mut steps = 0;
                edges.push((start, self.closure(open.iter().map(|m| m.2).collect(), &mut steps)));
                work.spend(steps)?;
            }
            Some(nodes.first() == Some(&ACCEPT))
        })
    }
}
