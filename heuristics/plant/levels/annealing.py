"""The compiled loop of a walk: make a move, price it, and keep it or take it back."""

from typing import NamedTuple

from lotwise.core.tolerances import LEAST_GAIN
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant.levels import parameters as tuned
from lotwise.heuristics.plant.levels.arrays import Plan, Plant
from lotwise.heuristics.plant.levels.explosion import (
    SPACE,
    Work,
    disturb,
    explode,
    lacking_space,
    touch,
)
from lotwise.heuristics.plant.levels.moves import make_a_move, relieve
from lotwise.heuristics.random_draws import exponential, happens, seed_random
from lotwise.models.compiled import kernel, subroutine


class Cheapest(NamedTuple):
    """The cheapest plan without a fault. `cost` has one entry."""

    cost: Floats
    quantities: Floats
    order: Ints
    lot_counts: Ints


@kernel
def anneal(
    plant: Plant,
    plan: Plan,
    kept: Plan,
    work: Work,
    followers: Ints,
    best: Cheapest,
    moves: int,
    heat: float,
    seed: int,
) -> float:
    """`kept` is room for the plan as it was before each move. Gives the cost with penalties."""
    seed_random(seed)
    _work_out_all(plant, plan, work)
    _copy_touched(plant, plan, kept, work)
    cost = _cost(plant, plan, work)
    faults = _faults(plant, plan, work)
    _forget(work)
    _note(plant, plan, best, cost, faults)
    for _ in range(moves):
        make_a_move(plant, plan, work, followers)
        if not (work.items.members[0] or work.machines.members[0]):
            continue
        explode(plant, plan, work)
        if happens(tuned.WITH_RELIEF):
            relieve(plant, plan, work)
            explode(plant, plan, work)
        rise = _cost(plant, plan, work) - _cost(plant, kept, work)
        if rise <= exponential(heat):
            cost += rise
            faults += _faults(plant, plan, work) - _faults(plant, kept, work)
            _copy_touched(plant, plan, kept, work)
            _note(plant, plan, best, cost, faults)
        else:
            _copy_touched(plant, kept, plan, work)
        _forget(work)
    return cost


@kernel
def _work_out_all(plant: Plant, plan: Plan, work: Work) -> None:
    """The running sums are made anew, so that their rounding errors do not pile up."""
    horizon = plant.cells.shape[1]
    for t in range(horizon):
        plan.space[t] = 0.0
        for m in range(len(plant.machines)):
            plan.hours[m, t].making = 0.0
            touch(work.machines, m)
    for i in range(len(plant.items)):
        disturb(plant, work, i)
        for t in range(horizon):
            plan.needs[i, t].used = 0.0
            plan.needs[i, t].space = 0.0
    for r in range(len(plant.routes)):
        route = plant.routes[r]
        item = plant.items[route.item]
        for t in range(horizon):
            quantity = plan.sizes[r, t].quantity
            plan.hours[route.machine, t].making += plant.terms[r, t].unit_time * quantity
            for n in range(item.first_link, item.end_link):
                plan.needs[plant.links[n].component, t].used += plant.links[n].quantity * quantity
    explode(plant, plan, work)


@subroutine
def _cost(plant: Plant, plan: Plan, work: Work) -> float:
    """Of the items and machines that are touched, and of the warehouse."""
    cost = plant.penalties[SPACE] * lacking_space(plant, plan)
    for n in range(work.items.members[0]):
        cost += plan.item_accounts[work.items.members[n + 1]].cost
    for n in range(work.machines.members[0]):
        cost += plan.machine_accounts[work.machines.members[n + 1]].cost
    return float(cost)


@subroutine
def _faults(plant: Plant, plan: Plan, work: Work) -> int:
    faults = 1 if lacking_space(plant, plan) else 0
    for n in range(work.items.members[0]):
        faults += plan.item_accounts[work.items.members[n + 1]].faults
    for n in range(work.machines.members[0]):
        faults += plan.machine_accounts[work.machines.members[n + 1]].faults
    return faults


@subroutine
def _copy_touched(plant: Plant, source: Plan, target: Plan, work: Work) -> None:
    horizon = plant.cells.shape[1]
    for t in range(horizon):
        target.space[t] = source.space[t]
    for n in range(work.items.members[0]):
        i = work.items.members[n + 1]
        target.item_accounts[i] = source.item_accounts[i]
        for t in range(horizon):
            target.needs[i, t] = source.needs[i, t]
        for r in range(plant.items[i].first_route, plant.items[i].end_route):
            for t in range(horizon):
                target.sizes[r, t] = source.sizes[r, t]
    for n in range(work.machines.members[0]):
        m = work.machines.members[n + 1]
        target.machine_accounts[m] = source.machine_accounts[m]
        for t in range(horizon):
            target.hours[m, t] = source.hours[m, t]
        for k in range(source.machine_accounts[m].lot_count):
            target.order[m, k] = source.order[m, k]


@kernel
def _forget(work: Work) -> None:
    for touched in (work.items, work.machines):
        for n in range(touched.members[0]):
            touched.is_member[touched.members[n + 1]] = 0
        touched.members[0] = 0


@subroutine
def _note(plant: Plant, plan: Plan, best: Cheapest, cost: float, faults: int) -> None:
    if faults or cost >= best.cost[0] * (1 - LEAST_GAIN):
        return
    best.cost[0] = cost
    for r in range(len(plant.routes)):
        for t in range(plant.cells.shape[1]):
            best.quantities[r, t] = plan.sizes[r, t].quantity
    for m in range(len(plant.machines)):
        best.lot_counts[m] = plan.machine_accounts[m].lot_count
        for n in range(best.lot_counts[m]):
            best.order[m, n] = plan.order[m, n]
