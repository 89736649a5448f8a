//! `unassert update` on files.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{ENGINE, Folder, depends, each, short};

const PUMPS: &str = "
    :Pump ua:rigid true ; owl:disjointWith :Part . :Seal rdfs:subClassOf :Part . :fits a owl:ObjectProperty .
    :Part rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :fits ; owl:someValuesFrom owl:Thing ] .";

/// Applies an update, and checks the written graph against the expected facts.
#[track_caller]
fn leads_to(schema: &str, before: &str, update: &str, after: &str) -> Value {
    leads_with("", schema, before, update, after)
}

#[track_caller]
fn leads_with(options: &str, schema: &str, before: &str, update: &str, after: &str) -> Value {
    let kb = Folder::new(&format!("{schema} {before}"));
    kb.write("expected.ttl", &format!("{schema} {after}"));
    let plan = kb.script(0, &format!("update kb.ttl - --in-place --format json {options}"), update).json();
    assert_eq!(kb.graph("kb.ttl"), kb.graph("expected.ttl"));
    plan
}

fn removed(plan: &Value) -> String {
    short(&plan["alternatives"][0]["removed"])
}

fn needy() -> String {
    format!("{PUMPS} {}", depends(":Seal", ":Pump", "ua:via :fits"))
}

#[test]
fn inferred_matches_are_deleted_at_their_source() {
    let plan = leads_to(
        PUMPS,
        ":a a :Seal . :b a :Seal, :Part . :p a :Pump .",
        "DELETE WHERE { ?x a :Part }",
        ":p a :Pump .",
    );
    assert_eq!(removed(&plan), "Part(b) Seal(a) Seal(b)");
}

#[test]
fn replacing_a_witness_keeps_its_dependants_unless_each_operation_is_planned_by_itself() {
    let facts = ":s a :Seal ; :fits :p . :p a :Pump .";
    let (delete, insert) = ("{ :p a :Pump }", "{ :q a :Pump . :s :fits :q }");
    leads_to(
        &needy(),
        facts,
        &format!("DELETE {delete} INSERT {insert} WHERE {{}}"),
        ":s a :Seal ; :fits :q . :q a :Pump .",
    );
    let plan = leads_with(
        "--stepwise",
        &needy(),
        facts,
        &format!("DELETE DATA {delete} ; INSERT DATA {insert}"),
        ":s :fits :q . :q a :Pump .",
    );
    assert_eq!(removed(&plan), "Pump(p) Seal(s) fits(s,p)");
}

#[test]
fn what_is_deleted_or_forgotten_and_also_inserted_is_there_afterwards() {
    let facts = ":p a :Pump ; :mass 4 ; rdfs:label 'old' . :s :fits :p .";
    let update = "DELETE { :p a :Pump } INSERT { :p a :Pump ; rdfs:label 'new' . :s :fits :p } WHERE {}";
    leads_to(PUMPS, facts, update, &format!("{facts} :p rdfs:label 'new' ."));
    let update = "DELETE { :p a :Pump } INSERT { :p rdfs:label 'new' . :s :fits :p } WHERE {}";
    leads_to(PUMPS, facts, update, ":p rdfs:label 'new' . :s :fits :p .");
}

#[test]
fn an_insertion_wins_a_conflict_only_on_request_and_never_against_itself() {
    let (before, update) = (":x a :Pump ; :mass 4 .", "INSERT DATA { :x a :Seal }");
    let kb = Folder::new(&format!("{PUMPS} {before}"));
    kb.script(3, "update kb.ttl -", update)
        .says("inserting Seal(x) would contradict Pump(x); --on-conflict replace");
    let plan = leads_with("--on-conflict replace", PUMPS, before, update, ":x a :Seal .");
    assert_eq!(each(&plan["alternatives"][0]["forgotten"]).count(), 1);
    let update = "INSERT DATA { :x a :Seal, :Pump }";
    Folder::new(PUMPS).script(3, "update kb.ttl -", update).says("would contradict the schema");
    Folder::new(PUMPS).script(3, "update kb.ttl - --on-conflict replace", update).says("inserted");
}

