//! The options of `delete`, and what its plans say.

use serde_json::json;

use crate::support::{ENGINE, Folder, chain, depends, each, short};

/// `Powered(m)` holds through each of two engines, so there are two independent choices.
const TWO_ENGINES: &str =
    ":Powered owl:equivalentClass [ owl:onProperty :has ; owl:someValuesFrom :Engine ] .
    :Engine ua:rigid true . :m :has :e1, :e2 . :e1 a :Engine . :e2 a :Engine .";

#[test]
fn json_has_the_promised_fields() {
    let plan = Folder::new(":Pump rdfs:subClassOf :Part ; ua:rigid true . :p a :Pump .").plan("Pump(p)");
    let class = |name| format!("ClassAssertion(<http://example.org/t#{name}> <http://example.org/t#p>)");
    let expected = json!({
        "operator": "cascade",
        "context": null,
        "alternatives": [{
            "removed": [{"assertion": class("Pump"), "reason": "you asked to delete Pump(p)", "rigid": true, "step": 0}],
            "forgotten": ["http://example.org/t#p"],
            "steps": [
                {"cause": "request", "parent": null, "existing": false},
                {"cause": "forget", "parent": 0, "existing": false},
            ],
            "choices": [],
        }],
        "lost": [class("Part")],
        "notices": [],
        "total": {"removed_facts": 1, "removed_triples": 1, "added_triples": 0},
        "optimal": true,
        "complete": true,
        "gaps": [],
    });
    assert_eq!(plan, expected);
}

#[test]
fn choose_takes_the_option_that_the_plan_lists_under_that_number() {
    let kb = Folder::new(TWO_ENGINES);
    assert_eq!(kb.removals("Powered(m)"), ["has(m,e1) has(m,e2)"]);
    let plan = kb.plan("Powered(m) --operator minimal");
    let choices = &plan["alternatives"][0]["choices"];
    assert_eq!(each(choices).count(), 2);
    let other = 3 - choices[1]["taken"].as_u64().unwrap() as usize;
    let wanted = short(&choices[1]["options"][other - 1]);
    kb.run("delete kb.ttl Powered(m) --operator minimal")
        .prints(&format!("  2={other}  remove {wanted} [rigid]"));
    let chosen = kb.removals(&format!("Powered(m) --operator minimal --choose 2={other}"));
    assert!(chosen[0].contains(&wanted) && chosen[0].contains("has("), "{chosen:?}");
    kb.exits(2, "delete kb.ttl Powered(m) --choose 3=1").says("no choice 3");
    kb.exits(2, "delete kb.ttl Powered(m) --choose 0=1").says("counted from 1");
}

#[test]
fn all_lists_the_alternatives_and_meet_unites_them() {
    let kb = Folder::new(TWO_ENGINES);
    let all = kb.removals("Powered(m) --operator minimal --all");
    assert_eq!((all.len(), &all[0][..], &all[3][..]), (4, "has(m,e1) has(m,e2)", "Engine(e1) Engine(e2)"));
    kb.run("delete kb.ttl Powered(m) --operator minimal --all").prints("first of 4 alternatives");
    assert_eq!(kb.removals("Powered(m) --operator meet"), ["Engine(e1) Engine(e2) has(m,e1) has(m,e2)"]);
}

#[test]
fn too_many_alternatives_are_refused() {
    let engines: String = (3..40).map(|n| format!(":m :has :e{n} . :e{n} a :Engine .\n")).collect();
    let kb = Folder::new(&format!("{TWO_ENGINES}{engines}"));
    assert_eq!(kb.exits(4, "delete kb.ttl Powered(m) --operator minimal --all").says("alternatives").out, "");
    kb.run("delete kb.ttl Powered(m)").prints("39 facts removed").prints("more (--full shows all)");
}

#[test]
fn keep_and_max_removed_steer_or_refuse() {
    let kb = Folder::new(TWO_ENGINES);
    assert_eq!(kb.removals("Powered(m) --operator minimal --keep has(m,e1)"), ["Engine(e1) has(m,e2)"]);
    kb.exits(3, "delete kb.ttl Powered(m) --keep has(m,e1) --keep Engine(e1) --output out.ttl");
    kb.exits(3, "delete kb.ttl Powered(m) --max-removed 1 --output out.ttl").says("at most 1");
    assert_eq!(kb.files(), ["kb.ttl"]);
    assert_eq!(kb.removals("Powered(m) --max-removed 2"), ["has(m,e1) has(m,e2)"]);
}

#[test]
fn a_target_of_the_schema_is_refused_and_one_that_does_not_hold_changes_nothing() {
    let kb = Folder::new(":a a :Seal . :b a :Pump .");
    kb.write("fixed.ttl", ":a a :Seal .");
    kb.exits(3, "delete kb.ttl Seal(a) --with fixed.ttl").says("schema");
    kb.run("delete kb.ttl Seal(b)").prints("Nothing to remove.").says("Seal(b) does not hold");
    assert_eq!(kb.removals("Seal(b)"), [""]);
}

