//! One round of a cascade: the deletions that it can choose from, and what is due after it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::deletion::constraints::{Instance, Suspect};
use crate::deletion::plan::Cause;
use crate::justify::{Cost, Set};
use crate::model::{AssertionId, Term};

/// Why an entailment has to end, or an individual has to be forgotten.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reason {
    pub cause: Cause,
    /// The removed assertion that brought it about.
    pub blame: Option<AssertionId>,
}

/// A connected component of a round's root justifications: it shares no assertion with the others.
/// A deletion (Def. 4) takes one option of every component.
///
/// The justifications {a, b}, {b, c} and {d} form two components. The first has the options {b} and
/// {a, c}, and the second only {d}.
#[derive(Debug, Clone)]
pub(crate) struct Component {
    /// The removable part of each justification, and why it has to be broken. A removed assertion is
    /// listed in the plan under the first that holds it.
    pub justifications: SmallVec<[(Set, Reason); 1]>,
    /// The minimal hitting sets, those that look cheapest first.
    pub options: SmallVec<[Set; 1]>,
    /// The positions of the options that may be taken.
    pub allowed: Range<usize>,
    /// There are more options than are listed.
    pub truncated: bool,
    /// No option, listed or not, costs less.
    pub lower_bound: Cost,
}

impl Component {
    pub fn is_forced(&self) -> bool {
        self.allowed.len() == 1
    }

    /// Whether it may have a better option than the first that is allowed.
    pub fn is_open(&self) -> bool {
        !self.is_forced() || self.truncated
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Round {
    pub number: u32,
    pub components: Vec<Component>,
    /// Individuals that the request forgets, whichever options are taken.
    pub forget: Vec<Reason>,
    /// Withdrawn rigid assertions, whose individuals are forgotten unless they are still entailed afterwards.
    pub withdrawn_rigid: Vec<AssertionId>,
    /// The members that the request takes out of lists and containers, whose owners are checked afterwards.
    pub released: Vec<Term>,
    /// Constraint instances to check afterwards, beside those that the round itself puts in doubt.
    pub suspects: Vec<Suspect>,
    pub then: Then,
    /// The violated instances that the components end.
    pub violated: Vec<Instance>,
    /// For each split into independent parts that has led here, the violations that were shared out
    /// among them. A part still sees those of the others, and must not end them a second time.
    pub shared_out: Vec<Arc<FxHashSet<Instance>>>,
}

/// What follows a round, beside the cascade.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) enum Then {
    #[default]
    Nothing,
    /// The request's new assertions enter, and the next round repairs the conflicts with them, if it may.
    Insert,
    /// The new assertions have entered. These constraint instances are checked, and all inexact ones.
    CheckInserted(Vec<Instance>),
    /// The knowledge base has just become consistent, so every constraint instance is checked.
    CheckAll,
}

impl Round {
    pub fn is_empty(&self) -> bool {
        self.components.is_empty()
            && self.forget.is_empty()
            && self.withdrawn_rigid.is_empty()
            && self.released.is_empty()
            && self.suspects.is_empty()
            && self.then == Then::Nothing
    }

    /// No deletion costs less.
    pub fn lower_bound(&self) -> Cost {
        self.components.iter().fold(Cost::default(), |sum, own| sum + own.lower_bound)
    }

    /// Whether it has more than one deletion.
    pub fn has_choice(&self) -> bool {
        self.components.iter().any(Component::is_open)
    }

    /// The deletion that looks cheapest, as the position of one option for each component.
    pub fn first_deletion(&self) -> Vec<usize> {
        self.components.iter().map(|component| component.allowed.start).collect()
    }
}
