//! Editing a file of one statement a line, piece by piece.

use std::io::{Read, Write};

use rustc_hash::{FxHashMap, FxHashSet};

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

/// Copies the text without the removed lines, and appends the added ones.
pub(super) fn edit(
    job: Job<'_>,
    unicode: bool,
    reader: &mut (dyn Read + Send),
    out: &mut (dyn Write + Send),
) -> FileResult<()> {
    let (mut newline, mut ends_line, removed) = (None, true, job.change.removed());
    let place = matches!(job.syntax, Syntax::Turtle | Syntax::TriG).then(|| job.place());
    let mut speller = Speller { terms: job.terms(), place, unicode, quoted: FxHashMap::default() };
    // A line with `<< s p o >>` states several quads. Those that stay when it goes are written anew.
    let (mut displaced, mut stated) = (QuadSet::default(), FxHashSet::default());
    for_each_piece(reader, job.control(), |piece| {
        let ids = piece.parsed.terms.renumbering(|term| job.terms().find(term).unwrap_or(Term::UNKNOWN));
        let (mut copied, mut position) = (0, 0);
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
        }
        newline.get_or_insert_with(|| edit::newline(&piece.bytes));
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
            let triple = speller.triple(quad, !speller.is_implied(quad), &mut stated);
            match quad.graph.map(|graph| speller.plain(graph)) {
                None => write!(out, "{line_end}{triple} .{newline}")?,
                Some(graph) if job.syntax == Syntax::TriG => {
                    write!(out, "{line_end}{graph} {{ {triple} . }}{newline}")?
                }
                Some(graph) => write!(out, "{line_end}{triple} {graph} .{newline}")?,
            }
        }
    }
    Ok(())
}

struct Speller<'a> {
    terms: &'a Terms,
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
