//! The triples of one file, with lookup by pattern.

use std::collections::{BTreeSet, btree_set};
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::{Term, Terms};

/// Subject, predicate and object.
pub(crate) type Triple = [Term; 3];

/// A triple in one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Quad {
    pub triple: Triple,
    /// None for the default graph.
    pub graph: Option<Term>,
}

impl Quad {
    /// Subject, predicate, object, and the graph if it has a name.
    pub fn places(self) -> impl Iterator<Item = Term> {
        self.triple.into_iter().chain(self.graph)
    }

    /// The same, with each triple term taken apart.
    pub fn leaves(self, terms: &Terms) -> impl Iterator<Item = Term> + '_ {
        self.places().flat_map(|term| terms.leaves(term))
    }

    pub fn blank_nodes(self, terms: &Terms) -> impl Iterator<Item = Term> + '_ {
        self.leaves(terms).filter(|&term| terms.is_blank(term))
    }

    pub fn renumbered(self, ids: &[Term]) -> Self {
        Self {
            triple: self.triple.map(|term| ids[term.index()]),
            graph: self.graph.map(|term| ids[term.index()]),
        }
    }
}

/// A list of quads that spends nothing on graphs until a named one turns up.
#[derive(Debug, Clone, Default)]
pub(super) struct Quads {
    triples: Vec<Triple>,
    /// May be shorter than `triples`; the rest are in the default graph.
    graphs: Vec<Option<Term>>,
}

impl Quads {
    pub fn len(&self) -> usize {
        self.triples.len()
    }

    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }

    pub fn has_named_graphs(&self) -> bool {
        !self.graphs.is_empty()
    }

    pub fn push(&mut self, quad: Quad) {
        if quad.graph.is_some() {
            self.graphs.resize(self.triples.len(), None);
            self.graphs.push(quad.graph);
        }
        self.triples.push(quad.triple);
    }

    pub fn get(&self, position: usize) -> Quad {
        Quad { triple: self.triples[position], graph: self.graphs.get(position).copied().flatten() }
    }

    pub fn iter(&self) -> impl Iterator<Item = Quad> + '_ {
        (0..self.len()).map(|position| self.get(position))
    }
}

impl FromIterator<Quad> for Quads {
    fn from_iter<I: IntoIterator<Item = Quad>>(items: I) -> Self {
        let mut quads = Self::default();
        items.into_iter().for_each(|quad| quads.push(quad));
        quads
    }
}

/// The graphs that hold a triple, sorted.
type Graphs = SmallVec<[Option<Term>; 2]>;

/// The union of a file's graphs. Each triple stands once, where it first occurs.
///
/// Edits lie in an overlay, so an edit or a clone costs nothing for the triples that were read.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    base: Arc<Base>,
    overlay: Overlay,
}

/// The triples as they were read.
#[derive(Debug, Default)]
struct Base {
    triples: Vec<Triple>,
    /// By subject, predicate and object.
    orders: [OnceLock<Order>; 3],
    /// Empty if the file has only the default graph.
    graphs: FxHashMap<Triple, Graphs>,
    graph_names: OnceLock<FxHashSet<Term>>,
    pointing_to_blanks: OnceLock<FxHashSet<Term>>,
}

#[derive(Debug, Clone, Default)]
struct Overlay {
    /// For each triple whose graphs are not those of the base. One that has gone has none.
    graphs: FxHashMap<Triple, Graphs>,
    /// The triples that the base lacks, in the order in which they came.
    added: IndexSet<Triple, FxBuildHasher>,
    /// The same, rotated to start at each of their places.
    orders: [BTreeSet<Triple>; 3],
    /// How many triples of the base have gone.
    removed: usize,
    has_named_graphs: bool,
    /// All triples of the edited table, listed on first use.
    listed: OnceLock<Vec<Triple>>,
}

