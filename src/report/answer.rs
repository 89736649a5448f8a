//! The answer to a query: as a table for people, or in the standard result formats.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::LazyLock;

use oxrdf::{Term, TermRef, Triple, Variable};
use serde::Serialize;
use sparesults::QueryResultsFormat;

use super::json::{Completeness, Lazy};
use super::rows::{self, Row};
use super::sentences::counted;
use super::{Format, Length, Report, Style, escape, left_out, unsupported};
use crate::sparql::Answer;
use crate::workspace;

/// Wider cells push their row out instead of widening the column.
const COLUMN: usize = 48;
/// The rows that a summary shows.
const SUMMARY_ROWS: usize = 100;

impl Report for workspace::Answer {
    fn write(&self, out: &mut impl Write, format: Format, style: Style) -> io::Result<()> {
        match (format, &self.results) {
            (Format::Text, _) | (Format::NTriples, Answer::Graph(_)) => text(out, self, style.length()),
            (Format::Json, results) => json(out, results, &self.gaps),
            (Format::Xml, results) => xml(out, results, self.lost_in_xml()),
            (Format::Csv | Format::Tsv, Answer::Boolean(holds)) => writeln!(out, "{holds}"),
            (Format::Csv, results) => separated(out, QueryResultsFormat::Csv, results, style),
            (Format::Tsv, results) => separated(out, QueryResultsFormat::Tsv, results, style),
            _ => unsupported(format),
        }
    }
}

impl workspace::Answer {
    /// A warning, if values have characters that XML lacks. [`Format::Xml`] has U+FFFD in their place,
    /// and this warning as a comment.
    pub fn lost_in_xml(&self) -> Option<String> {
        let cells = table(&self.results).1.zip(1_usize..).flat_map(|(row, number)| {
            row.0.into_iter().filter_map(move |(name, term)| Some((number, name, rows::beyond_xml(term)?)))
        });
        let mut cells = cells.peekable();
        let &(row, name, c) = cells.peek()?;
        Some(format!(
            "U+FFFD stands for characters that XML lacks in {}, such as U+{:04X} in {name} of row {row}; \
             JSON and TSV have them all",
            counted(cells.count(), "value"),
            u32::from(c)
        ))
    }
}

fn text(
    out: &mut impl Write,
    workspace::Answer { results: answer, terms, .. }: &workspace::Answer,
    length: Length,
) -> io::Result<()> {
    let (variables, rows) = match answer {
        Answer::Boolean(holds) => return writeln!(out, "{}", if *holds { "Yes." } else { "No." }),
        Answer::Graph(triples) => return ntriples(out, triples),
        Answer::Rows(variables, rows) => (variables, rows),
    };
    let shown = length.shown(rows.len(), SUMMARY_ROWS);
    let cell =
        |value: &Option<Term>| value.as_ref().map(|term| terms[term].name().to_owned()).unwrap_or_default();
    let mut table = vec![variables.iter().map(Variable::to_string).collect::<Vec<_>>()];
    table.extend(rows[..shown].iter().map(|row| row.iter().map(cell).collect()));
    let width =
        |column: usize| table.iter().map(|row| row[column].chars().count().min(COLUMN)).max().unwrap_or(0);
    let widths: Vec<usize> = (0..variables.len()).map(width).collect();
    for row in &table {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    left_out(out, "", rows.len() - shown)?;
    writeln!(out, "\n{}.", counted(rows.len(), "row"))
}

fn ntriples(out: &mut impl Write, triples: &[Triple]) -> io::Result<()> {
    triples.iter().try_for_each(|triple| writeln!(out, "{} .", escape::controls(&triple.to_string())))
}

/// A graph becomes rows of `?subject ?predicate ?object`.
fn table(answer: &Answer) -> (&[Variable], impl Iterator<Item = Row<'_>> + Clone) {
    static PLACES: LazyLock<[Variable; 3]> = LazyLock::new(|| rows::PLACES.map(Variable::new_unchecked));
    let (variables, rows, triples): (&[_], &[_], &[_]) = match answer {
        Answer::Boolean(_) => (&[], &[], &[]),
        Answer::Rows(variables, rows) => (variables, rows, &[]),
        Answer::Graph(triples) => (&*PLACES, &[], triples),
    };
    let bound = rows.iter().map(move |row| {
        Row(variables
            .iter()
            .zip(row)
            .filter_map(|(name, value)| Some((name, value.as_ref()?.as_ref())))
            .collect())
    });
    let parts = triples.iter().map(Triple::as_ref).map(move |triple| {
        Row(variables.iter().zip([triple.subject.into(), triple.predicate.into(), triple.object]).collect())
    });
    (variables, bound.chain(parts))
}

fn json(out: &mut impl Write, answer: &Answer, gaps: &[String]) -> io::Result<()> {
    /// Oxigraph's parser skips unknown fields only before the results.
    #[derive(Serialize)]
    struct Whole<'a, R> {
        head: BTreeMap<&'a str, Vec<&'a str>>,
        #[serde(flatten)]
        completeness: Completeness<'a>,
        #[serde(flatten)]
        content: Content<R>,
    }
    #[derive(Serialize)]
    #[serde(rename_all = "lowercase")]
    enum Content<R> {
        Boolean(bool),
        Results(Bindings<R>),
    }
    #[derive(Serialize)]
    struct Bindings<R> {
        bindings: R,
    }
    let (variables, rows) = table(answer);
    let (head, content) = match *answer {
        Answer::Boolean(holds) => (BTreeMap::new(), Content::Boolean(holds)),
        _ => (
            BTreeMap::from([("vars", variables.iter().map(Variable::as_str).collect())]),
            Content::Results(Bindings { bindings: Lazy(rows) }),
        ),
    };
    super::json::write(out, &Whole { head, completeness: Completeness::new(gaps), content })
}

fn xml(out: &mut impl Write, answer: &Answer, warning: Option<String>) -> io::Result<()> {
    let comment = warning.map(|warning| format!("<!-- {warning} -->")).unwrap_or_default();
    write!(out, "<?xml version=\"1.0\"?>{comment}<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">")?;
    match (answer, table(answer)) {
        (Answer::Boolean(holds), _) => write!(out, "<head></head><boolean>{holds}</boolean>")?,
        (_, (variables, rows)) => rows::xml(out, variables, rows)?,
    }
    writeln!(out, "</sparql>")
}

/// CSV cannot spell a control character, so it escapes one only for a terminal.
fn separated(
    out: &mut impl Write,
    format: QueryResultsFormat,
    answer: &Answer,
    style: Style,
) -> io::Result<()> {
    let ((variables, rows), is_csv) = (table(answer), format == QueryResultsFormat::Csv);
    let shown = |term: TermRef<'_>| if is_csv { rows::cell(term, style.raw) } else { term.into_owned() };
    if is_csv && !style.terminal {
        return rows::separated(out, format, variables, rows, shown);
    }
    let mut unescaped = Vec::new();
    rows::separated(&mut unescaped, format, variables, rows, shown)?;
    for line in String::from_utf8_lossy(&unescaped).replace("\r\n", "\n").split_inclusive(['\t', '\n']) {
        let cell = line.trim_end_matches(['\t', '\n']);
        write!(out, "{}{}", escape::controls(cell), &line[cell.len()..])?;
    }
    Ok(())
}
