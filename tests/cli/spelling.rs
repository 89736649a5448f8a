//! Terms keep their spelling through SPARQL's functions and aggregates.

use crate::support::{Folder, sorted};

const DATA: &str = "
    :a :n '04'^^xsd:int, 4, 10.50, 2E0 ; :flag '0'^^xsd:boolean .
    :a :at '2020-01-01T03:00:00.000+05:00'^^xsd:dateTime, '2020-01-01T00:00:00.000+00:00'^^xsd:dateTime .
    :a :name 'colour'@en-gb .";

/// The values of `?x`, sorted, each as its text and the local name of its datatype or its language.
#[track_caller]
fn values(kb: &Folder, pattern: &str) -> String {
    let out = kb.script(0, "query kb.ttl - --format json", &format!("SELECT ?x {{ {pattern} }}")).out;
    let answer: serde_json::Value = serde_json::from_str(&out).unwrap();
    let show = |row: &serde_json::Value| {
        let field = |name: &str| row["x"][name].as_str().map(|text| text.rsplit('#').next().unwrap());
        let kind = field("datatype").or(field("xml:lang")).map_or(String::new(), |kind| format!("^{kind}"));
        format!("{}{kind}", field("value").unwrap_or("unbound"))
    };
    sorted(answer["results"]["bindings"].as_array().unwrap().iter().map(show)).join(" ")
}

#[test]
fn functions_see_and_give_terms_as_written() {
    let (kb, all) = (Folder::new(DATA), "04^int 10.50^decimal 2E0^double 4^integer");
    for (expression, expected) in [
        ("?o", all),
        ("IF(?o > 3, ?o, ?o + 1)", "04^int 10.50^decimal 3^double 4^integer"),
        ("COALESCE(1 / 0, ?none, ?o)", all),
        ("STRDT(STR(?o), DATATYPE(?o))", all),
        ("STR(?o)", "04 10.50 2E0 4"),
        ("DATATYPE(COALESCE(?o))", "decimal double int integer"),
        ("STRLEN(STR(IF(isNumeric(?o), ?o, 0)))", "1^integer 2^integer 3^integer 5^integer"),
        ("ABS(?o)", "10.5^decimal 2^double 4^integer 4^integer"),
    ] {
        assert_eq!(values(&kb, &format!(":a :n ?o BIND({expression} AS ?x)")), expected, "{expression}");
    }
    for (expression, expected) in [
        ("-1.50", "-1.50^decimal"),
        ("IF(true, '+7'^^xsd:byte, 1 + 1)", "+7^byte"),
        ("STR(007)", "007"),
        ("STRDT('01', xsd:short)", "01^short"),
        ("STRDT('01', xsd:short) + 1", "2^integer"),
        ("UCASE('grey'@en-GB)", "GREY^en-GB"),
        ("STRLANG('x', 'de-CH')", "x^de-CH"),
        ("LANG('x'@de-CH-1996)", "de-CH-1996"),
    ] {
        assert_eq!(values(&kb, &format!("BIND({expression} AS ?x)")), expected, "{expression}");
    }
    assert_eq!(values(&kb, "VALUES ?x { 01 'x'@pt-BR }"), "01^integer x^pt-BR");
}

#[test]
fn comparisons_go_by_value_and_same_term_by_spelling() {
    let kb = Folder::new(DATA);
    for (test, expected) in [
        ("?x = 4", "04^int 4^integer"),
        ("?x IN (2, :a)", "2E0^double"),
        ("sameTerm(?x, 4)", "4^integer"),
        ("sameTerm(?x, STRDT('04', xsd:int))", "04^int"),
        ("DATATYPE(?x) = xsd:int", "04^int"),
        ("EXISTS { :a :n ?y FILTER(?x = ?y && STR(?x) < STR(?y)) }", "04^int"),
        ("?x = 'colour'@EN-GB && CONTAINS(?x, 'col'@en-GB)", "colour^en-gb"),
        ("?p = :flag && !?x && ?p NOT IN ()", "0^boolean"),
    ] {
        assert_eq!(values(&kb, &format!(":a ?p ?x FILTER({test})")), expected, "{test}");
    }
    assert_eq!(values(&kb, "SELECT ?x { :a :n ?x } ORDER BY DESC(?x) LIMIT 1"), "10.50^decimal");
}

#[test]
fn aggregates_give_terms_as_written() {
    let kb = Folder::new(DATA);
    for (aggregate, property, expected) in [
        ("MIN(?o)", "n", "2E0^double"),
        ("MAX(DISTINCT ?o)", "n", "10.50^decimal"),
        ("MIN(?o)", "at", "2020-01-01T03:00:00.000+05:00^dateTime"),
        ("STR(MAX(?o))", "at", "2020-01-01T00:00:00.000+00:00"),
        ("SAMPLE(?o)", "flag", "0^boolean"),
        ("COUNT(DISTINCT COALESCE(?o, 1 + 1))", "n", "4^integer"),
        ("SUM(?o)", "n", "20.5^double"),
        ("SUM(DISTINCT ?o)", "n", "20.5^double"),
        ("GROUP_CONCAT(?o)", "flag", "0"),
        ("CONCAT(GROUP_CONCAT(?o), GROUP_CONCAT(DISTINCT ?o))", "name", "colourcolour"),
        ("STRLEN(GROUP_CONCAT(DISTINCT ?o; SEPARATOR = '--'))", "n", "17^integer"),
        ("MIN(?o)", "none", "unbound"),
    ] {
        assert_eq!(
            values(&kb, &format!("SELECT ({aggregate} AS ?x) {{ :a :{property} ?o }}")),
            expected,
            "{aggregate}"
        );
    }
    let groups = "SELECT ?x { :a :n ?o } GROUP BY (IF(?o = 4, ?o, 0 + 0) AS ?x) HAVING (MAX(?o) < 5)";
    assert_eq!(values(&kb, groups), "04^int 4^integer");
}

