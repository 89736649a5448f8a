//! `explain`, `check`, `infer` and `classify`, and the options that all commands share.

use serde_json::json;

use crate::support::{ENGINE, Folder, each, short, sorted};

const CLASH: &str = ":Seal owl:disjointWith :Pump . :x a :Seal, :Pump . :y a :Seal .";

/// N-Triples as sorted lines of local names.
fn triples(ntriples: &str) -> Vec<String> {
    let local = |word: &str| word.rsplit('#').next().unwrap().trim_end_matches('>').to_owned();
    sorted(ntriples.lines().map(|line| line.split(' ').take(3).map(local).collect::<Vec<_>>().join(" ")))
}

#[test]
fn explain_gives_each_justification_with_its_axioms() {
    let kb = Folder::new(ENGINE);
    let answer = kb.run("explain kb.ttl PetrolEngine(pte) --format json").json();
    assert_eq!((&answer["entailed"], &answer["complete"]), (&json!(true), &json!(true)));
    let found = each(&answer["justifications"])
        .map(|j| format!("{} {}", short(&j["assertions"]), each(&j["axioms"]).count()));
    assert_eq!(sorted(found), ["Petrol(superplus) canBeFueledBy(pte,superplus) 1", "PetrolEngine(pte) 0"]);
    kb.run("explain kb.ttl PetrolEngine(pte)")
        .prints("schema  PetrolEngine EquivalentTo canBeFueledBy some Petrol");
    assert_eq!(kb.run("explain kb.ttl Petrol(pte) --format json").json()["entailed"], false);
}

#[test]
fn explain_accounts_for_every_target() {
    let kb = Folder::new(":Pump rdfs:subClassOf :Part . :p a :Pump . :Seal a owl:Class .");
    kb.run("explain kb.ttl Pump(p) Part(p) Seal(p)").prints("holds too").prints("Seal(p) does not follow");
}

#[test]
fn an_inconsistency_is_found_explained_and_repaired() {
    let kb = Folder::new(CLASH);
    let answer = kb.exits(1, "check kb.ttl --format json").json();
    assert_eq!(answer["consistent"], false);
    assert_eq!(each(&answer["conflicts"]).map(short).collect::<Vec<_>>(), ["Pump(x) Seal(x)"]);
    kb.exits(1, "check kb.ttl").prints("is inconsistent").prints("Pump(x)");
    kb.run("explain kb.ttl").prints("DisjointWith");
    kb.exits(2, "infer kb.ttl").says("inconsistent");
    kb.run("classify kb.ttl").prints("inconsistent");
    kb.run("delete kb.ttl Seal(y) --repair --in-place").prints("contradicts itself");
    kb.run("check kb.ttl").prints("is consistent");
}

#[test]
fn infer_prints_named_facts_without_trivia() {
    let kb = Folder::new(":fits rdfs:range :Pump . :s :fits :p, [] ; :mass 4 . :p owl:sameAs :q .");
    let expected =
        ["p sameAs q", "p type Pump", "q sameAs p", "q type Pump", "s fits p", "s fits q", "s mass integer"];
    assert_eq!(triples(&kb.run("infer kb.ttl").out), expected);
}

#[test]
fn classify_prints_a_tree_triples_or_json() {
    let kb = Folder::new(
        ":Pump rdfs:subClassOf :Part, :Mover . :Piston rdfs:subClassOf :Pump . :Part owl:equivalentClass :Piece .
         :Odd rdfs:subClassOf :Part, [ owl:complementOf :Part ] .",
    );
    let tree = "Thing\n  Mover\n    Pump\n      Piston\n  Part = Piece\n    Pump  (subclasses as above)\n";
    kb.run("classify kb.ttl").prints(tree).prints("no instance:\n  Odd\n");
    let expected = [
        "Mover subClassOf Thing",
        "Odd subClassOf Nothing",
        "Part subClassOf Thing",
        "Piece equivalentClass Part",
        "Piece subClassOf Thing",
        "Piston subClassOf Pump",
        "Pump subClassOf Mover",
        "Pump subClassOf Part",
    ];
    assert_eq!(triples(&kb.run("classify kb.ttl --format ntriples").out), expected);
    let answer = kb.run("classify kb.ttl --format json").json();
    assert_eq!(answer["unsatisfiable"], json!(["http://example.org/t#Odd"]));
    assert_eq!(each(&answer["classes"]).count(), 5);
}

