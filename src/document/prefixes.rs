//! What a prefixed name means in a request, where the files bind its prefix differently.
//!
//! The files nearest to the user decide: the editable ones, else those given as schema, else the imports.
//! If they disagree, the prefix is ambiguous. A farther file makes a single name ambiguous, if the knowledge
//! base has the IRI that its binding gives. So `:` stays usable though each import has its own.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::fault::input;
use super::{Document, File, STANDARD_PREFIXES};
use crate::error::Result;
use crate::model::{TermRef, Terms};

/// Stands for the namespace of a disputed prefix, followed by its number and a slash.
const MARK: &str = "urn:unassert:internal:prefix/";

#[derive(Debug, Default)]
pub(super) struct Prefixes {
    /// Each with its first binding.
    first: Vec<(String, String)>,
    disputed: IndexMap<String, Bindings>,
    /// Hashes of the IRIs that begin with a farther binding.
    in_use: FxHashSet<u64>,
}

#[derive(Debug, Default)]
struct Bindings {
    namespaces: IndexSet<String>,
    /// How many of them come from the nearest files that bind the prefix.
    nearest: usize,
}

impl Prefixes {
    /// The files come in groups, the nearest first.
    pub fn new(groups: [&[File]; 3], terms: &Terms) -> Self {
        let mut all: IndexMap<String, Bindings> = IndexMap::new();
        for files in groups {
            for (prefix, namespace) in files.iter().flat_map(|file| &file.prefixes) {
                all.entry(prefix.clone()).or_default().namespaces.insert(namespace.clone());
            }
            all.values_mut()
                .filter(|own| own.nearest == 0)
                .for_each(|own| own.nearest = own.namespaces.len());
        }
        let first = all.iter().map(|(prefix, own)| (prefix.clone(), own.namespaces[0].clone())).collect();
        all.retain(|_, own| own.namespaces.len() > 1);
        let farther = all.values().flat_map(|own| own.namespaces.iter().skip(own.nearest));
        Self { first, in_use: beginning_with(farther.map(String::as_str).collect(), terms), disputed: all }
    }

    fn check(&self, prefix: &str, local: &str) -> Result<()> {
        let Some(Bindings { namespaces, nearest }) = self.disputed.get(prefix) else { return Ok(()) };
        let readings = namespaces.iter().map(|namespace| format!("{namespace}{local}")).enumerate();
        let is_meant =
            |(at, iri): &(usize, String)| at < nearest || self.in_use.contains(&xxh3_64(iri.as_bytes()));
        let meant = Vec::from_iter(readings.filter(is_meant).map(|(_, iri)| iri));
        match meant.len() {
            0 | 1 => Ok(()),
            _ => Err(input(format!(
                "{prefix}:{local} is ambiguous, since the files bind {prefix}: differently; write one of {}",
                super::names::listed_iris(&meant)
            ))),
        }
    }
}

/// Hashes of the IRIs that begin with any of the namespaces.
fn beginning_with(mut namespaces: Vec<&str>, terms: &Terms) -> FxHashSet<u64> {
    if namespaces.is_empty() {
        return FxHashSet::default();
    }
    // Once none begins with another, only the last that sorts before an IRI can be its start.
    namespaces.sort_unstable();
    namespaces.dedup_by(|later, earlier| later.starts_with(*earlier));
    let hash = |term| {
        let TermRef::Iri(iri) = terms.get(term) else { return None };
        let before = namespaces[..namespaces.partition_point(|own| *own <= iri)].last()?;
        iri.starts_with(before).then(|| xxh3_64(iri.as_bytes()))
    };
    terms.ids().filter_map(hash).collect()
}

impl Document {
    /// Prefixes, without the colon, and their IRIs. Where files disagree, it has the earliest.
    pub fn prefixes(&self) -> &[(String, String)] {
        &self.context.prefixes.first
    }

    /// The IRI of a prefixed name, or None if it has no known prefix. It fails if the name is ambiguous.
    pub fn expand(&self, word: &str) -> Result<Option<String>> {
        let Some((prefix, local)) = word.split_once(':') else { return Ok(None) };
        let local = local.replace('\\', "");
        self.context.prefixes.check(prefix, &local)?;
        let own = self.prefixes().iter().map(|(name, iri)| (name.as_str(), iri.as_str()));
        let binding = own.chain(STANDARD_PREFIXES).find(|(name, _)| *name == prefix);
        Ok(binding.map(|(_, namespace)| format!("{namespace}{local}")))
    }

    /// The IRIs that a prefixed name has by each binding of a disputed prefix.
    pub(super) fn readings(&self, word: &str) -> Vec<String> {
        let Some((prefix, local)) = word.split_once(':') else { return Vec::new() };
        let namespaces =
            self.context.prefixes.disputed.get(prefix).into_iter().flat_map(|own| &own.namespaces);
        namespaces.map(|namespace| format!("{namespace}{}", local.replace('\\', ""))).collect()
    }

    /// Refuses a text in another grammar that uses an ambiguous name. `spell` parses it with the given
    /// prefixes and prints the result with full IRIs. So that grammar decides what a name is, and which
    /// prefixes the text declares itself.
    pub fn check_prefixes(&self, spell: impl FnOnce(&[(String, String)]) -> Option<String>) -> Result<()> {
        let prefixes @ Prefixes { first, disputed, .. } = &self.context.prefixes;
        if disputed.is_empty() {
            return Ok(());
        }
        let mark = |(prefix, namespace): &(String, String)| {
            let number = disputed.get_index_of(prefix);
            (prefix.clone(), number.map_or_else(|| namespace.clone(), |number| format!("{MARK}{number}/")))
        };
        let spelt = spell(&Vec::from_iter(first.iter().map(mark))).unwrap_or_default();
        let start = format!("<{MARK}");
        let mut names = spelt.split(&start).skip(1).filter_map(|rest| {
            let (number, local) = rest.split_once('>')?.0.split_once('/')?;
            Some((disputed.get_index(number.parse().ok()?)?.0, local))
        });
        names.try_for_each(|(prefix, local)| prefixes.check(prefix, local))
    }
}
