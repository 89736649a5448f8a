//! The deletions of some goals (Defs. 1 to 4). The cascade sees only the components that this returns,
//! and not how they were found: from lists of justifications while those are cheap, and else by `solver`.

use rustc_hash::FxHashSet;

use super::dead_end::Attempt;
use super::derivations::Problem;
use super::removable::{follows_from_fixed, keep_removable};
use super::round::{Component, Reason};
use super::solver;
use super::state::State;
use crate::deletion::plan::Cause;
use crate::deletion::refusal::MAX_ALTERNATIVES;
use crate::deletion::request::Operator;
use crate::error::{Error, Result};
use crate::explain::justifications::{self, Effort};
use crate::justify::{self, Family, Set};
use crate::reasoner::Goal;

/// What the search is charged for a listing that came to nothing.
const FAILED_LISTING: usize = 100_000;

/// The deletions that end all the goals and all conflicts. The reasoner is left as it was.
pub(super) fn deletions(state: &mut State<'_>, goals: &[(Goal, Reason)]) -> Attempt<Vec<Component>> {
    let request = state.policy.request;
    let needs_lists = request.all || request.operator == Operator::Meet;
    let effort = match (needs_lists, state.is_spent()) {
        (true, _) => Effort::THOROUGH,
        (false, false) => Effort::QUICK,
        (false, true) => Effort::SLIGHT,
    };
    let mut problem = list(state, goals, effort)?;
    if needs_lists && !problem.unlisted.is_empty() {
        let message = format!(
            "there are too many justifications, or more than {MAX_ALTERNATIVES} alternatives, to list them all"
        );
        return Err(Error::Limit(message).into());
    }
    // A justification that is no root is broken with the root in it, whatever its own target is confined to.
    if !request.confined.is_empty() {
        justify::minimise(&mut problem.listed, |entry| &entry.0);
    }
    for (set, tag) in &mut problem.listed {
        keep_removable(state.policy, set, problem.reasons[*tag].cause)?;
    }
    if problem.unlisted.is_empty() {
        let is_long = problem.listed.len() > solver::MAX_LISTED && !needs_lists;
        let listed = if is_long { problem.listed.clone() } else { std::mem::take(&mut problem.listed) };
        let components = state.components().of(listed, &problem.reasons)?;
        if !is_long || !prefer_proof_graphs(state, &mut problem, &components) {
            return solver::add_cheapest(state, components);
        }
    }
    state.budget.charge(FAILED_LISTING);
    loop {
        match solver::solve(state, &problem)? {
            Ok(components) => return Ok(components),
            Err(dead_end) if !leave_unremovable(state, &mut problem)? => return Err(dead_end),
            Err(_) => {}
        }
    }
}

/// Lists the justifications of each goal for which that is cheap enough.
fn list(state: &mut State<'_>, goals: &[(Goal, Reason)], effort: Effort) -> Result<Problem> {
    let (policy, reasoner) = (state.policy, &mut *state.reasoner);
    let asked: Vec<Goal> = goals.iter().map(|(goal, _)| *goal).collect();
    let (conflicts, lists): (Family, Vec<Option<Vec<Set>>>) = if policy.request.skips_lists().0 {
        (Family { sets: Vec::new(), exhaustive: reasoner.is_consistent()? }, vec![None; goals.len()])
    } else {
        let conflicts = justifications::conflicts(reasoner, effort)?;
        let lists = justifications::of_goals(reasoner, &asked, &conflicts, effort)?;
        (conflicts, lists)
    };
    let repair = (Goal::Conflict, Reason { cause: Cause::Conflict, blame: None });
    let repair = (!conflicts.sets.is_empty() || !conflicts.exhaustive)
        .then(|| (repair, conflicts.exhaustive.then_some(conflicts.sets)));

    let mut problem = Problem::default();
    for ((goal, reason), list) in repair.into_iter().chain(goals.iter().copied().zip(lists)) {
        let (tag, is_fixed) = (problem.goals.len(), |set: &Set| set.iter().all(|&id| policy.is_fixed(id)));
        let is_target = matches!(reason.cause, Cause::Request(_));
        let stating = policy.stating(goal).iter().filter(|&&id| is_target && reasoner.is_present(id));
        problem.listed.extend(stating.map(|&id| (Set::from_slice(&[id]), tag)));
        match list {
            // A violation stays if the schema, shapes and inserted assertions alone entail it.
            Some(sets) if matches!(reason.cause, Cause::Violation(_)) && sets.iter().any(is_fixed) => {
                continue;
            }
            Some(sets) => problem.listed.extend(sets.into_iter().map(|set| (set, tag))),
            None => problem.unlisted.push(tag),
        }
        problem.goals.push(goal);
        problem.reasons.push(reason);
    }
    Ok(problem)
}

/// A long list with too many hitting sets has lost the structure that makes its proof graph easy to
/// solve. This drops such lists, and returns whether there were any.
fn prefer_proof_graphs(state: &State<'_>, problem: &mut Problem, components: &[Component]) -> bool {
    let hard = components.iter().filter(|own| own.truncated && own.justifications.len() > solver::MAX_LISTED);
    let hard: FxHashSet<&Set> = hard.flat_map(|own| &own.justifications).map(|entry| &entry.0).collect();
    let Problem { goals, listed, unlisted, .. } = problem;
    unlisted.extend(listed.iter().filter(|entry| hard.contains(&entry.0)).map(|entry| entry.1));
    unlisted.retain(|&tag| state.reasoner.is_exact(goals[tag]));
    unlisted.sort_unstable();
    unlisted.dedup();
    listed.retain(|entry| unlisted.binary_search(&entry.1).is_err());
    !unlisted.is_empty()
}

/// Drops the unlisted violations that stay, and returns whether there were any.
fn leave_unremovable(state: &mut State<'_>, problem: &mut Problem) -> Result<bool> {
    let is_violation = |tag: &usize| matches!(problem.reasons[*tag].cause, Cause::Violation(_));
    let (violations, mut rest): (Vec<usize>, Vec<usize>) =
        problem.unlisted.iter().copied().partition(is_violation);
    let goals = Vec::from_iter(violations.iter().map(|&tag| problem.goals[tag]));
    let stays = follows_from_fixed(state.reasoner, state.policy, &goals)?;
    rest.extend(violations.into_iter().zip(&stays).filter(|(_, stays)| !**stays).map(|(tag, _)| tag));
    rest.sort_unstable();
    problem.unlisted = rest;
    Ok(stays.contains(&true))
}
