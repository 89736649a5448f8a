"""Compares unassert with the referee on random knowledge bases.

    REFEREE_SCRIPT=evaluation/against_referee.py ../shared/referee/referee BINARY FIRST_SEED COUNT [--rich]

With --rich, the knowledge bases are mostly transitive properties, equalities and number restrictions.
Each knowledge base is judged on consistency, entailments, justifications and all four operators.
HermiT is asked first, and where we differ from it, Openllet and then JFact.
"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import referee

Answers = dict[str, Any]
NAMESPACE = "http://example.org/k#"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


class Author:
    """Writes one knowledge base in a random part of SROIQ(D). Only `t` can be transitive or chained."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.share = self.random.choice([0.3, 0.5, 0.8])
        self.allowed: dict[str, bool] = {}

    def pick(self, always: list[str], sometimes: list[str]) -> str:
        forms = always + [f for f in sometimes if self.allowed.setdefault(f, self.random.random() < self.share)]
        form = self.random.choice(forms)
        names = {"C": "ABCDE", "D": "ABCDE", "r": "rst", "s": "rs", "a": "abcde", "b": "abcde"}
        values = {key: ":" + self.random.choice(letters) for key, letters in names.items()}
        values["n"] = str(self.random.randint(1, 2))
        values["v"] = f'"{self.random.randint(0, 3)}"^^xsd:integer'
        values["i"] = self.random.choice([values["r"]] * 2 + [f"ObjectInverseOf({values['r']})"])
        values["e"] = self.expression() if "{e}" in form else ""
        return form.format(**values)

    def expression(self) -> str:
        return self.pick(
            ["{C}", "{C}", "{C}", "ObjectSomeValuesFrom({i} {e})", "ObjectIntersectionOf({C} ObjectSomeValuesFrom({r} {D}))"],
            [
                "ObjectUnionOf({C} ObjectSomeValuesFrom({r} {D}))", "ObjectUnionOf(:A {e} :E)", "ObjectComplementOf({C})",
                "ObjectAllValuesFrom({i} {e})", "ObjectHasValue({r} {a})", "ObjectOneOf({a} {b})", "ObjectHasSelf({s})",
                "ObjectMaxCardinality({n} {s})", "ObjectMaxCardinality(1 ObjectInverseOf({s}) {C})",
                "ObjectMinCardinality(2 {s} {C})", "DataSomeValuesFrom(:n DatatypeRestriction(xsd:integer xsd:minInclusive {v}))",
            ],
        )

    def axiom(self) -> str:
        return self.pick(
            ["SubClassOf({C} {e})", "SubClassOf({e} {C})", "SubClassOf({C} {D})", "EquivalentClasses({C} ObjectSomeValuesFrom({i} {e}))"],
            [
                "ObjectPropertyDomain({r} {C})", "ObjectPropertyRange({r} {e})", "DisjointClasses(:B :D)", "SubObjectPropertyOf({s} :t)",
                "InverseObjectProperties(:r :s)", "TransitiveObjectProperty(:t)", "FunctionalObjectProperty({s})",
                "SubObjectPropertyOf(ObjectPropertyChain(:r :s) :t)", "SymmetricObjectProperty({s})", "FunctionalDataProperty(:n)",
                "SubClassOf({C} ObjectUnionOf(:B :C))", "DifferentIndividuals(:a :b :c)", "IrreflexiveObjectProperty({s})",
            ],
        )

    def assertion(self) -> str:
        usual = ["ClassAssertion({C} {a})", "ObjectPropertyAssertion({r} {a} {b})"] * 4
        rare = ["SameIndividual(:a :d)", "DifferentIndividuals(:b :e)", "NegativeObjectPropertyAssertion({s} {a} {b})"]
        return self.pick(usual, rare)

    def text(self) -> str:
        lines = [f"Prefix(:=<{NAMESPACE}>)", "Prefix(rdfs:=<http://www.w3.org/2000/01/rdf-schema#>)"]
        lines += ["Prefix(xsd:=<http://www.w3.org/2001/XMLSchema#>)", "Ontology(<http://example.org/k>"]
        for kind, letters in (("Class", "ABCDE"), ("ObjectProperty", "rst"), ("DataProperty", "n"), ("NamedIndividual", "abcde")):
            lines += [f"Declaration({kind}(:{letter}))" for letter in letters]
        lines += [self.axiom() for _ in range(self.random.randint(4, 9))]
        lines += [self.assertion() for _ in range(self.random.randint(7, 11))]
        lines += [self.pick(["DataPropertyAssertion(:n {a} {v})"], [])]
        lines += [self.pick(['AnnotationAssertion(rdfs:comment {C} "rigid")'], []) for _ in range(2)]
        dependencies = [self.pick(["{C} {D} {r}"], []).split() for _ in range(self.random.randint(1, 3))]
        lines += [f'AnnotationAssertion(rdfs:comment {c} "dependOn {d[1:]} w.r.t. {r[1:]}")' for c, d, r in dependencies]
        return "\n".join([*lines, ")"])


