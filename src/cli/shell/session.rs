//! The shell's knowledge base, the deletions made on it, and running one command.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::Parser;

use super::commands::{Command, Deletion};
use super::editor::Vocabulary;
use super::words;
use crate::cli::answer::{Answer, PlanFormat};
use crate::cli::delivery::{location, written};
use crate::cli::options::TextOrJson;
use crate::cli::script::Script;
use crate::cli::{Console, Source, Status, check, explain, query};
use crate::document::{Change, Destination, printable};
use crate::error::{Error, Result};
use crate::model::{AssertionId, Signature, Term};
use crate::report::counted;
use crate::report::plan::Earlier;
use crate::sparql::{self, Scope, Text};
use crate::workspace::Workspace;

pub(super) enum Next {
    Continue(Status),
    Quit { force: bool },
}

/// A deletion that the engine has committed, while the document still has it all.
struct Applied {
    title: String,
    removed: Vec<AssertionId>,
    forgotten: Vec<Term>,
}

pub(super) struct Session<'a> {
    source: &'a Source,
    console: &'a Console,
    format: TextOrJson,
    workspace: ManuallyDrop<Workspace>,
    applied: Vec<Applied>,
    /// How many of `applied` the last file that was written has.
    saved: usize,
    /// The file has been replaced. The document's positions in it are void until it is read again.
    is_stale: bool,
}

impl<'a> Session<'a> {
    pub fn open(source: &'a Source, console: &'a Console, format: TextOrJson) -> Result<Self> {
        let workspace = source.load_in_context(console)?;
        Ok(Self { source, console, format, workspace, applied: Vec::new(), saved: 0, is_stale: false })
    }

    pub fn prompt(&self) -> String {
        let context = self.workspace.options.context.as_deref().map(|name| format!(" [{}]", printable(name)));
        format!(
            "unassert{}{}> ",
            context.unwrap_or_default(),
            if self.unsaved().is_some() { "*" } else { "" }
        )
    }

    /// A warning, if leaving now would lose work.
    pub fn unsaved(&self) -> Option<String> {
        let count = self.applied.len() - self.saved;
        (count > 0).then(|| format!("{} not saved", counted(count, "deletion")))
    }

    pub fn vocabulary(&self) -> Vocabulary {
        let Signature { classes, object_properties, data_properties, individuals } =
            &self.workspace.ontology.signature;
        let names = self.workspace.names();
        let entities = [classes, object_properties, data_properties, individuals].into_iter().flatten();
        Vocabulary {
            names: entities.flat_map(|&entity| names.spellings(entity)).collect(),
            contexts: self.workspace.catalogue.contexts.iter().map(|name| printable(name).into()).collect(),
        }
    }

    pub fn execute(&mut self, line: &str) -> Result<Next> {
        let (words, console) = (words::split(line)?, self.console);
        if words.is_empty() {
            return Ok(Next::Continue(Status::Done));
        }
        let command = match Command::try_parse_from(words) {
            Ok(command) => command,
            Err(help) if !help.use_stderr() => {
                return console.answer(|out| write!(out, "{help}")).map(|()| Next::Continue(Status::Done));
            }
            Err(error) => return Err(misuse(&error)),
        };
        if self.is_stale && !matches!(command, Command::Quit { .. }) {
            self.reload()?;
        }
        let (source, workspace, default) = (self.source, &mut *self.workspace, self.format);
        let mut status = Status::Done;
        match command {
            Command::Plan(deletion) => _ = self.plan(&deletion)?,
            Command::Delete(deletion) => self.delete(&deletion)?,
            Command::Explain { targets, format, detail } => {
                explain::answer(
                    source,
                    console,
                    workspace,
                    &targets,
                    format.unwrap_or(default.into()),
                    detail.length(),
                )?;
            }
            Command::Query { query, told, format, detail } => {
                let found = self.query(&query, if told { Scope::Told } else { Scope::Entailed })?;
                query::print(
                    source,
                    console,
                    &self.workspace,
                    &found,
                    format.unwrap_or(default.into()),
                    detail.length(),
                )?;
            }
            Command::Check { format, detail } => {
                status =
                    check::answer(source, console, workspace, format.unwrap_or(default), detail.length())?;
            }
            Command::Context { name: None, none: false } => self.list_contexts()?,
            Command::Context { name, .. } => workspace.switch_context(name)?,
            Command::Undo => self.undo()?,
            Command::Save { file, force } => self.save(file, force)?,
            Command::Quit { force } => return Ok(Next::Quit { force }),
        }
        Ok(Next::Continue(status))
    }

    fn plan(&mut self, deletion: &Deletion) -> Result<Applied> {
        let Deletion { targets, format, detail, steering } = deletion;
        let format = format.unwrap_or(self.format.into());
        if !matches!(format, PlanFormat::Text | PlanFormat::Json) {
            self.catch_up()?;
        }
        let (console, workspace) = (self.console, &mut *self.workspace);
        let mut request = steering.request(workspace, targets)?;
        let is_gone = |name: &mut Term| self.applied.iter().any(|applied| applied.forgotten.contains(name));
        for gone in request.individuals.extract_if(.., is_gone) {
            console.note(&[format!("{} is forgotten already", workspace.names().term(gone))]);
        }
        let plan = steering.solve(console, workspace, &mut request, detail.length())?;
        let answer = Answer::new(console, workspace, &request, plan, format)?;
        answer.print(console, detail.length())?;
        let (report, chosen) = (&answer.report, answer.report.chosen());
        let (title, gaps) = (report.names.request(&request), report.gaps.clone());
        let applied =
            Applied { title, removed: chosen.removed().collect(), forgotten: chosen.forgotten().collect() };
        self.source.conclude(console, workspace, &gaps);
        Ok(applied)
    }

