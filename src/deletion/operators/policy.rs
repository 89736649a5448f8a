//! What a request says about single assertions: which are rigid or may not go, and what forgetting takes.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dead_end::Restriction;
use crate::control::Control;
use crate::deletion::aliases::Aliases;
use crate::deletion::constraints::{Instance, Monitor, Owners, Violations};
use crate::deletion::holdings::{Holdings, Regrouping};
use crate::deletion::mentions::Mentions;
use crate::deletion::metaproperties::Metaproperties;
use crate::deletion::plan::Cause;
use crate::deletion::request::{OnConflict, Request};
use crate::document::{Document, Remains};
use crate::error::Result;
use crate::justify::{Cost, Set};
use crate::model::vocab::RDF_NIL;
use crate::model::{Assertion, AssertionId, ClassId, Ontology, Term};
use crate::reasoner::{Goal, Reasoner};

/// All that stays the same throughout one request. Threads can share it.
pub(crate) struct Policy<'a> {
    pub ontology: &'a Ontology,
    pub request: &'a Request,
    pub control: Control,
    /// The violations before the request. None if the knowledge base is inconsistent then.
    pub existing: Option<&'a Violations>,
    pub remains: Remains<'a>,
    pub regrouping: Regrouping,
    /// Whether the search refuses an insertion that contradicts what is there when it enters.
    pub checks_insertions: bool,
    /// The names that are forgotten together. There are none unless the request asks for it.
    pub aliases: Aliases,
    mentions: &'a OnceLock<Mentions>,
    rigid: FxHashSet<ClassId>,
    /// The told assertions among `Request::keep`.
    protected: FxHashSet<AssertionId>,
    /// The others, which are only inferred.
    protected_inferences: Vec<(Goal, Assertion)>,
    inserted: FxHashSet<AssertionId>,
    /// The blank individuals of the inserted assertions.
    inserted_blanks: FxHashSet<Term>,
    targets: FxHashSet<Assertion>,
    /// The assertions aside that state a target. It goes even if it is inconsistent by itself.
    stating: FxHashMap<Goal, Vec<AssertionId>>,
}

impl<'a> Policy<'a> {
    /// `goals` has those of `Request::keep`, among others.
    pub fn new(
        document: &'a Document,
        ontology: &'a Ontology,
        metaproperties: &Metaproperties,
        request: &'a Request,
        reasoner: &mut Reasoner,
        mentions: &'a OnceLock<Mentions>,
        goals: &[(Goal, Assertion)],
    ) -> Self {
        let mut kept: FxHashSet<Assertion> = request.keep.iter().copied().collect();
        let inserted: FxHashSet<_> = request.insert.iter().chain(&request.reinserted).copied().collect();
        let mut protected = FxHashSet::default();
        if !kept.is_empty() {
            let told = (0..).zip(&ontology.told).filter(|(_, told)| kept.contains(told)).map(|(id, _)| id);
            protected.extend(told.filter(|id| reasoner.is_present(*id) || inserted.contains(id)));
            protected.iter().for_each(|&id| _ = kept.remove(&ontology.told[id as usize]));
        }
        let (symbols, mut inserted_blanks) = (&ontology.symbols, FxHashSet::default());
        for &id in &inserted {
            let mut add = |term| inserted_blanks.extend(symbols.terms.is_blank(term).then_some(term));
            ontology.told[id as usize].individuals(symbols, &mut add);
        }
        let mut stating: FxHashMap<Goal, Vec<AssertionId>> = FxHashMap::default();
        for id in Vec::from_iter(reasoner.aside().filter(|_| !request.targets.is_empty())) {
            let goal = reasoner.goal(&symbols.terms, ontology.told[id as usize]);
            goal.into_iter().for_each(|goal| stating.entry(goal).or_default().push(id));
        }
        let regrouping = match &request.regrouping {
            _ if metaproperties.ownership.is_empty() || !request.operator.follows_dependencies() => {
                Regrouping::default()
            }
            Some(regrouping) => regrouping.clone(),
            None => Regrouping::unchanged(Holdings::new(document.table(), ontology)),
        };
        Self {
            stating,
            regrouping,
            checks_insertions: request.on_conflict == OnConflict::Refuse,
            ontology,
            request,
            control: reasoner.control().clone(),
            existing: None,
            remains: document.remains(&symbols.terms),
            aliases: Aliases::default(),
            mentions,
            rigid: metaproperties.rigid.iter().copied().collect(),
            protected,
            protected_inferences: goals.iter().copied().filter(|goal| kept.contains(&goal.1)).collect(),
            inserted,
            inserted_blanks,
            targets: request.targets.iter().copied().collect(),
        }
    }

    pub fn with_existing(self, existing: Option<&'a Violations>) -> Self {
        Self { existing, ..self }
    }

    pub fn told(&self, id: AssertionId) -> Assertion {
        self.ontology.told[id as usize]
    }

    pub fn is_rigid_class(&self, class: ClassId) -> bool {
        self.rigid.contains(&class)
    }

