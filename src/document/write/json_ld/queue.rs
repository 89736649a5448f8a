//! The new quads that are still to be written, and which of their nodes can stand inside others.

use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE};
use crate::model::{Term, Terms};

/// A graph, and a subject in it.
pub(super) type Subject = (Option<Term>, Term);

#[derive(Default)]
pub(super) struct Queue {
    /// Predicates and objects.
    pending: IndexMap<Subject, Vec<[Term; 2]>>,
    subjects: FxHashMap<Term, Vec<Subject>>,
    /// The blank nodes that new text refers to.
    referred: FxHashSet<Term>,
    /// The new blank nodes with one mention, which need no label if they stand there.
    nestable: FxHashSet<Term>,
    /// The same for those that name a new graph, and are nothing else.
    enclosable: FxHashSet<Term>,
    /// The nodes that new text mentions and describes, and that the text has no object for.
    homeless: FxHashSet<Subject>,
    /// The cells that are known to start no list, so that a long broken one is followed only once.
    broken: RefCell<FxHashSet<Term>>,
}

impl Queue {
    pub fn new(plan: &Plan<'_>, labelled: &FxHashSet<Term>, terms: &Terms) -> Self {
        let mut this = Self::default();
        let (mut graphs, mut spread) = (FxHashMap::default(), FxHashSet::default());
        let mut mentions = FxHashMap::<Term, usize>::default();
        for quad in &plan.added {
            let [subject, predicate, object] = quad.triple;
            this.pending.entry((quad.graph, subject)).or_default().push([predicate, object]);
            this.homeless.insert((quad.graph, object));
            for node in [subject, object].into_iter().filter(|&term| terms.is_blank(term)) {
                spread.extend((*graphs.entry(node).or_insert(quad.graph) != quad.graph).then_some(node));
            }
            *mentions.entry(object).or_default() += usize::from(terms.is_blank(object));
        }
        this.homeless.retain(|node| this.pending.contains_key(node) && !plan.hosts.contains_key(node));
        for &subject in this.pending.keys() {
            subject.0.into_iter().for_each(|graph| this.subjects.entry(graph).or_default().push(subject));
        }
        let is_old = |node: &Term| labelled.contains(node) || plan.nodes.contains(node);
        mentions.retain(|_, &mut count| count > 0);
        for (&node, _) in
            mentions.iter().filter(|&(node, &count)| count == 1 && !is_old(node) && !spread.contains(node))
        {
            if !this.subjects.contains_key(&node) {
                this.nestable.insert(node);
            } else if graphs[&node] != Some(node) && !this.pending.contains_key(&(graphs[&node], node)) {
                this.enclosable.insert(node);
            }
        }
        let hosted: FxHashSet<Term> = plan.hosts.keys().map(|&(_, subject)| subject).collect();
        // A node that is described apart from where the text has it.
        let apart = graphs.into_keys().filter(|node| !hosted.contains(node) && is_old(node));
        this.referred =
            mentions.into_keys().chain(this.subjects.keys().copied()).chain(spread).chain(apart).collect();
        this
    }

    /// Whether a blank node needs a label.
    pub fn refers_to(&self, node: Term) -> bool {
        self.referred.contains(&node)
    }

    /// The subjects of a named graph, or else of all. Those that another can take in come last.
    pub fn subjects(&mut self, graph: Option<Term>) -> Vec<Subject> {
        let mut all = match graph {
            Some(name) => self.subjects.remove(&name).unwrap_or_default(),
            None => self.pending.keys().copied().collect(),
        };
        let is_enclosed = |subject: &Subject| subject.0.is_some_and(|graph| self.is_enclosable(graph));
        all.sort_by_key(|subject| {
            (is_enclosed(subject), self.is_nestable(subject.1), self.is_homeless(*subject))
        });
        all
    }

    pub fn is_nestable(&self, node: Term) -> bool {
        self.nestable.contains(&node)
    }

    pub fn is_enclosable(&self, graph: Term) -> bool {
        self.enclosable.contains(&graph)
    }

    pub fn is_homeless(&self, node: Subject) -> bool {
        self.homeless.contains(&node)
    }

    pub fn has(&self, subject: Subject) -> bool {
        self.pending.get(&subject).is_some_and(|pairs| !pairs.is_empty())
    }

    pub fn classes(&self, subject: Subject) -> Vec<Term> {
        let pairs = self.pending.get(&subject).into_iter().flatten();
        pairs.filter(|pair| pair[0] == RDF_TYPE).map(|pair| pair[1]).collect()
    }

    /// What is to be said about a subject, its types first. That settles where it and its graph stand.
    pub fn take(&mut self, subject: Subject) -> Vec<[Term; 2]> {
        self.nestable.remove(&subject.1);
        self.homeless.remove(&subject);
        subject.0.into_iter().for_each(|graph| _ = self.enclosable.remove(&graph));
        let mut pairs = self.pending.get_mut(&subject).map(std::mem::take).unwrap_or_default();
        pairs.sort_by_key(|&[predicate, _]| predicate != RDF_TYPE);
        pairs
    }

    /// The cells and members of a new list that nothing else refers to.
    pub fn list(&self, (graph, mut cell): Subject) -> Option<Vec<[Term; 2]>> {
        let (mut cells, mut broken) = (Vec::<[Term; 2]>::new(), self.broken.borrow_mut());
        while cell != RDF_NIL {
            let pairs = self
                .pending
                .get(&(graph, cell))
                .filter(|_| self.is_nestable(cell) && !broken.contains(&cell));
            let Some(&[[RDF_FIRST, member], [RDF_REST, rest]] | &[[RDF_REST, rest], [RDF_FIRST, member]]) =
                pairs.map(Vec::as_slice)
            else {
                broken.extend(cells.iter().map(|&[cell, _]| cell));
                return None;
            };
            cells.push([cell, member]);
            cell = rest;
        }
        Some(cells)
    }
}
