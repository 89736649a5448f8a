//! Triple terms, reifiers and base directions, through every command.

use serde_json::json;

use crate::support::*;

const STAFF: &str = "VERSION \"1.2\"
:p1 a :Person ; :worksFor :acme {| :since 2020 ; :source :hr |} .
:p2 :claims << :p1 :age \"030\"^^xsd:int >> ; :says <<( :p3 a :Person )>> .
:p2 :worksFor :beta ~ :job {| :since 2021 |} ; rdfs:label \"نور\"@ar--rtl, \"Nur\"@en-GB .";

impl Folder {
    /// The rows of a query, with local names.
    #[track_caller]
    fn rows(&self, query: &str) -> Vec<String> {
        let out = self.script(0, "query kb.ttl - --format tsv", query).out;
        let short = |line: &str| {
            line.replace("http://example.org/t#", "")
                .replace("http://www.w3.org/2001/XMLSchema#", "")
                .replace('\t', " ")
        };
        sorted(out.lines().skip(1).map(short))
    }

    /// All triples, with one label for all blank nodes.
    fn triples(&self, name: &str) -> Vec<String> {
        self.script(0, &format!("update {name} - --verbatim --output all.nt --force"), "");
        let blank = |word: &str| if word.starts_with("_:") { "[]".into() } else { word.to_owned() };
        sorted(
            self.read("all.nt").lines().map(|line| line.split(' ').map(blank).collect::<Vec<_>>().join(" ")),
        )
    }
}

#[test]
fn a_quoted_triple_is_not_asserted_and_an_annotation_is_no_fact() {
    let facts = Folder::new(STAFF).run("infer kb.ttl").out;
    assert!(
        facts.contains("#acme>")
            && !facts.contains("#age>")
            && !facts.contains("#p3>")
            && !facts.contains("2020"),
        "{facts}"
    );
}

#[test]
fn deleting_takes_the_annotation_along_and_can_be_undone() {
    let folder = Folder::new(STAFF);
    let (text, before) = (folder.read("kb.ttl"), folder.triples("kb.ttl"));
    folder.run("delete kb.ttl worksFor(p1,acme) worksFor(p2,beta) --in-place --undo undo.ru");
    let after = text
        .replace(" ; :worksFor :acme {| :since 2020 ; :source :hr |}", "")
        .replace(":worksFor :beta ~ :job {| :since 2021 |} ; ", "");
    assert_eq!(folder.read("kb.ttl"), after + "<< :p2 :worksFor :beta ~ :job >> :since 2021 .\n");
    folder.run("update kb.ttl undo.ru --verbatim --in-place");
    assert_eq!(folder.triples("kb.ttl"), before);
    folder.run("delete kb.ttl --individual p2 --in-place --undo undo2.ru");
    assert!(!folder.read("kb.ttl").contains(":p2"));
    folder.run("update kb.ttl undo2.ru --verbatim --in-place");
    assert_eq!(folder.triples("kb.ttl"), before);
}

#[test]
fn patterns_match_within_triple_terms() {
    let folder = Folder::new(STAFF);
    for (query, rows) in [
        ("SELECT * { ?s :worksFor ?o {| :since ?year |} }", &["<p1> <acme> 2020", "<p2> <beta> 2021"][..]),
        ("VERSION '1.2' SELECT ?r { << ?s :worksFor :beta ~ ?r >> }", &["<job>"]),
        ("SELECT ?age { :p2 :claims << [] :age ?age >> }", &["\"030\"^^<int>"]),
        ("SELECT ?who { ?who :says <<( :p3 a :Person )>> }", &["<p2>"]),
        ("SELECT ?s { ?s :worksFor ?o FILTER NOT EXISTS { :job rdf:reifies <<( ?s ?p ?o )>> } }", &["<p1>"]),
        ("SELECT ?t { :job rdf:reifies ?t }", &["<<( <p2> <worksFor> <beta> )>>"]),
        ("SELECT (OBJECT(?t) AS ?o) { [] rdf:reifies ?t FILTER(OBJECT(?t) > 29) }", &["\"030\"^^<int>"]),
        (
            "SELECT ?p { :job ?p ?t FILTER(?t = TRIPLE(:p2, :worksFor, :beta) && isTRIPLE(?t)) } ",
            &["<http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies>"],
        ),
        (
            "SELECT ?t { :p2 :says ?t FILTER(isIRI(?t) || isLiteral(?t) || isBlank(?t) || STR(?t) != '') }",
            &[],
        ),
        ("SELECT ?s { VALUES ?t { <<( :p3 a :Person )>> } ?s :says ?t }", &["<p2>"]),
        (
            "SELECT ?l (LANGDIR(?l) AS ?d) { ?s rdfs:label ?l FILTER(LANG(?l) = 'ar') }",
            &["\"نور\"@ar--rtl \"rtl\""],
        ),
        ("SELECT ?s { ?s rdfs:label 'نور'@ar--rtl ; (:worksFor|:x)+ :beta }", &["<p2>"]),
    ] {
        assert_eq!(folder.rows(query), rows, "{query}");
    }
    folder
        .script(2, "query kb.ttl -", "SELECT * {\n ?s ?p <<( ?a ?b )>> }")
        .says("line 2, column 18: syntax error at `)>>`");
}

