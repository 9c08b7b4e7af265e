"""Turns working time into dates, and back."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lotwise.core.errors import InputError
from lotwise.core.rollout.shifts import closed_days, weekly_hours

MOST_WEEKS = 5200
QUARTER = timedelta(minutes=15)  # Every clock change begins and ends on a quarter of an hour.
Stretch = tuple[datetime, datetime]


@dataclass(frozen=True)
class Calendar:
    """Working time is 0 at `start`, and `hours` of it make one of the problem's units of time.

    Nothing is made on a closed day, from midnight to midnight, or in the hour that summer time
    skips in the `time_zone`. The hour that comes twice in autumn counts once, so that each date
    means one moment.
    """

    start: datetime
    shifts: tuple[str, ...]
    closed: tuple[str, ...]
    hours: float
    time_zone: str | None = None
    # The open stretches so far, and the working seconds before each. They grow as needed.
    _open: list[tuple[datetime, datetime]] = field(default_factory=list, compare=False, repr=False)
    _before: list[float] = field(default_factory=lambda: [0.0], compare=False, repr=False)

    def _stretches(self, weeks: int) -> Iterator[tuple[datetime, datetime]]:
        closed = closed_days(self.closed)
        hours = weekly_hours(self.shifts)
        monday = datetime.combine(self.start.date() - timedelta(self.start.weekday()), time())
        for week in range(-1, weeks):
            for stretch in hours:
                begin, end = (monday + timedelta(weeks=week, hours=hour) for hour in stretch)
                midnight = datetime.combine(begin.date() + timedelta(1), time())
                for a, b in ((begin, min(end, midnight)), (midnight, end)):
                    if b > max(a, self.start) and a.date() not in closed:
                        yield from self._without_skipped_hour(max(a, self.start), b)

    def _without_skipped_hour(self, begin: datetime, end: datetime) -> Iterator[Stretch]:
        skipped = self._skipped(begin)
        parts = [(begin, end)]
        if skipped:
            parts = [(begin, min(end, skipped[0])), (max(begin, skipped[1]), end)]
        return ((a, b) for a, b in parts if a < b)

    def _skipped(self, moment: datetime) -> Stretch | None:
        """The local times that do not exist on this moment's day, if there are any."""
        if self.time_zone is None:
            return None
        zone = zone_named(self.time_zone)
        midnight = datetime.combine(moment.date(), time(), zone)
        if midnight.utcoffset() == (midnight + timedelta(1)).utcoffset():
            return None
        day = (midnight + n * QUARTER for n in range(timedelta(1) // QUARTER))
        # A time that does not exist comes back from UTC as another.
        gone = [each for each in day if each.astimezone(UTC).astimezone(zone).time() != each.time()]
        if not gone:
            return None
        return gone[0].replace(tzinfo=None), gone[-1].replace(tzinfo=None) + QUARTER

    def skipped_hours(self, horizon: float) -> list[str]:
        """A sentence for each time that a clock change takes from the shifts."""
        unchanged = Calendar(self.start, self.shifts, self.closed, self.hours)
        found = []
        for begin, end in unchanged.open_stretches(self.moment(horizon, ending=True)):
            skipped = self._skipped(begin)
            if skipped and begin < skipped[1] and skipped[0] < end:
                found.append(
                    f"Summer time in {self.time_zone} skips {skipped[0]:%Y-%m-%d %H:%M} to "
                    f"{skipped[1]:%H:%M}, so nothing is made then. --time-zone names another zone."
                )
        return list(dict.fromkeys(found))

    def _extend(self, seconds: float = 0.0, until: datetime | None = None) -> None:
        weeks = 8
        while self._before[-1] <= seconds + 1 or (until and self._open[-1][1] < until):
            weeks = 2 * weeks
            if weeks > MOST_WEEKS:
                raise InputError("The run list would reach more than 50 years beyond its start.")
            self._open[:] = self._stretches(weeks)
            self._before[1:] = ()
            for begin, end in self._open:
                self._before.append(self._before[-1] + (end - begin).total_seconds())

    def moment(self, working_time: float, ending: bool = False) -> datetime:
        """To the second. At a break, an `ending` lies before it and anything else after it."""
        seconds = max(round(working_time * self.hours * 3600), 0)
        self._extend(seconds)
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


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"--time-zone {name!r} is no time zone. Write it as in Europe/Berlin, or UTC."
        ) from None
