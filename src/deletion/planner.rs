//! From a request to its plan: find the targets that hold, search, verify.

use rustc_hash::FxHashSet;

use super::aliases::Aliases;
use super::constraints::{Baseline, Monitor};
use super::engine::{Engine, Warm};
use super::metaproperties::Metaproperties;
use super::old_conflicts;
use super::operators::{Assumptions, Attempt, DeadEnd, Policy, Reason, State, Stop};
use super::plan::{Alternative, Cause, Notice, Plan, Step};
use super::refusal;
use super::request::{KeepInferred, Request};
use super::search::{self, assume, search};
use super::show::show;
use super::verification::{Chosen, Verified, Verifier, arrange};
use crate::control::side_by_side;
use crate::document::Document;
use crate::error::{Error, Result};
use crate::explain::justifications::{self, Effort};
use crate::model::{Assertion, AssertionId, Ontology, Term};
use crate::reasoner::{Conflicts, Goal, Reasoner};

impl Engine {
    /// Gives a literal to each value that a rule computes, so that a plan can list it as lost.
    pub fn spell_values(&mut self, ontology: &mut Ontology, request: &Request) -> Result<()> {
        let (warm, _) =
            self.warm_up_to_insert(ontology, &request.questions(), &request.insert, request.conflicts())?;
        warm.reasoner.spell_values(&mut ontology.symbols.terms);
        Ok(())
    }

    /// Changes nothing, whatever it returns. `document` says what goes with a forgotten individual.
    pub fn plan(
        &mut self,
        document: &Document,
        ontology: &Ontology,
        metaproperties: &Metaproperties,
        request: &Request,
    ) -> Result<Plan> {
        let attempt = |engine: &mut Self, conflicts| {
            engine.attempt(document, ontology, metaproperties, request, conflicts)
        };
        let (mut plan, met) = match attempt(self, request.conflicts()) {
            Ok(found) => found,
            Err(Stop::Error(error)) => return Err(error),
            Err(Stop::DeadEnd(DeadEnd::Contradicts(conflict))) => {
                // What the insertion contradicts may not stay after all, if the deletions cascade to it.
                let found = match request.may_cascade(metaproperties) && !request.repair {
                    true => attempt(self, Conflicts::SetAsideWithPending).ok(),
                    false => None,
                };
                self.control().check()?;
                let Some(found) = found else {
                    return Err(self.refuse_insertion(ontology, request, &conflict));
                };
                self.without_contradictions(ontology, request, found)?
            }
            Err(Stop::DeadEnd(dead_end)) => {
                return Err(Error::Impossible(format!(
                    "no plan is possible: {}",
                    dead_end.describe(ontology)
                )));
            }
        };
        plan.notices.extend(self.note_conflicts(ontology, &met)?);
        Ok(plan)
    }

    /// Drops the alternatives that leave an insertion in a conflict. It is a refusal if the chosen one does.
    fn without_contradictions(
        &mut self,
        ontology: &Ontology,
        request: &Request,
        (mut plan, met): Found,
    ) -> Result<Found> {
        for alternative in std::mem::take(&mut plan.alternatives) {
            match self.contradiction(ontology, request, &Vec::from_iter(alternative.removed()))? {
                None => plan.alternatives.push(alternative),
                Some(conflict) if plan.alternatives.is_empty() => {
                    return Err(self.refuse_insertion(ontology, request, &conflict));
                }
                Some(_) => {}
            }
        }
        Ok((plan, met))
    }

