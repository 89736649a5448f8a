//! The part of a store that has been read, and the patterns for which it is complete.
//!
//! The label of a blank node holds only within one answer. So all triples with blank nodes come from a single one:
//! at first that for the schema, and as soon as a request touches any blank node, that for all of them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;

use oxrdf::{NamedNode, Quad};
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::Behaviour;
use super::http::Endpoint;
use super::lookup::{Dataset, Lookup};
use super::nquads::by_value;
use super::questions::{LABELS, Questions};
use super::results::{Client, Row, has_blank};
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::document::{Document, Remote};
use crate::error::Result;
use crate::model::Ontology;

/// How many matches of a pattern are read at first. A few are often enough to show that a fact stays.
const SAMPLE: usize = 24;

/// The store cuts answers short, or cannot run a query.
#[derive(Debug)]
pub(crate) struct Unanswered;

pub(crate) type Read<T = ()> = std::result::Result<T, Unanswered>;

pub(crate) struct Neighbourhood {
    remote: Remote,
    endpoint: Endpoint,
    behaviour: Behaviour,
    most_rows: AtomicUsize,
    /// The triples without blank nodes.
    ground: FxHashSet<Row>,
    blank: Vec<Row>,
    has_all_blank: bool,
    /// The named parts of the triples with blank nodes that lookups have met, with all their widenings.
    meeting_blanks: FxHashSet<Lookup>,
    complete: BTreeSet<Lookup>,
    sampled: FxHashSet<Lookup>,
    /// The answers of `called`, each of which costs the store a look at every term.
    called: FxHashMap<Vec<String>, Vec<NamedNode>>,
}

impl Neighbourhood {
    /// Reads the schema.
    pub fn open(mut remote: Remote, control: &Control) -> Result<Read<Self>> {
        let (endpoint, behaviour) = super::connect(&mut remote, control)?;
        let (most_rows, ground, blank, meeting_blanks, complete, sampled, called) = Default::default();
        let mut part = Self {
            remote,
            endpoint,
            behaviour,
            most_rows,
            ground,
            blank,
            has_all_blank: false,
            meeting_blanks,
            complete,
            sampled,
            called,
        };
        let questions = part.questions(control);
        let (Some(schema), Some(has_reifiers)) = (questions.schema()?, questions.has_reifiers()?) else {
            return Ok(Err(Unanswered));
        };
        let (blank, ground): (Vec<_>, Vec<_>) = schema.into_iter().partition(Row::has_blank);
        (part.blank, part.ground) = (blank, ground.into_iter().collect());
        // No pattern finds a name within a triple term.
        Ok(if has_reifiers { part.read_blank_triples(control)? } else { Ok(()) }.map(|()| part))
    }

    fn questions<'a>(&'a self, control: &'a Control) -> Questions<'a> {
        let client = Client { endpoint: &self.endpoint, control };
        let dataset = Dataset { graphs: &self.remote.graphs, behaviour: self.behaviour };
        Questions { client, dataset, most_rows: &self.most_rows }
    }

    pub fn len(&self) -> usize {
        self.ground.len() + self.blank.len()
    }

    /// It changes whenever more has been read.
    pub fn version(&self) -> usize {
        2 * self.ground.len() + usize::from(self.has_all_blank)
    }

    pub fn load(
        &self,
        with: &[PathBuf],
        catalogs: &[PathBuf],
        control: &Control,
    ) -> Result<(Document, Ontology)> {
        let snapshot = Snapshot::of(self.ground.iter().chain(&self.blank).cloned(), self.behaviour);
        super::document(&self.endpoint, snapshot, self.remote.clone(), with, catalogs, control)
    }

    pub fn has_blank_triples(&self) -> bool {
        self.has_all_blank
    }

    pub fn read_blank_triples(&mut self, control: &Control) -> Result<Read> {
        let Some(rows) = self.questions(control).blank_triples()? else { return Ok(Err(Unanswered)) };
        if !self.has_known_blanks(&rows) {
            return Ok(Err(Unanswered));
        }
        (self.blank, self.has_all_blank) = (rows, true);
        Ok(Ok(()))
    }

