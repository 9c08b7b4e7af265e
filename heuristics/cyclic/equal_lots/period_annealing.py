"""Annealing over multipliers that divide a horizon, and their first periods."""

import math
from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import tcl
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.ranges import divisors, nearest_of
from lotwise.core.search import Search
from lotwise.core.tolerances import LEAST_GAIN, SMALLEST
from lotwise.core.values import Floats, Ints

# Tuned on Bomberger's problem, where it then meets the exact model's optimum at most loads.
FIRST_PERIODS = 0.8, 2.5  # The range of starting periods, in shortest TCL cycle times.
HEATS = 2, 0.05  # From first to last, in one item's share of the gap to the bound.
# Several short starts did better than one long one.
STEPS_PER_ITEM = 60
MOST_STEPS = 5000
MOST_IN_PAIRS = 31  # Choices per item. Redrawing two at once prices the square of this.
CAP_PENALTY = 20  # Steep enough that breaking a cap by 1% outweighs any saving nearby.
SHORTEST = 1e-6  # Of the target period. It keeps W above 0 without setup times or costs.


@dataclass(frozen=True)
class PeriodPlan:
    cost: float
    period: float
    k: list[int]
    first: list[int]


def anneal_periods(
    problem: CyclicProblem,
    horizon: int,
    search: Search,
    starts: int = 6,
    max_cycle: float = math.inf,
    max_runs: float = math.inf,
) -> PeriodPlan | None:
    """Each step redraws the choices of two items, favouring the cheap ones, with W at its best.

    Gives None if nothing within the caps was found.
    """
    state = _Periods(problem, horizon, max_cycle / horizon, max_runs)
    count = len(problem)
    bound = tcl(problem)
    rng = search.rng
    options = len(state.k)
    together = 2 if count > 1 and options <= MOST_IN_PAIRS else 1
    best = state.plan(np.zeros(count, int))
    for period in bound.cycle_times.min() * np.geomspace(*FIRST_PERIODS, starts):
        if best and not search.remaining:
            break
        choice = state.greedy(bound.cycle_times / min(period, state.longest))
        state.target = 2.5 * period
        # The farther the best plan is from the bound, the rougher the ground.
        excess = min(best.cost - bound.cost, bound.cost) if best else bound.cost
        heats = excess / count * np.geomspace(*HEATS, min(STEPS_PER_ITEM * count, MOST_STEPS))
        for step in search.steps(len(heats)):
            items = rng.choice(count, together, replace=False)
            costs = state.redraw(items, choice)
            drawn = (costs - heats[step] * rng.gumbel(size=costs.shape)).argmin()
            choice[items] = np.unravel_index(drawn, costs.shape)
            for i in items:
                state.add(i, choice[i], 1)
            if costs.flat[drawn] < (best.cost if best else math.inf) * (1 - LEAST_GAIN):
                plan = state.plan(choice)
                best = plan if plan and (not best or plan.cost < best.cost) else best
    return best


class _Periods:
    """Period totals for the current choices. A choice is a row of (multiplier, first period)."""

    def __init__(self, problem: CyclicProblem, horizon: int, longest: float, runs: float) -> None:
        self.problem = problem
        self.horizon = horizon
        self.longest = longest
        self.max_runs = runs
        self.k = np.array([k for k in divisors(horizon) for _ in range(k)])
        self.first = np.array([j for k in divisors(horizon) for j in range(k)])
        self.present = (np.arange(horizon) % self.k[:, None] == self.first[:, None]).astype(float)
        self.target = 1.0
        self.covers = self.present * self.k[:, None]

    def add(self, i: int, choice: int, sign: int) -> None:
        problem = self.problem
        k = self.k[choice]
        self.times += sign * problem.setup_time[i] * self.present[choice]
        self.shares += sign * problem.load[i] * self.covers[choice]
        self.sums += sign * np.array(
            [problem.setup_cost[i] / k, problem.holding_factor[i] * k, 1 / k]
        )

    def greedy(self, ratios: Floats) -> Ints:
        self.times: Floats = np.zeros(self.horizon)
        self.shares: Floats = np.zeros(self.horizon)
        self.sums: Floats = np.zeros(3)
        choice = np.zeros(len(ratios), int)
        wanted = nearest_of(divisors(self.horizon), ratios)
        for i in np.lexsort((-self.problem.load, wanted)):
            fullest = self.shares.reshape(-1, wanted[i]).max(axis=0)
            choice[i] = np.searchsorted(self.k, wanted[i]) + fullest.argmin()
            self.add(i, choice[i], 1)
        return choice

    def redraw(self, items: Ints, choice: Ints) -> Floats:
        """Take these items out, and price each way of putting them back; one axis per item."""
        for i in items:
            self.add(i, choice[i], -1)
        problem = self.problem
        times = np.maximum(self.times, 0)
        shares = self.shares
        setups, holding, runs = np.maximum(self.sums, 0)
        for i in items:
            times = times[..., None, :] + problem.setup_time[i] * self.present
            shares = shares[..., None, :] + problem.load[i] * self.covers
            setups = np.add.outer(setups, problem.setup_cost[i] / self.k)
            holding = np.add.outer(holding, problem.holding_factor[i] * self.k)
            runs = np.add.outer(runs, 1 / self.k)
        holding = holding / 2
        pace = ((1 - shares) / np.maximum(times, SHORTEST * self.target)).min(axis=-1)
        economic = np.sqrt(setups / np.maximum(holding, SMALLEST**4))
        economic = np.maximum(economic, SHORTEST * self.target)
        pace = np.minimum(pace, np.maximum(1 / economic, 1 / self.longest))
        # Past the target W the cost goes on along its tangent, to keep overfull plans in reach.
        held = np.maximum(pace, 1 / self.target)
        cost = setups * held + holding * (2 - pace / held) / held
        excess = np.maximum(1 - pace * self.longest, 0) if math.isfinite(self.longest) else 0.0
        excess = excess + np.maximum(self.horizon * runs / self.max_runs - 1, 0)
        return np.asarray(cost * (1 + CAP_PENALTY * excess))

    def plan(self, choice: Ints) -> PeriodPlan | None:
        k = self.k[choice].tolist()
        first = self.first[choice].tolist()
        count = math.lcm(*k)
        if not periods.listable(k) or sum(count // each for each in k) > self.max_runs:
            return None
        smallest = periods.smallest_period(self.problem, k, first)
        longest = self.longest * self.horizon / count
        if smallest > longest or math.isinf(smallest):
            return None
        period = max(min(periods.economic_period(self.problem, k), longest), smallest)
        return PeriodPlan(periods.period_cost(self.problem, k, period), period, k, first)
