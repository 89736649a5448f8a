//! `replace --rename`: the IRI changes where the text spells it, and no other byte does.

use std::fs;

use crate::support::*;

/// `§` stands where the renamed thing is meant. The word `ann` elsewhere is not that thing.
const TEXTS: [(&str, &str); 6] = [
    (
        "kb.ttl",
        "@prefix : <http://e.org/#> . @prefix o: <http://o.org/> .\n\n###  http://e.org/#§\n\
         :§ a :P ;\n  :age 3 ; # ann's age\n  :addr [ :of <http://e.org/#§> ] .\n\
         :joann :knows ( :§ o:ann ), :ann.b ; :says \"see :ann\" ; :likes :§.\n",
    ),
    (
        "kb.rdf",
        "<!DOCTYPE rdf:RDF [ <!ENTITY e \"http://e.org/#\"> ]>\n\
         <rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\" xmlns=\"http://e.org/#\" xml:base=\"http://e.org/\">\n\
         <!-- http://e.org/#§ -->\n<P rdf:about=\"&e;§\"><!-- ann --><name>ann</name>\n\
         <addr rdf:parseType=\"Resource\"><of rdf:resource=\"#§\"/></addr></P>\n</rdf:RDF>\n",
    ),
    (
        "kb.jsonld",
        "{\"@context\": {\"@vocab\": \"http://e.org/#\", \"e\": \"http://e.org/#\", \"memo\": null},\n\
         \"@id\": \"e:§\", \"memo\": \"ann\", \"name\": \"ann\", \"h\": 1.70, \"addr\": {\"of\": {\"@id\": \"http://e.org/#§\"}}}\n",
    ),
    (
        "kb.ofn",
        "Prefix(:=<http://e.org/#>)\nOntology(\nDeclaration(NamedIndividual(:§))\n# Individual: :§ (Ann)\n\
         ClassAssertion(:P :§) # ann\nDataPropertyAssertion(:name <http://e.org/#§> \"ann\")\nClassAssertion(:P :b)\n)\n",
    ),
    (
        "kb.owx",
        "<Ontology xmlns=\"http://www.w3.org/2002/07/owl#\" xml:base=\"http://e.org/\">\n<Prefix name=\"\" IRI=\"http://e.org/#\"/>\n\
         <ClassAssertion><Class IRI=\"#P\"/><NamedIndividual IRI=\"#§\"/></ClassAssertion>\n\
         <AnnotationAssertion><AnnotationProperty IRI=\"#n\"/><IRI>#§</IRI><Literal>ann</Literal></AnnotationAssertion>\n\
         <ClassAssertion><Class IRI=\"#P\"/><NamedIndividual IRI=\"#b\"/></ClassAssertion>\n</Ontology>\n",
    ),
    (
        "kb.omn",
        "Prefix: : <http://e.org/#>\nOntology:\nObjectProperty: knows\nDataProperty: name\n# ann comes first\n\
         Individual: §\n  Facts: name \"an ann here\"\nIndividual: b\n  Facts: knows §\n",
    ),
];

#[track_caller]
fn renamed(file: &str, text: &str, names: &str) -> String {
    let kb = Folder::new("");
    fs::write(kb.path(file), text).unwrap();
    kb.run(&format!("replace {file} {names} --rename --in-place"));
    kb.read(file)
}

#[test]
fn only_the_name_changes_in_every_syntax() {
    for (file, text) in TEXTS {
        assert_eq!(
            renamed(file, &text.replace('§', "ann"), "<http://e.org/#ann> eve"),
            text.replace('§', "eve")
        );
    }
}

#[test]
fn a_name_in_another_namespace_stays_on_its_lines() {
    for (file, text) in TEXTS {
        let after = renamed(file, &text.replace('§', "ann"), "<http://e.org/#ann> <http://n.org/a?b&c>");
        assert_eq!(after.lines().count(), text.lines().count(), "{after}");
        for (old, new) in text.lines().zip(after.lines()) {
            assert!(
                if old.contains('§') { new.contains("http://n.org/a?b&") } else { old == new },
                "{after}"
            );
        }
    }
}

