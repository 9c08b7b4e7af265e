"""How far typed numbers may lie from the true ones, and what a verdict says about that."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lotwise.core.tolerances import ROUNDING
from lotwise.core.values import Floats, figure
from lotwise.core.verdict import Verdict

# A lot's allowance is at most this share of the smallest lot, so a coarse unit hides no fault.
MOST_OF_A_LOT = 0.01


@dataclass(frozen=True)
class Tolerance:
    """How far each typed time, and each typed quantity, may be from its true value."""

    time: float = 0.0
    quantity: float = 0.0

    def __str__(self) -> str:
        sizes = [f"{figure(size)} in each {of}" for of, size in vars(self).items() if size]
        return f"up to {' and '.join(sizes)}; --tolerance sets it"


def half_digit(values: Floats) -> float:
    """Half the last decimal, taken as the second at least. Seven or more count as exact."""
    error = 10 * ROUNDING * np.abs(values)
    for decimals in range(2, 7):
        if (np.abs(values - np.round(values, decimals)) <= error).all():
            return 0.5 * 10.0**-decimals
    return 0.0


def quantity_allowance(sizes: Floats) -> float:
    return min(half_digit(sizes), MOST_OF_A_LOT * float(sizes.min(initial=np.inf, where=sizes > 0)))


def settled(
    doubted: Verdict, tolerance: Tolerance, true_numbers: Callable[[], Verdict | str]
) -> Verdict:
    """The verdict on a schedule whose every deviation could be rounding, taken alone.

    `true_numbers` replays the nearest numbers that work as a whole. If it is proven that there
    are none, it gives a sentence instead, which may be empty.
    """
    found = true_numbers()
    if isinstance(found, str):
        reason = (
            f"No one set of numbers within the rounding ({tolerance}) works as a whole, although "
            f"each fault below could be rounding by itself. {found}"
        )
        return replace(doubted, verdict="infeasible", reasons=(reason.strip(), *doubted.reasons))
    if not found:
        reason = f"It was not decided whether rounding ({tolerance}) explains all of these:"
        return replace(doubted, reasons=(reason, *doubted.reasons))
    heading = (
        f"Let pass as rounding ({tolerance}). The cost and the schedule are those of the nearest "
        "numbers that work:"
    )
    return replace(found, notes=(heading, *doubted.reasons))
