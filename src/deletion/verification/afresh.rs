//! Checks a plan on the knowledge base that its triples leave, with a reasoner that took no part in the search.
//!
//! That reasoner gets only the part that the request touches: every assertion that could take part in a reason
//! for what has to end, and one reason for each witness that has to stay. A fault that it finds there is
//! confirmed on the whole knowledge base, so a part that is too small never refuses a right plan.

use std::borrow::Cow;

use super::verifier::fault;
use crate::deletion::claims::Claims;
use crate::deletion::constraints::{Baseline, Breach, owners_of};
use crate::deletion::engine::Engine;
use crate::deletion::show::show;
use crate::document::local_name;
use crate::error::Result;
use crate::model::{AssertionId, Ontology, Signature};
use crate::reasoner::{Conflicts, Goal, Reasoner};

impl Engine {
    /// The ontology is that of the triples which the plan leaves.
    pub fn verify_afresh(&self, ontology: &Ontology, claims: &Claims) -> Result<()> {
        let told = |id: &AssertionId| show(ontology, ontology.told[*id as usize]);
        if let Some(id) = claims.removed.iter().find(|&&id| ontology.is_stated(id)) {
            return fault(&format!("{} is still stated", told(id)));
        } else if let Some(id) =
            claims.inserted.iter().chain(&claims.restated).find(|&&id| !ontology.is_stated(id))
        {
            return fault(&format!("{} is not stated", told(id)));
        }
        let part = claims.part.iter().copied().filter(|&id| ontology.is_stated(id));
        if self.fault_in(ontology, claims, part.collect(), false)?.is_none() {
            return Ok(());
        }
        let whole = ontology.stated().map(|(id, _)| id).collect();
        self.fault_in(ontology, claims, whole, true)?.map_or(Ok(()), |what| fault(&what))
    }

    fn fault_in(
        &self,
        ontology: &Ontology,
        claims: &Claims,
        mut part: Vec<AssertionId>,
        is_whole: bool,
    ) -> Result<Option<String>> {
        let mut new = [&claims.inserted[..], &claims.restated].concat();
        new.sort_unstable();
        part.retain(|id| new.binary_search(id).is_err());
        if part.is_empty() && new.is_empty() && claims.targets.is_empty() && claims.touched.is_empty() {
            return Ok(None);
        }
        let mut signature = Cow::Borrowed(&ontology.signature);
        if !is_whole {
            let told = Vec::from_iter(part.iter().chain(&new).map(|&id| ontology.told[id as usize]));
            let mut own = Signature::of_individuals(&ontology.symbols, &told);
            own = own.union(&Signature { individuals: claims.touched.clone(), ..Signature::default() });
            signature = Cow::Owned(Signature {
                individuals: own.individuals,
                ..ontology.signature.without_individuals()
            });
        }
        let conflicts = if claims.repairs { Conflicts::Count } else { Conflicts::SetAside };
        let (mut reasoner, targets) =
            self.fresh_reasoner(ontology, &signature, [&part, &new], &claims.targets, conflicts)?;
        let holding = |reasoner: &mut Reasoner| -> Result<Option<String>> {
            for &(goal, target) in &targets {
                if reasoner.entails(goal)? {
                    return Ok(Some(format!("{} still follows", show(ontology, target))));
                }
            }
            Ok(None)
        };
        if !reasoner.is_consistent()? {
            return Ok(Some("a conflict is left".into()));
        } else if let Some(what) = holding(&mut reasoner)? {
            return Ok(Some(what));
        }
        if !new.is_empty() {
            reasoner.insert(&new)?;
            if reasoner.entails(Goal::Contradiction)? {
                return Ok(Some("the result has a new conflict".into()));
            } else if claims.inserted.is_empty()
                && let Some(what) = holding(&mut reasoner)?
            {
                return Ok(Some(what));
            }
        }
        broken_constraint(&mut reasoner, ontology, claims)
    }
}

fn broken_constraint(
    reasoner: &mut Reasoner,
    ontology: &Ontology,
    claims: &Claims,
) -> Result<Option<String>> {
    let (terms, mut monitor) =
        (&ontology.symbols.terms, Baseline::new(reasoner, ontology, &claims.enforced)?.monitor);
    for node in Vec::from_iter(claims.touched.iter().filter_map(|&individual| reasoner.node(individual))) {
        for instance in monitor.instances_at(node) {
            // The search has refused whatever a conflict keeps it from deciding.
            let breach = Reasoner::if_decided(monitor.check(reasoner, terms, instance))?.flatten();
            if let Some(Breach::Violation(own, _)) = breach
                && !claims.excused.contains(&(own.dependency, own.individual))
            {
                return Ok(Some(format!("{} violates a dependency", show(ontology, own.assertion()))));
            }
        }
    }
    for (&individual, ownership) in claims.owned.iter().zip(monitor.ownership().into_iter().cycle()) {
        if owners_of(ownership, reasoner, (terms, &claims.regrouping.after), individual)?.is_empty() {
            return Ok(Some(format!("{} is left without an owner", local_name(terms.text(individual)))));
        }
    }
    Ok(None)
}