#[test]
fn an_insertion_may_contradict_what_the_cascade_takes() {
    let schema = ":has ua:owns true . :Worn owl:disjointWith :Clean .
        :Old rdfs:subClassOf [ owl:onProperty :slot ; owl:allValuesFrom :Worn ] .
        :New rdfs:subClassOf [ owl:onProperty :slot ; owl:allValuesFrom :Clean ] .";
    let before = ":car :has :w1 . :w1 a :Old ; :slot :front .";
    let new = ":car :has :w2 . :w2 a :New ; :slot :front .";
    leads_to(schema, before, &format!("DELETE DATA {{ :car :has :w1 }} ; INSERT DATA {{ {new} }}"), new);
    let kb = Folder::new(&format!("{schema} {before} :car :has :jack ."));
    kb.script(3, "update kb.ttl -", &format!("DELETE DATA {{ :car :has :jack }} ; INSERT DATA {{ {new} }}"))
        .says("would contradict Old(w1)");
}

#[test]
fn an_insertion_is_judged_beside_each_side_of_an_old_conflict() {
    let kb = Folder::new(
        ":A owl:disjointWith :B . :A1 rdfs:subClassOf :A . :B1 rdfs:subClassOf :B . :x a :A, :B .",
    );
    kb.script(3, "update kb.ttl -", "INSERT DATA { :x a :A1 }").says("contradict B(x)");
    kb.script(3, "update kb.ttl -", "INSERT DATA { :x a :B1 }").says("contradict A(x)");
    kb.script(0, "update kb.ttl -", "INSERT DATA { :x a :A, :C }").prints("1 triple inserted");
}

#[test]
fn an_insertion_without_a_witness_stays_and_gets_suggestions() {
    let update =
        "INSERT DATA { :s a :Seal ; :fits :x } ; INSERT DATA { :q a :Pump } ; DELETE DATA { :o a :Pump }";
    let plan = leads_to(
        &needy(),
        ":o a :Pump . :p a :Pump .",
        update,
        ":p a :Pump . :q a :Pump . :s a :Seal ; :fits :x .",
    );
    assert_eq!(short(&plan["suggestions"]), "Seal(s)");
    assert_eq!(short(&plan["suggestions"][0]["add"]), "Pump(x) fits(s,p) fits(s,q)");
    let kb = Folder::new(&format!("{} :p a :Pump .", needy()));
    kb.script(0, "update kb.ttl -", "INSERT DATA { :s a :Seal }")
        .prints("+ s a Seal")
        .prints("for Seal(s), add fits(s, p) or a new Pump");
    let repaired = "INSERT DATA { :s a :Seal } ; INSERT DATA { :s :fits :p }";
    assert_eq!(kb.script(0, "update kb.ttl - --format json", repaired).json()["suggestions"], json!([]));
}

#[test]
fn annotations_and_trivia_go_as_in_plain_sparql() {
    let facts = ":s a owl:NamedIndividual, owl:Thing, :Seal ; rdfs:label 'a'@en-US . :t rdfs:seeAlso :s .";
    let plan = leads_to(PUMPS, facts, "DELETE WHERE { :s ?p ?o }", ":t rdfs:seeAlso :s .");
    assert_eq!((removed(&plan).as_str(), each(&plan["deleted_triples"]).count()), ("Seal(s)", 3));
}

#[test]
fn assertions_with_blank_structure_are_deleted_and_inserted_whole() {
    let denial = "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :s ; owl:assertionProperty :fits ; owl:targetIndividual :p .";
    leads_to(PUMPS, denial, "DELETE WHERE { ?n owl:sourceIndividual :s }", "");
    leads_with(
        "--on-conflict replace",
        PUMPS,
        ":s :fits :p .",
        &format!("INSERT DATA {{ {denial} }}"),
        denial,
    );
    leads_to(PUMPS, ":s a [ owl:complementOf :Pump ] .", "DELETE WHERE { ?c owl:complementOf :Pump }", "");
    let update = "INSERT { ?x :fits [ a :Pump ] } WHERE { ?x a :Part }";
    leads_to(
        PUMPS,
        ":a a :Seal . :b a :Seal .",
        update,
        ":a a :Seal ; :fits [ a :Pump ] . :b a :Seal ; :fits [ a :Pump ] .",
    );
}

