//! What keeps an answer from being complete, and which of that bears on a plan.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::data::{AcceptGaps, GapKind, Subject};
use super::request::DeleteOptions;
use super::state::State;
use crate::document::{Quad, QuadSet};
use crate::error::{Error, Result, first_of};
use crate::model::{Assertion, TermRef};
use crate::reasoner::{Hides, Statement};

impl State {
    /// What makes the latest answer incomplete, beginning with `Ontology::gaps`.
    /// `is_exhaustive` is false if a limit cut that answer short.
    pub fn gaps(&mut self, is_exhaustive: bool) -> Result<Vec<String>> {
        let (names, engine, ..) = self.named_parts();
        let mut gaps = names.gaps(&engine.gaps());
        gaps.extend((!is_exhaustive).then(|| "a limit cut the list of justifications short".into()));
        self.unless_strict(gaps)
    }

    pub fn unless_strict(&self, gaps: Vec<String>) -> Result<Vec<String>> {
        match self.options.strict && !gaps.is_empty() {
            true => Err(Error::Incomplete(first_of(&gaps))),
            false => Ok(gaps),
        }
    }
}

/// The gaps of a plan while it is made.
#[derive(Default)]
pub(super) struct PlanGaps {
    /// Of the files and of the reasoning.
    found: IndexSet<String>,
    /// The constraints that were not evaluated, and the shapes' missing imports.
    of_shapes: Vec<String>,
    /// On inserted literals that may not fit the schema, and that can cause no conflict.
    doubts: IndexSet<String>,
}

/// The gaps of a finished plan.
pub(super) struct Settled {
    pub gaps: Vec<String>,
    pub accepted: Vec<String>,
    pub doubts: Vec<String>,
}

impl PlanGaps {
    pub fn new(state: &State) -> Self {
        Self { found: state.ontology.gaps.iter().cloned().collect(), ..Self::default() }
    }

    /// Takes the gaps of the operation that was planned last. A literal that was there before could
    /// only hide an old conflict, which causes no removal, so only the `inserted` ones matter.
    pub fn follow(&mut self, state: &mut State, inserted: &QuadSet) -> Result<()> {
        let (names, engine, ..) = state.named_parts();
        let (mut gaps, mut doubts) = (Vec::new(), Vec::new());
        let all = engine.gaps();
        let usage = |[_, property, literal]: [_; 3]| match names.ontology.symbols.terms.get(literal) {
            TermRef::Typed(_, datatype) => (property, Some(datatype)),
            _ => (property, None),
        };
        let new = inserted.iter().filter(|_| !all.is_empty()).map(|&Quad { triple, .. }| triple);
        let (triples, usages): (FxHashSet<_>, FxHashSet<_>) = new.map(|own| (own, usage(own))).unzip();
        for gap in all {
            match (gap.hides, gap.statement) {
                (Hides::Conflict, Statement::Assertion(Assertion::Data(p, s, o))) => {
                    gaps.extend(triples.contains(&[s, p, o]).then_some(gap));
                }
                // One doubt stands for all literals of its property and datatype.
                (Hides::Misfit, Statement::Assertion(Assertion::Data(p, s, o))) => {
                    doubts.extend(usages.contains(&usage([s, p, o])).then(|| names.gap(&gap)));
                }
                _ => gaps.push(gap),
            }
        }
        let gaps = names.gaps(&gaps);
        self.found.extend(state.unless_strict(gaps)?);
        self.doubts.extend(state.unless_strict(doubts)?);
        Ok(())
    }

    pub fn add_of_shapes(&mut self, gaps: Vec<String>) {
        self.of_shapes.extend(gaps);
    }

    pub fn settle(self, subject: &Subject, options: &DeleteOptions) -> Settled {
        let Self { mut found, mut of_shapes, doubts } = self;
        match subject {
            Subject::Update { is_verbatim: true, .. } => (found, of_shapes) = Default::default(),
            // Renaming needs no axiom. But what was not read may have the old name, or the new one.
            Subject::Replacement { is_renaming: true, .. } => {
                found.retain(|gap| matches!(GapKind::of(gap), GapKind::MissingImport | GapKind::Other));
            }
            _ => {}
        }
        // Unless they are to be kept valid, shapes decide nothing: even a known violation stops no plan.
        let of_shapes_accepted = if options.keep_valid { &options.accept_gaps } else { &AcceptGaps::All };
        let mut accepted =
            Vec::from_iter(found.iter().filter(|gap| options.accept_gaps.accepts(gap)).cloned());
        for gap in of_shapes {
            if found.insert(gap.clone()) && of_shapes_accepted.accepts(&gap) {
                accepted.push(gap);
            }
        }
        Settled { gaps: found.into_iter().collect(), accepted, doubts: doubts.into_iter().collect() }
    }
}
