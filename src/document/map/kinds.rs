//! What kind of thing each name is, from declarations and else from use.

use super::uses::Uses;
use crate::document::table::{Table, Triple};
use crate::document::{OWL, RDF, RDFS, SWRL, XSD};
use crate::model::vocab::*;
use crate::model::{Signature, Term, Terms};

/// One name can have several of these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::document) enum Role {
    Class,
    Datatype,
    Object,
    Data,
    Annotation,
    Individual,
    /// A property whose kind is stated, and so is not taken from its use.
    Declared,
    /// A property that an axiom or a metaproperty names, and so is logical unless it is declared otherwise.
    Constrained,
    /// A property that cascades are to follow, and so is logical even if it is declared for annotations.
    Ruling,
    /// One of those that is so declared.
    Overruled,
    /// The subject of an ontology header.
    Header,
    /// A node that stands for an axiom. Its other triples annotate that axiom.
    Axiom,
    Variable,
    /// A blank node with `rdf:reifies`. Its other triples annotate the triple that it reifies.
    Reifier,
    TripleTerm,
}

impl Role {
    /// The kinds of entity, each with its keyword in functional syntax and its class in RDF.
    pub const ENTITIES: [(Self, &str, Term); 6] = [
        (Self::Class, "Class", OWL_CLASS),
        (Self::Datatype, "Datatype", RDFS_DATATYPE),
        (Self::Object, "ObjectProperty", OWL_OBJECT_PROPERTY),
        (Self::Data, "DataProperty", OWL_DATATYPE_PROPERTY),
        (Self::Annotation, "AnnotationProperty", OWL_ANNOTATION_PROPERTY),
        (Self::Individual, "NamedIndividual", OWL_NAMED_INDIVIDUAL),
    ];

    /// What a subject of `rdf:type` with this object is.
    pub fn of_type(class: Term) -> Option<Self> {
        Some(match class {
            OWL_CLASS | RDFS_CLASS | OWL_DEPRECATED_CLASS => Self::Class,
            RDFS_DATATYPE | OWL_DATA_RANGE => Self::Datatype,
            OWL_OBJECT_PROPERTY => Self::Object,
            OWL_DATATYPE_PROPERTY => Self::Data,
            OWL_ANNOTATION_PROPERTY | OWL_ONTOLOGY_PROPERTY => Self::Annotation,
            OWL_NAMED_INDIVIDUAL => Self::Individual,
            OWL_ONTOLOGY => Self::Header,
            SWRL_VARIABLE => Self::Variable,
            OWL_AXIOM | OWL_ANNOTATION | OWL_ALL_DIFFERENT | OWL_ALL_DISJOINT_CLASSES => Self::Axiom,
            OWL_ALL_DISJOINT_PROPERTIES | OWL_NEGATIVE_PROPERTY_ASSERTION | SWRL_IMP => Self::Axiom,
            _ => return None,
        })
    }
}

/// The roles of each term, as bits.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(in crate::document) struct Kinds(Vec<u16>);

/// Whether the name belongs to the languages themselves.
pub(in crate::document) fn is_reserved(iri: &str) -> bool {
    iri.starts_with("http://www.w3.org/")
        && [RDF, RDFS, OWL, XSD, SWRL].iter().any(|space| iri.starts_with(space))
}

pub(in crate::document) fn is_builtin_datatype(iri: &str) -> bool {
    iri.starts_with(XSD)
        || iri.strip_prefix(RDFS) == Some("Literal")
        || matches!(iri.strip_prefix(OWL), Some("real" | "rational"))
        || matches!(
            iri.strip_prefix(RDF),
            Some("PlainLiteral" | "XMLLiteral" | "langString" | "HTML" | "JSON")
        )
}

impl Kinds {
    /// With every declared annotation property as one again. A file is written as it declares them.
    pub fn as_declared(&self) -> Self {
        let mut kinds = self.clone();
        for property in self.with(Role::Overruled) {
            [Role::Object, Role::Data].into_iter().for_each(|role| kinds.remove(property, role));
            [Role::Annotation, Role::Declared].into_iter().for_each(|role| _ = kinds.add(property, role));
        }
        kinds
    }

    pub fn has(&self, term: Term, role: Role) -> bool {
        self.0.get(term.index()).is_some_and(|roles| roles >> role as u16 & 1 == 1)
    }

    /// Says whether the role is new.
    pub fn add(&mut self, term: Term, role: Role) -> bool {
        if self.0.len() <= term.index() {
            self.0.resize(term.index() + 1, 0);
        }
        let new = !self.has(term, role);
        self.0[term.index()] |= 1 << role as u16;
        new
    }

    pub fn remove(&mut self, term: Term, role: Role) {
        self.0.get_mut(term.index()).into_iter().for_each(|roles| *roles &= !(1 << role as u16));
    }

    /// Gives a term the roles that another dictionary's term has.
    pub fn take_roles(&mut self, term: Term, other: &Self, others_term: Term) {
        if let Some(&roles) = other.0.get(others_term.index()) {
            self.0.resize(self.0.len().max(term.index() + 1), 0);
            self.0[term.index()] |= roles;
        }
    }

