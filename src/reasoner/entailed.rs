//! The assertions that are entailed about named individuals.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Reasoner;
use super::normalise::{Fact, Node, Role};
use crate::error::{Error, Result};
use crate::model::{Assertion, Symbols, Term, Terms};

/// Transitivity and equality can entail quadratically many edges.
const MAX_UNSTORED: usize = 100_000_000;

impl Reasoner {
    /// The part of `entailed` that needs the tableau, as far as conflicts leave it decided. The knowledge base
    /// must be consistent.
    pub fn entailed_beyond_cache(&mut self, terms: &mut Terms) -> Result<Vec<Assertion>> {
        let mut facts = Self::if_decided(self.beyond_cache())?.unwrap_or_default();
        facts.extend(self.tested_facts_with_aside()?.0);
        self.cache.nodes.spell_values(terms);
        Ok(facts.into_iter().flat_map(|fact| self.assertions(fact, |node| self.term(node))).collect())
    }

    /// Class and property assertions and equalities, blank individuals included, sorted. A value
    /// has one spelling here. The knowledge base must be consistent.
    pub fn entailed(&mut self, terms: &mut Terms) -> Result<Vec<Assertion>> {
        let mut facts = self.beyond_cache()?;
        facts.extend(self.cached_facts()?);
        self.cache.nodes.spell_values(terms);
        let assertions = facts.into_iter().flat_map(|fact| self.assertions(fact, |node| self.term(node)));
        let mut assertions: Vec<Assertion> = assertions.collect();
        assertions.par_sort_unstable();
        assertions.dedup();
        Ok(assertions)
    }

    /// The stored facts, and the edges of properties and equality that paths of them give.
    pub(super) fn cached_facts(&self) -> Result<Vec<Fact>> {
        let (cache, graph, program) = (&self.cache, self.cache.graph(), &self.cache.program);
        let mut facts = Vec::from_iter(cache.facts.held().map(|id| cache.facts.get(id)));
        let is_wanted = |role: &Role| {
            (graph.has_aliases || program.has_paths(*role)) && program.role_names.contains_key(role)
        };
        if !graph.has_aliases && !program.role_names.keys().any(|&role| program.has_paths(role)) {
            return Ok(facts);
        }
        let count = AtomicUsize::new(0);
        let edges_from = |&root: &Node| {
            let (mut edges, names) = (Vec::new(), Vec::from_iter(graph.descendants(root)));
            let roles = cache.roles_at(root).into_iter().filter(is_wanted);
            for role in roles.chain((names.len() > 1).then_some(Role::SAME)) {
                self.control.check()?;
                let mut others = Vec::from_iter(graph.neighbours(role, root));
                others.retain(|&other| !graph.stores(role, root, other));
                if count.fetch_add(names.len() * others.len(), Ordering::Relaxed) + names.len() * others.len()
                    > MAX_UNSTORED
                {
                    return Err(Error::Limit(format!(
                        "transitivity, property chains and equality entail more than {MAX_UNSTORED} assertions"
                    )));
                }
                edges.extend(
                    names
                        .iter()
                        .flat_map(|&name| others.iter().map(move |&other| Fact::Edge(role, name, other))),
                );
            }
            Ok(edges)
        };
        let roots = Vec::from_iter(cache.individuals().filter(|&node| graph.representative(node) == node));
        let edges: Vec<Vec<Fact>> = roots.par_iter().map(edges_from).collect::<Result<_>>()?;
        facts.extend(edges.into_iter().flatten());
        Ok(facts)
    }

    /// The classes and properties that the cache has at an individual.
    pub fn names_at(&self, symbols: &Symbols, individual: Term) -> Vec<Term> {
        let (program, facts) = (&self.cache.program, &self.cache.facts);
        let Some(node) = self.cache.nodes.find(individual) else { return Vec::new() };
        let classes = facts.label(node).filter_map(|(atom, _)| symbols.class_name(program[atom].class?));
        let properties =
            self.cache.roles_at(node).into_iter().filter_map(|role| program.role_names.get(&role.forward()));
        classes.chain(properties.flatten().map(|name| name.0)).collect()
    }
}
