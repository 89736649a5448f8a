//! A store as the knowledge base, with servers that misbehave.

use std::net::TcpListener;

use oxigraph::store::Store;

use crate::mock_store::{MockStore, Reply, Request, answer, with_login};
use crate::support::{Answer, ENGINE, Folder};

const EXAMPLE: &str = "Petrol(superplus) --context pd";

struct Scene {
    kb: Folder,
    store: MockStore,
}

impl Scene {
    /// The engine example in a store, with Example 3's result in `after.ttl`.
    fn new(behave: impl FnMut(&Store, &Request) -> Reply + Send + 'static) -> Self {
        let kb =
            Folder::new(&format!("{ENGINE} [] a owl:AllDifferent ; owl:members (:a :superplus :b :c) ."));
        kb.run(&format!("delete kb.ttl {EXAMPLE} --output after.ttl"));
        Self { store: MockStore::start(kb.quads("kb.ttl"), behave), kb }
    }

    fn line(&self) -> String {
        format!("delete {0} {EXAMPLE} --in-place --update-endpoint {0} --undo undo.ru", self.store.url)
    }

    #[track_caller]
    fn ends(&self, code: i32, options: &str, graph: &str, updates: usize) -> Answer {
        let answer = self.kb.exits(code, &format!("{} {options}", self.line()));
        assert_eq!((self.store.graph(), self.store.updates()), (self.kb.graph(graph), updates));
        assert_eq!(self.kb.path("undo.ru").exists(), matches!(code, 0 | 5));
        answer
    }
}

fn on_update(reply: fn(&Store, &Request) -> Reply) -> Scene {
    Scene::new(
        move |store, request| if request.is_update { reply(store, request) } else { answer(store, request) },
    )
}

/// A store that silently gives at most 25 rows, and may number its blank nodes anew in each answer.
fn cutting(store: &Store, request: &Request, renames: bool) -> Reply {
    let mut reply = answer(store, request);
    if let Reply::Rows(whole) = &mut reply {
        let (rows, mut labels) =
            (whole["results"]["bindings"].as_array_mut().unwrap(), indexmap::IndexSet::new());
        rows.truncate(25);
        let terms = rows.iter_mut().flat_map(|row| row.as_object_mut().unwrap().values_mut());
        for node in terms.filter(|term| renames && term["type"] == "bnode") {
            node["value"] = format!("b{}", labels.insert_full(node["value"].to_string()).0).into();
        }
    }
    reply
}

#[test]
fn a_plan_is_one_request_and_can_be_undone() {
    let scene = Scene::new(answer);
    scene.ends(0, "", "after.ttl", 1);
    scene.kb.run(&format!("update {0} undo.ru --verbatim --in-place --update-endpoint {0}", scene.store.url));
    assert_eq!(scene.store.graph(), scene.kb.graph("kb.ttl"));
    scene.kb.exits(2, &format!("delete {} {EXAMPLE} --in-place", scene.store.url)).says("--update-endpoint");
}

#[test]
fn graph_narrows_what_is_read_and_takes_the_insertions() {
    let kb = Folder::new("");
    kb.write("kb.trig", ":g { :a a :A } :h { :b a :A }");
    kb.write("after.trig", ":g { :a a :B } :h { :b a :A }");
    let store = MockStore::start(kb.quads("kb.trig"), answer);
    let line =
        format!("update {0} - --graph http://example.org/t#g --in-place --update-endpoint {0}", store.url);
    let prefix = "PREFIX : <http://example.org/t#>";
    kb.script(2, &line, &format!("{prefix} INSERT DATA {{ GRAPH :h {{ :c a :A }} }}")).says("leaves out");
    kb.script(0, &line, &format!("{prefix} DELETE {{ ?x a :A }} INSERT {{ ?x a :B }} WHERE {{ ?x a :A }}"));
    assert_eq!(store.graph(), kb.graph("after.trig"));
    kb.script(0, &line, &format!("{prefix} INSERT DATA {{ :a :mass 007 }}"));
}

