//! Which triples of a store can bear on a request, judged from the part of it that has been read.
//!
//! It is goal-directed evaluation, as with magic sets. Each question is unfolded through the program into
//! further questions and into triple patterns. If the part has every match of these patterns, it answers the
//! questions as the whole store would. If not, the caller reads more and starts again.
//!
//! Two caches enclose all states that a plan can pass through: the *upper bound* has every assertion, and the
//! *lower bound* lacks those that may go or come. A fact *varies* if only the upper bound has it. What the
//! lower bound has holds in the store throughout, so it needs no look at its other derivations. That is what
//! keeps a hub from being read.

mod backward;
mod forward;
mod index;
mod joins;
mod open;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::index::Index;
use self::open::Regions;
use super::cache::Cache;
use super::exactness::Exactness;
use super::normalise::{Atom, Concept, Fact, Node, Role};
use super::{Goal, Reasoner};
use crate::error::Result;
use crate::model::vocab::{OWL_SAME_AS, OWL_TOP_OBJECT_PROPERTY, RDF_TYPE};
use crate::model::{AssertionId, Property, Symbols, Term};

/// Questions and partial matches of rules, past which it is cheaper to read everything.
const MAX_STEPS: usize = 20_000_000;

/// Subject, predicate and object, where they are given. A literal stands for its value.
pub(crate) type TriplePattern = [Option<Term>; 3];

/// Which facts of one predicate the cache would have with the whole store. None stands for every node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Atom(Atom, Option<Node>),
    /// The role is a forward one.
    Edge(Role, Option<Node>, Option<Node>),
}

impl Question {
    fn edge(role: Role, from: Option<Node>, to: Option<Node>) -> Self {
        if role.is_inverse() { Self::Edge(role.inverse(), to, from) } else { Self::Edge(role, from, to) }
    }

    fn fact(self) -> Option<Fact> {
        match self {
            Self::Atom(atom, node) => Some(Fact::Atom(atom, node?)),
            Self::Edge(role, from, to) => Some(Fact::Edge(role, from?, to?)),
        }
    }
}

impl From<Fact> for Question {
    fn from(fact: Fact) -> Self {
        match fact {
            Fact::Atom(atom, node) => Self::Atom(atom, Some(node)),
            Fact::Edge(role, from, to) => Self::Edge(role, Some(from), Some(to)),
        }
    }
}

pub(crate) struct Relevance<'a> {
    reasoner: &'a Reasoner,
    symbols: &'a Symbols,
    upper: &'a Cache,
    lower: Reasoner,
    exactness: Exactness,
    index: Index,
    regions: Regions,
    /// Without insertions a consistent store stays so, and what only leads to a conflict does not matter.
    has_insertions: bool,
    unfolded: FxHashSet<Question>,
    pending: Vec<Question>,
    /// The facts whose every derivation has been followed.
    justified: FxHashSet<Fact>,
    /// The roles and individuals for which all paths have been asked for.
    walked: FxHashSet<(Role, Node)>,
    steps: usize,
    patterns: IndexSet<TriplePattern, FxBuildHasher>,
    /// Why no part of the store is enough.
    obstacle: Option<&'static str>,
}

impl<'a> Relevance<'a> {
    /// The reasoner has the part that was read, and all that the request inserts.
    pub fn new(reasoner: &'a Reasoner, symbols: &'a Symbols, has_insertions: bool) -> Self {
        let (upper, exactness) = (&reasoner.cache, Exactness::for_any_data(&reasoner.cache, &[]));
        let top = upper.program.roles.find_object(Property::named(OWL_TOP_OBJECT_PROPERTY));
        let obstacle = if top.is_some_and(|top| upper.program.roles[top].complex) {
            Some("the schema uses owl:topObjectProperty, which links everything")
        } else {
            (!exactness.decides_role(Role::SAME)).then_some(open::OPEN_EQUALITY)
        };
        Self {
            reasoner,
            symbols,
            upper,
            lower: reasoner.clone(),
            index: Index::new(&upper.program, symbols, &exactness),
            exactness,
            regions: Regions::default(),
            has_insertions,
            unfolded: FxHashSet::default(),
            pending: Vec::new(),
            justified: FxHashSet::default(),
            walked: FxHashSet::default(),
            steps: 0,
            patterns: IndexSet::default(),
            obstacle,
        }
    }

