//! The inference cache: all that the Horn part of the program derives about named individuals,
//! kept up to date under retraction and insertion, with checkpoints.

mod backward;
mod depends_on;
mod facts;
mod forward;
mod graph;
mod grow;
mod index;
mod merging;
mod paths;
mod retract;
mod told;

use std::collections::VecDeque;
use std::sync::Arc;

pub(crate) use facts::{FactId, Facts};
use fixedbitset::FixedBitSet;
pub(crate) use graph::Graph;
use indexmap::IndexMap;
pub(crate) use paths::{Outcomes, Path, Position};
pub(crate) use retract::Loss;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use self::depends_on::{DependsOn, Support};
use self::index::Index;
use self::merging::Group;
use self::told::Told;
use super::Stats;
use super::join::{Layer, Match, Pattern, Start};
use super::normalise::{Atom, Fact, Node, Nodes, Program, Role};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Terms};

/// Told assertions, sorted and without repeats.
pub(crate) type AssertionSet = SmallVec<[AssertionId; 4]>;

/// Why a fact holds. The layers are those of BACK's normal forms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    /// It needs no told assertion.
    Schema,
    Told,
    /// It follows from what is told about its own object.
    Local,
    /// It needs another object.
    Completed,
    /// It needs a SWRL rule.
    Rule,
}

#[derive(Debug, Clone, Copy)]
struct State {
    origin: Origin,
    /// It is the conclusion of a role chain.
    chained: bool,
    /// A running retraction has taken one of its premises.
    doubted: bool,
}

impl State {
    fn given(origin: Origin) -> Self {
        Self { origin, chained: false, doubted: false }
    }
}

#[derive(Debug, Clone, Copy)]
enum Undo {
    Toggle(FactId),
    Support(FactId, State, Support),
    Present(AssertionId),
    Withheld(AssertionId),
    Absent(Node),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Checkpoint {
    trail: usize,
    links: usize,
}

/// After an error other than in `new`, the cache is only good for a roll back.
#[derive(Debug, Clone)]
pub(crate) struct Cache {
    pub program: Arc<Program>,
    pub nodes: Nodes,
    pub facts: Facts,
    pub stats: Stats,
    index: Arc<Index>,
    depends_on: DependsOn,
    told: Told,
    /// The assertions that the knowledge base has now, and that it is not told because they are in conflicts.
    withheld: FixedBitSet,
    /// The individuals that have a node but are not in the knowledge base now.
    absent: FxHashSet<Node>,
    /// The nodes from here on are not the schema's.
    schema_nodes: usize,
    /// Those of their values that have been told in more than one spelling.
    respelt: FxHashSet<Node>,
    skolem_terms: IndexMap<Group, Node, FxBuildHasher>,
    states: Vec<State>,
    queue: VecDeque<FactId>,
    /// None while the cache is first built.
    trail: Option<Vec<Undo>>,
    committed: Checkpoint,
    computed_values: usize,
    control: Control,
}

impl Cache {
    pub fn new(
        program: Program,
        nodes: Nodes,
        terms: &Terms,
        told: impl Iterator<Item = (AssertionId, Assertion)>,
        control: Control,
    ) -> Result<Self> {
        let mut cache = Self::of_schema(Arc::new(program), nodes, Default::default(), control)?;
        for (position, assertion) in told {
            cache.control.check()?;
            cache.learn(terms, position, assertion, true);
        }
        cache.saturate()?;
        cache.queue.shrink_to_fit();
        cache.commit();
        Ok(cache)
    }

    /// A cache with the same program and individuals, and no assertions.
    pub fn emptied(&self) -> Result<Self> {
        let others = (self.absent.clone(), self.skolem_terms.clone());
        let mut cache =
            Self::of_schema(Arc::clone(&self.program), self.nodes.clone(), others, self.control.clone())?;
        cache.commit();
        Ok(cache)
    }

