//! Updates are judged by their net change, and within the graph that they name.

use std::fs;

use crate::support::*;

const SCHEMA: &str = "
    :Firm ua:rigid true . :Bank rdfs:subClassOf :Firm . :worksFor a owl:ObjectProperty .
    :name a owl:DatatypeProperty . :Boss rdfs:subClassOf :Clerk .";

/// The data is TriG.
#[track_caller]
fn leads_to(before: &str, options: &str, update: &str, after: &str) -> Answer {
    let kb = Folder::new("");
    kb.write("kb.trig", &format!("{SCHEMA} {before}"));
    kb.write("expected.trig", &format!("{SCHEMA} {after}"));
    fs::write(kb.path("update.ru"), update).unwrap();
    let answer = kb.run(&format!("update kb.trig update.ru --in-place {options}"));
    assert_eq!(kb.graph("kb.trig"), kb.graph("expected.trig"), "{}", answer.out);
    answer
}

#[test]
fn rewriting_a_description_keeps_the_links_to_it() {
    leads_to(
        ":acme a :Firm ; :name 'Old' . :p1 :worksFor :acme .",
        "",
        "DELETE { :acme ?p ?o } INSERT { :acme a :Firm ; :name 'New' } WHERE { :acme ?p ?o }",
        ":acme a :Firm ; :name 'New' . :p1 :worksFor :acme .",
    );
}

#[test]
fn a_deleted_fact_that_the_insertion_entails_forgets_nobody() {
    leads_to(
        ":acme a :Firm . :p1 :worksFor :acme .",
        "",
        "DELETE { :acme a :Firm } INSERT { :acme a :Bank } WHERE {}",
        ":acme a :Bank . :p1 :worksFor :acme .",
    );
}

#[test]
fn two_operations_are_judged_as_one() {
    let before = ":acme a :Firm . :p1 :worksFor :acme .";
    let update = "DELETE DATA { :acme a :Firm } ; INSERT DATA { :acme a :Bank }";
    leads_to(before, "--stepwise", update, ":acme a :Bank .");
    leads_to(before, "", update, ":acme a :Bank . :p1 :worksFor :acme .");
    leads_to(before, "--deferred", update, ":acme a :Bank . :p1 :worksFor :acme .");
}

#[test]
fn a_stepwise_plan_says_if_reasoning_took_a_later_match() {
    let update = "DELETE DATA { :acme a :Firm } ;
        DELETE { ?x :worksFor :acme } INSERT { ?x :worksFor :beta } WHERE { ?x :worksFor :acme }";
    leads_to(":acme a :Firm . :p1 :worksFor :acme .", "--stepwise", update, "").prints("without --stepwise");
}

#[test]
fn a_stepwise_plan_says_if_an_insertion_comes_after_the_cascade() {
    let before = ":has ua:owns true . :c1 :has :w . :w :name 'Wheel' .";
    let update = "DELETE DATA { :c1 :has :w } ; INSERT DATA { :c2 :has :w }";
    leads_to(before, "--stepwise", update, ":has ua:owns true . :c2 :has :w .")
        .prints("about w")
        .prints("without --stepwise");
    let update = "DELETE DATA { :c1 :has :w } ; INSERT DATA { :c2 :has :v }";
    assert!(
        !leads_to(before, "--stepwise", update, ":has ua:owns true . :c2 :has :v .")
            .out
            .contains("without --stepwise")
    );
}

#[test]
fn each_operation_may_have_declarations_of_its_own() {
    let update = "PREFIX x: <urn:x:> INSERT DATA { x:a x:p '; PREFIX' } ;
        PREFIX y: <urn:y:> INSERT DATA { x:a y:p 1 } ; INSERT DATA { y:a y:p 1 } ;
        prefix x: <urn:z:> BASE <http://b/> INSERT { x:a y:p ?o } WHERE { BIND(IRI('c') AS ?o) } ;
        PREFIX z: <d#> INSERT DATA { x:a z:p <<( x:a y:p 2 )>> } ; PREFIX unused: <urn:u:>";
    let after = "<urn:x:a> <urn:x:p> '; PREFIX' ; <urn:y:p> 1 . <urn:y:a> <urn:y:p> 1 . <urn:z:a> <urn:y:p> <http://b/c> .";
    leads_to(
        "",
        "",
        &update.replace("<<( x:a y:p 2 )>>", "3"),
        &format!("{after} <urn:z:a> <http://b/d#p> 3 ."),
    );
    let kb = Folder::new("");
    kb.script(0, "update kb.ttl -", update).prints("<<(");
    let first = "PREFIX x: <urn:x:> INSERT DATA { _:b x:p 1 } ;\nPREFIX y: <urn:y:>";
    for (second, message) in [
        ("INSERT DATA { y:a y:p ) }", "line 2, column 42"),
        ("INSERT DATA { _:b y:p 2 }", "_:b stands in two operations"),
    ] {
        kb.script(2, "update kb.ttl -", &format!("{first} {second}")).says(message);
    }
}

