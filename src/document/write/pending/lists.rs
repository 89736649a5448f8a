//! A change to a list that the text has in shorthand, such as `( :a :b )`, where its cells have no labels.

use std::iter::successors;

use rustc_hash::FxHashSet;

use super::Draft;
use crate::document::table::{Quad, Triple};
use crate::model::Term;
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST};

/// What stands in the place of an old member after the change. All is empty if its cell goes.
#[derive(Default)]
pub(in crate::document::write) struct Slot {
    /// The members of new cells.
    pub before: Vec<Term>,
    pub member: Option<Term>,
    pub after: Vec<Term>,
}

/// A cell and its member.
type Cell = (Term, Term);

impl Draft<'_> {
    /// A slot for each cell, unless the shorthand cannot state what is left. `link` leads to the list. Without
    /// one the first cell must stay first. Without `takes_values`, a member can only be an IRI or a blank node.
    pub fn shorthand(
        &mut self,
        link: Option<Triple>,
        cells: &[Cell],
        takes_values: bool,
    ) -> Option<Vec<Slot>> {
        let (mut slots, mut result) = (Vec::new(), Vec::<Cell>::new());
        for &(cell, old) in cells {
            let Some(member) = self.member(cell, old, takes_values) else {
                slots.push(Slot::default());
                continue;
            };
            let mut before = if result.is_empty() { self.new_cells(cell, false) } else { Vec::new() };
            before.reverse();
            let after = self.new_cells(cell, true);
            let members = |cells: &[Cell]| Vec::from_iter(cells.iter().map(|&(_, member)| member));
            slots.push(Slot { before: members(&before), member: Some(member), after: members(&after) });
            result.extend(before.into_iter().chain([(cell, member)]).chain(after));
        }
        let (old, new) = (triples(link, cells), triples(link, &result));
        let is_expected = |quad: Quad| quad.graph == self.graph && new.contains(&quad.triple);
        let can_stand =
            |&member: &Term| takes_values || self.is_name(member) && self.pending.nests.get(member).is_none();
        let all = FxHashSet::from_iter(cells.iter().chain(&result).map(|&(cell, _)| cell));
        let mut members = result.iter().flat_map(|&(_, member)| self.pending.terms.leaves(member));
        let fits = !members.any(|member| all.contains(&member))
            && (link.is_some() || result.first().map(|cell| cell.0) == cells.first().map(|cell| cell.0))
            && old.iter().all(|triple| new.contains(triple) != self.removes(*triple))
            && new.difference(&old).all(|&triple| self.adds(triple) && !self.is_stated(self.quad(triple)))
            && slots.iter().flat_map(|slot| slot.before.iter().chain(&slot.after)).all(can_stand)
            && cells
                .iter()
                .all(|&(cell, _)| !self.labelled.contains(&cell) && self.mentions(cell).all(is_expected));
        if !fits {
            return None;
        }
        for &triple @ [subject, predicate, object] in new.difference(&old) {
            // A member keeps its label. The subject of a new link is already written around the list.
            let is_member = predicate == RDF_FIRST && all.contains(&subject);
            self.state(triple, &[subject, object][..if is_member { 1 } else { 2 }]);
        }
        Some(slots)
    }

    fn is_name(&self, term: Term) -> bool {
        self.pending.terms.is_iri(term) || self.pending.terms.is_blank(term)
    }

    /// The member of an old cell after the change.
    fn member(&self, cell: Term, old: Term, takes_values: bool) -> Option<Term> {
        if !self.removes([cell, RDF_FIRST, old]) {
            return Some(old);
        }
        self.mentions(cell)
            .filter(|&quad| quad == self.quad([cell, RDF_FIRST, quad.triple[2]]))
            .map(|quad| quad.triple[2])
            .find(|&new| takes_values || self.is_name(new))
    }

    /// The new cells next to an old one, nearest first. Only one link leads to each, so the walk ends.
    fn new_cells(&self, old: Term, are_after: bool) -> Vec<Cell> {
        let (from, to) = if are_after { (0, 2) } else { (2, 0) };
        let neighbour = |cell: Term| {
            let is_link = |quad: &Quad| quad.triple[1] == RDF_REST && quad.triple[from] == cell;
            let next = self.mentions(cell).find(is_link)?.triple[to];
            Some((next, self.pending.nests.member_of_new_cell(next)?))
        };
        successors(neighbour(old), |&(cell, _)| neighbour(cell)).collect()
    }
}

/// All that a list in shorthand states.
fn triples(link: Option<Triple>, cells: &[Cell]) -> FxHashSet<Triple> {
    let mut next = cells.iter().map(|&(cell, _)| cell).chain([RDF_NIL]);
    let head = link.zip(next.next()).map(|([subject, predicate, _], head)| [subject, predicate, head]);
    let own = cells
        .iter()
        .zip(next)
        .flat_map(|(&(cell, member), next)| [[cell, RDF_FIRST, member], [cell, RDF_REST, next]]);
    own.chain(head).collect()
}
