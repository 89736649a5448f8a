"""rdflib's and pyoxigraph's graphs, on the way in and on the way back."""

import itertools
import random
import sys
from pathlib import Path

import pyoxigraph as ox
import pytest
import rdflib
from rdflib import RDF, RDFS, XSD, BNode, Literal, URIRef
from rdflib.compare import isomorphic
from support import ENGINE, PREFIXES, names

import unassert
from unassert import Workspace

T = rdflib.Namespace("urn:t:")
PUMPS = (
    PREFIXES
    + """:Pump rdfs:subClassOf :Machine ; ua:rigid true . :fits a owl:ObjectProperty .
:Seal ua:rigid true ; rdfs:comment "dependOn Pump w.r.t. fits" .
:p1 a :Pump ; :mass "04"^^xsd:int ; :plate [ :text "a" ], [ :text "a" ] . :s1 a :Seal ; :fits :p1 .
:p2 a :Pump ; :plate [ :text "a" ] . :line rdfs:seeAlso ( :p2 :p1 :spare ) .
"""
)


class Rdflib:
    kind = rdflib.Graph

    def read(self, text):
        return self.kind().parse(data=text, format="turtle" if self.kind is rdflib.Graph else "trig")

    def quads(self, graph):
        return set(graph if self.kind is rdflib.Graph else graph.quads())

    def add(self, graph, text):
        graph.parse(data=PREFIXES + text, format="turtle" if self.kind is rdflib.Graph else "trig")

    def canonical(self, graph):
        dataset = ox.Dataset(
            ox.parse(
                graph.serialize(format="trig" if self.kind is rdflib.Dataset else "nt"), ox.RdfFormat.TRIG
            )
        )
        dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
        return set(dataset)


class RdflibDataset(Rdflib):
    kind = rdflib.Dataset


class Oxigraph:
    kind = ox.Store

    def read(self, text):
        store = self.kind()
        self.add(store, text)
        return store

    def quads(self, store):
        return set(store)

    def add(self, store, text):
        for quad in ox.parse(PREFIXES + text, ox.RdfFormat.TRIG, rename_blank_nodes=True):
            store.add(quad)

    def canonical(self, store):
        dataset = ox.Dataset(store)
        dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
        return set(dataset)


class OxigraphDataset(Oxigraph):
    kind = ox.Dataset


EVERY = [Rdflib(), RdflibDataset(), Oxigraph(), OxigraphDataset()]
every_kind = pytest.mark.parametrize("library", EVERY, ids=lambda own: type(own).__name__)
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@every_kind
@pytest.mark.parametrize("from_graph", [True, False])
def test_the_graph_ends_as_the_saved_file_does(library, from_graph):
    for text, context, target in [
        (Path(ENGINE).read_text(), "pd", "Petrol(superplus)"),
        (PUMPS, None, "Pump(p1)"),
    ]:
        graph, of_text = library.read(text), Workspace(text, context=context)
        before = library.quads(graph)
        plan = (Workspace(graph, context=context) if from_graph else of_text).plan_delete(target)
        plan.apply_to(graph)
        of_text.commit(of_text.plan_delete(target))
        of_text.save("out.ttl", overwrite=True)
        assert library.canonical(graph) == library.canonical(library.read(Path("out.ttl").read_text()))
        # The blank nodes that stay are the caller's own.
        assert len(library.quads(graph) - before) == len(plan.added_quads) < len(plan.removed_quads)


@every_kind
@pytest.mark.parametrize(
    "change",
    [
        ":s1 :fits :p2 .",
        ":s2 a :Seal ; :fits :p1 .",
        ':p1 rdfs:label "new" .',
        ":Seal rdfs:subClassOf :Pump, [ owl:onProperty :fits ; owl:hasSelf true ] .",
        ":o owl:imports <urn:missing> .",
    ],
)
def test_a_change_that_the_plan_rests_on_is_refused(library, change):
    graph = library.read(PUMPS)
    plan = Workspace(graph).plan_delete("Pump(p1)")
    library.add(graph, change)
    before = library.quads(graph)
    with pytest.raises(unassert.StaleError):
        plan.apply_to(graph)
    assert library.quads(graph) == before


