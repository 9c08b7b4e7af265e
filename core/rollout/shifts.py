"""Weekly shifts and closed days, as people type them."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from lotwise.core.errors import InputError

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEK = 7 * 24.0
MOST_CLOSED = 3660  # Days in one range. More is a slip in the year.
_SHIFT = re.compile(r"([a-z][a-z ,-]*?)? *(\d\d?)(?:[:.](\d\d))? *- *(\d\d?)(?:[:.](\d\d))?")
Stretch = tuple[float, float]


def texts(given: Any) -> tuple[str, ...]:
    """One text or date, or several."""
    return tuple(map(str, [given] if isinstance(given, str | date) else given or ()))


def weekly_hours(shifts: Sequence[str]) -> list[Stretch]:
    """Each shift's start and end in hours from Monday 00:00, in order."""
    found = sorted((stretch, text) for text in shifts for stretch in _stretches(text))
    again = [((start + WEEK, end + WEEK), text) for (start, end), text in found[:1]]
    for ((_, end), one), ((start, _), other) in pairwise(found + again):
        if start < end:
            day = DAYS[int(start // 24) % 7].capitalize()
            raise InputError(f"The shifts {one!r} and {other!r} overlap on {day}.")
    return [stretch for stretch, _ in found]


def _stretches(text: str) -> list[Stretch]:
    match = _SHIFT.fullmatch(re.sub(" to |–", "-", text.lower().strip()))
    hours = [int(match[n]) + int(match[n + 1] or 0) / 60 for n in (2, 4)] if match else []
    if not match or hours[0] >= 24 or hours[1] > 24 or max(match[3] or "", match[5] or "") > "59":
        raise InputError(f'{text!r} is no shift. Write it as in --shifts "Mon-Fri 06:00-22:00".')
    length = (hours[1] - hours[0]) % 24 or 24
    days = list[int]()
    for part in (match[1] or "mon-sun").strip(" ,").split(","):
        first, last = (_day(name.strip(), text) for name in (part.split("-", 1) * 2)[:2])
        days += [(first + n) % 7 for n in range((last - first) % 7 + 1)]
    return [(24 * day + hours[0], 24 * day + hours[0] + length) for day in days]


def _day(name: str, text: str) -> int:
    fitting = [n for n, day in enumerate(DAYS) if len(name) > 1 and day.startswith(name)]
    if len(fitting) != 1:
        raise InputError(f"In the shift {text!r}, {name!r} is no day. Use Mon, Tue and so on.")
    return fitting[0]


def with_shifts(stated: dict[str, Any], shifts: Sequence[str]) -> dict[str, float]:
    """The hours per day and the days per week of the shifts. Any that are stated must agree."""
    stretches = weekly_hours(shifts)
    if not stretches:
        return {}
    days = len({start // 24 for start, _ in stretches})
    found = {"days_per_week": days, "hours_per_day": sum(b - a for a, b in stretches) / days}
    for name, value in found.items():
        if stated.get(name) and abs(stated[name] / value - 1) > 1e-3:
            raise InputError(
                f"The shifts give {value:g} {name.replace('_', ' ')}, which contradicts the "
                f"{stated[name]:g} of --{name.replace('_', '-')}. Leave that out, or mend the "
                "shifts."
            )
    return found


def closed_days(closed: Iterable[str]) -> frozenset[date]:
    days: set[date] = set()
    for text in closed:
        try:
            first, last = (date.fromisoformat(end.strip()) for end in (text.split("..", 1) * 2)[:2])
        except ValueError:
            raise InputError(
                f"--closed {text!r} is no date. Write 2027-12-24, or 2027-12-24..2027-12-31."
            ) from None
        if not 0 <= (last - first).days <= MOST_CLOSED:
            raise InputError(f"--closed {text!r} must run forward, and for less than ten years.")
        days |= {first + timedelta(n) for n in range((last - first).days + 1)}
    return frozenset(days)


def local_time(given: Any, what: str) -> datetime:
    try:
        moment = datetime.fromisoformat(str(given).strip())
    except ValueError:
        raise InputError(
            f"{what} {given!r} is no date and time, such as 2027-01-04T06:00."
        ) from None
    if moment.tzinfo or not 1900 < moment.year < 9000:
        raise InputError(f"{what} {given!r} must be a local time of our era, without a time zone.")
    return moment
