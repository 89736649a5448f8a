//! Example 3, and the ways in which engines differ, against real servers, which these tests start on loopback.
//!
//! `cargo test --test live_stores oxigraph` needs `oxigraph` on the path (`pip install oxigraph`).
//! `cargo test --test live_stores virtuoso` needs Debian's `virtuoso-opensource-7-bin`.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

const GRAPH: &str = "urn:example:plant";
const PREFIXES: &str = "PREFIX : <urn:example:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

struct Server {
    process: Child,
    folder: TempDir,
    query: String,
    update: String,
    /// With the account that a new Virtuoso database has.
    logs_in: bool,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn free_address() -> String {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

impl Server {
    fn start(command: &[&str], folder: TempDir, address: &str, paths: [&str; 2]) -> Self {
        let mut launch = Command::new(command[0]);
        launch.args(&command[1..]).current_dir(&folder).stdout(Stdio::null()).stderr(Stdio::null());
        let process =
            launch.spawn().unwrap_or_else(|error| panic!("{} cannot be started: {error}", command[0]));
        let [query, update] = paths.map(|path| format!("http://{address}/{path}"));
        let server = Self { process, folder, query, update, logs_in: false };
        let mut attempts = (0..1200).inspect(|_| std::thread::sleep(Duration::from_millis(100)));
        assert!(attempts.any(|_| TcpStream::connect(address).is_ok()), "{} does not listen", command[0]);
        server
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        self.exits(0, line)
    }

    #[track_caller]
    fn exits(&self, code: i32, line: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unassert"));
        command.envs(
            [("UNASSERT_STORE_USER", "dba"), ("UNASSERT_STORE_PASSWORD", "dba")]
                .into_iter()
                .filter(|_| self.logs_in),
        );
        let output = command.args(line.split_whitespace()).current_dir(&self.folder).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn send(&self, update: &str) {
        ureq::post(&self.update).send_form([("update", format!("{PREFIXES}{update}"))]).unwrap();
    }

    /// How often a pattern matches, by the store's own answer.
    fn count(&self, pattern: &str) -> usize {
        let query = format!("{PREFIXES}SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
        let request = ureq::post(&self.query).header("Accept", "application/sparql-results+json");
        let answer = request.send_form([("query", query)]).unwrap().body_mut().read_to_string().unwrap();
        let answer: serde_json::Value = serde_json::from_str(&answer).unwrap();
        answer["results"]["bindings"][0]["n"]["value"].as_str().unwrap().parse().unwrap()
    }

    /// Applies a deletion and then its undo, and gives the count of the pattern before, between and after.
    fn there_and_back(&self, options: &str, request: &str, pattern: &str) -> [usize; 3] {
        let store = format!("{} {options} --in-place --update-endpoint {}", self.query, self.update);
        let before = self.count(pattern);
        self.run(&format!("delete {store} {request} --undo undo.ru --force"));
        let between = self.count(pattern);
        self.run(&format!("update {store} undo.ru --verbatim"));
        [before, between, self.count(pattern)]
    }

    /// Loads the engine example beside some unrelated annotations. Runs Example 3 without and with
    /// `--nearby`, and undoes each.
    fn example_3(&self, graph: Option<&str>, padding: usize) {
        let store =
            format!("{} {}", self.query, graph.map(|iri| format!("--graph {iri}")).unwrap_or_default());
        let applied = format!("--in-place --update-endpoint {}", self.update);
        let insert = |turtle: &str| {
            let (prefixes, data): (Vec<_>, Vec<_>) =
                turtle.lines().partition(|line| line.starts_with("@prefix"));
            let prefixes = prefixes
                .iter()
                .map(|line| format!("{}\n", line.trim_matches(['@', '.'])))
                .collect::<String>();
            let data =
                graph.map_or(data.join("\n"), |iri| format!("GRAPH <{iri}> {{ {}\n}}", data.join("\n")));
            let text = format!("{prefixes}INSERT {{ {data}\n}} WHERE {{}}");
            ureq::post(&self.update).send_form([("update", text)]).unwrap();
        };
        insert(include_str!("../ontologies/engine.ttl"));
        insert(
            "<http://example.org/engine#superplus> a [ <http://www.w3.org/2002/07/owl#complementOf> <urn:Water> ] .",
        );
        for batch in Vec::from_iter(0..padding).chunks(200) {
            insert(&String::from_iter(
                batch.iter().map(|n| format!("<urn:n{n}> <http://purl.org/dc/terms/title> 'n' .")),
            ));
        }
        fs::write(self.folder.path().join("count.rq"), "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").unwrap();
        let state = || {
            (
                self.run(&format!("query {store} count.rq --told")),
                self.run(&format!("check {store} --context pd")),
            )
        };
        let before = state();
        for reading in ["", "--nearby"] {
            let request = "Petrol(superplus) --context pd --strict --undo undo.ru --force";
            let plan = self.run(&format!("delete {store} {request} {reading} {applied}"));
            assert!(plan.contains("10 facts removed") && plan.contains("5 individuals forgotten"), "{plan}");
            let facts = self.run(&format!("infer {store}"));
            assert!(
                facts.lines().count() == 1 && facts.starts_with("<http://example.org/engine#v-power>"),
                "{facts}"
            );
            self.run(&format!("update {store} undo.ru --verbatim {applied}"));
            assert_eq!(state(), before);
        }
    }
}

#[test]
fn example_3_in_oxigraph_leaves_only_v_power() {
    for graph in [None, Some(GRAPH)] {
        let address = free_address();
        let command = ["oxigraph", "serve", "--bind", &address];
        Server::start(&command, TempDir::new().unwrap(), &address, ["query", "update"]).example_3(graph, 0);
    }
}

#[test]
fn oxigraph_keeps_copies_in_the_default_graph_apart_from_a_union() {
    for union in [&[][..], &["--union-default-graph"]] {
        let address = free_address();
        let command = [&["oxigraph", "serve", "--bind", &address], union].concat();
        let server = Server::start(&command, TempDir::new().unwrap(), &address, ["query", "update"]);
        server.send("INSERT DATA { :a a :A . :c :says <<( :c a :A )>> . GRAPH :g { :a a :A } }");
        let all = if union.is_empty() { 1 } else { 2 };
        assert_eq!(server.there_and_back("", "A(a)", "?s a :A"), [all, 0, all]);
        assert_eq!(server.there_and_back("", "--individual c", "?s :says ?o"), [1, 0, 1]);
        server.send("DROP GRAPH :g");
        assert_eq!(server.count("?s ?p ?o"), 2);
    }
}

#[test]
fn example_3_in_virtuoso_leaves_only_v_power_although_answers_end_early() {
    virtuoso(500).example_3(Some(GRAPH), 700);
}

#[test]
fn virtuoso_gets_numbers_and_strings_as_it_holds_them() {
    let server = virtuoso(10_000);
    server.send(
        "INSERT { GRAPH :plant { :a :mass 1.2345678901234567e0, 1.2345678901234569e0, '1.2345678'^^xsd:float ;
         :name 'typed'^^xsd:string, 'plain', 'both', 'both'^^xsd:string, 'colour'@en-GB ; :ok true ;
         :has [ :name 'typed'^^xsd:string ; :mass 0.30000000000000004e0 ] } } WHERE {}",
    );
    let graph = format!("--graph {GRAPH}");
    let mass = "GRAPH :plant { :a :mass 1.2345678901234567e0 }";
    assert_eq!(server.there_and_back(&graph, "mass(a,1.2345678901234567e0)", mass), [1, 0, 1]);
    assert_eq!(server.there_and_back(&graph, "mass(a,1.2345678901234569e0)", mass), [1, 1, 1]);
    // The undo states the string that was held in both forms once.
    assert_eq!(server.there_and_back(&graph, "--individual a", "GRAPH :plant { ?s ?p ?o }"), [12, 0, 11]);
}

#[test]
fn virtuoso_gets_no_pattern_that_it_would_match_by_value() {
    let server = virtuoso(10_000);
    server.send("INSERT { GRAPH :plant { :a :has [ :n 5 ], [ :n 5.0e0 ], [ :m 1 ], [ :m 1 ] } } WHERE {}");
    let update = |code, text: &str| {
        fs::write(server.folder.path().join("u.ru"), format!("{PREFIXES}{text}")).unwrap();
        let applied = format!("--in-place --update-endpoint {}", server.update);
        server.exits(code, &format!("update {} u.ru --verbatim --graph {GRAPH} {applied}", server.query));
        server.count("GRAPH :plant { ?s ?p ?o }")
    };
    assert_eq!(update(2, "DELETE WHERE { GRAPH :plant { :a :has ?x . ?x :n 5 } }"), 8);
    assert_eq!(
        update(
            0,
            "DELETE { GRAPH :plant { ?x :m 1 } } WHERE { SELECT ?x { GRAPH :plant { ?x :m 1 } } LIMIT 1 }"
        ),
        7
    );
}

#[test]
fn virtuoso_takes_large_deletions_and_long_lists() {
    let server = virtuoso(10_000);
    for batch in Vec::from_iter(0..6_000).chunks(500) {
        let links = String::from_iter(batch.iter().map(|n| format!(":hub :feeds :n{n} .")));
        server.send(&format!("INSERT DATA {{ GRAPH :plant {{ {links} }} }}"));
    }
    let members = String::from_iter((0..45).map(|n| format!(":m{n} ")));
    server.send(&format!("INSERT {{ GRAPH :plant {{ :hub :steps ({members}) }} }} WHERE {{}}"));
    let counts =
        server.there_and_back(&format!("--graph {GRAPH}"), "--individual hub", "GRAPH :plant { ?s ?p ?o }");
    assert_eq!(counts, [6_091, 0, 6_091]);
}

#[test]
fn virtuoso_is_written_through_its_endpoint_with_digest() {
    let mut server = virtuoso(10_000);
    // The update is too long for the server to read before it asks for the password.
    server.send(&format!("INSERT DATA {{ GRAPH :plant {{ :a :note '{}' }} }}", "long ".repeat(400_000)));
    (server.logs_in, server.update) = (true, format!("{}-auth", server.update));
    assert_eq!(
        server.there_and_back(&format!("--graph {GRAPH}"), "--individual a", "GRAPH :plant { ?s ?p ?o }"),
        [1, 0, 1]
    );
}

/// A new database that takes updates from anyone, and cuts its answers at so many rows.
fn virtuoso(rows: usize) -> Server {
    let (folder, sql, http) = (TempDir::new().unwrap(), free_address(), free_address());
    let settings = format!(
        "[Database]\nDatabaseFile = kb.db\n[Parameters]\nServerPort = {sql}\nDisableUnixSocket = 1\n\
         [HTTPServer]\nServerPort = {http}\nServerThreads = 4\n[SPARQL]\nResultSetMaxRows = {rows}\n"
    );
    fs::write(folder.path().join("virtuoso.ini"), settings).unwrap();
    let server = Server::start(&["virtuoso-t", "+foreground"], folder, &http, ["sparql", "sparql"]);
    // A new database has this account.
    let grant = ["dba", "dba", "exec=GRANT SPARQL_UPDATE TO \"SPARQL\";"];
    let mut attempts = (0..100).inspect(|_| std::thread::sleep(Duration::from_millis(200)));
    assert!(
        attempts.any(|_| Command::new("isql-vt").arg(&sql).args(grant).output().unwrap().status.success())
    );
    server
}
