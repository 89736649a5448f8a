//! `replay`: the test rig, questionnaires and answer sheets.

use std::fs;

use serde_json::{Value, json};

use crate::support::{ENGINE, Folder, depends, each};

const STUDY: &str = "format = 1\n[[version]]\nname = \"v\"\nfile = \"kb.ttl\"\n";
const SEALS: &str = ":p a :Pump . :s a :Seal ; :fits :p . :t a :Tag ; :marks :p .\n";

/// A study of `SEALS`, in which a seal depends on its pump and a tag does not.
fn seals(sheets: &[&str]) -> Folder {
    let kb = Folder::new(&(SEALS.to_owned() + &depends(":Seal", ":Pump", "ua:via :fits")));
    let names: Vec<_> = (0..sheets.len()).map(|number| format!("{number}.csv")).collect();
    names.iter().zip(sheets).for_each(|(name, sheet)| put(&kb, name, sheet));
    put(&kb, "study.toml", &format!("answers = {names:?}\n{STUDY}"));
    kb
}

fn study_of(turtle: &str) -> Folder {
    let kb = Folder::new(turtle);
    put(&kb, "study.toml", STUDY);
    kb
}

fn put(kb: &Folder, name: &str, text: &str) {
    fs::write(kb.path(name), text).unwrap();
}

fn figures(kb: &Folder, options: &str) -> Value {
    kb.run(&format!("replay study.toml --format json {options}")).json()
}

fn rig() -> Folder {
    let kb = Folder::new("");
    for folder in ["evaluation/test-rig", "ontologies/test-rig"] {
        fs::create_dir_all(kb.path(folder)).unwrap();
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), kb.path(folder).join(entry.file_name())).unwrap();
        }
    }
    kb
}

#[test]
fn the_test_rig_gives_the_documented_table() {
    let table = "\
version              pairs  cascades  scored  agreed  wrong  missed  precision  recall
with omissions         273        95     273      95      0      50       1.00    0.66
corrected              295       131     273     119      2      26       0.98    0.82
counting and mutual    295       155     273     139      2       6       0.99    0.96

1 rater (model-labelled), 273 questions, 273 of 273 answers given.
Fleiss' kappa needs two raters.
";
    let answer = rig().run("replay evaluation/test-rig/study.toml --strict").prints(table);
    assert_eq!(answer.out.lines().filter(|line| line.starts_with("  missed")).count(), 50 + 26 + 6);
    assert_eq!(answer.err, "");
    assert!(include_str!("../../docs/case-study.md").contains(table));
}

#[test]
fn the_test_rig_has_the_shape_of_the_papers() {
    let text = include_str!("../../ontologies/test-rig/rig.ttl");
    assert_eq!([" a owl:Class", " a owl:ObjectProperty"].map(|kind| text.matches(kind).count()), [15, 17]);
    assert_eq!(text.matches(" a :").count(), 26);
    let answer = rig().run("check ontologies/test-rig/rig.ttl --format json").json();
    let count = |kind| each(&answer["metaproperties"]).filter(|entry| entry["kind"] == kind).count();
    assert_eq!([count("rigid"), count("dependency")], [2, 8]);
}

#[test]
fn each_outcome_is_what_deleting_from_the_file_gives() {
    let kb = study_of(ENGINE);
    let answer = figures(&kb, "--context crs --pairs");
    let pairs: Vec<_> = each(&answer["versions"][0]["listing"]).collect();
    for pair in &pairs {
        let mut delete =
            kb.command("delete kb.ttl --context crs --keep-existing-violations -o out.ttl --force");
        assert!(delete.arg(pair["deleted"].as_str().unwrap()).output().unwrap().status.success());
        let after = kb.run("infer out.ttl --format json").json();
        let stays = each(&after["assertions"]).any(|own| *own == pair["candidate"]);
        assert_eq!(pair["outcome"], if stays { "stays" } else { "cascades" }, "{pair}");
    }
    assert!(["stays", "cascades"].iter().all(|&outcome| pairs.iter().any(|pair| pair["outcome"] == outcome)));
}