    pub fn clear(&mut self, term: Term) {
        self.0.get_mut(term.index()).into_iter().for_each(|roles| *roles = 0);
    }

    /// Whether a term has the same roles in both, apart from being an individual.
    pub fn agrees_beyond_individual(&self, other: &Self, term: Term) -> bool {
        let roles =
            |kinds: &Self| kinds.0.get(term.index()).copied().unwrap_or(0) | 1 << Role::Individual as u16;
        roles(self) == roles(other)
    }

    pub fn declare(&mut self, term: Term, role: Role) {
        self.add(term, role);
        if matches!(role, Role::Object | Role::Data | Role::Annotation) {
            self.add(term, Role::Declared);
        }
    }

    /// Adds the roles of `other`, whose terms have the ids that `renumber` gives here.
    pub fn absorb(&mut self, other: &Self, renumber: impl Fn(Term) -> Term) {
        for (term, &roles) in (0..).map(Term).zip(&other.0).filter(|(_, roles)| **roles != 0) {
            let at = renumber(term).index();
            self.0.resize(self.0.len().max(at + 1), 0);
            self.0[at] |= roles;
        }
    }

    pub fn with(&self, role: Role) -> impl Iterator<Item = Term> + '_ {
        (0..self.0.len() as u32).map(Term).filter(move |&term| self.has(term, role))
    }

    pub fn is_logical(&self, property: Term) -> bool {
        self.has(property, Role::Object) || self.has(property, Role::Data)
    }

    pub fn is_only_annotation(&self, property: Term) -> bool {
        self.has(property, Role::Annotation) && !self.is_logical(property)
    }

    pub fn is_datatype(&self, term: Term, terms: &Terms) -> bool {
        self.has(term, Role::Datatype) || terms.is_iri(term) && is_builtin_datatype(terms.text(term))
    }

    /// Whether a triple describes an axiom or a file, whatever its predicate is elsewhere.
    pub fn is_about_the_text(&self, triple @ [subject, predicate, _]: Triple) -> bool {
        self.has(subject, Role::Axiom)
            || self.is_about_a_triple(triple)
            || self.has(subject, Role::Header) && !self.has(predicate, Role::Declared)
    }

    /// Whether it has a triple term or describes a blank reifier. Then it is no assertion and no axiom.
    pub fn is_about_a_triple(&self, [subject, _, object]: Triple) -> bool {
        self.has(subject, Role::Reifier) || self.has(object, Role::TripleTerm)
    }

    pub fn signature(&self, terms: &Terms) -> Signature {
        let names =
            |role| self.with(role).filter(|&t| terms.is_iri(t) && !is_reserved(terms.text(t))).collect();
        Signature {
            classes: names(Role::Class),
            object_properties: names(Role::Object),
            data_properties: names(Role::Data),
            individuals: self.with(Role::Individual).collect(),
        }
    }

    /// Adds what all the files say about kinds, so that they share their declarations.
    pub fn infer(&mut self, tables: &[&Table], terms: &Terms) {
        self.declare_builtins();
        terms.triple_terms().iter().for_each(|&(term, _)| self.declare(term, Role::TripleTerm));
        for &[subject, predicate, object] in tables.iter().flat_map(|table| table.triples()) {
            match (predicate, Role::of_type(object)) {
                (RDF_TYPE, Some(role)) => self.declare(subject, role),
                (OWL_ANNOTATED_SOURCE | OWL_SOURCE_INDIVIDUAL, _) => self.declare(subject, Role::Axiom),
                (RDF_REIFIES, _) if terms.is_blank(subject) && terms.is_triple(object) => {
                    self.declare(subject, Role::Reifier)
                }
                _ => {}
            }
        }
        let mut uses = Uses::new(self, terms);
        for table in tables {
            table.triples().iter().for_each(|&triple| uses.triple(table, triple));
        }
        uses.settle();
    }

    fn declare_builtins(&mut self) {
        let annotations = [
            RDFS_LABEL,
            RDFS_COMMENT,
            RDFS_SEE_ALSO,
            RDFS_IS_DEFINED_BY,
            OWL_VERSION_INFO,
            OWL_DEPRECATED,
            OWL_PRIOR_VERSION,
            OWL_BACKWARD_COMPATIBLE_WITH,
            OWL_INCOMPATIBLE_WITH,
        ];
        annotations.into_iter().for_each(|name| self.declare(name, Role::Annotation));
        self.declare(OWL_TOP_OBJECT_PROPERTY, Role::Object);
        self.declare(OWL_BOTTOM_OBJECT_PROPERTY, Role::Object);
        self.declare(OWL_TOP_DATA_PROPERTY, Role::Data);
        self.declare(OWL_BOTTOM_DATA_PROPERTY, Role::Data);
        self.declare(OWL_THING, Role::Class);
        self.declare(OWL_NOTHING, Role::Class);
    }
}
