//! Node objects, their properties, and the containers that hold the values of those.

use std::rc::Rc;

use super::{At, Found, Link, MapKey, Slot, Walk};
use crate::document::fault::FileResult;
use crate::document::read::json_ld::context::{Context, Definition, Place};
use crate::document::read::json_ld::json::{Kind, Member, Value};
use crate::document::read::json_ld::processor::Scope;
use crate::document::read::json_ld::{KEYWORDS, Node, Part, Shape};
use crate::model::Term;
use crate::model::vocab::RDF_TYPE;

impl<'a> Walk<'a> {
    pub(super) fn graph(
        &mut self,
        value: &'a Value<'a>,
        graph: Option<Term>,
        context: &Rc<Context>,
    ) -> Found<'a> {
        let content = self.value(value, At { context, definition: None, graph }, &mut Slot::Free)?;
        Ok(content.map(|content| Part::new(value, Shape::Graph(graph, content.into()))))
    }

    pub(super) fn node(
        &mut self,
        value: &'a Value<'a>,
        [outer, untyped, context]: [Rc<Context>; 3],
        otherwise: Option<Rc<Context>>,
        graph: Option<Term>,
        slot: &mut Slot,
    ) -> FileResult<Part<'a>> {
        let own = match id_in(value, &context) {
            Some(id) => self.name(self.string(id, "@id")?, Place::Id, &context, id)?,
            None => None,
        };
        let key = if let Slot::Property(_, MapKey::Id(name)) = *slot { Some(name) } else { None };
        let subject = own.or(key).unwrap_or_else(|| self.blank());
        let part = self.place(subject, value, graph, slot)?;
        let (has_id, is_named_by_key, parts) = (own.is_some(), own.is_none() && key.is_some(), Vec::new());
        let mut node = Node {
            subject,
            graph,
            has_id,
            is_named_by_key,
            has_undefined: false,
            outer,
            untyped,
            context,
            otherwise,
            is_closed: false,
            parts,
        };
        let context = Rc::clone(&node.context);
        node.parts = self.members(value, &mut node, &context, false)?;
        Ok(Part { shape: Shape::Node(node.into()), ..part })
    }

    /// The members of a node, of its `@nest` or of its `@reverse`.
    pub(super) fn members(
        &mut self,
        object: &'a Value<'a>,
        node: &mut Node<'a>,
        context: &Rc<Context>,
        is_reverse: bool,
    ) -> FileResult<Vec<Part<'a>>> {
        if !object.is_object() {
            return Err(self.fault(object, "expected an object with properties"));
        }
        let mut parts = Vec::with_capacity(object.members().len());
        for member @ Member { key, value, .. } in object.members() {
            let (definition, Node { subject, graph, .. }) = (context.term(key), &*node);
            let (subject, graph) = (*subject, *graph);
            let meant = context.expand(key, Place::Key).unwrap_or_default();
            parts.extend(match &*meant {
                "@context" => None,
                _ if is_reverse && KEYWORDS.contains(&&*meant) => {
                    return Err(self.fault(value, format!("@reverse cannot have {meant}")));
                }
                "@type" => self.group(value, |this, item| {
                    let class = this.name(this.string(item, "@type")?, Place::Type, &node.untyped, item)?;
                    let link = Link { subject, predicate: RDF_TYPE, is_reverse: false };
                    let mut slot = Slot::Property(link, MapKey::NoMap);
                    class.map(|class| this.place(class, item, graph, &mut slot)).transpose()
                })?,
                "@graph" => self.graph(value, Some(subject), context)?,
                "@included" => self.value(value, At { context, definition: None, graph }, &mut Slot::Free)?,
                "@reverse" => Some(Part::new(value, Shape::Group(self.members(value, node, context, true)?))),
                "@nest" => {
                    let context = self.under(context, definition, value)?;
                    self.group(value, |this, item| {
                        Ok(Some(Part::new(item, Shape::Group(this.members(item, node, &context, false)?))))
                    })?
                }
                iri if iri.contains(':') && !iri.starts_with("_:") => {
                    let is_reverse = is_reverse != definition.is_some_and(|definition| definition.is_reverse);
                    let link = Link { subject, predicate: self.intern(iri, value)?, is_reverse };
                    self.property(value, At { context, definition, graph }, link)?
                }
                keyword if KEYWORDS.contains(&keyword) => None,
                _ => {
                    node.has_undefined = true;
                    self.note_undefined(member);
                    None
                }
            });
        }
        Ok(parts)
    }

    fn property(&mut self, value: &'a Value<'a>, at: At<'_>, link: Link) -> Found<'a> {
        let mut slot = Slot::Property(link, MapKey::NoMap);
        let Some(definition) = at.definition else { return self.value(value, at, &mut slot) };
        let has_list = |object: &Value<'_>| {
            object.members().iter().any(|member| at.context.keyword(&member.key) == Some("@list"))
        };
        if definition.coercion.as_deref() == Some("@json") {
            let term = self.json(value);
            self.place(term, value, at.graph, &mut slot).map(Some)
        } else if value.is_object() && definition.is_map() {
            let entries = value
                .members()
                .iter()
                .filter_map(|entry| self.entry(entry, at, definition, link).transpose());
            Ok(Some(Part::new(value, Shape::Group(entries.collect::<FileResult<_>>()?))))
        } else if definition.has("@list") && !has_list(value) && !matches!(value.kind, Kind::Null) {
            self.list(value, value, at, &mut slot)
        } else if definition.has("@graph") && !definition.has("@id") && !definition.has("@index") {
            self.group(value, |this, item| this.as_graph(item, at, &mut slot))
        } else {
            self.value(value, at, &mut slot)
        }
    }

    /// A key of a map, with its values.
    fn entry(
        &mut self,
        Member { key, value, .. }: &'a Member<'a>,
        at: At<'_>,
        definition: &Definition,
        link: Link,
    ) -> Found<'a> {
        let is_none = at.context.keyword(key) == Some("@none");
        if definition.has("@language") {
            return self.group(value, |this, item| {
                if matches!(item.kind, Kind::Null) {
                    return Ok(None);
                }
                let term =
                    this.tagged(this.string(item, "a language")?, if is_none { "" } else { key }, item)?;
                this.place(term, item, at.graph, &mut Slot::Property(link, MapKey::NoMap)).map(Some)
            });
        }
        let is_disputed = !definition.has("@index") && !at.context.propagates();
        let mut context =
            Rc::clone(if definition.has("@index") { at.context } else { at.context.reverted() });
        let meaning = match &definition.index {
            _ if is_none => None,
            _ if definition.has("@id") => self.name(key, Place::Id, at.context, value)?.map(MapKey::Id),
            _ if definition.has("@type") => {
                let typed = self.processor.scoped(&context, context.term(key), Scope::Embedded);
                context = typed.map_err(|cause| self.fault(value, cause))?;
                self.name(key, Place::Type, at.context, value)?.map(|class| MapKey::Value(RDF_TYPE, class))
            }
            Some(property) => {
                let object =
                    self.scalar(&Kind::String(key.clone()), at.context, at.context.term(property), value)?;
                let predicate = self.name(property, Place::Key, at.context, value)?;
                predicate.zip(object).map(|(predicate, object)| MapKey::Value(predicate, object))
            }
            None => None,
        };
        let (at, mut slot) =
            (At { context: &context, ..at }, Slot::Property(link, meaning.unwrap_or(MapKey::Nothing)));
        self.group(value, |this, item| {
            if definition.has("@graph") && !is_graph_object(item, &context) {
                return this.as_graph(item, at, &mut slot);
            }
            let mut part = this.value(item, at, &mut slot)?;
            if let Some(Part { shape: Shape::Node(node), .. }) = &mut part {
                node.is_closed = definition.has("@graph") || is_disputed;
            }
            Ok(part)
        })
    }

    /// A node that its container puts into a graph of its own.
    fn as_graph(&mut self, value: &'a Value<'a>, at: At<'_>, slot: &mut Slot) -> Found<'a> {
        if matches!(value.kind, Kind::Null) {
            return Ok(None);
        }
        let name = if let Slot::Property(_, MapKey::Id(name)) = *slot { name } else { self.blank() };
        let part = self.place(name, value, at.graph, slot)?;
        let content = self.value(value, At { graph: Some(name), ..at }, &mut Slot::Free)?;
        Ok(Some(Part {
            shape: content.map_or(Shape::Leaf, |content| Shape::Graph(Some(name), content.into())),
            ..part
        }))
    }
}

/// Whether an object has `@graph`, and says nothing about that graph.
fn is_graph_object(object: &Value<'_>, context: &Context) -> bool {
    let keys = object.members().iter().filter(|member| !context.ignores(&member.key));
    let mut keywords = keys.map(|member| context.keyword(&member.key));
    keywords.clone().any(|keyword| keyword == Some("@graph"))
        && keywords.all(|keyword| matches!(keyword, Some("@graph" | "@id" | "@index" | "@context")))
}

/// The value of a node's `@id`, which may stand in a `@nest`.
fn id_in<'a>(object: &'a Value<'a>, context: &Context) -> Option<&'a Value<'a>> {
    object.members().iter().find_map(|member| match context.keyword(&member.key)? {
        "@id" => Some(&member.value).filter(|id| !matches!(id.kind, Kind::Null)),
        "@nest" => member.value.items().iter().find_map(|item| id_in(item, context)),
        _ => None,
    })
}