#[test]
fn a_failure_in_any_operation_leaves_the_file_as_it_was() {
    let kb = Folder::new(&format!("{PUMPS} :s a :Seal ."));
    kb.write("more.ttl", ":t a :Seal .");
    let before = kb.read("kb.ttl");
    for (code, second, message) in [
        (3, "DELETE DATA { :Seal rdfs:subClassOf :Part }", "deleting"),
        (3, "DELETE WHERE { ?r owl:someValuesFrom ?c }", "would change the schema"),
        (3, "INSERT DATA { :Pump rdfs:subClassOf :Machine }", "would change the schema"),
        (3, "INSERT DATA { <urn:o> owl:imports <urn:other> }", "would change the schema"),
        (3, "DELETE DATA { :t a :Seal }", "it stands in more.ttl"),
        (3, "DELETE DATA { :t a :Part }", "schema alone"),
        (2, "INSERT DATA { :s :fits 4 }", "cannot be inserted"),
        (2, "LOAD <urn:x>", "line 2, column 1: LOAD is refused"),
        (3, "CLEAR DEFAULT", "would change the schema"),
        (3, "DROP ALL", "would change the schema"),
        (2, "DELETE DATA { :s a }", "line 2, column"),
    ] {
        let update = format!("DELETE DATA {{ :s a :Seal }} ;\n{second}");
        for mode in ["", "--stepwise"] {
            kb.script(
                code,
                &format!("update kb.ttl - --with more.ttl --in-place --undo undo.ru {mode}"),
                &update,
            )
            .says(message);
            assert_eq!((kb.read("kb.ttl"), kb.files().len()), (before.clone(), 2));
        }
    }
}

#[test]
fn a_triple_that_does_not_change_hides_no_change_to_the_same_node() {
    let (kb, pattern) = (Folder::new(PUMPS), "WHERE { ?r owl:onProperty ?p ; owl:someValuesFrom ?c }");
    for templates in [
        "DELETE { ?r owl:onProperty ?p ; owl:someValuesFrom ?c } INSERT { ?r owl:onProperty ?p }",
        "DELETE { ?r owl:allValuesFrom ?c ; owl:someValuesFrom ?c }",
        "INSERT { ?r owl:onProperty ?p ; owl:allValuesFrom :Pump }",
    ] {
        kb.script(3, "update kb.ttl -", &format!("{templates} {pattern}")).says("would change the schema");
    }
    let update = "DELETE { ?c owl:complementOf :Seal, :Pump } WHERE { :s a ?c FILTER(isBlank(?c)) }";
    leads_to(PUMPS, ":s a [ owl:complementOf :Pump ] .", update, "");
}

#[test]
fn a_declaration_goes_only_if_the_axioms_read_the_same_without_it() {
    let schema = ":note rdfs:domain :Pump . :Pump owl:disjointWith :Seal . :s a :Seal ; :note 4 ; :mass 4 .";
    let note = ":note a owl:AnnotationProperty .";
    let declared = format!("{note} :mass a owl:DatatypeProperty . :Seal a owl:Class .");
    leads_to(schema, &declared, "DELETE DATA { :mass a owl:DatatypeProperty . :Seal a owl:Class }", note);
    Folder::new(&format!("{schema} {note}"))
        .script(3, "update kb.ttl -", &format!("DELETE DATA {{ {note} }}"))
        .says("an axiom reads differently");
}

