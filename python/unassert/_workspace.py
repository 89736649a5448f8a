"""A knowledge base in memory: opening it, asking it, changing it and saving it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from . import _foreign, _native, _options
from ._answers import Diagnosis, Explanation, Inferences, Results, Suggestions, Taxonomy
from ._errors import InputError, InputWarning, warn, warn_of_gaps
from ._options import Assertions, Gaps, Names, Paths, PlanOptions, StrPath
from ._plan import Plan
from ._reading import Reader
from ._records import Saved
from ._spelling import Labels, encoded

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Workspace:
    """A knowledge base in memory, with a reasoner that stays warm as it changes.

    Only `commit` and `undo` change it, and only `save` writes. Calls release the GIL and stop on
    Ctrl-C, and those of several threads take turns.

    An assertion is written `Petrol(superplus)` or `fits(s1, p1)`, as a Turtle triple, in functional
    syntax, or as a triple of terms. A name is a local name, a prefixed name, `<an IRI>`, `'a label'`
    or a term. Terms may be those of this package, rdflib or pyoxigraph.

    Args:
        source: The path of a file or folder, the URL of a SPARQL endpoint, an rdflib `Graph` or
            `Dataset`, a pyoxigraph `Store` or `Dataset`, or a document in any syntax: bytes, an open
            file, or a string with a line break. A graph is copied, and later changes to it are not seen.
        context: The context whose metaproperties hold, beside those that name none.
        schema: Further files, from which nothing is deleted. This is the command line's `--with`.
        edit: Further files and folders that plans may change.
        shapes: Files of SHACL shapes, against which checks and plans validate.
        catalogs: XML catalogs that map imports and JSON-LD contexts to local files.
        base: The base IRI of every file that declares none, in the place of its location.
        encoding: The encoding of the files that are not UTF-8, such as "windows-1252".
        owns: Properties whose subject owns their object.
        owned_by: Properties whose object owns their subject.
        unique_names: Takes individuals with different IRIs to be different.
        rules: False leaves SWRL rules out.
        strict: Raises `IncompleteError` in the place of an `IncompleteWarning`.
        labels: Names things by their `rdfs:label` in this language, or in any if it is True.
        timeout: The seconds that each call may take, this one included.
        graphs: The graphs to read from an endpoint, with None for the default graph.
        nearby: Reads of an endpoint only what each plan or explanation can touch.
        store_timeout: The seconds for which an endpoint may stay silent.
    """

    def __init__(
        self,
        source: object,
        *,
        context: str | None = None,
        schema: Paths = (),
        edit: Paths = (),
        shapes: Paths = (),
        catalogs: Paths = (),
        base: str | None = None,
        encoding: str | None = None,
        owns: Names = (),
        owned_by: Names = (),
        unique_names: bool = False,
        rules: bool = True,
        strict: bool = False,
        labels: bool | str = False,
        timeout: float | None = None,
        graphs: str | Iterable[str | None] = (),
        nearby: bool = False,
        store_timeout: float = 300,
    ) -> None:
        self.timeout = timeout
        self._labels = Labels()
        self._reader = Reader(self._labels)
        self._loading = _options.Loading(
            _options.paths(edit),
            _options.paths(schema),
            _options.paths(catalogs),
            _options.paths(shapes),
            None if base is None else str(base),
            encoding,
            context,
            _options.names(owns, self._labels),
            _options.names(owned_by, self._labels),
            bool(unique_names),
            bool(rules),
            bool(strict),
            labels if isinstance(labels, str) else "" if labels else None,
        )
        names: list[str | None] = [graphs] if isinstance(graphs, str) else list(graphs)
        opened: _options.Store | _options.Content | Path
        if isinstance(source, str) and source.lower().startswith(("http://", "https://")):
            opened = _options.Store(source, names, _options.duration(min(store_timeout, 1e9)), bool(nearby))
        elif nearby:
            raise InputError("nearby= reads a part of an endpoint; any other source is read whole")
        elif names:
            raise InputError("graphs= narrows an endpoint; the graphs of any other source are read as one")
        else:
            opened = self._local(source)
        self._native = _native.Workspace(opened, self._loading, self._timeout)
        warnings, _, gaps = self._native.remarks()
        warn(warnings, InputWarning)
        warn_of_gaps(gaps)

    def _local(self, source: object) -> _options.Content | Path:
        if graph := _foreign.graph(source):
            return _options.Content(graph.name, graph.trig(self._labels))
        if isinstance(source, os.PathLike) or isinstance(source, str) and "\n" not in source:
            if not os.fspath(source):
                raise InputError("the path is empty")
            return Path(source).absolute()
        content = source.read() if hasattr(source, "read") else source
        if isinstance(content, str):
            return _options.Content("the text", encoded(content))
        if isinstance(content, bytes | bytearray | memoryview):
            return _options.Content("the text", bytes(content))
        raise TypeError(f"a source is a path, a URL, a document or a graph, not {type(source).__name__}")

    @property
    def name(self) -> str:
        """The name of the main file, or of the endpoint without its credentials."""
        return self._native.name

    @property
    def timeout(self) -> float | None:
        """The seconds that each call may take before it raises `TimedOutError`. It can be set."""
        return None if self._timeout is None else self._timeout.total_seconds()

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        self._timeout = _options.duration(seconds)

    @property
    def context(self) -> str | None:
        """The context whose metaproperties hold. Setting it makes earlier plans stale."""
        return self._native.context()

    @context.setter
    def context(self, context: str | None) -> None:
        try:
            self._native.set_context(context)
        finally:
            self._loading = replace(self._loading, context=self._native.context())

    @property
    def contexts(self) -> list[str]:
        """The contexts that metaproperties name."""
        return self._native.contexts()

    @property
    def revision(self) -> str:
        """A digest of the triples and of the options that bear on a plan."""
        return self._native.revision()

    @property
    def notes(self) -> list[str]:
        """Advice on the files, such as that a well-known vocabulary is used without its schema."""
        notes = self._native.remarks()[1]
        if self.context is None and (contexts := ", ".join(self.contexts)):
            notes.append(f"without a context, only unscoped metaproperties hold; the contexts are {contexts}")
        return notes

    @property
    def gaps(self) -> list[str]:
        """What the files lack, or have that cannot be used."""
        return self._native.remarks()[2]

    def plan_delete(self, *targets: Assertions, **options: Unpack[PlanOptions]) -> Plan:
        """Finds and verifies the best way to make assertions cease to follow. It changes nothing.

        A target that does not hold removes nothing, and `Plan.notes` says so. With `individuals` or
        `repair` there need be no target.

        Args:
            operator: `cascade` (the default), `dependency`, `rigid`, `minimal` or `meet`.
            individuals: Individuals to forget outright.
            keep: Assertions that must still hold afterwards.
            keep_inferred: States the inferred `classes` (or True), or `all` inferences, that the plan
                would lose and need not.
            restate: Inferred assertions to state if the plan would lose them.
            choose: The option to take in some choices, both by index. See `Plan.choose`.
            all: Lists every alternative.
            max_removed: Refuses a plan that removes more facts, annotations included.
            keep_valid: Refuses a plan with a new `sh:Violation`.
            accept_gaps: Lets the plan be applied though it has gaps: any if True, or those that name one
                of these IRIs or texts.
            on_conflict: For an insertion that contradicts what stays: `refuse` (the default), or
                `replace` to remove the old facts.
            repair: Also removes the conflicts that were there before, and lets old violations cascade.
            keep_existing_violations: Leaves old violations, as is the default. With `repair`, only the
                conflicts are then repaired.
            forget_targets: Forgets the individual of a rigid target even if that is only inferred.
            aliases: Also forgets the individuals that are the same as a forgotten one.
            lost: False does not work out the lost inferences, which can be very many.

        Raises:
            InputError: The request cannot be read.
            ImpossibleError: The schema or the options rule it out.
            LimitError: A limit ended the work before a verified answer.
        """
        spelt = _options.assertions(targets, self._labels)
        return self._plan(_options.request("delete", spelt, False, options, self._labels))

    def plan_update(
        self,
        update: str,
        *,
        told: bool = False,
        deferred: bool = False,
        stepwise: bool = False,
        verbatim: bool = False,
        **options: Unpack[PlanOptions],
    ) -> Plan:
        """Plans a SPARQL update, whose WHERE sees what is inferred. It takes the options of `plan_delete`.

        Args:
            update: Its text, which may use the prefixes of the knowledge base.
            told: Lets patterns match only the stated triples.
            deferred: Runs all operations as plain SPARQL, and plans their net change as one. This is
                the default.
            stepwise: Plans each operation by itself, so that the next one sees its cascade.
            verbatim: Runs them as a store would, with no reasoning. This applies an undo file.
        """
        if sum(map(bool, (deferred, stepwise, verbatim))) > 1:
            raise InputError("an update is only one of deferred, stepwise and verbatim")
        action = "stepwise" if stepwise else "verbatim" if verbatim else "update"
        return self._plan(_options.request(action, [update], told, options, self._labels))

    def plan_replace(
        self,
        old: object,
        new: object,
        *,
        deprecate: bool = False,
        rename: bool = False,
        **options: Unpack[PlanOptions],
    ) -> Plan:
        """Plans to give the links of `old` to `new` and to forget `old`, with the options of `plan_delete`.

        Args:
            deprecate: Leaves its labels, with `owl:deprecated true` and `dcterms:isReplacedBy`.
            rename: Only changes the IRI, to one that is not in use.
        """
        if deprecate and rename:
            raise InputError("an individual is either deprecated or renamed")
        action = "deprecate" if deprecate else "rename" if rename else "replace"
        names = [_options.name(each, self._labels) for each in (old, new)]
        return self._plan(_options.request(action, names, False, options, self._labels))

    def _plan(self, request: _options.Request, earlier: Plan | None = None) -> Plan:
        planned = self._native.plan(request, None if earlier is None else earlier._native, self._timeout)
        return Plan(planned, self, request)

    def commit(self, plan: Plan, *, accept_gaps: Gaps = False) -> None:
        """Makes a plan's change in memory.

        Raises:
            StaleError: It was made for another revision.
            IncompleteError: It has a gap that `accept_gaps` accepts neither here nor in its request.
        """
        if not isinstance(plan, Plan):
            raise TypeError(f"only a Plan can be committed, not {type(plan).__name__}")
        self._native.commit(plan._native.applicable(_options.gaps(accept_gaps)), self._timeout)

    def undo(self) -> bool:
        """Takes back the last commit in memory, also after a save. Returns False if there is none."""
        return self._native.undo()

    def save(
        self,
        path: StrPath | None = None,
        *,
        in_place: bool = False,
        update_endpoint: str | None = None,
        overwrite: bool = False,
        undo: StrPath | None = None,
        part_size: int | None = None,
        lossy: bool = False,
    ) -> Saved:
        """Writes all that has been committed, whole or not at all, to one of three places.

        Args:
            path: Another file, in the syntax of its extension. For several editable files, a folder.
            in_place: The files that were opened. Their comments and layout stay.
            update_endpoint: The update URL of the endpoint that was opened.
            overwrite: Lets `path` and `undo` replace a file.
            undo: Where to write a SPARQL update that takes the change back.
            part_size: Sends an endpoint the change in several requests of about this many triples.
            lossy: Lets a file lose named graphs, triples, ignored input or, in place, its comments.

        Raises:
            ExistsError: A file may not be overwritten.
            InputError: It cannot be written or would lose something, or a file has changed since it was read.
            UnconfirmedError: An endpoint was sent the update, and does not show the result.
        """
        if (path is not None) == bool(in_place or update_endpoint is not None):
            raise TypeError("save takes one of a path, in_place=True and update_endpoint=")
        saving = _options.Saving(
            None if path is None else Path(path).absolute(),
            update_endpoint,
            None if undo is None else Path(undo).absolute(),
            bool(overwrite),
            None if part_size is None else _options.count("part_size", part_size, least=1),
            bool(lossy),
        )
        return Saved(*self._native.save(saving, self._timeout))

    def explain(self, *targets: Assertions, proofs: int = 30) -> Explanation:
        """Finds the minimal sets of stated assertions from which the targets follow.

        With no target, it finds the conflicts. The first `proofs` justifications come with a proof. After
        a `timeout` it returns those that it has, with a gap.
        """
        spelt, proofs = _options.assertions(targets, self._labels), _options.count("proofs", proofs)
        return Explanation(self._native.explain(spelt, proofs, self._timeout), self._reader)

    def query(self, query: str, *, told: bool = False) -> Results:
        """Answers a SPARQL query from all that follows or, with `told`, from the stated triples."""
        return Results(self._native.query(query, bool(told), self._timeout), self._reader)

    def check(self) -> Diagnosis:
        """Finds the conflicts and the violated dependencies, and validates against the shapes."""
        return Diagnosis(self._native.check(self._timeout), self._reader)

    def infer(self) -> Inferences:
        """Lists all that follows about named individuals."""
        return Inferences(self._native.infer(self._timeout), self._reader)

    def classify(self) -> Taxonomy:
        """Works out the hierarchy of the named classes."""
        return Taxonomy(self._native.classify(self._timeout), self._reader)

    def suggest(self, *, min_instances: int = 2) -> Suggestions:
        """Suggests dependencies and ownership. A pattern in the data needs `min_instances`."""
        least = _options.count("min_instances", min_instances)
        return Suggestions(self._native.suggest(least, self._timeout), self._reader)

    def __repr__(self) -> str:
        context = "" if self._loading.context is None else f", context {self._loading.context!r}"
        return f"<Workspace {self.name!r}{context}>"
