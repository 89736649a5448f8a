//! Editing the object of one node.

use std::rc::Rc;

use indexmap::IndexMap;

use super::compaction::{Left, Present, Site};
use super::entries::has_break;
use super::names::Typing;
use super::outline::{classes, is_reference, keyed};
use super::plan::untyped;
use super::printer::{Count, Printer, Values};
use super::{Editor, Status, Statuses, has_other_keys};
use crate::document::fault::FileResult;
use crate::document::read::json_ld::context::{Context, Place};
use crate::document::read::json_ld::json::{Kind, Member};
use crate::document::read::json_ld::{Node, Part, Shape};
use crate::document::write::edit::Splices;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// It stays, and the other nodes of its graph have a place of their own.
    Among,
    /// Nothing can stand beside it, so the other nodes of its graph go into its `@included`.
    Alone,
    Displaced,
}

/// The new values for a member. It leaves an empty entry, since closing the gap would be slow.
fn take(added: &mut IndexMap<String, Values>, member: &Member<'_>) -> Option<Values> {
    added.get_mut(&*member.key).map(std::mem::take).filter(|values| !values.is_empty())
}

impl<'a> Editor<'a> {
    pub(super) fn node(
        &mut self,
        part: &Part<'_>,
        node: &Node<'_>,
        position: Position,
        splices: &mut Splices<'_>,
    ) -> FileResult<Status> {
        let (object, members) = (part.value, part.value.members());
        let is_host = self.plan.hosts.get(&(node.graph, node.subject)) == Some(&object.span.start);
        let typing = self.typing(part, node, is_host);
        let context = &typing.context;
        let is_inline =
            self.style.indent.is_none() || !members.is_empty() && !has_break(&self.style.gap(object));
        let site = Site { printer: Printer { is_inline, ..self.printer }, graph: node.graph, depth: 0 };
        let mut added = match is_host {
            true => self.compactor.properties(node.subject, &typing, &self.present(part, node), site)?,
            false => IndexMap::new(),
        };
        let (mut statuses, mut has_graph, mut included) = (Statuses(Vec::new()), false, None);
        for (member, stating) in keyed(object, &node.parts) {
            statuses.0.push(match (take(&mut added, member), stating) {
                (Some(values), _) => self.add_values(member, stating, values, site.printer, splices)?,
                (_, Some(Part { shape: Shape::Graph(name, content), links, .. })) if links.is_empty() => {
                    has_graph = true;
                    self.graph(content, *name, context.reverted(), splices)?
                }
                (_, Some(nodes))
                    if position == Position::Alone
                        && included.is_none()
                        && context.keyword(&member.key) == Some("@included") =>
                {
                    included = Some((statuses.0.len(), nodes, self.node_statuses(nodes, splices)?));
                    Status::Unused
                }
                (_, Some(stating)) => self.part(stating, false, splices)?,
                (_, None) => Status::Unused,
            });
        }
        let mut new = site.printer.members(&added);
        if position == Position::Alone {
            let others = self.top_nodes(node.graph, context.reverted(), None, true)?;
            match included {
                Some((at, nodes, old)) => {
                    statuses.0[at] = self.put_nodes(nodes, &old, &others, true, splices)
                }
                None => new.extend(self.compactor.included(&others, context, site)),
            }
        }
        let is_displaced = position == Position::Displaced;
        let (status, is_linked) = (statuses.overall(), !part.links.is_empty() && !is_displaced);
        if status != Status::Kept && new.is_empty() && !is_linked {
            if !node.has_undefined {
                return Ok(status);
            }
            self.emptied.extend((is_displaced || status == Status::Removed).then_some(node.subject));
        }
        let staying = |statuses: &Statuses| {
            Vec::from_iter((0..members.len()).filter(|&at| statuses.0[at] != Status::Removed))
        };
        // A stray `@language` does no harm, but an object with nothing else is no node.
        if let [at] = staying(&statuses)[..]
            && new.is_empty()
            && context.keyword(&members[at].key) == Some("@language")
        {
            statuses.0[at] = Status::Removed;
        }
        let id = members.iter().position(|member| node.context.keyword(&member.key) == Some("@id"));
        let becomes_reference = new.is_empty() && staying(&statuses).iter().all(|&at| Some(at) == id);
        let context = node
            .otherwise
            .as_ref()
            .filter(|_| becomes_reference && node.outer.propagates())
            .unwrap_or(context);
        let mut has_id = node.has_id;
        if let Some(at) = id.filter(|_| !Rc::ptr_eq(context, &node.context)) {
            let meaning = |context: &Context| {
                let name = members[at].value.as_str().and_then(|name| context.expand(name, Place::Id));
                context.keyword(&members[at].key).and(name.map(String::from))
            };
            if meaning(context) != meaning(&node.context) {
                (statuses.0[at], has_id) = (Status::Removed, false);
            }
        }
        // An object at the top that is left with nothing but `@graph` would be the default graph.
        let needs_id = match node.is_named_by_key && !is_displaced {
            true => false,
            false => {
                node.is_named_by_key
                    || node.has_id
                    || self.compactor.is_referred_to(node.subject)
                    || has_graph && statuses.0.contains(&Status::Removed)
            }
        };
        if needs_id && !has_id {
            let classes = if becomes_reference { Vec::new() } else { classes(node) };
            new.insert(0, self.compactor.id(node.subject, &classes, context, site.printer)?);
        }
        self.style.rewrite(splices, object, statuses.goes(), &new);
        Ok(Status::Kept)
    }