/// The triples that fit a pattern.
#[derive(Clone)]
pub(crate) struct Matches<'a> {
    table: &'a Table,
    positions: std::slice::Iter<'a, u32>,
    added: btree_set::Range<'a, Triple>,
    /// The place at which the added triples start.
    start: usize,
}

impl Iterator for Matches<'_> {
    type Item = Triple;

    fn next(&mut self) -> Option<Triple> {
        let Table { base, overlay } = self.table;
        let mut read = self.positions.by_ref().map(|&at| base.triples[at as usize]);
        read.find(|triple| !overlay.hides(triple))
            .or_else(|| self.added.next().map(|&triple| rotated(triple, (3 - self.start) % 3)))
    }
}

impl Matches<'_> {
    /// It takes constant time unless triples have been removed.
    pub fn len(&self) -> usize {
        if self.table.overlay.removed == 0 { self.estimate() } else { self.clone().count() }
    }

    /// As `len`, but it may count triples that have been removed.
    pub fn estimate(&self) -> usize {
        self.estimate_up_to(usize::MAX)
    }

    /// The same, in a time that is bounded by `most`.
    pub fn estimate_up_to(&self, most: usize) -> usize {
        (self.positions.len() + self.added.clone().take(most).count()).min(most)
    }
}

impl Overlay {
    fn hides(&self, triple: &Triple) -> bool {
        self.removed > 0 && self.graphs.get(triple).is_some_and(Graphs::is_empty)
    }
}

impl FromIterator<Quad> for Table {
    fn from_iter<I: IntoIterator<Item = Quad>>(quads: I) -> Self {
        Self::new(quads.into_iter().collect())
    }
}

/// Positions, sorted by the triple rotated to start at one of its places.
#[derive(Debug)]
struct Order {
    positions: Vec<u32>,
    /// Where each bucket of leading terms starts, so that a lookup costs no more in a larger table.
    buckets: Vec<u32>,
    /// Terms that differ only in this many low bits share a bucket, which keeps buckets fewer than triples.
    shift: u32,
}

impl Order {
    fn new(positions: Vec<u32>, triples: &[Triple], start: usize) -> Self {
        let leading = || triples.iter().map(|triple| triple[start].index());
        let largest = leading().max().unwrap_or(0);
        let shift = (largest / triples.len().max(1) + 1).next_power_of_two().ilog2();
        let mut buckets = vec![0; (largest >> shift) + 2];
        leading().for_each(|term| buckets[(term >> shift) + 1] += 1);
        (1..buckets.len()).for_each(|bucket| buckets[bucket] += buckets[bucket - 1]);
        Self { positions, buckets, shift }
    }

    /// A stretch that has every triple with this leading term.
    fn around(&self, term: Term) -> &[u32] {
        match self.buckets.get(term.index() >> self.shift..) {
            Some(&[from, to, ..]) => &self.positions[from as usize..to as usize],
            _ => &[],
        }
    }
}

fn rotated(triple: Triple, start: usize) -> Triple {
    [triple[start], triple[(start + 1) % 3], triple[(start + 2) % 3]]
}

/// Each triple packed with its position into one number, in ascending order.
fn sorted_keys(triples: &[Triple], start: usize) -> Vec<u128> {
    let key = |(position, &triple): (usize, &Triple)| {
        let packed = rotated(triple, start).iter().fold(0, |key, term| key << 32 | u128::from(term.0));
        packed << 32 | position as u128
    };
    let mut keys: Vec<u128> = triples.iter().enumerate().map(key).collect();
    keys.par_sort_unstable();
    keys
}

impl Base {
    fn new(quads: Quads) -> Self {
        let mut table = Self::default();
        if quads.has_named_graphs() {
            for Quad { triple, graph } in quads.iter() {
                table.graphs.entry(triple).or_default().push(graph);
            }
            for graphs in table.graphs.values_mut() {
                graphs.sort_unstable();
                graphs.dedup();
            }
        }
        table.triples = quads.triples;
        let mut keys = sorted_keys(&table.triples, 0);
        keys.dedup_by_key(|key| *key >> 32);
        let mut order: Vec<u32> = keys.iter().map(|&key| key as u32).collect();
        drop(keys);
        if order.len() < table.triples.len() {
            table.keep_only(&mut order);
        }
        table.triples.shrink_to_fit();
        table.orders[0] = Order::new(order, &table.triples, 0).into();
        table
    }

