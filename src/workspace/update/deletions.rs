//! What the quads that an operation deletes are: assertions, plain triples, or schema.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::document::{Change, Document, Quad, QuadSet, Triple, TripleKind, functional};
use crate::error::{Error, Result};
use crate::model::vocab::*;
use crate::model::{Assertion, ClassId, Ontology, Term, TermRef};
use crate::reasoner::Value;
use crate::sparql::Edit;
use crate::workspace::state::State;

/// By the operation's net change: a triple that it also inserts is none of these.
#[derive(Debug, Default)]
pub(super) struct Deletions {
    pub targets: IndexMap<Assertion, Target, FxBuildHasher>,
    /// Assertions about names that the knowledge base lacks. They cannot hold.
    pub idle: Vec<Assertion>,
    /// The quads that go as they would in plain SPARQL.
    pub plain: Vec<Quad>,
    /// Other triples that were not there.
    pub absent: Vec<Triple>,
}

/// How an assertion is deleted.
#[derive(Debug, Default)]
pub(super) struct Target {
    /// Those of its own quads that the operation names.
    pub quads: Vec<Quad>,
    /// Whether it is deleted from every graph.
    pub is_everywhere: bool,
    /// The graphs from which it is deleted otherwise, with None for the default graph.
    pub graphs: Vec<Option<Term>>,
    /// False if it only stands in a graph that is dropped.
    pub is_named: bool,
}

pub(super) fn show(ontology: &Ontology, triple: Triple) -> String {
    let terms = &ontology.symbols.terms;
    // Two literals can differ in nothing but their language or datatype.
    let suffix = |term| match terms.get(term) {
        TermRef::Tagged(_, language) => format!("@{language}"),
        TermRef::Typed(_, datatype) if datatype != XSD_STRING => {
            format!("^^{}", functional::brief(terms, datatype))
        }
        _ => String::new(),
    };
    triple.map(|term| functional::brief(terms, term) + &suffix(term)).join(" ")
}

pub(super) fn schema_change(verb: &str, ontology: &Ontology, triple: Triple, detail: &str) -> Error {
    Error::Impossible(format!("{verb} {} would change the schema{detail}", show(ontology, triple)))
}

/// The kind of each quad. A whole is reported only for the first of its parts that is judged, so the
/// parts that really change are judged first.
pub(in crate::workspace) fn triple_kinds(
    document: &Document,
    ontology: &mut Ontology,
    quads: &QuadSet,
    changes: impl Fn(Quad) -> bool,
) -> Vec<TripleKind> {
    let mut order: Vec<usize> = (0..quads.len()).collect();
    order.sort_by_cached_key(|&at| !changes(quads[at]));
    let (mut judge, mut found) =
        (document.triple_kinds(&mut ontology.symbols), vec![TripleKind::Schema; quads.len()]);
    order.into_iter().for_each(|at| found[at] = judge.of(quads[at].triple));
    found
}

/// The quads of the main file that a deleted one stands for.
pub(super) fn holders(document: &Document, quad: Quad) -> impl Iterator<Item = Quad> + '_ {
    let table = document.table();
    table
        .quads_of(quad.triple)
        .filter(move |&held| table.holds(held) && (quad.graph.is_none() || held == quad))
}

/// The deleted quads, and those that spell the same data value otherwise.
pub(super) fn by_value(State { document, ontology, .. }: &State, deleted: &QuadSet) -> QuadSet {
    let (terms, table, mut all) = (&ontology.symbols.terms, document.table(), deleted.clone());
    let mut spellings: FxHashMap<[Term; 2], FxHashMap<Value, Vec<Term>>> = FxHashMap::default();
    for &Quad { triple: [subject, property, object], graph } in deleted {
        let is_data =
            terms.is_literal(object) && ontology.signature.data_properties.binary_search(&property).is_ok();
        if is_data && table.objects(subject, property).any(|other| other != object) {
            let values = spellings.entry([subject, property]).or_insert_with(|| {
                let mut values: FxHashMap<Value, Vec<Term>> = FxHashMap::default();
                for literal in table.objects(subject, property).filter(|&other| terms.is_literal(other)) {
                    values.entry(Value::of(terms, literal)).or_default().push(literal);
                }
                values
            });
            let twins = values.remove(&Value::of(terms, object)).unwrap_or_default();
            let quads = twins.iter().map(|&twin| Quad { triple: [subject, property, twin], graph });
            all.extend(quads.filter(|&quad| holders(document, quad).next().is_some()));
            values.insert(Value::of(terms, object), twins);
        }
    }
    all
}

