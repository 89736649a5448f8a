//! Forward chaining: everything that one new fact gives together with those that hold.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::index::Socket;
use super::merging::Group;
use super::{Cache, FactId, Origin};
use crate::error::{Error, Result};
use crate::model::AssertionId;
use crate::reasoner::datatypes::Value;
use crate::reasoner::join::{Binding, JoinRule, Layer, Match, Pattern, Start};
use crate::reasoner::normalise::{Atom, Fact, Meaning, Node, Program, Role};

/// Rules that compute values can go on for ever.
const MAX_COMPUTED_VALUES: usize = 1_000_000;
const MAX_FACTS: usize = 200_000_000;
/// Up to this many pushes of a role are tried one by one. Past it, the label picks them.
const FEW_PUSHES: usize = 16;

#[derive(Debug, Clone)]
pub(super) struct Inference {
    pub fact: Fact,
    /// What is to become the edge's object.
    pub object: Option<Box<Unmade>>,
    pub premises: SmallVec<[FactId; 4]>,
    pub layer: Layer,
}

/// Something that may have no node yet.
#[derive(Debug, Clone)]
pub(super) enum Unmade {
    Value(Value),
    Skolem(Group),
}

fn infer(out: &mut Vec<Inference>, fact: Fact, premises: &[FactId]) {
    out.push(Inference { fact, object: None, premises: premises.into(), layer: Layer::Ontology });
}

impl Cache {
    /// Draws the consequences of the queued facts until nothing new follows.
    pub(super) fn saturate(&mut self) -> Result<()> {
        let mut inferences = Vec::new();
        while let Some(id) = self.queue.pop_front() {
            self.control.check()?;
            self.consequences(id, &mut inferences)?;
            for inference in inferences.drain(..) {
                self.derive(inference)?;
            }
        }
        Ok(())
    }

    pub(super) fn derive(&mut self, mut inference: Inference) -> Result<()> {
        if let (Some(unmade), Fact::Edge(_, _, object)) = (inference.object, &mut inference.fact) {
            *object = match *unmade {
                Unmade::Value(value) => self.computed(value)?,
                Unmade::Skolem(group) => self.skolem_term(group),
            };
        }
        if self.facts.len() > MAX_FACTS {
            return Err(Error::Limit(format!("the knowledge base entails more than {MAX_FACTS} facts")));
        }
        let id = self.intern(inference.fact);
        let holds = self.facts.holds(id);
        if holds && self.states[id.index()].origin != Origin::Rule {
            return Ok(());
        }
        let state = self.state_of(inference.fact, &inference.premises, inference.layer);
        // A conclusion of the rules leaves their layer once it follows without them.
        if !holds || state.origin != Origin::Rule {
            self.establish(id, state, &inference.premises);
        }
        Ok(())
    }

    fn computed(&mut self, value: Value) -> Result<Node> {
        let (known, node) = (self.nodes.len(), self.nodes.of_value(value));
        self.computed_values += self.nodes.len() - known;
        if self.computed_values > MAX_COMPUTED_VALUES {
            return Err(Error::Limit(format!("the rules compute more than {MAX_COMPUTED_VALUES} values")));
        }
        Ok(node)
    }

    /// The facts of some assertions, and those that any inference draws from them while `is_wanted` holds.
    pub fn following_from(
        &self,
        assertions: &[AssertionId],
        is_wanted: impl Fn(Fact) -> bool,
    ) -> Result<Vec<Fact>> {
        let told = assertions.iter().flat_map(|&id| self.told_facts(id));
        let mut facts: IndexSet<Fact, FxBuildHasher> = told.filter(|&fact| is_wanted(fact)).collect();
        let (mut inferences, mut next) = (Vec::new(), 0);
        while let Some(&fact) = facts.get_index(next) {
            self.control.check()?;
            self.facts.find(fact).map(|id| self.consequences(id, &mut inferences)).transpose()?;
            let known = inferences.drain(..).filter(|own| own.object.is_none()).map(|own| own.fact);
            facts.extend(known.filter(|&fact| is_wanted(fact)));
            next += 1;
        }
        Ok(facts.into_iter().collect())
    }

