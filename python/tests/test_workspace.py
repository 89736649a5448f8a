"""Opening, planning, asking and saving."""

import gzip
import io
import json
import os
import pickle
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ENGINE, PREFIXES, command, names

import unassert
from unassert import Workspace

STAFF = (
    PREFIXES
    + """:Manager rdfs:subClassOf :Employee . :ann a :Manager ; :leads :lab ; owl:sameAs :a17 .
:leads rdfs:subPropertyOf :worksIn . :bob a :Employee ; rdfs:label "Robert" . :lab :has :desk .
:desk a :Desk . :Desk ua:rigid true . :has a owl:ObjectProperty ."""
)
SHAPES = "ontologies/conveyor/shapes.ttl"


def test_example_3(engine):
    plan = engine.plan_delete("Petrol(superplus)")
    assert set(plan.forgotten) == {
        f"http://example.org/engine#{name}" for name in ["superplus", "pte", "mf", "ep", "cc"]
    }
    assert (len(plan.removed), sum(each.rigid for each in plan.removed)) == (9, 5)
    assert (plan.optimal, plan.complete, plan.empty, plan.shape_violations) == (True, True, False, None)
    before = engine.revision
    engine.commit(plan)
    assert not engine.query("ASK { ?x a :Manifold }")
    assert (engine.undo(), engine.undo(), engine.revision, plan.revision) == (True, False, before, before)


@pytest.mark.parametrize(
    ("target", "keywords", "options"),
    [
        ("Employee(ann)", {}, ""),
        ("Manager(ann)", {"keep_inferred": True}, "--keep-inferred"),
        ("leads(ann, lab)", {"keep_inferred": "all"}, "--keep-inferred=all"),
        ("Manager(ann)", {"restate": "Employee(ann)"}, "--restate Employee(ann)"),
        ("Manager(a17)", {"all": True, "operator": "minimal"}, "--all --operator minimal"),
        ("Manager(a17)", {"operator": "meet"}, "--operator meet"),
        ("Manager(a17)", {"choose": {0: 1}}, "--choose 1=2"),
        ("Manager(a17)", {"keep": ["Manager(ann)"]}, "--keep Manager(ann)"),
        ("Desk(desk)", {"individuals": "ann", "aliases": True}, "--individual ann --aliases"),
        ("Manager(ann)", {"lost": False}, "--no-lost"),
    ],
)
def test_a_plan_is_that_of_the_command_line(target, keywords, options):
    Path("staff.ttl").write_text(STAFF)
    plan = Workspace("staff.ttl").plan_delete(target, **keywords)
    printed = command("delete", "staff.ttl", target, "--format", "json", *options.split()).stdout
    assert plan.to_json() == printed
    expected = json.loads(printed)
    assert (plan.lost, plan.restated) == (expected["lost"], expected.get("restated", []))
    assert plan.notes == expected["notices"]
    for own, other in zip(plan.alternatives, expected["alternatives"], strict=True):
        removed = [(each["assertion"], each["reason"], each["rigid"]) for each in other["removed"]]
        assert [(each, each.reason, each.rigid) for each in own.removed] == removed
        assert own.forgotten == other["forgotten"]
        assert [{"cause": s.cause, "parent": s.parent, "existing": s.existing} for s in own.steps] == other[
            "steps"
        ]
        assert [(c.options, c.taken + 1) for c in own.choices] == [
            (c["options"], c["taken"]) for c in other["choices"]
        ]


def test_the_options_on_rigidity_and_old_faults():
    text = (
        PREFIXES + ":B ua:rigid true . :A rdfs:subClassOf :B . :a a :A . :c a :C . :p a owl:ObjectProperty ."
    )
    kb = Workspace(text + ':C rdfs:comment "dependOn B w.r.t. p" .')
    assert names(kb.plan_delete("B(a)").removed) == ["A(a)"]
    assert names(kb.plan_delete("B(a)", repair=True).removed) == ["A(a)", "C(c)"]
    plan = kb.plan_delete("B(a)", repair=True, keep_existing_violations=True, forget_targets=True)
    assert (names(plan.removed), names(plan.forgotten)) == (["A(a)"], ["a"])
    (violation,) = kb.check().violations
    assert (violation.assertion.name, violation.dependency.via, violation.witnesses) == ("C(c)", "urn:t:p", 0)


