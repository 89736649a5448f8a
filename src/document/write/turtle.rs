//! Editing Turtle and TriG, keeping every byte that a change does not touch.

use std::ops::Range;

use super::edit::{Splices, indentation};
use super::pending::{Draft, Pending};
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
    // The prefixes are gathered anew only after a directive.
    let (mut prefixes, mut lacks_dot) = (None, None);
    // The start of the open graph, and the statements removed from it as long as none has stayed.
    let mut emptied: Option<(usize, Vec<Range<usize>>)> = None;
    loop {
        control.check()?;
        let start = parser.lexer.at;
        let Some(part) = parser.part()? else { break };
        let (span, graph) = (start..parser.lexer.end, parser.graph);
        lacks_dot = None;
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
        let mut is_touched = false;
        statement.triples(&mut |triple| is_touched |= pending.touches(Quad { triple, graph }));
        let edited = is_touched.then(|| {
            let quads =
                |found: &mut dyn FnMut(Quad)| statement.triples(&mut |triple| found(Quad { triple, graph }));
            if let Some(heading) = pending.stale_heading(text, start, statement.subject.term, quads) {
                splices.remove(heading);
            }
            let prefixes = prefixes.get_or_insert_with(|| parser.prefixes());
            let writer =
                TurtleWriter { terms, prefixes, place: place.with_base(parser.base()), newline, unicode };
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
    let writer = TurtleWriter {
        terms,
        prefixes: &parser.prefixes(),
        place: place.with_base(parser.base()),
        newline,
        unicode,
    };
    let appended = writer.statements(&pending.remaining());
    if !appended.is_empty() {
        lacks_dot.into_iter().for_each(|end| splices.replace(end..end, " ."));
        let line_end = if text.is_empty() || text.ends_with(['\n', '\r']) { "" } else { newline };
        splices.replace(text.len()..text.len(), [line_end, &appended].concat());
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
        let is_anonymous = match &subject.shape {
            Shape::Reified(reified) => reified.reifier.is_anonymous,
            shape => matches!(shape, Shape::Brackets(_)),
        };
        let rest = self.groups(subject.term, groups, is_anonymous && !groups.is_empty());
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
        let statements: Vec<_> =
            own.into_iter().chain(self.hoisted.into_iter().map(|text| text + " .")).collect();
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

    /// With `takes_additions`, the added triples about the subject join them.
    fn groups(&mut self, subject: Term, groups: &[Group], takes_additions: bool) -> String {
        let mut edited = Vec::new();
        for group in groups {
            let objects = group
                .objects
                .iter()
                .map(|object| (object.span(), self.object(subject, group.predicate, object)));
            let objects = objects.collect();
            let (objects, first) = (self.joined(objects), group.objects[0].item.span.start);
            let verb = self.text[group.start..first].to_owned();
            edited.push((
                group.span(),
                if objects.is_empty() { objects } else { self.apart(verb, &objects, first) },
            ));
        }
        let mut text = self.joined(edited);
        let gap = groups.last_chunk().map(|[one, other]| &self.text[one.span().end..other.start]);
        for [_, predicate, object] in
            if takes_additions { self.draft.take_additions(subject) } else { Vec::new() }
        {
            if !text.is_empty() {
                text += gap.filter(|gap| !gap.contains('#')).unwrap_or(" ; ");
            }
            text += &self.writer.pair(predicate, object);
        }
        text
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
        let inner = self.groups(reifier.node, groups, reifier.is_anonymous);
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

    /// A term, spaced so that it cannot grow together with what stands around the item.
    fn in_place_of(&self, item: &Item, term: Term) -> String {
        let before = self.text[..item.span.start].ends_with(|c: char| !c.is_whitespace() && c != '(');
        let after =
            self.text[item.span.end..].starts_with(|c: char| !c.is_whitespace() && !";,)]".contains(c));
        [if before { " " } else { "" }, &self.writer.term(term), if after { " " } else { "" }].concat()
    }

    /// None if the brackets say nothing any more, also because the node needs a label.
    fn brackets(&mut self, item: &Item, groups: &[Group]) -> Option<String> {
        let inner = Some(self.groups(item.term, groups, true)).filter(|inner| !inner.is_empty())?;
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
        let (members, mut edited) = (self.draft.shorthand(link, &pairs, true)?, Vec::new());
        for ((_, old), new) in cells.iter().zip(members) {
            let text = self.item(old, new == Some(old.term));
            let replacement = new.filter(|&new| new != old.term).map(|new| self.in_place_of(old, new));
            edited.push((old.span.clone(), replacement.unwrap_or(text)));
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
