"""A SPARQL endpoint as the source, served here from a pyoxigraph store."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pyoxigraph
import pytest
from support import ENGINE

import unassert

GRAPH = pyoxigraph.NamedNode("urn:t:design")


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        fields = parse_qs(urlsplit(self.path).query)
        kind = self.headers.get("Content-Type", "").partition("application/sparql-")[2].partition(";")[0]
        fields |= {kind: [body]} if kind else parse_qs(body)
        answer, media = b"", "application/sparql-results+json"
        if "query" in fields:
            results = self.server.store.query(fields["query"][0])
            if isinstance(results, pyoxigraph.QueryTriples):
                answer, media = (
                    results.serialize(format=pyoxigraph.RdfFormat.N_TRIPLES),
                    "application/n-triples",
                )
            else:
                answer = results.serialize(format=pyoxigraph.QueryResultsFormat.JSON)
            del results
        elif urlsplit(self.path).path == "/update":
            self.server.store.update(fields["update"][0])
        self.send_response(200)
        self.send_header("Content-Type", media)
        self.send_header("Content-Length", str(len(answer)))
        self.end_headers()
        self.wfile.write(answer)

    do_GET = do_POST

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as own:
        own.store, own.url = pyoxigraph.Store(), f"http://127.0.0.1:{own.server_port}"
        own.store.load(path=ENGINE, to_graph=GRAPH)
        threading.Thread(target=own.serve_forever, args=[0.01]).start()
        yield own
        own.shutdown()


def test_a_store_is_read_and_updated(server):
    before = len(server.store)
    kb = unassert.Workspace(f"{server.url}/query", context="pd", graphs=GRAPH.value)
    plan = kb.plan_delete("Petrol(superplus)")
    assert plan.removed[0].graphs == [GRAPH.value]
    kb.commit(plan)
    assert kb.save(update_endpoint=f"{server.url}/update").removed == before - len(server.store) == 14


def test_an_update_without_effect_is_unconfirmed(server):
    kb = unassert.Workspace(f"{server.url}/query", context="pd")
    kb.commit(kb.plan_delete("Petrol(superplus)"))
    with pytest.raises(unassert.UnconfirmedError):
        kb.save(update_endpoint=f"{server.url}/ignored")


def test_nearby_changes_a_store_as_reading_it_whole_does(server):
    before = len(server.store)
    kb = unassert.Workspace(f"{server.url}/query", context="pd", nearby=True)
    plan = kb.plan_delete("Petrol(superplus)")
    assert len(plan.removed) == 9 and any("only the part" in note for note in plan.notes)
    kb.commit(plan)
    assert kb.save(update_endpoint=f"{server.url}/update").removed == before - len(server.store) == 14
    with pytest.raises(unassert.InputError, match="endpoint"):
        unassert.Workspace(ENGINE, nearby=True)
