//! Keeps a cascade from forgetting an individual, though it loses its owners and its witnesses.

use crate::document::{Change, Quad};
use crate::error::Result;
use crate::model::vocab::*;
use crate::model::{Term, TermRef};
use crate::sparql::Edit;
use crate::workspace::update::Run;

/// No file has these names, so no axiom bears on them.
const REQUEST: &str = "urn:unassert:internal#request";
const SPARES: &str = "urn:unassert:internal#spares";

/// While the plan is made, the request itself owns the individual. That is no part of the plan's change.
/// The individual's rigid classes are inserted again, since an insertion is never cascaded away.
pub(super) fn spare(run: &mut Run<'_>, individual: Term, edit: &mut Edit) -> Result<()> {
    let (table, symbols) = (run.state.document.table(), &mut run.state.ontology.symbols);
    let rigid = run.state.metaproperties.rigid.iter().filter_map(|&class| symbols.class_name(class));
    let stated = rigid.map(|class| [individual, RDF_TYPE, class]).filter(|&own| table.contains(own));
    edit.inserted.extend(stated.flat_map(|triple| table.quads_of(triple)));

    let [request, spares] = [REQUEST, SPARES].map(|iri| symbols.terms.iri(iri));
    let truth = symbols.terms.intern(TermRef::Typed("true", XSD_BOOLEAN));
    let mut ownership = Change::default();
    for triple in [[spares, UA_OWNS, truth], [request, spares, individual]] {
        ownership.insert(table, Quad { triple, graph: None });
    }
    run.apply(&ownership)
}
