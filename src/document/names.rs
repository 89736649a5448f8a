//! Names as users type them: local, prefixed, full or by label.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxBuildHasher;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Document;
use super::fault::input;
use super::lexical::has_scheme;
use super::map::{Role, is_builtin_datatype, is_reserved, is_structural};
use super::relative::base_hint;
use super::tree::{self, Atom, Dialect};
use crate::error::{Error, Result};
use crate::model::vocab::*;
use crate::model::{Ontology, Term, TermRef};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Class,
    ObjectProperty,
    DataProperty,
    Individual,
    Datatype,
}

impl Kind {
    const ALL: [Self; 5] =
        [Self::Class, Self::ObjectProperty, Self::DataProperty, Self::Individual, Self::Datatype];

    fn noun(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::ObjectProperty => "object property",
            Self::DataProperty => "data property",
            Self::Individual => "individual",
            Self::Datatype => "datatype",
        }
    }
}

const SKOS_PREF_LABEL: &str = "http://www.w3.org/2004/02/skos/core#prefLabel";

/// A lookup scans the names. Only after this many is an index worth building.
const SCANS: usize = 8;

#[derive(Debug, Default)]
pub(super) struct NameIndex {
    scans: AtomicUsize,
    /// Sorted hashes of local names and labels, each with the pair that `Names::spelling` takes.
    entries: OnceLock<Vec<(u64, Term, Term)>>,
}

/// The one entity of a kind that the text names. Whatever the main file describes counts as an
/// individual, if no individual has the name and it is no class, property or datatype.
pub(crate) fn resolve(document: &Document, ontology: &Ontology, text: &str, kind: Kind) -> Result<Term> {
    let (atom, names) = (typed_name(text), Names { document, ontology });
    let mut found = names.candidates(&atom, &[kind]);
    if found.is_empty() && kind == Kind::Individual {
        found = names.described(&atom, |term| {
            !Kind::ALL.iter().any(|&kind| names.is(term, kind)) && names.is_resource(term)
        });
    }
    names.only(&atom, &found, &[kind])
}

/// The one IRI that the text names, of any kind or of none, but not of RDF's or OWL's own.
pub(crate) fn resolve_any(document: &Document, ontology: &Ontology, text: &str) -> Result<Term> {
    let (atom, names) = (typed_name(text), Names { document, ontology });
    let is_own = |term| !is_reserved(names.text(term));
    let entities = names.candidates(&atom, &Kind::ALL).into_iter().filter(|&term| is_own(term));
    let is_used =
        |term| document.table().quads().any(|own| own.triple.contains(&term) || own.graph == Some(term));
    let found = or(entities.collect(), &|| names.terms_named(&atom, |term| is_own(term) && is_used(term)));
    names.only(&atom, &found, &Kind::ALL)
}

/// The individual that the text names, or a full IRI that is nothing else in the knowledge base. A short
/// name must be known, since it may be mistyped.
pub(crate) fn resolve_successor(document: &Document, ontology: &mut Ontology, text: &str) -> Result<Term> {
    resolve(document, ontology, text, Kind::Individual).or_else(|unknown| {
        let iri = match typed_name(text) {
            Atom::Iri(iri) => iri,
            Atom::Word(word) if word.contains("://") || word.starts_with("urn:") => word,
            _ => return Err(unknown),
        };
        let iri = &*document.absolute(iri);
        let names = Names { document, ontology };
        let is_taken = |term| Kind::ALL.iter().any(|&kind| names.is(term, kind)) || !names.is_resource(term);
        let known = ontology.symbols.terms.find(TermRef::Iri(iri));
        if oxiri::Iri::parse(iri).is_err() || is_reserved(iri) || known.is_some_and(is_taken) {
            return Err(unknown);
        }
        Ok(ontology.symbols.terms.iri(iri))
    })
}

