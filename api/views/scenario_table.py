"""The one table in which the scenarios of `what_if` stand side by side."""

from typing import Any

from lotwise.core.scenarios import Scenario, WhatIf
from lotwise.core.values import figure, money
from lotwise.kinds.listing import Listing

ESTIMATE = "~"


def measures(found: WhatIf) -> dict[str, list[Any]]:
    """Each measure's value in each scenario."""
    costs: list[dict[str, float]] = [
        each.result.details["costs"] if each.result else {} for each in found
    ]
    parts = list(dict.fromkeys(part for own in costs for part in own))
    parts = [part for part in parts if any(own.get(part) for own in costs)]

    def column(name: str) -> list[Any]:
        return [getattr(each, name) for each in found]

    return {
        "Status": column("status"),
        "Cost": column("cost"),
        **{
            f"  {p.replace('_', ' ')}": [own.get(p, 0.0) if own else None for own in costs]
            for p in parts
        },
        "Difference": column("difference"),
        "Lower bound": column("lower_bound"),
        "Late units": column("late"),
        "Overtime": column("overtime"),
        "Lots changed": [None if each.difference is None else len(each.changes) for each in found],
    }


def listing(found: WhatIf) -> Listing:
    rows = [
        [name, *(_cell(name, value, each) for value, each in zip(values, found))]
        for name, values in measures(found).items()
    ]
    return Listing("Scenarios", ["", *(each.name for each in found)], rows, len(rows))


def _cell(name: str, value: Any, scenario: Scenario) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    if name == "Difference":
        sign = "+" if value > 0 else ""
        return f"{ESTIMATE if scenario.is_estimate else ''}{sign}{money(round(value, 6) + 0.0)}"
    return (
        figure(round(value, 6))
        if name in ("Late units", "Overtime", "Lots changed")
        else money(value)
    )


def remarks(found: WhatIf) -> list[str]:
    lines = [f"{each.name} changes {', '.join(each.edits) or 'nothing'}." for each in found[1:]]
    lines += [f"{each.name} has no plan. {each.reason}" for each in found if each.reason]
    if any(each.is_estimate for each in found):
        lines.append(
            f"{ESTIMATE} marks an estimate: the difference is smaller than the gaps between these "
            "plans and their bounds."
        )
    if any(each.late for each in found):
        lines.append("A late unit counts once for each period that it waits.")
    for kind in ("ignored", "assumed"):
        notes = [note for each in found if each.result for note in getattr(each.result, kind)]
        lines += [f"{kind.capitalize()}: {note}" for note in dict.fromkeys(notes)]
    return lines
