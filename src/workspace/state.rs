//! The knowledge base as it is now. All that describes it changes in `apply`, and nowhere else.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::data::Revision;
use super::history::unreadable;
use super::options::LoadOptions;
use super::revision::Digest;
use super::validation::ShapeFiles;
use crate::control::Control;
use crate::deletion::{Catalogue, Engine, Metaproperties};
use crate::document::{Change, Document, Extent};
use crate::error::{Error, Result};
use crate::model::vocab::OWL_THING;
use crate::model::{Assertion, ClassId, Ontology, Property, Signature, Term};
use crate::naming::{NameCache, Names};
use crate::sparql::{Asked, Base};

/// How much of its source a knowledge base has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Whole,
    /// A part of a store.
    Part,
    /// All of a store of which a part was asked for, for this reason.
    WholeInstead(&'static str),
}

impl Reading {
    pub fn remark(self) -> Option<String> {
        match self {
            Self::Whole => None,
            Self::Part => Some("only the part of the store that the request can touch was read".into()),
            Self::WholeInstead(cause) => Some(format!("the whole store was read, since {cause}")),
        }
    }
}

pub(crate) struct State {
    pub document: Document,
    pub ontology: Ontology,
    /// It catches up with the ontology at its next question.
    pub engine: Engine,
    pub catalogue: Catalogue,
    /// Those of `options.context`.
    pub metaproperties: Metaproperties,
    pub shapes: Option<Arc<ShapeFiles>>,
    pub options: LoadOptions,
    pub control: Control,
    pub(super) reading: Reading,
    /// The `Neighbourhood::version` that it was loaded from.
    pub(super) part_version: usize,
    /// While it is there, it gets the patterns that `WHERE` clauses look up.
    pub(super) asked: Option<Asked>,
    /// That of `options.owns` and `options.owned_by`.
    given_ownership: Vec<Property>,
    names: NameCache,
    /// As the files had it. A name that has left since can still be asked about.
    first_signature: Signature,
    /// How much must be mapped again after any change. A gap of a metaproperty can depend on any fact.
    least_extent: Extent,
    /// Worked out on first use.
    digest: Option<Digest>,
    schema_names: Option<FxHashSet<Term>>,
}

impl State {
    pub(super) fn new(
        mut document: Document,
        mut ontology: Ontology,
        options: LoadOptions,
        control: &Control,
    ) -> Result<Self> {
        let mut given_ownership = Vec::new();
        for (names, inverse) in [(&options.owns, true), (&options.owned_by, false)] {
            for name in names {
                let name = document.constrained_property(&mut ontology, name, control)?;
                given_ownership.push(Property { name, inverse });
            }
        }
        let mut state = Self {
            given_ownership,
            engine: Engine::new(options.settings(), control.clone()),
            catalogue: Catalogue::default(),
            metaproperties: Metaproperties::default(),
            shapes: ShapeFiles::load(&document, &mut ontology, &options, control)?.map(Arc::new),
            control: control.clone(),
            reading: Reading::Whole,
            part_version: 0,
            asked: None,
            names: NameCache::new(options.labels.as_deref()),
            first_signature: ontology.signature.clone(),
            least_extent: Extent::Local,
            digest: None,
            schema_names: None,
            document,
            ontology,
            options,
        };
        state.read_metaproperties()?;
        state.catalogue.select(state.options.context.as_deref())?;
        state.unless_strict(state.ontology.gaps.clone())?;
        Ok(state)
    }

    /// After an error it is as it was.
    pub(super) fn apply(&mut self, change: &Change) -> Result<()> {
        self.apply_unchecked(change)?.inspect_err(|_| self.revert(change))
    }

    /// The inner error is for a change that has been made, and that leaves a metaproperty malformed.
    pub(super) fn apply_unchecked(&mut self, change: &Change) -> Result<Result<()>> {
        self.apply_under(change, &self.control.clone())
    }

    /// Refuses a change after which a metaproperty names something unknown. It leaves the state as it is.
    pub(super) fn check_metaproperties_last(&mut self, change: &Change) -> Result<()> {
        let before = self.ontology.gaps.len();
        self.least_extent = Extent::Whole;
        let read = self.apply_unchecked(change)?;
        let lost = self.ontology.gaps.last().filter(|_| self.ontology.gaps.len() > before).cloned();
        self.least_extent = Extent::Whole;
        self.revert(change);
        read.and(lost.map_or(Ok(()), |gap| Err(Error::Input(gap)))).map_err(unreadable)
    }

    /// Takes back the change that was last applied. The earlier state was readable, and no
    /// cancellation stops this, so it cannot fail.
    pub(super) fn revert(&mut self, change: &Change) {
        let reverted = self.apply_under(&change.inverse(), &Control::default());
        debug_assert_eq!(reverted, Ok(Ok(())));
    }

