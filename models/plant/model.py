"""The mixed-integer model of a plant. docs/mathematics.md states it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.environ as pyo

from lotwise.core.dynamic.problem import hard_safety_stock, safety_prices
from lotwise.core.errors import InputError
from lotwise.core.options import Amount, checked
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.plant.stock import fixed_ceilings, given_changes
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.models.naming import by_number, list_together
from lotwise.models.origin import built_from
from lotwise.models.plant.bill_rows import BillRows
from lotwise.models.plant.discrete import has_tighter_rows
from lotwise.models.plant.limits import LONGEST_COVER, MOST_COVERED, largest_lots, wanted
from lotwise.models.plant.one_batch import OneBatchMachine
from lotwise.models.plant.parts import (
    ALL_MACHINES,
    HEAD,
    RULES,
    TAIL,
    TIGHTENING,
    close_variables,
    empty_model,
)
from lotwise.models.plant.sequencing import Machine
from lotwise.models.plant.size import MOST_CHOICES, choices, has_reach_rows
from lotwise.models.plant.trust import trusted

if TYPE_CHECKING:
    from lotwise.models.plant.reach.rounds import Rounds


def plant_model(
    problem: PlantProblem, *, labels: bool = False, surplus: float = 0.0
) -> pyo.ConcreteModel:
    """The mixed-integer model of a plant, with every column. Give it to `lotwise.solve`.

    `make[m, i, t]` is a quantity of item i on machine m in period t, and `stock[i, t]`,
    `backlog[i, t]` and `overtime[m, t]` are what they say. Without carry-over, `setup[m, i, t]` is
    1 for a lot. With it, `state[m, i, t]` is 1 if the period begins with that item, and
    `change[m, i, j, t]` counts the changes from i to j. `group_setup[m, g, t]` is 1 if a group's
    setup is paid, where setups do not carry over. docs/mathematics.md names each row.

    With a bill of materials, `stock` is what is on hand after the parents have taken theirs, and
    bought items are on the machine "(bought)".

    Its shortcuts leave out plans that are poor for the unchanged problem. No lot or run is larger
    than all that is wanted of its item, rounded up. An item is visited only once in a period,
    unless a detour through it can pay. A machine that makes one batch per period changes over at
    most once in a period, and only to make a batch.

    The rows listed in `tightening` follow from the others, and only help the solver. For a plant of
    middling size they include reach rows, which take a few seconds to find. If you loosen a rule,
    such as a capacity, call `model.tightening.deactivate()`, since they rest on the old one.

    Args:
        problem: A plant.
        labels: Index by the problem's own names. The moment after the last period is then "end",
            and a machine that is not set up has the item "none". Otherwise machines, items and
            periods are counted from 0, the item -1 stands for none, and a group has the number of
            its first item.
        surplus: How much more of an item than is needed may be made. Any surplus also lifts the
            other shortcuts.
    """
    if not isinstance(problem, PlantProblem):
        raise InputError("plant_model takes a PlantProblem. PlantProblem(problem) makes one.")
    surplus = checked("surplus", surplus, Amount)
    model = built(problem, Search(), labels, surplus)
    list_together(model, "rules", RULES)
    list_together(model, "tightening", TIGHTENING)
    close_variables(model, problem)
    return built_from(model, "plant_model", problem, surplus=surplus)


def built(
    problem: PlantProblem,
    search: Search,
    labels: bool = False,
    surplus: float = 0.0,
    rounds: "Rounds | None" = None,
    with_reach_rows: bool = True,
) -> pyo.ConcreteModel:
    """`rounds` may have found the reach rows already. Raises `OutOfTime`."""
    _require_manageable(problem)
    named = empty_model(problem, labels)
    named.wanted = wanted(problem, surplus)  # Of each item, at most.
    named.takes_shortcuts = not surplus
    named.is_one_batch = named.takes_shortcuts and has_tighter_rows(problem)
    named.entries = {}  # How often a machine is set up for an item in a period.
    model = by_number(named)
    largest = largest_lots(problem, model.wanted)
    costs = []
    for m in range(len(problem.machines)):
        costs += _machine(model, problem, m, largest, search)
    bill = BillRows(model, problem, largest)
    limits = np.dstack([least_stock(problem), fixed_ceilings(problem), given_changes(problem)])
    for i in range(len(problem.items)):
        search.check_time()
        costs += _stock_balance(model, problem, bill, i, limits[i].tolist())
        if not (model.is_one_batch or problem.bill):
            _tighten(model, problem, i)
    if problem.bill:
        bill.add(search)
    _warehouse(model, problem)
    if with_reach_rows and has_reach_rows(problem) and trusted(problem) and not model.is_one_batch:
        from lotwise.models.plant.reach.in_model import add_reach_rows

        add_reach_rows(model, problem, search, rounds)
    if problem.whole_units and problem.carry_over:
        _keep_lots_whole(named)
    named.cost = pyo.Objective(expr=sum(costs))
    return named


def _keep_lots_whole(model: Any) -> None:
    """An item may come up twice in a period, so the parts of its quantity are whole too."""
    parts = [part for index, part in model.part.items() if index[-1] in (HEAD, TAIL)]
    for variable in (*model.make.values(), *parts):
        variable.domain = pyo.NonNegativeIntegers


def _require_manageable(problem: PlantProblem) -> None:
    count = choices(problem)
    if count > MOST_CHOICES:
        raise InputError(
            f"The plant's model may have {MOST_CHOICES:,} setups and changeovers to choose from, "
            f"and this has {count:,}. Use --method auto."
        )


def _machine(
    model: Any, problem: PlantProblem, m: int, largest: Floats, search: Search
) -> list[Any]:
    """Adds a machine's setups and its capacity, and gives its costs."""
    items = np.flatnonzero(problem.routes[m]).tolist()
    periods = range(len(problem.periods))
    costs: list[Any] = []
    busy: list[list[Any]] = [[] for _ in periods]
    keeps_setup = problem.keeps_setup[m]
    if keeps_setup:
        machine_type = OneBatchMachine if model.is_one_batch else Machine
        machine = machine_type(model, problem, m, largest)
        machine.build(search)
        costs = machine.costs
        busy = machine.busy
    for t in periods:
        search.check_time()
        for i in items:
            costs.append(problem.unit_cost[m, i, t] * model.make[m, i, t])
            busy[t].append(problem.unit_time[m, i, t] * model.make[m, i, t])
            if not keeps_setup:
                costs.append(problem.setup_cost[m, i, t] * model.setup[m, i, t])
                busy[t].append(problem.setup_time[m, i, t] * model.setup[m, i, t])
                _lot(model, problem, (m, i, t), largest)
        for group in () if keeps_setup else set(problem.group_of[items].tolist()) - {-1}:
            time, cost = _group_setup(model, problem, m, group, t)
            busy[t].append(time)
            costs.append(cost)
        if problem.capacity[m, t] < math.inf:
            model.overtime[m, t].setub(problem.max_overtime[m, t])
            model.within_capacity[m, t] = (
                sum(busy[t]) - model.overtime[m, t] <= problem.capacity[m, t]
            )
            costs.append(problem.overtime_cost[m, t] * model.overtime[m, t])
    return costs