@every_kind
def test_another_change_does_no_harm_but_a_plan_applies_once(library):
    graph = library.read(PUMPS)
    plan = Workspace(graph).plan_delete("Pump(p1)")
    library.add(graph, ":p3 a :Pump ; :plate [] . :Seal a owl:Class .")
    plan.apply_to(graph)
    assert names(row["x"] for row in Workspace(graph).query("SELECT ?x { ?x a <urn:t:Pump> }")) == [
        "p2",
        "p3",
    ]
    with pytest.raises(unassert.StaleError):
        plan.apply_to(graph)


@every_kind
def test_a_graph_can_follow_a_workspace_through_new_blank_nodes(library):
    graph = library.read(PUMPS)
    kb = Workspace(graph)
    for update in [
        "INSERT DATA { <urn:t:p2> <urn:t:tag> [ <urn:t:n> 01 ] }",
        "INSERT { ?tag <urn:t:by> [] } WHERE { ?x <urn:t:tag> ?tag }",
        "DELETE WHERE { ?x <urn:t:tag> ?tag . ?tag ?p ?o }",
    ]:
        plan = kb.plan_update(update, told=True)
        kb.commit(plan)
        plan.apply_to(graph)
        assert not plan.empty
    assert library.canonical(graph) == library.canonical(library.read(PUMPS))


def test_new_blank_nodes_of_two_workspaces_differ():
    first, second = rdflib.Graph().parse(data=PUMPS), rdflib.Graph().parse(data=PUMPS)
    for graph in (first, second):
        Workspace(graph).plan_update("INSERT DATA { :p2 :tag [] }").apply_to(graph)
    assert first.value(T.p2, T.tag) != second.value(T.p2, T.tag)


@pytest.mark.parametrize("library", EVERY[1:], ids=lambda own: type(own).__name__)
def test_named_graphs_stay_apart(library):
    graph = library.read(
        PREFIXES + ":a a :A . :g { :a a :A ; :n 1 } :h { :a :n 1 } _:k { :a a :A . :b a :A }"
    )
    update = "DELETE DATA { :a a :A . GRAPH :g { :a :n 1 } } ; INSERT DATA { :c a :A . GRAPH :i { :d a :A } }"
    Workspace(graph).plan_update("PREFIX : <urn:t:> " + update).apply_to(graph)
    expected = library.read(PREFIXES + ":c a :A . :h { :a :n 1 } _:k { :b a :A } :i { :d a :A }")
    assert library.canonical(graph) == library.canonical(expected)


@pytest.mark.parametrize("seed", range(6))
def test_either_option_of_a_tie_applies_whatever_the_order_of_the_file(seed):
    lines = [f":{a} :p :{b} .\n:{b} a :B .\n" for a, b in ["az", "yb", "cx"]]
    lines = "".join(lines).splitlines()
    random.Random(seed).shuffle(lines)
    text = (
        PREFIXES + ":A owl:equivalentClass [ owl:onProperty :p ; owl:someValuesFrom :B ] ." + "\n".join(lines)
    )
    first = Workspace(text).plan_delete("A(a)", "A(y)", "A(c)")
    for plan in [first, first.choose(seed % 3, 1)]:
        graph = rdflib.Graph().parse(data=text)
        before = set(graph)
        plan.apply_to(graph)
        assert before - set(graph) == {
            tuple(own.to_rdflib() for own in quad[:3]) for quad in plan.removed_quads
        }


