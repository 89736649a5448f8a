"""By default a plan loses nothing that was not asked for, and each keyword allows one thing more."""

import warnings

import pyoxigraph
import pytest
import rdflib
from support import PREFIXES, names

import unassert
from unassert import Workspace

pytestmark = pytest.mark.filterwarnings("ignore::unassert.IncompleteWarning")

IMPORTS = PREFIXES + ":o owl:imports <urn:one>, <urn:two> . :a a :A . :b a :A ."
DISJOINT = PREFIXES + ":A owl:disjointWith :B . :a a :A . :c a :C ."


def test_a_plan_with_a_gap_is_committed_only_if_that_is_accepted():
    kb = Workspace(IMPORTS)
    plan, before = kb.plan_delete("A(a)"), kb.revision
    with pytest.raises(unassert.IncompleteError, match="urn:one.*accept_gaps"):
        kb.commit(plan)
    with pytest.raises(unassert.IncompleteError, match="urn:two"):
        kb.commit(plan, accept_gaps="urn:one")
    assert kb.revision == before
    kb.commit(plan, accept_gaps=True)
    kb.commit(kb.plan_delete("A(b)", accept_gaps=["urn:one"]), accept_gaps=[rdflib.URIRef("urn:two")])
    assert not kb.query("ASK { ?x a :A }")


def test_apply_to_refuses_a_gap_too():
    graph, store = rdflib.Graph().parse(data=IMPORTS), pyoxigraph.Store()
    store.load(IMPORTS, pyoxigraph.RdfFormat.TURTLE)
    for own in [graph, store]:
        plan = Workspace(own).plan_delete(individuals="a")
        with pytest.raises(unassert.IncompleteError):
            plan.apply_to(own)
        assert len(own) == 4
        plan.apply_to(own, accept_gaps=True)
        Workspace(own).plan_delete(individuals="b", accept_gaps=True).apply_to(own)
        assert len(own) == 2


def test_many_gaps_give_one_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kb = Workspace(PREFIXES + "".join(f":o owl:imports <urn:i{n}> ." for n in range(20)))
    assert (len(caught), len(kb.gaps)) == (1, 20)


def test_the_limit_counts_annotations():
    kb = Workspace(PREFIXES + ":a a :A ; rdfs:label 'a' .")
    assert kb.plan_delete(individuals="a", max_removed=2).removed_facts == 2
    with pytest.raises(unassert.ImpossibleError):
        kb.plan_delete(individuals="a", max_removed=1)


def test_a_repair_needs_no_target():
    plan = Workspace(DISJOINT + ":a a :B .").plan_delete(repair=True)
    assert names(plan.removed) in (["A(a)"], ["B(a)"])
    assert "Repair" in plan.format("dot")


def test_an_old_conflict_stays():
    assert names(Workspace(DISJOINT + ":a a :B .").plan_delete("C(c)").removed) == ["C(c)"]


def test_a_contradicting_insertion_wins_only_on_request():
    kb, update = Workspace(DISJOINT), "INSERT DATA { :a a :B }"
    assert names(kb.plan_update(update, on_conflict="replace").removed) == ["A(a)"]
    with pytest.raises(unassert.InputError, match="refuse"):
        kb.plan_update(update, on_conflict="ignore")
    with pytest.raises(unassert.ImpossibleError):
        kb.plan_update(update)
