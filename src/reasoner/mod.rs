//! The reasoner: one facade over the cache, the tableau and the taxonomy.
//!
//! A question goes to the cache first. If the cache lacks the fact and is not exact for its
//! predicate, the stored model is asked next, and the tableau only if the fact holds there.

mod batch;
mod cache;
mod conflicts;
mod consistency;
mod datatypes;
mod derivations;
mod entailed;
mod exactness;
mod exclusions;
mod follow;
mod gaps;
mod goal;
mod join;
mod lost;
mod neighbours;
mod normalise;
mod premises;
mod reach;
mod realise;
mod relevance;
mod saturation;
mod tableau;
mod taxonomy;
mod view;

use std::sync::{Arc, Mutex};

pub(crate) use cache::{AssertionSet, Checkpoint, FactId, Loss, Position};
pub(crate) use conflicts::Conflicts;
pub(crate) use datatypes::Value;
pub(crate) use datatypes::{Matcher, ValueSet, regex_with_flags, xpath_regex};
pub(crate) use derivations::ProofFact;
pub(crate) use exclusions::{Exclusion, LargeConflicts};
pub(crate) use follow::{Change, Wanted};
pub(crate) use gaps::{Gap, Hides, Statement};
pub(crate) use goal::Goal;
pub(crate) use normalise::{Atom, Concept, Fact, Node, Role};
pub(crate) use premises::{Excess, Premises};
pub(crate) use relevance::{Relevance, TriplePattern};
pub(crate) use taxonomy::Taxonomy;
pub(crate) use view::{Depth, View};

use self::cache::{Cache, Origin};
use self::conflicts::Aside;
use self::consistency::Verdicts;
use self::exactness::Exactness;
use self::gaps::Gaps;
use self::neighbours::Searches;
use self::normalise::{Compiled, Compiler};
use self::saturation::Saturation;
use self::tableau::{Environment, Tableau, TestResult};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Axiom, Ontology, Signature, Symbols, Term};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Settings {
    /// Individuals with different IRIs are different.
    pub unique_names: bool,
    /// Whether SWRL rules are used.
    pub rules: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { unique_names: false, rules: true }
    }
}

/// What a reasoner is built from.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Input<'a> {
    pub symbols: &'a Symbols,
    pub schema: &'a [Axiom],
    pub told: &'a [Assertion],
    /// It must list the individuals of the told assertions.
    pub signature: &'a Signature,
    /// Questions to prepare for, beside those in the signature's own names.
    pub goals: &'a [Assertion],
    pub settings: Settings,
}

impl<'a> Input<'a> {
    pub fn new(ontology: &'a Ontology, settings: Settings) -> Self {
        let Ontology { symbols, schema, told, signature, .. } = ontology;
        Self { symbols, schema, told, signature, goals: &[], settings }
    }
}

/// Work done so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Stats {
    pub links_followed: u64,
    /// Summed over retractions: the objects with a fact that became unsafe.
    pub objects_recomputed: u64,
    pub tableau_calls: u64,
    /// Summed over tableau calls: the vertices made and, with more weight, the backjumps.
    pub tableau_steps: u64,
}

impl Stats {
    fn add_tableau_work(&mut self, other: Self) {
        self.tableau_calls += other.tableau_calls;
        self.tableau_steps += other.tableau_steps;
    }

    /// A measure of time that is the same on every machine, for budgets.
    pub fn work(self) -> u64 {
        self.links_followed + self.objects_recomputed + 20 * self.tableau_calls + 4 * self.tableau_steps
    }
}

