//! The graph as a store holds it between the operations of an update.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::Change;
use crate::document::table::{Quad, Table};
use crate::model::{Term, TermRef, Terms};

/// A table with quads taken out and put in.
pub(super) struct State<'a> {
    table: &'a Table,
    terms: &'a Terms,
    /// The triple terms that hold each blank node.
    quoting: FxHashMap<Term, Vec<Term>>,
    /// The quads that each graph with a blank name has, or has had.
    in_graph: FxHashMap<Term, Vec<Quad>>,
    absent: FxHashSet<Quad>,
    /// The quads that the table lacks, under each of their terms with its position.
    extra: FxHashMap<(usize, Term), Vec<Quad>>,
    all_extra: FxHashSet<Quad>,
    /// How many triples of the table fit the patterns that many do. An edited table counts them one by one.
    counts: RefCell<FxHashMap<[Option<Term>; 3], usize>>,
}

impl<'a> State<'a> {
    /// The state that a change starts from.
    pub fn before(table: &'a Table, change: &Change, terms: &'a Terms) -> Self {
        let mut quoting: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        for &(term, _) in terms.triple_terms() {
            let nodes = terms.leaves(term).filter(|&leaf| terms.is_blank(leaf));
            nodes.for_each(|node| quoting.entry(node).or_default().push(term));
        }
        let mut state = Self {
            table,
            terms,
            quoting,
            in_graph: table.blank_graphs(terms),
            absent: FxHashSet::default(),
            extra: FxHashMap::default(),
            all_extra: FxHashSet::default(),
            counts: RefCell::default(),
        };
        if change.undoes() {
            change.added().iter().for_each(|&quad| state.remove(quad));
            change.removed().iter().for_each(|&quad| state.insert(quad));
        }
        state
    }

    /// Roughly how many quads there are.
    pub fn size(&self) -> usize {
        self.table.len() + self.all_extra.len()
    }

    pub fn remove(&mut self, quad: Quad) {
        self.absent.insert(quad);
    }

    pub fn insert(&mut self, quad: Quad) {
        self.absent.remove(&quad);
        if !self.table.holds(quad) && self.all_extra.insert(quad) {
            quad.triple.into_iter().enumerate().for_each(|key| self.extra.entry(key).or_default().push(quad));
            if let Some(graph) = quad.graph.filter(|&graph| self.terms.is_blank(graph)) {
                self.in_graph.entry(graph).or_default().push(quad);
            }
        }
    }

    pub fn holds(&self, quad: Quad) -> bool {
        !self.absent.contains(&quad) && (self.all_extra.contains(&quad) || self.table.holds(quad))
    }

    /// The shortest list that has every extra quad for the pattern.
    fn extra_for(&self, pattern: [Option<Term>; 3]) -> &[Quad] {
        let keys = pattern.into_iter().enumerate().filter_map(|(position, term)| Some((position, term?)));
        keys.map(|key| self.extra.get(&key).map_or(&[][..], Vec::as_slice))
            .min_by_key(|quads| quads.len())
            .unwrap_or_default()
    }

    /// The quads of all graphs that fit a pattern with at least one term.
    pub fn matching(&self, pattern: [Option<Term>; 3]) -> impl Iterator<Item = Quad> + '_ {
        let fits = move |quad: &Quad| {
            pattern.iter().zip(quad.triple).all(|(wanted, term)| wanted.is_none_or(|w| w == term))
        };
        let held = self.table.matching(pattern).flat_map(|triple| self.table.quads_of(triple));
        held.chain(self.extra_for(pattern).iter().copied().filter(fits))
            .filter(|quad| !self.absent.contains(quad))
    }

    /// Roughly how many quads fit.
    pub fn estimate(&self, pattern: [Option<Term>; 3]) -> usize {
        let mut counts = self.counts.borrow_mut();
        let count = counts.get(&pattern).copied().unwrap_or_else(|| self.table.matching(pattern).estimate());
        counts.extend((count > 100).then_some((pattern, count)));
        count + self.extra_for(pattern).len()
    }

    /// Quads among which are all that match one whose nodes have these images, and roughly how many they are.
    pub fn candidates<'s>(
        &'s self,
        quad: Quad,
        image: impl Fn(Term) -> Option<Term>,
    ) -> (usize, Box<dyn Iterator<Item = Quad> + 's>) {
        let pattern @ [subject, predicate, object] = self.pattern(quad, &image);
        let (count, known) =
            (self.estimate(pattern), |term| self.terms.is_blank(term).then(|| image(term))?);
        let content = quad.graph.and_then(known).and_then(|graph| self.in_graph.get(&graph));
        let within = object.is_none().then(|| self.terms.leaves(quad.triple[2]).find_map(known)).flatten();
        if let Some(quads) = content.filter(|quads| quads.len() < count) {
            (quads.len(), Box::new(quads.iter().copied().filter(|quad| !self.absent.contains(quad))))
        } else if let Some(terms) =
            within.and_then(|node| self.quoting.get(&node)).filter(|all| all.len() < count)
        {
            let patterns = terms.iter().map(move |&term| [subject, predicate, Some(term)]);
            let count = patterns.clone().map(|pattern| self.estimate(pattern)).sum();
            (count, Box::new(patterns.flat_map(|pattern| self.matching(pattern))))
        } else {
            (count, Box::new(self.matching(pattern)))
        }
    }

    /// The quads that have the node as subject, as or within their object, or as graph.
    pub fn around(&self, node: Term) -> impl Iterator<Item = Quad> + '_ {
        let objects = [node].into_iter().chain(self.quoting.get(&node).into_iter().flatten().copied());
        self.matching([Some(node), None, None])
            .chain(objects.flat_map(|object| self.matching([None, None, Some(object)])))
            .chain(
                self.in_graph
                    .get(&node)
                    .into_iter()
                    .flatten()
                    .copied()
                    .filter(|quad| !self.absent.contains(quad)),
            )
    }

    /// A quad as a pattern, with the image of each blank node. A place is open if a node in it has none.
    pub fn pattern(&self, quad: Quad, image: impl Fn(Term) -> Option<Term>) -> [Option<Term>; 3] {
        quad.triple.map(|term| self.mapped(term, &image))
    }

    fn mapped(&self, term: Term, image: &impl Fn(Term) -> Option<Term>) -> Option<Term> {
        match self.terms.get(term) {
            TermRef::Blank(_) => image(term),
            TermRef::Triple(parts) => {
                let [s, p, o] = parts.map(|part| self.mapped(part, image));
                Some(self.terms.find(TermRef::Triple([s?, p?, o?])).unwrap_or(Term::UNKNOWN))
            }
            _ => Some(term),
        }
    }

    pub fn has_node(&self, node: Term) -> bool {
        self.around(node).next().is_some()
    }
}
