"""A verified change, and what can be done with it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native, _options
from ._answers import Answer, counted
from ._errors import InputWarning, warn
from ._records import Alternative, Choice, ShapeViolation, Step
from ._terms import IRI, Assertion, BlankNode, Quad, Removal

if TYPE_CHECKING:
    from ._workspace import Workspace


class Plan(Answer):
    """A verified change to one revision of a knowledge base. It changes nothing by itself.

    `Workspace.commit` makes the change in the workspace, and `apply_to` in a graph of your own.
    """

    def __init__(self, native: _native.Answer, workspace: Workspace, request: _options.Request) -> None:
        self._workspace, self._request, self._loading = workspace, request, workspace._loading
        super().__init__(native, workspace._reader)
        warn(native.doubts(), InputWarning)

    @cached_property
    def alternatives(self) -> list[Alternative]:
        """The chosen alternative or, with `all=True`, every one in rank order."""
        return [self._reader.alternative(each) for each in self._part("alternatives")]

    @property
    def removed(self) -> list[Removal]:
        """The stated assertions that go, causes before their effects."""
        return self.alternatives[0].removed

    @property
    def forgotten(self) -> list[IRI | BlankNode]:
        """The individuals that go altogether."""
        return self.alternatives[0].forgotten

    @property
    def steps(self) -> list[Step]:
        """The removals by their causes: a forest in which parents come first."""
        return self.alternatives[0].steps

    @property
    def choices(self) -> list[Choice]:
        """The independent choices that were made on the way."""
        return self.alternatives[0].choices

    @cached_property
    def lost(self) -> list[Assertion] | None:
        """The inferred assertions that will no longer follow. None if they were not worked out."""
        lost = self._part("lost")
        return None if lost is None else self._reader.assertions(lost)

    @cached_property
    def restated(self) -> list[Assertion]:
        """The inferred assertions that it states, so that they are not lost."""
        return self._reader.assertions(self._part("restated"))

    @cached_property
    def removed_quads(self) -> list[Quad]:
        """Every quad that goes, annotations and blank structure included."""
        return [self._reader.quad(each) for each in self._part("removed_quads")]

    @cached_property
    def added_quads(self) -> list[Quad]:
        """Every quad that comes."""
        return [self._reader.quad(each) for each in self._part("added_quads")]

    @cached_property
    def shape_violations(self) -> list[ShapeViolation] | None:
        """The SHACL results that it brings about. None if the workspace has no shapes."""
        return self._reader.shape_violations(self._part("shape_violations"))

    @cached_property
    def notes(self) -> list[str]:
        """What to know before it is committed, such as that a target did not hold."""
        return [*self._part("remarks"), *self._part("notes")]

    @cached_property
    def _facts(self) -> Any:
        return self._part("summary")

    @property
    def optimal(self) -> bool:
        """False if a budget ended the search, so that a smaller plan may exist."""
        return bool(self._facts["optimal"])

    @property
    def removed_facts(self) -> int:
        """How many facts go, annotations included. This is what `max_removed` limits."""
        return int(self._facts["removed"])

    @property
    def empty(self) -> bool:
        """Whether it changes no triple."""
        return not (self._facts["removed_quads"] or self._facts["added_quads"])

    @property
    def revision(self) -> str:
        """The `Workspace.revision` that it was made for."""
        return str(self._facts["revision"])

    def choose(self, choice: int, option: int) -> Plan:
        """The plan that takes `self.choices[choice].options[option]`. Ask before the commit."""
        pick = _options.count("choose", choice), _options.count("choose", option)
        request = self._request._replace(choose=[*self._request.choose, pick], all=False)
        return self._workspace._plan(request, earlier=self)

    def to_sparql(self) -> str:
        """A SPARQL 1.1 update with the same effect in any store.

        Ask before the commit, since a blank node is found by the triples around it.
        """
        return self._workspace._native.to_sparql(self._native, self._workspace._timeout)

    def format(self, format: str = "text", *, full: bool = True) -> str:
        """The plan as `text`, `json`, `sparql`, `dot` or `svg`, or its review as `html` or `markdown`.

        Ask for `sparql` and for a review before the commit.
        """
        if format == "sparql":
            return self.to_sparql()
        if format in ("html", "markdown"):
            review = self._workspace._native.review(self._request, self._native, self._workspace._timeout)
            return review.write(format, full)
        return super().format(format, full=full)

    def apply_to(self, graph: object, *, accept_gaps: _options.Gaps = False) -> None:
        """Makes the change in an rdflib `Graph` or `Dataset`, or a pyoxigraph `Store` or `Dataset`.

        If the graph is not what the plan was made for, the request is planned again on it. Unless
        that gives the same change, this raises `StaleError`. After any error the graph is as it was.

        A plan with a gap raises `IncompleteError`, unless `accept_gaps` accepts that here or in the request.
        """
        from ._applying import apply

        self._native.applicable(_options.gaps(accept_gaps))
        apply(self, graph)

    def _summary(self) -> str:
        facts = self._facts
        parts = [f"{counted(facts['removed'], 'fact')} removed"]
        parts.append(f"{counted(facts['forgotten'], 'individual')} forgotten")
        parts.append(f"triples -{facts['removed_quads']:,} +{facts['added_quads']:,}")
        return ", ".join(parts + ["perhaps not the smallest"] * (not self.optimal))

    def _text(self, full: bool) -> str:
        # The command line prints these apart from the plan.
        return "".join(f"Note: {remark}.\n" for remark in self._part("remarks")) + super()._text(full)

    def _repr_html_(self) -> str:
        return self._drawn(self._facts["title"])
