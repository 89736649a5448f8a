//! A round's justifications, split into knots: groups that share no assertion, each with its own
//! ways to be hit. A deletion (Def. 4) is one option of every knot.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::planner::Planner;
use super::policy::Policy;
use super::{Cause, Operator};
use crate::error::{Error, Result};
use crate::justify::{self, Cost, Hypergraph, Set};
use crate::model::AssertionId;
use crate::reasoner::Goal;

/// How many options of one knot are listed when only the best plan is wanted.
const MAX_OPTIONS: usize = 256;
pub(super) const MAX_ALTERNATIVES: usize = 10_000;
/// With more knots than this, their options are found in parallel.
const PARALLEL: usize = 512;

/// Something that must stop being entailed, or an individual to forget.
#[derive(Debug, Clone, Copy)]
pub(super) struct Demand {
    pub cause: Cause,
    /// The removed assertion that brought it about.
    pub blame: Option<AssertionId>,
}

/// The removable part of a justification, and the position of the demand that it serves.
pub(super) type Reason = (Set, usize);

#[derive(Debug, Clone)]
pub(super) struct Knot {
    pub reasons: SmallVec<[(Set, Demand); 1]>,
    /// The minimal hitting sets, those that look cheapest first.
    pub options: SmallVec<[Set; 1]>,
    /// The positions of the options that may be taken.
    pub allowed: std::ops::Range<usize>,
    pub truncated: bool,
    /// No option, listed or not, costs less.
    pub floor: Cost,
}

impl Knot {
    pub fn is_forced(&self) -> bool {
        self.allowed.len() == 1
    }
}

impl Planner<'_> {
    /// No reason may be empty. The result is None if some knot has no option left.
    pub(super) fn knots(&self, mut reasons: Vec<Reason>, demands: &[Demand]) -> Result<Option<Vec<Knot>>> {
        justify::minimise(&mut reasons, |reason| &reason.0);
        let groups = justify::components(reasons, |reason| &reason.0);
        let policy = self.policy();
        let tie =
            |group: Vec<Reason>| policy.knot(group.into_iter().map(|(set, i)| (set, demands[i])).collect());
        let knots: Vec<Knot> = if groups.len() > PARALLEL {
            groups.into_par_iter().map(tie).collect::<Result<_>>()?
        } else {
            groups.into_iter().map(tie).collect::<Result<_>>()?
        };
        Ok(Some(knots).filter(|knots| knots.iter().all(|knot| !knot.options.is_empty())))
    }

    /// The knots for goals whose justifications are known only in part. The cheapest deletion of
    /// those that are known is tried, and each failure yields one more. The first that works is
    /// minimal, since each of its assertions is the only one taken from some justification.
    pub(super) fn tested_knots(
        &mut self,
        mut reasons: Vec<Reason>,
        demands: &[Demand],
        unsure: &[(Goal, usize)],
    ) -> Result<Option<Vec<Knot>>> {
        if self.request.all || self.request.operator == Operator::Meet {
            return Err(Error::Limit(format!(
                "there are too many justifications, or more than {MAX_ALTERNATIVES} alternatives, to list them all"
            )));
        }
        self.cut_short = true;
        loop {
            let Some(mut knots) = self.knots(reasons.clone(), demands)? else { return Ok(None) };
            knots.iter_mut().for_each(|knot| knot.allowed.end = knot.allowed.start + 1);
            let removed: Vec<AssertionId> =
                knots.iter().flat_map(|knot| knot.options[knot.allowed.start].clone()).collect();
            let missed = self.reasoner.tentatively(|reasoner| {
                reasoner.retract(&removed)?;
                let missed =
                    unsure.iter().map(|&(goal, demand)| Ok(reasoner.reason(goal)?.map(|set| (set, demand))));
                missed.filter_map(Result::transpose).collect::<Result<Vec<Reason>>>()
            })?;
            if missed.is_empty() {
                return Ok(Some(knots));
            }
            for (mut set, demand) in missed {
                if !self.keep_removable(&mut set, demands[demand].cause)? {
                    return Ok(None);
                }
                reasons.push((set, demand));
            }
        }
    }
}

impl Policy<'_> {
    fn knot(&self, reasons: SmallVec<[(Set, Demand); 1]>) -> Result<Knot> {
        let sets = reasons.iter().map(|reason| &reason.0);
        let cost = |set: &Set| self.cost(set);
        let (mut options, mut truncated, mut floor): (SmallVec<[Set; 1]>, _, _) =
            (SmallVec::new(), false, None);
        if self.request.operator == Operator::Meet {
            let mut union: Set = sets.flatten().copied().collect();
            union.sort_unstable();
            union.dedup();
            options.push(union);
        } else if let [(only, _)] = &reasons[..] {
            options.extend(only.iter().map(|&id| Set::from_slice(&[id])));
        } else {
            let graph = Hypergraph::new(sets);
            let (found, whole) = graph
                .hitting_sets(if self.request.all { MAX_ALTERNATIVES } else { MAX_OPTIONS }, self.control)?;
            (options, truncated) = (found.into(), !whole);
            if truncated {
                let (best, exact) = graph.cheapest(|id| self.is_rigid(id), self.control)?;
                floor = Some(if exact { cost(&best) } else { Cost::default() });
                options.retain(|option| *option != best);
                options.push(best);
            }
        }
        let floor = floor.or_else(|| options.iter().map(cost).min()).unwrap_or_default();
        if self.request.operator == Operator::Rigid && options.len() > 1 {
            self.keep_least_rigid(&mut options, truncated);
        }
        if self.has_protected() {
            options.retain(|option| self.widened(option).iter().all(|id| !self.is_protected(*id)));
        }
        if options.len() > 1 {
            options.sort_by_cached_key(|option| {
                let widened = self.widened(option);
                (cost(&widened), widened, option.clone())
            });
        }
        let allowed = self.pinned(&options).map_or(0..options.len(), |pinned| pinned..pinned + 1);
        Ok(Knot { reasons, options, allowed, truncated, floor })
    }

    /// Def. 7 takes the deletions whose rigid assertions are minimal by inclusion. Of a list that is
    /// cut short, only those with the fewest are known to be.
    fn keep_least_rigid(&self, options: &mut SmallVec<[Set; 1]>, truncated: bool) {
        let rigid = |option: &Set| option.iter().copied().filter(|&id| self.is_rigid(id)).collect::<Set>();
        let mut least: Vec<Set> = options.iter().map(rigid).collect();
        justify::minimise(&mut least, |set| set);
        let fewest = least.first().map_or(0, Set::len);
        let least: FxHashSet<Set> =
            least.into_iter().filter(|set| !truncated || set.len() == fewest).collect();
        options.retain(|option| least.contains(&rigid(option)));
    }
}
