//! Making two vertices one, unless they are known to differ.

use super::graph::{Kind, Status, VertexId};
use super::reasons::Why;
use super::{Step, Tableau};
use crate::reasoner::normalise::Role;

impl Tableau<'_> {
    /// Why two vertices cannot be merged, if that is known.
    pub(super) fn difference(&self, a: VertexId, b: VertexId) -> Option<[Why; 2]> {
        let (first, second) = (&self.graph[a], &self.graph[b]);
        if first.kind.is_literal() && second.kind.is_literal() {
            return Some([Why::NOTHING; 2]);
        }
        let shared =
            |&(group, why): &(u32, Why)| Some([why, second.groups.iter().find(|other| other.0 == group)?.1]);
        let stated = || self.graph.between(a, b).find(|arc| arc.role.forward() == Role::DIFFERENT);
        first.groups.iter().find_map(shared).or_else(|| Some([stated()?.why; 2]))
    }

    pub(super) fn merge(&mut self, a: VertexId, b: VertexId, why: Why) -> Step {
        if a == b {
            return Ok(());
        }
        if let Some(because) = self.difference(a, b) {
            let because = self.reasons.join_all(because);
            return self.clash(why, because);
        }
        // Otherwise the older survives, which is the ancestor if either is.
        let rank = |vertex: VertexId| match self.graph[vertex].kind {
            Kind::Literal(_) | Kind::LocalLiteral(_) | Kind::Individual(_) => (0, vertex),
            Kind::Introduced | Kind::Subject => (1, vertex),
            Kind::Anonymous(_) | Kind::Value(_) => (2, vertex),
        };
        let (into, from) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
        if let Kind::Individual(_) = self.graph[from].kind {
            self.thaw(from)?;
            self.thaw(into)?;
            self.graph.absorb(into, from);
        }
        self.graph.set_status(from, Status::Merged(into, why));
        self.prune_below(from);
        for position in 0..self.graph[from].label.len() {
            let (atom, because) = self.graph[from].label[position];
            if self.graph.listed(into, atom).is_none() {
                let why = self.reasons.join(why, because);
                self.add_atom(into, atom, why)?;
            }
        }
        for (atom, because) in self.graph[from].denied.clone() {
            let why = self.reasons.join(why, because);
            self.deny(into, atom, why)?;
        }
        for (group, because) in self.graph[from].groups.clone() {
            let why = self.reasons.join(why, because);
            self.graph.add_group(into, group, why);
        }
        for arc in self.graph[from].arcs.clone() {
            let to = if arc.to == from { into } else { arc.to };
            if self.graph[to].is_present() {
                let why = self.reasons.join(why, arc.why);
                self.add_edge(into, arc.role, to, why, false)?;
            }
        }
        if let Kind::Value(owner) = self.graph[from].kind {
            self.agenda.values.push(owner);
        }
        Ok(())
    }

    /// The survivor of a merge grows its own successors, which is what makes merging terminate.
    fn prune_below(&mut self, vertex: VertexId) {
        let mut pending = vec![vertex];
        while let Some(parent) = pending.pop() {
            for position in 0..self.graph[parent].arcs.len() {
                let child = self.graph[parent].arcs[position].to;
                if self.graph[child].is_present() && self.graph[child].kind.parent() == Some(parent) {
                    self.graph.set_status(child, Status::Pruned);
                    pending.push(child);
                }
            }
        }
    }
}