    /// Whether an answer has the like of each triple with a blank node that earlier ones had. A store that
    /// gets the filter wrong would else seem to lack them.
    fn has_known_blanks(&self, rows: &[Row]) -> bool {
        let shape = |quad: &Quad| Lookup::of(quad.as_ref());
        let met = self.meeting_blanks.iter().filter(|own| own.containing.is_none() && own.graph.is_none());
        let mut missing: FxHashSet<Lookup> =
            self.blank.iter().filter_map(Row::quad).map(shape).chain(met.cloned()).collect();
        rows.iter().filter_map(Row::quad).map(shape).any(|found| {
            found.widenings().for_each(|wider| _ = missing.remove(&wider));
            missing.is_empty()
        }) || missing.is_empty()
    }

    fn is_complete(&self, lookup: &Lookup) -> bool {
        lookup.widenings().any(|wider| self.complete.contains(&wider))
    }

    fn lacks_blanks(&self, lookup: &Lookup) -> bool {
        !self.has_all_blank && self.meeting_blanks.contains(lookup)
    }

    /// Whether it has every match.
    pub fn has(&self, lookup: &Lookup) -> bool {
        self.is_complete(lookup) && !self.lacks_blanks(lookup)
    }

    /// Whether it has met matches, and has none of them.
    pub fn has_only_blanks(&self, lookup: &Lookup) -> bool {
        self.lacks_blanks(lookup)
            && !self.ground.iter().filter_map(Row::quad).any(|quad| lookup.matches(quad.as_ref()))
    }

    /// The IRIs that may have one of these local names or labels.
    pub fn called(&mut self, words: &[String], control: &Control) -> Result<Read<Vec<NamedNode>>> {
        if !self.called.contains_key(words) {
            let Some(mut found) = self.questions(control).called(words)? else { return Ok(Err(Unanswered)) };
            found.sort_unstable();
            self.called.insert(words.into(), found);
        }
        Ok(Ok(self.called[words].clone()))
    }

    /// Reads a few matches of each. False if it has done so before.
    pub fn sample(&mut self, mut lookups: Vec<Lookup>, control: &Control) -> Result<Read<bool>> {
        lookups.retain(|own| !self.is_complete(own) && self.sampled.insert(own.clone()));
        Ok(self.read(&lookups, Some(SAMPLE), control)?.map(|()| !lookups.is_empty()))
    }

    /// Reads the cheapest of what some lookups lack. That often makes the others needless.
    pub fn advance(&mut self, wanted: &[Lookup], control: &Control) -> Result<Read> {
        if wanted.iter().any(|own| self.lacks_blanks(own)) {
            return self.read_blank_triples(control);
        }
        let mut steps = [const { BTreeSet::new() }; 4];
        for lookup in wanted.iter().filter(|own| !self.is_complete(own)) {
            // One query for a node stands in for one for each of its predicates, unless the node is a hub.
            let is_label = lookup.predicate.as_ref().is_some_and(|own| own.as_str() == LABELS[0]);
            let (step, wide) = match lookup {
                Lookup { subject: Some(_), .. } if is_label => (0, lookup.clone()),
                Lookup { subject: Some(own), .. } => (0, Lookup::new(Some(own.clone()), None, None)),
                Lookup { object: Some(own), .. } => (1, Lookup::new(None, None, Some(own.clone()))),
                _ => (2, lookup.clone()),
            };
            match (self.sampled.contains(&wide), self.sampled.contains(lookup)) {
                (false, _) => steps[step].insert(wide),
                (true, false) => steps[2].insert(lookup.clone()),
                (true, true) => steps[3].insert(lookup.clone()),
            };
        }
        let Some(step) = steps.iter().position(|own| !own.is_empty()) else { return Ok(Ok(())) };
        let lookups = Vec::from_iter(std::mem::take(&mut steps[step]));
        match step {
            3 => self.read(&lookups, None, control),
            _ => Ok(self.sample(lookups, control)?.map(drop)),
        }
    }

