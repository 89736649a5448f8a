//! Gathers what a reviewer needs beside a plan: why the targets hold, and where other options lead.

use rustc_hash::FxHashSet;

use super::Console;
use super::planning::Solver;
use crate::deletion::{Alternative, Plan, Request};
use crate::error::Result;
use crate::model::{Assertion, AssertionId};
use crate::report::review::{Content, Layout, Review};
use crate::report::{Length, counted};
use crate::workspace::Workspace;

/// Each alternative is shown whole, so a page has room for only so many, and for so many removals.
pub(super) const MOST_WAYS: usize = 12;
pub(super) const MOST_REMOVALS: usize = 30_000;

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

pub(super) fn of_deletion(
    console: &Console,
    workspace: &mut Workspace,
    request: &Request,
    plan: &Plan,
    layout: Layout,
) -> Result<Review> {
    let report = workspace.report(plan.clone(), request)?;
    let (title, gaps, mut content) =
        (report.names.request(request), report.gaps.clone(), report.content(MOST_WAYS, MOST_REMOVALS));
    if layout != Layout::Dot {
        if !request.all {
            add_options(console, workspace, request, &plan.alternatives[0], &mut content)?;
        }
        add_grounds(console, workspace, &request.targets, &mut content)?;
    }
    Ok(Review { title, gaps, content })
}

pub(super) fn add_grounds(
    console: &Console,
    workspace: &mut Workspace,
    targets: &[Assertion],
    content: &mut Content,
) -> Result<()> {
    match unless_stopped(console, workspace.grounds(targets, Length::Summary))? {
        Ok((grounds, _)) => content.grounds = (!grounds.is_empty()).then_some(grounds),
        Err(error) => content.omit("The justifications are left out", &error),
    }
    Ok(())
}

/// Adds the plans that differ from the chosen one in the option of one choice.
pub(super) fn add_options(
    console: &Console,
    solver: &mut impl Solver,
    request: &Request,
    chosen: &Alternative,
    content: &mut Content,
) -> Result<()> {
    let removal = |alternative: &Alternative| {
        let mut removed: Vec<AssertionId> = alternative.removed().collect();
        removed.sort_unstable();
        removed
    };
    let mut picks = chosen.choices.iter().enumerate().flat_map(|(at, choice)| {
        (0..choice.options.len()).filter(|&option| option != choice.taken).map(move |option| (at, option))
    });
    let (mut seen, mut removals) = (FxHashSet::from_iter([removal(chosen)]), chosen.removed().count());
    for pick in picks.by_ref().take(MOST_WAYS - 1) {
        let other = choosing(request, pick);
        match unless_stopped(console, solver.solve(&other).and_then(|plan| solver.report(plan, &other)))? {
            Ok(report) if seen.insert(removal(report.chosen())) => {
                removals += report.chosen().removed().count();
                let mut way = report.way(0, chosen);
                way.selector = Some(choose_option(&other));
                content.ways.push(way);
            }
            Ok(_) => {}
            Err(error) => {
                content.omit(&format!("{} is not possible", choose_option(&other)), &error);
            }
        }
        if removals > MOST_REMOVALS {
            break;
        }
    }
    if chosen.choices.len() > 1 {
        let choices = counted(chosen.choices.len(), "choice");
        content
            .omissions
            .push(format!("The plan has {choices}. Each alternative changes one; they can be combined."));
    }
    let rest = picks.count();
    if rest > 0 {
        let rest = counted(rest, "further option");
        content.omissions.push(format!("This leaves out {rest}, which --format text --full lists."));
    }
    if chosen.choices.iter().any(|choice| choice.truncated) {
        content.omissions.push("There are more options than were worked out.".into());
    }
    Ok(())
}
