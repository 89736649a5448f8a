//! Active contexts, and what names mean in them, after Section 5.2 of JSON-LD 1.1 Processing Algorithms and API.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::rc::Rc;

use oxiri::Iri;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::document::lexical::has_scheme;
use crate::document::relative;

/// The value of one `@context`.
pub(in crate::document) struct Local {
    pub(super) value: Value,
    /// As it would be written into the file.
    pub text: String,
    /// The URL of the document that has it.
    pub(super) url: String,
}

/// It holds only the terms that its own local context defines, so that a small one is cheap on top of a large one.
#[derive(Default)]
pub(in crate::document) struct Context {
    /// The context that this was made from, and with what.
    pub origin: Option<(Rc<Self>, Rc<Local>)>,
    /// Whether the terms of that context were cleared by a `null`.
    pub is_reset: bool,
    pub(super) terms: FxHashMap<String, Definition>,
    pub(super) inverse: OnceCell<Inverse>,
    pub base: Option<String>,
    pub vocab: Option<String>,
    pub language: Option<String>,
    /// What nested nodes go back to, if this context does not propagate.
    pub(super) previous: Option<Rc<Self>>,
    /// Whether a term was defined as protected since the last `null`.
    pub protects: bool,
    /// Whether a protected term was changed or cleared on the way here, which a strict processor refuses.
    pub breaks_protection: bool,
}

/// The terms of one local context by what they stand for, the best first.
#[derive(Default)]
pub(super) struct Inverse {
    terms: FxHashMap<String, Vec<String>>,
    prefixes: Vec<String>,
}

#[derive(Default)]
pub(in crate::document) struct Definition {
    pub term: String,
    /// An IRI or a keyword. None if the term is to be ignored.
    pub iri: Option<String>,
    pub is_prefix: bool,
    pub is_reverse: bool,
    /// The value of `@type`.
    pub coercion: Option<String>,
    /// The inner None cancels the default language.
    pub language: Option<Option<String>>,
    pub containers: Vec<String>,
    /// The property that the keys of an index map are values of.
    pub index: Option<String>,
    /// The key under which the term belongs.
    pub nest: Option<String>,
    pub scoped: Option<Rc<Local>>,
    pub is_protected: bool,
    /// Whether another document than the file defines it.
    pub is_remote: bool,
}

impl Definition {
    pub fn has(&self, container: &str) -> bool {
        self.containers.iter().any(|one| one == container)
    }

    /// Whether an object under it is a map of values.
    pub fn is_map(&self) -> bool {
        ["@language", "@index", "@id", "@type"].iter().any(|map| self.has(map))
    }

    /// What the term means for its own values, given their context. One that it brings may redefine it.
    pub fn within<'c>(&'c self, context: &'c Context) -> Option<&'c Self> {
        if self.scoped.is_some() { context.term(&self.term) } else { Some(self) }
    }

    /// Whether the two give a term the same meaning.
    pub fn agrees_with(&self, other: &Self) -> bool {
        fn meaning(it: &Definition) -> impl PartialEq + '_ {
            let scoped = it.scoped.as_ref().map(|local| &local.value);
            (
                &it.iri,
                it.is_prefix,
                it.is_reverse,
                &it.coercion,
                &it.language,
                &it.containers,
                &it.index,
                &it.nest,
                scoped,
            )
        }
        std::ptr::eq(self, other) || meaning(self) == meaning(other)
    }
}

/// What a name without a prefix is relative to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::document) enum Place {
    Key,
    Type,
    Id,
}

pub(super) fn is_keyword_like(text: &str) -> bool {
    text.strip_prefix('@')
        .is_some_and(|word| !word.is_empty() && word.bytes().all(|b| b.is_ascii_alphabetic()))
}

/// RFC 3986 also takes the dot segments out of the base's path and of one after a host, which Oxiri does not.
pub(super) fn resolved(base: &str, reference: &str) -> String {
    let is_rooted = |path: &str| path.starts_with('/') && !path.starts_with("//");
    let in_two_steps =
        |first: &str, second: &str| relative::resolved(&relative::resolved(base, first), second);
    if let Some(at) = reference.strip_prefix("//").and_then(|rest| rest.find(['/', '?', '#']))
        && let (host, path) = reference.split_at(at + 2)
        && is_rooted(path)
    {
        in_two_steps(host, path)
    } else if base.contains("/.")
        && reference.starts_with(|first| first != '?' && first != '#')
        && let parsed = Iri::parse_unchecked(base)
        && let Some(end) = parsed.path().rfind('/').filter(|_| is_rooted(parsed.path()))
    {
        in_two_steps(&parsed.path()[..=end], reference)
    } else {
        relative::resolved(base, reference)
    }
}

