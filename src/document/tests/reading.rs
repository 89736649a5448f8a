//! Files as people have them.

use std::io::Write;

use super::*;

const EXPECTED: [&str; 1] = ["ClassAssertion(Seal Gehäuse)"];

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub(super) fn spellings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[test]
fn every_syntax_is_read_in_every_spelling_under_any_name() {
    let folder = Folder::new();
    let texts = [
        turtle(":Gehäuse a :Seal .\n"),
        turtle(":g { :Gehäuse a :Seal }\n"),
        "<http://e.org/#Gehäuse> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.org/#Seal> .\n".into(),
        "<http://e.org/#Gehäuse>\t<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.org/#Seal> _:g. # c\n".into(),
        rdf_xml("<Seal rdf:about='#Gehäuse'/>\n"),
        format!("# A comment\n{}", ofn("ClassAssertion(:Seal :Gehäuse)\n")),
        "Prefix: : <http://e.org/#>\nOntology: <http://e.org/>\nIndividual: :Gehäuse\n  Types: :Seal\n".into(),
        r#"{"@context": {"@vocab": "http://e.org/#"}, "@id": "http://e.org/#Gehäuse", "@type": "Seal"}"#.into(),
        "<!DOCTYPE Ontology [<!ENTITY e 'http://e.org/#'>]>\n<Ontology xmlns='http://www.w3.org/2002/07/owl#'>\n\
         <ClassAssertion><Class IRI='&e;Seal'/><NamedIndividual IRI='&e;Gehäuse'/></ClassAssertion></Ontology>"
            .into(),
    ];
    for text in texts {
        for (number, bytes) in spellings(&text).into_iter().chain([gzip(text.as_bytes())]).enumerate() {
            let loaded = folder.load(["a.owl", "a", "a.ttl"][number % 3], bytes);
            assert_eq!(
                loaded.map(|(_, ontology)| told(&ontology)),
                Ok(EXPECTED.map(Into::into).into()),
                "{number} of {text}"
            );
        }
    }
}

#[test]
fn a_code_page_is_declared_or_named_and_never_guessed() {
    let (folder, text) = (Folder::new(), turtle(":Иван a :A ."));
    let cyrillic = encoding_rs::WINDOWS_1251.encode(&text).0.into_owned();
    let unmarked = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
    assert_refused(
        folder.load("a.ttl", &cyrillic),
        "line 2: byte 0xC8 is no text in UTF-8; save it as UTF-8, or name",
    );
    assert_refused(folder.load("a.ttl", &unmarked), "--encoding");
    for (bytes, encoding) in [(cyrillic, "cp1251"), (unmarked, "utf-16be")] {
        for bytes in [bytes, text.clone().into()] {
            let (_, ontology) = folder.load_in(encoding, "a.ttl", bytes).unwrap();
            assert_eq!(told(&ontology), ["ClassAssertion(A Иван)"]);
        }
    }
    assert_refused(folder.load_in("klingon", "a.ttl", ""), "klingon is no known encoding");
    let text = format!("<?xml version='1.0' encoding='koi8-r'?>{}", rdf_xml("<A rdf:ID='насос'/>"));
    let (document, ontology) = folder.load("a.owl", encoding_rs::KOI8_R.encode(&text).0).unwrap();
    assert_eq!((told(&ontology), document.warnings().len()), (vec!["ClassAssertion(A насос)".into()], 0));
    assert_refused(
        folder.load("a.ttl", [turtle(":ä a :A .\n:").as_bytes(), b"\xe4 a :A ."].concat()),
        "line 3: byte 0xE4",
    );
}

#[test]
fn update_files_are_decoded_alike() {
    for bytes in spellings("INSERT DATA { <ä> <p> 1 }") {
        assert_eq!(crate::document::decode_text("u.ru", bytes, None).unwrap(), "INSERT DATA { <ä> <p> 1 }");
    }
}

#[test]
fn xml_entities_and_odd_identifiers() {
    let prolog = "\n<?xml version='1.0'?><!DOCTYPE rdf:RDF [ <!-- it's > fine --> <!ENTITY e '&host;#'> \
                  <!ENTITY host \"http://e.org/\"> <!ENTITY far SYSTEM 'far.txt'> ]>";
    let body = "<A rdf:ID='1.0'><r rdf:resource='&e;b'/><n>x\r\n&amp;<![CDATA[&e;]]></n></A>";
    let (_, ontology) = load_text("a.owl", &format!("{prolog}{}", rdf_xml(body))).unwrap();
    let value = "DataPropertyAssertion(n 1.0 \"x\n&&e;\")";
    assert_eq!(told(&ontology), ["ClassAssertion(A 1.0)", "ObjectPropertyAssertion(r 1.0 b)", value]);
    assert_refused(
        load_text("a.owl", &format!("{prolog}{}", rdf_xml("<A><n>&far;</n></A>"))),
        "never fetched",
    );
}

