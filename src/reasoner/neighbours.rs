//! Questions about the members of a class and the neighbours of an individual, in the reasoner's own ids.

use rustc_hash::FxHashMap;

use super::cache::{Outcomes, Position};
use super::datatypes::{Value, ValueSet};
use super::normalise::{Atom, Concept, Fact, Node, Role};
use super::tableau::{Assumption, Filler, Tableau, TestResult};
use super::{FactId, Reasoner};
use crate::error::Result;
use crate::model::{ClassId, Property, RangeId, Symbols, Term, Terms};

/// What the searches for a neighbour have shown, by its role and its class, for one version of the facts.
#[derive(Debug, Clone, Default)]
pub(super) struct Searches {
    version: u64,
    outcomes: FxHashMap<(Role, Option<Atom>), Outcomes>,
}

impl Reasoner {
    /// None if the knowledge base never uses the class.
    pub fn concept(&self, class: ClassId) -> Option<Concept> {
        self.cache.program.concepts.get(&class).copied()
    }

    pub fn object_role(&self, property: Property) -> Option<Role> {
        self.cache.program.roles.find_object(property)
    }

    pub fn data_role(&self, property: Term) -> Option<Role> {
        self.cache.program.roles.find_data(property)
    }

    /// The values of a data range, or why it cannot be used.
    pub fn value_set(&self, symbols: &Symbols, range: RangeId) -> std::result::Result<ValueSet, String> {
        ValueSet::of(symbols, range, &self.cache.program.datatypes)
    }

    pub fn node(&self, individual: Term) -> Option<Node> {
        self.cache.nodes.find(individual)
    }

    pub fn fact(&self, id: FactId) -> Fact {
        self.cache.facts.get(id)
    }

    /// Whether the cache alone decides the edges of a role.
    pub fn decides_role(&self, role: Role) -> bool {
        self.exactness.decides_role(role) && !self.touches_role(role)
    }

    /// Whether only a tableau finds some edges of a role.
    pub fn tests_role(&self, role: Role) -> bool {
        !self.exactness.decides_role(role)
    }

    /// The same node for all names that the cache knows to denote one individual.
    pub fn representative(&self, node: Node) -> Node {
        self.cache.graph().representative(node)
    }

    /// Whether every individual has one name, and had so before all running trials.
    pub fn has_had_no_aliases(&self) -> bool {
        !self.exactness.can_link() && self.decides_role(Role::SAME)
    }

