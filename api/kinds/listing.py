"""A table for people, in a form that the terminal and the report share."""

from collections.abc import Sequence
from dataclasses import dataclass

from lotwise.core.values import figure


@dataclass(frozen=True)
class Listing:
    """The first rows of a table, and how many it has. The first `labels` columns are text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: int
    labels: int = 1


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def value_range(values: Sequence[float]) -> str:
    ends = dict.fromkeys(figure(value) for value in (min(values), max(values))) if values else "-"
    return " to ".join(ends)