    fn of_schema(
        program: Arc<Program>,
        nodes: Nodes,
        (absent, skolem_terms): (FxHashSet<Node>, IndexMap<Group, Node, FxBuildHasher>),
        control: Control,
    ) -> Result<Self> {
        let mut cache = Self {
            facts: Facts::default(),
            absent,
            schema_nodes: nodes.len(),
            respelt: FxHashSet::default(),
            index: Arc::new(Index::new(&program)),
            program: Arc::clone(&program),
            nodes,
            stats: Stats::default(),
            depends_on: DependsOn::default(),
            told: Told::default(),
            withheld: FixedBitSet::new(),
            skolem_terms,
            states: Vec::new(),
            queue: VecDeque::new(),
            trail: None,
            committed: Checkpoint::default(),
            computed_values: 0,
            control,
        };
        cache.facts.fit(program.atoms.len(), program.roles.len());
        Vec::from_iter(cache.individuals()).into_iter().for_each(|node| cache.give_existence(node));
        cache.keep_domain_inhabited();
        program.fixed.iter().for_each(|&fact| cache.give_fixed(fact));
        let mut inferences = Vec::new();
        let has_no_facts =
            |body: &[Pattern]| !body.iter().any(|p| matches!(p, Pattern::Atom(..) | Pattern::Edge(..)));
        for rule in program.joins.iter().filter(|rule| has_no_facts(&rule.body)) {
            let search = Match::new(&cache, rule, &program.ranges, &cache.control);
            cache.join(rule, search, Start::Anywhere, &mut inferences)?;
        }
        inferences.into_iter().try_for_each(|inference| cache.derive(inference))?;
        cache.saturate()?;
        Ok(cache)
    }

    /// Makes facts hold that no assertion tells, for a trial. Returns the facts that are new.
    pub fn assume(&mut self, facts: &[Fact]) -> Result<Vec<FactId>> {
        let before = self.checkpoint();
        for &fact in facts {
            let id = self.intern(fact);
            self.give(id, Origin::Told);
        }
        self.saturate()?;
        Ok(self.gained_since(before))
    }

    /// Tells assertions that are known but absent. Returns the facts that are new.
    pub fn insert(&mut self, assertions: &[AssertionId]) -> Result<Vec<FactId>> {
        let before = self.checkpoint();
        for &assertion in assertions {
            self.set_present(assertion, true);
            self.told.facts(assertion).into_iter().for_each(|id| self.give(id, Origin::Told));
        }
        self.saturate()?;
        Ok(self.gained_since(before))
    }

    /// Nothing may have been lost since then.
    fn gained_since(&self, before: Checkpoint) -> Vec<FactId> {
        let gained = |undo: &Undo| if let Undo::Toggle(id) = *undo { Some(id) } else { None };
        self.trail.iter().flat_map(|trail| &trail[before.trail..]).filter_map(gained).collect()
    }

    /// Makes the present state final. Every checkpoint becomes invalid.
    pub fn commit(&mut self) {
        self.trail = Some(Vec::new());
        self.depends_on.compact(|id| self.facts.holds(id));
        self.committed = self.checkpoint();
    }

    /// The state of the last commit.
    pub fn committed(&self) -> Checkpoint {
        self.committed
    }

    /// The assertions that have come or gone since the last commit, withheld or not.
    pub fn changed_assertions(&self) -> Vec<AssertionId> {
        let own =
            |undo: &Undo| if let Undo::Present(id) | Undo::Withheld(id) = *undo { Some(id) } else { None };
        let mut toggled = Vec::from_iter(self.trail.iter().flatten().filter_map(own));
        toggled.sort_unstable();
        toggled.chunk_by(PartialEq::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { trail: self.trail.as_ref().map_or(0, Vec::len), links: self.depends_on.len() }
    }

    pub fn roll_back(&mut self, to: Checkpoint) {
        self.queue.clear();
        for undo in self.trail.iter_mut().flat_map(|trail| trail.drain(to.trail..).rev()) {
            match undo {
                Undo::Toggle(id) => self.facts.toggle(id),
                Undo::Present(assertion) => self.told.present.toggle(assertion as usize),
                Undo::Withheld(assertion) => self.withheld.toggle(assertion as usize),
                Undo::Absent(node) => _ = self.absent.remove(&node) || self.absent.insert(node),
                Undo::Support(id, state, support) => {
                    self.states[id.index()] = state;
                    self.depends_on.restore(id, support);
                }
            }
        }
        self.depends_on.truncate(to.links);
    }

    pub fn is_present(&self, assertion: AssertionId) -> bool {
        self.told.present.contains(assertion as usize)
    }

    pub fn present(&self) -> &FixedBitSet {
        &self.told.present
    }

    pub fn withheld(&self) -> &FixedBitSet {
        &self.withheld
    }

    pub fn set_withheld(&mut self, assertion: AssertionId, is_withheld: bool) {
        if self.withheld.contains(assertion as usize) != is_withheld {
            self.withheld.grow(assertion as usize + 1);
            self.withheld.toggle(assertion as usize);
            self.record(Undo::Withheld(assertion));
        }
    }

    /// No roll back takes this back, so it is for a committed state.
    pub fn release_withheld(&mut self) {
        self.withheld = FixedBitSet::new();
    }

    /// The facts that a known assertion states.
    pub fn told_facts(&self, assertion: AssertionId) -> impl Iterator<Item = Fact> + '_ {
        self.told.facts(assertion).into_iter().map(|id| self.facts.get(id))
    }