#[test]
fn a_dependency_can_be_revised_but_not_left_malformed() {
    let [old, new] = ["ua:via :fits ; ua:atLeast 2", "ua:viaInverse :fits ; ua:atLeast 3"];
    let update = format!("DELETE {{ ?a {old} }} INSERT {{ ?a {new} }} WHERE {{ ?a {old} }}");
    let [old, new] = [old, new].map(|details| depends(":Seal", ":Pump", details));
    leads_to(PUMPS, &old, &update, &new);
    let update = "DELETE WHERE { ?a a owl:Axiom ; ?p ?o . :Seal ua:dependsOn ?on }";
    leads_to(PUMPS, &old, update, "");
    Folder::new(&needy())
        .script(2, "update kb.ttl -", "DELETE WHERE { ?a ua:via ?r }")
        .says("the result would be unreadable")
        .says("needs either ua:via");
}

#[test]
fn an_old_conflict_matches_nothing_more() {
    let kb = Folder::new(&format!("{PUMPS} :x a :Seal, :Pump . :y a :Pump ."));
    let plan = kb.script(0, "update kb.ttl - --format json", "DELETE WHERE { ?x a :Part }").json();
    assert_eq!(removed(&plan), "Seal(x)");
}

#[test]
fn an_insertion_builds_a_reasoner_for_its_pattern_only_if_that_sees_inferences() {
    let kb = Folder::new("");
    kb.write("kb.trig", &format!("{PUMPS} :g {{ :s a :Seal }}"));
    for (update, builds_first) in [
        ("INSERT DATA { :s :fits :p }", false),
        ("INSERT { :s :fits ?x } WHERE { VALUES ?x { :p } }", false),
        ("INSERT { ?x :fits :p } WHERE { GRAPH :g { ?x a :Seal } }", false),
        ("INSERT { ?x :fits :p } WHERE { GRAPH :g { ?x a :Seal } FILTER EXISTS { ?x a :Part } }", true),
    ] {
        let stats = kb.script(0, "update kb.trig - --stats", update).prints("+ s fits p").err;
        // The phases are listed as they first began, and the insertions come in with `apply`.
        let [reason, apply] =
            ["reason", "apply"].map(|phase| stats.lines().position(|line| line.starts_with(phase)).unwrap());
        assert_eq!(reason < apply, builds_first, "{update}\n{stats}");
    }
}

#[test]
fn undoing_keeps_names_apart_that_differ_only_in_their_accents() {
    let kb = Folder::new(":caf\u{e9} a :Shop . :cafe\u{301} a :Bar .");
    let before = kb.graph("kb.ttl");
    kb.script(0, "update kb.ttl - --in-place --undo undo.ru", "DELETE WHERE { ?x a :Bar }");
    kb.run("update kb.ttl undo.ru --verbatim --in-place");
    assert_eq!(kb.graph("kb.ttl"), before);
}

#[test]
fn an_inferred_fact_that_a_later_operation_brings_back_is_not_lost() {
    let update = "DELETE WHERE { ?x a :Seal } ; INSERT DATA { :a a :Seal }";
    assert_eq!(
        short(&leads_to(PUMPS, ":a a :Seal . :b a :Seal .", update, ":a a :Seal .")["lost"]),
        "Part(b)"
    );
}

#[test]
fn what_is_not_there_is_remarked_on() {
    let kb = Folder::new(&format!("{PUMPS} :s a :Seal ."));
    let update = "DELETE DATA { :z a :Seal . :s :fitz :s } ; DELETE WHERE { ?x a :Pump }";
    let answer = kb.script(0, "update kb.ttl -", update).prints("Nothing to remove");
    answer.says("Seal(z) does not hold").says("fitz").says("matches nothing");
}

