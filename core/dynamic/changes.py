"""The lots that differ between two plans. They are matched by item, machine and period."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from lotwise.core.dynamic.plan import Lot

SAME = 1e-6  # Quantities that differ by a smaller share are the same lot.
Cell = tuple[str, str | None, str]  # An item, a machine and a period.


def quantities_of(lots: Iterable[Lot]) -> dict[Cell, float]:
    found: dict[Cell, float] = defaultdict(float)
    for lot in lots:
        if lot.quantity:
            found[lot.item, lot.machine, lot.period] += lot.quantity
    return dict(found)


def changes_between(
    old: Iterable[Lot], new: Iterable[Lot], periods: Sequence[str]
) -> list[dict[str, Any]]:
    """In these periods, in their order. A lot that is not there has the quantity 0."""
    was = quantities_of(old)
    now = quantities_of(new)
    position = {period: t for t, period in enumerate(periods)}
    found = []
    for cell in was | now:
        item, machine, period = cell
        before = was.get(cell, 0.0)
        after = now.get(cell, 0.0)
        if period in position and not math.isclose(before, after, rel_tol=SAME):
            found.append(
                {"item": item, "machine": machine, "period": period, "was": before, "now": after}
            )
    return sorted(found, key=lambda change: (position[change["period"]], change["machine"] or ""))
