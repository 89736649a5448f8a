//! The search over cascades (Defs. 8 to 11). Rounds without a choice just run. At a choice, the
//! round falls into parts whose cascades can never meet, and each part is searched by itself.

use num_bigint::BigUint;

use super::knot::MAX_ALTERNATIVES;
use super::outcome::{Outcome, rank};
use super::planner::Planner;
use super::round::Round;
use crate::error::{Error, Result};
use crate::justify::Cost;

/// Choices that are nested deeper than this are made greedily, which keeps the stack small.
const MAX_DEPTH: usize = 100;
/// No budget allows trying more deletions of one round than this.
const MAX_DELETIONS: u64 = 1 << 20;

impl Planner<'_> {
    /// The ways to finish from a round: the best, or all of them in rank order, or none if each
    /// takes something protected. The caller rolls the reasoner back.
    pub(super) fn finish(&mut self, mut round: Round, depth: usize) -> Result<Vec<Outcome>> {
        let mut so_far = Outcome::default();
        while !round.is_empty() {
            if round.knots.iter().any(|knot| !knot.is_forced()) {
                if depth < MAX_DEPTH && !self.is_spent() {
                    return self.finish_in_parts(so_far, round, depth);
                }
                self.give_up()?;
            }
            let picks: Vec<usize> = round.knots.iter().map(|knot| knot.allowed.start).collect();
            let Some(next) = self.play(&round, &picks, &mut so_far)? else { return Ok(Vec::new()) };
            round = next;
        }
        Ok(vec![so_far])
    }

    fn finish_in_parts(&mut self, so_far: Outcome, round: Round, depth: usize) -> Result<Vec<Outcome>> {
        let mut factors = Vec::new();
        for part in self.independent_parts(round)? {
            factors.push(self.try_deletions(&part, depth)?);
            if factors.last().is_some_and(Vec::is_empty) {
                return Ok(Vec::new());
            }
        }
        let count: BigUint = factors.iter().filter(|factor| factor.len() > 1).map(Vec::len).product();
        if count > BigUint::from(MAX_ALTERNATIVES) {
            return Err(too_many((depth == 0).then_some(&count)));
        }
        let mut outcomes = vec![so_far];
        factors.sort_by_key(Vec::len);
        for mut factor in factors {
            let last = factor.pop().unwrap_or_default();
            let mut others = Vec::new();
            for (outcome, part) in
                outcomes.iter().flat_map(|outcome| factor.iter().map(move |part| (outcome, part)))
            {
                self.control.check()?;
                let mut other = outcome.clone();
                other.extend(part.clone());
                others.push(other);
            }
            outcomes.iter_mut().for_each(|outcome| outcome.extend(last.clone()));
            outcomes.extend(others);
        }
        Ok(rank(outcomes, false))
    }

    /// Tries each deletion of a round with all that follows from it.
    fn try_deletions(&mut self, round: &Round, depth: usize) -> Result<Vec<Outcome>> {
        let choices: Vec<usize> = (0..round.knots.len()).filter(|&i| !round.knots[i].is_forced()).collect();
        let mut picks: Vec<usize> = round.knots.iter().map(|knot| knot.allowed.start).collect();
        let count =
            choices.iter().fold(1_u64, |count, &i| count.saturating_mul(round.knots[i].allowed.len() as u64));
        if count > MAX_DELETIONS {
            self.give_up()?;
            return self.improve(round, &choices, picks, depth);
        }
        let mut found: Vec<Outcome> = Vec::new();
        loop {
            self.consider(round, &picks, depth, &mut found)?;
            if found.len() > 4 * MAX_ALTERNATIVES {
                found = rank(found, self.follows_dependencies());
                if found.len() > 2 * MAX_ALTERNATIVES {
                    return Err(too_many(None));
                }
            }
            // The picks count upwards like the digits of a number.
            let Some(digit) = choices.iter().position(|&i| picks[i] + 1 < round.knots[i].allowed.end) else {
                break;
            };
            if self.is_spent() {
                self.give_up()?;
                break;
            }
            choices[..digit].iter().for_each(|&i| picks[i] = round.knots[i].allowed.start);
            picks[choices[digit]] += 1;
        }
        Ok(rank(found, self.follows_dependencies()))
    }

    /// Where the deletions are too many to try, changes one pick at a time and keeps what helps.
    fn improve(
        &mut self,
        round: &Round,
        choices: &[usize],
        mut picks: Vec<usize>,
        depth: usize,
    ) -> Result<Vec<Outcome>> {
        // No budget would prove the result optimal, so most of it is left to the other parts.
        let spent = self.spent();
        let limit = spent + self.deadline.saturating_sub(spent) / 4;
        let mut found = Vec::new();
        self.consider(round, &picks, depth, &mut found)?;
        for (i, pick) in
            choices.iter().flat_map(|&i| round.knots[i].allowed.clone().skip(1).map(move |pick| (i, pick)))
        {
            if self.spent() > limit {
                break;
            }
            let old = std::mem::replace(&mut picks[i], pick);
            if !self.consider(round, &picks, depth, &mut found)? {
                picks[i] = old;
            }
        }
        Ok(found)
    }

    /// Adds a deletion's outcomes to those found, or keeps the best. Returns whether any was taken.
    fn consider(
        &mut self,
        round: &Round,
        picks: &[usize],
        depth: usize,
        found: &mut Vec<Outcome>,
    ) -> Result<bool> {
        let policy = self.policy();
        let options = round.knots.iter().zip(picks).map(|(knot, &pick)| &knot.options[pick]);
        let least = options.fold(Cost::default(), |sum, option| sum + policy.cost(option));
        self.effort += picks.len() as u64;
        if !self.request.all && found.first().is_some_and(|best| least > best.cost) {
            return Ok(false);
        }
        let mut outcomes = self.try_deletion(round, picks, depth)?;
        if !self.request.all {
            outcomes.retain(|outcome| found.first().is_none_or(|best| outcome.outranks(best)));
            found.truncate(usize::from(outcomes.is_empty()));
        }
        let any = !outcomes.is_empty();
        found.extend(outcomes);
        Ok(any)
    }

    fn try_deletion(&mut self, round: &Round, picks: &[usize], depth: usize) -> Result<Vec<Outcome>> {
        let checkpoint = self.reasoner.checkpoint();
        let mut first = Outcome::default();
        let mut outcomes = match self.play(round, picks, &mut first)? {
            Some(next) => self.finish(next, depth + 1)?,
            None => Vec::new(),
        };
        self.reasoner.roll_back(checkpoint);
        outcomes.iter_mut().for_each(|outcome| outcome.extend(first.clone()));
        Ok(outcomes)
    }
}

pub(super) fn too_many(count: Option<&BigUint>) -> Error {
    let count = match count {
        None => format!("there are more than {MAX_ALTERNATIVES} alternatives, or they take too long to find"),
        Some(count) if count.bits() <= 64 => format!("there are {count} alternatives"),
        Some(count) if count.count_ones() == 1 => format!("there are 2^{} alternatives", count.bits() - 1),
        Some(count) => format!("there are over 2^{} alternatives", count.bits() - 1),
    };
    Error::Limit(format!(
        "{count}; at most {MAX_ALTERNATIVES} are listed. The default plan shows each choice once"
    ))
}
