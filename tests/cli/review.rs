//! The formats for review, proofs, labels, colour and the generated manuals.

use std::fs;

use serde_json::{Value, json};

use crate::support::{ENGINE, Folder, chain, each};

const LABELLED: &str = r#":C1 rdfs:subClassOf :C2 ; rdfs:label "pump"@en, "Pumpe"@de-CH . :C2 rdfs:label "part" .
    :i1 a :C1 ; rdfs:label "Bob's" . :i2 a :C1 ; rdfs:label "spare" . :i3 a :C1 ; rdfs:label "spare" ."#;

/// The conclusions of the numbered steps.
fn steps(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| Some(line.strip_prefix("  step ")?.split_once(' ')?.1.trim())).collect()
}

#[test]
fn a_proof_goes_through_the_intermediate_facts() {
    let kb = Folder::new(
        ":seals rdfs:subPropertyOf :fits . :fits rdfs:range :Pump . :Pump rdfs:subClassOf :Part . :s :seals :p .",
    );
    let answer = kb.run("explain kb.ttl Part(p)");
    assert_eq!(steps(&answer.out), ["fits(s, p)", "Pump(p)", "Part(p)"]);
    answer.prints("Part(p)\n            from  Pump(p)\n            by    Pump SubClassOf Part\n");
}

#[test]
fn reasoning_by_cases_is_one_step_of_a_proof() {
    let kb = Folder::new(
        ":Seal rdfs:subClassOf [ owl:unionOf (:Ring :Cord) ] . :Ring rdfs:subClassOf :Part .
         :Cord rdfs:subClassOf :Part . :Part rdfs:subClassOf :Item . :s a :Seal .",
    );
    assert_eq!(steps(&kb.run("explain kb.ttl Item(s)").out), ["Part(s)", "Item(s)"]);
}

#[test]
fn explain_without_an_assertion_proves_the_contradiction() {
    let kb = Folder::new(":Ring rdfs:subClassOf :Seal . :Seal owl:disjointWith :Pump . :x a :Ring, :Pump .");
    assert_eq!(steps(&kb.run("explain kb.ttl").out), ["Seal(x)", "a contradiction"]);
    Folder::new(ENGINE).exits(2, "explain kb.ttl").says("name an ASSERTION");
}

#[test]
fn json_has_the_steps_of_each_proof() {
    let proof = |turtle: &str, target: &str| {
        let answer = Folder::new(turtle).run(&format!("explain kb.ttl {target} --format json")).out;
        let answer: Value = serde_json::from_str(&answer.replace("http://example.org/t#", "")).unwrap();
        answer["justifications"][0]["proof"].clone()
    };
    let rings = ":Ring rdfs:subClassOf :Seal . :Seal rdfs:subClassOf :Part . :x a :Ring .";
    let step = |from: &str, to: &str| {
        json!({
            "conclusion": format!("ClassAssertion(<{to}> <x>)"),
            "premises": [format!("ClassAssertion(<{from}> <x>)")],
            "axioms": [format!("SubClassOf(<{from}> <{to}>)")],
        })
    };
    assert_eq!(proof(rings, "Part(x)"), json!([step("Ring", "Seal"), step("Seal", "Part")]));
    assert_eq!(proof(rings, "Ring(x)"), json!([]));
    let clash = proof(&format!("{rings} :Seal owl:disjointWith :Pump . :x a :Pump ."), "");
    assert_eq!((&clash[0], clash[1].get("conclusion")), (&step("Ring", "Seal"), Some(&Value::Null)));
}

#[test]
fn proofs_that_are_left_out_are_marked() {
    let links = (0..32).map(|n| format!(":s{n} :fits :p .")).collect::<String>();
    let kb = Folder::new(&format!(":fits rdfs:range :Pump . {links}"));
    for (option, expected) in [("", 2), ("--full", 0)] {
        let run = |format: &str| kb.run(&format!("explain kb.ttl Pump(p) {option} --format {format}"));
        let answer = run("json").json();
        assert_eq!(each(&answer["justifications"]).filter(|own| own["proof"].is_null()).count(), expected);
        assert_eq!(run("html").out.contains("Only the first 30 reasons"), expected > 0);
    }
}

#[test]
fn labels_follow_the_language_and_can_be_typed_back() {
    let kb = Folder::new(LABELLED);
    kb.run("explain kb.ttl C2(i1)").prints("C1 SubClassOf C2");
    kb.run("explain --labels kb.ttl C2(i1)").prints("'pump' SubClassOf 'part'").prints(r"'pump'('Bob\'s')");
    kb.run(r"explain kb.ttl 'part'('Bob\'s') --labels=de").prints("'Pumpe' SubClassOf 'part'");
    kb.run("delete kb.ttl C2(i2) --labels=fr").prints("- C1('spare'[i2])");
}

