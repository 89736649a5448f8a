//! The engine's questions that change nothing: why something holds, and what is wrong.

use super::constraints::{Constraint, DependencyConstraint, OwnershipConstraint};
use super::engine::{Engine, Warm};
use super::metaproperties::{Dependency, Metaproperties, Violation};
use crate::error::Result;
use crate::explain::{self, Explanation, Inference, Justification};
use crate::model::{Assertion, Ontology, Property};
use crate::reasoner::{Conflicts, Reasoner};

/// What is wrong with a knowledge base as it stands: its conflicts and its violations.
#[derive(Debug, Clone)]
pub(crate) struct Diagnosis {
    /// Empty exactly if the knowledge base is consistent. Their axioms may be left out.
    pub conflicts: Vec<Justification>,
    /// Those that consistent sets of its assertions show.
    pub violations: Vec<Violation>,
    /// Each dependency with the number of individuals that it applies to.
    pub dependants: Vec<(Dependency, usize)>,
    /// Each property of ownership with the number of individuals that have an owner along it.
    pub owned: Vec<(Property, usize)>,
    /// False if a limit cut the list of conflicts short, or a conflict left a violation undecided.
    pub exhaustive: bool,
}

impl Engine {
    /// The root justifications of the targets, with the conflicts if there are any. If it `is_anytime`,
    /// a cancellation ends it with those that it has.
    pub fn explain(
        &mut self,
        ontology: &Ontology,
        targets: &[Assertion],
        is_anytime: bool,
    ) -> Result<Explanation> {
        let cold = self.cold();
        let (Warm { reasoner, .. }, goals) = self.warm_up(ontology, targets, Conflicts::Count)?;
        cold.control().begin("justify");
        explain::explain(reasoner, cold.subsets(ontology), &goals, is_anytime)
    }

    /// A justification as a sequence of small steps.
    pub fn prove(&self, ontology: &Ontology, justification: &Justification) -> Result<Vec<Inference>> {
        explain::prove(self.subsets(ontology), justification)
    }

    pub fn check(&mut self, ontology: &Ontology, metaproperties: &Metaproperties) -> Result<Diagnosis> {
        let cold = self.cold();
        let (Warm { reasoner, .. }, _) = self.warm_up(ontology, &[], Conflicts::Count)?;
        let (conflicts, exhaustive) = explain::minimal_conflicts(reasoner, cold.subsets(ontology))?;
        let mut diagnosis = Diagnosis {
            conflicts,
            violations: Vec::new(),
            dependants: Vec::new(),
            owned: Vec::new(),
            exhaustive,
        };
        let has_constraints =
            !(metaproperties.dependencies.is_empty() && metaproperties.ownership.is_empty());
        let warm = has_constraints.then(|| self.warm_up(ontology, &[], Conflicts::SetAside));
        let Some((Warm { reasoner, .. }, _)) = Reasoner::if_decided(warm.transpose())?.flatten() else {
            return Ok(diagnosis);
        };
        cold.control().begin("check");
        for &dependency in &metaproperties.dependencies {
            let mut dependants = 0;
            if let Some(constraint) = DependencyConstraint::new(reasoner, &ontology.symbols, dependency)? {
                for node in constraint.candidates(reasoner)? {
                    let applies = Reasoner::if_decided(constraint.applies(reasoner, node))?;
                    let verdict =
                        Reasoner::if_decided(constraint.check(reasoner, &ontology.symbols.terms, node))?;
                    dependants += usize::from(applies == Some(true));
                    diagnosis.exhaustive &= verdict.is_some();
                    diagnosis.violations.extend(verdict.and_then(|own| own.breach?.violation()));
                }
            }
            diagnosis.dependants.push((dependency, dependants));
        }
        for &property in &metaproperties.ownership {
            let mut owned = 0;
            if let Some(constraint) = OwnershipConstraint::new(reasoner, &[property]) {
                for node in constraint.candidates(reasoner)? {
                    let verdict =
                        Reasoner::if_decided(constraint.check(reasoner, &ontology.symbols.terms, node))?;
                    owned += usize::from(verdict.is_some_and(|own| own.breach.is_none()));
                }
            }
            diagnosis.owned.push((property, owned));
        }
        Ok(diagnosis)
    }
}
