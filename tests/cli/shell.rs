//! The shell, running scripts from standard input.

use oxigraph::store::Store;

use crate::support::{ENGINE, Folder, canonical};

#[test]
fn deletions_add_up_and_are_saved_as_delete_would_write_them() {
    let kb = Folder::new(ENGINE);
    kb.run("delete kb.ttl Manifold(mf) --context pd --output one.ttl");
    kb.run("delete one.ttl Petrol(superplus) --context pd --output two.ttl");
    let script = "# a comment\n\ndelete Manifold(mf)\ndelete \":superplus a :Petrol\"\nsave out.ttl\n";
    let answer = kb.script(0, "shell kb.ttl --context pd", script);
    assert!(!answer.err.contains("not saved"), "{}", answer.err);
    assert_eq!(kb.read("out.ttl"), kb.read("two.ttl"));
}

#[test]
fn the_updates_of_a_session_have_its_effect_when_run_in_order() {
    let kb = Folder::new(
        ":s :fits _:k . _:k a :Valve ; :mass 7 . :a a :Seal . :b a :Seal . :c a :Seal . :d a :Seal .
         [] a owl:AllDifferent ; owl:distinctMembers (:a :b :c :d :e) .",
    );
    let deletions = ["Valve(_:k)", "fits(s, _:k)", "--individual b", "--individual c"];
    let script =
        deletions.map(|deletion| format!("delete {deletion} --format sparql\nquery ASK {{}}\n")).concat();
    let answer = kb.script(0, "shell kb.ttl", &format!("{script}save out.ttl"));
    let store = Store::new().unwrap();
    store.extend(kb.quads("kb.ttl")).unwrap();
    answer.out.split_terminator("Yes.\n").for_each(|update| store.update(update).unwrap());
    assert_eq!(canonical(store.iter().map(Result::unwrap)), kb.graph("out.ttl"));
}

#[test]
fn plan_changes_nothing_and_undo_takes_a_deletion_back() {
    let ask = "explain canBeFueledBy(pte, superplus)";
    let script = format!("plan Petrol(superplus)\n{ask}\ndelete Petrol(superplus)\n{ask}\nundo\n{ask}");
    let answer = Folder::new(ENGINE).script(0, "shell kb.ttl --context pd --format json", &script);
    let entailed =
        answer.out.lines().filter_map(|line| line.strip_prefix("{\"entailed\":")?.split(',').next());
    assert_eq!(Vec::from_iter(entailed), ["true", "false", "true"]);
}

#[test]
fn a_query_sees_the_deletions_so_far() {
    let kb = Folder::new(
        ":Pump rdfs:subClassOf :Part ; ua:rigid true . :p a :Pump ; rdfs:label 'P' . :q a :Pump .",
    );
    std::fs::write(kb.path("parts.rq"), "SELECT (COUNT(*) AS ?n) { ?x a :Part }").unwrap();
    let ask = "query --format csv parts.rq\nquery --told ASK { :p rdfs:label 'P' }";
    let answer = kb.script(0, "shell kb.ttl", &format!("{ask}\ndelete Pump(p)\n{ask}\nundo\n{ask}"));
    let answers = answer.out.lines().filter(|line| ["1", "2", "Yes.", "No."].contains(line));
    assert_eq!(Vec::from_iter(answers), ["2", "Yes.", "1", "No.", "2", "Yes."]);
    kb.script(2, "shell kb.ttl", "query -").says("the query");
}

#[test]
fn a_forgotten_individual_is_not_among_everything() {
    let kb = Folder::new("owl:Thing rdfs:subClassOf :Item . :p a :Pump . :q a :Pump .");
    let script = "delete --individual p\nquery SELECT ?x { ?x a :Item }";
    kb.script(0, "shell kb.ttl", script).prints("?x\nq\n\n1 row.");
}

