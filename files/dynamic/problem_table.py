"""A dynamic problem from a long table (a row per period) or a wide one (periods across)."""

import math
from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from lotwise.core.dynamic.problem import ONLY_ITEM, OPTIONAL, DynamicProblem
from lotwise.core.errors import InputError, raise_faults
from lotwise.core.values import Floats
from lotwise.files.reading import units
from lotwise.files.reading.cells import Numbers
from lotwise.files.reading.grid import MOST_CELLS
from lotwise.files.reading.labels import adopt_item_column, holding_columns, period_order
from lotwise.files.reading.settings import Settings, warn
from lotwise.files.reading.table import Column, Table
from lotwise.files.reading.vocabulary import TIME_UNITS, period_family, plain_words


def dynamic_problem(table: Table, settings: Settings, name: str) -> DynamicProblem:
    if table.periods:
        adopt_item_column(table)
    measures = _measures(table)
    if measures and "demand" not in measures:
        raise InputError(f"{table.name} has periods across, but no row of demand.")
    holding = holding_columns(table)
    needed = ["setup_cost", *holding]
    table.require(needed if table.periods else ["demand", *needed])
    present = [c for c in dict.fromkeys(["demand", *needed, *OPTIONAL]) if c in table.named]
    table.warn_of_unused({"item", "period", *present})
    units.refuse_scaled(table, set(present))
    columns = [table.named[c] for c in present if c not in measures]
    numbers = Numbers(table, columns + table.periods, settings.decimal)
    layout = _Layout(table, numbers, measures)
    for i, t in (absent := np.argwhere(layout.absent()))[:1]:
        warn(
            f"{table.name}: item {layout.items[i]!r} has no row for period {layout.periods[t]!r}. "
            f"A missing row is read as no demand ({len(absent):,} in all)."
        )
    values = {c: cells for c, cells in layout.spread().items() if c in {"demand", *present}}
    for column in present:
        if column not in measures:
            values[column] = layout.gather(column)
    for column in values:
        values[column] = layout.filled(column, values[column], column in needed)
    raise_faults(numbers.faults)
    for column, factor in _factors(table, layout.periods, present, settings).items():
        values[column] = values[column] * factor
    if "carrying_rate" in values:
        values["holding_cost"] = values.pop("carrying_rate") * values["unit_cost"]
    return DynamicProblem(items=layout.items, periods=layout.periods, name=name, **values)


def _measures(table: Table) -> list[str]:
    """What each row of a wide table holds: demand, unless a cell of the row names a column."""
    if not table.periods:
        return []
    measures = ["demand"] * len(table.lines)
    for column in [*table.others, *filter(None, [table.named.get("item")])]:
        is_item = column is table.named.get("item")
        meanings = {
            cell: table.headers.meaning(cell)
            for cell in set(column.cells[:1000] + column.cells[-20:])
        }
        named = {
            cell: meaning
            for cell, meaning in meanings.items()
            if meaning
            and meaning.column not in ("item", "period", "group", "production_rate")
            and (not is_item or meaning.column == "capacity")
        }
        if named and (is_item or len(named) == len(meanings)):
            measures = [
                named[c].column if c in named else m for c, m in zip(column.cells, measures)
            ]
            for cell, meaning in named.items():
                table.named[meaning.column] = Column(
                    str(cell), column.cells, column.position, meaning
                )
            if not is_item:
                table.others.remove(column)
    return measures


