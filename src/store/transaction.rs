//! Changing a store: compared with what was read, sent, and read back.

use std::num::NonZeroUsize;

use oxrdf::{NamedNode, NamedOrBlankNode, Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::Behaviour;
use super::hazards::Hazards;
use super::http::{Encoding, Endpoint, Failure, Progress};
use super::lookup::Dataset;
use super::neighbourhood::Neighbourhood;
use super::nquads::{by_value, nquads};
use super::rehearsal::Rehearsal;
use super::restore::{Outcome, Restoring};
use super::results::Client;
use super::snapshot::Snapshot;
use super::{fallback, matches};
use crate::control::Control;
use crate::document::{self, Change, Dialect, Document, Operation, Remote, StringForm};
use crate::error::{Error, Result};
use crate::model::Ontology;

/// The triples of one block of data and of one pattern that Virtuoso's compiler takes, with room to spare.
const VIRTUOSO_LIMITS: (usize, usize) = (1_000, 32);

/// A change that is ready to be sent to a store that is still as it was read.
pub(crate) struct Transaction<'a> {
    document: &'a Document,
    ontology: &'a Ontology,
    remote: &'a Remote,
    reading: Endpoint,
    writing: Endpoint,
    behaviour: Behaviour,
    /// What was read, unless that is the whole store.
    part: Option<&'a Neighbourhood>,
    change: Change,
    /// The quads that may be new afterwards.
    added: Vec<Quad>,
    operations: Vec<Operation>,
    /// There are none if nothing changes.
    requests: Vec<Request>,
}

/// Operations that are sent together.
struct Request {
    text: String,
    /// The number of operations in it and in the requests before it.
    end: usize,
}

/// What reading back shows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Finding {
    Planned,
    Unchanged,
    Other,
}

/// Whether a store holds just the document after a change.
fn holds(store: &Snapshot, document: &Document, ontology: &Ontology, change: &Change) -> Result<bool> {
    let in_fallback = fallback::is_used(store);
    let wanted = document.rdf_quads(ontology, change).map(|quad| fallback::placed(quad, in_fallback));
    let held = store.quads().map(Quad::from);
    document::is_same_graph(&nquads(wanted.map(by_value)), &nquads(held.map(by_value)))
}

/// Reads again what was read, and the quads that a change adds. None if that cannot be compared with it.
fn read(
    client: Client<'_>,
    dataset: Dataset<'_>,
    part: Option<&Neighbourhood>,
    added: &[Quad],
) -> Result<Option<Snapshot>> {
    match part {
        Some(part) => part.read_again(dataset, added, client.control),
        None => Snapshot::take(client, dataset).map(Some),
    }
}

impl<'a> Transaction<'a> {
    /// Any fact that was read can bear on a plan, as a new justification or witness, so all of them are compared.
    /// With a `part_size`, the change may go in several requests of about that many triples.
    pub fn prepare(
        document: &'a Document,
        ontology: &'a Ontology,
        part: Option<&'a Neighbourhood>,
        change: &Change,
        url: &str,
        part_size: Option<NonZeroUsize>,
        control: &Control,
    ) -> Result<Self> {
        let remote = document.remote().ok_or_else(|| {
            Error::Input("only a knowledge base that was read from a store can be sent to one".into())
        })?;
        let (reading, writing) = (Endpoint::new(&remote.url, remote)?, Endpoint::new(url, remote)?);
        control.begin("compare");
        let client = Client { endpoint: &reading, control };
        let terms = &ontology.symbols.terms;
        let [removed, added] = [change.removed(), change.added()]
            .map(|quads| Vec::from_iter(quads.iter().map(|&quad| document::rdf_quad(terms, quad))));
        let dataset =
            Dataset { graphs: &remote.graphs, behaviour: Behaviour::probe(client, &remote.graphs)? };
        let changed = || {
            reading
                .error("the store has changed since it was read, so nothing was sent; run the command again")
        };
        let outside_graphs = added.iter().filter(|quad| quad.graph_name.is_default_graph());
        let elsewhere = outside_graphs.map(|quad| fallback::placed(quad.clone(), true));
        let new = Vec::from_iter(added.iter().cloned().chain(elsewhere));
        let snapshot = read(client, dataset, part, &new)?.ok_or_else(changed)?;
        if !holds(&snapshot, document, ontology, &Change::default())? {
            return Err(changed());
        }
        let part_size = part_size.map_or(usize::MAX, NonZeroUsize::get);
        let operations = operations(document, ontology, change, &snapshot, part_size)?;
        if !operations.is_empty() {
            let read_all =
                || read(client, Dataset { graphs: &[], ..dataset }, part, &[])?.ok_or_else(changed);
            let in_all_graphs = (!remote.graphs.is_empty()).then_some(&read_all as &dyn Fn() -> _);
            Hazards { client, in_all_graphs, snapshot: &snapshot, removed: &removed, added: &added }
                .check()?;
        }
        if !reading.asks_for_stated() {
            writing.stop_asking_for_stated();
        }
        let counting = Client { endpoint: &reading.seeing_as(&writing, remote)?, control };
        let requests =
            pack(&operations, matches::checked(&operations, document, ontology, counting)?, part_size);
        let behaviour = snapshot.behaviour;
        Ok(Self {
            document,
            ontology,
            remote,
            reading,
            writing,
            behaviour,
            part,
            change: change.clone(),
            added: new,
            operations,
            requests,
        })
    }