    /// Drops the triples at other positions than these, and renumbers the positions.
    fn keep_only(&mut self, positions: &mut [u32]) {
        let mut moved = vec![u32::MAX; self.triples.len()];
        positions.iter().for_each(|&position| moved[position as usize] = 0);
        let mut kept = 0;
        for (position, target) in moved.iter_mut().enumerate().filter(|(_, target)| **target == 0) {
            self.triples[kept] = self.triples[position];
            *target = kept as u32;
            kept += 1;
        }
        self.triples.truncate(kept);
        positions.iter_mut().for_each(|position| *position = moved[*position as usize]);
    }

    fn order(&self, start: usize) -> Order {
        let mut order = Order::new(Vec::new(), &self.triples, start);
        match self.orders[0].get().filter(|_| start == 2 && order.shift == 0) {
            // Dealing the order by subject out to the objects sorts by both.
            Some(by_subject) => {
                let mut next = order.buckets.clone();
                order.positions = vec![0; self.triples.len()];
                for &position in &by_subject.positions {
                    let place = &mut next[self.triples[position as usize][2].index()];
                    order.positions[*place as usize] = position;
                    *place += 1;
                }
            }
            None => {
                order.positions = sorted_keys(&self.triples, start).iter().map(|&key| key as u32).collect()
            }
        }
        order
    }

    /// The positions of the triples that begin with `prefix` when they are rotated to `start`.
    fn run(&self, start: usize, prefix: &[Term]) -> &[u32] {
        let order = self.orders[start].get_or_init(|| self.order(start));
        let near = prefix.first().map_or(&order.positions[..], |&term| order.around(term));
        let compare = |&at: &u32| rotated(self.triples[at as usize], start)[..prefix.len()].cmp(prefix);
        let rest = &near[near.partition_point(|at| compare(at).is_lt())..];
        &rest[..rest.partition_point(|at| compare(at).is_eq())]
    }

    /// For a triple that it has.
    fn graphs_of(&self, triple: Triple) -> &[Option<Term>] {
        self.graphs.get(&triple).map_or(&[None], |graphs| graphs)
    }
}

impl Table {
    pub(super) fn new(quads: Quads) -> Self {
        Self { base: Arc::new(Base::new(quads)), overlay: Overlay::default() }
    }

    pub fn of_triples(triples: Vec<Triple>) -> Self {
        Self::new(Quads { triples, graphs: Vec::new() })
    }

    /// The number of triples.
    pub fn len(&self) -> usize {
        self.base.triples.len() - self.overlay.removed + self.overlay.added.len()
    }

    /// After an edit, the first call copies them all.
    pub fn triples(&self) -> &[Triple] {
        if self.overlay.removed == 0 && self.overlay.added.is_empty() {
            return &self.base.triples;
        }
        self.overlay.listed.get_or_init(|| self.iter().collect())
    }

