//! Added triples within the elements that describe their subjects.

use std::ops::Range;

use super::scope::Scope;
use super::{Editor, in_force};
use crate::document::fault::FileResult;
use crate::document::read::rdf_xml::tree::{Element, Node, Property, Stating};
use crate::document::table::Triple;
use crate::document::write::descriptions::XmlWriter;
use crate::document::write::edit::{Splices, indentation};
use crate::model::TermRef;
use crate::model::vocab::{RDF_TYPE, XSD_STRING};

impl<'a> Editor<'a, '_> {
    /// Runs a writer for the inside of the open elements, and of one more.
    fn writing<T: Default>(
        &mut self,
        inner: Option<&Element<'_>>,
        write: impl FnOnce(&XmlWriter<'_>) -> FileResult<T>,
    ) -> T {
        let scope = Scope::of(&in_force(self.root.into_iter().chain(self.open.iter().copied()).chain(inner)));
        write(&scope.writer(self.writer)).unwrap_or_else(|fault| {
            self.fault = Some(fault);
            T::default()
        })
    }

    /// Property elements for a place with this indentation, or for the middle of a line. The first is not indented.
    pub(super) fn elements(&mut self, triples: &[Triple], indent: Option<&str>) -> String {
        let gap = indent.map(|indent| [self.writer.newline, indent].concat()).unwrap_or_default();
        let all =
            |writer: &XmlWriter<'_>| triples.iter().map(|&triple| writer.property(triple, indent)).collect();
        self.writing::<Vec<String>>(None, all).join(&gap)
    }

    /// Puts elements after one that stays, and after the comment that ends its line.
    pub(super) fn insert_after(&mut self, span: Range<usize>, triples: &[Triple], splices: &mut Splices<'_>) {
        if triples.is_empty() {
            return;
        }
        let (indent, rest) = (indentation(self.text, span.start), &self.text[span.end..]);
        let comment =
            rest.trim_start_matches([' ', '\t']).strip_prefix("<!--").and_then(|rest| rest.split_once("-->"));
        let at = comment.map_or(span.end, |(_, after)| self.text.len() - after.len());
        splices.replace(at..at, self.gap_before(span.start) + &self.elements(triples, indent));
    }

    /// Puts elements last into the innermost open one, whose tag will have this name.
    pub(super) fn append(
        &mut self,
        name: &str,
        properties: &[Property<'_>],
        triples: &[Triple],
        splices: &mut Splices<'_>,
    ) {
        let Some(&parent) = self.open.last().filter(|_| !triples.is_empty()) else { return };
        let (text, newline, at) = (self.text, self.writer.newline, parent.end_tag.start);
        let outer = indentation(text, if parent.end_tag.is_empty() { parent.start_tag.start } else { at });
        let sibling = properties.last().and_then(|last| indentation(text, last.element.start_tag.start));
        let inner =
            outer.map(|outer| sibling.map_or_else(|| [outer, self.writer.step].concat(), String::from));
        let elements = self.elements(triples, inner.as_deref());
        let lines = inner.map_or(elements.clone(), |inner| [&inner, &elements, newline].concat());
        match outer {
            _ if parent.end_tag.is_empty() => {
                let (start, outer) = (outer.map_or("", |_| newline), outer.unwrap_or_default());
                splices.replace(at - 2..at, format!(">{start}{lines}{outer}</{name}>"));
            }
            outer => {
                let at = at - outer.map_or(0, str::len);
                splices.replace(at..at, lines);
            }
        }
    }

    /// The tag for a node whose class goes: that of a class which takes its place, if one can be a tag here.
    /// The other successors are added to `rest`.
    pub(super) fn retype(&mut self, node: &Node<'_>, old: Triple, rest: &mut Vec<Triple>) -> Option<String> {
        let mut new = self.draft.take_successors(old);
        let tag = self.writing(Some(&node.element), |writer| {
            let tag = |(at, &[_, predicate, class]): (usize, &Triple)| {
                Some((at, writer.class_tag(class).filter(|_| predicate == RDF_TYPE)?))
            };
            Ok(new.iter().enumerate().find_map(tag))
        });
        let tag = tag.map(|(at, tag)| (new.remove(at), tag).1);
        rest.extend(new);
        tag
    }

    /// Gives an attribute that goes the text that takes its place, and says whether there is one.
    /// The other successors are added to `rest`.
    pub(super) fn revalue(
        &mut self,
        element: &Element<'_>,
        (span, old): &Stating,
        rest: &mut Vec<Triple>,
        splices: &mut Splices<'_>,
    ) -> bool {
        let (mut new, terms) = (self.draft.take_successors(*old), self.writer.terms);
        let text_of = |&[_, predicate, value]: &Triple| match (terms.get(old[2]), terms.get(value)) {
            (TermRef::Typed(..), TermRef::Typed(text, XSD_STRING)) if predicate == old[1] => Some(text),
            (TermRef::Tagged(_, had), TermRef::Tagged(text, tag)) if predicate == old[1] && had == tag => {
                Some(text)
            }
            _ => None,
        };
        let value = new.iter().enumerate().find_map(|(at, triple)| Some((at, text_of(triple)?)));
        // An attribute's line breaks and tabs are read as spaces.
        let value = value.filter(|(_, text)| !text.contains(['\n', '\t']));
        if let Some((at, text)) = value {
            let (name, escaped) = (
                self.text[span.clone()].split('=').next(),
                self.writing(Some(element), |writer| writer.escaped(text)),
            );
            splices.replace(span.clone(), format!("{}=\"{escaped}\"", name.unwrap_or_default()));
            new.remove(at);
        }
        rest.extend(new);
        value.is_some()
    }
}