/// The readings of an ambiguous name: the first few in angle brackets, and how many more there are.
pub(super) fn listed_iris(iris: &[impl AsRef<str>]) -> String {
    const LISTED: usize = 10;
    let first = Vec::from_iter(iris.iter().take(LISTED).map(|iri| format!("<{}>", iri.as_ref()))).join(", ");
    match iris.len().saturating_sub(LISTED) {
        0 => first + base_hint(iris),
        more => format!("{first} or {more} more{}", base_hint(iris)),
    }
}

/// The wanted terms that a user's name stands for, whether they are entities or not.
pub(super) fn terms_named(
    document: &Document,
    ontology: &Ontology,
    text: &str,
    wanted: impl Fn(Term) -> bool,
) -> Vec<Term> {
    Names { document, ontology }.terms_named(&typed_name(text), wanted)
}

fn typed_name(text: &str) -> Atom<'_> {
    let text = text.trim();
    match &tree::parse(text, Dialect::Typed).unwrap_or_default()[..] {
        [node] if node.arguments.is_none() => node.atom.clone(),
        _ => Atom::Word(text),
    }
}

/// What follows the last `#`, or else the last `/` or `:`.
pub(crate) fn local_name(iri: &str) -> &str {
    let trimmed = iri.trim_end_matches(['#', '/']);
    let start = trimmed.rfind('#').or_else(|| trimmed.rfind('/')).or_else(|| trimmed.rfind(':'));
    &trimmed[start.map_or(0, |at| at + 1)..]
}

fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}

/// Whether two texts are equal but for how their accents are encoded.
pub(super) fn same_text(a: &str, b: &str) -> bool {
    composed(a) == composed(b)
}

fn or(found: Vec<Term>, otherwise: &dyn Fn() -> Vec<Term>) -> Vec<Term> {
    if found.is_empty() { otherwise() } else { found }
}

fn hash(text: &str) -> u64 {
    FxBuildHasher.hash_one(composed(text))
}

#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub document: &'a Document,
    pub ontology: &'a Ontology,
}

