//! Neptune has no default graph of its own: it puts a triple that names no graph into a fallback graph.

use oxrdf::{NamedNodeRef, Quad};

use super::behaviour::DefaultGraph;
use super::lookup::Dataset;
use super::results::{Bindings, Client};
use super::snapshot::Snapshot;
use crate::error::Result;

const GRAPH: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://aws.amazon.com/neptune/vocab/v01/DefaultNamedGraph");

/// Another store can hold a graph of that name too, from a dump, but then beside its default graph.
pub(super) fn is_used(store: &Snapshot) -> bool {
    store.quads().any(|quad| quad.graph_name == GRAPH.into())
        && !store.quads().any(|quad| quad.graph_name.is_default_graph())
}

/// The quad where a store holds it.
pub(super) fn placed(quad: Quad, uses_fallback: bool) -> Quad {
    match uses_fallback && quad.graph_name.is_default_graph() {
        true => Quad { graph_name: GRAPH.into(), ..quad },
        false => quad,
    }
}

/// The graphs of a dataset, with the fallback graph for the default graph if the store uses it.
pub(super) fn graphs(client: Client<'_>, dataset: Dataset<'_>) -> Result<Vec<Option<String>>> {
    let has_triples = |graph: Option<String>| {
        let all = Dataset { graphs: &[graph], ..dataset }.pattern("?s ?p ?o").unwrap_or_default();
        client
            .select::<Bindings>(&format!("SELECT ?s WHERE {{ {all} }} LIMIT 1"))
            .map(|rows| !rows.is_empty())
    };
    let (mut graphs, fallback) = (dataset.graphs.to_vec(), Some(GRAPH.as_str().to_owned()));
    if dataset.behaviour.default_graph == DefaultGraph::Union
        && graphs.contains(&None)
        && has_triples(fallback.clone())?
        && !has_triples(None)?
    {
        graphs.retain(|graph| *graph != fallback);
        graphs.iter_mut().filter(|graph| graph.is_none()).for_each(|graph| graph.clone_from(&fallback));
    }
    Ok(graphs)
}
