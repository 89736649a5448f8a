//! Ways through the outline of a text.

use std::rc::Rc;

use crate::document::read::json_ld::context::{Context, Definition, Place};
use crate::document::read::json_ld::json::{Kind, Member, Value};
use crate::document::read::json_ld::{Node, Part, Shape};
use crate::model::Term;
use crate::model::vocab::RDF_TYPE;

/// Visits the parts that state something themselves, looking through arrays and maps.
pub(super) fn values<'p, 'a>(part: &'p Part<'a>, visit: &mut dyn FnMut(&'p Part<'a>)) {
    match &part.shape {
        Shape::Group(parts) => parts.iter().for_each(|part| values(part, visit)),
        Shape::Set(part) => values(part, visit),
        _ => visit(part),
    }
}

/// The same parts, collected.
pub(super) fn leaves<'p, 'a>(part: &'p Part<'a>) -> Vec<&'p Part<'a>> {
    let mut found = Vec::new();
    values(part, &mut |value| found.push(value));
    found
}

/// Visits those at any depth, each before the ones in it.
pub(super) fn all_values<'p, 'a>(part: &'p Part<'a>, visit: &mut dyn FnMut(&'p Part<'a>)) {
    values(part, &mut |part| {
        visit(part);
        match &part.shape {
            Shape::Node(node) => node.parts.iter().for_each(|part| all_values(part, visit)),
            Shape::List(_, inner) | Shape::Graph(_, inner) => all_values(inner, visit),
            _ => {}
        }
    });
}

/// The members of an object, each with its part if it has one.
pub(super) fn keyed<'p, 'a>(
    object: &'a Value<'a>,
    parts: &'p [Part<'a>],
) -> impl Iterator<Item = (&'a Member<'a>, Option<&'p Part<'a>>)> {
    let mut parts = parts.iter().peekable();
    object
        .members()
        .iter()
        .map(move |member| (member, parts.next_if(|part| std::ptr::eq(part.value, &member.value))))
}

/// Whether an object only mentions a node.
pub(super) fn is_reference(part: &Part<'_>, node: &Node<'_>) -> bool {
    node.has_id && node.parts.is_empty() && !part.links.is_empty()
}

/// The classes that an object gives its node.
pub(super) fn classes(node: &Node<'_>) -> Vec<Term> {
    let triples = node.parts.iter().flat_map(leaves).flat_map(|value| &value.links).map(|link| link.triple);
    triples.filter(|triple| triple[..2] == [node.subject, RDF_TYPE]).map(|triple| triple[2]).collect()
}

/// Two contexts, to ask whether a text means the same in both. Where that is hard to tell, it does not.
#[derive(Clone, Copy)]
pub(super) struct Both<'c>(pub &'c Rc<Context>, pub &'c Rc<Context>);

impl Both<'_> {
    fn agree_on_name(self, name: &str, places: &[Place]) -> bool {
        let same_term = match (self.0.term(name), self.1.term(name)) {
            (Some(one), Some(other)) => one.agrees_with(other),
            (one, other) => one.is_none() && other.is_none(),
        };
        same_term && places.iter().all(|&place| self.0.expand(name, place) == self.1.expand(name, place))
    }

    /// For a member of a node. Its types were read before their contexts, and so was its own `@context`.
    pub fn agree_on(self, member: &Member<'_>) -> bool {
        let (key, same_below) = (&*member.key, Rc::ptr_eq(self.0.reverted(), self.1.reverted()));
        if Rc::ptr_eq(self.0, self.1) || key == "@context" || self.0.ignores(key) && self.1.ignores(key) {
            return true;
        }
        match self.0.keyword(key) {
            Some("@type") if same_below => self.1.keyword(key) == Some("@type"),
            keyword => {
                let holds_keys = matches!(keyword, Some("@nest" | "@reverse"))
                    || self.0.term(key).is_some_and(Definition::is_map);
                self.agree_on_name(key, &[Place::Key])
                    && self.agree_on_value(&member.value, same_below && !holds_keys)
            }
        }
    }

    /// For the whole of a node, given the contexts before those of its types.
    pub fn agree_on_all(self, node: &Value<'_>) -> bool {
        let is_typed = node
            .members()
            .iter()
            .any(|member| self.0.keyword(&member.key) == Some("@type") && !member.value.items().is_empty());
        let is_idle =
            |key: &str| key == "@context" || !is_typed && self.0.ignores(key) && self.1.ignores(key);
        node.members().iter().all(|member| is_idle(&member.key) || self.agree_within(member))
    }

    fn agree_within(self, Member { key, value, .. }: &Member<'_>) -> bool {
        let agree_on_value = || match value.as_str().filter(|_| self.0.keyword(key) == Some("@id")) {
            Some(name) => self.0.expand(name, Place::Id) == self.1.expand(name, Place::Id),
            None => self.agree_on_value(value, false),
        };
        key != "@context" && self.agree_on_name(key, &[Place::Key, Place::Id]) && agree_on_value()
    }

    /// `same_below` says that nested descriptions go back to one context.
    fn agree_on_value(self, value: &Value<'_>, same_below: bool) -> bool {
        let is_named = |member: &Member<'_>, keyword| {
            [self.0, self.1].iter().any(|context| context.keyword(&member.key) == Some(keyword))
        };
        match &value.kind {
            Kind::String(text) => {
                self.0.language == self.1.language && self.agree_on_name(text, &[Place::Type, Place::Id])
            }
            Kind::Array(items) => items.iter().all(|item| self.agree_on_value(item, same_below)),
            Kind::Object(members) => {
                let stays = matches!(&members[..], [only] if is_named(only, "@id"))
                    || members.iter().any(|member| is_named(member, "@value"));
                same_below && !stays || members.iter().all(|member| self.agree_within(member))
            }
            _ => true,
        }
    }
}
