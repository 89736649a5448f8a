//! What an operation's quads mean: targets, new assertions, plain triples, or a refusal.

use rustc_hash::FxHashSet;

use super::edit::Edit;
use crate::control::Control;
use crate::document::{Bearing, Change, Document, Quad, QuadSet, Remote, Triple, functional};
use crate::error::{Error, Result};
use crate::model::vocab::*;
use crate::model::{Assertion, AssertionId, ClassId, Ontology, TermRef};

#[derive(Debug, Default)]
pub(super) struct Deletions {
    pub targets: Vec<Assertion>,
    /// Assertions about names that the knowledge base lacks. They cannot hold.
    pub idle: Vec<Assertion>,
    /// The quads that go as they would in plain SPARQL.
    pub plain: Vec<Quad>,
    /// Other triples that were not there.
    pub absent: Vec<Triple>,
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

fn schema_change(verb: &str, ontology: &Ontology, triple: Triple, detail: &str) -> Error {
    Error::Impossible(format!("{verb} {} would change the schema{detail}", show(ontology, triple)))
}

/// The bearing of each quad. A whole is reported only for the first of its parts that is judged, so the
/// parts that really change must have the lowest rank.
fn bearings<R: Ord>(
    document: &Document,
    ontology: &mut Ontology,
    quads: &QuadSet,
    rank: impl Fn(Quad) -> R,
) -> Vec<Bearing> {
    let mut order: Vec<usize> = (0..quads.len()).collect();
    order.sort_by_cached_key(|&at| rank(quads[at]));
    let (mut judge, mut found) =
        (document.bearings(&mut ontology.symbols), vec![Bearing::Schema; quads.len()]);
    order.into_iter().for_each(|at| found[at] = judge.of(quads[at].triple));
    found
}

impl Deletions {
    pub fn new(document: &Document, ontology: &mut Ontology, edit: &Edit, control: &Control) -> Result<Self> {
        let (table, mut sorted) = (document.table(), Self::default());
        let inserted: FxHashSet<Triple> = edit.inserted.iter().map(|quad| quad.triple).collect();
        let holders = |quad: Quad| {
            let is_meant = move |&held: &Quad| table.holds(held) && (quad.graph.is_none() || held == quad);
            table.quads_of(quad.triple).filter(is_meant)
        };
        let rank = |quad: Quad| {
            let is_reified = quad.graph.is_none() && !document.reifications(quad.triple).is_empty();
            (!is_reified && holders(quad).next().is_none(), inserted.contains(&quad.triple))
        };
        let (bearings, mut stated) = (bearings(document, ontology, &edit.deleted, rank), Vec::new());
        for (&quad @ Quad { triple, graph }, bearing) in edit.deleted.iter().zip(bearings) {
            let held: Vec<Quad> = holders(quad).collect();
            let other = document.other_tables().position(|other| other.contains(triple));
            if graph.is_some() && held.is_empty() && other.is_none() {
                sorted.absent.push(triple);
                continue;
            }
            // What only moves to another graph, or is schema that comes straight back, never ceases to hold.
            let moves = graph.is_some() || !held.is_empty() && !edit.inserted.contains(&quad);
            if inserted.contains(&triple) && (moves || bearing == Bearing::Schema || other.is_some()) {
                sorted.plain.extend(held);
                continue;
            }
            if let Some(file) = other {
                let detail = format!(": it stands in {}", document.file_name(file as u32 + 1));
                return Err(schema_change("deleting", ontology, triple, &detail));
            }
            match bearing {
                Bearing::Schema if !held.is_empty() || !document.reifications(triple).is_empty() => {
                    return Err(schema_change("deleting", ontology, triple, ""));
                }
                Bearing::Assertions(assertions) => stated.push((triple, held, assertions)),
                Bearing::Schema | Bearing::Unusable(_) => stated.push((triple, held, Vec::new())),
            }
        }
        for (triple, held, mut assertions) in stated {
            let is_itself = |assertion: &Assertion| states(ontology, *assertion, triple);
            assertions
                .retain(|assertion| !is_trivial(*assertion) && (!held.is_empty() || is_itself(assertion)));
            if assertions.is_empty() && held.is_empty() {
                sorted.absent.push(triple);
            } else if !assertions.iter().any(is_itself) {
                sorted.plain.extend(held);
            }
            for assertion in assertions {
                if is_in_signature(ontology, assertion) { &mut sorted.targets } else { &mut sorted.idle }
                    .push(assertion);
            }
        }
        let lasting = sorted.plain.iter().copied().filter(|quad| !inserted.contains(&quad.triple));
        check_declarations(document, ontology, lasting, control)?;
        Ok(sorted)
    }
}

/// Whether a triple that states no assertion and no axiom can decide the kind of a name.
fn declares(ontology: &Ontology, [name, predicate, kind]: Triple) -> bool {
    predicate == RDF_TYPE
        && ontology.symbols.terms.is_iri(name)
        && !matches!(kind, OWL_NAMED_INDIVIDUAL | OWL_THING)
}

/// An undeclared name takes its kind from its use, so a declaration can make other axioms of the same triples.
fn require_same_schema(
    (before, after): (&Ontology, &Ontology),
    (verb, preposition): (&str, &str),
    declarations: &[Triple],
) -> Result<()> {
    let Some(&first) = declarations.first() else { return Ok(()) };
    if FxHashSet::from_iter(&before.schema) == FxHashSet::from_iter(&after.schema) {
        return Ok(());
    }
    let which = match declarations.len() {
        1 => "that declaration".into(),
        count => format!("these {count} declarations"),
    };
    Err(schema_change(verb, after, first, &format!(": {preposition} {which}, an axiom reads differently")))
}

fn check_declarations(
    document: &Document,
    ontology: &Ontology,
    deleted: impl Iterator<Item = Quad>,
    control: &Control,
) -> Result<()> {
    let mut change = Change::default();
    deleted
        .filter(|quad| declares(ontology, quad.triple))
        .for_each(|quad| change.delete(document.table(), quad));
    if change.is_empty() {
        return Ok(());
    }
    let (_, undeclared) = document.changed(ontology, &change, control)?;
    let declarations: Vec<_> = change.removed().iter().map(|quad| quad.triple).collect();
    require_same_schema((ontology, &undeclared), ("deleting", "without"), &declarations)
}

/// The deleted details of each dependency that is given new ones. It cannot be read with both.
pub(super) fn superseded(deleted: &[Quad], inserted: &QuadSet) -> Vec<Quad> {
    let is_detail =
        |quad: &&Quad| matches!(quad.triple[1], UA_VIA | UA_VIA_INVERSE | UA_AT_LEAST | UA_MUTUAL);
    let revised: FxHashSet<_> = inserted.iter().filter(is_detail).map(|quad| quad.triple[0]).collect();
    deleted.iter().filter(is_detail).filter(|quad| revised.contains(&quad.triple[0])).copied().collect()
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

fn is_in_signature(Ontology { symbols, signature, .. }: &Ontology, assertion: Assertion) -> bool {
    let mut known = match assertion {
        Assertion::Class(class, _) if class != ClassId::NOTHING => {
            symbols.class_name(class).is_none_or(|name| signature.classes.binary_search(&name).is_ok())
        }
        _ => true,
    };
    assertion.individuals(symbols, &mut |individual| {
        known &= signature.individuals.binary_search(&individual).is_ok()
    });
    known
}

/// Puts each inserted triple that names no graph where it already is, or else in the home graph.
/// A graph from which it is deleted by name does not count.
pub(super) fn place(document: &Document, ontology: &mut Ontology, edit: &Edit) -> QuadSet {
    let home = document.remote().and_then(|remote| remote.graphs.first()?.as_deref());
    let (home, table) = (home.map(|iri| ontology.symbols.terms.iri(iri)), document.table());
    let stays = |&quad: &Quad| table.holds(quad) && (quad.graph.is_none() || !edit.deleted.contains(&quad));
    let mut placed = QuadSet::default();
    for &quad in &edit.inserted {
        let mut holders = table.quads_of(quad.triple).filter(stays).peekable();
        match quad.graph {
            Some(_) => _ = placed.insert(quad),
            None if holders.peek().is_some() => placed.extend(holders),
            None => _ = placed.insert(Quad { graph: home, ..quad }),
        }
    }
    placed
}

/// The ids of the inserted assertions. `document` and `ontology` have the quads, and `before` does not.
///
/// An assertion that was told before gets a second entry, so that the first can be deleted or
/// forgotten while the second wins.
pub(super) fn insertions(
    (old_document, before): (&Document, &Ontology),
    document: &Document,
    ontology: &mut Ontology,
    inserted: &QuadSet,
) -> Result<Vec<AssertionId>> {
    let is_new = |triple| {
        !old_document.table().contains(triple) && !old_document.other_tables().any(|t| t.contains(triple))
    };
    let bearings = bearings(document, ontology, inserted, |quad| !is_new(quad.triple));
    let (mut again, mut declarations) = (Vec::new(), Vec::new());
    for (&quad @ Quad { triple, graph }, bearing) in inserted.iter().zip(bearings) {
        let is_unread = |remote: &Remote| {
            let name = graph.map(|name| before.symbols.terms.text(name));
            !remote.graphs.is_empty() && !remote.graphs.iter().any(|read| read.as_deref() == name)
        };
        match bearing {
            _ if !old_document.table().holds(quad) && old_document.remote().is_some_and(is_unread) => {
                return Err(Error::Input(format!(
                    "{} would go to a graph that --graph leaves out",
                    show(ontology, triple)
                )));
            }
            Bearing::Schema if is_new(triple) => {
                return Err(schema_change("inserting", ontology, triple, ""));
            }
            Bearing::Unusable(cause) if is_new(triple) => {
                return Err(Error::Input(format!("{} cannot be inserted: {cause}", show(ontology, triple))));
            }
            Bearing::Assertions(assertions) if assertions.is_empty() => {
                declarations.extend((declares(ontology, triple) && is_new(triple)).then_some(triple));
            }
            Bearing::Assertions(assertions) => again.extend(assertions),
            Bearing::Schema | Bearing::Unusable(_) => {}
        }
    }
    require_same_schema((before, ontology), ("inserting", "with"), &declarations)?;
    let mut old: FxHashSet<Assertion> = before.told.iter().copied().collect();
    let mut ids: Vec<AssertionId> =
        (0..).zip(&ontology.told).filter(|(_, told)| !old.contains(told)).map(|(id, _)| id).collect();
    for assertion in again.into_iter().filter(|assertion| old.remove(assertion)) {
        ids.push(ontology.told.len() as AssertionId);
        ontology.told.push(assertion);
    }
    Ok(ids)
}
