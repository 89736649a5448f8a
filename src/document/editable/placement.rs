//! Which file an inserted triple goes to.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FileSet, Member, Placement};
use crate::document::fault::input;
use crate::document::table::Quad;
use crate::document::{Document, QuadSet, functional};
use crate::error::Result;
use crate::model::vocab::RDF_TYPE;
use crate::model::{Term, Terms};

struct Placer<'a> {
    members: &'a [Member],
    /// The file of each blank node, and of each subject that no file was read with.
    homes: FxHashMap<Term, u32>,
    /// A class of each subject of the added quads.
    classes: FxHashMap<Term, Term>,
}

impl Document {
    /// An added quad goes to the file that describes its subject, unless `given` has a place for it.
    /// A blank node's label holds in one file only, so all triples around it go to that file.
    pub fn place(&self, terms: &Terms, added: &QuadSet, given: &Placement) -> Result<Placement> {
        let (members, mut placement) = (&*self.main.members, Placement::default());
        if members.is_empty() || added.is_empty() {
            return Ok(placement);
        }
        let blanks = |quad: Quad| quad.blank_nodes(terms);
        let mut homes: FxHashMap<Term, u32> = (0..)
            .zip(members)
            .flat_map(|(at, member)| member.blanks.iter().map(move |pair| (pair.1, at)))
            .collect();
        for (&quad, files) in
            self.placement.0.iter().filter(|&(&quad, _)| !added.contains(&quad) && self.table().holds(quad))
        {
            blanks(quad).chain([quad.triple[0]]).for_each(|term| _ = homes.entry(term).or_insert(files[0]));
        }
        let typed = added.iter().rev().filter(|quad| quad.triple[1] == RDF_TYPE);
        let mut placer =
            Placer { members, homes, classes: typed.map(|quad| (quad.triple[0], quad.triple[2])).collect() };

        let mut touching: FxHashMap<Term, Vec<Quad>> = FxHashMap::default();
        added
            .iter()
            .for_each(|&quad| blanks(quad).for_each(|node| touching.entry(node).or_default().push(quad)));
        for &start in added {
            if !placement.of(start).is_empty() {
                continue;
            }
            // All that new blank nodes tie to it, and the files of the other blank nodes there.
            let (mut group, mut seen, mut files) =
                (vec![start], FxHashSet::from_iter([start]), FileSet::new());
            for next in 0.. {
                let Some(&quad) = group.get(next) else { break };
                for node in blanks(quad) {
                    match placer.homes.get(&node) {
                        Some(file) => files.extend((!files.contains(file)).then_some(*file)),
                        None => group.extend(
                            touching.remove(&node).into_iter().flatten().filter(|&quad| seen.insert(quad)),
                        ),
                    }
                }
            }
            if let [one, other, ..] = files[..] {
                let [one, other] = [one, other].map(|at| &members[at as usize].file.source.name);
                let triple = start.triple.map(|term| functional::brief(terms, term)).join(" ");
                return Err(input(format!(
                    "{triple} would link a blank node of {one} to one of {other}, which no file can state"
                )));
            }
            let read_with =
                (0..).zip(members).filter(|(_, member)| member.file.table.holds(start)).map(|(at, _)| at);
            files = [files, read_with.collect(), given.of(start).into()]
                .into_iter()
                .find(|files| !files.is_empty())
                .unwrap_or_default();
            if files.is_empty() {
                files.push(placer.choose(terms, &group));
            }
            group.iter().for_each(|&quad| files.iter().for_each(|&file| placement.add(quad, file)));
        }
        Ok(placement)
    }
}

impl Placer<'_> {
    /// The first of the files that score highest, unless none scores.
    fn best<S: Ord + Default>(&self, quad: Quad, score: impl Fn(&Member) -> S) -> Option<u32> {
        let fitting = (0..)
            .zip(self.members)
            .filter(|(_, member)| quad.graph.is_none() || member.file.syntax.has_graphs());
        let scored = fitting.map(|(at, member)| (score(member), Reverse(at)));
        scored.filter(|scored| scored.0 > S::default()).max().map(|(_, Reverse(at))| at)
    }

    /// Of several files with a subject, that with the same property wins, and then that with its class.
    fn describing(&self, quad: Quad, [subject, predicate]: [Term; 2]) -> Option<u32> {
        let score = |Member { file, .. }: &Member| {
            let has = |predicate| file.table.object(subject, predicate).is_some();
            (has(predicate), has(RDF_TYPE), file.table.outgoing(subject).len())
        };
        self.best(quad, score).or_else(|| {
            self.homes
                .get(&subject)
                .copied()
                .filter(|&file| quad.graph.is_none() || self.members[file as usize].file.syntax.has_graphs())
        })
    }

    /// A new subject goes where most instances of its class are, or else to the first file.
    fn choose(&mut self, terms: &Terms, group: &[Quad]) -> u32 {
        let named = group.iter().find(|quad| terms.is_iri(quad.triple[0]));
        let quad @ Quad { triple: [subject, predicate, _], .. } = *named.unwrap_or(&group[0]);
        // A reification or a negative assertion has no named subject, but points to one.
        let pointed = |&Quad { triple: [_, link, object], .. }: &Quad| {
            self.describing(quad, [object, link]).filter(|_| link != RDF_TYPE && named.is_none())
        };
        let instances = |member: &Member| {
            let pattern = |class: &Term| -> [Option<Term>; 3] { [None, Some(RDF_TYPE), Some(*class)] };
            self.classes.get(&subject).map_or(0, |class| member.file.table.matching(pattern(class)).len())
        };
        let file = (self.describing(quad, [subject, predicate]))
            .or_else(|| group.iter().find_map(pointed))
            .or_else(|| self.best(quad, instances))
            .or_else(|| self.best(quad, |_| true))
            .unwrap_or(0);
        self.homes.entry(subject).or_insert(file);
        file
    }
}
