//! The operations that make a change, in their order.

use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::GraphUpdateOperation;
use spargebra::term::{self, GraphName};

use super::anchor::{Anchor, Effort};
use super::builder::{Builder, MarkNames, is_odd};
use super::state::State;
use super::{Dialect, Operation, marks, text};
use crate::control::Control;
use crate::document::fault::input;
use crate::document::lexical::{is_iri_byte, is_language_tag, split_direction};
use crate::document::table::{Quad, Table};
use crate::document::{Change, QuadSet, TermSet, functional, limits, terms};
use crate::error::{Error, Result};
use crate::model::{Term, TermRef, Terms};

/// The old blank nodes to which one operation adds quads, unless new nodes tie more together.
const OLD_NODES: usize = 10;
/// The quads of one operation that need a `BIND`.
const COMPUTED: usize = 100;
/// By how much a pattern may grow before marks are used instead.
const GROWTH: usize = 60;

/// Who gets an update.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Receiver {
    /// It is sent nothing but the planned triples, in their own spelling. So a change can be refused.
    Store,
    /// Whoever runs the text. It may have marks and computed terms, with which any change can be written.
    Reader,
}

pub(super) struct Script<'a> {
    pub terms: &'a Terms,
    pub state: State<'a>,
    pub control: &'a Control,
    change: &'a Change,
    dialect: Dialect<'a>,
    receiver: Receiver,
    names: MarkNames,
    /// The quads that searches for patterns may still look at.
    steps: usize,
    pub operations: Vec<Operation>,
}

impl<'a> Script<'a> {
    pub fn new(
        table: &'a Table,
        terms: &'a Terms,
        change: &'a Change,
        dialect: Dialect<'a>,
        receiver: Receiver,
        control: &'a Control,
    ) -> Self {
        let state = State::before(table, change, terms);
        let names = MarkNames::unused(|iri| {
            terms.find(TermRef::Iri(iri)).is_some_and(|name| {
                state.estimate([None, Some(name), None]) > 0
                    || change.added().iter().any(|quad| quad.triple[1] == name)
            })
        });
        let steps = search_steps(&state);
        Self { terms, state, control, change, dialect, receiver, names, steps, operations: Vec::new() }
    }

    pub fn write(mut self) -> Result<Vec<Operation>> {
        let (terms, change) = (self.terms, self.change);
        let changed = || change.removed().iter().chain(change.added()).copied();
        changed().try_for_each(|quad| self.check_spelling(quad))?;
        let is_ground = |quad: &Quad| quad.blank_nodes(terms).next().is_none();
        self.data(change.removed().iter().copied().filter(is_ground).collect(), true);
        let (mut all_new, mut later, mut left) = (Vec::new(), Vec::new(), Vec::new());
        for cluster in tied(changed().filter(|quad| !is_ground(quad)).collect(), terms, |_| true) {
            let (removed, added): (Vec<Quad>, Vec<Quad>) =
                cluster.iter().partition(|&quad| change.removed().contains(quad));
            let mut old = TermSet::from_iter(added.iter().flat_map(|&quad| quad.blank_nodes(terms)));
            old.retain(|&node| self.state.has_node(node));
            if removed.is_empty() && old.is_empty() && self.is_modest(&added) {
                all_new.push(added);
                continue;
            }
            let additions = self.additions(added, &old);
            let is_small = additions.len() <= 1 && removed.len() <= self.dialect.pattern;
            let is_done = match is_small {
                true => self.by_patterns([(&removed[..], &additions.concat()[..])])?,
                false => self.by_patterns(additions.iter().map(|batch| (&[][..], &batch[..])))?,
            };
            match is_done {
                true => later.extend((!is_small).then_some(removed)),
                false => left.extend(cluster),
            }
        }
        // A removal can match a twin too, and would leave its nodes without the quads to find them by.
        let size = self.dialect.pattern;
        for removed in later {
            if !left.is_empty() || !self.by_patterns(removed.chunks(size).map(|batch| (batch, &[][..])))? {
                left.extend(removed);
            }
        }
        let (removed, added): (QuadSet, QuadSet) = left
            .into_iter()
            .filter(|&quad| self.is_due(quad))
            .partition(|quad| change.removed().contains(quad));
        if !removed.is_empty() || !added.is_empty() {
            marks::change(&mut self, removed, added)?;
        }
        self.insert_new(all_new);
        self.data(change.added().iter().copied().filter(is_ground).collect(), false);
        Ok(self.operations)
    }

    /// An earlier operation may have done some of the work, by matching twins.
    fn is_due(&self, quad: Quad) -> bool {
        self.state.holds(quad) == self.change.removed().contains(&quad)
    }