#[test]
fn owl_xml_resolves_against_its_base_and_knows_the_standard_prefixes() {
    let text = "<Ontology xmlns='http://www.w3.org/2002/07/owl#' xml:base='http://e.org/' ontologyIRI='urn:other'>
        <ClassAssertion><Class abbreviatedIRI='owl:Thing'/><NamedIndividual IRI='#a'/></ClassAssertion>
        <DataPropertyAssertion><DataProperty IRI='#n'/><NamedIndividual IRI='b'/>
        <Literal datatypeIRI='http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral'>x</Literal></DataPropertyAssertion>
        <AnnotationAssertion><AnnotationProperty abbreviatedIRI='rdfs:label'/><IRI>#a</IRI><Literal>x</Literal>
        </AnnotationAssertion></Ontology>";
    let (_, ontology) = load_text("a.owx", text).unwrap();
    assert_eq!(
        told(&ontology),
        ["ClassAssertion(Thing a)", "DataPropertyAssertion(n <http://e.org/b \"x\")"]
    );
    assert_eq!(ontology.symbols.terms.text(ontology.annotations[0].subject), "http://e.org/#a");
}

#[test]
fn no_comment_hides_the_rest_of_a_manchester_file() {
    let text = "Prefix: : <http://e.org/#>\nOntology:\n# General axioms\nIndividual: Gehäuse Types: Seal";
    assert_eq!(told(&load_text("a.omn", text).unwrap().1), EXPECTED);
}

#[test]
fn a_manchester_float_is_read_and_converted_without_its_suffix() {
    let text = "Prefix: : <http://e.org/#>\nOntology:\nDataProperty: n Range: xsd:float[>= 1e3F]
        Individual: a Types: A Facts: n -1.5f, n \"INF\"^^xsd:float, n \"2f\"";
    let folder = Folder::new();
    let (document, mut ontology) = folder.load("a.omn", text).unwrap();
    assert!(schema(&ontology)[0].contains("minInclusive \"1e3\"^^float"));
    let change = change(&document, &mut ontology, &["A(a)"], &[]);
    let values = ["\"-1.5\"^^float", "\"INF\"^^float", "\"2f\""];
    assert_eq!(told(&ontology)[1..], values.map(|value| format!("DataPropertyAssertion(n a {value})")));
    document.write(&ontology, &change, folder.output("b.ofn")).unwrap();
    assert!(folder.get("b.ofn").contains("\"-1.5\"^^xsd:float"));
}

#[test]
fn manchester_self_restrictions_are_read_in_both_spellings() {
    let text =
        "Prefix: : <http://e.org/#>\nOntology:\nClass: A SubClassOf: (r some  Self ), s Self, r some :Self";
    let expected = ["ObjectHasSelf(r)", "ObjectHasSelf(s)", "ObjectSomeValuesFrom(r Self)"];
    assert_eq!(
        schema(&load_text("a.omn", text).unwrap().1),
        expected.map(|class| format!("SubClassOf(A {class})"))
    );
}

#[test]
fn an_empty_file_is_read_with_a_warning() {
    assert_eq!(load_text("a.owl", "").unwrap().0.warnings(), ["a.owl: is empty: it states nothing"]);
}

#[test]
fn damage_is_reported_with_file_line_and_cause() {
    let line = "<http://e.org/a> <http://e.org/p> <http://e.org/b> .\n";
    for (text, expected) in [
        (format!("{XML_START}<A rdf:ID='a'/>\n"), "line 2: the file ends with <rdf:RDF> of line 1 unclosed"),
        (format!("{XML_START}\n<A rdf:ID='a"), "line 3: "),
        (rdf_xml("\n<A><r></A>"), "line 3: "),
        (rdf_xml("\n\n<x:A/>"), "line 4: "),
        (rdf_xml("") + "<more/>", "line 3: a second root"),
        (turtle(":a a :A\n:b a :A ."), "line 3: "),
        (turtle("\n<a b a <A> ."), "line 3: "),
        (format!("{line}{line}{line}<http://e.org/a> <http://e.org/p> \"cut"), "line 4: "),
        (ofn("ClassAssertion(:A :a)\nClassAssertion(:A)\n"), "line 4: "),
        (ofn("ClassAssertion(:A :a\n"), "unclosed"),
        (ofn("\nClassAssertion(x:A :a)\n"), "line 4: "),
        ("Ontology:\nClass: <http://e.org/A>\n SubClassOf: (\n".into(), "line "),
        ("{\"@context\": \"http://127.0.0.1:9/c\", \"a\": 1}".into(), "nothing is fetched"),
        ("{\"a\":\n\n ]".into(), "line 3: "),
    ] {
        assert_refused(load_text("bad", &text), expected);
        assert_refused(load_text("bad", &text), "bad");
    }
    let packed = gzip(turtle(":a a :A .").as_bytes());
    assert_refused(Folder::new().load("a.gz", &packed[..packed.len() - 9]), "a.gz: ");
}