    fn attempt(
        &mut self,
        document: &Document,
        ontology: &Ontology,
        metaproperties: &Metaproperties,
        request: &Request,
        conflicts: Conflicts,
    ) -> Attempt<Found> {
        let (Warm { reasoner, mentions, baseline, .. }, goals) =
            self.warm_up_to_insert(ontology, &request.questions(), &request.insert, conflicts)?;
        let mut policy = Policy::new(document, ontology, metaproperties, request, reasoner, mentions, &goals);
        policy.checks_insertions &= conflicts != Conflicts::SetAsideWithPending;
        let targets = &goals[..request.targets.iter().collect::<FxHashSet<_>>().len()];
        policy.control.begin("check");
        let none = Metaproperties::default();
        let enforced = if request.operator.follows_dependencies() { metaproperties } else { &none };
        reasoner.tentatively(|reasoner| {
            let mut known = match baseline.take().filter(|known| known.is_for(reasoner, enforced)) {
                Some(known) => known,
                None => Baseline::new(reasoner, ontology, enforced)?,
            };
            known.refresh(reasoner, &ontology.symbols.terms)?;
            let baseline = baseline.insert(known);
            if request.aliases {
                let everyone = ontology.signature.individuals.iter().copied();
                policy.aliases = Aliases::new(reasoner, &request.individuals, everyone)?;
            }
            let policy = policy.with_existing(baseline.violations.as_ref());
            Ok(plan(reasoner, &mut baseline.monitor, &policy, targets))
        })?
    }
}

/// A plan, with the old conflicts that it meets and leaves.
type Found = (Plan, Vec<Vec<AssertionId>>);

/// After an error, the caller rolls the reasoner back.
fn plan(
    reasoner: &mut Reasoner,
    monitor: &mut Monitor,
    policy: &Policy<'_>,
    asked: &[(Goal, Assertion)],
) -> Attempt<Found> {
    let Policy { ontology, request, control, .. } = policy;
    if let Some(assertion) = policy.lost_protected(reasoner)? {
        return Err(
            Error::Input(format!("{} cannot be kept: it does not hold", show(ontology, assertion))).into()
        );
    }
    let (mut targets, mut notices) = (Vec::new(), Vec::new());
    for &(goal, target) in asked {
        reasoner.prepare(goal)?;
        match !policy.stating(goal).is_empty() || reasoner.entails(goal)? {
            true => targets.push((goal, Reason { cause: Cause::Request(target), blame: None })),
            false => notices.push(Notice::NotEntailed(target)),
        }
    }

    control.begin("plan");
    let rigid_targets = rigid_targets(reasoner, policy, &targets)?;
    let (mut assumptions, mut picks) = (Assumptions::default(), &request.choose[..]);
    let search::Found { mut traces, optimal } = loop {
        let state = State::new(reasoner, monitor, policy, &assumptions);
        let found = search(state, &targets, to_forget(request, &rigid_targets))?;
        if picks.is_empty() {
            break found;
        }
        picks = &picks[assume(&mut assumptions, &found.traces[0], picks)?..];
    };
    if let Some(most) = request.max_removed {
        let fewest = traces[0].cost.size;
        traces.retain(|trace| trace.cost.size <= most);
        if traces.is_empty() {
            return Err(refusal::over_limit(fewest, true, most).into());
        }
    }

    let removals = Vec::from_iter(traces.iter().map(|trace| trace.removed()));
    let unsure = monitor.bearing_on_undecided(reasoner)?;
    if removals.iter().flatten().any(|id| unsure.contains(id)) {
        return Err(reasoner.undecided_among(&unsure).into());
    }

    control.begin("verify");
    let mut verifier = Verifier { reasoner, monitor, policy, asked, alternatives: traces.len() };
    let wants_lost = !request.no_lost || request.keep_inferred != KeepInferred::Nothing;
    let (chosen, existing) = (Chosen::new(&traces[0], wants_lost), policy.existing);
    let verify = || {
        let verified = verifier.verify(&removals[0], Some(&chosen))?;
        removals[1..].iter().try_for_each(|other| verifier.verify(other, None).map(drop)).map(|()| verified)
    };
    let (verified, alternatives) = side_by_side(removals[0].len(), verify, || arrange(traces, existing));
    let Verified { lost, notices: violations, elsewhere, claims } = verified?;
    if request.operator.forgets() {
        // Def. 7 forgets nobody for a rigid class that was only inferred.
        let forgotten: FxHashSet<Term> = alternatives[0].forgotten().collect();
        let kept = rigid_targets.iter().filter(|(_, individual)| !forgotten.contains(individual));
        notices.extend(kept.map(|&(target, _)| Notice::RigidClassLost(target)));
    }
    notices.extend(remaining_names(reasoner, policy, &alternatives[0])?);
    notices.extend(violations);
    let met = old_conflicts::met(reasoner, ontology, &request.targets, alternatives[0].removed());
    Ok((Plan { alternatives, optimal, lost, notices, elsewhere, claims }, met))
}

