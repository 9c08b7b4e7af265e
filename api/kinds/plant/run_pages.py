"""The list that one line works from, with a row for each run."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.runs import RunRow
from lotwise.core.values import figure
from lotwise.kinds.listing import Listing

DATED = ("Item", "Changeover", "Begins", "Ends", "Quantity", "Pallets", "By period")
DATED_ON_A_SCREEN = ("Item", "Begins", "Ends", "Setup", "Quantity", "Pallets")
UNDATED = ("Period", "Item", "Setup", "Making", "Quantity", "Pallets", "By period")
IF_USED = ("Pallets", "By period")
TEXTS = ("Period", "Item", "Changeover", "Begins", "Ends")


def page(
    problem: PlantProblem, rows: Sequence[RunRow], machine: str, most: int | None = None
) -> Listing:
    """With `most` rows it is for a terminal, which has less room than a sheet of paper."""
    own = [row for row in rows if row.machine == machine]
    cells = [_cells(problem, row) for row in own[:most]]
    dated = DATED if most is None else DATED_ON_A_SCREEN
    names = [
        name
        for name in (dated if problem.calendar else UNDATED)
        if name not in IF_USED or any(each[name] for each in cells)
    ]
    labels = sum(name in TEXTS for name in names)
    header = list(names)
    if most is not None:  # A terminal shows no titles.
        header[0] = machine if problem.calendar else f"{machine}: period"
    shown = [[each[name] for name in names] for each in cells]
    return Listing(f"Runs on {machine}", header, shown, len(own), labels, own_page=True, whole=True)


def _cells(problem: PlantProblem, row: RunRow) -> dict[str, str]:
    periods = dict.fromkeys(period for period, _ in (row.pieces[0], row.pieces[-1]))
    pieces = [f"{period}: {figure(q) if q else 'setup'}" for period, q in row.pieces]
    no_setup = "goes on" if row.setup_time is None else ""
    return {
        "Period": " to ".join(periods),
        "Item": row.item,
        "Setup": no_setup or _time(row.setup_time),
        "Making": _time(row.making_time),
        "Changeover": no_setup or _date(row.setup_begins),
        "Begins": _date(row.begins),
        "Ends": _date(row.ends),
        "Quantity": figure(row.quantity) if row.quantity else "setup only",
        "Pallets": figure(row.pallets) if row.pallets else "",
        "By period": "; ".join(pieces) if len(pieces) > 1 else "",
    }


def described(problem: PlantProblem, row: RunRow) -> str:
    """A run's figures, a line each."""
    unit = f" {problem.base.capacity_unit}s" if problem.base.capacity_unit else ""
    cells = _cells(problem, row)
    lines = {
        "Quantity": cells["Quantity"] + (f" ({cells['Pallets']} pallets)" if row.pallets else ""),
        "Period": ", ".join(f"{period} ({figure(quantity)})" for period, quantity in row.pieces),
        "Changeover": cells["Setup"] + (unit if row.setup_time else ""),
        "Making": cells["Making"] + (unit if row.making_time else ""),
        "Begins": cells["Begins"],
        "Ends": cells["Ends"],
    }
    return "\n".join([row.item, *(f"{name}: {text}" for name, text in lines.items() if text)])


def as_data(row: RunRow) -> dict[str, Any]:
    moments = {name: getattr(row, name) for name in ("setup_begins", "begins", "ends")}
    return {
        "machine": row.machine,
        "item": row.item,
        **{name: moment and moment.isoformat() for name, moment in moments.items()},
        "quantity": row.quantity,
        "pallets": row.pallets,
        "by_period": dict(row.pieces),
    }


def _time(time: float | None) -> str:
    return figure(round(time, 2) or time) if time else ""


def _date(moment: datetime | None) -> str:
    return f"{moment:%a %d %b %H:%M}" if moment else ""