    fn apply_under(&mut self, change: &Change, control: &Control) -> Result<Result<()>> {
        if change.is_empty() {
            return Ok(Ok(()));
        }
        control.begin("apply");
        // A metaproperty that has no effect gains it once a fact uses its class or property.
        let names = self.classes_and_properties();
        let applied = self.document.apply(&mut self.ontology, change, self.least_extent, control);
        self.names.invalidate();
        let is_local = applied == Ok(Extent::Local) && names == self.classes_and_properties();
        let read = if is_local { Ok(()) } else { self.read_metaproperties() };
        applied?;
        self.digest.iter_mut().for_each(|digest| digest.follow(change, &self.ontology.symbols.terms));
        Ok(read)
    }

    fn classes_and_properties(&self) -> [Vec<Term>; 3] {
        let Signature { classes, object_properties, data_properties, .. } = &self.ontology.signature;
        [classes, object_properties, data_properties].map(|names| names.to_vec())
    }

    fn read_metaproperties(&mut self) -> Result<()> {
        (self.least_extent, self.schema_names) = (Extent::Whole, None);
        let gaps = self.ontology.gaps.len();
        self.catalogue = Catalogue::read(&self.document, &mut self.ontology)?;
        self.given_ownership.iter().for_each(|&property| self.catalogue.give_ownership(property));
        // An update may delete the last metaproperty of the context.
        let context = self.options.context.as_deref().filter(|&name| self.catalogue.contexts.contains(name));
        self.metaproperties = self.catalogue.select(context)?;
        if self.ontology.gaps.len() == gaps {
            self.least_extent = Extent::Local;
        }
        Ok(())
    }

    pub(super) fn revision(&mut self) -> Revision {
        let terms = &self.ontology.symbols.terms;
        self.digest.get_or_insert_with(|| Digest::new(&self.document, terms)).revision(&self.options)
    }

    pub fn names(&mut self) -> Names<'_> {
        Names::new(&self.document, &self.ontology, &mut self.names)
    }

    /// The names, with what an answer needs beside them.
    pub(super) fn named_parts(&mut self) -> (Names<'_>, &Engine, &Metaproperties, &Catalogue) {
        let names = Names::new(&self.document, &self.ontology, &mut self.names);
        (names, &self.engine, &self.metaproperties, &self.catalogue)
    }

    pub(super) fn base(&mut self) -> Base<'_> {
        Base {
            document: &self.document,
            ontology: &mut self.ontology,
            engine: &mut self.engine,
            asked: self.asked.as_ref(),
        }
    }

    /// Adds the conflict to the error of a question that it has left undecided.
    pub(super) fn name_conflict(&mut self, error: Error) -> Error {
        self.engine.name_conflict(&self.ontology, error)
    }

    /// Reads what a user typed. Where that fails, the names that the knowledge base has lost count too.
    pub fn parse<T>(&mut self, read: impl Fn(&Document, &mut Ontology) -> Result<T>) -> Result<T> {
        read(&self.document, &mut self.ontology).or_else(|error| {
            let wider = self.ontology.signature.union(&self.first_signature);
            let own = std::mem::replace(&mut self.ontology.signature, wider);
            self.document.forget_names();
            let found = read(&self.document, &mut self.ontology);
            self.ontology.signature = own;
            self.document.forget_names();
            found.or(Err(error))
        })
    }

    /// An assertion about a name that the knowledge base lacks cannot hold.
    pub(super) fn has_names_of(&self, assertion: Assertion) -> bool {
        let Ontology { symbols, signature, .. } = &self.ontology;
        let mut is_known = match assertion {
            Assertion::Class(class, _) if class != ClassId::NOTHING => symbols
                .class_name(class)
                .is_none_or(|name| name == OWL_THING || signature.classes.binary_search(&name).is_ok()),
            _ => true,
        };
        assertion
            .individuals(symbols, &mut |name| is_known &= signature.individuals.binary_search(&name).is_ok());
        is_known
    }

    /// Whether any axiom or metaproperty has a class or a property.
    pub(super) fn schema_has(&mut self, name: Term) -> bool {
        let Self { ontology: Ontology { schema, symbols, annotations, .. }, schema_names, .. } = self;
        let names = schema_names.get_or_insert_with(|| {
            let metaproperties = annotations
                .iter()
                .filter(|annotation| annotation.property != crate::model::vocab::RDFS_LABEL);
            let annotated = metaproperties
                .flat_map(|a| a.details.iter().map(|detail| detail.1).chain([a.subject, a.value]));
            schema.iter().flat_map(|axiom| axiom.names(symbols)).chain(annotated).collect()
        });
        names.contains(&name) || self.given_ownership.iter().any(|property| property.name == name)
    }

    /// Equal for schemas with the same axioms, whatever their order.
    pub(super) fn schema_digest(&self) -> u64 {
        let hashes: FxHashSet<u64> =
            self.ontology.schema.iter().map(|axiom| FxBuildHasher.hash_one(axiom)).collect();
        hashes.into_iter().fold(0, u64::wrapping_add)
    }
}
