"""The order of the lots on a machine whose setups carry over, in the compiled walk."""

import math

from lotwise.heuristics.plant.levels.arrays import NONE, Plan, Plant
from lotwise.models.compiled import kernel, subroutine

FORBIDDEN = 1  # Its place in `Plant.penalties`.


@kernel
def period_of(plant: Plant, lot: int) -> int:
    return int(lot % plant.cells.shape[1])


@kernel
def _place_at(plant: Plant, plan: Plan, m: int, n: int) -> int:
    """Of the item of the machine's n-th lot. Before the first it is the initial item."""
    if n < 0:
        return plant.machines[m].first_place
    if n >= plan.machine_accounts[m].lot_count:
        return NONE
    return plant.routes[plan.order[m, n] // plant.cells.shape[1]].place


@kernel
def _step_cost(plant: Plant, m: int, t: int, before: int, after: int) -> float:
    """With its time at the present penalty, which tells how scarce the hours are."""
    if after in (NONE, before):
        return 0.0
    terms = plant.terms[plant.routes_of[m, after], t]
    cost = plant.changeover_cost[m, before, after]
    cost = plant.penalties[FORBIDDEN] if cost == math.inf else cost
    time = plant.changeover_time[m, before, after] + terms.setup_time
    return float(cost + terms.setup_cost + plant.shifts[m, t].penalty * time)


@kernel
def first_from(plant: Plant, plan: Plan, m: int, t: int) -> int:
    """The position of the machine's first lot in this period or later."""
    low = 0
    high = plan.machine_accounts[m].lot_count
    while low < high:
        middle = (low + high) // 2
        if period_of(plant, plan.order[m, middle]) < t:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def position_of(plant: Plant, plan: Plan, r: int, t: int) -> int:
    m = plant.routes[r].machine
    position = first_from(plant, plan, m, t)
    while plan.order[m, position] != r * plant.cells.shape[1] + t:
        position += 1
    return position


@subroutine
def reverse(plan: Plan, m: int, begin: int, end: int) -> None:
    for n in range((end - begin) // 2):
        lot = plan.order[m, begin + n]
        plan.order[m, begin + n] = plan.order[m, end - 1 - n]
        plan.order[m, end - 1 - n] = lot


@kernel
def _insert_at(plan: Plan, m: int, position: int, lot: int) -> None:
    account = plan.machine_accounts[m]
    for n in range(account.lot_count, position, -1):
        plan.order[m, n] = plan.order[m, n - 1]
    plan.order[m, position] = lot
    account.lot_count += 1


@subroutine
def insert_lot(plant: Plant, plan: Plan, r: int, t: int) -> None:
    """Where it adds least to the changeovers of its period."""
    m = plant.routes[r].machine
    place = plant.routes[r].place
    best = 0
    least = math.inf
    for n in range(first_from(plant, plan, m, t), first_from(plant, plan, m, t + 1) + 1):
        before = _place_at(plant, plan, m, n - 1)
        after = _place_at(plant, plan, m, n)
        added = _step_cost(plant, m, t, before, place) + _step_cost(plant, m, t, place, after)
        added -= _step_cost(plant, m, t, before, after)
        if added < least:
            best = n
            least = added
    _insert_at(plan, m, best, r * plant.cells.shape[1] + t)


@subroutine
def remove_lot(plant: Plant, plan: Plan, r: int, t: int) -> None:
    m = plant.routes[r].machine
    account = plan.machine_accounts[m]
    position = position_of(plant, plan, r, t)
    account.lot_count -= 1
    for n in range(position, account.lot_count):
        plan.order[m, n] = plan.order[m, n + 1]


@kernel
def price_order(plant: Plant, plan: Plan, m: int) -> None:
    """Adds the setups' costs to the machine's account, and notes their hours."""
    account = plan.machine_accounts[m]
    horizon = plant.cells.shape[1]
    for t in range(horizon):
        plan.hours[m, t].setting_up = 0.0
    before = plant.machines[m].first_place
    for n in range(account.lot_count):
        r, t = divmod(plan.order[m, n], horizon)
        after = plant.routes[r].place
        if after != before:
            cost = plant.changeover_cost[m, before, after]
            if cost == math.inf:
                cost = plant.penalties[FORBIDDEN]
                account.faults += 1
            account.cost += cost + plant.terms[r, t].setup_cost
            time = plant.changeover_time[m, before, after] + plant.terms[r, t].setup_time
            plan.hours[m, t].setting_up += time
        before = after
