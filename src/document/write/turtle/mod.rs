//! Editing Turtle and TriG, keeping every byte that a change does not touch.

mod style;

use std::ops::Range;
use std::sync::Arc;

use self::style::Gap;
pub(super) use self::style::Style;
use super::edit::{Splices, column, indentation};
use super::pending::{Draft, Pending, Slot};
use super::statements::TurtleWriter;
use crate::control::Control;
use crate::document::fault::FileResult;
use crate::document::read::irregular::Irregularities;
use crate::document::read::turtle::Parser;
use crate::document::read::turtle::tree::{
    Annotation, Group, Item, Object, Part, Reified, Reifier, Shape, Statement,
};
use crate::document::relative::Place;
use crate::document::table::{Quad, Triple};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST};
use crate::model::{Term, Terms};

/// The text is parsed again, which gives its terms the ids that they have in the change.
pub(super) fn edit(
    text: &str,
    place: Place<'_>,
    mut pending: Pending<'_>,
    control: &Control,
    write: impl FnMut(&str) -> FileResult<()>,
) -> FileResult<()> {
    let (mut own_terms, mut irregular) = (Terms::default(), Irregularities::default());
    let (mut parser, mut splices) =
        (Parser::new(text, place.base, &mut own_terms, &mut irregular), Splices::new(text));
    let Pending { terms, newline, unicode, .. } = pending;
    let nests = &*Arc::clone(&pending.nests);
    let style =
        &if pending.adds_anything() { Style::of(text, place.base, newline) } else { Style::plain(newline) };
    let place = Place { shortening: style.shortening, ..place };
    let manner = TurtleWriter { terms, prefixes: &[], place, style, nests, newline, unicode };
    // The indentation of the latest statement.
    let mut indent = "    ";
    // The prefixes are gathered anew only after a directive.
    let (mut prefixes, mut lacks_dot) = (None, None);
    // The start of the open graph, and the statements removed from it as long as none has stayed.
    let mut emptied: Option<(usize, Vec<Range<usize>>)> = None;
    loop {
        control.check()?;
        let (start, open_graph) = (parser.lexer.at, parser.graph);
        let Some(part) = parser.part()? else { break };
        let (span, graph) = (start..parser.lexer.end, parser.graph);
        let undotted = lacks_dot.take();
        let statement = match part {
            Part::Statement(statement) => statement,
            Part::Directive => {
                prefixes = None;
                continue;
            }
            Part::Open(Some(Item { span, term, shape: Shape::Brackets(_) })) if pending.mentions(term) => {
                splices.replace(span, format!(" _:{}", terms.text(term)));
                continue;
            }
            Part::Open(_) => {
                emptied = Some((start, Vec::new()));
                continue;
            }
            Part::Close => {
                let new = pending.take_undescribed(open_graph);
                if !new.is_empty() {
                    let removed = emptied.take().into_iter().flat_map(|(_, removed)| removed);
                    removed.for_each(|span| remove(text, span, &mut splices));
                    undotted.into_iter().for_each(|end| splices.replace(end..end, " ."));
                    let prefixes = prefixes.get_or_insert_with(|| parser.prefixes());
                    let writer = TurtleWriter { prefixes, place: place.with_base(parser.base()), ..manner };
                    splices
                        .insert_lines(start, [writer.paragraph(), &writer.in_graph(&new, indent)].concat());
                }
                let Some((open, removed)) = emptied.take().filter(|(_, removed)| !removed.is_empty()) else {
                    continue;
                };
                match is_only_frame(text, open..span.end, &removed) {
                    true => remove(text, open..span.end, &mut splices),
                    false => removed.into_iter().for_each(|span| remove(text, span, &mut splices)),
                }
                continue;
            }
        };
        indent = indentation(text, start).unwrap_or(indent);
        let mut is_touched = false;
        statement.triples(&mut |triple| is_touched |= pending.touches(Quad { triple, graph }));
        let edited = is_touched.then(|| {
            let quads =
                |found: &mut dyn FnMut(Quad)| statement.triples(&mut |triple| found(Quad { triple, graph }));
            if let Some(heading) = pending.stale_heading(text, start, statement.subject.term, quads) {
                splices.remove(heading);
            }
            let prefixes = prefixes.get_or_insert_with(|| parser.prefixes());
            let writer = TurtleWriter { prefixes, place: place.with_base(parser.base()), ..manner };
            pending.rewrite(graph, |draft| {
                Editor { text, writer: &writer, draft, hoisted: Vec::new() }
                    .statement(&statement, span.clone())
            })
        });
        match (edited, &mut emptied) {
            (Some(edited), Some((_, removed))) if edited.is_empty() => removed.push(span),
            (Some(edited), None) if edited.is_empty() => remove(text, span, &mut splices),
            (edited, _) => {
                emptied
                    .take()
                    .into_iter()
                    .flat_map(|(_, removed)| removed)
                    .for_each(|span| remove(text, span, &mut splices));
                let has_dot = edited.as_ref().map_or(statement.dotted, |edited| edited.ends_with('.'));
                lacks_dot = (!has_dot).then_some(span.end);
                edited.into_iter().for_each(|edited| splices.replace(span.clone(), edited));
            }
        }
    }
    let writer =
        TurtleWriter { prefixes: &parser.prefixes(), place: place.with_base(parser.base()), ..manner };
    let appended = writer.statements(&pending.remaining());
    if !appended.is_empty() {
        lacks_dot.into_iter().for_each(|end| splices.replace(end..end, " ."));
        let line_end = if text.is_empty() || text.ends_with(['\n', '\r']) { "" } else { newline };
        let paragraph = if text.ends_with(&newline.repeat(2)) { "" } else { writer.paragraph() };
        splices.replace(text.len()..text.len(), [line_end, paragraph, &appended].concat());
    }
    splices.pieces(0..text.len()).try_for_each(write)
}

