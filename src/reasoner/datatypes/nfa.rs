//! From a parsed regular expression to its automaton, by the subset construction.

use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashSet;

use super::automaton::{Language, Symbol, symbol};

/// The most states that a pattern may unfold into.
const MAX_NODES: usize = 50_000;
const ACCEPT: usize = 0;

/// The strings that match as a whole. `None` if the automaton grows too large.
pub(super) fn language(hir: &Hir) -> Option<Language> {
    let mut nfa = Nfa { nodes: vec![Node::Accept] };
    let start = nfa.compile(hir, ACCEPT)?;
    nfa.determinise(start)
}

enum Node<'a> {
    Accept,
    Char(char, usize),
    Class(&'a Class, usize),
    Either(Vec<usize>),
}

struct Nfa<'a> {
    nodes: Vec<Node<'a>>,
}

impl<'a> Nfa<'a> {
    fn add(&mut self, node: Node<'a>) -> Option<usize> {
        self.nodes.push(node);
        (self.nodes.len() <= MAX_NODES).then_some(self.nodes.len() - 1)
    }

    /// The node that reads `hir` and goes on to `next`. The parser bounds the depth of this recursion.
    fn compile(&mut self, hir: &'a Hir, mut next: usize) -> Option<usize> {
        match hir.kind() {
            HirKind::Empty => self.add(Node::Either(vec![next])),
            HirKind::Look(_) => None,
            HirKind::Literal(text) => {
                str::from_utf8(&text.0).ok()?.chars().try_rfold(next, |next, c| self.add(Node::Char(c, next)))
            }
            HirKind::Class(class) => self.add(Node::Class(class, next)),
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
        Language::explore(self.closure(vec![start], &mut 0), |nodes, edges, work| {
            let mut moves: Vec<(Symbol, Symbol, usize)> = Vec::new();
            for &node in nodes {
                match self.nodes[node] {
                    Node::Char(c, next) => moves.push((symbol(c), symbol(c) + 1, next)),
                    Node::Class(Class::Unicode(class), next) => {
                        moves.extend(
                            class.iter().map(|range| (symbol(range.start()), symbol(range.end()) + 1, next)),
                        );
                    }
                    // A class of bytes is how the parser writes the empty class.
                    _ => {}
                }
                work.spend(moves.len().min(1_000))?;
            }
            moves.sort_unstable_by(|a, b| b.cmp(a));
            let mut starts: Vec<Symbol> = moves.iter().flat_map(|m| [m.0, m.1]).chain([0]).collect();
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
