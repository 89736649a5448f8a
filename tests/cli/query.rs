//! `unassert query`.

use std::collections::BTreeSet;

use oxrdf::{Literal, Term};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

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

#[test]
fn a_local_name_may_have_several_dots() {
    let kb = Folder::new(":b37.AHU.1..CCV-2.é :feeds.air.to :b37.VAV.3 ; :note 'a:b.c.d', <urn:a.b.c> .");
    for (pattern, answer) in [
        (":b37.AHU.1..CCV-2.é :feeds.air.to :b37.VAV.3.", "Yes."),
        (r"?x :feeds.air\.to/^:feeds\.air.to ?x ; :note 'a:b.c.d', <urn:a.b.c> # :a.b.c", "Yes."),
        ("?x ?p ?y FILTER(?y IN (:b37.VAV.3) && !isTRIPLE(?y))", "Yes."),
        ("_:a.b.c :feeds.air.to :b37.VAV", "No."),
    ] {
        ask(&kb, &format!("ASK {{ {pattern}\n}}"), "").prints(answer);
    }
    let fault = "{ :a.b.c :p :d.e.f .\n :a.b.c.d :é.f.g :h.i.j ) }";
    kb.script(2, "query kb.ttl -", &format!("ASK {fault}")).says("line 2, column 25: syntax error at `)`");
    kb.script(
        2,
        "update kb.ttl -",
        &format!("CLEAR GRAPH :a.b.c ; PREFIX a.b.c: <urn:> DELETE DATA {fault}"),
    )
    .says("line 2, column 25: syntax error at `)`");
    kb.script(0, "update kb.ttl - --in-place", "DELETE WHERE { :b37.AHU.1..CCV-2.é ?p ?o }");
    assert!(kb.quads("kb.ttl").is_empty());
}

#[test]
fn a_pattern_may_repeat_a_wide_class_thousands_of_times() {
    let kb =
        Folder::new(&format!(":short :v 'Füße 漢字' . :odd :v 'a!' . :long :v '{}' .", "ж".repeat(4_001)));
    assert_eq!(rows(&kb, r"SELECT ?x { ?x :v ?v FILTER REGEX(?v, '^[\\w ]{1,4000}$') }", ""), "short");
    let swapped =
        r"SELECT (REPLACE(?v, '^(f\\w{1,255}) (\\p{L}{1,255})$', '$2 $1', 'i') AS ?w) { :short :v ?v }";
    assert_eq!(rows(&kb, swapped, ""), "\"漢字 Füße\"");
}

#[test]
fn no_cell_of_csv_is_a_formula_unless_that_is_asked_for() {
    let kb = Folder::new("");
    for (term, raw, safe) in [
        ("'=1+1'", "=1+1", "'=1+1"),
        ("'@SUM(A1,A2)'@en", "\"@SUM(A1,A2)\"", "\"'@SUM(A1,A2)\""),
        ("'-2+3'^^xsd:integer", "-2+3", "'-2+3"),
        ("'-INF'^^xsd:double", "-INF", "'-INF"),
        (r"'\t+A1'", "\t+A1", "\t'+A1"),
        ("<urn:a,=b;=c>", "\"urn:a,=b;=c\"", "\"urn:a,=b;'=c\""),
        ("-5", "-5", "-5"),
        ("-1.5e-3", "-1.5e-3", "-1.5e-3"),
        ("'+0.5'", "+0.5", "+0.5"),
    ] {
        let query = format!("SELECT ?v {{ VALUES ?v {{ {term} }} }}");
        assert_eq!(ask(&kb, &query, "--format csv").out, format!("v\r\n{safe}\r\n"));
        assert_eq!(ask(&kb, &query, "--format csv --raw").out, format!("v\r\n{raw}\r\n"));
    }
    ask(&kb, "CONSTRUCT { :a :v '=1' } {}", "--format csv").prints(",'=1\r\n");
    let session = "query \"SELECT ('=1' AS ?v) {}\" --format csv";
    kb.script(0, "shell kb.ttl", &format!("{session}\n{session} --raw\n"))
        .prints("v\r\n'=1\r\n")
        .prints("v\r\n=1\r\n");
}

/// The values of `?v`, or the answer of an `ASK`, as Oxigraph reads them.
fn parsed(text: &str, format: QueryResultsFormat) -> Result<Vec<Term>, bool> {
    match QueryResultsParser::from_format(format).for_slice(text).unwrap() {
        SliceQueryResultsParserOutput::Boolean(holds) => Err(holds),
        SliceQueryResultsParserOutput::Solutions(rows) => {
            Ok(rows.map(|row| row.unwrap()["v"].clone()).collect())
        }
    }
}

#[test]
fn oxigraph_reads_every_text_back_from_json_and_xml() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces =
        [" ", "\t", "\n", "\r", "<", "&", "]]>", "--", "\"", "'", "\\", "\u{85}", "\u{202e}", "𝒜", "a"];
    let mut texts = Vec::from_iter(
        (0..200).map(|n| String::from_iter((0..n % 5).map(|_| random.choice(pieces).unwrap()))),
    );
    texts.push("\0a\u{1b}\u{ffff}".into());
    let literal = |text: &String| Term::from(Literal::from(text.as_str()));
    let facts = texts.iter().enumerate().map(|(n, text)| format!(":x{n} :n {n} ; :v {} .\n", literal(text)));
    let kb = Folder::new(&format!("<urn:o> owl:imports <urn:missing--&> . {}", String::from_iter(facts)));
    let query = "SELECT ?v { ?x :n ?n ; :v ?v } ORDER BY ?n";
    let json = ask(&kb, query, "--format json");
    assert_eq!(parsed(&json.out, QueryResultsFormat::Json), Ok(texts.iter().map(literal).collect()));
    assert_eq!(
        (json.json()["complete"].as_bool(), json.json()["gaps"].as_array().map(Vec::len)),
        (Some(false), Some(1))
    );

    let warning = "lacks in 1 value, such as U+0000 in ?v of row 201";
    let xml = ask(&kb, query, "--format xml").says(warning).prints(warning).out;
    assert!(!xml.trim_end().contains(char::is_control) && !xml.contains('\u{ffff}'));
    texts[200] = "\u{fffd}a\u{fffd}\u{fffd}".into();
    assert_eq!(parsed(&xml, QueryResultsFormat::Xml), Ok(texts.iter().map(literal).collect()));
    for (name, format) in [("json", QueryResultsFormat::Json), ("xml", QueryResultsFormat::Xml)] {
        assert_eq!(parsed(&ask(&kb, "ASK {}", &format!("--format {name}")).out, format), Err(true));
    }
}