/// Whether a graph has no comment besides these statements. The last `#` may belong to its name.
fn is_only_frame(text: &str, graph: Range<usize>, statements: &[Range<usize>]) -> bool {
    let starts = statements.iter().map(|span| span.end);
    let ends = statements.iter().skip(1).map(|span| span.start).chain([graph.end]);
    let opening = text[graph.start..statements[0].start].trim_end();
    let name_end = opening
        .find('>')
        .filter(|&end| opening[..end].split('<').next().is_some_and(|before| !before.contains('#')));
    !opening[name_end.unwrap_or(0)..].contains('#')
        && starts.zip(ends).all(|(start, end)| !text[start..end].contains('#'))
}

/// What stood on both sides must not grow together.
fn remove(text: &str, span: Range<usize>, splices: &mut Splices<'_>) {
    match text[..span.start].ends_with(|c: char| !c.is_whitespace())
        && !text[span.end..].trim_start().is_empty()
    {
        true => splices.replace(span, " "),
        false => splices.remove(span),
    }
}

/// Rewrites one statement. Its methods give an empty text for a part that goes.
struct Editor<'a, 'd> {
    text: &'a str,
    writer: &'a TurtleWriter<'a>,
    draft: &'a mut Draft<'d>,
    /// Statements, without their dots, for nested parts that can no longer stand where they stood.
    hoisted: Vec<String>,
}

