//! A change that only puts one IRI in the place of another, made where the text spells that IRI.
//!
//! The editors would remove each statement and add it anew at the end, without its comments and layout.
//! To find the places in any syntax, each occurrence of the local name gets a numbered mark, and the text
//! is read again: a place spells the IRI if the IRI comes out with that place's mark.

use std::ops::Range;
use std::sync::LazyLock;

use indexmap::IndexSet;
use quick_xml::escape::escape;
use regex::Regex;
use rustc_hash::FxHashSet;

use super::Job;
use super::edit::Splices;
use super::headings::is_in_heading;
use crate::document::fault::{Fault, FileResult};
use crate::document::functional::prefixed;
use crate::document::lexical::{is_label, is_name, is_name_part};
use crate::document::source::Source;
use crate::document::syntax::Syntax;
use crate::document::table::{Quad, Quads};
use crate::document::{QuadSet, local_name, read};
use crate::model::{Term, TermRef, Terms};

/// It stands before a mark's number. A text that has it already is left to the editors.
const MARK: &str = "UnassertMark";

/// The renamed file, unpacked. None if the change is no renaming, or cannot be made so.
pub(super) fn rename(job: Job<'_>, intended: &Quads) -> FileResult<Option<Vec<u8>>> {
    let Some([old, new]) = (!job.document.main.streamed).then(|| renamed_iri(job, intended)).flatten() else {
        return Ok(None);
    };
    let decoded = job.source().text(job.control())?;
    let encode = |text: &str| [&decoded.spelling.mark()[..], &decoded.spelling.encode(text)].concat();
    let renaming = Renaming { job, text: &decoded.text, old, new, local: local_name(old) };
    if !old.ends_with(renaming.local) || renaming.local.is_empty() || decoded.text.contains(MARK) {
        return Ok(None);
    }
    let (places, mut marked) = (renaming.places(), Splices::new(&decoded.text));
    for Place { token, mark } in &places {
        marked.replace(token.end..token.end, format!("{MARK}{mark}x"));
    }
    let mut source =
        Source::of_bytes(job.name, encode(&marked.apply(0..decoded.text.len()))).in_place_of(job.source());
    source.path.clone_from(&job.source().path);
    match read::read(&source, job.control()) {
        Ok((_, parsed)) => Ok(renaming.respelt(&places, &parsed.terms).map(|text| encode(&text))),
        Err(stopped @ Fault::Stopped(_)) => Err(stopped),
        Err(_) => Ok(None),
    }
}

/// The only IRI that the change takes out of the file, and the only one that it brings into those quads.
fn renamed_iri<'a>(job: Job<'a>, intended: &Quads) -> Option<[&'a str; 2]> {
    let (terms, removed, added) = (job.terms(), job.change.removed(), job.change.added());
    if removed.len() != added.len() {
        return None;
    }
    let iris = |quad: Quad| {
        let leaves = quad.leaves(terms);
        let named = leaves.map(|leaf| match terms.get(leaf) {
            TermRef::Typed(_, datatype) => datatype,
            _ => leaf,
        });
        named.filter(|&term| terms.is_iri(term))
    };
    let all = |quads: &QuadSet| -> FxHashSet<Term> { quads.iter().copied().flat_map(iris).collect() };
    let (before, after) = (all(removed), all(added));
    let only = |these: &FxHashSet<Term>, others| match Vec::from_iter(these.difference(others))[..] {
        [&term] => Some(term),
        _ => None,
    };
    let (old, new) = (only(&before, &after)?, only(&after, &before)?);
    intended.iter().flat_map(iris).all(|term| term != old).then(|| [terms.text(old), terms.text(new)])
}

/// A word that ends in the local name.
struct Place {
    token: Range<usize>,
    /// Places that have to agree share it, as a start tag and its end tag do.
    mark: usize,
}

struct Renaming<'a> {
    job: Job<'a>,
    text: &'a str,
    old: &'a str,
    new: &'a str,
    local: &'a str,
}