#[test]
fn a_candidate_that_holds_only_by_cases_is_followed() {
    let kb = study_of(
        ":a :fits :b . :b a :Pump . :Left rdfs:subClassOf :Seal . :Right rdfs:subClassOf :Seal .
         :fits rdfs:domain [ owl:unionOf (:Left :Right) ] .",
    );
    kb.run("replay study.toml --pairs")
        .prints("cascades  fits(a, b) -> Seal(a)")
        .prints("stays     Pump(b) -> Seal(a)");
}

#[test]
fn old_violations_and_refusals_are_no_cascades() {
    let kb = study_of(&(SEALS.to_owned() + &depends(":Tag", ":Pump", "ua:via :fits")));
    kb.write("fixed.ttl", ":p a :Pump .");
    let answer = kb.run("replay study.toml --with fixed.ttl --pairs").says("1 violation from before");
    answer
        .says("2 pairs whose deletion")
        .prints("refused   Pump(p) -> Tag(t)")
        .prints("stays     marks(t, p) -> Tag(t)");
}

#[test]
fn an_incomplete_version_is_named() {
    let kb = study_of(&format!("{SEALS} <urn:kb> a owl:Ontology ; owl:imports <urn:missing> ."));
    let answer = figures(&kb, "");
    assert_eq!(answer["complete"], false);
    assert!(answer["gaps"][0].as_str().unwrap().starts_with("version \"v\""));
    kb.exits(2, "replay study.toml --strict --questionnaire q");
    assert_eq!(kb.files(), ["kb.ttl", "study.toml"]);
}

#[test]
fn a_questionnaire_is_seeded_oversampled_and_can_be_scored() {
    let tags: String = (0..60).map(|n| format!(":t{n} a :Tag ; :marks :p .\n")).collect();
    let seals: String = (0..8).map(|n| format!(":s{n} a :Seal ; :fits :p .\n")).collect();
    let kb = study_of(&format!(":p a :Pump . {tags}{seals}{}", depends(":Seal", ":Pump", "ua:via :fits")));
    kb.run("replay study.toml --questionnaire a").says("40 questions (11 cascades)");
    let alone = kb.command("replay study.toml --questionnaire b").env("RAYON_NUM_THREADS", "1").output();
    assert!(alone.unwrap().status.success());
    kb.run("replay study.toml --questionnaire c --seed 2");
    assert_eq!(kb.read("a.csv"), kb.read("b.csv"));
    assert_ne!(kb.read("a.csv"), kb.read("c.csv"));
    assert_eq!(kb.read("a.html").matches("☐ rather yes").count(), 40);
    kb.run("replay study.toml --questionnaire d --questions 999").says("136 questions (16 cascades)");
    kb.run("replay study.toml --questionnaire e --questions 5 --cascades 4").says("5 questions (4 cascades)");

    let filled = kb.read("a.csv").replace(",,\n", ",yes,\n");
    put(&kb, "a.csv", &filled);
    put(&kb, "study.toml", &format!("answers = [\"a.csv\"]\n{STUDY}"));
    let version = &figures(&kb, "")["versions"][0];
    assert_eq!([&version["agreed"], &version["missed"]], [11, 29]);
    kb.exits(2, "replay study.toml --questionnaire a").says("already exists");
    assert_eq!(kb.read("a.csv"), filled);
}

