"""Turns a plant's lots into a plan of runs, with the tables that go with it."""

import numpy as np

from lotwise.core.dynamic.problem import safety_prices, untouched_stock
from lotwise.core.plant.lots import Lots, hours_used, setups_of
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.tolerances import ARITHMETIC, LARGEST, SLACK
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.arrays import NONE, Plant, Score
from lotwise.heuristics.plant.runs import Ledger, Need, Run, Runs
from lotwise.heuristics.plant.stock_changes import no_changes
from lotwise.models.records import Records

LINKS = ("machine", "item", "before", "after", "earlier", "later")


def runs_of(problem: PlantProblem, plant: Plant, start: Lots) -> Runs:
    """The runs are linked, and the annealing works out their quantities and times."""
    needs, fixed_cost = _needs(problem)
    markers = 2 * (len(problem.machines) + len(problem.items))
    first_lots = np.flatnonzero(np.diff(setups_of(problem, start).run, prepend=-1))
    used = markers + len(first_lots)
    size = used + tuned.RUNS_PER_CELL * plant.cells.size + tuned.SPARE_RUNS
    runs = Run.zeros(size)
    for name in LINKS:
        runs[name] = NONE
    _describe_markers(runs, plant, needs)
    _describe_runs(runs[markers:used], problem, start, first_lots, needs)
    in_sequence = np.arange(markers, used)
    by_level = in_sequence[np.argsort(runs["takes_over"][in_sequence], kind="stable")]
    for m in range(len(problem.machines)):
        own = in_sequence[runs["machine"][in_sequence] == m]
        _link(runs, own, 2 * m, "before", "after")
    for i in range(len(problem.items)):
        own = by_level[runs["item"][by_level] == i]
        _link(runs, own, 2 * (len(problem.machines) + i), "earlier", "later")
    runs["is_stale"][:used] = 1

    ledger = Ledger.zeros(1)
    ledger["free"] = size - used
    ledger["highest"] = used - 1
    return Runs(
        runs=runs,
        needs=needs,
        nearest=_nearest(problem, plant),
        copies=Run.zeros(size + 1),
        copied=np.zeros(size, int),
        free=np.arange(size)[::-1].copy(),
        signposts=np.full(plant.periods.shape, markers - 1),
        changes=no_changes(plant, 2 * (plant.horizon + 1)),
        ledger=ledger,
        score=Score.zeros(1),
        markers=markers,
        fixed_cost=fixed_cost,
    )


def _needs(problem: PlantProblem) -> tuple[Records[Need], float]:
    """With the cost of the stock that there is if each need is met on time, and no sooner."""
    base = problem.base
    horizon = len(problem.periods)
    floor = least_stock(problem)
    untouched = untouched_stock(base)
    prices = safety_prices(base)
    levels = _levels(problem, np.where(prices > 0, base.safety_stock, floor))
    # A unit that is late for a safety stock with a price pays that, and saves its holding.
    backorder_cost = np.nan_to_num(base.backorder_cost, posinf=0)
    waiting_cost = np.where(prices > 0, prices - base.holding_cost, backorder_cost)
    lead_time = np.minimum(base.lead_time, horizon).astype(int)[:, None]
    arrival = np.minimum(np.arange(horizon + 2) + lead_time, horizon)

    def before_arrival(running_totals: Floats) -> Floats:
        return np.take_along_axis(np.pad(running_totals, ((0, 0), (1, 0))), arrival, axis=1)

    needs = Need.zeros(arrival.shape)
    needs["level"] = before_arrival(levels)
    needs["level"][:, 0] = 0
    needs["level"][:, -1] = np.inf
    needs["held"] = before_arrival(base.holding_cost.cumsum(axis=1))
    needs["waited"] = before_arrival(waiting_cost.cumsum(axis=1))
    never = 2 * horizon
    firm = np.where(floor >= 0, np.arange(horizon), never)
    firm = np.pad(firm, ((0, 0), (0, 1)), constant_values=never)
    next_firm = np.minimum.accumulate(firm[:, ::-1], axis=1)[:, ::-1]
    hard_levels = _levels(problem, floor)
    for i in np.flatnonzero(prices.any(axis=1)):
        # A need is due once the demand itself, and not just the safety stock, wants some of it.
        due = np.searchsorted(hard_levels[i], np.append(0, levels[i]), side="right")
        next_firm[i] = next_firm[i, np.maximum(due, np.arange(horizon + 1))]
    needs["latest"] = np.clip(
        np.take_along_axis(next_firm, arrival, axis=1) - lead_time, 0, horizon
    )
    holding = base.holding_cost * (untouched + levels)
    is_too_soon = np.arange(horizon) < lead_time  # For any lot to have arrived.
    waiting = waiting_cost * levels * is_too_soon
    return needs, float(holding.sum() + waiting.sum())


