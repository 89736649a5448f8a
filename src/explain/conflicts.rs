//! The conflicts of an inconsistent knowledge base, for a quick diagnosis.

use super::explanation::Justification;
use super::justifications::{self, Effort};
use super::minimal::Minimiser;
use super::subsets::Subsets;
use crate::error::Result;
use crate::justify::{self, Family, Set};
use crate::model::AssertionId;
use crate::reasoner::Reasoner;

/// For shrinking conflicts, in units of `Stats::work`. The first is made minimal whatever it costs.
const BUDGET: u64 = 500_000;

/// As many conflicts as can be found quickly, and whether they are all. Their axioms are left out,
/// since finding those can take far longer.
pub(crate) fn minimal_conflicts(
    reasoner: &mut Reasoner,
    subsets: Subsets<'_>,
) -> Result<(Vec<Justification>, bool)> {
    let Family { mut sets, exhaustive } = justifications::conflicts(reasoner, Effort::QUICK)?;
    if !exhaustive {
        sets = shrink_all(subsets, sets)?;
    }
    let bare = |set: Set| Justification { target: None, assertions: set.into_vec(), axioms: Vec::new() };
    Ok((sets.into_iter().map(bare).collect(), exhaustive))
}

/// Shrinks as many inconsistent sets as the budget allows.
fn shrink_all(subsets: Subsets<'_>, sets: Vec<Set>) -> Result<Vec<Set>> {
    let mut minimiser = Minimiser::new(subsets, sets.iter(), &[])?;
    let (limit, mut minimal) = (minimiser.work() + BUDGET, Vec::new());
    for set in sets {
        minimal.push(minimiser.minimise(&set, None)?);
        if minimiser.work() > limit {
            break;
        }
    }
    justify::minimise(&mut minimal, |set| set);
    Ok(minimal)
}

/// A minimal inconsistent part of an inconsistent set.
pub(crate) fn minimal_conflict(subsets: Subsets<'_>, conflict: &[AssertionId]) -> Result<Vec<AssertionId>> {
    Ok(shrink_all(subsets, vec![conflict.into()])?.into_iter().flatten().collect())
}
