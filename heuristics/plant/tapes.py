"""A machine's work as a tape of blocks, where setups carry over, and what a change to it costs.

A block is a quantity of one item that should be done by the end of a period. The tape is laid from
the horizon backward, each block as late as it may be, so it is also stored that way: its first
block is the last to run. What does not fit into a period spills into the one before. It is
compiled.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwise.core.values import Ints
from lotwise.heuristics.plant.arrays import (
    Plant,
    hours_price,
    overfill,
    record,
    restock,
    stock_price,
)
from lotwise.models.compiled import kernel

# With `overtime` a block takes that before it spills. The rest is what laying it found: it ends in
# the period `last`, where it makes `latest`, and it leaves `room` in `period` for those before it.
BLOCK = np.dtype(
    [(name, float) for name in ("quantity", "latest", "room", "cost", "fault")]
    + [(name, np.int32) for name in ("item", "due", "overtime", "last", "period")]
)
# An edit puts `count` blocks in place of a machine's from `first` to before `end`.
EDIT = record("hours", "machine first end count")
PIECE = record("quantity", "item period")
DUST = 1e-10  # Hours.
BRIDGE = 1e-30  # The quantity of a block that only leads round a dear or forbidden changeover.
BARRED = 3.0  # The fault of a forbidden changeover, in typical runs.


class Walk(NamedTuple):
    """`drafts` has the new blocks of up to two `edits`. `pieces` lists what the blocks make when.

    `counts` has the number of pieces, and then of the `touched` items.
    """

    tapes: Any
    edits: Any
    drafts: Any
    pieces: Any
    touched: Ints
    counts: Ints
    prices: Any


@kernel
def change_of(plant: Plant, m: int, before: int, after: int) -> tuple[float, float]:
    row = before if plant.changeovers.shape[1] > 1 else 0
    return plant.changeovers[m, row, after, 0], plant.changeovers[m, row, after, 1]


@kernel
def _note(walk: Walk, i: int, t: int, quantity: float) -> None:
    piece = walk.pieces[walk.counts[0]]
    piece.item, piece.period, piece.quantity = i, t, quantity
    walk.counts[0] += 1


@kernel
def _use(period: Any, block: Any, room: float, hours: float) -> float:
    if room - hours < -DUST:
        before, after = (
            hours_price(period, period.capacity - room),
            hours_price(period, period.capacity - room + hours),
        )
        block.cost, block.fault = (
            block.cost + after[0] - before[0],
            block.fault + after[1] - before[1],
        )
    return room - hours


@kernel
def lay(
    plant: Plant, walk: Walk, m: int, block: Any, before: int, t: int, room: float, sign: float
) -> None:
    """From `room` hours into period t backward. `before` is the item that runs before it."""
    i, left = block.item, block.quantity
    if block.due < t:
        t, room = block.due, plant.periods[m, block.due].capacity
    block.cost, block.fault, block.last = 0.0, 0.0, -1
    while True:
        route, period = plant.routes[m, i, t], plant.periods[m, t]
        free = room + (period.overtime if block.overtime else 0.0)
        made = (
            left
            if t == 0 or route.unit_time * left <= max(free, 0.0) + DUST
            else free / route.unit_time * (free > DUST)
        )
        if made > 0:
            if block.last < 0:
                block.last, block.latest = t, made
            _note(walk, i, t, sign * made)
            block.cost += route.unit_cost * made
            room, left = _use(period, block, room, route.unit_time * made), left - made
        if not left:
            break
        t, room = t - 1, plant.periods[m, t - 1].capacity
    while before != i:
        route, period = plant.routes[m, i, t], plant.periods[m, t]
        time, cost = change_of(plant, m, before, i)
        time += route.setup_time
        if t == 0 or time <= max(room + (period.overtime if block.overtime else 0.0), 0.0) + DUST:
            block.cost += route.setup_cost + (cost if cost < np.inf else 0.0)
            block.fault += BARRED * plant.run_hours * (cost == np.inf)
            room = _use(period, block, room, time)
            break
        t, room = t - 1, plant.periods[m, t - 1].capacity
    block.period, block.room = t, room


@kernel
def item_before(plant: Plant, walk: Walk, m: int, j: int) -> int:
    """That of block j, or the initial item if the tape has no such block."""
    return int(walk.tapes[m, j].item if j < plant.machines[m].count else plant.machines[m].first)


@kernel
def _room_for(plant: Plant, walk: Walk, m: int, j: int) -> tuple[int, float]:
    if j:
        return int(walk.tapes[m, j - 1].period), walk.tapes[m, j - 1].room
    return len(plant.store) - 1, plant.periods[m, len(plant.store) - 1].capacity


@kernel
def lay_block(plant: Plant, walk: Walk, m: int, j: int) -> None:
    """Leaves its pieces, and only those, in `pieces`."""
    walk.counts[0] = 0
    t, room = _room_for(plant, walk, m, j)
    lay(plant, walk, m, walk.tapes[m, j], item_before(plant, walk, m, j + 1), t, room, 1.0)


@kernel
def recount(plant: Plant, walk: Walk) -> None:
    cost, fault = 0.0, 0.0
    for m in range(len(plant.machines)):
        for j in range(plant.machines[m].count):
            lay_block(plant, walk, m, j)
            cost, fault = cost + walk.tapes[m, j].cost, fault + walk.tapes[m, j].fault
            walk.counts[1] = 0
            _book(plant, walk)
    money, hours = restock(plant)
    walk.counts[1] = 0
    walk.prices[0].cost, walk.prices[0].fault = cost + money, fault + hours


@kernel
def _book(plant: Plant, walk: Walk) -> None:
    """Move the pieces into the items' `change`."""
    for n in range(walk.counts[0]):
        piece = walk.pieces[n]
        item, t = plant.items[piece.item], piece.period + plant.items[piece.item].lead
        if t < len(plant.store):
            plant.cells[piece.item, t].change += piece.quantity
            if item.low < 0:
                item.low, item.high, walk.touched[walk.counts[1]] = t, t, piece.item
                walk.counts[1] += 1
            item.low, item.high = min(item.low, t), max(item.high, t)
    walk.counts[0] = 0


