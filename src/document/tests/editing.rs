//! Edits keep every byte that they do not touch.

use super::*;
use crate::model::TermRef;

#[track_caller]
fn assert_edit(wrap: fn(&str) -> String, before: &str, assertions: &[&str], forgotten: &[&str], after: &str) {
    let folder = Folder::new();
    let (document, mut ontology) = folder.load("a", wrap(before)).unwrap();
    let change = change(&document, &mut ontology, assertions, forgotten);
    assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    assert_eq!(folder.get("a"), wrap(after));
}

#[test]
fn turtle_loses_only_the_objects_and_their_separators() {
    let before =
        "# Head\n:a a :A ,\n     :B ;\n   :r :b ; # why\n   :n 1.\n\n  :b a :B .\n:c a :A . :c a :B.# end";
    for (assertion, from, to) in [
        ("A(a)", ":A ,\n     ", ""),
        ("B(a)", " ,\n     :B", ""),
        ("r(a, b)", ":r :b ; # why", "  # why"),
        ("n(a, 1)", "; # why\n   :n 1", " # why\n   "),
        ("B(b)", "  :b a :B .\n", ""),
        ("A(c)", ":c a :A . ", ""),
    ] {
        assert_edit(turtle, before, &[assertion], &[], &before.replace(from, to));
    }
}

#[test]
fn turtle_tokens_are_not_mistaken_for_structure() {
    let kept = r#"PREFIX x: <urn:x#> BASE <urn:y/> :a.b :n """ ; "] . """, 'x\'.'@en-GB, "1"^^xsd:int, 1.e3, .5, true ; x:p\,q <#;.>"#;
    assert_edit(turtle, &format!("{kept};;:r :b;."), &["r(a.b, b)"], &[], &format!("{kept};."));
}

#[test]
fn turtle_nested_nodes_and_lists() {
    assert_edit(turtle, ":a :r [ a :B ] ; a :A .\n:b a :A .\n", &[], &["a"], "[ a :B ] .\n:b a :A .\n");
    assert_edit(
        turtle,
        "[ :r :a ] a :B .\n[ :r :a ] .\n:b :r [ :r :a ] .",
        &[],
        &["a"],
        "[] a :B .\n:b :r [] .",
    );
    let list = |members: &str| format!("[ a owl:AllDifferent ;\n  owl:members ( {members}\n  )\n] .\n");
    assert_edit(turtle, &list(":a\n    :b\n    :c\n    :d"), &[], &["a", "d"], &list(":b\n    :c"));
    assert_edit(
        turtle,
        ":g { :a a :A . :b a :A }\nGRAPH :h { :b a :A, :B }",
        &["A(b)"],
        &[],
        ":g { :a a :A . }\nGRAPH :h { :b a :B }",
    );
}

#[test]
fn xml_loses_elements_attributes_and_types() {
    let before = "  <!-- a -->\n  <A rdf:about='#a' e:n='x'>\n    <r rdf:resource='#b'/>\n    <s><B rdf:ID='c'/></s>\n  </A>\n";
    for (assertion, after) in [
        ("r(a, b)", before.replace("    <r rdf:resource='#b'/>\n", "")),
        ("n(a, \"x\")", before.replace(" e:n='x'", "")),
        ("A(a)", before.replace("<A", "<rdf:Description").replace("</A", "</rdf:Description")),
        ("B(c)", before.replace("<B", "<rdf:Description")),
        ("s(a, c)", before.replace("    <s><B rdf:ID='c'/></s>\n", "") + "  <B rdf:ID='c'/>\n"),
    ] {
        assert_edit(rdf_xml, before, &[assertion], &[], &after);
    }
    assert_edit(rdf_xml, before, &[], &["a", "c"], "  <!-- a -->\n");
    assert_edit(rdf_xml, before, &[], &["a"], "  <!-- a -->\n  <B rdf:ID='c'/>\n");
}

#[test]
fn xml_collections_and_inline_resources() {
    let list = |members: &str| {
        format!(
            "<owl:AllDifferent><owl:members rdf:parseType='Collection'>\n{members}</owl:members></owl:AllDifferent>\n"
        )
    };
    let [a, b, c] = ["a", "b", "c"].map(|name| format!(" <A rdf:about='#{name}'/>\n"));
    assert_edit(rdf_xml, &list(&format!("{a}{b}{c}")), &[], &["a"], &list(&format!("{b}{c}")));
    assert_edit(rdf_xml, &list(&format!("{a}{b}{c}")), &[], &["a", "c"], b.trim_start());
    let before =
        "<A rdf:about='#a'><r rdf:parseType='Resource'><n>x</n></r><s rdf:resource='#b' e:n='y'/></A>\n";
    let after = "<rdf:Description><n>x</n></rdf:Description>\n<rdf:Description rdf:about='#b' e:n='y'/>\n";
    assert_edit(rdf_xml, before, &[], &["a"], after);
}

#[test]
fn functional_syntax_loses_axioms_and_operands() {
    let before = "# c\n  ClassAssertion(Annotation(:by :b) :A :a) # why\nSameIndividual(:a :b :c :d)\nDifferentIndividuals(:b :e :f)\n";
    assert_edit(
        ofn,
        before,
        &["A(a)"],
        &[],
        &before.replace("ClassAssertion(Annotation(:by :b) :A :a) ", ""),
    );
    let after = "# c\n  ClassAssertion(:A :a) # why\nSameIndividual(:c :d)\nDifferentIndividuals(:e :f)\n";
    assert_edit(ofn, before, &[], &["b"], after);
}

