//! Which assertions can take part in a reason for a goal: those that its derivations, and the facts that its
//! test can use, lead back to.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::regions::{Region, Regions};
use crate::error::Result;
use crate::model::AssertionId;
use crate::reasoner::normalise::Node;
use crate::reasoner::{Goal, ProofFact, Reasoner};

/// How many premises are followed for one fact, and in all. Past either, the fact may rest on anything.
const MOST_FOR_ONE: usize = 2_000_000;
const MOST_IN_ALL: usize = 50_000_000;

/// Where a goal can come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Fact(ProofFact),
    Region(Region),
}

/// The proof graph of a reasoner that holds every assertion in question, with its regions as further nodes.
#[derive(Debug, Default)]
struct Sources {
    regions: Option<Regions>,
    steps: usize,
}

impl Sources {
    fn regions(&mut self, reasoner: &Reasoner) -> &mut Regions {
        self.regions.get_or_insert_with(|| Regions::new(&reasoner.cache))
    }

    fn of_goal(&mut self, reasoner: &Reasoner, goal: Goal) -> Vec<Source> {
        let mut sources = Vec::from_iter(reasoner.cached(goal).flatten().map(Source::Fact));
        if reasoner.needs_tableau(goal) {
            let regions = self.regions(reasoner).of_goal(&reasoner.cache, goal);
            sources.extend(regions.into_iter().map(Source::Region));
        }
        sources
    }

    /// Shows `visit` what a source rests on directly. It breaks off if that is too much.
    fn below(
        &mut self,
        reasoner: &Reasoner,
        source: Source,
        mut visit: impl FnMut(Source),
    ) -> Result<ControlFlow<()>> {
        reasoner.control.check()?;
        let most = MOST_IN_ALL.min(self.steps + MOST_FOR_ONE);
        match source {
            Source::Region(region) => {
                let facts = self.regions(reasoner).facts(&reasoner.cache, region);
                facts.into_iter().for_each(|id| visit(Source::Fact(ProofFact::Stored(id))));
                return Ok(ControlFlow::Continue(()));
            }
            Source::Fact(fact) => reasoner.inferences(fact, &mut |premises| {
                premises.iter().for_each(|&premise| visit(Source::Fact(premise)));
                self.steps += premises.len();
                self.steps < most
            })?,
        }
        Ok(if self.steps < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    }
}

impl Reasoner {
    /// The present assertions that include every justification of some goals. Unsorted.
    pub fn module(&mut self, goals: &[Goal]) -> Result<Vec<AssertionId>> {
        self.with_all_aside(|reasoner, _| {
            let (mut sources, mut module) = (Sources::default(), Vec::new());
            let roots = goals.iter().flat_map(|&goal| sources.of_goal(reasoner, goal));
            let (mut seen, mut next) = (IndexSet::<Source, FxBuildHasher>::from_iter(roots), 0);
            while let Some(&source) = seen.get_index(next) {
                if source == Source::Region(Region::Everything)
                    || sources.below(reasoner, source, |premise| _ = seen.insert(premise))?.is_break()
                {
                    return Ok(reasoner.cache.present().ones().map(|id| id as AssertionId).collect());
                } else if let Source::Fact(fact) = source {
                    module.extend(reasoner.tellers(fact));
                }
                next += 1;
            }
            Ok(module)
        })
    }
}

#[derive(Debug, Clone, Default)]
struct Entry {
    /// Positions in `Bearing::premises`.
    premises: Range<usize>,
    /// It had too many premises to follow.
    is_unknown: bool,
    reaches_aside: bool,
    reaches_pending: bool,
}

/// Which assertions aside each source leads back to. The graph is unfolded as goals are asked about.
#[derive(Debug)]
pub(super) struct Bearing {
    /// It has the assertions aside and the pending ones, and so every fact that any later state has.
    pub upper: Reasoner,
    /// Both sorted.
    aside: Arc<[AssertionId]>,
    pending: Arc<[AssertionId]>,
    sources: Sources,
    unfolded: IndexSet<Source, FxBuildHasher>,
    entries: Vec<Entry>,
    premises: Vec<u32>,
    /// The answers of `aside_under` for regions, each of which many goals share.
    of_regions: FxHashMap<u32, Arc<[AssertionId]>>,
    sites: Option<Arc<[Arc<[AssertionId]>]>>,
}

impl Bearing {
    pub fn new(upper: Reasoner, aside: Arc<[AssertionId]>, pending: Arc<[AssertionId]>) -> Self {
        let (sources, unfolded, entries, premises, of_regions, sites) = Default::default();
        Self { upper, aside, pending, sources, unfolded, entries, premises, of_regions, sites }
    }

    pub fn is_affected(&mut self, goal: Goal) -> Result<bool> {
        let sources = self.sources.of_goal(&self.upper, goal);
        Ok(self.unfold(sources)?.into_iter().any(|at| self.entries[at as usize].reaches_aside))
    }

    /// The assertions aside that a reason for the goal can have, sorted.
    pub fn on_goal(&mut self, goal: Goal) -> Result<Vec<AssertionId>> {
        let sources = self.sources.of_goal(&self.upper, goal);
        self.on_sources(sources)
    }

