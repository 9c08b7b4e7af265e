"""What a check says about a schedule."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.dynamic.plan import LotPlan

Schedule = CyclicSchedule | LotPlan


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A judgement with its reasons. `cost` is the replay's, and None unless feasible.

    `details` holds the cost's split, the machine's time and the opening stocks.
    `notes` lists what the tolerance let pass. `clashes` pairs the positions of runs that overlap.
    """

    verdict: Literal["feasible", "infeasible", "undecided"]
    cost: float | None = None
    reasons: tuple[str, ...] = ()
    schedule: Schedule | None = None
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    clashes: tuple[tuple[int, int], ...] = field(default=(), repr=False)

    @property
    def feasible(self) -> bool:
        return self.verdict == "feasible"

    def __bool__(self) -> bool:
        return self.feasible


class Findings:
    """Sorts what a replay finds into faults, and deviations that rounding alone could explain."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.doubts: list[str] = []

    def add(self, message: str, excess: float, allowed: float) -> bool:
        """File a deviation, and say whether it is a fault."""
        (self.faults if excess > allowed else self.doubts).append(message)
        return excess > allowed

    def verdict(
        self,
        schedule: Schedule,
        cost: float,
        details: Mapping[str, Any],
        clashes: Iterable[tuple[int, int]] = (),
    ) -> Verdict:
        """With doubts alone it is undecided: each could be rounding, but perhaps not all."""
        if not (self.faults or self.doubts):
            return Verdict(verdict="feasible", cost=cost, schedule=schedule, details=details)
        return Verdict(
            verdict="infeasible" if self.faults else "undecided",
            reasons=tuple(self.faults or self.doubts),
            schedule=schedule,
            clashes=tuple(clashes),
        )