@kernel
def price_edit(plant: Plant, walk: Walk, e: int) -> tuple[float, float]:
    """The change in the machine's cost and fault. The edit grows until the tape lies as before."""
    edit, draft, tape = walk.edits[e], walk.drafts[e], walk.tapes[walk.edits[e].machine]
    m, cost, fault, k = edit.machine, 0.0, 0.0, 0
    t, room = _room_for(plant, walk, m, edit.first)
    while True:
        if k == edit.count:
            if edit.end == plant.machines[m].count:
                break
            old_t, old_room = _room_for(plant, walk, m, edit.end)
            if min(t, old_t) > tape[edit.end].due or (t == old_t and abs(room - old_room) < DUST):
                break
            draft[k] = tape[edit.end]
            edit.count, edit.end = edit.count + 1, edit.end + 1
        before = draft[k + 1].item if k + 1 < edit.count else item_before(plant, walk, m, edit.end)
        lay(plant, walk, m, draft[k], before, t, room, 1.0)
        t, room, cost, fault = (
            draft[k].period,
            draft[k].room,
            cost + draft[k].cost,
            fault + draft[k].fault,
        )
        k += 1
    for j in range(edit.first, edit.end):
        block = tape[j]
        cost, fault = cost - block.cost, fault - block.fault
        if block.latest == block.quantity:
            _note(walk, block.item, block.last, -block.quantity)
        else:
            t, room = _room_for(plant, walk, m, j)
            lay(plant, walk, m, block, item_before(plant, walk, m, j + 1), t, room, -1.0)
    _book(plant, walk)
    return cost, fault


@kernel
def price_stock(plant: Plant, walk: Walk) -> tuple[float, float]:
    """The change in the stock's cost and fault."""
    cost, fault, store = 0.0, 0.0, plant.store
    for n in range(walk.counts[1]):
        i, change = walk.touched[n], 0.0
        item = plant.items[i]
        for t in range(item.low, len(store)):
            cell = plant.cells[i, t]
            change += cell.change
            if abs(change) * item.fine > DUST:
                before, after = (
                    stock_price(cell, cell.stock),
                    stock_price(cell, cell.stock + change),
                )
                cost, fault = (
                    cost + after[0] - before[0],
                    fault + item.fine * (after[1] - before[1]),
                )
                store[t].change += item.space * (
                    max(cell.stock + change, 0.0) - max(cell.stock, 0.0)
                )
            elif t >= item.high:
                break
    for t in range(len(store) if plant.stored else 0):
        fault += overfill(plant, store[t], store[t].change) - overfill(plant, store[t], 0.0)
    return cost, fault


@kernel
def settle(plant: Plant, walk: Walk, edits: int, keep: bool) -> None:
    """Carry the priced edits out, or forget them."""
    for n in range(walk.counts[1]):
        i, change = walk.touched[n], 0.0
        item = plant.items[i]
        for t in range(item.low, len(plant.store) if keep else item.high + 1):
            cell = plant.cells[i, t]
            change, cell.change = change + cell.change, 0.0
            if keep:
                cell.stock += change
        item.low = -1
    walk.counts[1] = 0
    for t in range(len(plant.store) if plant.stored else 0):
        plant.store[t].level += plant.store[t].change * keep
        plant.store[t].change = 0.0
    for e in range(edits * keep):
        edit = walk.edits[e]
        tape, machine, more = (
            walk.tapes[edit.machine],
            plant.machines[edit.machine],
            edit.count - edit.end + edit.first,
        )
        for n in range(machine.count - edit.end if more else 0):
            j = machine.count - 1 - n if more > 0 else edit.end + n
            tape[j + more] = tape[j]
        for k in range(edit.count):
            tape[edit.first + k] = walk.drafts[e, k]
        machine.count += more