    /// The contexts that an object has after the edit, if it says something.
    fn typing(&self, part: &Part<'_>, node: &Node<'_>, is_host: bool) -> Typing {
        if let Some(typing) = self.plan.retyped.get(&part.value.span.start) {
            return typing.clone();
        } else if is_host && is_reference(part, node) {
            let classes = self.compactor.queue.classes((node.graph, node.subject));
            let is_bare = part.value.members().len() == 1;
            return self.compactor.names.typing(untyped(part, node), &[], &classes, |_| is_bare);
        }
        Typing { untyped: Rc::clone(&node.untyped), context: Rc::clone(&node.context), scoped: Vec::new() }
    }

    fn present<'k>(&self, part: &Part<'k>, node: &Node<'k>) -> Present<'k> {
        let left = |member: &Member<'_>, stating: Option<&Part<'_>>| match stating {
            Some(stating) if self.plan.keeps(stating) && member.value.is_object() => Left::Object,
            Some(stating) if self.plan.keeps(stating) => Left::Other,
            _ => Left::Nothing,
        };
        let mut present = Present::new();
        for (member, stating) in keyed(part.value, &node.parts) {
            let is_nest = node.context.keyword(&member.key) == Some("@nest");
            let left_here =
                if is_nest && member.value.is_array() { Left::Other } else { left(member, stating) };
            present.insert(&*member.key, (None, left_here));
            if let Some(Part { shape: Shape::Group(parts), .. }) = stating.filter(|_| is_nest) {
                for (inner, stating) in keyed(&member.value, parts) {
                    present.entry(&*inner.key).or_insert((Some(&*member.key), left(inner, stating)));
                }
            }
        }
        present
    }

    /// Edits the value of a member, and puts new values into it. They take the places of those that go.
    fn add_values(
        &mut self,
        Member { key, value, .. }: &Member<'_>,
        stating: Option<&Part<'_>>,
        mut new: Values,
        printer: Printer<'a>,
        splices: &mut Splices<'_>,
    ) -> FileResult<Status> {
        let (style, stays) = (self.style, stating.filter(|stating| self.plan.keeps(stating)));
        let set =
            stays.and_then(|part| if let Shape::Set(inner) = &part.shape { Some(&**inner) } else { None });
        let is_array = |part: &&Part<'_>| !part.value.items().is_empty() && part.value.is_array();
        match (set.or(stating), stating.map(|stating| &stating.shape)) {
            (_, Some(Shape::Group(parts)))
                if !new.by_key.is_empty()
                    && value.is_object()
                    && (stays.is_some() || has_other_keys(value, parts)) =>
            {
                let mut statuses = Statuses(Vec::new());
                for (entry, stating) in keyed(value, parts) {
                    statuses.0.push(match (take(&mut new.by_key, entry), stating) {
                        (Some(values), _) => self.add_values(entry, stating, values, printer, splices)?,
                        (_, Some(stating)) => self.part(stating, false, splices)?,
                        (_, None) => Status::Unused,
                    });
                }
                style.rewrite(splices, value, statuses.goes(), &printer.members(&new.by_key));
            }
            (Some(array @ Part { shape: Shape::Group(parts), .. }), _)
                if is_array(&array) && new.by_key.is_empty() && new.count != Count::Whole =>
            {
                let statuses = self.statuses(array.value, parts, false, splices)?;
                style.rewrite(splices, array.value, statuses.goes(), &new.plain);
            }
            (Some(single), _) if stays.is_some() => {
                self.part(single, false, splices)?;
                style.extend(splices, single.value, &new.plain);
            }
            (old, _) => {
                // Its nodes may have to move. Edits within it are of no use.
                old.map(|old| self.part(old, true, &mut Splices::new(style.text))).transpose()?;
                match (&value.kind, new.count) {
                    (Kind::Null, _) | (_, Count::Whole) => {}
                    _ => new.count = if value.is_array() { Count::Array } else { Count::Any },
                }
                style.replace(splices, value.span.clone(), &printer.whole(key, &new));
            }
        }
        Ok(Status::Kept)
    }
}