#[test]
fn control_characters_reach_no_terminal() {
    let kb = Folder::new(
        r#":Pump rdfs:subClassOf :Part ; ua:rigid true ; rdfs:label "a\u001B[2Jb" ; rdfs:comment "dependOn Part w.r.t. fits" .
           :Part rdfs:label "c\u009B\u202E\rd" . :fits a owl:ObjectProperty ; rdfs:label "\u0007" .
           :p a :Pump ; rdfs:label "e\u001B]0;f" ; :note "g\u001Bh" . :note a owl:DatatypeProperty ."#,
    );
    fs::write(
        kb.path("change.ru"),
        r#"DELETE WHERE { ?x a :Part } ; INSERT DATA { :q :note "\u001B" ; rdfs:comment "\u009B" }"#,
    )
    .unwrap();
    fs::write(kb.path("all.rq"), "SELECT * { ?s ?p ?o }").unwrap();
    let formats = |line: &str, formats: &str| {
        Vec::from_iter(formats.split(' ').map(|format| format!("{line} --format {format}")))
    };
    let lines = [
        formats("delete kb.ttl Part(p)", "text json sparql html markdown dot"),
        formats("explain kb.ttl Part(p) fits(p,p)", "text json html markdown dot"),
        formats("update kb.ttl change.ru", "text json sparql html markdown dot"),
        formats("query kb.ttl all.rq", "text json tsv"),
        formats("suggest kb.ttl --min-instances 1", "text json turtle"),
        formats("check kb.ttl", "text json"),
        formats("classify kb.ttl", "text json"),
        formats("infer kb.ttl", "text json"),
    ];
    for line in lines.concat() {
        let answer = kb.exits(i32::from(line.starts_with("check")), &format!("{line} --labels"));
        let is_risky = |c: char| c.is_control() && !"\n\t".contains(c) || c == '\u{202e}';
        assert!(!answer.out.is_empty() && !(answer.out + &answer.err).contains(is_risky), "{line}");
    }
}

#[test]
fn markdown_has_the_steps_the_other_options_and_the_update() {
    Folder::new(ENGINE)
        .run("delete kb.ttl PetrolEngine(pte) --operator minimal --context pd --format markdown")
        .prints("## Delete PetrolEngine(pte)\n")
        .prints("   - `PetrolEngine(pte)` (rigid)\n")
        .prints("- keeps `canBeFueledBy(pte, superplus)`\n- removes `Petrol(superplus)` (rigid)\n")
        .prints("- schema `PetrolEngine EquivalentTo canBeFueledBy some Petrol`")
        .prints("```sparql\n");
}

#[test]
fn an_update_is_reviewed_with_what_it_adds() {
    let kb = Folder::new(ENGINE);
    fs::write(kb.path("swap.ru"), "DELETE DATA { :pte a :PetrolEngine } ; INSERT DATA { :e10 a :Petrol }")
        .unwrap();
    for format in ["html", "markdown", "dot"] {
        let answer = kb.run(&format!("update kb.ttl swap.ru --operator minimal --format {format}"));
        let answer = answer.prints("PetrolEngine(pte)").prints("e10 a Petrol");
        assert_eq!(
            answer.out.contains("Alternative 2") && answer.out.contains("INSERT DATA"),
            format != "dot"
        );
    }
}

#[test]
fn a_conflict_with_an_insertion_is_not_called_old() {
    let kb = Folder::new(":Seal owl:disjointWith :Pump . :x a :Seal .");
    for format in ["text", "html", "markdown"] {
        let answer = kb.script(
            0,
            &format!("update kb.ttl - --on-conflict replace --format {format}"),
            "INSERT DATA { :x a :Pump }",
        );
        assert!(!answer.prints("the inserted facts contradict").out.contains("there before"));
    }
}

#[test]
fn the_review_of_a_verbatim_update_claims_no_reasoning() {
    let kb = Folder::new(":Pump rdfs:subClassOf :Part . :p a :Pump .");
    for format in ["html", "markdown", "dot"] {
        let line = format!("update kb.ttl - --verbatim --format {format}");
        let answer = kb.script(0, &line, "DELETE DATA { :p a :Pump }");
        let page = answer.prints("no reasoning and no check").prints("1 triple goes").out;
        assert!(!page.contains("operator"), "{page}");
        assert_eq!(page.contains("They are not worked out"), format != "dot");
    }
}

