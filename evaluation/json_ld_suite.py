#!/usr/bin/env python3
"""Edit the valid toRdf tests of w3c/json-ld-api, and let PyLD read the results.

Each triple of each test is deleted, and for each subject and property a new value is inserted, one
edit at a time. PyLD must then read exactly the intended dataset, unless the edit was refused and the
file is untouched. It needs PyLD and pyoxigraph, and no network.
"""

import argparse
import json
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

import pyoxigraph
from pyld import jsonld  # type: ignore[import-untyped]

PUBLISHED = "https://w3c.github.io/json-ld-api/tests/"
RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
NEW = "<http://new.example/n>"
# Options of a processor that change what a file means. A file cannot ask for them.
OPTIONS = ("expandContext", "produceGeneralizedRdf", "rdfDirection")

# Terms as in N-Quads. The fourth is the graph, if that has a name.
Quad = tuple[str, ...]
Dataset = frozenset[Quad]


def parsed(nquads: str) -> Dataset:
    quads = pyoxigraph.parse(nquads, pyoxigraph.RdfFormat.N_QUADS, lenient=True)
    return frozenset(
        tuple(str(term) for term in quad if not isinstance(term, pyoxigraph.DefaultGraph)) for quad in quads
    )


def canonical(quads: Dataset) -> set[str]:
    text = "".join(f"{' '.join(quad)} .\n" for quad in quads)
    dataset = pyoxigraph.Dataset(pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_QUADS, lenient=True))
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return {str(quad) for quad in dataset}


def read(path: Path, base: str, tests: Path) -> Dataset:
    """What PyLD makes of a file. Contexts come from the folder of the tests."""

    def load(url: str, _options: object) -> dict[str, Any]:
        local = url.replace(PUBLISHED, f"{tests.as_uri()}/")
        if not local.startswith("file:"):
            raise FileNotFoundError(url)
        text = Path(url2pathname(urlparse(local).path)).read_text("utf-8")
        return {"contextUrl": None, "documentUrl": url, "document": json.loads(text)}

    options = {
        "base": base,
        "documentLoader": load,
        "format": "application/n-quads",
        # The shared cache would let one file's contexts leak into the next.
        "contextResolver": jsonld.ContextResolver({}, load),
    }
    return parsed(jsonld.to_rdf(json.loads(path.read_text("utf-8")), options))


def is_blank(term: str) -> bool:
    return term.startswith("_:")


def surroundings(quad: Quad, dataset: Dataset) -> list[Quad]:
    """The quads that blank nodes connect with this one, each after one that it touches."""
    nodes, found = [term for term in quad if is_blank(term)], []
    for node in nodes:
        for other in sorted(dataset):
            if node in other and other not in found:
                found.append(other)
                nodes.extend(term for term in other if is_blank(term) and term not in nodes)
    return found


def matches(pattern: list[Quad], dataset: Dataset, bound: dict[str, str]) -> Iterator[dict[str, str]]:
    """The ways to map the blank nodes of a pattern to different ones of the dataset."""
    if not pattern:
        yield bound
        return
    for quad in dataset:
        more = dict(bound)
        fits = len(quad) == len(pattern[0]) and all(
            is_blank(term) and more.setdefault(wanted, term) == term if is_blank(wanted) else wanted == term
            for wanted, term in zip(pattern[0], quad, strict=True)
        )
        if fits and len(set(more.values())) == len(more):
            yield from matches(pattern[1:], dataset, more)


def in_sparql(quad: Quad) -> str:
    terms = [f"?{term[2:]}" if is_blank(term) else term for term in quad]
    triple = " ".join(terms[:3])
    return f"GRAPH {terms[3]} {{ {triple} }}" if terms[3:] else f"{triple} ."


@dataclass(frozen=True)
class Edit:
    verb: str
    quad: Quad

    def update(self, dataset: Dataset) -> str:
        """SPARQL cannot name a blank node, so it is found by all that is said around it."""
        pattern = surroundings(self.quad, dataset)
        if not pattern:
            return f"{self.verb} DATA {{ {in_sparql(self.quad)} }}"
        nodes = sorted({f"?{term[2:]}" for quad in pattern for term in quad if is_blank(term)})
        tests = [f"isBlank({node})" for node in nodes]
        tests += [f"!sameTerm({one}, {other})" for one in nodes for other in nodes if one < other]
        where = " ".join([*map(in_sparql, pattern), *(f"FILTER({test})" for test in tests)])
        return f"{self.verb} {{ {in_sparql(self.quad)} }} WHERE {{ SELECT * {{ {where} }} LIMIT 1 }}"

    def outcomes(self, dataset: Dataset) -> Iterator[Dataset]:
        """There are several only if the update finds several blank nodes, of which it takes one."""
        for bound in matches(surroundings(self.quad, dataset), dataset, {}):
            quad = {tuple(bound.get(term, term) for term in self.quad)}
            yield dataset - quad if self.verb == "DELETE" else dataset | quad