    /// The patterns that the questions since the last call need, or why only the whole store will do.
    pub fn patterns(&mut self) -> Result<std::result::Result<Vec<TriplePattern>, &'static str>> {
        while let Some(question) = self.pending.pop().filter(|_| self.step()) {
            self.reasoner.control.check()?;
            self.unfold(question);
        }
        Ok(self.obstacle.map_or_else(|| Ok(self.patterns.drain(..).collect()), Err))
    }

    /// Counts work, and says whether to go on.
    fn step(&mut self) -> bool {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            self.give_up("the request reaches too far");
        }
        self.obstacle.is_none()
    }

    fn give_up(&mut self, cause: &'static str) {
        self.obstacle.get_or_insert(cause);
    }

    /// Whether the cache shows that a goal holds in every state.
    pub fn always_holds(&self, goal: Goal) -> bool {
        self.lower.cached(goal).is_some()
    }

    /// The neighbours that an individual has in every state, as far as the cache shows.
    pub fn lasting_neighbours(&self, role: Role, individual: Node) -> impl Iterator<Item = Node> + '_ {
        self.lower.cached_neighbours(role, individual)
    }

    pub fn decides(&self, concept: Concept) -> bool {
        concept.refuter.is_none() && self.exactness.decides_atom(concept.atom)
    }

    pub fn decides_role(&self, role: Role) -> bool {
        self.exactness.decides_role(role)
    }

    /// Asks in which states a goal holds, and says whether it may in any.
    pub fn decide(&mut self, goal: Goal) -> bool {
        if self.always_holds(goal) {
            return true;
        }
        match goal {
            Goal::Member(concept, node) => self.ask(Question::Atom(concept.atom, Some(node))),
            Goal::Edge(role, from, to) if self.upper.graph().stores(role, from, to) && role != Role::SAME => {
                [from, to].into_iter().for_each(|end| self.ask_aliases(end));
                self.ask(Question::edge(role, Some(from), Some(to)));
            }
            Goal::Edge(role, from, _) => self.ask_paths(role, from),
            Goal::NoEdge(..) | Goal::Different(..) => {
                self.give_up("any triple can bear on a negative assertion or a difference")
            }
            Goal::Always | Goal::Conflict | Goal::Contradiction => {}
        }
        let open = self.open_node(goal);
        open.into_iter().for_each(|node| drop(self.region(node)));
        open.is_some() || self.reasoner.cached(goal).is_some()
    }

    /// The individual around which a tableau decides the goal, if the cache does not.
    fn open_node(&self, goal: Goal) -> Option<Node> {
        match goal {
            Goal::Member(concept, node) if !self.decides(concept) => Some(node),
            Goal::Edge(role, node, _) if !self.decides_role(role) => Some(node),
            _ => None,
        }
    }

    /// Asks for all neighbours of an individual, and gives those that it may have in any state.
    pub fn neighbours(&mut self, role: Role, individual: Node) -> Vec<Node> {
        self.ask_paths(role, individual);
        let mut found = Vec::from_iter(self.reasoner.cached_neighbours(role, individual));
        if !self.decides_role(role) {
            let region = self.region(individual);
            found.extend(region.into_iter().filter(|_| !self.upper.program.roles[role].data));
        }
        found
    }

    /// Asks for every justification of a goal. Gives the assertions that those can have, but for the ones
    /// that an earlier call gave.
    pub fn justify(&mut self, goal: Goal) -> Result<Vec<AssertionId>> {
        let mut facts = Vec::new();
        match goal {
            Goal::Member(concept, node) => facts.push(Fact::Atom(concept.atom, node)),
            Goal::Edge(role, from, to) if self.upper.graph().stores(role, from, to) && role != Role::SAME => {
                [from, to].into_iter().for_each(|end| self.ask_aliases(end));
                facts.push(Fact::edge(role, from, to));
            }
            Goal::Edge(role, from, to) => {
                self.ask_paths(role, from);
                facts = self.edges_on_paths(role, from, to);
            }
            _ => _ = self.decide(goal),
        }
        if let Some(node) = self.open_node(goal) {
            facts.extend(self.facts_of_region(node));
        }
        self.justify_facts(facts)
    }

    /// Asks for all that a pattern of a `WHERE` clause can match. Its terms are in the dictionary.
    pub fn ask_matches(&mut self, pattern @ [subject, predicate, object]: TriplePattern) {
        self.patterns.insert(pattern);
        let (upper, terms) = (self.upper, &self.symbols.terms);
        let program = &*upper.program;
        let individual = |term: Option<Term>| upper.nodes.find(term.filter(|&term| !terms.is_literal(term))?);
        let (from, to) = (individual(subject), individual(object));
        if subject.is_some() && from.is_none() {
            return;
        }
        if predicate.is_none_or(|predicate| predicate == RDF_TYPE) {
            let is_wanted = |name| object.is_none_or(|object| object == name);
            for (&class, &concept) in &program.concepts {
                match from {
                    _ if concept.atom == Atom::TOP
                        || !self.symbols.class_name(class).is_some_and(is_wanted) => {}
                    Some(node) => _ = self.decide(Goal::Member(concept, node)),
                    None if self.decides(concept) => self.ask(Question::Atom(concept.atom, None)),
                    None => self.give_up(open::OPEN_PATTERN),
                }
            }
        }
        let named = program.role_names.iter().flat_map(|(&role, names)| {
            names.iter().map(move |&(name, inverse)| (name, if inverse { role.inverse() } else { role }))
        });
        for (name, role) in named.chain([(OWL_SAME_AS, Role::SAME)]) {
            let fits = |object| program.roles[role].data && terms.is_literal(object) || to.is_some();
            if predicate.is_some_and(|predicate| predicate != name) || !object.is_none_or(fits) {
                continue;
            }
            match (from, to) {
                (Some(from), Some(to)) => _ = self.decide(Goal::Edge(role, from, to)),
                (Some(from), None) => drop(self.neighbours(role, from)),
                (None, Some(to)) => drop(self.neighbours(role.inverse(), to)),
                (None, None) if self.decides_role(role) => self.ask_all_paths(role),
                (None, None) => self.give_up(open::OPEN_PATTERN),
            }
        }
    }
}
