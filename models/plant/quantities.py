"""The best quantities for given setups, as a linear programme. With multiples it has integers."""

import math
from collections import defaultdict

import numpy as np

from lotwise.core.dynamic.problem import stock_ceiling
from lotwise.core.plant.lots import Lots, hours, in_order, setups_of
from lotwise.core.plant.problem import PlantProblem, first_items, least_stock
from lotwise.core.plant.replay import price
from lotwise.core.values import Floats, tidied
from lotwise.models.highs import run_highs
from lotwise.models.program import Program

MOST_NODES = 30  # With multiples. The search has rounded well already, and this only polishes.


def stock_program(problem: PlantProblem, lots: Lots, setup_hours: Floats) -> Program:
    """Its first columns are the quantities of these lots. It has no limits on their sizes."""
    base, program = problem.base, Program()
    arriving = defaultdict[tuple[int, int], list[int]](list)
    busy = defaultdict[tuple[int, int], dict[int, float]](dict)
    columns = (
        lots.machine,
        lots.item,
        lots.period,
        problem.unit_cost[lots.routes],
        problem.unit_time[lots.routes],
    )
    for m, i, t, cost, time in zip(*(each.tolist() for each in columns)):
        column = program.add_column(0, math.inf, cost)
        arriving[i, t + int(base.lead_time[i])].append(column)
        busy[m, t][column] = time
    for (m, t), terms in busy.items():
        terms[program.add_column(0, problem.max_overtime[m, t], problem.overtime_cost[m, t])] = -1
        program.add_row(terms, -math.inf, problem.capacity[m, t] - setup_hours[m, t])
    stored: list[dict[int, float]] = [{} for _ in problem.periods]
    tables = (
        least_stock(problem),
        stock_ceiling(base),
        base.holding_cost,
        base.backorder_cost,
        base.demand - base.receipts,
    )
    for i, space in enumerate(problem.unit_space.tolist()):
        before = dict[int, float]()
        for t, (floor, ceiling, holding, late, used) in enumerate(
            zip(*(each[i].tolist() for each in tables))
        ):
            now = {(stock := program.add_column(max(floor, 0), ceiling, holding)): -1.0}
            if floor < 0:
                now[program.add_column(0, math.inf, late)] = 1.0
            used -= base.initial_inventory[i] * (t == 0)
            program.add_row(before | now | dict.fromkeys(arriving[i, t], 1.0), used, used)
            before, stored[t][stock] = {column: -sign for column, sign in now.items()}, space
    for terms, capacity in zip(stored, problem.warehouse_capacity.tolist()):
        if capacity < math.inf:
            program.add_row(terms, -math.inf, capacity)
    return program


def best_quantities(problem: PlantProblem, lots: Lots, seconds: float) -> Lots | None:
    """Every setup keeps its place and its period. None if no quantities were found that work."""
    if np.isinf(setups_of(problem, lots).cost).any():
        return None
    lots = _with_idle_periods(problem, lots) if problem.carry_over else lots
    program = stock_program(problem, lots, hours(problem, lots)[1])
    start = limit_runs(problem, lots, program)
    answer = run_highs(program, seconds, start, mip_max_nodes=MOST_NODES, mip_rel_gap=1e-7)
    if answer.values is None:
        return None
    return cleaned(problem, lots._replace(quantity=answer.values[: len(lots.quantity)]))


def limit_runs(problem: PlantProblem, lots: Lots, program: Program) -> dict[int, float]:
    """Add the minimum lots and the multiples. Gives the whole numbers of the present quantities."""
    setups, counts = setups_of(problem, lots), dict[int, float]()
    firsts = np.flatnonzero(np.diff(setups.run, prepend=-1)).tolist()
    least, steps = problem.min_lot[lots.routes] * setups.paid, problem.lot_multiple[lots.routes]
    for first, end in zip(firsts, [*firsts[1:], len(least)]):
        terms = dict.fromkeys(range(first, end), 1.0)
        if step := steps[first]:
            count = program.add_column(math.ceil(least[first] / step - 1e-9), math.inf, whole=True)
            program.add_row(terms | {count: -step}, 0, 0)
            counts[count] = round(lots.quantity[first:end].sum() / step)
        elif least[first]:
            program.add_row(terms, least[first], math.inf)
    return counts


def _with_idle_periods(problem: PlantProblem, lots: Lots) -> Lots:
    """A lot in each period during which its machine is set up for the item, if only of 0."""
    rows, setups, last = [], setups_of(problem, lots), len(problem.periods) - 1
    for m, item in enumerate(first_items(problem)):
        own = lots.where((lots.machine == m) & setups.paid)
        starts = [(item, 0), *zip(own.item.tolist(), own.period.tolist())]
        sizes = np.bincount(
            (setups.paid[lots.machine == m]).cumsum(), lots.quantity[lots.machine == m], len(starts)
        )
        for (i, first), (_, end), size in zip(starts, [*starts[1:], (0, last)], sizes):
            if i >= 0 and problem.routes[m, i]:
                rows += [(m, i, t, size * (t == first)) for t in range(first, end + 1)]
    machine, items, period, quantity = np.array(rows).reshape(-1, 4).T
    return Lots(machine.astype(int), items.astype(int), period.astype(int), quantity)


def cleaned(problem: PlantProblem, lots: Lots) -> Lots:
    """Without a solver's dust, if the plan still works then."""
    raw = np.where(lots.quantity > 1e-10, lots.quantity, 0)
    for quantities in (tidied(raw, 1e-9 * np.minimum(raw + 1, 100)), tidied(raw, 1e-13 * raw)):
        if price(problem, tidy := in_order(problem, *lots.routes, quantities)) < math.inf:
            return tidy
    return in_order(problem, *lots.routes, raw)
