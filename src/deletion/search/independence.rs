//! Splits a round into parts whose cascades can never meet.
//!
//! Components that share no assertion can still meet later: two of them may each take one of an
//! individual's two witnesses, or forget the two ends of one edge. So this follows everything that
//! any cascade *might* remove, and ties together whatever could have a common effect.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::deletion::constraints::{Followed, Instance, Remedy, Suspect};
use crate::deletion::operators::{Component, Round, State, Then};
use crate::deletion::plan::Cause;
use crate::error::Result;
use crate::explain::justifications::{self, Effort};
use crate::justify::{Family, Partition, Set};
use crate::model::{AssertionId, Term};
use crate::reasoner::{FactId, Goal};

/// All that has no choice in this round forms one part. Where the analysis cannot tell what might
/// meet, the round stays whole.
pub(super) fn independent_parts(state: &mut State<'_>, mut round: Round) -> Result<Vec<Round>> {
    #[cfg(test)]
    if state.policy.request.undivided {
        return Ok(vec![round]);
    }
    let is_single = round.components.len() + round.forget.len() + round.suspects.len() < 2;
    let is_unforeseeable = match round.then {
        Then::Insert => true,
        Then::Nothing => false,
        _ => !state.monitor.is_empty(),
    };
    if is_single || is_unforeseeable || !round.withdrawn_rigid.is_empty() || !round.released.is_empty() {
        return Ok(vec![round]);
    }
    let mut analysis = Analysis { state, reach: Reach::default() };
    let expose = |own: &Component| match own.truncated {
        true => analysis.reach.expose(own.justifications.iter().flat_map(|entry| &entry.0).copied()),
        false => analysis.reach.expose(own.options[own.allowed.clone()].iter().flatten().copied()),
    };
    let components: Vec<_> = round.components.iter().map(expose).collect();
    let mut forgettings = Vec::new();
    for reason in &round.forget {
        let Cause::Forget { individual, .. } = reason.cause else { continue };
        forgettings.push(analysis.expose_forgetting(individual));
    }
    if !analysis.follow(round.suspects.clone())?
        || analysis.has_hidden_owners()?
        || !analysis.tie_supports()?
    {
        return Ok(vec![round]);
    }
    // A split hands each suspect to one part and hides it from later rounds, which is right only for those
    // that are violated already. The others were kept for the sake of cycles and lists, and there are none.
    let owned =
        Vec::from_iter(round.suspects.extract_if(.., |own| analysis.state.monitor.is_relative(own.0)));
    round.suspects.extend(analysis.state.breaches(owned)?.into_iter().map(|(suspect, _)| suspect));
    Ok(analysis.reach.split(round, components, forgettings))
}

/// A round that repairs conflicts checks its constraints afterwards, and a part of it would leave the
/// other conflicts. But where the cache decides the constraints, it says the same with them as without.
/// This makes those checks now, and has the reasoner ignore conflicts until the caller ends that.
pub(super) fn check_despite_conflicts(state: &mut State<'_>, round: &mut Round) -> Result<()> {
    let State { reasoner, monitor, policy, .. } = state;
    let is_exact = monitor.is_exact(reasoner)
        && policy.protected_inferences().iter().all(|own| reasoner.is_exact(own.0));
    if matches!(round.then, Then::Nothing | Then::Insert) || !is_exact || !round.withdrawn_rigid.is_empty() {
        return Ok(());
    }
    reasoner.ignore_conflicts(true);
    let unblamed = match std::mem::take(&mut round.then) {
        Then::CheckInserted(touched) => touched,
        _ => monitor.all_instances(reasoner)?,
    };
    let mut suspects = std::mem::take(&mut round.suspects);
    suspects.extend(unblamed.into_iter().map(|instance| (instance, None)));
    round.suspects = state.breaches(suspects)?.into_iter().map(|(suspect, _)| suspect).collect();
    Ok(())
}