#[test]
fn messages_cannot_drive_the_terminal() {
    let (_, ontology) = load_text("a", &turtle(":A rdfs:subClassOf '\u{1b}[2J\u{9b}' .")).unwrap();
    assert!(ontology.gaps[0].contains("\\u{1b}[2J\\u{9b}"));
}

#[test]
fn json_ld_reads_a_context_beside_it() {
    let folder = Folder::new();
    folder.put("context.json", r#"{"@context": {"@vocab": "http://e.org/#"}}"#);
    let text = r#"{"@context": "context.json", "@id": "http://e.org/#Gehäuse", "@type": "Seal"}"#;
    assert_eq!(told(&folder.load("a.jsonld", text).unwrap().1), EXPECTED);
}

#[test]
fn json_ld_drops_what_is_nested_under_an_undefined_key() {
    let text = r#"{"@context": {"e": "http://e.org/#", "e:s": {"@context": {"part": {"@id": "e:part"}}}},
        "@id": "e:a", "part": [{"@id": "e:b", "@type": "e:B", "e:r": {"@id": "e:c", "@type": "e:C", "x": {}}}],
        "e:n": "\"part\": {", "e:s": {"@id": "e:d", "part": {"@id": "e:f", "@type": "e:F"}}}"#;
    let (document, ontology) = load_text("a.jsonld", text).unwrap();
    let expected = [
        "ClassAssertion(F f)",
        "DataPropertyAssertion(n a \"\\\"part\\\": {\")",
        "ObjectPropertyAssertion(part d f)",
        "ObjectPropertyAssertion(s a d)",
    ];
    assert_eq!(all_axioms(&ontology), expected);
    assert!(document.warnings()[0].contains("does not define the key"));
}

#[test]
fn a_name_in_functional_syntax_may_end_in_a_full_stop() {
    let (_, ontology) = load_text("a.ofn", &ofn("ClassAssertion(:A :Inc.)\n")).unwrap();
    assert_eq!(told(&ontology), ["ClassAssertion(A Inc.)"]);
    assert_refused(load_text("a.ofn", &ofn("ClassAssertion(:A :Inc.)\nClassAssertion(:A)\n")), "line 4: ");
}

#[test]
fn large_files_get_the_same_ids_on_any_number_of_threads() {
    let line = |i: usize| {
        format!("<http://e.org/{}> <http://e.org/{:0>200}> _:b{} .\n", i * 7 % 9001, i % 5, i % 977)
    };
    let text: String = (0..30_000).map(line).collect();
    let folder = Folder::new();
    let path = folder.put("a.nt", &text);
    let triples = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| load(&path, &[], &Control::default())).unwrap().0.table().triples().to_vec()
    };
    assert_eq!(triples(1), triples(3));
    assert_eq!(triples(1), load_text("a.ttl", &turtle(&text)).unwrap().0.table().triples());
    assert_refused(folder.load("a.nt", text + "<http://e.org/a> oops"), "line 30001: ");
}

#[test]
fn anonymous_nodes_get_stable_labels_that_clash_with_none() {
    let (_, ontology) = load_text("a", &turtle("[] :r _:anon1, [] .")).unwrap();
    assert_eq!(
        told(&ontology),
        ["ObjectPropertyAssertion(r _:anon_1 _:anon1)", "ObjectPropertyAssertion(r _:anon_1 _:anon_2)"]
    );
}

#[test]
fn other_files_are_schema_and_share_declarations_but_not_blank_nodes() {
    let folder = Folder::new();
    let with = folder.put(
        "b.ttl",
        turtle(":note a owl:AnnotationProperty . _:x a :B . <http://e.org/b> a owl:Ontology ."),
    );
    let main = folder.put("a.ttl", turtle("<> owl:imports <http://e.org/b> . _:x a :A ; :note :c ."));
    let (_, ontology) = load(&main, &[with], &Control::default()).unwrap();
    assert_eq!((told(&ontology), ontology.gaps.len()), (vec!["ClassAssertion(A _:x)".into()], 0));
    assert_eq!((ontology.schema.len(), ontology.signature.individuals.len()), (1, 2));
}

#[test]
fn loading_can_be_cancelled() {
    let (folder, control) = (Folder::new(), Control::default());
    control.set_cancelled(true);
    assert!(matches!(load(&folder.put("a.ttl", turtle(":a a :A .")), &[], &control), Err(Error::Cancelled)));
}
