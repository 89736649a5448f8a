//! What must be read of a store before it is known which links can move.

use super::cycles::Cycles;
use super::links::{Link, Links, Substitution};
use crate::document::{TermSet, Triple};
use crate::model::vocab::OWL_SAME_AS;
use crate::model::{Axiom, Class, Ontology, Term};
use crate::sparql::Given;
use crate::workspace::state::State;

/// Asks for the triples that the obstacles rest on, and returns those of the moved links.
pub(super) fn ask(state: &mut State, substitution: Substitution, links: &Links) -> Vec<Triple> {
    let Substitution { old, new } = substitution;
    let gone = TermSet::from_iter([old]);
    let mut cycles = Cycles::all(state, substitution, &gone);
    Cycles::closing(&mut cycles, links.iter());
    let mut told = Vec::from_iter(cycles.iter().flat_map(Cycles::patterns));
    // All about the old individual tells its links, and all about a statement tells what it is about.
    let reifiers = links.iter().flat_map(Link::reifiers);
    told.extend(reifiers.chain([old, new]).map(|node| [Some(node), None, None]));
    told.push([None, None, Some(old)]);
    // A part cannot hold an expression both as it was and as it will be.
    told.extend(links.iter().any(Link::is_compound).then_some([None; 3]));

    let asserted = || links.iter().filter(|link| link.told.is_some());
    let ends = asserted().flat_map(|link| link.others.iter().copied()).chain([old, new]);
    let anywhere = asserted().next().is_some() && merges_by_class(&state.ontology);
    let equalities = ends.map(Some).chain(anywhere.then_some(None)).map(|end| [end, Some(OWL_SAME_AS), None]);
    if let Some(asked) = &state.asked {
        let given = |[s, p, o]: [Option<Term>; 3]| [s, p, o, None].map(|part| part.map(Given::Known));
        told.into_iter().for_each(|pattern| asked.add((given(pattern), false)));
        equalities.for_each(|pattern| asked.add((given(pattern), true)));
    }
    let simple = links.iter().filter(|link| !link.is_compound() && !link.stating.is_empty());
    simple.map(|link| substitution.triple(&mut state.ontology.symbols.terms, link.triple)).collect()
}

/// Whether a link can make two individuals the same of which neither is one of its ends.
fn merges_by_class(Ontology { schema, symbols, .. }: &Ontology) -> bool {
    schema.iter().any(|axiom| matches!(axiom, Axiom::HasKey(..) | Axiom::Rule(_)))
        || symbols.all_classes().any(|own| {
            matches!(own, Class::Max(..) | Class::Exactly(..) | Class::OneOf(_) | Class::HasValue(..))
        })
}
