//! A plan while it is made: the plans of a request's operations, joined into one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::compare::difference;
use super::counting::Count;
use super::data::{self, Notice, Plan, Revision, Subject, Triples, Violation};
use super::export::{Exported, Exporter, import_term};
use super::gaps::{PlanGaps, Settled};
use super::request::Request;
use super::state::{Reading, State};
use crate::control::side_by_side;
use crate::deletion::{self, Metaproperties};
use crate::document::{Change, Document, Placement, Quad, QuadSet, Table, Triple};
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId, Ontology, Term};

/// A plan, with the ids that a review of it needs.
pub(super) struct Planned {
    pub plan: Plan,
    /// What the first operation deletes. The knowledge base as it is can explain these.
    pub first_targets: Vec<Assertion>,
    /// Whether a later operation deletes an assertion too.
    pub has_later_targets: bool,
    /// What each further alternative of a deletion removes and forgets.
    pub others: Vec<(Vec<AssertionId>, Vec<Term>)>,
}

pub(super) struct Draft {
    revision: Revision,
    /// The triples before the first operation.
    pub base: Table,
    /// All of it so far, as a change to those.
    pub change: Change,
    /// The quads that the request itself deletes and inserts.
    pub deleted: QuadSet,
    pub inserted: QuadSet,
    /// The lost inferences that are stated instead, by their triples.
    pub restated: FxHashMap<Triple, Assertion>,
    /// The files of the inserted quads, as far as the request decides them.
    pub placement: Placement,
    /// The triples of the removed assertions.
    statements: FxHashSet<Triple>,
    forgotten: FxHashSet<Term>,
    alternatives: Vec<data::Alternative>,
    is_optimal: bool,
    pub lost: Vec<Assertion>,
    pub notices: Vec<Notice>,
    pub additions: Vec<data::Addition>,
    pub gaps: PlanGaps,
    exported: Exported,
    pub first_targets: Vec<Assertion>,
    pub has_later_targets: bool,
    pub others: Vec<(Vec<AssertionId>, Vec<Term>)>,
}

impl Draft {
    pub fn new(state: &mut State) -> Self {
        Self {
            revision: state.revision(),
            base: state.document.table().clone(),
            change: Change::default(),
            deleted: QuadSet::default(),
            inserted: QuadSet::default(),
            restated: FxHashMap::default(),
            placement: Placement::default(),
            statements: FxHashSet::default(),
            forgotten: FxHashSet::default(),
            alternatives: vec![data::Alternative::default()],
            is_optimal: true,
            lost: Vec::new(),
            notices: Vec::new(),
            additions: Vec::new(),
            gaps: PlanGaps::new(state),
            exported: Exported::default(),
            first_targets: Vec::new(),
            has_later_targets: false,
            others: Vec::new(),
        }
    }

    pub fn chosen(&self) -> &data::Alternative {
        &self.alternatives[0]
    }

    /// The triples after all of it so far.
    pub fn table_after(&self) -> Table {
        let mut table = self.base.clone();
        self.change.edit(&mut table);
        table
    }

