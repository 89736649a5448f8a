//! Filled-in questionnaires, read from CSV as spreadsheets save it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::unescape;
use super::read_text;
use super::replay::Pair;
use super::statistics::Votes;
use crate::error::{Error, Result};
use crate::model::Assertion;

pub(super) const NUMBER: &str = "number";
pub(super) const DELETED: &str = "deleted";
pub(super) const CANDIDATE: &str = "candidate";
pub(super) const QUESTION: &str = "question";
pub(super) const COMMENT: &str = "comment";
/// Headings that name no rater, also in the plural.
const NO_RATERS: [&str; 7] = [NUMBER, DELETED, CANDIDATE, QUESTION, COMMENT, "note", "remark"];

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Read as a last row. A quote that is never closed swallows it, along with any rows before it.
const END: &str = "\u{1}";

/// The sheets of a study.
#[derive(Debug, Default)]
pub(crate) struct Answers {
    /// The heading of each column that has an answer.
    pub raters: Vec<String>,
    sheets: Vec<(PathBuf, Vec<Question>)>,
}

#[derive(Debug)]
struct Question {
    line: usize,
    deleted: String,
    candidate: String,
    votes: Votes,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    fn find(&self, heading: &str) -> Option<usize> {
        self.cells.iter().position(|cell| cell.eq_ignore_ascii_case(heading))
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

fn fault(path: &Path, line: usize, cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("{}:{line}: {cause}", path.display()))
}

impl Answers {
    pub fn read(paths: &[PathBuf], encoding: Option<&str>, warnings: &mut Vec<String>) -> Result<Self> {
        let (mut answers, mut seen) = (Self::default(), FxHashSet::default());
        for path in paths {
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                return Err(Error::Input(format!("{}: the study lists it twice", path.display())));
            }
            let raters = answers.raters.len();
            answers.add(path, &read_text(path, encoding)?)?;
            if answers.raters.len() == raters {
                warnings.push(format!("{}: it has no answers", path.display()));
            }
        }
        Ok(answers)
    }

    fn add(&mut self, path: &Path, text: &str) -> Result<()> {
        let text = format!("{text}\n{END}");
        let table = SEPARATORS.into_iter().find_map(|separator| {
            let rows = rows(&text, separator);
            let columns = |(at, row): (usize, &Row)| Some((at, row.find(DELETED)?, row.find(CANDIDATE)?));
            let found = rows.iter().enumerate().find_map(columns)?;
            Some((rows, found))
        });
        let Some((mut rows, (heading_row, deleted, candidate))) = table else {
            let cause = format!("no row has the headings \"{DELETED}\" and \"{CANDIDATE}\"");
            return Err(Error::Input(format!("{}: {cause}", path.display())));
        };
        if let Some(last) = rows.pop().filter(|last| last.cells != [END]) {
            return Err(fault(path, last.line, "a quote is never closed"));
        }
        let headings = &rows[heading_row];
        let is_rater = |column: &usize| {
            let heading = headings.cell(*column).to_lowercase();
            !NO_RATERS.contains(&heading.strip_suffix('s').unwrap_or(&heading))
        };
        let (mut questions, mut raters) = (Vec::new(), BTreeSet::new());
        for row in &rows[heading_row + 1..] {
            let mut votes = Votes::default();
            for column in (0..row.cells.len()).filter(is_rater).filter(|&at| !row.cell(at).is_empty()) {
                let is_yes = vote(row.cell(column), headings.cell(column));
                match is_yes.map_err(|cause| fault(path, row.line, cause))? {
                    true => votes.yes += 1,
                    false => votes.no += 1,
                }
                raters.insert(column);
            }
            let [deleted, candidate] = [deleted, candidate].map(|column| unescape(row.cell(column)));
            match (deleted.is_empty(), candidate.is_empty()) {
                (false, false) => questions.push(Question { line: row.line, deleted, candidate, votes }),
                (true, true) if votes == Votes::default() => {}
                _ => {
                    return Err(fault(path, row.line, format!("a row needs both {DELETED} and {CANDIDATE}")));
                }
            }
        }
        self.raters.extend(raters.into_iter().map(|column| headings.cell(column).into()));
        self.sheets.push((path.into(), questions));
        Ok(())
    }

    /// Adds up the sheets. A question is known by its two assertions, however they are spelt.
    pub fn tally(&self, mut parse: impl FnMut(&str) -> Result<Assertion>) -> Result<IndexMap<Pair, Votes>> {
        let mut tally: IndexMap<Pair, Votes> = IndexMap::new();
        for (path, questions) in &self.sheets {
            let mut lines = FxHashMap::default();
            for Question { line, deleted, candidate, votes } in questions {
                let mut parse = |text| parse(text).map_err(|error| fault(path, *line, error));
                let pair = Pair { deleted: parse(deleted)?, candidate: parse(candidate)? };
                if let Some(first) = lines.insert(pair, line) {
                    return Err(fault(path, *line, format!("line {first} has the same question")));
                }
                let total = tally.entry(pair).or_default();
                total.yes += votes.yes;
                total.no += votes.no;
            }
        }
        Ok(tally)
    }
}

fn rows(text: &str, separator: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        // A record's position lies before the empty lines that precede it.
        let empty = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { line: line + empty, cells: record.iter().map(|cell| cell.trim().into()).collect() }
    };
    // A flexible reader of UTF-8 text in memory cannot fail.
    reader.into_records().flatten().map(row).collect()
}

fn vote(cell: &str, heading: &str) -> std::result::Result<bool, String> {
    let lower = cell.to_lowercase();
    match lower.split_whitespace().collect::<Vec<_>>()[..] {
        _ if heading.is_empty() => Err(format!("\"{cell}\" stands in a column without a heading")),
        ["yes" | "y"] | ["rather", "yes"] => Ok(true),
        ["no" | "n"] | ["rather", "no"] => Ok(false),
        _ => Err(format!(
            "\"{cell}\" under \"{heading}\" is no answer; write yes, rather yes, rather no, no or nothing, \
             or head the column \"{COMMENT}\""
        )),
    }
}