impl Renaming<'_> {
    fn is_xml(&self) -> bool {
        matches!(self.job.syntax, Syntax::RdfXml | Syntax::OwlXml)
    }

    fn places(&self) -> Vec<Place> {
        let (text, syntax) = (self.text, self.job.syntax);
        let is_quoted = self.is_xml() || syntax == Syntax::JsonLd;
        let ends_token =
            |c: char| c.is_whitespace() || "<>\"'".contains(c) || !is_quoted && "()[]{},;|^~".contains(c);
        let prose = if syntax == Syntax::Manchester { strings_and_comments(text) } else { Vec::new() };
        let mut tokens: Vec<Range<usize>> = Vec::new();
        for (at, _) in text.match_indices(self.local) {
            let (before, end) = (&text[..at], at + self.local.len());
            let goes_on =
                text[end..].trim_start_matches('.').starts_with(|c| is_name_part(c) || ":/".contains(c));
            // A bare word of Turtle is a keyword.
            let is_keyword =
                matches!(syntax, Syntax::Turtle | Syntax::TriG) && !before.ends_with([':', '#', '/', '<']);
            let is_prose =
                prose.get(prose.partition_point(|span| span.end <= at)).is_some_and(|span| span.start <= at);
            if !(before.ends_with(is_name_part) || goes_on || is_keyword || is_prose) {
                let floor = tokens.last().map_or(0, |last| last.end);
                tokens.push(floor + before[floor..].trim_end_matches(|c| !ends_token(c)).len()..end);
            }
        }
        let is_key = |token: &&Range<usize>| {
            text[token.end..].strip_prefix('"').is_some_and(|rest| rest.trim_start().starts_with(':'))
        };
        let keys: FxHashSet<&str> = tokens.iter().filter(is_key).map(|token| &text[token.clone()]).collect();
        let mut marks = IndexSet::new();
        let place = |token: Range<usize>| {
            let word = &text[token.clone()];
            let shared = match syntax {
                // The kind of a name comes from its frame.
                Syntax::Manchester => Some(word),
                Syntax::JsonLd => keys.contains(word).then_some(word),
                _ => (self.is_xml() && text[..token.start].ends_with('<'))
                    .then(|| word.trim_start_matches('/')),
            };
            Place { mark: marks.insert_full(shared.ok_or(token.start)).0, token }
        };
        tokens.iter().cloned().map(place).collect()
    }

    /// `read` has the terms of the marked text.
    fn respelt(&self, places: &[Place], read: &Terms) -> Option<String> {
        let (mut spelling, mut stated) = (FxHashSet::default(), FxHashSet::default());
        let number = |rest: &str| rest.split_once('x')?.0.parse::<usize>().ok();
        for term in read.ids().filter(|&term| !read.is_triple(term)) {
            let own = read.text(term);
            stated.extend(own.split(MARK).skip(1).filter_map(number));
            let rest = own.strip_prefix(self.old).and_then(|rest| rest.strip_prefix(MARK));
            spelling.extend(rest.filter(|rest| read.is_iri(term) && rest.ends_with('x')).and_then(number));
        }
        let words: FxHashSet<&str> = (places.iter().filter(|place| spelling.contains(&place.mark)))
            .map(|place| &self.text[place.token.clone()])
            .chain([self.old])
            .collect();
        let mut splices = Splices::new(self.text);
        for Place { token, mark } in places {
            let is_heading =
                || words.contains(&self.text[token.clone()]) && is_in_heading(self.text, token.clone());
            if spelling.contains(mark) || !stated.contains(mark) && is_heading() {
                splices.replace(token.clone(), self.new_word(token.clone())?);
            }
        }
        Some(splices.apply(0..self.text.len()))
    }

    /// The new IRI, in the form of the old word where it has that form.
    fn new_word(&self, token: Range<usize>) -> Option<String> {
        let word = &self.text[token.clone()];
        let start = &word[..word.len() - self.local.len()];
        let is_written_out = word == self.old || word.trim_start_matches('/').contains(['/', '#', '&']);
        let beside = self.new.strip_prefix(&self.old[..self.old.len() - self.local.len()]);
        let takes_digit = is_written_out || !self.is_xml() && !start.is_empty();
        if let Some(local) = beside.filter(|local| is_label(local) && (takes_digit || is_name(local))) {
            return Some([start, local].concat());
        }
        let new = self.job.place().spell(self.new);
        let short = || prefixed(self.new, &self.job.document.main.prefixes);
        match self.job.syntax {
            _ if self.is_xml() && is_written_out => Some(escape(new).into()),
            _ if self.is_xml() => Some(
                [if start.starts_with('/') { "/" } else { "" }, &short().filter(|_| start.contains(':'))?]
                    .concat(),
            ),
            Syntax::JsonLd => Some(new.into()),
            _ if word == self.old
                || self.text[token.end..].starts_with('>')
                    && self.text[..token.start].ends_with('<')
                    && !self.text[..token.start].ends_with("<<") =>
            {
                Some(new.into())
            }
            _ => Some(short().unwrap_or_else(|| format!("<{new}>"))),
        }
    }
}

/// Of a text in Manchester syntax.
fn strings_and_comments(text: &str) -> Vec<Range<usize>> {
    static TOKEN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""(?s:\\.|[^\\"])*"|<[^<>\s]*>|#.*"#).expect("a valid pattern"));
    TOKEN
        .find_iter(text)
        .filter(|token| !token.as_str().starts_with('<'))
        .map(|token| token.range())
        .collect()
}
