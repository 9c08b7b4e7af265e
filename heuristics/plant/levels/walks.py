"""A walk anneals where each item has its lots. A broken limit is allowed, at a rising penalty."""

import math
from typing import Any, NamedTuple

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.plant.lots import Lots, hours_used, in_order, made
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.stock import stock_of
from lotwise.core.search import Search
from lotwise.core.tolerances import SLACK
from lotwise.heuristics.plant.levels import parameters as tuned
from lotwise.heuristics.plant.levels.annealing import Cheapest, anneal
from lotwise.heuristics.plant.levels.arrays import (
    Plan,
    Plant,
    empty_plan,
    plant_arrays,
    typical_lot_cost,
)
from lotwise.heuristics.plant.levels.explosion import SPACE, new_work
from lotwise.heuristics.plant.levels.orders import FORBIDDEN
from lotwise.heuristics.plant.under_way import finishing_lots, once_finished, with_finishing

State = tuple[Plant, Plan]  # The plant has the penalties that a walk has come to.


class Ending(NamedTuple):
    """A walk's cheapest plan without a fault, or else its last. From `state` another may go on."""

    lots: Lots
    moves: int
    state: State


class Walker:
    """It is never changed, so several threads may walk at once."""

    def __init__(self, problem: PlantProblem) -> None:
        self.problem = problem
        self.finishing = finishing_lots(problem)
        self.lot_cost = typical_lot_cost(problem)
        self.plant = plant_arrays(once_finished(problem, self.finishing), self.lot_cost)
        self.cells = problem.base.demand.size

    def lot_for_lot(self) -> State:
        items = self.plant.items
        plan = empty_plan(self.plant)
        plan.sizes["cap"][items["usual_route"][items["end_route"] > items["first_route"]]] = (
            math.inf
        )
        return self.plant, plan

    def state_of(self, lots: Lots) -> State:
        """A lot on a machine that is full gets a cap."""
        problem = self.problem
        plan = empty_plan(self.plant)
        stock = stock_of(problem, made(problem, lots))
        plan.needs["is_lenient"] = stock.net < problem.base.safety_stock - stock.error
        is_full = hours_used(problem, lots) >= problem.capacity * (1 - SLACK)
        lots = lots.where((lots.quantity > 0) & problem.routes[lots.machine, lots.item])
        steps = problem.lot_multiple[lots.routes]
        keeps_rules = lots.quantity >= problem.min_lot[lots.routes]
        keeps_rules &= lots.quantity % np.where(steps, steps, lots.quantity) == 0
        has_cap = is_full[lots.machine, lots.period] & keeps_rules
        places = np.cumsum(problem.routes, axis=1)[lots.machine, lots.item] - 1
        route = self.plant.routes_of[lots.machine, places]
        plan.sizes["cap"][route, lots.period] = np.where(has_cap, lots.quantity, math.inf)
        return self.plant, plan

    def walk(self, start: State, hottest: float, moves: float, clock: Search, seed: int) -> Ending:
        """It cools by its moves or by the clock, whichever runs out first."""
        plant = _with_own_penalties(start[0])
        plan = start[1].copy()
        kept = plan.copy()
        work = new_work(plant)
        followers = np.zeros((len(plant.items), 2), int)
        best = Cheapest(
            np.array([math.inf]),
            np.zeros(plant.terms.shape),
            plan.order.copy(),
            np.zeros(len(plant.machines), int),
        )
        stretch = max(tuned.LEAST_STRETCH, tuned.STRETCH_PER_CELL * self.cells)
        stretch = math.ceil(min(stretch, moves / tuned.FEWEST_STRETCHES))
        rng = np.random.default_rng(seed)
        seconds = clock.remaining
        done = 0
        progress = 0.0
        while progress < 1:
            heat = self.lot_cost * hottest * (tuned.COLDEST / hottest) ** progress
            anneal(
                plant, plan, kept, work, followers, best, stretch, heat, int(rng.integers(2**31))
            )
            done += stretch
            by_clock = 0 if seconds == math.inf else 1 - clock.remaining / seconds if seconds else 1
            progress = max(done / moves, by_clock)
            is_mending = progress > 1 - tuned.MENDING_SHARE
            self._adapt(plant, plan, 1.0 if is_mending else tuned.PENALTY_FALL)
        if best.cost[0] < math.inf:
            return Ending(self._lots(*best[1:]), done, (plant, plan))
        counts = plan.machine_accounts["lot_count"]
        return Ending(self._lots(plan.sizes["quantity"], plan.order, counts), done, (plant, plan))

    def _adapt(self, plant: Plant, plan: Plan, fall: float) -> None:
        first = self.plant
        busy = plan.hours["making"] + plan.hours["setting_up"]
        is_over = busy > plant.shifts["limit"] * (1 + SLACK)
        is_broken = np.zeros(len(plant.penalties), bool)
        is_broken[SPACE] = (plan.space > plant.warehouse * (1 + SLACK)).any()
        is_broken[FORBIDDEN] = plan.machine_accounts["faults"].sum() > is_over.sum()
        for penalties, usual, faults in (
            (plant.shifts["penalty"], first.shifts["penalty"], is_over),
            (plant.items["penalty"], first.items["penalty"], plan.item_accounts["faults"] > 0),
            (plant.penalties, first.penalties, is_broken),
        ):
            penalties *= np.where(faults, tuned.PENALTY_RISE, fall)
            penalties.clip(tuned.LEAST_PENALTY * usual, tuned.MOST_PENALTY * usual, out=penalties)

    def _lots(self, quantities: Any, order: Any, counts: Any) -> Lots:
        routes = self.plant.routes
        is_unordered = ~self.problem.keeps_setup[routes["machine"]][:, None]
        cells = [np.flatnonzero((quantities > 0) & is_unordered)]
        cells += [own[:count] for own, count in zip(order, counts)]
        route, period = np.divmod(np.concatenate(cells), quantities.shape[1])
        lots = Lots(
            routes["machine"][route], routes["item"][route], period, quantities[route, period]
        )
        return in_order(self.problem, *with_finishing(self.problem, self.finishing, lots))


def _with_own_penalties(plant: Plant) -> Plant:
    return plant._replace(
        items=plant.items.copy(), shifts=plant.shifts.copy(), penalties=plant.penalties.copy()
    )


def trial() -> None:
    base = DynamicProblem([[1, 1], [0, 0]], setup_cost=1, holding_cost=1)
    walker = Walker(PlantProblem(base, bill=[("1", "2", 1)]))
    walker.walk(walker.lot_for_lot(), tuned.HOTTEST, 1, Search(), 0)
