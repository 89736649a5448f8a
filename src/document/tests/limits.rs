//! Input past the stated limits is refused, and input at them is read.

use super::*;

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), inner.into(), close.repeat(depth)].concat()
}

#[test]
fn expressions_nest_up_to_the_limit_in_every_syntax() {
    let texts: [fn(usize) -> String; 4] = [
        |depth| turtle(&format!(":a a {} .", nested("[ owl:complementOf ", ":A", "]", depth))),
        |depth| ofn(&format!("ClassAssertion({} :a)", nested("ObjectComplementOf(", ":A", ")", depth))),
        |depth| {
            let class = nested("<http://e.org/r> some (", "<http://e.org/A>", ")", depth);
            format!("Ontology: <http://e.org/>\nIndividual: <http://e.org/a> Types: {class}")
        },
        |depth| {
            let class =
                nested("<ObjectComplementOf>", "<Class IRI='urn:A'/>", "</ObjectComplementOf>", depth);
            let assertion = format!("<ClassAssertion>{class}<NamedIndividual IRI='urn:a'/></ClassAssertion>");
            format!("<Ontology xmlns='http://www.w3.org/2002/07/owl#'>{assertion}</Ontology>")
        },
    ];
    for text in texts {
        assert_eq!(told(&load_text("a", &text(200)).unwrap().1).len(), 1);
        assert_refused(load_text("a", &text(201)), "deeper than the limit");
        assert_refused(load_text("a", &text(20_000)), "deeper than the limit");
    }
    assert_refused(load_text("a", &nested("{\"urn:p\":", "1", "}", 20_000)), "deeper than the limit");
}

#[test]
fn depth_counts_through_parts_that_were_read_before() {
    let step = |i| format!(":a a _:c{i} . _:c{i} owl:complementOf _:c{} .\n", i - 1);
    let text = format!("_:c0 owl:complementOf :A . {}", (1..300).map(step).collect::<String>());
    assert_refused(load_text("a", &turtle(&text)), "deeper than the limit");
}

#[test]
fn shared_parts_cannot_make_an_expression_explode() {
    let step = |i| format!("_:c{i} owl:unionOf (_:c{0} [ owl:complementOf _:c{0} ]) .\n", i - 1);
    let text = format!("_:c0 owl:complementOf :A . {} :a a _:c59 .", (1..60).map(step).collect::<String>());
    assert_refused(load_text("a", &turtle(&text)), "more parts than the limit");
}

#[test]
fn cyclic_structure_is_refused() {
    assert_refused(load_text("a", &turtle(":a a _:c . _:c owl:complementOf _:c .")), "cyclic");
    let list = ":A owl:unionOf _:a . _:a rdf:first :B ; rdf:rest _:b . _:b rdf:first :C ; rdf:rest _:b .";
    assert_refused(load_text("a", &turtle(list)), "a list is cyclic");
}

#[test]
fn lists_are_read_up_to_the_limit() {
    let limit = crate::document::limits::LIST_MEMBERS;
    let text = |length| turtle(&format!(":A owl:oneOf ({}) .", ":a ".repeat(length)));
    assert_eq!(load_text("a", &text(limit)).unwrap().1.schema.len(), 1);
    assert_refused(load_text("a", &text(limit + 1)), "a list is longer than the limit");
}

#[test]
fn huge_cardinalities_are_refused() {
    let text = turtle(":a a [ owl:onProperty :r ; owl:minCardinality 99999999999999999999 ] .");
    assert_refused(load_text("a", &text), "past the limit of 1000000");
}

#[test]
fn entities_cannot_explode() {
    let with = |entities: &str, content: &str| {
        format!("<!DOCTYPE r [{entities}]>{}", rdf_xml(&format!("<A><n>{content}</n></A>")))
    };
    let doubling: String =
        (1..15).map(|i| format!("<!ENTITY e{i} '{}'>", format!("&e{};", i - 1).repeat(10))).collect();
    assert_refused(load_text("a", &with(&format!("<!ENTITY e0 'x'>{doubling}"), "&e14;")), "past the limit");
    assert_refused(
        load_text("a", &with(&format!("<!ENTITY e '{}'>", "x".repeat(50_000)), &"&e;".repeat(50_000))),
        "past the limit",
    );
    assert_refused(load_text("a", &with("<!ENTITY e '&e;'>", "&e;")), "cyclic");
}

#[test]
fn an_archive_cannot_explode() {
    let bomb = super::reading::gzip(&vec![b' '; 1 << 20]).repeat(200);
    assert_refused(Folder::new().load("a.ttl.gz", bomb), "larger, unpacked, than the limit");
}