def test_every_kind_of_source_gives_the_same_knowledge_base():
    content = Path(ENGINE).read_bytes()
    sources = [Path(ENGINE), content, content.decode(), gzip.compress(content), bytearray(content)]
    sources += [io.BytesIO(content), io.StringIO(content.decode())]
    assert {Workspace(source).revision for source in sources} == {Workspace(ENGINE).revision}


def test_the_options_of_opening():
    def forgotten(individual, **options):
        return names(Workspace(STAFF, **options).plan_delete(individuals=individual).forgotten)

    assert forgotten("lab", owns="has") == ["desk", "lab"] == forgotten("desk", owned_by=["has"])
    assert forgotten("bob", labels=True) == ["'Robert'"]
    assert not Workspace(STAFF, unique_names=True).check().consistent
    rule = """Prefix(:=<urn:t:>) Ontology(ClassAssertion(:A :a)
        DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x)))))"""
    assert Workspace(rule).explain("B(a)").entailed
    assert not Workspace(rule, rules=False).explain("B(a)").entailed


def test_a_request_without_effect_says_why(engine):
    plan = engine.plan_delete("Petrol(pte)")
    assert plan.empty and plan.notes[0] in str(plan) and plan.notes[0] in plan._repr_html_()
    assert (engine.notes, Workspace(ENGINE).notes[0][-7:]) == ([], "crs, pd")


def test_the_context_can_change(engine):
    plan = engine.plan_delete("Petrol(superplus)")
    engine.context = "crs"
    with pytest.raises(unassert.StaleError):
        engine.commit(plan)
    with pytest.raises(unassert.InputError, match="crs"):
        engine.context = "unknown"
    assert (engine.contexts, engine.context, "'crs'" in repr(engine)) == (["crs", "pd"], "crs", True)


def test_what_an_answer_gives_can_be_asked_again():
    kb = Workspace(STAFF + ':bob :drives [ a :Car ; :mass "04"^^xsd:int ] .')
    plan = kb.plan_delete(individuals="bob")
    assert names(kb.plan_delete(plan.removed, operator="minimal").removed) == names(plan.removed)
    assert names(kb.plan_delete(individuals=plan.forgotten).removed) == names(plan.removed)
    assert kb.plan_delete([quad[:3] for quad in plan.removed_quads]).removed_quads
    copy = pickle.loads(pickle.dumps(plan.steps))
    assert copy == plan.steps and names(copy[0].removed) == names(plan.steps[0].removed)


def test_updates():
    kb = Workspace(STAFF)
    update = "DELETE WHERE { ?x a :Employee }"
    assert names(kb.plan_update(update).removed) == ["Employee(bob)", "Manager(ann)"]
    assert names(kb.plan_update(update, told=True).removed) == ["Employee(bob)"]
    there_and_back = "DELETE DATA { :desk a :Desk } ; INSERT DATA { :desk a :Desk }"
    assert kb.plan_update(there_and_back).empty and kb.plan_update(there_and_back, deferred=True).empty
    assert not kb.plan_update(there_and_back, stepwise=True).empty
    (quad,) = kb.plan_update("INSERT DATA { :A rdfs:subClassOf :B }", verbatim=True).added_quads
    assert (quad.subject, quad.graph) == ("urn:t:A", None)


def test_replacement_shapes_and_several_files():
    kb = Workspace("ontologies/conveyor/model", owns="hasPart", shapes=SHAPES)
    for options, gained in [({}, "hasPart"), ({"deprecate": True}, "isReplacedBy")]:
        assert any(
            gained in quad.predicate for quad in kb.plan_replace("motor2", "motor3", **options).added_quads
        )
    renaming = kb.plan_replace("motor2", unassert.IRI("urn:t:m"), rename=True)
    assert len(renaming.added_quads) == len(renaming.removed_quads) > 0
    plan = kb.plan_delete(individuals="infeed")
    assert [(each.focus.name, each.property.name) for each in plan.shape_violations] == [
        ("oilCheck", "inspects")
    ]
    assert len({file for each in plan.removed for file in each.files}) == 3
    with pytest.raises(unassert.ImpossibleError):
        kb.plan_delete(individuals="infeed", keep_valid=True)
    kb.commit(plan)
    assert repr(kb.check()) == "<Diagnosis: consistent, 0 violations, 1 shape violation>"