/// What the cascades of a round might touch.
#[derive(Default)]
struct Reach {
    /// Classes of the assertions that might go.
    ties: Partition,
    /// The assertions that might go.
    exposed: FxHashSet<AssertionId>,
    /// Those of them whose effects have not been followed yet.
    fresh: Vec<AssertionId>,
    facts: FxHashSet<FactId>,
    /// The nodes that might be forgotten, each with an assertion that might then go.
    forgettings: FxHashMap<Term, Option<AssertionId>>,
    /// The instances that might be violated, each with an assertion that might then go.
    at_risk: FxHashMap<Instance, Option<AssertionId>>,
    /// Each such assertion with the goals that make the witnesses.
    supports: Vec<(AssertionId, Vec<Goal>)>,
    /// The instances that are safe for as long as an assertion is.
    watchers: FxHashMap<AssertionId, Vec<Instance>>,
    justifications: FxHashMap<Goal, Vec<Set>>,
    /// The individuals that might lose an owner.
    owned: Vec<Term>,
}

impl Reach {
    /// Marks assertions that might go, and ties them together. Returns the first of them.
    fn expose(&mut self, together: impl Iterator<Item = AssertionId>) -> Option<AssertionId> {
        let mut first = None;
        for id in together {
            self.ties.unite(*first.get_or_insert(id), id);
            self.fresh.extend(self.exposed.insert(id).then_some(id));
        }
        first
    }

    /// One part for each class of ties that has a choice. The two lists have an exposed assertion for
    /// each of the round's components and forgettings.
    fn split(
        mut self,
        round: Round,
        components: Vec<Option<AssertionId>>,
        forgettings: Vec<Option<AssertionId>>,
    ) -> Vec<Round> {
        let mut shared_out = round.shared_out;
        shared_out
            .push(Arc::new(round.suspects.iter().map(|suspect| suspect.0).chain(round.violated).collect()));
        let mut parts = vec![Round { number: round.number, shared_out, ..Round::default() }];
        let mut part_of: FxHashMap<AssertionId, usize> = FxHashMap::default();
        for (_, key) in round.components.iter().zip(&components).filter(|(own, _)| own.is_open()) {
            part_of.entry(self.ties.find(key.unwrap_or(0))).or_insert_with(|| {
                parts.push(parts[0].clone());
                parts.len() - 1
            });
        }
        let mut part = |key: Option<AssertionId>| {
            key.and_then(|key| part_of.get(&self.ties.find(key)).copied()).unwrap_or(0)
        };
        for (component, key) in round.components.into_iter().zip(components) {
            parts[part(key)].components.push(component);
        }
        for (reason, key) in round.forget.into_iter().zip(forgettings) {
            parts[part(key)].forget.push(reason);
        }
        for suspect in round.suspects {
            parts[part(self.at_risk.get(&suspect.0).copied().flatten())].suspects.push(suspect);
        }
        parts.retain(|part| !part.is_empty());
        parts
    }
}

/// What the search is charged for listing these justifications.
fn cost(sets: &[Set]) -> usize {
    4 + sets.iter().map(|set| 1 + set.len() / 4).sum::<usize>()
}

/// Its methods return false if they cannot tell what might meet.
struct Analysis<'s, 'a> {
    state: &'s mut State<'a>,
    reach: Reach,
}

impl Analysis<'_, '_> {
    /// Exposes the assertions of an individual and of all that might be forgotten with it.
    fn expose_forgetting(&mut self, individual: Term) -> Option<AssertionId> {
        let (policy, mut pending) = (self.state.policy, vec![individual]);
        let (mut together, mut met) = (Vec::new(), Vec::new());
        while let Some(node) = pending.pop() {
            match self.reach.forgettings.entry(node) {
                Entry::Occupied(known) => together.extend(*known.get()),
                Entry::Vacant(entry) => {
                    entry.insert(None);
                    met.push(node);
                    together.extend(policy.mentioning(self.state.reasoner, node));
                    pending.extend(policy.remains.at_risk_with(node));
                    // Every name leads to the least, and that to all.
                    let names = policy.aliases.names(node);
                    pending.extend(names.iter().take(if names.first() == Some(&node) {
                        names.len()
                    } else {
                        1
                    }));
                }
            }
        }
        let key = self.reach.expose(together.into_iter());
        self.reach.forgettings.extend(met.into_iter().map(|node| (node, key)));
        key
    }

