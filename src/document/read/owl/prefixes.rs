//! What the names of a document stand for.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::document::STANDARD_PREFIXES;
use crate::document::lexical::has_scheme;
use crate::document::read::sorted;
use crate::document::relative::resolved;
use crate::document::tree::Atom;

#[derive(Clone, Default)]
pub(in crate::document) struct Prefixes {
    declared: FxHashMap<String, String>,
}

impl Prefixes {
    /// A relative IRI resolves against `base`.
    pub fn declare(&mut self, name: &str, iri: &str, base: &str) {
        self.declared.insert(name.into(), resolved(base, iri));
    }

    /// The standard prefixes need no declaration.
    pub fn get(&self, name: &str) -> Option<&str> {
        let standard = || STANDARD_PREFIXES.iter().find(|(other, _)| *other == name).map(|&(_, iri)| iri);
        self.declared.get(name).map(String::as_str).or_else(standard)
    }

    pub fn declared(&self) -> Vec<(String, String)> {
        sorted(self.declared.iter().map(|(name, iri)| (name.as_str(), iri.as_str())))
    }

    pub fn all(&self) -> Vec<(String, String)> {
        let declared = self.declared.iter().map(|(name, iri)| (name.as_str(), iri.as_str()));
        sorted(STANDARD_PREFIXES.into_iter().chain(declared))
    }

    /// The IRI of a name in functional syntax. The OWL API puts the empty prefix before a relative one.
    pub fn expand<'a>(&self, name: &Atom<'a>) -> Option<Cow<'a, str>> {
        let (prefix, local) = match *name {
            Atom::Iri(iri) if is_absolute(iri) => return Some(iri.into()),
            Atom::Iri(iri) => ("", iri),
            Atom::Word(word) => word.split_once(':')?,
            _ => return None,
        };
        Some([self.get(prefix)?, local].concat().into())
    }
}

pub(super) fn is_absolute(iri: &str) -> bool {
    iri.starts_with(|c: char| c.is_ascii_alphabetic()) && has_scheme(iri)
}
