"""How each column was understood, in words, for `lotwise inspect` and for the notes."""

from functools import partial

import numpy as np

from lotwise.core.values import Floats, figure
from lotwise.files.reading.joining import Joined
from lotwise.files.reading.table import Table

TOTALLED = ("demand", "receipts", "initial_inventory")


def note_use(tables: list[Table], joined: Joined, used: set[str]) -> None:
    """Say which columns are not `used`, and leave the way to summarise those that are."""
    for table in tables:
        table.note_unused(used)
    for fact in joined.facts:
        fact.column.summary = partial(value_summary, fact.values, fact.name in TOTALLED)


def value_summary(values: Floats, totalled: bool) -> str:
    """Of the values after conversion."""
    values = values[~np.isnan(values)]
    if not len(values):
        return "all blank"
    ends = dict.fromkeys(figure(value) for value in (values.min(), values.max()))
    total = f", total {figure(values.sum())}" * (totalled and len(values) > 1)
    return " to ".join(ends) + total