#[test]
fn old_violations_are_left_or_repaired_apart() {
    let kb = Folder::new(
        &(depends(":Seal", ":Pump", "ua:via :fits")
            + ":s a :Seal ; :fits :p . :p a :Pump . :old a :Seal, :Spare ."),
    );
    assert_eq!(kb.removals("Pump(p) --repair"), ["Pump(p) Seal(old) Seal(s)"]);
    let text = kb.run("delete kb.ttl Pump(p) --repair").out;
    let (requested, existing) = text.split_once("there before").unwrap();
    assert!(requested.contains("s is a Seal and no longer fits any Pump"), "{text}");
    assert!(existing.contains("old is a Seal but fits no Pump"), "{text}");
    for options in ["", "--keep-existing-violations", "--repair --keep-existing-violations"] {
        assert_eq!(kb.removals(&format!("Pump(p) {options}")), ["Pump(p) Seal(s)"]);
    }
    // A plan names only those that it meets.
    assert!(!kb.run("delete kb.ttl Pump(p)").out.contains("left as it is"));
    kb.run("delete kb.ttl Spare(old)").prints("old is a Seal but fits no Pump").prints("left as it is");
}

#[test]
fn an_inferred_rigid_target_is_forgotten_only_on_request() {
    let kb = Folder::new(":Pump rdfs:subClassOf :Part . :Part ua:rigid true . :p a :Pump ; :feeds :q .");
    assert_eq!(kb.removals("Part(p)"), ["Pump(p)"]);
    kb.run("delete kb.ttl Part(p)")
        .prints("(would keep p a Part)")
        .prints("loses the rigid class Part but is kept");
    assert_eq!(kb.removals("Part(p) --forget-targets"), ["Pump(p) feeds(p,q)"]);
    assert_eq!(kb.removals("--individual q"), ["feeds(p,q)"]);
}

#[test]
fn the_plan_says_when_a_forgotten_individual_stays_declared() {
    let kb = Folder::new(
        ":p a owl:NamedIndividual, :Pump . :Fed rdfs:subClassOf [ owl:onProperty :by ; owl:hasValue :p ] .",
    );
    kb.run("delete kb.ttl --individual p").prints("p loses its facts but stays declared");
}

#[test]
fn a_deep_plan_is_summarised_and_never_indented_without_bound() {
    let kb = Folder::new(&chain(600));
    let summary =
        kb.run("delete kb.ttl Product(p0)").prints("Total: 1,201 facts removed").prints("600  partOf");
    assert!(summary.prints("p1 is a Part and is no longer partOf any Item").out.lines().count() < 100);
    let full = kb.run("delete kb.ttl Product(p0) --full").prints("- Part(p600)").prints("(after step 1200)");
    assert!(full.out.lines().all(|line| line.len() < 120));
}

#[test]
fn unknown_names_get_near_matches_and_ambiguous_ones_are_printed_in_full() {
    Folder::new(ENGINE).exits(2, "delete kb.ttl Petrl(superplus)").says("did you mean Petrol");
    let kb = Folder::new(":s a :Seal ; :fits <http://example.org/other#s> .");
    kb.exits(2, "delete kb.ttl Seal(s)").says("http://example.org/other#s");
    kb.run("delete kb.ttl --individual :s").prints("- fits(:s, <http://example.org/other#s>)");
}

#[test]
fn a_rigid_class_that_only_a_conflict_entails_forgets_nobody() {
    let kb = Folder::new(":A owl:disjointWith :B . :R ua:rigid true . :x a :A, :B . :w a :C . :y a :R .");
    let plan = kb.plan("R(w) --repair --forget-targets");
    assert_eq!((&plan["alternatives"][0]["forgotten"], &plan["notices"]), (&json!([]), &json!([])));
    assert_eq!(kb.plan("R(w) --repair")["notices"], json!([]));
}

#[test]
fn a_value_that_a_rule_computes_is_among_the_lost() {
    let kb = Folder::new("");
    let rule = "Prefix(:=<urn:kb#>) Ontology(DataPropertyAssertion(:name :a \"ann\")
        DLSafeRule(Body(DataPropertyAtom(:name Variable(:x) Variable(:v))
            BuiltInAtom(<http://www.w3.org/2003/11/swrlb#upperCase> Variable(:w) Variable(:v)))
        Head(DataPropertyAtom(:sign Variable(:x) Variable(:w)))))";
    std::fs::write(kb.path("rule.ofn"), rule).unwrap();
    kb.run("delete rule.ofn --individual a --format json").prints("ANN");
    // The text only counts what is lost about a forgotten individual.
    assert!(!kb.run("delete rule.ofn --individual a").prints("1 inferred fact lost").out.contains("ANN"));
    kb.script(0, "update rule.ofn -", "DELETE DATA { :a :name 'ann' }").prints("sign(a, \"ANN\")");
}

#[test]
fn an_annotation_goes_with_the_reifications_that_state_it() {
    let reified = |label: &str| {
        format!(
            "[] a owl:Axiom ; owl:annotatedSource :a ; owl:annotatedProperty rdfs:label ;
                owl:annotatedTarget '{label}' ; rdfs:seeAlso :source ."
        )
    };
    let kept = format!(":a a :P ; rdfs:label 'new' . {}", reified("new"));
    for plain in [":a rdfs:label 'old' .", ""] {
        let kb = Folder::new(&format!("{kept} {plain} {}", reified("old")));
        let said = kb.run("delete kb.ttl label(a,\"old\") --in-place");
        assert!(!said.err.contains("not there") && !said.err.contains("still states"), "{}", said.err);
        kb.write("kept.ttl", &kept);
        assert_eq!(kb.graph("kb.ttl"), kb.graph("kept.ttl"));
    }
}
