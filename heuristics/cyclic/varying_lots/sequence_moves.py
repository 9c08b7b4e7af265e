"""Batches of neighbours of a sequence, as wanted mid-times for `sequence_estimates`."""

from itertools import pairwise

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.cyclic.varying_lots.sequence_estimates import RunsByItem

SHARES = (0, 0.35, 0.6, 0.8, 0.9, 1)  # Where each kind of move begins in a batch.
NEAR = 5  # The mean distance, in runs, between two that change places.


def rearranged(rng: np.random.Generator, by_item: RunsByItem, times: Floats, batch: int) -> Floats:
    """The same runs in other orders."""
    count, items = len(times), by_item.items
    moved = np.tile(times, (batch, 1))
    rows, run = np.arange(batch), rng.integers(count, size=batch)
    shift = rng.normal(0, 0.25, batch) * by_item.interval[run]
    slide, swap, carry, respace, trade = (
        rows[int(a * batch) : int(b * batch)] for a, b in pairwise(SHARES)
    )
    moved[slide, run[slide]] += shift[slide]

    order = np.argsort(times)
    place = rng.integers(count, size=len(swap))
    left, right = order[place], order[(place + rng.geometric(1 / NEAR, len(swap))) % count]
    moved[swap, left], moved[swap, right] = times[right], times[left]

    moved[carry] += (items == items[run[carry], None]) * shift[carry, None]

    even = rng.random((len(respace), 1)) + by_item.rank * by_item.interval
    moved[respace] = np.where(items == items[run[respace], None], even, times)

    # Two items trade phases: each moves by the distance between a run of one and of the other.
    other = order[(np.argsort(order)[run[trade]] + rng.geometric(1 / NEAR, len(trade))) % count]
    distance = (times[other] - times[run[trade]])[:, None]
    moved[trade] += distance * (items == items[run[trade], None])
    moved[trade] -= distance * (items == items[other, None])
    return moved


def with_frequency(
    rng: np.random.Generator,
    by_item: RunsByItem,
    times: Floats,
    item: int,
    wanted: int,
    batch: int,
    grouped: bool,
) -> Floats:
    """One item made `wanted` times: evenly spread, or by adding or dropping single runs."""
    begin, had = by_item.first[item], by_item.frequencies[item]
    old = times[begin : begin + had]
    new = rng.random((batch, 1)) + np.arange(wanted) / wanted
    # An even spread would mostly land in other groups' visits.
    few = batch if grouped else batch // 3
    if wanted > had:
        new[:few] = np.sort(np.hstack([np.tile(old, (few, 1)), new[:few, : wanted - had]]) % 1)
    else:
        new[:few] = old[np.sort(rng.random((few, had)).argsort()[:, :wanted])]
    before, after = np.tile(times[:begin], (batch, 1)), np.tile(times[begin + had :], (batch, 1))
    return np.hstack([before, new, after])


def spread(rng: np.random.Generator, frequencies: Ints, busy: Floats) -> Floats:
    """Equal intervals for every item, each at the phase where it meets the least earlier work.

    `busy` is the share of the cycle that one run of each item takes.
    """
    cells = 2 ** int(np.clip(np.log2(16 * frequencies.sum()), 9, 14))
    taken, phases = np.zeros(cells), np.zeros(len(frequencies))
    for i in np.argsort(-busy * np.sqrt(frequencies) * rng.lognormal(0, 0.2, len(busy))):
        width, steps = max(1, round(busy[i] * cells)), np.arange(frequencies[i]) / frequencies[i]
        trials = (rng.random() + np.arange(64)) / 64 / frequencies[i]
        begins = ((trials[:, None] + steps) * cells).astype(int) % cells
        so_far = np.cumsum(np.concatenate([[0], taken, taken]))
        best = (so_far[begins + width] - so_far[begins]).sum(axis=1).argmin()
        taken[(begins[best][:, None] + np.arange(width)) % cells] += busy[i] * cells / width
        phases[i] = trials[best] + busy[i] / 2
    by_item = RunsByItem(frequencies)
    return phases[by_item.items] + by_item.rank * by_item.interval
