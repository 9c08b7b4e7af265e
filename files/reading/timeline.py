"""One list of periods for all the tables of a problem."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from lotwise.core.errors import InputError, raise_faults
from lotwise.core.values import Ints
from lotwise.files.reading import dates
from lotwise.files.reading.calendar import Periods, dated_periods
from lotwise.files.reading.notes import assume
from lotwise.files.reading.period_order import Steps, listed_periods
from lotwise.files.reading.settings import Settings
from lotwise.files.reading.table import Table
from lotwise.files.reading.unit_words import TIME_UNITS
from lotwise.files.reading.vocabulary import period_family, plain_words

_DATE_WORDS = r"date|datum|due|termin|eta|starting|ending|commencing"


class Labelled:
    """One table's distinct labels of periods, and which of them each row or column has."""

    def __init__(self, table: Table, items: Ints) -> None:
        self.table = table
        self.items = items
        self.column = table.named.get("period")
        self.header = plain_words(self.column.header) if self.column else ""
        if table.periods:
            self.labels = [column.header for column in table.periods]
            self.which = np.arange(len(self.labels))
            self.items = 0 * self.which
            twice = [label for label, count in Counter(self.labels).items() if count > 1]
            if twice:
                raise InputError(f"{table.name}: duplicate period {twice[0]!r} in the header.")
        elif self.column:
            blanks = np.flatnonzero(self.column.codes == 0)[:1000].tolist()
            raise_faults([f"{table.place(self.column, n)}: the cell is blank" for n in blanks])
            self.labels, self.which = self.column.factorised()
            self._add_years()
        else:
            order = np.argsort(items, kind="stable")
            self.which = np.empty(len(items), int)
            self.which[order] = np.arange(len(items)) - np.searchsorted(items[order], items[order])
            self.labels = [str(t + 1) for t in range(self.which.max() + 1)]
        self.span = next(filter(None, map(TIME_UNITS.get, self.header.split())), "")
        self.spellings = [dates.spelling(label) for label in self.labels[:20]]
        if not all(each.shape == "N" and each.digits[0] < 5 for each in self.spellings):
            self.spellings += map(dates.spelling, self.labels[20:])

    def _add_years(self) -> None:
        """Months or weeks, with the year in a column of its own."""
        for column in self.table.others:
            if plain_words(column.header) in ("year", "jahr") and len(column.values()) > 1:
                years, which = column.factorised()
                pairs, self.which = np.unique(
                    which * len(self.labels) + self.which, return_inverse=True
                )
                self.labels = [
                    f"{years[year]}-{self.labels[n]}"
                    for year, n in zip(*divmod(pairs, len(self.labels)))
                ]
                self.table.others.remove(column)
                return

    def place(self, n: int) -> str:
        if self.column is None or self.table.periods:
            return f"{self.table.name}, in the header"
        return self.table.place(self.column, int((self.which == n).argmax()))

    def steps(self) -> Steps:
        order = np.argsort(self.items, kind="stable")
        which = self.which[order]
        count = len(self.labels)
        pairs = (which[:-1] * count + which[1:])[np.diff(self.items[order]) == 0]
        return {divmod(pair, count) for pair in np.unique(pairs).tolist()}

    def moments(self, settings: Settings, otherwise: bool) -> list[dates.Moment | None]:
        """Day first or month first: by the column, the flag, its dots, or else `otherwise`."""
        first = dates.day_first(self.spellings)
        if first is None:
            dotted = all(each.dotted for each in self.spellings if each.shape == "NNN")
            first = settings.dates == "dmy" if settings.dates else dotted or otherwise
        serial = re.search(_DATE_WORDS, self.header) and "date"
        return dates.moments(self.spellings, first, serial or self.span)


@dataclass(frozen=True)
class Timeline:
    """`positions` has, for each table, the period of each of its rows, or of its columns."""

    labels: list[str]
    positions: list[Ints]
    length: str | None
    dated: bool
    with_years: bool