class RichAuthor(Author):
    """Favours what the cache does not store closed, and what a plan has to count."""

    def axiom(self) -> str:
        if self.random.random() < 0.2:
            return super().axiom()
        paths = ["TransitiveObjectProperty(:t)"] * 2 + ["SubObjectPropertyOf({s} :t)", "SubClassOf(ObjectSomeValuesFrom(:t {C}) {D})"]
        counts = ["SubClassOf(ObjectMinCardinality(2 {s}) {C})", "SubClassOf({C} ObjectMaxCardinality({n} {s}))"]
        return self.pick(
            paths + counts,
            [
                "SymmetricObjectProperty(:t)", "SubObjectPropertyOf(ObjectInverseOf({s}) :t)", "SubClassOf({C} ObjectAllValuesFrom(:t {D}))",
                "SubObjectPropertyOf(ObjectPropertyChain(:t {s}) :t)", "FunctionalObjectProperty({s})", "InverseFunctionalObjectProperty({s})",
                "HasKey({C} ({s}) ())", "DifferentIndividuals(:a :b :c)", "DifferentIndividuals(:b :c :e)", "DisjointClasses(:B :D)",
                "EquivalentClasses({C} ObjectMinCardinality(2 {s} {D}))", "SubClassOf(ObjectMinCardinality(3 {s}) {C})",
            ],
        )

    def assertion(self) -> str:
        a, b = self.random.sample("abcde", 2)
        edges = ["ObjectPropertyAssertion({r} {a} {b})", f"ObjectPropertyAssertion(:t :{a} :{b})", "ObjectPropertyAssertion({s} :a {b})"]
        return self.pick([*edges * 2, *["ClassAssertion({C} {a})"] * 2, f"SameIndividual(:{a} :{b})", f"DifferentIndividuals(:{a} :{b})"], [])


def listed(sets: Iterable[Iterable[str]]) -> list[list[str]]:
    """Spells the sets alike, whichever printer wrote their assertions."""

    def spelt(assertion: str) -> str:
        kind, body = assertion.rstrip(")").split("(", 1)
        words = [word.split("^^")[0] for word in body.split()]
        return f"{kind} {sorted(words) if 'Individual' in kind else words}"

    return sorted(sorted(map(spelt, assertions)) for assertions in sets)


def theirs(file: Path, reasoner: str, seed: int, targets: list[str]) -> Answers:
    """Fills in `targets` if it is empty."""
    base = referee.KnowledgeBase(str(file), reasoner=reasoner, seconds=20)
    answers: Answers = {"consistent": base.consistent(base.told)}
    pool = [f"ClassAssertion(<{NAMESPACE}A> <{NAMESPACE}a>)"]
    if answers["consistent"]:
        answers["entailed"] = sorted(base.entailed(base.told))
        pool = sorted(set(answers["entailed"]) - base.told) or answers["entailed"]
    if not targets:
        drawn = random.Random(seed).sample(pool, min(len(pool), 1 + seed % 2))
        targets += [target for target in drawn if not base.entails(frozenset(), base.target(target))]
    if named := [base.target(target) for target in targets]:
        answers["justifications"] = listed(base.root_justifications(base.told, named))
        answers |= {operator: listed(base.alternatives(operator, named)) for operator in referee.OPERATORS}
    return answers


def ours(binary: str, file: Path, targets: list[str]) -> Answers:
    def call(command: str, *words: str) -> str:
        return subprocess.run([binary, command, file, *words], capture_output=True, text=True, timeout=60).stdout

    answers: Answers = {"consistent": json.loads(call("check", "--format", "json"))["consistent"]}
    if answers["consistent"]:
        triples = [line.split()[:3] for line in call("infer").splitlines()]
        answers["entailed"] = sorted(
            f"ClassAssertion({o} {s})" if p == TYPE else f"ObjectPropertyAssertion({p} {s} {o})"
            for s, p, o in triples if o.startswith("<") and not p.endswith("#sameAs>")
        )
    if targets:
        explanation = json.loads(call("explain", *targets, "--format", "json"))
        answers["justifications"] = listed(entry["assertions"] for entry in explanation["justifications"])
        for operator in referee.OPERATORS:
            plan = json.loads(call("delete", *targets, "--operator", operator, "--all", "--repair", "--format", "json"))
            answers[operator] = listed([step["assertion"] for step in way["removed"]] for way in plan["alternatives"])
    return answers


def judge(binary: str, author: type[Author], seed: int, file: Path) -> str:
    text = author(seed).text()
    targets: list[str] = []
    file.write_text(text)
    opinions: list[Answers] = []
    for reasoner in referee.REASONERS:
        try:
            opinions.append(theirs(file, reasoner, seed, targets))
        except Exception:  # The Java reasoners time out or crash on some inputs.
            continue
        own = ours(binary, file, targets)
        if own == opinions[-1]:
            return "agree" if len(opinions) == 1 else "agree with the second opinion"
    if not opinions:
        return "no opinion"
    print(f"seed {seed}, targets {targets}\n{text}")
    for key in own:
        if any(opinion.get(key) != own[key] for opinion in opinions):
            print(key, "ours:", own[key], *(f"\ntheirs: {opinion.get(key)}" for opinion in opinions), flush=True)
            break
    return "DIFFER" if any(opinions.count(opinion) > 1 for opinion in opinions) else "unsettled"


def main() -> None:
    binary, first, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    author = RichAuthor if "--rich" in sys.argv[4:] else Author
    with tempfile.TemporaryDirectory() as folder:
        verdicts = Counter(judge(binary, author, seed, Path(folder) / "case.ofn") for seed in range(first, first + count))
    print(dict(verdicts))
    # A referee that fails on every input has confirmed nothing.
    sys.exit(1 if verdicts["DIFFER"] or verdicts["unsettled"] or verdicts["no opinion"] == count else 0)


if __name__ == "__main__":
    main()