impl Editor<'_, '_> {
    fn statement(mut self, statement: &Statement, span: Range<usize>) -> String {
        let Statement { subject, groups, dotted } = statement;
        // A file with one predicate a statement gets more statements.
        let is_flat = self.writer.style.predicates.is_none()
            && groups.len() == 1
            && matches!(subject.shape, Shape::Simple);
        let (rest, further) = self.groups_and_further(subject.term, groups, is_flat);
        let name = &self.text[subject.span.clone()];
        let flat = further
            .iter()
            .map(|&[_, predicate, object]| format!("{name} {}", self.writer.pair(predicate, object)));
        let further = Vec::from_iter(flat);
        let is_commented = !further.is_empty() && self.has_comment_after(span.end);
        self.hoisted.splice(0..0, further);
        let own = match (groups.first(), groups.last()) {
            (Some(first), Some(last)) if !rest.is_empty() => {
                let head = self.item(subject, true) + &self.text[subject.span.end..first.start];
                Some(self.apart(head, &rest, first.start) + &self.text[last.span().end..span.end])
            }
            (None, _) => self.alone(subject).map(|own| own + &self.text[subject.span.end..span.end]),
            _ => {
                self.item(subject, false);
                None
            }
        };
        let own = own.map(|own| if *dotted || self.hoisted.is_empty() { own } else { own + " ." });
        let mut statements = Vec::from_iter(self.hoisted.into_iter().map(|text| text + " ."));
        own.into_iter()
            .for_each(|text| statements.insert(if is_commented { statements.len() } else { 0 }, text));
        let gap = [self.writer.newline, indentation(self.text, span.start).unwrap_or_default()].concat();
        let is_crowded = self.text[..span.start].ends_with('.') && !statements.is_empty();
        let edited = [if is_crowded { " " } else { "" }, &statements.join(&gap)].concat();
        match self.text[span.end..].starts_with(|c: char| !c.is_whitespace() && !"#}".contains(c)) {
            true if !edited.is_empty() && *dotted => edited + " ",
            _ => edited,
        }
    }

    /// Joins two texts that stood side by side at an offset. If the second is new there, a space parts them.
    fn apart(&self, first: String, second: &str, at: usize) -> String {
        let is_safe =
            first.ends_with(char::is_whitespace) || self.text[at..].chars().next() == second.chars().next();
        first + if is_safe { "" } else { " " } + second
    }

    /// Whether a comment ends the line here. What is added then goes before the part that it is about.
    fn has_comment_after(&self, at: usize) -> bool {
        self.text[at..].trim_start_matches([' ', '\t', ';', ',', '.']).starts_with('#')
    }

    fn beside(&self, old: String, new: String, gap: &str, end: usize) -> String {
        match () {
            _ if old.is_empty() || new.is_empty() => old + &new,
            _ if self.has_comment_after(end) => new + gap + &old,
            _ => old + gap + &new,
        }
    }

    /// What is to stand between parts like these, which are never none. `usual` is what the file has elsewhere.
    fn gap(&self, spans: &[Range<usize>], usual: Option<&Gap>) -> Option<String> {
        let (text, first, newline) = (self.text, spans[0].start, self.writer.newline);
        match (spans.last_chunk(), indentation(text, first)) {
            (Some([one, other]), _) => {
                Some(Gap::between(text, first, one.end..other.start, newline).at(None))
            }
            (None, Some(indent)) => usual.map(|gap| gap.under(indent, newline)),
            (None, None) => usual.map(|gap| gap.at(column(text, first))),
        }
    }

    /// The added triples about the subject join them.
    fn groups(&mut self, subject: Term, groups: &[Group]) -> String {
        match groups {
            [] if self.writer.terms.is_blank(subject) => {
                self.writer.pairs(&self.draft.take_others(subject), " ; ")
            }
            _ => self.groups_and_further(subject, groups, false).0,
        }
    }

    /// With `is_flat`, the added triples that would need a predicate of their own are given back instead.
    fn groups_and_further(
        &mut self,
        subject: Term,
        groups: &[Group],
        is_flat: bool,
    ) -> (String, Vec<Triple>) {
        let (mut edited, mut further) = (Vec::new(), Vec::new());
        let spans = Vec::from_iter(groups.iter().map(Group::span));
        for (position, group) in groups.iter().enumerate() {
            let is_last_of_kind =
                groups.get(position + 1).is_none_or(|next| next.predicate != group.predicate);
            let (text, mut new) = self.group(subject, group, is_last_of_kind);
            if position + 1 == groups.len() {
                new.extend(self.draft.take_others(subject));
            }
            if is_flat {
                further = new.split_off(usize::from(text.is_empty()).min(new.len()));
            }
            let gap =
                (!new.is_empty()).then(|| self.gap(&spans, self.writer.style.predicates.as_ref())).flatten();
            let gap = gap.as_deref().unwrap_or(" ; ");
            edited
                .push((group.span(), self.beside(text, self.writer.pairs(&new, gap), gap, group.span().end)));
        }
        (self.joined(edited), further)
    }

