//! What to add when an insertion violates a dependency (Sect. 6 of Schon et al.).

use rustc_hash::FxHashSet;

use crate::deletion::{Violation, Witness};
use crate::error::Result;
use crate::model::vocab::RDF_TYPE;
use crate::model::{Assertion, Term};
use crate::reasoner::{Depth, View};
use crate::workspace::data::Addition;
use crate::workspace::{Exporter, State};

/// Candidates that are named for one violation.
const LISTED: usize = 5;

#[derive(Debug, Clone)]
pub(super) struct Suggestion {
    pub violation: Violation,
    /// Each would make a witness of an existing individual. A missing value has none.
    pub additions: Vec<Assertion>,
    /// Whether there are further candidates.
    pub truncated: bool,
}

impl Suggestion {
    pub fn export(self, exporter: &mut Exporter<'_>) -> Addition {
        let (violation, candidates) =
            (exporter.violation(self.violation), exporter.assertions(&self.additions));
        Addition { violation, candidates, is_truncated: self.truncated }
    }
}

/// Neighbours that only lack the class come first, then members of the class that only lack the link.
pub(super) fn suggest(
    State { ontology, engine, .. }: &mut State,
    violations: &[Violation],
) -> Result<Vec<Suggestion>> {
    if violations.is_empty() {
        return Ok(Vec::new());
    }
    let (reasoner, symbols) = (engine.reasoner(ontology)?, &mut ontology.symbols);
    let uncached = reasoner.uncached(symbols, Depth::Tableau)?;
    let view = View::new(reasoner, symbols, &uncached);
    let suggestion = |&violation: &Violation| {
        let (individual, mut additions) = (violation.individual, Vec::new());
        if let Witness::Individual(property, class) = violation.dependency.witness
            && let Some(name) = symbols.class_name(class)
        {
            let mut pattern = [None, Some(property.name), None];
            let (own, other) = if property.inverse { (2, 0) } else { (0, 2) };
            pattern[own] = Some(individual);
            let mut linked: Vec<Term> = view.matching(pattern).map(|triple| triple[other]).collect();
            linked.sort_unstable();
            let is_member = |term| view.matching([Some(term), Some(RDF_TYPE), Some(name)]).next().is_some();
            let lacking = linked.iter().filter(|&&term| symbols.terms.is_iri(term) && !is_member(term));
            additions.extend(lacking.map(|&term| Assertion::Class(class, term)));
            let taken: FxHashSet<Term> = linked.into_iter().chain([individual]).collect();
            let members = view.matching([None, Some(RDF_TYPE), Some(name)]).map(|triple| triple[0]);
            let mut members: Vec<Term> = members
                .filter(|term| symbols.terms.is_iri(*term) && !taken.contains(term))
                .take(LISTED + 1)
                .collect();
            members.sort_unstable();
            additions.extend(members.into_iter().map(|term| Assertion::object(property, individual, term)));
        }
        let truncated = additions.len() > LISTED;
        additions.truncate(LISTED);
        Suggestion { violation, additions, truncated }
    };
    Ok(violations.iter().map(suggestion).collect())
}