    fn is_computed(&self, quad: Quad) -> bool {
        self.computed_terms(quad).next().is_some()
    }

    /// Those that an expression has to give.
    fn computed_terms(&self, quad: Quad) -> impl Iterator<Item = Term> + '_ {
        quad.leaves(self.terms).filter(|&term| self.receiver == Receiver::Reader && is_odd(term, self.terms))
    }

    /// An engine binds each node of a template with one in a triple term. Each new name of a graph is bound too.
    fn needs_binding(&self, quad: Quad) -> bool {
        let terms = self.terms;
        terms.is_triple(quad.triple[2]) && terms.has_blank(quad.triple[2])
            || quad.graph.is_some_and(|graph| terms.is_blank(graph))
            || self.is_computed(quad)
    }

    /// Whether one operation can insert them all.
    fn is_modest(&self, added: &[Quad]) -> bool {
        self.receiver == Receiver::Store
            || added.len() <= COMPUTED
            || !added.iter().any(|&quad| self.needs_binding(quad))
    }

    /// Quads without blank nodes.
    fn data(&mut self, quads: Vec<Quad>, removes: bool) {
        let (terms, dialect) = (self.terms, self.dialect);
        let (computed, spelt): (Vec<_>, Vec<_>) = quads.into_iter().partition(|&quad| self.is_computed(quad));
        for batch in spelt.chunks(dialect.data) {
            let spellings = |&quad: &Quad| {
                dialect
                    .held(quad, terms)
                    .into_iter()
                    .map(move |object| term::Quad { object, ..data_quad(quad, terms) })
            };
            let operation = match removes {
                true => GraphUpdateOperation::DeleteData {
                    data: batch.iter().flat_map(spellings).filter_map(|quad| quad.try_into().ok()).collect(),
                },
                false => GraphUpdateOperation::InsertData {
                    data: batch.iter().map(|&quad| data_quad(quad, terms)).collect(),
                },
            };
            self.operations.push(Operation { text: text::operation(&operation), triples: batch.len() });
        }
        for batch in computed.chunks(COMPUTED) {
            let (removed, added) = if removes { (batch, &[][..]) } else { (&[][..], batch) };
            self.push(&Anchor::default(), removed, added);
        }
    }

    /// The quads that a cluster adds, for one operation after another.
    fn additions(&self, added: Vec<Quad>, old: &TermSet) -> Vec<Vec<Quad>> {
        let (terms, mut additions, mut found) = (self.terms, Vec::<Vec<Quad>>::new(), FxHashSet::default());
        let mut has_bindings = false;
        for group in tied(added, terms, |node| !old.contains(&node)) {
            let binds = group.iter().any(|&quad| self.needs_binding(quad));
            let is_full = |batch: &Vec<Quad>| (binds || has_bindings) && batch.len() + group.len() > COMPUTED;
            if found.len() >= OLD_NODES || additions.last().is_none_or(is_full) {
                additions.push(Vec::new());
                (found, has_bindings) = Default::default();
            }
            has_bindings |= binds;
            found.extend(
                group.iter().flat_map(|&quad| quad.blank_nodes(terms)).filter(|node| old.contains(node)),
            );
            additions.last_mut().into_iter().for_each(|batch| batch.extend(&group));
        }
        additions
    }

    /// Writes an operation for each pair of removed and added quads, as long as patterns are found.
    fn by_patterns<'q>(
        &mut self,
        batches: impl IntoIterator<Item = (&'q [Quad], &'q [Quad])>,
    ) -> Result<bool> {
        for (removed, added) in batches {
            self.control.check()?;
            let [removed, added] = [removed, added]
                .map(|quads| Vec::from_iter(quads.iter().copied().filter(|&quad| self.is_due(quad))));
            let Some(&first) = removed.first().or(added.first()) else { continue };
            let Some(anchor) = self.anchor(&removed, &added) else {
                return if self.receiver == Receiver::Store {
                    Err(unanchored(first, self.terms))
                } else {
                    Ok(false)
                };
            };
            anchor.spelt().try_for_each(|quad| self.check_spelling(quad))?;
            self.push(&anchor, &removed, &added);
        }
        Ok(true)
    }

    /// With marks to fall back on, all searches share one budget, so that their cost stays linear.
    fn anchor(&mut self, removed: &[Quad], added: &[Quad]) -> Option<Anchor> {
        let size = removed.len() + added.len().min(COMPUTED);
        let (steps, growth) = match self.receiver {
            Receiver::Store => (search_steps(&self.state), limits::PATTERN_TRIPLES),
            Receiver::Reader if !self.is_modest(added) => return None,
            Receiver::Reader => (self.steps + 1_000 + 64 * size, GROWTH),
        };
        let mut effort = Effort { steps, growth };
        let anchor = Anchor::find(&mut self.state, self.terms, self.change, removed, added, &mut effort);
        self.steps = effort.steps.min(search_steps(&self.state));
        anchor
    }

    /// Clusters whose blank nodes are all new. Virtuoso allows none in `INSERT DATA`, and one empty match
    /// makes the same nodes.
    fn insert_new(&mut self, clusters: Vec<Vec<Quad>>) {
        let (alone, plain): (Vec<_>, Vec<_>) =
            clusters.into_iter().partition(|cluster| cluster.iter().any(|&quad| self.needs_binding(quad)));
        let mut batches: Vec<Vec<Quad>> = Vec::new();
        for cluster in plain {
            match batches.last_mut().filter(|batch| batch.len() + cluster.len() <= self.dialect.data) {
                Some(batch) => batch.extend(cluster),
                None => batches.push(cluster),
            }
        }
        batches.iter().chain(&alone).for_each(|batch| self.push(&Anchor::default(), &[], batch));
    }

    pub fn push(&mut self, anchor: &Anchor, removed: &[Quad], added: &[Quad]) {
        let quads = removed.iter().chain(added).copied().chain(anchor.spelt());
        let computed = quads.flat_map(|quad| self.computed_terms(quad)).collect();
        let builder = Builder::new(self.terms, anchor, self.dialect, &self.names, computed, added);
        let text = text::operation(&builder.operation(removed, added));
        self.operations.push(Operation { text, triples: removed.len() + added.len() });
    }

    pub fn delete_marks(&mut self) {
        let deletion =
            |name| Operation { text: format!("DELETE WHERE {{ ?node {name} ?mark }}"), triples: 0 };
        self.operations.extend(self.names.all().map(deletion));
    }

    fn check_spelling(&self, quad: Quad) -> Result<()> {
        let terms = self.terms;
        let invalid =
            |iri: &str| (!iri.bytes().all(is_iri_byte)).then(|| format!("<{iri}>, which is no valid IRI"));
        let unspellable = |term| match terms.get(term) {
            TermRef::Iri(iri) => invalid(iri),
            TermRef::Typed(_, datatype) => invalid(terms.text(datatype)),
            TermRef::Tagged(_, tag) if !is_language_tag(split_direction(tag).0) => {
                Some(format!("@{tag}, which is no valid language tag"))
            }
            TermRef::Tagged(..) | TermRef::Blank(_) | TermRef::Triple(_) => None,
        };
        let what = (self.receiver == Receiver::Store).then(|| quad.leaves(terms).find_map(unspellable));
        what.flatten().map_or(Ok(()), |what| Err(input(format!("SPARQL cannot spell {what}"))))
    }
}

