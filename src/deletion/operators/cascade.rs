//! The cascade of Defs. 8 and 10.

use std::borrow::Cow;

use super::dead_end::Attempt;
use super::deletions::deletions;
use super::round::{Reason, Round, Then};
use super::state::State;
use super::trace::Trace;
use crate::error::Result;
use crate::reasoner::Goal;

/// Computes one member of `Casc^rd` (Def. 10), and records it in `trace`:
///
/// ```text
/// S₀   = A
/// Sₙ₊₁ = Sₙ \ (Del ∪ RigidDel(Sₙ, Del))    Del a deletion of the targets if n = 0,
///                                          and otherwise of ViolatedDep(Sₙ)
/// ```
///
/// `state` is Sₙ and `round` holds its deletions, of which `choose` takes one. Where it takes none, the
/// cascade pauses and returns that round. `search` tries the choices and keeps the largest results
/// (Defs. 9 and 11).
///
/// The other operators are special cases. Without forgetting RigidDel is empty (Def. 8), and without
/// dependencies nothing is violated, so the first round is the last (Defs. 4 and 7).
pub(crate) fn cascade(
    state: &mut State<'_>,
    mut round: Cow<'_, Round>,
    trace: &mut Trace,
    mut choose: impl FnMut(&mut State<'_>, &Round) -> Result<Option<Vec<usize>>>,
) -> Attempt<Option<Round>> {
    while !round.is_empty() {
        let Some(deletion) = choose(state, &round)? else { return Ok(Some(round.into_owned())) };
        let removed = state.widen(&round, &deletion, trace)?; // Del ∪ RigidDel, Def. 7
        let mut next = state.remove(&round, &removed)?; // Sₙ₊₁
        if round.then == Then::Insert {
            state.insert(&round, &mut next)?;
            let hidden = state.hidden_contradictions();
            next.components = deletions(state, hidden.as_slice())?; // The repairs of the conflicts that came
        } else {
            let violated = state.violations(&round, &mut next, trace)?; // ViolatedDep, Def. 6
            if !violated.is_empty() {
                next.components = deletions(state, &violated)?; // Def. 4
            }
        }
        round = Cow::Owned(next);
    }
    Ok(None)
}

/// The deletions of the targets, and the individuals that the request forgets whichever is taken.
/// The withdrawn assertions go before, so that no deletion is spent on a justification that they break.
pub(crate) fn first_round(
    state: &mut State<'_>,
    targets: &[(Goal, Reason)],
    forget: Vec<Reason>,
    trace: &mut Trace,
) -> Attempt<Round> {
    let round = state.start(trace)?;
    Ok(Round { components: deletions(state, targets)?, forget, ..round })
}
