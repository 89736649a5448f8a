//! Writing a changed file: edited in place where its syntax allows, checked, then swapped in.

mod access;
mod aside;
mod atomic;
mod axioms;
mod commit;
mod descriptions;
mod edit;
mod fresh;
mod headings;
mod homes;
mod journal;
mod json_ld;
mod lines;
mod lock;
mod loss;
mod manchester;
mod owl;
mod pending;
mod recovery;
mod renaming;
mod several;
mod statements;
mod turtle;
mod verify;
mod xml;

use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use indexmap::IndexSet;

pub(crate) use self::access::Audience;
pub(crate) use self::aside::location;
use self::atomic::Target;
pub(crate) use self::commit::{Text, UndoFile, Writing, write_texts};
use self::loss::Losses;
use self::pending::Pending;
pub(super) use self::recovery::View;
pub(crate) use self::recovery::is_unsettled;
pub(super) use self::verify::same_graph;
use super::fault::{Fault, FileResult, input};
use super::lexical::split_direction;
use super::map::{Role, is_reserved};
use super::read::{self, with_deep_stack};
use super::relative::{Place, References};
use super::source::Source;
use super::syntax::{Syntax, extension};
use super::table::{Quad, Quads, Table, Triple};
use super::{Change, Document, limits, spelt};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Ontology, Term, TermRef, Terms, vocab};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Destination {
    /// The extension may name another syntax. An existing file is replaced only with `force`.
    Output {
        path: PathBuf,
        force: bool,
    },
    InPlace,
}

/// The file that a source replaces in place.
fn in_place(source: &Source) -> Result<&Path> {
    let path = source.path.as_deref().filter(|_| source.can_be_read_again());
    path.ok_or_else(|| input(format!("{} is no regular file, so it cannot be changed in place", source.name)))
}

impl Document {
    /// As `write_file`, with no undo file and no loss.
    #[cfg(any(test, fuzzing))]
    pub fn write(
        &self,
        ontology: &Ontology,
        change: &Change,
        destination: Destination,
    ) -> Result<Vec<String>> {
        self.write_file(ontology, change, &destination, Writing::default())
    }

    /// Writes the main file as the change leaves it, and gives notices on how that was done.
    pub fn write_file(
        &self,
        ontology: &Ontology,
        change: &Change,
        destination: &Destination,
        writing: Writing<'_>,
    ) -> Result<Vec<String>> {
        let source = &self.main.source;
        let (path, force, gzip) = match destination {
            Destination::Output { path, force } => (path.as_path(), *force, extension(path).1),
            Destination::InPlace => (in_place(source)?, true, source.gzip),
        };
        // What is added may have been derived from any file.
        let audience = if change.added().is_empty() { Audience::of(&source.path) } else { self.audience() };
        let target = Target::new(path, force, audience)?.made_from(source);
        let is_needed = !target.is_source() || !change.is_empty() || source.is_replaced();
        let (syntax, losses) = (self.syntax_at(destination), &Losses::new(writing.lossy));
        let files = Vec::from_iter(is_needed.then_some((target, source)));
        self.commit(files, destination, writing, |_, target| {
            Job { document: self, ontology, change, syntax, gzip, name: &target.name, losses }.prepare(target)
        })
    }

    fn syntax_at(&self, destination: &Destination) -> Syntax {
        let Destination::Output { path, .. } = destination else { return self.main.syntax };
        let (suffix, own_suffix) = (extension(path).0, extension(Path::new(&self.main.source.name)).0);
        match Syntax::of_extension(&suffix) {
            Some(Syntax::RdfXml) if self.main.syntax == Syntax::OwlXml && !suffix.starts_with("rdf") => {
                Syntax::OwlXml
            }
            Some(named) if suffix != own_suffix => named,
            _ => self.main.syntax,
        }
    }

    /// Whether what is written there has all its triples in one graph.
    pub(super) fn merges_graphs(&self, destination: &Destination) -> bool {
        let is_store = self.remote().is_some() && *destination == Destination::InPlace;
        !is_store && !self.syntax_at(destination).has_graphs()
    }
}

#[derive(Clone, Copy)]
struct Job<'a> {
    document: &'a Document,
    ontology: &'a Ontology,
    change: &'a Change,
    syntax: Syntax,
    gzip: bool,
    name: &'a str,
    losses: &'a Losses,
}

