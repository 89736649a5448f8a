//! Which atoms and roles can occur at all in a tableau for a knowledge base, and where.

use super::cache::Cache;
use super::join::{JoinRule, Pattern};
use super::normalise::{Atom, Bound, Meaning, Program, Role};

/// A set of small numbers.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Marks(Vec<bool>);

impl Marks {
    pub fn new(size: usize) -> Self {
        Self(vec![false; size])
    }

    pub fn has(&self, number: u32) -> bool {
        self.0[number as usize]
    }

    /// Returns whether it is new.
    pub fn set(&mut self, number: u32) -> bool {
        !std::mem::replace(&mut self.0[number as usize], true)
    }
}

/// Each set is an over-approximation.
#[derive(Debug)]
pub(super) struct Reach {
    pub atoms: Marks,
    pub roles: Marks,
    /// The atoms that anonymous individuals and values can have.
    pub anonymous: Marks,
    /// The roles of edges that can end in an anonymous individual.
    pub down: Marks,
    /// The roles that a chain through an anonymous individual can give.
    pub passes_anonymous: Marks,
}

impl Reach {
    pub fn new(cache: &Cache) -> Self {
        Self::with(cache, Vec::new(), Vec::new())
    }

    /// For any assertions in the program's names, and with some further atoms.
    pub fn for_any_data(cache: &Cache, further: &[Atom]) -> Self {
        let program = &*cache.program;
        let told = program.told_atoms.values().chain(&program.named).chain(further);
        let roles = program.role_names.keys().copied().chain([Role::LINK, Role::DIFFERENT]);
        Self::with(cache, told.copied().chain([Atom::TOP]).collect(), roles.collect())
    }

    /// From the cached facts, and these atoms and roles.
    pub fn with(cache: &Cache, mut told_atoms: Vec<Atom>, mut told_roles: Vec<Role>) -> Self {
        let program = &*cache.program;
        let (atoms, roles) = (Marks::new(program.atoms.len()), Marks::new(program.roles.len()));
        let mut reach = Self {
            anonymous: atoms.clone(),
            atoms,
            down: roles.clone(),
            passes_anonymous: roles.clone(),
            roles,
        };
        let facts = &cache.facts;
        told_atoms.extend(program.all_atoms().filter(|&atom| facts.instances(atom).next().is_some()));
        told_roles.extend(program.roles.all().filter(|&role| facts.has_edges(role)));
        reach.find_occurring(program, told_atoms, told_roles);
        reach.find_down(program);
        reach.find_anonymous(program);
        reach.find_chains(program);
        reach
    }