    fn consequences(&self, id: FactId, out: &mut Vec<Inference>) -> Result<()> {
        let fact = self.facts.get(id);
        match fact {
            Fact::Atom(atom, node) => self.after_atom(id, atom, node, out),
            Fact::Edge(role, from, to) => self.after_edge(id, role, from, to, out),
        }
        if self.index.bodies.is_empty() {
            return Ok(());
        }
        for socket in self.index.bodies.get(&fact.into()).into_iter().flatten() {
            let rule = &self.program.joins[socket.rule];
            if let Some(merging) = &socket.merging {
                self.merge(&self.index.mergings[merging], socket, id, out)?;
            } else if let Some(mut search) = self.plug(rule, socket, fact) {
                search.premises.push(id);
                self.join(rule, search, Start::Body(socket.position), out)?;
            }
        }
        Ok(())
    }

    /// A search in a rule with the fact in the socket's place, if it fits there.
    pub(super) fn plug<'a>(
        &'a self,
        rule: &'a JoinRule,
        socket: &Socket,
        fact: Fact,
    ) -> Option<Match<'a, Self>> {
        let mut search = Match::new(self, rule, &self.program.ranges, &self.control);
        let object = match (socket.object, fact) {
            (Some(slot), Fact::Edge(_, _, object)) => search.bind(slot, object),
            _ => true,
        };
        (object && search.bind(socket.subject, fact.subject())).then_some(search)
    }

    pub(super) fn join(
        &self,
        rule: &JoinRule,
        mut search: Match<'_, Self>,
        start: Start,
        out: &mut Vec<Inference>,
    ) -> Result<()> {
        let is_known = |fact| self.facts.find(fact).is_some_and(|id| self.origin(id) != Origin::Rule);
        // Where the head is fixed, one instance is enough. The values of a functional property would else meet in all pairs.
        let fixed = match (&rule.head, rule.layer) {
            (&Pattern::Atom(atom, x), Layer::Ontology) => search.node(x).map(|x| Fact::Atom(atom, x)),
            _ => None,
        };
        if fixed.is_some_and(is_known) {
            return Ok(());
        }
        search.run(start, &mut |found| {
            let individual = |slot| found.node(slot).filter(|&node| !self.nodes.is_literal(node));
            let (fact, object) = match rule.head {
                Pattern::Atom(atom, x) if let Some(x) = individual(x) => (Fact::Atom(atom, x), None),
                Pattern::Edge(role, x, y) if let Some(x) = individual(x) => {
                    let data = self.program.roles[role].data;
                    match found.binding(y) {
                        Binding::Node(y) if self.nodes.is_literal(y) == data => {
                            (Fact::edge(role, x, y), None)
                        }
                        Binding::Computed(value) if data => {
                            (Fact::Edge(role, x, x), Some(Box::new(Unmade::Value(*value))))
                        }
                        _ => return true,
                    }
                }
                _ => return true,
            };
            // Joins find the same fact many times over, so only new facts are kept.
            if !is_known(fact) {
                out.push(Inference { fact, object, premises: found.premises[..].into(), layer: rule.layer });
            }
            fixed.is_none() || found.premises.iter().any(|&premise| self.origin(premise) == Origin::Rule)
        })?;
        Ok(())
    }

    fn after_atom(&self, id: FactId, atom: Atom, node: Node, out: &mut Vec<Inference>) {
        let (program, facts) = (&*self.program, &self.facts);
        let info = &program[atom];
        // A₁(x), …, Aₙ(x), A₁ ⊓ … ⊓ Aₙ ⊑ B → B(x)
        for clause in program.horn(atom) {
            let premise = |&other: &Atom| if other == atom { Some(id) } else { facts.atom(other, node) };
            if let Some(premises) = clause.body.iter().map(premise).collect::<Option<SmallVec<[FactId; 4]>>>()
            {
                infer(out, Fact::Atom(clause.head[0], node), &premises);
            }
        }
        if atom == Atom::TOP || atom == Atom::BOTTOM {
            return;
        }
        // A(x), R(x, y), A ⊑ ∀R.B → B(y). With an inverse role this is backward propagation.
        for &(role, head) in &info.pushes {
            for (other, edge) in facts.neighbours(role, node) {
                infer(out, Fact::Atom(head, other), &[id, edge]);
            }
        }
        match info.meaning {
            Meaning::Within(range) if !self.is_within(node, range) => {
                infer(out, Fact::Atom(Atom::BOTTOM, node), &[id])
            }
            // A property of the value alone, so it has no premise and is never retracted.
            Meaning::Unless(range, seen) if !self.is_within(node, range) => {
                infer(out, Fact::Atom(seen, node), &[])
            }
            meaning => self.demanded_edge(meaning, node).into_iter().for_each(|edge| infer(out, edge, &[id])),
        }
        // A(x), x = y → A(y)
        for (equal, link) in self.equals(node) {
            infer(out, Fact::Atom(atom, equal), &[id, link]);
        }
    }

    pub(super) fn demanded_edge(&self, meaning: Meaning, node: Node) -> Option<Fact> {
        match meaning {
            Meaning::Is(other) if other != node => Some(Fact::Edge(Role::LINK, node, other)),
            Meaning::HasValue(role, value) => Some(self.program.entry(role, node, value)),
            Meaning::Loop(role) => Some(self.program.entry(role, node, node)),
            _ => None,
        }
    }

    fn after_edge(&self, id: FactId, role: Role, from: Node, to: Node, out: &mut Vec<Inference>) {
        let (program, facts) = (&*self.program, &self.facts);
        if role == Role::SAME {
            return self.after_union(from, out);
        }
        // R(x, y), R ⊑ S → S(x, y)
        for &sup in &program.along(role).implied {
            infer(out, Fact::edge(sup, from, to), &[id]);
        }
        for (role, near, far) in [(role, from, to), (role.inverse(), to, from)] {
            let pushes = &program.along(role).pushes;
            if pushes.len() > FEW_PUSHES {
                Program::fired(pushes, Atom::TOP).for_each(|head| infer(out, Fact::Atom(head, far), &[id]));
                for (trigger, premise) in facts.label(near).filter(|&(atom, _)| atom != Atom::TOP) {
                    Program::fired(pushes, trigger)
                        .for_each(|head| infer(out, Fact::Atom(head, far), &[premise, id]));
                }
            } else {
                for &(trigger, head) in pushes {
                    if trigger == Atom::TOP {
                        infer(out, Fact::Atom(head, far), &[id]);
                    } else if let Some(premise) = facts.atom(trigger, near) {
                        infer(out, Fact::Atom(head, far), &[premise, id]);
                    }
                }
            }
            // R(x, z), x = y → R(y, z)
            for (equal, link) in self.equals(near).take_while(|_| program.along(role).copied) {
                infer(out, Fact::edge(role, equal, far), &[id, link]);
            }
        }
        if from == to {
            program.along(role).loops.iter().for_each(|&atom| infer(out, Fact::Atom(atom, from), &[id]));
        } else if role == Role::DIFFERENT {
            if self.graph().representative(from) == self.graph().representative(to) {
                self.contradict(from, to, id, out);
            }
        } else if role == Role::LINK {
            for (atom, premise) in facts.label(from).filter(|&(atom, _)| atom > Atom::BOTTOM) {
                infer(out, Fact::Atom(atom, to), &[premise, id]);
            }
            for role in facts.roles(from).filter(|&role| program.along(role).copied) {
                for (other, premise) in facts.neighbours(role, from) {
                    infer(out, Fact::edge(role, to, other), &[premise, id]);
                }
            }
            if let Some(union) = self.graph().union(from, to, &self.nodes) {
                infer(out, union, &Vec::from_iter(self.graph().ways_up(from, to).chain([id])));
            }
        }
    }

    /// `x ≠ y, x = y → ⊥`, at the lesser name. Copying the difference to all names would be quadratic.
    fn contradict(&self, a: Node, b: Node, difference: FactId, out: &mut Vec<Inference>) {
        let premises = Vec::from_iter(self.graph().ways_up(a, b).chain([difference]));
        infer(out, Fact::Atom(Atom::BOTTOM, a.min(b)), &premises);
    }

    /// `x = y → ⊥` where they are known to differ, for the names of a tree that has got a parent.
    fn after_union(&self, child: Node, out: &mut Vec<Inference>) {
        for name in self.graph().descendants(child).take_while(|_| self.facts.has_edges(Role::DIFFERENT)) {
            self.differing_names(name)
                .for_each(|(other, difference)| self.contradict(name, other, difference, out));
        }
        if !self.program.unique_names && self.program.groups.is_empty() {
            return;
        }
        for name in
            self.graph().descendants(child).filter(|&name| self.facts.atom(Atom::BOTTOM, name).is_none())
        {
            if let Some(other) = self.separated_names(name).next() {
                infer(
                    out,
                    Fact::Atom(Atom::BOTTOM, name),
                    &Vec::from_iter(self.graph().ways_up(name, other)),
                );
            }
        }
    }
}
