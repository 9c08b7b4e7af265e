"""A table for people, in a form that the terminal and the report share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from lotwise.core.values import figure

SCREENFUL = 50  # Where more rows than this are wanted, they are for a report.


@dataclass(frozen=True)
class Listing:
    """The first rows of a table, and how many it has. The first `labels` columns are text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: int
    labels: int = 1
    note: str = ""
    in_terminal: bool = True
    own_page: bool = False
    whole: bool = False  # Its columns belong together, so it is never cut into blocks.

    @property
    def wide(self) -> bool:
        return len(self.header) - self.labels > 4 and not self.whole

    def blocks(self, fits: Callable[["Listing"], bool]) -> Iterator["Listing"]:
        """Its columns, a few at a time, each time beside the labels."""
        first = self.labels
        while first < len(self.header):
            last = first + 1
            while last < len(self.header) and fits(self._part(first, last + 1)):
                last += 1
            yield self._part(first, last)
            first = last

    def _part(self, first: int, last: int) -> "Listing":
        header, *rows = ([*r[: self.labels], *r[first:last]] for r in (self.header, *self.rows))
        return replace(self, header=header, rows=rows)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def value_range(values: Sequence[float]) -> str:
    ends = dict.fromkeys(figure(value) for value in (min(values), max(values))) if values else "-"
    return " to ".join(ends)
