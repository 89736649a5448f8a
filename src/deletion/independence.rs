//! Splits a round into parts whose cascades can never meet.
//!
//! Knots that share no assertion can still meet later: two of them may each take one of an
//! individual's two witnesses, or forget the two ends of one edge. So this follows everything that
//! any cascade *might* remove, and ties together whatever could have a common effect.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Cause;
use super::monitor::{Obligation, Suspect};
use super::planner::Planner;
use super::reasons;
use super::round::{Round, Then};
use crate::error::Result;
use crate::justify::{Family, Partition, Set};
use crate::model::AssertionId;
use crate::reasoner::{FactId, Goal};

#[derive(Default)]
struct Reach {
    /// Classes of the assertions that might go.
    ties: Partition,
    exposed: FxHashSet<AssertionId>,
    fresh: Vec<AssertionId>,
    facts: FxHashSet<FactId>,
    /// The obligations that might be violated, each with an assertion that would then be in question.
    at_risk: FxHashMap<Obligation, Option<AssertionId>>,
    /// Each such assertion with the goals that make the witnesses.
    supports: Vec<(AssertionId, Vec<Goal>)>,
    /// The obligations that are safe for as long as an assertion is.
    watchers: FxHashMap<AssertionId, Vec<Obligation>>,
    justifications: FxHashMap<Goal, Vec<Set>>,
}

impl Reach {
    /// Returns the first of them.
    fn expose(&mut self, together: impl Iterator<Item = AssertionId>) -> Option<AssertionId> {
        let mut first = None;
        for id in together {
            self.ties.unite(*first.get_or_insert(id), id);
            self.fresh.extend(self.exposed.insert(id).then_some(id));
        }
        first
    }
}

