//! Relative IRIs stay relative, so a folder can move and no file tells where it lay.

use std::fs;

use oxigraph::io::{RdfFormat, RdfParser};

use crate::support::{Folder, canonical, sorted};

const NAMES: [&str; 8] =
    ["</inbox/>", "<>", "<#me>", "<#pal>", "<./>", "<raw/a.csv>", "<../team#x>", "<file:///srv/m.pdf>"];

/// The quads of a file as another tool reads them, with a base that does not depend on the folder.
fn graph(kb: &Folder, name: &str) -> Vec<String> {
    let name = match name.rsplit('.').next() {
        Some("owx" | "ofn") => {
            kb.run(&format!(
                "update {name} - --verbatim --base http://e.org/a/b/c --output graph.nt --force"
            ));
            "graph.nt"
        }
        _ => name,
    };
    let format = RdfFormat::from_extension(name.rsplit('.').next().unwrap()).unwrap();
    let parser = RdfParser::from_format(format).with_base_iri("http://e.org/a/b/c").unwrap();
    canonical(parser.for_slice(&kb.read(name)).map(Result::unwrap))
}

#[track_caller]
fn assert_no_path(kb: &Folder, names: &[&str]) {
    let folder = kb.path("").file_name().unwrap().to_str().unwrap().to_owned();
    for text in names.iter().map(|name| kb.read(name)) {
        assert!(!text.contains(&folder) && !text.replace("file:///srv/", "").contains("file:"), "{text}");
    }
}

#[test]
fn a_folder_moves_between_a_write_and_its_undo() {
    let mut random = fastrand::Rng::with_seed(1);
    for extension in ["ttl", "trig", "rdf", "jsonld", "owx", "ofn", "omn", "nt", "nq"].repeat(4) {
        // OWL/XML cannot start at the root, functional syntax has only relative prefixes, and the rest have none.
        let names = match extension {
            "ofn" => &["<#me>", "<#pal>", "<#new>"][..],
            "owx" => &NAMES[1..],
            "omn" | "nt" | "nq" => &[":me", ":pal", "<file:///srv/m.pdf>"],
            _ => &NAMES,
        };
        let mut links = |count| {
            let link =
                |_| format!("{} :r {} .\n", random.choice(names).unwrap(), random.choice(names).unwrap());
            String::from_iter((0..count).map(link))
        };
        let (old, new) = (links(3), links(3));
        let (kb, name) = (Folder::new(""), format!("one/kb/a.{extension}"));
        let file = |folder: &str| format!("{folder}/kb/a.{extension}");
        fs::create_dir_all(kb.path("one/kb")).unwrap();
        fs::create_dir(kb.path("deep")).unwrap();
        kb.write("one/kb/seed.ttl", &format!(":r a owl:ObjectProperty . {old}"));
        let prologue = "PREFIX : <http://example.org/t#>";
        if extension == "ofn" {
            fs::write(kb.path(&name), "Prefix(:=<#>)\nOntology(\n)\n").unwrap();
            kb.script(
                0,
                &format!("update {name} - --verbatim --in-place"),
                &format!("{prologue} INSERT DATA {{ {old} }}"),
            );
        } else {
            kb.run(&format!("update one/kb/seed.ttl - --verbatim --output {name}"));
        }
        // Manchester's frames declare what was inserted, and an undo takes back only the triples of the plan.
        let content = |name: &str| match extension {
            "omn" => sorted(kb.run(&format!("infer {name}")).out.lines().map(String::from)),
            _ => graph(&kb, name),
        };
        let before = content(&name);
        let update =
            format!("{prologue} DELETE DATA {{ {} }} ; INSERT DATA {{ {new} }}", old.lines().next().unwrap());
        let answer = kb.script(0, &format!("update {name} - --in-place --undo one/undo.ru"), &update);
        assert!(!answer.err.contains("afresh"), "{}", answer.err);
        assert_no_path(&kb, &[&name, "one/undo.ru"]);
        fs::rename(kb.path("one"), kb.path("deep/two")).unwrap();
        let name = file("deep/two");
        kb.run(&format!("update {name} deep/two/undo.ru --verbatim --in-place"));
        assert_no_path(&kb, &[&name]);
        assert_eq!(content(&name), before, "{extension}: {old} by {update}");
    }
}

#[test]
fn several_files_refer_to_each_other_relatively() {
    let kb = Folder::new("");
    fs::create_dir_all(kb.path("pod/people")).unwrap();
    kb.write("pod/card.ttl", "<#me> :knows <people/bob.ttl#me> .");
    kb.write("pod/people/bob.ttl", "<#me> a :Person ; :knows <../card.ttl#me> .");
    kb.write("pod/based.ttl", "@base <http://e.org/> . <x> a :Person . # kept");
    let files = ["pod/card.ttl", "pod/people/bob.ttl"];
    let before = files.map(|name| graph(&kb, name));
    kb.run("delete pod --individual <people/bob.ttl#me> --in-place --undo undo.ru");
    fs::rename(kb.path("pod"), kb.path("moved")).unwrap();
    kb.run("update moved undo.ru --verbatim --in-place");
    let files = files.map(|name| name.replace("pod", "moved"));
    assert_eq!(files.each_ref().map(|name| graph(&kb, name)), before);
    assert_no_path(&kb, &[&files[0], &files[1], "undo.ru"]);
    kb.script(2, "update moved - --in-place", "INSERT DATA { <http://e.org/x> :knows <card.ttl#me> }")
        .says("local path");
}

