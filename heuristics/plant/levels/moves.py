"""The moves of the walk. Each changes where some items have lots, and `explode` does the rest."""

import math

from lotwise.core.tolerances import ARITHMETIC
from lotwise.core.values import Ints
from lotwise.heuristics.plant.levels import parameters as tuned
from lotwise.heuristics.plant.levels.arrays import NONE, Plan, Plant
from lotwise.heuristics.plant.levels.explosion import Work, disturb, touch
from lotwise.heuristics.plant.levels.orders import (
    first_from,
    insert_lot,
    position_of,
    remove_lot,
    reverse,
)
from lotwise.heuristics.plant.levels.parameters import MOVES, Move
from lotwise.heuristics.random_draws import below, coin, direction, few, happens, pick
from lotwise.models.compiled import kernel, subroutine


@kernel
def make_a_move(plant: Plant, plan: Plan, work: Work, followers: Ints) -> None:
    """It may change nothing. `followers` is room for the routes and periods that move together."""
    move = pick(MOVES)
    i = below(len(plant.items))
    item = plant.items[i]
    t = plant.first_period + below(plant.cells.shape[1] - plant.first_period)
    if move == Move.LENIENCE:
        _toggle_lenience(plant, plan, work, i, t)
        return
    if item.first_route == item.end_route:
        return
    r = item.first_route + below(item.end_route - item.first_route)
    if move == Move.TOGGLE:
        if _has_room(plant, i, t):
            is_closing = _lot_route(plant, plan, i, t) != NONE
            _move_together(plant, plan, work, followers, i, t if is_closing else NONE, t)
        return
    t = _lot_before(plant, plan, i, t)
    if t == NONE:
        return
    if move == Move.SHIFT:
        to = t + direction(0.5) * (1 + few(tuned.LONG_SHIFT))
        if _has_room(plant, i, to):
            _move_together(plant, plan, work, followers, i, t, to)
    elif move == Move.REROUTE:
        _reroute(plant, plan, work, r, t)
    elif plan.sizes[r, t].quantity:
        if move == Move.FIT:
            _fit(plant, plan, work, r, t)
        elif move == Move.REORDER:
            _reorder(plant, plan, work, r, t)
        elif plan.sizes[r, t].cap < math.inf:
            _open(plant, plan, work, r, t)


@kernel
def _has_room(plant: Plant, i: int, t: int) -> bool:
    """Whether a lot in this period is allowed, and would still arrive."""
    return bool(plant.first_period <= t < plant.cells.shape[1] - plant.items[i].lead_time)


@kernel
def _lot_route(plant: Plant, plan: Plan, i: int, t: int) -> int:
    item = plant.items[i]
    for r in range(item.first_route, item.end_route):
        if plan.sizes[r, t].quantity:
            return r
    return NONE


@kernel
def _lot_before(plant: Plant, plan: Plan, i: int, t: int) -> int:
    """The period of the item's last lot up to this one."""
    while t >= 0 and _lot_route(plant, plan, i, t) == NONE:
        t -= 1
    return t


@kernel
def _likely_route(plant: Plant, plan: Plan, i: int, t: int) -> int:
    last = _lot_before(plant, plan, i, t)
    return plant.items[i].usual_route if last == NONE else _lot_route(plant, plan, i, last)


@subroutine
def _open(plant: Plant, plan: Plan, work: Work, r: int, t: int) -> None:
    """Of an item's lots in one period, only one is without a cap."""
    i = plant.routes[r].item
    for other in range(plant.items[i].first_route, plant.items[i].end_route):
        if plan.sizes[other, t].cap == math.inf:
            plan.sizes[other, t].cap = 0.0
    plan.sizes[r, t].cap = math.inf
    disturb(plant, work, i)


@subroutine
def _close(plant: Plant, plan: Plan, work: Work, i: int, t: int) -> None:
    item = plant.items[i]
    for r in range(item.first_route, item.end_route):
        plan.sizes[r, t].cap = 0.0
    disturb(plant, work, i)


@subroutine
def _set_lenience(plant: Plant, plan: Plan, i: int, t: int, is_lenient: int) -> None:
    """From when a lot of this period arrives, until the item's next lot does."""
    lead_time = plant.items[i].lead_time
    for u in range(t, plant.cells.shape[1] - lead_time):
        if u > t and _lot_route(plant, plan, i, u) != NONE:
            return
        plan.needs[i, u + lead_time].is_lenient = is_lenient