@pytest.mark.filterwarnings("ignore::unassert.UnassertWarning")
def test_rdflib_terms_come_back_as_they_were():
    chance = random.Random(1)
    texts = [
        "".join(chance.choices("a\"\\\n\r\t\0u0 'é\u2028\ufeff😀#>", k=chance.randrange(8)))
        for _ in range(200)
    ]
    values = [Literal(text) for text in texts] + [BNode(text) for text in [*texts, "id.x61", "a", "-", "a."]]
    values += [
        Literal(text, datatype=kind, normalize=False)
        for text, kind in [
            ("04", XSD.int),
            (" 1.50", XSD.decimal),
            ("1", XSD.boolean),
            ("x", XSD.date),
            ("AB", XSD.hexBinary),
            ("<a  />", RDF.XMLLiteral),
        ]
    ]
    values += [
        Literal("colour", lang="en-GB"),
        URIRef("urn:t:a b|{é}\\u0041"),
        URIRef("http://x/../a/./b"),
        URIRef("urn:t:e\u0301"),
    ]
    graph = rdflib.Graph()
    for number, value in enumerate(values):
        graph.add((T[f"s{number}"], RDFS.seeAlso, value))
    kb = Workspace(graph)
    found = {
        row["s"].to_rdflib(): row["o"].to_rdflib() for row in kb.query("SELECT * { ?s ?p ?o }", told=True)
    }
    assert [repr(found[T[f"s{number}"]]) for number in range(len(values))] == list(map(repr, values))
    before = set(graph)
    kb.plan_update("DELETE { ?s ?p ?o } INSERT { ?s rdfs:comment ?o } WHERE { ?s ?p ?o }").apply_to(graph)
    assert set(graph) == {(s, RDFS.comment, o) for s, _, o in before}


def test_both_spellings_of_a_string_go_from_rdflib():
    graph = rdflib.Graph().parse(
        data=PREFIXES + ':a :n "x", "x"^^xsd:string . :b :n "y"^^xsd:string ; :m "z"@EN . :c :m "z"@en .'
    )
    Workspace(graph).plan_delete(individuals=[T.a, T.b, T.c]).apply_to(graph)
    assert len(graph) == 0


def test_pyoxigraph_terms_come_back_as_they_were():
    node, link = ox.BlankNode("a.b"), ox.NamedNode(RDFS.seeAlso)
    values = [
        ox.Literal("04", datatype=ox.NamedNode(XSD.int)),
        ox.Literal('"\\\n\0', language="ar", direction=ox.BaseDirection.RTL),
        ox.Triple(node, link, ox.Triple(node, link, ox.Literal("x"))),
        ox.BlankNode(),
    ]
    dataset = ox.Dataset(ox.Quad(node, link, value) for value in values)
    kb = Workspace(dataset)
    rows = kb.query("SELECT * { ?s ?p ?o }", told=True)
    assert {(row["s"].to_pyoxigraph(), row["o"].to_pyoxigraph()) for row in rows} == {
        (node, own) for own in values
    }
    kb.plan_update("DELETE { ?s ?p ?o } INSERT { ?s rdfs:comment ?o } WHERE { ?s ?p ?o }").apply_to(dataset)
    assert set(dataset) == {ox.Quad(node, ox.NamedNode(RDFS.comment), value) for value in values}


def test_their_terms_name_targets():
    twin, other = BNode("odd id"), BNode()
    graph = rdflib.Graph()
    for node in (twin, other):
        graph.add((node, RDF.type, T.A)).add((node, T.n, Literal('a "b"', lang="en")))
    kb = Workspace(graph)
    assert [own.to_rdflib() for own in kb.plan_delete(individuals=twin).forgotten] == [twin]
    kb.plan_delete(graph.triples((twin, None, None))).apply_to(graph)
    assert set(graph.subjects()) == {other}
    triple = ox.Triple(ox.NamedNode(T.p1), ox.NamedNode(RDF.type), ox.NamedNode(T.Machine))
    assert "Pump(p1)" in names(Workspace(PUMPS).plan_delete(triple).removed)
    for wrong in [T.p1, ox.Quad(*triple, ox.NamedNode(T.g)), (*triple, ox.NamedNode(T.g))]:
        with pytest.raises(TypeError):
            kb.plan_delete(wrong)


@pytest.mark.parametrize(
    "triple",
    [
        (Literal("a"), T.p, T.b),
        (T.a, BNode(), T.b),
        (T.a, T.p, rdflib.Variable("x")),
        (T.a, T.p, URIRef("relative")),
        (T.a, T.p, URIRef("urn:t:b> . <urn:t:c> <urn:t:p> <urn:t:d")),
        (T.a, T.p, Literal("\ud800")),
    ],
)
def test_what_is_no_rdf_is_refused(triple):
    with pytest.raises(unassert.InputError):
        Workspace(rdflib.Graph().add(triple))


