//! The triple patterns that an evaluation looks up. If a part of a store has all their matches, the evaluation
//! gives what it would give on the whole.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::terms::Interner;
use crate::model::{Term, Terms};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Given {
    Known(Term),
    /// The dictionary lacks it.
    Foreign(oxrdf::Term),
}

/// Subject, predicate, object and graph, where they are given, and whether entailed triples match too.
type Pattern<T> = ([Option<T>; 4], bool);

#[derive(Debug, Default)]
pub(crate) struct Asked(Mutex<IndexSet<Pattern<Given>, FxBuildHasher>>);

impl Asked {
    pub fn add(&self, pattern: Pattern<Given>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(pattern);
    }

    pub fn into_patterns(self, terms: &mut Terms) -> Vec<Pattern<Term>> {
        let mut interner = Interner::new(terms);
        let mut id = |given| match given {
            Given::Known(term) => term,
            Given::Foreign(term) => interner.intern(term.as_ref(), None),
        };
        let patterns = self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter();
        patterns.map(|(parts, is_entailed)| (parts.map(|part| part.map(&mut id)), is_entailed)).collect()
    }
}