    /// Also gives the added triples that belong after it.
    fn group(&mut self, subject: Term, group: &Group, takes_values: bool) -> (String, Vec<Triple>) {
        let (spans, mut edited, mut after) =
            (Vec::from_iter(group.objects.iter().map(Object::span)), Vec::new(), Vec::new());
        for (position, object) in group.objects.iter().enumerate() {
            let link = [subject, group.predicate, object.item.term];
            let text = self.object(subject, group.predicate, object);
            let mut new = self.draft.take_successors(link);
            if takes_values && position + 1 == spans.len() {
                new.extend(self.draft.take_values(link));
            }
            let gap =
                (!new.is_empty()).then(|| self.gap(&spans, self.writer.style.objects.as_ref())).flatten();
            // A file without lists of objects repeats the predicate.
            let mut room = if gap.is_some() { usize::MAX } else { usize::from(text.is_empty()) };
            let mut values = Vec::new();
            for triple @ [_, predicate, value] in new {
                match room > 0 && predicate == group.predicate {
                    true => (room, ()) = (room - 1, values.push(self.writer.term(value))),
                    false => after.push(triple),
                }
            }
            let gap = gap.unwrap_or_default();
            edited.push((object.span(), self.beside(text, values.join(&gap), &gap, object.span().end)));
        }
        let (objects, first) = (self.joined(edited), spans[0].start);
        let verb = self.text[group.start..first].to_owned();
        (if objects.is_empty() { objects } else { self.apart(verb, &objects, first) }, after)
    }

    fn object(&mut self, subject: Term, predicate: Term, Object { item, annotations }: &Object) -> String {
        let link = [subject, predicate, item.term];
        let stays = !self.draft.removes(link);
        let mut text = match &item.shape {
            // The link to a list that has lost its head is another triple, so annotations cannot stay on it.
            Shape::List(cells) if stays || annotations.is_empty() => {
                self.list(item, cells, Some(link)).unwrap_or_else(|| self.spell_out(item, cells, stays))
            }
            _ => self.item(item, stays),
        };
        let (mut end, mut follows_reifier) = (item.span.end, false);
        for annotation in annotations {
            let gap = &self.text[std::mem::replace(&mut end, annotation.span.end)..annotation.span.start];
            let edited = self.annotation(annotation, link, follows_reifier);
            if !edited.is_empty() {
                follows_reifier = !edited.ends_with("|}");
                text.extend([gap, &edited]);
            }
        }
        text
    }

    /// After a reifier without a block, a block needs a `~` of its own.
    fn annotation(&mut self, annotation: &Annotation, link: Triple, follows_reifier: bool) -> String {
        let Annotation { span, reifier, groups } = annotation;
        let inner = self.groups(reifier.node, groups);
        if self.draft.removes(reifier.triple()) {
            let subject = self.name(reifier).unwrap_or("[]".into());
            self.hoisted.extend((!inner.is_empty()).then(|| format!("{subject} {inner}")));
            return String::new();
        }
        if self.draft.removes(link) {
            self.draft.label(link);
            let name = self.name(reifier).map(|name| format!("~ {name} ")).unwrap_or_default();
            let space = if inner.is_empty() { "" } else { " " };
            self.hoisted.push(format!("<< {} {name}>>{space}{inner}", self.writer.quoted(link)));
            return String::new();
        }
        let mark = match self.name(reifier) {
            Some(label) if reifier.is_anonymous => format!("~ {label} "),
            None if reifier.span.is_empty() && (follows_reifier || inner.is_empty()) => "~ ".into(),
            _ => self.text[reifier.span.clone()].into(),
        };
        match (inner.is_empty(), self.around(reifier.span.end..span.end, groups, &inner)) {
            (true, _) => mark.trim_end().into(),
            (false, block) => mark + &block.unwrap_or_else(|| format!(" {{| {inner} |}}")),
        }
    }