impl Deletions {
    /// `placed` are the quads that the operation inserts.
    pub fn new(state: &mut State, edit: &Edit, placed: &QuadSet) -> Result<Self> {
        let (mut quads, mut sorted) = (by_value(state, &edit.deleted), Self::default());
        let named = quads.len();
        quads.extend(&edit.dropped);
        let State { document, ontology, .. } = &mut *state;
        let table = document.table();
        let inserted: FxHashSet<Triple> = placed.iter().map(|quad| quad.triple).collect();
        // What is dropped goes from its own graph alone, even if that is the default one.
        let going = |at: usize| {
            let quad = quads[at];
            holders(document, quad).filter(move |&held| at < named || held == quad)
        };
        let leaving: FxHashSet<Quad> = (0..quads.len()).flat_map(going).collect();
        let ceases = |Quad { triple, graph }: Quad| match table.contains(triple) {
            _ if inserted.contains(&triple) => false,
            true => table.quads_of(triple).all(|quad| leaving.contains(&quad)),
            false => graph.is_none() && !document.reifications(triple).is_empty(),
        };
        let mut deleted = Vec::new();
        for (at, (&quad @ Quad { triple, graph }, kind)) in
            quads.iter().zip(triple_kinds(document, ontology, &quads, ceases)).enumerate()
        {
            let held = Vec::from_iter(going(at).filter(|quad| !placed.contains(quad)));
            let other = document.other_tables().position(|other| other.contains(triple));
            let mut assertions = match (kind, other) {
                _ if inserted.contains(&triple) => {
                    sorted.plain.extend(held);
                    continue;
                }
                (kind, Some(file)) if graph.is_none() && at < named => {
                    let file = document.file_name(file as u32 + 1).to_owned();
                    return Err(
                        match schema_change("deleting", ontology, triple, &format!(": it stands in {file}")) {
                            Error::Impossible(message) if kind != TripleKind::Schema => {
                                Error::ReadOnly { message, file }
                            }
                            error => error,
                        },
                    );
                }
                (TripleKind::Schema, None) if ceases(quad) => {
                    return Err(schema_change("deleting", ontology, triple, ""));
                }
                (TripleKind::Assertions(assertions), _) => assertions,
                (TripleKind::Schema | TripleKind::Unusable(_), _) => Vec::new(),
            };
            let is_itself = |assertion: &Assertion| states(ontology, *assertion, triple);
            assertions.retain(|assertion| !is_trivial(*assertion) && (is_itself(assertion) || ceases(quad)));
            if assertions.is_empty() && held.is_empty() {
                sorted.absent.push(triple);
            } else if at >= named || !assertions.iter().any(is_itself) {
                sorted.plain.extend(&held);
            }
            let own = |assertion| if is_itself(&assertion) { held.clone() } else { Vec::new() };
            deleted
                .extend(assertions.iter().map(|&assertion| (assertion, own(assertion), graph, at < named)));
        }
        for (assertion, quads, graph, is_named) in deleted {
            if let Some(target) = sorted.target(state, assertion) {
                target.quads.extend(quads);
                target.is_everywhere |= is_named && graph.is_none();
                target.graphs.extend((!target.graphs.contains(&graph)).then_some(graph));
                target.is_named |= is_named;
            }
        }
        let lasting = sorted.plain.iter().copied().filter(|quad| !inserted.contains(&quad.triple));
        check_declarations(state, lasting)?;
        Ok(sorted)
    }

    /// Adds targets that are given as assertions and not as triples.
    pub fn add_named(&mut self, state: &State, assertions: Vec<Assertion>) {
        for assertion in assertions {
            if let Some(target) = self.target(state, assertion) {
                *target = Target { is_everywhere: true, is_named: true, ..Target::default() };
            }
        }
    }

    fn target(&mut self, state: &State, assertion: Assertion) -> Option<&mut Target> {
        if !state.has_names_of(assertion) {
            self.idle.push(assertion);
            return None;
        }
        Some(self.targets.entry(assertion).or_default())
    }
}

/// Whether a triple that states no assertion and no axiom can decide the kind of a name.
pub(super) fn declares(ontology: &Ontology, [name, predicate, kind]: Triple) -> bool {
    predicate == RDF_TYPE
        && ontology.symbols.terms.is_iri(name)
        && [
            OWL_CLASS,
            RDFS_CLASS,
            RDFS_DATATYPE,
            OWL_OBJECT_PROPERTY,
            OWL_DATATYPE_PROPERTY,
            OWL_ANNOTATION_PROPERTY,
            OWL_ONTOLOGY_PROPERTY,
            OWL_ONTOLOGY,
        ]
        .contains(&kind)
}

/// An undeclared name takes its kind from its use, so a declaration can make other axioms of the same triples.
pub(super) fn changed_by_declarations(
    ontology: &Ontology,
    (verb, preposition): (&str, &str),
    declarations: &[Triple],
) -> Error {
    let which = match declarations.len() {
        1 => "that declaration".into(),
        count => format!("these {count} declarations"),
    };
    schema_change(
        verb,
        ontology,
        declarations[0],
        &format!(": {preposition} {which}, an axiom reads differently"),
    )
}

fn check_declarations(state: &mut State, deleted: impl Iterator<Item = Quad>) -> Result<()> {
    let change = Change::of(
        deleted.filter(|quad| declares(&state.ontology, quad.triple)).collect(),
        QuadSet::default(),
    );
    if change.is_empty() {
        return Ok(());
    }
    let before = state.schema_digest();
    // The operation as a whole may leave its metaproperties well formed though this part does not.
    let _ = state.apply_unchecked(&change)?;
    let is_same = state.schema_digest() == before;
    state.revert(&change);
    let declarations = Vec::from_iter(change.removed().iter().map(|quad| quad.triple));
    if is_same {
        Ok(())
    } else {
        Err(changed_by_declarations(&state.ontology, ("deleting", "without"), &declarations))
    }
}

/// Whether the triple is the assertion itself, and not a part of its structure.
fn states(ontology: &Ontology, assertion: Assertion, [subject, ..]: Triple) -> bool {
    let mut is_mentioned = false;
    assertion.individuals(&ontology.symbols, &mut |individual| is_mentioned |= individual == subject);
    is_mentioned
}

/// These hold whatever is removed, so only their triples can go.
fn is_trivial(assertion: Assertion) -> bool {
    match assertion {
        Assertion::Class(class, _) => class == ClassId::THING,
        Assertion::Object(property, ..) => property == OWL_TOP_OBJECT_PROPERTY,
        Assertion::Data(property, ..) => property == OWL_TOP_DATA_PROPERTY,
        Assertion::Same(a, b) => a == b,
        Assertion::NotObject(..) | Assertion::NotData(..) | Assertion::Different(..) => false,
    }
}