def like(value: str) -> str:
    """A new value of the same language or datatype, or a new IRI in the same namespace."""
    if value.startswith('"'):
        # PyLD respells every other form of a double.
        return ('"7.0E0' if value.endswith("#double>") else '"7') + value[value.rindex('"') :]
    return NEW if is_blank(value) else value[:-1] + "new>"


def edits(dataset: Dataset) -> list[Edit]:
    quads = sorted(dataset)
    new: list[Quad] = [(NEW, NEW, '"new"')]
    for subject, predicate, value, *graph in quads:
        new.append((subject, predicate, like(value), *graph))
        new.append((subject, NEW, '"new"', *graph))
        # What the file says of one subject, said of a new one and of one that it has.
        new.extend((other, predicate, value, *graph) for other in (NEW, quads[0][0]))
        if not value.startswith('"'):
            new.append((value, RDF_TYPE, NEW, *graph))
    inserted = [Edit("INSERT", quad) for quad in dict.fromkeys(new) if quad not in dataset]
    return [Edit("DELETE", quad) for quad in quads] + inserted


def reason_to_leave_out(test: dict[str, Any], tests: Path) -> str | None:
    option = test.get("option", {})
    if any(name in option for name in OPTIONS):
        return "it needs an option of the processor"
    if "json-ld-1.0" in (option.get("specVersion"), option.get("processingMode")):
        return "it is for JSON-LD 1.0 only"
    try:
        found = read(tests / test["input"], option.get("base", PUBLISHED + test["input"]), tests)
        expected = parsed((tests / test["expect"]).read_text("utf-8")) if "expect" in test else found
    except (jsonld.JsonLdError, SyntaxError, ValueError, TypeError):
        return "PyLD fails it unedited"
    return None if canonical(found) == canonical(expected) else "PyLD fails it unedited"


def with_relative_iris(update: str, base: str) -> str:
    """A request that spells out a local path asks for that path to be written."""
    folder = urlparse(posixpath.dirname(base)).path

    def relative(iri: re.Match[str]) -> str:
        path, rest = iri.groups()
        if not path.startswith(f"/{folder.split('/')[1]}/"):
            return f"<{path}{rest}>"
        start, name = posixpath.split(path)
        return f"<{posixpath.relpath(start, folder)}/{name}{rest}>"

    return re.sub(r"<file://(/[^?#>]*)([^>]*)>", relative, update)


def judge(binary: Path, original: Path, dataset: Dataset, edit: Edit, tests: Path) -> tuple[str, str]:
    """Makes the edit in the file, and puts its bytes back. Gives a verdict and its grounds."""
    before = original.read_bytes()
    command = [str(binary), "update", str(original), "-", "--verbatim", "--in-place"]
    update = edit.update(dataset)
    if b"file:" not in before:
        update = with_relative_iris(update, original.as_uri())
    run = subprocess.run(command, input=update, capture_output=True, text=True, check=False)
    after = original.read_bytes()
    try:
        if run.returncode != 0:
            return "refused" if run.returncode == 2 and after == before else "wrong", run.stderr
        if tests.parent.name.encode() in after:
            return "wrong", f"a local path in {after.decode()}"
        found = canonical(read(original, original.as_uri(), tests))
        if all(found != canonical(outcome) for outcome in edit.outcomes(dataset)):
            return "wrong", f"another dataset in {after.decode()}"
        return ("right, but written afresh", run.stderr) if "afresh" in run.stderr else ("right", "")
    except (jsonld.JsonLdError, SyntaxError, ValueError, TypeError) as error:
        return "wrong", f"{str(error.__cause__ or error)[:200]} in {after.decode()}"
    finally:
        original.write_bytes(before)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the unassert command")
    parser.add_argument("suite", type=Path, help="a checkout of w3c/json-ld-api")
    parser.add_argument("--only", nargs="+", metavar="TEST", help="run only these tests, such as pr06")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", SyntaxWarning)
    verdicts: Counter[str] = Counter(right=0, refused=0, wrong=0)
    left_out: dict[str, list[str]] = {}
    edited = 0
    with tempfile.TemporaryDirectory() as folder:
        tests = shutil.copytree(arguments.suite / "tests", Path(folder).resolve() / "tests")
        for test in json.loads((tests / "toRdf-manifest.jsonld").read_text("utf-8"))["sequence"]:
            name, path = test["@id"].removeprefix("#t"), tests / test["input"]
            if "jld:NegativeEvaluationTest" in test["@type"] or name not in (arguments.only or [name]):
                continue
            if reason := reason_to_leave_out(test, tests):
                left_out.setdefault(reason, []).append(name)
                continue
            edited += 1
            dataset = read(path, path.as_uri(), tests)
            for edit in edits(dataset):
                verdict, grounds = judge(arguments.binary, path, dataset, edit, tests)
                verdicts[verdict] += 1
                if verdict != "right":
                    print(f"{name}: {verdict}: {edit.verb} {' '.join(edit.quad)}\n{grounds}\n", flush=True)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
    print(f"{edited} tests, {verdicts.total()} edits: {counts}")
    for reason, names in left_out.items():
        print(f"{len(names)} left out, because {reason}: {' '.join(names)}")
    return 1 if verdicts["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
