//! JSON-LD keeps its shape, its layout and its undefined keys through an edit.

mod protection;
mod relative;
mod style;

use super::*;

const CONTEXT: &str =
    r#""@context": {"e": "http://e.org/#", "id": "@id", "n": "e:n", "r": {"@id": "e:r", "@type": "@id"}}"#;

/// Deletes and inserts the quads of two TriG texts in `a.jsonld`. They have its base, and its labels for blank nodes.
#[track_caller]
fn update(folder: &Folder, deleted: &str, inserted: &str) -> Result<Vec<String>> {
    let (document, mut ontology) = load(&folder.path("a.jsonld"), &[], &Control::default()).unwrap();
    let mut change = Change::default();
    for (quads, is_new) in [(deleted, false), (inserted, true)] {
        let (other, names) = folder.load("b.trig", turtle(&format!("@base <a.jsonld> . {quads}"))).unwrap();
        let ids = names.symbols.terms.renumbering(|term| ontology.symbols.terms.intern(term));
        for quad in other.table().quads().map(|quad| quad.renumbered(&ids)) {
            assert_ne!(document.table().holds(quad), is_new);
            if is_new { change.insert(document.table(), quad) } else { change.delete(document.table(), quad) }
        }
    }
    document.write(&ontology, &change, Destination::InPlace)
}

/// The text after such an update, and the notices.
#[track_caller]
fn updated(text: &str, deleted: &str, inserted: &str) -> (String, Vec<String>) {
    let folder = Folder::new();
    folder.put("a.jsonld", text);
    let notices = update(&folder, deleted, inserted).unwrap();
    (folder.get("a.jsonld"), notices)
}

#[track_caller]
fn assert_update(before: &str, deleted: &str, inserted: &str, after: &str) {
    assert_eq!(updated(before, deleted, inserted), (after.into(), Vec::new()));
}

fn node(members: &str) -> String {
    format!("{{\n  {CONTEXT},\n  \"id\": \"e:a\",\n{members}\n}}\n")
}