def _lot(model: Any, problem: PlantProblem, cell: tuple[int, int, int], largest: Floats) -> None:
    """Without carry-over, each lot has a setup of its own and keeps the lot rules by itself."""
    make = model.make[cell]
    setup = model.setup[cell]
    multiple = problem.lot_multiple[cell]
    least = max(problem.min_lot[cell], multiple)
    model.entries[cell] = setup
    model.needs_setup[cell] = make <= largest[cell] * setup
    if least:
        model.minimum_lot[cell] = make >= least * setup
    if multiple:
        model.whole_batches[cell] = make == multiple * model.batches[*cell, 0]


def _group_setup(model: Any, problem: PlantProblem, m: int, group: int, t: int) -> tuple[Any, Any]:
    """Gives its time and its cost."""
    members = np.flatnonzero(problem.routes[m] & (problem.group_of == group)).tolist()
    time = float(problem.group_setup_time[m, members[0]])
    cost = float(problem.group_setup_cost[m, members[0]])
    shared = model.group_setup[m, group, t]
    for i in members:
        model.needs_group_setup[m, i, t] = model.setup[m, i, t] <= shared
    hours = float(problem.capacity[m, t] + problem.max_overtime[m, t])
    if hours < math.inf:
        making = sum(problem.unit_time[m, i, t] * model.make[m, i, t] for i in members)
        model.group_fits[m, group, t] = making <= max(hours - time, 0) * shared
    return time * shared, cost * shared