#[test]
fn answers_that_are_cut_short_are_paged_or_refused() {
    Scene::new(|store, request| cutting(store, request, false)).ends(0, "", "after.ttl", 1);
    Scene::new(|store, request| cutting(store, request, true)).ends(2, "", "kb.ttl", 0).says("whole");
    let first_page_only = Scene::new(|store, request| {
        let text = request.text.split(" OFFSET").next().unwrap().into();
        cutting(store, &Request { text, ..request.clone() }, false)
    });
    first_page_only.ends(2, "", "kb.ttl", 0).says("could not be read whole");
    let raw = |status: &'static str, body: &'static str| {
        Scene::new(move |_, _| Reply::Raw(status.into(), body.into()))
    };
    raw("200 OK", r#"{"results": {"bindings": ["#).ends(2, "", "kb.ttl", 0).says("broke off");
    raw("200 OK\r\nX-SQL-State: S1TAT", "").ends(2, "", "kb.ttl", 0).says("only a part");
    raw("200 OK", "<html>").ends(2, "", "kb.ttl", 0).says("no usable SPARQL result");
}

#[test]
fn a_store_that_is_down_slow_or_refusing_loses_nothing() {
    let closed = format!("http://{}/", TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap());
    Folder::new("").exits(2, &format!("check {closed}")).says("cannot be reached");
    let slow = Scene::new(|_, _| Reply::Silence);
    slow.ends(4, "--store-timeout 0.2", "kb.ttl", 0).says("silent");
    slow.ends(4, "--timeout 0.2", "kb.ttl", 0).says("timeout");
    let refusing = on_update(|_, _| Reply::Raw("409 Conflict".into(), "disk\nfull".into()));
    refusing.ends(2, "", "kb.ttl", 1).says("disk full; the store is unchanged");
}

#[test]
fn after_any_server_error_the_update_may_still_run() {
    for status in [500, 502, 503, 504, 507, 520, 524, 599] {
        let scene = Scene::new(move |store, request| match request.is_update {
            true => Reply::Raw(format!("{status} Gateway"), String::new()),
            false => answer(store, request),
        });
        scene.ends(5, "", "kb.ttl", 1).says("may still apply it");
    }
}

#[test]
fn a_store_that_changed_since_planning_is_not_written() {
    let mut counts = 0;
    let scene = Scene::new(move |store, request| {
        // A reading counts before and after, so the third count begins the second reading.
        counts += usize::from(request.text.contains("COUNT"));
        if counts == 3 {
            store
                .update("PREFIX : <http://example.org/engine#> INSERT DATA { :pte :canBeFueledBy :v-power }")
                .unwrap();
        }
        answer(store, request)
    });
    scene.kb.exits(2, &scene.line()).says("has changed since it was read");
    assert_eq!((scene.store.updates(), scene.store.graph().len()), (0, scene.kb.graph("kb.ttl").len() + 1));
}

#[test]
fn an_update_is_never_repeated_and_reading_back_decides() {
    let applied = on_update(|store, request| {
        answer(store, request);
        Reply::HangUp
    });
    applied.ends(0, "", "after.ttl", 1).says("holds the planned result");
    on_update(|_, _| Reply::HangUp).ends(5, "", "kb.ttl", 1).says("may still apply it");
    on_update(|_, _| Reply::Raw("200 OK".into(), String::new()))
        .ends(5, "", "kb.ttl", 1)
        .says("shows no change");
    let halfway = on_update(|store, request| {
        let text = request.text.split(';').next().unwrap().into();
        answer(store, &Request { text, ..request.clone() })
    });
    halfway.kb.exits(5, &halfway.line()).says("neither the planned result");
}

#[test]
fn credentials_go_to_the_named_endpoint_only_and_are_never_printed() {
    let other = MockStore::start(Vec::new(), answer);
    let redirect = format!("307 Temporary Redirect\r\nLocation: {}?key=s3cret", other.url);
    let redirecting =
        MockStore::start(Vec::new(), with_login(move |_, _| Reply::Raw(redirect.clone(), String::new())));
    let quoting = MockStore::start(
        Vec::new(),
        with_login(|_, request| Reply::Raw("400 Bad Request".into(), request.headers.clone())),
    );
    let kb = Folder::new("");
    for (store, message) in [(&redirecting, "not followed"), (&quoting, "***")] {
        let basic = [("UNASSERT_STORE_USER", "ann"), ("UNASSERT_STORE_PASSWORD", "s3cret")];
        for (variables, header) in
            [(&basic[..], "Basic YW5uOnMzY3JldA=="), (&[("UNASSERT_STORE_TOKEN", "s3cret")], "Bearer s3cret")]
        {
            let output =
                kb.command(&format!("check {}", store.url)).envs(variables.iter().copied()).output().unwrap();
            let said = String::from_utf8(output.stderr).unwrap();
            assert!(said.contains(message) && !said.contains("s3cret") && !said.contains("YW5u"), "{said}");
            assert!(store.requests().last().unwrap().headers.contains(header));
        }
    }
    let said = kb
        .exits(2, &format!("check {}", other.url.replace("//", "//ann:s3cret@")))
        .says("holds credentials")
        .err;
    assert!(!said.contains("s3cret") && other.requests().is_empty());
}
