"""A rough plan from which the searches set out. It need not fit the machines."""

import numpy as np

from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.plant.lots import Lots, in_order
from lotwise.core.plant.problem import PlantProblem, changeover
from lotwise.core.values import Floats, Ints

LONGEST = 4  # Periods that a lot covers, and the most by which a crowded machine multiplies that.


def first_lots(problem: PlantProblem) -> Lots:
    """Each item on one machine, at about its economic interval, in a fixed order within periods."""
    base, end = problem.base, len(problem.periods)
    needed = np.maximum.accumulate(np.maximum(base.safety_stock - untouched_stock(base), 0), axis=1)
    rows, ranks = [], [_tour(problem, m) for m in range(len(problem.machines))]
    for i, m, interval in _assigned(problem, needed[:, -1]):
        made, lead, span = 0.0, int(min(base.lead_time[i], end)), 1 + i % interval
        for t in range(end - lead):
            if needed[i, t + lead] > made * (1 + 1e-12):
                lot = max(needed[i, min(t + lead + span, end) - 1] - made, problem.min_lot[m, i, t])
                if step := problem.lot_multiple[m, i, t]:
                    lot = np.ceil(lot / step - 1e-9) * step
                rows.append((ranks[m][i], m, i, t, lot))
                made, span = made + lot, interval
    return in_order(problem, *np.array(sorted(rows)).reshape(-1, 5).T[1:])


def _assigned(problem: PlantProblem, totals: Floats) -> list[tuple[int, int, int]]:
    """Each item, its machine and its interval, which is longer where setups would not fit."""
    base, work = problem.base, problem.unit_time.mean(axis=2) * totals
    hours = np.minimum(problem.capacity, 1e30).sum(axis=1) + 1e-30
    loads, setting_up, found = np.zeros(len(hours)), np.zeros(len(hours)), []
    for i in np.lexsort((-work.mean(axis=0), problem.routes.sum(axis=0))).tolist():
        if not problem.routes[:, i].any():
            continue
        m = int(np.where(problem.routes[:, i], (loads + work[:, i]) / hours, np.inf).argmin())
        times, costs = changeover(problem, m, np.flatnonzero(problem.routes[m]), i)
        setup = problem.setup_cost[m, i].mean() + np.median(np.nan_to_num(costs, posinf=0))
        holding = base.holding_cost[i].mean() * base.demand[i].mean()
        interval = int(np.clip(np.sqrt(2 * setup / holding) if holding else 2, 1, LONGEST))
        loads[m] += work[m, i]
        setting_up[m] += (problem.setup_time[m, i] + times.mean()).sum() / interval
        found.append((i, m, interval))
    stretch = np.clip(setting_up / np.maximum(hours - loads, 1e-9 * hours), 1, LONGEST)
    return [(i, m, round(interval * stretch[m])) for i, m, interval in found]


def _tour(problem: PlantProblem, m: int) -> Ints:
    """Each item's place, if the machine always changes to the nearest."""
    left, ranks = np.flatnonzero(problem.routes[m]), np.zeros(len(problem.items), int)
    last = -1
    for place in range(len(left) if problem.changeover_cost is not None else 0):
        time, cost = changeover(problem, m, last, left)
        last = left[np.lexsort((time, cost))[0]]
        left, ranks[last] = left[left != last], place
    return ranks