impl<'a> Job<'a> {
    fn source(self) -> &'a Source {
        &self.document.main.source
    }

    fn terms(self) -> &'a Terms {
        &self.ontology.symbols.terms
    }

    fn references(self) -> &'a References {
        &self.document.context.references
    }

    /// The start of the file, before it declares any base.
    fn place(self) -> Place<'a> {
        self.references().at(&self.source().base)
    }

    fn control(self) -> &'a Control {
        &self.document.context.control
    }

    /// The checked result beside its target, and notices on how it was made.
    fn prepare(self, target: &Target) -> FileResult<(atomic::Staged, Vec<String>)> {
        let (in_place, same_syntax) = (target.is_source(), self.syntax == self.document.main.syntax);
        if self.syntax == Syntax::Obo {
            return Err(Fault::new(
                "OBO is read as schema and never written; give it with --with, or convert it with --output",
            ));
        }
        let mut notices = Vec::new();
        let staged = if self.change.is_empty() && same_syntax && self.gzip == self.source().gzip {
            target.stage(|out| self.source().copy_stored(out))?
        } else {
            let intended = self.statable(self.intended()?)?;
            notices = self.losses.take();
            let edited =
                (same_syntax && !self.is_void()?).then(|| self.stage_edited(target, &intended, &mut notices));
            match edited {
                Some(Ok(staged)) => staged,
                Some(Err(Fault::Unfit(cause))) => {
                    // Those were the losses of the edit.
                    self.losses.take();
                    self.check_afresh(&cause, in_place)?;
                    notices.push(format!("written afresh, without its comments and layout, because {cause}"));
                    self.stage(target, &intended, |out| self.afresh(&intended, out))?
                }
                Some(Err(fault)) => return Err(fault),
                None => self.stage(target, &intended, |out| self.afresh(&intended, out))?,
            }
        };
        notices.extend(self.losses.take());
        if !in_place && self.references().depend_on_location()? {
            notices.push("has relative IRIs, which now depend on where it lies".into());
        }
        Ok((staged, notices))
    }

    fn stage_edited(
        self,
        target: &Target,
        intended: &Quads,
        notices: &mut Vec<String>,
    ) -> FileResult<atomic::Staged> {
        let renamed = renaming::rename(self, intended)?;
        match renamed.map(|bytes| self.stage(target, intended, |out| Ok(out.write_all(&bytes)?))) {
            None | Some(Err(Fault::Unfit(_))) => self.stage(target, intended, |out| self.edit(out, notices)),
            Some(staged) => staged,
        }
    }

    /// Whether the file has only white space, although its syntax needs a frame around the statements.
    fn is_void(self) -> FileResult<bool> {
        let needs_frame =
            !matches!(self.syntax, Syntax::NTriples | Syntax::NQuads | Syntax::Turtle | Syntax::TriG);
        let may_be = needs_frame && self.source().head(64)?.iter().all(|byte| !byte.is_ascii_graphic());
        Ok(may_be && self.source().text(self.control())?.text.trim().is_empty())
    }

    /// Without what only RDF 1.2 can state, for a syntax that lacks it. Only a conversion can leave that out.
    fn statable(self, quads: Quads) -> FileResult<Quads> {
        let newer = |&[.., object]: &Triple| match self.terms().get(object) {
            TermRef::Triple(_) => Some(("triple terms", object)),
            TermRef::Tagged(_, tag) => split_direction(tag).1.map(|_| ("base directions", object)),
            _ => None,
        };
        let first = quads.triples().iter().take_while(|_| !self.syntax.has_rdf_12()).find_map(newer);
        let Some((what, example)) = first else { return Ok(quads) };
        let loss = format!(
            "RDF 1.2's {what}, such as {}, cannot be written in {}; Turtle, TriG, N-Triples, N-Quads and RDF/XML have them",
            spelt(self.terms(), example),
            self.syntax.name()
        );
        if self.syntax == self.document.main.syntax {
            return Err(Fault::Unfit(loss));
        }
        self.lose(&loss, "the triples that need RDF 1.2 were left out")?;
        Ok(quads.iter().filter(|quad| newer(&quad.triple).is_none()).collect())
    }

    /// The quads that the written file must hold.
    fn intended(self) -> FileResult<Quads> {
        let table = self.document.table();
        let mut quads: Quads = self.change.applied_to(table).collect();
        if quads.has_named_graphs() && !self.syntax.has_graphs() {
            self.lose_graphs()?;
            quads = Table::new(quads).triples().iter().map(|&triple| Quad { triple, graph: None }).collect();
        }
        self.declarations().into_iter().for_each(|triple| quads.push(Quad { triple, graph: None }));
        Ok(quads)
    }

    /// What another syntax needs declared to mean the same.
    fn declarations(self) -> Vec<Triple> {
        let (document, from) = (self.document, self.document.main.syntax);
        let kinds = match self.syntax {
            // These show the kind of a name wherever it is used.
            Syntax::Functional | Syntax::OwlXml => return Vec::new(),
            Syntax::Manchester if from != self.syntax => &document.provenance.kinds,
            _ if from.is_owl() && from != self.syntax => &document.context.kinds,
            _ => return Vec::new(),
        };
        let names: IndexSet<Term> =
            self.change.applied_to(document.table()).flat_map(|quad| quad.triple).collect();
        let own = names
            .into_iter()
            .filter(|&name| self.terms().is_iri(name) && !is_reserved(self.terms().text(name)));
        let declarations = own.flat_map(|name| {
            let roles = Role::ENTITIES.into_iter().filter(move |&(role, ..)| kinds.has(name, role));
            roles.map(move |(.., class)| [name, vocab::RDF_TYPE, class])
        });
        declarations.filter(|&triple| !document.table().contains(triple)).collect()
    }

    /// Writes a temporary file, and reads it back to see that it holds what was intended.
    fn stage(
        self,
        target: &Target,
        intended: &Quads,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> FileResult<()>,
    ) -> FileResult<atomic::Staged> {
        let packed = |out: &mut (dyn Write + Send)| {
            if !self.gzip {
                return fill(out);
            }
            let mut packer = GzEncoder::new(out, Compression::default());
            fill(&mut packer)?;
            Ok(packer.try_finish()?)
        };
        target.stage_checked(packed, |path| self.check_written(path, intended))
    }

    fn check_written(self, path: &Path, intended: &Quads) -> FileResult<()> {
        let mut written = Source::open(path)?.in_place_of(self.source());
        written.name = self.name.into();
        let cannot = |why: &str| Fault::Unfit(format!("the result, as {}, {why}", self.syntax.name()));
        let parsed = match read::read(&written, self.control()) {
            Err(Fault::Bad(_, cause)) => return Err(cannot(&format!("could not be read back: {cause}"))),
            other => other?.1,
        };
        self.references().check_written(&written, &parsed)?;
        if same_graph(intended, self.terms(), &parsed) {
            return Ok(());
        }
        // An OWL syntax may spell the same axiom with other triples.
        match self.syntax.is_owl().then(|| owl::differing_axiom(self, intended, parsed)) {
            Some(None) => Ok(()),
            Some(Some(axiom)) => Err(cannot(&format!("would not be right about {axiom}"))),
            None => Err(cannot("would not hold exactly the intended triples")),
        }
    }

    fn edit(self, out: &mut (dyn Write + Send), notices: &mut Vec<String>) -> FileResult<()> {
        if self.change.is_empty() {
            return self
                .source()
                .stream(limits::STREAMED_BYTES, |reader| Ok(std::io::copy(reader, out).map(drop)?));
        }
        if !self.syntax.has_graphs() && self.change.added().iter().any(|quad| quad.graph.is_some()) {
            return Job { change: &self.change.without_graphs(self.document.table()), ..self }
                .edit(out, notices);
        }
        if self.document.main.streamed {
            return self
                .source()
                .stream(limits::STREAMED_BYTES, |reader| lines::edit(self, true, reader, out));
        }
        let decoded = self.source().text(self.control())?;
        let (text, spelling) = (&decoded.text, decoded.spelling);
        let pending = || Pending::new(self, text, spelling.is_unicode());
        out.write_all(&spelling.mark())?;
        let mut write = |piece: &str| Ok(out.write_all(&spelling.encode(piece))?);
        with_deep_stack(|| match self.syntax {
            Syntax::NTriples | Syntax::NQuads => {
                let mut bytes = Vec::new();
                lines::edit(self, spelling.is_unicode(), &mut text.as_bytes(), &mut bytes)?;
                write(str::from_utf8(&bytes).map_err(Fault::new)?)
            }
            Syntax::Turtle | Syntax::TriG => {
                turtle::edit(text, self.place(), pending(), self.control(), write)
            }
            _ if Syntax::is_blank(text) => Err(Fault::Unfit("it had only comments".into())),
            Syntax::RdfXml => xml::edit(text, self.place(), pending(), self.control(), write),
            Syntax::JsonLd => write(&json_ld::edit(self, text, spelling.is_unicode(), notices)?),
            Syntax::Manchester => write(&manchester::edit(self, text)?),
            _ => owl::edit(self, text)?.pieces(0..text.len()).try_for_each(write),
        })
    }

    fn afresh(self, quads: &Quads, out: &mut (dyn Write + Send)) -> FileResult<()> {
        self.lose_ignored()?;
        if !self.syntax.is_owl() {
            return fresh::write(self, quads, out);
        }
        let text = with_deep_stack(|| owl::convert(self, quads))?;
        Ok(out.write_all(text.as_bytes())?)
    }
}
