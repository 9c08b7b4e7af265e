"""The mixed-integer model of a plant. docs/mathematics.md states it."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from lotwise.core.dynamic.problem import stock_ceiling, untouched_stock
from lotwise.core.errors import InputError
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.models.plant.one_batch import OneBatchMachine, has_tighter_rows
from lotwise.models.plant.sequencing import Machine
from lotwise.models.plant.size import MOST_CHOICES, choices

MOST_COVERED, LONGEST_COVER = 6, 25  # Demands and periods that one tightening row looks ahead.
VARIABLES = {
    "make stock backlog overtime token part": pyo.NonNegativeReals,
    "setup state stays": pyo.Binary,
    "change batches": pyo.NonNegativeIntegers,
}


def plant_model(problem: PlantProblem) -> pyo.ConcreteModel:
    """The mixed-integer model of a plant, with every column. Use `solve_model`.

    Machines m, items i and j, and periods t are counted from 0. `make[m, i, t]` is a quantity, and
    `stock[i, t]`, `backlog[i, t]` and `overtime[m, t]` are what they say. Without carry-over,
    `setup[m, i, t]` is 1 for a lot. With it, `state[m, i, t]` is 1 if the period begins with that
    item, and `change[m, i, j, t]` counts the changes from i to j. The item -1 stands for none.

    Args:
        problem: A plant.
    """
    return built(problem, Search())


def built(problem: PlantProblem, search: Search) -> pyo.ConcreteModel:
    """Raises `OutOfTime`."""
    if (count := choices(problem)) > MOST_CHOICES:
        raise InputError(
            f"The plant's model may have {MOST_CHOICES:,} setups and changeovers to choose from, "
            f"and this has {count:,}. Use --method auto."
        )
    model = pyo.ConcreteModel("Plant")
    for names, domain in VARIABLES.items():
        for name in names.split():
            model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=domain))
    model.rules, model.tightening, model.entries = pyo.ConstraintList(), pyo.ConstraintList(), {}
    model.wanted = np.maximum(problem.base.safety_stock - untouched_stock(problem.base), 0).max(
        axis=1
    )
    largest, costs = _largest_lots(problem, model.wanted), list[Any]()
    for m in range(len(problem.machines)):
        costs += _machine(model, problem, m, largest, search)
    tight = has_tighter_rows(problem)
    for i in range(len(problem.items)):
        search.check_time()
        costs += _stock(model, problem, i)
        if not tight:
            _tighten(model, problem, i)
    for t, capacity in enumerate(problem.warehouse_capacity.tolist()):
        if capacity < math.inf:
            model.rules.add(
                sum(s * model.stock[i, t] for i, s in enumerate(problem.unit_space)) <= capacity
            )
    model.cost = pyo.Objective(expr=sum(costs))
    return model


def _largest_lots(problem: PlantProblem, wanted: Floats) -> Floats:
    """All that is wanted, rounded up. Detours may need a least lot for each other item too."""
    detours = len(problem.items) if problem.changeover_cost is not None else 1
    needed = wanted[:, None] + detours * (problem.min_lot + problem.lot_multiple)
    hours = (problem.capacity + problem.max_overtime)[:, None] - problem.setup_time * (
        not problem.carry_over
    )
    fitting = np.divide(
        np.maximum(hours, 0),
        problem.unit_time,
        np.full(needed.shape, np.inf),
        where=problem.unit_time > 0,
    )
    return np.asarray(np.minimum(needed, fitting))


def _machine(
    model: Any, problem: PlantProblem, m: int, largest: Floats, search: Search
) -> list[Any]:
    items, periods = np.flatnonzero(problem.routes[m]).tolist(), range(len(problem.periods))
    if problem.carry_over:
        rows = OneBatchMachine if has_tighter_rows(problem) else Machine
        (machine := rows(model, problem, m, largest)).build(search)
        costs, busy = machine.costs, machine.busy
    else:
        costs, busy = [], [[] for _ in periods]
    for t in periods:
        search.check_time()
        for i in items:
            make = model.make[m, i, t]
            costs.append(problem.unit_cost[m, i, t] * make)
            busy[t].append(problem.unit_time[m, i, t] * make)
            if not problem.carry_over:
                setup = model.entries[m, i, t] = model.setup[m, i, t]
                costs.append(problem.setup_cost[m, i, t] * setup)
                busy[t].append(problem.setup_time[m, i, t] * setup)
                model.rules.add(make <= largest[m, i, t] * setup)
                if least := max(problem.min_lot[m, i, t], problem.lot_multiple[m, i, t]):
                    model.rules.add(make >= least * setup)
                if step := problem.lot_multiple[m, i, t]:
                    model.rules.add(make == step * model.batches[m, i, t, 0])
        if problem.capacity[m, t] < math.inf:
            model.overtime[m, t].setub(problem.max_overtime[m, t])
            model.rules.add(sum(busy[t]) - model.overtime[m, t] <= problem.capacity[m, t])
            costs.append(problem.overtime_cost[m, t] * model.overtime[m, t])
    return costs


def _stock(model: Any, problem: PlantProblem, i: int) -> list[Any]:
    base, makers = problem.base, np.flatnonzero(problem.routes[:, i]).tolist()
    before, costs, lead = float(base.initial_inventory[i]), [], int(base.lead_time[i])
    for t, (floor, ceiling) in enumerate(zip(least_stock(problem)[i], stock_ceiling(base)[i])):
        after = model.stock[i, t]
        after.bounds = max(floor, 0), ceiling
        costs.append(base.holding_cost[i, t] * after)
        if floor < 0:
            costs.append(base.backorder_cost[i, t] * model.backlog[i, t])
            after = after - model.backlog[i, t]
        made = sum(model.make[m, i, t - lead] for m in makers if t >= lead)
        model.rules.add(after == before + made + float(base.receipts[i, t] - base.demand[i, t]))
        before = after
    return costs


def _tighten(model: Any, problem: PlantProblem, i: int) -> None:
    """Demand without a setup for it since period k is in stock by then, or else is late."""
    base, makers = problem.base, np.flatnonzero(problem.routes[:, i]).tolist()
    lead, count, demand = int(base.lead_time[i]), len(problem.periods), base.demand[i].tolist()
    ready = {}
    for t in range(count - lead):
        ready[t + lead] = model.part[-1, i, t, 0]  # One variable for the sum keeps the rows short.
        model.tightening.add(ready[t + lead] == sum(model.entries[m, i, t] for m in makers))
    for k in range(lead, count):
        setups = sum(model.state[m, i, k - lead] for m in makers if problem.carry_over)
        supply, lack = model.stock[i, k - 1] if k else max(float(base.initial_inventory[i]), 0), 0
        kept, covered = base.safety_stock[i, k - 1] if k else 0, 0
        for u in range(k, min(k + LONGEST_COVER, count)):
            setups, kept = setups + ready[u], min(kept, base.safety_stock[i, u])
            supply = supply + float(base.receipts[i, u])
            if demand[u] and (covered := covered + 1) <= MOST_COVERED:
                lack = lack + demand[u] * (1 - setups)
                supply = supply + model.backlog[i, u] if (i, u) in model.backlog else supply
                model.tightening.add(lack <= supply - float(kept))
