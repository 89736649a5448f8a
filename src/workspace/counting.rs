//! The facts that a plan removes, as a user counts them: for the total, and for `max_removed`.

use rustc_hash::FxHashSet;

use crate::document::{Change, Quad, QuadSet, RDF, Triple, is_structural};
use crate::model::vocab::*;
use crate::model::{Term, Terms};

/// A change, with what tells its facts from the triples that only hold them together or move.
pub(super) struct Count<'a> {
    pub terms: &'a Terms,
    pub change: &'a Change,
    /// The number of removed assertions, and their own triples.
    pub assertions: usize,
    pub statements: &'a FxHashSet<Triple>,
    /// The quads that the request itself deletes.
    pub deleted: &'a QuadSet,
    /// The added triples that close up a list or a container. Each takes the place of one that goes.
    pub closing: FxHashSet<Triple>,
    pub forgotten: &'a FxHashSet<Term>,
    /// The old and the new individual of a replacement.
    pub succession: Option<[Term; 2]>,
}

impl Count<'_> {
    /// Each assertion and each other triple counts once, in however many graphs and files it stands.
    pub fn facts(&self) -> usize {
        let added: FxHashSet<Triple> = self.change.added().iter().map(|quad| quad.triple).collect();
        let (mut moved_assertions, mut others) = (FxHashSet::default(), FxHashSet::default());
        let mut bare = FxHashSet::default();
        for quad @ &Quad { triple, .. } in self.change.removed() {
            let moves = !added.is_empty() && added.contains(&self.successor(triple));
            if self.statements.contains(&triple) {
                moved_assertions.extend(moves.then_some(triple));
            } else if self.is_fact(quad) {
                others.extend((!moves).then_some(triple));
            } else if self.forgotten.contains(&triple[0]) {
                bare.insert(triple[0]);
            }
        }
        // To forget someone who has nothing but a declaration still loses something.
        let has_facts = |quad: &&Quad| self.statements.contains(&quad.triple) || self.is_fact(quad);
        for Quad { triple: [subject, _, object], .. } in self.change.removed().iter().filter(has_facts) {
            bare.remove(subject);
            bare.remove(object);
        }
        let closing = self.closing.iter().filter(|&&triple| !self.is_structure(triple)).count();
        self.assertions.saturating_sub(moved_assertions.len())
            + others.len().saturating_sub(closing)
            + bare.len()
    }

    /// What the triple is after it has moved: to a successor, or else to another graph.
    fn successor(&self, triple: Triple) -> Triple {
        let Some([old, new]) = self.succession else { return triple };
        triple.map(|term| if term == old { new } else { term })
    }

    /// Whatever the user deletes by name is a fact, and so is the place of the forgotten in a list.
    fn is_fact(&self, quad @ &Quad { triple: triple @ [_, predicate, object], .. }: &Quad) -> bool {
        !self.is_structure(triple)
            || predicate == RDF_FIRST && self.forgotten.contains(&object)
            || self.succession.is_none() && self.deleted.contains(quad)
    }

    /// Whether it is a declaration, or a part of a list, a class expression or a reification.
    fn is_structure(&self, [_, predicate, object]: Triple) -> bool {
        let is_rdf = |term, names: &[&str]| {
            self.terms.text(term).strip_prefix(RDF).is_some_and(|name| names.contains(&name))
        };
        match predicate {
            RDF_TYPE => {
                let frames = [OWL_AXIOM, OWL_ANNOTATION, OWL_NEGATIVE_PROPERTY_ASSERTION, OWL_ALL_DIFFERENT];
                matches!(object, OWL_NAMED_INDIVIDUAL | OWL_CLASS | OWL_RESTRICTION | RDFS_DATATYPE)
                    || frames.contains(&object)
                    || is_rdf(object, &["List", "Seq", "Bag", "Alt", "Statement"])
            }
            _ => {
                is_structural(predicate) || is_rdf(predicate, &["subject", "predicate", "object", "reifies"])
            }
        }
    }
}