    /// Sends the change. What the store holds afterwards decides the result, not what it answers.
    /// If only a part was applied, `replace_undo` gets the update that takes back just that.
    pub fn commit(self, replace_undo: impl FnOnce(&str) -> Result<bool>) -> Result<Vec<String>> {
        if self.requests.is_empty() {
            return Ok(Vec::new());
        }
        let (mut accepted, mut failure) = self.send(Encoding::Direct);
        if let (0, Some(Failure { error, progress: Progress::Unsent })) = (accepted, &failure) {
            return Err(Error::Input(format!("{error}; nothing was sent")));
        }
        let mut reading = self.read_back();
        for encoding in [Encoding::Form, Encoding::Direct] {
            let Some(Failure { progress: Progress::Refused(status @ (400 | 405 | 406 | 415 | 501)), .. }) =
                failure
            else {
                break;
            };
            if accepted > 0 || !matches!(reading, Ok((Finding::Unchanged, _))) {
                break;
            } else if encoding == Encoding::Direct {
                // That leaves `infer`, which only the query endpoint is known to take.
                if status != 400 || !self.writing.asks_for_stated() || self.writing.name == self.reading.name
                {
                    break;
                }
                self.writing.stop_asking_for_stated();
            }
            (accepted, failure) = self.send(encoding);
            reading = self.read_back();
        }
        let progress = failure.as_ref().map(|failure| failure.progress);
        let answer = match (&failure, self.requests.len()) {
            (None, _) => format!("{} accepted the update", self.writing.name),
            (Some(failure), 1) => failure.error.to_string(),
            (Some(failure), parts) => format!("{} (part {} of {parts})", failure.error, accepted + 1),
        };
        let unconfirmed = |finding: String| {
            Error::Unconfirmed(format!(
                "{answer}; {finding}. The update was not repeated: look at the store before you run it again"
            ))
        };
        let (finding, now) =
            reading.map_err(|error| unconfirmed(format!("reading back failed ({error})")))?;
        let narrow_undo =
            |accepted, progress| self.undo(&now, accepted, progress).and_then(|undo| replace_undo(&undo));
        Err(match (finding, progress) {
            (Finding::Planned, _) => {
                let mut remarks = Vec::from_iter(
                    progress.map(|_| format!("{answer}; but the store holds the planned result")),
                );
                let has_moved = self.adds_outside_graphs() && fallback::is_used(&now);
                if has_moved && let Err(error) = narrow_undo(self.requests.len(), None) {
                    remarks.push(format!(
                        "the undo file lacks the graph in which the store has put the new triples: {error}"
                    ));
                }
                return Ok(remarks);
            }
            (Finding::Unchanged, Some(progress)) if !progress.may_go_on() => {
                let advice =
                    if progress == Progress::Refused(413) { "; the plan can be sent in parts" } else { "" };
                Error::Input(format!("{answer}; the store is unchanged{advice}"))
            }
            (Finding::Unchanged, Some(_)) => {
                if accepted + 1 < self.requests.len() {
                    // If this fails, the undo of the whole plan stays, which loses nothing.
                    let _ = narrow_undo(accepted, Some(Progress::Open));
                }
                unconfirmed("the store is unchanged so far, but may still apply it".into())
            }
            (Finding::Unchanged, None) => unconfirmed(format!(
                "{} shows no change, so the two may not be one store, or the update's patterns matched more than planned",
                self.reading.name
            )),
            (Finding::Other, _) => {
                let undo = match (narrow_undo(accepted, progress), progress) {
                    (Ok(true), Some(Progress::Open)) => ", and the undo file takes back what was sent",
                    (Ok(true), _) => {
                        ", and the undo file takes back just what has changed through the update"
                    }
                    _ => "",
                };
                unconfirmed(format!(
                    "the store now holds neither the planned result nor what it held before{undo}"
                ))
            }
        })
    }

    fn adds_outside_graphs(&self) -> bool {
        self.added.iter().any(|quad| quad.graph_name.is_default_graph())
    }

    /// Stops at the first failure, and says how many requests were accepted.
    fn send(&self, encoding: Encoding) -> (usize, Option<Failure>) {
        let failed = |(number, request): (usize, &Request)| {
            Some((number, Some(self.writing.update(&request.text, encoding).err()?)))
        };
        self.requests.iter().enumerate().find_map(failed).unwrap_or((self.requests.len(), None))
    }

