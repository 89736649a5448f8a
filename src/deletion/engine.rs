//! A reasoner that is built on first use and stays warm, and the plain questions to it.
//! `planner` and `questions` add the other operations.

use std::borrow::Cow;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Baseline;
use super::mentions::Mentions;
use super::show::show;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::Subsets;
use crate::model::{Assertion, AssertionId, Ontology, Signature};
use crate::reasoner::{
    AssertionSet, Change, Conflicts, Gap, Goal, Input, Layers, Reasoner, Settings, Stats, Taxonomy, Wanted,
};

#[derive(Debug, Clone)]
pub(super) struct Warm {
    pub reasoner: Reasoner,
    pub mentions: OnceLock<Mentions>,
    pub baseline: Option<Baseline>,
    schema_version: u64,
}

impl Warm {
    fn new(ontology: &Ontology, wanted: &Wanted<'_>, settings: Settings, control: &Control) -> Result<Self> {
        let mut ids = wanted.stated.clone();
        ids.extend(wanted.pending.iter().map(|&id| id as usize));
        let told = match ids.is_full() {
            true => Cow::Borrowed(&ontology.told),
            false => Cow::Owned(ids.ones().map(|id| ontology.told[id]).collect()),
        };
        let ids = Vec::from_iter(ids.ones().map(|id| id as AssertionId)).into_iter();
        let input = Input {
            told: &told,
            goals: wanted.questions,
            signature: wanted.signature,
            ..Input::new(ontology, settings)
        };
        Ok(Self {
            reasoner: Reasoner::with_ids(&input, ids, control)?,
            mentions: OnceLock::new(),
            baseline: None,
            schema_version: ontology.schema_version,
        })
    }

    /// After an error it can still catch up.
    fn catch_up(&mut self, ontology: &Ontology, wanted: &Wanted<'_>) -> Result<()> {
        let mut change = Change::default();
        let caught_up = self.reasoner.catch_up(wanted, &mut change);
        self.mentions.get_mut().into_iter().for_each(|mentions| mentions.extend(ontology));
        self.follow(&change);
        caught_up
    }

    fn goals(&mut self, ontology: &Ontology, questions: &[Assertion]) -> Result<Vec<(Goal, Assertion)>> {
        let (mut goals, mut seen) = (Vec::new(), FxHashSet::default());
        for &asked in questions.iter().filter(|&&asked| seen.insert(asked)) {
            let unusable =
                || Error::Input(format!("{} has a part that the reasoner cannot use", show(ontology, asked)));
            goals.push((self.reasoner.goal(&ontology.symbols.terms, asked).ok_or_else(unusable)?, asked));
        }
        Ok(goals)
    }

    /// Keeps the state of the dependencies in step with a change that the reasoner has made.
    fn follow(&mut self, change: &Change) {
        self.baseline.take_if(|_| change.is_sweeping);
        if let Some(baseline) = &mut self.baseline {
            baseline.note_change(
                &self.reasoner,
                &change.retracted,
                &change.losses,
                &change.gains,
                &change.entered,
            );
        }
    }
}

/// What some of the stated assertions entail by themselves.
#[derive(Debug, Default)]
pub(crate) struct Entailed {
    /// For each question that they entail, enough of them to do so.
    pub reasons: FxHashMap<Assertion, Vec<AssertionId>>,
    /// Other assertions without which none of the remaining questions holds.
    pub retracted: Vec<AssertionId>,
}

/// A cache that follows the ontology that each call passes. Between calls the ontology may gain
/// symbols and told assertions, change which of them are stated, and change its signature and schema.
#[derive(Debug, Clone)]
pub(crate) struct Engine {
    settings: Settings,
    control: Control,
    warm: Option<Warm>,
    /// How often it has built a reasoner.
    pub(super) builds: u32,
}

impl Engine {
    pub fn new(settings: Settings, control: Control) -> Self {
        Self { settings, control, warm: None, builds: 0 }
    }

