//! The pairs of a knowledge base, and for which of them deleting one assertion takes the other.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::types::Types;
use crate::control::Control;
use crate::deletion::{Engine, Metaproperties, Request};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::model::{Assertion, Ontology, Terms};
use crate::workspace::State;

/// The paper's pair (C(a), D(b)) or (C(a), R(a, b)). Its first component is the candidate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pair {
    pub deleted: Assertion,
    pub candidate: Assertion,
}

/// What the default cascade for a pair's deleted assertion does to its candidate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    Cascades,
    Stays,
    /// The schema alone entails the deleted assertion, so the candidate stays too.
    Refused,
    /// One of the two does not hold to begin with. Only an answer sheet can have such a pair.
    Inapplicable,
}

#[derive(Debug)]
pub(crate) struct Cascades {
    /// Every pair of the knowledge base, sorted.
    pub pairs: Vec<(Pair, Effect)>,
    /// One for each pair that was asked about, in that order.
    pub asked: Vec<Effect>,
    /// Violations that predate every deletion. They are left, or each would count as its cascade.
    pub existing_violations: usize,
    /// Deletions for which a budget ended the search for the best plan.
    pub not_optimal: usize,
}

impl Cascades {
    /// `asked` may have any pairs, whether or not they are among those of the knowledge base.
    pub fn run(state: &mut State, asked: &[Pair]) -> Result<Self> {
        let State { document, engine, ontology, metaproperties, control, .. } = state;
        let entailed = engine.infer(ontology)?;
        let existing_violations = engine.check(ontology, metaproperties)?.violations.len();
        let listed = list_pairs(&entailed, &ontology.symbols.terms, control)?;
        let mentioned: Vec<_> = asked.iter().flat_map(|pair| [pair.deleted, pair.candidate]).collect();
        let holding = engine.holding_without(ontology, &[], &mentioned)?;
        let applies = |pair: &&Pair| holding.contains(&pair.deleted) && holding.contains(&pair.candidate);
        let mut all: Vec<Pair> = listed.iter().chain(asked.iter().filter(applies)).copied().collect();
        all.par_sort_unstable();
        all.dedup();
        let trials = Bench { document, ontology, metaproperties }.try_all(engine, &all)?;
        let effect = |pair: &Pair| match trials.get(&pair.deleted) {
            Some(trial) if all.binary_search(pair).is_ok() => trial.effect(pair.candidate),
            _ => Effect::Inapplicable,
        };
        Ok(Self {
            pairs: listed.iter().map(|pair| (*pair, effect(pair))).collect(),
            asked: asked.iter().map(effect).collect(),
            existing_violations,
            not_optimal: trials
                .values()
                .filter(|t| matches!(t, Trial::Planned { optimal: false, .. }))
                .count(),
        })
    }

    pub fn count(&self, effect: Effect) -> usize {
        self.pairs.iter().filter(|pair| pair.1 == effect).count()
    }
}

/// For each entailed R(a, b) between named individuals, each C(a) with R(a, b) and with each D(b).
fn list_pairs(entailed: &[Assertion], terms: &Terms, control: &Control) -> Result<Vec<Pair>> {
    let (types, mut pairs) = (Types::new(entailed), Vec::new());
    for &link in entailed {
        control.check()?;
        let Assertion::Object(_, a, b) = link else { continue };
        if terms.is_iri(a) && terms.is_iri(b) {
            for deleted in types.of(b).map(|class| Assertion::Class(class, b)).chain([link]) {
                let candidates = types.of(a).map(|class| Assertion::Class(class, a));
                pairs.extend(
                    candidates.filter(|&own| own != deleted).map(|candidate| Pair { deleted, candidate }),
                );
            }
        }
    }
    pairs.par_sort_unstable();
    pairs.dedup();
    Ok(pairs)
}

/// The result of one deletion.
enum Trial {
    Refused,
    /// `taken` is sorted.
    Planned {
        taken: Vec<Assertion>,
        optimal: bool,
    },
}

impl Trial {
    fn effect(&self, candidate: Assertion) -> Effect {
        match self {
            Self::Refused => Effect::Refused,
            Self::Planned { taken, .. } if taken.binary_search(&candidate).is_ok() => Effect::Cascades,
            Self::Planned { .. } => Effect::Stays,
        }
    }
}

struct Bench<'a> {
    document: &'a Document,
    ontology: &'a Ontology,
    metaproperties: &'a Metaproperties,
}

impl Bench<'_> {
    /// Plans each deleted assertion of the sorted pairs once, on copies of the warm engine.
    fn try_all(&self, engine: &Engine, pairs: &[Pair]) -> Result<FxHashMap<Assertion, Trial>> {
        let groups: Vec<&[Pair]> = pairs.chunk_by(|a, b| a.deleted == b.deleted).collect();
        let lanes = rayon::current_num_threads().min(groups.len());
        // Fixed shares keep what each engine has learnt independent of thread timing.
        let run = |(lane, mut engine): (usize, Engine)| -> Result<Vec<_>> {
            let share = groups.iter().skip(lane).step_by(lanes);
            share.map(|group| Ok((group[0].deleted, self.try_one(&mut engine, group)?))).collect()
        };
        let engines: Vec<Engine> = (0..lanes).map(|_| engine.clone()).collect();
        let shares: Vec<_> = engines.into_par_iter().enumerate().map(run).collect();
        Ok(shares.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn try_one(&self, engine: &mut Engine, group: &[Pair]) -> Result<Trial> {
        let request = Request { targets: vec![group[0].deleted], ..Request::default() };
        let plan = match engine.plan(self.document, self.ontology, self.metaproperties, &request) {
            Err(Error::Impossible(_)) => return Ok(Trial::Refused),
            plan => plan?,
        };
        let removed: Vec<_> = plan.alternatives[0].removed().collect();
        let mut taken: Vec<_> = group.iter().map(|pair| pair.candidate).collect();
        let holding = engine.holding_without(self.ontology, &removed, &taken)?;
        taken.retain(|candidate| !holding.contains(candidate));
        Ok(Trial::Planned { taken, optimal: plan.optimal })
    }
}