#[test]
fn links_with_one_local_name_are_told_apart() {
    let kb = Folder::new(":p a :Pump ; rdfs:seeAlso <urn:one:index>, <urn:two:index> .");
    let query = kb.script(0, "query kb.ttl -", "SELECT * { ?s rdfs:seeAlso ?o }");
    query.prints("p   <urn:one:index>").prints("p   <urn:two:index>");
    let update = kb.script(0, "update kb.ttl -", "DELETE WHERE { ?s rdfs:seeAlso ?o }");
    update.prints("p seeAlso <urn:one:index>").prints("p seeAlso <urn:two:index>");
}

#[test]
fn unique_names_make_a_functional_property_clash() {
    let kb = Folder::new(":fits a owl:ObjectProperty, owl:FunctionalProperty . :s :fits :p, :q .");
    kb.run("check kb.ttl");
    kb.exits(1, "check --unique-names kb.ttl");
}

#[test]
fn rules_are_used_unless_left_out() {
    let kb = Folder::new(
        "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :p a :Pump . :Part a owl:Class . :x a swrl:Variable .
         [] a swrl:Imp ; swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate :Pump ; swrl:argument1 :x ]) ;
            swrl:head ([ a swrl:ClassAtom ; swrl:classPredicate :Part ; swrl:argument1 :x ]) .",
    );
    kb.run("explain kb.ttl Part(p)").prints("Rule: Pump(?x) -> Part(?x)");
    assert_eq!(triples(&kb.run("infer kb.ttl --no-rules").out), ["p type Pump"]);
}

#[test]
fn a_gap_makes_every_answer_incomplete_or_with_strict_an_error() {
    let import = "<http://example.org/t> a owl:Ontology ; owl:imports <http://example.org/absent> .";
    let not_simple = ":in a owl:TransitiveProperty, owl:IrreflexiveProperty, owl:FunctionalProperty .";
    for (gap, named) in [(import, "example.org/absent"), (not_simple, "Functional: in")] {
        let kb = Folder::new(&format!("{gap} :p a :Pump ; :in :q ."));
        for line in [
            "delete kb.ttl Pump(p)",
            "explain kb.ttl Pump(p)",
            "check kb.ttl",
            "infer kb.ttl",
            "classify kb.ttl",
        ] {
            assert_eq!(
                kb.run(&format!("{line} --format json")).says(named).json()["complete"],
                false,
                "{line}"
            );
            assert_eq!(kb.exits(2, &format!("{line} --strict")).says("--strict").out, "");
        }
    }
}

#[test]
fn stats_go_to_standard_error() {
    let answer = Folder::new(ENGINE).run("delete kb.ttl Petrol(superplus) --stats --format json");
    let answer = answer.says("load ").says("verify ").says("links followed").says("objects recomputed");
    assert_eq!(answer.says("tableau calls").json()["optimal"], true);
}

#[test]
fn bad_usage_and_bad_files_exit_with_2() {
    let kb = Folder::new(":p a :Pump ;; ; :oops .");
    kb.exits(2, "check kb.ttl").says("kb.ttl, line 7");
    kb.exits(2, "check absent.ttl").says("absent.ttl");
    kb.exits(2, "delete kb.ttl").says("ASSERTION");
    kb.exits(2, "-q delete kb.ttl -i").says("ASSERTION");
    kb.exits(2, "check kb.ttl --format sparql").says("possible values");
    kb.exits(2, "check kb.ttl --timeout soon").says("seconds");
    kb.exits(2, "delete kb.ttl Pump(p) --in-place --output out.ttl").says("cannot be used with");
}
