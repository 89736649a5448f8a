//! Triples to axioms, remembering which triples state each told assertion.

mod axiom;
mod expression;
mod kinds;
mod local;
mod provenance;
mod rule;
mod uses;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::axiom::is_structural;
pub(super) use self::axiom::{is_axiomatic, is_meta_class};
use self::expression::Extent;
pub(super) use self::kinds::{Kinds, Role, is_builtin_datatype, is_reserved};
pub(super) use self::local::Difference;
use self::provenance::plain_triple;
pub(super) use self::provenance::{Provenance, Reifications, details, reified};
pub(super) use self::rule::BUILTINS;
use super::fault::{Fault, printable};
use super::table::{Table, Triple};
use super::{File, UA, functional};
use crate::control::Control;
use crate::error::Result;
use crate::model::vocab::*;
use crate::model::{
    Annotation, Assertion, Axiom, Characteristic, ClassId, Ontology, RangeId, Symbols, Term, Terms,
};

pub(super) const GUFO: &str = "http://purl.org/nemo/gufo#";
/// The types of gUFO whose instances are rigid classes.
pub(crate) const GUFO_RIGID: [&str; 4] = ["RigidType", "Kind", "SubKind", "Category"];
/// Gaps past this many in one file are counted instead of listed.
const LISTED_GAPS: usize = 100;

pub(super) enum Meaning {
    Assertion(Assertion),
    Axioms(Vec<Axiom>),
    Declaration,
    Annotation,
    /// An axiom about annotation properties, which entails nothing.
    AnnotationAxiom,
    /// A part of something that another triple starts.
    Structure,
}

#[derive(Debug, Clone)]
pub(super) enum Flaw {
    /// The axiom is left out, and answers are incomplete.
    Unusable(String),
    /// The file is refused.
    Refused(String),
}

type Mapped<T> = std::result::Result<T, Flaw>;

/// Reads the triples of one file.
pub(super) struct Mapper<'a> {
    table: &'a Table,
    kinds: &'a Kinds,
    pub symbols: &'a mut Symbols,
    /// The roles in which names occurred. Kept apart, so that no axiom's reading depends on their order.
    used: Kinds,
    classes: FxHashMap<Term, Mapped<(ClassId, Extent)>>,
    ranges: FxHashMap<Term, Mapped<(RangeId, Extent)>>,
    /// The expressions being built, outermost first, each with the extent of its parts so far.
    open: Vec<(Term, Extent)>,
    /// Bounds the work on lists that share their tails.
    cells_left: usize,
}

impl<'a> Mapper<'a> {
    pub fn new(table: &'a Table, kinds: &'a Kinds, symbols: &'a mut Symbols) -> Self {
        Self {
            table,
            kinds,
            symbols,
            used: Kinds::default(),
            classes: FxHashMap::default(),
            ranges: FxHashMap::default(),
            open: Vec::new(),
            cells_left: 1_000_000 + 16 * table.len(),
        }
    }

    fn show(&self, term: Term) -> String {
        functional::brief(&self.symbols.terms, term)
    }
}

pub(super) fn characteristic(class: Term) -> Option<Characteristic> {
    Some(match class {
        OWL_FUNCTIONAL_PROPERTY => Characteristic::Functional,
        OWL_INVERSE_FUNCTIONAL_PROPERTY => Characteristic::InverseFunctional,
        OWL_REFLEXIVE_PROPERTY => Characteristic::Reflexive,
        OWL_IRREFLEXIVE_PROPERTY => Characteristic::Irreflexive,
        OWL_SYMMETRIC_PROPERTY => Characteristic::Symmetric,
        OWL_ASYMMETRIC_PROPERTY => Characteristic::Asymmetric,
        OWL_TRANSITIVE_PROPERTY => Characteristic::Transitive,
        _ => return None,
    })
}

/// Fills an ontology that has only its symbols and gaps so far. The first file is the main one.
pub(super) fn map(
    files: &[&File],
    stated: &Kinds,
    ontology: &mut Ontology,
    control: &Control,
) -> Result<Provenance> {
    let mut provenance = Provenance { kinds: stated.clone(), ..Provenance::default() };
    let tables: Vec<&Table> = files.iter().map(|file| &file.table).collect();
    provenance.kinds.infer(&tables, &ontology.symbols.terms);
    let mut used = Kinds::default();
    for (number, file) in (0..).zip(files) {
        used.absorb(&map_file(file, number, &mut provenance, ontology, control)?, |term| term);
        ontology.gaps.extend(rule::disabled(file, &ontology.symbols.terms));
    }
    provenance.kinds.absorb(&used, |term| term);
    ontology.signature = provenance.kinds.signature(&ontology.symbols.terms);
    for &class in &ontology.signature.classes {
        ontology.symbols.named_class(class);
    }
    ontology.told.shrink_to_fit();
    ontology.schema_version = super::change::schema_version(&ontology.schema);
    Ok(provenance)
}

