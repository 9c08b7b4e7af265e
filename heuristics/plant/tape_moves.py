"""Random changes to the tapes of one or two machines. It is compiled."""

from typing import Any

from lotwise.heuristics.plant.arrays import Plant, in_multiples, some_maker, spare_stock
from lotwise.heuristics.plant.tapes import BRIDGE, Walk, change_of, item_before
from lotwise.models.compiled import below, chance, exponential, kernel

BALANCED = 0.4  # The share of moves in which another block gives or takes the hours that change.
LOOSENED = 0.2  # The share in which the blocks in between may then run a period later.


@kernel
def propose(plant: Plant, walk: Walk) -> int:
    """Fill in the edits, and give their number. It is 0 if the move does not fit."""
    m, draw = below(len(plant.machines)), chance()
    count = plant.machines[m].count
    if not plant.machines[m].items or count + 4 > walk.tapes.shape[1]:
        return 0
    j = below(count)
    if not count or draw < 0.04:
        edits = _add(plant, walk, m)
    elif draw < 0.16:
        edits = _resize(plant, walk, m, j)
    elif draw < 0.68:
        edits = _transfer(plant, walk, m, j, draw < 0.42)
    elif draw < 0.84:
        edits = _reorder(plant, walk, m, j)
    elif draw < 0.9:
        edits = _exchange(plant, walk, m, j)
    else:
        edits = _retime(plant, walk, m, j)
    balanced, loosened = chance() < BALANCED, chance() < LOOSENED
    for e in range(edits):
        _tidy(plant, walk, e, loosened)
        if balanced:
            _balance(plant, walk, e, edits)
    for e in range(edits):
        _tidy(plant, walk, e, False)
        if not _keeps_least_lots(plant, walk, e):
            return 0
    return edits


@kernel
def _open(plant: Plant, walk: Walk, e: int, m: int, one: int, other: int) -> int:
    """Begin an edit that takes in two places, and a block more at each end. Gives its first."""
    edit = walk.edits[e]
    edit.machine, edit.first = m, max(min(one, other) - 1, 0)
    edit.end = min(max(one, other) + 2, plant.machines[m].count)
    edit.count = edit.end - edit.first
    for k in range(edit.count):
        walk.drafts[e, k] = walk.tapes[m, edit.first + k]
    edit.hours = _hours(plant, walk, e)
    return int(edit.first)


@kernel
def _hours(plant: Plant, walk: Walk, e: int) -> float:
    edit, hours = walk.edits[e], 0.0
    before = item_before(plant, walk, edit.machine, edit.end)
    for k in range(edit.count - 1, -1, -1):
        block = walk.drafts[e, k]
        route = plant.routes[edit.machine, block.item, block.last]
        hours += block.quantity * route.unit_time
        if before != block.item:
            hours += route.setup_time + change_of(plant, edit.machine, before, block.item)[0]
        before = block.item
    return hours


@kernel
def _insert(walk: Walk, e: int, k: int, i: int, quantity: float, due: int) -> None:
    edit, draft = walk.edits[e], walk.drafts[e]
    for n in range(edit.count, k, -1):
        draft[n] = draft[n - 1]
    edit.count += 1
    draft[k].item, draft[k].quantity, draft[k].due, draft[k].last = i, quantity, due, due
    draft[k].overtime = chance() < 0.3


@kernel
def _place(plant: Plant, walk: Walk, m: int, t: int) -> int:
    """A random place among the blocks that end in period t."""
    low, high = 0, plant.machines[m].count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if walk.tapes[m, middle].last > t else (low, middle)
    while high < plant.machines[m].count and walk.tapes[m, high].last == t:
        high += 1
    return low + below(high - low + 1)


@kernel
def _gap(plant: Plant, walk: Walk, m: int, j: int) -> float:
    """The hours that are idle in the period in which block j begins; or, below 0, too many."""
    tape, t = walk.tapes[m], walk.tapes[m, j].period
    while j + 1 < plant.machines[m].count and tape[j + 1].period == t:
        j += 1
    return float(tape[j].room)


@kernel
def _amount(plant: Plant, walk: Walk, m: int, j: int, target: int) -> float:
    """How much of a block to move to another period: mostly an amount that meets some limit."""
    block, draw = walk.tapes[m, j], chance()
    route, first, end = (
        plant.routes[m, block.item, block.last],
        min(block.period, target),
        max(block.last, target),
    )
    if draw < 0.35:
        return float(block.quantity)
    if draw < 0.65:
        first = max(first, end - 1 - int(exponential(2.0)))
        return abs(spare_stock(plant, block.item, first, max(end, first + 1)))
    if draw < 0.75:
        return float(route.min_lot if chance() < 0.5 else block.quantity - route.min_lot)
    if draw < 0.85:
        return float(block.latest if chance() < 0.5 else block.quantity - block.latest)
    return float(block.quantity * chance() ** 3)


