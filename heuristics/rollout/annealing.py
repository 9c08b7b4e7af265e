"""Simulated annealing of the first runs of a rollout. It is compiled."""

from typing import Any

from lotwise.core.values import Ints
from lotwise.heuristics.rollout.sizing import Draft, Window, settle
from lotwise.models.compiled import below, chance, exponential, kernel, seed_random

PRECISION, MOST_SWEEPS = 1e-6, 60  # For a move. The chosen draft is then settled in full.
HEAT = 0.15  # At first a move may lose about this share of a run's cost,
HEAT_IN_TROUBLE = 0.02  # and this share of the price of the shortages.
FREE = -1e300  # The release of a run that may start at any time.


@kernel
def anneal(
    window: Window, best: Draft, now: Draft, new: Draft, effort: float, seed: int, stop: Ints
) -> None:
    """Improves `best`. Effort is in runs looked at."""
    seed_random(seed)
    settle(window, best, PRECISION, MOST_SWEEPS)
    _copy(best, now)
    work, one_run = 0.0, window.rate * window.round / len(best.items)
    while work < effort and not stop[0]:
        _copy(now, new)
        work += new.state[0].count
        if not _move(window, new) or (chance() < 0.2 and not _move(window, new)):
            continue
        work += settle(window, new, PRECISION, MOST_SWEEPS) * new.state[0].count
        heat = (HEAT * one_run + HEAT_IN_TROUBLE * best.state[0].trouble) * 0.01 ** (work / effort)
        if new.state[0].cost < now.state[0].cost + exponential(heat):
            now, new = new, now
            if now.state[0].cost < best.state[0].cost - 1e-9 * one_run:
                _copy(now, best)


@kernel
def _copy(source: Draft, target: Draft) -> None:
    target.state[0] = source.state[0]
    for k in range(source.state[0].count):
        target.visits[k] = source.visits[k]


@kernel
def _carry(visits: Any, source: int, target: int) -> None:
    """Move one run to another place, where it takes its neighbour's release."""
    spare, step = len(visits) - 1, 1 if target > source else -1
    visits[spare] = visits[source]
    for k in range(source, target, step):
        visits[k] = visits[k + step]
    visits[target] = visits[spare]
    visits[target].release = visits[target - 1].release if target else FREE
    visits[target].extra, visits[target].odd = 0.0, 1.0


@kernel
def _move(window: Window, draft: Draft) -> bool:
    """The early runs change most often, and the last third never does."""
    visits, state, items = draft.visits, draft.state[0], len(draft.items)
    open_, draw = 2 * state.count // 3, chance()
    k = int(exponential(items)) if chance() < 0.8 else below(open_)
    other = (
        int(exponential(items / 2)) if chance() < 0.4 else k + int(exponential(3) - exponential(3))
    )
    size, step = 1 + int(exponential(0.7)), window.round * (chance() - chance()) * chance() ** 2
    if not (0 <= other < open_ - size and k < open_ - size):
        return False
    if draw < 0.15:
        size = size if chance() < 0.9 else min(1 + below(items), open_ - k)
        for j in range(k, state.count - size):
            visits[j] = visits[j + size]
        state.count, visits[k].odd = state.count - size, max(visits[k].odd, 1.0 * (k > 0))
        return bool(state.count > 0.35 * len(visits))
    if draw < 0.27:
        size = size if chance() < 0.9 else 1 + below(items)
        if state.count + size >= len(visits) or k + size > state.count:
            return False
        for n in range(size):
            visits[state.count + n] = visits[k + n]
        for n in range(size):
            _carry(visits, state.count + n, other + n)
        state.count += size
    elif draw < 0.55:
        for n in range(size):
            _carry(visits, k + n * (other < k), other + (n if other < k else size - 1))
    elif draw < 0.63:
        visits[k].item, visits[other].item = visits[other].item, visits[k].item
        visits[k].odd = visits[other].odd = 1.0
        visits[k].extra = visits[other].extra = 0.0
    else:
        _retime(draft, k, step, open_)
    return True


@kernel
def _retime(draft: Draft, k: int, step: float, open_: int) -> None:
    visits, state, draw = draft.visits, draft.state[0], chance()
    if draw < 0.2:
        state.offset += step
    elif draw < 0.4:
        visits[k].release = visits[k].start - state.offset + step if chance() < 0.8 else FREE
    elif draw < 0.7:  # The wheel's time moves, but for the runs up to k. Or those are set free.
        state.offset += step
        free, k = chance() < 0.5, k if chance() < 0.6 else below(open_)
        for j in range(k + 1):
            visits[j].release = FREE if free else visits[j].release - step
    elif draw < 0.9:
        visits[k].keep = min(max(visits[k].keep + (chance() - 0.4) * 2 * chance(), 0.0), 1.0)
    else:  # The safety stock is built up over the runs up to k.
        first = chance()
        for j in range(state.count):
            visits[j].keep = min(first + j / (2 * k + 1), 1.0)
