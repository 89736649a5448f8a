//! `--nearby`: what it reads, what it rechecks, and when it reads more.

use oxigraph::store::Store;
use serde_json::Value;

use crate::mock_store::{MockStore, Reply, Request, answer};
use crate::support::{ENGINE, Folder};

const CAMPUS: &str = ":Professor a owl:Class ; ua:rigid true . :Department a owl:Class .
    :Course a owl:Class ; ua:rigid true ; rdfs:comment 'dependOn Professor w.r.t. taughtBy' .
    :taughtBy a owl:ObjectProperty . :worksFor a owl:ObjectProperty ; rdfs:range :Department .";

/// Professors of one department, each with a course.
fn campus(size: usize) -> String {
    let staff = (0..size)
        .map(|n| format!(":p{n} a :Professor ; :worksFor :d . :c{n} a :Course ; :taughtBy :p{n} .\n"));
    format!("{CAMPUS} {}", String::from_iter(staff))
}

/// Gives the blank nodes of each answer labels of their own, as Jena does.
fn relabelling() -> impl FnMut(&Store, &Request) -> Reply {
    let mut answers = 0;
    move |store, request| {
        let mut reply = answer(store, request);
        answers += 1;
        if let Reply::Rows(rows) = &mut reply {
            let rows = rows["results"]["bindings"].as_array_mut().unwrap();
            for term in rows.iter_mut().flat_map(|row| row.as_object_mut().unwrap().values_mut()) {
                if term["type"] == "bnode" {
                    term["value"] = format!("a{answers}{}", term["value"].as_str().unwrap()).into();
                }
            }
        }
        reply
    }
}

fn in_place(store: &MockStore) -> String {
    format!("{0} --nearby --in-place --update-endpoint {0}", store.url)
}

fn triples_read(statistics: &str) -> usize {
    let line = statistics.lines().find_map(|line| line.strip_prefix("triples read")).unwrap();
    line.trim().replace(',', "").parse().unwrap()
}

#[test]
fn a_hub_is_not_read_however_large_it_is() {
    let read = [100, 400].map(|size| {
        let kb = Folder::new(&campus(size));
        let store = MockStore::start(kb.quads("kb.ttl"), answer);
        kb.run("delete kb.ttl Professor(p7) --output after.ttl");
        let answer = kb.run(&format!("delete {} Professor(p7) --stats", in_place(&store)));
        assert_eq!(store.graph(), kb.graph("after.ttl"));
        triples_read(&answer.prints("only the part of the store").err)
    });
    assert!(read[0] == read[1] && read[0] < 200, "{read:?}");
}

#[test]
fn blank_nodes_keep_their_identity_in_a_store_that_relabels_them() {
    let kb = Folder::new(&format!(
        "{ENGINE} [] a owl:AllDifferent ; owl:members (:a :superplus :b :c) .
         :superplus :soldAt [ :city 'Ulm' ; :by _:firm ] . :diesel :soldAt [ :city 'Ulm' ; :by _:firm ] . _:firm :name 'F' ."
    ));
    let store = MockStore::start(kb.quads("kb.ttl"), relabelling());
    kb.run("delete kb.ttl Petrol(superplus) --context pd --output after.ttl");
    kb.run(&format!("delete {} Petrol(superplus) --context pd --undo undo.ru", in_place(&store)));
    assert_eq!(store.graph(), kb.graph("after.ttl"));
    kb.run(&format!("update {} undo.ru --verbatim", in_place(&store))).prints("the whole store was read");
    assert_eq!(store.graph(), kb.graph("kb.ttl"));
}

#[test]
fn a_store_that_leaves_out_blank_subjects_is_read_whole() {
    let kb = Folder::new(":ann a :Clerk ; :address [ :street 'Elm Street' ] . [ :knows :ann ] .");
    let store = MockStore::start(kb.quads("kb.ttl"), |store: &Store, request: &Request| {
        let text = request.text.replace("isBlank(?s) || !isIRI(?s) ||", "");
        answer(store, &Request { text, ..request.clone() })
    });
    kb.run(&format!("delete {} --individual ann", in_place(&store))).prints("the whole store was read");
    assert_eq!(store.graph(), Vec::<String>::new());
}

