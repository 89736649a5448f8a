//! An insertion goes beside its subject, in the file's style.

use std::fs;

use crate::support::Folder;

const TURTLE: &str = "@prefix : <urn:t#> .\n@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n";
const XML: &str = "<rdf:RDF xmlns='urn:t#' xmlns:t='urn:t#' xml:base='urn:t' \
    xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n";

/// `marked` has what goes between `⟦` and `⟧`, and what comes between `«` and `»`.
#[track_caller]
fn assert_edit(name: &str, marked: &str, update: &str) {
    let without = |open, close| {
        let kept = marked.split(open).map(|part| part.rsplit(close).next().unwrap());
        String::from_iter(kept).replace(['⟦', '⟧', '«', '»'], "")
    };
    let kb = Folder::new("");
    fs::write(kb.path(name), without('«', '»')).unwrap();
    kb.script(0, &format!("update {name} - --verbatim --in-place"), &format!("PREFIX : <urn:t#> {update}"));
    assert_eq!(kb.read(name), without('⟦', '⟧'));
}

#[test]
fn retyping_changes_one_line_an_individual_in_every_syntax() {
    let individuals = (0..400).map(|n| format!(":i{n} a :Old ; :mass {n} ; rdfs:label 'l{n}' .\n"));
    let kb =
        Folder::new(&format!(":Old a owl:Class . :New a owl:Class . {}", String::from_iter(individuals)));
    for extension in ["ttl", "trig", "nt", "nq", "rdf", "jsonld", "ofn", "owx", "omn"] {
        let name = format!("a.{extension}");
        kb.run(&format!("update kb.ttl - --verbatim --output {name}"));
        let before = kb.read(&name);
        let update =
            "PREFIX : <http://example.org/t#> DELETE { ?x a :Old } INSERT { ?x a :New } WHERE { ?x a :Old }";
        kb.script(0, &format!("update {name} - --in-place"), update);
        let after = kb.read(&name);
        let changed = before.lines().zip(after.lines()).filter(|(old, new)| old != new).count();
        assert_eq!(after.lines().count(), before.lines().count(), "{name}");
        assert_eq!(changed, if extension == "jsonld" { 1 } else { 400 }, "{name}");
        assert_eq!(after.matches("New").count(), 401, "{name}");
    }
}

#[test]
fn turtle_follows_the_layout_of_the_statement_or_else_of_the_file() {
    let edit = |body: &str, update| assert_edit("a.ttl", &format!("{TURTLE}{body}"), update);
    edit(":a a :P ;\n\t:m 1« ;\n\t:c :red» .\n\n:z a :L .\n", "INSERT DATA { :a :c :red }");
    edit(":a a :P, :Q«, :R»; :m 1«, 2» .\n", "INSERT DATA { :a a :R ; :m 2 }");
    edit(":a a :P ;\n  :m 1« ;\n  :m 2» ;\n  :n 3 .\n", "INSERT DATA { :a :m 2 }");
    edit(":a a :P ;\n  «:c :red ;\n  »:m 1 . # kg\n", "INSERT DATA { :a :c :red }");
    edit(":a a :P .\n«:a :c :red .\n»:z a :L .\n", "INSERT DATA { :a :c :red }");
    edit(
        ":a ⟦:m⟧«:n» 1 ; :r [ :m ⟦1⟧«2» ] .\n",
        "DELETE { :a :m 1 . ?x :m 1 } INSERT { :a :n 1 . ?x :m 2 } WHERE { :a :r ?x }",
    );
    edit(
        ":pump rdf:type :P ,\n               :Q ;\n      :m 1 .\n\n:z rdf:type :L« ,\n            :Q ;\n   :m 2» .\n«\n:new rdf:type :P ;\n     :r [ :s ( 1 [] ) ] .\n»",
        "INSERT DATA { :z a :Q ; :m 2 . :new :r [ :s (1 []) ] ; a :P }",
    );
    edit(
        "@base <http://e.org/> .\n<a> :r <b> ; :m 1« ; :s <c>» .\n",
        "INSERT DATA { <a> :s <http://e.org/c> }",
    );
}

#[test]
fn a_new_subject_goes_into_the_braces_of_its_graph() {
    let body =
        ":g {\n  :a a :P ; :m 1« ; :n 2 .\n  :b a :P .»\n}\n:h { :a a :Q }\n«:i {\n    :a a :R .\n}\n»";
    let update = "INSERT DATA { GRAPH :g { :a :n 2 . :b a :P } GRAPH :i { :a a :R } }";
    assert_edit("a.trig", &format!("{TURTLE}{body}"), update);
}

#[test]
fn a_line_follows_those_of_its_subject() {
    let lines = "<urn:t#a> <urn:t#p> \"1\" .\n«<urn:t#a> <urn:t#p> \"2\" .\n»<urn:t#a> <urn:t#q> \"1\" .\n\
        «<urn:t#a> <urn:t#r> \"1\" .\n»<urn:t#z> <urn:t#p> \"1\" .«\n<urn:t#z> <urn:t#r> \"1\" .\n<urn:t#b> <urn:t#r> \"1\" .\n»";
    assert_edit("a.nt", lines, "INSERT DATA { :b :r '1' . :z :r '1' . :a :r '1' ; :p '2' }");
}

