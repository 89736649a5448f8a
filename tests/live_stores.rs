//! Example 3 against real servers, which these tests start on loopback.
//!
//! `cargo test --test live_stores oxigraph` needs `oxigraph` on the path (`pip install oxigraph`).
//! `cargo test --test live_stores virtuoso` needs Debian's `virtuoso-opensource-7-bin`.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

const GRAPH: &str = "urn:example:plant";

struct Server {
    process: Child,
    folder: TempDir,
    query: String,
    update: String,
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
        let server = Self { process, folder, query, update };
        let mut attempts = (0..1200).inspect(|_| std::thread::sleep(Duration::from_millis(100)));
        assert!(attempts.any(|_| TcpStream::connect(address).is_ok()), "{} does not listen", command[0]);
        server
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unassert"));
        let output = command.args(line.split_whitespace()).current_dir(&self.folder).output().unwrap();
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Loads the engine example beside some unrelated annotations, runs Example 3, and undoes it.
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
        let plan = self
            .run(&format!("delete {store} Petrol(superplus) --context pd --strict --undo undo.ru {applied}"));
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

#[test]
fn example_3_in_oxigraph_leaves_only_v_power() {
    for graph in [None, Some(GRAPH)] {
        let address = free_address();
        let command = ["oxigraph", "serve", "--bind", &address];
        Server::start(&command, TempDir::new().unwrap(), &address, ["query", "update"]).example_3(graph, 0);
    }
}

#[test]
fn example_3_in_virtuoso_leaves_only_v_power_although_answers_end_early() {
    let (folder, sql, http) = (TempDir::new().unwrap(), free_address(), free_address());
    let settings = format!(
        "[Database]\nDatabaseFile = kb.db\n[Parameters]\nServerPort = {sql}\nDisableUnixSocket = 1\n\
         [HTTPServer]\nServerPort = {http}\nServerThreads = 4\n[SPARQL]\nResultSetMaxRows = 500\n"
    );
    fs::write(folder.path().join("virtuoso.ini"), settings).unwrap();
    let server = Server::start(&["virtuoso-t", "+foreground"], folder, &http, ["sparql", "sparql"]);
    // A new database has this account.
    let grant = ["dba", "dba", "exec=GRANT SPARQL_UPDATE TO \"SPARQL\";"];
    let mut attempts = (0..100).inspect(|_| std::thread::sleep(Duration::from_millis(200)));
    assert!(
        attempts.any(|_| Command::new("isql-vt").arg(&sql).args(grant).output().unwrap().status.success())
    );
    server.example_3(Some(GRAPH), 700);
}