#[test]
fn results_hold_triple_terms_whole() {
    let (folder, query) = (Folder::new(STAFF), "SELECT ?t { BIND(<<( :a :b 'x'@he--rtl )>> AS ?t) }");
    let iri = |name: &str| json!({"type": "uri", "value": format!("http://example.org/t#{name}")});
    let text = json!({"type": "literal", "value": "x", "xml:lang": "he", "its:dir": "rtl"});
    assert_eq!(
        folder.script(0, "query kb.ttl - --format json", query).json()["results"]["bindings"][0]["t"],
        json!({"type": "triple", "value": {"subject": iri("a"), "predicate": iri("b"), "object": text}})
    );
    folder
        .script(0, "query kb.ttl - --format xml", query)
        .prints("its:dir=\"rtl\">x</literal></object></triple>");
    folder.script(0, "query kb.ttl -", "SELECT ?t { ?s :says ?t }").prints("<<( :p3 type Person )>>");
    folder.script(0, "query kb.ttl - --format csv", query).prints("<<( <http://example.org/t#a>");
    folder
        .script(0, "query kb.ttl -", "CONSTRUCT WHERE { ?s :says <<( ?x a ?c )>> }")
        .prints("#says> <<( <http://example.org/t#p3>");
}

#[test]
fn updates_edit_annotations_and_make_new_ones() {
    let folder = Folder::new(STAFF);
    let before = folder.read("kb.ttl");
    let update = "DELETE { ?r :since ?y } INSERT { ?r :since 1999 } WHERE { :p1 :worksFor :acme ~ ?r {| :since ?y |} } ;
        INSERT { ?s :in [ :name 'n'@he--rtl ] {| :by :hr |} } WHERE { ?s :worksFor :acme } ;
        DELETE DATA { :p2 :says <<( :p3 a :Person )>> } ;
        INSERT DATA { :p4 :knows _:x {| :by :hr |} }";
    folder.script(0, "update kb.ttl - --in-place", update);
    let edited = before
        .replace(":since 2020 ; :source :hr |}", ":since 1999 ; :source :hr |} ; :in _:new")
        .replace(" ; :says <<( :p3 a :Person )>>", "");
    assert!(folder.read("kb.ttl").starts_with(&edited), "{}", folder.read("kb.ttl"));
    assert_eq!(
        folder.rows("SELECT ?s ?n { ?s ?p ?o {| :by :hr |} OPTIONAL { ?o :name ?n } }"),
        ["<p1> \"n\"@he--rtl", "<p4> "]
    );
    let before = folder.triples("kb.ttl");
    folder.run("delete kb.ttl --individual p4 --individual p1 --in-place --undo undo.ru");
    assert!(!folder.read("kb.ttl").contains(":by"));
    folder.run("update kb.ttl undo.ru --verbatim --in-place");
    assert_eq!(folder.triples("kb.ttl"), before);
}

#[test]
fn converting_keeps_triple_terms_or_is_refused() {
    let folder = Folder::new(STAFF);
    for name in ["a.rdf", "a.nq", "a.trig"] {
        folder.script(0, &format!("update kb.ttl - --output {name}"), "");
        assert_eq!(folder.triples(name), folder.triples("kb.ttl"));
    }
    for name in ["a.jsonld", "a.ofn", "a.owx", "a.omn"] {
        folder.script(2, &format!("update kb.ttl - --output {name}"), "").says("triple terms");
        assert!(!folder.path(name).exists());
    }
}

#[test]
fn a_triple_with_a_quoted_one_can_be_a_target() {
    for (target, gone) in [
        ("<< :p1 :worksFor :acme >> :since 2020", "2020"),
        (":p2 :says <<( :p3 a :Person )>> .", ":says"),
        ("p2 claims << p1 age 030 >>", ":claims"),
    ] {
        let kb = Folder::new(STAFF);
        assert!(
            kb.command("delete kb.ttl --in-place").arg(target).output().unwrap().status.success(),
            "{target}"
        );
        let after = kb.read("kb.ttl");
        assert!(!after.contains(gone) && after.contains(":source :hr") && after.contains("2021"), "{after}");
    }
}

#[test]
fn deleting_from_a_reifier_without_a_name_says_how_to_match_it() {
    for update in [
        "DELETE WHERE { << :p1 :worksFor :acme >> :since ?y }",
        "DELETE DATA { :p1 :worksFor :acme {| :since 2020 |} }",
    ] {
        Folder::new(STAFF).script(2, "update kb.ttl -", update).says("~ ?r");
    }
}
