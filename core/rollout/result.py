"""What `rollout` returns."""

from dataclasses import dataclass, field

from lotwise.core import display
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.rollout.run_list import PlannedRun, RunList, Shortage
from lotwise.core.verdict import Verdict


@dataclass(frozen=True, kw_only=True)
class Rollout(Verdict):
    """A run list from today's stock, with the `Verdict` of its replay and its total `cost`.

    It is "feasible" if nothing runs short, "infeasible" if a shortage is proven to be unavoidable,
    and otherwise "undecided". It has its runs and its cost in each case.

    Attributes:
        problem: The problem that was planned.
    """

    schedule: RunList
    problem: CyclicProblem = field(repr=False)

    @property
    def runs(self) -> tuple[PlannedRun, ...]:
        """The runs, in order."""
        return self.schedule.runs

    @property
    def horizon(self) -> float:
        """The time asked for, or the end of the last run if that is later."""
        return self.schedule.horizon

    @property
    def shortages(self) -> tuple[Shortage, ...]:
        """Each stretch during which an item's demand has to wait."""
        return tuple(Shortage(*each.values()) for each in self.details["shortages"])

    @property
    def closing_stock(self) -> dict[str, float]:
        """Each item's stock at the horizon. Demand that is still waiting makes it negative."""
        return dict(self.details["closing_stock"])

    def _repr_html_(self) -> str | None:
        return display.html(self)