#[test]
fn graphs_are_added_copied_and_moved_by_their_net_change() {
    let (acme, beta, links) = (":acme a :Bank .", ":beta a :Firm .", ":p1 :worksFor :acme, :beta .");
    let before = format!(":a {{ {acme} }} :b {{ {beta} }} {links}");
    for options in ["", "--deferred"] {
        for (update, after) in [
            ("ADD :a TO :b", format!(":a {{ {acme} }} :b {{ {acme} {beta} }} {links}")),
            ("MOVE GRAPH :b TO GRAPH :c", format!(":a {{ {acme} }} :c {{ {beta} }} {links}")),
            ("COPY :a TO :b", format!(":a {{ {acme} }} :b {{ {acme} }} :p1 :worksFor :acme .")),
            (
                "move:b to :c; MOVE :a TO :b ; MOVE :c TO :a",
                format!(":a {{ {beta} }} :b {{ {acme} }} {links}"),
            ),
            ("MOVE :a TO :a", before.clone()),
            ("COPY SILENT :misspelt TO :a", before.clone()),
        ] {
            leads_to(&before, options, update, &after);
        }
    }
}

#[test]
fn no_graph_is_emptied_by_mistake() {
    let kb = Folder::new("");
    kb.write("kb.trig", ":a { :s :p 1 } :s :p 2 .");
    let before = kb.read("kb.trig");
    for (update, message) in [
        ("COPY :misspelt TO :a", "has none"),
        ("ADD :misspelt TO :backup ; DROP GRAPH :a", "operation 1"),
        ("MOVE :misspelt TO DEFAULT", "has none"),
    ] {
        kb.script(2, "update kb.trig - --in-place", update).says(message);
        assert_eq!(kb.read("kb.trig"), before);
    }
}

#[test]
fn emptying_one_graph_leaves_the_others() {
    let published = ":published { :acme a :Firm ; :name 'Acme' }";
    let before = format!(":draft {{ :acme a :Firm ; :name 'Draft' }} {published}");
    for update in ["DELETE WHERE { GRAPH :draft { ?s ?p ?o } }", "CLEAR GRAPH :draft", "DROP GRAPH :draft"] {
        leads_to(&before, "", update, published);
    }
}

#[test]
fn a_deletion_in_a_graph_takes_no_cause_from_another() {
    let update = "DELETE DATA { GRAPH :a { :ann a :Clerk } }";
    leads_to(":a { :ann a :Clerk } :b { :ann a :Boss }", "", update, ":b { :ann a :Boss }").prints("#b>");
    leads_to(":a { :ann a :Clerk, :Boss } :b { :bob a :Boss }", "", update, ":b { :bob a :Boss }");
}

#[test]
fn dropping_a_graph_cascades_from_what_is_really_lost() {
    leads_to(
        ":a { :acme a :Firm . :beta a :Firm } :b { :beta a :Bank . :p1 :worksFor :acme, :beta }",
        "",
        "DROP GRAPH :a",
        ":b { :beta a :Bank . :p1 :worksFor :beta }",
    );
}

#[test]
fn the_plan_lists_the_triples_that_are_no_assertions() {
    let kb = Folder::new(":ann a :Clerk ; rdfs:label 'Ann' ; rdfs:seeAlso [ rdfs:comment 'Elm Street' ] .");
    let plan = kb.plan("--individual ann");
    assert_eq!(each(&plan["also_removed_triples"]).count(), 3, "{plan}");
    for format in ["text", "markdown", "html"] {
        kb.run(&format!("delete kb.ttl --individual ann --format {format}")).prints("Elm Street");
    }
}

#[test]
fn the_shell_updates_plans_and_undoes() {
    let kb = Folder::new(&format!("{SCHEMA} :ann a :Boss ."));
    let script = "update --plan INSERT DATA { :cy a :Boss }\nupdate INSERT DATA { :bob a :Boss }\n\
        update DELETE DATA { :ann a :Clerk }\nundo\nsave\n";
    kb.script(0, "shell kb.ttl", script);
    kb.write("expected.ttl", &format!("{SCHEMA} :ann a :Boss . :bob a :Boss ."));
    assert_eq!(kb.graph("kb.ttl"), kb.graph("expected.ttl"));
}

#[test]
fn a_note_counts_the_inferred_triples_that_an_update_inserts_from() {
    let before = ":a a :Bank ; :name 'A' . :b a :Bank . :c a :Firm ; :name 'C' .";
    let update = "INSERT { ?x a :Payer ; :alias ?n } WHERE { ?x a :Firm ; :name ?n }";
    leads_to(before, "", update, &format!("{before} :a a :Payer ; :alias 'A' . :c a :Payer ; :alias 'C' ."))
        .prints("matched 1 inferred triple, and the update states 2 triples from that; --told");
    for (options, update) in
        [("--told", update), ("", "INSERT { :c a :Payer ; :alias 'C' } WHERE { ?x a :Firm }")]
    {
        let out = leads_to(before, options, update, &format!("{before} :c a :Payer ; :alias 'C' .")).out;
        assert!(!out.contains("inferred triple"), "{out}");
    }
}
