//! The schema axioms that a justification needs, found with small reasoners of their own.

use rustc_hash::FxHashSet;

use super::Justification;
use crate::control::Control;
use crate::error::Result;
use crate::justify::{self, Set};
use crate::model::{Assertion, Axiom, Ontology, Signature, Term};
use crate::reasoner::{Goal, Input, Reasoner, Settings};

/// Justifications of one target tend to need the same axioms, so this many sets are tried first.
const REMEMBERED: usize = 16;

pub(super) struct Explainer<'a> {
    excerpts: Excerpts<'a>,
    /// The names in each axiom of the schema.
    names: Vec<Vec<Term>>,
    recent: Vec<Vec<usize>>,
}

impl<'a> Explainer<'a> {
    pub fn new(ontology: &'a Ontology, settings: Settings, control: &'a Control) -> Self {
        let names = ontology.schema.iter().map(|axiom| axiom.names(&ontology.symbols)).collect();
        Self { excerpts: Excerpts { ontology, settings, control }, names, recent: Vec::new() }
    }

    /// `assertions` must entail the target, or be inconsistent if there is none. They are shrunk
    /// unless they are known to be `minimal`.
    pub fn justify(
        &mut self,
        reasoner: &Reasoner,
        target: Option<Assertion>,
        assertions: Set,
        minimal: bool,
    ) -> Result<Justification> {
        let mut assertions = assertions.into_vec();
        if !minimal {
            let everything: Vec<usize> = (0..self.names.len()).collect();
            let shrunk = justify::shrink(&assertions, |part| self.entails(&everything, part, target))?;
            assertions = shrunk.unwrap_or(assertions);
            assertions.sort_unstable();
        }
        let enough = |axioms: &[usize]| self.entails(axioms, &assertions, target);
        let mut axioms = None;
        for known in self.recent.iter().rev() {
            if axioms.is_none() && enough(known)? {
                axioms = justify::shrink(known, enough)?;
            }
        }
        if axioms.is_none() {
            axioms = justify::shrink(&self.likeliest_first(reasoner, target, &assertions), enough)?;
            self.recent.extend(axioms.clone());
            self.recent.drain(..self.recent.len().saturating_sub(REMEMBERED));
        }
        let mut axioms = axioms.unwrap_or_default();
        axioms.sort_unstable();
        Ok(Justification { target, assertions, axioms })
    }

    /// Orders the schema by how many names each axiom adds to those that the cache has at hand.
    fn likeliest_first(
        &self,
        reasoner: &Reasoner,
        target: Option<Assertion>,
        assertions: &[u32],
    ) -> Vec<usize> {
        let symbols = &self.excerpts.ontology.symbols;
        let mut at_hand: FxHashSet<Term> = FxHashSet::default();
        for assertion in self.excerpts.told(assertions).into_iter().chain(target) {
            at_hand.extend(Axiom::Assertion(assertion).names(symbols));
            assertion.individuals(symbols, &mut |individual| {
                at_hand.extend(reasoner.names_at(symbols, individual))
            });
        }
        let mut order: Vec<usize> = (0..self.names.len()).collect();
        order.sort_by_cached_key(|&axiom| {
            let new = self.names[axiom].iter().filter(|name| !at_hand.contains(name)).count();
            (new == self.names[axiom].len(), new)
        });
        order
    }

    fn entails(&self, axioms: &[usize], assertions: &[u32], target: Option<Assertion>) -> Result<bool> {
        self.excerpts.entails(axioms, &self.excerpts.told(assertions), target)
    }
}

/// Reasons with a few assertions and a few axioms, which are positions in the schema.
#[derive(Clone, Copy)]
pub(crate) struct Excerpts<'a> {
    pub ontology: &'a Ontology,
    pub settings: Settings,
    pub control: &'a Control,
}

impl Excerpts<'_> {
    pub(super) fn told(self, ids: &[u32]) -> Vec<Assertion> {
        ids.iter().map(|&id| self.ontology.told[id as usize]).collect()
    }

    /// Without a target, whether they are inconsistent.
    pub(super) fn entails(
        self,
        axioms: &[usize],
        told: &[Assertion],
        target: Option<Assertion>,
    ) -> Result<bool> {
        match target {
            Some(target) => Ok(self.answers(axioms, told, &[target])? == [true]),
            None => self.reasoner(axioms, told, &[])?.entails(Goal::Conflict),
        }
    }

    /// Whether each goal follows.
    pub(super) fn answers(
        self,
        axioms: &[usize],
        told: &[Assertion],
        goals: &[Assertion],
    ) -> Result<Vec<bool>> {
        let mut reasoner = self.reasoner(axioms, told, goals)?;
        let answer = |&asked: &Assertion| {
            let goal = reasoner.goal(&self.ontology.symbols.terms, asked);
            reasoner.entails(goal.unwrap_or(Goal::Conflict))
        };
        goals.iter().map(answer).collect()
    }

    fn reasoner(self, axioms: &[usize], told: &[Assertion], goals: &[Assertion]) -> Result<Reasoner> {
        let Self { ontology: Ontology { symbols, schema, .. }, settings, control } = self;
        let schema: Vec<Axiom> = axioms.iter().map(|&axiom| schema[axiom].clone()).collect();
        let signature = Signature::of_individuals(symbols, told);
        Reasoner::new(
            &Input { symbols, schema: &schema, told, signature: &signature, goals, settings },
            control,
        )
    }
}
