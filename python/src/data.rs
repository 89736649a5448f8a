//! The parts of answers as JSON, from which the package makes its objects.
//!
//! What occurs many times is an array, in the order in which `unassert._reading` unpacks it.

use serde_json::{Value, json};
use unassert::study::{OwnershipSuggestion, Suggestion};
use unassert::workspace::{
    Alternative, Assertion, Cause, Choice, Dependency, Expression, Forgetting, Inference, Justification,
    Plan, Quad, Removal, ShapeViolation, Step, Taxon, Term, TermValue, Violation,
};

use crate::answer::Content;

pub fn part(content: &Content, name: &str) -> Option<Value> {
    Some(match (content, name) {
        (Content::Plan(plan), _) => return of_plan(plan, name),
        (Content::Explanation(own), "targets") => each(&own.targets, assertion),
        (Content::Explanation(own), "not_entailed") => each(&own.not_entailed, assertion),
        (Content::Explanation(own), "justifications") => each(&own.justifications, justification),
        (Content::Results(own), "boolean") => own.boolean().into(),
        (Content::Results(own), "variables") => own.variables().into(),
        (Content::Results(own), "rows") => {
            own.rows().map(|rows| each(rows, |row| each(row, |value| value.map(term).into()))).into()
        }
        (Content::Results(own), "triples") => own.triples().map(|all| each(all, |own| quad(&own))).into(),
        (Content::Diagnosis(own), "conflicts") => each(&own.conflicts, |conflict| each(conflict, assertion)),
        (Content::Diagnosis(own), "violations") => each(&own.violations, violation),
        (Content::Diagnosis(own), "shape_violations") => shape_violations(own.shape_violations.as_deref()),
        (Content::Inferences(own), "assertions") => each(&own.assertions, assertion),
        (Content::Taxonomy(own), "taxa") => each(&own.taxa, taxon),
        (Content::Taxonomy(own), "unsatisfiable") => each(&own.unsatisfiable, term),
        (Content::Taxonomy(own), "consistent") => own.is_consistent.into(),
        (Content::Suggestions(own), "dependencies") => each(&own.suggestions, suggestion),
        (Content::Suggestions(own), "ownership") => each(&own.ownership, ownership),
        _ => return None,
    })
}

fn of_plan(plan: &Plan, name: &str) -> Option<Value> {
    Some(match name {
        "summary" => json!({
            "title": plan.title(),
            "revision": plan.revision().to_string(),
            "optimal": plan.is_optimal(),
            "removed": plan.removed_facts(),
            "forgotten": plan.chosen().forgotten().count(),
            "removed_quads": plan.removed_quads().count(),
            "added_quads": plan.added_quads().count(),
        }),
        "remarks" => plan.remarks().into(),
        "notes" => plan.notes().into(),
        "alternatives" => each(plan.alternatives(), alternative),
        "lost" => plan.lost().map(|lost| each(lost, assertion)).into(),
        "restated" => each(plan.restated(), assertion),
        "removed_quads" => each(plan.removed_quads(), quad),
        "added_quads" => each(plan.added_quads(), quad),
        "shape_violations" => shape_violations(plan.shape_violations()),
        _ => return None,
    })
}

fn each<T>(items: impl IntoIterator<Item = T>, convert: impl Fn(T) -> Value) -> Value {
    items.into_iter().map(convert).collect()
}

/// Unlike `json!`, this does not copy what is already a value.
macro_rules! array {
    ($($item:expr),* $(,)?) => { Value::Array(vec![$(Value::from($item)),*]) };
}

fn term(own: &Term) -> Value {
    match own.value() {
        TermValue::Iri(iri) => array!["iri", &**iri, own.name()],
        TermValue::Blank(label) => array!["blank", &**label, own.name()],
        TermValue::Typed(text, datatype) => array!["typed", &**text, &**datatype],
        TermValue::Tagged(text, tag) => array!["tagged", &**text, &**tag],
        TermValue::Triple(parts) => array!["triple", each(parts.iter(), term), own.name()],
        _ => array!["unknown", own.to_string(), own.name()],
    }
}

fn quad(own: &Quad) -> Value {
    array![each(&own.triple, term), own.graph.as_ref().map(term)]
}

fn expression(own: &Expression) -> Value {
    array![own.to_string(), own.name()]
}

fn assertion(own: &Assertion) -> Value {
    array![own.to_string(), own.name(), each(own.individuals(), term)]
}

fn removal(own: &Removal) -> Value {
    let graphs = own.graphs.as_ref().map(|graphs| each(graphs, |graph| graph.as_ref().map(term).into()));
    array![assertion(&own.assertion), own.is_rigid, graphs, each(own.files.iter(), Value::from)]
}

fn step(own: &Step) -> Value {
    let (cause, forgotten) = match &own.cause {
        Cause::Request(_) => ("request", None),
        Cause::Withdrawn => ("withdrawn", None),
        Cause::Conflict => ("conflict", None),
        Cause::Violation(_) => ("violation", None),
        Cause::Forget(individual, Forgetting::Orphan(_)) => ("ownership", Some(term(individual))),
        Cause::Forget(individual, _) => ("forget", Some(term(individual))),
        _ => ("other", None),
    };
    array![cause, own.reason(), own.parent, own.predates, forgotten, each(&own.removed, removal)]
}

fn choice(own: &Choice) -> Value {
    array![own.step, each(&own.options, |option| each(option, removal)), own.taken, own.is_truncated]
}

fn alternative(own: &Alternative) -> Value {
    array![each(&own.steps, step), each(&own.choices, choice)]
}

fn inference(own: &Inference) -> Value {
    array![
        own.conclusion.as_ref().map(assertion),
        each(&own.premises, assertion),
        each(&own.axioms, expression)
    ]
}

fn justification(own: &Justification) -> Value {
    array![
        own.target.as_ref().map(assertion),
        each(&own.assertions, assertion),
        each(&own.axioms, expression),
        own.proof.as_ref().map(|proof| each(proof, inference)),
    ]
}

fn dependency(own: &Dependency) -> Value {
    array![
        expression(&own.dependent),
        expression(&own.depends_on),
        term(&own.via),
        own.is_inverse,
        own.at_least
    ]
}

fn violation(own: &Violation) -> Value {
    array![assertion(&own.assertion()), own.reason(), dependency(&own.dependency), own.witnesses]
}

fn shape_violations(all: Option<&[ShapeViolation]>) -> Value {
    let result = |own: &ShapeViolation| {
        array![
            term(&own.focus),
            &*own.severity,
            &**own.message.as_ref().unwrap_or(&own.reason),
            &*own.reason,
            &*own.constraint,
            each([&own.shape, &own.property, &own.value], |part| part.as_ref().map(term).into()),
        ]
    };
    all.map(|all| each(all, result)).into()
}

fn taxon(own: &Taxon) -> Value {
    array![each(&own.classes, term), own.parents.clone()]
}

fn suggestion(own: &Suggestion) -> Value {
    array![dependency(&own.dependency), own.instances, own.violations]
}

fn ownership(own: &OwnershipSuggestion) -> Value {
    array![term(&own.property), own.subject_owns]
}