    fn read(&mut self, lookups: &[Lookup], limit: Option<usize>, control: &Control) -> Result<Read> {
        if lookups.iter().flat_map(Lookup::names).any(|name| NamedNode::new(name.as_str()).is_err()) {
            return Ok(Err(Unanswered));
        }
        for batch in lookups.chunks(400) {
            let Some(rows) = self.questions(control).matches(batch, limit)? else {
                return Ok(Err(Unanswered));
            };
            let rows = FxHashSet::from_iter(rows);
            // A row that is no RDF may belong to any of them.
            let count = |lookup: &Lookup| {
                rows.iter().filter(|row| row.quad().is_none_or(|quad| lookup.matches(quad.as_ref()))).count()
            };
            self.complete
                .extend(batch.iter().filter(|own| limit.is_none_or(|limit| count(own) < limit)).cloned());
            for row in rows {
                match row.quad().filter(|_| row.has_blank()) {
                    Some(quad) => {
                        self.meeting_blanks.extend(Lookup::of(quad.as_ref()).widenings());
                        let narrowed =
                            batch.iter().filter(|own| own.containing.is_some() || own.graph.is_some());
                        self.meeting_blanks
                            .extend(narrowed.filter(|own| own.matches(quad.as_ref())).cloned());
                    }
                    None => _ = self.ground.insert(row),
                }
            }
        }
        Ok(Ok(()))
    }

    /// Asks the same questions again, and for the quads that a change adds, in some graphs. Of a pattern that was
    /// only sampled it asks for the same triples. None if a complete pattern has gained a match with a blank node.
    pub(super) fn read_again(
        &self,
        dataset: Dataset<'_>,
        added: &[Quad],
        control: &Control,
    ) -> Result<Option<Snapshot>> {
        let questions = Questions { dataset, ..self.questions(control) };
        let cut = || self.endpoint.error("the store no longer answers the queries that it answered before");
        let mut rows = questions.schema()?.ok_or_else(cut)?;
        let of_schema: FxHashSet<&Quad> = rows.iter().filter_map(Row::quad).collect();
        let has = |quad: &Quad| {
            self.is_complete(&Lookup::of(quad.as_ref()))
                || self.complete.iter().any(|own| {
                    (own.containing.is_some() || own.graph.is_some()) && own.matches(quad.as_ref())
                })
        };
        let added = added.iter().filter(|quad| !has_blank(quad));
        let single = Vec::from_iter(
            self.ground
                .iter()
                .filter_map(Row::quad)
                .chain(added)
                .filter(|own| !of_schema.contains(own) && !has(own)),
        );
        let mut lookups = self.complete.clone();
        lookups.retain(|own| own.widenings().all(|wider| wider == *own || !self.complete.contains(&wider)));
        lookups.extend(single.iter().map(|quad| Lookup::of(quad.as_ref())));
        let single: FxHashSet<Quad> = single.into_iter().cloned().map(by_value).collect();
        if self.has_all_blank {
            rows.retain(|row| !row.has_blank());
            rows.extend(questions.blank_triples()?.ok_or_else(cut)?);
        }
        for row in questions.matches(&Vec::from_iter(lookups), None)?.ok_or_else(cut)? {
            match row.quad() {
                Some(quad) if row.has_blank() => {
                    if !self.has_all_blank
                        && has(quad)
                        && !self.meeting_blanks.contains(&Lookup::of(quad.as_ref()))
                    {
                        return Ok(None);
                    }
                }
                // In other graphs than those that were read, every copy of a triple counts.
                Some(quad)
                    if dataset.graphs == self.remote.graphs
                        && !has(quad)
                        && !single.contains(&by_value(quad.clone())) => {}
                _ => rows.push(row),
            }
        }
        Ok(Some(Snapshot::of(rows, dataset.behaviour)))
    }
}
