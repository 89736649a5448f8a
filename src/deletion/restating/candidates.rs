//! From a plan to the lost inferences that may be stated, and to the error if a required one cannot be.

use rustc_hash::FxHashSet;

use super::selection::{Obstacle, Selection};
use crate::deletion::engine::{Engine, Warm};
use crate::deletion::mentions::Mentions;
use crate::deletion::metaproperties::Metaproperties;
use crate::deletion::plan::Plan;
use crate::deletion::request::{KeepInferred, Request};
use crate::deletion::show::show;
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId, Ontology, Term};
use crate::reasoner::Reasoner;

impl Engine {
    /// The assertions to state beside the chosen alternative of a plan, as `Request::restate` and
    /// `Request::keep_inferred` ask. What they give back leaves `Plan::lost`.
    ///
    /// The ontology must be as the plan found it. `entry` gives the id of an assertion in `Ontology::told`,
    /// and adds it without stating it if it has none.
    pub fn restate(
        &mut self,
        ontology: &mut Ontology,
        metaproperties: &Metaproperties,
        request: &Request,
        plan: &mut Plan,
        mut entry: impl FnMut(&mut Ontology, Assertion) -> AssertionId,
    ) -> Result<Vec<Assertion>> {
        if request.restate.is_empty() && request.keep_inferred == KeepInferred::Nothing {
            return Ok(Vec::new());
        }
        self.control().begin("restate");
        let removed = Vec::from_iter(plan.alternatives[0].removed());
        let (required, optional) = self.candidates(ontology, request, plan, &removed)?;
        let [required, optional] =
            [required, optional].map(|own| Vec::from_iter(own.into_iter().map(|lost| entry(ontology, lost))));

        let ontology = &*ontology;
        let told = |id: &AssertionId| ontology.told[*id as usize];
        let barred = Vec::from_iter(request.targets.iter().copied().chain(removed.iter().map(told)));
        let pending = [&request.insert[..], &required, &optional].concat();
        let (Warm { reasoner, .. }, barred) =
            self.warm_up_to_insert(ontology, &barred, &pending, request.conflicts())?;
        reasoner.tentatively(|reasoner| {
            apply(reasoner, request, &removed)?;
            let mut selection = Selection::new(reasoner, ontology, metaproperties, barred)?;
            let unmet = selection.add_all(required)?;
            let optional = selection.in_order(optional, &metaproperties.rigid)?;
            // What is only wanted can still give a required assertion the witness that it lacks.
            let retried = unmet.iter().map(|unmet| unmet.0);
            let left = selection.add_all(retried.chain(optional).collect())?;
            if let Some(&(id, obstacle)) =
                left.iter().find(|left| unmet.iter().any(|unmet| unmet.0 == left.0))
            {
                let cause = match obstacle {
                    Obstacle::Conflict => "it would contradict what is left".into(),
                    Obstacle::Entails(barred) if barred == told(&id) => "the plan deletes it".into(),
                    Obstacle::Entails(barred) => {
                        format!("the deleted {} would follow again", show(ontology, barred))
                    }
                    Obstacle::Violates(violation) => {
                        format!("{} would violate a dependency", show(ontology, violation.assertion()))
                    }
                };
                return Err(refusal(ontology, told(&id), &cause));
            }
            let stated = selection.finish()?;
            let mut lost = Vec::new();
            for assertion in std::mem::take(&mut plan.lost).into_iter().filter(|_| !request.no_lost) {
                lost.extend((!holds(reasoner, ontology, assertion)?).then_some(assertion));
            }
            plan.lost = lost;
            plan.claims.restated.clone_from(&stated);
            Ok(stated.iter().map(told).collect())
        })
    }

    /// The assertions of `Request::restate` that the plan loses, and those that `keep_inferred` asks for.
    fn candidates(
        &mut self,
        ontology: &mut Ontology,
        request: &Request,
        plan: &Plan,
        removed: &[AssertionId],
    ) -> Result<(Vec<Assertion>, Vec<Assertion>)> {
        let (Warm { reasoner, mentions, .. }, _) =
            self.warm_up_to_insert(ontology, &request.questions(), &request.insert, request.conflicts())?;
        let is_wanted = |assertion: &Assertion| match request.keep_inferred {
            KeepInferred::Nothing => false,
            KeepInferred::Classes => matches!(assertion, Assertion::Class(..)),
            KeepInferred::All => true,
        };
        let mut optional = plan.lost.clone();
        if request.keep_inferred != KeepInferred::Nothing && reasoner.is_consistent()? {
            optional.extend(reasoner.entailed_beyond_cache(&mut ontology.symbols.terms)?);
        }
        optional.retain(is_wanted);
        optional.sort_unstable();
        optional.dedup();
        let ontology = &*ontology;
        let held = request
            .restate
            .iter()
            .map(|&own| holds(reasoner, ontology, own))
            .collect::<Result<Vec<bool>>>()?;
        let forgotten: FxHashSet<Term> = plan.alternatives[0].forgotten().collect();
        reasoner.tentatively(|reasoner| {
            apply(reasoner, request, removed)?;
            let is_about_the_gone = |reasoner: &Reasoner, assertion: Assertion| {
                // A blank individual has no existence beyond its assertions.
                let has_assertions = |own| {
                    mentions
                        .get_or_init(|| Mentions::new(ontology))
                        .of(own)
                        .iter()
                        .any(|&id| reasoner.is_present(id))
                };
                let mut found = false;
                assertion.individuals(&ontology.symbols, &mut |own| {
                    found |= forgotten.contains(&own)
                        || ontology.symbols.terms.is_blank(own) && !has_assertions(own);
                });
                found
            };
            let (mut required, mut wanted) = (Vec::new(), Vec::new());
            for (&assertion, held) in request.restate.iter().zip(held) {
                if holds(reasoner, ontology, assertion)? {
                    continue;
                } else if !held {
                    return Err(refusal(ontology, assertion, "it does not hold"));
                } else if is_about_the_gone(reasoner, assertion) {
                    return Err(refusal(
                        ontology,
                        assertion,
                        "it is about an individual that the plan forgets",
                    ));
                }
                required.push(assertion);
            }
            for assertion in optional {
                if !is_about_the_gone(reasoner, assertion) && !holds(reasoner, ontology, assertion)? {
                    wanted.push(assertion);
                }
            }
            Ok((required, wanted))
        })
    }
}

/// Brings the reasoner to the result of a plan.
fn apply(reasoner: &mut Reasoner, request: &Request, removed: &[AssertionId]) -> Result<()> {
    reasoner.retract(removed)?;
    if !request.insert.is_empty() {
        reasoner.insert(&request.insert)?;
    }
    Ok(())
}

fn holds(reasoner: &mut Reasoner, ontology: &Ontology, assertion: Assertion) -> Result<bool> {
    reasoner.goal(&ontology.symbols.terms, assertion).map_or(Ok(false), |goal| reasoner.entails(goal))
}

fn refusal(ontology: &Ontology, assertion: Assertion, cause: &str) -> Error {
    Error::Impossible(format!("{} cannot be restated: {cause}", show(ontology, assertion)))
}
