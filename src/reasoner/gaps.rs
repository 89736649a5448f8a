//! What the reasoner cannot use in full, for the assertions and questions of the moment.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::datatypes::{DataSchema, Value, ValueSet};
use super::exactness::Exactness;
use crate::model::{Assertion, AssertionId, Axiom, Symbols, Term, Terms};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Statement {
    /// A position in the schema.
    Schema(usize),
    Assertion(Assertion),
}

/// Something that the reasoner cannot use in full. Its answers stay sound but may miss things.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Gap {
    pub statement: Statement,
    pub reason: String,
    pub partly_used: bool,
    pub hides: Hides,
}

/// What an answer may miss because of a gap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hides {
    /// Any entailment.
    Anything,
    /// Only that an ill-typed literal contradicts the schema.
    Conflict,
    /// Only that a literal does not fit the schema. With a datatype outside the map, that is no conflict.
    Misfit,
}

impl Gap {
    pub(super) fn partly(statement: Statement, reason: String) -> Self {
        Self { statement, reason, partly_used: true, hides: Hides::Anything }
    }

    pub(super) fn unused(statement: Statement, reason: String) -> Self {
        Self { partly_used: false, ..Self::partly(statement, reason) }
    }

    fn of_literal(told: Assertion, reason: String, hides: Hides) -> Self {
        Self { hides, ..Self::partly(Statement::Assertion(told), reason) }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Gaps {
    schema: Vec<Gap>,
    /// Of each assertion and question that was ever compiled.
    compiled: FxHashMap<Assertion, Gap>,
    /// The told assertions among those, present or not.
    told: BTreeMap<AssertionId, Assertion>,
    /// The told assertions whose literals are no values of their datatypes, with their properties.
    ill_typed: BTreeMap<AssertionId, (Term, Assertion)>,
    data_schema: DataSchema,
    listed: Vec<Gap>,
    lists_ill_typed: bool,
}

impl Gaps {
    pub fn new(schema: &[Axiom]) -> Self {
        Self { data_schema: DataSchema::new(schema), ..Self::default() }
    }

    pub fn add_compiled(&mut self, gaps: Vec<Gap>) {
        for gap in gaps {
            match gap.statement {
                Statement::Schema(_) => self.schema.push(gap),
                Statement::Assertion(assertion) => _ = self.compiled.insert(assertion, gap),
            }
        }
    }

    /// Takes note of assertions that the cache has come to know.
    pub fn add_told(
        &mut self,
        cache: &Cache,
        terms: &Terms,
        told: impl Iterator<Item = (AssertionId, Assertion)>,
    ) {
        if self.compiled.is_empty() && !cache.nodes.has_ill_typed() {
            return;
        }
        for (id, assertion) in told {
            self.told.extend(self.compiled.contains_key(&assertion).then_some((id, assertion)));
            if let Assertion::Data(property, _, value) = assertion
                && cache.nodes.has_ill_typed()
                && Value::of(terms, value).ill_typed()
            {
                self.ill_typed.insert(id, (property, assertion));
            }
        }
    }

    /// The present assertions with an ill-typed literal that some axiom looks at.
    fn ill_typed<'a>(&'a self, cache: &'a Cache) -> impl Iterator<Item = Assertion> + 'a {
        let roles = &cache.program.roles;
        let is_inspected =
            move |property| roles.find_data(property).is_some_and(|role| roles[role].inspected);
        let faulty =
            self.ill_typed.iter().filter(move |(id, told)| cache.is_present(**id) && is_inspected(told.0));
        faulty.map(|(_, told)| told.1)
    }

    /// Makes `listed` the gaps of the schema, the present assertions and these questions.
    pub fn list(&mut self, cache: &Cache, exactness: &Exactness, questions: &[Assertion]) {
        let present = self.told.iter().filter(|(id, _)| cache.is_present(**id)).map(|(_, told)| told);
        let compiled = present.chain(questions).filter_map(|assertion| self.compiled.get(assertion));
        let mut gaps = Vec::from_iter(self.schema.iter().chain(compiled).cloned());
        gaps.sort();
        gaps.dedup();
        self.lists_ill_typed = self.ill_typed(cache).count() > 0;
        gaps.extend(self.ill_typed(cache).map(|told| {
            Gap::of_literal(told, "its literal is no value of its datatype".into(), Hides::Conflict)
        }));
        gaps.extend(exactness.rules_missing_chains.iter().map(|&axiom| {
            let reason = "it misses property chains that pass through unnamed individuals";
            Gap::partly(Statement::Schema(axiom), reason.into())
        }));
        self.listed = gaps;
    }

    /// Adds to `listed` the told values that a datatype outside the map keeps from being checked.
    pub fn list_doubts(
        &mut self,
        cache: &Cache,
        symbols: &Symbols,
        present: impl Iterator<Item = Assertion>,
    ) {
        if cache.nodes.has_outside_map() || cache.program.ranges.iter().any(ValueSet::is_outside_map) {
            let doubts = self.data_schema.doubtful_literals(symbols, present).into_iter();
            self.listed.extend(doubts.map(|(told, reason)| Gap::of_literal(told, reason, Hides::Misfit)));
        }
    }

    pub fn lists_ill_typed(&self) -> bool {
        self.lists_ill_typed
    }

    /// With the rules whose bodies some search so far could not evaluate.
    pub fn listed(&self, cache: &Cache) -> Vec<Gap> {
        let rules = cache.program.safe_rules.iter();
        let mut undecided: Vec<Gap> = rules
            .filter_map(|rule| Some(Gap::partly(Statement::Schema(rule.axiom?), rule.undecided()?)))
            .collect();
        undecided.sort();
        undecided.dedup_by_key(|gap| gap.statement);
        [&self.listed[..], &undecided].concat()
    }
}
