//! Assertions as questions to the cache and the tableau, and cached facts as assertions.

use smallvec::{SmallVec, smallvec};

use super::normalise::{Concept, Fact, Node, Role};
use super::tableau::{Assumption, Model};
use super::{ProofFact, Reasoner};
use crate::model::{Assertion, Property, Term, Terms, vocab};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Member(Concept, Node),
    Edge(Role, Node, Node),
    NoEdge(Role, Node, Node),
    Different(Node, Node),
    /// It holds in every model.
    Always,
    /// The knowledge base is inconsistent.
    Conflict,
    /// The assertions that a trial has inserted contradict a consistent set of the others.
    Contradiction,
}

impl Goal {
    /// The fact that says so, for a goal that a cache could hold.
    pub(super) fn fact(self) -> Option<Fact> {
        match self {
            Self::Member(concept, node) => Some(Fact::Atom(concept.atom, node)),
            Self::Edge(role, from, to) => Some(Fact::edge(role, from, to)),
            _ => None,
        }
    }
}

impl Reasoner {
    /// None if the assertion has a name or an expression that the reasoner was not built for.
    pub fn goal(&mut self, terms: &Terms, assertion: Assertion) -> Option<Goal> {
        let goal = self.translate(terms, assertion)?;
        let ends = match goal {
            Goal::Member(_, a) => [a, a],
            Goal::Edge(_, a, b) | Goal::NoEdge(_, a, b) | Goal::Different(a, b) => [a, b],
            Goal::Always | Goal::Conflict | Goal::Contradiction => return Some(goal),
        };
        // An assertion about an absent individual follows only from an inconsistency.
        Some(if ends.iter().any(|&end| self.cache.is_absent(end)) { Goal::Conflict } else { goal })
    }

    fn translate(&mut self, terms: &Terms, assertion: Assertion) -> Option<Goal> {
        let (program, nodes) = (&*self.cache.program, &mut self.cache.nodes);
        let object = |p: Term| program.roles.find_object(Property::named(p));
        Some(match assertion {
            Assertion::Object(vocab::OWL_TOP_OBJECT_PROPERTY, ..)
            | Assertion::Data(vocab::OWL_TOP_DATA_PROPERTY, ..) => Goal::Always,
            Assertion::NotObject(vocab::OWL_TOP_OBJECT_PROPERTY, ..)
            | Assertion::NotData(vocab::OWL_TOP_DATA_PROPERTY, ..) => Goal::Conflict,
            Assertion::Class(class, a) => Goal::Member(*program.concepts.get(&class)?, nodes.find(a)?),
            Assertion::Object(p, a, b) => Goal::Edge(object(p)?, nodes.find(a)?, nodes.find(b)?),
            Assertion::NotObject(p, a, b) => Goal::NoEdge(object(p)?, nodes.find(a)?, nodes.find(b)?),
            Assertion::Data(p, a, value) | Assertion::NotData(p, a, value) => {
                let role = program.roles.find_data(p)?;
                let (a, value) = (nodes.find(a)?, nodes.literal(terms, value, program.roles[role].inspected));
                if matches!(assertion, Assertion::Data(..)) {
                    Goal::Edge(role, a, value)
                } else {
                    Goal::NoEdge(role, a, value)
                }
            }
            Assertion::Same(a, b) if a == b => Goal::Always,
            Assertion::Same(a, b) => Goal::Edge(Role::SAME, nodes.find(a)?, nodes.find(b)?),
            Assertion::Different(a, b) => Goal::Different(nodes.find(a)?, nodes.find(b)?),
        })
    }

    /// Whether the cache alone decides the goal in a consistent knowledge base.
    pub fn is_exact(&self, goal: Goal) -> bool {
        !self.needs_tableau(goal) && (self.aside.is_none() || !self.may_need_aside(goal))
    }

    /// Whether a consistent set of assertions can entail the goal though its cache lacks it.
    pub(super) fn needs_tableau(&self, goal: Goal) -> bool {
        match goal {
            Goal::Member(concept, _) => !self.cache_decides(concept),
            Goal::Edge(role, ..) => !self.exactness.decides_role(role),
            Goal::NoEdge(..) | Goal::Different(..) => true,
            Goal::Always => false,
            Goal::Conflict | Goal::Contradiction => self.tests_consistency(),
        }
    }

    /// Whether the cache alone decides who is a member.
    pub fn decides(&self, concept: Concept) -> bool {
        self.cache_decides(concept) && !self.touches_atom(concept.atom)
    }

    /// The same for the assertions that are not aside.
    pub(super) fn cache_decides(&self, concept: Concept) -> bool {
        concept.refuter.is_none() && self.exactness.decides_atom(concept.atom)
    }