    /// The same for all that a test can find about an individual.
    pub fn on_region(&mut self, node: Node) -> Result<Vec<AssertionId>> {
        let region = self.sources.regions(&self.upper).of(&self.upper.cache, node);
        self.on_sources(vec![Source::Region(region)])
    }

    fn on_sources(&mut self, sources: Vec<Source>) -> Result<Vec<AssertionId>> {
        let mut all = Vec::new();
        for root in self.unfold(sources)? {
            all.extend_from_slice(&self.aside_under(root));
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    /// For each clash or region where pending assertions can meet some that are aside, the latter.
    pub fn on_pending(&mut self) -> Result<Arc<[Arc<[AssertionId]>]>> {
        if let Some(sites) = &self.sites {
            return Ok(Arc::clone(sites));
        }
        let mut sources: IndexSet<Source, FxBuildHasher> =
            self.upper.clashes().into_iter().map(Source::Fact).collect();
        if self.upper.needs_tableau(Goal::Conflict) {
            let (cache, regions) = (&self.upper.cache, self.sources.regions(&self.upper));
            sources.extend(cache.individuals().map(|node| Source::Region(regions.of(cache, node))));
        }
        let mut roots = self.unfold(sources.into_iter().collect())?;
        roots.retain(|&at| {
            self.entries[at as usize].reaches_aside && self.entries[at as usize].reaches_pending
        });
        let sites = IndexSet::<_, FxBuildHasher>::from_iter(roots.into_iter().map(|at| self.aside_under(at)));
        Ok(Arc::clone(self.sites.insert(sites.into_iter().collect())))
    }

    /// Adds all that some sources rest on to the graph, and gives their positions.
    fn unfold(&mut self, sources: Vec<Source>) -> Result<Vec<u32>> {
        let first = self.entries.len();
        let roots = sources.into_iter().map(|source| self.unfolded.insert_full(source).0 as u32).collect();
        if let Err(error) = self.unfold_new() {
            self.unfolded.truncate(first);
            self.entries.truncate(first);
            return Err(error);
        }
        // An old source rests on no new one, so only the new ones have anything to learn.
        let mut uses = Vec::new();
        for (user, entry) in self.entries.iter().enumerate().skip(first) {
            uses.extend(self.premises[entry.premises.clone()].iter().map(|&premise| (premise, user as u32)));
        }
        uses.sort_unstable();
        let mut pending = Vec::from_iter(uses.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0));
        while let Some(premise) = pending.pop() {
            let Entry { reaches_aside, reaches_pending, .. } = self.entries[premise as usize];
            let own = &uses[uses.partition_point(|own| own.0 < premise)..];
            for &(_, user) in own.iter().take_while(|own| own.0 == premise) {
                let entry = &mut self.entries[user as usize];
                if reaches_aside && !entry.reaches_aside || reaches_pending && !entry.reaches_pending {
                    entry.reaches_aside |= reaches_aside;
                    entry.reaches_pending |= reaches_pending;
                    pending.push(user);
                }
            }
        }
        Ok(roots)
    }

    fn unfold_new(&mut self) -> Result<()> {
        while let Some(&source) = self.unfolded.get_index(self.entries.len()) {
            let mut below = Vec::new();
            let is_unknown = self.sources.below(&self.upper, source, |own| below.push(own))?.is_break();
            below.retain(|_| !is_unknown);
            let mut below =
                Vec::from_iter(below.into_iter().map(|own| self.unfolded.insert_full(own).0 as u32));
            below.sort_unstable();
            below.dedup();
            let start = self.premises.len();
            self.premises.extend(below);
            let tells = |ids: &[AssertionId]| is_unknown || self.tellers_among(source, ids).next().is_some();
            self.entries.push(Entry {
                premises: start..self.premises.len(),
                is_unknown,
                reaches_aside: tells(&self.aside),
                reaches_pending: tells(&self.pending),
            });
        }
        Ok(())
    }

    fn tellers_among(&self, source: Source, ids: &[AssertionId]) -> impl Iterator<Item = AssertionId> {
        let fact = if let Source::Fact(fact) = source { Some(fact) } else { None };
        fact.into_iter().flat_map(|fact| self.upper.tellers(fact)).filter(|id| ids.binary_search(id).is_ok())
    }

    /// Sorted.
    fn aside_under(&mut self, root: u32) -> Arc<[AssertionId]> {
        if let Some(known) = self.of_regions.get(&root) {
            return Arc::clone(known);
        }
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(at) = pending.pop() {
            let entry = &self.entries[at as usize];
            if entry.is_unknown {
                return Arc::clone(&self.aside);
            } else if entry.reaches_aside && seen.insert(at) {
                found.extend(self.tellers_among(self.unfolded[at as usize], &self.aside));
                pending.extend_from_slice(&self.premises[entry.premises.clone()]);
            }
        }
        found.sort_unstable();
        found.dedup();
        let found: Arc<[AssertionId]> = found.into();
        if matches!(self.unfolded[root as usize], Source::Region(_)) {
            self.of_regions.insert(root, Arc::clone(&found));
        }
        found
    }
}
