//! Closes up the lists and containers around the members that are forgotten.

use rustc_hash::{FxHashMap, FxHashSet};

use super::remains::TermSet;
use super::sweep::Sweep;
use crate::document::RDF;
use crate::document::map::{is_axiomatic, is_structural};
use crate::document::table::{Table, Triple};
use crate::model::vocab::*;
use crate::model::{Term, TermRef, Terms};

/// The n of `rdf:_n`.
pub(crate) fn container_position(terms: &Terms, predicate: Term) -> Option<u64> {
    terms.text(predicate).strip_prefix(RDF)?.strip_prefix('_')?.parse().ok()
}

/// The cells of a list from one on. A malformed list may have no end.
fn cells(table: &Table, first: Term) -> impl Iterator<Item = Term> + '_ {
    std::iter::successors(Some(first), |&cell| table.object(cell, RDF_REST))
}

/// The triples that point to the lists of some cells, other than by `rdf:rest`.
fn owners(table: &Table, cells: impl Iterator<Item = Term>) -> Vec<Triple> {
    let (mut seen, mut owners) = (FxHashSet::default(), Vec::new());
    for start in cells {
        let mut pending = vec![start];
        while let Some(cell) = pending.pop() {
            for triple @ [subject, predicate, _] in
                seen.insert(cell).then(|| table.incoming(cell)).into_iter().flatten()
            {
                if predicate == RDF_REST { pending.push(subject) } else { owners.push(triple) }
            }
        }
    }
    owners
}

/// Where each run of dropped cells ends. Each cell is walked once.
struct Skips<'a> {
    table: &'a Table,
    dropped: FxHashSet<Term>,
    known: FxHashMap<Term, Term>,
}

impl Skips<'_> {
    /// The first cell from this one on that is not dropped, or `rdf:nil`.
    fn from(&mut self, first: Term) -> Term {
        let (mut run, mut end) = (Vec::new(), RDF_NIL);
        for cell in cells(self.table, first) {
            if !self.dropped.contains(&cell) {
                end = cell;
                break;
            } else if let Some(&known) = self.known.get(&cell) {
                end = known;
                break;
            }
            // Entering it at once ends the walk on a list that runs in a circle.
            self.known.insert(cell, RDF_NIL);
            run.push(cell);
        }
        self.known.extend(run.into_iter().map(|cell| (cell, end)));
        end
    }
}

