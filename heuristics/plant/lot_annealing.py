"""Simulated annealing where each lot pays its own setup. It is compiled.

A move is a short chain of transfers, each of some units of one item from one lot to another. They
are carried out at once, and taken back if the chain as a whole is refused.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant.arrays import (
    NO_FAULT,
    Plant,
    cool,
    hours_price,
    in_multiples,
    overfill,
    record,
    restock,
    some_maker,
    spare_stock,
    stock_price,
)
from lotwise.heuristics.plant.replanning import LONGEST, replan
from lotwise.models.compiled import below, chance, exponential, kernel, seed_random

# A period beyond the last stands for no lot, so that units can also be added or dropped.
TRANSFER = record("amount source_had target_had", "item source source_period target target_period")
LONGEST_CHAIN = LONGEST + 3
REPLANNED = 0.25  # The share of the moves that give an item a new pattern.
# By which a period's price for overload rises or falls in each round, and its least share.
DEARER, CHEAPER, LEAST_FINE = 1.2, 1.1, 0.003


class Walk(NamedTuple):
    """`lots` and `best` are by machine, item and period. `prices` has the running cost."""

    lots: Floats
    best: Floats
    chain: Any
    stages: Any
    prices: Any


@kernel
def anneal(
    plant: Plant,
    walk: Walk,
    hot: float,
    cold: float,
    moves: int,
    rounds: int,
    seed: int,
    stop: Ints,
) -> float:
    """Gives the cost of `best`, which is infinite if no plan was free of faults."""
    seed_random(seed)
    prices, lowest, lightest = walk.prices[0], np.inf, 0.1 * plant.run_cost / plant.run_hours
    prices.weight = max(prices.weight, 5 * lightest)
    for done in range(rounds + 1):
        recount(plant, walk)
        if done and prices.fault <= NO_FAULT and prices.cost < lowest:
            lowest = prices.cost
            for m, i, t in np.ndindex(walk.lots.shape):
                walk.best[m, i, t] = walk.lots[m, i, t]
        if done == rounds or stop[0]:
            break
        cool(prices, hot, cold, done / rounds, lightest)
        _spread_fines(plant, walk, done >= 0.97 * rounds)
        for _ in range(moves // rounds):
            step(plant, walk)
    return lowest


@kernel
def _spread_fines(plant: Plant, walk: Walk, closing: bool) -> None:
    """An hour too many costs little in a period that is seldom over, so lots can pass through."""
    for m, t in np.ndindex(plant.periods.shape):
        period = plant.periods[m, t]
        before = hours_price(period, period.used)[1]
        fine = period.fine * DEARER if before > NO_FAULT * LEAST_FINE else period.fine / CHEAPER
        period.fine = min(max(fine, LEAST_FINE), 1.0) if not closing else 1.0
        walk.prices[0].fault += hours_price(period, period.used)[1] - before


@kernel
def recount(plant: Plant, walk: Walk) -> None:
    cost, fault, (machines, items, periods) = 0.0, 0.0, walk.lots.shape
    for m in range(machines):
        for t in range(periods):
            used = 0.0
            for i in range(items):
                lot, route = walk.lots[m, i, t], plant.routes[m, i, t]
                if lot:
                    cost += route.setup_cost + route.unit_cost * lot
                    used += route.setup_time + route.unit_time * lot
                    if t + plant.items[i].lead < periods:
                        plant.cells[i, t + plant.items[i].lead].change += lot
            plant.periods[m, t].used = used
            money, hours = hours_price(plant.periods[m, t], used)
            cost, fault = cost + money, fault + hours
    money, hours = restock(plant)
    walk.prices[0].cost, walk.prices[0].fault = cost + money, fault + hours


@kernel
def step(plant: Plant, walk: Walk) -> None:
    prices, chain = walk.prices[0], walk.chain
    cost, fault = prices.cost, prices.fault
    count = _replanned(plant, walk) if chance() < REPLANNED else _first_transfers(plant, walk)
    limit = cost + prices.weight * fault + exponential(prices.heat)
    # Others may make room where the last one went, or use the room that the first one left.
    for _ in range(3):
        if (
            count == 0
            or prices.cost + prices.weight * prices.fault < limit
            or prices.cost > limit + plant.run_cost
        ):
            break
        for n in range(count - 1, -1, -1):
            m, t = chain[n].target, chain[n].target_period
            if t < len(plant.store) and _room(plant, m, chain[n].item, t) < -NO_FAULT:
                count += _make_room(plant, walk, count, m, t)
                break
        else:
            break
    if count and prices.cost + prices.weight * prices.fault >= limit:
        for n in range(count - 1, -1, -1):
            _carry_out(plant, walk, chain[n], -1.0)
        prices.cost, prices.fault = cost, fault


@kernel
def _replanned(plant: Plant, walk: Walk) -> int:
    m, end, count = below(len(plant.machines)), len(plant.store), 0
    if not plant.machines[m].items:
        return 0
    i, span = plant.makes[m, below(plant.machines[m].items)], 5 + below(LONGEST - 4)
    first = below(end + span) - span
    first, span = max(first, 0), min(first + span + 2, end, max(first, 0) + LONGEST) - max(first, 0)
    if not replan(plant, walk.lots[m, i], walk.stages, walk.prices[0], m, i, first, span):
        return 0
    for t in range(first, first + span):
        move, old, new = walk.chain[count], walk.lots[m, i, t], walk.stages[t - first].lot
        if abs(new - old) > 1e-9 * old:
            move.item, move.amount, move.source, move.source_period = i, new - old, m, end
            move.target, move.target_period, move.target_had = m, t, old
            _carry_out(plant, walk, move, 1.0)
            count += 1
    return count


@kernel
def _neighbour(walk: Walk, m: int, i: int, t: int, direction: int) -> int:
    """The period of the next lot in one direction, or -1."""
    t += direction
    while 0 <= t < walk.lots.shape[2]:
        if walk.lots[m, i, t]:
            return t
        t += direction
    return -1


@kernel
def _first_transfers(plant: Plant, walk: Walk) -> int:
    lots, m, end = walk.lots, below(len(plant.machines)), len(plant.store)
    if not plant.machines[m].items:
        return 0
    i, t, draw = plant.makes[m, below(plant.machines[m].items)], below(end), chance()
    before, other = _neighbour(walk, m, i, t, -1), some_maker(plant, i, m)
    if draw < 0.04:
        lack = -spare_stock(plant, i, t, t + 1 + below(end - t))
        return _transfer(
            plant,
            walk,
            0,
            i,
            m,
            end,
            m,
            t,
            max(lack, plant.routes[m, i, t].min_lot - lots[m, i, t]),
        )
    if not lots[m, i, t]:  # A new lot takes over what the one before it made for later.
        if before < 0:
            return 0
        count = _transfer(plant, walk, 0, i, m, before, other, t, spare_stock(plant, i, before, t))
        after = _neighbour(walk, m, i, t, 1)
        if count and after >= 0 and chance() < 0.5:
            count += _transfer(plant, walk, 1, i, m, after, other, t, lots[m, i, after])
            count += _refill(plant, walk, count, other, i, t, after + 1)
        return count
    lot = lots[m, i, t]
    if draw < 0.08:
        spare = spare_stock(plant, i, t, end) if chance() < 0.5 else 2 * lot * chance()
        return _transfer(plant, walk, 0, i, m, t, m, end, spare)
    if draw < 0.45 and before >= 0:  # The lot goes, and may come back a little later.
        count = _transfer(plant, walk, 0, i, m, t, m, before, lot)
        return count + _refill(plant, walk, count, m, i, before, t + 1 + int(exponential(0.5)))
    if draw < 0.55 and before >= 0 and chance() < 0.5:
        return _transfer(
            plant,
            walk,
            0,
            i,
            m,
            before,
            m,
            t,
            min(spare_stock(plant, i, before, t), _room(plant, m, i, t)),
        )
    target = t + int(exponential(1.2)) * (1 if chance() < 0.4 else -1)
    if chance() < 0.4:
        target = _neighbour(walk, other, i, t, 1 if chance() < 0.6 else -1)
    if not 0 <= target < end:
        return 0
    draw = chance()
    amount = (
        lot
        if draw < 0.35
        else _room(plant, other, i, target)
        if draw < 0.7
        else lot * chance() ** 2
    )
    if target > t and chance() < 0.9:
        amount = min(amount, spare_stock(plant, i, t, target))
    return _transfer(plant, walk, 0, i, m, t, other, target, amount)


@kernel
def _refill(plant: Plant, walk: Walk, n: int, m: int, i: int, source: int, target: int) -> int:
    """Half the time, a later lot takes what the source makes for then."""
    if not n or target >= len(plant.store) or chance() < 0.5:
        return 0
    return _transfer(plant, walk, n, i, m, source, m, target, spare_stock(plant, i, source, target))


@kernel
def _room(plant: Plant, m: int, i: int, t: int) -> float:
    period = plant.periods[m, t]
    return float((period.capacity - period.used) / max(plant.routes[m, i, t].unit_time, 1e-30))


@kernel
def _make_room(plant: Plant, walk: Walk, n: int, m: int, t: int) -> int:
    """Move part of some lot out of a period that is too full."""
    for _ in range(6):
        i = plant.makes[m, below(plant.machines[m].items)]
        if not walk.lots[m, i, t]:
            continue
        other, direction, draw = some_maker(plant, i, m), 1 if chance() < 0.4 else -1, chance()
        target = (
            _neighbour(walk, other, i, t - direction * (other != m), direction)
            if draw < 0.7
            else t + direction
        )
        amount = -_room(plant, m, i, t) if 0.1 < draw < 0.75 else walk.lots[m, i, t]
        if 0 <= target < len(plant.store):
            amount = min(amount, spare_stock(plant, i, t, target)) if target > t else amount
            if _transfer(plant, walk, n, i, m, t, other, target, amount):
                return 1
    return 0


@kernel
def _transfer(
    plant: Plant, walk: Walk, n: int, i: int, m: int, t: int, other: int, target: int, amount: float
) -> int:
    """As the chain's step n. Gives 1, or 0 if a lot would break its own limits."""
    end, move = len(plant.store), walk.chain[n]
    move.source_had = walk.lots[m, i, t] if t < end else np.inf
    move.target_had = walk.lots[other, i, target] if target < end else np.inf
    giving, taking = (
        plant.routes[m, i, min(t, end - 1)],
        plant.routes[other, i, min(target, end - 1)],
    )
    amount = in_multiples(taking, min(amount, move.source_had))
    if not amount > 1e-7 / plant.items[i].fine * plant.run_hours or (m == other and t == target):
        return 0
    amount = max(amount, taking.min_lot - move.target_had)
    if t < end and move.source_had - amount < giving.min_lot * (1 - 1e-12) + 1e-9 * amount * (
        not giving.min_lot
    ):
        amount = move.source_had
    if amount + move.target_had < taking.min_lot or amount == np.inf:
        return 0
    for multiple in (giving.lot_multiple * (t < end), taking.lot_multiple * (target < end)):
        if multiple and abs(amount / multiple - np.round(amount / multiple)) > 1e-9:
            return 0
    move.item, move.amount, move.source, move.source_period = i, amount, m, t
    move.target, move.target_period = other, target
    _carry_out(plant, walk, move, 1.0)
    return 1


