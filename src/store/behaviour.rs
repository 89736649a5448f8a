//! Finding out how a store behaves, by reading only.

use oxrdf::NamedNode;
use oxrdf::vocab::xsd;

use super::results::{Bindings, Client};
use crate::error::Result;

/// A number that needs all 17 digits.
const NUMBER: f64 = 1.234_567_890_123_456_7;
const IN_NAMED_GRAPH: &str = "GRAPH ?g { ?s ?p ?o }";

/// What a pattern outside `GRAPH` sees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DefaultGraph {
    /// The store has no named graphs, and refuses `GRAPH`.
    Alone,
    /// A graph of its own. A store whose named graphs are all empty looks like this too.
    Separate,
    /// The named graphs, and triples that are in none. A deletion outside `GRAPH` may reach every graph.
    Union,
    /// The named graphs only. What is inserted outside `GRAPH` is refused or never seen.
    NamedOnly,
}

/// How to get all digits of a float or a double.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Digits {
    Given,
    /// By Virtuoso's own function, since its `STR` gives only 16.
    BySprintf,
    ByStr,
    /// In no way.
    Lost,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Behaviour {
    pub default_graph: DefaultGraph,
    pub digits: Digits,
}

impl Digits {
    /// The text of `?o`, if that is a floating-point number.
    pub fn expression(self) -> Option<&'static str> {
        match self {
            Self::BySprintf => Some(r#"IF(bif:__tag(?o) IN (190, 191), bif:sprintf("%.17g", ?o), "")"#),
            Self::ByStr => Some(r#"IF(isNumeric(?o), STR(?o), "")"#),
            Self::Given | Self::Lost => None,
        }
    }
}

impl Behaviour {
    /// `graphs` are those that will be read, as in `Remote::graphs`.
    pub fn probe(client: Client<'_>, graphs: &[Option<String>]) -> Result<Self> {
        let number = format!("SELECT ?x WHERE {{ BIND({NUMBER:e} AS ?x) }}");
        let response = client.endpoint.query(&number, client.control).or_else(|failure| {
            if failure.progress != super::http::Progress::Refused(400) {
                return Err(failure);
            }
            client.endpoint.stop_asking_for_stated();
            client.endpoint.query(&number, client.control)
        })?;
        let server = response.headers().get("server").and_then(|name| name.to_str().ok());
        let is_oxigraph = server.is_some_and(|name| name.starts_with("Oxigraph"));
        let digits = digits(client, &client.rows(response)?)?;
        let default_graph = match digits {
            Digits::BySprintf => DefaultGraph::NamedOnly,
            _ if !graphs.is_empty() && !graphs.contains(&None) => DefaultGraph::Separate,
            _ => default_graph(client, is_oxigraph)?,
        };
        Ok(Self { default_graph, digits })
    }

    pub fn is_virtuoso(self) -> bool {
        self.digits == Digits::BySprintf
    }
}

fn digits(client: Client<'_>, given: &[Bindings]) -> Result<Digits> {
    let is_whole = |rows: &[Bindings]| {
        rows.iter().any(|row| row.get("x").and_then(|x| x.text()?.parse().ok()) == Some(NUMBER))
    };
    let is_double = given
        .iter()
        .any(|row| row.get("x").and_then(|x| x.datatype.as_deref()) == Some(xsd::DOUBLE.as_str()));
    if is_double && is_whole(given) {
        return Ok(Digits::Given);
    }
    for way in [Digits::BySprintf, Digits::ByStr].into_iter().filter(|_| is_double) {
        let query = format!(
            "SELECT ({} AS ?x) WHERE {{ BIND({NUMBER:e} AS ?o) }}",
            way.expression().unwrap_or_default()
        );
        if client.try_select::<Bindings>(&query)?.is_some_and(|rows| is_whole(&rows)) {
            return Ok(way);
        }
    }
    Ok(Digits::Lost)
}

fn default_graph(client: Client<'_>, is_oxigraph: bool) -> Result<DefaultGraph> {
    let one = |pattern: &str| format!("SELECT ?s WHERE {{ {pattern} }} LIMIT 1");
    let matches = |pattern: &str| client.select::<Bindings>(&one(pattern)).map(|rows| !rows.is_empty());
    // Oxigraph walks its whole default graph to find a triple in a named one, but it lists their names at once.
    if is_oxigraph && let Some(names) = client.try_select::<Bindings>(&one("GRAPH ?s {}"))? {
        let is_apart =
            |name| matches(&format!("GRAPH {name} {{ ?s ?p ?o }} FILTER NOT EXISTS {{ ?s ?p ?o }}"));
        let first = names.first().and_then(|row| row.get("s")?.iri());
        let first = first.filter(|name| NamedNode::new(name.as_str()).is_ok());
        if names.is_empty() || first.map_or(Ok(false), is_apart)? {
            return Ok(DefaultGraph::Separate);
        }
    }
    let has_named = match client.try_select::<Bindings>(&one(IN_NAMED_GRAPH))? {
        Some(rows) => !rows.is_empty(),
        // A query that costs nothing tells a lack of graphs from a passing failure.
        None if client
            .try_select::<Bindings>(&one("GRAPH <urn:unassert:internal#none> { ?s ?p ?o }"))?
            .is_none() =>
        {
            return Ok(DefaultGraph::Alone);
        }
        None => matches(IN_NAMED_GRAPH)?,
    };
    let has_named_outside =
        |other: &str| matches(&format!("{IN_NAMED_GRAPH} FILTER NOT EXISTS {{ {other} }}"));
    if !has_named || has_named_outside("?s ?p ?o")? {
        return Ok(DefaultGraph::Separate);
    }
    // The default graph shows every named triple. Unless the store can say that these are copies, it is the union.
    if matches("GRAPH <urn:x-arq:UnionGraph> { ?s ?p ?o }")? {
        let is_union = has_named_outside("GRAPH <urn:x-arq:DefaultGraph> { ?s ?p ?o }")?;
        return Ok(if is_union { DefaultGraph::NamedOnly } else { DefaultGraph::Separate });
    }
    let description = is_oxigraph.then(|| client.endpoint.service_description()).flatten();
    let denies_union =
        description.is_some_and(|text| text.contains("#Service>") && !text.contains("#UnionDefaultGraph>"));
    Ok(if denies_union { DefaultGraph::Separate } else { DefaultGraph::Union })
}