@kernel
def _add(plant: Plant, walk: Walk, m: int) -> int:
    i, t = plant.makes[m, below(plant.machines[m].items)], below(len(plant.store))
    route, lack = plant.routes[m, i, t], -spare_stock(plant, i, t, t + 1 + int(exponential(2.0)))
    place = _place(plant, walk, m, t)
    # Without a need for it, the smallest lot may still be a way round a long changeover.
    quantity = max(lack * (1.0 if chance() < 0.5 else chance()), route.min_lot)
    quantity = max(in_multiples(route, quantity), BRIDGE)
    _insert(walk, 0, place - _open(plant, walk, 0, m, place - 1, place), i, quantity, t)
    return 1


@kernel
def _resize(plant: Plant, walk: Walk, m: int, j: int) -> int:
    block, draw = (
        walk.drafts[0, j - _open(plant, walk, 0, m, j, j + int(exponential(1.0)))],
        chance(),
    )
    route, end = plant.routes[m, block.item, block.last], len(plant.store)
    if draw < 0.4:
        change = -spare_stock(
            plant, block.item, block.last, end if chance() < 0.6 else block.last + 1 + below(3)
        )
    elif draw < 0.55:
        change = _gap(plant, walk, m, j) / max(route.unit_time, 1e-3 * plant.items[block.item].fine)
        change = min(change, 100 * block.quantity)
    else:
        change = _amount(plant, walk, m, j, block.last) * (1 if draw < 0.75 else -1)
    block.quantity = in_multiples(route, block.quantity + change)
    return 1


@kernel
def _transfer(plant: Plant, walk: Walk, m: int, j: int, existing: bool) -> int:
    """Part of a block joins another of its item, or becomes a new one."""
    source, end = walk.tapes[m, j], len(plant.store)
    i, other = source.item, some_maker(plant, source.item, m)
    t = min(max(source.last + int(exponential(1.3)) * (1 if chance() < 0.5 else -1), 0), end - 1)
    count, place = plant.machines[other].count, _place(plant, walk, other, t)
    if existing:
        direction = 1 if chance() < 0.5 else -1
        place = j + direction if other == m else place - (direction < 0)
        while 0 <= place < count and walk.tapes[other, place].item != i:
            place += direction
        if not 0 <= place < count:
            return 0
        t = walk.tapes[other, place].last
    elif count + 4 > walk.tapes.shape[1]:
        return 0
    route, amount = plant.routes[other, i, t], _amount(plant, walk, m, j, t)
    if existing and chance() < 0.1:
        amount = _gap(plant, walk, other, place) / max(route.unit_time, 1e-30)
    amount = min(
        in_multiples(plant.routes[m, i, source.last], min(amount, source.quantity)), source.quantity
    )
    if not amount > 0:
        return 0
    e = int(other != m)
    k = j - _open(plant, walk, 0, m, j, j if e else place)
    place -= _open(plant, walk, 1, other, place - 1, place) if e else walk.edits[0].first
    walk.drafts[0, k].quantity -= amount
    if existing:
        walk.drafts[e, place].quantity += in_multiples(route, amount)
        if not e and chance() < 0.25:
            _counter(plant, walk, place, k, amount * route.unit_time)
    else:
        _insert(walk, e, place, i, in_multiples(route, amount), t)
    return 1 + e


@kernel
def _counter(plant: Plant, walk: Walk, crowded: int, freed: int, hours: float) -> None:
    """Another item moves as many hours the other way."""
    edit, draft, direction = walk.edits[0], walk.drafts[0], 1 if freed > crowded else -1
    k = crowded + direction * (int(exponential(1.5)) - 1)
    for n in range(edit.count if 0 <= k < edit.count and k != crowded else 0):
        other = n if direction < 0 else edit.count - 1 - n
        if other != k and draft[other].item == draft[k].item:
            route = plant.routes[edit.machine, draft[k].item, draft[k].last]
            amount = min(
                in_multiples(route, min(hours / max(route.unit_time, 1e-30), draft[k].quantity)),
                draft[k].quantity,
            )
            draft[k].quantity, draft[other].quantity = (
                draft[k].quantity - amount,
                draft[other].quantity + amount,
            )
            return


