//! SKOS, Dublin Core, FOAF and their like, with and without their schemas.

use super::*;
use crate::document::{Target, parse_target};

fn loaded(body: &str) -> (Document, Ontology) {
    let prefixes =
        "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix dct: <http://purl.org/dc/terms/> .
        @prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix swrl: <http://www.w3.org/2003/11/swrl#> .";
    load_text("a.ttl", &turtle(&format!("{prefixes}\n{body}"))).unwrap()
}

#[test]
fn an_axiom_or_a_metaproperty_makes_a_descriptive_property_logical() {
    let links = |schema: &str| {
        let (_, ontology) = loaded(&format!(":a dct:isPartOf :b . {schema}"));
        assert_eq!(ontology.gaps, Vec::<String>::new(), "{schema}");
        told(&ontology).iter().filter(|told| told.contains("isPartOf") && told.contains("purl.org")).count()
    };
    for schema in [
        "dct:isPartOf rdfs:range :Whole .",
        "dct:isPartOf rdfs:domain :Part .",
        "dct:isPartOf a owl:FunctionalProperty .",
        "dct:isPartOf a owl:InverseFunctionalProperty .",
        "dct:isPartOf ua:ownedBy true .",
        "dct:isPartOf rdfs:subPropertyOf dct:relation . dct:relation rdfs:range :Whole .",
        ":Part owl:hasKey (dct:isPartOf) .",
        ":in owl:propertyChainAxiom (:at dct:isPartOf) .",
        ":Part rdfs:subClassOf [ owl:onProperty dct:isPartOf ; owl:maxCardinality 1 ] .",
        ":Part rdfs:comment 'rigid, dependOn Whole w.r.t. isPartOf.' .",
        "[] owl:annotatedSource :Part ; owl:annotatedProperty ua:dependsOn ; owl:annotatedTarget :Whole ; ua:via dct:isPartOf .",
    ] {
        assert_eq!(links(schema), 1, "{schema}");
    }
    for schema in [
        "",
        "dct:isPartOf a rdf:Property .",
        "dct:isPartOf a owl:AnnotationProperty ; rdfs:range :Whole .",
        ":Part rdfs:comment 'dependOn Whole w.r.t. isPartOf' . :a :isPartOf :b .",
    ] {
        assert_eq!(links(schema), 0, "{schema}");
    }
}

#[test]
fn an_inverse_functional_data_property_is_a_key() {
    for body in [
        ":id a owl:DatatypeProperty, owl:InverseFunctionalProperty .",
        ":id a owl:InverseFunctionalProperty . :a :id 'x' .",
    ] {
        let (_, ontology) = loaded(body);
        assert_eq!((schema(&ontology), ontology.gaps), (vec!["HasKey(Thing () (id))".into()], vec![]));
    }
}

const THESAURUS: &str =
    ":saw skos:broader :tools ; skos:prefLabel 'Saw'@en, 'Saw'@de, 'Säge'@de ; skos:notation 7 ;
    rdfs:seeAlso :manual . :tools skos:prefLabel 'Tools' ; a owl:NamedIndividual .
    :Tool rdfs:subClassOf :Thing2 ; rdfs:label 'tool' . :claim a rdf:Statement . :x :fits :y .";

#[test]
fn any_triple_that_is_not_schema_can_be_a_target() {
    let (document, mut ontology) = loaded(THESAURUS);
    let mut read = |text| {
        parse_target(&document, &mut ontology, text).map(|target| match target {
            Target::Assertion(_) => "an assertion".to_owned(),
            Target::Triple(triple) => {
                let names = triple.map(|term| crate::document::local_name(ontology.symbols.terms.text(term)));
                format!("{}{}", if document.table().contains(triple) { "" } else { "not " }, names.join(" "))
            }
        })
    };
    for (text, expected) in [
        ("broader(saw, tools)", "saw broader tools"),
        (":saw skos:broader :tools .", "saw broader tools"),
        ("broader('Säge', 'Tools')", "saw broader tools"),
        ("AnnotationAssertion(rdfs:seeAlso :saw :manual)", "saw seeAlso manual"),
        ("prefLabel(saw, \"Säge\")", "saw prefLabel Säge"),
        ("prefLabel(saw, \"Saw\"@DE)", "saw prefLabel Saw"),
        ("notation(saw, 7)", "saw notation 7"),
        ("label(Tool, 'tool')", "Tool label tool"),
        ("claim a rdf:Statement", "claim type Statement"),
        ("NamedIndividual(tools)", "tools type NamedIndividual"),
        ("broader(tools, saw)", "not tools broader saw"),
        ("fits(x, y)", "an assertion"),
    ] {
        assert_eq!(read(text), Ok(expected.into()), "{text}");
    }
    for (text, expected) in [
        ("prefLabel(saw, \"Saw\")", "fits 2 triples"),
        ("Tool rdfs:subClassOf Thing2", "schema"),
        ("broader(saw, tols)", "did you mean tools"),
        ("fist(x, y)", "did you mean fits"),
    ] {
        assert_refused(read(text), expected);
    }
}

#[test]
fn whatever_is_described_can_be_named_as_an_individual() {
    let (document, ontology) = loaded(THESAURUS);
    let find = |text| {
        resolve(&document, &ontology, text, Kind::Individual)
            .map(|term| short(&format!("<{}", ontology.symbols.terms.text(term))))
    };
    for (text, expected) in
        [("saw", "saw"), (":saw", "saw"), ("'Säge'", "saw"), ("claim", "claim"), ("manual", "manual")]
    {
        assert_eq!(find(text), Ok(expected.into()));
    }
    assert_refused(find("Tool"), "that is a class");
    assert_refused(find("broader"), "that is an annotation property");
}

#[test]
fn a_note_names_a_vocabulary_whose_schema_is_missing() {
    let notes = |body| {
        let (document, ontology) = loaded(body);
        document.notes(&ontology)
    };
    let found = notes(":a skos:broader :b ; a foaf:Person .");
    assert!(
        found.len() == 2 && found[0].contains("SKOS (broader)") && found[1].contains("--with"),
        "{found:?}"
    );
    for quiet in [
        ":a skos:broader :b . skos:broader owl:inverseOf skos:narrower .",
        ":a skos:prefLabel 'a' . <urn:o> a owl:Ontology ; dct:license :l . :C a owl:Class ; skos:exactMatch :D .",
    ] {
        assert_eq!(notes(quiet), Vec::<String>::new());
    }
}

#[test]
fn a_disabled_rule_is_a_gap() {
    let gaps = |is_enabled| {
        let mark = "<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled>";
        loaded(&format!(
            "[] a swrl:Imp ; rdfs:label 'S1' ; swrl:body () ; swrl:head () ; {mark} {is_enabled} ."
        ))
        .1
        .gaps
    };
    assert!(gaps(true).is_empty());
    assert!(matches!(&gaps(false)[..], [gap] if gap.contains("'S1' is marked")));
}

#[test]
fn what_holds_anyway_is_no_gap() {
    let (_, ontology) = loaded(
        "<urn:o> owl:imports <http://www.w3.org/ns/shacl#> .
         :mass a owl:DatatypeProperty, owl:AsymmetricProperty, owl:IrreflexiveProperty . :a :mass 1 .",
    );
    assert_eq!((ontology.gaps, ontology.told.len()), (Vec::new(), 1));
}