    /// How a reifier is called, unless it can stay without a name.
    fn name(&self, reifier: &Reifier) -> Option<String> {
        (!reifier.is_anonymous || self.draft.needs_label(reifier.node))
            .then(|| self.writer.term(reifier.node))
    }

    /// A stretch of the text with other groups in the place of its own, if it has any.
    fn around(&self, span: Range<usize>, groups: &[Group], inner: &str) -> Option<String> {
        let (start, end) = (groups.first()?.start, groups.last()?.span().end);
        Some([&self.text[span.start..start], inner, &self.text[end..span.end]].concat())
    }

    /// An item that loses its place but still says something becomes a statement.
    fn item(&mut self, item: &Item, stays: bool) -> String {
        if !stays {
            let position = self.hoisted.len();
            self.alone(item).into_iter().for_each(|text| self.hoisted.insert(position, text));
            return String::new();
        }
        match &item.shape {
            Shape::Simple => self.text[item.span.clone()].into(),
            Shape::Brackets(groups) => match self.brackets(item, groups) {
                Some(text) => text,
                None if self.draft.needs_label(item.term) => self.in_place_of(item, item.term),
                None if groups.is_empty() => self.text[item.span.clone()].into(),
                None => "[]".into(),
            },
            Shape::List(cells) => {
                self.list(item, cells, None).unwrap_or_else(|| self.spell_out(item, cells, true))
            }
            Shape::TripleTerm(ends) => self.with_ends(ends).apply(item.span.clone()),
            Shape::Reified(reified) => {
                self.reified(item, reified).unwrap_or_else(|| match self.name(&reified.reifier) {
                    Some(_) => self.in_place_of(item, item.term),
                    None => "[]".into(),
                })
            }
        }
    }

    /// What is left of an item as a statement of its own.
    fn alone(&mut self, item: &Item) -> Option<String> {
        match &item.shape {
            Shape::Simple | Shape::TripleTerm(_) => None,
            Shape::Brackets(groups) => self.brackets(item, groups),
            Shape::List(cells) => Some(self.spell_out(item, cells, false)).filter(|text| !text.is_empty()),
            Shape::Reified(reified) => self.reified(item, reified),
        }
    }

    fn in_place_of(&self, item: &Item, term: Term) -> String {
        self.spaced(item, &self.writer.term(term))
    }

    /// A text for the place of an item, which cannot grow together with what stands around that.
    fn spaced(&self, item: &Item, text: &str) -> String {
        let before = self.text[..item.span.start].ends_with(|c: char| !c.is_whitespace() && c != '(');
        let after =
            self.text[item.span.end..].starts_with(|c: char| !c.is_whitespace() && !";,)]".contains(c));
        [if before { " " } else { "" }, text, if after { " " } else { "" }].concat()
    }

    /// None if the brackets say nothing any more, also because the node needs a label.
    fn brackets(&mut self, item: &Item, groups: &[Group]) -> Option<String> {
        let inner = Some(self.groups(item.term, groups)).filter(|inner| !inner.is_empty())?;
        if self.draft.needs_label(item.term) {
            self.hoisted.push(format!("{} {inner}", self.writer.term(item.term)));
            return None;
        }
        Some(self.around(item.span.clone(), groups, &inner).unwrap_or_else(|| format!("[ {inner} ]")))
    }

