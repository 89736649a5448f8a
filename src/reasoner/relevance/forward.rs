//! From the facts that vary to all that can rest on them. Each case mirrors one of `cache::forward`.
//!
//! Once the other premises of each rule are known, a conclusion that varies in the store varies in the part too.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Question, Relevance};
use crate::error::Result;
use crate::model::AssertionId;
use crate::reasoner::Goal;
use crate::reasoner::join::Pattern;
use crate::reasoner::normalise::{Atom, Fact, Node, Role};

impl Relevance<'_> {
    /// Takes some assertions to be absent in some state. Gives the facts that newly vary, and with an equality
    /// all edges of its names.
    pub fn vary(&mut self, assertions: &[AssertionId]) -> Result<Vec<Fact>> {
        let upper = self.upper;
        let losses = self.lower.retract(assertions)?;
        let mut facts: IndexSet<Fact, FxBuildHasher> =
            losses.iter().map(|loss| self.lower.fact(loss.fact)).collect();
        // The trees of equal names only repeat the equalities.
        facts.retain(|fact| !matches!(fact, Fact::Edge(Role::SAME, ..)));
        for fact in facts.clone() {
            let Fact::Edge(Role::LINK, node, _) = fact else { continue };
            for name in upper.graph().names(node) {
                self.ask_all_about(name);
                facts.extend(upper.facts.edges(name).map(|(_, _, id)| upper.facts.get(id)));
            }
        }
        facts.retain(|fact| !matches!(fact, Fact::Edge(Role::SAME, ..)));
        facts.iter().for_each(|&fact| self.follow(fact));
        Ok(facts.into_iter().collect())
    }

    /// Takes an individual to be absent in some state. Gives the facts that it has by merely being there.
    pub fn vary_existence(&mut self, node: Node) -> Vec<Fact> {
        let (upper, program) = (self.upper, &*self.upper.program);
        let reads_top = |pattern: &Pattern| matches!(pattern, Pattern::Atom(Atom::TOP, _));
        if program[Atom::TOP].horn.is_empty()
            && program[Atom::TOP].disjunctions.is_empty()
            && !program.joins.iter().any(|rule| rule.body.iter().any(reads_top))
        {
            return Vec::new();
        }
        if !program.nominals.is_empty() || program.joins.iter().any(|rule| rule.body.iter().any(reads_top)) {
            self.give_up("the mere presence of an individual bears on others under this schema");
        }
        self.ask_all_about(node);
        let atoms = upper.facts.label(node).map(|(_, id)| id);
        let facts = Vec::from_iter(
            atoms.chain(upper.facts.edges(node).map(|edge| edge.2)).map(|id| upper.facts.get(id)),
        );
        facts.iter().for_each(|&fact| self.follow(fact));
        facts
    }

    /// Asks for all that inserted assertions can contradict. `vary` misses what they derive though it holds
    /// anyway, which can be in an old conflict. Gives the facts that it has followed.
    pub fn follow_to_conflicts(&mut self, inserted: &[AssertionId]) -> Result<Vec<Fact>> {
        let mut facts = self.reasoner.facts_towards_conflicts(inserted)?;
        facts.retain(|fact| !matches!(fact, Fact::Edge(Role::SAME, ..)));
        facts.iter().for_each(|&fact| self.follow(fact));
        Ok(facts)
    }

    /// The conflicts that the insertions can bring, as the assertions that those can have.
    pub fn justify_conflicts(&mut self, varying: &[Fact]) -> Result<Vec<AssertionId>> {
        if !self.has_insertions {
            return Ok(Vec::new());
        }
        let mut facts = Vec::from_iter(
            varying.iter().copied().filter(|fact| matches!(fact, Fact::Atom(Atom::BOTTOM, _))),
        );
        if !self.exactness.decides_atom(Atom::BOTTOM) {
            let regions = self.regions_of(varying);
            // While the part is consistent, so is the store, since the regions hold all that a tableau sees.
            if !regions.is_empty() && !self.upper_is_consistent()? {
                regions.into_iter().for_each(|node| facts.extend(self.facts_of_region(node)));
            }
        }
        self.justify_facts(facts)
    }

    /// The individuals whose neighbours along a role can come or go with a stored edge.
    pub fn sources(&mut self, role: Role, edge: Fact) -> Vec<Node> {
        let Fact::Edge(own, from, to) = edge else { return Vec::new() };
        let parts = &self.upper.program.along(role).parts;
        let ends = [(own, from), (own.inverse(), to)].into_iter();
        let starts = ends.filter(|(own, _)| *own == role || parts.contains(own)).map(|(_, near)| near);
        let (mut found, mut next) = (IndexSet::<Node, FxBuildHasher>::from_iter(starts), 0);
        while let Some(&node) = found.get_index(next).filter(|_| self.step()) {
            if !self.upper.nodes.is_literal(node) {
                for before in parts.iter().map(|part| part.inverse()).chain([Role::LINK]) {
                    found.extend(self.ask_edges(before, node));
                }
            }
            next += 1;
        }
        found.into_iter().collect()
    }

    /// Asks for every fact about an individual.
    pub(super) fn ask_all_about(&mut self, node: Node) {
        let (program, name) = (&*self.upper.program, self.upper.nodes.term(node));
        self.patterns
            .extend(name.into_iter().flat_map(|name| [[Some(name), None, None], [None, None, Some(name)]]));
        self.ask_atoms(node);
        let is_stored =
            |role: &Role| role.forward() != Role::SAME && !(program.roles[*role].data && role.is_inverse());
        program
            .roles
            .all()
            .filter(is_stored)
            .for_each(|role| self.ask(Question::edge(role, Some(node), None)));
    }

    pub(super) fn ask_atoms(&mut self, node: Node) {
        for atom in self.upper.program.all_atoms().filter(|&atom| atom != Atom::BOTTOM) {
            if self.exactness.can_occur(atom) {
                self.ask(Question::Atom(atom, Some(node)));
            }
        }
    }

    fn follow(&mut self, fact: Fact) {
        match fact {
            Fact::Atom(_, node) if self.upper.nodes.is_literal(node) => return,
            Fact::Atom(atom, node) => self.follow_atom(atom, node),
            Fact::Edge(role, from, to) => self.follow_edge(role, from, to),
        }
        self.ask(fact.into());
        self.follow_joins(fact);
    }

    fn follow_atom(&mut self, atom: Atom, node: Node) {
        let program = &*self.upper.program;
        // A plan lists it as lost unless it still follows by cases.
        if let Some(&concept) = program[atom].class.and_then(|class| program.concepts.get(&class)) {
            self.decide(Goal::Member(concept, node));
        }
        for clause in program.horn(atom) {
            if self.has_insertions || clause.head[0] != Atom::BOTTOM {
                clause.body.iter().for_each(|&other| self.ask(Question::Atom(other, Some(node))));
            }
        }
        for &(role, head) in program[atom].pushes.iter().filter(|_| atom != Atom::TOP) {
            if self.has_insertions || head != Atom::BOTTOM {
                self.ask(Question::edge(role, Some(node), None));
            }
        }
        self.ask_aliases(node);
    }

    fn follow_edge(&mut self, role: Role, from: Node, to: Node) {
        let program = &*self.upper.program;
        if program.role_names.contains_key(&role) {
            self.decide(Goal::Edge(role, from, to));
        }
        for (own, near) in [(role, from), (role.inverse(), to)] {
            self.ask_aliases(near);
            for &(trigger, _) in &program.along(own).pushes {
                self.ask(Question::Atom(trigger, Some(near)));
            }
            // Each path through the edge may be lost, or have another way.
            for &above in program.along(own).part_of.iter().filter(|above| !above.is_inverse()) {
                for source in self.sources(above, Fact::Edge(role, from, to)) {
                    drop(self.neighbours(above, source));
                }
            }
        }
    }
}
