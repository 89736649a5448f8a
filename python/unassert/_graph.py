"""What the package needs of a graph that another library holds."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence

from ._errors import StaleError
from ._spelling import Labels, encoded
from ._terms import Literal, Quad

STALE = "the graph has changed where the plan rests on it; plan again on the graph as it is"


class Graph(ABC):
    """A caller's graph, dataset or store. A statement is a quad in that library's own terms."""

    name: str

    @abstractmethod
    def lines(self, labels: Labels) -> Mapping[str | None, list[str]]:
        """Its triples in N-Triples, under the Turtle of their graph's name. None is the default graph."""

    def prefixes(self) -> Iterable[str]:
        """Its `@prefix` lines."""
        return ()

    @abstractmethod
    def statement(self, quad: Quad) -> Hashable:
        """Raises `ValueError` if it cannot hold the quad."""

    @abstractmethod
    def held(self, statement: Hashable) -> list[Hashable]:
        """Those of its statements that are the same quad in RDF."""

    @abstractmethod
    def normalised(self, literal: Literal) -> Hashable:
        """Equal for literals that its library would make one when it reads a file."""

    @abstractmethod
    def write(self, going: Sequence[Hashable], coming: Sequence[Hashable]) -> None:
        """Removes statements that it holds and adds some that it lacks, in one transaction if it has any."""

    def trig(self, labels: Labels) -> bytes:
        """Sorted, so that a plan does not depend on the order in which the library lists triples."""
        graphs = self.lines(labels)
        lines = [*self.prefixes(), *sorted(graphs.get(None, ()))]
        for name in sorted(filter(None, graphs)):
            lines += [f"{name} {{\n", *sorted(graphs[name]), "}\n"]
        return encoded("".join(lines))

    def change(self, removed: Iterable[Quad], added: Iterable[Quad]) -> None:
        """All of it or nothing, also after Ctrl-C."""
        spellings = [self.held(self.statement(quad)) for quad in removed]
        if not all(spellings):
            raise StaleError(STALE)
        going = [statement for each in spellings for statement in each]
        coming = [statement for statement in map(self.statement, added) if not self.held(statement)]
        try:
            self.write(going, coming)
        except BaseException:
            # To take back a step that has not happened would only fail again.
            come = [statement for statement in coming if statement in self.held(statement)]
            gone = [statement for statement in going if statement not in self.held(statement)]
            if come or gone:
                self.write(come, gone)
            raise