#[test]
fn check_and_explain_know_an_individual_as_long_as_the_saved_file_would() {
    let kb = Folder::new(
        "owl:Thing rdfs:subClassOf :Item . :Item rdfs:comment 'dependOn Site w.r.t. at' .
         :s a :Site ; :at :s . :forgotten a :Pump . :undeclared a :Pump .",
    );
    let ask = "explain Item(forgotten)\nexplain Item(undeclared)\ncheck";
    let script = format!("delete --individual forgotten\ndelete Pump(undeclared)\n{ask}\nundo\n{ask}");
    let answer = kb.script(1, "shell kb.ttl --format json", &script);
    let answers = answer.out.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let found = answers.skip(2).map(|json| match json["violations"].as_array() {
        Some(violations) => violations.len().to_string(),
        None => json["entailed"].to_string(),
    });
    assert_eq!(Vec::from_iter(found), ["false", "false", "0", "false", "true", "1"]);
}

#[test]
fn the_context_can_be_switched() {
    let script = "context pd\nplan Petrol(superplus)\ncontext\ncontext --none\nplan Petrol(superplus)";
    let answer = Folder::new(ENGINE).script(0, "shell kb.ttl", script);
    answer.prints("Total: 9 facts").prints("* pd\n").prints("Total: 1 fact");
}

#[test]
fn work_goes_on_after_saving_in_place() {
    let kb = Folder::new(ENGINE);
    kb.script(
        0,
        "shell kb.ttl",
        "context pd\ndelete Petrol(v-power)\nsave\ndelete Manifold(mf)\nsave kb.ttl\ncheck",
    );
    let text = kb.read("kb.ttl");
    assert!(!text.contains(":v-power") && !text.contains(":cc ") && text.contains(":pte "), "{text}");
}

#[test]
fn a_script_ends_at_its_first_error_and_warns_of_unsaved_work() {
    let kb = Folder::new(ENGINE);
    for (bad, code, cause) in [
        ("delete Petrol(superpluss)", 2, "did you mean superplus"),
        ("delte Petrol(superplus)", 2, "delete"),
        ("context absent", 2, "crs"),
        ("delete Petrol(superplus) --interactive", 2, "needs a terminal"),
        ("delete Petrol(superplus) --max-removed 0", 3, "at most 0"),
    ] {
        let answer = kb.script(code, "shell kb.ttl", &format!("delete Petrol(v-power)\n{bad}\nsave out.ttl"));
        answer.says("line 2").says(cause).says("1 deletion not saved");
    }
    kb.script(0, "shell kb.ttl", "delete Petrol(v-power)").says("1 deletion not saved");
    kb.script(2, "shell kb.ttl", "undo").says("no deletion to undo");
    assert_eq!(kb.files(), ["kb.ttl"]);
}

#[test]
fn an_undo_after_a_save_leaves_unsaved_work() {
    let script = "delete Petrol(v-power)\ndelete Manifold(mf)\nsave out.ttl\nundo";
    Folder::new(ENGINE).script(0, "shell kb.ttl", script).says("1 deletion not saved");
}

#[test]
fn a_check_that_finds_a_fault_sets_the_exit_code() {
    let kb = Folder::new(":Seal owl:disjointWith :Pump . :x a :Seal, :Pump .");
    kb.script(1, "shell kb.ttl", "check\nexplain\ndelete Seal(x)\ncheck")
        .prints("a contradiction")
        .prints("is consistent");
}

#[test]
fn forgetting_an_individual_again_is_no_deletion() {
    let script = "delete ExhaustPipe(ep)\ndelete --individual ep\nundo\nexplain ExhaustPipe(ep)";
    let answer = Folder::new(ENGINE).script(0, "shell kb.ttl --context pd", script);
    answer.says("ep is forgotten already").prints("ExhaustPipe(ep) holds");
}

#[test]
fn a_dependency_comes_back_with_the_last_member_of_an_undeclared_class() {
    let kb =
        Folder::new(":Seal rdfs:comment 'dependOn Pump w.r.t. fits' . :s a :Seal ; :fits :p . :p a :Pump .");
    let answer = kb.script(0, "shell kb.ttl", "plan Pump(p)\ndelete Pump(p)\nundo\nplan Pump(p)");
    assert_eq!(answer.out.matches("- Seal(s)").count(), 3);
}
