//! A plan for programs.

use std::io::{self, Write};

use serde::Serialize;

use super::files::FileChange;
use crate::report::json::{self, Completeness, Lazy, ShapeResult, strings};
use crate::report::sentences;
use crate::workspace::{
    self, Addition, Alternative, Cause, Choice, Files, Forgetting, Plan, Quad, Step, Subject, Term,
};

/// Triples are N-Triples or N-Quads statements.
#[derive(Serialize)]
struct Whole<'a, A, L, T, S> {
    operator: &'static str,
    context: Option<&'a str>,
    alternatives: A,
    lost: Option<L>,
    #[serde(skip_serializing_if = "Option::is_none")]
    restated: Option<L>,
    notices: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inserted_triples: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deleted_triples: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    also_removed_triples: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    also_added_triples: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggestions: Option<S>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shape_violations: Option<Vec<ShapeResult<'a>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    files: Vec<FileChange<'a>>,
    total: Total,
    optimal: bool,
    #[serde(flatten)]
    completeness: Completeness<'a>,
}

/// Of the chosen alternative.
#[derive(Serialize)]
struct Total {
    removed_facts: usize,
    removed_triples: usize,
    added_triples: usize,
}

#[derive(Serialize)]
struct Way<R, F, S, C> {
    removed: R,
    forgotten: F,
    steps: S,
    choices: C,
}

#[derive(Serialize)]
struct Removal {
    assertion: String,
    reason: String,
    rigid: bool,
    step: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    graphs: Option<Vec<Option<String>>>,
    #[serde(skip_serializing_if = "Files::is_empty")]
    files: Files,
}

#[derive(Serialize)]
struct Link {
    cause: &'static str,
    parent: Option<usize>,
    existing: bool,
}

#[derive(Serialize)]
struct Fork<O> {
    step: usize,
    options: O,
    /// Counted from 1, as `--choose` does.
    taken: usize,
    truncated: bool,
}

#[derive(Serialize)]
struct Advice<A> {
    assertion: String,
    reason: String,
    add: A,
    truncated: bool,
}

impl Plan {
    pub(super) fn json(&self, out: &mut impl Write) -> io::Result<()> {
        let is_verbatim = matches!(self.subject, Subject::Update { is_verbatim: true, .. });
        let is_update = !matches!(self.subject, Subject::Deletion { .. });
        let whole = Whole {
            operator: self.operator.name(),
            context: self.context.as_deref(),
            alternatives: Lazy(self.alternatives.iter().map(way)),
            lost: self.lost().or(is_verbatim.then_some(&[])).map(assertions),
            restated: Some(self.restated()).filter(|all| !all.is_empty()).map(assertions),
            notices: [self.remarks(), self.notes()].concat(),
            inserted_triples: listed(&self.triples.inserted, is_update),
            deleted_triples: listed(&self.triples.deleted, is_update),
            also_removed_triples: listed(&self.triples.also_removed, false),
            also_added_triples: listed(&self.triples.also_added, false),
            suggestions: is_update.then(|| Lazy(self.additions.iter().map(advice))),
            shape_violations: self.shape_violations().map(ShapeResult::all),
            files: self.files(),
            total: Total {
                removed_facts: self.removed_facts(),
                removed_triples: self.removed_quads().count(),
                added_triples: self.added_quads().count(),
            },
            optimal: self.is_optimal,
            completeness: Completeness::new(&self.gaps),
        };
        json::write(out, &whole)
    }
}

fn assertions(all: &[workspace::Assertion]) -> impl Serialize {
    json::long_array(all.len(), move |at| [json::displayed(&all[at])])
}

fn listed(quads: &[Quad], even_if_empty: bool) -> Option<impl Serialize> {
    (even_if_empty || !quads.is_empty()).then(|| strings(quads))
}

fn way(alternative @ Alternative { steps, choices, .. }: &Alternative) -> impl Serialize {
    let removals = move |at: usize| {
        let reason = sentences::reason(&steps[at]);
        steps[at].removed.iter().map(move |workspace::Removal { assertion, is_rigid, graphs, files }| {
            Removal {
                assertion: json::displayed(assertion),
                reason: reason.clone(),
                rigid: *is_rigid,
                step: at,
                files: files.clone(),
                graphs: graphs
                    .as_ref()
                    .map(|graphs| graphs.iter().map(|graph| graph.as_ref().map(Term::identifier)).collect()),
            }
        })
    };
    Way {
        removed: json::long_array(steps.len(), removals),
        forgotten: Lazy(alternative.forgotten().map(Term::identifier)),
        steps: json::long_array(steps.len(), move |at| [link(&steps[at])]),
        choices: Lazy(choices.iter().map(fork)),
    }
}

fn link(step: &Step) -> Link {
    let cause = match step.cause {
        Cause::Request(_) => "request",
        Cause::Withdrawn => "withdrawn",
        Cause::Conflict => "conflict",
        Cause::Violation(_) => "violation",
        Cause::Forget(_, Forgetting::Orphan(_)) => "ownership",
        Cause::Forget(..) => "forget",
    };
    Link { cause, parent: step.parent, existing: step.predates }
}

fn fork(choice: &Choice) -> impl Serialize {
    let options =
        choice.options.iter().map(|option| strings(option.iter().map(|removal| &removal.assertion)));
    Fork {
        step: choice.step,
        options: Lazy(options),
        taken: choice.taken + 1,
        truncated: choice.is_truncated,
    }
}

fn advice(Addition { violation, candidates, is_truncated }: &Addition) -> impl Serialize {
    Advice {
        assertion: violation.assertion().to_string(),
        reason: sentences::violation(violation),
        add: strings(candidates),
        truncated: *is_truncated,
    }
}