impl Planner<'_> {
    /// All that has no choice in this round forms one part.
    pub(super) fn independent_parts(&mut self, round: Round) -> Result<Vec<Round>> {
        #[cfg(test)]
        if self.request.undivided {
            return Ok(vec![round]);
        }
        let is_single = round.knots.len() + round.forget.len() + round.suspects.len() < 2;
        let is_unforeseeable =
            round.then == Then::Insert || round.then == Then::Survey && self.has_dependencies();
        if is_single || is_unforeseeable {
            return Ok(vec![round]);
        }
        let mut reach = Reach::default();
        let knots: Vec<_> = round
            .knots
            .iter()
            .map(|k| reach.expose(k.options[k.allowed.clone()].iter().flatten().copied()))
            .collect();
        let mut forgettings = Vec::new();
        for demand in &round.forget {
            let Cause::Forget { individual, .. } = demand.cause else { continue };
            forgettings.push(reach.expose(self.policy().mentioning(individual)));
        }
        if !self.follow(&mut reach, round.suspects.clone())? {
            return Ok(vec![round]);
        }

        let mut shared_out = round.shared_out;
        shared_out
            .push(Arc::new(round.suspects.iter().map(|suspect| suspect.0).chain(round.violated).collect()));
        let mut parts = vec![Round { number: round.number, shared_out, ..Round::default() }];
        let mut part_of: FxHashMap<AssertionId, usize> = FxHashMap::default();
        for (_, key) in round.knots.iter().zip(&knots).filter(|(knot, _)| !knot.is_forced()) {
            part_of.entry(reach.ties.find(key.unwrap_or(0))).or_insert_with(|| {
                parts.push(parts[0].clone());
                parts.len() - 1
            });
        }
        let mut part = |key: Option<AssertionId>| {
            key.and_then(|key| part_of.get(&reach.ties.find(key)).copied()).unwrap_or(0)
        };
        round.knots.into_iter().zip(knots).for_each(|(knot, key)| parts[part(key)].knots.push(knot));
        round
            .forget
            .into_iter()
            .zip(forgettings)
            .for_each(|(demand, key)| parts[part(key)].forget.push(demand));
        for suspect in round.suspects {
            parts[part(reach.at_risk.get(&suspect.0).copied().flatten())].suspects.push(suspect);
        }
        parts.retain(|part| !part.is_empty());
        Ok(parts)
    }

    /// Returns false if it cannot tell what might meet.
    fn follow(&mut self, reach: &mut Reach, mut suspects: Vec<Suspect>) -> Result<bool> {
        // A part by itself would not be consistent, so no question could be asked in it.
        if !self.reasoner.is_consistent()? && (self.has_dependencies() || !self.guards.is_empty()) {
            return Ok(false);
        }
        while !reach.fresh.is_empty() || !suspects.is_empty() {
            while let Some(id) = reach.fresh.pop() {
                self.effort += 4;
                let policy = self.policy();
                if let Some(individual) = policy.forgets(id) {
                    reach.expose(policy.mentioning(individual));
                }
                if self.has_dependencies() {
                    for fact in self.reasoner.resting_on(id, &mut reach.facts) {
                        self.monitor.suspect_fact(self.reasoner, fact, id, &mut suspects);
                    }
                    self.monitor.suspect_assertion(id, &mut suspects);
                    suspects.extend(
                        reach.watchers.remove(&id).into_iter().flatten().map(|watcher| (watcher, None)),
                    );
                }
            }
            suspects.sort_unstable();
            suspects.dedup_by_key(|suspect| suspect.0);
            for (obligation, _) in suspects.drain(..) {
                if !reach.at_risk.contains_key(&obligation) && !self.assess(reach, obligation)? {
                    return Ok(false);
                }
            }
        }
        let guards = self.guards.iter().map(|guard| (None, vec![guard.0])).collect::<Vec<_>>();
        let supports = std::mem::take(&mut reach.supports).into_iter().map(|(key, goals)| (Some(key), goals));
        // Many obligations share a hub's goal, whose assertions are tied only once.
        let mut tied: FxHashMap<Goal, Option<AssertionId>> = FxHashMap::default();
        for (key, goal) in
            supports.chain(guards).flat_map(|(key, goals)| goals.into_iter().map(move |goal| (key, goal)))
        {
            if let Entry::Vacant(entry) = tied.entry(goal) {
                let Some(sets) = self.justified(reach, goal)? else { return Ok(false) };
                let mut exposed: Vec<AssertionId> = sets.iter().flatten().copied().collect();
                exposed.retain(|id| reach.exposed.contains(id));
                entry.insert(reach.expose(exposed.into_iter()));
            }
            key.zip(tied[&goal]).into_iter().for_each(|(a, b)| reach.ties.unite(a, b));
        }
        Ok(true)
    }

    /// None if they are not all known.
    fn justified<'r>(&mut self, reach: &'r mut Reach, goal: Goal) -> Result<Option<&'r [Set]>> {
        if let Entry::Vacant(entry) = reach.justifications.entry(goal) {
            let family = reasons::justifications(self.reasoner, goal, &Family::NONE)?;
            self.effort += 4 + family.sets.len() as u64;
            if !family.exhaustive {
                return Ok(None);
            }
            entry.insert(family.sets);
        }
        Ok(reach.justifications.get(&goal).map(Vec::as_slice))
    }

    /// An obligation is safe while enough witnesses have justifications that nothing might touch.
    fn assess(&mut self, reach: &mut Reach, obligation: Obligation) -> Result<bool> {
        let (dependency, need) = self.monitor.need(obligation);
        let (need, node) = (need.clone(), obligation.individual);
        if self.is_left_alone(obligation, Some(0)) || !self.reasoner.entails(need.membership(node))? {
            return Ok(true);
        }
        let witnesses = self.reasoner.witnesses(&self.ontology.symbols.terms, &need, node, usize::MAX)?;
        self.effort += witnesses.found.len() as u64;
        // Removing an equality would turn one witness into two.
        if witnesses.has_aliases || self.is_spent() {
            return Ok(false);
        }
        let (mut safe, mut watched) = (0, Vec::new());
        'witnesses: for &witness in &witnesses.found {
            if safe == dependency.at_least {
                break;
            }
            for goal in need.goals(node, witness) {
                if self.justified(reach, goal)?.is_none() {
                    return Ok(false);
                }
                let is_intact = |set: &&Set| set.iter().all(|id| !reach.exposed.contains(id));
                let Some(intact) = reach.justifications[&goal].iter().find(is_intact) else {
                    continue 'witnesses;
                };
                watched.extend_from_slice(intact);
            }
            safe += 1;
        }
        if safe == dependency.at_least {
            watched.into_iter().for_each(|id| reach.watchers.entry(id).or_default().push(obligation));
            return Ok(true);
        }
        let Some(sets) = self.justified(reach, need.membership(node))? else { return Ok(false) };
        let removable: Vec<AssertionId> = sets.iter().flatten().copied().collect();
        let key = reach.expose(removable.into_iter());
        reach.at_risk.insert(obligation, key);
        let goals = witnesses.found.iter().flat_map(|&witness| need.goals(node, witness)).collect();
        reach.supports.extend(key.map(|key| (key, goals)));
        Ok(true)
    }
}
