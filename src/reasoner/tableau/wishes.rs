//! Many tests in one tableau, for knowledge bases in which each would need the whole ABox.
//!
//! A wish is the assumptions of one test, made as a decision. If it is still on the stack at the end,
//! the model satisfies it. If it fails for no other decision's sake, no model does.

use smallvec::SmallVec;

use super::graph::Status;
use super::reasons::Why;
use super::search::Guess;
use super::{Assumption, Ground, Model, Step, Tableau};
use crate::error::Result;
use crate::reasoner::Stats;
use crate::reasoner::normalise::Node;

/// Wishes can be much harder together than apart. Past this many backjumps for each wish and
/// individual, they are all dropped.
const PATIENCE: u64 = 10;

#[derive(Debug)]
pub(crate) struct Wish {
    /// The individual that it is about. Its wishes should stand together.
    pub subject: Node,
    pub assumptions: SmallVec<[Assumption; 3]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Satisfiable,
    Refuted,
    /// It gave way to other decisions.
    Unknown,
}

#[derive(Debug, Default)]
pub(super) struct Wishes<'a> {
    list: &'a [Wish],
    /// Of those that have failed. They are not tried again.
    fates: Vec<Option<Fate>>,
    last_backjump: Option<u64>,
}

impl<'a> Tableau<'a> {
    /// The knowledge base must be consistent.
    pub fn try_wishes(
        ground: Ground<'a>,
        model: &'a Model,
        list: &'a [Wish],
        stats: &mut Stats,
    ) -> Result<Vec<Fate>> {
        let mut tableau = Self::new(ground, model, list.iter().flat_map(|wish| &wish.assumptions));
        let last_backjump = Some(PATIENCE * (list.len() + ground.cache.nodes.len()) as u64);
        (tableau.global, tableau.wishes) =
            (true, Wishes { list, fates: vec![None; list.len()], last_backjump });
        tableau.search(Ok(()))?;
        tableau.count_work(stats);
        let mut fates = tableau.wishes.fates;
        for decision in tableau.decisions {
            if let Guess::Wish(position) = decision.guess {
                fates[position] = Some(Fate::Satisfiable);
            }
        }
        Ok(fates.into_iter().map(|fate| fate.unwrap_or(Fate::Unknown)).collect())
    }

    /// The subject of the next wish.
    pub(super) fn wisher(&self) -> Option<Node> {
        self.wishes.list.get(self.agenda.wish).map(|wish| wish.subject)
    }

    /// Wishes go before their subject's own choices. But the subject thaws only once the choices of
    /// the one before are made, so that a failure throws little away.
    pub(super) fn is_wish_due(&self) -> bool {
        self.wisher()
            .and_then(|node| self.loaded(node))
            .is_some_and(|vertex| self.graph[vertex].status == Status::Active)
    }

    pub(super) fn make_wish(&mut self) -> Step {
        let position = self.agenda.wish;
        self.agenda.wish += 1;
        if self.wishes.fates[position].is_some() { Ok(()) } else { self.decide(Guess::Wish(position)) }
    }

    pub(super) fn grant(&mut self, position: usize, why: Why) -> Step {
        self.wishes.list[position].assumptions.iter().try_for_each(|&assumption| self.assume(assumption, why))
    }

    pub(super) fn refuse(&mut self, position: usize, why: Why) {
        self.wishes.fates[position] =
            Some(if self.reasons.level(why) == 0 { Fate::Refuted } else { Fate::Unknown });
    }

    /// Starts again without wishes if they have cost too much, and returns whether it did.
    pub(super) fn loses_patience(&mut self) -> bool {
        let is_spent = self.wishes.last_backjump.take_if(|last| self.backjumps > *last).is_some();
        if is_spent {
            self.wishes.list = &[];
            self.restore(self.decisions[0].before);
        }
        is_spent
    }
}
