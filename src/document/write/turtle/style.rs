//! How a Turtle file is laid out, so that what is added looks like what is there.

use crate::document::read::irregular::Irregularities;
use crate::document::read::turtle::Parser;
use crate::document::read::turtle::tree::{Item, Part, Shape, Statement};
use crate::document::relative::Shortening;
use crate::document::write::edit::{column, indentation};
use crate::model::Terms;
use crate::model::vocab::RDF_TYPE;

/// The statements at the start of a file that are taken as its sample.
const SAMPLE: usize = 500;

/// What stands between two predicates or two objects: `;` or `,` with the white space around it.
#[derive(Clone)]
pub(in crate::document::write) struct Gap {
    text: String,
    /// Whether the next line is indented to the column of the first part.
    is_aligned: bool,
}

impl Gap {
    /// The gap before the last of several parts, of which the first starts at `first`. Comments are left out.
    pub fn between(text: &str, first: usize, gap: std::ops::Range<usize>, newline: &str) -> Self {
        let (next, gap) = (gap.end, &text[gap]);
        let uncommented = String::from_iter(gap.lines().map(|line| line.split('#').next().unwrap_or(line)));
        let sign = if uncommented.contains(',') { ',' } else { ';' };
        let lead = if gap.starts_with(sign) { "" } else { " " };
        match indentation(text, next).filter(|_| gap.contains(['\n', '\r'])) {
            Some(indent) => Self {
                text: format!("{lead}{sign}{newline}{indent}"),
                is_aligned: indent.len() > 4 && Some(indent.len()) == column(text, first),
            },
            None if gap.contains('#') => Self { text: format!("{lead}{sign} "), is_aligned: false },
            None => Self { text: gap.into(), is_aligned: false },
        }
    }

    /// For parts of which the first stands in this column.
    pub fn at(&self, column: Option<usize>) -> String {
        match column.filter(|_| self.is_aligned) {
            Some(column) => self.text.trim_end_matches([' ', '\t']).to_owned() + &" ".repeat(column),
            None => self.text.clone(),
        }
    }

    /// For parts of which the first has a line of its own, with this indentation.
    pub fn under(&self, indent: &str, newline: &str) -> String {
        [self.text.trim_end(), newline, indent].concat()
    }

    pub fn breaks_line(&self) -> bool {
        self.text.contains(['\n', '\r'])
    }
}

#[derive(Clone)]
pub(in crate::document::write) struct Style {
    /// None if every statement has one predicate.
    pub predicates: Option<Gap>,
    /// None if no predicate has a list of objects.
    pub objects: Option<Gap>,
    /// Whether it has `rdf:type` for `a`.
    pub spells_type: bool,
    pub has_blank_lines: bool,
    pub shortening: Shortening,
}

impl Style {
    /// That of a file which is written afresh.
    pub fn plain(newline: &str) -> Self {
        let predicates = Some(Gap { text: format!(" ;{newline}    "), is_aligned: false });
        Self {
            predicates,
            objects: None,
            spells_type: false,
            has_blank_lines: false,
            shortening: Shortening::None,
        }
    }

    pub fn of(text: &str, base: &str, newline: &str) -> Self {
        let (mut terms, mut irregular) = (Terms::default(), Irregularities::default());
        let mut parser = Parser::new(text, base, &mut terms, &mut irregular);
        let (mut style, mut previous, mut count) =
            (Self { predicates: None, ..Self::plain(newline) }, None, 0);
        while let Some(part) = parser.part().ok().flatten().filter(|_| count < SAMPLE) {
            let end = previous.take();
            let Part::Statement(statement) = part else { continue };
            style.learn(text, &statement, newline);
            if let Some(gap) = end.map(|end| &text[end..statement.subject.span.start]) {
                style.has_blank_lines =
                    gap.split(newline).skip(1).filter(|line| line.trim().is_empty()).count() > 1;
            }
            (previous, count) = (Some(parser.lexer.end), count + 1);
        }
        if count == 0 { Self::plain(newline) } else { style }
    }

    fn learn(&mut self, text: &str, Statement { subject, groups, .. }: &Statement, newline: &str) {
        // Files that break their lines put short statements on one all the same.
        let learn = |known: &mut Option<Gap>, gap: Gap| {
            if gap.breaks_line() || known.is_none() {
                *known = Some(gap);
            }
        };
        if let ([first, ..], Some([one, other])) = (&groups[..], groups.last_chunk()) {
            learn(
                &mut self.predicates,
                Gap::between(text, first.start, one.span().end..other.start, newline),
            );
        }
        for group in groups {
            if let Some([one, other]) = group.objects.last_chunk() {
                let gap = one.span().end..other.span().start;
                learn(&mut self.objects, Gap::between(text, group.objects[0].span().start, gap, newline));
            }
            if group.predicate == RDF_TYPE {
                self.spells_type = text[group.start..].starts_with("rdf:type");
            }
        }
        let items =
            groups.iter().flat_map(|group| &group.objects).map(|object| &object.item).chain([subject]);
        for Item { span, .. } in items.filter(|item| matches!(item.shape, Shape::Simple)) {
            if let Some(reference) = text[span.clone()].strip_prefix('<') {
                self.shortening.learn(reference.trim_end_matches('>'));
            }
        }
    }
}
