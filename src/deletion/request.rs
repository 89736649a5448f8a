//! What is to be deleted, and how.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::holdings::Regrouping;
use super::metaproperties::Metaproperties;
use crate::model::{Assertion, AssertionId, Term};
use crate::reasoner::Conflicts;

/// Which definition of deletion to follow.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operator {
    /// Removes the least that ends the entailment.
    Minimal,
    /// Spares rigid assertions, and forgets an individual that loses one.
    Rigid,
    /// Goes on to remove whatever then violates a dependency.
    Dependency,
    /// Follows both rigidity and dependencies.
    #[default]
    Cascade,
    /// Removes the union of all minimal deletions.
    Meet,
}

impl Operator {
    /// Its name in lower case, as the command line and JSON spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minimal => "minimal",
            Self::Rigid => "rigid",
            Self::Dependency => "dependency",
            Self::Cascade => "cascade",
            Self::Meet => "meet",
        }
    }

    pub(crate) fn forgets(self) -> bool {
        matches!(self, Self::Rigid | Self::Cascade)
    }

    pub(crate) fn follows_dependencies(self) -> bool {
        matches!(self, Self::Dependency | Self::Cascade)
    }
}

/// Which of the inferences that a plan would lose are stated instead, where that is safe.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeepInferred {
    /// Lets them all go.
    #[default]
    Nothing,
    /// Keeps class assertions.
    Classes,
    /// Keeps property assertions and equalities too.
    All,
}

/// What happens to an insertion that contradicts the assertions that stay.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnConflict {
    /// The request is refused, with the conflict.
    #[default]
    Refuse,
    /// The new assertions win, and old ones are removed.
    Replace,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    pub targets: Vec<Assertion>,
    /// Individuals to forget outright.
    pub individuals: Vec<Term>,
    /// Entries of `Ontology::told` that are not stated, but whose names are in the signature.
    /// They enter after the first round.
    pub insert: Vec<AssertionId>,
    /// Stated entries that an update inserts again. They are present throughout, and like those of
    /// `insert` they are never removed.
    pub reinserted: Vec<AssertionId>,
    /// Told assertions that go in the first round. They are no targets, so whatever else entails them
    /// stays. A rigid one forgets its individual only if it is no longer entailed once the first round
    /// and the insertions, with their repair, are made.
    pub withdrawn: Vec<AssertionId>,
    /// For these targets, the only assertions that may be removed from their root justifications.
    /// Forgetting and cascades are not confined.
    pub confined: FxHashMap<Assertion, Arc<FxHashSet<AssertionId>>>,
    pub operator: Operator,
    /// List every alternative instead of the best.
    pub all: bool,
    /// Assertions that must still hold afterwards.
    pub keep: Vec<Assertion>,
    /// Pairs of a choice and an option, counted from 0. Each refers to the plan that the
    /// ones before it give.
    pub choose: Vec<(usize, usize)>,
    pub max_removed: Option<usize>,
    /// Conflicts count as justifications, and old violations cascade (Sect. 3.6).
    pub repair: bool,
    /// Old violations stay even then.
    pub keep_existing_violations: bool,
    pub on_conflict: OnConflict,
    /// None if it edits no list and no container.
    pub regrouping: Option<Regrouping>,
    pub forget_targets: bool,
    /// Also forgets the other names of each forgotten individual.
    pub aliases: bool,
    /// For `Engine::restate`.
    pub keep_inferred: KeepInferred,
    /// Inferred assertions that `Engine::restate` has to state if the plan loses them.
    pub restate: Vec<Assertion>,
    /// Leaves `Plan::lost` empty, unless `keep_inferred` needs it.
    pub no_lost: bool,
    /// Searches each round in one piece, as an oracle for the search in parts.
    #[cfg(test)]
    pub undivided: bool,
    /// Takes the solver's path however small the input is.
    #[cfg(test)]
    pub unlisted: Option<Unlisted>,
}

#[cfg(test)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unlisted {
    /// The small parts of the proof graph are still listed.
    Goals,
    Everything,
}

impl Request {
    /// Whether a test wants no goal's justifications listed, and whether none of a part of their proof graph.
    pub(super) fn skips_lists(&self) -> (bool, bool) {
        #[cfg(test)]
        return (self.unlisted.is_some(), self.unlisted == Some(Unlisted::Everything));
        #[cfg(not(test))]
        (false, false)
    }

    pub(super) fn conflicts(&self) -> Conflicts {
        if self.repair { Conflicts::Count } else { Conflicts::SetAside }
    }

    /// Whether it removes anything from which a cascade could go on.
    pub(super) fn may_cascade(
        &self,
        Metaproperties { rigid, dependencies, ownership }: &Metaproperties,
    ) -> bool {
        let follows =
            self.operator.follows_dependencies() && !(dependencies.is_empty() && ownership.is_empty());
        let forgets = self.operator.forgets() && !rigid.is_empty() && !self.withdrawn.is_empty();
        let removes = !(self.targets.is_empty() && self.individuals.is_empty() && self.withdrawn.is_empty());
        forgets || follows && (removes || self.regrouping.is_some())
    }

    pub(super) fn leaves_violations(&self) -> bool {
        !self.repair || self.keep_existing_violations
    }

    /// What the reasoner will be asked about, the targets first.
    pub(super) fn questions(&self) -> Vec<Assertion> {
        [&self.targets[..], &self.keep, &self.restate].concat()
    }
}
