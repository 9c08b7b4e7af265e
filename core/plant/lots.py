"""A plant's lots as arrays in running order, with the setups that this order causes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwise.core.dynamic.plan import Lot, LotPlan, positions
from lotwise.core.errors import InputError
from lotwise.core.plant.problem import PlantProblem, changeover, first_items, shown_machines
from lotwise.core.values import Floats, Ints


class Lots(NamedTuple):
    machine: Ints
    item: Ints
    period: Ints
    quantity: Floats

    def where(self, chosen: Any) -> "Lots":
        return Lots(
            self.machine[chosen], self.item[chosen], self.period[chosen], self.quantity[chosen]
        )

    @property
    def routes(self) -> tuple[Ints, Ints, Ints]:
        """An index into the columns by route."""
        return self.machine, self.item, self.period


class Setups(NamedTuple):
    """By lot. `run` numbers the runs, and `paid` marks each lot that begins with a setup."""

    before: Ints
    run: Ints
    paid: NDArray[np.bool_]
    time: Floats
    cost: Floats


def in_order(problem: PlantProblem, machine: Any, item: Any, period: Any, quantity: Any) -> Lots:
    """By machine and period. Lots that need no setup between them are joined, and idle ones go."""
    machine, item, period = (np.asarray(each, int) for each in (machine, item, period))
    lots = Lots(machine, item, period, np.asarray(quantity, float))
    keys = [lots.period, lots.machine]
    if not problem.keeps_setup.all():  # Then an item's lots join wherever they stand in a period.
        cells = np.ravel_multi_index(lots.routes, problem.unit_time.shape)
        _, first, which = np.unique(cells, return_index=True, return_inverse=True)
        keys.insert(0, np.where(problem.keeps_setup[machine], np.arange(len(item)), first[which]))
    lots = lots.where(np.lexsort(keys))
    new = np.diff(np.array(lots.routes), prepend=-1).any(axis=0)
    lots = lots.where(new)._replace(
        quantity=np.bincount(new.cumsum() - 1, lots.quantity).astype(float)
    )
    is_setup = problem.keeps_setup[lots.machine] & setups_of(problem, lots).paid
    return lots.where((lots.quantity > 0) | is_setup)


def setups_of(problem: PlantProblem, lots: Lots) -> Setups:
    opens = np.diff(lots.machine, prepend=-1) > 0
    before = np.where(opens, np.array(first_items(problem))[lots.machine], np.roll(lots.item, 1))
    paid = (before != lots.item) | ~problem.keeps_setup[lots.machine]
    time, cost = changeover(problem, lots.machine, before, lots.item)
    time = time + problem.setup_time[lots.routes]
    cost = cost + problem.setup_cost[lots.routes]
    if problem.groups:
        is_first = _is_first_of_its_group(problem, lots) & ~problem.keeps_setup[lots.machine]
        time = time + is_first * problem.group_setup_time[lots.machine, lots.item]
        cost = cost + is_first * problem.group_setup_cost[lots.machine, lots.item]
    return Setups(
        before, (paid | opens).cumsum() - 1, paid, np.where(paid, time, 0), np.where(paid, cost, 0)
    )


def _is_first_of_its_group(problem: PlantProblem, lots: Lots) -> NDArray[np.bool_]:
    """On its machine in its period."""
    group = problem.group_of[lots.item]
    members = np.flatnonzero(group >= 0)
    cells = (lots.machine[members], group[members], lots.period[members])
    _, firsts = np.unique(np.ravel_multi_index(cells, problem.unit_time.shape), return_index=True)
    return np.isin(np.arange(len(group)), members[firsts])


def totals(shape: tuple[int, ...], rows: Ints, columns: Ints, values: Floats) -> Floats:
    sums = np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])
    return sums.astype(float).reshape(shape)


def hours(problem: PlantProblem, lots: Lots) -> tuple[Floats, Floats]:
    """The time for production and for setups, by machine and period."""
    where = (problem.capacity.shape, lots.machine, lots.period)
    # A lot without a route has no known time, and is a fault of its own.
    making = problem.unit_time[lots.routes] * lots.quantity * problem.routes[lots.routes[:2]]
    return totals(*where, making), totals(*where, setups_of(problem, lots).time)


def hours_used(problem: PlantProblem, lots: Lots) -> Floats:
    making, setting_up = hours(problem, lots)
    return making + setting_up


def made(problem: PlantProblem, lots: Lots) -> Floats:
    return totals(problem.base.shape, lots.item, lots.period, lots.quantity)


def lots_of(problem: PlantProblem, plan: LotPlan) -> Lots:
    """A lot that names no machine is on the only one that can make it."""
    item = positions(tuple(lot.item for lot in plan.lots), problem.items, "item")
    period = positions(tuple(lot.period for lot in plan.lots), problem.periods, "period")
    names = []
    for lot, i in zip(plan.lots, item.tolist()):
        if lot.machine is None and len(problem.machines) > 1 and problem.routes[:, i].sum() != 1:
            raise InputError(f"The lot of {lot.item!r} in period {lot.period} names no machine.")
        names.append(lot.machine or problem.machines[problem.routes[:, i].argmax()])
    machine = positions(tuple(names), problem.machines, "machine")
    return in_order(problem, machine, item, period, [lot.quantity for lot in plan.lots])


def plan_of(problem: PlantProblem, lots: Lots) -> LotPlan:
    later = (*problem.periods, None)
    lead = problem.base.lead_time
    machines = shown_machines(problem)
    delayed = problem.base.uses("lead_time")
    return LotPlan(
        Lot(
            problem.items[i],
            problem.periods[t],
            quantity,
            later[int(min(t + lead[i], len(problem.periods)))] if delayed else None,
            machines[m],
        )
        for m, i, t, quantity in zip(*(each.tolist() for each in lots))
    )