impl Sweep<'_> {
    /// `memberships` has the `rdf:first` triples of the forgotten. Only those of `leaving` also leave
    /// `AllDifferent` lists. The lists of other axioms stay as they are.
    pub(super) fn close_lists(&mut self, memberships: &[Triple], leaving: &FxHashSet<Term>) {
        let (table, mut in_axioms) = (self.table, FxHashSet::default());
        for owner @ [subject, predicate, head] in owners(table, memberships.iter().map(|triple| triple[0])) {
            let is_pointer = matches!(predicate, RDF_FIRST | OWL_ANNOTATED_SOURCE | OWL_ANNOTATED_TARGET);
            if self.gone.contains(&owner)
                || is_pointer
                || !is_structural(predicate) && !is_axiomatic(predicate)
            {
                continue;
            }
            cells(table, head).take_while(|&cell| in_axioms.insert(cell)).for_each(drop);
            if matches!(predicate, OWL_MEMBERS | OWL_DISTINCT_MEMBERS)
                && table.contains([subject, RDF_TYPE, OWL_ALL_DIFFERENT])
            {
                self.shorten(owner, leaving);
            }
        }
        let in_data =
            memberships.iter().filter(|&own| !in_axioms.contains(&own[0]) && !self.gone.contains(own));
        self.drop_cells(&in_data.map(|triple| triple[0]).collect());
    }

    /// Whether more is said about a cell than its member and its place. Such a first cell stands for its list.
    fn has_identity(&self, cell: Term) -> bool {
        let is_plain = |[_, p, o]: Triple| {
            matches!(p, RDF_FIRST | RDF_REST) || p == RDF_TYPE && self.terms.text(o).starts_with(RDF)
        };
        let is_reified = |link| {
            !self.document.reifications(link).is_empty() || self.terms.find(TermRef::Triple(link)).is_some()
        };
        self.terms.is_iri(cell)
            || !self.table.outgoing(cell).all(is_plain)
            || self.table.incoming(cell).any(is_reified)
    }

    /// Unlinks cells from their lists. A first cell with an identity stays, and takes over the first member
    /// that is left.
    fn drop_cells(&mut self, dropped: &TermSet) {
        let table = self.table;
        let mut skips =
            Skips { table, dropped: dropped.iter().copied().collect(), known: FxHashMap::default() };
        let mut heads = Vec::new();
        for &cell in dropped {
            let is_head = self.has_identity(cell) && table.incoming(cell).all(|[_, p, _]| p != RDF_REST);
            let next = skips.from(cell);
            let content = table.object(next, RDF_FIRST).zip(table.object(next, RDF_REST));
            heads.extend(content.filter(|_| is_head).map(|content| (cell, content)));
        }
        skips.known.clear();
        heads.iter().for_each(|(head, _)| _ = skips.dropped.remove(head));
        for (head, (first, rest)) in heads {
            for (predicate, object) in [(RDF_FIRST, first), (RDF_REST, skips.from(rest))] {
                for old in table.matching([Some(head), Some(predicate), None]) {
                    self.replace(old, [head, predicate, object]);
                }
            }
        }
        self.follow();
        let dropped = Vec::from_iter(dropped.iter().copied().filter(|cell| skips.dropped.contains(cell)));
        for &cell in &dropped {
            for link @ [from, predicate, _] in table.incoming(cell) {
                if !self.gone.contains(&link) && !skips.dropped.contains(&from) {
                    self.replace(link, [from, predicate, skips.from(cell)]);
                }
            }
        }
        for cell in dropped {
            self.gone.extend(table.outgoing(cell).filter(|triple| matches!(triple[1], RDF_FIRST | RDF_REST)));
        }
    }

    /// Moves the remaining members of a container up to the first of the positions that it had.
    pub(super) fn close_container(&mut self, container: Term) {
        let numbered = |triple: Triple| Some((container_position(self.terms, triple[1])?, triple));
        let mut members: Vec<(u64, Triple)> = self.table.outgoing(container).filter_map(numbered).collect();
        members.sort_unstable();
        let mut places = members.chunk_by(|a, b| a.0 == b.0).map(|group| group[0].1[1]);
        let is_left = |member: &(u64, Triple)| !self.gone.contains(&member.1);
        let left: Vec<(u64, Triple)> = members.iter().copied().filter(is_left).collect();
        // An assertion changes only when a plan says so.
        if left.iter().any(|&(_, triple)| self.is_logical(triple)) {
            return;
        }
        for (group, place) in left.chunk_by(|a, b| a.0 == b.0).zip(&mut places) {
            for &(_, triple @ [.., member]) in group.iter().filter(|member| member.1[1] != place) {
                self.replace(triple, [container, place, member]);
            }
        }
    }

    /// An OWL syntax states two different individuals as one triple. The change must lead to the
    /// graph that the written file will have, or its inverse would match nothing there.
    fn make_pair(&mut self, owner @ [axiom, ..]: Triple, pair @ [a, property, b]: Triple) {
        self.gone.extend([owner, [axiom, RDF_TYPE, OWL_ALL_DIFFERENT]]);
        let reification = [
            [axiom, RDF_TYPE, OWL_AXIOM],
            [axiom, OWL_ANNOTATED_SOURCE, a],
            [axiom, OWL_ANNOTATED_PROPERTY, property],
            [axiom, OWL_ANNOTATED_TARGET, b],
        ];
        let is_annotated = self.is_annotated(axiom);
        for triple in reification.into_iter().filter(|_| is_annotated).chain([pair]) {
            if self.gone.contains(&triple) || !self.table.contains(triple) {
                self.add_for(owner, triple);
            }
        }
    }

    /// Unlinks members from the list that `owner` starts. With fewer than two left, the axiom goes.
    fn shorten(&mut self, owner @ [axiom, _, head]: Triple, leaving: &FxHashSet<Term>) {
        // Each cell that stays, with its member and the cell after it.
        let (mut staying, mut cell, mut length) = (Vec::new(), head, 0);
        while let (Some(member), Some(rest)) =
            (self.table.object(cell, RDF_FIRST), self.table.object(cell, RDF_REST))
        {
            length += 1;
            // A list that was too malformed to be read was never tested for a cycle.
            if length > self.table.len() {
                return;
            }
            staying.extend((!leaving.contains(&member)).then_some((cell, member, rest)));
            cell = rest;
        }
        match staying[..] {
            _ if staying.len() == length => return,
            [] | [_] => return self.remove_node(axiom),
            [(_, a, _), (_, b, _)] if self.document.is_in_owl_syntax(owner) => {
                return self.make_pair(owner, [a, OWL_DIFFERENT_FROM, b]);
            }
            _ => {}
        }
        let mut link = owner;
        for (next, _, rest) in staying.into_iter().chain([(RDF_NIL, RDF_NIL, RDF_NIL)]) {
            if link[2] != next {
                self.replace(link, [link[0], link[1], next]);
            }
            link = [next, RDF_REST, rest];
        }
    }
}