#[test]
fn names_can_be_neither_formulas_nor_markup() {
    let kb = study_of(r#"<urn:x:s> a <urn:x:-Seal> ; <urn:x:+fits> :p ; rdfs:label "a;=1+1 <b>" ."#);
    kb.run("replay study.toml --questionnaire q --labels");
    let sheet = kb.read("q.csv");
    let question = "Assume the fact that 'a;'=1+1 <b>' is related to p by +fits is supposed to be deleted. In your \
                    opinion, should the fact that 'a;'=1+1 <b>' belongs to class -Seal be deleted as well?";
    assert_eq!(sheet.lines().nth(1).unwrap(), format!("1,\"'+fits(s, p)\",'-Seal(s),\"{question}\",,"));
    assert!(kb.read("q.html").contains("a;=1+1 &lt;b&gt;&apos; belongs"));
    put(&kb, "q.csv", &sheet.replace(",,\n", ",no,\n"));
    put(&kb, "study.toml", &format!("answers = [\"q.csv\"]\n{STUDY}"));
    assert_eq!(figures(&kb, "")["versions"][0]["kept"], 1);
}

#[test]
fn sheets_are_read_as_spreadsheets_save_them_and_added_up() {
    let kb = seals(&[
        "\u{feff}Returned in May, both;;;\r\n\r\nCandidate;DELETED;A;B;Remarks\r\n\
         Seal(s);Pump(p); Rather  YES ;y;\"a;\r\nb\"\r\n;;;\r\nTag(t);Pump(p);no;NO\r\n\
         Seal(s);fits(s, p);no;\r\nTag(t);marks(t, p);yes;rather no\r\nTag(s);Pump(p);;\r\n",
        "deleted\tcandidate\tC\n:p a :Pump\tTag(t)\tyes\nPump(p)\tSeal(s)\tyes\n",
    ]);
    let answer = figures(&kb, "");
    let panel = json!({"raters": ["A", "B", "C"], "questions": 5, "answered": 9, "rated_by_all": 2,
        "kappa": 0.25, "band": "fair"});
    assert_eq!(answer["answers"], panel);
    let counts = ["agreed", "wrong", "missed", "kept", "undecided", "inapplicable"];
    assert_eq!(counts.map(|count| &answer["versions"][0][count]), [1, 1, 0, 1, 1, 1]);
    let text = kb.run("replay study.toml").prints("kappa is 0.250 (fair), over the 2 questions");
    text.prints("wrong   fits(s, p) -> Seal(s)  (0 yes, 1 no)").prints("undecided  marks(t, p) -> Tag(t)");
}

#[test]
fn faulty_sheets_are_errors_that_name_the_line() {
    let cases = [
        ("\nPump(p),Seal(s),maybe", "0.csv:3: \"maybe\" under \"A\" is no answer"),
        ("Pump(p),Seal(s),yes,no", "0.csv:2: \"no\" stands in a column without a heading"),
        ("Pump(p),,yes", "0.csv:2: a row needs both"),
        ("Pmup(p),Seal(s),yes", "did you mean Pump"),
        ("Pump(p),Seal(s),yes\n:p a :Pump,Seal(s),no", "0.csv:3: line 2 has the same question"),
        ("Pump(p),Seal(s),\"yes\nPump(p),Tag(t),no", "0.csv:2: a quote is never closed"),
    ];
    for (rows, cause) in cases {
        seals(&[&format!("deleted,candidate,A\n{rows}")]).exits(2, "replay study.toml").says(cause);
    }
    seals(&[""]).exits(2, "replay study.toml").says("0.csv: no row has the headings");
}

#[test]
fn faulty_studies_are_errors() {
    let kb = seals(&["deleted,candidate,A\nPump(p),Seal(s),yes"]);
    let cases = [
        (STUDY.replace("= 1", "= 2\nnew = true"), "reads study format 1, not 2"),
        (STUDY.replace("format = 1", ""), "must begin with format = 1"),
        ("format = 1".into(), "needs a [[version]]"),
        (
            format!("{STUDY}contxt = \"pd\""),
            "study.toml:5: not a valid study file (TOML): unknown field `contxt`",
        ),
        (format!("{STUDY}context = \"pd\""), "version \"v\": there is no context pd"),
        (STUDY.to_owned() + &STUDY.replace("format = 1", ""), "two versions are named"),
        (format!("answers = [\"0.csv\", \"./0.csv\"]\n{STUDY}"), "lists it twice"),
        (format!("answers = [\"none.csv\"]\n{STUDY}"), "none.csv"),
    ];
    for (study, cause) in cases {
        put(&kb, "study.toml", &study);
        kb.exits(2, "replay study.toml").says(cause);
    }
    kb.exits(2, "replay kb.ttl").says("kb.ttl:1: not a valid study file");
}
