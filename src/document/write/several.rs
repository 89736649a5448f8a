//! Writing several editable files: each is edited as if it were alone, and all are swapped in together.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::atomic::Target;
use super::loss::Losses;
use super::{Audience, Destination, Job, Writing, in_place, location};
use crate::document::editable::Member;
use crate::document::fault::{FileResult, input};
use crate::document::map::{Kinds, Provenance};
use crate::document::syntax::{Syntax, extension};
use crate::document::table::{Quad, Table};
use crate::document::{Change, Context, Document, File, read};
use crate::error::Result;
use crate::model::{Ontology, Term, TermRef, Terms};

impl Document {
    /// Writes the editable files as they are now, all or none, and gives notices on how that was done.
    /// An output is a folder, in which they keep their places.
    pub fn write_files(
        &self,
        ontology: &Ontology,
        destination: &Destination,
        writing: Writing<'_>,
    ) -> Result<Vec<String>> {
        let Destination::Output { path: folder, .. } = destination else {
            return self.write_all(ontology, destination, writing);
        };
        let name = folder.display();
        if folder.is_file() || !folder.is_dir() && Syntax::of_extension(&extension(folder).0).is_some() {
            return Err(input(format!(
                "{name}: several files are written to a folder, and this names a file"
            )));
        }
        let root = Path::new(self.file_name(0)).canonicalize().ok().filter(|root| root.is_dir());
        let above = std::path::absolute(folder)
            .ok()
            .and_then(|whole| whole.ancestors().find_map(|above| above.canonicalize().ok()));
        if root.zip(above).is_some_and(|(root, above)| above.starts_with(root)) {
            return Err(input(format!(
                "{name}: lies in the folder that was read, which would then have each fact twice"
            )));
        }
        let mut made = Vec::new();
        let make = |member: &Member| make_folders(&folder.join(&member.label), &mut made);
        let written = self
            .main
            .members
            .iter()
            .try_for_each(make)
            .map_err(|cause| input(format!("{name}: cannot be written: {cause}")));
        written
            .and_then(|()| self.write_all(ontology, destination, writing))
            .inspect_err(|_| made.iter().rev().for_each(|new| _ = fs::remove_dir(new)))
    }

    fn write_all(
        &self,
        ontology: &Ontology,
        destination: &Destination,
        writing: Writing<'_>,
    ) -> Result<Vec<String>> {
        let (edits, whole) = (self.edits(), self.audience());
        // A share has lost the graphs that its file cannot hold.
        let given_graphs: FxHashSet<u32> = (edits.added().iter().filter(|quad| quad.graph.is_some()))
            .flat_map(|&quad| {
                Some(self.files_of(quad)).filter(|files| !files.is_empty()).unwrap_or([0][..].into())
            })
            .collect();
        let (mut files, mut parts) = (Vec::new(), Vec::new());
        for ((at, member), share) in (0..).zip(&*self.main.members).zip(self.shares(&edits)) {
            let source = &member.file.source;
            let is_unchanged = share.is_empty() && !source.is_replaced();
            let audience = if share.added().is_empty() { Audience::of(&source.path) } else { whole };
            let target = match destination {
                Destination::InPlace if is_unchanged => continue,
                Destination::InPlace => Target::new(in_place(source)?, true, audience)?,
                Destination::Output { path: folder, force } => {
                    let target = Target::new(&folder.join(&member.label), *force, audience)?;
                    if !target.path().starts_with(location(folder)) {
                        let (name, folder) = (&target.name, folder.display());
                        return Err(input(format!(
                            "{name}: leads out of {folder} by a link, so nothing was written"
                        )));
                    }
                    target
                }
            };
            files.push((target.made_from(source), source));
            parts.push((member, share, given_graphs.contains(&at) && !member.file.syntax.has_graphs()));
        }
        self.commit(files, destination, writing, |at, target| {
            let (member, share, loses_graphs) = &parts[at];
            let alone = self.alone(member, ontology, share)?;
            let job = Job {
                document: &alone.document,
                ontology: alone.ontology.as_ref().unwrap_or(ontology),
                change: &alone.change,
                syntax: member.file.syntax,
                gzip: member.file.source.gzip,
                name: &target.name,
                losses: &Losses::new(writing.lossy),
            };
            if *loses_graphs {
                job.lose_graphs()?;
            }
            job.prepare(target)
        })
    }

    /// The editors read a file again, and expect the ids and the blank labels of that reading.
    fn alone(
        &self,
        Member { file, blanks, .. }: &Member,
        ontology: &Ontology,
        share: &Change,
    ) -> FileResult<Alone> {
        let context = |kinds| {
            let (control, references) = (self.context.control.clone(), Arc::clone(&self.context.references));
            Arc::new(Context { kinds, references, control, ..Context::default() })
        };
        if share.is_empty() {
            let document = Self::of_parts(file.clone(), context(Kinds::default()), Provenance::default());
            return Ok(Alone { document, ontology: None, change: Change::default() });
        }
        let (all, (_, mut parsed)) =
            (&ontology.symbols.terms, read::read(&file.source, &self.context.control)?);
        let mut ids: FxHashMap<Term, Term> = blanks.iter().map(|&(own, shared)| (shared, own)).collect();
        let mut own = |quad: &Quad| Quad {
            triple: quad.triple.map(|term| translate(all, term, &mut parsed.terms, &mut ids)),
            graph: quad.graph.map(|term| translate(all, term, &mut parsed.terms, &mut ids)),
        };
        let change = Change::of(
            share.removed().iter().map(&mut own).collect(),
            share.added().iter().map(&mut own).collect(),
        );
        // The other files may declare the kinds of this one's names.
        let mut provenance = Provenance::default();
        let shared = parsed.terms.renumbering(|content| {
            all.find(content).filter(|_| !matches!(content, TermRef::Blank(_))).unwrap_or(Term::UNKNOWN)
        });
        for (shared, own) in shared.into_iter().zip(parsed.terms.ids()).chain(ids) {
            provenance.kinds.take_roles(own, &self.provenance.kinds, shared);
        }
        let (main, mut alone) =
            (File { table: Table::new(parsed.quads), ..file.clone() }, Ontology::default());
        alone.symbols.terms = parsed.terms;
        Ok(Alone {
            document: Self::of_parts(main, context(parsed.kinds), provenance),
            ontology: Some(alone),
            change,
        })
    }
}

/// One editable file as a document of its own, with its share of the change.
struct Alone {
    document: Document,
    /// None where it keeps the ids of the whole.
    ontology: Option<Ontology>,
    change: Change,
}

/// `ids` has the blank nodes that `to` knows already.
fn translate(from: &Terms, term: Term, to: &mut Terms, ids: &mut FxHashMap<Term, Term>) -> Term {
    let content = match from.get(term) {
        TermRef::Blank(label) => return *ids.entry(term).or_insert_with(|| read::fresh_blank(to, label)),
        TermRef::Typed(text, datatype) => TermRef::Typed(text, translate(from, datatype, to, ids)),
        TermRef::Triple(parts) => TermRef::Triple(parts.map(|part| translate(from, part, to, ids))),
        content => content,
    };
    to.intern(content)
}

/// Makes the folders above a file, and adds the new ones to `made`, outermost first.
fn make_folders(file: &Path, made: &mut Vec<PathBuf>) -> std::io::Result<()> {
    let missing =
        file.ancestors().skip(1).take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists());
    for folder in Vec::from_iter(missing).into_iter().rev() {
        fs::create_dir(folder)?;
        made.push(folder.into());
    }
    Ok(())
}
