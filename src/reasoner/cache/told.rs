//! Which assertions tell which facts. Several can tell one, as `p(a, 4)` and `p(a, 04)` do.

use super::FactId;
use crate::model::AssertionId;

const END: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
struct Telling {
    assertion: AssertionId,
    fact: FactId,
    /// Another telling of the same fact.
    next: u32,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Told {
    /// Sorted by assertion.
    tellings: Vec<Telling>,
    first: Vec<u32>,
    pub present: Vec<bool>,
}

impl Told {
    pub fn add(&mut self, assertion: AssertionId, fact: FactId) {
        if self.first.len() <= fact.index() {
            self.first.resize(fact.index() + 1, END);
        }
        let next = std::mem::replace(&mut self.first[fact.index()], self.tellings.len() as u32);
        self.tellings.push(Telling { assertion, fact, next });
    }

    pub fn facts(&self, assertion: AssertionId) -> smallvec::SmallVec<[FactId; 2]> {
        let start = self.tellings.partition_point(|telling| telling.assertion < assertion);
        let own = self.tellings[start..].iter().take_while(|telling| telling.assertion == assertion);
        own.map(|telling| telling.fact).collect()
    }

    /// The assertions that tell a fact and have not been retracted.
    pub fn tellers(&self, fact: FactId) -> impl Iterator<Item = AssertionId> + '_ {
        let telling = |position: u32| self.tellings.get(position as usize);
        let first = self.first.get(fact.index()).and_then(|&position| telling(position));
        std::iter::successors(first, move |current| telling(current.next))
            .map(|telling| telling.assertion)
            .filter(|&assertion| self.present[assertion as usize])
    }
}