/// What still names the individuals that an alternative forgets: aliases, shapes, and other uses of their names.
fn remaining_names(
    reasoner: &mut Reasoner,
    policy: &Policy<'_>,
    alternative: &Alternative,
) -> Result<Vec<Notice>> {
    let forgotten: FxHashSet<Term> = alternative.forgotten().collect();
    let named = if policy.request.aliases { &[] } else { &policy.request.individuals[..] };
    let others = || alternative.forgotten().filter(|_| !policy.request.aliases);
    // This is only for a note, so a conflict that leaves it undecided refuses nothing.
    let known = match Reasoner::if_decided(reasoner.briefly(|own| Aliases::new(own, named, others())))? {
        Some(known) => known,
        None => Reasoner::if_decided(Aliases::new(reasoner, &[], others()))?.unwrap_or_default(),
    };
    let (mut notices, mut seen) = (Vec::new(), FxHashSet::default());
    for Step { cause, .. } in &alternative.steps {
        let Some(individual) = cause.forgotten() else { continue };
        let (names, goes_along) =
            (known.names(individual), matches!(cause, Cause::Part { .. } | Cause::Reifier { .. }));
        if !goes_along && names.first().is_some_and(|&least| seen.insert(least)) {
            let aliases = Vec::from_iter(names.iter().copied().filter(|name| !forgotten.contains(name)));
            notices.extend((!aliases.is_empty()).then_some(Notice::Aliases { individual, aliases }));
        }
        let is_named = policy.remains.shapes_naming(individual).any(|shape| !forgotten.contains(&shape));
        notices.extend(is_named.then_some(Notice::NamedByShape(individual)));
        notices.extend(policy.remains.is_punned(individual).then_some(Notice::Punned(individual)));
        notices.extend(policy.remains.names_a_graph(individual).then_some(Notice::NamesGraph(individual)));
    }
    Ok(notices)
}

/// The individuals that the request itself forgets.
fn to_forget(request: &Request, rigid_targets: &[(Assertion, Term)]) -> Vec<Reason> {
    let named = request.individuals.iter().map(|&individual| Cause::Forget { individual, rigid: None });
    let targets = rigid_targets.iter().filter(|_| request.forget_targets);
    let targets = targets.map(|&(target, individual)| Cause::Forget { individual, rigid: Some(target) });
    named.chain(targets).map(|cause| Reason { cause, blame: None }).collect()
}

/// The targets that give an individual a rigid class, if the request can forget for that.
/// A conflict entails every target, but gives nobody a class to lose.
fn rigid_targets(
    reasoner: &mut Reasoner,
    policy: &Policy<'_>,
    targets: &[(Goal, Reason)],
) -> Result<Vec<(Assertion, Term)>> {
    let (mut found, mut conflicts) = (Vec::new(), None);
    let can_forget = policy.request.operator.forgets() || policy.request.forget_targets;
    for &(goal, reason) in targets {
        let Cause::Request(target @ Assertion::Class(class, individual)) = reason.cause else { continue };
        if !can_forget || !policy.is_rigid_class(class) || policy.remains.is_shape(individual) {
            continue;
        }
        if reasoner.cached(goal).is_none() && !reasoner.is_consistent()? {
            let known =
                conflicts.take().map_or_else(|| justifications::conflicts(reasoner, Effort::QUICK), Ok)?;
            if justifications::of_goal(reasoner, goal, conflicts.insert(known), Effort::QUICK)?
                .sets
                .is_empty()
            {
                continue;
            }
        }
        found.push((target, individual));
    }
    Ok(found)
}
