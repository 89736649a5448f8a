//! The well-known IRIs. They have the same ids in every dictionary.

use super::Term;

macro_rules! vocabulary {
    ($($namespace:literal { $($name:ident $local:literal)* })*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($($name,)*)* }
        $($(pub(crate) const $name: Term = Term(Position::$name as u32);)*)*
        pub(super) const IRIS: &[&str] = &[$($(concat!($namespace, $local),)*)*];
    };
}

vocabulary! {
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#" {
        RDF_TYPE "type"
        RDF_FIRST "first"
        RDF_REST "rest"
        RDF_NIL "nil"
    }
    "http://www.w3.org/2000/01/rdf-schema#" {
        RDFS_LITERAL "Literal"
        RDFS_COMMENT "comment"
        RDFS_LABEL "label"
        RDFS_SUB_CLASS_OF "subClassOf"
    }
    "http://www.w3.org/2002/07/owl#" {
        OWL_THING "Thing"
        OWL_NOTHING "Nothing"
        OWL_TOP_OBJECT_PROPERTY "topObjectProperty"
        OWL_BOTTOM_OBJECT_PROPERTY "bottomObjectProperty"
        OWL_TOP_DATA_PROPERTY "topDataProperty"
        OWL_BOTTOM_DATA_PROPERTY "bottomDataProperty"
        OWL_SAME_AS "sameAs"
        OWL_DIFFERENT_FROM "differentFrom"
        OWL_EQUIVALENT_CLASS "equivalentClass"
    }
    "http://www.w3.org/2001/XMLSchema#" {
        XSD_STRING "string"
        XSD_BOOLEAN "boolean"
        XSD_INTEGER "integer"
    }
    "urn:unassert:vocab#" {
        UA_RIGID "rigid"
        UA_DEPENDS_ON "dependsOn"
        UA_VIA "via"
        UA_VIA_INVERSE "viaInverse"
        UA_AT_LEAST "atLeast"
        UA_MUTUAL "mutual"
        UA_CONTEXT "context"
    }
}