def _levels(problem: PlantProblem, stock: Floats) -> Floats:
    """What must have arrived by each period, to close it and those before with so much."""
    lack = np.maximum(np.maximum(stock, 0) - untouched_stock(problem.base), 0)
    levels: Floats = np.maximum.accumulate(lack, axis=1)
    return np.ceil(levels * (1 - ARITHMETIC)) if problem.whole_units else levels


def _describe_markers(runs: Records[Run], plant: Plant, needs: Records[Need]) -> None:
    count = 2 * len(plant.machines)
    of_machines = runs[:count]
    of_machines["machine"] = np.arange(count) // 2
    of_machines["item"][::2] = plant.machines["initial_item"]
    of_machines["first_period"][1::2] = plant.horizon - 1
    of_machines["room"][1::2] = plant.periods["capacity"][:, -1]
    of_items = runs[count : count + 2 * len(plant.items)]
    of_items["item"] = np.arange(len(of_items)) // 2
    of_items["takes_over"][1::2] = needs["level"][:, plant.horizon]


def _describe_runs(
    runs: Records[Run], problem: PlantProblem, start: Lots, first_lots: Ints, needs: Records[Need]
) -> None:
    """Each item's runs take over in the order in which their first units are made."""
    run = setups_of(problem, start).run
    machine, item, period, _ = start.where(first_lots)
    quantity = np.bincount(run, start.quantity)
    making_from = np.full(len(item), len(problem.periods) - 1)
    np.minimum.at(making_from, run[start.quantity > 0], start.period[start.quantity > 0])
    making_from = np.where(quantity > 0, making_from, period)
    levels = np.zeros(len(item))
    made = np.zeros(len(problem.items))
    for n in np.argsort(making_from, kind="stable").tolist():
        levels[n] = made[item[n]]
        made[item[n]] += quantity[n]
    is_late = levels < needs["level"][item, making_from] * (1 - SLACK)
    has_overtime = hours_used(problem, start) > problem.capacity * (1 + SLACK)
    runs["machine"] = machine
    runs["item"] = item
    runs["takes_over"] = np.minimum(levels, needs["level"][item, len(problem.periods)])
    runs["late_until"] = np.where(is_late, making_from, 0)
    runs["takes_overtime"] = has_overtime[machine, period]


def _link(runs: Records[Run], own: Ints, first_marker: int, back: str, on: str) -> None:
    chain = np.concatenate([[first_marker], own, [first_marker + 1]])
    runs[on][chain[:-1]] = chain[1:]
    runs[back][chain[1:]] = chain[:-1]


def _nearest(problem: PlantProblem, plant: Plant) -> Ints:
    """Empty if there are no changeovers. Their hours count for a little, as well as their cost."""
    if problem.changeover_cost is None or problem.changeover_time is None:
        return np.zeros((0, 0, 0, 0), int)
    hourly = tuned.NEAR_HOURS_WEIGHT * plant.run_cost / plant.run_hours
    costs = np.minimum(problem.changeover_cost + hourly * problem.changeover_time, LARGEST)
    sides = np.stack([costs, costs.transpose(0, 2, 1)], axis=1)
    sides = np.where(np.eye(len(problem.items), dtype=bool), LARGEST, sides)
    sides = np.where(problem.routes[:, None, None], sides, np.inf)
    most = plant.machines["item_count"].max()
    return np.ascontiguousarray(np.argsort(sides, axis=3, kind="stable")[..., :most])