@kernel
def _flip(draft: Any, first: int, end: int, spare: int) -> None:
    for n in range((end - first) // 2):
        draft[spare] = draft[first + n]
        draft[first + n] = draft[end - 1 - n]
        draft[end - 1 - n] = draft[spare]


@kernel
def _reorder(plant: Plant, walk: Walk, m: int, j: int) -> int:
    """Reverse some blocks, swap the outer two, or let two stretches change places."""
    middle = j + 1 + int(exponential(1.3))
    end, draw = middle + 1 + int(exponential(1.3)), chance()
    if end > plant.machines[m].count:
        return 0
    first, draft, tape = _open(plant, walk, 0, m, j, end - 1), walk.drafts[0], walk.tapes[m]
    spare = walk.edits[0].count
    _flip(draft, j - first, end - first, spare)
    if draw < 0.25:
        _flip(draft, j - first + 1, end - first - 1, spare)
    elif draw < 0.85:
        _flip(draft, j - first, j + end - middle - first, spare)
        _flip(draft, j + end - middle - first, end - first, spare)
    draw = chance()
    for k in range(j, end if draw < 0.8 else j):
        draft[k - first].due = tape[k if draw < 0.4 else j].due
    return 1


@kernel
def _exchange(plant: Plant, walk: Walk, m: int, j: int) -> int:
    """A block's hours go to another item. Its own item may take the place of that one elsewhere."""
    source, other = walk.tapes[m, j], some_maker(plant, walk.tapes[m, j].item, m)
    place = _place(plant, walk, other, source.last)
    if other == m or place == plant.machines[other].count:
        block = walk.drafts[0, j - _open(plant, walk, 0, m, j, j)]
        _relabel(plant, m, block, plant.makes[m, below(plant.machines[m].items)], -1.0)
        return 1
    target, same_hours = walk.tapes[other, place], chance() < 0.5
    for n in range(plant.items[target.item].makers):
        if plant.makers[target.item, n] == m:
            block = walk.drafts[0, j - _open(plant, walk, 0, m, j, j)]
            _relabel(plant, m, block, target.item, -1.0 if same_hours else target.quantity)
            block = walk.drafts[1, place - _open(plant, walk, 1, other, place, place)]
            _relabel(plant, other, block, source.item, -1.0 if same_hours else source.quantity)
            return 2
    return 0


@kernel
def _relabel(plant: Plant, m: int, block: Any, i: int, quantity: float) -> None:
    """A quantity below 0 keeps the block's hours."""
    old, new = plant.routes[m, block.item, block.last], plant.routes[m, i, block.last]
    if quantity < 0:
        quantity = block.quantity * (old.unit_time / new.unit_time if new.unit_time else 1.0)
    block.item, block.quantity = i, in_multiples(new, quantity)


@kernel
def _retime(plant: Plant, walk: Walk, m: int, j: int) -> int:
    end, draw = min(j + 1 + int(exponential(1.5)), plant.machines[m].count), chance()
    first = _open(plant, walk, 0, m, j, end - 1)
    for k in range(j - first, end - first):
        block = walk.drafts[0, k]
        if (
            draw < 0.25
            and plant.periods[m, block.period].overtime + plant.periods[m, block.last].overtime
        ):
            block.overtime = draw < 0.125
        else:
            block.due = min(
                max(block.last + (1 if draw < 0.65 else -1 if draw < 0.9 else 0), 0),
                len(plant.store) - 1,
            )
    return 1


@kernel
def _tidy(plant: Plant, walk: Walk, e: int, loosened: bool) -> None:
    """Drop the blocks of which nothing is left."""
    edit, draft, count = walk.edits[e], walk.drafts[e], 0
    for k in range(edit.count):
        size = draft[k].quantity * plant.items[draft[k].item].fine
        if size > 1e-7 * plant.run_hours or draft[k].quantity == BRIDGE:
            draft[count] = draft[k]
            draft[count].due = min(draft[count].due + loosened, len(plant.store) - 1)
            count += 1
    edit.count = count


@kernel
def _balance(plant: Plant, walk: Walk, e: int, edits: int) -> None:
    edit = walk.edits[e]
    if not edit.count:
        return
    block, more = walk.drafts[e, below(edit.count)], _hours(plant, walk, e) - edit.hours
    route, had = plant.routes[edit.machine, block.item, block.last], block.quantity
    if not route.unit_time or abs(more) < 1e-9:
        return
    block.quantity = max(in_multiples(route, had - more / route.unit_time), 0.0)
    for k in range(walk.edits[1].count if e < edits - 1 and chance() < 0.5 else 0):
        other = walk.drafts[1, k]  # The second machine makes up for it, if it has the item too.
        if other.item == block.item:
            route = plant.routes[walk.edits[1].machine, other.item, other.last]
            other.quantity = max(in_multiples(route, other.quantity + had - block.quantity), 0.0)
            return


@kernel
def _keeps_least_lots(plant: Plant, walk: Walk, e: int) -> bool:
    """Checks each run that reaches into the edit. It widens the edit if an end block has gone."""
    edit, draft = walk.edits[e], walk.drafts[e]
    m, tape, machine = edit.machine, walk.tapes[edit.machine], plant.machines[edit.machine]
    if edit.first and (not edit.count or draft[0].item != tape[edit.first].item):
        edit.first -= 1
        _insert(walk, e, 0, 0, 0.0, 0)
        draft[0] = tape[edit.first]
    j = edit.first
    while j and tape[j - 1].item == draft[0].item:
        j -= 1
    item, total = -1, 0.0
    for n in range(j, machine.count + edit.count - edit.end + edit.first):
        k = n - edit.first
        block = (
            tape[n] if k < 0 else draft[k] if k < edit.count else tape[k - edit.count + edit.end]
        )
        if block.item != item:
            if item >= 0 and total < plant.routes[m, item, 0].min_lot * (1 - 1e-12):
                return False
            if k > edit.count:
                return True
            item, total = block.item, 0.0
        total += block.quantity
    return (
        item < 0 or item == machine.first or total >= plant.routes[m, item, 0].min_lot * (1 - 1e-12)
    )
