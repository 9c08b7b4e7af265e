"""Discrete lot sizing: one machine that makes exactly one batch, or nothing, in each period.

A dynamic programme goes backward through the periods, and keeps the most promising states of each.
It ranks them by a Lagrangian bound on the periods before, which is also the result's bound.
"""

import math
from itertools import count

import numpy as np

from lotwise.core.plant.lots import Lots, in_order
from lotwise.core.plant.problem import PlantProblem, changeover, first_items
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.heuristics.plant.best_plan import Best
from lotwise.models.plant.detours import takes_detours
from lotwise.models.plant.one_batch import batches_needed, one_batch_per_period

NEVER = 1e9  # In typical changeovers. It stays finite, so that it can be subtracted again.
FIRST_WIDTH, WIDEST = 100, 100_000
PRICE_ROUNDS = 200
MOST_STATES = 3_000_000  # Periods times items times batches, in the bound's table.


def applies(problem: PlantProblem) -> bool:
    if not one_batch_per_period(problem):
        return False
    return bool(problem.base.demand.size * (batches_needed(problem).max() + 1) <= MOST_STATES)


class Discrete:
    def __init__(self, problem: PlantProblem) -> None:
        self.problem, self.batch = problem, problem.lot_multiple[0, :, 0]
        every, own = np.arange(len(self.batch)), problem.setup_cost[0, :, 0]
        self.needed = batches_needed(problem)
        changes = changeover(problem, 0, every[:, None], every)[1] + own
        changes[every, every] = 0
        first = first_items(problem)[0]
        self.unit = float(np.mean(changes[np.isfinite(changes)]) or own.mean() or 1)
        self.changes = np.minimum(changes / self.unit, NEVER)
        self.opening = self.changes[first] if first >= 0 else own / self.unit
        # For the bound: a detour to the first item may be cheaper than the direct change.
        self.least_opening = self.opening
        for _ in every if first >= 0 and takes_detours(problem, 0) else ():
            self.least_opening = (self.least_opening[:, None] + self.changes).min(axis=0)
        # No change costs less than what leaving its item does, plus what entering the next does.
        apart = self.changes + NEVER * np.eye(len(every))
        self.entering = apart.min(axis=0)
        self.leaving = (apart - self.entering).min(axis=1) * (len(every) > 1)
        # `holding[t, i, k]`: of making item i's batch k in period t.
        held = (
            np.cumsum(np.pad(problem.base.holding_cost, ((0, 0), (1, 0))), axis=1)
            * self.batch[:, None]
            / self.unit
        )
        due = (self.needed[:, :, None] < np.arange(self.needed.max() + 1)).sum(axis=1)
        periods = np.arange(len(problem.periods))[:, None, None]
        until = np.take_along_axis(held, due, axis=1)
        exists = (due < len(periods)) & (np.arange(due.shape[1]) > 0)
        self.holding = np.where((periods <= due) & exists, until - held.T[:-1, :, None], NEVER)
        self.prices = np.zeros(len(periods))

    def _tables(self, prices: Floats) -> tuple[Floats, Floats]:
        """The least cost of k batches before period t, if the machine is then off it, or on."""
        off, on = (np.full((len(prices) + 1, *self.holding.shape[1:]), NEVER) for _ in range(2))
        off[0, :, 0] = 0
        for t, rent in enumerate(prices):
            ready = (
                np.minimum(on[t], off[t] + (self.entering if t else self.least_opening)[:, None])
                + rent
            )
            on[t + 1] = ready
            np.minimum(ready[:, 1:], ready[:, :-1] + self.holding[t, :, 1:], out=on[t + 1, :, 1:])
            off[t + 1] = np.minimum(off[t], on[t] + self.leaving[:, None])
        return off, on

    def _use(self, prices: Floats, off: Floats, on: Floats) -> tuple[float, Floats]:
        """The bound, and how many items want the machine in each period."""
        every, k, used = (
            np.arange(len(self.batch)),
            self.needed[:, -1].copy(),
            np.zeros(len(prices)),
        )
        active = on[-1, every, k] < off[-1, every, k]
        bound = float(np.minimum(on[-1, every, k], off[-1, every, k]).sum() - prices.sum())
        for t in reversed(range(len(prices))):
            used[t], entry = active.sum(), self.entering if t else self.least_opening
            idle = np.minimum(on[t, every, k], off[t, every, k] + entry) + prices[t]
            k -= active & (on[t + 1, every, k] < idle)
            active = np.where(
                active,
                on[t, every, k] < off[t, every, k] + entry,
                on[t, every, k] + self.leaving < off[t, every, k],
            )
        return bound, used

    def raise_bound(self, guess: float, search: Search) -> float:
        """By subgradient steps on the machine's rent in each period. `guess` sets their size."""
        prices, direction, best, reach = self.prices, 0 * self.prices, -math.inf, 0.5
        for _ in search.steps(PRICE_ROUNDS):
            bound, used = self._use(prices, *self._tables(prices))
            reach *= 1.05 if bound > best else 0.93
            if bound > best:
                best, self.prices = bound, prices
            direction = 0.6 * direction + used - 1
            if not direction.any():
                break
            prices = prices + reach * guess * direction / (direction @ direction)
        return best

    def sweep(self, width: int, ceiling: float, search: Search) -> tuple[Lots | None, float, bool]:
        """The best plan below the ceiling, its cost, and whether no state had to be dropped."""
        (off, on), size, whole = self._tables(self.prices), len(self.batch), True
        every, rents = np.arange(size), np.append(0, np.cumsum(self.prices))
        marks = np.random.default_rng(0).integers(2**62, size=(2, size + 1))
        # A state has the batches still to be made, and the item that runs next: at first none.
        left, after, costs, trail = self.needed[None, :, -1], np.array([size]), np.zeros(1), []
        changes = np.pad(self.changes, ((0, 0), (0, 1)))
        for t in reversed(range(len(rents) - 1)):
            if not search.remaining or not len(costs):
                return None, math.inf, bool(search.remaining) and whole
            away = np.minimum(off[t], on[t] + self.leaving[:, None])
            going = np.minimum(
                on[t], off[t] + (self.entering if t else self.least_opening)[:, None]
            )
            rest, fewer = away[every, left], np.maximum(left - 1, 0)
            total = rest.sum(axis=1) - rents[t]
            making = costs[:, None] + changes[:, after].T + self.holding[t][every, left]
            hopes = making + total[:, None] - rest + going[every, fewer]
            own, rows = np.minimum(after, size - 1), np.arange(len(costs))
            waiting = (
                costs
                + total
                + np.where(
                    after < size, going[own, left[rows, own]] - rest[rows, own], -self.leaving.max()
                )
            )
            hopes, making = (
                np.column_stack([hopes, waiting]).ravel(),
                np.column_stack([making, costs]).ravel(),
            )
            kept = np.flatnonzero(hopes < ceiling)
            if len(kept) > 3 * width:
                kept, whole = kept[np.argpartition(hopes[kept], 3 * width)[: 3 * width]], False
            kept = kept[np.argsort(hopes[kept], kind="stable")]
            parent, choice = np.divmod(kept, size + 1)
            follows, made = (
                np.where(choice < size, choice, after[parent]),
                np.append(marks[0, :-1], 0),
            )
            keys = (left @ marks[0, :-1])[parent] - made[choice] + marks[1, follows]
            unique = np.sort(np.unique(keys, return_index=True)[1])
            whole, unique = whole and len(unique) <= width, unique[:width]
            parent, choice = parent[unique], choice[unique]
            left, after, costs = (
                left[parent] - (choice[:, None] == every),
                follows[unique],
                making[kept[unique]],
            )
            trail.append((parent.astype(np.int32), choice.astype(np.int16)))
        if not len(costs):
            return None, math.inf, whole
        state = int((totals := costs + np.append(self.opening, 0)[after]).argmin())
        return self._lots(trail, state), float(totals[state]), whole

    def _lots(self, trail: list[tuple[np.ndarray, np.ndarray]], state: int) -> Lots:
        rows = []
        for t, (parent, choice) in enumerate(reversed(trail)):
            if (i := choice[state]) < len(self.batch):
                rows.append((0, i, t, self.batch[i]))
            state = parent[state]
        return in_order(self.problem, *np.array(rows).T)


def solve_discrete(problem: PlantProblem, search: Search, best: Best, sweeps: int | None) -> None:
    """Ever wider sweeps, for as long as there is time."""
    discrete, ceiling, width = Discrete(problem), NEVER / 2, FIRST_WIDTH
    bound = discrete.raise_bound(discrete.needed[:, -1].sum(), search.share(0.25))
    for _ in count() if sweeps is None else range(sweeps):
        began = search.elapsed
        lots, cost, whole = discrete.sweep(width, ceiling - 1e-9, search)
        if lots is not None and best.offer(lots):
            # The rest of the cost, such as that of the safety stock, is the same for every plan.
            ceiling = cost
            best.prove((best.cost - (cost - bound) * discrete.unit) * (1 - 1e-9))
        if whole and best.lots is not None and not takes_detours(problem, 0):
            best.prove(best.cost)
        growth = min(6, 0.8 * search.remaining / (search.elapsed - began)) if sweeps is None else 6
        if whole or width >= WIDEST or growth < 1.2:
            return
        width = min(int(width * growth), WIDEST)
