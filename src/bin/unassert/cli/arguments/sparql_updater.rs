//! The arguments of SparqlUpdater, the tool of Schon et al., read as those of `unassert update`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser, ValueEnum};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Semantics {
    Rigid,
    Depend,
    Rigdep,
    Custom,
    QuerySet,
    QueryCar,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Choice {
    Max,
    Meet,
}

/// For users of SparqlUpdater, the same as `unassert update INPUT QUERY --output OUTPUT --repair --stepwise
/// --on-conflict replace --accept-gaps`.
#[derive(Debug, Parser)]
#[command(name = "unassert")]
struct Arguments {
    #[arg(short, long)]
    input: PathBuf,
    #[arg(short, long)]
    query: PathBuf,
    /// By default the input's name, ending in _updated.owl
    #[arg(short, long)]
    output: Option<PathBuf>,
    #[arg(short, long, default_value = "query_car")]
    semantics: Semantics,
    /// How -s custom deletes; also spelt -c1
    #[arg(long, required_if_eq("semantics", "custom"))]
    custom1: Option<Choice>,
    /// How -s custom repairs; also spelt -c2
    #[arg(long)]
    custom2: Option<Choice>,
    #[arg(short, long, value_name = "SECONDS")]
    timeout: Option<OsString>,
    #[arg(short = 'x', long, hide = true)]
    max: Option<OsString>,
    #[arg(short, long, hide = true)]
    method: Option<OsString>,
    #[arg(short, long, hide = true)]
    verbose: Option<OsString>,
    #[arg(short, long, hide = true)]
    cascade: Option<OsString>,
    #[arg(short, long, hide = true)]
    user_input: bool,
    #[arg(long, value_name = "FILE")]
    with: Vec<OsString>,
    #[arg(long, value_name = "NAME")]
    context: Option<OsString>,
    /// Overwrite the output file
    #[arg(long)]
    force: bool,
}

/// The arguments to run, and notes on those that have no exact counterpart.
/// Arguments that name a command stay as they are.
pub(in crate::cli) fn translate(words: Vec<OsString>) -> (Vec<OsString>, Vec<String>) {
    let is_option = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    let names_input = |word: &OsString| {
        ["-i", "--input"].iter().any(|name| word.as_encoded_bytes().starts_with(name.as_bytes()))
    };
    if !words.get(1).is_some_and(is_option)
        || !words.iter().any(names_input)
        || crate::cli::Arguments::try_parse_from(&words).is_ok()
    {
        return (words, Vec::new());
    }
    let old = Arguments::try_parse_from(words.iter().map(|word| match word.to_str() {
        Some("-c1") => "--custom1".into(),
        Some("-c2") => "--custom2".into(),
        _ => word.clone(),
    }));
    let old = match old {
        Ok(old) => old,
        Err(_) if names_command(&words) => return (words, Vec::new()),
        Err(error) => error.exit(),
    };
    let operator = match (old.semantics, old.custom1) {
        (Semantics::Rigid, _) => "rigid",
        (Semantics::Depend, _) => "dependency",
        (Semantics::Rigdep, _) => "cascade",
        (Semantics::Custom, Some(Choice::Meet)) => "meet",
        (Semantics::Custom | Semantics::QuerySet | Semantics::QueryCar, _) => "minimal",
    };
    let notes = old.notes();
    let output = old.output.unwrap_or_else(|| default_output(&old.input));
    let mut new = vec![words[0].clone(), "update".into()];
    let mut option =
        |name: &str, value: OsString| new.push([format!("--{name}=").into(), value].into_iter().collect());
    option("operator", operator.into());
    option("output", output.into());
    old.timeout.into_iter().for_each(|seconds| option("timeout", seconds));
    old.context.into_iter().for_each(|name| option("context", name));
    old.with.into_iter().for_each(|file| option("with", file));
    // That tool repairs, lets insertions win and reasons after each operation. It writes a new file.
    new.extend(["--repair", "--stepwise", "--on-conflict=replace", "--accept-gaps"].map(OsString::from));
    new.extend(old.force.then(|| "--force".into()));
    new.extend(["--".into(), old.input.into(), old.query.into()]);
    (new, notes)
}

fn names_command(words: &[OsString]) -> bool {
    let program = crate::cli::Arguments::command();
    words.iter().any(|word| program.find_subcommand(word).is_some())
}

fn default_output(input: &Path) -> PathBuf {
    let mut name = input.with_extension("").into_os_string();
    name.push("_updated.owl");
    name.into()
}

impl Arguments {
    fn notes(&self) -> Vec<String> {
        let notes = [
            (
                matches!(self.semantics, Semantics::QuerySet | Semantics::QueryCar),
                "query_set and query_car run as --operator minimal, in which every insertion wins",
            ),
            (
                self.semantics == Semantics::Custom && self.custom2.is_some() && self.custom2 != self.custom1,
                "-c2 is not used: -c1 decides for both deleting and repairing",
            ),
            (self.max.is_some(), "-x is not used: a plan takes every justification into account"),
            (self.method.is_some(), "-m is not used: there is one method"),
            (self.verbose.is_some(), "-v is not used: `unassert update` has --full and --stats"),
            (self.cascade.is_some(), "-c is not used: -s depend and -s rigdep always cascade"),
            (
                self.user_input,
                "-u asks nothing here: the plan shows its choices, and `unassert update --choose` takes another",
            ),
        ];
        notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()
    }
}