    fn delete(&mut self, deletion: &Deletion) -> Result<()> {
        let applied = self.plan(deletion)?;
        if applied.removed.is_empty() && applied.forgotten.is_empty() {
            return Ok(());
        }
        deletion.steering.confirm(self.console, "Delete this?")?;
        self.applied.push(applied);
        self.commit_last().inspect_err(|_| _ = self.applied.pop())?;
        self.workspace.earlier = None;
        self.console.note(&["deleted in memory; `undo` takes it back, and `save` writes it".into()]);
        Ok(())
    }

    fn commit_last(&mut self) -> Result<()> {
        let change = self.change();
        let Workspace { document, ontology, engine, .. } = &mut *self.workspace;
        let Some(Applied { removed, forgotten, .. }) = self.applied.last() else { return Ok(()) };
        let mut touched = forgotten.clone();
        for &id in removed {
            ontology.told[id as usize]
                .individuals(&ontology.symbols, &mut |individual| touched.push(individual));
        }
        touched.sort_unstable();
        touched.dedup();
        touched.retain(|&individual| !document.still_mentions(&change, individual));
        engine.commit(ontology, removed.clone(), touched)
    }

    fn undo(&mut self) -> Result<()> {
        let last = self.applied.pop().ok_or_else(|| Error::Input("there is no deletion to undo".into()))?;
        self.workspace.engine.revert();
        self.workspace.earlier = None;
        if self.saved > self.applied.len() {
            // That file lacks what has just come back, so it does not hold this state.
            self.saved = 0;
        }
        self.console.note(&[format!("undone: {}", last.title)]);
        Ok(())
    }

    fn query(&mut self, typed: &str, scope: Scope) -> Result<sparql::Answer> {
        // Standard input has the shell's own lines, so `-` is no file here.
        let is_file = typed != "-" && (Path::new(typed).is_file() || !typed.contains([' ', '{']));
        let script = is_file.then(|| Script::read(Path::new(typed), self.console)).transpose()?;
        let text = script.as_ref().map_or(Text { name: "the query", text: typed }, Script::text);
        self.catch_up()?;
        self.workspace.query(text, scope)
    }

    /// Works out the document that the deletions leave. That takes as long as mapping the file, so it
    /// waits for a command that needs triples.
    fn catch_up(&mut self) -> Result<()> {
        if self.applied.is_empty() || self.workspace.earlier.is_some() {
            return Ok(());
        }
        self.console.control.begin("apply");
        let Workspace { document, ontology, .. } = &*self.workspace;
        let (document, _) = document.changed(ontology, &self.change(), &self.console.control)?;
        let (removed, forgotten) = self.deleted();
        self.workspace.earlier = Some(Earlier { removed, forgotten, document });
        Ok(())
    }

    fn list_contexts(&self) -> Result<()> {
        let Workspace { catalogue, options, .. } = &*self.workspace;
        if catalogue.contexts.is_empty() {
            self.console.note(&["no metaproperty names a context".into()]);
        }
        let mark = |name| if options.context.as_ref() == Some(name) { '*' } else { ' ' };
        self.console.answer(|out| {
            catalogue.contexts.iter().try_for_each(|name| writeln!(out, "{} {}", mark(name), printable(name)))
        })
    }

    /// What all deletions so far remove and forget.
    fn deleted(&self) -> (Vec<AssertionId>, Vec<Term>) {
        let removed = self.applied.iter().flat_map(|applied| &applied.removed);
        let forgotten = self.applied.iter().flat_map(|applied| &applied.forgotten);
        (removed.copied().collect(), forgotten.copied().collect())
    }

    /// What they do to the file.
    fn change(&self) -> Change {
        let (removed, forgotten) = self.deleted();
        self.workspace.document.change(&self.workspace.ontology, &removed, &forgotten)
    }

    fn save(&mut self, file: Option<PathBuf>, force: bool) -> Result<()> {
        let Workspace { document, ontology, .. } = &*self.workspace;
        let (own, change) = (Path::new(document.file_name(0)), self.change());
        let destination = match file {
            Some(path) if location(&path) != location(own) => Destination::Output { path, force },
            _ => Destination::InPlace,
        };
        self.console.begin_writing()?;
        let mut remarks = document.write(ontology, &change, destination.clone())?;
        remarks.push(written(document, &destination, &change));
        self.console.note(&remarks);
        self.saved = self.applied.len();
        self.is_stale = destination == Destination::InPlace && !change.is_empty();
        Ok(())
    }

    fn reload(&mut self) -> Result<()> {
        let mut fresh = self.source.load(self.console)?;
        fresh.switch_context(self.workspace.options.context.clone())?;
        drop(ManuallyDrop::into_inner(std::mem::replace(&mut self.workspace, fresh)));
        (self.applied, self.saved, self.is_stale) = (Vec::new(), 0, false);
        Ok(())
    }
}

/// Clap's message on one line, without the usage that it appends.
fn misuse(error: &clap::Error) -> Error {
    let text = error.to_string();
    let is_cause = |line: &&str| !line.starts_with("Usage:") && !line.starts_with("For more information");
    let cause = text.trim_start_matches("error: ").lines().take_while(is_cause);
    let cause: Vec<_> = cause.map(str::trim).filter(|line| !line.is_empty()).collect();
    Error::Input(format!(
        "{}; see `help`",
        cause.join(" ").replace("subcommand", "command").replace(" tip:", ";")
    ))
}
