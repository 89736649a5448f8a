"""rdflib's graphs and datasets. It is imported only once the caller has imported rdflib."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import rdflib

from . import _spelling
from ._errors import InputError
from ._graph import Graph
from ._spelling import Labels
from ._terms import Literal, Quad

_PREFIX = re.compile(r"([^\W\d_]([\w.-]*[\w-])?)?")


def spelt(term: Any, label: Callable[[str], str]) -> str | None:
    """The Turtle of an rdflib term, and None for anything else."""
    # These classes are abstract ones, for which a test of the exact type is far quicker.
    if type(term) is rdflib.URIRef:
        return _spelling.iri(term)
    if isinstance(term, rdflib.Literal):
        return _spelling.literal(str(term), term.datatype and str(term.datatype), term.language)
    if isinstance(term, rdflib.BNode):
        return "_:" + label(str(term))
    return _spelling.iri(term) if isinstance(term, rdflib.URIRef) else None


def wrapped(source: object) -> Graph | None:
    return _Graph(source) if isinstance(source, rdflib.Graph) else None


class _Graph(Graph):
    def __init__(self, graph: rdflib.Graph) -> None:
        self._graph = graph
        self._is_dataset = isinstance(graph, rdflib.ConjunctiveGraph)
        self.name = "the rdflib dataset" if self._is_dataset else "the rdflib graph"
        self._default = graph
        if isinstance(graph, rdflib.ConjunctiveGraph):
            # Newer releases of rdflib warn of the old name.
            self._default = getattr(graph, "default_graph", None)  # type: ignore[assignment]
            if self._default is None:
                self._default = graph.default_context

    def _graphs(self) -> Iterator[tuple[Any, rdflib.Graph]]:
        if isinstance(self._graph, rdflib.graph.ReadOnlyGraphAggregate):
            raise InputError("an aggregate of graphs cannot be read; copy them into a Dataset")
        yield None, self._default
        if self._is_dataset:
            for context in list(self._graph.store.contexts()):
                name = getattr(context, "identifier", context)
                if name != self._default.identifier:
                    yield name, self._part(name)

    def _part(self, name: Any) -> rdflib.Graph:
        return self._default if name is None else rdflib.Graph(self._graph.store, name)

    def lines(self, labels: Labels) -> dict[str | None, list[str]]:
        lines: dict[str | None, list[str]] = defaultdict(list)
        label = labels.label
        for name, graph in self._graphs():
            own = lines[None if name is None else spelt(name, label)]
            for triple in graph:
                s, p, o = spelt(triple[0], label), spelt(triple[1], label), spelt(triple[2], label)
                if not (s and p and o) or s[0] == '"' or p[0] != "<":
                    raise InputError(f"{self.name} has {triple!r}, which is no RDF triple")
                own.append(f"{s} {p} {o} .\n")
        return lines

    def prefixes(self) -> Iterator[str]:
        for prefix, namespace in sorted(self._graph.namespaces()):
            try:
                if _PREFIX.fullmatch(prefix):
                    yield f"@prefix {prefix}: {_spelling.iri(str(namespace))} .\n"
            except InputError:
                # No triple that can be read uses it.
                continue

    def statement(self, quad: Quad) -> Hashable:
        if quad.graph is not None and not self._is_dataset:
            raise ValueError("a Graph has no named graphs; use a Dataset")
        name = None if quad.graph is None else quad.graph.to_rdflib()
        return (quad.subject.to_rdflib(), quad.predicate.to_rdflib(), quad.object.to_rdflib()), name

    def held(self, statement: Any) -> list[Hashable]:
        (subject, predicate, value), name = statement
        values = [value]
        # rdflib tells "a" from "a"^^xsd:string, and RDF does not.
        if isinstance(value, rdflib.Literal) and value.datatype is None and value.language is None:
            values.append(rdflib.Literal(str(value), datatype=rdflib.XSD.string, normalize=False))
        graph, triples = self._part(name), [(subject, predicate, each) for each in values]
        return [(triple, name) for triple in triples if triple in graph]

    def normalised(self, literal: Literal) -> Hashable:
        own = literal.to_rdflib()
        return rdflib.Literal(str(own), own.language, own.datatype, normalize=True)

    def write(self, going: Sequence[Any], coming: Sequence[Any]) -> None:
        for triple, name in going:
            self._part(name).remove(triple)
        for triple, name in coming:
            self._part(name).add(triple)