    fn with_ends(&mut self, ends: &[Item; 2]) -> Splices<'_> {
        let mut splices = Splices::new(self.text);
        ends.iter().for_each(|end| splices.replace(end.span.clone(), self.item(end, true)));
        splices
    }

    /// None if the reifier no longer reifies the triple.
    fn reified(&mut self, item: &Item, Reified { ends, reifier }: &Reified) -> Option<String> {
        if self.draft.removes(reifier.triple()) {
            ends.iter().for_each(|end| _ = self.item(end, false));
            return None;
        }
        let label = self.name(reifier).filter(|_| reifier.is_anonymous);
        let mut splices = self.with_ends(ends);
        label.into_iter().for_each(|label| splices.replace(reifier.span.clone(), format!(" ~ {label}")));
        Some(splices.apply(item.span.clone()))
    }

    /// None if parentheses cannot state what is left of the list.
    fn list(&mut self, item: &Item, cells: &[(Term, Item)], link: Option<Triple>) -> Option<String> {
        let pairs: Vec<_> = cells.iter().map(|(cell, member)| (*cell, member.term)).collect();
        let (slots, mut edited) = (self.draft.shorthand(link, &pairs, true)?, Vec::new());
        for ((_, old), Slot { before, member, after }) in cells.iter().zip(slots) {
            let text = self.item(old, member == Some(old.term));
            let replacement = member.filter(|&new| new != old.term).map(|new| self.in_place_of(old, new));
            let mut text = replacement.unwrap_or(text);
            if !before.is_empty() || !after.is_empty() {
                let indent = indentation(self.text, old.span.start);
                let gap = indent.map_or(" ".into(), |indent| [self.writer.newline, indent].concat());
                let [before, after] = [before, after]
                    .map(|new| Vec::from_iter(new.into_iter().map(|member| self.writer.term(member))));
                text = self.spaced(old, &[before, vec![text], after].concat().join(&gap));
            }
            edited.push((old.span.clone(), text));
        }
        let (start, end) = (cells.first()?.1.span.start, cells.last()?.1.span.end);
        Some(
            [&self.text[item.span.start..start], &self.joined(edited), &self.text[end..item.span.end]]
                .concat(),
        )
    }

    /// Writes what is left of each cell as a statement. `stays` says whether the list is still pointed to.
    fn spell_out(&mut self, item: &Item, cells: &[(Term, Item)], stays: bool) -> String {
        for (position, (cell, member)) in cells.iter().enumerate() {
            let next = cells.get(position + 1).map_or(RDF_NIL, |next| next.0);
            let first = self.item(member, !self.draft.removes([*cell, RDF_FIRST, member.term]));
            let first = (!first.is_empty()).then(|| format!("{} {first}", self.writer.term(RDF_FIRST)));
            let rest =
                (!self.draft.removes([*cell, RDF_REST, next])).then(|| self.writer.pair(RDF_REST, next));
            let pairs = first.into_iter().chain(rest).collect::<Vec<_>>().join(" ; ");
            self.hoisted.extend((!pairs.is_empty()).then(|| format!("{} {pairs}", self.writer.term(*cell))));
        }
        if stays { self.in_place_of(item, item.term) } else { String::new() }
    }

    /// Joins the parts that stay with the separators that they had. Comments between them stay.
    fn joined(&self, parts: Vec<(Range<usize>, String)>) -> String {
        let Some(last) = parts.iter().rposition(|(_, text)| !text.is_empty()) else { return String::new() };
        let mut joined = String::new();
        for (position, (span, text)) in parts.iter().enumerate() {
            let next = parts.get(position + 1);
            let gap = next.map_or("", |(next, _)| &self.text[span.end..next.start]);
            joined.push_str(text);
            if !text.is_empty() && position < last {
                let loses_neighbour = next.is_some_and(|(_, text)| text.is_empty());
                joined.push_str(if gap.is_empty() && loses_neighbour { " " } else { gap });
            } else if gap.contains('#') {
                joined.push_str(&without_separators(gap));
            }
        }
        joined
    }
}

fn without_separators(gap: &str) -> String {
    let mut in_comment = false;
    let kept = gap.chars().filter(|&c| {
        in_comment = c == '#' || in_comment && c != '\n' && c != '\r';
        in_comment || c != ';' && c != ','
    });
    kept.collect()
}
