//! What one triple means, after Section 3 of the OWL 2 Mapping to RDF Graphs.

use super::expression::CONSTRUCTORS;
use super::kinds::is_reserved;
use super::{Flaw, Mapped, Mapper, Meaning, Role, characteristic, reified};
use crate::document::table::Triple;
use crate::document::{OWL, RDFS};
use crate::model::vocab::*;
use crate::model::{Assertion, Axiom, Characteristic, ClassId, Property, Term, Terms};

fn one(axiom: Axiom) -> Meaning {
    Meaning::Axioms(vec![axiom])
}

/// Predicates that are read with the node that they describe, not by themselves.
pub(crate) fn is_structural(predicate: Term) -> bool {
    const FIELDS: &[Term] = &[
        RDF_FIRST,
        RDF_REST,
        OWL_IMPORTS,
        OWL_VERSION_IRI,
        OWL_ANNOTATED_SOURCE,
        OWL_ANNOTATED_PROPERTY,
        OWL_ANNOTATED_TARGET,
        OWL_MEMBERS,
        OWL_DISTINCT_MEMBERS,
        OWL_SOURCE_INDIVIDUAL,
        OWL_ASSERTION_PROPERTY,
        OWL_TARGET_INDIVIDUAL,
        OWL_TARGET_VALUE,
        OWL_ON_CLASS,
        OWL_ON_DATA_RANGE,
        OWL_SOME_VALUES_FROM,
        OWL_ALL_VALUES_FROM,
        OWL_HAS_VALUE,
        OWL_HAS_SELF,
        OWL_MIN_CARDINALITY,
        OWL_MAX_CARDINALITY,
        OWL_CARDINALITY,
        OWL_MIN_QUALIFIED_CARDINALITY,
        OWL_MAX_QUALIFIED_CARDINALITY,
        OWL_QUALIFIED_CARDINALITY,
        OWL_WITH_RESTRICTIONS,
        SWRL_BODY,
        SWRL_HEAD,
        SWRL_CLASS_PREDICATE,
        SWRL_PROPERTY_PREDICATE,
        SWRL_DATA_RANGE,
        SWRL_BUILTIN,
        SWRL_ARGUMENT_1,
        SWRL_ARGUMENT_2,
        SWRL_ARGUMENTS,
    ];
    FIELDS.contains(&predicate) || CONSTRUCTORS.contains(&predicate)
}

/// Whether the predicate makes an axiom of any triple.
pub(in crate::document) fn is_axiomatic(predicate: Term) -> bool {
    const LINKS: &[Term] = &[
        RDFS_SUB_CLASS_OF,
        OWL_EQUIVALENT_CLASS,
        OWL_DISJOINT_WITH,
        OWL_DISJOINT_UNION_OF,
        OWL_HAS_KEY,
        RDFS_SUB_PROPERTY_OF,
        OWL_EQUIVALENT_PROPERTY,
        OWL_PROPERTY_DISJOINT_WITH,
        OWL_PROPERTY_CHAIN_AXIOM,
        RDFS_DOMAIN,
        RDFS_RANGE,
    ];
    LINKS.contains(&predicate)
}

/// Whether `rdf:type` with this object says something about the language and not about individuals.
pub(in crate::document) fn is_meta_class(class: Term, terms: &Terms) -> bool {
    terms.is_iri(class) && is_reserved(terms.text(class)) && !matches!(class, OWL_THING | OWL_NOTHING)
}

