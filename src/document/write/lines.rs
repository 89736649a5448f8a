//! Editing a file of one statement a line, piece by piece.

use std::io::{Read, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::homes::Homes;
use super::statements::ascii;
use super::{Job, edit};
use crate::document::fault::FileResult;
use crate::document::lexical::is_label;
use crate::document::read::lines::for_each_piece;
use crate::document::relative::Place;
use crate::document::syntax::Syntax;
use crate::document::table::Quad;
use crate::document::{QuadSet, terms};
use crate::model::vocab::RDF_REIFIES;
use crate::model::{Term, TermRef, Terms};

/// Copies the text without the removed lines. An added line follows those of its subject, or else all others.
pub(super) fn edit(
    job: Job<'_>,
    unicode: bool,
    reader: &mut (dyn Read + Send),
    out: &mut (dyn Write + Send),
) -> FileResult<()> {
    let (mut newline, mut ends_line, removed) = (None, true, job.change.removed());
    let place = matches!(job.syntax, Syntax::Turtle | Syntax::TriG).then(|| job.place());
    let mut speller =
        Speller { terms: job.terms(), syntax: job.syntax, place, unicode, quoted: FxHashMap::default() };
    // A line with `<< s p o >>` states several quads. Those that stay when it goes are written anew.
    let (mut displaced, mut stated) = (QuadSet::default(), FxHashSet::default());
    // How a node is quoted may show only later in the file.
    let (table, terms) = (job.document.table(), job.terms());
    let has_reifiers =
        !job.change.added().is_empty() && table.matching([None, Some(RDF_REIFIES), None]).next().is_some();
    let homes = Homes::new(job.change, table, |quad| {
        !has_reifiers || !quad.triple.iter().any(|&term| terms.has_blank(term))
    });
    for_each_piece(reader, job.control(), |piece| {
        let ids = piece.parsed.terms.renumbering(|term| job.terms().find(term).unwrap_or(Term::UNKNOWN));
        let (mut copied, mut position) = (0, 0);
        let newline = *newline.get_or_insert_with(|| edit::newline(&piece.bytes));
        for line in piece.spans.chunk_by(|a, b| a == b) {
            let quads =
                (position..position + line.len()).map(|at| piece.parsed.quads.get(at).renumbered(&ids));
            position += line.len();
            let reifying = quads.clone().take(line.len() - 1).filter(|quad| !removed.contains(quad));
            speller
                .quoted
                .extend(reifying.clone().map(|quad| ((quad.triple[0], quad.graph), quad.triple[2])));
            if quads.clone().any(|quad| removed.contains(&quad)) {
                out.write_all(&piece.bytes[copied..line[0].start])?;
                copied = line[0].end;
                displaced.extend(quads.rev().filter(|quad| !removed.contains(quad)));
            } else {
                stated.extend(reifying);
            }
            if homes.is_empty() {
                continue;
            }
            let (quad, next) =
                (piece.parsed.quads.get(position - 1), piece.parsed.quads.triples().get(position));
            // The lines of one predicate, and those of one subject, stay together.
            let is_due = |shared: usize| {
                shared == 0 || next.is_none_or(|next| next[..shared] != quad.triple[..shared])
            };
            for (quads, shared) in homes.around(quad.renumbered(&ids)).into_iter().zip([0, 2, 1]) {
                if quads.first().is_some_and(|first| is_due(shared) && !stated.contains(first)) {
                    let before = &piece.bytes[std::mem::replace(&mut copied, line[0].end)..line[0].end];
                    out.write_all(before)?;
                    if before.last().is_some_and(|last| !b"\r\n".contains(last)) {
                        out.write_all(newline.as_bytes())?;
                    }
                    quads
                        .iter()
                        .try_for_each(|&new| write!(out, "{}{newline}", speller.line(new, &mut stated)))?;
                }
            }
        }
        ends_line = piece.bytes[copied..].last().is_none_or(|last| b"\r\n".contains(last));
        Ok(out.write_all(&piece.bytes[copied..])?)
    })?;
    let newline = newline.unwrap_or("\n");
    // Any other line that quotes a triple also says what its reifier reifies, so those come last.
    let mut quads: Vec<Quad> = displaced.iter().chain(job.change.added()).copied().collect();
    quads.sort_by_key(|&quad| speller.is_implied(quad));
    for quad in quads {
        if !stated.contains(&quad) {
            let line_end = if std::mem::replace(&mut ends_line, true) { "" } else { newline };
            write!(out, "{line_end}{}{newline}", speller.line(quad, &mut stated))?;
        }
    }
    Ok(())
}

struct Speller<'a> {
    terms: &'a Terms,
    syntax: Syntax,
    /// None in N-Triples and N-Quads, which have no relative IRIs.
    place: Option<Place<'a>>,
    unicode: bool,
    /// For each node that the file writes as `<< s p o >>` in a graph, the triple term.
    quoted: FxHashMap<(Term, Option<Term>), Term>,
}

impl Speller<'_> {
    fn is_implied(&self, Quad { triple: [s, p, o], graph }: Quad) -> bool {
        p == RDF_REIFIES && self.quoted.get(&(s, graph)) == Some(&o)
    }

    /// The quad, and what its line implies, are added to `stated`.
    fn line(&self, quad: Quad, stated: &mut FxHashSet<Quad>) -> String {
        let triple = self.triple(quad, !self.is_implied(quad), stated);
        stated.insert(quad);
        match quad.graph.map(|graph| self.plain(graph)) {
            None => format!("{triple} ."),
            Some(graph) if self.syntax == Syntax::TriG => format!("{graph} {{ {triple} . }}"),
            Some(graph) => format!("{triple} {graph} ."),
        }
    }

    /// With `quotes`, nodes are written as the file writes them. What that implies is added to `stated`.
    fn triple(&self, quad: Quad, quotes: bool, stated: &mut FxHashSet<Quad>) -> String {
        let spell = |term| match self.quoted.get(&(term, quad.graph)).map(|&of| (of, self.terms.get(of))) {
            Some((of, TermRef::Triple(triple))) if quotes => {
                stated.insert(Quad { triple: [term, RDF_REIFIES, of], ..quad });
                format!("<< {} >>", self.triple(Quad { triple, ..quad }, true, stated))
            }
            _ => self.plain(term),
        };
        quad.triple.map(spell).join(" ")
    }

    fn plain(&self, term: Term) -> String {
        match self.terms.get(term) {
            TermRef::Blank(label) if is_label(&label.replace(':', "_")) => format!("_:{label}"),
            TermRef::Triple(parts) => format!("<<( {} )>>", parts.map(|part| self.plain(part)).join(" ")),
            content => {
                let spelt = match (content, self.place) {
                    (TermRef::Iri(iri), Some(place)) => terms::bracketed(&place.spell(iri)),
                    _ => terms::spelt(self.terms, term),
                };
                if self.unicode { spelt } else { ascii(&spelt) }
            }
        }
    }
}
