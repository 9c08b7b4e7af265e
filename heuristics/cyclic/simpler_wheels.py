"""The caps on a wheel, and the cheapest wheel found for each number of runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lotwise.core.cyclic.bounds import shortest_cycle
from lotwise.core.cyclic.limits import cover_limits, has_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import replayed_cost
from lotwise.core.cyclic.setups import cheapest_entries
from lotwise.core.errors import InfeasibleError
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import SLACK
from lotwise.core.values import figure, money
from lotwise.heuristics.cyclic.varying_lots.parameters import WORTH_A_RUN
from lotwise.models.cyclic.timing import Timing, least_value, longest_cycle, require_cycle

LEVELS = (0.005, 0.02, 0.05, 0.1, math.inf)  # The simplest wheel within each of these is shown.


class Caps(NamedTuple):
    """The most runs, and the range of the cycle's length."""

    runs: float = math.inf
    shortest: float = 0.0
    longest: float = math.inf

    def allow(self, runs: int, cycle: float) -> bool:
        fits = self.shortest * (1 - SLACK) <= cycle <= self.longest * (1 + SLACK)
        return fits and runs <= self.runs


def checked_caps(
    problem: CyclicProblem,
    max_runs: int | None,
    max_cycle: float | None,
    cycle_length: float | None,
) -> Caps:
    # With changeovers or limits on lots, other things may yet rule the smallest value out.
    exact = not (problem.has_changeovers or has_limits(problem))
    if max_runs is not None and max_runs < len(problem):
        raise InfeasibleError(
            f"max_runs={max_runs} cannot be met: every item in demand needs a run. "
            + least_value(len(problem), exact)
        )
    name, longest = longest_cycle(max_cycle, cycle_length)
    plain = problem.replace(setup_time=cheapest_entries(problem)[0])
    needed = shortest_cycle(plain.replace(group_setup_time=0) if plain.has_changeovers else plain)
    lots = cover_limits(problem)[0]
    if lots.max() > max(needed, longest * (1 + SLACK)):
        raise InfeasibleError(
            f"{name}={longest:g} cannot be met: the min_lot of item "
            f"{problem.items[lots.argmax()]!r} lasts longer. {least_value(lots.max(), exact)}"
        )
    require_cycle(needed, longest, "the setups for one run of each item", name, exact)
    return Caps(max_runs or math.inf, cycle_length or 0.0, longest)


@dataclass(frozen=True)
class _Wheel:
    runs: int
    cost: float
    build: Callable[[], Outcome]


class Frontier:
    """Wheels by rising runs and falling cost. `within` asks for the simplest near the cheapest."""

    def __init__(
        self, problem: CyclicProblem, search: Search, caps: Caps, within: float | None = None
    ) -> None:
        self.problem = problem
        self.search = search
        self.caps = caps
        self.within = within
        self._wheels: list[_Wheel] = []

    @property
    def cost(self) -> float:
        return self._wheels[-1].cost if self._wheels else math.inf

    def offer_timing(self, timing: Timing) -> None:
        def build() -> Outcome:
            return Outcome(timing.schedule(self.problem, from_first_item=True))

        if self.caps.allow(len(timing.items), timing.cycle_length):
            self._offer(_Wheel(len(timing.items), timing.cost, build))

    def offer(self, outcome: Outcome) -> None:
        runs = len(outcome.schedule.runs)
        cost = replayed_cost(self.problem, outcome.schedule)
        if cost < math.inf and self.caps.allow(runs, outcome.schedule.cycle_length):
            self._offer(_Wheel(runs, cost, lambda: outcome))

    def _offer(self, new: _Wheel) -> None:
        kept: list[_Wheel] = []
        for wheel in sorted([*self._wheels, new], key=lambda wheel: (wheel.runs, wheel.cost)):
            if not kept or wheel.cost * (1 + WORTH_A_RUN * wheel.runs) < kept[-1].cost:
                kept.append(wheel)
        self._wheels = kept
        self.search.record(self.cost, lambda: self._simplest(self.within or 0).build().schedule)

    def _simplest(self, within: float) -> _Wheel:
        fixed = self.search.fixed_cost
        most = (self.cost + fixed) * (1 + within) - fixed
        return next((wheel for wheel in self._wheels if wheel.cost <= most), self._wheels[-1])

    def sequence(self, most_runs: int) -> list[str]:
        """The items of the cheapest wheel with no more runs than this, if there is one."""
        fitting = [wheel for wheel in self._wheels if wheel.runs <= most_runs]
        return [run.item for wheel in fitting[-1:] for run in wheel.build().schedule.runs]

    def walks(self) -> int:
        """Of every eight, how many look for simpler wheels."""
        return 0 if not self._wheels else 4 if self.within else 1

    def next_cap(self, rng: np.random.Generator, items: int) -> int:
        """A number of runs for which a better wheel would be of use."""
        if self.within and rng.random() < 0.8:
            return max(items, self._simplest(self.within).runs - int(rng.geometric(0.4)))
        return int(items * (self._wheels[-1].runs / items) ** max(rng.uniform(-0.25, 0.8), 0))

    def outcome(self) -> Outcome | None:
        if not self._wheels:
            return None
        chosen = self._simplest(self.within or 0)
        fixed = self.search.fixed_cost
        simpler = []
        shown = {wheel.runs: wheel for wheel in map(self._simplest, LEVELS)}
        for wheel in (wheel for runs, wheel in shown.items() if runs < chosen.runs):
            schedule = wheel.build().schedule
            cost = replayed_cost(self.problem, schedule) + fixed
            if cost < math.inf:
                simpler.append(
                    {
                        "runs": len(schedule.runs),
                        "cycle_length": schedule.cycle_length,
                        "cost": cost,
                    }
                )
        outcome = chosen.build()
        best = self._wheels[-1]
        note = (
            f"This is the wheel with the fewest runs that was found within "
            f"{figure(100 * (self.within or 0))}% of the cheapest, which has {best.runs} runs and "
            f"costs {money(best.cost + fixed)}."
        )
        notes = () if chosen is best else (note,)
        return replace(outcome, details={**outcome.details, "alternatives": simpler}, notes=notes)
