//! The tops of the graphs, where new nodes go and those that lost their place.

use std::rc::Rc;

use indexmap::IndexMap;

use super::compaction::Site;
use super::entries::{Style, has_break};
use super::node::Position;
use super::outline::Both;
use super::{Detached, Editor, Status, Statuses};
use crate::document::fault::{Fault, FileResult};
use crate::document::read::json_ld::context::Context;
use crate::document::read::json_ld::{Node, Part, Shape, json};
use crate::document::write::edit::Splices;
use crate::model::Term;

impl Editor<'_> {
    pub(super) fn root(&mut self, root: &Part<'_>, context: &Rc<Context>) -> FileResult<String> {
        let (value, style) = (root.value, self.style);
        let mut splices = Splices::new(style.text);
        match &root.shape {
            Shape::Node(node) => return self.root_node(root, node),
            Shape::Group(_) if value.is_array() => self.graph(root, None, context, &mut splices).map(drop)?,
            Shape::Group(parts) => match &parts[..] {
                [Part { shape: Shape::Graph(_, content), .. }] => {
                    self.graph(content, None, context, &mut splices).map(drop)?
                }
                _ => return Err(Fault::Unfit("it has no place for a node".into())),
            },
            _ => return Err(Fault::Unfit("it has no place for a node".into())),
        }
        Ok(splices.apply(value.span.clone()))
    }

    /// A text that is one node has to become a list of nodes if others come to stand beside it.
    fn root_node(&mut self, root: &Part<'_>, node: &Node<'_>) -> FileResult<String> {
        let (value, style) = (root.value, self.style);
        let mut splices = Splices::new(style.text);
        // What protects its terms is of JSON-LD 1.1, which has `@included`, and is meant to be read as plain JSON.
        let is_alone = node.untyped.protects && self.shares_context;
        let status =
            self.node(root, node, if is_alone { Position::Alone } else { Position::Among }, &mut splices)?;
        let first = value.members().first().filter(|first| first.key == "@context" && self.shares_context);
        // Only a short context of the file's own is repeated for each node.
        let shared = first
            .filter(|first| !first.value.is_object() || has_break(&style.text[first.value.span.clone()]));
        let shared = shared.filter(|_| node.untyped.propagates());
        let keeps_context_only = |splices: &mut Splices<'_>, new: &[String]| {
            style.rewrite(splices, value, |at| value.members()[at].key != "@context", new);
        };
        if status == Status::Removed && !self.shares_context {
            keeps_context_only(&mut splices, &[]);
        }
        let status = if self.shares_context { status } else { Status::Kept };
        let context =
            if status != Status::Kept || shared.is_some() { node.untyped.reverted() } else { &node.outer };
        let others = self.top_nodes(
            None,
            context,
            Some(&node.untyped).filter(|_| status == Status::Kept && shared.is_none()),
            false,
        )?;
        if status == Status::Removed || status == Status::Unused && !others.is_empty() {
            let graph = (!others.is_empty())
                .then(|| self.keyword("@graph", &style.block(["[", "]"], &others), &node.untyped));
            keeps_context_only(&mut splices, graph.as_slice());
        }
        let edited = splices.apply(value.span.clone());
        if status != Status::Kept || others.is_empty() {
            return Ok(edited);
        }
        let others = [",", style.space, &style.joined(&others)].concat();
        Ok(match shared.map(|first| edited.split_at(first.value.span.end - value.span.start)) {
            Some((start, rest)) => {
                let graph = self.keyword("@graph", "[{", context);
                let rest = rest.trim_start().strip_prefix(',').unwrap_or(rest);
                format!("{start},{}{graph}{rest}{others}]}}", style.gap(value))
            }
            None => format!("[{edited}{others}]"),
        })
    }

    fn keyword(&self, keyword: &str, value: &str, context: &Rc<Context>) -> String {
        self.printer.member(&self.compactor.names.keyword(keyword, &[context]), value)
    }

    /// Edits the content of a graph, and puts in the nodes that have no other place. Without a name, it
    /// is the default graph, which always stays.
    pub(super) fn graph(
        &mut self,
        content: &Part<'_>,
        name: Option<Term>,
        context: &Rc<Context>,
        splices: &mut Splices<'_>,
    ) -> FileResult<Status> {
        let statuses = self.node_statuses(content, splices)?;
        let new = self.top_nodes(name, context, None, false)?;
        Ok(self.put_nodes(content, &statuses, &new, name.is_some(), splices))
    }

    /// Edits a node, or an array of them.
    pub(super) fn node_statuses(
        &mut self,
        content: &Part<'_>,
        splices: &mut Splices<'_>,
    ) -> FileResult<Statuses> {
        match &content.shape {
            Shape::Group(parts) => self.statuses(content.value, parts, false, splices),
            _ => Ok(Statuses(vec![self.part(content, false, splices)?])),
        }
    }

    /// Takes out of those the ones that go, and puts new ones in.
    pub(super) fn put_nodes(
        &self,
        content: &Part<'_>,
        statuses: &Statuses,
        new: &[String],
        may_go: bool,
        splices: &mut Splices<'_>,
    ) -> Status {
        let (value, style, status) = (content.value, self.style, statuses.overall());
        if new.is_empty() && (status == Status::Unused || status == Status::Removed && may_go) {
            return status;
        } else if value.is_array() {
            style.rewrite(splices, value, statuses.goes(), new);
        } else if status == Status::Kept {
            style.extend(splices, value, new);
        } else {
            style.replace(splices, value.span.clone(), &format!("[{}]", style.joined(new)));
        }
        Status::Kept
    }

    /// The detached and the new nodes of a graph, for a place with this context. The default graph also
    /// takes all that is left, in objects that name their graphs. New nodes bring `brought` with them.
    /// `is_last_chance` says that no later object can take a node of the graph, as when that has no name.
    pub(super) fn top_nodes(
        &mut self,
        graph: Option<Term>,
        context: &Rc<Context>,
        brought: Option<&Rc<Context>>,
        is_last_chance: bool,
    ) -> FileResult<Vec<String>> {
        let mut moved = match graph {
            Some(_) => self.detached.swap_remove(&graph).unwrap_or_default(),
            None => self.detached.drain(..).flat_map(|(_, nodes)| nodes).collect(),
        };
        for (within, subject) in self.compactor.queue.subjects(graph) {
            let is_taken = self.plan.hosts.contains_key(&(within, subject))
                || !is_last_chance && self.compactor.queue.is_nestable(subject);
            if graph.is_none() || !is_taken {
                let context = Rc::clone(brought.unwrap_or(context));
                let site = Site { printer: self.printer, graph: within, depth: 0 };
                let text = self.compactor.top_node(subject, &context, site)?;
                moved.extend(text.map(|text| Detached {
                    start: None,
                    subject,
                    graph: within,
                    context,
                    text,
                }));
            }
        }
        let (mut nodes, mut named) = (Vec::new(), IndexMap::<Term, Vec<String>>::new());
        for detached in moved {
            let Some(text) = self.with_context(&detached, context)? else {
                let refusal = || Fault::Unfit("its context cannot be repeated for a new node".into());
                self.stranded.push((detached.start.ok_or_else(refusal)?, detached.subject));
                continue;
            };
            match detached.graph.filter(|_| graph.is_none()) {
                Some(name) => named.entry(name).or_default().push(text),
                None => nodes.push(text),
            }
        }
        for (name, content) in named {
            let content = self.keyword("@graph", &self.style.block(["[", "]"], &content), context);
            nodes.push(
                self.style
                    .block(["{", "}"], &[self.compactor.id(name, &[], context, self.printer)?, content]),
            );
        }
        Ok(nodes)
    }

    /// The text of a node, with the contexts that it had above it and needs in its new place. None if that place
    /// cannot have them, as when they would change its protected terms.
    fn with_context(&self, detached: &Detached, place: &Rc<Context>) -> FileResult<Option<String>> {
        let (names, text) = (self.compactor.names, &detached.text);
        if Rc::ptr_eq(&detached.context, place) {
            return Ok(Some(text.clone()));
        }
        let node = json::parse(text)?;
        let span = node.member("@context").map(|member| member.value.span.clone());
        let inner = span.clone().map(|span| &text[span]);
        let inside =
            |outer: &Rc<Context>| inner.map_or(Some(Rc::clone(outer)), |inner| names.embedded(outer, inner));
        let Some(old) = inside(&detached.context).filter(|old| old.propagates()) else { return Ok(None) };
        // Where there is no context at all, it keeps its own, or the text might no longer pass for JSON-LD.
        if place.origin.is_some() && inside(place).is_some_and(|new| Both(&old, &new).agree_on_all(&node)) {
            return Ok(Some(text.clone()));
        }
        // If the last ones are forbidden here, the node may do without them.
        let mut outers =
            std::iter::successors(Some(&detached.context), |outer| Some(&outer.origin.as_ref()?.0));
        let Some(whole) = outers.find_map(|outer| {
            let whole = self.in_one(locals_between(place, outer).into_iter().chain(inner).collect())?;
            let new = names.embedded(place, &whole)?;
            (Rc::ptr_eq(outer, &detached.context) || Both(&old, &new).agree_on_all(&node)).then_some(whole)
        }) else {
            return Ok(None);
        };
        let (whole, mut splices) = (self.printer.encodable(whole), Splices::new(text));
        match (span, node.members().first()) {
            (Some(span), _) => splices.replace(span, whole),
            (None, Some(first)) => {
                let gap = Style { text, ..self.style }.gap(&node);
                splices.replace(
                    first.start..first.start,
                    format!("{},{gap}", self.printer.member("@context", &whole)),
                );
            }
            (None, None) => {}
        }
        Ok(Some(splices.apply(0..text.len())))
    }

    /// Several local contexts as one. Arrays of them do not nest.
    fn in_one(&self, locals: Vec<&str>) -> Option<String> {
        if locals.len() < 2 {
            return locals.first().map(|&only| only.into());
        }
        let items = locals
            .iter()
            .map(|one| one.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(one));
        let items: Vec<String> =
            items.map(str::trim).filter(|item| !item.is_empty()).map(Into::into).collect();
        Some(format!("[{}]", self.style.joined(&items)))
    }
}

/// The texts of the local contexts that make one context of another.
fn locals_between<'c>(from: &Rc<Context>, mut to: &'c Rc<Context>) -> Vec<&'c str> {
    let mut locals = Vec::new();
    while !Rc::ptr_eq(to, from) {
        let Some((outer, local)) = &to.origin else {
            locals.push("null");
            break;
        };
        locals.push(&local.text);
        if to.is_reset {
            break;
        }
        to = outer;
    }
    locals.reverse();
    locals
}
