//! The names of a request that a part of a store may not have yet.

use super::Document;
use super::map::{Role, is_reserved};
use super::names::{Kind, Names, local_name};
use super::tree::{self, Atom, Dialect, Node};
use crate::model::{Ontology, Term, TermRef, Terms};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    Iri(String),
    /// A local name or a label.
    Word(String),
    /// Most likely a value, though it could be either of those.
    Value(String),
}

impl Document {
    /// The names in an assertion or a name as a user types it. A known class, property or datatype stands as its IRI.
    pub fn typed_names(&self, ontology: &Ontology, text: &str) -> Vec<Name> {
        let text = text.trim_start_matches('\u{feff}').trim();
        // A final dot ends a Turtle triple, unless a name needs it.
        let readings = text.strip_suffix('.').into_iter().chain([text]);
        let mut pending: Vec<Node<'_>> =
            readings.filter_map(|text| tree::parse(text, Dialect::Typed).ok()).flatten().collect();
        let (names, mut found) = (Names { document: self, ontology }, Vec::new());
        while let Some(Node { atom, arguments, .. }) = pending.pop() {
            let kinds = [Kind::Class, Kind::ObjectProperty, Kind::DataProperty, Kind::Datatype];
            let is_annotation = |term| self.provenance.kinds.has(term, Role::Annotation);
            let known = names
                .resolve(&atom, &kinds)
                .ok()
                .or_else(|| names.terms_named(&atom, is_annotation).pop().filter(|_| arguments.is_some()));
            match &atom {
                Atom::Iri(iri) if iri.contains(':') => found.push(Name::Iri((*iri).into())),
                Atom::Word(word) if let readings @ [_, ..] = &self.readings(word)[..] => {
                    found.extend(readings.iter().cloned().map(Name::Iri))
                }
                Atom::Word(word) if let Some(iri) = names.expand(word) => found.push(Name::Iri(iri)),
                _ if let Some(term) = known => {
                    found.push(Name::Iri(ontology.symbols.terms.text(term).into()))
                }
                Atom::Word("" | "a" | ".") => found.push(Name::Value("a".into())),
                Atom::Word(word) if word.starts_with("_:") => found.push(Name::Word((*word).into())),
                Atom::Word(word) if word.contains("://") || word.starts_with("urn:") => {
                    found.push(Name::Iri((*word).into()))
                }
                Atom::Word(word) if is_keyword(word) && arguments.is_some() => {
                    found.push(Name::Value((*word).into()))
                }
                Atom::Word(word) if super::assertion::bare_datatype(word).is_some() => {
                    found.push(Name::Value((*word).into()))
                }
                Atom::Word(word) => {
                    found.push(Name::Word(word.strip_prefix(':').unwrap_or(word).replace('\\', "")))
                }
                Atom::Iri(relative) => found.push(Name::Word(local_name(relative).into())),
                Atom::Label(text) => found.push(Name::Word(text.clone().into())),
                Atom::Literal(text, ..) => found.push(Name::Value(text.clone().into())),
            }
            pending.extend(arguments.into_iter().flatten());
        }
        found
    }

    /// Whether the schema says what an IRI stands for, so that no look at its uses is needed.
    pub fn is_declared(&self, ontology: &Ontology, iri: &str) -> bool {
        let kinds = &self.provenance.kinds;
        let has_kind = |term| {
            [Role::Class, Role::Datatype, Role::Declared].into_iter().any(|role| kinds.has(term, role))
        };
        is_reserved(iri) || ontology.symbols.terms.find(TermRef::Iri(iri)).is_some_and(has_kind)
    }

    pub fn is_datatype(&self, terms: &Terms, name: Term) -> bool {
        self.provenance.kinds.is_datatype(name, terms)
    }

    /// The properties that axioms name without declaring them. Their uses decide how those axioms read.
    pub fn undeclared_properties(&self, ontology: &Ontology) -> Vec<Term> {
        let kinds = &self.provenance.kinds;
        let is_open = |&term: &Term| {
            !kinds.has(term, Role::Declared) && (kinds.is_logical(term) || kinds.has(term, Role::Constrained))
        };
        ontology
            .symbols
            .terms
            .ids()
            .filter(is_open)
            .filter(|&term| ontology.symbols.terms.is_iri(term))
            .collect()
    }
}

/// Whether it looks like a keyword of functional syntax.
fn is_keyword(word: &str) -> bool {
    word.ends_with("Assertion")
        || ["Object", "Data", "SameIndividual", "DifferentIndividuals", "Annotation"]
            .iter()
            .any(|own| word.starts_with(own))
}