    /// A term keeps the name that it has when it is first exported, such as a label that goes later.
    pub fn export<T>(
        &mut self,
        state: &mut State,
        work: impl FnOnce(&mut Exporter<'_>, &Metaproperties) -> T,
    ) -> T {
        let (names, _, metaproperties, _) = state.named_parts();
        let mut exporter = Exporter { names, known: std::mem::take(&mut self.exported) };
        let result = work(&mut exporter, metaproperties);
        self.exported = exporter.known;
        result
    }

    /// Appends the plan of an operation, while the state is that for which it was made. `meanwhile` can use
    /// another core.
    pub fn append<T: Send>(
        &mut self,
        state: &mut State,
        plan: deletion::Plan,
        meanwhile: impl FnOnce(&Document, &Ontology) -> T + Send,
    ) -> Result<T> {
        self.gaps.follow(state, self.change.added())?;
        state.control.begin("report");
        let (names, _, metaproperties, _) = state.named_parts();
        let (document, ontology, size) = (names.document, names.ontology, plan.alternatives[0].steps.len());
        let mut exporter = Exporter { names, known: std::mem::take(&mut self.exported) };
        let join = || self.join(&mut exporter, metaproperties, plan);
        let ((), result) = side_by_side(size, join, || meanwhile(document, ontology));
        self.exported = exporter.known;
        Ok(result)
    }

    fn join(&mut self, exporter: &mut Exporter<'_>, metaproperties: &Metaproperties, plan: deletion::Plan) {
        let (document, ontology, chosen) =
            (exporter.names.document, exporter.names.ontology, &plan.alternatives[0]);
        let told = chosen.removed().map(|id| ontology.told[id as usize]);
        self.statements.extend(told.flat_map(|assertion| document.own_triples(ontology, assertion)));
        self.forgotten.extend(chosen.forgotten());
        let declared =
            Vec::from_iter(chosen.forgotten().filter(|&name| document.schema_names(ontology, name)));
        let described = document.described_elsewhere(ontology, chosen.forgotten());
        self.alternatives = vec![self.alternatives.swap_remove(0); plan.alternatives.len()];
        for (joined, own) in self.alternatives.iter_mut().zip(plan.alternatives) {
            exporter.extend(joined, own, metaproperties);
        }
        let mut notices =
            Vec::from_iter(declared.into_iter().map(|name| Notice::StaysDeclared(exporter.term(name))));
        notices.extend(described.into_iter().map(|(file, names)| Notice::StaysInFile {
            individuals: names.into_iter().map(|name| exporter.term(name)).collect(),
            file,
        }));
        notices.extend(plan.notices.into_iter().map(|notice| exporter.notice(notice)));
        self.is_optimal &= plan.optimal;
        self.lost.extend(plan.lost);
        self.renew_notices(notices);
    }

    /// Only the latest violations still stand. One that an earlier operation left keeps its reason.
    fn renew_notices(&mut self, notices: Vec<Notice>) {
        let key = |violation: &Violation| (violation.dependency.clone(), violation.individual.clone());
        let mut reasons: FxHashMap<_, fn(Violation) -> Notice> = FxHashMap::default();
        self.notices.retain(|notice| {
            match notice {
                Notice::NeedsWitness(violation) => reasons.insert(key(violation), Notice::NeedsWitness),
                Notice::Unremovable(violation) => reasons.insert(key(violation), Notice::Unremovable),
                Notice::Existing(violation) => reasons.insert(key(violation), Notice::Existing),
                _ => return true,
            };
            false
        });
        self.notices.extend(notices.into_iter().map(|notice| match notice {
            Notice::Existing(violation) => {
                reasons.get(&key(&violation)).copied().unwrap_or(Notice::Existing)(violation)
            }
            _ => notice,
        }));
    }

    /// A later operation may forget an individual that an earlier one kept.
    pub fn drop_notices_on_forgotten(&mut self) {
        if self.notices.iter().any(|notice| matches!(notice, Notice::RigidClassLost(_))) {
            let forgotten: FxHashSet<_> = self.alternatives[0].forgotten().collect();
            self.notices.retain(|notice| !matches!(notice, Notice::RigidClassLost(data::Assertion::Class(_, kept)) if forgotten.contains(kept)));
        }
    }

    /// The facts that the chosen alternative removes. A new name removes none.
    fn removed_facts(&self, state: &mut State, subject: &Subject) -> usize {
        let terms = &mut state.ontology.symbols.terms;
        let succession = match subject {
            Subject::Replacement { is_renaming: true, .. } => return 0,
            Subject::Replacement { old, new, .. } => Some([old, new].map(|own| import_term(terms, own))),
            _ => None,
        };
        let Self { change, statements, deleted, inserted, restated, forgotten, .. } = self;
        let closes = |quad: &&Quad| !inserted.contains(*quad) && !restated.contains_key(&quad.triple);
        let closing = change.added().iter().filter(closes).map(|quad| quad.triple).collect();
        let assertions = self.chosen().removed().count();
        Count { terms, change, assertions, statements, deleted, closing, forgotten, succession }.facts()
    }

    fn triples(&mut self, state: &mut State) -> Result<Triples> {
        let (change, statements) = (std::mem::take(&mut self.change), std::mem::take(&mut self.statements));
        let (deleted, inserted) = (std::mem::take(&mut self.deleted), std::mem::take(&mut self.inserted));
        let restated = std::mem::take(&mut self.restated);
        let placement =
            state.document.place(&state.ontology.symbols.terms, change.added(), &self.placement)?;
        self.export(state, |exporter, _| {
            let mut triples = Triples::default();
            for &quad @ Quad { triple, .. } in change.removed() {
                let list = match () {
                    () if statements.contains(&triple) => &mut triples.of_assertions,
                    () if deleted.contains(&quad) => &mut triples.deleted,
                    () => &mut triples.also_removed,
                };
                list.push(exporter.quad_in(quad, &exporter.names.document.files_of(quad)));
            }
            for &quad in change.added() {
                let list = match restated.get(&quad.triple) {
                    _ if inserted.contains(&quad) => &mut triples.inserted,
                    Some(&assertion) => {
                        triples.restated_assertions.push(exporter.assertion(assertion));
                        &mut triples.restated
                    }
                    None => &mut triples.also_added,
                };
                list.push(exporter.quad_in(quad, placement.of(quad)));
            }
            Ok(triples)
        })
    }

    /// `has_lost` says whether the lost inferences were worked out.
    pub fn finish(
        mut self,
        state: &mut State,
        request: &Request,
        subject: Subject,
        has_lost: bool,
    ) -> Result<Planned> {
        let facts = self.removed_facts(state, &subject);
        if let Some(most) = request.options.max_removed.filter(|&most| facts > most) {
            let plural = if facts == 1 { "" } else { "s" };
            return Err(Error::Impossible(format!(
                "the plan removes {facts} fact{plural}, annotations included, and at most {most} may go"
            )));
        }
        let shape_violations = self.validate(state, request.options.keep_valid, &subject)?;
        if !matches!(subject, Subject::Update { is_verbatim: true, .. }) {
            self.note_cut_links(state);
        }
        if state.reading == Reading::Part {
            // A candidate for a missing witness may lie beyond the part.
            self.additions.iter_mut().for_each(|addition| addition.is_truncated = true);
        }
        self.notices.extend(state.reading.remark().map(Notice::Reading));
        let (triples, lost) = (self.triples(state)?, std::mem::take(&mut self.lost));
        let lost = has_lost.then(|| self.export(state, |exporter, _| exporter.assertions(&lost)));
        if let Some((chosen, others)) = self.alternatives.split_first_mut() {
            others.iter_mut().for_each(|other| other.difference = difference(chosen, other));
        }
        let Settled { gaps, accepted, doubts } = self.gaps.settle(&subject, &request.options);
        let plan = Plan {
            format: Plan::FORMAT,
            revision: self.revision,
            file: state.document.file_name(0).into(),
            subject,
            operator: request.options.operator,
            context: state.options.context.clone(),
            alternatives: self.alternatives,
            is_optimal: self.is_optimal,
            lost,
            triples,
            notices: self.notices,
            additions: self.additions,
            shape_violations,
            gaps,
            accepted_gaps: accepted,
            doubts,
            removed_facts: Some(facts),
        };
        Ok(Planned {
            plan,
            first_targets: self.first_targets,
            has_later_targets: self.has_later_targets,
            others: self.others,
        })
    }
}
