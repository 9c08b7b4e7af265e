"""A published figure beside ours, or the reason why a table is not recomputed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

YEAR = 240  # Bomberger's working days.


@dataclass(frozen=True)
class Row:
    """`searched` marks a cost that a method found, where lower is better.

    `sampled` marks a figure that rests on random draws, which cannot be the paper's own.
    `published` is None where our copy of the paper cannot be read.
    """

    table: str
    case: str
    published: float | None
    ours: float
    decimals: int
    searched: bool = False
    reason: str = ""
    sampled: bool = False

    @property
    def verdict(self) -> str:
        if self.published is None:
            return "illegible"
        # The papers round some figures and cut others off, so the last digit may be one out.
        if abs(self.ours - self.published) <= 1.000001 * 10.0**-self.decimals:
            return "matches"
        if self.searched and self.ours < self.published:
            return "cheaper"
        return "other sample" if self.sampled else "differs"


@dataclass(frozen=True)
class Omitted:
    table: str
    reason: str


Printed = Mapping[str, Any]
Rows = Iterator[Row | Omitted]
