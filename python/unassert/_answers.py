"""The answers to questions. Each part becomes Python objects when it is first read."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cached_property
from html import escape
from typing import Any

from . import _native
from ._errors import warn_of_gaps
from ._reading import Reader
from ._records import Justification, ShapeViolation, Suggestion, Taxon, Violation
from ._terms import IRI, Assertion, Quad, Term


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Answer:
    """What all answers share. `str` gives the text that the command line prints, with the gaps."""

    gaps: list[str]
    """What could not be taken into account."""

    def __init__(self, native: _native.Answer, reader: Reader) -> None:
        self._native, self._reader, self.gaps = native, reader, native.gaps()
        warn_of_gaps(self.gaps)

    @property
    def complete(self) -> bool:
        """Whether it has no gaps."""
        return not self.gaps

    def format(self, format: str = "text", *, full: bool = True) -> str:
        """The answer in a format that its command has. Without `full`, a long text is summarised."""
        return self._native.write(format, full)

    def to_json(self) -> str:
        """The JSON that the command line prints."""
        return self.format("json")

    def _part(self, name: str) -> Any:
        return json.loads(self._native.part(name))

    def _summary(self) -> str:
        raise NotImplementedError

    def _text(self, full: bool) -> str:
        lines = _native.summarise_gaps(self.gaps, full)
        gaps = [f"This answer may be incomplete: {_native.printable(line)}\n" for line in lines]
        return "".join([self.format(full=full), *gaps]).rstrip("\n")

    def __str__(self) -> str:
        return self._text(full=True)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}{'' if self.complete else ', incomplete'}>"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self._text(full=False))}</pre>"

    def _drawn(self, heading: str) -> str:
        """The drawing above the text."""
        return (
            f"<div><p><strong>{escape(heading)}</strong></p>"
            f'<div style="overflow-x: auto">{self.format("svg")}</div>{Answer._repr_html_(self)}</div>'
        )


class Explanation(Answer):
    """Why some assertions hold, or why the knowledge base is inconsistent."""

    @cached_property
    def justifications(self) -> list[Justification]:
        """The root justifications of all targets. The conflicts of an inconsistency are among them."""
        return [self._reader.justification(each) for each in self._part("justifications")]

    @cached_property
    def not_entailed(self) -> list[Assertion]:
        """The targets that do not hold."""
        return self._reader.assertions(self._part("not_entailed"))

    @property
    def entailed(self) -> bool:
        """Whether it has a justification. Of several targets, `not_entailed` has those that do not hold."""
        return bool(self.justifications)

    def _summary(self) -> str:
        return counted(len(self.justifications), "justification")

    def _repr_html_(self) -> str:
        return self._drawn(self._summary())


class Results(Answer):
    """The results of a SPARQL query. It iterates over its rows or triples; its truth is an ASK's answer."""

    @cached_property
    def boolean(self) -> bool | None:
        """The answer to an ASK."""
        answer: bool | None = self._part("boolean")
        return answer

    @cached_property
    def variables(self) -> list[str] | None:
        """The variables of a SELECT, without their question marks."""
        variables: list[str] | None = self._part("variables")
        return variables

    @cached_property
    def rows(self) -> list[dict[str, Term | None]] | None:
        """The rows of a SELECT. An unbound variable is None."""
        if self.variables is None:
            return None
        return [
            dict(zip(self.variables, map(self._reader.term, row), strict=True)) for row in self._part("rows")
        ]

    @cached_property
    def triples(self) -> list[Quad] | None:
        """The triples of a CONSTRUCT or a DESCRIBE."""
        triples = self._part("triples")
        return None if triples is None else [self._reader.quad(each) for each in triples]

    def format(self, format: str = "text", *, full: bool = True, raw: bool = False) -> str:
        """The results as `text`, `json`, `xml`, `csv`, `tsv` or `ntriples`.

        In CSV, text that a spreadsheet would take for a formula gets an apostrophe, unless `raw` is set.
        """
        return self._native.write(format, full, raw)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.rows or self.triples or ())

    def __len__(self) -> int:
        return len(self.rows or self.triples or ())

    def __bool__(self) -> bool:
        return len(self) > 0 if self.boolean is None else self.boolean

    def _summary(self) -> str:
        if self.boolean is not None:
            return str(self.boolean)
        return counted(len(self), "triple" if self.rows is None else "row")


class Diagnosis(Answer):
    """What is wrong with a knowledge base as it stands."""

    @cached_property
    def conflicts(self) -> list[list[Assertion]]:
        """Minimal inconsistent sets of stated assertions."""
        return [self._reader.assertions(each) for each in self._part("conflicts")]

    @property
    def consistent(self) -> bool:
        """Whether it has no conflict."""
        return not self.conflicts

    @cached_property
    def violations(self) -> list[Violation]:
        """The violated dependencies of a consistent knowledge base."""
        return [self._reader.violation(each) for each in self._part("violations")]

    @cached_property
    def shape_violations(self) -> list[ShapeViolation] | None:
        """All SHACL results. None if the workspace has no shapes."""
        return self._reader.shape_violations(self._part("shape_violations"))

    def _summary(self) -> str:
        parts = [f"inconsistent, {counted(len(self.conflicts), 'conflict')}"]
        if self.consistent:
            parts = ["consistent", counted(len(self.violations), "violation")]
        if self.shape_violations is not None:
            parts.append(counted(len(self.shape_violations), "shape violation"))
        return ", ".join(parts)


class Inferences(Answer):
    """All that follows about named individuals. It iterates over its assertions."""

    @cached_property
    def assertions(self) -> list[Assertion]:
        """Class assertions, property assertions and equalities, stated ones included."""
        return self._reader.assertions(self._part("assertions"))

    def __iter__(self) -> Iterator[Assertion]:
        return iter(self.assertions)

    def __len__(self) -> int:
        return len(self.assertions)

    def _summary(self) -> str:
        return counted(len(self), "assertion")


class Taxonomy(Answer):
    """The hierarchy of the named classes."""

    @cached_property
    def taxa(self) -> list[Taxon]:
        """Parents come first. The first begins with `owl:Thing`."""
        return [Taxon(list(map(self._reader.term, own)), parents) for own, parents in self._part("taxa")]

    @cached_property
    def unsatisfiable(self) -> list[IRI]:
        """The classes that can have no instance."""
        return [self._reader.term(each) for each in self._part("unsatisfiable")]

    @property
    def consistent(self) -> bool:
        """Whether the knowledge base is consistent."""
        return bool(self._part("consistent"))

    def _summary(self) -> str:
        return f"{counted(len(self.taxa), 'node')}, {len(self.unsatisfiable):,} unsatisfiable"


class Suggestions(Answer):
    """The metaproperties that a knowledge base seems to have. `format("turtle")` states them."""

    @cached_property
    def dependencies(self) -> list[Suggestion]:
        """The best supported come first."""
        return [
            Suggestion(self._reader.dependency(dependency), instances, violations)
            for dependency, instances, violations in self._part("dependencies")
        ]

    @cached_property
    def owns(self) -> list[IRI]:
        """The properties whose subject seems to own their object."""
        return [self._reader.term(own) for own, subject_owns in self._part("ownership") if subject_owns]

    @cached_property
    def owned_by(self) -> list[IRI]:
        """The properties whose object seems to own their subject."""
        return [self._reader.term(own) for own, subject_owns in self._part("ownership") if not subject_owns]

    def _summary(self) -> str:
        return f"{len(self.dependencies):,} of dependency, {len(self.owns + self.owned_by):,} of ownership"
