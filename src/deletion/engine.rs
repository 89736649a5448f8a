//! A reasoner that is built on first use and stays warm, and the plain questions to it.
//! `planner`, `explain` and `check` add the other operations.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::excerpts::Excerpts;
use super::mentions::Mentions;
use super::monitor::Survey;
use super::show::show;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId, Ontology, Term};
use crate::reasoner::{Checkpoint, Gap, Goal, Input, Layers, Reasoner, Settings, Stats, Taxonomy};

#[derive(Debug, Clone)]
pub(super) struct Warm {
    pub reasoner: Reasoner,
    /// How many assertions the ontology had.
    told: usize,
    pub mentions: OnceLock<Mentions>,
    pub survey: Option<Survey>,
}

#[derive(Debug, Clone)]
struct Commit {
    removed: Vec<AssertionId>,
    /// The individuals that nothing mentions any more.
    vanished: Vec<Term>,
    before: Checkpoint,
}

/// Every call must pass the same ontology, which may only have gained symbols and told assertions.
#[derive(Debug, Clone)]
pub(crate) struct Engine {
    settings: Settings,
    control: Control,
    warm: Option<Warm>,
    committed: Vec<Commit>,
}

impl Engine {
    pub fn new(settings: Settings, control: Control) -> Self {
        Self { settings, control, warm: None, committed: Vec::new() }
    }

    /// An engine with the same settings, for another ontology.
    pub fn cold(&self) -> Self {
        Self::new(self.settings, self.control.clone())
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn excerpts<'a>(&'a self, ontology: &'a Ontology) -> Excerpts<'a> {
        Excerpts { ontology, settings: self.settings, control: &self.control, everyone: false }
    }

    pub fn gaps(&self) -> &[Gap] {
        self.warm.as_ref().map_or(&[], |warm| warm.reasoner.gaps())
    }

    /// The work so far, and the size of the cache.
    pub fn counts(&self) -> (Stats, Layers) {
        self.warm.as_ref().map(|warm| (warm.reasoner.stats(), warm.reasoner.layers())).unwrap_or_default()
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
                for commit in &mut self.committed {
                    commit.before = reasoner.checkpoint();
                    reasoner.retract(&commit.removed)?;
                    reasoner.set_named(&commit.vanished, false);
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

    /// From now on these assertions and individuals count as absent, though the ontology still lists them.
    pub fn commit(
        &mut self,
        ontology: &Ontology,
        removed: Vec<AssertionId>,
        vanished: Vec<Term>,
    ) -> Result<()> {
        let (warm, _) = self.warm_up(ontology, &[])?;
        let before = warm.reasoner.checkpoint();
        warm.reasoner.retract(&removed).inspect_err(|_| warm.reasoner.roll_back(before))?;
        warm.reasoner.set_named(&vanished, false);
        warm.survey = None;
        self.committed.push(Commit { removed, vanished, before });
        Ok(())
    }

    /// Takes back the last commit, if there is one.
    pub fn revert(&mut self) {
        if let (Some(commit), Some(warm)) = (self.committed.pop(), &mut self.warm) {
            warm.reasoner.roll_back(commit.before);
            warm.reasoner.set_named(&commit.vanished, true);
            warm.survey = None;
        }
    }

    /// The warm reasoner, to look up what is entailed.
    pub fn consistent_reasoner(&mut self, ontology: &Ontology) -> Result<&mut Reasoner> {
        let reasoner = &mut self.warm_up(ontology, &[])?.0.reasoner;
        if !reasoner.is_consistent()? {
            return Err(Error::Input(
                "the knowledge base is inconsistent, so every pattern would match; \
                 `check` shows why, and --told matches only what is stated"
                    .into(),
            ));
        }
        Ok(reasoner)
    }

    /// Those of the questions that are entailed without the removed assertions. It changes nothing.
    pub fn holding_without(
        &mut self,
        ontology: &Ontology,
        removed: &[AssertionId],
        questions: &[Assertion],
    ) -> Result<FxHashSet<Assertion>> {
        let (warm, goals) = self.warm_up(ontology, questions)?;
        warm.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            let mut holding = FxHashSet::default();
            for (goal, question) in goals {
                holding.extend(reasoner.entails(goal)?.then_some(question));
            }
            Ok(holding)
        })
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
