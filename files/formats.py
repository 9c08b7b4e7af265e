"""What the readers and writers need to know about one kind of problem."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lotwise.files.reading.settings import Settings
from lotwise.files.reading.table import Table


@dataclass(frozen=True, kw_only=True)
class Codec:
    """One class to and from JSON. `recognises` tells whether some JSON is of this class."""

    type: type
    recognises: Callable[[Mapping[str, Any]], bool]
    to_dict: Callable[[Any], dict[str, Any]]
    from_dict: Callable[[Mapping[str, Any]], Any]


@dataclass(frozen=True, kw_only=True)
class Format:
    """The files of one kind of problem.

    `claims` tells whether a table holds a problem of this kind. `adopt` fits a saved schedule
    to a problem, or refuses one of another kind.
    """

    problem: Codec
    schedule: Codec
    claims: Callable[[Table], bool]
    read_problem: Callable[[Table, Settings, str], Any]
    read_schedule: Callable[[Table, Any, Settings], Any]
    adopt: Callable[[Any, Any], Any]
    schedule_rows: Callable[[Any], Iterator[Sequence[Any]]]
