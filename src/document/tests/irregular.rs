//! Invalid RDF that other tools accept, formats that are not read, and the forms of RDF 1.2.

use super::*;

/// The triples of a text, with local names, and its warnings.
#[track_caller]
fn read(name: &str, text: &str) -> (String, Vec<String>) {
    let (document, ontology) = load_text(name, text).unwrap_or_else(|error| panic!("{error} in {text}"));
    let spell = |quad: Quad| quad.triple.map(|term| terms::spelt(&ontology.symbols.terms, term)).join(" ");
    let triples: Vec<_> = document.table().quads().map(spell).collect();
    let spaces = ["http://e.org/#", "http://e.org/", crate::document::RDF, crate::document::RDFS];
    (
        spaces.iter().fold(triples.join(", "), |text, space| text.replace(space, "")),
        document.warnings().to_vec(),
    )
}

/// The odd part is read with one warning, and stays as it is when another triple is deleted.
#[track_caller]
fn assert_accepted(wrap: impl Fn(&str) -> String, other: &str, odd: &str, triples: &str) {
    let (found, warnings) = read("a", &wrap(odd));
    assert_eq!(found, triples, "{odd}");
    assert!(matches!(&warnings[..], [one] if one.starts_with("a: line ")), "{warnings:?} for {odd}");
    let folder = Folder::new();
    let (document, ontology) = folder.load("a", wrap(&format!("{other}{odd}"))).unwrap();
    let mut change = Change::default();
    change.delete(document.table(), document.table().quads().next().unwrap());
    assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    assert_eq!(folder.get("a"), wrap(odd));
}

