//! `unassert query`.

use std::collections::BTreeSet;

use crate::support::{Answer, ENGINE, Folder, sorted};

/// Inverse, symmetric and transitive links, equality, values, a rule by cases, and a blank individual.
const PLANT: &str = "
    :Seal rdfs:subClassOf :Part . :Ring rdfs:subClassOf :Part . :Part owl:equivalentClass :Component .
    :fits owl:inverseOf :takes ; rdfs:subPropertyOf :touches . :touches a owl:SymmetricProperty .
    :partOf a owl:TransitiveProperty . :mass rdfs:subPropertyOf :measure . :code rdfs:subPropertyOf :id .
    :s1 a :Seal ; :fits :p1 ; :partOf :p1 ; :mass '04'^^xsd:int ; :code 'A' ; rdfs:label 'seal'@en-GB .
    :s2 a [ owl:unionOf (:Seal :Ring) ] ; :mass 4 . :p1 :partOf :plant ; owl:sameAs :pump .
    [] a :Seal ; :fits :p1 .";

#[track_caller]
fn ask(kb: &Folder, query: &str, options: &str) -> Answer {
    kb.script(0, &format!("query kb.ttl - {options}"), query)
}

#[track_caller]
fn rows(kb: &Folder, query: &str, options: &str) -> String {
    let out = ask(kb, query, &format!("--format tsv {options}")).out;
    sorted(out.lines().skip(1).map(|row| row.replace("http://example.org/t#", "").replace(['<', '>'], "")))
        .join(" ")
}

#[test]
fn where_sees_inferences_unless_only_told_triples_are_asked_for() {
    let kb = Folder::new(PLANT);
    let parts = "SELECT ?x { ?x a :Component FILTER(isIRI(?x)) }";
    assert_eq!(rows(&kb, parts, ""), "s1 s2");
    assert_eq!(rows(&kb, parts, "--told"), "");
    assert_eq!(rows(&kb, "SELECT ?c { ?c rdfs:subClassOf+ :Part }", "--told"), "Ring Seal");
    assert_eq!(rows(&kb, "SELECT ?x { ?x :mass [] FILTER NOT EXISTS { ?x a :Part } }", ""), "");
    assert_eq!(rows(&kb, "SELECT ?x { { ?x a owl:Thing } UNION { ?x owl:sameAs ?x } }", ""), "");
}

#[test]
fn every_shape_of_pattern_gives_the_told_and_the_inferred_triples_once() {
    let kb = Folder::new(&PLANT.replace("'04'^^xsd:int", "5").replace("[] a :Seal ; :fits :p1 .", ""));
    let told = kb.quads("kb.ttl").into_iter().map(|quad| format!("{quad} ."));
    let inferred = kb.run("infer kb.ttl").out;
    let all: BTreeSet<String> =
        told.chain(inferred.lines().map(String::from)).filter(|line| !line.contains("_:")).collect();
    let triples: Vec<Vec<&str>> = all.iter().map(|line| line.split(' ').take(3).collect()).collect();
    for shape in 0..8 {
        let is_bound = |place: usize| shape >> place & 1 == 1;
        let branch = |triple: &Vec<&str>| {
            let terms = [0, 1, 2].map(|at| if is_bound(at) { triple[at].into() } else { format!("?v{at}") });
            let binds = (0..3).filter(|&at| is_bound(at)).map(|at| format!("BIND({} AS ?v{at})", triple[at]));
            format!("{{ {} {} }}", terms.join(" "), binds.collect::<String>())
        };
        let branches = Vec::from_iter(triples.iter().map(branch).collect::<BTreeSet<_>>()).join(" UNION ");
        let query = format!(
            "SELECT (STR(?v0) AS ?s) ?v1 (LCASE(STR(?v2)) AS ?o) {{ {branches} FILTER(!isBlank(?v0) && !isBlank(?v2)) }}"
        );
        let found = ask(&kb, &query, "--format csv").out;
        let plain =
            |term: &str| term.trim_start_matches(['<', '"']).split(['>', '"']).next().unwrap().to_owned();
        let row = |t: &Vec<&str>| [plain(t[0]), plain(t[1]), plain(t[2]).to_lowercase()].join(",");
        assert_eq!(
            sorted(found.lines().skip(1).map(String::from)),
            sorted(triples.iter().map(row)),
            "shape {shape}"
        );
    }
}

#[test]
fn literals_match_by_value_and_keep_their_spelling() {
    let kb = Folder::new(PLANT);
    for value in ["4", "4.0", "'4'^^xsd:byte"] {
        assert_eq!(rows(&kb, &format!("SELECT ?x {{ ?x :measure {value} }}"), ""), "s1 s2", "{value}");
    }
    assert_eq!(rows(&kb, "SELECT ?v { :s2 :mass ?v }", ""), "4");
    assert_eq!(rows(&kb, "SELECT ?v { :s1 :mass ?v }", ""), "\"04\"^^http://www.w3.org/2001/XMLSchema#int");
    assert_eq!(rows(&kb, "SELECT ?x { ?x rdfs:label 'seal'@en-GB }", ""), "s1");
}

#[test]
fn composed_and_decomposed_accents_match() {
    let kb = Folder::new(":caf\u{e9} a :Shop ; rdfs:label 'cre\u{300}me' .");
    ask(&kb, "ASK { :cafe\u{301} a :Shop ; rdfs:label 'cr\u{e8}me' }", "").prints("Yes.");
}

