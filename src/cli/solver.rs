//! Planning one request again and again, with other options picked.

use super::Console;
use crate::deletion::{Plan, Request};
use crate::error::Result;
use crate::report::plan::PlanReport;
use crate::report::review::Grounds;
use crate::workspace::Workspace;

/// What turns a request into a plan: a workspace, or an update on one.
pub(super) trait Solver {
    fn solve(&mut self, request: &Request) -> Result<Plan>;

    fn report(&self, plan: Plan, request: &Request) -> Result<PlanReport<'_>>;

    fn title(&self, request: &Request) -> String;

    /// Why that which is deleted holds. None if there is nothing to ask about.
    fn grounds(&mut self, request: &Request) -> Result<Option<Grounds>>;
}

impl Solver for Workspace {
    fn solve(&mut self, request: &Request) -> Result<Plan> {
        Workspace::solve(self, request)
    }

    fn report(&self, plan: Plan, request: &Request) -> Result<PlanReport<'_>> {
        Workspace::report(self, plan, request)
    }

    fn title(&self, request: &Request) -> String {
        self.names().request(request)
    }

    fn grounds(&mut self, request: &Request) -> Result<Option<Grounds>> {
        Workspace::grounds(self, &request.targets).map(Some)
    }
}

/// The request with one more option picked.
pub(super) fn choosing(request: &Request, pick: (usize, usize)) -> Request {
    Request { choose: [&request.choose[..], &[pick]].concat(), all: false, ..request.clone() }
}

/// `--choose 1=2,3=1`.
pub(super) fn choose_option(request: &Request) -> String {
    let picks = request.choose.iter().map(|(choice, option)| format!("{}={}", choice + 1, option + 1));
    format!("--choose {}", picks.collect::<Vec<_>>().join(","))
}

/// Keeps a failure of side work as a value, unless the whole command was stopped.
pub(super) fn unless_stopped<T>(console: &Console, outcome: Result<T>) -> Result<Result<T>> {
    console.control.check().map(|()| outcome)
}