#[test]
fn invalid_turtle_that_other_tools_accept() {
    for (odd, object) in [
        (":a :p <http://e.org/my file.pdf> .", r"<my\u0020file.pdf>"),
        (":a :p <http://e.org/a|{b}> .", r"<a\u007C\u007Bb\u007D>"),
        (r":a :p <file:///C:\users> .", r"<file:///C:\u005Cusers>"),
        (":a :p :°C .", "<°C>"),
        (":a :p :-b.", "<-b>"),
        (":a :p :R&D/50% .", "<R&D/50%>"),
        (":a :p 'x'@en_US .", "\"x\"@en_US"),
        (r":a :p 'C:\dir' .", r#""C:\\dir""#),
        (":a :p 'a\nb' .", r#""a\nb""#),
        (r":a :p '\uD83D\uDE00' .", "\"😀\""),
        (r#":a :p """x"""" ."#, r#""x\"""#),
        (":a :p rdfs:label .", "<label>"),
        (":a :p :b\n", "<b>"),
        ("@prefix x: <urn:x>\n:a :p x:b .", "<urn:xb>"),
        ("PREFIX x: <urn:x> . :a :p x:b .", "<urn:xb>"),
        ("@prefix 3d: <urn:x> . 3d:a :p :b .", ""),
    ] {
        let triples = if object.is_empty() { "<urn:xa> <p> <b>".into() } else { format!("<a> <p> {object}") };
        assert_accepted(
            |body| format!("@prefix : <http://e.org/#> .\n{body}"),
            ":z :p :z .\n",
            odd,
            &triples,
        );
    }
    let line = "<urn:a> <urn:p> <urn:b c> .\n";
    assert_accepted(str::to_owned, "<urn:z> <urn:p> <urn:z> .\n", line, r"<urn:a> <urn:p> <urn:b\u0020c>");
}

#[test]
fn a_missing_quote_or_bracket_is_not_taken_for_such_a_form() {
    for (text, expected) in [
        (":a :p \"x .\n:b :p \"y\" .\n", "line 2: a string lacks its closing quote"),
        (":a :p <urn:b ; :q <urn:c> .\n", "line 2: an IRI lacks its closing"),
        (":a :p :b", "truncated"),
        (":a :p :b ;\n", "truncated"),
        (":g { :a :p :b .\n", "truncated"),
        (r":a :p '\uD83D' .", "is no character"),
        (":a :p 'x'@en--up .", "--ltr or --rtl"),
        ("<<( :a :p :b )>> :p :c .", "can only be an object"),
        ("<< [ :p :b ] :p :b >> :p :c .", "only single terms"),
    ] {
        assert_refused(load_text("a", &turtle(text)), expected);
    }
}

#[test]
fn invalid_rdf_xml_that_other_tools_accept() {
    let about = |inner: &str| format!("<rdf:Description rdf:about='#a'>{inner}</rdf:Description>\n");
    for (odd, triples) in [
        ("<A about='#a'><p resource='#b'/></A>\n".into(), "<a> <type> <A>, <a> <p> <b>"),
        ("<rdf:Description ID='a' type='#A'/>\n".into(), "<a> <type> <A>"),
        ("<A rdf:resource='#a'/>\n".into(), "<a> <type> <A>"),
        ("<A rdf:about='#a' rdf:bagID='b'/>\n".into(), "<a> <type> <A>"),
        ("<rdf:Description rdf:about='#a' name='x'/>\n".into(), "<a> <name> \"x\""),
        (about("<p parseType='Collection'/>"), "<a> <p> <nil>"),
        (about("<p datatype='#d'>x</p>"), "<a> <p> \"x\"^^<d>"),
        (about("<p rdf:resource='#b c'/>"), r"<a> <p> <b\u0020c>"),
        (about("stray <p>x</p>"), "<a> <p> \"x\""),
        (about("<p e:q='1'>x</p>"), "<a> <p> \"x\""),
        (about("<p rdf:parseType='literal'>x</p>"), "<a> <p> \"x\"^^<XMLLiteral>"),
    ] {
        assert_accepted(rdf_xml, "<A rdf:about='#z'/>\n", &odd, triples);
    }
}

#[test]
fn an_xml_literal_is_read_in_canonical_form() {
    let body = "<A rdf:about='#a'><p rdf:parseType='Literal'>a<b z='1' e:a='\"'><i/></b>&gt;<!--c--></p></A>";
    let literal =
        r#""a<b xmlns=\"\" xmlns:e=\"\" z=\"1\" e:a=\"&quot;\"><i></i></b>&gt;<!--c-->"^^<XMLLiteral>"#;
    assert_eq!(read("a", &rdf_xml(body)).0, format!("<a> <type> <A>, <a> <p> {literal}"));
}

#[test]
fn an_entity_may_hold_elements() {
    let text = format!("<!DOCTYPE r [<!ENTITY n '<n>x</n>'>]>{}", rdf_xml("<A rdf:about='#a'>&n;</A>"));
    assert_eq!(read("a", &text).0, "<a> <type> <A>, <a> <n> \"x\"");
}

#[test]
fn the_forms_of_rdf_12_state_the_same_triples() {
    let expected =
        "<a> <p> \"x\"@ar--rtl, <r> <reifies> <<( <a> <p> \"x\"@ar--rtl )>>, <r> <q> <<( <a> <p> <b> )>>";
    let xml = "<rdf:Description rdf:about='#a' rdf:version='1.2' xmlns:its='http://www.w3.org/2005/11/its' its:dir='rtl'>
        <p xml:lang='ar' rdf:annotation='#r'>x</p></rdf:Description><rdf:Description rdf:about='#r' rdf:version='1.2'>
        <q rdf:parseType='Triple'><rdf:Description rdf:about='#a'><p rdf:resource='#b'/></rdf:Description></q></rdf:Description>";
    let lines = expected
        .replace(", ", " .\n")
        .replace(" <r", " <R")
        .replace("<Rei", &format!("<{}rei", crate::document::RDF));
    let lines = ["a", "b", "p", "q", "r"]
        .iter()
        .fold(lines, |text, name| text.replace(&format!("<{name}>"), &format!("<http://e.org/#{name}>")));
    for text in [
        turtle("@version '1.2' . :a :p 'x'@ar--rtl ~ :r {| :q <<( :a :p :b )>> |} ."),
        turtle("VERSION \"1.2\" :a :p 'x'@ar--rtl . <<:a :p 'x'@ar--rtl~:r>> :q <<(:a :p :b)>> ."),
        format!("VERSION \"1.2\"\n{lines} .\n"),
        rdf_xml(xml),
    ] {
        assert_eq!(read("a", &text), (expected.into(), Vec::new()), "{text}");
    }
    let nested = |depth: usize| {
        format!("<urn:a> <urn:p> {}<urn:b>{} .\n", "<<( <urn:a> <urn:p> ".repeat(depth), " )>>".repeat(depth))
    };
    assert!(load_text("a.nt", &nested(100)).is_ok());
    assert_refused(load_text("a.nt", &nested(101)), "deeper than the limit of 100");
}

#[test]
fn rdf_star_lines_share_their_node_and_keep_their_form() {
    let line = |predicate: &str| format!("<< <urn:a> <urn:p> <urn:b> >> <urn:{predicate}> \"1\" .\n");
    let folder = Folder::new();
    let (document, mut ontology) = folder.load("a.nt", line("q") + &line("r")).unwrap();
    let [_, old @ Quad { triple: [node, _, value], .. }, _] =
        document.table().quads().collect::<Vec<_>>()[..]
    else {
        panic!()
    };
    let mut change = Change::default();
    change.delete(document.table(), old);
    change.insert(
        document.table(),
        Quad { triple: [node, ontology.symbols.terms.iri("urn:s"), value], graph: None },
    );
    assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    assert_eq!(folder.get("a.nt"), line("r") + &line("s"));
}

#[test]
fn what_is_neither_rdf_nor_owl_is_refused() {
    for (text, name) in [
        (r#"{"graphs": [{"nodes": [{"id": "http://e.org/a", "lbl": "a"}]}]}"#, "JSON without a context"),
        (
            r#"{"http://e.org/a": {"http://e.org/p": [{"type": "literal", "value": "x"}]}}"#,
            "JSON without a context",
        ),
        (r#"[{"name": "pump"}]"#, "JSON without a context"),
        ("<TriX xmlns='http://www.w3.org/2004/03/trix/trix-1/'><graph/></TriX>", "the root <TriX>"),
        ("<!DOCTYPE html>\n<html><body><br></body></html>", "the root <html>"),
        ("<?xml version='1.0'?><pumps><pump/></pumps>", "the root <pumps>"),
        ("<pumps>\n <pump id='1'/></pumps>", "line 2"),
        ("@prefix : <urn:x> .\n{ ?a :p ?b } => { ?b :p ?a } .", "line 2"),
        ("id,name\n1,pump\n", "no RDF or OWL syntax"),
        ("PK\u{3}\u{4}\u{14}\0", "no RDF or OWL syntax"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "no RDF or OWL syntax"),
    ] {
        assert_refused(load_text("a.owl", text), name);
    }
}

#[test]
fn an_empty_file_takes_insertions_without_a_notice() {
    for name in ["a.ttl", "a.trig", "a.nt", "a.nq", "a.rdf", "a.jsonld"] {
        let folder = Folder::new();
        let (document, mut ontology) = folder.load(name, "\n").unwrap();
        let (triple, mut change) =
            (["urn:a", "urn:p", "urn:b"].map(|iri| ontology.symbols.terms.iri(iri)), Change::default());
        change.insert(document.table(), Quad { triple, graph: None });
        assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
        assert_eq!(read(name, &folder.get(name)).0, "<urn:a> <urn:p> <urn:b>");
    }
}

#[test]
fn what_a_code_page_lacks_is_inserted_as_escapes() {
    for before in [turtle(":ä :p :b .\n"), "<urn:ä> <urn:p> <urn:b> .\n".into()] {
        let folder = Folder::new();
        let (document, mut ontology) =
            folder.load_in("latin-1", "a", encoding_rs::WINDOWS_1252.encode(&before).0).unwrap();
        let (name, mut change) = (ontology.symbols.terms.iri("http://e.org/#часть"), Change::default());
        change.insert(document.table(), Quad { triple: [name; 3], graph: None });
        assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    }
}
