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
    ontology: &'a Ontology,
    settings: Settings,
    control: &'a Control,
    /// The names in each axiom of the schema.
    names: Vec<Vec<Term>>,
    recent: Vec<Vec<usize>>,
}

impl<'a> Explainer<'a> {
    pub fn new(ontology: &'a Ontology, settings: Settings, control: &'a Control) -> Self {
        let names = ontology.schema.iter().map(|axiom| axiom.names(&ontology.symbols)).collect();
        Self { ontology, settings, control, names, recent: Vec::new() }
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
        let symbols = &self.ontology.symbols;
        let mut at_hand: FxHashSet<Term> = FxHashSet::default();
        for assertion in assertions.iter().map(|&id| self.ontology.told[id as usize]).chain(target) {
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
        let Ontology { symbols, schema, told, .. } = self.ontology;
        let schema: Vec<Axiom> = axioms.iter().map(|&axiom| schema[axiom].clone()).collect();
        let told: Vec<Assertion> = assertions.iter().map(|&id| told[id as usize]).collect();
        let mut signature = Signature::default();
        told.iter().for_each(|assertion| {
            assertion.individuals(symbols, &mut |term| signature.individuals.push(term))
        });
        let goals = target.as_slice();
        let input = Input {
            symbols,
            schema: &schema,
            told: &told,
            signature: &signature,
            goals,
            settings: self.settings,
        };
        let mut reasoner = Reasoner::new(&input, self.control)?;
        let goal = target.and_then(|target| reasoner.goal(&symbols.terms, target));
        reasoner.entails(goal.unwrap_or(Goal::Conflict))
    }
}
