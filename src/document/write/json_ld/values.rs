//! One new value under a key: a literal, a reference, a description, a list or a graph.

use std::rc::Rc;

use super::compaction::{Compactor, Key, Site};
use super::habits::Habit;
use super::names::unwritable;
use crate::document::fault::FileResult;
use crate::document::read::json_ld::context::{Context, Definition, Place};
use crate::document::read::json_ld::json::{self, Kind};
use crate::document::read::json_ld::literal;
use crate::document::{RDF, XSD};
use crate::model::vocab::{XSD_BOOLEAN, XSD_STRING};
use crate::model::{Term, TermRef, Terms};

/// Doubles, and so the processors that read numbers as doubles, keep this many digits.
const DIGITS: usize = 15;

/// The text of a literal that reads back the same when it stands as JSON.
pub(super) fn json_literal(value: Term, terms: &Terms) -> Option<&str> {
    let TermRef::Typed(text, datatype) = terms.get(value) else { return None };
    let is_json = terms.text(datatype).strip_prefix(RDF) == Some("JSON");
    (is_json && json::parse(text).is_ok_and(|parsed| parsed.canonical() == text)).then_some(text)
}

/// The JSON number or truth value that gives exactly this literal, with or without the help of a coercion.
fn native(text: &str, datatype: Term, is_coerced: bool, terms: &Terms) -> Option<String> {
    let name = terms.text(datatype).strip_prefix(XSD)?;
    let sized = ["decimal", "double", "float", "long", "int", "short", "byte"];
    let is_numeric = name.ends_with("nteger") || name.starts_with("unsigned") || sized.contains(&name);
    let spelt = match text {
        "true" | "false" if datatype == XSD_BOOLEAN => return Some(text.into()),
        _ => text.parse::<f64>().ok().filter(|number| is_numeric && number.is_finite())?.to_string(),
    };
    let kind = Kind::Number(&spelt);
    let is_exact = spelt.bytes().filter(u8::is_ascii_digit).count() <= DIGITS
        && literal::typed(&kind, is_coerced.then_some(datatype)) == Some((text.into(), datatype));
    is_exact.then_some(spelt)
}

impl<'a> Compactor<'a> {
    fn under(&self, outer: &Rc<Context>, key: Key<'_>) -> FileResult<Rc<Context>> {
        let iri = key.definition.and_then(|definition| definition.iri.as_deref());
        self.names.under(outer, key.definition).ok_or_else(|| unwritable(iri.unwrap_or(key.name)))
    }

    pub fn value(&mut self, value: Term, key: Key<'_>, site: Site<'a>) -> FileResult<String> {
        let (names, printer, node) = (self.names, site.printer, (site.graph, value));
        if let Some(cells) = self.queue.list(node).filter(|_| site.has_room()) {
            return self.list(&cells, key, site);
        }
        let is_nestable = self.queue.is_nestable(value);
        let embeds = || self.is_tree || names.habits.of_key(Habit::Embedded, key.name).unwrap_or(is_nestable);
        if site.has_room()
            && (is_nestable || self.queue.is_homeless(node))
            && (embeds() || !self.queue.has(node))
        {
            let site = Site { printer: printer.in_node(key.name), ..site.deeper() };
            let (members, _) = self.nested(value, !is_nestable, key, site)?;
            return Ok(site.printer.node(key.name, &members));
        }
        // By the letter of the standard, a context has that right only for an object.
        let is_explicit =
            key.is_explicit || names.processor.borrow_mut().overrides(key.context, key.definition);
        let (context, key) = (self.under(key.context, key)?, Key { is_explicit, ..key });
        let definition = key.definition.and_then(|definition| definition.within(&context));
        if names.terms.is_literal(value) {
            return self.literal(value, definition, key, &context, site);
        }
        let bare = match definition.and_then(|definition| definition.coercion.as_deref()) {
            _ if key.is_explicit => None,
            Some("@id") => Some(names.name(value, Place::Id, &context)?),
            Some("@vocab") => names.name(value, Place::Type, &context).ok(),
            _ => None,
        };
        if let Some(name) = bare {
            return Ok(printer.quoted(&name));
        }
        let name = printer.quoted(&names.name(value, Place::Id, &context)?);
        Ok(printer
            .object(key.name, &[printer.member(&names.keyword("@id", &[&context, key.context]), &name)]))
    }

    /// The members of a node that is described under a key, and the context for those.
    fn nested(
        &mut self,
        node: Term,
        is_named: bool,
        key: Key<'_>,
        site: Site<'a>,
    ) -> FileResult<(Vec<String>, Rc<Context>)> {
        let outer = self.under(key.context.reverted(), key)?;
        // So a presentation has its credentials name their context again.
        let is_cleared =
            outer.is_reset && !Rc::ptr_eq(&outer, key.context.reverted()) && outer.terms().next().is_none();
        let text = self.top_context.as_ref().filter(|_| is_cleared);
        let brought = text.and_then(|text| {
            Some((site.printer.member("@context", text), self.names.embedded(&outer, text)?))
        });
        let (first, untyped) = brought.unzip();
        let (members, context) = self.describe(node, is_named, untyped.as_ref().unwrap_or(&outer), site)?;
        Ok((first.into_iter().chain(members).collect(), context))
    }

