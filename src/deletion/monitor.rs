//! Finds violated dependencies: all of them once, and after that only those a change can touch.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dependency, Violation, Witness};
use crate::error::Result;
use crate::model::{AssertionId, Ontology, Symbols, Terms};
use crate::reasoner::{FactId, Loss, Need, NeedIndex, Node, Reasoner};

/// A dependency, by its position in the monitor, and an individual that it may apply to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Obligation {
    pub individual: Node,
    pub dependency: u32,
}

/// An obligation to look at, and the removed assertion that put it in doubt, if any did.
pub(super) type Suspect = (Obligation, Option<AssertionId>);

/// The state of all obligations, which stays true for as long as the assertions do.
#[derive(Debug, Clone)]
pub(super) struct Survey {
    pub dependencies: Vec<Dependency>,
    pub monitor: Monitor,
    /// None if the knowledge base is inconsistent.
    pub violations: Option<FxHashMap<Obligation, Violation>>,
}

impl Survey {
    pub fn new(reasoner: &mut Reasoner, ontology: &Ontology, dependencies: &[Dependency]) -> Result<Self> {
        let mut monitor = Monitor::new(reasoner, &ontology.symbols, dependencies)?;
        let violations = match reasoner.is_consistent()? {
            true => Some(monitor.violations(reasoner, &ontology.symbols.terms)?),
            false => None,
        };
        Ok(Self { dependencies: dependencies.to_vec(), monitor, violations })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Monitor {
    needs: Vec<(Dependency, Need)>,
    index: NeedIndex,
    /// The obligations whose witnesses only the tableau found, by the assertions under them.
    /// Entries are never taken back, since a needless one only costs a check.
    watchers: FxHashMap<AssertionId, FxHashSet<Obligation>>,
}

impl Monitor {
    pub fn new(reasoner: &Reasoner, symbols: &Symbols, dependencies: &[Dependency]) -> Result<Self> {
        let mut needs = Vec::new();
        for &dependency in dependencies {
            let need = match dependency.witness {
                Witness::Individual(along, class) => {
                    reasoner.need_individuals(dependency.dependent, along, class)
                }
                Witness::Value(along, range) => {
                    reasoner.need_values(symbols, dependency.dependent, along, range)?
                }
            };
            needs.extend(need.map(|need| (dependency, need)));
        }
        Ok(Self {
            index: NeedIndex::new(needs.iter().map(|(_, need)| need)),
            needs,
            watchers: FxHashMap::default(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.needs.is_empty()
    }

    pub fn need(&self, obligation: Obligation) -> (Dependency, &Need) {
        let (dependency, need) = &self.needs[obligation.dependency as usize];
        (*dependency, need)
    }

    /// Every obligation that may be in force. The knowledge base must be consistent.
    pub fn obligations(&self, reasoner: &mut Reasoner) -> Result<Vec<Obligation>> {
        let mut all = Vec::new();
        for (dependency, (_, need)) in (0..).zip(&self.needs) {
            all.extend(
                reasoner
                    .dependants(need)?
                    .into_iter()
                    .map(|individual| Obligation { individual, dependency }),
            );
        }
        Ok(all)
    }

    fn violations(
        &mut self,
        reasoner: &mut Reasoner,
        terms: &Terms,
    ) -> Result<FxHashMap<Obligation, Violation>> {
        let mut found = FxHashMap::default();
        for obligation in self.obligations(reasoner)? {
            found.extend(
                self.violation(reasoner, terms, obligation)?.map(|violation| (obligation, violation)),
            );
        }
        Ok(found)
    }

    /// Def. 6. The knowledge base must be consistent.
    pub fn violation(
        &mut self,
        reasoner: &mut Reasoner,
        terms: &Terms,
        obligation: Obligation,
    ) -> Result<Option<Violation>> {
        let (dependency, need) = self.need(obligation);
        let node = obligation.individual;
        let Some(individual) = reasoner.term(node) else { return Ok(None) };
        if dependency.at_least == 1 && reasoner.has_cached_witness(terms, need, node)
            || !reasoner.entails(need.membership(node))?
        {
            return Ok(None);
        }
        let found = reasoner.witnesses(terms, need, node, dependency.at_least as usize)?;
        for assertion in found.grounds {
            self.watchers.entry(assertion).or_default().insert(obligation);
        }
        let witnesses = found.found.len() as u32;
        Ok((witnesses < dependency.at_least).then_some(Violation { dependency, individual, witnesses }))
    }

    /// Adds the obligations that may have had a witness through a fact.
    pub fn suspect_fact(
        &self,
        reasoner: &Reasoner,
        fact: FactId,
        blame: AssertionId,
        suspects: &mut Vec<Suspect>,
    ) {
        reasoner.relying_on(&self.index, fact, |dependency, individual| {
            suspects.push((Obligation { individual, dependency }, Some(blame)));
        });
    }

    /// Adds the obligations that the tableau found a witness for with an assertion's help.
    pub fn suspect_assertion(&self, assertion: AssertionId, suspects: &mut Vec<Suspect>) {
        suspects.extend(
            self.watchers.get(&assertion).into_iter().flatten().map(|&watcher| (watcher, Some(assertion))),
        );
    }

    pub fn suspect(
        &self,
        reasoner: &Reasoner,
        removed: &[AssertionId],
        losses: &[Loss],
        suspects: &mut Vec<Suspect>,
    ) {
        if !self.needs.is_empty() {
            losses.iter().for_each(|loss| self.suspect_fact(reasoner, loss.fact, loss.blame, suspects));
            removed.iter().for_each(|&assertion| self.suspect_assertion(assertion, suspects));
        }
    }
}