#[test]
fn answers_come_in_the_standard_formats() {
    let (kb, query) = (Folder::new(ENGINE), "SELECT ?x { ?x a :Petrol } ORDER BY ?x");
    assert_eq!(ask(&kb, query, "").out, "?x\nsuperplus\nv-power\n\n2 rows.\n");
    ask(&kb, "SELECT * { ?z :isWeldedTo ?a }", "").prints("?z  ?a\ncc  mf\n");
    ask(&kb, "SELECT * { ?z :isWeldedTo ?a.FILTER(true) }", "").prints("?z  ?a\n");
    let json = ask(&kb, query, "--format json").json();
    assert_eq!(json["results"]["bindings"][1]["x"]["value"], "http://example.org/engine#v-power");
    assert_eq!(json["complete"], true);
    assert_eq!(ask(&kb, "ASK { :cc a :Petrol }", "--format json").json()["boolean"], false);
    ask(&kb, query, "--format xml").prints("<uri>http://example.org/engine#superplus</uri>");
    ask(&kb, query, "--format csv").prints("x\r\nhttp://example.org/engine#superplus\r\n");
    let graph = ask(&kb, "CONSTRUCT { :a :b :c } WHERE { ?x a :Petrol }", "--format ntriples").out;
    assert_eq!(graph.lines().count(), 1);
    kb.script(2, "query kb.ttl - --format ntriples", query).says("only CONSTRUCT");
}

#[test]
fn an_incomplete_or_inconsistent_knowledge_base_is_not_passed_off() {
    let kb = Folder::new("<urn:o> owl:imports <urn:missing> . :a a :A .");
    assert_eq!(ask(&kb, "ASK { :a a :A }", "--format json").says("incomplete").json()["complete"], false);
    kb.write("kb.ttl", ":A owl:disjointWith :B . :a a :A, :B .");
    assert_eq!(ask(&kb, "ASK { :a a :C }", "--format json").json()["boolean"], false);
    assert_eq!(rows(&kb, "SELECT ?c { :a a ?c }", "--told"), "A B");
}

#[test]
fn faults_are_located_and_nothing_is_fetched() {
    let kb = Folder::new(PLANT);
    let refused = |query: &str| kb.script(2, "query kb.ttl -", query);
    refused("SELECT ?x {\n  ?x a nope:A }").says("line 2, column 14").says("prefix");
    refused("SELECT ?x {\n  ?x a :A ;; )").says("line 2, column 14: syntax error at `)`");
    refused("ASK { ?x a :A . FILTR(?x) }").says("column 17: syntax error at `FILTR`");
    refused(&format!("ASK {{ FILTER({}true{}) }}", "!(".repeat(40), ")".repeat(40))).says("limit of 12");
    refused("ASK { FILTER EXISTS { SERVICE SILENT <urn:s> { ?s ?p ?o } } }")
        .says("column 23: SERVICE is refused");
    refused("ASK { ?s ?p ?o.SERVICE SILENT <urn:s> {} }").says("SERVICE is refused");
    refused("DELETE WHERE { ?x a :A }").says("is an update");
    refused(&format!("ASK {}", "{".repeat(100_000))).says("deeper than the limit");
    refused(&format!("ASK {{ FILTER({}1) }}", "1+".repeat(100_000))).says("longer than the limit");
    ask(&kb, "ASK { :service :drop-in 'LOAD', ?add } # CLEAR", "").prints("No.");
}

#[test]
fn order_by_sorts_mixed_literals_and_random_keys() {
    let facts: String = (0..60).map(|n| format!(":a :v {0}, '{0}' .", n * 37 % 60)).collect();
    let kb = Folder::new(&facts);
    let column = |query: &str| -> Vec<String> {
        ask(&kb, query, "--format tsv").out.lines().skip(1).map(String::from).collect()
    };
    let numbers = || (0..60).map(|n| n.to_string());
    let mut all: Vec<String> = numbers().chain(sorted(numbers().map(|n| format!("\"{n}\"")))).collect();
    assert_eq!(column("SELECT * { :a :v ?v } ORDER BY ?unbound ?v"), all);
    all.reverse();
    assert_eq!(column("SELECT DISTINCT ?v { :a :v ?v } ORDER BY DESC(?v)"), all);
    let samples = ["{ SELECT ?v { :a :v ?v } ORDER BY RAND() LIMIT 2 }"; 40].join(" UNION ");
    assert_eq!(column(&format!("SELECT * {{ {samples} }}")).len(), 80);
    let lowest = "DELETE { :a :v ?v } WHERE { SELECT ?v { :a :v ?v } ORDER BY ?v OFFSET 59 LIMIT 1 }";
    kb.script(0, "update kb.ttl -", lowest).prints("- v(a, 59)");
}

#[test]
fn only_a_consistent_set_of_facts_gives_a_match() {
    let kb = Folder::new(
        ":A owl:disjointWith :B ; rdfs:subClassOf :C . :B rdfs:subClassOf :D . :x a :A, :B ; rdfs:label 'x' .
         [ owl:intersectionOf (:A :B) ] rdfs:subClassOf :Both . :mass rdfs:domain :Heavy ; rdfs:range xsd:double . :x :mass 1.5 .",
    );
    assert_eq!(rows(&kb, "SELECT ?s { ?s rdfs:label 'x' ; :mass 1.5 }", ""), "x");
    assert_eq!(rows(&kb, "SELECT ?c { :A owl:disjointWith ?c }", ""), "B");
    assert_eq!(rows(&kb, "SELECT ?c { :x a ?c }", ""), "A B C D");
}

#[test]
fn a_table_names_a_blank_individual_as_the_other_commands_take_it() {
    let kb = Folder::new("_:k a :Valve . [] a :Seal .");
    for class in ["Valve", "Seal"] {
        let table = ask(&kb, &format!("SELECT ?x {{ ?x a :{class} }}"), "").out;
        let target = format!("{class}({})", table.lines().nth(1).unwrap());
        kb.run(&format!("delete kb.ttl {target}")).prints(&format!("- {target}"));
    }
}