impl Mapper<'_> {
    pub fn meaning(&mut self, triple @ [s, p, o]: Triple) -> Mapped<Meaning> {
        Ok(match p {
            _ if self.kinds.is_about_a_triple(triple) => Meaning::Annotation,
            RDF_TYPE => return self.typing(s, o),
            OWL_SAME_AS => Meaning::Assertion(Assertion::same(self.individual(s)?, self.individual(o)?)),
            OWL_DIFFERENT_FROM => {
                Meaning::Assertion(Assertion::different(self.individual(s)?, self.individual(o)?))
            }
            RDFS_SUB_CLASS_OF => one(Axiom::SubClassOf(self.class(s)?, self.class(o)?)),
            OWL_EQUIVALENT_CLASS if self.looks_like_range(s) || self.looks_like_range(o) => {
                let defines =
                    |name| self.symbols.terms.is_iri(name) && !is_reserved(self.symbols.terms.text(name));
                match (defines(s), defines(o)) {
                    (true, _) => one(Axiom::DatatypeDefinition(s, self.range(o)?)),
                    (_, true) => one(Axiom::DatatypeDefinition(o, self.range(s)?)),
                    _ => return self.is_not(s, "a datatype that a file can define"),
                }
            }
            OWL_EQUIVALENT_CLASS => one(Axiom::EquivalentClasses(vec![self.class(s)?, self.class(o)?])),
            OWL_DISJOINT_WITH => one(Axiom::DisjointClasses(vec![self.class(s)?, self.class(o)?])),
            OWL_DISJOINT_UNION_OF => one(Axiom::DisjointUnion(self.class(s)?, self.each(o, Self::class)?)),
            OWL_HAS_KEY => self.key(s, o)?,
            RDFS_SUB_PROPERTY_OF | OWL_EQUIVALENT_PROPERTY
                if [s, o].iter().any(|&t| self.kinds.is_only_annotation(t)) =>
            {
                Meaning::AnnotationAxiom
            }
            RDFS_DOMAIN | RDFS_RANGE if self.kinds.is_only_annotation(s) => Meaning::AnnotationAxiom,
            RDFS_SUB_PROPERTY_OF => self.for_both_kinds(
                &[s, o],
                |pair| Axiom::SubPropertyOf(vec![pair[0]], pair[1]),
                |pair| Axiom::SubDataPropertyOf(pair[0], pair[1]),
            )?,
            OWL_EQUIVALENT_PROPERTY => {
                self.for_both_kinds(&[s, o], Axiom::EquivalentProperties, Axiom::EquivalentDataProperties)?
            }
            OWL_PROPERTY_DISJOINT_WITH => {
                self.for_both_kinds(&[s, o], Axiom::DisjointProperties, Axiom::DisjointDataProperties)?
            }
            OWL_PROPERTY_CHAIN_AXIOM if o == RDF_NIL => {
                return Err(Flaw::Unusable("the chain is empty".into()));
            }
            OWL_PROPERTY_CHAIN_AXIOM => {
                one(Axiom::SubPropertyOf(self.each(o, Self::property)?, self.property(s)?))
            }
            OWL_INVERSE_OF if self.symbols.terms.is_iri(s) => {
                one(Axiom::InverseProperties(self.property(s)?, self.property(o)?))
            }
            // This is how RDF states that an inverse has an inverse of its own.
            OWL_INVERSE_OF => match self.table.object(s, p).filter(|&first| first != o) {
                Some(first) => {
                    one(Axiom::EquivalentProperties(vec![self.property(first)?, self.property(o)?]))
                }
                None => Meaning::Structure,
            },
            OWL_ANNOTATED_SOURCE | OWL_ANNOTATED_PROPERTY | OWL_ANNOTATED_TARGET
                if self.reifies_another(triple) =>
            {
                return Err(Flaw::Unusable(format!("it has more than one {}", self.show(p))));
            }
            OWL_MEMBERS if self.is_second_list(s, o)? => {
                return Err(Flaw::Unusable("it has other owl:distinctMembers too".into()));
            }
            RDFS_DOMAIN => {
                let class = self.class(o)?;
                self.for_both_kinds(&[s], |p| Axiom::Domain(p[0], class), |p| Axiom::DataDomain(p[0], class))?
            }
            RDFS_RANGE if self.is_data(s, self.looks_like_range(o)) => {
                one(Axiom::DataRange(self.data_property(s)?, self.range(o)?))
            }
            RDFS_RANGE => one(Axiom::Range(self.property(s)?, self.class(o)?)),
            _ if self.kinds.is_logical(p) && !self.kinds.is_about_the_text(triple) => {
                self.property_assertion(triple)?
            }
            _ if CONSTRUCTORS.contains(&p) && self.symbols.terms.is_iri(s) => self.definition(triple)?,
            _ if is_structural(p) => Meaning::Structure,
            _ if self.kinds.has(p, Role::Annotation) => Meaning::Annotation,
            _ => match self.symbols.terms.text(p) {
                iri if iri.starts_with(OWL) || iri.starts_with(RDFS) && !iri.ends_with("#member") => {
                    return self.is_not(p, "a term of OWL 2");
                }
                iri if iri.starts_with(crate::document::XSD) || iri.ends_with("#langRange") => {
                    Meaning::Structure
                }
                _ => Meaning::Annotation,
            },
        })
    }

    /// Whether a surplus part of a reification spells a triple that the table lacks, and that is not read.
    fn reifies_another(&self, [node, part, value]: Triple) -> bool {
        let Some(read) = reified(self.table, node) else { return false };
        let parts = [OWL_ANNOTATED_SOURCE, OWL_ANNOTATED_PROPERTY, OWL_ANNOTATED_TARGET];
        let other = std::array::from_fn(|place| if parts[place] == part { value } else { read[place] });
        other != read && !self.table.contains(other)
    }

    /// Whether the node has another list under OWL 1's predicate, which is the one that is read.
    fn is_second_list(&mut self, node: Term, list: Term) -> Mapped<bool> {
        match self.table.object(node, OWL_DISTINCT_MEMBERS) {
            Some(read) => Ok(self.list(read)? != self.list(list)?),
            None => Ok(false),
        }
    }

    fn property_assertion(&mut self, [s, p, o]: Triple) -> Mapped<Meaning> {
        let literal = self.symbols.terms.is_literal(o);
        if !self.kinds.has(p, if literal { Role::Data } else { Role::Object }) {
            return match (self.kinds.has(p, Role::Annotation), literal) {
                (true, _) => Ok(Meaning::Annotation),
                (_, true) => self.is_not(p, "a data property"),
                (_, false) => self.is_not(p, "an object property"),
            };
        }
        Ok(Meaning::Assertion(match literal {
            true => Assertion::Data(p, self.individual(s)?, o),
            false => Assertion::Object(p, self.individual(s)?, self.individual(o)?),
        }))
    }

    /// OWL 1 defines a name by putting a constructor on it.
    fn definition(&mut self, triple @ [name, ..]: Triple) -> Mapped<Meaning> {
        if self.looks_like_range(name) {
            return Ok(one(Axiom::DatatypeDefinition(name, self.range_expression(name)?)));
        }
        let class = self.class(name)?;
        Ok(match self.constructed_class(triple)? {
            Some(definition) => one(Axiom::EquivalentClasses(vec![class, definition])),
            None => Meaning::Structure,
        })
    }

    fn typing(&mut self, subject: Term, class: Term) -> Mapped<Meaning> {
        if !is_meta_class(class, &self.symbols.terms) {
            return Ok(Meaning::Assertion(Assertion::Class(self.class(class)?, self.individual(subject)?)));
        }
        if let Some(characteristic) = characteristic(class) {
            return match characteristic {
                Characteristic::Functional if self.kinds.is_only_annotation(subject) => {
                    Ok(Meaning::AnnotationAxiom)
                }
                Characteristic::Functional => self.for_both_kinds(
                    &[subject],
                    |p| Axiom::Characteristic(characteristic, p[0]),
                    |p| Axiom::FunctionalData(p[0]),
                ),
                // OWL 2 DL has no inverse-functional data property, which FOAF uses for what is now a key.
                Characteristic::InverseFunctional => self.for_both_kinds(
                    &[subject],
                    |p| Axiom::Characteristic(characteristic, p[0]),
                    |p| Axiom::HasKey(ClassId::THING, Vec::new(), p),
                ),
                // No literal has a property, so these hold of every data property.
                Characteristic::Asymmetric | Characteristic::Irreflexive
                    if self.kinds.has(subject, Role::Data) && !self.kinds.has(subject, Role::Object) =>
                {
                    Ok(Meaning::Axioms(Vec::new()))
                }
                _ => Ok(one(Axiom::Characteristic(characteristic, self.property(subject)?))),
            };
        }
        Ok(match class {
            OWL_NEGATIVE_PROPERTY_ASSERTION => Meaning::Assertion(self.denial(subject)?),
            OWL_ALL_DISJOINT_CLASSES => {
                one(Axiom::DisjointClasses(self.each(self.only(subject, OWL_MEMBERS)?, Self::class)?))
            }
            OWL_ALL_DISJOINT_PROPERTIES => {
                let members = self.list(self.only(subject, OWL_MEMBERS)?)?;
                self.for_both_kinds(&members, Axiom::DisjointProperties, Axiom::DisjointDataProperties)?
            }
            OWL_ALL_DIFFERENT => {
                let old = self.table.object(subject, OWL_DISTINCT_MEMBERS).is_some();
                let list = self.only(subject, if old { OWL_DISTINCT_MEMBERS } else { OWL_MEMBERS })?;
                let members = self.each(list, Self::individual)?;
                match members[..] {
                    [] | [_] => Meaning::Axioms(Vec::new()),
                    [a, b] => Meaning::Assertion(Assertion::different(a, b)),
                    _ => one(Axiom::AllDifferent(members)),
                }
            }
            SWRL_IMP => one(Axiom::Rule(Box::new(self.rule(subject)?))),
            RDF_PROPERTY | RDFS_RESOURCE | OWL_DEPRECATED_PROPERTY => Meaning::Declaration,
            OWL_RESTRICTION => Meaning::Structure,
            _ => match Role::of_type(class) {
                Some(Role::Header | Role::Axiom | Role::Variable) => Meaning::Structure,
                Some(_) if self.symbols.terms.is_iri(subject) => Meaning::Declaration,
                None if self.symbols.terms.text(class).starts_with(OWL) => {
                    return self.is_not(class, "a term of OWL 2");
                }
                _ => Meaning::Structure,
            },
        })
    }

    fn denial(&mut self, node: Term) -> Mapped<Assertion> {
        let subject = self.individual(self.only(node, OWL_SOURCE_INDIVIDUAL)?)?;
        let property = self.only(node, OWL_ASSERTION_PROPERTY)?;
        if self.table.object(node, OWL_TARGET_VALUE).is_some() {
            let value = self.literal(self.only(node, OWL_TARGET_VALUE)?)?;
            return Ok(Assertion::NotData(self.data_property(property)?, subject, value));
        }
        let object = self.individual(self.only(node, OWL_TARGET_INDIVIDUAL)?)?;
        Ok(match self.property(property)? {
            Property { name, inverse: false } => Assertion::NotObject(name, subject, object),
            Property { name, inverse: true } => Assertion::NotObject(name, object, subject),
        })
    }

    fn key(&mut self, class: Term, list: Term) -> Mapped<Meaning> {
        let (mut objects, mut data) = (Vec::new(), Vec::new());
        for property in self.list(list)? {
            match self.is_data(property, false) {
                true => data.push(self.data_property(property)?),
                false => objects.push(self.property(property)?),
            }
        }
        Ok(one(Axiom::HasKey(self.class(class)?, objects, data)))
    }

    /// An axiom that RDF spells alike for object and data properties. Names used as both get both.
    fn for_both_kinds(
        &mut self,
        properties: &[Term],
        object: impl Fn(Vec<Property>) -> Axiom,
        data: impl Fn(Vec<Term>) -> Axiom,
    ) -> Mapped<Meaning> {
        let all = |role| properties.iter().all(|&property| self.may_be(property, role));
        let as_data =
            all(Role::Data) && properties.iter().any(|&property| self.kinds.has(property, Role::Data));
        let mut axioms = Vec::new();
        if !as_data || all(Role::Object) {
            axioms.push(object(properties.iter().map(|&p| self.property(p)).collect::<Mapped<_>>()?));
        }
        if as_data {
            axioms.push(data(properties.iter().map(|&p| self.data_property(p)).collect::<Mapped<_>>()?));
        }
        Ok(Meaning::Axioms(axioms))
    }
}
