//! Branch and bound over the deletions of each round. Rounds without a choice just run. At a choice,
//! the round falls into parts whose cascades can never meet, and each part is searched by itself.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::independence::{check_despite_conflicts, independent_parts};
use crate::deletion::operators::{Attempt, DeadEnd, Reason, Round, State, Stop, Trace, cascade, first_round};
use crate::deletion::refusal::{MAX_ALTERNATIVES, too_many};
use crate::error::{Error, Result};
use crate::justify::{self, Cost, Set};
use crate::reasoner::Goal;

/// Choices that are nested deeper than this are made greedily, which keeps the stack small.
const MAX_DEPTH: usize = 100;
/// No budget allows trying more deletions of one round than this.
const MAX_DELETIONS: u64 = 1 << 20;

pub(crate) struct Found {
    /// The best cascade, or all of them in rank order. Never empty.
    pub traces: Vec<Trace>,
    /// False if the budget ended the search, and no lower bound shows that the first is the best.
    pub optimal: bool,
}

/// The cascades that end the targets and forget the given individuals. On success the reasoner is left as it was.
pub(crate) fn search(state: State<'_>, targets: &[(Goal, Reason)], forget: Vec<Reason>) -> Attempt<Found> {
    let mut search = Search { state };
    let start = search.state.reasoner.checkpoint();
    let found = search.run(targets, forget);
    let State { reasoner, policy, budget, .. } = search.state;
    reasoner.roll_back(start);
    found.map_err(|stop| match stop {
        Stop::DeadEnd(dead_end) if budget.is_cut_short() && !matches!(dead_end, DeadEnd::Contradicts(_)) => {
            let cause = dead_end.describe(policy.ontology);
            Error::Limit(format!("the search ran out of budget with no plan found: {cause}")).into()
        }
        stop => stop,
    })
}

struct Search<'a> {
    state: State<'a>,
}

/// The results of the deletions of one round that have been tried so far.
#[derive(Default)]
struct Tried {
    traces: Vec<Trace>,
    first_dead_end: Option<DeadEnd>,
}

