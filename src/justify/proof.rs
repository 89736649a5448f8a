//! All justifications of a fact, from the graph of all its derivations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::sets::{Family, Set, SubsetIndex};
use crate::control::Control;
use crate::error::Result;

/// Justifications can be exponentially many. These bound the graph, and the elements of all the
/// sets that are tried together with the comparisons between them.
const MAX_STEPS: usize = 10_000_000;
const MAX_WORK: usize = 10_000_000;

/// Answers one question: what gives this fact directly?
pub(crate) trait Proof {
    type Fact: Copy + Eq + Hash;

    /// The assertions that state it.
    fn assertions(&self, fact: Self::Fact) -> impl Iterator<Item = u32>;
    /// Shows the premises of each inference to `visit`, until that returns false.
    fn steps(&self, fact: Self::Fact, visit: &mut dyn FnMut(&[Self::Fact]) -> bool) -> Result<()>;
}

/// An inference between facts that are numbered from 1. Fact 0 follows from each goal.
#[derive(Debug, Clone)]
struct Step {
    conclusion: u32,
    premises: SmallVec<[u32; 2]>,
    assertions: Set,
}

/// The minimal sets of assertions from which one of the goals can be derived, smallest first.
pub(crate) fn justifications<P: Proof>(proof: &P, goals: &[P::Fact], control: &Control) -> Result<Family> {
    let Some((steps, facts)) = unfold(proof, goals, control)? else { return Ok(Family::default()) };
    if steps.iter().all(|step| step.premises.len() + step.assertions.len() == 1) {
        // Nothing is ever combined, so each assertion in reach is a justification by itself.
        let mut sets: Vec<Set> =
            steps.into_iter().map(|step| step.assertions).filter(|set| !set.is_empty()).collect();
        sets.sort_unstable();
        sets.dedup();
        return Ok(Family { sets, exhaustive: true });
    }
    enumerate(&inline(steps, facts), facts, control)
}

/// All steps that lead to the goals, and the number of facts. None if they are too many.
fn unfold<P: Proof>(proof: &P, goals: &[P::Fact], control: &Control) -> Result<Option<(Vec<Step>, usize)>> {
    let mut facts: IndexSet<P::Fact, FxBuildHasher> = goals.iter().copied().collect();
    let step = |conclusion, premises, assertions| Step { conclusion, premises, assertions };
    let mut steps: Vec<Step> =
        (1..=facts.len() as u32).map(|goal| step(0, smallvec![goal], Set::new())).collect();
    let mut conclusion = 0;
    while let Some(&fact) = facts.get_index(conclusion as usize) {
        control.check()?;
        conclusion += 1;
        steps.extend(proof.assertions(fact).map(|id| step(conclusion, SmallVec::new(), smallvec![id])));
        proof.steps(fact, &mut |premises| {
            if !premises.contains(&fact) {
                let number = |&premise: &P::Fact| facts.insert_full(premise).0 as u32 + 1;
                let mut premises: SmallVec<[u32; 2]> = premises.iter().map(number).collect();
                premises.sort_unstable();
                premises.dedup();
                steps.push(step(conclusion, premises, Set::new()));
            }
            steps.len() <= MAX_STEPS
        })?;
        if steps.len() > MAX_STEPS {
            return Ok(None);
        }
    }
    Ok(Some((steps, facts.len() + 1)))
}

/// Folds each fact with one derivation and one use into that use. A long chain becomes one step,
/// where its facts would each hold a copy of all assertions below them.
fn inline(steps: Vec<Step>, facts: usize) -> Vec<Step> {
    let (mut derivations, mut uses, mut only) = (vec![0_u32; facts], vec![0_u32; facts], vec![0; facts]);
    for (i, step) in steps.iter().enumerate() {
        derivations[step.conclusion as usize] += 1;
        only[step.conclusion as usize] = i;
        step.premises.iter().for_each(|&premise| uses[premise as usize] += 1);
    }
    let is_folded = |fact: u32| derivations[fact as usize] == 1 && uses[fact as usize] == 1;
    let fold = |step: &Step| {
        let mut folded = Step { premises: SmallVec::new(), ..step.clone() };
        let mut pending = step.premises.clone();
        while let Some(premise) = pending.pop() {
            if is_folded(premise) {
                let below = &steps[only[premise as usize]];
                pending.extend_from_slice(&below.premises);
                folded.assertions.extend_from_slice(&below.assertions);
            } else {
                folded.premises.push(premise);
            }
        }
        folded.premises.sort_unstable();
        folded.premises.dedup();
        folded
    };
    steps.iter().filter(|step| !is_folded(step.conclusion)).map(fold).collect()
}

/// Gives each fact its minimal sets in order of size, so a set that is kept is never undercut.
fn enumerate(steps: &[Step], facts: usize, control: &Control) -> Result<Family> {
    let mut users = vec![SmallVec::<[u32; 2]>::new(); facts];
    let mut waiting: Vec<usize> = steps.iter().map(|step| step.premises.len()).collect();
    let mut found = vec![SubsetIndex::default(); facts];
    let mut heap = BinaryHeap::new();
    let mut work = 0;
    let entry = |fact: u32, mut set: Set| {
        set.sort_unstable();
        set.dedup();
        Reverse((set.len(), fact, set))
    };
    for (i, step) in steps.iter().enumerate() {
        step.premises.iter().for_each(|&premise| users[premise as usize].push(i as u32));
        heap.extend(step.premises.is_empty().then(|| entry(step.conclusion, step.assertions.clone())));
    }
    while let Some(Reverse((_, fact, set))) = heap.pop() {
        work += found[0].comparisons(&set) + found[fact as usize].comparisons(&set);
        if work > MAX_WORK {
            return Ok(Family { sets: std::mem::take(&mut found[0].sets), exhaustive: false });
        } else if found[0].covers(&set) || found[fact as usize].covers(&set) {
            continue;
        }
        let is_first = found[fact as usize].sets.is_empty();
        for &i in &users[fact as usize] {
            waiting[i as usize] -= usize::from(is_first);
            if waiting[i as usize] > 0 {
                continue;
            }
            let step = &steps[i as usize];
            let others: Vec<&[Set]> = step
                .premises
                .iter()
                .filter(|&&other| other != fact)
                .map(|&other| &found[other as usize].sets[..])
                .collect();
            let mut picks: SmallVec<[usize; 2]> = smallvec![0; others.len()];
            loop {
                control.check()?;
                let picked = others.iter().zip(&picks).flat_map(|(sets, &pick)| &sets[pick]);
                let union: Set = picked.chain(&set).chain(&step.assertions).copied().collect();
                work += union.len() + 4;
                if work > MAX_WORK {
                    return Ok(Family { sets: std::mem::take(&mut found[0].sets), exhaustive: false });
                }
                heap.push(entry(step.conclusion, union));
                let Some(next) = (0..picks.len()).find(|&j| picks[j] + 1 < others[j].len()) else { break };
                picks[..next].fill(0);
                picks[next] += 1;
            }
        }
        found[fact as usize].push(set);
    }
    Ok(Family { sets: std::mem::take(&mut found[0].sets), exhaustive: true })
}
