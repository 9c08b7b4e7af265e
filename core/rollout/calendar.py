"""Turns working time into dates, and back."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from lotwise.core.errors import InputError
from lotwise.core.rollout.shifts import closed_days, weekly_hours

MOST_WEEKS = 5200


@dataclass(frozen=True)
class Calendar:
    """Working time is 0 at `start`, and `hours` of it make one of the problem's units of time.

    Nothing is made on a closed day, from midnight to midnight. Clock changes are not counted.
    """

    start: datetime
    shifts: tuple[str, ...]
    closed: tuple[str, ...]
    hours: float
    # The open stretches so far, and the working seconds before each. They grow as needed.
    _open: list[tuple[datetime, datetime]] = field(default_factory=list, compare=False, repr=False)
    _before: list[float] = field(default_factory=lambda: [0.0], compare=False, repr=False)

    def _stretches(self, weeks: int) -> Iterator[tuple[datetime, datetime]]:
        closed, hours = closed_days(self.closed), weekly_hours(self.shifts)
        monday = datetime.combine(self.start.date() - timedelta(self.start.weekday()), time())
        for week in range(-1, weeks):
            for stretch in hours:
                begin, end = (monday + timedelta(weeks=week, hours=hour) for hour in stretch)
                midnight = datetime.combine(begin.date() + timedelta(1), time())
                for a, b in ((begin, min(end, midnight)), (midnight, end)):
                    if b > max(a, self.start) and a.date() not in closed:
                        yield max(a, self.start), b

    def _extend(self, seconds: float = 0.0, until: datetime | None = None) -> None:
        weeks = 8
        while self._before[-1] <= seconds + 1 or (until and self._open[-1][1] < until):
            if (weeks := 2 * weeks) > MOST_WEEKS:
                raise InputError("The run list would reach more than 50 years beyond its start.")
            self._open[:] = self._stretches(weeks)
            self._before[1:] = ()
            for begin, end in self._open:
                self._before.append(self._before[-1] + (end - begin).total_seconds())

    def moment(self, working_time: float, ending: bool = False) -> datetime:
        """To the second. At a break, an `ending` lies before it and anything else after it."""
        self._extend(seconds := max(round(working_time * self.hours * 3600), 0))
        n = max((bisect_left if ending else bisect_right)(self._before, seconds) - 1, 0)
        return self._open[n][0] + timedelta(seconds=seconds - self._before[n])

    def working_time(self, moment: datetime) -> float:
        self._extend(until=moment)
        n = max(bisect_right(self._open, (moment, datetime.max)) - 1, 0)
        begin, end = self._open[n]
        inside = max((min(moment, end) - begin).total_seconds(), 0)
        return (self._before[n] + inside) / 3600 / self.hours

    def is_open(self, moment: datetime) -> bool:
        return moment in {self.moment(self.working_time(moment), end) for end in (False, True)}

    def open_stretches(self, until: datetime) -> list[tuple[datetime, datetime]]:
        self._extend(until=until)
        return [stretch for stretch in self._open if stretch[0] < until]