impl Context {
    pub(super) fn new(base: &str) -> Rc<Self> {
        Rc::new(Self { base: Some(base.into()), ..Self::default() })
    }

    fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |layer| {
            layer.origin.as_ref().filter(|_| !layer.is_reset).map(|(from, _)| &**from)
        })
    }

    pub fn term(&self, term: &str) -> Option<&Definition> {
        self.layers().find_map(|layer| layer.terms.get(term))
    }

    /// In no particular order.
    pub fn terms(&self) -> impl Iterator<Item = (&str, &Definition)> {
        let mut seen = FxHashSet::default();
        let all =
            self.layers().flat_map(|layer| &layer.terms).map(|(term, meaning)| (term.as_str(), meaning));
        all.filter(move |&(term, _)| seen.insert(term))
    }

    fn inverse(&self) -> &Inverse {
        self.inverse.get_or_init(|| {
            let defined = self.terms.iter().filter_map(|(term, meaning)| Some((term, meaning.iri.as_ref()?)));
            let (mut all, mut inverse) = (Vec::from_iter(defined), Inverse::default());
            all.sort_by_key(|&(term, iri)| (Reverse(iri.len()), term.len(), term));
            for (term, iri) in all {
                inverse.terms.entry(iri.clone()).or_default().push(term.clone());
                inverse.prefixes.extend(self.terms[term].is_prefix.then(|| term.clone()));
            }
            inverse
        })
    }

    /// The terms for an IRI or a keyword, the best first.
    pub fn terms_for<'c>(&'c self, iri: &str) -> impl Iterator<Item = &'c Definition> {
        let terms = self.layers().filter_map(move |layer| layer.inverse().terms.get(iri)).flatten();
        terms
            .filter_map(|term| self.term(term))
            .filter(move |definition| definition.iri.as_deref() == Some(iri))
    }

    /// The terms that may be prefixes, the best first.
    pub fn prefixes(&self) -> impl Iterator<Item = &Definition> {
        self.layers().flat_map(|layer| &layer.inverse().prefixes).filter_map(|term| self.term(term))
    }

    /// Whether nested nodes start with it.
    pub fn propagates(&self) -> bool {
        self.previous.is_none()
    }

    /// The context in which a nested node starts.
    pub fn reverted(self: &Rc<Self>) -> &Rc<Self> {
        self.previous.as_ref().unwrap_or(self)
    }

    /// The keyword that a key is, or is an alias of.
    pub fn keyword<'k>(&'k self, key: &'k str) -> Option<&'k str> {
        let meant = if key.starts_with('@') { Some(key) } else { self.term(key)?.iri.as_deref() };
        meant.filter(|meant| is_keyword_like(meant))
    }

    /// Whether a key states nothing for want of a definition.
    pub fn ignores(&self, key: &str) -> bool {
        let is_property = |iri: &str| iri.contains(':') && !iri.starts_with("_:");
        !self.expand(key, Place::Key).is_some_and(|iri| is_property(&iri) || super::KEYWORDS.contains(&&*iri))
    }

    /// An IRI, a blank node's name or a keyword. None for a term that is to be ignored.
    pub fn expand<'v>(&'v self, value: &'v str, place: Place) -> Option<Cow<'v, str>> {
        if is_keyword_like(value) {
            return Some(value.into());
        }
        if let Some(definition) = self.term(value).filter(|_| place != Place::Id) {
            return definition.iri.as_deref().map(Cow::Borrowed);
        }
        if let Some((prefix, suffix)) = value.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
            let definition = || self.term(prefix).filter(|definition| definition.is_prefix);
            if prefix == "_" || suffix.starts_with("//") {
                return Some(value.into());
            } else if let Some(space) = definition().and_then(|definition| definition.iri.as_deref()) {
                return Some([space, suffix].concat().into());
            } else if has_scheme(value) {
                return Some(value.into());
            }
        }
        Some(match (&self.vocab, &self.base) {
            (Some(vocab), _) if place != Place::Id => [vocab, value].concat().into(),
            (_, Some(base)) if place != Place::Key => resolved(base, value).into(),
            _ => value.into(),
        })
    }
}
