//! The options that choose a plan.

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use unassert::workspace::{Action, Request};
use unassert::{KeepInferred, OnConflict, Operator};

use super::acceptance::Acceptance;
use crate::cli::Result;
use crate::cli::terminal::prompts;

const HEADING: &str = "Choosing the plan";

/// A wrapper keeps clap's trait off the library's type.
#[derive(Debug, Clone, Copy)]
struct OperatorName(Operator);

impl ValueEnum for OperatorName {
    fn value_variants<'a>() -> &'a [Self] {
        use Operator::*;
        &[Self(Cascade), Self(Dependency), Self(Rigid), Self(Minimal), Self(Meet)]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.0.name()).help(match self.0 {
            Operator::Cascade => "Follow both rigidity and dependencies",
            Operator::Dependency => "Also remove whatever then violates a dependency",
            Operator::Rigid => "Spare rigid facts, and forget an individual that loses one",
            Operator::Minimal => "Remove the least that makes the assertions cease to follow",
            Operator::Meet => "Remove all that any minimal deletion would",
            _ => return None,
        }))
    }
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Inferences {
    /// Class assertions
    Classes,
    /// Property assertions too
    All,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Contradiction {
    /// Refuse the update, with exit code 3
    Refuse,
    /// Let the new facts win, and remove old ones
    Replace,
}

#[derive(Debug, Args)]
pub(in crate::cli) struct Planning {
    /// Which definition of deletion to follow
    #[arg(long, value_name = "NAME", default_value = "cascade", help_heading = HEADING)]
    operator: OperatorName,
    /// Forget this individual outright (repeatable)
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    individual: Vec<String>,
    /// Protect an assertion: it must still hold afterwards (repeatable)
    #[arg(long, value_name = "ASSERTION", help_heading = HEADING)]
    keep: Vec<String>,
    /// State the inferred classes that the plan would lose and need not; =all for properties too
    #[arg(long, value_name = "WHICH", num_args = 0..=1, require_equals = true, default_missing_value = "classes", help_heading = HEADING)]
    keep_inferred: Option<Inferences>,
    /// State this inferred assertion if the plan would lose it (repeatable)
    #[arg(long, value_name = "ASSERTION", help_heading = HEADING)]
    restate: Vec<String>,
    /// Take another option of a choice that the plan shows, such as 1=2 (repeatable)
    #[arg(long, value_name = "CHOICE=OPTION", value_parser = choice, value_delimiter = ',', help_heading = HEADING)]
    choose: Vec<(usize, usize)>,
    /// Ask about each choice, and before anything is written
    #[arg(long, short, conflicts_with_all = ["all", "choose"], help_heading = HEADING)]
    pub interactive: bool,
    /// List every alternative, best first
    #[arg(long, help_heading = HEADING)]
    all: bool,
    /// Refuse a plan that removes more facts, annotations included, with exit code 3
    #[arg(long, value_name = "N", help_heading = HEADING)]
    max_removed: Option<usize>,
    /// Refuse a plan with a new sh:Violation of --shapes, with exit code 3
    #[arg(long, help_heading = HEADING)]
    keep_valid: bool,
    /// What to do if an insertion contradicts the facts that stay
    #[arg(long, value_name = "ACTION", default_value = "refuse", help_heading = HEADING)]
    on_conflict: Contradiction,
    /// Also remove the conflicts that were there before, and let old violations cascade
    #[arg(long, help_heading = HEADING)]
    repair: bool,
    /// Leave the violations that were there before, even with --repair
    #[arg(long, help_heading = HEADING)]
    keep_existing_violations: bool,
    /// Forget the individual of a rigid target even if that was only inferred
    #[arg(long, help_heading = HEADING)]
    forget_targets: bool,
    /// Also forget the other names that sameAs gives to a forgotten individual
    #[arg(long, help_heading = HEADING)]
    aliases: bool,
    /// Do not list the inferred facts that the plan loses, which can be very many
    #[arg(long, help_heading = HEADING)]
    no_lost: bool,
}

/// Users count from 1, and the engine from 0.
fn choice(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let index = |number: &str| number.trim().parse::<usize>().ok()?.checked_sub(1);
    let pair = text.split_once('=').and_then(|(choice, option)| index(choice).zip(index(option)));
    pair.ok_or("give two numbers counted from 1, such as 1=2")
}

impl Planning {
    /// Refuses before the work what would only be refused after it.
    pub fn check(&self) -> Result<()> {
        if self.interactive { prompts::require_terminal() } else { Ok(()) }
    }

    pub fn request(&self, action: Action, acceptance: &Acceptance) -> Request {
        let mut request = Request::new(action);
        (request.all, request.picks) = (self.all, self.choose.clone());
        let options = &mut request.options;
        options.operator = self.operator.0;
        options.individuals.clone_from(&self.individual);
        options.keep.clone_from(&self.keep);
        options.keep_inferred = match self.keep_inferred {
            None => KeepInferred::Nothing,
            Some(Inferences::Classes) => KeepInferred::Classes,
            Some(Inferences::All) => KeepInferred::All,
        };
        options.restate.clone_from(&self.restate);
        options.accept_gaps = acceptance.gaps();
        options.keep_valid = self.keep_valid;
        options.max_removed = self.max_removed;
        options.on_conflict = match self.on_conflict {
            Contradiction::Refuse => OnConflict::Refuse,
            Contradiction::Replace => OnConflict::Replace,
        };
        options.repair = self.repair;
        options.keep_existing_violations = self.keep_existing_violations;
        options.forget_targets = self.forget_targets;
        options.aliases = self.aliases;
        options.no_lost = self.no_lost;
        request
    }
}