    pub fn existentials<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = Bound> + 'a {
        self.meanings(program).filter_map(Meaning::at_least)
    }

    fn meanings<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = Meaning> + 'a {
        program.all_atoms().filter(|atom| self.atoms.has(atom.0)).map(|atom| program[atom].meaning)
    }

    /// The keys and rules whose bodies could match.
    pub fn live_rules<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = &'a JoinRule> {
        program.safe_rules.iter().filter(|rule| {
            rule.body.iter().all(|pattern| match *pattern {
                Pattern::Atom(atom, _) => self.atoms.has(atom.0),
                Pattern::Edge(role, ..) => role == Role::SAME || self.roles.has(role.0),
                _ => true,
            })
        })
    }

    fn find_occurring(&mut self, program: &Program, mut atoms: Vec<Atom>, mut roles: Vec<Role>) {
        while !atoms.is_empty() || !roles.is_empty() {
            while let Some(atom) = atoms.pop() {
                if !self.atoms.set(atom.0) {
                    continue;
                }
                atoms.extend(fired_heads(program, atom, &self.atoms));
                atoms.extend(
                    program[atom].pushes.iter().filter(|push| self.roles.has(push.0.0)).map(|push| push.1),
                );
                match program[atom].meaning {
                    Meaning::AtLeast(bound) => {
                        atoms.push(bound.filler);
                        roles.push(bound.role);
                    }
                    Meaning::HasValue(role, _) | Meaning::Loop(role) => roles.push(role),
                    _ => {}
                }
            }
            for role in std::mem::take(&mut roles) {
                for sup in program.roles[role].supers.iter().flat_map(|&sup| [sup, sup.inverse()]) {
                    if self.roles.set(sup.0) {
                        let pushes = program.along(sup).pushes.iter().filter(|push| self.atoms.has(push.0.0));
                        atoms.extend(
                            pushes.map(|push| push.1).chain(program.along(sup).loops.iter().copied()),
                        );
                    }
                }
            }
            let chains =
                program.roles.chains.iter().filter(|chain| chain.body.iter().all(|r| self.roles.has(r.0)));
            roles.extend(chains.map(|chain| chain.head));
            for rule in self.live_rules(program) {
                match rule.head {
                    Pattern::Atom(atom, _) => atoms.push(atom),
                    Pattern::Edge(role, ..) => roles.push(role),
                    _ => {}
                }
            }
            atoms.retain(|atom| !self.atoms.has(atom.0));
            roles.retain(|role| !self.roles.has(role.0));
        }
    }

    fn find_down(&mut self, program: &Program) {
        let roles = &program.roles;
        let mut pending: Vec<Role> = self.existentials(program).map(|bound| bound.role).collect();
        let wanted = pending.clone();
        let limits: Vec<Role> =
            self.meanings(program).filter_map(Meaning::at_most).map(|limit| limit.role).collect();
        while !pending.is_empty() {
            for role in pending.drain(..) {
                roles[role].supers.iter().for_each(|sup| _ = self.down.set(sup.0));
            }
            // A successor that merges into the parent turns its edge round.
            for &limit in limits.iter().filter(|limit| self.down.has(limit.inverse().0)) {
                let turned =
                    wanted.iter().filter(|&&role| roles.implies(role, limit)).map(|role| role.inverse());
                pending.extend(turned.filter(|role| !self.down.has(role.0)));
            }
        }
    }

    fn find_anonymous(&mut self, program: &Program) {
        let mut atoms: Vec<Atom> = self.existentials(program).map(|bound| bound.filler).collect();
        if atoms.is_empty() {
            return;
        }
        atoms.push(Atom::TOP);
        let mut entering: Vec<Role> = program.roles.all().filter(|role| self.down.has(role.0)).collect();
        let mut entered = Marks::new(program.roles.len());
        while !atoms.is_empty() || !entering.is_empty() {
            for role in entering.drain(..).filter(|role| entered.set(role.0)) {
                self.down.set(role.0);
                let pushes = program.along(role).pushes.iter().filter(|push| self.atoms.has(push.0.0));
                atoms.extend(pushes.map(|push| push.1));
            }
            let Some(atom) = atoms.pop().filter(|atom| self.anonymous.set(atom.0)) else { continue };
            atoms.extend(fired_heads(program, atom, &self.anonymous));
            let supers = |role: Role| program.roles[role].supers.iter().copied();
            match program[atom].meaning {
                // What its own successors push back.
                Meaning::AtLeast(bound) => {
                    let pushes = program.along(bound.role.inverse()).inherited.iter();
                    atoms.extend(pushes.filter(|push| self.atoms.has(push.0.0)).map(|push| push.1));
                }
                Meaning::HasValue(role, _) => entering.extend(supers(role.inverse())),
                Meaning::Loop(role) => {
                    entering.extend(supers(role).chain(supers(role.inverse())));
                    atoms.extend(supers(role).flat_map(|sup| &program.along(sup.forward()).loops));
                }
                // A successor can become a nominal, and then its edge is one from a named individual.
                Meaning::Is(_) => {
                    entering.extend(program.roles.all().filter(|role| self.down.has(role.inverse().0)));
                }
                _ => {}
            }
        }
    }

    fn find_chains(&mut self, program: &Program) {
        let roles = &program.roles;
        let mut ends_anonymous = self.down.clone();
        let live =
            || roles.chains.iter().filter(|chain| chain.body.iter().all(|role| self.roles.has(role.0)));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for chain in live() {
                let meets =
                    |pair: &[Role]| ends_anonymous.has(pair[0].0) && ends_anonymous.has(pair[1].inverse().0);
                let passes = chain.body.windows(2).any(meets)
                    || chain.body.iter().any(|r| self.passes_anonymous.has(r.0));
                let ends = chain.body.last().is_some_and(|last| ends_anonymous.has(last.0));
                for sup in &roles[chain.head].supers {
                    changed |= ends && ends_anonymous.set(sup.0);
                    changed |= passes && self.passes_anonymous.set(sup.0);
                }
            }
        }
    }
}

/// The heads of the clauses with `atom` whose bodies lie within a set.
fn fired_heads<'a>(program: &'a Program, atom: Atom, set: &'a Marks) -> impl Iterator<Item = Atom> + 'a {
    let clauses = program.horn(atom).chain(program.disjunctions(atom));
    clauses
        .filter(|clause| clause.body.iter().all(|a| set.has(a.0)))
        .flat_map(|clause| clause.head.iter().copied())
}
