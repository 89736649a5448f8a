//! What a store would make of a change other than what is planned. Each is refused before anything is sent.

use indexmap::IndexMap;
use oxrdf::vocab::xsd;
use oxrdf::{GraphName, GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef, Quad, QuadRef, Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::DefaultGraph;
use super::fallback;
use super::nquads::spelt;
use super::results::{Client, has_blank};
use super::snapshot::Snapshot;
use crate::document::printable;
use crate::error::{Error, Result};

pub(super) const INFERRED: &str = "the store seems to give inferred triples among the stated ones, which hides causes and \
    cascades; use an endpoint without inference, or add infer=false to the URL if all its triples are stated";

pub(super) struct Hazards<'a> {
    pub client: Client<'a>,
    /// Reads the same triples in all graphs. None if those are what was read.
    pub in_all_graphs: Option<&'a dyn Fn() -> Result<Snapshot>>,
    pub snapshot: &'a Snapshot,
    pub removed: &'a [Quad],
    pub added: &'a [Quad],
}

/// What a pattern for the triple can match: any blank node stands for any other.
fn shape(quad: QuadRef<'_>) -> (Option<TermRef<'_>>, NamedNodeRef<'_>, Option<TermRef<'_>>) {
    let fixed = |term| Some(term).filter(|term: &TermRef<'_>| !term.is_blank_node());
    (fixed(quad.subject.into()), quad.predicate, fixed(quad.object))
}

/// All of a quad but its object.
fn place(quad: QuadRef<'_>) -> (NamedOrBlankNodeRef<'_>, NamedNodeRef<'_>, GraphNameRef<'_>) {
    (quad.subject, quad.predicate, quad.graph_name)
}

impl Hazards<'_> {
    pub fn check(&self) -> Result<()> {
        if self.snapshot.looks_inferred() && self.client.endpoint.parameter("infer") != Some("false") {
            return Err(self.client.endpoint.error(format!("{INFERRED}; nothing was sent")));
        }
        self.check_insertions()?;
        self.check_union()?;
        self.check_values()
    }

    fn refusal(&self, quad: &Quad, cause: &str) -> Error {
        let triple =
            [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()].map(spelt);
        self.client
            .endpoint
            .error(format!("nothing was sent, because of {:.300}: {cause}", printable(&triple.join(" "))))
    }

    fn check_insertions(&self) -> Result<()> {
        let (to_default, cause) = match self.snapshot.behaviour.default_graph {
            DefaultGraph::Alone => (false, "the store has no named graphs; insert it outside GRAPH"),
            DefaultGraph::NamedOnly => (
                true,
                "the store's default graph is only the union of its named graphs; insert it within GRAPH, or name the graphs to read",
            ),
            _ => return Ok(()),
        };
        let misplaced = self.added.iter().find(|quad| quad.graph_name.is_default_graph() == to_default);
        misplaced.map_or(Ok(()), |quad| Err(self.refusal(quad, cause)))
    }

    /// Where the default graph is the union, a deletion from it may also take a named graph's triple, read or not.
    fn check_union(&self) -> Result<()> {
        let from_default = || self.removed.iter().filter(|quad| quad.graph_name.is_default_graph());
        if self.snapshot.behaviour.default_graph != DefaultGraph::Union || from_default().next().is_none() {
            return Ok(());
        }
        let whole = self.in_all_graphs.map(|read| read()).transpose()?;
        // Blank nodes may have other labels in each answer, so triples are counted by shape.
        let mut staying: IndexMap<_, isize> = IndexMap::new();
        let shapes: FxHashSet<_> = from_default().map(|quad| shape(quad.as_ref())).collect();
        let held = whole.as_ref().unwrap_or(self.snapshot).quads().map(|quad| (quad, 1));
        let in_fallback = fallback::is_used(self.snapshot);
        let removed =
            Vec::from_iter(self.removed.iter().map(|quad| fallback::placed(quad.clone(), in_fallback)));
        for (quad, count) in held.chain(removed.iter().map(|quad| (quad.as_ref(), -1))) {
            if !quad.graph_name.is_default_graph() && shapes.contains(&shape(quad)) {
                *staying.entry((shape(quad), quad.graph_name)).or_default() += count;
            }
        }
        let at_risk = staying.into_iter().filter(|&(_, count)| count > 0).map(|(key, _)| key);
        let found = at_risk.min_by_key(|(shape, graph)| format!("{shape:?} {graph}"));
        match found.and_then(|(wanted, graph)| Some((from_default().find(|quad| shape(quad.as_ref()) == wanted)?, graph))) {
            Some((quad, graph)) => Err(self.refusal(
                quad,
                &format!(
                    "the store's default graph is the union of all graphs, so deleting it there could delete from {graph} too; \
                     read all graphs, or move the default graph's own triples into a named one"
                ),
            )),
            None => Ok(()),
        }
    }

    /// A store that gives a value otherwise than it holds it would not find it again, or find another.
    fn check_values(&self) -> Result<()> {
        const RESPELT: &str = "the store does not give this value as it holds it, so it cannot be named; \
                               plan on a dump of the store instead";
        const TWINS: &str = "the store matches by value, and takes another spelling of this one for the same; \
                             delete both, or plan on a dump of the store instead";
        let is_typed = |quad: &&Quad| matches!(&quad.object, Term::Literal(value) if value.language().is_none() && value.datatype() != xsd::STRING);
        let mut by_graph: IndexMap<&GraphName, Vec<&Quad>> = IndexMap::new();
        for quad in self.removed.iter().filter(is_typed) {
            if self.snapshot.may_have_rounded(quad.as_ref()) {
                return Err(self.refusal(quad, RESPELT));
            }
            by_graph.entry(&quad.graph_name).or_default().push(quad);
        }
        // The values of each subject and predicate that go, and whether any is known to stay.
        let mut values: FxHashMap<_, (usize, bool)> = FxHashMap::default();
        let going: FxHashSet<QuadRef<'_>> = by_graph.values().flatten().map(|quad| quad.as_ref()).collect();
        going.iter().for_each(|&quad| values.entry(place(quad)).or_default().0 += 1);
        for quad in self.snapshot.quads().filter(|quad| !going.contains(quad)) {
            values.entry(place(quad)).and_modify(|(_, any_stays)| *any_stays = true);
        }
        for (graph, quads) in &by_graph {
            for (quad, found) in quads.iter().zip(self.find(graph, quads)?) {
                let (count, any_stays) = values[&place(quad.as_ref())];
                if found == 0 {
                    return Err(self.refusal(quad, RESPELT));
                } else if found > 1
                    && !has_blank(quad)
                    && !self.sees_copies(graph)
                    && (any_stays || found > count)
                {
                    return Err(self.refusal(quad, TWINS));
                }
            }
        }
        Ok(())
    }

    fn sees_copies(&self, graph: &GraphName) -> bool {
        graph.is_default_graph() && self.snapshot.behaviour.default_graph == DefaultGraph::Union
    }

    /// How often the store finds each quad.
    fn find(&self, graph: &GraphName, quads: &[&Quad]) -> Result<Vec<usize>> {
        let within = match graph {
            GraphName::DefaultGraph => String::new(),
            GraphName::NamedNode(name) => format!("GRAPH {name}"),
            GraphName::BlankNode(_) => "GRAPH ?g".into(),
        };
        let pattern = |quad: &&Quad| {
            let subject = if quad.subject.is_blank_node() { "?s".into() } else { quad.subject.to_string() };
            format!("{within} {{ {subject} {} {} }}", quad.predicate, quad.object)
        };
        self.client.count_each(&Vec::from_iter(quads.iter().map(pattern)))
    }
}
