//! The answers to questions, which change nothing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::assertion::{Assertion, Dependency, Expression, Violation};
use super::shapes::ShapeViolation;
use super::term::{Quad, Term};
use crate::reasoner::{Layers, Stats};
use crate::sparql;

/// Why some assertions hold.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// What was asked about.
    pub targets: Vec<Assertion>,
    /// The root justifications of all targets. In an inconsistent knowledge base the conflicts are among them.
    pub justifications: Vec<Justification>,
    /// The targets that do not hold.
    pub not_entailed: Vec<Assertion>,
    /// False if a limit cut the list of justifications short.
    pub is_exhaustive: bool,
    /// What could not be taken into account. The answer is complete only if this is empty.
    pub gaps: Vec<String>,
    /// The name of the main file.
    pub(crate) file: String,
}

/// One reason for which a target holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Justification {
    /// None for a conflict.
    pub target: Option<Assertion>,
    /// Stated assertions, of which none can be left out.
    pub assertions: Vec<Assertion>,
    /// The schema axioms that they need.
    pub axioms: Vec<Expression>,
    /// The steps to the target, of which a stated one has none. None if they were not worked out.
    pub proof: Option<Vec<Inference>>,
}

/// A step of a proof. No premise and no axiom can be left out.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inference {
    /// None for a contradiction.
    pub conclusion: Option<Assertion>,
    /// Each is stated, or the conclusion of an earlier step.
    pub premises: Vec<Assertion>,
    /// The schema axioms of this step.
    pub axioms: Vec<Expression>,
}

/// What is wrong with a knowledge base as it stands.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Minimal inconsistent sets of stated assertions. Empty exactly if it is consistent.
    pub conflicts: Vec<Vec<Assertion>>,
    /// Those that consistent sets of the assertions show.
    pub violations: Vec<Violation>,
    /// All SHACL results of the stated triples. None if the workspace has no shapes.
    pub shape_violations: Option<Vec<ShapeViolation>>,
    /// False if a limit cut the list of conflicts short.
    pub is_exhaustive: bool,
    /// What could not be taken into account. The answer is complete only if this is empty.
    pub gaps: Vec<String>,
    /// The metaproperties in force.
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) suspects: Vec<Suspect>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Metaproperty {
    Rigid(Expression),
    /// With the number of individuals that it applies to, unless the knowledge base is inconsistent.
    Dependency(Arc<Dependency>, Option<usize>),
    /// `owned` counts the individuals that have an owner by it, unless the knowledge base is inconsistent.
    Ownership {
        property: Term,
        subject_owns: bool,
        owned: Option<usize>,
    },
}

/// A metaproperty as a file states it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub metaproperty: Metaproperty,
    /// Empty if it holds in all.
    pub contexts: Vec<String>,
    pub file: String,
    /// The property or the type that states it, such as `ua:rigid`.
    pub form: String,
}

/// A dependency that most of its instances violate, so that it is more likely wrong than they are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Suspect {
    pub dependency: Arc<Dependency>,
    pub instances: usize,
    pub violations: usize,
}

/// All that follows about named individuals.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inferences {
    /// Class assertions, property assertions and equalities, stated ones included.
    pub assertions: Vec<Assertion>,
    /// What could not be taken into account. The answer is complete only if this is empty.
    pub gaps: Vec<String>,
}

/// The hierarchy of the named classes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taxonomy {
    /// Parents come first. The first begins with `owl:Thing`.
    pub taxa: Vec<Taxon>,
    /// The classes that can have no instance. In an inconsistent knowledge base, every class.
    pub unsatisfiable: Vec<Term>,
    /// Whether the knowledge base is consistent.
    pub is_consistent: bool,
    /// What could not be taken into account. The answer is complete only if this is empty.
    pub gaps: Vec<String>,
}

/// One node of a taxonomy.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taxon {
    /// Equivalent classes, of which there is at least one.
    pub classes: Vec<Term>,
    /// The positions of its direct superclasses.
    pub parents: Vec<usize>,
}

/// The whole result of a SPARQL query.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    pub(crate) results: sparql::Answer,
    /// Each term of the results.
    pub(crate) terms: FxHashMap<oxrdf::Term, Term>,
    pub(crate) gaps: Vec<String>,
}

impl Answer {
    /// The answer to an `ASK`.
    pub fn boolean(&self) -> Option<bool> {
        if let sparql::Answer::Boolean(holds) = self.results { Some(holds) } else { None }
    }

    /// The variables of a `SELECT`, without their question marks.
    pub fn variables(&self) -> Option<Vec<&str>> {
        let sparql::Answer::Rows(variables, _) = &self.results else { return None };
        Some(variables.iter().map(oxrdf::Variable::as_str).collect())
    }

    /// The rows of a `SELECT`, each with one place for each variable.
    pub fn rows(&self) -> Option<impl ExactSizeIterator<Item = Vec<Option<&Term>>>> {
        let sparql::Answer::Rows(_, rows) = &self.results else { return None };
        Some(rows.iter().map(|row| row.iter().map(|value| self.terms.get(value.as_ref()?)).collect()))
    }

    /// The triples of a `CONSTRUCT` or a `DESCRIBE`.
    pub fn triples(&self) -> Option<impl ExactSizeIterator<Item = Quad>> {
        let sparql::Answer::Graph(triples) = &self.results else { return None };
        let term = |term: oxrdf::Term| self.terms[&term].clone();
        Some(triples.iter().cloned().map(move |oxrdf::Triple { subject, predicate, object }| Quad {
            triple: [subject.into(), predicate.into(), object].map(term),
            graph: None,
            files: Default::default(),
        }))
    }

    /// What could not be taken into account. The answer is complete only if this is empty.
    pub fn gaps(&self) -> &[String] {
        &self.gaps
    }
}

/// The reasoner's work so far and the size of its cache, for [`report`](crate::report) to print.
#[derive(Debug, Clone, Copy, Default)]
pub struct Statistics {
    pub(crate) work: Stats,
    pub(crate) layers: Layers,
    pub(crate) traffic: Option<Traffic>,
}

/// What a workspace has asked of its store, the comparisons around a save included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Queries and updates.
    pub requests: usize,
    /// The triples in the answers. One that came twice counts twice.
    pub triples: usize,
    /// The size of the answers.
    pub bytes: usize,
}

impl Statistics {
    /// None unless the source is a store.
    pub fn traffic(&self) -> Option<Traffic> {
        self.traffic
    }
}
