//! Editing RDF/XML, keeping every byte that a change does not touch.

mod additions;
mod scope;
mod style;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::scope::{Scope, in_force, rdf_prefix};
use self::style::Style;
use super::descriptions::XmlWriter;
use super::edit::{Splices, indentation};
use super::pending::{Draft, Pending, Slot};
use crate::control::Control;
use crate::document::RDF;
use crate::document::fault::{Fault, FileResult};
use crate::document::read::irregular::Irregularities;
use crate::document::read::rdf_xml::tree::{Content, Element, Node, Property, Stating};
use crate::document::read::rdf_xml::{Parser, with_elements_expanded};
use crate::document::relative::{Place, Shortening};
use crate::document::table::{Quad, Triple};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE};
use crate::model::{Term, Terms};

/// The text is parsed again, which gives its terms the ids that they have in the change.
pub(super) fn edit(
    text: &str,
    place: Place<'_>,
    pending: Pending<'_>,
    control: &Control,
    write: impl FnMut(&str) -> FileResult<()>,
) -> FileResult<()> {
    let text = &*with_elements_expanded(text)?;
    let (mut own_terms, mut irregular) = (Terms::default(), Irregularities::default());
    let mut splices = std::thread::scope(|threads| {
        splices(
            text,
            Parser::new(text, place.base, &mut own_terms, &mut irregular, threads)?,
            place,
            pending,
            control,
        )
    })?;
    splices.pieces(0..text.len()).try_for_each(write)
}

fn splices<'t>(
    text: &'t str,
    mut parser: Parser<'_>,
    place: Place<'_>,
    mut pending: Pending<'_>,
    control: &Control,
) -> FileResult<Splices<'t>> {
    let mut splices = Splices::new(text);
    let Pending { terms, newline, unicode, .. } = pending;
    let base = parser.base().to_owned();
    let place = place.with_base(&base);
    let (nests, mut style) = (Arc::clone(&pending.nests), Style::default());
    let manner = |style: &Style<'t>| XmlWriter {
        indent: style.indent.unwrap_or("    "),
        step: style.step.unwrap_or("    "),
        has_typed_nodes: style.has_typed_nodes,
        has_blank_lines: style.has_blank_lines,
        newline,
        unicode,
        ..XmlWriter::plain(terms, Place { shortening: style.shortening, ..place }, &nests)
    };
    // An `rdf:ID` may stand only once.
    let mut named = FxHashSet::default();
    // The first node's span, and the nodes that take its place if it is the root.
    let (mut first, mut instead_of_root) = (None, Vec::new());
    while let Some(node) = parser.next()? {
        control.check()?;
        let (span, mut is_touched) = (node.element.span(), false);
        first.get_or_insert(span.clone());
        if pending.adds_anything() {
            style.learn(text, &node);
            named.insert(node.subject);
        }
        node.triples(&mut |triple| is_touched |= pending.touches(Quad { triple, graph: None }));
        if !is_touched && parser.root.is_some() {
            continue;
        }
        let quads =
            |found: &mut dyn FnMut(Quad)| node.triples(&mut |triple| found(Quad { triple, graph: None }));
        if let Some(heading) =
            pending.stale_heading(text, span.start, node.subject, quads).filter(|_| is_touched)
        {
            splices.remove(heading);
        }
        let (writer, root) =
            (&XmlWriter { labels: Some(parser.terms()), ..manner(&style) }, parser.root.as_ref());
        let nodes = pending.rewrite(None, |draft| {
            let (open, hoisted) = Default::default();
            let mut editor = Editor { text, writer, draft, root, open, hoisted, fault: None };
            editor.hoist(&node);
            editor.fault.map_or(Ok(editor.hoisted), Err)
        })?;
        match indentation(text, span.start).unwrap_or_default() {
            _ if parser.root.is_none() => instead_of_root = nodes,
            _ if nodes.is_empty() => splices.remove(span),
            indent => splices.replace(span, nodes.join(&[newline, indent].concat())),
        }
    }
    let root = parser.root.take();
    let mut scope = Scope::of(&in_force(root.iter()));
    let rdf = scope.rdf.clone();
    let wrapper =
        root.is_none().then(|| format!("<{rdf}:RDF{}>{newline}", std::mem::take(&mut scope.declaration)));
    let takes_id = &|node| style.has_ids && !named.contains(&node) && pending.is_undescribed(node);
    let writer = XmlWriter { labels: Some(parser.terms()), takes_id, ..manner(&style) };
    let added = scope.writer(&writer).descriptions(&pending.remaining())?;
    match (root, wrapper.zip(first)) {
        (Some(root), _) if !added.is_empty() => append(&root, added, newline, &mut splices),
        // A root that never mentions RDF's namespace would not be known for RDF/XML.
        (_, Some((_, span)))
            if added.is_empty() && instead_of_root.len() == 1 && instead_of_root[0].contains(RDF) =>
        {
            splices.replace(span, instead_of_root.concat())
        }
        (_, Some((open, span))) => {
            let nodes: String = instead_of_root.iter().flat_map(|node| [node, newline]).collect();
            splices.replace(span, format!("{open}{nodes}{added}</{rdf}:RDF>"));
        }
        _ => {}
    }
    Ok(splices)
}

