"""Which column holds the items, and in which order the periods come."""

import graphlib
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lotwise.core.errors import InputError
from lotwise.core.values import Ints
from lotwise.files.reading.cells import Numbers
from lotwise.files.reading.settings import warn
from lotwise.files.reading.table import Table


def holding_columns(table: Table) -> list[str]:
    by_rate = "carrying_rate" in table.named and "holding_cost" not in table.named
    return ["unit_cost", "carrying_rate"] if by_rate else ["holding_cost"]


def adopt_item_column(table: Table) -> None:
    """Without an item column, the first column of all serves if nothing else claims it."""
    if "item" in table.named:
        return
    if table.periods and "period" in table.named:
        table.named["item"] = table.named.pop("period")
        return
    claimed = [c.position for c in (*table.named.values(), *table.periods) if c.position]
    for column in table.others:
        if column.position < min(claimed, default=0):
            table.others.remove(column)
            table.named["item"] = column
            if column.header:
                warn(f"{table.name}: column {column.header!r} is taken for the items.")
            return


def period_order(name: str, items: list[str], periods: list[str]) -> list[str]:
    """ISO dates and numbered periods are sorted. Others keep the order that the rows give."""
    seen = list(dict.fromkeys(periods))
    steps, latest = set(), dict[str, str]()
    for item, period in zip(items, periods):
        steps.add((latest.get(item, period), period))
        latest[item] = period
    if all(re.fullmatch(r"\d{4}-W?\d\d(-\d\d.*)?", label) for label in seen):
        return sorted(seen)
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(\.0)?", label) for label in seen]
    if all(parts) and len({part[1] for part in parts if part}) == 1:
        number = {label: int(part[2]) for label, part in zip(seen, parts) if part}
        falls = {(number[a], number[b]) for a, b in steps if number[b] < number[a]}
        if not falls or not falls <= {(12, 1), (52, 1), (53, 1)}:
            return _by_number(name, number, shuffled=bool(falls))
    return _by_rows(name, seen, sorted(step for step in steps if step[0] != step[1]))


def _by_rows(name: str, seen: list[str], steps: list[tuple[str, str]]) -> list[str]:
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter(dict.fromkeys(seen, ()))
    for before, after in steps:
        sorter.add(after, before)
    try:
        ordered = list(sorter.static_order())
    except graphlib.CycleError as error:
        raise InputError(
            f"{name}: the rows give the periods {', '.join(error.args[1][1:6])} in different "
            "orders, or twice. Sort each item's rows by time."
        ) from None
    for before, after in sorted(set(pairwise(ordered)) - set(steps))[:1]:
        raise InputError(
            f"{name}: no item has rows for both periods {before!r} and {after!r}, so their order "
            "is unknown. Mend a misspelt one, add the missing rows, or number the periods."
        )
    return ordered


def _by_number(name: str, number: dict[str, int], shuffled: bool) -> list[str]:
    ordered = sorted(number, key=number.__getitem__)
    if shuffled:
        warn(f"{name}: the periods are out of order, so they are sorted by number.")
    strides = np.diff([number[label] for label in ordered])
    if len(set(strides.tolist())) > 1 and number[ordered[-1]] < 100_000:
        gap = int(strides.argmax())
        warn(
            f"{name}: period {ordered[gap + 1]} follows {ordered[gap]}. Stock is charged for the "
            "listed periods only, so add rows with no demand for any between."
        )
    return ordered


def label_index(known: Sequence[str]) -> dict[str, int]:
    # In a CSV file, lotwise guards a label such as =A1 with an apostrophe.
    return {f"'{label}": n for n, label in enumerate(known)} | {
        label: n for n, label in enumerate(known)
    }


def label_positions(table: Table, name: str, known: Sequence[str], numbers: Numbers) -> Ints:
    if name not in table.named and len(known) == 1:
        return np.zeros(len(table.lines), int)
    table.require([name], settable=False)
    column, index = table.named[name], label_index(known)
    labels = column.labels()
    for record, label in enumerate(labels):
        if label not in index:
            numbers.fault(column, record, f"the problem has no {name} {label[:60]!r}")
    return np.array([index.get(label, 0) for label in labels], int)
