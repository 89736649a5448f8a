//! Why each fact of a tableau holds, as a shared graph of unions. Propagation only links nodes;
//! sets are spelt out when a clash needs them.

use rustc_hash::FxHashSet;

use crate::reasoner::cache::FactId;

/// A set of decisions and cached facts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Why(u32);

const CACHED: u32 = 1 << 31;

impl Why {
    pub const NOTHING: Self = Self(u32::MAX);

    pub fn cached(fact: FactId) -> Self {
        Self(CACHED | fact.0)
    }

    fn is_leaf(self) -> bool {
        self.0 >= CACHED
    }
}

impl From<Option<FactId>> for Why {
    fn from(fact: Option<FactId>) -> Self {
        fact.map_or(Self::NOTHING, Self::cached)
    }
}

#[derive(Debug, Clone, Copy)]
struct Union {
    /// Both are `NOTHING` for a decision.
    parts: [Why; 2],
    /// The latest decision in the set, counted from 1.
    level: u32,
}

#[derive(Debug, Default)]
pub(super) struct Reasons {
    unions: Vec<Union>,
}

impl Reasons {
    pub fn len(&self) -> usize {
        self.unions.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.unions.truncate(length);
    }

    /// 0 if it rests on no decision.
    pub fn level(&self, why: Why) -> usize {
        self.unions.get(why.0 as usize).map_or(0, |union| union.level as usize)
    }

    pub fn decision(&mut self, level: usize) -> Why {
        self.unions.push(Union { parts: [Why::NOTHING; 2], level: level as u32 });
        Why(self.unions.len() as u32 - 1)
    }

    pub fn join(&mut self, a: Why, b: Why) -> Why {
        if a == Why::NOTHING || a == b {
            return b;
        } else if b == Why::NOTHING {
            return a;
        }
        self.unions.push(Union { parts: [a, b], level: self.level(a).max(self.level(b)) as u32 });
        Why(self.unions.len() as u32 - 1)
    }

    pub fn join_all(&mut self, all: impl IntoIterator<Item = Why>) -> Why {
        all.into_iter().fold(Why::NOTHING, |a, b| self.join(a, b))
    }

    /// The parts of a set that survive truncation to `length`. Later decisions are left out.
    pub fn older_parts(&self, why: Why, length: usize) -> Vec<Why> {
        let (mut parts, mut pending) = (Vec::new(), vec![why]);
        let mut seen = FxHashSet::from_iter([Why::NOTHING]);
        while let Some(why) = pending.pop() {
            if !seen.insert(why) {
                continue;
            } else if why.is_leaf() || (why.0 as usize) < length {
                parts.push(why);
            } else {
                pending.extend(self.unions[why.0 as usize].parts);
            }
        }
        parts
    }

    pub fn cached_facts(&self, why: Why) -> Vec<FactId> {
        self.older_parts(why, 0).into_iter().map(|leaf| FactId(leaf.0 & !CACHED)).collect()
    }
}