    /// The neighbours that the cache stores an edge to, at this very name.
    pub fn stored_neighbours(&self, role: Role, individual: Node) -> impl Iterator<Item = Node> + '_ {
        self.cache.graph().edges(role, individual).map(|(other, _)| other)
    }

    pub fn has_value_in(&self, terms: &Terms, node: Node, values: &ValueSet) -> bool {
        match self.cache.nodes.value(node) {
            Some(value) => values.contains(value),
            None => self.term(node).is_some_and(|term| values.contains(&Value::of(terms, term))),
        }
    }

    /// Builds the stored model now if a role or a class needs it, since one built during a trial goes with
    /// the trial. The knowledge base must be consistent.
    pub fn prepare_model(&mut self, role: Role, class: Option<Concept>) -> Result<()> {
        if self.tests_role(role) || class.is_some_and(|class| !self.cache_decides(class)) {
            Self::if_decided(self.model())?;
        }
        Ok(())
    }

    /// The individuals that the knowledge base names, sorted.
    pub fn named_individuals(&self) -> Vec<Node> {
        self.cache.individuals().filter(|&node| self.term(node).is_some()).collect()
    }

    /// Named individuals that include all entailed members, sorted. The knowledge base must be consistent.
    pub fn possible_members(&mut self, concept: Concept) -> Result<Vec<Node>> {
        let mut nodes: Vec<Node> = if self.cache_decides(concept) {
            self.cache.facts.instances(concept.atom).map(|(node, _)| node).collect()
        } else {
            let model = Self::if_decided(self.model())?;
            let may_be = |&node: &Node| model.as_ref().is_none_or(|model| model.has(node, concept.candidate));
            self.cache.individuals().filter(may_be).collect()
        };
        nodes.extend(self.members_with_aside(concept)?);
        nodes.retain(|&node| self.term(node).is_some());
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    /// The neighbours that the Horn part of the knowledge base entails.
    pub fn cached_neighbours(&self, role: Role, individual: Node) -> impl Iterator<Item = Node> + '_ {
        self.cache.graph().neighbours(role, individual)
    }

    /// Enough of them to lead to all the others: along a transitive role, only those one edge away.
    pub fn nearest_neighbours(&self, role: Role, individual: Node) -> Box<dyn Iterator<Item = Node> + '_> {
        match self.is_plainly_transitive(role) {
            true => Box::new(self.cache.graph().edges_of_names(role, individual).map(|(other, _)| other)),
            false => Box::new(self.cached_neighbours(role, individual)),
        }
    }

    /// Whether the paths of a role are those of its own edges.
    fn is_plainly_transitive(&self, role: Role) -> bool {
        let program = &self.cache.program;
        program.has_paths(role)
            && program.along(role).parts.iter().all(|&part| program.roles.implies(part, role))
            && (program.is_transitive(role) || program.is_transitive(role.inverse()))
    }

    /// Whether the assertion of a link between two individuals gives them an edge of a role by itself.
    pub fn implies_role(&self, property: Property, role: Role) -> bool {
        self.object_role(property).is_some_and(|own| self.cache.program.roles.implies(own, role))
    }

    /// Whether one of them is named, and is in a class by the cache if one is given. Asking this of all
    /// individuals on a long path costs about one walk along it.
    pub fn has_cached_neighbour(&mut self, role: Role, individual: Node, class: Option<Atom>) -> bool {
        let Self { cache, searches, .. } = self;
        let is_wanted = |node| cache.is_named_member(node, class);
        if cache.graph().stores_all(role) {
            return cache.facts.neighbours(role, individual).any(|(other, _)| is_wanted(other));
        } else if searches.version != cache.facts.version() {
            *searches = Searches { version: cache.facts.version(), outcomes: FxHashMap::default() };
        }
        cache.graph().has_neighbour(
            role,
            individual,
            is_wanted,
            searches.outcomes.entry((role, class)).or_default(),
        )
    }

    /// Whether a node is named, is in a class by the cache if one is given, and is a neighbour of every
    /// individual from which a path of the role passes through it.
    pub fn is_neighbour_of_all_upstream(&self, role: Role, node: Node, class: Option<Atom>) -> bool {
        self.cache.is_named_member(node, class) && self.is_plainly_transitive(role)
    }

    /// Shows `visit` the `cached_neighbours`, but for those behind a position that is not new.
    pub fn visit_new_neighbours(
        &self,
        role: Role,
        individual: Node,
        is_new: impl FnMut(Position) -> bool,
        mut visit: impl FnMut(Node),
    ) {
        match self.cache.graph() {
            graph if graph.stores_all(role) => {
                graph.edges(role, individual).for_each(|(other, _)| visit(other))
            }
            graph => graph.new_neighbours(role, individual, is_new).into_iter().for_each(visit),
        }
    }

    /// The roles whose `cached_neighbours` an edge of this one can bear on, in their forward
    /// directions. An edge of `Role::SAME` bears on all.
    pub fn roles_through(&self, role: Role) -> impl Iterator<Item = Role> + '_ {
        let program = &self.cache.program;
        let above = [role, role.inverse()].into_iter().flat_map(|role| &program.along(role).part_of);
        above.copied().filter(move |&above| !above.is_inverse() && above != role).chain([role])
    }

    /// The individuals whose `cached_neighbours` along a role can come or go with a stored edge, but for
    /// those behind a representative that is not new.
    pub fn individuals_through(
        &self,
        role: Role,
        (own, from, to): (Role, Node, Node),
        is_new: impl FnMut(Node) -> bool,
    ) -> Vec<Node> {
        let (graph, parts) = (self.cache.graph(), &self.cache.program.along(role).parts);
        if own == Role::SAME {
            let before = [from, to].into_iter().flat_map(|end| graph.edges_of_names(role.inverse(), end));
            return graph.new_upstream(role, before.map(|(other, _)| other).chain([from, to]), is_new);
        } else if own == role.forward() && graph.stores(role, from, to) {
            return vec![if own == role { from } else { to }];
        }
        let ends = [(own, from), (own.inverse(), to)].into_iter();
        let starts = ends.filter(|(own, _)| *own == role || parts.contains(own)).map(|(_, near)| near);
        graph.new_upstream(role, starts, is_new)
    }

    /// Neighbours that include all entailed ones which the cache lacks. The knowledge base must be consistent.
    pub fn possible_neighbours(&mut self, role: Role, individual: Node) -> Result<Vec<Node>> {
        let mut found = self.neighbours_with_aside(role, individual)?;
        if self.tests_role(role) {
            found.extend(self.neighbours_in_model(role, individual)?);
        }
        Ok(found)
    }

    fn neighbours_in_model(&mut self, role: Role, individual: Node) -> Result<Vec<Node>> {
        let (model, mut stats) = (self.model()?, self.cache.stats);
        let edges =
            match Tableau::test(self.environment(), &model, &[Assumption::Thawed(individual)], &mut stats)? {
                TestResult::Satisfiable(mut tableau) => tableau.describe(individual, &[role])?.edges,
                TestResult::Refuted(_) => Vec::new(),
            };
        self.cache.stats = stats;
        let node = |(_, filler, _)| match filler {
            Filler::Node(node) => node,
            Filler::Value(value) => self.cache.nodes.of_value(value),
        };
        Ok(edges.into_iter().filter(|edge| edge.0 == role).map(node).collect())
    }
}
