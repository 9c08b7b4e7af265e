"""Breeding a new generation from rows of genes."""

from typing import Literal

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.selection import linear_ranking, roulette_wheel

Crossover = Literal["uniform", "two-point"]


def crossed(rng: np.random.Generator, parents: Ints, rate: float, kind: Crossover) -> Ints:
    """Neighbouring rows swap genes, each pair with probability `rate`."""
    pairs = len(parents) // 2
    length = parents.shape[1]
    if kind == "uniform":
        swap = rng.random((pairs, length)) < 0.5
    else:
        cuts = rng.integers(length + 1, size=(2, pairs, 1))
        swap = (np.arange(length) >= cuts[0]) != (np.arange(length) >= cuts[1])
    swap &= rng.random((pairs, 1)) < rate
    left = parents[0 : 2 * pairs : 2]
    right = parents[1 : 2 * pairs : 2]
    children = [np.where(swap, right, left), np.where(swap, left, right), parents[2 * pairs :]]
    return np.vstack(children)


def breed(
    rng: np.random.Generator, members: Ints, costs: Floats, rate: float, kind: Crossover
) -> Ints:
    """Linear ranking, a roulette wheel, then crossover."""
    parents = members[roulette_wheel(rng, linear_ranking(costs), len(members))]
    return crossed(rng, parents, rate, kind)