#[test]
fn a_syntax_without_relative_iris_needs_a_base() {
    let kb = Folder::new("<#me> a :Person , :Agent .");
    for output in ["a.nt", "a.nq", "a.ofn", "a.omn"] {
        kb.exits(2, &format!("delete kb.ttl Agent(me) --output {output}")).says("--base");
        kb.run(&format!("delete kb.ttl Agent(me) --output {output} --base http://e.org/card"));
        assert!(kb.read(output).contains("<http://e.org/card#me>"));
    }
    kb.run("delete kb.ttl Agent(me) --format sparql").prints("\t<#me> ");
    kb.run("delete kb.ttl Agent(me) --format sparql --base urn:card").prints("\t<urn:card#me> ");
    kb.exits(2, "check kb.ttl --base card").says("no absolute IRI");
    kb.write("kb.ttl", "</inbox/> a :Box , :Agent .");
    kb.exits(2, "update kb.ttl - --verbatim --output a.owx").says("--base");
    kb.run("update kb.ttl - --verbatim --output a.owx --base http://e.org/ann/card");
    assert!(kb.read("a.owx").contains("\"http://e.org/inbox/\""));
}

#[test]
fn one_base_joins_files_and_they_stay_relative() {
    let kb = Folder::new("<#b1> a :Breaker ; :in <http://example.org/station> .");
    kb.write("ssh.ttl", "<#b1> :open false .");
    kb.exits(2, "delete kb.ttl --edit ssh.ttl --individual b1").says("ambiguous").says("--base");
    let options = "--edit ssh.ttl --base http://example.org/grid --in-place";
    kb.run(&format!("replace kb.ttl b1 <#b2> --rename {options} --undo undo.ru"));
    assert!(kb.read("kb.ttl").contains("<#b2> a :Breaker ; :in <http://example.org/station> ."));
    assert!(kb.read("ssh.ttl").contains("<#b2> :open") && !kb.read("undo.ru").contains("grid"));
    kb.run(&format!("update kb.ttl undo.ru --verbatim {options}"));
    assert!(kb.read("ssh.ttl").contains("<#b1> :open"));
}

#[test]
fn a_request_has_the_base_that_the_file_declares() {
    let kb = Folder::new("@base <http://e.org/a/> . <x> a :A . <../b/x> a :A .");
    kb.run("delete kb.ttl --individual <../b/x> --format sparql").prints("<http://e.org/b/x>");
    kb.script(0, "query kb.ttl -", "ASK { <x> a :A }").prints("Yes");
    kb.exits(2, "delete kb.ttl --individual <../c/x>").says("no individual");
}

#[test]
fn a_path_that_a_file_spells_in_full_stays_so() {
    let kb = Folder::new("");
    let space = format!("file://{}#", kb.path("kb.ttl").canonicalize().unwrap().display());
    kb.write("kb.ttl", &format!("@prefix k: <{space}> . k:a a :A ."));
    kb.script(0, "update kb.ttl - --in-place --undo undo.ru", "INSERT DATA { k:a :r k:b }");
    fs::rename(kb.path("kb.ttl"), kb.path("moved.ttl")).unwrap();
    kb.run("update moved.ttl undo.ru --verbatim --in-place");
    assert!(kb.read("moved.ttl").contains("k:a a :A ."));
}

#[test]
fn a_path_that_a_file_declares_is_no_leak() {
    for declaration in ["@prefix k: <file:///home/ann/kb#> .", "@base <file:///home/ann/kb> ."] {
        let kb = Folder::new(&format!("{declaration} :a a :A . # kept"));
        kb.script(0, "update kb.ttl - --in-place", "INSERT DATA { :a :r <#b> }");
        assert!(kb.read("kb.ttl").contains(declaration) && kb.read("kb.ttl").contains("# kept"));
        let expected = if declaration.starts_with("@base") {
            "<file:///home/ann/kb#b>"
        } else {
            "<http://e.org/a/b/c#b>"
        };
        assert!(graph(&kb, "kb.ttl").concat().contains(expected));
    }
}

#[test]
fn the_undo_for_a_folder_fits_its_only_file_too() {
    let kb = Folder::new("");
    fs::create_dir(kb.path("crate")).unwrap();
    kb.write("crate/meta.ttl", "<./> :has <a.csv> , <./#b> . <a.csv> a :File . <./#b> a :File .");
    let before = graph(&kb, "crate/meta.ttl");
    kb.run("delete crate --individual <a.csv> --individual <#b> --in-place --undo undo.ru");
    kb.run("update crate/meta.ttl undo.ru --verbatim --in-place");
    assert_eq!(graph(&kb, "crate/meta.ttl"), before);
}
