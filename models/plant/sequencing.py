"""The rows of a plant's model that order one machine's runs, when setups carry over.

In each period the machine walks from the item that it has at the start to the one that it has at
the end. What it makes of an item belongs to the run that it came in with, to whole runs inside the
period, or to the run that it leaves with.
"""

import math
from typing import Any

import numpy as np

from lotwise.core.plant.problem import PlantProblem, changeover, first_items
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.models.plant.detours import takes_detours


class Machine:
    """Adds one machine's rows. `costs` and `busy` collect its setups' money and time."""

    def __init__(self, model: Any, problem: PlantProblem, m: int, largest: Floats) -> None:
        self.model, self.problem, self.m, self.largest = model, problem, m, largest
        self.first, self.items = first_items(problem)[m], np.flatnonzero(problem.routes[m]).tolist()
        self.states = list(dict.fromkeys([*self.items, self.first]))
        pairs = ((i, j) for i in self.states for j in self.items if i != j)
        every = {pair: tuple(map(float, changeover(problem, m, *pair))) for pair in pairs}
        self.arcs = {pair: each for pair, each in every.items() if each[1] < math.inf}
        self.visits = len(self.items) if takes_detours(problem, m) else 1
        self.costs: list[Any] = []
        self.busy: list[list[Any]] = [[] for _ in problem.periods]

    def build(self, search: Search) -> None:
        model, problem, m, end = self.model, self.problem, self.m, len(self.problem.periods)
        for i in self.states:
            model.state[m, i, 0].bounds = (int(i == self.first),) * 2
        # The run of the initial item counts as having made its minimum.
        carried: dict[int, Any] = {i: self._least(i) * (i == self.first) for i in self.items}
        for t in range(end):
            search.check_time()
            entries = self._walk(t)
            for i in self.items:
                model.entries[m, i, t] = entries[i]
                model.rules.add(
                    model.make[m, i, t]
                    <= self.largest[m, i, t] * (model.state[m, i, t] + entries[i])
                )
                if problem.min_lot[m, i, t] or problem.lot_multiple[m, i, t]:
                    carried[i] = self._runs(i, t, entries[i], carried[i])
        for i in (i for i in self.items if self._least(i) or problem.lot_multiple[m, i, 0]):
            self._whole(carried[i], model.state[m, i, end], (i, end, 0))

    def _least(self, i: int) -> float:
        least, step = self.problem.min_lot[self.m, i, 0], self.problem.lot_multiple[self.m, i, 0]
        if not step:
            return float(least)
        return float(math.ceil(least / step - 1e-9) * step)

    def _most_runs(self, t: int) -> int:
        """That can begin in one period: all but the last must be whole."""
        problem, m, most = self.problem, self.m, self.visits * len(self.items)
        lots = (problem.min_lot * problem.unit_time + problem.setup_time)[m, self.items, t]
        shortest = lots.min() + min(
            (time for (i, _), (time, _) in self.arcs.items() if i in self.items), default=0
        )
        hours = problem.capacity[m, t] + problem.max_overtime[m, t]
        return int(min(most, hours / shortest + 2 + 1e-9)) if shortest else most

    def _walk(self, t: int) -> dict[int, Any]:
        """Gives the number of changes into each item."""
        model, problem, m, add = self.model, self.problem, self.m, self.model.rules.add
        most = self._most_runs(t) if self.items else 0
        into, out, reaches = ({i: list[Any]() for i in self.states} for _ in range(3))
        for (i, j), (time, cost) in self.arcs.items():
            change, token = model.change[m, i, j, t], model.token[m, i, j, t]
            change.setub(min(self.visits, most))
            self.costs.append((cost + problem.setup_cost[m, j, t]) * change)
            self.busy[t].append((time + problem.setup_time[m, j, t]) * change)
            into[j].append(change)
            out[i].append(change)
            # Each change uses up a token from the starting item, so there is no separate loop.
            add(token <= most * change)
            reaches[j].append(token)
            reaches[i].append(-token)
        entries, idle = (
            {i: sum(into[i]) for i in self.states},
            sum(model.stays[m, i, t] for i in self.states),
        )
        for i in self.states:
            before, after, stays = (
                model.state[m, i, t],
                model.state[m, i, t + 1],
                model.stays[m, i, t],
            )
            add(before + entries[i] == sum(out[i]) + after)
            add(stays <= before)
            add(stays <= after)
            add(entries[i] >= after - stays)
            add(entries[i] <= self.visits * (1 - idle))
            add(sum(reaches[i]) >= entries[i] - most * (before - stays))
        return entries

    def _runs(self, i: int, t: int, entries: Any, carried: Any) -> Any:
        """Gives what the run that leaves the period has made so far."""
        model, m, add, largest = self.model, self.m, self.model.rules.add, self.largest[self.m, i]
        head, inside, tail, passed = (model.part[m, i, t, n] for n in range(4))
        before, after, stays = model.state[m, i, t], model.state[m, i, t + 1], model.stays[m, i, t]
        # A run need never be larger than all that is wanted, rounded up.
        most = self._least(i) + min(
            largest[: t + 1].sum(),
            model.wanted[i] + self._least(i) + self.problem.lot_multiple[m, i, 0],
        )
        add(model.make[m, i, t] == head + inside + tail)
        add(head <= largest[t] * before)
        add(inside <= largest[t] * (entries - after + stays))
        add(tail <= largest[t] * (after - stays))
        add(passed <= most * stays)
        add(carried + head - passed <= most * (before - stays))
        self._whole(carried + head - passed, before - stays, (i, t, 0))
        self._whole(inside, entries - after + stays, (i, t, 1))
        return passed + tail

    def _whole(self, quantity: Any, runs: Any, key: tuple[int, int, int]) -> None:
        least = self._least(key[0])
        self.model.rules.add(quantity >= least * runs)
        if step := self.problem.lot_multiple[self.m, key[0], 0]:
            self.model.rules.add(quantity == step * self.model.batches[(self.m, *key)])
