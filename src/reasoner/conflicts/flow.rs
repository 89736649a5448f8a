//! Which predicates can lead to which, judged from the program alone.

use crate::error::Result;
use crate::model::AssertionId;
use crate::reasoner::Reasoner;
use crate::reasoner::join::Pattern;
use crate::reasoner::normalise::{Atom, Fact, Meaning, Program, Role};
use crate::reasoner::reach::Marks;

/// An atom, or a role in both its directions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Predicate {
    Atom(Atom),
    Role(Role),
}

impl Predicate {
    pub fn role(role: Role) -> Self {
        Self::Role(role.forward())
    }

    pub fn of_fact(fact: Fact) -> Self {
        match fact {
            Fact::Atom(atom, _) => Self::Atom(atom),
            Fact::Edge(role, ..) => Self::role(role),
        }
    }

    /// None for a test of values or of two names.
    pub fn of_pattern(pattern: &Pattern) -> Option<Self> {
        match *pattern {
            Pattern::Atom(atom, _) => Some(Self::Atom(atom)),
            Pattern::Edge(role, ..) => Some(Self::role(role)),
            Pattern::Different(..) => Some(Self::Role(Role::DIFFERENT)),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Predicates {
    atoms: Marks,
    roles: Marks,
}

impl Predicates {
    pub fn none(program: &Program) -> Self {
        Self { atoms: Marks::new(program.atoms.len()), roles: Marks::new(program.roles.len()) }
    }

    pub fn all(program: &Program) -> Self {
        let mut all = Self::none(program);
        program.all_atoms().for_each(|atom| _ = all.add(Predicate::Atom(atom)));
        program.roles.all().for_each(|role| _ = all.add(Predicate::role(role)));
        all
    }

    pub fn has(&self, predicate: Predicate) -> bool {
        match predicate {
            Predicate::Atom(atom) => self.atoms.has(atom.0),
            Predicate::Role(role) => self.roles.has(role.0),
        }
    }

    /// Returns whether it is new.
    pub fn add(&mut self, predicate: Predicate) -> bool {
        match predicate {
            Predicate::Atom(atom) => self.atoms.set(atom.0),
            Predicate::Role(role) => self.roles.set(role.0),
        }
    }

    /// The given ones, and all that a fact of theirs can help to derive. Copying between equal names is left out.
    pub fn following(program: &Program, start: Vec<Predicate>) -> Self {
        Self::reached(program, steps(program), start)
    }

    /// The given ones, and all whose facts can help to derive one of theirs.
    pub fn leading_to(program: &Program, ends: Vec<Predicate>) -> Self {
        Self::reached(program, steps(program).into_iter().map(|(from, to)| (to, from)).collect(), ends)
    }

    fn reached(
        program: &Program,
        mut steps: Vec<(Predicate, Predicate)>,
        mut pending: Vec<Predicate>,
    ) -> Self {
        steps.sort_unstable();
        let mut reached = Self::none(program);
        while let Some(from) = pending.pop() {
            if reached.add(from) {
                let own = &steps[steps.partition_point(|step| step.0 < from)..];
                pending.extend(own.iter().take_while(|step| step.0 == from).map(|step| step.1));
            }
        }
        reached
    }
}

impl Reasoner {
    /// The cached facts that follow with the help of some assertions, and that can help to derive a clash.
    pub(in crate::reasoner) fn facts_towards_conflicts(
        &self,
        assertions: &[AssertionId],
    ) -> Result<Vec<Fact>> {
        if assertions.is_empty() {
            return Ok(Vec::new());
        }
        let clashing = Predicates::leading_to(&self.cache.program, vec![Predicate::Atom(Atom::BOTTOM)]);
        self.cache.following_from(assertions, |fact| clashing.has(Predicate::of_fact(fact)))
    }
}

/// From each premise of each rule of the cache or the tableau to each of its conclusions.
fn steps(program: &Program) -> Vec<(Predicate, Predicate)> {
    let (mut steps, role) = (Vec::new(), Predicate::role);
    for clause in &program.clauses {
        for &premise in &clause.body {
            steps.extend(clause.head.iter().map(|&head| (Predicate::Atom(premise), Predicate::Atom(head))));
        }
    }
    for atom in program.all_atoms() {
        let own = Predicate::Atom(atom);
        for &(along, head) in &program[atom].pushes {
            steps.push((role(along), Predicate::Atom(head)));
            steps.extend((atom != Atom::TOP).then_some((own, Predicate::Atom(head))));
        }
        match program[atom].meaning {
            Meaning::AtLeast(bound) => {
                steps.extend([(own, role(bound.role)), (own, Predicate::Atom(bound.filler))])
            }
            Meaning::HasValue(along, _) | Meaning::Loop(along) => steps.push((own, role(along))),
            Meaning::Is(_) => steps.push((own, role(Role::LINK))),
            Meaning::Unless(_, seen) => steps.push((own, Predicate::Atom(seen))),
            Meaning::Within(_) => steps.push((own, Predicate::Atom(Atom::BOTTOM))),
            Meaning::Plain | Meaning::AtMost(_) => {}
        }
    }
    for own in program.roles.all() {
        let rules = program.along(own);
        let above = program.roles[own].supers.iter().chain(&rules.implied).chain(&rules.part_of);
        steps.extend(above.chain(&rules.step).map(|&above| (role(own), role(above))));
        steps.extend(rules.loops.iter().map(|&atom| (role(own), Predicate::Atom(atom))));
    }
    for chain in &program.roles.chains {
        steps.extend(chain.body.iter().map(|&part| (role(part), role(chain.head))));
    }
    for rule in program.joins.iter().chain(&program.safe_rules) {
        let head = Predicate::of_pattern(&rule.head);
        steps.extend(rule.body.iter().filter_map(|premise| Predicate::of_pattern(premise).zip(head)));
    }
    // Every individual has the top atom already.
    steps.retain(|step| step.1 != Predicate::Atom(Atom::TOP));
    steps
}