    fn read_back(&self) -> Result<(Finding, Snapshot)> {
        // A timeout or Ctrl-C must not leave it unknown what became of the update.
        let (client, graphs) =
            (Client { endpoint: &self.reading, control: &Control::default() }, &self.remote.graphs);
        let take = |dataset| {
            let now = read(client, dataset, self.part, &self.added)?;
            let now = now.ok_or_else(|| self.reading.error("others have changed the store meanwhile"))?;
            Ok((self.judge(&now)?, now))
        };
        let first = take(Dataset { graphs, behaviour: self.behaviour })?;
        let may_have_moved = graphs.contains(&None) && self.adds_outside_graphs();
        if first.0 != Finding::Other && !may_have_moved {
            return Ok(first);
        }
        // What the default graph is shows only once a named graph has a triple.
        let behaviour = Behaviour::probe(client, graphs)?;
        let held = fallback::graphs(client, Dataset { graphs, behaviour })?;
        if behaviour == self.behaviour && held == *graphs {
            Ok(first)
        } else {
            take(Dataset { graphs: &held, behaviour })
        }
    }

    fn judge(&self, now: &Snapshot) -> Result<Finding> {
        let is_after = |change| holds(now, self.document, self.ontology, change);
        Ok(match is_after(&self.change)? {
            true => Finding::Planned,
            false if is_after(&Change::default())? => Finding::Unchanged,
            false => Finding::Other,
        })
    }

    /// The undo after so many requests were accepted, and the next got so far.
    fn undo(&self, now: &Snapshot, accepted: usize, next: Option<Progress>) -> Result<String> {
        let operations = |requests: usize| self.requests[..requests].last().map_or(0, |last| last.end);
        let sent = operations(accepted + usize::from(next.is_some_and(|next| next != Progress::Unsent)));
        let control = Control::default();
        let start = Rehearsal::new(self.document, self.ontology, &control);
        let restoring =
            Restoring { start, sent: &self.operations[..sent], accepted: operations(accepted), now };
        let pending = || restoring.update(Outcome::Pending);
        if next == Some(Progress::Open) {
            return pending();
        }
        let mut text = restoring.update(Outcome::Final)?;
        if next.is_some_and(Progress::may_go_on) {
            // The answer is probably the store's own, but no triple that may yet go must be lost.
            let longer = pending()?;
            if longer != text {
                text += "\n# If the store has gone on with the request that failed, use this instead:\n";
                text.extend(longer.lines().map(|line| format!("# {line}\n")));
            }
        }
        Ok(text)
    }
}

/// The change in operations that this store can take, with strings as it holds them.
fn operations(
    document: &Document,
    ontology: &Ontology,
    change: &Change,
    snapshot: &Snapshot,
    part_size: usize,
) -> Result<Vec<Operation>> {
    let key = |quad: &Quad| -> (Option<NamedOrBlankNode>, NamedNode, Term) {
        (
            Some(quad.subject.clone()).filter(NamedOrBlankNode::is_named_node),
            quad.predicate.clone(),
            quad.object.clone(),
        )
    };
    let typed = || snapshot.rows.iter().filter(|row| row.1).map(|row| Quad::from(row.0));
    let (mut forms, in_own_graph): (FxHashMap<_, _>, FxHashSet<Quad>) =
        (typed().map(|quad| (key(&quad), StringForm::Typed)).collect(), typed().collect());
    for quad in
        snapshot.rows.iter().filter(|row| !row.1 && !in_own_graph.is_empty()).map(|row| Quad::from(row.0))
    {
        // Virtuoso can hold the same triple plain in another graph.
        if snapshot.behaviour.is_virtuoso() || in_own_graph.contains(&quad) {
            forms.entry(key(&quad)).and_modify(|form| *form = StringForm::Both);
        }
    }
    let string_form = |quad: &Quad| forms.get(&key(quad)).copied().unwrap_or(StringForm::Plain);
    let usual = Dialect::STANDARD;
    let (data, pattern) =
        if snapshot.behaviour.is_virtuoso() { VIRTUOSO_LIMITS } else { (usual.data, usual.pattern) };
    document.operations(
        ontology,
        change,
        Dialect { data: data.min(part_size), pattern: pattern.min(part_size), string_form: &string_form },
    )
}

/// Joins the texts of operations into requests of at most so many triples, or of one operation.
fn pack(operations: &[Operation], texts: Vec<String>, part_size: usize) -> Vec<Request> {
    let (mut requests, mut triples) = (Vec::<Request>::new(), 0);
    for ((end, operation), text) in (1..).zip(operations).zip(texts) {
        match requests.last_mut().filter(|_| triples + operation.triples <= part_size) {
            Some(last) => {
                last.text.extend([" ;\n", &text]);
                (last.end, triples) = (end, triples + operation.triples);
            }
            None => {
                requests.push(Request { text, end });
                triples = operation.triples;
            }
        }
    }
    requests.iter_mut().for_each(|request| request.text.push('\n'));
    requests
}
