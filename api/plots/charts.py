"""What each kind of schedule supplies in order to be drawn."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lotwise.core.result import Result
from lotwise.core.values import Floats
from lotwise.core.verdict import Verdict
from lotwise.kinds.kind import Details

Clashes = Sequence[tuple[int, int]]


class Panel(NamedTuple):
    """One chart of a picture or a report. `draw` takes `ax=`, and `height` is in inches."""

    name: str
    height: float
    draw: Callable[..., Any]


class Loads(NamedTuple):
    """Machine time by period."""

    periods: Sequence[str]
    production: Floats
    setups: Floats
    available: Floats


@dataclass(frozen=True, kw_only=True)
class Charts:
    """A schedule's charts. `panels` lists those that suit it, the two chief ones first."""

    panels: Callable[[Any, Result | Verdict], list[Panel]]
    stock_levels: Callable[[Any, Any], Iterator[tuple[Floats, Floats]]]
    stock_axis: Callable[[Any, Any, Any], None]
    loads: Callable[[Any, Any, Details], Loads]
    gantt: Callable[..., Any] | None = None
    floors: Callable[[Any], Floats] | None = None  # Each item's safety stock, if it is steady.
