//! Remarks on input that is sound, but may not mean what its author expects.

use rustc_hash::FxHashMap;

use super::Document;
use super::fault::printable;
use super::map::{Role, is_axiomatic};
use super::table::{Table, Triple};
use crate::model::vocab::*;
use crate::model::{Ontology, Term, Terms};

/// Vocabularies whose schemas entail something: a name, a namespace and the address of the schema.
const VOCABULARIES: [(&str, &str, &str); 9] = [
    ("SKOS", "http://www.w3.org/2004/02/skos/core#", "https://www.w3.org/2009/08/skos-reference/skos.rdf"),
    (
        "Dublin Core",
        "http://purl.org/dc/terms/",
        "https://www.dublincore.org/specifications/dublin-core/dcmi-terms/dublin_core_terms.ttl",
    ),
    ("FOAF", "http://xmlns.com/foaf/0.1/", "http://xmlns.com/foaf/spec/index.rdf"),
    ("PROV", "http://www.w3.org/ns/prov#", "https://www.w3.org/ns/prov-o.ttl"),
    ("DCAT", "http://www.w3.org/ns/dcat#", "https://www.w3.org/ns/dcat.ttl"),
    ("the Organization Ontology", "http://www.w3.org/ns/org#", "https://www.w3.org/ns/org.ttl"),
    ("SOSA", "http://www.w3.org/ns/sosa/", "https://www.w3.org/ns/sosa/"),
    ("OWL-Time", "http://www.w3.org/2006/time#", "https://www.w3.org/2006/time.ttl"),
    ("GeoSPARQL", "http://www.opengis.net/ont/geosparql#", "http://www.opengis.net/ont/geosparql"),
];

/// What the files do with one vocabulary.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// The first of its classes or links that the data uses.
    example: Option<Term>,
    has_axioms: bool,
}

impl Document {
    /// Remarks that are neither warnings nor gaps. It reads every triple once.
    pub fn notes(&self, ontology: &Ontology) -> Vec<String> {
        let terms = &ontology.symbols.terms;
        let mut notes = self.missing_schemas(terms);
        if !self.context.missing_imports.is_empty() {
            notes.push(
                "--with FILE adds the file of an import, and --catalog FILE says where imports lie".into(),
            );
        }
        notes
    }

    fn all_tables(&self) -> impl Iterator<Item = &Table> {
        [self.table()].into_iter().chain(self.other_tables())
    }

    fn missing_schemas(&self, terms: &Terms) -> Vec<String> {
        let position = |term| {
            VOCABULARIES.iter().position(|entry| terms.is_iri(term) && terms.text(term).starts_with(entry.1))
        };
        let (mut usages, mut positions) = ([Usage::default(); VOCABULARIES.len()], FxHashMap::default());
        for &triple @ [subject, predicate, object] in self.all_tables().flat_map(|table| table.triples()) {
            if is_axiomatic(predicate) || predicate == OWL_INVERSE_OF {
                position(subject).into_iter().for_each(|at| usages[at].has_axioms = true);
                continue;
            }
            let name = if predicate == RDF_TYPE { object } else { predicate };
            if let Some(at) = *positions.entry(name).or_insert_with(|| position(name))
                && self.is_data(triple, terms)
            {
                usages[at].example.get_or_insert(name);
            }
        }
        let note = |(&(name, namespace, address), usage): (&(&str, &str, &str), Usage)| {
            let example =
                printable(&terms.text(usage.example.filter(|_| !usage.has_axioms)?)[namespace.len()..]);
            Some(format!(
                "the data uses {name} ({example}) without its schema, so nothing follows from its terms; \
                 to reason with them, save {address} and add --with FILE"
            ))
        };
        VOCABULARIES.iter().zip(usages).filter_map(note).collect()
    }

    /// Whether the triple types or links a thing. Texts and the ontology's own metadata need no schema.
    fn is_data(&self, [subject, _, object]: Triple, terms: &Terms) -> bool {
        let kinds = &self.provenance.kinds;
        let schema = [Role::Header, Role::Axiom, Role::Class, Role::Object, Role::Data, Role::Annotation];
        !terms.is_literal(object) && !schema.iter().any(|&role| kinds.has(subject, role))
    }
}