@kernel
def _toggle_lenience(plant: Plant, plan: Plan, work: Work, i: int, t: int) -> None:
    cell = plant.cells[i, t]
    if cell.floor < cell.safety_stock:
        plan.needs[i, t].is_lenient = 1 - plan.needs[i, t].is_lenient
        disturb(plant, work, i)


@kernel
def _move_together(
    plant: Plant, plan: Plan, work: Work, followers: Ints, i: int, source: int, target: int
) -> None:
    """Opens a lot if there is no `source`, closes it if that is the `target`, and else moves it.

    Other items may follow: its group, its neighbours on the machine, its parents, and their parts.
    """
    count = _follow(plant, work, followers, 0, i, target)
    r = _likely_route(plant, plan, i, target if source == NONE else source)
    if happens(tuned.WITH_GROUP):
        count = _follow_group(plant, work, followers, count, r, target)
    if source != NONE and plant.machines[plant.routes[r].machine].keeps_setup:
        count = _follow_neighbours(plant, plan, work, followers, count, r, source, target)
    item = plant.items[i]
    for n in range(item.first_parent, item.end_parent if happens(tuned.WITH_PARENTS) else 0):
        count = _follow(plant, work, followers, count, plant.parents[n], target + item.lead_time)
    with_parts = happens(tuned.WITH_PARTS)
    is_late = happens(tuned.LATE_INSTEAD)
    done = 0
    while done < count:
        i = followers[done, 0]
        to = followers[done, 1]
        done += 1
        own_source = NONE if source == NONE else source + to - target
        if _move_lot(plant, plan, work, i, own_source, to, is_late) and with_parts:
            count = _follow_parts(plant, work, followers, count, i, to)


@kernel
def _follow_group(plant: Plant, work: Work, followers: Ints, count: int, r: int, t: int) -> int:
    other = plant.routes[r].next_in_group
    while other != r:
        count = _follow(plant, work, followers, count, plant.routes[other].item, t)
        other = plant.routes[other].next_in_group
    return count


@kernel
def _follow_neighbours(
    plant: Plant, plan: Plan, work: Work, followers: Ints, count: int, r: int, source: int, t: int
) -> int:
    """Lots that follow each other are often of one family, which is dear to part."""
    m = plant.routes[r].machine
    horizon = plant.cells.shape[1]
    position = position_of(plant, plan, r, source)
    step = direction(0.5)
    while happens(tuned.NEIGHBOUR_FOLLOWS):
        position += step
        if not 0 <= position < plan.machine_accounts[m].lot_count:
            break
        other, period = divmod(plan.order[m, position], horizon)
        count = _follow(
            plant, work, followers, count, plant.routes[other].item, t + period - source
        )
    return count


@kernel
def _follow_parts(plant: Plant, work: Work, followers: Ints, count: int, i: int, t: int) -> int:
    for n in range(plant.items[i].first_link, plant.items[i].end_link):
        part = plant.links[n].component
        if happens(tuned.PART_FOLLOWS):
            count = _follow(plant, work, followers, count, part, t - plant.items[part].lead_time)
    return count


@subroutine
def _follow(plant: Plant, work: Work, followers: Ints, count: int, i: int, t: int) -> int:
    """Adds an item and its period to the first `count` followers, and gives their new number."""
    if work.is_waiting[i] or not _has_room(plant, i, t):
        return count
    disturb(plant, work, i)
    followers[count, 0] = i
    followers[count, 1] = t
    return count + 1


@kernel
def _move_lot(
    plant: Plant, plan: Plan, work: Work, i: int, source: int, target: int, is_late: bool
) -> bool:
    if source == NONE:
        if _lot_route(plant, plan, i, target) == NONE:
            _open(plant, plan, work, _likely_route(plant, plan, i, target), target)
            _set_lenience(plant, plan, i, target, 0)
        return True
    r = _lot_route(plant, plan, i, source) if _has_room(plant, i, source) else NONE
    if r == NONE:
        return False
    _close(plant, plan, work, i, source)
    if target != source:
        _open(plant, plan, work, r, target)
    if is_late:
        _set_lenience(plant, plan, i, min(source, target), 1 if target >= source else 0)
    return True