#[test]
fn values_go_with_their_commas_and_emptied_keys() {
    let before = node(
        r#"  "@type": ["e:A", "e:B"],
  "n": [
    1,
    { "@value": "x", "@language": "en" },
    2.5
  ],
  "note": {"n": 1},
  "@reverse": { "e:s": {"id": "e:c"} },
  "r": "e:b""#,
    );
    for (deleted, from, to) in [
        (":a a :A .", r#""e:A", "#, ""),
        (":a a :B .", r#", "e:B""#, ""),
        (":a a :A, :B .", "  \"@type\": [\"e:A\", \"e:B\"],\n", ""),
        (":a :n 'x'@en .", "    { \"@value\": \"x\", \"@language\": \"en\" },\n", ""),
        (":a :n 2.5E0 .", ",\n    2.5", ""),
        (":c :s :a .", "  \"@reverse\": { \"e:s\": {\"id\": \"e:c\"} },\n", ""),
        (":a :r :b .", ",\n  \"r\": \"e:b\"", ""),
    ] {
        assert_update(&before, deleted, "", &before.replace(from, to));
        let windows = |text: &str| text.replace('\n', "\r\n");
        assert_update(&windows(&before), deleted, "", &windows(&before.replace(from, to)));
    }
}

#[test]
fn new_values_use_the_terms_and_the_objects_that_are_there() {
    let before = node("  \"n\": \"old\",\n  \"r\": \"e:b\"");
    for (deleted, inserted, from, to) in [
        (":a :n 'old' .", ":a :n 'new' .", "old", "new"),
        ("", ":a :r :c .", r#""e:b""#, r#"["e:b", "e:c"]"#),
        ("", ":a a :A ; :m 1 .", r#""e:b""#, "\"e:b\",\n  \"@type\": \"e:A\",\n  \"e:m\": 1"),
        (
            "",
            ":a :s [ :n (true) ] .",
            r#""e:b""#,
            "\"e:b\",\n  \"e:s\": {\n    \"n\": { \"@list\": [true] }\n  }",
        ),
    ] {
        assert_update(&before, deleted, inserted, &before.replace(from, to));
    }
    let map = |texts| {
        format!(
            r#"{{"@context": {{"l": {{"@id": "urn:l", "@container": "@language"}}}}, "@id": "urn:a", "l": {texts}}}"#
        )
    };
    let (before, after) = (map(r#"{"en": "x", "de": "y"}"#), map(r#"{"en": ["x", "w"], "fr": "z"}"#));
    assert_update(&before, "<urn:a> <urn:l> 'y'@de .", "<urn:a> <urn:l> 'z'@fr, 'w'@en .", &after);
}

#[test]
fn a_node_that_loses_its_place_moves_to_the_top_with_its_undefined_keys() {
    let graph = |nodes: &str| format!("{{\n  {CONTEXT},\n  \"@graph\": [\n    {nodes}\n  ]\n}}");
    let before = graph(
        "{\n      \"id\": \"e:a\",\n      \"r\": {\n        \"id\": \"e:b\",\n        \"n\": 1,\n        \"note\": 2\n      }\n    }",
    );
    let moved = graph("{\n      \"id\": \"e:b\",\n      \"n\": 1,\n      \"note\": 2\n    }");
    assert_update(&before, ":a :r :b .", "", &moved);
    let new = "},\n    {\n      \"id\": \"e:c\",\n      \"n\": 3\n    }\n  ]";
    assert_update(&moved, "", ":c :n 3 .", &moved.replace("}\n  ]", new));
    let (emptied, notices) = updated(&moved, ":b :n 1 .", "");
    assert_eq!(emptied, moved.replace("      \"n\": 1,\n", ""));
    assert!(
        matches!(&notices[..], [notice] if notice.contains("<http://e.org/#b> stays with nothing but keys"))
    );
}

#[test]
fn a_single_node_gets_company_without_losing_a_byte() {
    let (kept, link) = ("  \"n\": 1", ",\n  \"r\": {\"id\": \"e:b\", \"n\": 2}");
    let before = node(&[kept, link].concat());
    let after = format!("[{}, {{{CONTEXT}, \"id\": \"e:b\", \"n\": 2}}]\n", node(kept).trim_end());
    assert_update(&before, ":a :r :b .", "", &after);
    let alone = format!("{{\n  {CONTEXT},\n  \"@graph\": [\n    {{\"id\": \"e:b\", \"n\": 2}}\n  ]\n}}\n");
    assert_update(&before, ":a :r :b ; :n 1 .", "", &alone);
    let long = |text: &str| text.replace(", \"id\": \"@id\"", ",\n    \"id\": \"@id\"");
    let after = node(kept).replace("  \"id\": \"e:a\"", "  \"@graph\": [{\n  \"id\": \"e:a\"");
    assert_update(
        &long(&before),
        ":a :r :b .",
        "",
        &long(&format!("{}, {{\"id\": \"e:b\", \"n\": 2}}]}}\n", after.trim_end())),
    );
}

#[test]
fn a_list_loses_a_forgotten_member() {
    let list = |members| {
        let owl = "http://www.w3.org/2002/07/owl#";
        format!(r#"{{{CONTEXT}, "@type": "{owl}AllDifferent", "{owl}members": {{"@list": [{members}]}}}}"#)
    };
    let folder = Folder::new();
    let (document, mut ontology) =
        folder.load("a", list(r#"{"id": "e:a"}, {"id": "e:b"}, {"id": "e:c"}, {"id": "e:d"}"#)).unwrap();
    let change = change(&document, &mut ontology, &[], &["a", "c"]);
    assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    assert_eq!(folder.get("a"), list(r#"{"id": "e:b"}, {"id": "e:d"}"#));
}

#[test]
fn a_catalog_maps_a_context_and_those_that_it_refers_to() {
    let folder = Folder::new();
    let text = r#"{"@context": "https://e.org", "@id": "e:a", "@type": ["A", "B"]}"#;
    assert_refused(
        folder.load("data/a.jsonld", text),
        "<https://e.org> is no local file, and nothing is fetched",
    );
    let entries = "<uri name='https://e.org/' uri='top.json'/><rewriteURI uriStartString='https://e.org/c/' rewritePrefix='c/'/>";
    folder.put("catalog-v001.xml", format!("<catalog>{entries}</catalog>"));
    folder.put("top.json", r#"{"@context": ["/c/e.json", {"@vocab": "e:"}]}"#);
    folder.put("c/e.json", r#"{"@context": {"e": "http://e.org/#"}}"#);
    let (document, mut ontology) = folder.load("data/a.jsonld", text).unwrap();
    let change = change(&document, &mut ontology, &["A(a)"], &[]);
    assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    assert_eq!(folder.get("data/a.jsonld"), text.replace("\"A\", ", ""));
    folder.put("c/e.json", r#"{"@context": "https://e.org"}"#);
    assert_refused(folder.load("data/a.jsonld", text), "is cyclic");
}

#[test]
fn a_copy_in_another_folder_is_told_to_need_its_context() {
    let folder = Folder::new();
    folder.put("in/c.json", r#"{"@context": {"@vocab": "urn:e:"}}"#);
    let text = r#"{"@context": "c.json", "@id": "urn:a", "@type": ["A", "B"]}"#;
    let (document, ontology) = folder.load("in/a.jsonld", text).unwrap();
    let write = |name| document.write(&ontology, &document.change(&ontology, &[0], &[]), folder.output(name));
    assert_eq!(write("in/b.jsonld"), Ok(Vec::new()));
    assert!(write("b.jsonld").unwrap()[0].contains("needs a copy of"));
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (text, expected) in [
        ("{\"urn:p\": 1,\n}", "line 2: expected a key"),
        ("{\"urn:p\":\n[1 2]}", "line 2: expected a comma"),
        ("{\"urn:p\": 01}", "expected a JSON value"),
        ("{\"urn:p\": \"cut", "may be truncated"),
        ("{\"urn:p\": 1} {}", "expected the end"),
        ("{\"@id\":\n1}", "line 2: the value of @id must be a string"),
        (r#"{"urn:p": {"@value": 1, "urn:q": 2}}"#, "with @value cannot have \"urn:q\""),
        (r#"{"@reverse": {"urn:p": 1}}"#, "a literal cannot be a subject"),
        (r#"{"@context": {"a": "b", "b": "a"}}"#, "is defined by itself"),
        (r#"{"@context": {"a": {"@type": "@id"}}}"#, "gives the term \"a\" no IRI"),
    ] {
        assert_refused(load_text("a", text), expected);
    }
}