#[test]
fn lines_are_dropped_whole() {
    let [a, b] = ["a", "b"].map(|name| format!("<urn:{name}>  <urn:r> _:x . # {name}\r\n"));
    assert_edit(str::to_owned, &format!("# c\r\n{a}{b}{a}"), &[], &["a"], &format!("# c\r\n{b}"));
}

#[test]
fn a_new_subject_is_appended_with_the_files_own_prefixes() {
    let description =
        "<rdf:Description rdf:about=\"http://e.org/#a\">\n    <n>&lt;€</n>\n</rdf:Description>\n";
    for (before, after) in [
        (turtle(":b :n 'x' ."), turtle(":b :n 'x' .\n:a :n \"<€\" .\n")),
        (rdf_xml("<A><n>x</n></A>\n"), rdf_xml(&format!("<A><n>x</n></A>\n{description}"))),
        (
            ofn("  Declaration(DataProperty(:n))\n"),
            ofn("  Declaration(DataProperty(:n))\n  DataPropertyAssertion(:n :a \"<€\")\n"),
        ),
        (ofn(""), ofn("DataPropertyAssertion(:n :a \"<€\")\n")),
        (
            "<urn:a> <urn:r> <urn:b> .".into(),
            "<urn:a> <urn:r> <urn:b> .\n<http://e.org/#a> <http://e.org/#n> \"<€\" .\n".into(),
        ),
        (String::new(), "<http://e.org/#a> <http://e.org/#n> \"<€\" .\n".into()),
    ] {
        let folder = Folder::new();
        let (document, mut ontology) = folder.load("a", before).unwrap();
        let (terms, mut change) = (&mut ontology.symbols.terms, Change::default());
        let value = terms.intern(TermRef::Typed("<€", crate::model::vocab::XSD_STRING));
        let triple = [terms.iri("http://e.org/#a"), terms.iri("http://e.org/#n"), value];
        change.insert(document.table(), Quad { triple, graph: None });
        assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
        assert_eq!(folder.get("a"), after);
    }
}

#[test]
fn an_insertion_into_a_named_graph_is_spelt_as_the_syntax_allows() {
    let line = "# kept\n<urn:a> <urn:r> <urn:b> .\n";
    for (name, before, added) in [
        ("a.nq", line.into(), "<urn:b> <urn:r> <urn:a> <urn:g> .\n"),
        ("a.trig", line.into(), "<urn:g> { <urn:b> <urn:r> <urn:a> . }\n"),
        ("a.nt", line.into(), "<urn:b> <urn:r> <urn:a> .\n"),
        ("a.ttl", turtle(line), "<urn:b> <urn:r> <urn:a> .\n"),
    ] {
        let folder = Folder::new();
        let (document, mut ontology) = folder.load(name, &before).unwrap();
        let [a, b, r, graph] =
            ["urn:a", "urn:b", "urn:r", "urn:g"].map(|iri| ontology.symbols.terms.iri(iri));
        let mut change = Change::default();
        change.insert(document.table(), Quad { triple: [b, r, a], graph: Some(graph) });
        let notices = write_lossy(&document, &ontology, &change, Destination::InPlace).unwrap();
        assert_eq!(notices.iter().any(|notice| notice.contains("merged")), !added.contains("urn:g"));
        assert_eq!(folder.get(name), before + added);
    }
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let lines = |body: &str| body.replace(':', "<urn:").replace(' ', "> ").replace("a>", "a> <urn:r>");
    for wrap in
        [turtle, lines, |body: &str| ofn(&body.replace(" .", ")").replace(":ä a", "ClassAssertion(:ä"))]
    {
        let (before, after) = (
            wrap(":ä a :A .\n:ä a :B .\n").replace("> a> ", "> "),
            wrap(":ä a :B .\n").replace("> a> ", "> "),
        );
        for (before, after) in reading::spellings(&before).into_iter().zip(reading::spellings(&after)) {
            let folder = Folder::new();
            let (document, ontology) = folder.load("a", before).unwrap();
            let change = document.change(&ontology, &[0], &[]);
            assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
            assert_eq!(std::fs::read(folder.path("a")).unwrap(), after);
        }
    }
}

#[test]
fn a_node_that_moves_takes_its_language_along() {
    let before = "<A rdf:about='#a' xml:lang='en'><r><B rdf:about='#b(1)'><n>x&#13;</n></B></r></A>";
    let after =
        "<A rdf:about='#a' xml:lang='en'></A>\n<B xml:lang=\"en\" rdf:about='#b(1)'><n>x&#13;</n></B>";
    assert_edit(rdf_xml, before, &["r(a, 'b(1)')"], &[], after);
}

#[test]
fn an_edit_that_the_code_page_cannot_hold_is_replaced_by_a_fresh_file() {
    let folder = Folder::new();
    let before = format!("<?xml version='1.0' encoding='latin1'?>{}", rdf_xml("<A rdf:about='#a'/>"));
    let (document, mut ontology) = folder.load("a.owl", before).unwrap();
    let ([a, property], mut change) = (
        ["a", "часть"].map(|name| ontology.symbols.terms.iri(&format!("http://e.org/#{name}"))),
        Change::default(),
    );
    change.insert(document.table(), Quad { triple: [a, property, a], graph: None });
    let notices = document.write(&ontology, &change, Destination::InPlace).unwrap();
    assert!(matches!(&notices[..], [notice] if notice.contains("written afresh")), "{notices:?}");
    let (_, after) = load_text("a.owl", &folder.get("a.owl")).unwrap();
    assert_eq!(told(&after), ["ClassAssertion(A a)", "ObjectPropertyAssertion(часть a a)"]);
}
