//! The triples in which a node stands, each with the triple that it states or speaks of.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::remains::Remains;
use crate::document::Document;
use crate::document::map::{is_structural, reified};
use crate::document::table::Triple;
use crate::model::vocab::*;
use crate::model::{Assertion, Ontology, Term, TermRef};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Mention {
    pub triple: Triple,
    /// The same, unless it is part of a reification or has the node in a triple term.
    pub about: Triple,
    /// False for an `rdf:Statement` and a triple term, which assert nothing.
    pub is_stating: bool,
}

impl Remains<'_> {
    /// Every triple with the node as its subject or object, or as one within a triple term.
    pub fn mentions(&self, node: Term) -> Vec<Mention> {
        let itself = |triple| Mention { triple, about: triple, is_stating: true };
        let pointing = self.table.incoming(node).filter(|own| own[0] != node).map(|triple| match triple[1] {
            OWL_ANNOTATED_SOURCE | OWL_ANNOTATED_TARGET => {
                let about = reified(self.table, triple[0]).filter(|&own| self.is_about(own, node));
                Mention { about: about.unwrap_or(triple), ..itself(triple) }
            }
            _ => match self.statement_of(triple[0]).filter(|_| self.is_part_of_statement(triple[1])) {
                Some(about) if self.is_about(about, node) => Mention { triple, about, is_stating: false },
                _ => itself(triple),
            },
        });
        // As the predicate of a statement, the name stands for a property.
        let pointing = pointing.filter(|own| Some(own.triple[1]) != self.statement[1]);
        // A triple term is listed once for each time that it has the node.
        let quoting: IndexSet<Triple, FxBuildHasher> =
            self.quoting(node).filter(|own| own[0] != node).collect();
        let quoting = quoting.into_iter().filter_map(|triple| {
            let inner = |outer: &Triple| match self.terms.get(outer[2]) {
                TermRef::Triple(inner) => Some(inner),
                _ => None,
            };
            let about = std::iter::successors(inner(&triple), inner).find(|&own| self.is_about(own, node))?;
            Some(Mention { triple, about, is_stating: false })
        });
        self.table.outgoing(node).map(itself).chain(pointing).chain(quoting).collect()
    }

    /// Whether the triple is well formed and has the node at one end.
    fn is_about(&self, [subject, predicate, object]: Triple, node: Term) -> bool {
        (subject == node || object == node) && !self.terms.is_literal(subject) && self.terms.is_iri(predicate)
    }

    /// Whether it is `rdf:subject`, `rdf:predicate` or `rdf:object`.
    pub fn is_part_of_statement(&self, predicate: Term) -> bool {
        self.statement.contains(&Some(predicate))
    }

    /// The triple that an `rdf:Statement` speaks of, if it has all three parts.
    fn statement_of(&self, node: Term) -> Option<Triple> {
        let [subject, predicate, object] = self.statement.map(|part| self.table.object(node, part?));
        Some([subject?, predicate?, object?])
    }

    /// The stated ones of some triples, and all that describes them: their blank objects, and the
    /// reifications of every kind with the triples from and to those.
    pub fn with_descriptions(&self, triples: impl Iterator<Item = Triple>) -> Vec<Triple> {
        let mut all: IndexSet<Triple, FxBuildHasher> = triples.collect();
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        let (mut subjects, mut by_triple) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
        while let Some(&triple @ [subject, predicate, object]) = all.get_index(next) {
            next += 1;
            if subjects.insert(subject) {
                for [node, ..] in self.table.matching([None, Some(RDF_SUBJECT), Some(subject)]) {
                    self.statement_of(node)
                        .into_iter()
                        .for_each(|own| by_triple.entry(own).or_default().push(node));
                }
            }
            let quoted = self.terms.find(TermRef::Triple(triple)).into_iter();
            let reifiers = quoted.flat_map(|term| self.table.matching([None, Some(RDF_REIFIES), Some(term)]));
            let nodes = reifiers.map(|own| own[0]).chain(self.document.reifications(triple).iter().copied());
            for node in
                nodes.chain(by_triple.remove(&triple).into_iter().flatten()).filter(|&own| seen.insert(own))
            {
                all.extend(self.table.outgoing(node).chain(self.table.incoming(node)));
            }
            if self.terms.is_blank(object) && self.subject_pointer(predicate).is_none() && seen.insert(object)
            {
                all.extend(self.table.outgoing(object));
            }
        }
        all.into_iter().filter(|&triple| self.table.contains(triple)).collect()
    }
}

impl Document {
    /// For each statement of a told assertion that takes several triples, the topmost of them and those
    /// below it that point to an individual.
    pub fn structures_naming(
        &self,
        ontology: &Ontology,
        assertion: Assertion,
        individual: Term,
    ) -> Vec<(Triple, Vec<Triple>)> {
        let is_blank = |term| ontology.symbols.terms.is_blank(term);
        let structure = |top: Triple| {
            let mut pending = match top {
                [node, RDF_TYPE, OWL_NEGATIVE_PROPERTY_ASSERTION | OWL_ALL_DIFFERENT] => vec![node],
                [_, RDF_TYPE, class] if is_blank(class) => vec![class],
                _ => return None,
            };
            let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
            while let Some(node) = pending.pop() {
                let own = seen.insert(node).then(|| self.table().outgoing(node)).into_iter().flatten();
                for part @ [_, predicate, object] in own.filter(|part| is_structural(part[1])) {
                    if object == individual {
                        parts.extend(names_individual(predicate).then_some(part));
                    } else if is_blank(object) || predicate == RDF_REST {
                        pending.push(object);
                    }
                }
            }
            (!parts.is_empty()).then_some((top, parts))
        };
        self.statements(ontology, assertion).filter_map(structure).collect()
    }
}

/// Elsewhere in an expression, a name stands for a class or a property.
fn names_individual(predicate: Term) -> bool {
    matches!(predicate, RDF_FIRST | OWL_HAS_VALUE | OWL_SOURCE_INDIVIDUAL | OWL_TARGET_INDIVIDUAL)
}