    /// An engine with the same settings, for another ontology.
    pub fn cold(&self) -> Self {
        Self::new(self.settings, self.control.clone())
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub(super) fn subsets<'a>(&'a self, ontology: &'a Ontology) -> Subsets<'a> {
        Subsets::new(ontology, self.settings, &self.control)
    }

    pub fn gaps(&self) -> Vec<Gap> {
        self.warm.as_ref().map(|warm| warm.reasoner.gaps()).unwrap_or_default()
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
        conflicts: Conflicts,
    ) -> Result<(&mut Warm, Vec<(Goal, Assertion)>)> {
        self.warm_up_to_insert(ontology, questions, &[], conflicts)
    }

    /// As `warm_up`, with a reasoner that can also insert some entries that are not stated.
    pub(super) fn warm_up_to_insert(
        &mut self,
        ontology: &Ontology,
        questions: &[Assertion],
        insert: &[AssertionId],
        conflicts: Conflicts,
    ) -> Result<(&mut Warm, Vec<(Goal, Assertion)>)> {
        let mut stated = FixedBitSet::with_capacity(ontology.told.len());
        stated.insert_range(..);
        stated.difference_with(&ontology.unstated);
        let Ontology { symbols, told, signature, .. } = ontology;
        let wanted =
            &Wanted { symbols, told, stated: &stated, signature, questions, pending: insert, conflicts };
        let warm = match self.reusable(ontology, wanted)? {
            Some(warm) => self.warm.insert(warm),
            None => {
                self.builds += 1;
                self.control.begin("reason");
                let warm = self.warm.insert(Warm::new(ontology, wanted, self.settings, &self.control)?);
                warm.catch_up(ontology, wanted)?;
                warm
            }
        };
        let goals = warm.goals(ontology, questions)?;
        Ok((warm, goals))
    }

    /// A new reasoner that has some assertions, can insert some others, and shares nothing with the warm one.
    pub(super) fn fresh_reasoner(
        &self,
        ontology: &Ontology,
        signature: &Signature,
        [present, pending]: [&[AssertionId]; 2],
        questions: &[Assertion],
        conflicts: Conflicts,
    ) -> Result<(Reasoner, Vec<(Goal, Assertion)>)> {
        let (Ontology { symbols, told, .. }, mut stated) =
            (ontology, FixedBitSet::with_capacity(ontology.told.len()));
        stated.extend(present.iter().map(|&id| id as usize));
        let wanted = &Wanted { symbols, told, stated: &stated, signature, questions, pending, conflicts };
        let mut fresh = Warm::new(ontology, wanted, self.settings, &self.control)?;
        fresh.catch_up(ontology, wanted)?;
        let goals = fresh.goals(ontology, questions)?;
        Ok((fresh.reasoner, goals))
    }

    /// The conflict for which the last question was left undecided.
    pub(super) fn take_undecided(&mut self) -> Option<AssertionSet> {
        self.warm.as_mut()?.reasoner.take_undecided()
    }

    /// Takes the warm reasoner and catches up, unless it takes a new one.
    fn reusable(&mut self, ontology: &Ontology, wanted: &Wanted<'_>) -> Result<Option<Warm>> {
        let Some(mut warm) = self.warm.take().filter(|warm| warm.schema_version == ontology.schema_version)
        else {
            return Ok(None);
        };
        match warm.reasoner.extend(wanted)? {
            None => return Ok(None),
            Some(true) => warm.baseline = None,
            Some(false) => {}
        }
        self.warm.insert(warm).catch_up(ontology, wanted)?;
        Ok(self.warm.take().filter(|warm| !warm.reasoner.may_list_stale_gaps()))
    }

    /// The warm reasoner, to look up what consistent sets of the assertions entail.
    pub fn reasoner(&mut self, ontology: &Ontology) -> Result<&mut Reasoner> {
        Ok(&mut self.warm_up(ontology, &[], Conflicts::SetAside)?.0.reasoner)
    }

    /// Those of the questions that are entailed without the removed assertions. It changes nothing.
    pub fn holding_without(
        &mut self,
        ontology: &Ontology,
        removed: &[AssertionId],
        questions: &[Assertion],
    ) -> Result<FxHashSet<Assertion>> {
        let (warm, goals) = self.warm_up(ontology, questions, Conflicts::SetAside)?;
        warm.reasoner.tentatively(|reasoner| {
            reasoner.retract(removed)?;
            let mut holding = FxHashSet::default();
            for (goal, question) in goals {
                holding.extend(reasoner.entails(goal)?.then_some(question));
            }
            Ok(holding)
        })
    }

    /// Which of the questions follow from the `kept` assertions alone. It retracts only what gives a
    /// question otherwise, so its cost does not follow the number of the others. It changes nothing.
    pub fn entailed_by(
        &mut self,
        ontology: &Ontology,
        questions: &[Assertion],
        is_kept: impl Fn(AssertionId) -> bool,
    ) -> Result<Entailed> {
        let (warm, goals) = self.warm_up(ontology, questions, Conflicts::SetAside)?;
        warm.reasoner.tentatively(|reasoner| {
            let mut found = Entailed::default();
            for (goal, question) in goals {
                while let Some(reason) = reasoner.reason(goal)? {
                    let others = Vec::from_iter(reason.iter().copied().filter(|&id| !is_kept(id)));
                    if others.is_empty() {
                        found.reasons.insert(question, reason.into_vec());
                        break;
                    }
                    reasoner.retract(&others)?;
                    found.retracted.extend(others);
                }
            }
            Ok(found)
        })
    }

    /// Every entailed class assertion, property assertion and equality, sorted.
    pub fn infer(&mut self, ontology: &mut Ontology) -> Result<Vec<Assertion>> {
        let control = self.control.clone();
        let (Warm { reasoner, .. }, _) = self.warm_up(ontology, &[], Conflicts::Count)?;
        control.begin("infer");
        if !reasoner.is_consistent()? {
            return Err(Error::Inconsistent(
                "the knowledge base is inconsistent, so it entails everything".into(),
            ));
        }
        reasoner.entailed(&mut ontology.symbols.terms)
    }

    pub fn classify(&mut self, ontology: &Ontology) -> Result<Taxonomy> {
        let control = &self.control.clone();
        control.begin("classify");
        Taxonomy::new(ontology, control, || {
            let (warm, _) = self.warm_up(ontology, &[], Conflicts::Count)?;
            control.begin("search");
            Ok(&mut warm.reasoner)
        })
    }
}