#[test]
fn an_insertion_keeps_the_case_of_its_language_tag() {
    let kb = Folder::new(DATA);
    let update = "INSERT DATA { :a :name 'grey'@en-GB } ; INSERT { :b :name ?x, 'Tag'@de-AT } WHERE { BIND('x'@pt-BR AS ?x) }";
    let out = kb.script(0, "update kb.ttl - --format sparql", update).out;
    assert!(["@en-GB", "@de-AT", "@pt-BR"].iter().all(|tag| out.contains(tag)), "{out}");
}

#[test]
fn a_stated_value_matches_once_in_any_spelling_within_a_graph_and_without_reasoning() {
    let kb = Folder::new("");
    kb.write("kb.trig", ":g { :a :n '04'^^xsd:int, 4.0 . :b :n 5 ; rdfs:comment 4.0 }");
    for (pattern, options) in
        [("GRAPH ?g { ?s ?p 4 }", ""), ("GRAPH ?g { ?s :n 4.0 }", ""), ("?s ?p 4.00", "--told")]
    {
        let out = kb
            .script(
                0,
                &format!("query kb.trig - --format csv {options}"),
                &format!("SELECT ?s {{ {pattern} }}"),
            )
            .out;
        assert_eq!(Vec::from_iter(out.lines()), ["s", "http://example.org/t#a"], "{pattern}");
    }
}

#[test]
fn patterns_and_replacements_mean_what_they_mean_in_a_store() {
    let kb = Folder::new(DATA);
    for (expression, expected) in [
        (r"REPLACE('pump', '(p)(u)', '$2_$1x')", "u_pxmp"),
        (r"REPLACE('5', '5', '\\$5\\\\')", r"$5\"),
        (r"REPLACE('colour'@en-GB, 'OU', 'o', 'i')", "color^en-GB"),
        (r"REPLACE('a.b', '.', '$', 'q')", "a$b"),
        (r"REPLACE('pump', '[a-z-[aeiou]]', '')", "u"),
        (r"REPLACE('a_b c', '\\b\\w+ ', '')", "c"),
        (r"REGEX('a', '^\\i\\p{IsBasicLatin}*$')", "true^boolean"),
        (r"REGEX('a', '^\\w{1,60}$')", "true^boolean"),
        (r"REGEX(4, '4')", "unbound"),
    ] {
        assert_eq!(values(&kb, &format!("BIND({expression} AS ?x)")), expected, "{expression}");
    }
}

#[test]
fn a_pattern_that_cannot_be_evaluated_deletes_nothing() {
    let kb = Folder::new(DATA);
    for call in [
        r"?o, '(o)\\1', ''",
        "?o, CONCAT('c(?=', 'o)'), ''",
        "?o, '(', ''",
        "?o, 'c', '', 'g'",
        "?o, 'c', '$'",
    ] {
        let update = format!(
            "DELETE {{ ?s :name ?o }} INSERT {{ ?s :name ?n }} WHERE {{ ?s :name ?o BIND(REPLACE({call}) AS ?n) }}"
        );
        kb.script(2, "update kb.ttl - --in-place", &update).says("malformed");
    }
    kb.script(2, "query kb.ttl -", r"ASK { ?s :name ?o FILTER(REGEX(?o, '(o)\\1')) }").says("back-reference");
}

#[test]
fn joiners_and_ties_are_name_characters_in_every_syntax_and_request() {
    let name = "\u{200d}a\u{200c}b\u{203f}c\u{2040}";
    let (space, rdf) = ("http://example.org/t#", "http://www.w3.org/1999/02/22-rdf-syntax-ns#");
    let files = [
        ("a.ttl", format!("@prefix N: <{space}> . N:N N:pN _:N . _:N a N:CN .")),
        ("a.nt", format!("<{space}N> <{space}pN> _:N .\n_:N <{rdf}type> <{space}CN> .\n")),
        (
            "a.rdf",
            format!(
                "<r:RDF xmlns:r='{rdf}' xmlns:N='{space}' xml:base='{space}'><N:CN r:nodeID='N'/>
                 <r:Description r:ID='N'><N:pN r:nodeID='N'/></r:Description></r:RDF>"
            ),
        ),
        (
            "a.ofn",
            format!(
                "Prefix(N:=<{space}>) Ontology(ObjectPropertyAssertion(N:pN N:N _:N) ClassAssertion(N:CN _:N))"
            ),
        ),
        (
            "a.omn",
            format!(
                "Prefix: : <{space}> Ontology: Class: CN ObjectProperty: pN
                 Individual: N Facts: pN _:N Individual: _:N Types: CN"
            ),
        ),
    ];
    let kb = Folder::new("");
    let spelt = |text: &str| text.replace('N', name);
    for (file, text) in files {
        std::fs::write(kb.path(file), spelt(&text)).unwrap();
        let query = spelt(&format!("PREFIX N: <{space}> ASK {{ N:N N:pN ?N . ?N a N:CN }}"));
        assert_eq!(kb.script(0, &format!("query {file} -"), &query).prints("Yes.").err, "", "{file}");
        kb.run(&format!("delete {file} --individual {name} --in-place"));
        kb.script(0, &format!("query {file} -"), &query).prints("No.");
    }
}