#[test]
fn only_a_change_nearby_stops_the_write() {
    let meddling = [(":far a :Professor", 0), (":c7 :taughtBy :p8", 2), (":p7 :note [ :text 'new' ]", 2)];
    for (triple, code) in meddling {
        let kb = Folder::new(&campus(30));
        kb.write("new.ttl", &format!("{triple} ."));
        let (mut new, mut probes) = (kb.quads("new.ttl"), 0);
        // The store is probed once more before the write.
        let store = MockStore::start(kb.quads("kb.ttl"), move |store, request| {
            probes += usize::from(request.text.starts_with("SELECT ?x WHERE { BIND("));
            if probes == 2 {
                store.extend(std::mem::take(&mut new)).unwrap();
            }
            answer(store, request)
        });
        let answer = kb.exits(code, &format!("delete {} Professor(p7)", in_place(&store)));
        assert_eq!(
            (store.updates(), answer.err.contains("has changed")),
            (usize::from(code == 0), code == 2),
            "{triple}"
        );
    }
}

#[test]
fn a_store_that_cuts_answers_short_gives_no_smaller_plan() {
    let courses = String::from_iter((0..70).map(|n| format!(":k{n} a :Course ; :taughtBy :p7 .")));
    let kb = Folder::new(&(campus(10) + &courses));
    let store = MockStore::start(kb.quads("kb.ttl"), |store, request| {
        let mut reply = answer(store, request);
        if let Reply::Rows(rows) = &mut reply {
            rows["results"]["bindings"].as_array_mut().unwrap().truncate(50);
        }
        reply
    });
    let count = |plan: Value| plan["alternatives"][0]["removed"].as_array().unwrap().len();
    assert_eq!(
        count(kb.run(&format!("delete {} Professor(p7) --nearby --format json", store.url)).json()),
        4 + 2 * 70
    );
}

#[test]
fn it_says_why_it_reads_everything() {
    let counted =
        ":Department rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :worksFor ] ; owl:maxCardinality 2 ] .";
    let conflict = ":p1 a :Course . :Course owl:disjointWith :Professor .";
    for (more, option, cause) in
        [(counted, "", "can make individuals equal"), (conflict, "--repair", "can be anywhere")]
    {
        let kb = Folder::new(&(campus(3) + more));
        let store = MockStore::start(kb.quads("kb.ttl"), answer);
        kb.run(&format!("delete {} Professor(p1) --nearby {option}", store.url))
            .prints("the whole store was read")
            .prints(cause);
    }
}

#[test]
fn names_are_found_by_label_and_by_use() {
    let kb = Folder::new(
        ":Pump rdfs:comment 'rigid' . :Seal rdfs:comment 'dependOn Pump w.r.t. fits' .
         :p1 a :Pump ; rdfs:label 'Feed pump' . :s1 a :Seal ; :fits :p1 . <urn:other#s1> a :Seal ; :fits :p2 . :p2 a :Pump .",
    );
    let store = MockStore::start(kb.quads("kb.ttl"), answer);
    let mut command = kb.command(&format!("delete {} --nearby --labels", store.url));
    let output = command.arg("Pump('Feed pump')").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("Pump('Feed pump')") && text.contains("Seal("), "{text}");
    kb.exits(2, &format!("delete {} Seal(s1) --nearby", store.url)).says("fits 2 triples");
    kb.exits(2, &format!("delete {} Seal(s9) --nearby", store.url)).says("s9");
}

#[test]
fn graphs_are_dropped_and_names_changed_everywhere() {
    let kb = Folder::new(&campus(3));
    let store = MockStore::start(kb.quads("kb.ttl"), answer);
    let update = |text: &str| {
        std::fs::write(kb.path("change.ru"), text).unwrap();
        kb.run(&format!("update {} change.ru", in_place(&store))).prints("only the part")
    };
    update("INSERT DATA { GRAPH <urn:g> { <urn:x> <urn:y> 1, 2 } GRAPH <urn:h> { <urn:x> <urn:y> 1 } }");
    update("MOVE <urn:g> TO <urn:i> ; COPY <urn:h> TO <urn:i>");
    update("ADD <urn:i> TO <urn:g> ; DROP GRAPH <urn:i>");
    update("DROP GRAPH <urn:g>");
    kb.run(&format!("replace {} p1 ada --rename", in_place(&store))).prints("only the part");
    update("DELETE WHERE { GRAPH <urn:h> { ?s ?p ?o } }");
    kb.run("replace kb.ttl p1 ada --rename --output after.ttl");
    assert_eq!(store.graph(), kb.graph("after.ttl"));
}

#[test]
fn a_part_is_never_written_as_if_it_were_the_whole() {
    let kb = Folder::new(&campus(3));
    let store = MockStore::start(kb.quads("kb.ttl"), answer);
    kb.exits(2, &format!("delete {} Professor(p1) --nearby --output out.ttl", store.url))
        .says("would lack the rest");
    kb.exits(2, "delete kb.ttl Professor(p1) --nearby").says("a file is read whole");
    assert_eq!(kb.files(), ["kb.ttl"]);
}
