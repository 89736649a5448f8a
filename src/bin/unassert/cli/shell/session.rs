//! The shell's knowledge base, and running one command.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, FromArgMatches};
use unassert::report::printable;
use unassert::workspace::{Action, Destination, SaveOptions, Sparql};
use unassert::{Error, Workspace};

use super::commands::{Command, Deletion, PlanOptions};
use super::editor::Vocabulary;
use super::journal::Journal;
use super::words;
use crate::cli::arguments::acceptance::Acceptance;
use crate::cli::arguments::output::TextOrJson;
use crate::cli::arguments::script;
use crate::cli::commands::{check, explain, query};
use crate::cli::planned::Planned;
use crate::cli::terminal::prompts;
use crate::cli::{Console, Result, Source, Status};

pub(super) enum Next {
    Continue(Status),
    Quit { force: bool },
}

pub(super) struct Session<'a> {
    console: &'a Console,
    format: TextOrJson,
    /// What holds for every command.
    acceptance: &'a Acceptance,
    workspace: ManuallyDrop<Workspace>,
    journal: Journal,
    /// Building it costs more than parsing a line.
    parser: clap::Command,
}

impl<'a> Session<'a> {
    pub fn open(
        source: &Source,
        console: &'a Console,
        format: TextOrJson,
        acceptance: &'a Acceptance,
    ) -> Result<Self> {
        Ok(Self {
            console,
            format,
            acceptance,
            workspace: source.load_in_context(console, None)?,
            journal: Journal::default(),
            parser: Command::command(),
        })
    }

    pub fn prompt(&self) -> String {
        let context = self.workspace.context().map(|name| format!(" [{}]", printable(name)));
        format!(
            "unassert{}{}> ",
            context.unwrap_or_default(),
            if self.unsaved().is_some() { "*" } else { "" }
        )
    }

    /// A warning, if leaving now would lose work.
    pub fn unsaved(&self) -> Option<String> {
        self.journal.unsaved()
    }

    pub fn vocabulary(&mut self) -> Vocabulary {
        let contexts = self.workspace.contexts().map(|name| printable(name).into()).collect();
        Vocabulary { names: self.workspace.names(), contexts }
    }

    pub fn execute(&mut self, line: &str) -> Result<Next> {
        let (words, console) = (words::split(line)?, self.console);
        if words.is_empty() {
            return Ok(Next::Continue(Status::Done));
        }
        let matches = self.parser.try_get_matches_from_mut(words);
        let command = match matches.and_then(|matches| Command::from_arg_matches(&matches)) {
            Ok(command) => command,
            Err(help) if !help.use_stderr() => {
                return console.answer(|out| write!(out, "{help}")).map(|()| Next::Continue(Status::Done));
            }
            Err(error) => return Err(misuse(&error)),
        };
        let (workspace, default) = (&mut *self.workspace, self.format);
        let mut status = Status::Done;
        match command {
            Command::Plan(Deletion { targets, options }) => {
                self.change(Action::Delete(targets), &options, false)?
            }
            Command::Delete(Deletion { targets, options }) => {
                self.change(Action::Delete(targets), &options, true)?
            }
            Command::Update { update, plan, told, stepwise, options, .. } => {
                let update = sparql(console, "the update", update, told)?;
                self.change(
                    if stepwise { Action::Stepwise(update) } else { Action::Update(update) },
                    &options,
                    !plan,
                )?;
            }
            Command::Replace { replacement, plan, options } => {
                self.change(replacement.action(), &options, !plan)?;
            }
            Command::Explain { targets, format, detail } => {
                explain::answer(
                    console,
                    workspace,
                    &targets,
                    format.unwrap_or(default.into()),
                    detail.style(console),
                )?;
            }
            Command::Query { query, told, format, cells, detail } => {
                let query = sparql(console, "the query", query, told)?;
                query::answer(
                    console,
                    workspace,
                    query,
                    format.unwrap_or(default.into()),
                    cells,
                    detail.style(console),
                )?;
            }
            Command::Check { format, detail } => {
                status = check::answer(console, workspace, format.unwrap_or(default), detail.style(console))?;
            }
            Command::Context { name: None, none: false } => self.list_contexts()?,
            Command::Context { name, .. } => workspace.set_context(name.as_deref())?,
            Command::Undo => self.undo()?,
            Command::Save { file, force, lossy } => self.save(file, force, lossy)?,
            Command::Quit { force } => return Ok(Next::Quit { force }),
        }
        Ok(Next::Continue(status))
    }

    fn change(
        &mut self,
        action: Action,
        PlanOptions { format, detail, planning, acceptance }: &PlanOptions,
        commits: bool,
    ) -> Result<()> {
        let (console, workspace) = (self.console, &mut *self.workspace);
        let (is_deletion, style) = (matches!(action, Action::Delete(_)), detail.style(console));
        planning.check()?;
        let format = format.unwrap_or(self.format.into());
        let request = planning.request(action, &acceptance.and(self.acceptance));
        let planned = Planned::new(console, workspace, request, format, planning.interactive, style)?;
        planned.print(console, style)?;
        let plan = planned.plan();
        planned.warn(console, workspace, style, false);
        console.show_statistics(|| workspace.statistics());
        if commits {
            // Before the question, which would be in vain, and for an empty plan too: its target may still hold.
            plan.check_gaps()?;
        }
        if !commits || plan.is_empty() {
            return Ok(());
        }
        if planning.interactive {
            prompts::confirm(console, if is_deletion { "Delete this?" } else { "Apply this?" })?;
        }
        workspace.commit(plan, &console.control())?;
        self.journal.push(plan.title(), is_deletion);
        let done = if is_deletion { "deleted" } else { "updated" };
        console.note(&[format!("{done} in memory; `undo` takes it back, and `save` writes it")]);
        Ok(())
    }

    fn undo(&mut self) -> Result<()> {
        let title = self.workspace.undo().then(|| self.journal.pop()).flatten();
        let title = title.ok_or_else(|| Error::Input("there is no update and no deletion to undo".into()))?;
        self.console.note(&[format!("undone: {title}")]);
        Ok(())
    }

    fn list_contexts(&self) -> Result<()> {
        if self.workspace.contexts().len() == 0 {
            self.console.note(&["no metaproperty names a context".into()]);
        }
        let mark = |name| if self.workspace.context() == Some(name) { '*' } else { ' ' };
        self.console.answer(|out| {
            self.workspace.contexts().try_for_each(|name| writeln!(out, "{} {}", mark(name), printable(name)))
        })
    }

    fn save(&mut self, file: Option<PathBuf>, force: bool, lossy: bool) -> Result<()> {
        let destination = file
            .filter(|path| !self.workspace.is_source(path))
            .map_or(Destination::InPlace, Destination::File);
        let mut options = SaveOptions::default();
        (options.overwrite, options.lossy) = (force, lossy);
        let saved = self.workspace.save(&destination, &options, &self.console.control())?;
        self.console.note(&[&saved.remarks[..], &[saved.to_string()]].concat());
        self.journal.mark_saved(saved.is_in_place);
        Ok(())
    }
}

/// What was typed, or the file that it names.
fn sparql(console: &Console, name: &str, typed: String, told: bool) -> Result<Sparql> {
    // Standard input has the shell's own lines, so `-` is no file here.
    if typed != "-" && (Path::new(&typed).is_file() || !typed.contains([' ', '{'])) {
        return script::read(Path::new(&typed), told, console);
    }
    let mut sparql = Sparql::from(typed);
    (sparql.name, sparql.told) = (name.into(), told);
    Ok(sparql)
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