#[test]
fn rdf_xml_gets_elements_within_the_node() {
    let edit = |body: &str, update| assert_edit("a.rdf", &format!("{XML}{body}</rdf:RDF>\n"), update);
    edit(
        "  <⟦P⟧«Q» rdf:about='#a' t:n=⟦'x'⟧«\"y\"» xml:lang=''>\n    <r rdf:resource='#b'/> <!-- b -->\n«    <r rdf:resource=\"#c\"/>\n»    <s>⟦1⟧«2»</s>\n«    <t>3</t>\n»  </⟦P⟧«Q»>\n",
        "DELETE DATA { :a a :P ; :n 'x' ; :s '1' } ; INSERT DATA { :a a :Q ; :n 'y' ; :s '2' ; :r :c ; :t '3' }",
    );
    edit(
        "  <P rdf:ID='a'>\n    <n>1</n>\n  </P>\n  <P rdf:ID='b'⟦/⟧>«\n    <r>\n      <Q>\n        <n>2</n>\n      </Q>\n    </r>\n  </P>\n  <Q rdf:ID=\"c\">\n    <r rdf:resource=\"#a\"/>\n  </Q>»\n",
        "INSERT DATA { :b :r [ a :Q ; :n '2' ] . :c :r :a ; a :Q }",
    );
}

#[test]
fn an_axiom_follows_those_about_its_subject() {
    let update = "INSERT DATA { :a a :Q ; :r :z ; :m 2 }";
    assert_edit(
        "a.ofn",
        "Prefix(:=<urn:t#>)\nOntology(\nClassAssertion(:P :a) # why\n«ClassAssertion(:Q :a)\n»ObjectPropertyAssertion(:r :a :b)\n\
         «ObjectPropertyAssertion(:r :a :z)\nDataPropertyAssertion(:m :a \"2\"^^<http://www.w3.org/2001/XMLSchema#integer>)\n»\
         ClassAssertion(:P :z)\n)\n",
        update,
    );
    assert_edit(
        "a.omn",
        "Prefix: : <urn:t#>\nOntology:\nClass: P\nClass: Q\nObjectProperty: r\nDataProperty: m\n\
         Individual: a\n  Types:\n    P«,\n    Q\n  Facts:\n    r z,\n    m \"2\"^^xsd:integer»\n\nIndividual: z\n",
        update,
    );
}

#[test]
fn a_list_in_shorthand_takes_back_any_of_its_members() {
    let element = |name| format!("\n    <rdf:Description rdf:about=\"#{name}\"/>");
    let names = ["a", "b", "c", "d"];
    let elements = names.map(element).concat();
    let collection = format!(
        "{XML}<P rdf:about='#p'>\n  <l rdf:parseType='Collection'>{elements}\n  </l>\n</P>\n</rdf:RDF>\n"
    );
    for (file, text) in [
        ("a.ttl", format!("{TURTLE}:p :l ( :a :b :c :d ) ; :n 1 .\n")),
        ("a.ttl", format!("{TURTLE}:p :l (\n  :a\n  :b\n  :c\n  :d\n) .\n")),
        ("a.rdf", collection),
    ] {
        for chosen in 1..15 {
            let kb = Folder::new("");
            fs::write(kb.path(file), &text).unwrap();
            let going = names.iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1);
            let going = String::from_iter(going.map(|(_, name)| format!(" --individual <urn:t#{name}>")));
            kb.run(&format!("delete {file}{going} --in-place --undo undo.ru"));
            kb.run(&format!("update {file} undo.ru --verbatim --in-place"));
            assert_eq!(kb.read(file), text, "{going}");
        }
    }
}

#[test]
fn one_json_array_makes_no_habit() {
    let marked = r#"{"@context": {"@vocab": "urn:t#"}, "@id": "urn:t#a", "tag": ["x"]«, "name": "Ann"»}"#;
    assert_edit("a.jsonld", marked, "INSERT DATA { :a :name 'Ann' }");
}

#[test]
fn a_list_that_gets_one_of_its_cells_as_a_member_is_spelt_out() {
    for (deleted, inserted) in [
        ("?b rdf:rest ()", "?b rdf:rest [ rdf:first ?a ; rdf:rest () ]"),
        ("?b rdf:first :b", "?b rdf:first ?a"),
    ] {
        let kb = Folder::new(":p :l ( :a :b ) . # kept");
        let update =
            format!("DELETE {{ {deleted} }} INSERT {{ {inserted} }} WHERE {{ :p :l ?a . ?a rdf:rest ?b }}");
        kb.script(0, "update kb.ttl - --verbatim --in-place", &update);
        kb.script(0, "query kb.ttl -", "ASK { :p :l ?a . ?a rdf:rest+/rdf:first ?a }").prints("Yes");
    }
}