    pub fn is_rigid(&self, id: AssertionId) -> bool {
        matches!(self.told(id), Assertion::Class(class, _) if self.is_rigid_class(class))
    }

    pub fn cost(&self, removed: &[AssertionId]) -> Cost {
        Cost::of(removed, |id| self.is_rigid(id))
    }

    /// The individual that is forgotten if the assertion is removed.
    pub fn forgets(&self, id: AssertionId) -> Option<Term> {
        let Assertion::Class(class, individual) = self.told(id) else { return None };
        (self.request.operator.forgets() && self.is_rigid_class(class) && !self.remains.is_shape(individual))
            .then_some(individual)
    }

    /// Whether the loss of its last owner forgets an individual. All empty lists are one name, and nobody's part.
    pub fn may_orphan(&self, individual: Term) -> bool {
        individual != RDF_NIL && !self.remains.is_shape(individual)
    }

    /// None unless some property of the knowledge base leads to owners.
    pub fn owners<'s>(&'s self, reasoner: &Reasoner, monitor: &'s Monitor) -> Option<Owners<'s>> {
        let was_consistent = self.existing.is_some() && reasoner.aside_version().is_none();
        Some(Owners {
            constraint: monitor.ownership()?,
            ontology: self.ontology,
            regrouping: &self.regrouping,
            was_consistent,
        })
    }

    /// The assertions that state a target and that the reasoner has set aside.
    pub fn stating(&self, target: Goal) -> &[AssertionId] {
        self.stating.get(&target).map_or(&[], Vec::as_slice)
    }

    pub fn has_protected(&self) -> bool {
        !self.protected.is_empty()
    }

    pub fn is_protected(&self, id: AssertionId) -> bool {
        self.protected.contains(&id)
    }

    pub fn has_inserted(&self) -> bool {
        !self.inserted.is_empty()
    }

    pub fn is_inserted(&self, id: AssertionId) -> bool {
        self.inserted.contains(&id)
    }

    /// Whether an inserted assertion mentions a blank individual.
    pub fn is_inserted_blank(&self, individual: Term) -> bool {
        self.inserted_blanks.contains(&individual)
    }

    /// The node of a SHACL shape that the assertion describes, unless the request names the assertion.
    fn shape_of(&self, id: AssertionId) -> Option<Term> {
        let told = self.told(id);
        let (Assertion::Class(_, subject)
        | Assertion::Object(_, subject, _)
        | Assertion::Data(_, subject, _)) = told
        else {
            return None;
        };
        (self.remains.is_shape(subject) && !self.targets.contains(&told)).then_some(subject)
    }

    /// Whether the assertion counts like the schema, so that a violation which rests on it is left.
    pub fn is_fixed(&self, id: AssertionId) -> bool {
        self.is_inserted(id) || self.shape_of(id).is_some()
    }

    /// Why the assertion may not be removed for a cause, if it may not.
    pub fn restriction(&self, id: AssertionId, cause: Cause) -> Option<Restriction> {
        let is_outside = |target| self.request.confined.get(&target).is_some_and(|own| !own.contains(&id));
        if self.is_inserted(id) {
            Some(Restriction::Inserted)
        } else if self.is_protected(id) {
            Some(Restriction::Protected)
        } else if self.shape_of(id).is_some() {
            Some(Restriction::Shape)
        } else {
            matches!(cause, Cause::Request(target) if is_outside(target)).then_some(Restriction::Confined)
        }
    }

    /// The protected assertions that are only inferred.
    pub fn protected_inferences(&self) -> &[(Goal, Assertion)] {
        &self.protected_inferences
    }

    /// The first of those that is not entailed.
    pub fn lost_protected(&self, reasoner: &mut Reasoner) -> Result<Option<Assertion>> {
        for &(goal, assertion) in &self.protected_inferences {
            if !reasoner.entails(goal)? {
                return Ok(Some(assertion));
            }
        }
        Ok(None)
    }

    /// Whether the request asks to leave this instance as it is, should it be violated.
    /// `is_blamed` says that a removal has put it in doubt.
    pub fn leaves(&self, instance: Instance, is_blamed: bool) -> bool {
        self.request.leaves_violations()
            && self.existing.map_or(!is_blamed, |existing| existing.contains_key(&instance))
    }

    /// What forgetting an individual would remove now.
    pub fn mentioning(&self, reasoner: &Reasoner, individual: Term) -> impl Iterator<Item = AssertionId> {
        let all = self.mentions.get_or_init(|| Mentions::new(self.ontology)).of(individual);
        all.iter().copied().filter(move |&id| {
            reasoner.is_present(id)
                && !self.is_inserted(id)
                && self.shape_of(id).is_none_or(|shape| shape == individual)
        })
    }

    /// `Del ∪ RigidDel` of Def. 7.
    pub fn widened(&self, reasoner: &Reasoner, deletion: &Set) -> Set {
        let mut widened = deletion.clone();
        for individual in deletion.iter().filter_map(|&id| self.forgets(id)) {
            widened.extend(self.mentioning(reasoner, individual));
        }
        widened.sort_unstable();
        widened.dedup();
        widened
    }
}