@pytest.mark.parametrize("inserted", ["GRAPH :g { :a :p :b }", ":a :p <<( :a :p :b )>>"])
def test_a_plan_that_the_graph_cannot_hold_changes_nothing(inserted):
    graph = rdflib.Graph().parse(data=PUMPS)
    plan = Workspace(graph).plan_update(f"DELETE DATA {{ :p1 a :Pump }} ; INSERT DATA {{ {inserted} }}")
    with pytest.raises(unassert.InputError, match="cannot take the plan"):
        plan.apply_to(graph)
    assert isomorphic(graph, rdflib.Graph().parse(data=PUMPS))


@pytest.mark.parametrize("is_late", [False, True])
def test_a_failure_at_any_write_leaves_the_graph_as_it_was(is_late):
    class Failing(rdflib.Graph):
        writes_left = -1

        def write(self, method, triple):
            self.writes_left -= 1
            if is_late or self.writes_left != 0:
                method(triple)
            if self.writes_left == 0:
                raise KeyboardInterrupt

        def add(self, triple):
            self.write(super().add, triple)

        def remove(self, triple):
            self.write(super().remove, triple)

    graph = Failing().parse(data=PUMPS)
    plan, before = Workspace(graph).plan_delete("Pump(p1)"), set(graph)
    assert plan.added_quads
    for graph.writes_left in range(1, len(plan.removed_quads + plan.added_quads) + 1):
        with pytest.raises(KeyboardInterrupt):
            plan.apply_to(graph)
        assert set(graph) == before


def test_a_store_is_never_seen_half_changed_and_an_interrupt_leaves_it_as_it_was():
    """A kill can come at any line, so each must see one of the two states. An interrupt is tried at each too."""
    text = PUMPS + ":g { :p1 :plate [ :of <<( _:x :n 1 )>> ] } _:k { :p1 :n 2 . :p2 :n 2 }"
    library = Oxigraph()
    store = library.read(text)
    plan, before = Workspace(store).plan_delete("Pump(p1)"), set(store)
    assert plan.added_quads
    states = set()

    def run(interrupted_line):
        lines = itertools.count()

        def trace(frame, event, _):
            if Path(frame.f_code.co_filename).name not in ("_graph.py", "_pyoxigraph.py"):
                return None
            states.add(frozenset(store))
            is_writing = frame.f_code.co_name in ("write", "_transact")
            if is_writing and next(lines) == interrupted_line:
                raise KeyboardInterrupt
            return trace

        sys.settrace(trace)
        try:
            plan.apply_to(store)
        except KeyboardInterrupt:
            assert set(store) == before
            return False
        finally:
            sys.settrace(None)
        return True

    assert next(line for line in itertools.count() if run(line)) > 1
    assert states == {frozenset(before), frozenset(store)}
    assert len(store) == len(before) - len(plan.removed_quads) + len(plan.added_quads)


@pytest.mark.filterwarnings("ignore::unassert.UnassertWarning")
def test_a_store_s_transaction_finds_every_kind_of_term():
    store = Oxigraph().read(
        r"""_:a rdfs:seeAlso "04"^^xsd:int, 1.50, 1e400, "NaN"^^xsd:float, "-0"^^xsd:double, "1"^^xsd:boolean, 0,
        123456789012345678901234567890, "x"^^xsd:integer, "2020-01-01T24:00:00+01:00"^^xsd:dateTime,
        "P1Y"^^xsd:duration, "--01"^^xsd:gMonth, "\\u0022\n", "x"@en-GB, "x"@ar--rtl, <<( _:a :p 01 )>>, [] ."""
    )
    before = set(store)
    update = "DELETE { ?s ?p ?o } INSERT { GRAPH <urn:g> { ?s ?p ?o } } WHERE { ?s ?p ?o }"
    Workspace(store).plan_update(update, verbatim=True).apply_to(store)
    assert set(store) == {ox.Quad(*quad.triple, ox.NamedNode("urn:g")) for quad in before}