fn append(root: &Element<'_>, lines: String, newline: &str, splices: &mut Splices<'_>) {
    let at = root.end_tag.start;
    match root.end_tag.is_empty() {
        true => splices.replace(at - 2..at, format!(">{newline}{lines}</{}>", root.name)),
        false => splices.insert_lines(at, lines),
    }
}

/// What becomes of a property element.
struct Placement<'a> {
    stays: bool,
    /// Its new name in RDF's namespace.
    name: Option<&'a str>,
    /// For a collection that stays, what becomes of each cell.
    members: Vec<Slot>,
}

/// Rewrites one top-level node.
struct Editor<'a, 'd> {
    text: &'a str,
    /// For the top level.
    writer: &'a XmlWriter<'a>,
    draft: &'a mut Draft<'d>,
    root: Option<&'a Element<'a>>,
    /// The elements between the root and the one at hand.
    open: Vec<&'a Element<'a>>,
    /// What stands at the top level afterwards: the node, and nested ones that lose their place.
    hoisted: Vec<String>,
    /// Why an added triple cannot be written.
    fault: Option<Fault>,
}

impl<'a> Editor<'a, '_> {
    /// Moves what is left of a node to the top level.
    fn hoist(&mut self, node: &'a Node<'a>) {
        let (position, mut splices) = (self.hoisted.len(), Splices::new(self.text));
        if self.node(node, &mut splices) {
            let text = self.at_top_level(&node.element, splices);
            self.hoisted.insert(position, text);
        }
    }

    /// An element with the attributes that it inherited from below the root.
    fn at_top_level(&self, element: &Element<'_>, mut splices: Splices<'_>) -> String {
        let mut inherited = in_force(self.open.iter().copied());
        for own in &element.inherited {
            if inherited.shift_remove(own.name).is_some() && own.name == "xml:base" {
                splices.replace(own.span.clone(), self.attribute(own.name, &own.value));
            }
        }
        let at = element.name_span().end;
        splices.replace(
            at..at,
            inherited.iter().map(|(name, value)| self.attribute(name, value)).collect::<String>(),
        );
        splices.apply(element.span())
    }

    fn attribute(&self, name: &str, value: &str) -> String {
        let escape = |c: char| match c {
            '&' | '<' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
            _ => c.into(),
        };
        // Not every parser resolves a relative base, so style alone makes none.
        let place = Place { shortening: Shortening::None, ..self.writer.place };
        let value = if name == "xml:base" { place.spell(value) } else { value.into() };
        format!(" {name}=\"{}\"", value.chars().map(escape).collect::<String>())
    }

    fn rdf_prefix(&self, element: &Element<'_>) -> (String, String) {
        rdf_prefix(&in_force(self.root.into_iter().chain(self.open.iter().copied()).chain([element])))
    }

    /// Gives an element a name in RDF's namespace, an `rdf:nodeID`, or both.
    fn retag(
        &self,
        element: &Element<'_>,
        name: Option<&str>,
        label: Option<Term>,
        splices: &mut Splices<'_>,
    ) {
        if name.is_none() && label.is_none() {
            return;
        }
        let ((rdf, mut added), at) = (self.rdf_prefix(element), element.name_span().end);
        if let Some(name) = name {
            rename(element, &format!("{rdf}:{name}"), splices);
        }
        added.extend(label.map(|node| format!(" {rdf}:nodeID=\"{}\"", self.draft.pending.terms.text(node))));
        splices.replace(at..at, added);
    }

    /// Says whether the node still states a triple about its subject.
    fn node(&mut self, node: &'a Node<'a>, splices: &mut Splices<'_>) -> bool {
        let (element, typing) = (&node.element, node.class.map(|class| [node.subject, RDF_TYPE, class]));
        let (mut has_attributes, mut new) = (false, Vec::new());
        for stating @ (span, triple) in &node.attributes {
            match !self.draft.removes(*triple) || self.revalue(element, stating, &mut new, splices) {
                true => has_attributes = true,
                false => self.remove_attribute(span, splices),
            }
        }
        let lost = typing.filter(|&triple| self.draft.removes(triple));
        let tag = lost.and_then(|old| self.retype(node, old, &mut new));
        let is_untyped = lost.is_some() && tag.is_none();
        let name = match &tag {
            _ if is_untyped => format!("{}:Description", self.rdf_prefix(element).0),
            tag => tag.as_deref().unwrap_or(element.name).into(),
        };
        // What the tag states has its further values in elements, beside any others of their kind.
        let in_tag =
            Vec::from_iter(typing.into_iter().chain(node.attributes.iter().map(|&(_, triple)| triple)));
        for &triple in
            in_tag.iter().filter(|triple| node.properties.iter().all(|other| other.triple[1] != triple[1]))
        {
            new.extend(self.draft.take_values(triple));
        }
        if !in_tag.is_empty() || !node.properties.is_empty() || node.is_anonymous {
            new.extend(self.draft.take_others(node.subject));
        }
        let has_properties = self.properties(element, &name, &node.properties, &new, splices);
        let label = (node.is_anonymous && self.draft.needs_label(node.subject)).then_some(node.subject);
        self.retag(element, is_untyped.then_some("Description"), label, splices);
        tag.iter().for_each(|tag| rename(element, tag, splices));
        has_properties || has_attributes || typing.is_some() && !is_untyped
    }

    /// Says whether any of them stays.
    fn attributes(&self, attributes: &[Stating], splices: &mut Splices<'_>) -> bool {
        let removed = attributes.iter().filter(|&&(_, triple)| self.draft.removes(triple));
        removed.map(|(span, _)| self.remove_attribute(span, splices)).count() < attributes.len()
    }

    /// Its span has the space before it, which the next attribute needs if it has none of its own.
    fn remove_attribute(&self, span: &Range<usize>, splices: &mut Splices<'_>) {
        let is_joined = self.text[span.end..].starts_with(|c: char| !c.is_whitespace() && !"/>".contains(c));
        splices.replace(span.clone(), if is_joined { " " } else { "" })
    }

    /// Says whether any of them stays, or comes. `last` are added to the parent, which will have this name.
    fn properties(
        &mut self,
        parent: &'a Element<'a>,
        name: &str,
        properties: &'a [Property<'a>],
        last: &[Triple],
        splices: &mut Splices<'_>,
    ) -> bool {
        self.open.push(parent);
        let (mut container, mut any_stays) = (Container::of(properties), !last.is_empty());
        for (position, property) in properties.iter().enumerate() {
            let (placement, span) = (self.place(property, &mut container), property.element.span());
            let (stays, mut new) = (placement.stays, self.draft.take_successors(property.triple));
            if properties.get(position + 1).is_none_or(|next| next.triple[1] != property.triple[1]) {
                new.extend(self.draft.take_values(property.triple));
            }
            any_stays |= stays || !new.is_empty();
            self.property(property, placement, splices);
            match stays {
                true => self.insert_after(span, &new, splices),
                false if new.is_empty() => splices.remove(span),
                false => {
                    splices.replace(span.clone(), self.elements(&new, indentation(self.text, span.start)))
                }
            }
        }
        self.append(name, properties, last, splices);
        for &triple in container.members.iter().filter(|triple| !container.stated.contains(*triple)) {
            self.draft.displace(triple);
        }
        self.open.pop();
        any_stays
    }

    fn place(&mut self, property: &Property<'_>, container: &mut Container) -> Placement<'a> {
        let link @ [subject, predicate, object] = property.triple;
        let (is_kept, is_bare) = (!self.draft.removes(link), property.reifying.is_empty());
        let (mut members, mut may_move) = (None, is_bare);
        let stays = match &property.content {
            Content::Collection(cells) => {
                let cells: Vec<_> = cells.iter().map(|(cell, member)| (*cell, member.subject)).collect();
                // The link to a list that has lost its head is another triple than the reified one.
                members =
                    (is_kept || is_bare).then(|| self.draft.shorthand(Some(link), &cells, false)).flatten();
                may_move = false;
                members.is_some()
            }
            Content::Triple(nodes) if nodes.iter().any(|&node| self.draft.needs_label(node)) => {
                may_move = false;
                false
            }
            _ => is_kept,
        };
        let mut placement = Placement { stays, name: None, members: members.unwrap_or_default() };
        if !property.is_member {
            if !stays {
                self.draft.displace(link);
            }
            return placement;
        }
        // An `rdf:li` stays one if its position among those that stay gives a triple that is to hold.
        let moved = [subject, container.members[container.count][1], object];
        let holds = self.draft.adds(moved) || container.had.contains(&moved) && !self.draft.removes(moved);
        if stays && moved == link || may_move && holds {
            container.count += 1;
            container.stated.insert(moved);
            self.draft.state(moved, &[subject, object]);
            placement.stays = true;
        } else if stays && (!may_move || !container.stated.contains(&link)) {
            container.stated.insert(link);
            placement.name = self.draft.pending.terms.text(predicate).strip_prefix(RDF);
        } else {
            placement.stays = false;
        }
        placement
    }

    /// The caller removes an element that does not stay.
    fn property(&mut self, property: &'a Property<'a>, placement: Placement<'_>, outer: &mut Splices<'_>) {
        let (element, object, stays) = (&property.element, property.triple[2], placement.stays);
        let (position, mut own) = (self.hoisted.len(), Splices::new(self.text));
        for triples in property.reifying.chunk_by(|a, b| a.0 == b.0) {
            if !stays || triples.iter().any(|&(_, triple)| self.draft.removes(triple)) {
                self.remove_attribute(&triples[0].0, &mut own);
                triples.iter().for_each(|&(_, triple)| self.draft.displace(triple));
            }
        }
        // Whether the element itself still describes its object, and whether its tag must label that.
        let (describes, labels) = match &property.content {
            Content::Literal | Content::Triple(_) => (false, false),
            Content::Empty { naming, attributes } => {
                let describes = self.attributes(attributes, &mut own);
                if let Some(span) = naming.as_ref().filter(|_| !stays) {
                    own.replace(span.clone(), as_subject(&self.text[span.clone()]));
                }
                (describes, naming.is_none() && (!describes || self.draft.needs_label(object)))
            }
            Content::Resource { parse_type, properties } => {
                let new = if properties.is_empty() { Vec::new() } else { self.draft.take_others(object) };
                let describes = self.properties(element, element.name, properties, &new, &mut own);
                (describes, self.resource(property, parse_type, stays, &mut own))
            }
            Content::Node(node) => {
                self.open.push(element);
                if stays {
                    _ = self.node(node, &mut own)
                } else {
                    self.hoist(node)
                }
                self.open.pop();
                (false, false)
            }
            Content::Collection(cells) => {
                self.open.push(element);
                self.collection(cells, &placement.members, &mut own);
                self.open.pop();
                (false, false)
            }
        };
        self.retag(
            element,
            if stays { placement.name } else { Some("Description") },
            labels.then_some(object),
            &mut own,
        );
        if stays {
            return outer.absorb(own);
        }
        if describes {
            let text = self.at_top_level(element, own);
            self.hoisted.insert(position, text);
        }
    }

    /// `rdf:parseType="Resource"` allows no label, so a node element takes its place where one is needed.
    /// Says whether the tag itself must get the label.
    fn resource(
        &self,
        property: &Property<'_>,
        parse_type: &Range<usize>,
        stays: bool,
        splices: &mut Splices<'_>,
    ) -> bool {
        let (element, object) = (&property.element, property.triple[2]);
        let needs_label = self.draft.needs_label(object);
        if needs_label || !stays {
            splices.replace(parse_type.clone(), "");
        }
        if !needs_label || !stays || element.end_tag.is_empty() {
            return needs_label;
        }
        let ((rdf, declaration), label) = (self.rdf_prefix(element), self.draft.pending.terms.text(object));
        let (start, end) = (element.start_tag.end, element.end_tag.start);
        splices.replace(start..start, format!("<{rdf}:Description{declaration} {rdf}:nodeID=\"{label}\">"));
        splices.replace(end..end, format!("</{rdf}:Description>"));
        false
    }

    /// Without `members` the element goes, and what is left of its cells is written elsewhere.
    fn collection(&mut self, cells: &'a [(Term, Node<'a>)], members: &[Slot], splices: &mut Splices<'_>) {
        for (position, (cell, node)) in cells.iter().enumerate() {
            let (slot, Range { start, end }) = (members.get(position), node.element.span());
            for &new in slot.iter().flat_map(|slot| &slot.before) {
                splices.replace(start..start, self.reference(new) + &self.gap_before(start));
            }
            for &new in slot.iter().flat_map(|slot| &slot.after) {
                splices.replace(end..end, self.gap_before(start) + &self.reference(new));
            }
            match slot.map(|slot| slot.member) {
                Some(Some(member)) if member == node.subject => {
                    self.node(node, splices);
                    continue;
                }
                Some(Some(member)) => splices.replace(node.element.span(), self.reference(member)),
                Some(None) => splices.remove(node.element.span()),
                None => {
                    self.draft.displace([*cell, RDF_FIRST, node.subject]);
                    self.draft.displace([
                        *cell,
                        RDF_REST,
                        cells.get(position + 1).map_or(RDF_NIL, |next| next.0),
                    ]);
                }
            }
            self.hoist(node);
        }
    }

    /// The line break and the indentation of an element that starts its line.
    fn gap_before(&self, at: usize) -> String {
        indentation(self.text, at).map(|indent| [self.writer.newline, indent].concat()).unwrap_or_default()
    }

    /// An empty node element, for a place in the open element.
    fn reference(&self, node: Term) -> String {
        let (terms, (rdf, declaration)) = (
            self.draft.pending.terms,
            rdf_prefix(&in_force(self.root.into_iter().chain(self.open.iter().copied()))),
        );
        let name = format!("{rdf}:{}", if terms.is_blank(node) { "nodeID" } else { "about" });
        let base =
            in_force(self.open.iter().copied()).get("xml:base").copied().unwrap_or(self.writer.place.base);
        let value = self.writer.place.with_base(base).spell(terms.text(node));
        format!("<{rdf}:Description{declaration}{}/>", self.attribute(&name, &value))
    }
}

fn rename(element: &Element<'_>, name: &str, splices: &mut Splices<'_>) {
    splices.replace(element.name_span(), name);
    if !element.end_tag.is_empty() {
        splices.replace(element.end_tag.clone(), format!("</{name}>"));
    }
}

/// An `rdf:resource` or `rdf:nodeID` as a node element has it.
fn as_subject(attribute: &str) -> String {
    match attribute
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim_end().strip_suffix("resource")?, value)))
    {
        Some((prefix, value)) => format!("{prefix}about={value}"),
        None => attribute.into(),
    }
}

/// The `rdf:li` elements of one node, while they are placed.
struct Container {
    /// Their triples, in order.
    members: Vec<Triple>,
    had: FxHashSet<Triple>,
    /// The triples of those that stay.
    stated: FxHashSet<Triple>,
    /// How many have stayed `rdf:li`.
    count: usize,
}

impl Container {
    fn of(properties: &[Property<'_>]) -> Self {
        let members: Vec<_> = properties.iter().filter(|one| one.is_member).map(|one| one.triple).collect();
        Self { had: members.iter().copied().collect(), members, stated: FxHashSet::default(), count: 0 }
    }
}