    /// Exposes all that might go in later rounds.
    fn follow(&mut self, mut suspects: Vec<Suspect>) -> Result<bool> {
        let (policy, has_constraints) = (self.state.policy, !self.state.monitor.is_empty());
        // A part by itself would not be consistent, so no question could be asked in it.
        if !self.state.reasoner.is_consistent()?
            && (has_constraints || !policy.protected_inferences().is_empty())
        {
            return Ok(false);
        }
        while !self.reach.fresh.is_empty() || !suspects.is_empty() {
            let mut followed = Followed::default();
            while let Some(id) = self.reach.fresh.pop() {
                self.state.budget.charge(4);
                if let Some(individual) = policy.forgets(id) {
                    self.expose_forgetting(individual);
                }
                if has_constraints {
                    let State { reasoner, monitor, .. } = &self.state;
                    for fact in reasoner.resting_on(id, &mut self.reach.facts) {
                        monitor.suspect_fact(reasoner, fact, id, &mut followed, &mut suspects);
                    }
                    monitor.suspect_assertion(id, &mut suspects);
                    let watchers = self.reach.watchers.remove(&id).into_iter().flatten();
                    suspects.extend(watchers.map(|watcher| (watcher, None)));
                }
            }
            suspects.sort_unstable();
            suspects.dedup_by_key(|suspect| suspect.0);
            for (instance, _) in suspects.drain(..) {
                if !self.reach.at_risk.contains_key(&instance) && !self.assess(instance)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether someone who might lose an owner is on a cycle of owners, or is a list, a container or a member
    /// of one. The witnesses of such an individual do not tell whether it stays.
    fn has_hidden_owners(&mut self) -> Result<bool> {
        let (State { reasoner, monitor, policy, .. }, owned) = (&mut self.state, &self.reach.owned);
        let Some(owners) = policy.owners(reasoner, monitor) else { return Ok(false) };
        Ok(owned.iter().any(|&own| policy.regrouping.concerns(own)) || owners.has_cycle(reasoner, owned)?)
    }

    /// Ties what might take a witness to what then goes, and ties all that might end one protected inference.
    fn tie_supports(&mut self) -> Result<bool> {
        let protected = self.state.policy.protected_inferences().iter().map(|own| (None, vec![own.0]));
        let supports =
            std::mem::take(&mut self.reach.supports).into_iter().map(|(key, goals)| (Some(key), goals));
        let supports = Vec::from_iter(supports);
        self.list_ahead(supports.iter().flat_map(|(_, goals)| goals).copied())?;
        // Many instances share a hub's goal, whose assertions are tied only once.
        let mut tied: FxHashMap<Goal, Option<AssertionId>> = FxHashMap::default();
        for (key, goal) in supports
            .into_iter()
            .chain(protected)
            .flat_map(|(key, goals)| goals.into_iter().map(move |goal| (key, goal)))
        {
            if let Entry::Vacant(entry) = tied.entry(goal) {
                let Some(sets) = self.justifications(goal)? else { return Ok(false) };
                let mut exposed: Vec<AssertionId> = sets.iter().flatten().copied().collect();
                exposed.retain(|id| self.reach.exposed.contains(id));
                entry.insert(self.reach.expose(exposed.into_iter()));
            }
            key.zip(tied[&goal]).into_iter().for_each(|(a, b)| self.reach.ties.unite(a, b));
        }
        Ok(true)
    }

    /// Lists the justifications of those goals that have few, on all cores.
    fn list_ahead(&mut self, goals: impl Iterator<Item = Goal>) -> Result<()> {
        let (known, mut seen) = (&mut self.reach.justifications, FxHashSet::default());
        let goals = Vec::from_iter(goals.filter(|goal| !known.contains_key(goal) && seen.insert(*goal)));
        for (goal, sets) in justifications::of_easy_goals(self.state.reasoner, &goals)? {
            self.state.budget.charge(cost(&sets));
            known.insert(goal, sets);
        }
        Ok(())
    }

    /// None if they are not all known.
    fn justifications(&mut self, goal: Goal) -> Result<Option<&[Set]>> {
        if let Entry::Vacant(entry) = self.reach.justifications.entry(goal) {
            let family = justifications::of_goal(self.state.reasoner, goal, &Family::NONE, Effort::QUICK)?;
            self.state.budget.charge(cost(&family.sets));
            if !family.exhaustive {
                return Ok(None);
            }
            entry.insert(family.sets);
        }
        Ok(self.reach.justifications.get(&goal).map(Vec::as_slice))
    }

    /// An instance is safe while enough witnesses have justifications that nothing might touch.
    /// Otherwise, what its violation might remove is exposed.
    fn assess(&mut self, instance: Instance) -> Result<bool> {
        let State { reasoner, monitor, policy, .. } = &mut self.state;
        if policy.leaves(instance, true) {
            return Ok(true);
        }
        let Some(support) = monitor.support(reasoner, &policy.ontology.symbols.terms, instance)? else {
            return Ok(true);
        };
        self.state.budget.charge(support.witnesses.len());
        if let Remedy::Forget(individual) = support.remedy {
            self.reach.owned.push(individual);
        }
        // Removing an equality would turn one witness into two.
        if support.has_aliases || self.state.is_spent() {
            return Ok(false);
        }
        let (mut safe, mut watched) = (0, Vec::new());
        'witnesses: for goals in &support.witnesses {
            if safe == support.needed {
                break;
            }
            for &goal in goals {
                // The stored derivation is mostly intact, which spares listing the others.
                let reasoner = &*self.state.reasoner;
                let stored = reasoner.cached(goal).flatten().map(|fact| reasoner.supporting_assertions(fact));
                if let Some(stored) =
                    stored.filter(|own| own.iter().all(|id| !self.reach.exposed.contains(id)))
                {
                    self.state.budget.charge(1 + stored.len() / 4);
                    watched.extend(stored);
                    continue;
                }
                if self.justifications(goal)?.is_none() {
                    return Ok(false);
                }
                let is_intact = |set: &&Set| set.iter().all(|id| !self.reach.exposed.contains(id));
                let Some(intact) = self.reach.justifications[&goal].iter().find(is_intact) else {
                    continue 'witnesses;
                };
                watched.extend_from_slice(intact);
            }
            safe += 1;
        }
        if safe == support.needed {
            watched.into_iter().for_each(|id| self.reach.watchers.entry(id).or_default().push(instance));
            return Ok(true);
        }
        let key = match support.remedy {
            Remedy::Forget(individual) => self.expose_forgetting(individual),
            Remedy::End(goal) => {
                let Some(sets) = self.justifications(goal)? else { return Ok(false) };
                let removable: Vec<AssertionId> = sets.iter().flatten().copied().collect();
                self.reach.expose(removable.into_iter())
            }
        };
        // An orphan without assertions still loses its annotations, so one part has to see all its owners go.
        if key.is_none() && matches!(support.remedy, Remedy::Forget(_)) {
            return Ok(false);
        }
        self.reach.at_risk.insert(instance, key);
        let goals = support.witnesses.into_iter().flatten().collect();
        self.reach.supports.extend(key.map(|key| (key, goals)));
        Ok(true)
    }
}