    /// A new graph under a key that makes a graph of each of its values.
    pub fn graph(&mut self, name: Term, key: Key<'_>, site: Site<'a>) -> FileResult<String> {
        let site = Site { printer: site.printer.in_node(key.name), graph: Some(name), ..site.deeper() };
        let subjects = self.queue.subjects(Some(name));
        let Some((&(_, first), others)) = subjects.split_first() else { return Ok("{}".into()) };
        let was_tree = std::mem::replace(&mut self.is_tree, true);
        let (mut members, context) = self.nested(first, self.is_referred_to(first), key, site)?;
        let others = others
            .iter()
            .filter_map(|&(_, other)| self.top_node(other, context.reverted(), site).transpose());
        let others: Vec<String> = others.collect::<FileResult<_>>()?;
        self.is_tree = was_tree;
        members.extend(self.included(&others, &context, site));
        Ok(site.printer.node(key.name, &members))
    }

    /// The member with which an object brings other nodes of its graph.
    pub fn included(&self, nodes: &[String], context: &Rc<Context>, site: Site<'_>) -> Option<String> {
        let key = (!nodes.is_empty()).then(|| self.names.keyword("@included", &[context]))?;
        Some(site.printer.member(&key, &site.printer.array(&key, nodes)))
    }

    fn list(&mut self, cells: &[[Term; 2]], key: Key<'_>, site: Site<'a>) -> FileResult<String> {
        let (printer, mut members) = (site.printer, Vec::new());
        let context =
            if key.has("@list") { Rc::clone(key.context) } else { self.under(key.context.reverted(), key)? };
        let inner = if Rc::ptr_eq(&context, key.context) { key } else { Key::new(key.name, &context) };
        // Processors differ on whether the members follow the key's definition outside the object or inside.
        let is_clear =
            inner.definition.zip(key.definition).is_some_and(|(one, other)| one.agrees_with(other))
                || inner.definition.or(key.definition).is_none();
        cells.iter().for_each(|&[cell, _]| drop(self.queue.take((site.graph, cell))));
        for &[_, member] in cells {
            let key = Key { definition: key.definition, is_explicit: !is_clear || key.is_explicit, ..inner };
            members.push(self.value(member, key, site.deeper())?);
        }
        let array = printer.array(key.name, &members);
        Ok(match key.has("@list") {
            true => array,
            false => {
                printer.object(key.name, &[printer.member(&self.names.keyword("@list", &[&context]), &array)])
            }
        })
    }

    fn literal(
        &self,
        value: Term,
        definition: Option<&Definition>,
        key: Key<'_>,
        context: &Rc<Context>,
        site: Site<'_>,
    ) -> FileResult<String> {
        let (names, habits, printer) = (self.names, &self.names.habits, site.printer);
        let coercion =
            definition.and_then(|term| term.coercion.as_deref()).filter(|&coercion| coercion != "@none");
        let language = definition.and_then(|term| term.language.as_ref()).unwrap_or(&context.language);
        let member =
            |keyword, text: &str| printer.member(&names.keyword(keyword, &[context, key.context]), text);
        let is_wrapped = key.is_explicit
            || habits
                .of_key(Habit::Wrapped, key.name)
                .unwrap_or(coercion.is_none() && habits.always(Habit::Wrapped));
        let (text, is_bare, detail) = match names.terms.get(value) {
            TermRef::Tagged(text, tag) => {
                let is_implied = coercion.is_none() && language.as_deref() == Some(tag);
                (printer.quoted(text), is_implied, Some(member("@language", &printer.quoted(tag))))
            }
            TermRef::Typed(text, XSD_STRING) => {
                let is_implied =
                    coercion.map_or(language.is_none(), |iri| iri == names.terms.text(XSD_STRING));
                (printer.quoted(text), is_implied, None)
            }
            TermRef::Typed(text, datatype) => {
                let is_coerced = coercion == Some(names.terms.text(datatype)) && !is_wrapped;
                let is_quoted = habits
                    .of_key(Habit::Quoted, key.name)
                    .unwrap_or(!is_coerced && habits.always(Habit::Quoted));
                match native(text, datatype, is_coerced, names.terms).filter(|_| !is_quoted) {
                    Some(native) => (native, is_coerced || coercion.is_none(), None),
                    None if is_coerced => (printer.quoted(text), true, None),
                    None => match json_literal(value, names.terms) {
                        Some(json) => {
                            (printer.encodable(json.into()), false, Some(member("@type", "\"@json\"")))
                        }
                        None => {
                            let name = printer.quoted(&names.name(datatype, Place::Type, context)?);
                            (printer.quoted(text), false, Some(member("@type", &name)))
                        }
                    },
                }
            }
            _ => return Err(unwritable(key.name)),
        };
        if is_bare && !is_wrapped {
            return Ok(text);
        }
        Ok(printer.object(key.name, &Vec::from_iter([member("@value", &text)].into_iter().chain(detail))))
    }
}
