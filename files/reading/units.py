"""Converts the time units in headers. A working calendar is never guessed."""

from collections.abc import Mapping

from lotwise.core.errors import InputError
from lotwise.files.reading.settings import Settings, warn
from lotwise.files.reading.table import Table

# Each unit as a multiple of one that a setting relates to the day.
_BASES = {
    "second": (1 / 3600, "hours_per_day"),
    "minute": (1 / 60, "hours_per_day"),
    "hour": (1.0, "hours_per_day"),
    "day": (1.0, ""),
    "week": (1.0, "days_per_week"),
    "month": (1 / 12, "days_per_year"),
    "quarter": (1 / 4, "days_per_year"),
    "year": (1.0, "days_per_year"),
}
DURATIONS = (
    "setup_time",
    "group_setup_time",
    "unit_time",
    "capacity",
    "start",
    "duration",
    "end",
    "cycle_length",
)


def stated_units(table: Table, names: tuple[str, ...]) -> dict[str, str | None]:
    """The time unit in the header of each of these columns that the table has."""
    columns = {name: table.named[name] for name in names if name in table.named}
    return {name: c.meaning.time_unit if c.meaning else None for name, c in columns.items()}


def refuse_scaled(table: Table, used: set[str]) -> None:
    for name, column in table.named.items():
        if name in used and column.meaning and column.meaning.scaled:
            raise InputError(
                f"{table.name}: column {column.header!r} is in multiples of a unit, which lotwise "
                "does not convert. Give plain numbers, and take the multiple out of the header."
            )


def shared_unit(table: Table, units: dict[str, str | None], lead: str, settings: Settings) -> str:
    """The unit of the column `lead`, or "". Fills it in where a header has none."""
    stated = [name for name, unit in units.items() if unit]
    unit = units.get(lead) or settings.time_unit or ""
    if stated and not unit:
        raise InputError(
            f"{table.name}: column {table.named[stated[0]].header!r} has a time unit, but "
            f"{table.named[lead].header!r} has none. Put it in the header, or give the unit of "
            "such columns with --time-unit."
        )
    for name in [name for name in units if name not in stated]:
        units[name] = settings.time_unit or unit
        if stated and not settings.time_unit:
            warn(
                f"{table.name}: column {table.named[name].header!r} names no time unit, so it is "
                f"read in {unit}s. --time-unit sets another."
            )
    return unit


def factors(
    table: Table, units: Mapping[str, str | None], target: str, settings: Settings
) -> dict[str, float]:
    """What to multiply each column by, to have its durations or rates in the `target` unit."""
    found, missing, asking = {}, set(), []
    for name, unit in units.items():
        if not unit or unit == target:
            continue
        header = table.named[name].header
        if "shift" in (unit, target):
            raise InputError(f"{table.name}, column {header!r}: shifts cannot be converted.")
        (size, base), (target_size, target_base) = _BASES[unit], _BASES[target]
        ratio = size / target_size
        for setting, power in ((base, 1), (target_base, -1)) if base != target_base else ():
            if setting and getattr(settings, setting) is None:
                missing.add("--" + setting.replace("_", "-"))
                asking.append(repr(header))
            elif setting:
                ratio *= getattr(settings, setting) ** (-power if "hours" in setting else power)
        found[name] = ratio if name in DURATIONS else 1 / ratio
    if missing:
        raise InputError(
            f"{table.name}: converting {' and '.join(dict.fromkeys(asking))} to {target}s needs "
            f"your working calendar. Give {' and '.join(sorted(missing))}."
        )
    return found