#[test]
fn choices_and_limits_count_through_the_operations() {
    let kb = Folder::new("[ owl:intersectionOf (:A :B) ] rdfs:subClassOf :C . :x a :A, :B . :y a :A, :B .");
    let update = "DELETE DATA { :x a :C } ; DELETE DATA { :y a :C }";
    let plan = |options: &str| {
        kb.script(0, &format!("update kb.ttl - --stepwise --format json {options}"), update).json()
    };
    assert_eq!(removed(&plan("")), "A(x) A(y)");
    assert_eq!(removed(&plan("--choose 2=2")), "A(x) B(y)");
    assert_eq!(removed(&plan("--keep A(x)")), "A(y) B(x)");
    assert_eq!(removed(&plan("--operator meet")), "A(x) A(y) B(x) B(y)");
    kb.script(2, "update kb.ttl - --stepwise --choose 3=1", update).says("no choice 3");
    kb.script(3, "update kb.ttl - --stepwise --max-removed 1", update).says("operation 2");
    kb.script(2, "update kb.ttl - --stepwise --all", update).says("last operation");
    let all =
        kb.script(0, "update kb.ttl - --stepwise --all --format json", "DELETE WHERE { ?x a :C }").json();
    assert_eq!(each(&all["alternatives"]).count(), 4);
    let update = format!("{update} ; INSERT DATA {{ :z a :A }}");
    for format in ["html", "markdown"] {
        kb.script(0, &format!("update kb.ttl - --stepwise --format {format}"), &update)
            .prints("--choose 2=2")
            .prints("z a A");
    }
    kb.script(0, "update kb.ttl - --stepwise --format dot", &update).prints("digraph");
}

#[test]
fn named_graphs_are_one_union_and_each_removal_names_its_graphs() {
    let kb = Folder::new("");
    kb.write(
        "kb.trig",
        &format!("{PUMPS} :s a :Seal . :g {{ :s a :Seal . :p a :Pump }} :h {{ :s :fits :p }}"),
    );
    let plan = kb.run("delete kb.trig Part(s) --format json").json();
    assert_eq!(plan["alternatives"][0]["removed"][0]["graphs"], json!([null, "http://example.org/t#g"]));
    let update = "DELETE { ?x a :Part } WHERE { GRAPH :h { ?x :fits ?p } ?p a :Pump } ;
        DELETE { GRAPH :g { :p a :Pump } } INSERT { GRAPH :h { :p a :Pump } } WHERE {} ;
        DELETE DATA { GRAPH :g { :s :fits :p } }";
    kb.script(0, "update kb.trig - --in-place", update)
        .prints("[in the default graph, <http://example.org/t#g>]");
    kb.write("expected.trig", &format!("{PUMPS} :h {{ :s :fits :p . :p a :Pump }}"));
    assert_eq!(kb.graph("kb.trig"), kb.graph("expected.trig"));
}

#[test]
fn an_assertion_moves_into_and_out_of_the_default_graph() {
    let (kb, places) = (Folder::new(""), [":p a :Pump .", "GRAPH :g { :p a :Pump }"]);
    for (from, to) in [(places[0], places[1]), (places[1], places[0])] {
        kb.write("kb.trig", &format!("{PUMPS} :p :mass 4 . {from}"));
        kb.write("expected.trig", &format!("{PUMPS} :p :mass 4 . {to}"));
        kb.script(
            0,
            "update kb.trig - --in-place",
            &format!("DELETE {{ {from} }} INSERT {{ {to} }} WHERE {{}}"),
        );
        assert_eq!(kb.graph("kb.trig"), kb.graph("expected.trig"));
    }
}

#[test]
fn sparql_updaters_arguments_work() {
    let kb = Folder::new(ENGINE);
    fs::write(kb.path("u.sparql"), "DELETE DATA { :pte a :PetrolEngine }").unwrap();
    for (old, operator) in [
        ("rigid", "rigid"),
        ("depend", "dependency"),
        ("rigdep", "cascade"),
        ("custom -c1 meet -c2 meet", "meet"),
    ] {
        kb.run(&format!("-i kb.ttl -q u.sparql -s {old} -o {operator}.owl -t 60 --context pd"));
        kb.run(&format!(
            "update kb.ttl u.sparql --operator {operator} --output new.owl --force --context pd"
        ));
        assert_eq!(kb.read(&format!("{operator}.owl")), kb.read("new.owl"));
    }
    kb.run("--input kb.ttl --query u.sparql -x 5 -u").says("--operator minimal").says("-x is not used");
    assert!(kb.read("kb_updated.owl").contains("rdf:RDF"));
}

