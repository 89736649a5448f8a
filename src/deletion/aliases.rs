//! The other names that individuals have before a request, by `owl:sameAs` or by inference.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::model::Term;
use crate::reasoner::{Goal, Reasoner, Role};

/// All names of each individual that has several, sorted.
#[derive(Debug, Default)]
pub(super) struct Aliases(FxHashMap<Term, Arc<[Term]>>);

impl Aliases {
    /// The names of the `named` individuals are found exactly. Those of the `others` come from the
    /// cache, since a tableau test for each would cost too much.
    pub fn new(reasoner: &mut Reasoner, named: &[Term], others: impl Iterator<Item = Term>) -> Result<Self> {
        let mut aliases = Self::default();
        for (individual, is_named) in
            named.iter().map(|&own| (own, true)).chain(others.map(|own| (own, false)))
        {
            let Some(node) = reasoner.node(individual).filter(|_| !aliases.0.contains_key(&individual))
            else {
                continue;
            };
            let mut same = Vec::from_iter(reasoner.cached_neighbours(Role::SAME, node));
            let is_cheap = !reasoner.tests_role(Role::SAME);
            if (is_named || is_cheap) && !reasoner.decides_role(Role::SAME) && reasoner.is_consistent()? {
                for other in reasoner.possible_neighbours(Role::SAME, node)? {
                    same.extend(
                        (other != node && reasoner.entails(Goal::Edge(Role::SAME, node, other))?)
                            .then_some(other),
                    );
                }
            }
            let mut names = Vec::from_iter(same.into_iter().filter_map(|other| reasoner.term(other)));
            if names.iter().any(|&name| name != individual) {
                names.push(individual);
                names.sort_unstable();
                names.dedup();
                let names: Arc<[Term]> = names.into();
                aliases.0.extend(names.iter().map(|&name| (name, Arc::clone(&names))));
            }
        }
        Ok(aliases)
    }

    /// Empty for an individual with one name.
    pub fn names(&self, individual: Term) -> &[Term] {
        self.0.get(&individual).map_or(&[], |names| names)
    }
}