    fn iter(&self) -> impl Iterator<Item = Triple> + '_ {
        self.base
            .triples
            .iter()
            .filter(|triple| !self.overlay.hides(triple))
            .chain(&self.overlay.added)
            .copied()
    }

    /// Whether it has a named graph, or has had one.
    pub fn has_named_graphs(&self) -> bool {
        !self.base.graphs.is_empty() || self.overlay.has_named_graphs
    }

    fn names_of_read_graphs(&self) -> &FxHashSet<Term> {
        self.base.graph_names.get_or_init(|| self.base.graphs.values().flatten().flatten().copied().collect())
    }

    /// Whether a graph had this name when the table was read.
    pub(super) fn had_graph(&self, name: Term) -> bool {
        self.names_of_read_graphs().contains(&name)
    }

    /// The quads of each graph whose name is a blank node. It scans the table only if there may be any.
    pub(super) fn blank_graphs(&self, terms: &Terms) -> FxHashMap<Term, Vec<Quad>> {
        let edited = self.overlay.has_named_graphs.then(|| self.overlay.graphs.values().flatten().flatten());
        let mut names = self.names_of_read_graphs().iter().chain(edited.into_iter().flatten());
        let mut graphs: FxHashMap<Term, Vec<Quad>> = FxHashMap::default();
        for quad in names.any(|&name| terms.is_blank(name)).then(|| self.quads()).into_iter().flatten() {
            if let Some(graph) = quad.graph.filter(|&graph| terms.is_blank(graph)) {
                graphs.entry(graph).or_default().push(quad);
            }
        }
        graphs
    }

    /// Makes a quad present or absent. A triple that comes back takes its old position.
    pub(super) fn set(&mut self, Quad { triple, graph }: Quad, is_present: bool) {
        let was_read = !self.base.run(0, &triple).is_empty();
        let read = if was_read { self.base.graphs_of(triple) } else { &[] };
        let overlay = &mut self.overlay;
        let mut graphs = overlay.graphs.remove(&triple).unwrap_or_else(|| read.into());
        let was_held = !graphs.is_empty();
        match (graphs.binary_search(&graph), is_present) {
            (Ok(at), false) => _ = graphs.remove(at),
            (Err(at), true) => graphs.insert(at, graph),
            _ => {}
        }
        overlay.has_named_graphs |= is_present && graph.is_some();
        if was_held == graphs.is_empty() {
            overlay.listed = OnceLock::new();
            let orders = overlay.orders.iter_mut().enumerate();
            match (was_read, is_present) {
                (true, true) => overlay.removed -= 1,
                (true, false) => overlay.removed += 1,
                (false, true) => {
                    overlay.added.insert(triple);
                    orders.for_each(|(start, order)| _ = order.insert(rotated(triple, start)));
                }
                (false, false) => {
                    overlay.added.swap_remove(&triple);
                    orders.for_each(|(start, order)| _ = order.remove(&rotated(triple, start)));
                }
            }
        }
        if *graphs != *read {
            overlay.graphs.insert(triple, graphs);
        }
    }

    /// The quads that have been removed since it was read, and those that have been added.
    pub(super) fn edits(&self) -> (Vec<Quad>, Vec<Quad>) {
        let Self { base, overlay } = self;
        let mut read =
            Vec::from_iter(overlay.graphs.keys().filter(|&triple| !overlay.added.contains(triple)));
        read.sort_unstable();
        let only_in = |triple, graphs: &[Option<Term>], others: &[Option<Term>]| {
            Vec::from_iter(
                graphs.iter().filter(|graph| !others.contains(graph)).map(|&graph| Quad { triple, graph }),
            )
        };
        let removed = read
            .iter()
            .flat_map(|&&triple| only_in(triple, base.graphs_of(triple), &overlay.graphs[&triple]));
        let moved = read
            .iter()
            .flat_map(|&&triple| only_in(triple, &overlay.graphs[&triple], base.graphs_of(triple)));
        (
            removed.collect(),
            overlay.added.iter().flat_map(|&triple| self.quads_of(triple)).chain(moved).collect(),
        )
    }

    /// The triples that have the given terms. The first lookup without a subject builds an index.
    pub fn matching(&self, pattern: [Option<Term>; 3]) -> Matches<'_> {
        let start = match pattern {
            [None, Some(_), _] => 1,
            [_, None, Some(_)] => 2,
            _ => 0,
        };
        let prefix: SmallVec<[Term; 3]> = (0..3).map_while(|i| pattern[(start + i) % 3]).collect();
        let bound = |rest: Term| std::array::from_fn(|at| prefix.get(at).copied().unwrap_or(rest));
        let added = match self.overlay.added.is_empty() {
            true => btree_set::Range::default(),
            false => self.overlay.orders[start].range::<Triple, _>(bound(Term(0))..=bound(Term::UNKNOWN)),
        };
        Matches { table: self, positions: self.base.run(start, &prefix).iter(), added, start }
    }

    pub fn contains(&self, triple: Triple) -> bool {
        self.matching(triple.map(Some)).next().is_some()
    }

    pub fn outgoing(&self, subject: Term) -> Matches<'_> {
        self.matching([Some(subject), None, None])
    }

    /// False only if no triple of the subject has a blank node or a triple term as its object.
    pub fn may_point_to_blank(&self, subject: Term, terms: &Terms) -> bool {
        let subjects = self.base.pointing_to_blanks.get_or_init(|| {
            let own =
                self.base.triples.iter().filter(|own| terms.is_blank(own[2]) || terms.is_triple(own[2]));
            own.map(|own| own[0]).collect()
        });
        subjects.contains(&subject) || !self.overlay.added.is_empty()
    }

    pub fn incoming(&self, object: Term) -> Matches<'_> {
        self.matching([None, None, Some(object)])
    }

    pub fn objects(&self, subject: Term, predicate: Term) -> impl Iterator<Item = Term> + use<'_> {
        self.matching([Some(subject), Some(predicate), None]).map(|[_, _, object]| object)
    }

    pub fn object(&self, subject: Term, predicate: Term) -> Option<Term> {
        self.objects(subject, predicate).next()
    }

    /// The sorted graphs of a triple of this table.
    fn graphs_of(&self, triple: Triple) -> &[Option<Term>] {
        match self.overlay.graphs.get(&triple) {
            Some(graphs) => graphs,
            None => self.base.graphs_of(triple),
        }
    }

    /// A triple of this table, once for each graph that holds it.
    pub fn quads_of(&self, triple: Triple) -> impl Iterator<Item = Quad> + use<'_> {
        self.graphs_of(triple).iter().map(move |&graph| Quad { triple, graph })
    }

    pub fn holds(&self, quad: Quad) -> bool {
        self.contains(quad.triple) && self.graphs_of(quad.triple).binary_search(&quad.graph).is_ok()
    }

    pub fn quads(&self) -> impl Iterator<Item = Quad> + '_ {
        self.iter().flat_map(|triple| self.quads_of(triple))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lookup_finds_what_a_scan_finds_however_sparse_the_ids_and_after_any_edit() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, spacing) in [(0, 1), (1, 7), (60, 1), (60, 25), (60, 1_000_000)] {
            let mut term = |below| Term(random.u32(..below) * spacing);
            let mut table = Table::of_triples((0..count).map(|_| [term(6), term(6), term(6)]).collect());
            let mut quads: BTreeSet<Quad> = table.quads().collect();
            for (round, given) in (0..8).cycle().take(600).enumerate() {
                if round >= 200 {
                    let graph = Some(term(2)).filter(|_| round % 5 == 0);
                    let (quad, is_present) =
                        (Quad { triple: [term(6), term(6), term(6)], graph }, round % 3 == 0);
                    table.set(quad, is_present);
                    _ = if is_present { quads.insert(quad) } else { quads.remove(&quad) };
                    assert_eq!(BTreeSet::from_iter(table.quads()), quads);
                    assert_eq!(table.len(), table.triples().len());
                }
                let pattern = [0, 1, 2].map(|place| Some(term(8)).filter(|_| given >> place & 1 == 1));
                let fits =
                    |triple: &Triple| (0..3).all(|at| pattern[at].is_none_or(|term| term == triple[at]));
                let mut scanned: Vec<Triple> = table.triples().iter().copied().filter(fits).collect();
                let mut found: Vec<Triple> = table.matching(pattern).collect();
                scanned.sort_unstable();
                found.sort_unstable();
                assert_eq!(found, scanned, "{pattern:?}");
                assert_eq!(table.matching(pattern).len(), found.len());
            }
        }
    }
}
