//! The plans of an update's operations, joined into one.

use rustc_hash::FxHashMap;

use super::Suggestion;
use crate::deletion::{Alternative, Notice, Plan, Violation};
use crate::document::{Change, QuadSet, Table};
use crate::model::{Assertion, AssertionId, Ontology};
use crate::reasoner::{Gap, Layers, Statement, Stats};

/// A whole update, worked out and verified. Nothing has been written.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    /// What the ids in here refer to. It is for wording and writing: its `told` also has whatever
    /// a later operation's plan mentions.
    pub ontology: Ontology,
    pub plan: Plan,
    /// What the first operation deletes. The knowledge base as it was loaded can explain these.
    pub first_targets: Vec<Assertion>,
    /// Whether a later operation deletes an assertion too.
    pub has_later_targets: bool,
    pub effects: Effects,
    pub gaps: Vec<Gap>,
    /// Of the reasoner that planned the last operation.
    pub counts: (Stats, Layers),
}

/// What an update does beside removing assertions.
#[derive(Debug, Clone, Default)]
pub(crate) struct Effects {
    /// All of it, as a change to the document that was loaded.
    pub change: Change,
    pub inserted: QuadSet,
    /// The triples that are no assertions and go as in plain SPARQL.
    pub deleted: QuadSet,
    /// The targets that follow again from what their own operation inserts.
    pub regained: Vec<Assertion>,
    pub suggestions: Vec<Suggestion>,
    pub remarks: Vec<String>,
}

impl Effects {
    /// Leaves out what a later operation took back.
    pub(super) fn settle(&mut self, table: &Table) {
        let change = &self.change;
        let holds = |quad: &_| {
            change.added().contains(quad) || table.holds(*quad) && !change.removed().contains(quad)
        };
        self.inserted.retain(holds);
        self.deleted.retain(|quad| table.holds(*quad) && !holds(quad));
    }
}

impl Outcome {
    pub(super) fn new(ontology: Ontology) -> Self {
        let alternatives = vec![Alternative::default()];
        let plan = Plan { alternatives, optimal: true, lost: Vec::new(), notices: Vec::new() };
        Self {
            ontology,
            plan,
            first_targets: Vec::new(),
            has_later_targets: false,
            effects: Effects::default(),
            gaps: Vec::new(),
            counts: Default::default(),
        }
    }

    pub(super) fn chosen(&self) -> &Alternative {
        &self.plan.alternatives[0]
    }

    /// Appends the plan of an operation, which was made for `ontology`.
    pub(super) fn append(&mut self, plan: Plan, ontology: &Ontology, gaps: &[Gap]) {
        let (earlier, mut ids) = (self.plan.alternatives.swap_remove(0), FxHashMap::default());
        let told = &mut self.ontology.told;
        // Each assertion has one id, so that plans for different picks can be compared.
        let mut is_indexed = false;
        let mut renumber = |id: &mut AssertionId| {
            let assertion = ontology.told[*id as usize];
            if told.get(*id as usize) != Some(&assertion) {
                if !std::mem::replace(&mut is_indexed, true) {
                    ids.extend(told.iter().copied().zip(0..));
                }
                *id = *ids.entry(assertion).or_insert_with(|| {
                    told.push(assertion);
                    (told.len() - 1) as AssertionId
                });
            }
        };
        for Alternative { mut steps, mut choices } in plan.alternatives {
            for step in &mut steps {
                step.parent = step.parent.map(|parent| parent + earlier.steps.len());
                step.removed.iter_mut().for_each(&mut renumber);
            }
            for choice in &mut choices {
                choice.step += earlier.steps.len();
                choice.options.iter_mut().flat_map(|option| &mut option.removed).for_each(&mut renumber);
            }
            let mut joined = earlier.clone();
            joined.steps.extend(steps);
            joined.choices.extend(choices);
            self.plan.alternatives.push(joined);
        }
        self.plan.optimal &= plan.optimal;
        self.plan.lost.extend(plan.lost);
        self.renew_notices(plan.notices);
        self.adopt_names(ontology);
        gaps.iter().for_each(|gap| self.adopt_gap(gap.clone(), ontology));
    }

    /// Only the latest violations still stand. One that an earlier operation left keeps its reason.
    fn renew_notices(&mut self, notices: Vec<Notice>) {
        let key = |violation: Violation| (violation.dependency, violation.individual);
        let mut reasons: FxHashMap<_, fn(Violation) -> Notice> = FxHashMap::default();
        self.plan.notices.retain(|notice| {
            match *notice {
                Notice::NeedsWitness(violation) => reasons.insert(key(violation), Notice::NeedsWitness),
                Notice::Unremovable(violation) => reasons.insert(key(violation), Notice::Unremovable),
                Notice::Existing(violation) => reasons.insert(key(violation), Notice::Existing),
                _ => return true,
            };
            false
        });
        self.plan.notices.extend(notices.into_iter().map(|notice| match notice {
            Notice::Existing(violation) => {
                reasons.get(&key(violation)).map_or(notice, |reason| reason(violation))
            }
            _ => notice,
        }));
    }

    fn adopt_names(&mut self, ontology: &Ontology) {
        let (own, other) = (&mut self.ontology.signature, &ontology.signature);
        for (own, other) in [
            (&mut own.classes, &other.classes),
            (&mut own.object_properties, &other.object_properties),
            (&mut own.data_properties, &other.data_properties),
            (&mut own.individuals, &other.individuals),
        ] {
            if own != other {
                own.extend(other);
                own.sort();
                own.dedup();
            }
        }
        for gap in &ontology.gaps {
            if !self.ontology.gaps.contains(gap) {
                self.ontology.gaps.push(gap.clone());
            }
        }
    }

    fn adopt_gap(&mut self, mut gap: Gap, ontology: &Ontology) {
        if let Statement::Schema(position) = &mut gap.statement {
            let (axiom, schema) = (&ontology.schema[*position], &mut self.ontology.schema);
            *position = schema.iter().position(|own| own == axiom).unwrap_or_else(|| {
                schema.push(axiom.clone());
                schema.len() - 1
            });
        }
        if !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
    }
}
