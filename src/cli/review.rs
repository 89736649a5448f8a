//! Gathers what a reviewer needs beside a plan: why the targets hold, and where other options lead.

use rustc_hash::FxHashSet;

use super::Console;
use super::solver::{Solver, choose_option, choosing, unless_stopped};
use crate::deletion::{Alternative, Plan, Request};
use crate::error::Result;
use crate::model::AssertionId;
use crate::report::review::{Content, Layout, Review};

/// Each alternative is shown whole, so a page has room for only so many, and for so many removals.
const MOST_WAYS: usize = 12;
const MOST_REMOVALS: usize = 30_000;

pub(super) fn gather(
    console: &Console,
    solver: &mut impl Solver,
    request: &Request,
    plan: &Plan,
    layout: Layout,
) -> Result<Review> {
    let report = solver.report(plan.clone(), request)?;
    let (gaps, mut content) = (report.gaps.clone(), report.content(MOST_WAYS, MOST_REMOVALS));
    if layout != Layout::Dot {
        if !request.all {
            add_options(console, solver, request, &plan.alternatives[0], &mut content)?;
        }
        match unless_stopped(console, solver.grounds(request))? {
            Ok(grounds) => content.grounds = grounds.filter(|grounds| !grounds.is_empty()),
            Err(error) => content.omit("The justifications are left out", &error),
        }
    }
    Ok(Review { title: solver.title(request), gaps, content })
}

/// Adds the plans that differ from the chosen one in the option of one choice.
fn add_options(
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
    content.omit_options(&chosen.choices, picks.count());
    Ok(())
}