class _Layout:
    """Where each record of the table belongs in the arrays of (items, periods)."""

    def __init__(self, table: Table, numbers: Numbers, measures: list[str]) -> None:
        self.table, self.numbers, self.measures = table, numbers, measures
        items = self._item_labels()
        kept = [
            item for item, m in zip(items, measures or items) if not measures or m != "capacity"
        ]
        self.items = list(dict.fromkeys(kept))
        position = {item: i for i, item in enumerate(self.items)}
        self.row = np.array([position.get(item, 0) for item in items])
        keys = measures or self._period_labels(items)
        self.periods = [column.header for column in table.periods] or period_order(
            table.name, items, keys
        )
        if twice := [label for label, count in Counter(self.periods).items() if count > 1]:
            raise InputError(f"{table.name}: duplicate period {twice[0]!r} in the header.")
        self.shape = len(self.items), len(self.periods)
        if math.prod(self.shape) > MOST_CELLS:
            raise InputError(f"{table.name} has more than {MOST_CELLS:,} items times periods.")
        place = {period: t for t, period in enumerate(self.periods)}
        self.column = None if measures else np.array([place[key] for key in keys])
        first: dict[tuple[str, str], int] = {}
        for record, key in enumerate(zip(items, keys)):
            if first.setdefault(key, record) != record:
                what = f"item {key[0]!r}" + ("" if measures else f", period {key[1]!r}")
                where = f"{table.name}, {table.line(record)}"
                numbers.faults.append(
                    f"{where}: duplicate {what}, also in {table.line(first[key])}"
                )

    def absent(self) -> NDArray[np.bool_]:
        """The pairs of item and period for which a long table has no row."""
        absent = np.full(self.shape, self.column is not None)
        if self.column is not None:
            absent[self.row, self.column] = False
        return absent

    def _item_labels(self) -> list[str]:
        if not (column := self.table.named.get("item")):
            return [ONLY_ITEM] * len(self.table.lines)
        labels = column.labels()
        for record, label in enumerate(labels):
            # A merged cell leaves its label on the first of its rows.
            if not label and record and (not self.measures or self.measures[record] != "demand"):
                labels[record] = labels[record - 1]
            elif not label:
                self.numbers.fault(column, record, "the cell is blank")
        return labels

    def _period_labels(self, items: list[str]) -> list[str]:
        if column := self.table.named.get("period"):
            for record in [n for n, cell in enumerate(column.cells) if cell == ""]:
                self.numbers.fault(column, record, "the cell is blank")
            raise_faults(self.numbers.faults)
            return column.labels()
        counts, labels = Counter[str](), []
        for item in items:
            counts[item] += 1
            labels.append(str(counts[item]))
        return labels

    def spread(self) -> dict[str, Floats]:
        """The values that run across a wide table."""
        found, measures = {}, np.array(self.measures)
        for name in dict.fromkeys(self.measures):
            records, found[name] = measures == name, np.full(self.shape, np.nan)
            for t, column in enumerate(self.table.periods):
                if not records.all():
                    column = replace(
                        column, cells=[c if r else "" for c, r in zip(column.cells, records)]
                    )
                values = self.numbers.read(column, name, OPTIONAL.get(name) == math.inf)
                found[name][self.row[records], t] = values[records]
        return found

    def gather(self, name: str) -> Floats:
        values = self.numbers.read(self.table.named[name], name, OPTIONAL.get(name) == math.inf)
        given = ~np.isnan(values)
        table = np.full((self.shape[0], 1) if self.column is None else self.shape, np.nan)
        table[self.row[given], 0 if self.column is None else self.column[given]] = values[given]
        return table

    def filled(self, name: str, values: Floats, needed: bool) -> Floats:
        """Decide what each blank means."""
        blank = np.isnan(values)
        if name == "demand":
            return np.where(blank, 0.0, values)
        low, high = (f.reduce(values, axis=int(name != "capacity")) for f in (np.fmin, np.fmax))
        if name == "capacity":
            for t in np.flatnonzero(low < high).tolist():
                self._fault(
                    name,
                    int(np.nanargmin(values[:, t])),
                    t,
                    f"{low[t]:g} differs from another item's {high[t]:g}; all share one capacity",
                )
            return np.where(np.isnan(low), math.inf, low)
        first = values[np.arange(len(values)), (~blank).argmax(axis=1)]
        if name == "initial_inventory":
            if ((values > 0) & (values != first[:, None])).any():
                warn(f"{self.table.name}: only each item's first {name} is used.")
            return np.nan_to_num(first)
        # An item's one value also serves its absent rows, and all its rows if it is on the first.
        absent = self.absent()[:, : values.shape[1]]
        alone = ((~blank).sum(axis=1) == 1) & ((~blank).argmax(axis=1) == (~absent).argmax(axis=1))
        if not needed and (alone & ((~absent).sum(axis=1) > 1)).any():
            warn(
                f"{self.table.name}: a {name} given for an item's first period only holds for all."
            )
        values = np.where(
            (absent & (low == high)[:, None]) | alone[:, None], first[:, None], values
        )
        for i, t in np.argwhere(np.isnan(values))[:1000] if needed else ():
            self._fault(name, i, t, "the cell is blank")
        return np.where(np.isnan(values), OPTIONAL.get(name, 0.0), values)

    def _fault(self, name: str, i: int, t: int, what: str) -> None:
        records = np.flatnonzero((self.row == i) & (self.column is None or self.column == t))
        if len(records):
            self.numbers.fault(self.table.named[name], records[0], what)
        else:
            place = f"item {self.items[i]!r}, period {self.periods[t]!r}"
            self.numbers.faults.append(f"{self.table.name}: {place} has no row, so no {name}")


def _factors(
    table: Table, periods: list[str], present: list[str], settings: Settings
) -> dict[str, float]:
    found: dict[str, float] = {}
    times = units.stated_units(table, ("capacity", "setup_time", "unit_time"))
    if "capacity" in times and len(set(times.values()) - {None}) > 1:
        target = next(filter(None, times.values()))
        found |= units.factors(table, times, target, settings)
    costs = ("holding_cost", "carrying_rate", "backorder_cost")
    rates = units.stated_units(table, tuple(name for name in costs if name in present))
    if stated := [name for name, unit in rates.items() if unit]:
        if not (length := settings.time_unit or _period_length(table, periods)):
            raise InputError(
                f"{table.name}: column {table.named[stated[0]].header!r} is per "
                f"{rates[stated[0]]}, but the length of a period is not stated. Give it with "
                "--time-unit, such as --time-unit week."
            )
        found |= units.factors(table, rates, length, settings)
    return found


def _period_length(table: Table, periods: list[str]) -> str | None:
    header = table.named["period"].header if "period" in table.named else ""
    families = {period_family(label) for label in periods[:100]}
    try:
        days = set(np.diff([date.fromisoformat(label).toordinal() for label in periods]).tolist())
    except ValueError:
        days = set()
    spans = {"day": {1, 3}, "week": {7}, "month": {28, 29, 30, 31}, "quarter": {90, 91, 92}}
    hints = [TIME_UNITS.get(word) for word in plain_words(header).split()]
    hints += [units.stated_units(table, ("demand",)).get("demand")]
    hints += [unit for unit, span in spans.items() if families == {unit} or (days and days <= span)]
    return next(filter(None, hints), None)
