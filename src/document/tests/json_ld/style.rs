//! Insertions use the context's terms, and look like what the file has.

use super::*;

/// A text of one line about `:a`, with further terms.
fn line(terms: &str, members: &str) -> String {
    format!(r#"{{"@context": {{"e": "http://e.org/#", {terms}}}, "@id": "e:a", "e:x": "y"{members}}}"#)
}

#[test]
fn each_kind_of_term_takes_its_values() {
    let xsd = "http://www.w3.org/2001/XMLSchema#";
    let typed = |datatype| format!(r#""@type": "{xsd}{datatype}""#);
    for (definition, value, expected) in [
        (r#""@type": "@vocab", "@context": {"@vocab": "e:Kind-"}"#, ":Kind-big", r#""big""#),
        (r#""@type": "@id", "@container": "@set""#, ":b", r#"["e:b"]"#),
        (r#""@type": "@id", "@container": "@list""#, "(:b :c)", r#"["e:b", "e:c"]"#),
        (r#""@context": {"m": "e:m", "@language": "de"}"#, "[ :m 'Hut'@de ]", r#"{"m": "Hut"}"#),
        (r#""@container": ["@language", "@set"]"#, "'Hut'@de", r#"{"de": ["Hut"]}"#),
        (r#""@container": "@index""#, "1", r#"{"@none": 1}"#),
        (r#""@container": "@graph""#, "_:g . _:g { :b :x 1 } :a :x 2", r#"{"@id": "e:b", "e:x": 1}"#),
        (r#""@type": "@json""#, r#"'{"k":[1]}'^^rdf:JSON"#, r#"{"k":[1]}"#),
        (r#""@type": "e:day""#, "'1'^^:day", r#""1""#),
        (r#""@type": "e:day""#, "'soon'", r#"{"@value": "soon"}"#),
        (&typed("boolean"), "true", "true"),
        (&typed("positiveInteger"), "'5'^^xsd:positiveInteger", "5"),
        (&typed("positiveInteger"), "'05'^^xsd:positiveInteger", r#""05""#),
        (&typed("decimal"), "'4.3E0'^^xsd:decimal", "4.3"),
        (&typed("decimal"), "4.3", r#""4.3""#),
    ] {
        let terms = format!(r#""t": {{"@id": "e:t", {definition}}}"#);
        let (after, notices) = updated(&line(&terms, ""), "", &format!(":a :t {value} ."));
        let expected = line(&terms, &format!(r#", "t": {expected}"#));
        assert_eq!(
            (after.replace(r#"["y", 2]"#, r#""y""#).replace("{ ", "{").replace(" }", "}"), notices),
            (expected, vec![])
        );
    }
}

#[test]
fn a_term_goes_into_its_nest() {
    let terms = r#""more": "@nest", "m": {"@id": "e:m", "@nest": "more"}, "n": "e:n""#;
    let before = line(terms, r#", "more": {"n": 1}"#);
    assert_update(&before, "", ":a :m 2 ; :n 3 .", &line(terms, r#", "more": {"n": [1, 3], "m": 2}"#));
}

#[test]
fn a_type_brings_its_terms() {
    let class = |name| {
        format!(r#""{name}": {{"@id": "e:{name}", "@context": {{"m": {{"@id": "e:m", "@type": "@id"}}}}}}"#)
    };
    let terms = format!(r#""is": "@type", {}, {}"#, class("A"), class("B"));
    let typed = line(&terms, r#", "is": "A", "m": {"@id": "e:b", "e:x": {"@id": "e:A"}}"#);
    assert_update(&line(&terms, ""), "", ":a a :A ; :m :b .", &line(&terms, r#", "is": "A", "m": "e:b""#));
    assert_update(&typed, ":a a :A .", ":a a :B .", &typed.replace(r#""is": "A""#, r#""is": "B""#));
    // The term would make a triple of a key that states nothing.
    let (after, _) = updated(&line(&terms, r#", "m": "e:b""#), "", ":a a :A .");
    assert_eq!(after, line(&terms, r#", "m": "e:b", "is": "e:A""#));
}

#[test]
fn retyping_changes_one_line_for_each_individual() {
    for types in [r#""e:Old""#, "[\n      \"e:Old\"\n    ]", "[\n      \"e:Old\",\n      \"e:Other\"\n    ]"]
    {
        let node =
            |n| format!("  {{\n    \"id\": \"e:i{n}\",\n    \"@type\": {types},\n    \"n\": {n}\n  }}");
        let nodes = Vec::from_iter((0..400).map(node)).join(",\n");
        let before = format!(
            "{{{CONTEXT}, \"@graph\": [\n{nodes},\n  {{\"id\": \"e:last\", \"r\": \"e:Old\"}}\n]}}\n"
        );
        let typed = |class| String::from_iter((0..400).map(|n| format!(":i{n} a :{class} . ")));
        assert_update(&before, &typed("Old"), &typed("New"), &before.replacen("e:Old", "e:New", 400));
    }
}

#[test]
fn new_text_is_written_as_the_old() {
    for (before, new) in [
        (
            r#"[{"@id":"urn:a","urn:p":[{"@value":"x"}]}]"#,
            r#",{"@id":"urn:b","urn:p":[{"@value":"y"}],"urn:q":[{"@id":"urn:a"}]}]"#,
        ),
        (
            "[\n\t{\n\t\t\"urn:q\": {\n\t\t\t\"@id\": \"urn:c\"\n\t\t},\n\t\t\"urn:p\": [\n\t\t\t\"x\"\n\t\t]\n\t}\n]",
            ",\n\t{\n\t\t\"@id\": \"urn:b\",\n\t\t\"urn:q\": {\n\t\t\t\"@id\": \"urn:a\"\n\t\t},\n\t\t\"urn:p\": [\n\t\t\t\"y\"\n\t\t]\n\t}\n]",
        ),
        (
            "[\n  { \"@id\": \"urn:a\", \"urn:p\": \"x\" }\n]",
            ",\n  { \"@id\": \"urn:b\", \"urn:p\": \"y\", \"urn:q\": { \"@id\": \"urn:a\" } }\n]",
        ),
    ] {
        let after = [before[..before.len() - 1].trim_end(), new].concat();
        assert_update(before, "", "<urn:b> <urn:p> 'y' ; <urn:q> <urn:a> .", &after);
    }
}

#[test]
fn what_a_deletion_took_from_a_bill_of_materials_comes_back_as_its_schema_demands() {
    let core = "https://spdx.org/rdf/3.0.1/terms/Core/";
    let terms = format!(
        r#""@vocab": "{core}", "spdxId": "@id", "type": "@type", "creationInfo": {{"@type": "@vocab"}}, "createdBy": {{"@type": "@vocab"}}"#
    );
    let text = |nodes: &str| format!(r#"{{"@context": {{{terms}}}, "@graph": [{nodes}]}}"#);
    let document = r#"{"type": "Bom", "spdxId": "urn:bom"}"#;
    let inserted = format!(
        "@prefix c: <{core}> . <urn:bom> c:creationInfo _:c . _:c a c:CreationInfo ; c:createdBy <urn:ann> .
        <urn:ann> a c:Person ; c:creationInfo _:c ; c:verifiedUsing [ a c:Hash ] ."
    );
    let (after, _) = updated(&text(document), "", &inserted);
    let nodes = [
        r#"{"type": "Bom", "spdxId": "urn:bom", "creationInfo": "_:c"}"#,
        r#"{"@id": "_:c", "type": "CreationInfo", "createdBy": ["urn:ann"]}"#,
        r#"{"type": "Person", "spdxId": "urn:ann", "creationInfo": "_:c", "verifiedUsing": [{"type": "Hash"}]}"#,
    ];
    assert_eq!(after, text(&nodes.join(", ")));
}

#[test]
fn a_tree_stays_one() {
    let before = line(r#""m": "e:m""#, r#", "m": {"@id": "e:b"}"#);
    let after = line(r#""m": "e:m""#, r#", "m": {"@id": "e:b", "m": {"@id": "e:c", "e:x": "z"}}"#);
    assert_update(&before, "", ":b :m :c . :c :x 'z' .", &after);
}

#[test]
fn a_graph_in_a_map_of_graphs_gets_no_properties() {
    let terms = r#""g": {"@id": "e:g", "@container": ["@graph", "@id"]}"#;
    let before = line(terms, r#", "g": {"e:b": {"@graph": {"e:x": 1}}}"#);
    let (after, notices) = updated(&before, "", ":b a :B .");
    assert!(after.contains(&before) && notices.is_empty(), "{after}");
}

#[test]
fn a_node_that_becomes_a_reference_keeps_its_name_under_the_base_of_a_type() {
    let terms = r#""@base": "http://e.org/", "A": {"@id": "e:A", "@context": {"@base": "http://f.org/"}}"#;
    let text = |inner| line(terms, &format!(r#", "@type": "A", "e:m": {inner}"#));
    assert_update(&text(r##"{"@id": "#b", "e:x": 1}"##), ":b :x 1 .", "", &text(r#"{"@id": "e:b"}"#));
}
