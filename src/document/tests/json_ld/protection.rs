//! No edit clears or redefines a protected term, which a strict processor would refuse.

use super::super::json_ld_random::read_by_oxjsonld;
use super::*;

/// `open` clears the context for its values, and `other` gives `n` another meaning in them.
const TERMS: &str = r#""@context": {"@protected": true, "e": "http://e.org/#", "n": "e:n",
  "open": {"@id": "e:open", "@context": null}, "other": {"@id": "e:other", "@context": {"n": "e:m"}},
  "claim": {"@id": "e:claim", "@container": "@graph", "@context": null},
  "Odd": {"@id": "e:Odd", "@context": {"n": "e:odd"}}}"#;

/// Gives the edited text, once a strict processor has read it as these quads.
#[track_caller]
fn assert_strict(members: &str, deleted: &str, inserted: &str, expected: &str) -> String {
    let (after, notices) = updated(&format!("{{{TERMS}, {members}}}"), deleted, inserted);
    assert!(notices.iter().all(|notice| notice.contains("nothing but keys")), "{notices:?}");
    assert_eq!(read_by_oxjsonld(&after), Some(contents_of_trig(&turtle(expected))), "{after}");
    after
}

#[test]
fn a_node_that_moves_does_without_a_context_that_its_new_place_forbids() {
    for (key, inner, property) in [
        ("open", r#""@context": {"n": "http://e.org/#m"}, "n": 1"#, ":m"),
        ("open", r#""http://e.org/#n": 1"#, ":n"),
        ("other", r#""n": 1, "note": "kept""#, ":m"),
    ] {
        let node = format!(r#""@id": "e:a", "n": 2, "{key}": {{"@id": "http://e.org/#b", {inner}}}"#);
        for members in [node.clone(), format!(r#""@graph": [{{{node}}}]"#)] {
            let after = assert_strict(
                &members,
                &format!(":a :{key} :b ."),
                "",
                &format!(":a :n 2 . :b {property} 1 ."),
            );
            assert!(
                after.starts_with(&format!("{{{TERMS}")) && after.contains("kept") == inner.contains("kept"),
                "{after}"
            );
        }
    }
}

#[test]
fn an_undefined_key_that_would_become_a_protected_term_stays_outside_that_context() {
    let node = r#""@id": "e:a", "open": {"@id": "http://e.org/#b", "n": "kept"}"#;
    assert!(assert_strict(node, ":a :open :b .", "", "").contains("kept"));
    let folder = Folder::new();
    folder.put("a.jsonld", format!(r#"{{{TERMS}, "@graph": [{{{node}}}]}}"#));
    assert_refused(update(&folder, ":a :open :b .", ""), "its undefined keys need cannot follow it");
}

#[test]
fn a_type_is_not_spelt_as_a_term_that_redefines_a_protected_one() {
    assert_strict(
        r#""@id": "e:a", "e:x": 1"#,
        "",
        ":a a :Odd . :b a :Odd .",
        ":a :x 1 ; a :Odd . :b a :Odd .",
    );
}

#[test]
fn a_presentation_keeps_its_shape_when_its_credentials_change() {
    let credential = ":a :claim _:g . _:g { :c :n 1 ; :about :d . :d :n 2 }";
    let whole = assert_strict(r#""@id": "e:a", "n": 0"#, "", credential, &format!(":a :n 0 . {credential}"));
    assert!(whole.matches(TERMS).count() == 2 && !whole.contains("_:"), "{whole}");
    let folder = Folder::new();
    let (document, ontology) = folder.load("a.jsonld", &whole).unwrap();
    let (table, mut change) = (document.table(), Change::default());
    let link =
        table.quads().find(|quad| ontology.symbols.terms.text(quad.triple[1]).ends_with("about")).unwrap();
    change.delete(table, link);
    change.insert(table, Quad { triple: [link.triple[2], link.triple[1], link.triple[2]], ..link });
    assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
    let (after, expected) =
        (folder.get("a.jsonld"), ":a :n 0 ; :claim _:g . _:g { :c :n 1 . :d :n 2 ; :about :d }");
    assert_eq!(read_by_oxjsonld(&after), Some(contents_of_trig(&turtle(expected))), "{after}");
    assert!(after.contains("@included") && !after.contains("_:"), "{after}");
}