/// Each file says in its comments how to run it, and what the plan then shows.
#[test]
fn the_shipped_updates_do_what_they_say() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files: Vec<_> =
        fs::read_dir(root.join("queries")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        let after = |start: &'static str| text.lines().filter_map(move |line| line.strip_prefix(start));
        let line = after("#   unassert ").next().unwrap();
        assert!(line.contains(file.file_name().unwrap().to_str().unwrap()), "{line}");
        let output = Folder::new("").command(line).current_dir(root).output().unwrap();
        let plan = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success() && after("#   > ").count() > 0, "{line}");
        after("#   > ").for_each(|expected| assert!(plan.contains(expected), "no {expected:?} in\n{plan}"));
    }
}

#[test]
fn only_the_faults_that_were_there_before_are_shown_apart() {
    let kb = Folder::new(&format!("{} :both a :Pump, :Part . :loose a :Seal . :x a :Part .", needy()));
    let update = "INSERT DATA { :x a :Pump }";
    let plan = kb.script(0, "update kb.ttl - --repair --on-conflict replace --format json", update).json();
    let chosen = &plan["alternatives"][0];
    let is_old =
        |removal: &&Value| chosen["steps"][removal["step"].as_u64().unwrap() as usize]["existing"] == true;
    let (old, new): (Vec<_>, Vec<_>) = each(&chosen["removed"]).partition(is_old);
    assert_eq!([short(&json!(old)), short(&json!(new))], ["Part(both) Seal(loose)", "Part(x)"]);
    let answer = kb
        .script(0, "update kb.ttl - --repair --on-conflict replace --stats", update)
        .prints("the inserted facts contradict older ones");
    assert!(answer.err.lines().any(|line| line.starts_with("told facts") && !line.ends_with(" 0")));
}

#[test]
fn each_pick_refers_to_the_plan_that_the_picks_before_it_give() {
    let kb = Folder::new(&format!(
        "[ owl:intersectionOf (:B :C) ] rdfs:subClassOf :A . [ owl:intersectionOf (:E :F) ] rdfs:subClassOf :D .
         :x a :B, :C . :y a :B, :C . :d a :E, :F ; :r :x . {}",
        depends(":D", ":B", "ua:via :r")
    ));
    let update = "DELETE DATA { :x a :A } ; DELETE DATA { :y a :A }";
    // Removing B(x) brings a choice about d, which moves the one about y from second to third.
    for (picks, expected) in [
        ("2=2", "C(x) C(y)"),
        ("2=2,1=1", "B(x) C(y) E(d)"),
        ("1=1,2=2", "B(x) B(y) F(d)"),
        ("1=1,3=2", "B(x) C(y) E(d)"),
        ("1=1,1=2,2=2", "C(x) C(y)"),
    ] {
        let plan = kb
            .script(0, &format!("update kb.ttl - --stepwise --format json --choose {picks}"), update)
            .json();
        assert_eq!(removed(&plan), expected, "{picks}");
    }
    kb.script(2, "update kb.ttl - --stepwise --choose 2=5", update).says("choice 2 has no option 5");
    kb.script(2, "update kb.ttl - --stepwise --choose 3=1,1=1", update).says("no choice 3: the plan has 2");
}

#[test]
fn a_limit_is_reported_as_given_and_narrows_the_list_of_alternatives() {
    let kb = Folder::new(
        "[ owl:intersectionOf (:A :B) ] rdfs:subClassOf :C . :D rdfs:subClassOf :B . :x a :A, :B, :D . :y a :A .",
    );
    let update = "DELETE DATA { :y a :A } ; DELETE DATA { :x a :C }";
    kb.script(3, "update kb.ttl - --stepwise --max-removed 0", update)
        .says("1 assertion up to here, and at most 0");
    kb.script(3, "update kb.ttl - --stepwise --max-removed 1", update).says("2 assertions, and at most 1");
    for (most, alternatives) in [(2, 1), (3, 2)] {
        let plan = kb.script(
            0,
            &format!("update kb.ttl - --stepwise --all --format json --max-removed {most}"),
            update,
        );
        assert_eq!(each(&plan.json()["alternatives"]).count(), alternatives);
    }
}