def timeline(parts: list[Labelled], settings: Settings) -> Timeline:
    starts = [0, *accumulate(len(part.labels) for part in parts)]
    periods = _by_calendar(parts, settings, starts)
    dated = periods is not None
    if periods is not None:
        length = periods.length
    else:
        steps = {(a + n, b + n) for part, n in zip(parts, starts) for a, b in part.steps()}
        fill = settings.bucket not in (None, "row")
        periods = listed_periods(parts[0].table.name, [p.labels for p in parts], steps, fill)
        length = settings.bucket if fill else _named_length(parts[0], periods.labels)
    if periods.remark:
        assume(f"{parts[0].table.name}: {periods.remark}")
    positions = [periods.positions[n + part.which] for part, n in zip(parts, starts)]
    if settings.bucket in (None, "row"):
        length = settings.time_unit or length
    with_years = dated and all(
        len(each.numbers) > 1 or each.shape == "N" for each in parts[0].spellings
    )
    return Timeline(periods.labels, positions, length, dated, with_years)


def _named_length(part: Labelled, labels: list[str]) -> str | None:
    demand = part.table.named.get("demand")
    families = {period_family(label) for label in labels[:100]}
    hints = [part.span, demand and demand.meaning and demand.meaning.time_unit]
    hints += [unit for unit in ("week", "month", "quarter") if families == {unit}]
    return next((hint for hint in hints if hint), None)


def _by_calendar(parts: list[Labelled], settings: Settings, starts: list[int]) -> Periods | None:
    labels = [label for part in parts for label in part.labels]

    def place(n: int) -> str:
        k = int(np.searchsorted(starts, n, side="right")) - 1
        return parts[k].place(n - starts[k])

    def read(found: list[dates.Moment | None]) -> Periods:
        moments = [moment for moment in found if moment]
        shifts = _by_the_clock(labels, moments) if settings.bucket in (None, "row") else None
        if shifts:
            return shifts
        return dated_periods(labels, moments, settings.bucket, parts[0].span, place)

    day, month = ([m for p in parts for m in p.moments(settings, way)] for way in (True, False))
    if not _are_dates(parts, labels, day, settings, place):
        return None
    if day == month:
        return read(day)
    n = next(n for n, pair in enumerate(zip(day, month)) if pair[0] != pair[1])
    one = read(day)
    other = read(month)
    if one.labels != other.labels or (one.positions != other.positions).any():
        raise InputError(
            f"{place(n)}: {labels[n]!r} could have the day or the month first, and no other date "
            "tells. Add --dates dmy (day first) or --dates mdy."
        )
    doubt = (
        f"{labels[n]!r} could have the day or the month first; the order is the same either way."
    )
    return one._replace(length=one.length if one.length == other.length else None, remark=doubt)


def _are_dates(
    parts: list[Labelled],
    labels: list[str],
    found: list[dates.Moment | None],
    settings: Settings,
    place: Callable[[int], str],
) -> bool:
    """A few labels that are no dates, among many that are, are faults."""
    years = [moment.start.year != dates.NO_YEAR for moment in found if moment]
    if len(years) == len(labels) and len(set(years)) == 1:
        return True
    full = sum(bool(m and m.span == "day" and m.start.year != dates.NO_YEAR) for m in found)
    numbered = all(re.fullmatch(r"\D*\d{1,5}", label) for label in labels[:100]) and not years
    mixed = len(parts) > 1 and any(years)
    if 2 * full >= len(labels) or mixed or (settings.bucket not in (None, "row") and not numbered):
        odd = [n for n, m in enumerate(found) if not m or m.start.year == dates.NO_YEAR]
        raise_faults(
            [f"{place(n)}: {labels[n][:60]!r} is not a date with a year" for n in odd[:100]]
        )
    return False


def _by_the_clock(labels: list[str], found: list[dates.Moment]) -> Periods | None:
    """Several times of day on one date, such as shifts, stay apart unless --bucket joins them."""
    if not any(":" in label for label in labels[:100]):
        return None
    times = [
        24 * 3600 * m.start.toordinal() + dates.seconds(text) for text, m in zip(labels, found)
    ]
    _, first, positions = np.unique(times, return_index=True, return_inverse=True)
    if len(first) == len({moment.start for moment in found}):
        return None
    remark = "Each time of day counts as one period; --bucket adds them up by day, week or month."
    return Periods([labels[n] for n in first.tolist()], positions, None, remark)