def _stock_balance(
    model: Any, problem: PlantProblem, bill: BillRows, i: int, limits: list[list[float]]
) -> list[Any]:
    """Adds an item's stock from period to period, and gives its costs.

    `limits` has each period's floor and ceiling, and how the stock changes if nothing is made.
    """
    base = problem.base
    lead_time = int(base.lead_time[i])
    opening = 0
    prices = safety_prices(base)[i].tolist()
    costs = []
    for t, (floor, ceiling, given) in enumerate(limits):
        model.stock[i, t].bounds = (max(floor, 0), ceiling)
        costs.append(base.holding_cost[i, t] * model.stock[i, t])
        closing = model.stock[i, t]
        may_be_late = floor < 0
        if may_be_late:
            costs.append(base.backorder_cost[i, t] * model.backlog[i, t])
            closing = closing - model.backlog[i, t]
        if prices[t]:
            costs.append(prices[t] * model.below_safety[i, t])
            covered = closing + model.below_safety[i, t]
            model.safety_is_priced[i, t] = covered >= float(base.safety_stock[i, t])
        arriving = bill.made(i, t - lead_time)
        model.stock_balances[i, t] = closing == opening + arriving + given - bill.used(i, t)
        opening = closing
    return costs


def _warehouse(model: Any, problem: PlantProblem) -> None:
    for t, capacity in enumerate(problem.warehouse_capacity.tolist()):
        if capacity < math.inf:
            used = sum(space * model.stock[i, t] for i, space in enumerate(problem.unit_space))
            model.within_warehouse[t] = used <= capacity


def _tighten(model: Any, problem: PlantProblem, i: int) -> None:
    """Demand without a setup for it since period k is in stock by then, or else is late."""
    base = problem.base
    makers = np.flatnonzero(problem.routes[:, i]).tolist()
    lead_time = int(base.lead_time[i])
    horizon = len(problem.periods)
    demand = base.demand[i].tolist()
    safety_stock = hard_safety_stock(base)[i]

    # The setups whose lots arrive in each period. One variable for the sum keeps the rows short.
    arriving = {}
    for t in range(horizon - lead_time):
        total = model.part[ALL_MACHINES, i, t, 0]
        model.setups_add_up[i, t] = total == sum(model.entries[m, i, t] for m in makers)
        arriving[t + lead_time] = total

    for k in range(lead_time, horizon):
        setups = sum(model.state[m, i, k - lead_time] for m in makers if problem.carry_over)
        supply = model.stock[i, k - 1] if k else max(float(base.initial_inventory[i]), 0)
        untouchable = safety_stock[k - 1] if k else 0
        without_setup = 0
        covered = 0
        for u in range(k, min(k + LONGEST_COVER, horizon)):
            setups = setups + arriving[u]
            supply = supply + float(base.receipts[i, u])
            untouchable = min(untouchable, safety_stock[u])
            if not demand[u]:
                continue
            without_setup = without_setup + demand[u] * (1 - setups)
            if (i, u) in model.backlog:
                supply = supply + model.backlog[i, u]
            model.demand_is_covered[i, k, u] = without_setup <= supply - float(untouchable)
            covered += 1
            if covered == MOST_COVERED:
                break
