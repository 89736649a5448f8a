//! What stays of a deprecated individual.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cycles::SKOS;
use super::links::is_xl_label;
use crate::document::{Quad, QuadSet, TermSet, Triple, TripleKind};
use crate::model::vocab::*;
use crate::model::{Term, TermRef, Terms};
use crate::workspace::state::State;
use crate::workspace::update::triple_kinds;

const IS_REPLACED_BY: &str = "http://purl.org/dc/terms/isReplacedBy";
const REPLACES: &str = "http://purl.org/dc/terms/replaces";

type TripleSet = IndexSet<Triple, FxBuildHasher>;

pub(super) struct Tombstone {
    old: Term,
    /// The triples with the individual that stay. Some may be stated only by an `owl:Axiom` node.
    kept: TripleSet,
}

impl Tombstone {
    pub fn new(State { document, ontology, .. }: &mut State, old: Term) -> Self {
        let mentions = document.remains(&ontology.symbols.terms).mentions(old);
        let stated = mentions.into_iter().filter(|own| own.is_stating);
        let quads: QuadSet = stated.map(|own| Quad { triple: own.about, graph: None }).collect();
        let kinds = triple_kinds(document, ontology, &quads, |_| true);
        let is_kept = |&(quad, ref kind): &(&Quad, TripleKind)| {
            let is_annotation = *kind == TripleKind::Assertions(Vec::new());
            stays(&ontology.symbols.terms, old, quad.triple, is_annotation)
        };
        Self { old, kept: quads.iter().zip(kinds).filter(is_kept).map(|(quad, _)| quad.triple).collect() }
    }

    pub fn keeps(&self, triple: Triple) -> bool {
        self.kept.contains(&triple)
    }

    /// Whether it keeps a link with another of these individuals.
    pub fn reaches(&self, forgotten: &TermSet) -> bool {
        self.kept.iter().any(|&triple| self.is_cut(triple, forgotten))
    }

    fn is_cut(&self, [subject, _, object]: Triple, forgotten: &TermSet) -> bool {
        [subject, object].iter().any(|end| *end != self.old && forgotten.contains(end))
    }

    /// All that it has: the kept triples with what is said about them, and the marks.
    pub fn quads(
        &self,
        State { document, ontology, .. }: &mut State,
        new: Term,
        forgotten: &TermSet,
    ) -> QuadSet {
        let (table, terms) = (document.table(), &mut ontology.symbols.terms);
        let kept = self.kept.iter().copied().filter(|&triple| !self.is_cut(triple, forgotten));
        let described = document.remains(terms).with_descriptions(kept);
        let whole = described.into_iter().filter(|&triple| !self.is_cut(triple, forgotten));
        let mut quads: QuadSet = whole.flat_map(|triple| table.quads_of(triple)).collect();
        let own = quads.iter().map(|quad| quad.triple).filter(|triple| triple[0] == self.old);
        let beside = own.chain(table.outgoing(self.old)).next();
        let graph = beside.and_then(|triple| table.quads_of(triple).next()?.graph);
        let marks = [
            [OWL_DEPRECATED, terms.intern(TermRef::Typed("true", XSD_BOOLEAN))],
            [terms.iri(IS_REPLACED_BY), new],
        ];
        let missing = marks.map(|[property, value]| [self.old, property, value]).into_iter();
        quads.extend(missing.filter(|&triple| !table.contains(triple)).map(|triple| Quad { triple, graph }));
        quads
    }
}

fn stays(terms: &Terms, old: Term, [subject, predicate, object]: Triple, is_annotation: bool) -> bool {
    let in_skos = |term| terms.text(term).strip_prefix(SKOS);
    match predicate {
        _ if matches!(terms.text(predicate), IS_REPLACED_BY | REPLACES) => true,
        _ if subject != old => false,
        RDF_TYPE => object == OWL_NAMED_INDIVIDUAL || in_skos(object) == Some("Concept"),
        OWL_DEPRECATED => matches!(terms.text(object), "true" | "1"),
        // A schema may make these logical.
        _ if matches!(
            in_skos(predicate),
            Some("inScheme" | "notation" | "prefLabel" | "altLabel" | "hiddenLabel")
        ) =>
        {
            true
        }
        _ => is_xl_label(predicate, terms) || is_annotation && terms.is_literal(object),
    }
}
