//! What stands in a graph whose name is a blank node. It goes when that node does.

use rustc_hash::FxHashMap;

use super::remains::{Remains, TermSet};
use super::sweep::Sweep;
use crate::document::table::{Quad, Triple};
use crate::model::vocab::*;
use crate::model::{AssertionId, Ontology, Term};

impl Remains<'_> {
    /// The quads of the graph that a blank node names.
    pub(super) fn content(&self, node: Term) -> &[Quad] {
        let graphs = self.graphs.get_or_init(|| self.table.blank_graphs(self.terms));
        graphs.get(&node).map_or(&[], |quads| quads)
    }

    /// The nodes that hang on a blank-named graph: the objects in it, and the subjects that nothing points to.
    pub(super) fn held_by_graph(&self, node: Term) -> impl Iterator<Item = Term> {
        let ends = |&Quad { triple: [subject, _, object], .. }: &Quad| {
            self.is_root(subject).then_some(subject).into_iter().chain([object])
        };
        self.content(node).iter().flat_map(ends)
    }

    pub(super) fn is_root(&self, node: Term) -> bool {
        self.table.incoming(node).chain(self.quoting(node)).next().is_none()
    }

    /// Whether any graph of a triple stays. `stays` is asked about those with blank names.
    pub(super) fn has_home(&self, triple: Triple, stays: impl Fn(Term) -> bool) -> bool {
        self.table.quads_of(triple).any(|quad| self.is_at_home(quad, &stays))
    }

    fn is_at_home(&self, quad: Quad, stays: impl Fn(Term) -> bool) -> bool {
        quad.graph.is_none_or(|graph| !self.terms.is_blank(graph) || stays(graph))
    }

    /// The told assertions that go with the graph that a blank node names. Those that mention a gone individual
    /// go with that instead, and those that a graph which is not gone has too stay.
    pub fn stated_in(&self, ontology: &Ontology, node: Term, gone: &TermSet) -> Vec<AssertionId> {
        if self.content(node).is_empty() {
            return Vec::new();
        }
        let stating = |id: AssertionId| self.document.stating(ontology, ontology.told[id as usize]);
        let by_graph = self.assertions.get_or_init(|| {
            let mut by_graph: FxHashMap<Term, Vec<AssertionId>> = FxHashMap::default();
            for (id, _) in ontology.stated() {
                let graphs =
                    stating(id).filter_map(|quad| quad.graph).filter(|&own| self.terms.is_blank(own));
                graphs.for_each(|graph| by_graph.entry(graph).or_default().push(id));
            }
            by_graph
        });
        let goes = |&id: &AssertionId| {
            let mut has_own_step = false;
            ontology.told[id as usize]
                .individuals(&ontology.symbols, &mut |own| has_own_step |= gone.contains(&own));
            !has_own_step && !stating(id).any(|quad| self.is_at_home(quad, |own| !gone.contains(&own)))
        };
        by_graph.get(&node).into_iter().flatten().copied().filter(goes).collect()
    }
}

impl Sweep<'_> {
    /// Empties the graphs that the gone nodes name. An assertion loses its last triple only when a plan says
    /// so, and an axiom or a shape never does.
    pub(super) fn empty_graphs(&mut self, gone: &TermSet) {
        for &graph in gone {
            for quad @ Quad { triple: triple @ [subject, predicate, object], .. } in
                self.remains.content(graph).to_vec()
            {
                let is_declaration = [predicate, object] == [RDF_TYPE, OWL_NAMED_INDIVIDUAL];
                if self.remains.has_home(triple, |own| !gone.contains(&own)) {
                    self.copies.push(quad);
                } else if (is_declaration || self.is_annotation(triple)) && !self.remains.is_shape(subject) {
                    self.gone.insert(triple);
                }
            }
        }
    }
}
