"""Keyword options as the records that `python/src/options.rs` reads."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from . import _foreign
from ._errors import InputError
from ._spelling import Labels
from ._terms import Assertion, Quad

StrPath: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = StrPath | Iterable[StrPath]
Names: TypeAlias = object
"""A name as a string or as a term of this package, rdflib or pyoxigraph; or several."""
Assertions: TypeAlias = str | Iterable[Any]
"""An assertion as a string or as a triple of terms; or several."""
Gaps: TypeAlias = bool | str | Iterable[str]
"""All gaps or none, or those that name an IRI or a text; or one of several."""


class PlanOptions(TypedDict, total=False):
    """The keywords of `plan_delete`, `plan_update` and `plan_replace`."""

    operator: Literal["cascade", "dependency", "rigid", "minimal", "meet"]
    individuals: Names
    keep: Assertions
    keep_inferred: bool | Literal["classes", "all"]
    restate: Assertions
    choose: dict[int, int] | Iterable[tuple[int, int]]
    all: bool
    max_removed: int | None
    keep_valid: bool
    accept_gaps: Gaps
    on_conflict: Literal["refuse", "replace"]
    repair: bool
    keep_existing_violations: bool
    forget_targets: bool
    aliases: bool
    lost: bool


class Content(NamedTuple):
    name: str
    content: bytes


class Store(NamedTuple):
    url: str
    graphs: list[str | None]
    timeout: timedelta | None
    nearby: bool


@dataclass(frozen=True)
class Loading:
    edit: list[Path]
    schema: list[Path]
    catalogs: list[Path]
    shapes: list[Path]
    base: str | None
    encoding: str | None
    context: str | None
    owns: list[str]
    owned_by: list[str]
    unique_names: bool
    rules: bool
    strict: bool
    labels: str | None


class Request(NamedTuple):
    action: str
    arguments: list[str]
    told: bool
    operator: str
    individuals: list[str]
    keep: list[str]
    keep_inferred: str | None
    restate: list[str]
    choose: list[tuple[int, int]]
    all: bool
    max_removed: int | None
    keep_valid: bool
    accept_gaps: bool | list[str]
    on_conflict: str
    repair: bool
    keep_existing_violations: bool
    forget_targets: bool
    aliases: bool
    lost: bool


class Saving(NamedTuple):
    path: Path | None
    update_endpoint: str | None
    undo: Path | None
    overwrite: bool
    part_size: int | None
    lossy: bool


def paths(given: Paths) -> list[Path]:
    """Absolute, so that a later change of the working directory cannot redirect a save."""
    return [Path(each).absolute() for each in ([given] if isinstance(given, str | os.PathLike) else given)]


def duration(seconds: float | None) -> timedelta | None:
    if seconds is None or seconds == math.inf:
        return None
    if not seconds >= 0:
        raise InputError(f"a timeout is a number of seconds, not {seconds!r}")
    return timedelta(seconds=min(seconds, 1e9))


def count(keyword: str, number: int, least: int = 0) -> int:
    if not isinstance(number, int):
        raise TypeError(f"{keyword} takes whole numbers, not {number!r}")
    if number < least:
        raise InputError(f"{keyword} takes numbers from {least} up, not {number}")
    return min(number, 2**32 - 1)


def gaps(given: Gaps) -> bool | list[str]:
    if isinstance(given, bool):
        return given
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f"accept_gaps takes True, or IRIs and texts as strings, not {given!r}")
    return texts


def name(given: object, labels: Labels) -> str:
    if spelt := _foreign.term(given, labels.label_in_request):
        return spelt
    if isinstance(given, str):
        return given
    raise TypeError(f"a name is a string or an RDF term, not {given!r}")


def names(given: Names, labels: Labels) -> list[str]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return [name(each, labels) for each in (given if is_many else [given])]  # type: ignore[attr-defined]


def assertions(given: Assertions, labels: Labels) -> list[str]:
    return list(_assertions(given, labels, nesting=2))


def _assertions(given: Any, labels: Labels, nesting: int) -> Iterator[str]:
    if type(given) is str or isinstance(given, Assertion):
        yield given
        return
    if isinstance(given, str) and _foreign.term(given, labels.label_in_request):
        raise TypeError(f"{given!r} is a term and no assertion; individuals= forgets an individual")
    if isinstance(given, str):
        yield given
        return
    # A target goes from every graph, so the name of a quad's graph would be ignored without a word.
    if isinstance(given, Quad) or hasattr(given, "graph_name"):
        raise TypeError("a target is a triple; to delete from one graph, use plan_update with GRAPH")
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise TypeError(f"an assertion is a string or a triple of RDF terms, not {given!r}")
    parts = list(given)
    if len(parts) == 3 and not any(type(part) is str or hasattr(part, "predicate") for part in parts[:2]):
        terms = [_foreign.term(part, labels.label_in_request) for part in parts]
        if all(terms):
            yield "{} {} {}".format(*terms)
            return
    if parts and nesting == 0:
        raise TypeError(f"an assertion is a string or a triple of RDF terms, not {given!r}")
    for part in parts:
        yield from _assertions(part, labels, nesting - 1)


def request(action: str, arguments: list[str], told: bool, options: PlanOptions, labels: Labels) -> Request:
    if unknown := options.keys() - PlanOptions.__optional_keys__:
        known = ", ".join(PlanOptions.__annotations__)
        raise TypeError(f"a plan has no option {min(unknown)!r}; it has {known}")
    inferred, picks = options.get("keep_inferred"), options.get("choose", ())
    most = options.get("max_removed")
    return Request(
        action,
        arguments,
        bool(told),
        options.get("operator", "cascade"),
        names(options["individuals"], labels) if "individuals" in options else [],
        assertions(options["keep"], labels) if "keep" in options else [],
        "classes" if inferred is True else inferred or None,
        assertions(options["restate"], labels) if "restate" in options else [],
        [
            (count("choose", choice), count("choose", option))
            for choice, option in (picks.items() if isinstance(picks, dict) else picks)
        ],
        bool(options.get("all")),
        None if most is None else count("max_removed", most),
        bool(options.get("keep_valid")),
        gaps(options.get("accept_gaps", False)),
        options.get("on_conflict", "refuse"),
        bool(options.get("repair")),
        bool(options.get("keep_existing_violations")),
        bool(options.get("forget_targets")),
        bool(options.get("aliases")),
        bool(options.get("lost", True)),
    )