    /// None for a fact that stands for no assertion in the ontology's own names.
    pub(super) fn goal_of_fact(&self, fact: Fact) -> Option<Goal> {
        let program = &self.cache.program;
        match fact {
            Fact::Atom(atom, node) => Some(Goal::Member(*program.concepts.get(&program[atom].class?)?, node)),
            Fact::Edge(role, from, to) => (role == Role::SAME || program.role_names.contains_key(&role))
                .then_some(Goal::Edge(role, from, to)),
        }
    }

    /// None unless the cache knows that the goal holds. Then the fact that says so, if it takes one.
    pub fn cached(&self, goal: Goal) -> Option<Option<ProofFact>> {
        let fact = match goal {
            Goal::Member(concept, node) => Fact::Atom(concept.atom, node),
            Goal::Edge(role, a, b) if !self.cache.graph().stores(role, a, b) => {
                let is_stored = self.cache.facts.find(Fact::edge(role, a, b)).is_some();
                let holds = is_stored || self.cache.graph().has_edge(role, a, b);
                return holds.then_some(Some(ProofFact::Edge(role, a, b)));
            }
            Goal::Edge(role, a, b) => Fact::edge(role, a, b),
            Goal::NoEdge(role, a, b) => Fact::edge(self.cache.program.roles[role].negation?, a, b),
            Goal::Different(a, b) if self.cache.schema_separates(a, b) => return Some(None),
            Goal::Different(a, b) => Fact::Edge(Role::DIFFERENT, a, b),
            Goal::Always => return Some(None),
            Goal::Conflict | Goal::Contradiction => return None,
        };
        self.cache.facts.find(fact).map(|id| Some(ProofFact::Stored(id)))
    }

    /// What is inconsistent with the knowledge base exactly if the goal is entailed.
    pub(super) fn refutation(&self, goal: Goal) -> SmallVec<[Assumption; 3]> {
        let program = &self.cache.program;
        match goal {
            Goal::Member(Concept { refuter: Some(refuter), .. }, node) => {
                smallvec![Assumption::Has(refuter, node)]
            }
            Goal::Member(concept, node) => smallvec![Assumption::Lacks(concept.atom, node)],
            Goal::Edge(Role::SAME, a, b) => smallvec![Assumption::Apart(Role::DIFFERENT, a, b)],
            Goal::Edge(role, a, b) => match program.along(role).probe {
                Some((start, end)) => smallvec![Assumption::Probe(start, a), Assumption::Lacks(end, b)],
                None => program.roles[role]
                    .negation
                    .map(|denial| Assumption::Apart(denial, a, b))
                    .into_iter()
                    .collect(),
            },
            Goal::NoEdge(role, a, b) => smallvec![Assumption::Edge(role, a, b)],
            Goal::Different(a, b) => smallvec![Assumption::Same(a, b)],
            Goal::Always | Goal::Conflict | Goal::Contradiction => SmallVec::new(),
        }
    }

    /// None for a node that no file names.
    pub fn term(&self, node: Node) -> Option<Term> {
        self.cache.nodes.term(node).filter(|_| !self.cache.is_absent(node))
    }

    /// The assertions in the ontology's own names that a fact stands for, without trivia.
    pub(super) fn assertions(
        &self,
        fact: Fact,
        term: impl Fn(Node) -> Option<Term>,
    ) -> SmallVec<[Assertion; 2]> {
        let program = &self.cache.program;
        match fact {
            Fact::Atom(atom, node) => {
                let class = program[atom].class;
                class.and_then(|class| Some(Assertion::Class(class, term(node)?))).into_iter().collect()
            }
            Fact::Edge(role, from, to) => {
                let Some((a, b)) = term(from).zip(term(to)) else { return SmallVec::new() };
                if role == Role::SAME && a < b {
                    return smallvec![Assertion::Same(a, b)];
                }
                let names = program.role_names.get(&role).into_iter().flatten();
                let assertion = |&(name, inverse): &(Term, bool)| match program.roles[role].data {
                    true => Assertion::Data(name, a, b),
                    false => Assertion::object(Property { name, inverse }, a, b),
                };
                names.filter(|name| !is_top(name.0)).map(assertion).collect()
            }
        }
    }
}

/// Whether the stored model shows that a goal is not entailed.
pub(super) fn is_ruled_out(model: &Model, goal: Goal) -> bool {
    matches!(goal, Goal::Member(concept, node) if !model.has(node, concept.candidate))
}

/// The top properties relate everything, so their assertions are trivia.
pub(super) fn is_top(property: Term) -> bool {
    matches!(property, vocab::OWL_TOP_OBJECT_PROPERTY | vocab::OWL_TOP_DATA_PROPERTY)
}
