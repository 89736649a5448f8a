//! The queries with which a part of a store is read. Every answer is checked for having been cut short.

use std::sync::atomic::{AtomicUsize, Ordering};

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{Literal, NamedNode};

use super::lookup::{Dataset, Lookup};
use super::results::{Bindings, Client, Row, union};
use crate::document::SchemaTriples;
use crate::error::Result;

/// Lookups in one request. Virtuoso's compiler takes little more.
const BATCH: usize = 40;
const REIFIES: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies";
pub(super) const LABELS: [&str; 2] =
    ["http://www.w3.org/2000/01/rdf-schema#label", "http://www.w3.org/2004/02/skos/core#prefLabel"];

/// Each answer is None if the store cuts it short or cannot run the query.
pub(super) struct Questions<'a> {
    pub client: Client<'a>,
    pub dataset: Dataset<'a>,
    /// The most rows that an answer has had. A shorter one cannot have met the store's limit.
    pub most_rows: &'a AtomicUsize,
}

impl Questions<'_> {
    fn checked<R: serde::de::DeserializeOwned>(&self, query: &str) -> Result<Option<Vec<R>>> {
        let Some(rows) = self.client.try_select::<R>(query)? else { return Ok(None) };
        let may_be_cut = rows.len() >= self.most_rows.fetch_max(rows.len(), Ordering::Relaxed);
        Ok((!may_be_cut || self.client.count(query)? == rows.len()).then_some(rows))
    }

    fn rows(&self, groups: &[String]) -> Result<Option<Vec<Row>>> {
        if groups.is_empty() {
            return Ok(Some(Vec::new()));
        }
        // Without DISTINCT, the number of rows does not depend on which ones a LIMIT picks.
        let rows =
            self.checked(&format!("SELECT {} WHERE {{ {} }}", self.dataset.columns(), union(groups)))?;
        self.client.endpoint.traffic.add_triples(rows.as_ref().map_or(0, Vec::len));
        Ok(rows)
    }

    /// It is one answer, since the labels of blank nodes hold only within one.
    pub fn schema(&self) -> Result<Option<Vec<Row>>> {
        let SchemaTriples { predicates, classes, constructors } = SchemaTriples::new();
        let iri = |text: &String| Some(NamedNode::new_unchecked(text));
        let comment = |word: &str| Lookup {
            containing: Some(word.into()),
            ..Lookup::new(None, Some(rdfs::COMMENT.into()), None)
        };
        let lookups = (predicates.iter().map(|predicate| Lookup::new(None, iri(predicate), None)))
            .chain(classes.iter().map(|class| Lookup::new(None, Some(rdf::TYPE.into()), iri(class))))
            .chain(["rigid", "dependOn"].map(comment));
        let lookups = Vec::from_iter(lookups);
        // Most stores have few of these, and a query for all at once would be too long for some.
        let mut groups = Vec::new();
        for batch in lookups.chunks(BATCH) {
            let Some(found) = self.matches(batch, Some(1))? else { return Ok(None) };
            let occurs = |lookup: &&Lookup| {
                found.iter().filter_map(Row::quad).any(|quad| lookup.matches(quad.as_ref()))
            };
            for lookup in batch.iter().filter(occurs) {
                groups.extend(self.dataset.matches(lookup, None));
                let is_constructor = |name: &&NamedNode| constructors.iter().any(|own| own == name.as_str());
                groups.extend(
                    lookup.predicate.as_ref().filter(is_constructor).and_then(|own| self.members(own)),
                );
            }
        }
        self.rows(&groups)
    }

    /// The class assertions whose class is an expression with this constructor.
    fn members(&self, constructor: &NamedNode) -> Option<String> {
        let expressions = self.dataset.pattern(&format!("?o {constructor} ?p"))?;
        let assertions = self.dataset.pattern(&format!("?s {} ?o", rdf::TYPE))?;
        Some(format!(
            "{{ {{ SELECT DISTINCT ?o WHERE {{ {expressions} FILTER(isBlank(?o)) }} }} {{ {assertions} }} BIND({} AS ?p) }}",
            rdf::TYPE
        ))
    }

    pub fn has_reifiers(&self) -> Result<Option<bool>> {
        let lookup = Lookup::new(None, Some(NamedNode::new_unchecked(REIFIES)), None);
        Ok(self.matches(&[lookup], Some(1))?.map(|rows| !rows.is_empty()))
    }

    /// All triples that have a blank node or a triple term. The store has to look at every triple for it.
    pub fn blank_triples(&self) -> Result<Option<Vec<Row>>> {
        // Virtuoso takes `!isIRI(?s)` to be false without looking.
        let filter = "FILTER(isBlank(?s) || !isIRI(?s) || isBlank(?o) || !(isIRI(?o) || isLiteral(?o)) || (BOUND(?g) && isBlank(?g)))";
        self.rows(&Vec::from_iter(
            self.dataset.pattern("?s ?p ?o").map(|all| format!("{{ {all} {filter} }}")),
        ))
    }

    /// With a `limit`, at most so many for each lookup.
    pub fn matches(&self, lookups: &[Lookup], limit: Option<usize>) -> Result<Option<Vec<Row>>> {
        let (mut batches, mut all) = (Vec::from_iter(lookups.chunks(BATCH)), Vec::new());
        while let Some(batch) = batches.pop() {
            self.client.control.check()?;
            match self
                .rows(&Vec::from_iter(batch.iter().filter_map(|own| self.dataset.matches(own, limit))))?
            {
                Some(rows) => all.extend(rows),
                None if batch.len() > 1 => batches.extend(batch.chunks(batch.len().div_ceil(2))),
                None => return Ok(None),
            }
        }
        Ok(Some(all))
    }

    /// The IRIs that end in one of some words, or have it as a label. The store has to look at every term for it.
    pub fn called(&self, words: &[String]) -> Result<Option<Vec<NamedNode>>> {
        let any = |test: &dyn Fn(Literal) -> String| {
            Vec::from_iter(words.iter().map(|word| test(word.as_str().into()))).join(" || ")
        };
        let ends = |word: Literal| {
            let endings = ["#", "/", ":"]
                .into_iter()
                .flat_map(|start| ["", "/", "#"].map(|end| format!("{start}{}{end}", word.value())));
            let tests =
                Vec::from_iter(endings.map(|ending| format!("STRENDS(STR(?x), {})", Literal::from(ending))));
            format!("CONTAINS(STR(?x), {word}) && ({})", tests.join(" || "))
        };
        let all = self.dataset.pattern("?s ?p ?o");
        let mut groups = Vec::from_iter(all.iter().flat_map(|all| {
            ["?s", "?p", "?o"].map(|place| {
                format!(
                    "{{ {{ SELECT DISTINCT ({place} AS ?x) WHERE {{ {all} }} }} FILTER(isIRI(?x) && ({})) }}",
                    any(&ends)
                )
            })
        }));
        let labelled =
            LABELS.iter().filter_map(|property| self.dataset.pattern(&format!("?s <{property}> ?o")));
        groups.extend(labelled.map(|own| {
            format!(
                "{{ {own} FILTER(isIRI(?s) && ({})) BIND(?s AS ?x) }}",
                any(&|word| format!("STR(?o) = {word}"))
            )
        }));
        if groups.is_empty() || words.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let rows = self.checked::<Bindings>(&format!("SELECT DISTINCT ?x WHERE {{ {} }}", union(&groups)))?;
        Ok(rows.map(|rows| rows.iter().filter_map(|row| row.get("x")?.iri()).collect()))
    }
}
