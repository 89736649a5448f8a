//! One IRI in the place of another wherever the editable files have it. Nothing else changes.

use rustc_hash::FxHashMap;

use crate::document::{self, Kind, Quad, STANDARD_PREFIXES, local_name};
use crate::error::{Error, Result};
use crate::model::{Term, TermRef, Terms};
use crate::workspace::data::{Notice, Subject};
use crate::workspace::draft::{Draft, Planned};
use crate::workspace::request::{Replacement, Request};
use crate::workspace::state::State;

/// Each term that is the IRI or has it as a part, with what it becomes. A part has a smaller id.
fn renamed(terms: &mut Terms, old: Term, new: Term) -> FxHashMap<Term, Term> {
    let mut renamed = FxHashMap::from_iter([(old, new)]);
    for term in terms.ids().skip(old.index()) {
        let becomes = match terms.get(term) {
            TermRef::Typed(text, datatype) if datatype == old => {
                let text = text.to_owned();
                terms.intern(TermRef::Typed(&text, new))
            }
            TermRef::Triple(parts) if parts.iter().any(|part| renamed.contains_key(part)) => {
                terms.intern(TermRef::Triple(parts.map(|part| renamed.get(&part).copied().unwrap_or(part))))
            }
            _ => continue,
        };
        renamed.insert(term, becomes);
    }
    renamed
}

impl State {
    /// The old name and the new one.
    pub(super) fn renaming(&mut self, Replacement { old, new, .. }: &Replacement) -> Result<[Term; 2]> {
        let old = document::resolve(&self.document, &self.ontology, old, Kind::Individual)
            .or_else(|_| document::resolve_any(&self.document, &self.ontology, old))?;
        Ok([old, self.new_iri(old, new)?])
    }

    pub(super) fn plan_renaming(&mut self, request: &Request, replacement: &Replacement) -> Result<Planned> {
        let [old, new] = self.renaming(replacement)?;
        let mut draft = Draft::new(self);
        let Self { document, ontology, .. } = &mut *self;
        let (terms, table) = (&mut ontology.symbols.terms, document.table());
        let (uses_of_new, renamed) = (renamed(terms, new, new), renamed(terms, old, new));
        let has = |quad: &Quad, terms: &FxHashMap<Term, Term>| {
            quad.triple.iter().chain(&quad.graph).any(|term| terms.contains_key(term))
        };
        let file_with = |terms| {
            (0..)
                .zip([table].into_iter().chain(document.other_tables()))
                .filter(move |(_, own)| own.quads().any(|quad| has(&quad, terms)))
                .map(|(at, _)| at)
        };
        if let Some(file) = file_with(&uses_of_new).next() {
            return Err(Error::Input(format!(
                "<{}> is in use in {}, so renaming would merge two things",
                terms.text(new),
                document.file_name(file)
            )));
        }
        for quad in table.quads().filter(|quad| has(quad, &renamed)) {
            let swap = |term| renamed.get(&term).copied().unwrap_or(term);
            let becomes = Quad { triple: quad.triple.map(swap), graph: quad.graph.map(swap) };
            draft.change.delete(table, quad);
            draft.change.insert(table, becomes);
            document.files_of(quad).into_iter().for_each(|file| draft.placement.add(becomes, file));
        }
        let fixed = Vec::from_iter(
            file_with(&renamed).filter(|&file| file > 0).map(|file| document.file_name(file).to_owned()),
        );
        (draft.inserted, draft.deleted) = (draft.change.added().clone(), draft.change.removed().clone());
        // A metaproperty in a comment has local names, which are no IRIs and so stay as they are.
        if self.ontology.signature.individuals.binary_search(&old).is_err() {
            self.check_metaproperties_last(&draft.change)?;
        }
        let terms = &self.ontology.symbols.terms;
        let catalogs = self.document.catalogs_left_behind(terms.text(old), terms.text(new));
        let [old, new] = draft.export(self, |exporter, _| [exporter.term(old), exporter.node(new)]);
        draft.notices.extend(fixed.into_iter().map(|file| Notice::KeepsName { name: old.clone(), file }));
        draft
            .notices
            .extend(catalogs.into_iter().map(|file| Notice::CatalogKeepsName { name: old.clone(), file }));
        draft.finish(self, request, Subject::Replacement { old, new, is_renaming: true }, false)
    }

    /// A prefixed name, an IRI, or a local name in the namespace of the old one.
    fn new_iri(&mut self, old: Term, typed: &str) -> Result<Term> {
        let (typed, terms) = (typed.trim(), &mut self.ontology.symbols.terms);
        let beside_old = |local: &str| {
            let iri = Some(terms.text(old)).filter(|_| terms.is_iri(old))?;
            Some(format!("{}{local}", iri.strip_suffix(local_name(iri))?))
        };
        let iri =
            match (typed.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')), typed.split_once(':')) {
                (Some(iri), _) => Some(self.document.absolute(iri)),
                (None, Some((prefix, local))) => self
                    .document
                    .expand(typed)?
                    .or_else(|| prefix.is_empty().then(|| beside_old(local)).flatten())
                    .or_else(|| {
                        (prefix == "urn" || local.starts_with("//")).then(|| self.document.absolute(typed))
                    }),
                (None, None) => beside_old(typed),
            };
        let valid = iri.filter(|iri| !typed.is_empty() && oxiri::Iri::parse(iri.as_str()).is_ok());
        if let Some(iri) =
            valid.as_ref().filter(|iri| STANDARD_PREFIXES.iter().any(|own| iri.starts_with(own.1)))
        {
            return Err(Error::Input(format!("<{iri}> is in a namespace that RDF and OWL reserve")));
        }
        valid
            .map(|iri| terms.iri(&iri))
            .ok_or_else(|| Error::Input(format!("{typed} is no IRI, and no name with a known prefix")))
    }
}
