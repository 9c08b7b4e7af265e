"""Sizes and times a given order of runs, and prices the result. It is compiled.

Each lot must last until its item's next run, and each run starts when the machine is free, but not
before its place in the wheel. Larger lots make later starts and these make larger lots, so the
least that works is found by sweeping through the runs until nothing changes.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwise.core.values import Floats
from lotwise.models.compiled import kernel

# `stock` is what there would have been at time 0 if the runs so far had all been made then.
# `beyond` is the wheel's time for the item's first run after the window, and `left` its stock then.
_AMOUNTS = (
    "demand rate holding stock safety ceiling least multiple token usual_cost beyond left made"
)
ITEM = np.dtype([(name, float) for name in _AMOUNTS.split()] + [("next", int)])
# `release` is the wheel's time for the run, and `extra` the stock that the wheel has left over at
# the next one. `keep` is the share of the safety stock that must be there too. `odd` marks a
# departure from the wheel's order.
_CHOICES, _RESULTS = "release extra keep odd", "start lot"
VISIT = np.dtype(
    [(n, float) for n in f"{_CHOICES} {_RESULTS}".split()] + [("item", int), ("next", int)]
)
# The wheel's times count from `offset`, and those after the window lie `lead` later still. `late`
# is how far the machine is behind them at the end.
STATE = np.dtype(
    [(n, float) for n in ("offset", "lead", "late", "short", "trouble", "cost")] + [("count", int)]
)

# In multiples of the cost of one round of the items, for as much as a round's demand.
SHORTAGE_PRICE, SAFETY_PRICE, LATE_PRICE = 3000.0, 30.0, 3000.0
ANY_SHORTAGE, BARRED_PRICE = 30.0, 1e6
IN_HAND = 0.7  # Of the time for one pallet of each item. Lots are never all rounded up in full.
MOST_LEAD = 2.0
ODD_PRICE = (
    0.1  # In runs: a departure from the wheel must save this much, and more the later it is.
)


class Window(NamedTuple):
    """The machine is free from `clock`, after the item `before`.

    The tables of setups have one more row, for the very first run. `resumes` is the item that
    follows the window. `round` is a typical item's time between runs, `rate` the wheel's cost, and
    `span` the least time that the window should cover.
    """

    times: Floats
    costs: Floats
    clock: float
    before: int
    resumes: int
    round: float
    rate: float
    spare: float
    span: float
    in_hand: float


class Draft(NamedTuple):
    visits: Any
    state: Any
    items: Any


@kernel
def _size(item: Any, visit: Any, need: float, start: float) -> tuple[float, float]:
    """The lot and its start. To keep under a ceiling it may wait while its stock lasts."""
    lot, there, kept = max(need, item.least), item.stock + item.made, 1 - item.demand / item.rate
    if item.multiple:
        lot = np.ceil(lot / item.multiple - 1e-10) * item.multiple
    if (there + lot * kept - item.ceiling) / item.demand > start:
        latest = max(start, (there - visit.keep * item.safety) / item.demand)
        room = (item.ceiling - there + item.demand * latest) / kept
        if item.multiple:
            room = np.floor(room / item.multiple + 1e-10) * item.multiple
        lot = max(min(lot, room), item.least if item.least else min(lot, item.token))
    return lot, max(start, (there + lot * kept - item.ceiling) / item.demand)


@kernel
def _sweep(window: Window, draft: Draft) -> float:
    """Gives the most by which a start has moved."""
    visits, items, state = draft.visits, draft.items, draft.state[0]
    clock, before, moved = window.clock, window.before, 0.0
    for i in range(len(items)):
        items[i].made = 0.0
    for k in range(state.count):
        visit = visits[k]
        item = items[visit.item]
        need = visit.keep * item.safety - item.stock - item.made
        if visit.next < 0:
            need += item.demand * (item.beyond + state.offset + state.lead) + item.left
        else:
            need += item.demand * visits[visit.next].start + visit.extra
        start, lot = max(clock, visit.release + state.offset), 0.0
        after = visits[k + 1].item if k + 1 < state.count else window.resumes
        needed = need > 1e-10 * item.token
        if needed or window.costs[before, after] == np.inf:
            start = max(start, clock + window.times[before, visit.item])
            lot, start = _size(item, visit, need if needed else item.token, start)
            clock, before, item.made = start + lot / item.rate, visit.item, item.made + lot
        moved = max(moved, abs(start - visit.start))
        visit.start, visit.lot = start, lot
    resumed = items[window.resumes].beyond + state.offset + state.lead
    state.late = clock + window.times[before, window.resumes] - resumed
    return moved


@kernel
def settle(window: Window, draft: Draft, precision: float, most_sweeps: int) -> int:
    """Size, time and price the runs. Gives the number of sweeps.

    The window must end with the wheel's stocks, and with time in hand for the delays that whole
    pallets will cause. Until it does, the wheel's time after it is put back.
    """
    visits, items, state = draft.visits, draft.items, draft.state[0]
    state.lead, in_hand = 0.0, window.in_hand
    for i in range(len(items)):
        items[i].next = -1
    for k in range(state.count - 1, -1, -1):
        visit = visits[k]
        visit.next, items[visit.item].next = items[visit.item].next, k
        visit.start = max(window.clock, visit.release + state.offset)
    sweeps, moved = 0, np.inf
    while sweeps < most_sweeps and moved > precision * window.round:
        moved, sweeps = _sweep(window, draft), sweeps + 1
        behind = state.late + in_hand
        if (
            behind > 1e-5 * window.round
            and sweeps < most_sweeps / 2
            and state.lead < MOST_LEAD * window.span
        ):
            # Without idle time, most of what is put back goes into making more stock.
            state.lead += behind / (window.spare if sweeps % 3 == 0 else 1.0)
            state.lead = min(state.lead, MOST_LEAD * window.span)
            moved = np.inf
    _price(window, draft, 3 * precision)
    return sweeps


@kernel
def _price(window: Window, draft: Draft, dust: float) -> None:
    visits, items, state = draft.visits, draft.items, draft.state[0]
    cost, short, dips, barred, odd, demand, before = 0.0, 0.0, 0.0, 0, 0.0, 0.0, window.before
    for i in range(len(items)):
        items[i].made = 0.0
        demand += items[i].demand
    for k in range(state.count + len(items)):
        item = items[visits[k].item if k < state.count else k - state.count]
        end = item.beyond + state.offset + state.lead
        start, lot = (visits[k].start, visits[k].lot) if k < state.count else (end, 0.0)
        if k < state.count:
            odd += visits[k].odd * (1 + k / len(items))
            if not lot:
                continue
            setup, before = window.costs[before, visits[k].item], visits[k].item
            barred += setup == np.inf
            cost += (setup if setup < np.inf else 0) + item.holding * lot * (
                end - start - lot / item.rate / 2
            )
        else:
            cost += (
                item.holding
                * (item.stock - item.demand * (end + window.clock) / 2)
                * (end - window.clock)
            )
            # Stock beyond the wheel's must still be held after the window, in place of its runs.
            over = (item.stock + item.made - item.safety - item.left) / item.demand - end
            cost += max(over, 0.0) * max(
                item.holding * item.demand * over / 2 - item.usual_cost, 0.0
            )
            start += max(min(state.late, 0.0), -state.lead)
        stock = item.stock + item.made + item.demand * (dust * window.round - start)
        short += max(-stock, 0.0)
        dip = min(max(item.safety - stock, 0.0), item.safety) / item.demand
        dips += dip * (1 + max(start - window.clock, 0.0) / window.round)
        item.made += lot
    barred += window.costs[before, window.resumes] == np.inf
    late = max(state.late - 1e-5 * window.round, 0.0)
    # A window must not look cheap just because it ends early.
    late += (
        max(
            window.clock + window.span - items[window.resumes].beyond - state.offset - state.lead,
            0.0,
        )
        / 100
    )
    state.short, money = short, window.rate * window.round
    trouble = SHORTAGE_PRICE * short / demand + SAFETY_PRICE * dips / len(items) + LATE_PRICE * late
    state.trouble = window.rate * trouble + money * (
        ANY_SHORTAGE * (short > 0) + BARRED_PRICE * barred
    )
    state.cost = (
        state.trouble
        + cost
        - window.rate * (state.offset + state.lead)
        + ODD_PRICE * odd * money / len(items)
    )