#[test]
fn markup_in_a_label_is_escaped() {
    let kb = Folder::new(r#":p a :Pump ; rdfs:label "`<b>\"*" ."#);
    let run = |format: &str| kb.run(&format!("delete kb.ttl Pump(p) --labels --format {format}"));
    run("markdown").prints(r#"## Delete Pump('\`\<b\>"\*')"#).prints(r#"- `` Pump('`<b>"*') ``"#);
    run("dot").prints(r#"Pump('`<b>\"*')\l"#);
    assert!(!run("html").prints("Pump('`&lt;b&gt;\"*')").out.contains("`<b>"));
}

#[test]
fn dot_has_a_node_for_each_step_or_each_group() {
    let count = |dot: &str| (dot.matches("fillcolor").count(), dot.matches(" -> ").count());
    let engine = Folder::new(ENGINE).run("delete kb.ttl Petrol(superplus) --context pd --format dot");
    assert_eq!(count(&engine.prints("Petrol(superplus) [rigid]").out), (10, 9));
    let deep = Folder::new(&chain(1_000)).run("delete kb.ttl Product(p0) --format dot");
    assert_eq!(count(&deep.prints("1,000 × Part [rigid]").prints("n3 -> n2 [style=dashed").out), (4, 4));
}

#[test]
fn a_review_says_what_it_lacks() {
    let links = (0..20).map(|n| format!(":m :uses :f{n} . :f{n} a :Fuel .")).collect::<String>();
    let kb = Folder::new(&format!(
        "<http://example.org/t> a owl:Ontology ; owl:imports <http://example.org/absent> . {links}
         [ owl:onProperty :uses ; owl:someValuesFrom :Fuel ] rdfs:subClassOf :Powered ."
    ));
    for format in ["html", "markdown", "dot"] {
        let answer =
            kb.run(&format!("delete kb.ttl Powered(m) --format {format}")).prints("may be incomplete");
        assert_eq!(answer.out.contains("leaves out 9 further options"), format != "dot");
    }
}

#[test]
fn colour_is_for_terminals_unless_it_is_asked_for() {
    let kb = Folder::new(ENGINE);
    assert!(!kb.run("delete kb.ttl Petrol(superplus)").out.contains('\x1b'));
    kb.run("delete kb.ttl Petrol(superplus) --color always").prints("\x1b[31m- Petrol(superplus)\x1b[0m");
    assert!(!kb.run("delete kb.ttl Petrol(superplus) --color always --format json").out.contains('\x1b'));
}

#[test]
fn quiet_drops_notes_but_keeps_warnings() {
    assert_eq!(Folder::new(ENGINE).run("delete kb.ttl Petrol(superplus) --quiet").prints("Total").err, "");
    let kb = Folder::new("<http://example.org/t> a owl:Ontology ; owl:imports <http://example.org/absent> .");
    kb.run("-q check kb.ttl").says("may be incomplete");
}

#[test]
fn every_command_has_examples_completions_and_a_place_in_the_man_page() {
    let kb = Folder::new("");
    let [help, man, completions] = ["--help", "man", "completions zsh"].map(|line| kb.run(line).out);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|&command| command != "help").collect();
    assert!(commands.contains(&"shell"), "{help}");
    for command in commands {
        kb.run(&format!("{command} --help")).prints(&format!("\n  unassert {command}"));
        assert!(man.contains(&format!(".SH \"UNASSERT {}\"", command.to_uppercase())), "{command}");
        assert!(completions.contains(&format!("({command})")), "{command}");
    }
    assert!(man.contains(r"\-\-in\-place") && completions.contains("--in-place"));
}

#[test]
fn a_review_sets_apart_the_files_the_shape_violations_and_the_kept_inferences() {
    let kb = Folder::new("");
    fs::create_dir(kb.path("model")).unwrap();
    kb.write("model/parts.ttl", ":Motor rdfs:subClassOf :Part . :m a :Motor . :spare a :Motor .");
    kb.write("model/site.ttl", ":drive :hasPart :m . :test :inspects :m .");
    kb.write(
        "shapes.ttl",
        "@prefix sh: <http://www.w3.org/ns/shacl#> .
         :S sh:targetNode :test ; sh:property [ sh:path :inspects ; sh:minCount 1 ] .",
    );
    let plan =
        "delete model Motor(spare) --individual drive --owns hasPart --shapes shapes.ttl --keep-inferred";
    let html = kb.run(&format!("{plan} --format html"));
    let drawing = html.out.split_once("<svg").unwrap().1.split_once("</svg>").unwrap().0;
    assert!(drawing.contains("Motor(m)") && !drawing.contains(".ttl"), "{drawing}");
    html.prints("1 new shape violation.")
        .prints("<strong>New shape violations</strong>\n<p>test has no inspects value")
        .prints("Motor(m)<small>  [in parts.ttl]</small>")
        .prints("Part(spare)  [in model/parts.ttl]")
        .prints("model/parts.ttl: 2 triples removed, 1 added")
        .prints("model/site.ttl: 2 triples removed<");
    kb.run(&format!("{plan} --format markdown"))
        .prints("> **New shape violations**\n> - test has no inspects value")
        .prints("### Files that change\n\n- model/parts.ttl: 2 triples removed, 1 added\n");
}