impl Search<'_> {
    fn run(&mut self, targets: &[(Goal, Reason)], forget: Vec<Reason>) -> Attempt<Found> {
        let (state, mut trace) = (&mut self.state, Trace::default());
        let round = first_round(state, targets, forget, &mut trace)?;
        state.budget.start(state.reasoner, state.policy.ontology.told.len());
        let lower_bound = trace.cost + round.lower_bound();
        let traces = self.finish(Cow::Owned(round), None, trace, 0)?;
        Ok(Found { optimal: !self.state.budget.is_cut_short() || traces[0].cost == lower_bound, traces })
    }

    /// The ways to finish a trace from a round, beginning with `deletion` if one is given: the best, or
    /// all in rank order. The caller rolls the state back.
    fn finish(
        &mut self,
        round: Cow<'_, Round>,
        mut deletion: Option<Vec<usize>>,
        mut trace: Trace,
        depth: usize,
    ) -> Attempt<Vec<Trace>> {
        let choose = |state: &mut State<'_>, round: &Round| {
            if deletion.is_none() && round.has_choice() {
                if depth < MAX_DEPTH && !state.is_spent() {
                    return Ok(None);
                }
                state.budget.skip_alternatives()?;
            }
            Ok(Some(deletion.take().unwrap_or_else(|| round.first_deletion())))
        };
        let Some(open) = cascade(&mut self.state, round, &mut trace, choose)? else { return Ok(vec![trace]) };
        let ignored_conflicts = self.state.reasoner.ignores_conflicts();
        let factors = self.try_parts(open, depth);
        self.state.reasoner.ignore_conflicts(ignored_conflicts);
        Ok(self.product(trace, factors?, depth)?)
    }

    /// The traces of each independent part of a round. It may leave the reasoner ignoring conflicts.
    fn try_parts(&mut self, mut round: Round, depth: usize) -> Attempt<Vec<Vec<Trace>>> {
        check_despite_conflicts(&mut self.state, &mut round)?;
        let mut factors = Vec::new();
        for part in independent_parts(&mut self.state, round)? {
            let is_truncated = part.components.iter().any(|own| own.truncated);
            let was_cut_short = self.state.budget.replace_cut_short(is_truncated);
            let traces = self.try_deletions(&part, depth);
            // What was skipped in a part does not matter if its best meets its lower bound.
            let is_proven = traces.as_ref().is_ok_and(|traces| traces[0].cost == part.lower_bound());
            let is_cut_short = was_cut_short || self.state.budget.is_cut_short() && !is_proven;
            self.state.budget.replace_cut_short(is_cut_short);
            factors.push(traces?);
        }
        Ok(factors)
    }

    /// Each way to extend a trace by one trace of every factor, in rank order.
    fn product(&self, trace: Trace, mut factors: Vec<Vec<Trace>>, depth: usize) -> Result<Vec<Trace>> {
        let count: BigUint = factors.iter().filter(|factor| factor.len() > 1).map(Vec::len).product();
        if count > BigUint::from(MAX_ALTERNATIVES) {
            return Err(too_many((depth == 0).then_some(&count)));
        }
        let mut traces = vec![trace];
        factors.sort_by_key(Vec::len);
        for mut factor in factors {
            let last = factor.pop().unwrap_or_default();
            let mut others = Vec::new();
            for (trace, part) in traces.iter().flat_map(|trace| factor.iter().map(move |part| (trace, part)))
            {
                self.state.policy.control.check()?;
                let mut other = trace.clone();
                other.extend(part.clone());
                others.push(other);
            }
            traces.iter_mut().for_each(|trace| trace.extend(last.clone()));
            traces.extend(others);
        }
        Ok(rank(traces, false))
    }

    /// Tries the deletions of a round, each with all that follows from it.
    fn try_deletions(&mut self, round: &Round, depth: usize) -> Attempt<Vec<Trace>> {
        let components = &round.components;
        let choices: Vec<usize> = (0..components.len()).filter(|&i| !components[i].is_forced()).collect();
        let count =
            choices.iter().fold(1_u64, |count, &i| count.saturating_mul(components[i].allowed.len() as u64));
        let tried = match count > MAX_DELETIONS {
            true => self.local_search(round, &choices, depth)?,
            false => self.enumerate(round, &choices, depth)?,
        };
        match tried.first_dead_end {
            Some(dead_end) if tried.traces.is_empty() => Err(dead_end.into()),
            _ => Ok(rank(tried.traces, self.keeps_only_minimal())),
        }
    }

    fn keeps_only_minimal(&self) -> bool {
        self.state.policy.request.operator.follows_dependencies()
    }

    /// Tries every deletion. `choices` has the positions of the components with several options.
    fn enumerate(&mut self, round: &Round, choices: &[usize], depth: usize) -> Result<Tried> {
        let (components, mut deletion, mut tried) =
            (&round.components, round.first_deletion(), Tried::default());
        loop {
            self.consider(round, &deletion, depth, &mut tried)?;
            if tried.traces.len() > 4 * MAX_ALTERNATIVES {
                tried.traces = rank(tried.traces, self.keeps_only_minimal());
                if tried.traces.len() > 2 * MAX_ALTERNATIVES {
                    return Err(too_many(None));
                }
            }
            // The options count upwards like the digits of a number.
            let Some(digit) = choices.iter().position(|&i| deletion[i] + 1 < components[i].allowed.end)
            else {
                return Ok(tried);
            };
            if self.state.is_spent() {
                self.state.budget.skip_alternatives()?;
                return Ok(tried);
            }
            choices[..digit].iter().for_each(|&i| deletion[i] = components[i].allowed.start);
            deletion[choices[digit]] += 1;
        }
    }

    /// Where the deletions are too many to try, changes one option at a time and keeps what helps.
    fn local_search(&mut self, round: &Round, choices: &[usize], depth: usize) -> Result<Tried> {
        let State { budget, reasoner, .. } = &mut self.state;
        budget.skip_alternatives()?;
        // No budget would prove the result optimal, so most of it is left to the other parts.
        let limit = budget.spent(reasoner) + budget.left(reasoner) / 4;
        let (mut deletion, mut tried) = (round.first_deletion(), Tried::default());
        self.consider(round, &deletion, depth, &mut tried)?;
        let others = |&i: &usize| round.components[i].allowed.clone().skip(1).map(move |option| (i, option));
        for (i, option) in choices.iter().flat_map(others) {
            if self.state.budget.spent(self.state.reasoner) > limit {
                break;
            }
            let old = std::mem::replace(&mut deletion[i], option);
            if !self.consider(round, &deletion, depth, &mut tried)? {
                deletion[i] = old;
            }
        }
        Ok(tried)
    }

    /// Adds a deletion's cascades to those tried, or keeps the best. Returns whether any was taken.
    fn consider(
        &mut self,
        round: &Round,
        deletion: &[usize],
        depth: usize,
        tried: &mut Tried,
    ) -> Result<bool> {
        let (policy, found) = (self.state.policy, &mut tried.traces);
        let options = round.components.iter().zip(deletion).map(|(own, &taken)| &own.options[taken]);
        let lower_bound = options.fold(Cost::default(), |sum, option| sum + policy.cost(option));
        self.state.budget.charge(deletion.len());
        if !policy.request.all && found.first().is_some_and(|best| lower_bound > best.cost) {
            return Ok(false);
        }
        let checkpoint = self.state.checkpoint();
        let finished =
            self.finish(Cow::Borrowed(round), Some(deletion.to_vec()), Trace::default(), depth + 1);
        self.state.roll_back(checkpoint);
        let mut traces = match finished {
            Ok(traces) => traces,
            Err(Stop::Error(error)) => return Err(error),
            Err(Stop::DeadEnd(dead_end)) => {
                tried.first_dead_end.get_or_insert(dead_end);
                return Ok(false);
            }
        };
        if !policy.request.all {
            traces.retain(|trace| found.first().is_none_or(|best| trace.outranks(best)));
            found.truncate(usize::from(traces.is_empty()));
        }
        let any = !traces.is_empty();
        found.extend(traces);
        Ok(any)
    }
}

/// Puts traces in rank order, each set of assertions once. Defs. 9 and 11 keep `only_minimal`.
fn rank(traces: Vec<Trace>, only_minimal: bool) -> Vec<Trace> {
    if traces.len() < 2 {
        return traces;
    }
    let mut keyed: Vec<(Set, Trace)> = traces.into_iter().map(|trace| (trace.removed(), trace)).collect();
    if only_minimal {
        justify::minimise(&mut keyed, |entry| &entry.0);
    }
    keyed.sort_by(|a, b| (a.1.cost, &a.0).cmp(&(b.1.cost, &b.0)));
    keyed.dedup_by(|a, b| a.0 == b.0);
    keyed.into_iter().map(|entry| entry.1).collect()
}