/// How many facts the cache holds in each layer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Layers {
    pub schema: usize,
    pub told: usize,
    pub local: usize,
    pub completed: usize,
    pub rules: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct Reasoner {
    cache: Cache,
    exactness: Arc<Exactness>,
    saturation: Arc<Mutex<Saturation>>,
    compiler: Arc<Compiler>,
    gaps: Gaps,
    /// The individuals that it was last told to have, sorted.
    individuals: Vec<Term>,
    /// The questions and pending insertions of that call that can look at values.
    inspecting: Vec<Assertion>,
    /// Whether the program may look at values only for the sake of something that has gone.
    inspects_needlessly: bool,
    verdicts: Verdicts,
    searches: Searches,
    /// The latest that the tableau found. It holds whenever all its assertions are present.
    last_conflict: Option<AssertionSet>,
    /// None unless conflicts have been set aside.
    aside: Option<Aside>,
    /// How often that has been done.
    aside_count: u64,
    /// Clashes that rest on no told assertion are passed over. No tableau can run then.
    ignores_schema_clashes: bool,
    undecided: Option<AssertionSet>,
    control: Control,
}

impl Reasoner {
    /// The id of each assertion is its position.
    pub fn new(input: &Input<'_>, control: &Control) -> Result<Self> {
        Self::with_ids(input, 0.., control)
    }

    /// `ids` are those of the told assertions.
    pub fn with_ids(
        input: &Input<'_>,
        ids: impl Iterator<Item = AssertionId> + Clone,
        control: &Control,
    ) -> Result<Self> {
        let Compiled { mut program, nodes, gaps, compiler } = normalise::compile(input, control)?;
        taxonomy::add_subsumptions(&mut program, input, control)?;
        Saturation::add_lemmas(&mut program, control)?;
        program.mark_idle_atoms();
        let told = ids.zip(input.told.iter().copied());
        let cache = Cache::new(program, nodes, &input.symbols.terms, told.clone(), control.clone())?;
        let mut individuals = input.signature.individuals.clone();
        input
            .goals
            .iter()
            .for_each(|goal| goal.individuals(input.symbols, &mut |term| individuals.push(term)));
        individuals.sort();
        individuals.dedup();
        let exactness = Exactness::new(&cache);
        let mut all_gaps = Gaps::new(input.schema);
        all_gaps.add_compiled(gaps);
        all_gaps.add_told(&cache, &input.symbols.terms, told);
        all_gaps.list(&cache, &exactness, input.goals);
        all_gaps.list_doubts(&cache, input.symbols, input.told.iter().copied());
        let reasoner = Self::of_cache(cache, Arc::new(exactness), Arc::new(compiler), control);
        Ok(Self { gaps: all_gaps, individuals, ..reasoner })
    }

    fn of_cache(cache: Cache, exactness: Arc<Exactness>, compiler: Arc<Compiler>, control: &Control) -> Self {
        Self {
            cache,
            exactness,
            saturation: Arc::default(),
            compiler,
            gaps: Gaps::default(),
            individuals: Vec::new(),
            inspecting: Vec::new(),
            inspects_needlessly: false,
            verdicts: Verdicts::default(),
            searches: Searches::default(),
            last_conflict: None,
            aside: None,
            aside_count: 0,
            ignores_schema_clashes: false,
            undecided: None,
            control: control.clone(),
        }
    }

