//! A SPARQL 1.1 store as the knowledge base: probed, read whole or in part, changed, and read back.

mod auth;
mod behaviour;
mod connection;
mod fallback;
mod hazards;
mod http;
mod json;
mod lookup;
mod matches;
mod neighbourhood;
mod nquads;
mod proxy;
mod questions;
mod rehearsal;
mod restore;
mod results;
mod rows;
mod search;
mod snapshot;
mod transaction;

use std::path::PathBuf;

use oxrdf::NamedNode;

use self::behaviour::{Behaviour, DefaultGraph};
use self::http::Endpoint;
use self::lookup::Dataset;
pub(crate) use self::lookup::Lookup;
pub(crate) use self::neighbourhood::{Neighbourhood, Read, Unanswered};
use self::results::Client;
use self::snapshot::Snapshot;
pub(crate) use self::transaction::Transaction;
use crate::control::Control;
use crate::document::{self, Document, Remote};
use crate::error::{Error, Result};
use crate::model::Ontology;

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// `check` gets the number of triples before they are read, and can refuse them.
pub(crate) fn load(
    mut remote: Remote,
    with: &[PathBuf],
    catalogs: &[PathBuf],
    check: &dyn Fn(usize) -> Result<()>,
    control: &Control,
) -> Result<(Document, Ontology)> {
    let (endpoint, behaviour) = connect(&mut remote, control)?;
    let (client, graphs) = (Client { endpoint: &endpoint, control }, remote.graphs.clone());
    Snapshot::take_and(client, Dataset { graphs: &graphs, behaviour }, check, |snapshot| {
        document(&endpoint, snapshot, remote, with, catalogs, control)
    })
}

/// The graphs of `remote` become the ones under which the store holds them.
fn connect(remote: &mut Remote, control: &Control) -> Result<(Endpoint, Behaviour)> {
    let endpoint = Endpoint::new(&remote.url, remote)?;
    for iri in remote.graphs.iter().flatten() {
        NamedNode::new(iri).map_err(|error| Error::Input(format!("the graph {iri} is no IRI: {error}")))?;
    }
    let behaviour = Behaviour::probe(Client { endpoint: &endpoint, control }, &remote.graphs)?;
    if behaviour.default_graph == DefaultGraph::NamedOnly && remote.graphs == [None] {
        return Err(endpoint.error(
            "the store's default graph is only the union of its named graphs; name those, or read all",
        ));
    }
    remote.graphs = fallback::graphs(
        Client { endpoint: &endpoint, control },
        Dataset { graphs: &remote.graphs, behaviour },
    )?;
    Ok((endpoint, behaviour))
}

fn document(
    endpoint: &Endpoint,
    snapshot: Snapshot,
    remote: Remote,
    with: &[PathBuf],
    catalogs: &[PathBuf],
    control: &Control,
) -> Result<(Document, Ontology)> {
    let (gaps, quads) = (gaps(endpoint, &snapshot), snapshot.rows.into_nquads());
    document::load_remote(&endpoint.name, quads, gaps, remote, with, catalogs, control)
}

/// How what was read may differ from what the store holds.
fn gaps(endpoint: &Endpoint, snapshot: &Snapshot) -> Vec<String> {
    let invalid = snapshot.rows.invalid();
    let causes = [
        (snapshot.looks_inferred() && endpoint.parameter("infer") != Some("false"), hazards::INFERRED.to_owned()),
        (
            snapshot.quads().any(|quad| snapshot.may_have_rounded(quad)),
            "the store rounds its numbers or changes their datatypes, so no plan that removes one can be applied".into(),
        ),
        (invalid > 0, format!("{invalid} of the store's triples are not valid RDF; they are not read, and stay")),
    ];
    causes
        .into_iter()
        .filter(|cause| cause.0)
        .map(|(_, cause)| format!("{}: {cause}", endpoint.name))
        .collect()
}