def test_questions():
    kb = Workspace(STAFF)
    explanation = kb.explain("Employee(ann)", "Desk(ann)")
    (reason,) = explanation.justifications
    assert (names(reason.assertions), names(reason.axioms)) == (
        ["Manager(ann)"],
        ["Manager SubClassOf Employee"],
    )
    assert (reason.proof[-1].conclusion, names(explanation.not_entailed)) == (reason.target, ["Desk(ann)"])
    assert kb.explain("Employee(ann)", proofs=0).justifications[0].proof is None
    results = kb.query("SELECT ?label ?none { :bob rdfs:label ?label }")
    assert list(results) == [{"label": unassert.Literal("Robert"), "none": None}]
    assert (repr(results), results.format("csv")) == ("<Results: 1 row>", "label,none\r\nRobert,\r\n")
    formula = kb.query('SELECT ("=1+1" AS ?x) {}')
    assert [formula.format("csv", raw=raw).split()[1] for raw in (False, True)] == ["'=1+1", "=1+1"]
    assert list(kb.query("CONSTRUCT WHERE { :lab :has ?x }")) == [
        ("urn:t:lab", "urn:t:has", "urn:t:desk", None)
    ]
    assert kb.query("ASK { :ann a :Employee }") and not kb.query("ASK { :ann a :Employee }", told=True)
    assert "worksIn(a17, lab)" in names(kb.infer())
    taxa = kb.classify().taxa
    (manager,) = [taxon for taxon in taxa if taxon.classes == ["urn:t:Manager"]]
    assert [taxa[at].classes for at in manager.parents] == [["urn:t:Employee"]]
    assert names(Workspace("ontologies/conveyor/model").suggest().owns) == ["hasPart"]
    assert "PassengerSeat" in [
        own.dependency.dependent.name for own in Workspace(ENGINE).suggest().dependencies
    ]


def test_saving(engine, folder):
    before = Path(ENGINE).read_bytes()
    engine.commit(engine.plan_delete("Petrol(superplus)"))
    assert engine.save("out.nt").removed == 14
    with pytest.raises(FileExistsError, match="overwrite=True"):
        engine.save("out.nt")
    engine.save("out.nt", overwrite=True)
    for keywords in [{}, {"path": "x.ttl", "in_place": True}]:
        with pytest.raises(TypeError):
            engine.save(**keywords)
    assert Path(ENGINE).read_bytes() == before
    os.chdir("ontologies")
    engine.save(in_place=True, undo="undo.ru")
    again = Workspace(folder / ENGINE)
    assert not again.query("ASK { ?x a :Manifold }")
    again.commit(again.plan_update(Path("undo.ru").read_text(), verbatim=True))
    assert again.query("ASK { ?x a :Manifold }")


def test_a_text_cannot_be_saved_in_place(folder):
    kb = Workspace(STAFF)
    kb.commit(kb.plan_delete("Manager(ann)"))
    with pytest.raises(unassert.InputError):
        kb.save(in_place=True)
    assert os.listdir(folder) == ["ontologies"]


def test_a_notebook_gets_a_drawing_whose_text_is_escaped():
    label = "</text></svg></pre><script>alert(1)</script><img src=x> &amp;"
    kb = Workspace(STAFF + f':ann rdfs:label "{label}" .', labels=True)
    for answer in [kb.plan_delete("Employee(ann)"), kb.explain("Employee(ann)")]:
        page = ElementTree.fromstring(answer._repr_html_())
        tags = {element.tag.rpartition("}")[2] for element in page.iter()}
        assert {"svg", "rect"} <= tags and not {"script", "img"} & tags
        assert label in page.find("pre").text
    assert label in ElementTree.fromstring(kb.query("SELECT ?l { :ann rdfs:label ?l }")._repr_html_()).text


def test_the_formats_of_a_plan(engine):
    plan = engine.plan_delete("Petrol(superplus)")
    starts = {"html": "<!DOCTYPE", "markdown": "## ", "dot": "digraph", "svg": "<svg", "text": "Plan"}
    assert all(plan.format(name).startswith(start) for name, start in starts.items())
    assert "DELETE DATA" in plan.format("sparql")
    engine.commit(plan)
    for late in [plan.to_sparql, lambda: plan.format("html"), lambda: plan.choose(0, 0)]:
        with pytest.raises(unassert.StaleError):
            late()