fn search_steps(state: &State<'_>) -> usize {
    300_000 + 16 * state.size()
}

fn unanchored(quad: Quad, terms: &Terms) -> Error {
    let [s, p, o] = quad.triple.map(|term| functional::brief(terms, term));
    input(format!(
        "no SPARQL pattern was found that picks out just the blank node in {s} {p} {o}; \
         write the file itself, or give that node an IRI"
    ))
}

fn data_quad(quad: Quad, terms: &Terms) -> term::Quad {
    let oxrdf::Quad { subject, predicate, object, .. } = terms::quad(terms, quad);
    let graph_name = quad.graph.map_or(GraphName::DefaultGraph, |graph| terms::iri(terms, graph).into());
    term::Quad { subject, predicate, object, graph_name }
}

/// The quads in groups that some of their blank nodes tie together. Each lists neighbours close together,
/// so that a stretch of it is connected too.
fn tied(quads: Vec<Quad>, terms: &Terms, ties: impl Fn(Term) -> bool) -> Vec<Vec<Quad>> {
    let nodes = |quad: Quad| quad.blank_nodes(terms).filter(|&node| ties(node));
    let mut touching: FxHashMap<Term, Vec<Quad>> = FxHashMap::default();
    for &quad in &quads {
        nodes(quad).for_each(|node| touching.entry(node).or_default().push(quad));
    }
    let (mut groups, mut placed) = (Vec::new(), FxHashSet::default());
    for start in quads {
        if !placed.insert(start) {
            continue;
        }
        let (mut group, mut pending) = (vec![start], Vec::from_iter(nodes(start)));
        while let Some(node) = pending.pop() {
            for quad in touching.remove(&node).into_iter().flatten().filter(|&quad| placed.insert(quad)) {
                pending.extend(nodes(quad));
                group.push(quad);
            }
        }
        groups.push(group);
    }
    groups
}
