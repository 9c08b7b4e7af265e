"""A machine that makes exactly one batch, or nothing, in each period, and its tighter rows."""

from typing import Any

import numpy as np

from lotwise.core.dynamic.netting import net_demand
from lotwise.core.plant.problem import PlantProblem, changeover
from lotwise.core.search import Search
from lotwise.core.values import Ints
from lotwise.models.plant.detours import takes_detours
from lotwise.models.plant.sequencing import Machine

MOST_COVERED = 6  # Batches that one tightening row looks ahead.


def one_batch_per_period(problem: PlantProblem) -> bool:
    """Then some best plan makes whole batches in whole periods, each as late as it can."""
    base, batch = problem.base, problem.lot_multiple
    if not (
        problem.carry_over and len(problem.machines) == 1 and problem.routes.all() and batch.all()
    ):
        return False
    every, batches = np.arange(len(problem.items)), net_demand(base) / batch[0]
    others = (
        problem.setup_time,
        changeover(problem, 0, every[:, None], every)[0],
        problem.max_overtime,
        np.ptp(problem.setup_cost, axis=2),
        np.ptp(problem.unit_cost, axis=2),
        batches % 1,
        problem.min_lot > batch,
        np.isfinite(problem.warehouse_capacity),
        batch * problem.unit_time != problem.capacity[0],
        base.initial_inventory < 0,
    )
    plain = not any(map(base.uses, ("backorder_cost", "max_inventory", "lead_time")))
    return bool(plain and batches.any() and not any(each.any() for each in others))


def batches_needed(problem: PlantProblem) -> Ints:
    """Of each item, by the end of each period."""
    return np.cumsum(net_demand(problem.base) / problem.lot_multiple[0], axis=1).round().astype(int)


def has_tighter_rows(problem: PlantProblem) -> bool:
    """They allow one change in a period, so none may pay that passes an item without making it."""
    return one_batch_per_period(problem) and bool(
        problem.min_lot.all() or not takes_detours(problem, 0)
    )


class OneBatchMachine(Machine):
    """The flow of Pochet and Wolsey's discrete lot-sizing model, with its start-up inequalities."""

    def build(self, search: Search) -> None:
        model, problem, add = self.model, self.problem, self.model.rules.add
        for i in self.states:
            model.state[0, i, 0].bounds = (int(i == self.first),) * 2
        for t in range(len(problem.periods)):
            search.check_time()
            into, out = ({i: list[Any]() for i in self.states} for _ in range(2))
            for (i, j), (_, cost) in self.arcs.items():
                into[j].append(change := model.change[0, i, j, t])
                out[i].append(change)
                self.costs.append((cost + problem.setup_cost[0, j, t]) * change)
            for i in self.states:
                add(model.state[0, i, t] == model.stays[0, i, t] + sum(out[i]))
                add(model.state[0, i, t + 1] == model.stays[0, i, t] + sum(into[i]))
            for i in self.items:
                model.entries[0, i, t], batch = sum(into[i]), model.batches[0, i, t, 0]
                add(model.make[0, i, t] == problem.lot_multiple[0, i, t] * batch)
                add(batch <= model.state[0, i, t + 1])
                add(batch >= sum(into[i]))
        for i, needed in enumerate(batches_needed(problem)):
            search.check_time()
            self._tighten(i, needed)

    def _tighten(self, i: int, needed: Ints) -> None:
        """The n-th batch due from period k on is in stock, or has the machine by its date."""
        model, made = self.model, 0
        dates = np.searchsorted(needed, np.arange(1, needed[-1] + 1)).tolist()
        for k in range(dates[-1] + 1 if dates else 0):
            past, supply = int(needed[k - 1]) if k else 0, made
            for n, date in enumerate(dates[past : past + MOST_COVERED]):
                if k + n <= date:
                    later = sum(model.entries[0, i, t] for t in range(k + n + 1, date + 1))
                    supply = supply + model.state[0, i, k + n + 1] + later
                    model.tightening.add(supply >= past + n + 1)
                else:
                    break
            model.tightening.add(model.part[0, i, k, 0] == made + model.batches[0, i, k, 0])
            made = model.part[0, i, k, 0]
