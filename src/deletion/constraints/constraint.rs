//! The interface between the cascade and the conditions that it enforces.

use std::fmt::Debug;

use smallvec::SmallVec;

use super::neighbours::Filler;
use super::triggers::Trigger;
use crate::deletion::metaproperties::Violation;
use crate::error::Result;
use crate::model::{AssertionId, Term, Terms};
use crate::reasoner::{Goal, Node, Reasoner};

/// A condition that some individuals must meet, such as "every Manifold is connected to an Engine".
///
/// Every method that takes `&mut Reasoner` needs a consistent knowledge base.
pub(crate) trait Constraint: Debug + Send + Sync {
    /// Individuals that include all those that it applies to, sorted.
    fn candidates(&self, reasoner: &mut Reasoner) -> Result<Vec<Node>>;

    fn check(&self, reasoner: &mut Reasoner, terms: &Terms, individual: Node) -> Result<Verdict>;

    /// What makes an individual meet it: the witnesses that it needs, and further ones up to `most` in all.
    /// None if it does not apply to the individual.
    fn support(
        &self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        individual: Node,
        most: usize,
    ) -> Result<Option<Support>>;

    /// Goals that together rest on all that bears on an individual's verdict.
    fn goals(&self, reasoner: &Reasoner, individual: Node) -> Vec<Goal>;

    /// The cached facts whose loss can break it.
    fn on_loss(&self) -> Vec<Trigger>;

    /// The neighbours of which any one meets it, along the role of a trigger. None if one is not enough.
    fn met_by_one(&self) -> Option<&Filler>;

    /// The cached facts whose gain can make it apply, or break it.
    fn on_gain(&self) -> Vec<Trigger>;

    /// Whether the cache decides it, so that `on_gain` misses nothing.
    fn is_exact(&self, reasoner: &Reasoner) -> bool;

    /// Whether it applies only to the individuals that met it before the request, as ownership does.
    fn is_relative(&self) -> bool {
        false
    }
}

/// One constraint, by its position in the monitor, applied to one individual.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Instance {
    pub individual: Node,
    pub constraint: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Verdict {
    pub breach: Option<Breach>,
    /// The told assertions under the witnesses that only the tableau found. No trigger covers those.
    pub watched: Vec<AssertionId>,
}

/// A broken constraint instance.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Breach {
    /// The cascade has to end the goal, which is the violating assertion.
    Violation(Violation, Goal),
    /// The cascade has to forget the individual, which has no owner.
    Orphan(Term),
}

impl Breach {
    pub fn violation(self) -> Option<Violation> {
        match self {
            Self::Violation(violation, _) => Some(violation),
            Self::Orphan(_) => None,
        }
    }
}

/// What the cascade does about a broken instance.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Remedy {
    End(Goal),
    Forget(Term),
}

/// What a constraint instance rests on.
#[derive(Debug)]
pub(crate) struct Support {
    /// For each witness, the entailments that make it one.
    pub witnesses: Vec<SmallVec<[Goal; 2]>>,
    /// How many witnesses it needs.
    pub needed: u32,
    /// Whether two names were counted as one witness.
    pub has_aliases: bool,
    /// For when too few are left.
    pub remedy: Remedy,
}
