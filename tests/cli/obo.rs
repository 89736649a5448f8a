//! OBO files as schema.

use std::fs;

use crate::support::Folder;

const OBO: &str = "format-version: 1.2\nontology: x\n\n[Term]\nid: X:1\nname: pump\nis_a: X:2 ! device\n\n\
    [Term]\nid: X:2\nname: device\n\n[Term]\nid: X:3\nname: pump part\nintersection_of: X:2\nintersection_of: part_of X:1\n\n\
    [Typedef]\nid: part_of\nxref: BFO:0000050\ntransitive_over: X:in\n";
const DATA: &str = "@prefix obo: <http://purl.obolibrary.org/obo/> .
    :p a obo:X_1 . :seal a obo:X_2 ; obo:BFO_0000050 :head . :head obo:X_in :p .";

#[test]
fn an_obo_file_is_schema_however_it_is_reached() {
    let kb = Folder::new(DATA);
    kb.write(
        "importing.ttl",
        &format!("[] a owl:Ontology ; owl:imports <http://purl.obolibrary.org/obo/x.owl> . {DATA}"),
    );
    fs::create_dir(kb.path("all")).unwrap();
    kb.write("all/kb.ttl", DATA);
    for text in [OBO.into(), OBO.replace('\n', "\r\n"), format!("\u{feff}! saved\n{}", OBO.trim_end())] {
        ["x.obo", "all/x.obo"].iter().for_each(|name| fs::write(kb.path(name), &text).unwrap());
        for source in ["kb.ttl --with x.obo", "importing.ttl", "all"] {
            kb.run(&format!("explain {source} X_3(seal) --strict")).prints("X_in(head, p)");
        }
    }
}

#[test]
fn an_obo_file_is_never_written_and_its_faults_have_a_line() {
    let kb = Folder::new(DATA);
    fs::write(kb.path("x.obo"), format!("{OBO}\n[Instance]\nid: X:9\ninstance_of: X:1\n")).unwrap();
    kb.exits(2, "delete x.obo X_1(X_9) --in-place").says("never written");
    kb.exits(2, "delete kb.ttl X_1(p) --output out.obo").says("never written");
    fs::write(kb.path("x.obo"), OBO.replace("is_a: X:2 ! device", "is_a:")).unwrap();
    kb.exits(2, "check kb.ttl --with x.obo").says("x.obo, line 7");
}

#[test]
fn qualifiers_keep_their_meaning_and_a_clause_without_a_translation_is_a_gap() {
    let kb = Folder::new(DATA);
    let explain = |obo: String, target: &str| {
        fs::write(kb.path("x.obo"), obo).unwrap();
        let answer = kb.run(&format!("explain kb.ttl --with x.obo {target} --format json")).json();
        ["entailed", "complete"].map(|field| answer[field].as_bool().unwrap())
    };
    let qualified = |qualifier: &str| OBO.replace("part_of X:1", &format!("part_of X:1 {{{qualifier}}}"));
    assert_eq!(explain(qualified("cardinality=\"0\""), "X_3(seal)"), [false, true]);
    assert_eq!(explain(qualified("minCardinality=\"1\""), "X_3(seal)"), [true, true]);
    let only = OBO.replace("name: device", "relationship: part_of X:4 {all_only=\"true\"}");
    assert_eq!(explain(only, "X_4(head)"), [true, true]);
    let axioms = "owl-axioms: Prefix(:=<urn:>)\\nOntology(\\nSubClassOf(<http://purl.obolibrary.org/obo/X_2> :Thing4)\\n)";
    assert_eq!(explain(OBO.replace("ontology: x", axioms), "Thing4(p)"), [true, true]);
    let macros = OBO.replace("ontology: x", "ontology: x ! ours\ntreat-xrefs-as-is_a: Y");
    assert_eq!(explain(macros, "X_2(p)"), [true, false]);
}

#[test]
fn an_obo_file_imports_another_by_its_name() {
    let kb = Folder::new(DATA);
    fs::write(kb.path("x.obo"), OBO).unwrap();
    for name in ["x", "x.obo", "./x.obo"] {
        fs::write(kb.path("y.obo"), format!("format-version: 1.2\nimport: {name}\n")).unwrap();
        kb.run("explain kb.ttl --with y.obo X_2(p) --strict").prints("holds");
    }
}
