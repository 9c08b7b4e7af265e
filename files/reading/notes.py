"""What a reading left out, and what it had to assume. Both travel with the problem."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from lotwise.core.errors import InputWarning


@dataclass
class Notes:
    """All but the first two are for `lotwise inspect`: how far the reading has got."""

    ignored: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    grids: list[Any] = field(default_factory=list)
    tables: list[Any] = field(default_factory=list)
    questions: list[Any] = field(default_factory=list)
    clashes: list[str] = field(default_factory=list)  # Between the runs of a dated list.
    fault: str = ""  # What stopped the reading.
    flags: dict[str, Any] = field(default_factory=dict)  # Those given, and the kind that was found.
    period: str | None = None  # How the dates were cut into periods.
    code_pages: set[str] = field(default_factory=set)  # Of the files that are not Unicode.
    columns_are_settled: bool = False
    gathers_questions: bool = False  # Otherwise the first one is an error.
    follows: Any = None  # The saved reading, if there is one.


_current: ContextVar[Notes | None] = ContextVar("notes", default=None)


@contextmanager
def collecting() -> Iterator[Notes]:
    """Gathers the notes of this thread. Within another such block, it shares that one's."""
    notes = _current.get() or Notes()
    token = _current.set(notes)
    try:
        yield notes
    finally:
        _current.reset(token)


def current() -> Notes:
    return _current.get() or Notes()


def ignore(message: str) -> None:
    _add(current().ignored, message)


def assume(message: str) -> None:
    _add(current().assumed, message)


def _add(messages: list[str], message: str) -> None:
    if message not in messages:
        messages.append(message)
        warnings.warn(message, InputWarning, stacklevel=3)


def examples(labels: list[str], most: int = 3) -> str:
    """A few labels for a message, and how many more there are."""
    shown = ", ".join(repr(label[:60]) for label in labels[:most])
    return f"{shown} and {len(labels) - most:,} more" if len(labels) > most else shown
