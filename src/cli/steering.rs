//! The options that choose a plan.

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::solver::Solver;
use super::{Console, prompts};
use crate::deletion::{Operator, Plan, Request};
use crate::error::Result;
use crate::report::Length;
use crate::report::plan::operator_name;
use crate::workspace::{DeleteOptions, Workspace};

const STEERING: &str = "Choosing the plan";

/// A wrapper keeps clap's trait off the library's type.
#[derive(Debug, Clone, Copy)]
struct OperatorName(Operator);

impl ValueEnum for OperatorName {
    fn value_variants<'a>() -> &'a [Self] {
        use Operator::*;
        &[Self(Cascade), Self(Dependency), Self(Rigid), Self(Minimal), Self(Meet)]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(operator_name(self.0)).help(match self.0 {
            Operator::Cascade => "Follow both rigidity and dependencies",
            Operator::Dependency => "Also remove whatever then violates a dependency",
            Operator::Rigid => "Spare rigid facts, and forget an individual that loses one",
            Operator::Minimal => "Remove the least that makes the assertions cease to follow",
            Operator::Meet => "Remove all that any minimal deletion would",
        }))
    }
}

#[derive(Debug, Args)]
pub(super) struct Steering {
    /// Which definition of deletion to follow
    #[arg(long, value_name = "NAME", default_value = "cascade", help_heading = STEERING)]
    operator: OperatorName,
    /// Forget this individual outright (repeatable)
    #[arg(long, value_name = "NAME", help_heading = STEERING)]
    individual: Vec<String>,
    /// Protect an assertion: it must still hold afterwards (repeatable)
    #[arg(long, value_name = "ASSERTION", help_heading = STEERING)]
    keep: Vec<String>,
    /// Take another option of a choice that the plan shows, such as 1=2 (repeatable)
    #[arg(long, value_name = "CHOICE=OPTION", value_parser = choice, value_delimiter = ',', help_heading = STEERING)]
    choose: Vec<(usize, usize)>,
    /// Ask about each choice, and before anything is written
    #[arg(long, short, conflicts_with_all = ["all", "choose"], help_heading = STEERING)]
    pub interactive: bool,
    /// List every alternative, best first
    #[arg(long, help_heading = STEERING)]
    all: bool,
    /// Refuse a plan that removes more assertions, with exit code 3
    #[arg(long, value_name = "N", help_heading = STEERING)]
    max_removed: Option<usize>,
    /// Leave the violations that were there before
    #[arg(long, help_heading = STEERING)]
    keep_existing_violations: bool,
    /// Forget the individual of a rigid target even if that was only inferred
    #[arg(long, help_heading = STEERING)]
    forget_targets: bool,
}

/// Users count from 1, and the engine from 0.
fn choice(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let index = |number: &str| number.trim().parse::<usize>().ok()?.checked_sub(1);
    let pair = text.split_once('=').and_then(|(choice, option)| index(choice).zip(index(option)));
    pair.ok_or("give two numbers counted from 1, such as 1=2")
}

impl Steering {
    /// Refuses before the work what would only be refused after it.
    pub fn check(&self) -> Result<()> {
        if self.interactive { prompts::require_terminal() } else { Ok(()) }
    }

    /// The user's answers, if any are asked for, become part of the request.
    pub fn solve(
        &self,
        console: &Console,
        solver: &mut impl Solver,
        request: &mut Request,
        length: Length,
    ) -> Result<Plan> {
        self.check()?;
        if self.interactive {
            prompts::choose(console, solver, request, length)
        } else {
            solver.solve(request)
        }
    }

    pub fn confirm(&self, console: &Console, question: &str) -> Result<()> {
        if self.interactive { prompts::confirm(console, question) } else { Ok(()) }
    }

    pub fn request(&self, workspace: &mut Workspace, targets: &[String]) -> Result<Request> {
        let options = DeleteOptions {
            operator: self.operator.0,
            individuals: self.individual.clone(),
            keep: self.keep.clone(),
            max_removed: self.max_removed,
            keep_existing_violations: self.keep_existing_violations,
            forget_targets: self.forget_targets,
        };
        Ok(Request { all: self.all, choose: self.choose.clone(), ..workspace.request(targets, &options)? })
    }
}
