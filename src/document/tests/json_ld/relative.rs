//! Relative IRIs stay relative, and are never taken for something else.

use super::*;

fn crate_with(members: &str) -> String {
    let terms =
        r#""@vocab": "http://e.org/#", "id": "@id", "to": {"@type": "@id"}, "as": {"@type": "@vocab"}"#;
    format!(r#"{{"@context": {{{terms}}}, "@graph": [{{"id": "./", "has": {{"id": "a.csv"}}{members}}}]}}"#)
}

#[test]
fn a_new_reference_is_relative_and_means_what_it_should() {
    for (inserted, expected) in [
        (":to <raw/b.csv>", r#""to": "raw/b.csv""#),
        (":to <#ann>", r##""to": "#ann""##),
        (":to <../up>", r#""to": "../up""#),
        (":to <id>", r#""to": "./id""#),
        (":to <./@id>", r#""to": "./@id""#),
        (":to <./to:b>", r#""to": "./to:b""#),
        (":to <.hidden>", r#""to": "./.hidden""#),
        (":as <a.csv>", r#""as": {"id": "a.csv"}"#),
        ("a <#Kind>", r##""http://www.w3.org/1999/02/22-rdf-syntax-ns#type": {"id": "#Kind"}"##),
    ] {
        assert_update(
            &crate_with(""),
            "",
            &format!("<./> {inserted} ."),
            &crate_with(&format!(", {expected}")),
        );
    }
}

#[test]
fn a_reference_starts_from_the_base_in_force() {
    let text = |more| format!(r#"{{"@context": {{"@base": "raw/"}}, "@id": "a", "@type": {more}}}"#);
    assert_update(&text(r#""A""#), "", "<raw/a> a <B> .", &text(r#"["A", "../B"]"#));
    let text = |more| format!(r#"{{"@context": {{"@base": "http://e.org/"}}, "@id": "a", "urn:p": {more}}}"#);
    assert_update(
        &text("1"),
        "",
        "<http://e.org/a> <urn:p> <http://e.org/b> .",
        &text(r#"[1, {"@id": "b"}]"#),
    );
}

#[test]
fn dot_segments_leave_the_base_and_what_follows_a_host() {
    let text =
        r#"{"@context": {"@base": "http://e.org/a/../b/./c"}, "@id": "d", "@type": ["//f.org/../A", "B"]}"#;
    assert_update(
        text,
        "<http://e.org/b/d> a <http://f.org/A> .",
        "",
        &text.replace(r#""//f.org/../A", "#, ""),
    );
}

#[test]
fn a_context_is_found_beside_the_file_whatever_its_base() {
    let folder = Folder::new();
    folder.put("c.json", r#"{"@context": {"@vocab": "http://e.org/#"}}"#);
    let path = folder.put("a.jsonld", r##"{"@context": "c.json", "@id": "#a", "@type": "A"}"##);
    let defaults = crate::document::Defaults::new(Some("http://e.org/"), None).unwrap();
    let (_, ontology) =
        crate::document::load(&path, Default::default(), &defaults, &Control::default()).unwrap();
    assert_eq!(told(&ontology), ["ClassAssertion(A a)"]);
}
