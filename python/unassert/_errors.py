"""One exception for each kind of failure, and the warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from . import _native


class Error(Exception):
    """Any failure. Unless it is an `UnconfirmedError`, nothing has been changed or written."""


class InputError(Error, ValueError):
    """A file, a graph, a name or a request cannot be read."""


class ImpossibleError(Error):
    """The schema, a protected assertion or another option rules the change out."""


class ReadOnlyError(ImpossibleError):
    """The fact stands in a file that is read as schema. `file` is its name."""

    def __init__(self, message: str, file: str = "") -> None:
        super().__init__(message)
        self.file = file


class InconsistentError(Error):
    """The question has no useful answer, since an inconsistent knowledge base entails everything."""


class IncompleteError(Error):
    """A plan has a gap that `accept_gaps` does not accept, or an answer has one under `strict`."""


class LimitError(Error):
    """A limit ended the work before a verified answer."""


class TimedOutError(LimitError, TimeoutError):
    """The workspace's `timeout` ran out, or a store stayed silent."""


class StaleError(Error):
    """The workspace or the graph has changed since the plan was made."""


class ExistsError(Error, FileExistsError):
    """The file to write is there already, and may not be overwritten."""


class UnconfirmedError(Error):
    """A store was sent an update, and does not show the planned result."""


class InternalError(Error):
    """A fault in unassert ended the work. The workspace refuses further calls."""


class UnassertWarning(UserWarning):
    """Any warning of this package."""


class InputWarning(UnassertWarning):
    """A remark on a file that leaves answers complete, such as a guessed encoding."""


class IncompleteWarning(UnassertWarning):
    """Something could not be taken into account, so an answer may be incomplete."""


def warn(messages: Iterable[str], category: type[UnassertWarning]) -> None:
    """Warns at the line that called into this package."""
    for message in messages:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(_native.printable(message), category, stacklevel=level)


def warn_of_gaps(gaps: list[str]) -> None:
    warn(_native.summarise_gaps(gaps, False), IncompleteWarning)
