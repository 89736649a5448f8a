"""pyoxigraph's stores and datasets. It is imported only once the caller has imported pyoxigraph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import pyoxigraph

from . import _spelling
from ._graph import Graph
from ._spelling import Labels
from ._terms import RDF, Literal, Quad

_TERM = pyoxigraph.NamedNode("urn:unassert:internal#term")


def spelt(term: Any, label: Callable[[str], str]) -> str | None:
    """The Turtle of a pyoxigraph term, and None for anything else."""
    if isinstance(term, pyoxigraph.NamedNode):
        return _spelling.iri(term.value)
    if isinstance(term, pyoxigraph.Literal):
        return str(term)
    if isinstance(term, pyoxigraph.BlankNode):
        return "_:" + label(term.value)
    if isinstance(term, pyoxigraph.Triple):
        return "<<( {} {} {} )>>".format(*(spelt(part, label) for part in term))
    return None


def wrapped(source: object) -> Graph | None:
    return _Store(source) if isinstance(source, pyoxigraph.Store | pyoxigraph.Dataset) else None


class _Store(Graph):
    def __init__(self, store: pyoxigraph.Store | pyoxigraph.Dataset) -> None:
        self._store = store
        self.name = f"the pyoxigraph {type(store).__name__.lower()}"

    def lines(self, labels: Labels) -> dict[str | None, list[str]]:
        lines: dict[str | None, list[str]] = defaultdict(list)
        label = labels.label
        for s, p, o, name in self._store:
            lines[spelt(name, label)].append(f"{spelt(s, label)} {spelt(p, label)} {spelt(o, label)} .\n")
        return lines

    def statement(self, quad: Quad) -> Hashable:
        s, p, o, name = quad
        graph = None if name is None else name.to_pyoxigraph()
        return pyoxigraph.Quad(s.to_pyoxigraph(), p.to_pyoxigraph(), o.to_pyoxigraph(), graph)

    def held(self, statement: Hashable) -> list[Hashable]:
        return [statement] if statement in self._store else []

    def normalised(self, literal: Literal) -> Hashable:
        if isinstance(self._store, pyoxigraph.Dataset):
            return literal.to_pyoxigraph()
        # A store keeps numbers and dates by value.
        trial, node = pyoxigraph.Store(), pyoxigraph.NamedNode(RDF + "value")
        trial.add(pyoxigraph.Quad(node, node, literal.to_pyoxigraph()))
        return str(next(iter(trial)).object)

    def write(self, going: Sequence[Any], coming: Sequence[Any]) -> None:
        if isinstance(self._store, pyoxigraph.Store):
            _transact(self._store, going, coming)
            return
        for quad in going:
            self._store.remove(quad)
        for quad in coming:
            self._store.add(quad)


def _transact(store: pyoxigraph.Store, going: Sequence[Any], coming: Sequence[Any]) -> None:
    """One update is a store's only transaction that both removes and adds.

    Its text cannot name a blank node, so it has a row of numbers for each quad, and a function gives the terms.
    """
    numbers: dict[Any, int] = {}
    operations = []
    for verb, quads in [("DELETE", going), ("INSERT", coming)]:
        rows: dict[int, list[str]] = defaultdict(list)
        for quad in quads:
            terms = list(quad.triple if isinstance(quad.graph_name, pyoxigraph.DefaultGraph) else quad)
            rows[len(terms)].append(" ".join(str(numbers.setdefault(term, len(numbers))) for term in terms))
        for width, lines in rows.items():
            template = "?s ?p ?o" if width == 3 else "GRAPH ?g { ?s ?p ?o }"
            columns = " ".join(f"?{place}n" for place in "spog"[:width])
            binds = " ".join(f"BIND({_TERM}(?{place}n) AS ?{place})" for place in "spog"[:width])
            values = ") (".join(lines)
            operations.append(
                f"{verb} {{ {template} }} WHERE {{ VALUES ({columns}) {{ ({values}) }} {binds} }}"
            )
    by_number = {pyoxigraph.Literal(number): term for term, number in numbers.items()}
    # pyoxigraph would swallow a KeyboardInterrupt in the function and skip that row. A built-in one gets none.
    store.update(" ; ".join(operations), custom_functions={_TERM: by_number.get})
