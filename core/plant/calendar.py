"""The dates of a plant's periods, and the stretches of time in which each machine works."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from lotwise.core.rollout.calendar import Calendar, Stretch

EVERY_MACHINE = ""
ALL_DAY = ("00:00-24:00",)
HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0}  # In each unit of machine time.


class WorkingTime(NamedTuple):
    """Of one machine in one period. Overtime follows the period's last shift."""

    stretches: list[Stretch]
    in_shifts: float  # Hours.
    in_all: float

    def moment(self, hours: float, ending: bool = False) -> datetime:
        """To the second. At a break, an `ending` lies before it and anything else after it."""
        left = timedelta(seconds=round(3600 * hours))
        for begin, end in self.stretches:
            if left < end - begin or (ending and left == end - begin):
                return begin + left
            left -= end - begin
        return self.stretches[-1][1]

    def hours_before(self, moment: datetime) -> float:
        worked = (min(end, moment) - begin for begin, end in self.stretches if begin < moment)
        return sum(worked, timedelta()).total_seconds() / 3600

    def is_open(self, moment: datetime) -> bool:
        return any(begin <= moment <= end for begin, end in self.stretches)


@dataclass(frozen=True)
class PlantCalendar:
    """`begins` has the start of each period, and last the end of the horizon.

    `shifts` has those of each machine, or of `EVERY_MACHINE` that has none of its own.
    """

    begins: tuple[datetime, ...]
    shifts: Mapping[str, tuple[str, ...]]
    closed: tuple[str, ...] = ()
    time_zone: str | None = None
    _known: dict[tuple[str, ...], list[WorkingTime]] = field(
        default_factory=dict, compare=False, repr=False
    )

    def period_of(self, moment: datetime) -> int:
        """-1 before the first."""
        return bisect_right(self.begins, moment) - 1

    def working_times(self, machine: str) -> list[WorkingTime]:
        shifts = self.shifts.get(machine) or self.shifts.get(EVERY_MACHINE, ALL_DAY)
        if shifts not in self._known:
            regular = self._open(shifts)
            always = self._open(ALL_DAY)
            self._known[shifts] = [
                _working_time(regular, always, *period) for period in pairwise(self.begins)
            ]
        return self._known[shifts]

    def _open(self, shifts: tuple[str, ...]) -> list[Stretch]:
        calendar = Calendar(self.begins[0], shifts, self.closed, 1.0, self.time_zone)
        return calendar.open_stretches(self.begins[-1])


def _working_time(
    regular: list[Stretch], always: list[Stretch], begin: datetime, end: datetime
) -> WorkingTime:
    shifts = _within(regular, begin, end)
    overtime = _within(always, shifts[-1][1] if shifts else begin, end)
    stretches = [*shifts, *overtime] or [(begin, begin)]
    return WorkingTime(stretches, _hours(shifts), _hours(stretches))


def _within(stretches: list[Stretch], begin: datetime, end: datetime) -> list[Stretch]:
    return [(max(a, begin), min(b, end)) for a, b in stretches if max(a, begin) < min(b, end)]


def _hours(stretches: list[Stretch]) -> float:
    return sum((end - begin).total_seconds() for begin, end in stretches) / 3600