/// Gives the roles in which the file uses names.
fn map_file(
    file: &File,
    number: u32,
    provenance: &mut Provenance,
    ontology: &mut Ontology,
    control: &Control,
) -> Result<Kinds> {
    let (table, name) = (&file.table, &file.source.name);
    let name_with = |triple| file.holder(triple).map_or(name, |(_, member)| &member.source.name);
    let reifications = Reifications::new(table);
    let triples = reifications.stated(table, &ontology.symbols.terms);
    let mut mapper = Mapper::new(table, &provenance.kinds, &mut ontology.symbols);
    let (mut known, mut gaps) = (FxHashSet::default(), 0);
    // An assertion with a plain triple can also be spelt in a roundabout way, and must be told once.
    let mut roundabout = Vec::new();
    for triple @ [s, p, o] in triples {
        control.check()?;
        match mapper.meaning(triple) {
            Ok(Meaning::Assertion(assertion)) if number > 0 => {
                ontology.schema.push(Axiom::Assertion(assertion))
            }
            Ok(Meaning::Assertion(assertion)) => match plain_triple(assertion, mapper.symbols) {
                Some(plain) if plain == triple => ontology.told.push(assertion),
                plain => {
                    let sources = provenance.sources.entry(assertion).or_default();
                    sources.push(triple);
                    match plain {
                        _ if sources.len() > 1 => {}
                        Some(plain) => roundabout.push((assertion, plain)),
                        None => ontology.told.push(assertion),
                    }
                }
            },
            Ok(Meaning::Axioms(axioms)) => {
                ontology.schema.extend(axioms.into_iter().filter(|a| known.insert(a.clone())))
            }
            Ok(_) => {}
            Err(Flaw::Unusable(cause)) => {
                gaps += 1;
                if gaps <= LISTED_GAPS {
                    let ([s, p, o], name) = (triple.map(|term| mapper.show(term)), name_with(triple));
                    ontology.gaps.push(printable(&format!("{name}: cannot use {s} {p} {o}: {cause}")).into());
                }
            }
            Err(Flaw::Refused(cause)) => {
                let [s, p, o] = triple.map(|term| mapper.show(term));
                return Err(Fault::new(format!("{cause}, in {s} {p} {o}")).in_file(name_with(triple)));
            }
        }
        if is_wanted(triple, &mapper.symbols.terms) && !provenance.kinds.has(s, Role::Axiom) {
            let member =
                (!local::is_prose(triple, &mapper.symbols.terms)).then(|| file.holder(triple)).flatten();
            let number = member.map_or(number, |(at, _)| super::FIRST_MEMBER + at);
            let annotation =
                |details| Annotation { subject: s, property: p, value: o, details, file: number };
            match reifications.of(triple) {
                [] => ontology.annotations.push(annotation(Vec::new())),
                nodes => ontology
                    .annotations
                    .extend(nodes.iter().map(|&node| annotation(details(table, node).collect()))),
            }
        }
    }
    let unstated = |plain| !table.contains(plain) && reifications.of(plain).is_empty();
    ontology
        .told
        .extend(roundabout.into_iter().filter(|&(_, plain)| unstated(plain)).map(|(assertion, _)| assertion));
    if gaps > LISTED_GAPS {
        ontology.gaps.push(format!("{name}: cannot use {} more axioms", gaps - LISTED_GAPS));
    }
    let used = mapper.used;
    provenance.axiom_ends.push(ontology.schema.len());
    if number == 0 {
        (provenance.reifications, provenance.own_axioms) = (reifications, ontology.schema.len());
    }
    Ok(used)
}

/// Whether `Ontology::annotations` carries the triple.
fn is_wanted([_, predicate, object]: Triple, terms: &Terms) -> bool {
    match predicate {
        RDFS_LABEL | RDFS_COMMENT => true,
        RDF_TYPE => terms.text(object).starts_with(GUFO),
        _ => terms.text(predicate).starts_with(UA),
    }
}