#[test]
fn a_declaration_comes_only_if_the_axioms_read_the_same_with_it() {
    let schema = ":fits rdfs:domain :Seal . :s :fits :p .";
    let declared = ":fits a owl:ObjectProperty . :Seal a owl:Class . :note a owl:AnnotationProperty .";
    leads_to(schema, "", &format!("INSERT DATA {{ {declared} }}"), declared);
    for declaration in
        [":fits a owl:AnnotationProperty", ":fits a owl:DatatypeProperty", ":Seal a rdfs:Datatype"]
    {
        Folder::new(schema)
            .script(3, "update kb.ttl -", &format!("INSERT DATA {{ {declaration} }}"))
            .says("with that declaration, an axiom reads differently");
    }
}

#[test]
fn the_notes_on_a_target_are_true_of_the_result() {
    let kb = Folder::new(
        ":Pump ua:rigid true . :Jet rdfs:subClassOf :Pump . :p a :Jet . :Vane rdfs:subClassOf :Pump .",
    );
    let (lost, again) = ("p loses the rigid class", "Pump(p) is deleted, but follows again");
    for (update, expected) in [
        ("DELETE { :p a :Pump } INSERT { :q a :Vane } WHERE {}", Some(lost)),
        ("DELETE { :p a :Pump } INSERT { :p a :Vane } WHERE {}", Some(again)),
        ("DELETE { :p a :Pump } INSERT { :p a :Vane } WHERE {} ; DELETE DATA { :p a :Pump }", Some(lost)),
        ("DELETE { :p a :Pump } INSERT { :p a :Pump } WHERE {}", None),
        ("DELETE DATA { :p a :Pump } ; INSERT DATA { :p a :Vane }", None),
    ] {
        let out = kb.script(0, "update kb.ttl - --stepwise", update).out;
        let notes: Vec<_> = [lost, again].into_iter().filter(|note| out.contains(note)).collect();
        assert_eq!(notes, Vec::from_iter(expected), "{update}\n{out}");
    }
}

#[test]
fn an_absent_literal_is_named_with_its_language_or_datatype() {
    let kb = Folder::new(":p rdfs:label '4' .");
    kb.script(0, "update kb.ttl -", "DELETE DATA { :p rdfs:label '4'@de }").says("\"4\"@de is not there");
    kb.script(0, "update kb.ttl -", "DELETE DATA { :p rdfs:label 4 }")
        .says("\"4\"^^xsd:integer is not there");
}

#[test]
fn a_review_says_that_it_justifies_only_the_first_operation() {
    let (kb, first) = (Folder::new(":p a :Pump . :q a :Pump ."), "DELETE DATA { :p a :Pump }");
    for format in ["html", "markdown"] {
        for (second, is_partial) in
            [("DELETE DATA { :q a :Pump }", true), ("INSERT DATA { :r a :Pump }", false)]
        {
            let review = kb.script(
                0,
                &format!("update kb.ttl - --stepwise --format {format}"),
                &format!("{first} ; {second}"),
            );
            assert_eq!(review.out.contains("after the first are left out"), is_partial, "{format} {second}");
        }
    }
}

#[test]
fn default_is_what_stands_in_no_named_graph_of_the_editable_files() {
    let kb = Folder::new(":t a :Seal . :kept a :Seal .");
    let schema = ":schema { :Seal ua:rigid true ; rdfs:subClassOf :Part }";
    let (named, links) =
        (":g { :both a :Seal . :s :fits :both }", ":s a :Seal . :both a :Seal . :t a :Seal .");
    kb.write("kb.trig", &format!("{schema} {named} {links}"));
    for (update, after) in [
        ("CLEAR DEFAULT", ":g { :both a :Seal }".to_owned()),
        ("MOVE DEFAULT TO :h", format!("{named} :h {{ {links} }}")),
        ("ADD :g TO DEFAULT", format!("{named} {links} :s :fits :both .")),
    ] {
        kb.write("expected.trig", &format!("{schema} {after}"));
        kb.script(0, "update kb.trig - --with kb.ttl --output after.trig --force", update);
        assert_eq!(kb.graph("after.trig"), kb.graph("expected.trig"), "{update}");
    }
}
