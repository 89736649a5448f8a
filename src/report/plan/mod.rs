//! A plan as text, JSON, SPARQL, a question or a review.

mod effects;
mod json;
mod outline;
mod question;
mod review;
mod summary;
mod text;

use rustc_hash::FxHashSet;

use super::Names;
use crate::deletion::{Alternative, Metaproperties, Notice, Operator, Plan, Request};
use crate::document::{Change, Document, printable};
use crate::error::{Error, Result};
use crate::model::{Assertion, AssertionId, ClassId, Term};
use crate::sparql::Effects;

/// Deletions that a plan builds on, though the loaded document still has their triples.
#[derive(Debug)]
pub(crate) struct Earlier {
    pub removed: Vec<AssertionId>,
    pub forgotten: Vec<Term>,
    /// What they leave.
    pub document: Document,
}

/// A plan with all that its reports need.
pub(crate) struct PlanReport<'a> {
    pub names: Names<'a>,
    pub plan: Plan,
    operator: Operator,
    context: Option<&'a str>,
    rigid: FxHashSet<ClassId>,
    /// Forgotten individuals that stay declared, because the schema names them.
    declared: Vec<Term>,
    /// What makes the answer incomplete.
    pub gaps: Vec<String>,
    /// What else happens, if this is the plan of an update.
    pub effects: Option<&'a Effects>,
    /// The update was applied as written, so the operator had no part in it.
    pub is_verbatim: bool,
    pub earlier: Option<&'a Earlier>,
}

impl<'a> PlanReport<'a> {
    pub fn new(
        names: Names<'a>,
        plan: Plan,
        request: &Request,
        metaproperties: &Metaproperties,
        context: Option<&'a str>,
        gaps: Vec<String>,
    ) -> Self {
        let declared = plan.alternatives[0]
            .forgotten()
            .filter(|&individual| names.document.schema_names(names.ontology, individual))
            .collect();
        let rigid = metaproperties.rigid.iter().copied().collect();
        Self {
            names,
            plan,
            operator: request.operator,
            context,
            rigid,
            declared,
            gaps,
            effects: None,
            is_verbatim: false,
            earlier: None,
        }
    }

    pub fn chosen(&self) -> &Alternative {
        &self.plan.alternatives[0]
    }

    /// What the chosen alternative does to the main file's triples.
    pub fn change(&self) -> Change {
        self.effects.map_or_else(|| self.change_of(self.chosen()), |effects| effects.change.clone())
    }

    /// The alternative at a position of the plan, as a standard update.
    pub fn sparql(&self, position: usize) -> Result<String> {
        let Names { document, ontology, .. } = self.names;
        let alternative = &self.plan.alternatives[position];
        match (self.effects, self.earlier) {
            (Some(effects), _) if position == 0 => document.sparql(ontology, &effects.change),
            (Some(_), _) => Err(Error::Input("an update has it only for the chosen alternative".into())),
            (None, None) => document.sparql(ontology, &self.change_of(alternative)),
            // The pattern for a blank node must not rely on a triple that is already gone.
            (None, Some(Earlier { removed, forgotten, document: left })) => {
                let mut change = document.change(ontology, removed, forgotten).inverse();
                let removed = Vec::from_iter(removed.iter().copied().chain(alternative.removed()));
                let forgotten = Vec::from_iter(forgotten.iter().copied().chain(alternative.forgotten()));
                change.then(left.table(), &document.change(ontology, &removed, &forgotten));
                left.sparql(ontology, &change)
            }
        }
    }

    fn change_of(&self, alternative: &Alternative) -> Change {
        let (removed, forgotten): (Vec<_>, Vec<_>) =
            (alternative.removed().collect(), alternative.forgotten().collect());
        self.names.document.change(self.names.ontology, &removed, &forgotten)
    }

    /// `operator cascade, context pd`.
    fn setting(&self) -> String {
        if self.is_verbatim {
            return "as written, with no reasoning and no check".into();
        }
        let context = self.context.map(|name| format!(", context {}", printable(name)));
        format!("operator {}{}", operator_name(self.operator), context.unwrap_or_default())
    }

    fn is_rigid(&self, id: AssertionId) -> bool {
        matches!(self.names.ontology.told[id as usize], Assertion::Class(class, _) if self.rigid.contains(&class))
    }

    /// The notices about targets that did not hold.
    pub fn idle_targets(&self) -> Vec<String> {
        let idle = self.plan.notices.iter().filter(|notice| matches!(notice, Notice::NotEntailed(_)));
        let remarks = self.effects.iter().flat_map(|effects| effects.remarks.iter().cloned());
        idle.map(|notice| self.names.notice(notice)).chain(remarks).collect()
    }

    /// What else the user should know before applying the plan.
    pub fn notes(&self) -> Vec<String> {
        let search = "a budget ended the search: this plan is valid, but a smaller one may exist";
        let declared = self.declared.iter().map(|&individual| {
            format!(
                "{} loses its facts but stays declared, because the schema names it; what the schema says of it still holds",
                self.names.term(individual)
            )
        });
        let notices = self.plan.notices.iter().filter(|notice| !matches!(notice, Notice::NotEntailed(_)));
        let notices = notices.map(|notice| self.names.notice(notice));
        let regained = self.effects.iter().flat_map(|effects| &effects.regained).map(|&target| {
            format!("{} is deleted, but follows again with what is inserted", self.names.assertion(target))
        });
        (!self.plan.optimal)
            .then(|| search.into())
            .into_iter()
            .chain(regained)
            .chain(declared)
            .chain(notices)
            .collect()
    }
}

pub(crate) fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Minimal => "minimal",
        Operator::Rigid => "rigid",
        Operator::Dependency => "dependency",
        Operator::Cascade => "cascade",
        Operator::Meet => "meet",
    }
}