    /// Ask after the work: a rule's built-in can turn out to have no answer during any question.
    pub fn gaps(&self) -> Vec<Gap> {
        self.gaps.listed(&self.cache)
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn stats(&self) -> Stats {
        self.cache.stats
    }

    pub fn layers(&self) -> Layers {
        let mut layers = Layers::default();
        for id in self.cache.facts.held() {
            *match self.cache.origin(id) {
                Origin::Schema => &mut layers.schema,
                Origin::Told => &mut layers.told,
                Origin::Local => &mut layers.local,
                Origin::Completed => &mut layers.completed,
                Origin::Rule => &mut layers.rules,
            } += 1;
        }
        layers
    }

    /// An assertion that is aside counts.
    pub fn is_present(&self, assertion: AssertionId) -> bool {
        self.cache.is_present(assertion) || self.cache.withheld().contains(assertion as usize)
    }

    /// Returns the facts that the cache loses. After an error, roll back.
    pub fn retract(&mut self, assertions: &[AssertionId]) -> Result<Vec<Loss>> {
        if self.aside.is_some() {
            assertions.iter().for_each(|&id| self.cache.set_withheld(id, false));
        }
        self.cache.retract(assertions)
    }

    /// Tells assertions that the reasoner is prepared for. Returns the facts that the cache gains.
    /// After an error, roll back.
    pub fn insert(&mut self, assertions: &[AssertionId]) -> Result<Vec<FactId>> {
        let is_aside = |&id: &AssertionId| self.aside.as_ref().is_some_and(|aside| aside.has(id));
        let (aside, others): (Vec<_>, Vec<_>) = assertions.iter().copied().partition(is_aside);
        aside.into_iter().for_each(|id| self.cache.set_withheld(id, true));
        let gained = self.cache.insert(&others)?;
        self.doubt_consistency(&gained);
        Ok(gained)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        self.cache.checkpoint()
    }

    /// Makes the present state final, and frees what a roll back would need.
    fn commit(&mut self) {
        self.cache.commit();
        self.verdicts.commit();
    }

    pub fn roll_back(&mut self, to: Checkpoint) {
        self.cache.roll_back(to);
        self.verdicts.roll_back(to);
    }

    /// Runs a trial and takes back whatever it retracts or inserts.
    pub fn tentatively<T>(&mut self, trial: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let checkpoint = self.checkpoint();
        let result = trial(self);
        self.roll_back(checkpoint);
        result
    }

    /// Runs a trial on the assertions as they were before all running trials.
    pub fn as_committed<T>(&mut self, trial: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let changed = self.cache.changed_assertions().into_iter();
        let (come, gone): (Vec<_>, Vec<_>) = changed.partition(|&id| self.is_present(id));
        self.tentatively(|reasoner| {
            reasoner.retract(&come)?;
            reasoner.insert(&gone)?;
            trial(reasoner)
        })
    }

    fn environment(&self) -> Environment<'_> {
        let Self { cache, exactness, saturation, control, .. } = self;
        Environment { cache, exactness, saturation, control }
    }

    /// Builds now the model that a goal will need. One built during a trial goes with the trial.
    pub fn prepare(&mut self, goal: Goal) -> Result<()> {
        if self.needs_tableau(goal) && self.is_consistent()? && !self.ignores_schema_clashes {
            self.model()?;
        }
        Ok(())
    }

    /// Unless its conflicts are set aside, an inconsistent knowledge base entails everything.
    pub fn entails(&mut self, goal: Goal) -> Result<bool> {
        Ok(self.cached(goal).is_some() || self.reason(goal)?.is_some())
    }

    /// Some told assertions that entail the goal, if any do. They need not be minimal.
    pub fn reason(&mut self, goal: Goal) -> Result<Option<AssertionSet>> {
        match self.reason_without_aside(goal)? {
            None if self.aside.is_some() => self.reason_with_aside(goal),
            found => Ok(found),
        }
    }

    fn reason_without_aside(&mut self, goal: Goal) -> Result<Option<AssertionSet>> {
        if let Some(fact) = self.cached(goal) {
            return Ok(Some(fact.map(|fact| self.supporting_assertions(fact)).unwrap_or_default()));
        } else if let Some(conflict) = self.conflict()? {
            return Ok(Some(conflict));
        } else if matches!(goal, Goal::Conflict | Goal::Contradiction) || !self.needs_tableau(goal) {
            return Ok(None);
        }
        let model = self.model()?;
        if goal::is_ruled_out(&model, goal) {
            return Ok(None);
        }
        let mut stats = self.cache.stats;
        let reason = match Tableau::test(self.environment(), &model, &self.refutation(goal), &mut stats)? {
            TestResult::Refuted(facts) => Some(self.cache.supporting_assertions(facts)),
            TestResult::Satisfiable(_) => None,
        };
        self.cache.stats = stats;
        Ok(reason)
    }
}

#[cfg(test)]
pub(crate) mod tests;
