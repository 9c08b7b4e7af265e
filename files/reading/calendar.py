"""Puts dates in order, and gives the empty periods between them their place."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from lotwise.core.errors import InputError
from lotwise.core.values import Ints
from lotwise.files.reading.dates import NO_YEAR, Moment

SPANS = ("day", "week", "month", "quarter")
LONGEST_GAP = 3653  # Days. Ten years without an order is a slip of the finger.
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


class Periods(NamedTuple):
    """`positions` is by label. `length` is a period's unit of time, if all are equally long."""

    labels: list[str]
    positions: Ints
    length: str | None
    remark: str = ""


def dated_periods(
    labels: Sequence[str],
    found: Sequence[Moment],
    bucket: str | None,
    hint: str,
    place: Callable[[int], str],
) -> Periods:
    """`hint` is the span that a header names, and `place` says where a label stands."""
    yearless = found[0].start.year == NO_YEAR
    found = _with_years(found) if yearless else found
    days = np.array([moment.start.toordinal() for moment in found])
    widest = max((moment.span for moment in found), key=SPANS.index)
    if bucket == "row":
        return _one_each(labels, days, None)
    _refuse_strays(labels, days, place)
    if bucket and (SPANS.index(bucket) < SPANS.index(widest) or (yearless and bucket == "week")):
        n = next(n for n, moment in enumerate(found) if moment.span == widest)
        raise InputError(f"{place(n)}: {labels[n]!r} does not tell in which {bucket} it lies.")
    unique = np.unique(days)
    span = bucket or (widest if widest != "day" else _grid(unique, hint, yearless))
    if span in ("working day", "quarterly", None):
        length = {"working day": "day", "quarterly": "quarter"}.get(span or "")
        doubt = (
            "The dates are unevenly spaced, and each counts as one period; --bucket adds them up "
            "by day, week or month."
        )
        return _one_each(labels, days, length, doubt * (span is None and len(unique) > 1))
    first_weekday = int(unique[0]) % 7 if not bucket and widest == "day" else 1
    steps = _steps(found, days, span, first_weekday)
    positions = steps - steps.min()
    count = int(np.ptp(steps)) + 1
    empty = count - len(np.unique(steps))
    if not empty and count == len(unique) and not (bucket and bucket != widest):
        return _one_each(labels, days, span)
    names = [
        _label(step, span, first_weekday, widest, yearless)
        for step in range(steps.min(), steps.max() + 1)
    ]
    remark = (
        f"The dates are read as {span}s, with {empty:,} empty ones between; --bucket sets another "
        "length."
    )
    has_empty_days = empty and not bucket and widest == "day"
    return Periods(names, positions, span, remark if has_empty_days else "")


def _one_each(labels: Sequence[str], days: Ints, length: str | None, remark: str = "") -> Periods:
    _, first, positions = np.unique(days, return_index=True, return_inverse=True)
    return Periods([labels[n] for n in first.tolist()], positions, length, remark)


def _with_years(found: Sequence[Moment]) -> list[Moment]:
    """Months without a year run on from the file's first, or else from the longest gap."""
    starts = list(dict.fromkeys(moment.start for moment in found))
    ordered = sorted(starts)
    months = all(moment.span == "month" for moment in found)
    marks = np.array([day.month if months else day.toordinal() for day in ordered])
    gaps = np.diff(marks, prepend=marks[-1] - (12 if months else 366))
    n = ordered.index(starts[0])
    in_order = starts == ordered[n:] + ordered[:n] and (n == 0 or gaps[n] == gaps.max())
    first = ordered[n if in_order else int(gaps.argmax())]
    # Of two years in a row, only the one with a February is a leap year.
    year = NO_YEAR - 1 if first.month > 2 else NO_YEAR
    leap = date(NO_YEAR, 2, 29) in starts
    year += 0 if leap else 2
    years = [year + 1 if m.start < first else year for m in found]
    return [m._replace(start=m.start.replace(year=each)) for m, each in zip(found, years)]


def _refuse_strays(labels: Sequence[str], days: Ints, place: Callable[[int], str]) -> None:
    ordered = np.unique(days)
    gaps = np.diff(ordered, append=ordered[-1])
    if gaps.max() > LONGEST_GAP:
        before = int(gaps.argmax())
        stray, near = (
            (before, before + 1) if 2 * (before + 1) < len(ordered) else (before + 1, before)
        )
        n, other = (int((days == ordered[k]).argmax()) for k in (stray, near))
        raise InputError(
            f"{place(n)}: {labels[n]!r} lies {gaps.max() // 365:,} years from the nearest other "
            f"date, {labels[other]!r}. Correct it, or add --bucket row to count each date as "
            "one period."
        )


def _grid(days: Ints, hint: str, yearless: bool) -> str | None:
    if len(days) == 1:
        return hint if hint in SPANS else None
    dates = [date.fromordinal(day) for day in days.tolist()]
    gaps = np.diff(days)
    month_ends = all(day == date.max or (day + timedelta(1)).day == 1 for day in dates)
    monthly = month_ends or len({day.day for day in dates}) == 1
    weekly = not (gaps % 7).any()
    if monthly and not (
        weekly and hint != "month" and (hint == "week" or not (month_ends or dates[0].day == 1))
    ):
        quarterly = len(days) > 2 and gaps.min() >= 89 and gaps.max() <= 92
        return "quarterly" if quarterly else "month"
    if weekly:
        return "week"
    weekdays = [day.weekday() for day in dates]
    working = all(gap == (3 if day == 4 else 1) for day, gap in zip(weekdays, gaps.tolist()))
    if working and max(weekdays) < 5 and not yearless:
        return "working day"
    return "day" if gaps.min() == 1 and not (yearless and gaps.max() > 1) else None


def _steps(found: Sequence[Moment], days: Ints, span: str, first_weekday: int) -> Ints:
    if span in ("day", "week"):
        return days if span == "day" else (days - first_weekday) // 7
    months = np.array([12 * moment.start.year + moment.start.month - 1 for moment in found])
    return months if span == "month" else months // 3


def _label(step: int, span: str, first_weekday: int, typed: str, yearless: bool) -> str:
    if span == "quarter":
        return f"{step // 4}-Q{step % 4 + 1}"
    if span == "month":
        return _MONTHS[step % 12] if yearless else f"{step // 12}-{step % 12 + 1:02}"
    day = date.fromordinal(step if span == "day" else 7 * step + first_weekday)
    if yearless:
        return f"{day.day} {_MONTHS[day.month - 1]}"
    return "{}-W{:02}".format(*day.isocalendar()) if typed == "week" else day.isoformat()
