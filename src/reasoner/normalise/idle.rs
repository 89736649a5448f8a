//! Atoms that an anonymous individual can do without. Leaving them out of its label saves their
//! consequences, and makes more labels equal, so that blocking sets in earlier.

use super::{Atom, Meaning, Program, Role};

impl Program {
    /// Must run after the last clause is added.
    pub fn mark_idle_atoms(&mut self) {
        let (down, out) = self.anonymous_roles();
        let mut pending = vec![Atom::TOP, Atom::BOTTOM];
        for (atom, info) in self.all_atoms().zip(&self.atoms) {
            let leaves = info.pushes.iter().any(|push| out[push.0.index()]);
            if leaves || info.watched || info.meaning != Meaning::Plain {
                pending.push(atom);
            }
            pending.extend(info.meaning.at_least().map(|bound| bound.filler));
        }
        let disjunctions = self.clauses.iter().filter(|clause| clause.head.len() > 1);
        pending.extend(disjunctions.flat_map(|clause| clause.body.iter().chain(&clause.head)));
        let mut needed = vec![false; self.atoms.len()];
        while let Some(atom) = pending.pop() {
            if !std::mem::replace(&mut needed[atom.index()], true) {
                pending.extend(self.derivers(atom).flat_map(|clause| &clause.body));
                pending
                    .extend(self[atom].pulls.iter().filter(|pull| down[pull.1.index()]).map(|pull| pull.0));
            }
        }
        self.atoms.iter_mut().zip(needed).for_each(|(info, needed)| info.idle_below = !needed);
    }

    /// The roles along which an anonymous individual can reach its successors, and those along
    /// which it can reach anything else.
    fn anonymous_roles(&self) -> (Vec<bool>, Vec<bool>) {
        let (mut down, mut out) = (vec![false; self.roles.len()], vec![false; self.roles.len()]);
        let mark = |set: &mut [bool], role: Role| {
            self.roles[role].supers.iter().for_each(|sup| set[sup.index()] = true)
        };
        let (mut existentials, mut limits, mut has_nominals) = (Vec::new(), Vec::new(), false);
        for info in &self.atoms {
            match info.meaning {
                Meaning::AtLeast(bound) => existentials.push(bound.role),
                Meaning::AtMost(limit) => limits.push(limit.role),
                Meaning::HasValue(role, _) => mark(&mut out, role),
                Meaning::Loop(role) => {
                    [role, role.inverse()].into_iter().for_each(|role| mark(&mut out, role))
                }
                Meaning::Is(_) => has_nominals = true,
                _ => {}
            }
        }
        for roles in [&mut existentials, &mut limits] {
            roles.sort_unstable();
            roles.dedup();
        }
        for &role in &existentials {
            mark(&mut down, role);
            mark(&mut out, role.inverse());
        }
        // A successor can turn out to be a nominal, or under a limit any other neighbour.
        loop {
            let is_limited = |role: Role| {
                limits.iter().any(|&limit| out[limit.index()] && self.roles.implies(role, limit))
            };
            let turned: Vec<Role> =
                existentials.extract_if(.., |role| has_nominals || is_limited(*role)).collect();
            if turned.is_empty() {
                return (down, out);
            }
            for role in turned {
                mark(&mut out, role);
                mark(&mut down, role.inverse());
            }
        }
    }
}
