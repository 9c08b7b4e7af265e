"""A cyclic problem's unit of time in working hours."""

from collections.abc import Mapping

_FIXED = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0}
_DAYS = {"week": ("days_per_week", 1), "year": ("days_per_year", 1)}
_DAYS |= {"month": ("days_per_year", 12), "quarter": ("days_per_year", 4)}


def working_hours(unit: str, calendar: Mapping[str, float]) -> float | None:
    """In one `unit`; None if the calendar does not tell."""
    if unit in _FIXED:
        return _FIXED[unit]
    setting, parts = _DAYS.get(unit, ("", 1))
    days = 1 if unit == "day" else calendar.get(setting, 0) / parts
    return days * calendar.get("hours_per_day", 0) or None
