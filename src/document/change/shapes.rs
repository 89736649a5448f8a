//! Finds the nodes of SHACL shapes, whose triples go only when a request names them.

use rustc_hash::FxHashSet;

use crate::document::SH;
use crate::document::table::Table;
use crate::model::vocab::RDF_TYPE;
use crate::model::{Term, TermRef, Terms};

const CLASSES: [&str; 2] = ["NodeShape", "PropertyShape"];
/// The targets and parameters that make their subject a shape (SHACL, Sect. 2.1).
const PREDICATES: &str = "targetClass targetNode targetSubjectsOf targetObjectsOf target path class datatype \
    nodeKind minCount maxCount minExclusive minInclusive maxExclusive maxInclusive minLength maxLength pattern \
    languageIn uniqueLang equals disjoint lessThan lessThanOrEquals not and or xone node property \
    qualifiedValueShape closed ignoredProperties hasValue in sparql rule";

/// The IRIs of the classes and of the predicates that make a node a shape.
pub(in crate::document) fn shape_terms() -> (impl Iterator<Item = String>, impl Iterator<Item = String>) {
    let iri = |name| format!("{SH}{name}");
    (CLASSES.into_iter().map(iri), PREDICATES.split(' ').map(iri))
}

/// The shapes of a table, and the blank nodes below them, such as paths and the cells of `sh:in`.
pub(super) fn shape_nodes(table: &Table, terms: &Terms) -> FxHashSet<Term> {
    let (find, (classes, predicates)) = (|iri: String| terms.find(TermRef::Iri(&iri)), shape_terms());
    let typed = classes.filter_map(find).map(|class| [None, Some(RDF_TYPE), Some(class)]);
    let described = predicates.filter_map(find).map(|predicate| [None, Some(predicate), None]);
    let found = typed.chain(described).flat_map(|pattern| table.matching(pattern));
    let (mut pending, mut nodes) = (Vec::from_iter(found.map(|[subject, ..]| subject)), FxHashSet::default());
    while let Some(node) = pending.pop() {
        if nodes.insert(node) {
            pending
                .extend(table.outgoing(node).map(|[.., object]| object).filter(|&own| terms.is_blank(own)));
        }
    }
    nodes
}