@kernel
def _set(plant: Plant, walk: Walk, m: int, i: int, t: int, lot: float) -> None:
    route, period, prices, old = (
        plant.routes[m, i, t],
        plant.periods[m, t],
        walk.prices[0],
        walk.lots[m, i, t],
    )
    setups, before = 1.0 * (lot > 0) - 1.0 * (old > 0), hours_price(period, period.used)
    period.used += setups * route.setup_time + (lot - old) * route.unit_time
    after, walk.lots[m, i, t] = hours_price(period, period.used), lot
    prices.cost += setups * route.setup_cost + (lot - old) * route.unit_cost + after[0] - before[0]
    prices.fault += after[1] - before[1]


@kernel
def _carry_out(plant: Plant, walk: Walk, move: Any, sign: float) -> None:
    """With a `sign` of -1, take it back."""
    i, end, prices, item = move.item, len(plant.store), walk.prices[0], plant.items[move.item]
    t, target, done = move.source_period, move.target_period, move.amount * (sign > 0)
    if t < end:
        _set(plant, walk, move.source, i, t, move.source_had - done)
    if target < end:
        _set(plant, walk, move.target, i, target, move.target_had + done)
    change, cost, fault = sign * move.amount * (1 if target < t else -1), 0.0, 0.0
    for u in range(min(t, target) + item.lead, min(max(t, target) + item.lead, end)):
        cell, store = plant.cells[i, u], plant.store[u]
        old, before = cell.stock, stock_price(cell, cell.stock)
        cell.stock += change
        after = stock_price(cell, cell.stock)
        cost, fault = cost + after[0] - before[0], fault + item.fine * (after[1] - before[1])
        if plant.stored:
            space = item.space * (max(cell.stock, 0.0) - max(old, 0.0))
            fault += overfill(plant, store, space) - overfill(plant, store, 0.0)
            store.level += space
    prices.cost, prices.fault = prices.cost + cost, prices.fault + fault