impl<'a> Names<'a> {
    fn text(self, term: Term) -> &'a str {
        self.ontology.symbols.terms.text(term)
    }

    /// The names of a kind in the signature, and the built-in ones.
    fn lists(self, kind: Kind) -> [&'a [Term]; 2] {
        let signature = &self.ontology.signature;
        match kind {
            Kind::Class => [&signature.classes, &[OWL_THING, OWL_NOTHING]],
            Kind::ObjectProperty => {
                [&signature.object_properties, &[OWL_TOP_OBJECT_PROPERTY, OWL_BOTTOM_OBJECT_PROPERTY]]
            }
            Kind::DataProperty => {
                [&signature.data_properties, &[OWL_TOP_DATA_PROPERTY, OWL_BOTTOM_DATA_PROPERTY]]
            }
            Kind::Individual => [&signature.individuals, &[]],
            Kind::Datatype => [&[], &[]],
        }
    }

    pub fn is(self, term: Term, kind: Kind) -> bool {
        let [own, builtin] = self.lists(kind);
        match kind {
            Kind::Datatype => self.document.provenance.kinds.is_datatype(term, &self.ontology.symbols.terms),
            _ => own.binary_search(&term).is_ok() || builtin.contains(&term),
        }
    }

    /// The entities of these kinds that have an IRI.
    fn members(self, kinds: &'a [Kind]) -> impl Iterator<Item = Term> + 'a {
        let terms = &self.ontology.symbols.terms;
        let datatypes = kinds.contains(&Kind::Datatype).then(|| {
            let declared = move |term| self.document.provenance.kinds.has(term, Role::Datatype);
            terms.ids().filter(move |&term| declared(term) || is_builtin_datatype(self.text(term)))
        });
        let listed = kinds.iter().flat_map(move |&kind| self.lists(kind)).flatten().copied();
        listed.chain(datatypes.into_iter().flatten()).filter(|&term| terms.is_iri(term))
    }

    /// Pairs of an entity and the literal that labels it.
    fn labels(self) -> impl Iterator<Item = (Term, Term)> + 'a {
        let labels = self.ontology.annotations.iter().filter(|annotation| annotation.property == RDFS_LABEL);
        labels.map(|annotation| (annotation.subject, annotation.value))
    }

    /// As `labels`, for `skos:prefLabel`.
    fn preferred_labels(self) -> impl Iterator<Item = (Term, Term)> + 'a {
        let property = self.ontology.symbols.terms.find(TermRef::Iri(SKOS_PREF_LABEL));
        let triples =
            property.into_iter().flat_map(move |own| self.document.table().matching([None, Some(own), None]));
        triples.map(|[subject, _, label]| (subject, label))
    }

    fn labelled(
        self,
        label: &str,
        pairs: impl Iterator<Item = (Term, Term)>,
        wanted: impl Fn(Term) -> bool,
    ) -> Vec<Term> {
        let fitting = pairs.filter(|&(term, text)| same_text(self.text(text), label) && wanted(term));
        let mut found: Vec<Term> = fitting.map(|(term, _)| term).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// An entity's local name where the pair is that entity twice, and else its label.
    fn spelling(self, (entity, name): (Term, Term)) -> &'a str {
        if entity == name { local_name(self.text(entity)) } else { self.text(name) }
    }

    /// The entities with this local name, or with this label.
    fn called(self, text: &str, by_label: bool, kinds: &[Kind]) -> Vec<Term> {
        let (index, wanted) = (&self.document.names, composed(text));
        let pairs: Box<dyn Iterator<Item = (Term, Term)>> = if index.scans.fetch_add(1, Ordering::Relaxed)
            >= SCANS
        {
            let entries = index.entries.get_or_init(|| {
                let pairs = self.members(&Kind::ALL).map(|term| (term, term)).chain(self.labels());
                let mut entries: Vec<_> =
                    pairs.map(|pair| (hash(self.spelling(pair)), pair.0, pair.1)).collect();
                entries.sort_unstable();
                entries
            });
            let key = hash(text);
            let run = entries[entries.partition_point(|entry| entry.0 < key)..]
                .iter()
                .take_while(move |entry| entry.0 == key);
            Box::new(run.map(|entry| (entry.1, entry.2)).filter(move |pair| by_label == (pair.0 != pair.1)))
        } else if by_label {
            Box::new(self.labels())
        } else {
            let ends_so = |&term: &Term| {
                !text.is_ascii() || self.text(term).trim_end_matches(['#', '/']).ends_with(text)
            };
            Box::new(Names::members(self, kinds).filter(ends_so).map(|term| (term, term)))
        };
        let matching = pairs.filter(|&pair| composed(self.spelling(pair)) == wanted).map(|pair| pair.0);
        let mut found: Vec<Term> =
            matching.filter(|&term| kinds.iter().any(|&kind| self.is(term, kind))).collect();
        found.sort_unstable();
        found.dedup();
        // A file's own `Thing` is meant before OWL's.
        if found.iter().any(|&term| !self.text(term).starts_with(super::OWL)) {
            found.retain(|&term| !self.text(term).starts_with(super::OWL));
        }
        found
    }

    fn with_iri(self, iri: &str, kinds: &[Kind]) -> Vec<Term> {
        let exact = self.ontology.symbols.terms.find(TermRef::Iri(iri));
        match exact.filter(|&term| kinds.iter().any(|&kind| self.is(term, kind))) {
            Some(term) => vec![term],
            None if iri.is_ascii() => Vec::new(),
            None => {
                let mut found = self.called(local_name(iri), false, kinds);
                found.retain(|&term| composed(self.text(term)) == composed(iri));
                found
            }
        }
    }

    /// A relative IRI that names nothing in the main file may be spelt as another file has it.
    fn ending_in(self, reference: &str, named_alike: impl FnOnce() -> Vec<Term>) -> Vec<Term> {
        let end = composed(reference.trim_start_matches("./"));
        let mut found = if has_scheme(reference) { Vec::new() } else { named_alike() };
        found.retain(|&term| composed(self.text(term)).ends_with(&*end));
        found
    }

    /// The IRI of a prefixed name that is not ambiguous.
    pub fn expand(self, word: &str) -> Option<String> {
        self.document.expand(word).ok().flatten()
    }

    /// Why a prefixed name stands for nothing, if it is ambiguous.
    fn ambiguity(self, atom: &Atom<'_>) -> Option<Error> {
        if let Atom::Word(word) = atom { self.document.expand(word).err() } else { None }
    }

    fn candidates(self, atom: &Atom<'_>, kinds: &[Kind]) -> Vec<Term> {
        match atom {
            _ if self.ambiguity(atom).is_some() => Vec::new(),
            Atom::Iri(iri) => or(self.with_iri(&self.document.absolute(iri), kinds), &|| {
                self.ending_in(iri, || self.called(local_name(iri), false, kinds))
            }),
            Atom::Label(text) | Atom::Literal(text, _, None) => {
                let named = or(self.called(text, true, kinds), &|| self.called(text, false, kinds));
                or(named, &|| {
                    self.labelled(text, self.preferred_labels(), |term| {
                        kinds.iter().any(|&kind| self.is(term, kind))
                    })
                })
            }
            Atom::Literal(..) => Vec::new(),
            Atom::Word(word) => {
                if let Some(label) = word.strip_prefix("_:") {
                    let node = self.ontology.symbols.terms.find(TermRef::Blank(label));
                    return node
                        .into_iter()
                        .filter(|&node| kinds.iter().any(|&kind| self.is(node, kind)))
                        .collect();
                }
                if let Some(iri) = self.expand(word) {
                    return or(self.with_iri(&iri, kinds), &|| self.called(word, false, kinds));
                }
                let local = word.strip_prefix(':').unwrap_or(word).replace('\\', "");
                let named = or(self.with_iri(word, kinds), &|| self.called(&local, false, kinds));
                or(named, &|| self.called(word, true, kinds))
            }
        }
    }

    /// The one entity that has this name and any of these kinds.
    pub fn resolve(self, atom: &Atom<'_>, kinds: &[Kind]) -> Result<Term> {
        self.only(atom, &self.candidates(atom, kinds), kinds)
    }

    /// Whether a term that is no entity stands for a thing, and not for a part of the ontology's text.
    fn is_resource(self, term: Term) -> bool {
        let (kinds, table) = (&self.document.provenance.kinds, self.document.table());
        let is_text = [Role::Annotation, Role::Header, Role::Axiom, Role::Variable]
            .iter()
            .any(|&role| kinds.has(term, role));
        let is_structure = table.outgoing(term).any(|[_, predicate, _]| is_structural(predicate));
        !is_text && !is_structure && !is_reserved(self.text(term))
    }

    /// The wanted subjects of the main file that have this name, or else such objects.
    pub fn described(self, atom: &Atom<'_>, wanted: impl Fn(Term) -> bool) -> Vec<Term> {
        let table = self.document.table();
        let subjects = self.terms_named(atom, |term| table.outgoing(term).next().is_some() && wanted(term));
        if !subjects.is_empty() {
            return subjects;
        }
        self.terms_named(atom, |term| table.incoming(term).next().is_some() && wanted(term))
    }

    /// The wanted IRIs and blank nodes that have this name, entities or not. It scans the dictionary.
    pub fn terms_named(self, atom: &Atom<'_>, wanted: impl Fn(Term) -> bool) -> Vec<Term> {
        let terms = &self.ontology.symbols.terms;
        let exactly = |term| Vec::from_iter(terms.find(term).filter(|&term| wanted(term)));
        let by_local_name = |name: &str| -> Vec<Term> {
            let is_called = |&term: &Term| terms.is_iri(term) && same_text(local_name(self.text(term)), name);
            terms.ids().filter(is_called).filter(|&term| wanted(term)).collect()
        };
        let by_label =
            |label: &str| self.labelled(label, self.labels().chain(self.preferred_labels()), &wanted);
        match atom {
            _ if self.ambiguity(atom).is_some() => Vec::new(),
            Atom::Iri(iri) => or(exactly(TermRef::Iri(&self.document.absolute(iri))), &|| {
                self.ending_in(iri, || by_local_name(local_name(iri)))
            }),
            Atom::Label(text) | Atom::Literal(text, _, None) => or(by_label(text), &|| by_local_name(text)),
            Atom::Literal(..) => Vec::new(),
            Atom::Word(word) => match (word.strip_prefix("_:"), self.expand(word)) {
                (Some(label), _) => exactly(TermRef::Blank(label)),
                (_, Some(iri)) => exactly(TermRef::Iri(&iri)),
                _ => {
                    let local = word.strip_prefix(':').unwrap_or(word).replace('\\', "");
                    or(or(exactly(TermRef::Iri(word)), &|| by_local_name(&local)), &|| by_label(word))
                }
            },
        }
    }

    /// The one term that was found for a name. `kinds` are what the name should have been.
    pub fn only(self, atom: &Atom<'_>, found: &[Term], kinds: &[Kind]) -> Result<Term> {
        let typed = match atom {
            Atom::Word(word) => (*word).into(),
            Atom::Iri(iri) => format!("<{iri}>"),
            Atom::Label(text) | Atom::Literal(text, ..) => format!("'{text}'"),
        };
        match found {
            [] => Err(self.ambiguity(atom).unwrap_or_else(|| self.unknown(atom, &typed, kinds))),
            [only] => Ok(*only),
            several => {
                let iris = Vec::from_iter(several.iter().map(|&term| self.text(term)));
                Err(input(format!("{typed} is ambiguous; write one of {}", listed_iris(&iris))))
            }
        }
    }

    fn unknown(self, atom: &Atom<'_>, typed: &str, kinds: &[Kind]) -> Error {
        let nouns: Vec<_> = kinds.iter().map(|kind| kind.noun()).collect();
        let mut message = match kinds == Kind::ALL {
            true => format!("nothing that can be renamed is named {typed}"),
            false => format!("no {} is named {typed}", nouns.join(" or ")),
        };
        if let Some(other) = Kind::ALL.iter().find(|&&kind| !self.candidates(atom, &[kind]).is_empty()) {
            let article = if other.noun().starts_with(['o', 'i']) { "an" } else { "a" };
            message += &format!("; that is {article} {}", other.noun());
        } else if !self
            .terms_named(atom, |term| self.document.provenance.kinds.is_only_annotation(term))
            .is_empty()
        {
            message += "; that is an annotation property";
        }
        let near = self.near(atom, kinds);
        if !near.is_empty() {
            message += &format!("; did you mean {}?", near.join(" or "));
        }
        input(message)
    }

    /// Up to three names that differ from the typed one by a few edits, or contain it.
    fn near(self, atom: &Atom<'_>, kinds: &[Kind]) -> Vec<String> {
        let typed = match atom {
            Atom::Word(name) | Atom::Iri(name) => local_name(name).rsplit(':').next().unwrap_or(name),
            Atom::Label(text) | Atom::Literal(text, ..) => text,
        };
        let wanted = composed(typed).to_lowercase();
        let reach = (wanted.len() / 3).clamp(1, 4);
        let labels = self.labels().filter(|&(entity, _)| kinds.iter().any(|&kind| self.is(entity, kind)));
        let mut scored = Vec::new();
        for pair in Names::members(self, kinds).map(|term| (term, term)).chain(labels) {
            let name = composed(self.spelling(pair)).to_lowercase();
            let comparable = name.len().abs_diff(wanted.len()) <= reach && name.len() <= 200;
            let edits =
                comparable.then(|| strsim::osa_distance(&name, &wanted)).filter(|&edits| edits <= reach);
            let contained = || (wanted.len() >= 3 && name.contains(&wanted)).then(|| reach + name.len());
            scored.extend(edits.or_else(contained).map(|score| (score, pair.0 != pair.1, pair)));
        }
        scored.sort_unstable();
        let mut shown = Vec::new();
        for (_, is_label, pair) in scored.into_iter().take(3) {
            let name = match self.spelling(pair) {
                label if is_label => format!("'{label}'"),
                local if local == typed => format!("<{}>", self.text(pair.0)),
                local => local.into(),
            };
            if !shown.contains(&name) {
                shown.push(name);
            }
        }
        shown
    }
}
