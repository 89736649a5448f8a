//! The operations on a knowledge base, over a reasoner that is built on first use and stays warm.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conflicts::minimal_conflicts;
use super::explain::Explainer;
use super::mentions::Mentions;
use super::monitor::{Monitor, Obligation};
use super::planner::{Planner, show};
use super::{Dependency, Diagnosis, Explanation, Justification, Metaproperties, Plan, Request, Violation};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::justify::{self, Family, Set};
use crate::model::{Assertion, AssertionId, Ontology};
use crate::reasoner::{Checkpoint, Gap, Goal, Input, Layers, Reasoner, Settings, Stats, Taxonomy};

/// The state of all obligations, which stays true for as long as the assertions do.
#[derive(Debug, Clone)]
struct Survey {
    dependencies: Vec<Dependency>,
    monitor: Monitor,
    /// None if the knowledge base is inconsistent.
    violations: Option<FxHashMap<Obligation, Violation>>,
}

impl Survey {
    fn new(reasoner: &mut Reasoner, ontology: &Ontology, dependencies: &[Dependency]) -> Result<Self> {
        let mut monitor = Monitor::new(reasoner, &ontology.symbols, dependencies)?;
        let violations = match reasoner.is_consistent()? {
            true => Some(monitor.violations(reasoner, &ontology.symbols.terms)?.into_iter().collect()),
            false => None,
        };
        Ok(Self { dependencies: dependencies.to_vec(), monitor, violations })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Warm {
    pub reasoner: Reasoner,
    /// How many assertions the ontology had.
    told: usize,
    mentions: OnceLock<Mentions>,
    survey: Option<Survey>,
}

/// Every call must pass the same ontology, which may only have gained symbols and told assertions.
#[derive(Debug, Clone)]
pub(crate) struct Engine {
    pub(super) settings: Settings,
    pub(super) control: Control,
    warm: Option<Warm>,
    /// The removals that have been committed, each with the state before it.
    committed: Vec<(Vec<AssertionId>, Checkpoint)>,
}

impl Engine {
    pub fn new(settings: Settings, control: Control) -> Self {
        Self { settings, control, warm: None, committed: Vec::new() }
    }

    pub fn gaps(&self) -> &[Gap] {
        self.warm.as_ref().map_or(&[], |warm| warm.reasoner.gaps())
    }

    pub fn stats(&self) -> Stats {
        self.warm.as_ref().map(|warm| warm.reasoner.stats()).unwrap_or_default()
    }

    pub fn layers(&self) -> Layers {
        self.warm.as_ref().map(|warm| warm.reasoner.layers()).unwrap_or_default()
    }

    /// A reasoner that can be asked about some assertions, and their goals.
    pub(super) fn warm_up(
        &mut self,
        ontology: &Ontology,
        questions: &[Assertion],
    ) -> Result<(&mut Warm, Vec<(Goal, Assertion)>)> {
        let terms = &ontology.symbols.terms;
        let fits = |warm: &mut Warm| {
            warm.told == ontology.told.len()
                && questions.iter().all(|&asked| warm.reasoner.goal(terms, asked).is_some())
        };
        let old = self.warm.take_if(fits);
        self.warm = None;
        let warm = self.warm.insert(match old {
            Some(warm) => warm,
            None => {
                self.control.begin("reason");
                let input = Input { goals: questions, ..Input::new(ontology, self.settings) };
                let mut reasoner = Reasoner::new(&input, &self.control)?;
                for (removed, before) in &mut self.committed {
                    *before = reasoner.checkpoint();
                    reasoner.retract(removed)?;
                }
                Warm { reasoner, told: ontology.told.len(), mentions: OnceLock::new(), survey: None }
            }
        });
        let mut goals = Vec::new();
        let mut seen = FxHashSet::default();
        for &asked in questions.iter().filter(|&&asked| seen.insert(asked)) {
            let unusable =
                || Error::Input(format!("{} has a part that the reasoner cannot use", show(ontology, asked)));
            goals.push((warm.reasoner.goal(terms, asked).ok_or_else(unusable)?, asked));
        }
        Ok((warm, goals))
    }

    /// From now on these assertions count as absent, though the ontology still lists them.
    pub fn commit(&mut self, ontology: &Ontology, removed: Vec<AssertionId>) -> Result<()> {
        let (warm, _) = self.warm_up(ontology, &[])?;
        let before = warm.reasoner.checkpoint();
        warm.reasoner.retract(&removed).inspect_err(|_| warm.reasoner.roll_back(before))?;
        warm.survey = None;
        self.committed.push((removed, before));
        Ok(())
    }

    /// Takes back the last commit, if there is one.
    pub fn revert(&mut self) {
        if let (Some((_, before)), Some(warm)) = (self.committed.pop(), &mut self.warm) {
            warm.reasoner.roll_back(before);
            warm.survey = None;
        }
    }

    /// Changes nothing, whatever it returns.
    pub fn plan(
        &mut self,
        ontology: &Ontology,
        metaproperties: &Metaproperties,
        request: &Request,
    ) -> Result<Plan> {
        let control = &self.control.clone();
        let (warm, mut targets) = self.warm_up(ontology, &[&request.targets[..], &request.keep].concat())?;
        let Warm { reasoner, mentions, survey, .. } = warm;
        let kept: FxHashSet<Assertion> = request.keep.iter().copied().collect();
        let mut guards: Vec<(Goal, Assertion)> =
            targets.iter().copied().filter(|goal| kept.contains(&goal.1)).collect();
        targets.truncate(request.targets.iter().collect::<FxHashSet<_>>().len());
        let mut protected = FxHashSet::default();
        for (id, told) in
            (0..).zip(&ontology.told).filter(|_| !kept.is_empty()).filter(|(_, told)| kept.contains(told))
        {
            if reasoner.is_present(id) {
                protected.insert(id);
                guards.retain(|guard| guard.1 != *told);
            }
        }
        control.begin("check");
        reasoner.tentatively(|reasoner| {
            let dependencies =
                if request.operator.follows_dependencies() { &metaproperties.dependencies[..] } else { &[] };
            let mut own = None;
            let survey = if request.insert.is_empty() { survey } else { &mut own };
            reasoner.retract(&request.insert)?;
            let survey = match survey.take().filter(|known| known.dependencies == dependencies) {
                Some(known) => survey.insert(known),
                None => survey.insert(Survey::new(reasoner, ontology, dependencies)?),
            };
            for &(guard, assertion) in &guards {
                if !reasoner.entails(guard)? {
                    return Err(Error::Input(format!(
                        "{} cannot be kept: it does not hold",
                        show(ontology, assertion)
                    )));
                }
            }
            let planner = Planner {
                ontology,
                reasoner,
                monitor: &mut survey.monitor,
                mentions,
                request,
                control,
                rigid: metaproperties.rigid.iter().copied().collect(),
                protected,
                inserted: request.insert.iter().copied().collect::<FxHashSet<AssertionId>>(),
                guards,
                existing: survey.violations.as_ref(),
                pins: FxHashMap::default(),
                effort: 0,
                deadline: u64::MAX,
                cut_short: false,
                obstacle: None,
            };
            planner.plan(&targets)
        })
    }

    /// The root justifications of the targets. In an inconsistent knowledge base the conflicts are
    /// among them, also where there is no target.
    pub fn explain(&mut self, ontology: &Ontology, targets: &[Assertion]) -> Result<Explanation> {
        let (settings, control) = (self.settings, &self.control.clone());
        let (Warm { reasoner, .. }, goals) = self.warm_up(ontology, targets)?;
        control.begin("justify");
        let conflicts = reasoner.conflicts()?;
        let mut found: Vec<(Set, Option<Assertion>, bool)> =
            conflicts.sets.iter().map(|set| (set.clone(), None, conflicts.exhaustive)).collect();
        let mut explanation = Explanation {
            justifications: Vec::new(),
            not_entailed: Vec::new(),
            exhaustive: conflicts.exhaustive,
        };
        for (goal, target) in goals {
            let family = reasoner.justifications(goal, &conflicts)?;
            explanation.exhaustive &= family.exhaustive;
            explanation
                .not_entailed
                .extend((family.sets.is_empty() && conflicts.sets.is_empty()).then_some(target));
            found.extend(
                family
                    .sets
                    .into_iter()
                    .map(|set| (set, Some(target), family.exhaustive && conflicts.exhaustive)),
            );
        }
        justify::minimise(&mut found, |entry| &entry.0);
        if !explanation.exhaustive {
            found.truncate(PARTIAL_LIST);
        }
        if !found.is_empty() {
            let mut explainer = Explainer::new(ontology, settings, control);
            for (set, target, minimal) in found {
                explanation.justifications.push(explainer.justify(reasoner, target, set, minimal)?);
            }
        }
        let mut seen = FxHashSet::default();
        explanation.justifications.retain(|justification| seen.insert(justification.assertions.clone()));
        Ok(explanation)
    }

    pub fn check(&mut self, ontology: &Ontology, metaproperties: &Metaproperties) -> Result<Diagnosis> {
        let family = self.warm_up(ontology, &[])?.0.reasoner.some_conflicts()?;
        // Finding the axioms of a conflict can take far longer than finding the conflict.
        let bare = |set: Set| Justification { target: None, assertions: set.into_vec(), axioms: Vec::new() };
        let Family { mut sets, exhaustive } = family;
        if !exhaustive {
            sets = minimal_conflicts(ontology, self.settings, &self.control, sets)?;
        }
        let conflicts = sets.into_iter().map(bare).collect();
        let mut diagnosis =
            Diagnosis { conflicts, violations: Vec::new(), dependants: Vec::new(), exhaustive };
        if !diagnosis.conflicts.is_empty() {
            return Ok(diagnosis);
        }
        self.control.begin("check");
        let (Warm { reasoner, .. }, _) = self.warm_up(ontology, &[])?;
        let mut monitor = Monitor::new(reasoner, &ontology.symbols, &metaproperties.dependencies)?;
        let mut counts: FxHashMap<Dependency, usize> = FxHashMap::default();
        for obligation in monitor.obligations(reasoner)? {
            let (dependency, need) = monitor.need(obligation);
            *counts.entry(dependency).or_default() +=
                usize::from(reasoner.entails(need.membership(obligation.individual))?);
            diagnosis.violations.extend(monitor.violation(reasoner, &ontology.symbols.terms, obligation)?);
        }
        let count = |dependency: &Dependency| (*dependency, counts.get(dependency).copied().unwrap_or(0));
        diagnosis.dependants = metaproperties.dependencies.iter().map(count).collect();
        Ok(diagnosis)
    }

    /// Every entailed class assertion, property assertion and equality, sorted.
    pub fn infer(&mut self, ontology: &mut Ontology) -> Result<Vec<Assertion>> {
        let control = self.control.clone();
        let (Warm { reasoner, .. }, _) = self.warm_up(ontology, &[])?;
        control.begin("infer");
        if !reasoner.is_consistent()? {
            return Err(Error::Input(
                "the knowledge base is inconsistent, so it entails everything; `check` shows why".into(),
            ));
        }
        reasoner.entailed(&mut ontology.symbols.terms)
    }

    pub fn classify(&mut self, ontology: &Ontology) -> Result<Taxonomy> {
        let control = &self.control.clone();
        control.begin("classify");
        Taxonomy::new(ontology, control, || {
            let (warm, _) = self.warm_up(ontology, &[])?;
            control.begin("search");
            Ok(&mut warm.reasoner)
        })
    }
}

/// How many justifications are shown of a list that is cut short anyway.
const PARTIAL_LIST: usize = 1_000;
