"""Each kind of failure has its exception, and none harms the workspace or the interpreter."""

import inspect
import os
import pickle
import signal
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import ENGINE, PREFIXES

import unassert
from unassert import Workspace

# It would run for hours, in little memory.
ENDLESS = "ASK { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r FILTER(STRLEN(CONCAT(STR(?a), STR(?d), STR(?g), STR(?j), STR(?m), STR(?p))) = 1) }"
ODD = [
    None,
    -1,
    2**200,
    1.5,
    float("nan"),
    "",
    "\0",
    "\ud800",
    "(" * 5000,
    b"\xff",
    object(),
    [[[[]]]],
    {1: 2},
]


def test_each_kind_has_its_exception(engine):
    with pytest.raises(unassert.InputError, match="superplus"):
        engine.plan_delete("Petrol(superplos)")
    with pytest.raises(unassert.InputError, match="line 2"):
        Workspace("<urn:a> <urn:b> <urn:c> .\n<urn:a> ;")
    with pytest.raises(unassert.ImpossibleError):
        engine.plan_delete("Petrol(superplus)", max_removed=1)
    with pytest.raises(TypeError, match="no option 'individual'; it has .*individuals"):
        engine.plan_delete(individual="pte")
    with pytest.raises(unassert.InconsistentError):
        Workspace(PREFIXES + ":a a owl:Nothing .").infer()
    choices = "".join(f":a{n} :p :b{n} . :b{n} a :B ." for n in range(15))
    kb = Workspace(
        PREFIXES + choices + ":A owl:equivalentClass [ owl:onProperty :p ; owl:someValuesFrom :B ] ."
    )
    with pytest.raises(unassert.LimitError):
        kb.plan_delete([f"A(a{n})" for n in range(15)], all=True)


def test_a_file_that_is_schema_is_named():
    Path("main.ttl").write_text(PREFIXES + ":a a :A .")
    with pytest.raises(unassert.ReadOnlyError, match="edit=") as caught:
        Workspace("main.ttl", schema=ENGINE).plan_delete("Petrol(superplus)")
    file = pickle.loads(pickle.dumps(caught.value)).file
    assert Workspace("main.ttl", edit=file).plan_delete("Petrol(superplus)").removed[0].files == [file]


def test_a_gap_is_never_silent():
    text = PREFIXES + ":o owl:imports <urn:missing> . :a a :A ."
    with pytest.warns(unassert.IncompleteWarning, match="urn:missing"):
        kb = Workspace(text)
    with pytest.warns(unassert.IncompleteWarning, match="urn:missing") as caught:
        plan = kb.plan_delete("A(a)")
    assert (caught[0].filename, plan.complete, plan.gaps) == (__file__, False, kb.gaps)
    assert all("incomplete" in shown for shown in [str(plan), repr(plan), plan.format("svg")])
    with pytest.raises(unassert.IncompleteError):
        Workspace(text, strict=True)
    with pytest.warns(unassert.InputWarning, match="en_US"):
        Workspace(PREFIXES + ':a :b "x"@en_US .')
    latin = PREFIXES.encode() + b'<#a> :b "\xe9" .'
    with pytest.raises(unassert.InputError, match="0xE9"):
        Workspace(latin)
    assert Workspace(latin, encoding="latin-1", base="urn:kb").query('ASK { <urn:kb#a> :b "\xe9" }')
    graphs = Workspace(PREFIXES + ":g { :a :b :c }\n")
    with pytest.raises(unassert.InputError, match="lossy=True"):
        graphs.save("merged.ttl")
    graphs.save("merged.ttl", lossy=True)
    assert Workspace("merged.ttl").query("ASK { :a :b :c FILTER NOT EXISTS { GRAPH ?g { ?s ?p ?o } } }")
    Path("found.ttl").write_text(PREFIXES + ":b a :B .")
    Path("map.xml").write_text('<catalog><uri name="urn:missing" uri="found.ttl"/></catalog>')
    assert Workspace(text, catalogs="map.xml", strict=True).query("ASK { :b a :B }")


@pytest.mark.filterwarnings("ignore::unassert.UnassertWarning")
def test_no_argument_gets_further_than_an_exception(engine):
    calls = [
        (Workspace, [ENGINE]),
        (engine.plan_delete, ["Petrol(superplus)"]),
        (engine.plan_update, ["INSERT DATA {}"]),
        (engine.plan_replace, ["superplus", "v-power"]),
        (engine.explain, ["Petrol(superplus)"]),
        (engine.query, ["ASK {}"]),
        (engine.suggest, []),
        (engine.commit, []),
        (engine.save, ["out.ttl"]),
    ]
    plan = engine.plan_delete("PetrolEngine(pte)")
    calls += [(plan.choose, [0]), (plan.format, []), (plan.apply_to, [])]
    cycle, before, refused = [], engine.revision, 0
    cycle.append(cycle)
    for call, good in calls:
        keywords = [*inspect.signature(call).parameters]
        keywords += unassert.PlanOptions.__annotations__ if "options" in keywords else []
        for odd in [*ODD, cycle]:
            for arguments, options in [
                ([odd], {}),
                ([*good, odd], {}),
                *((good, {k: odd}) for k in keywords),
            ]:
                try:
                    call(*arguments, **options)
                except (unassert.Error, TypeError, ValueError) as error:
                    assert not isinstance(error, unassert.InternalError), (call, arguments, options)
                    refused += 1
    assert refused > 500 and engine.revision == before


def test_a_timeout_ends_a_call(engine):
    engine.timeout = 0.05
    with pytest.raises(TimeoutError):
        engine.query(ENDLESS)
    engine.timeout = None
    assert len(engine.plan_delete("Petrol(superplus)").removed) == 9


def interrupt_soon():
    # The timer's thread runs only if the call lets go of the GIL.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()


@pytest.fixture
def ctrl_c():
    # A process that was started in the background ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_a_call_and_the_workspace_goes_on(engine, ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        interrupt_soon()
        engine.query(ENDLESS)
    assert len(engine.plan_delete("Petrol(superplus)").removed) == 9


def test_a_silent_endpoint_can_be_given_up(ctrl_c, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/query"
        with pytest.raises(unassert.TimedOutError, match="store_timeout"):
            Workspace(url, store_timeout=0.1)
        with pytest.raises(KeyboardInterrupt):
            interrupt_soon()
            Workspace(url)


def test_a_commit_that_is_stopped_while_it_waits_its_turn_never_happens(engine, ctrl_c):
    plan, engine.timeout = engine.plan_delete("Petrol(superplus)"), 1.5
    with ThreadPoolExecutor() as pool:
        busy = pool.submit(engine.query, ENDLESS)
        time.sleep(0.3)
        with pytest.raises(KeyboardInterrupt):
            interrupt_soon()
            engine.commit(plan)
        assert isinstance(busy.exception(), unassert.TimedOutError)
    assert engine.revision == plan.revision


def test_threads_share_a_workspace(engine):
    with ThreadPoolExecutor(8) as pool:
        plans = set(pool.map(lambda _: engine.plan_delete("Petrol(superplus)").to_json(), range(40)))
    assert len(plans) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a fork with threads dependable")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_is_refused_and_does_not_hang(engine):
    if (child := os.fork()) == 0:
        try:
            engine.check()
        except unassert.InputError:
            os._exit(7 if Workspace(ENGINE).check().consistent else 1)
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
