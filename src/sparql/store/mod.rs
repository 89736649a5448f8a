//! A SPARQL 1.1 store as the knowledge base: read whole, changed by one request, and read back.

mod http;
mod results;
mod snapshot;

use std::path::PathBuf;

use oxrdf::{NamedNode, Quad, Term};
use spareval::ExpressionTerm;

use self::http::{Endpoint, Failure};
use self::snapshot::Reader;
use crate::control::Control;
use crate::document::{self, Change, Document, Remote};
use crate::error::{Error, Result};
use crate::model::Ontology;

pub(crate) fn is_url(text: &str) -> bool {
    text.split_once("://")
        .is_some_and(|(scheme, _)| ["http", "https"].iter().any(|own| own.eq_ignore_ascii_case(scheme)))
}

pub(crate) fn load(remote: Remote, with: &[PathBuf], control: &Control) -> Result<(Document, Ontology)> {
    let endpoint = Endpoint::new(&remote.url, remote.patience)?;
    for iri in remote.graphs.iter().flatten() {
        NamedNode::new(iri).map_err(|error| Error::Input(format!("--graph {iri} is no IRI: {error}")))?;
    }
    let quads = Reader { endpoint: &endpoint, graphs: &remote.graphs, control }.quads()?;
    document::load_remote(&endpoint.name, nquads(quads), remote, with, control)
}

/// Sorted, so that a plan does not depend on the order of the store's answer.
fn nquads(quads: impl IntoIterator<Item = Quad>) -> Vec<u8> {
    let mut lines: Vec<String> = quads.into_iter().map(|quad| format!("{quad} .\n")).collect();
    lines.sort_unstable();
    lines.dedup();
    lines.concat().into()
}

/// Stores respell the numbers and dates that they are given, so states are compared by value.
fn by_value(quads: impl IntoIterator<Item = Quad>) -> Vec<u8> {
    nquads(
        quads.into_iter().map(|quad| Quad { object: Term::from(ExpressionTerm::from(quad.object)), ..quad }),
    )
}

/// A change that is ready to be sent to a store that is still as it was read.
pub(crate) struct Transaction<'a> {
    remote: &'a Remote,
    reading: Endpoint,
    writing: Endpoint,
    /// None if nothing changes.
    update: Option<String>,
    before: Vec<u8>,
    after: Vec<u8>,
}

impl<'a> Transaction<'a> {
    /// Any fact can bear on a plan, as a new justification or witness, so all of them are compared.
    pub fn prepare(
        document: &'a Document,
        ontology: &Ontology,
        change: &Change,
        url: &str,
        control: &Control,
    ) -> Result<Self> {
        let remote = document
            .remote()
            .ok_or_else(|| Error::Input("--update-endpoint needs a store as the knowledge base".into()))?;
        let state = |change| by_value(document.rdf_quads(ontology, change));
        let transaction = Self {
            remote,
            reading: Endpoint::new(&remote.url, remote.patience)?,
            writing: Endpoint::new(url, remote.patience)?,
            update: (!change.is_empty()).then(|| document.sparql(ontology, change)).transpose()?,
            before: state(&Change::default()),
            after: state(change),
        };
        control.begin("compare");
        if !document::is_same_graph(&transaction.before, &transaction.read(control)?)? {
            return Err(transaction.reading.error(
                "the store has changed since it was read, so nothing was sent; run the command again",
            ));
        }
        Ok(transaction)
    }

    fn read(&self, control: &Control) -> Result<Vec<u8>> {
        Reader { endpoint: &self.reading, graphs: &self.remote.graphs, control }.quads().map(by_value)
    }

    /// Sends the update once. What the store holds afterwards decides the result, not what it answers.
    pub fn commit(self) -> Result<Vec<String>> {
        let Some(update) = &self.update else { return Ok(Vec::new()) };
        let failure = self.writing.post("update", update).err();
        let unconfirmed = |finding: String| {
            let answer = failure
                .as_ref()
                .map_or(format!("{} accepted the update", self.writing.name), |f| f.error.to_string());
            Error::Unconfirmed(format!(
                "{answer}; {finding}. The update was not repeated: look at the store before you run it again"
            ))
        };
        // A timeout or Ctrl-C must not leave it unknown what became of the update.
        let compared = self.read(&Control::default()).and_then(|now| {
            Ok((document::is_same_graph(&self.after, &now)?, document::is_same_graph(&self.before, &now)?))
        });
        match (compared, &failure) {
            (Ok((true, _)), None) => Ok(Vec::new()),
            (Ok((true, _)), Some(Failure { error, .. })) => {
                Ok(vec![format!("{error}; but the store holds the planned result")])
            }
            (Ok((_, true)), Some(Failure { error, is_open: false })) => {
                Err(Error::Input(format!("{error}; the store is unchanged")))
            }
            (Ok((_, true)), Some(_)) => {
                Err(unconfirmed("the store is unchanged so far, but may still apply it".into()))
            }
            (Ok((_, true)), None) => Err(unconfirmed(format!(
                "{} shows no change, so the two may not be one store",
                self.reading.name
            ))),
            (Ok(_), _) => Err(unconfirmed(
                "the store now holds neither the planned result nor what it held before".into(),
            )),
            (Err(error), _) => Err(unconfirmed(format!("reading back failed ({error})"))),
        }
    }
}