    pub fn is_clash(&self, id: FactId) -> bool {
        matches!(self.facts.get(id), Fact::Atom(Atom::BOTTOM, _))
    }

    /// Whether it is an individual that the knowledge base does not mention now.
    pub fn is_absent(&self, node: Node) -> bool {
        !self.absent.is_empty() && self.absent.contains(&node)
    }

    /// Whether the knowledge base names it now, and it has the atom if one is given.
    pub fn is_named_member(&self, node: Node, atom: Option<Atom>) -> bool {
        atom.is_none_or(|atom| self.facts.atom(atom, node).is_some())
            && self.nodes.term(node).is_some()
            && !self.is_absent(node)
    }

    pub fn individuals(&self) -> impl Iterator<Item = Node> + '_ {
        self.nodes.individuals_after(0).filter(|&node| !self.is_absent(node))
    }

    pub fn tellers(&self, id: FactId) -> impl Iterator<Item = AssertionId> + '_ {
        self.told.tellers(id)
    }

    pub fn origin(&self, id: FactId) -> Origin {
        self.states[id.index()].origin
    }

    /// Whether the tableau's automata make this edge redundant. With equalities about, the
    /// edges that it came from may stand at another name of the same individual.
    pub fn is_shortcut(&self, id: FactId) -> bool {
        self.states[id.index()].chained && !self.facts.has_edges(Role::LINK)
    }

    /// The told assertions under the stored derivations of some facts.
    pub fn supporting_assertions(&self, facts: impl IntoIterator<Item = FactId>) -> AssertionSet {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<FactId> = facts.into_iter().filter(|&id| seen.insert(id)).collect();
        let mut assertions = AssertionSet::new();
        while let Some(id) = pending.pop() {
            match self.origin(id) {
                Origin::Schema => {}
                Origin::Told => assertions.extend(self.told.tellers(id).next()),
                _ => pending.extend(self.depends_on.premises(id).filter(|&premise| seen.insert(premise))),
            }
        }
        assertions.sort_unstable();
        assertions.dedup();
        assertions
    }

    /// Those of its stored derivation.
    pub fn premises(&self, id: FactId) -> impl Iterator<Item = FactId> + '_ {
        self.depends_on.premises(id)
    }

    /// Whether the stored derivation of a fact takes it from another name of its individual.
    pub fn is_copy(&self, id: FactId) -> bool {
        let is_link = |premise| matches!(self.facts.get(premise), Fact::Edge(Role::LINK, ..));
        self.premises(id).any(is_link)
    }

    /// The facts whose stored derivations use an assertion, but for those in `seen`.
    pub fn resting_on(&self, assertion: AssertionId, seen: &mut FxHashSet<FactId>) -> Vec<FactId> {
        let mut found: Vec<FactId> =
            self.told.facts(assertion).into_iter().filter(|&id| seen.insert(id)).collect();
        for next in 0.. {
            let Some(&id) = found.get(next) else { break };
            found.extend(
                self.depends_on.effects(id).filter(|&effect| self.facts.holds(effect) && seen.insert(effect)),
            );
        }
        found
    }

    /// Whether an `AllDifferent` or the unique name assumption keeps two individuals apart.
    pub fn schema_separates(&self, a: Node, b: Node) -> bool {
        let named = self.program.unique_names && self.nodes.has_iri(a) && self.nodes.has_iri(b);
        a != b && (named || self.program.share_group(a, b))
    }

    /// Whether a class expression names the individual, by any of its names.
    pub fn is_nominal(&self, node: Node) -> bool {
        let nominals = &self.program.nominals;
        !nominals.is_empty() && self.graph().names(node).any(|name| nominals.binary_search(&name).is_ok())
    }

    /// The other names of an individual that the schema keeps apart from this one.
    pub fn separated_names(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        let program = &self.program;
        let may_differ =
            program.unique_names && self.nodes.has_iri(node) || program.groups.contains_key(&node);
        let names = may_differ.then(|| self.graph().names(node)).into_iter().flatten();
        names.filter(move |&other| self.schema_separates(node, other))
    }

    /// The other names of an individual that this one is known to differ from, each with the fact that says so.
    pub fn differing_names(&self, node: Node) -> impl Iterator<Item = (Node, FactId)> + '_ {
        let graph = self.graph();
        let stated = graph.edges(Role::DIFFERENT, node).take_while(move |_| graph.has_aliases);
        stated.filter(move |&(other, _)| {
            other != node && graph.representative(other) == graph.representative(node)
        })
    }

    /// The roles in which an individual may have neighbours, sorted.
    pub fn roles_at(&self, node: Node) -> Vec<Role> {
        let stored = self.graph().names(node).flat_map(|name| self.facts.roles(name));
        let mut roles = Vec::from_iter(stored);
        roles.sort_unstable();
        roles.dedup();
        let stored = roles.len();
        (0..stored).for_each(|at| roles.extend_from_slice(&self.program.along(roles[at]).part_of));
        if roles.len() > stored {
            roles.sort_unstable();
            roles.dedup();
        }
        roles
    }

    /// The individuals whose facts are copied to this one directly.
    fn equals(&self, node: Node) -> impl Iterator<Item = (Node, FactId)> + '_ {
        self.facts
            .has_edges(Role::LINK)
            .then(|| self.facts.neighbours(Role::LINK, node))
            .into_iter()
            .flatten()
    }

    fn is_within(&self, node: Node, range: u32) -> bool {
        self.nodes.value(node).is_some_and(|value| self.program.ranges[range as usize].admits(value))
    }

    fn intern(&mut self, fact: Fact) -> FactId {
        let id = self.facts.intern(fact);
        self.register(id)
    }

    fn register(&mut self, id: FactId) -> FactId {
        if id.index() == self.states.len() {
            self.states.push(State::given(Origin::Completed));
            self.depends_on.add_fact();
        }
        id
    }

    fn state_of(&self, fact: Fact, premises: &[FactId], layer: Layer) -> State {
        let origins = premises.iter().map(|&premise| match self.origin(premise) {
            Origin::Told | Origin::Local if self.facts.get(premise).subject() == fact.subject() => {
                Origin::Local
            }
            Origin::Told | Origin::Local => Origin::Completed,
            origin => origin,
        });
        let origin =
            if layer == Layer::Rules { Origin::Rule } else { origins.max().unwrap_or(Origin::Schema) };
        // An edge that the role hierarchy derives from a chain's conclusion counts as one too.
        let inherited =
            matches!((fact, premises), (Fact::Edge(..), &[only]) if self.states[only.index()].chained);
        let chained = layer == Layer::Chain || (layer == Layer::Ontology && inherited);
        State { origin, chained, doubted: false }
    }

    /// Makes a fact hold without premises, unless it has a better origin.
    fn give(&mut self, id: FactId, origin: Origin) {
        if !self.facts.holds(id) || origin < self.origin(id) {
            self.establish(id, State::given(origin), &[]);
        }
    }

    fn establish(&mut self, id: FactId, state: State, premises: &[FactId]) {
        self.set_support(id, state, premises);
        if !self.facts.holds(id) {
            self.toggle(id);
        }
        self.queue.push_back(id);
    }

    fn set_support(&mut self, id: FactId, state: State, premises: &[FactId]) {
        let undo = Undo::Support(id, self.states[id.index()], self.depends_on.record(id, premises));
        self.states[id.index()] = state;
        self.record(undo);
    }

    fn toggle(&mut self, id: FactId) {
        self.facts.toggle(id);
        self.record(Undo::Toggle(id));
    }

    /// Returns whether that changed anything.
    fn set_present(&mut self, assertion: AssertionId, present: bool) -> bool {
        let changed = self.is_present(assertion) != present;
        if changed {
            self.told.present.set(assertion as usize, present);
            self.record(Undo::Present(assertion));
        }
        changed
    }

    fn record(&mut self, undo: Undo) {
        if let Some(trail) = &mut self.trail {
            trail.push(undo);
        }
    }
}
