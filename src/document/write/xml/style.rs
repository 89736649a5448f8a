//! How an RDF/XML file is laid out, so that what is added looks like what is there.

use crate::document::read::rdf_xml::tree::{Content, Node};
use crate::document::relative::Shortening;
use crate::document::write::edit::indentation;

/// It is learnt from the nodes at the top level, one after the other.
#[derive(Default)]
pub(super) struct Style<'t> {
    pub indent: Option<&'t str>,
    /// What the properties of a node are indented by.
    pub step: Option<&'t str>,
    /// Whether a class is the name of an element.
    pub has_typed_nodes: bool,
    /// Whether nodes are named by `rdf:ID`, as in the profile of a CIM model that defines them.
    pub has_ids: bool,
    pub has_blank_lines: bool,
    pub shortening: Shortening,
    end: Option<usize>,
}

impl<'t> Style<'t> {
    pub fn learn(&mut self, text: &'t str, node: &Node<'_>) {
        let tag = &node.element.start_tag;
        self.indent = indentation(text, tag.start).or(self.indent);
        let inner =
            node.properties.first().and_then(|first| indentation(text, first.element.start_tag.start));
        self.step = inner.zip(self.indent).and_then(|(inner, outer)| inner.strip_prefix(outer)).or(self.step);
        self.has_typed_nodes |= node.class.is_some();
        self.has_ids |= text[tag.clone()].contains(":ID=");
        if let Some(gap) = self.end.replace(node.element.end_tag.end).map(|end| &text[end..tag.start]) {
            self.has_blank_lines = gap.split('\n').skip(1).filter(|line| line.trim().is_empty()).count() > 1;
        }
        let links =
            node.properties.iter().filter(|property| matches!(property.content, Content::Empty { .. }));
        for tag in links.map(|link| &link.element.start_tag).chain([tag]).map(|span| &text[span.clone()]) {
            let value = [":about=", ":resource="]
                .iter()
                .find_map(|name| tag.split_once(name)?.1.split(['"', '\'']).nth(1));
            value
                .into_iter()
                .filter(|value| !value.starts_with('&'))
                .for_each(|value| self.shortening.learn(value));
        }
        if self.has_ids {
            self.shortening.learn("#");
        }
    }
}