#[test]
fn classes_and_properties_are_renamed_in_tags_and_keys() {
    for (file, text) in TEXTS {
        let text = text.replace('§', "ann");
        for (old, new) in [("addr", "home"), ("knows", "met")].into_iter().filter(|own| text.contains(own.0))
        {
            assert_eq!(renamed(file, &text, &format!("{old} {new}")), text.replace(old, new));
        }
    }
}

#[test]
fn a_name_that_the_old_form_cannot_hold_is_written_in_another() {
    let after = renamed(TEXTS[1].0, &TEXTS[1].1.replace('§', "ann"), "P 3D");
    assert!(after.contains("#3D\"") && !after.contains("<3D"), "{after}");
}

#[test]
fn annotation_properties_and_the_ontology_can_be_renamed() {
    let text = |[note, name]: [&str; 2]| {
        format!(":{name} a owl:Ontology . :{note} a owl:AnnotationProperty . :a :{note} 1 .")
    };
    let kb = Folder::new(&text(["note", "draft"]));
    kb.write("expected.ttl", &text(["memo", "final"]));
    kb.run("replace kb.ttl note memo --rename --in-place");
    kb.run("replace kb.ttl draft final --rename --in-place");
    assert_eq!(kb.read("kb.ttl"), kb.read("expected.ttl"));
}

#[test]
fn a_renaming_that_would_spoil_the_file_is_refused() {
    let kb =
        Folder::new(":Pump rdfs:comment 'dependOn Motor w.r.t. has' . :p a :Pump ; :has :m . :m a :Motor .");
    kb.exits(2, "replace kb.ttl Motor Drive --rename --in-place").says("unreadable");
    Folder::new(":Pump a owl:Class ; rdfs:comment 'dependOn Motor w.r.t. has' . :p :has :m . :m a :Motor .")
        .exits(2, "replace kb.ttl Motor Drive --rename --in-place")
        .says("no class is named");
    kb.exits(2, "replace kb.ttl p owl:Thing --rename --in-place").says("reserve");
    kb.exits(2, "replace kb.ttl rdfs:comment memo --rename --in-place").says("can be renamed");
}

#[test]
fn a_graph_is_renamed_though_no_triple_has_its_name() {
    let text = "@prefix : <http://e.org/#> .\n# kept\n:ann { :a :p :b }\nGRAPH :o { :a :p :c }\n";
    assert_eq!(renamed("kb.trig", text, "ann eve"), text.replace("ann", "eve"));
}

#[test]
fn a_catalog_that_maps_the_old_name_of_an_ontology_is_named() {
    let kb = Folder::new("<urn:a> owl:imports <urn:b> .");
    kb.write("b.ttl", "<urn:b> a owl:Ontology . :x a :A .");
    fs::write(kb.path("catalog-v001.xml"), "<catalog><uri name='urn:b' uri='b.ttl'/></catalog>").unwrap();
    kb.run("replace kb.ttl <urn:b> <urn:c> --rename --edit b.ttl")
        .prints("the catalog catalog-v001.xml still maps");
    assert!(!kb.run("replace kb.ttl x y --rename --edit b.ttl").out.contains("catalog"));
}

#[test]
fn an_old_shape_violation_stays_old_under_a_new_name() {
    let kb = Folder::new(":p a :Pump ; :feeds :t . :t a :Pipe .");
    kb.write(
        "shapes.ttl",
        "@prefix sh: <http://www.w3.org/ns/shacl#> . :S sh:targetClass :Pump ;
         sh:property [ sh:path :serial ; sh:minCount 1 ], [ sh:path :feeds ; sh:class :Tank ; sh:minCount 1 ] .",
    );
    let rename = |names| format!("replace kb.ttl {names} --rename --shapes shapes.ttl --keep-valid");
    for names in ["p q", "t u"] {
        kb.run(&rename(names));
    }
    kb.exits(3, &rename("feeds fills")).says("has no feeds value");
}
