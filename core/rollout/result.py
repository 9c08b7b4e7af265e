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
        verdict: "feasible", "infeasible" or "undecided", as above.
        cost: The cost up to the horizon, found by playing the runs through.
        reasons: What runs short, and why, one sentence for each.
        schedule: The run list.
        notes: Remarks on how the runs were chosen.
        details: The split of the cost, the shortages and the closing stocks.
        clashes: Always empty, since the runs never overlap.
        ignored: The columns and sheets of the input that were not used.
        assumed: Each reading of the input that could have gone another way.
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