@kernel
def _reroute(plant: Plant, plan: Plan, work: Work, r: int, t: int) -> None:
    i = plant.routes[r].item
    is_for_all = happens(tuned.ALL_LOTS)
    for u in range(0 if is_for_all else t, plant.cells.shape[1] if is_for_all else t + 1):
        if _lot_route(plant, plan, i, u) not in (NONE, r):
            _close(plant, plan, work, i, u)
            _open(plant, plan, work, r, u)


@kernel
def _reorder(plant: Plant, plan: Plan, work: Work, r: int, t: int) -> None:
    """Within its period, the lot goes to its best place, or trades places with a block of lots."""
    m = plant.routes[r].machine
    if not plant.machines[m].keeps_setup:
        return
    touch(work.machines, m)
    if happens(tuned.BEST_PLACE):
        remove_lot(plant, plan, r, t)
        insert_lot(plant, plan, r, t)
        return
    first = first_from(plant, plan, m, t)
    end = first_from(plant, plan, m, t + 1)
    middle = position_of(plant, plan, r, t)
    begin = first + below(middle - first + 1)
    end = middle + 1 + below(end - middle)
    reverse(plan, m, begin, end)
    if not happens(tuned.REVERSED):
        reverse(plan, m, begin, begin + end - middle)
        reverse(plan, m, begin + end - middle, end)


@subroutine
def _fit(plant: Plant, plan: Plan, work: Work, r: int, t: int) -> None:
    """Sets the lot's cap, so that it takes the hours that are spare or gives up those that lack."""
    route = plant.routes[r]
    terms = plant.terms[r, t]
    shift = plant.shifts[route.machine, t]
    hours = plan.hours[route.machine, t]
    spare = (shift.limit if coin() else shift.capacity) - hours.making - hours.setting_up
    is_capped = plan.sizes[r, t].quantity == plan.sizes[r, t].cap
    if not terms.unit_time or spare == math.inf or (spare >= 0 and not is_capped):
        return
    quantity = plan.sizes[r, t].quantity + spare / terms.unit_time
    if terms.lot_multiple:
        quantity = terms.lot_multiple * math.floor(quantity / terms.lot_multiple + ARITHMETIC)
    if quantity < terms.min_lot or quantity <= plant.items[route.item].noise:
        quantity = 0.0
    plan.sizes[r, t].cap = quantity
    disturb(plant, work, route.item)
    if spare < 0:
        _place_the_rest(plant, plan, work, r, t)


@kernel
def _place_the_rest(plant: Plant, plan: Plan, work: Work, r: int, t: int) -> None:
    """What a lot gave up is made on another machine, or later, or else earlier."""
    i = plant.routes[r].item
    item = plant.items[i]
    other = item.first_route + below(item.end_route - item.first_route)
    if other != r:
        _open(plant, plan, work, other, t)
    elif happens(tuned.LATE_INSTEAD):
        if coin() and _has_room(plant, i, t + 1):
            _open(plant, plan, work, r, t + 1)
        _set_lenience(plant, plan, i, t, 1)
    else:
        earlier = t - 1 - few(tuned.LONG_SHIFT)
        if coin() and _has_room(plant, i, earlier):
            _open(plant, plan, work, r, earlier)


@kernel
def relieve(plant: Plant, plan: Plan, work: Work) -> None:
    """Cuts one lot on a machine that the move has touched, in a period that is overloaded."""
    if not work.machines.members[0]:
        return
    m = work.machines.members[1 + below(work.machines.members[0])]
    horizon = plant.cells.shape[1]
    first = below(horizon)
    for step in range(horizon if plan.machine_accounts[m].faults else 0):
        t = (first + step) % horizon
        busy = plan.hours[m, t].making + plan.hours[m, t].setting_up
        if busy > plant.shifts[m, t].limit * (1 + ARITHMETIC):
            for _ in range(tuned.RELIEF_TRIES):
                r = plant.routes_of[m, below(plant.machines[m].route_count)]
                if plan.sizes[r, t].quantity:
                    _fit(plant, plan, work, r, t)
                    return
